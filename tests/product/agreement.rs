//! The estimates against the simulator, which shares none of their geometry.

use rand::RngExt;
use serde_json::Value;

use crate::support::*;

/// Every prediction must lie within its simulation's 99% interval made half as wide again, which is
/// about 4σ.
#[track_caller]
fn assert_agrees(problem: &str, satellites: u32) -> Value {
    let report = Case::new(problem)
        .json(&format!("simulate --mix o={satellites} --duration 1d --trials 1500"));
    for service in list(&report["services"]) {
        for (key, interval, floor) in
            [("availability", "availability_ci", 1e-4), ("mean_outage_s", "mean_outage_ci_s", 0.0)]
        {
            let (predicted, simulated) = (&service["predicted"][key], &service["simulated"]);
            if key == "availability" || number(&simulated["outages"]) > 200.0 {
                let half =
                    (number(&simulated[interval][1]) - number(&simulated[interval][0])) / 2.0;
                let tolerance =
                    1.5 * half + floor + if floor == 0.0 { 0.005 * number(predicted) } else { 0.0 };
                assert!(
                    (number(predicted) - number(&simulated[key])).abs() <= tolerance,
                    "{key}: {predicted} against {simulated:#}\n{problem}"
                );
            }
        }
    }
    report
}

#[test]
fn single_satellites_on_random_geometry() {
    let mut rng = rng(21);
    for case in 0..10 {
        let (lat, lon) = (rng.random_range(-75.0..75.0), rng.random_range(-180.0..160.0));
        let stations: String = ["a", "b", "c"]
            .map(|name| {
                format!(
                    "{name} = {{ lat = {}, lon = {} }}\n",
                    lat + rng.random_range(-15.0..15.0),
                    lon + rng.random_range(0.0..20.0)
                )
            })
            .concat();
        let low_km = rng.random_range(1500..15_000);
        let shape = match case % 3 {
            0 => format!("altitude = '{low_km} km'"),
            1 => format!("perigee = '{low_km} km'\napogee = '30000 km'"),
            _ => format!(
                "perigee = '{low_km} km'\napogee = '25000 km'\narg_of_perigee = {}",
                rng.random_range(0..360)
            ),
        };
        let problem = format!(
            "earth = '{}'\nmin_elevation = {}\n[stations]\n{stations}[[orbit]]\nname = 'o'\n{shape}\ninclination = {}\n{}",
            ["wgs84", "sphere"][case % 2],
            rng.random_range(0..25),
            rng.random_range(40..140),
            [
                link("a", 0.5, ""),
                link("a-b", 0.5, ""),
                link("a-b-c", 0.5, "paths = 2"),
                link("a", 0.5, "gateways = ['b', 'c']"),
                link("b-c", 0.5, "max_wait = '40 min'")
            ]
            .concat(),
        );
        assert_agrees(&problem, 6);
    }
}

fn mixed_services() -> String {
    [
        link("Maine-London", 0.5, ""),
        link("Miami-Rio", 0.5, "paths = 2"),
        link("Hawaii", 0.5, "paths = 3\npath_sharing = 'equal'"),
        link("Seattle-Tokyo", 0.5, "max_wait = '1 h'"),
    ]
    .concat()
}

#[test]
fn every_kind_of_group() {
    let groups = [
        ("per_plane = 4", 8),
        ("per_plane = 3\nphasing = 'even'", 6),
        ("per_plane = 3\nplanes_per_group = 3", 9),
        ("per_plane = 2\nplanes_per_group = 3\nphasing = 'even'", 6),
        ("walker = '8/4/1'", 8),
        ("walker = '8/4/2'", 8),
        ("walker = { pattern = '9/3/1', star = true }", 9),
    ];
    for (keys, satellites) in groups {
        assert_agrees(&[PAPER, &orbit("o", 65, keys), &mixed_services()].concat(), satellites);
    }
}

#[test]
fn elliptical_groups() {
    for keys in ["walker = '4/2/1'\narg_of_perigee = 270", "per_plane = 4\nphasing = 'even'"] {
        let molniya = format!(
            "[[orbit]]\nname = 'o'\nperigee = '1000 km'\napogee = '30000 km'\ninclination = 63.4\n{keys}\n"
        );
        assert_agrees(&[PAPER, &molniya, &mixed_services()].concat(), 4);
    }
}

#[test]
fn failures_and_lost_launches_in_every_way_of_loading() {
    let loadings = [
        ("", 3, 1),
        ("", 6, 2),
        ("walker = '12/2/1'", 3, 1),
        ("walker = '12/4/1'", 6, 2),
        ("per_plane = 6\nphasing = 'even'", 3, 1),
        ("per_plane = 6\nplanes_per_group = 2", 4, 1),
    ];
    for (keys, load, planes) in loadings {
        let vehicle = format!(
            "[[vehicle]]\nname = 'v'\ncost = 5\nmax_satellites = {load}\nplanes_per_launch = {planes}\nreliability = 0.7\n"
        );
        assert_agrees(
            &[
                PAPER,
                &orbit("o", 70, keys),
                &mixed_services(),
                &vehicle,
                "[satellite]\nmean_life = '20 yr'\n[mission]\nduration = '3 yr'",
            ]
            .concat(),
            12,
        );
    }
}

#[test]
fn a_skyline_takes_the_same_from_both() {
    let stations = "[stations]\nopen = { lat = 46, lon = 8 }\nvalley = { lat = 46, lon = 8, horizon = [[0, 10], [90, 40], [100, 15], [270, 35]] }\n";
    let report = assert_agrees(
        &[stations, &orbit("o", 70, ""), &link("open", 0.5, ""), &link("valley", 0.5, "")].concat(),
        2,
    );
    assert!(number(predicted(&report, 1)) < number(predicted(&report, 0)) - 0.05);
}

#[test]
fn a_slot_is_in_view_always_or_never_unless_it_fails() {
    let problem = [
        PAPER,
        "[[orbit]]\nname = 'o'\nlongitude = '40 W'\n",
        &link("Maine-London", 0.5, ""),
        &link("Tokyo", 0.5, ""),
    ]
    .concat();
    let report = Case::new(&problem).json("simulate --mix o=1");
    assert_eq!(
        [
            predicted(&report, 0),
            simulated(&report, 0),
            predicted(&report, 1),
            simulated(&report, 1)
        ]
        .map(number),
        [1.0, 1.0, 0.0, 0.0]
    );
    let report = assert_agrees(
        &(problem + "[satellite]\nmean_life = '5 yr'\n[mission]\nduration = '5 yr'"),
        2,
    );
    assert_near(predicted(&report, 0), 1.0 - (1.0 - (-1f64).exp()).powi(2), 1e-12);
}

/// Every loss is evaluated as a design of its own.
#[test]
fn the_worst_loss_of_a_lone_satellite_is_the_worst_of_all_losses() {
    let orbits = [orbit("a", 0, ""), orbit("b", 50, ""), orbit("c", 90, "")].concat();
    let services = link("Seattle-Tokyo", 0.5, "") + &link("Miami", 0.5, "paths = 2");
    let case = Case::new([PAPER, &orbits, &services].concat());
    let whole = case.json("evaluate --mix a=3,b=2,c=4");
    let damaged = ["a=2,b=2,c=4", "a=3,b=1,c=4", "a=3,b=2,c=3"]
        .map(|mix| case.json(&format!("evaluate --mix {mix}")));
    for service in 0..2 {
        let worst =
            damaged.iter().map(|report| number(predicted(report, service))).fold(1.0, f64::min);
        let reported = &whole["services"][service]["predicted"]["after_satellite_loss"];
        assert_near(reported, worst, 1e-12);
    }
}

/// A shell that has lost a satellite, or a plane, is flown as fixed planes.
#[test]
fn the_loss_of_a_satellite_or_a_plane_from_a_shell() {
    let services = link("Seattle-Tokyo", 0.5, "") + &link("Miami", 0.5, "paths = 2");
    let whole = Case::new([PAPER, &orbit("o", 60, "walker = '12/3/1'"), &services].concat())
        .json("evaluate --mix o=12");
    for (key, lost) in [("after_satellite_loss", 1), ("after_plane_loss", 4)] {
        let plane = |index: usize| {
            let phases: Vec<usize> = (0..4)
                .map(|slot| 90 * slot + 30 * index)
                .skip(if index == 0 { lost } else { 0 })
                .collect();
            if phases.is_empty() {
                String::new()
            } else {
                format!(
                    "[[plane]]\naltitude = '6000 nmi'\ninclination = 60\nnode = {}\nphases = {phases:?}\n",
                    120 * index
                )
            }
        };
        let flown = Case::new([PAPER, &[0, 1, 2].map(plane).concat(), &services].concat())
            .json("simulate --duration 1000d");
        (0..2).for_each(|service| {
            assert_near(
                &whole["services"][service]["predicted"][key],
                number(simulated(&flown, service)),
                1e-3,
            )
        });
    }
}

#[test]
fn fixed_planes_with_random_phases() {
    let planes = [(85, 0), (90, 20), (30, 200)].map(|(tilt, node)| {
        format!("[[plane]]\naltitude = '6000 nmi'\ninclination = {tilt}\nnode = {node}\nsatellites = 3\n")
    });
    assert_agrees(&[PAPER, &orbit("o", 0, ""), &planes.concat(), &mixed_services()].concat(), 1);
}
