//! Files of every released format must go on opening whole. The samples in `tests/formats` are
//! never edited.

use crate::support::*;

fn released(version: u32, design: &str) -> Case {
    let read = |name: &str| {
        std::fs::read(in_repository(&format!("tests/formats/{version}/{name}"))).unwrap()
    };
    Case::new(read("problem.toml")).with("design", read(design))
}

#[test]
fn format_1_opens_with_every_group_launch_and_date() {
    for design in ["design.toml", "design.json"] {
        let report = released(1, design).json("evaluate --design design");
        // 4 + 6 + 12 + 1 satellites, of which the slot's costs 5, on 1 + 1 + 2 + 1 launches of 8.
        assert_eq!(
            [&report["satellites"], &report["cost"], &report["flying"]].map(number),
            [23.0, 67.0, 4.0]
        );
        let launches: Vec<_> = list(&report["launches"])
            .iter()
            .map(|launch| (launch["date"].as_str().unwrap(), number(&launch["satellites"])))
            .collect();
        assert_eq!(
            launches,
            [
                ("2030-01-01", 4.0),
                ("2030-01-01", 6.0),
                ("2030-07-01", 6.0),
                ("2030-07-01", 6.0),
                ("2031-01-01", 1.0)
            ]
        );
        assert_eq!(
            (&report["mix"][2]["orbit"], &report["mix"][2]["phasing"]),
            (&"shell@9000km@60@12/2/1@star".into(), &"star".into())
        );
    }
}

#[test]
fn format_2_opens_with_its_places_and_streets() {
    let report = released(2, "design.toml").json("evaluate --design design");
    assert!(
        report["satellites"] == 69
            && report["mix"][1]["spacing_deg"] == 31.6
            && *predicted(&report, 0) == 1.0
    );
    assert_eq!(
        ["node_deg", "mean_anomaly_deg"].map(|key| number(&report["placements"][1][key])),
        [232.73, 98.37]
    );
}

#[test]
fn format_2_opens_with_its_spares_and_shipments() {
    let problem = std::fs::read(in_repository("tests/formats/2/roll-out.toml")).unwrap();
    let report = released(2, "shipments.toml")
        .with("problem.toml", problem)
        .json("evaluate --design design");
    assert_eq!(dates(&report), [("2030-01-01", 4), ("2031-01-01", 4), ("2033-01-01", 1)]);
    assert_eq!([&report["satellites"], &report["cost"]].map(number), [9.0, 39.0]);
}

#[test]
fn a_saved_design_gives_back_the_report_that_it_came_from() {
    for (name, file) in
        [("atlas-agena", "design.toml"), ("worldwide-phased", "design.json"), ("arctic", "design")]
    {
        let case = Case::shipped(name);
        let (found, given) = (
            case.json(&format!("optimize --no-simulate --save {file}")),
            case.json(&format!("evaluate --design {file}")),
        );
        assert_eq!(
            (&found["mix"], &found["launches"], predicted(&found, 0)),
            (&given["mix"], &given["launches"], predicted(&given, 0))
        );
    }
}

#[test]
fn a_design_notices_that_its_orbit_has_changed() {
    let case = Case::shipped("maine-london");
    case.text("optimize --no-simulate --save design.toml");
    let changed = case.read("problem.toml").replace("6000 nmi", "5000 nmi");
    case.with("problem.toml", changed).fails(
        "evaluate --design design.toml",
        0,
        &["polar has changed"],
    );

    let ellipse = "perigee = '1000 km'\napogee = '39400 km'\ninclination = 63.4\n";
    let circle = "altitude = '9000 km'\ninclination = 60\n";
    for (orbit, before, after, says) in [
        (ellipse, "arg_of_perigee = 270", "arg_of_perigee = 90", "arg_of_perigee 90°"),
        (ellipse, "", "arg_of_perigee = 90", "arg_of_perigee 90°"),
        (circle, "walker = '12/3/1'", "walker = '12/12/0'", "grouped otherwise"),
        (circle, "per_plane = 4\nphasing = 'even'", "", "grouped otherwise"),
    ] {
        let problem = |keys: &str| {
            format!("{PAPER}[[orbit]]\nname = 'o'\n{orbit}{keys}\n{}", link("Maine", 0.5, ""))
        };
        let case = Case::new(problem(before));
        case.text("evaluate --mix o=12 --save design.toml");
        assert_eq!(case.json("evaluate --design design.toml")["notes"], serde_json::json!([]));
        case.with("problem.toml", problem(after)).fails(
            "evaluate --design design.toml",
            0,
            &[says],
        );
    }
}

#[test]
fn a_plan_without_launches_is_still_a_plan() {
    let polar = orbit("polar", 90, "flying = [{ satellites = 12, age = '1 yr' }]");
    let rest = "until = 2032-01-01\n[satellite]\nmean_life = '10 yr'\n[mission]\nstart = 2030-01-01\nduration = '8 yr'";
    let case = Case::new([PAPER, &polar, &link("Maine-London", 0.9, rest)].concat());
    assert_eq!(case.json("plan --no-simulate --save plan.toml")["satellites"], 0);
    let after_two_years = 1.0 - (1.0 - 0.2301 * (-0.2f64).exp()).powi(12);
    assert_near(
        predicted(&case.json("evaluate --design plan.toml --check"), 0),
        after_two_years,
        2e-4,
    );
}

#[test]
fn a_saved_launch_cannot_fill_more_planes_than_its_vehicle_now_does() {
    for grouping in ["", "walker = '8/4/1'"] {
        let problem = |planes: u32| {
            let vehicle = format!(
                "[[vehicle]]\nname = 'v'\ncost = 9\nmax_satellites = 4\nplanes_per_launch = {planes}"
            );
            [PAPER, &orbit("polar", 90, grouping), &link("Maine-London", 0.8, ""), &vehicle]
                .concat()
        };
        let case = Case::new(problem(2));
        case.text("optimize --no-simulate --save design.toml");
        case.text("evaluate --design design.toml");
        case.with("problem.toml", problem(1)).fails(
            "evaluate --design design.toml",
            2,
            &["planes_per_launch is 1"],
        );
    }
}
