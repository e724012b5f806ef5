//! Satellites that share the clock: planes at a local time, and fleets beside new satellites by
//! daylight.

use crate::payloads::site;
use crate::support::*;

fn assert_as_simulated(report: &serde_json::Value) {
    let [low, high] =
        [0, 1].map(|end| number(&report["services"][0]["simulated"]["availability_ci"][end]));
    assert!(
        (low - 1e-3..=high + 1e-3).contains(&number(predicted(report, 0))) && high - low < 0.04,
        "{}",
        report["services"][0]
    );
}

/// The figures are from brute force on vectors, over every mix of the three planes.
#[test]
fn satellites_at_one_local_time_share_its_plane() {
    let orbit = "[[orbit]]\nname = 'o'\naltitude = '550 km'\ninclination = 'sso'\nltdn = ['10:30', '13:30', '06:00']\n";
    let service = "[[service]]\nstations = ['s']\nmax_wait = '2 h'\navailability = 0.878\n";
    let case = Case::new(format!(
        "simulation.duration = '4 d'\nstations.s = {{ lat = 45, lon = 10 }}\n{orbit}{service}"
    ));
    let best = case.json("optimize --save best.toml");
    assert!(
        best["status"] == "optimal" && best["satellites"] == 6 && best["mix"][0]["ltdn"] == "10:30"
    );
    assert_near(predicted(&best, 0), 0.886_095_2, 3e-3);
    assert_as_simulated(&best);
    assert_eq!(predicted(&case.json("evaluate --design best.toml"), 0), predicted(&best, 0));
    assert_near(
        predicted(&case.json("evaluate --mix o@550km@sso@ltdn10:30=6"), 0),
        0.379_604_9,
        3e-3,
    );
}

/// A dawn-dusk plane passes the equator with the Sun on the horizon.
#[test]
fn the_search_chooses_a_local_time_that_has_daylight() {
    let orbit = "altitude = '700 km'\ninclination = 'sso'\nltan = ['06:00', '22:30']";
    let case = site(
        0.0,
        orbit,
        "max_off_nadir = 45\nmin_sun_elevation = 25\nmax_wait = '24 h'\navailability = 0.9",
    );
    let best = case.json("optimize --trials 600 --duration 20d");
    assert!(
        best["status"] == "optimal"
            && list(&best["mix"]).len() == 1
            && best["mix"][0]["ltan"] == "22:30"
    );
    assert_as_simulated(&best);
    assert_eq!(*predicted(&case.json("evaluate --mix o@700km@sso@ltan06:00=20"), 0), 0.0);
}

#[test]
fn whatever_shares_the_clock_is_predicted_as_it_flies() {
    let plane = |phases: &str| {
        format!("[[plane]]\naltitude = '700 km'\ninclination = 'sso'\nltdn = '10:30'\n{phases}\n")
    };
    let by_day = "min_sun_elevation = 5\nmax_wait = '14 h'\nmax_off_nadir = 50";
    let mixes = [
        ("", plane("phases = [0, 180]"), by_day),
        ("ltdn = '11:00'", plane("phases = [0, 180]"), by_day),
        ("", plane("satellites = 2"), by_day),
        ("ltdn = '11:00'", plane("phases = [0, 90, 180, 270]"), "paths = 2"),
        ("", String::new(), "min_sun_elevation = 5\nmax_wait = '9 h'\ndeliver_to = ['north']"),
        (
            "ltdn = '11:00'",
            String::new(),
            "min_sun_elevation = 5\nmax_wait = '9 h'\ndeliver_to = ['north']",
        ),
    ];
    for (node, given, needs) in mixes {
        let stations =
            "stations.s = { lat = 55, lon = 10 }\nstations.north = { lat = 65, lon = -148 }\n";
        let orbit = format!(
            "[[orbit]]\nname = 'o'\naltitude = '720 km'\ninclination = 'sso'\ncount = 2\n{node}\n"
        );
        let service = format!("[[service]]\nstations = ['s']\navailability = 0.01\n{needs}\n");
        assert_as_simulated(
            &Case::new([stations, &orbit, &given, &service].concat())
                .json("simulate --trials 600 --duration 20d"),
        );
    }
}

#[test]
fn a_local_time_reads_as_a_clock_however_it_is_written() {
    let elements = |time: &str| {
        let plane = format!(
            "[[orbit]]\nname = 'a'\naltitude = '600 km'\ninclination = 'sun-synchronous'\nltdn = {time}\ncount = 1\n"
        );
        Case::new(format!("[stations]\nA = {{ lat = 0, lon = 0 }}\n{}{plane}", link("A", 0.01, "")))
            .text("export --to elements")
    };
    for time in ["'13.30'", "'1:30 PM'", "13.5"] {
        assert_eq!(elements(time), elements("'13:30'"), "{time}");
    }
    assert_eq!(elements("'12:15 am'"), elements("0.25"));
}
