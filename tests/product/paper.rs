//! Rinehart and Robbins's figures, at their exact values, and reference values from brute force on
//! vectors.

use crate::support::*;

#[test]
fn maine_london_takes_9_18_and_27_polar_satellites() {
    for (availability, satellites, predicted_availability, mean_outage_s) in [
        (0.9, 9, 0.904_911_2, 1968.79),
        (0.99, 18, 0.990_958_1, 984.395),
        (0.999, 27, 0.999_140_2, 656.263),
    ] {
        let report = Case::new(atlantic(availability, "")).json("optimize --no-simulate");
        assert_eq!(
            (&report["satellites"], &report["status"]),
            (&satellites.into(), &"optimal".into())
        );
        assert_near(predicted(&report, 0), predicted_availability, 1e-5);
        assert_near(
            &report["services"][0]["predicted"]["mean_outage_s"],
            mean_outage_s,
            mean_outage_s / 200.0,
        );
    }
}

#[test]
fn further_paths_from_27_satellites() {
    let paths = [
        (2, "ordered", 0.992_203_9),
        (3, "ordered", 0.965_260_8),
        (2, "equal", 0.995_672_1),
        (3, "equal", 0.985_535),
    ];
    for (paths, sharing, expected) in paths {
        let case =
            Case::new(atlantic(0.9, &format!("paths = {paths}\npath_sharing = '{sharing}'")));
        assert_near(predicted(&case.json("evaluate --mix polar=27"), 0), expected, 2e-5);
    }
}

#[test]
fn a_second_path_takes_23_and_three_equal_paths_40() {
    assert_eq!(
        Case::new(atlantic(0.98, "paths = 2")).json("optimize --no-simulate")["satellites"],
        23
    );
    assert_eq!(
        Case::new(atlantic(0.999, "paths = 3\npath_sharing = 'equal'"))
            .json("optimize --no-simulate")["satellites"],
        40
    );
}

#[test]
fn miami_rio_gets_0_887_from_27_polar_satellites() {
    assert_near(
        predicted(&Case::shipped("two-links").json("evaluate --mix polar=27"), 1),
        0.887,
        5e-4,
    );
}

#[test]
fn the_24_satellite_system_gives_its_five_links() {
    let report = Case::shipped("system-24").json("evaluate");
    for (service, expected) in
        [0.987_453_5, 0.976_147_2, 0.934_417_1, 0.984_405_3, 0.871_861].into_iter().enumerate()
    {
        assert_near(predicted(&report, service), expected, 5e-5);
    }
}

#[test]
fn five_links_take_45_at_random_and_17_in_shells() {
    assert_eq!(Case::shipped("worldwide").json("optimize --no-simulate")["satellites"], 45);
    assert_eq!(Case::shipped("worldwide-phased").json("optimize --no-simulate")["satellites"], 17);
}

#[test]
fn passes_come_at_the_intervals_that_brute_force_finds() {
    let rows = Case::shipped("worldwide").json("visibility");
    for (row, p, interval_s) in [
        (0, 0.230_066_4, 23_013.52),
        (1, 0.094_700_7, 52_786.56),
        (9, 0.152_970_1, 28_839.91),
        (10, 0.1553, 39_358.4),
    ] {
        assert_near(&rows["visibility"][row]["p"], p, 2e-5);
        assert_near(&rows["visibility"][row]["pass_interval_s"], interval_s, interval_s * 0.002);
    }
}

#[test]
fn awkward_places_have_the_p_that_brute_force_finds() {
    let problem = "[stations]\nPole = { lat = -90, lon = 0 }\nSuva = { lat = -18.1, lon = 178.4 }\nApia = { lat = -13.8, lon = -171.8 }
        Svalbard = { lat = 78.2, lon = 15.4 }\nUtqiagvik = { lat = 71.3, lon = -156.8 }
        [[orbit]]\nname = 'sso'\naltitude = '550 km'\ninclination = 97.6
        [[orbit]]\nname = 'molniya'\nperigee = '1059.261 km'\napogee = '39308.739 km'\narg_of_perigee = 270\ninclination = 63.4\n";
    let rows = Case::new(
        problem.to_owned()
            + &["Pole", "Suva-Apia", "Svalbard-Utqiagvik"].map(|name| link(name, 0.9, "")).concat(),
    )
    .json("visibility");
    for (row, expected) in
        [0.074_415_43, 0.0, 0.006_540_925, 0.072_652_39, 0.0, 0.766_986_9].into_iter().enumerate()
    {
        assert_near(
            &rows["visibility"][row]["p"],
            expected,
            if expected == 0.0 { 0.0 } else { 6e-5 },
        );
    }
}

#[test]
fn overlap_costs_one_more_satellite() {
    let report = Case::shipped("overlap").json("optimize --trials 3000 --duration 1d");
    assert_eq!(
        (&report["satellites"], &report["bound"], &report["status"]),
        (&28.into(), &27.0.into(), &"feasible".into())
    );
    assert_eq!(report["tightening"]["satellites_added"], 1);
    assert_eq!(report["tightening"]["reasons"][0]["requirement"], "contention");
}

#[test]
fn bunching_hurts_the_long_links_and_one_more_plane_mends_it() {
    let drift = Case::shipped("bunched").json("drift --at 6yr --inclination 28 --add 4 --trials 1");
    assert_eq!(drift["meetings"][0]["planes"], serde_json::json!(["p1", "p2", "p3"]));
    assert_near(&drift["meetings"][0]["after_years"], 6.0, 0.6);
    assert_near(&drift["planes"][4]["node_deg_per_year"], -94.0, 0.5);

    // The paper puts the new plane opposite plane 5.
    let opposite_deg =
        (180.0 + 6.0 * number(&drift["planes"][4]["node_deg_per_year"]) + 180.0).rem_euclid(360.0);
    assert_near(&drift["repair"]["node_deg"], opposite_deg, 45.0);

    // By the model, which has no noise: the uniform system, the bunched one, and the bunched one
    // with that plane.
    let text = std::fs::read_to_string(in_repository("problems/bunched.toml"))
        .unwrap()
        .replace("\"30 d\"", "\"182 d\"");
    let node_at_start_deg = (number(&drift["repair"]["node_deg"])
        - 6.0 * number(&drift["planes"][4]["node_deg_per_year"]))
    .rem_euclid(360.0);
    let added = format!(
        "[[plane]]\naltitude = '6000 nmi'\ninclination = 28\nnode = {node_at_start_deg}\nsatellites = 4\n"
    );
    let uniform = [("85", "90"), ("95", "90"), ("33", "28"), ("23", "28")].iter().fold(
        text.clone(),
        |text, (from, to)| {
            text.replace(&format!("inclination = {from}"), &format!("inclination = {to}"))
        },
    );
    let reports =
        [uniform, text.clone(), text + &added].map(|problem| Case::new(problem).json("evaluate"));
    let [atlantic, pacific, african] = [0, 1, 2]
        .map(|service| reports.each_ref().map(|report| number(predicted(report, service))));
    for [before, bunched, repaired] in [pacific, african] {
        assert!(
            before - bunched > 3.0 * (atlantic[0] - atlantic[1]),
            "{before} {bunched} against {atlantic:?}"
        );
        assert!(repaired - bunched > 0.75 * (before - bunched), "{before} {bunched} {repaired}");
    }
}
