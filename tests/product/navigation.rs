//! Limits on the dilution of precision.

use crate::payloads::site;
use crate::support::*;

const GALILEO: &str = "altitude = '23222 km'\ninclination = 56";

#[test]
fn four_in_view_is_no_fix_unless_they_are_spread_out() {
    for satellites in [
        "longitude = 0\ncount = 4",
        "altitude = '20000 km'\ninclination = 0\nwalker = '16/1/0'\ncount = 16",
    ] {
        let report = site(0.0, satellites, "max_pdop = 6\navailability = 0.5")
            .json("simulate --trials 4 --duration 1d");
        assert!(
            *predicted(&report, 0) == 0.0
                && *simulated(&report, 0) == 0.0
                && report["services"][0]["verdict"] == "missed"
        );
    }
}

#[test]
fn the_search_adds_planes_until_the_dop_holds_and_the_trials_agree() {
    let case = site(
        45.0,
        &format!("{GALILEO}\nper_plane = 6\nphasing = 'even'"),
        "max_pdop = 2.5\navailability = 0.95",
    );
    let report = case.json("optimize --trials 200 --duration 1d");
    let (service, satellites) = (&report["services"][0], number(&report["satellites"]));
    let error = number(&service["predicted"]["sampling_error"]) + number(simulated(&report, 0))
        - number(&service["simulated"]["availability_ci"][0]);
    assert_near(predicted(&report, 0), number(simulated(&report, 0)), error);
    assert!(report["status"] == "optimal" && error < 0.03);
    assert_eq!(
        case.json(&format!("simulate --mix o={} --trials 200 --duration 1d", satellites - 6.0))["services"]
            [0]["verdict"],
        "missed"
    );
}

#[test]
fn a_limit_that_always_holds_is_proved_over_a_region_and_a_tighter_one_is_seen_to_break() {
    let with = |limit: f64| {
        let service = format!(
            "[[service]]\nregion = {{ lat = [40, 50], spacing = 5 }}\navailability = 1\nmax_pdop = {limit}\n"
        );
        Case::new(format!(
            "min_elevation = 5\n[[orbit]]\nname = 'o'\n{GALILEO}\nwalker = '24/3/1'\ncount = 24\n{service}"
        ))
        .json("simulate --trials 8 --duration 2d")
    };
    let (loose, tight) = (with(4.0), with(2.0));
    assert!(
        loose["services"][0]["verdict"] == "met"
            && *predicted(&loose, 0) == 1.0
            && *simulated(&loose, 0) == 1.0
    );
    assert!(tight["services"][0]["verdict"] == "missed" && number(simulated(&tight, 0)) < 1.0);
}

#[test]
fn a_walker_search_finds_the_smallest_shell_that_the_trials_pass() {
    let case = site(
        45.0,
        &format!("{GALILEO}\nwalker = {{ max_satellites = 30 }}"),
        "max_pdop = 6\navailability = 1",
    );
    let report = case.json("optimize --trials 20 --duration 2d");
    assert!(
        report["status"] == "optimal"
            && *simulated(&report, 0) == 1.0
            && report["scope"].as_str().unwrap().contains("single")
    );
    let fewer = number(&report["satellites"]) as u32 - 1;
    for shift in 0..fewer {
        let smaller = case.json(&format!(
            "simulate --mix o@23222km@56@{fewer}/{fewer}/{shift}={fewer} --trials 20 --duration 2d"
        ));
        assert!(number(simulated(&smaller, 0)) < 1.0, "{shift}");
    }
    site(
        45.0,
        &format!("{GALILEO}\nwalker = {{ max_satellites = 8 }}"),
        "max_pdop = 6\navailability = 1",
    )
    .fails("optimize", 3, &["any one shell"]);
}
