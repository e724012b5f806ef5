//! `compare`, `sweep` and `--explain`.

use serde_json::json;

use crate::support::*;

/// The satellites that one class needs for a link with this p.
fn alone(p: f64, availability: f64) -> f64 {
    ((1.0 - availability).ln() / (1.0 - p).ln()).ceil()
}

#[test]
fn classes_are_ranked_with_what_binds_or_rules_them_out() {
    let ranking = Case::shipped("worldwide").json("compare");
    let option = |orbits: &[&str]| {
        list(&ranking["options"]).iter().find(|each| each["orbits"] == json!(orbits)).unwrap()
    };
    assert_eq!(
        (
            list(&ranking["options"]).len(),
            &ranking["options"][0]["satellites"],
            &ranking["baseline"]
        ),
        (7, &45.into(), &"inclined".into())
    );
    assert_near(&option(&["polar"])["satellites"], alone(0.043_767_51, 0.99), 0.0);
    assert_eq!(option(&["polar"])["binding"], json!(["London-Johannesburg"]));
    assert_near(&ranking["options"][0]["saving"], alone(0.047_950_14, 0.99) - 45.0, 0.0);

    let ranking = Case::new(
        [PAPER, &orbit("polar", 90, ""), &orbit("flat", 0, ""), &link("Pole", 0.9, "")].concat(),
    )
    .json("compare");
    assert_eq!(
        (&ranking["options"][2]["status"], &ranking["options"][2]["ruled_out_by"]),
        (&"infeasible".into(), &json!(["Pole"]))
    );
}

#[test]
fn designs_stand_side_by_side() {
    let case = Case::shipped("maine-london");
    case.text("optimize --no-simulate --save best.json");
    let both = case.json("compare --mix polar=9 --design best.json --trials 100");
    assert_near(predicted(&both["designs"][0], 0), 0.904_911_2, 1e-5);
    assert_near(predicted(&both["designs"][1], 0), 0.999_140_2, 1e-5);
    assert_eq!(both["designs"][0]["services"][0]["verdict"], "missed");
}

#[test]
fn sweeps_give_the_papers_frontier_and_its_figures_6_and_7() {
    let case = Case::shipped("maine-london");
    let column = |line: &str, path: &str| {
        list(&case.json(line)["points"])
            .iter()
            .map(|point| number(point.pointer(path).unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        column("sweep --vary availability --values 90%,0.99,99.9%", "/satellites"),
        [9.0, 18.0, 27.0]
    );
    assert!(
        (column("sweep --vary budget --from 9 --to 18 --step 9", "/worst_availability")[1]
            - 0.990_958_1)
            .abs()
            < 1e-5
    );
    let near = |values: Vec<f64>, expected: &[f64]| {
        assert!(
            values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 5e-5),
            "{values:?}"
        )
    };
    near(
        column(
            "sweep --vary elevation --from 0 --to 7.5 --step 7.5 --visibility",
            "/visibility/0/p",
        ),
        &[0.2794, 0.2301],
    );
    near(
        column("sweep --vary altitude --values 6000nmi --visibility", "/visibility/0/p"),
        &[0.2301],
    );
    near(
        column("sweep --vary inclination --values 28,0 --visibility", "/visibility/0/p"),
        &[0.0947, 0.062_68],
    );
    case.fails("sweep --vary altitude --from 500km --to 900km --step 1m", 2, &["limit"]);
    case.fails("sweep --vary altitude --values 500km --only polr", 2, &["polar"]);
}

#[test]
fn the_optimum_is_explained_by_solving_again() {
    let problem = [
        PAPER,
        &orbit("polar", 90, ""),
        &orbit("dear", 90, "cost = 1.5"),
        &orbit("flat", 0, ""),
        &link("Pole", 0.99, ""),
        &link("Pole", 0.9, ""),
    ]
    .concat();
    let case = Case::new(problem);
    let (explanation, p) = (
        &case.json("optimize --no-simulate --explain")["explanation"],
        number(&case.json("visibility")["visibility"][0]["p"]),
    );
    assert_near(
        &explanation["services"][0]["one_more_nine"],
        alone(p, 0.999) - alone(p, 0.99),
        0.0,
    );
    assert_near(
        &explanation["services"][0]["saved_if_dropped"],
        alone(p, 0.99) - alone(p, 0.9),
        0.0,
    );
    assert_eq!(
        (
            &explanation["services"][1]["one_more_nine"],
            &explanation["services"][1]["saved_if_dropped"]
        ),
        (&0.0.into(), &0.0.into())
    );
    assert_near(&explanation["unused"][0]["cheaper_by"], 0.5, 1e-6);
    assert_eq!(
        (&explanation["unused"][1]["orbit"], &explanation["unused"][1]["cheaper_by"]),
        (&"flat".into(), &json!(null))
    );
}

#[test]
fn a_sweep_of_the_mask_leaves_a_stations_own_alone() {
    let stations =
        "earth = 'sphere'\n[stations]\nPole = { lat = 90, lon = 0, min_elevation = 30 }\n";
    let case = Case::new([stations, &orbit("polar", 90, ""), &link("Pole", 0.9, "")].concat());
    let sweep = case.json("sweep --vary elevation --values 0 --visibility");
    let (mask_rad, radius_ratio) = (30f64.to_radians(), 6371.0 / (6371.0 + 6000.0 * 1.852));
    let reach_rad = (radius_ratio * mask_rad.cos()).acos() - mask_rad;
    assert_near(&sweep["points"][0]["visibility"][0]["p"], reach_rad / std::f64::consts::PI, 1e-6);
    assert!(sweep["notes"][0].as_str().unwrap().contains("Pole"));
}

#[test]
fn prices_from_the_rows_are_not_given_for_a_design_that_the_simulation_changed() {
    let case = Case::new(
        atlantic(0.9, "max_outage = '1 h'") + "[simulation]\nduration = '1 d'\ntrials = 100",
    );
    let report = case.fails("optimize --explain", 0, &["nothing is explained"]);
    assert!(number(&report["satellites"]) > 9.0 && report["explanation"].is_null());
    let explanation = &case.json("optimize --explain --no-simulate")["explanation"];
    assert_eq!(
        (number(&explanation["baseline"]), &explanation["leaves_out"][0]),
        (9.0, &"max_outage".into())
    );
}

/// Nine polar satellites give Maine-London 0.905, and eighteen 0.991.
fn nine_flying(more_keys: &str) -> String {
    [
        PAPER,
        &link("Maine-London", 0.99, ""),
        &orbit("old", 90, &format!("flying = [{{ satellites = 9, age = '1 yr' }}]\n{more_keys}")),
    ]
    .concat()
}

#[test]
fn what_flies_already_is_part_of_every_option() {
    let offers = orbit("polar", 90, "") + &orbit("inclined", 28, "");
    for (more_keys, options) in [("", 7), ("max = 0", 3)] {
        let ranking = Case::new(nine_flying(more_keys) + &offers).json("compare");
        let polar = list(&ranking["options"])
            .iter()
            .find(|each| each["orbits"] == json!(["polar"]))
            .unwrap();
        assert_eq!((list(&ranking["options"]).len(), number(&polar["satellites"])), (options, 9.0));
    }
}

#[test]
fn a_sweep_does_not_move_what_flies_already() {
    let left_to_cover = 1.0 - 0.01 / (1.0 - 0.904_911_2);
    for problem in [nine_flying(""), nine_flying("max = 0") + &orbit("new", 90, "")] {
        let sweep = Case::new(problem).fails(
            "sweep --vary inclination --values 28",
            0,
            &["keep their orbit"],
        );
        assert_near(&sweep["points"][0]["satellites"], alone(0.0947, left_to_cover), 0.0);
    }
}

#[test]
fn a_sweep_keeps_the_payload_of_each_orbit_and_names_those_out_of_reach() {
    let rest = "[[orbit]]\nname = 'o'\naltitude = '6000 nmi'\ninclination = [80, 90]\n[satellite]\nmass = '100 kg'
        [[vehicle]]\nname = 'v'\ncost = 10\npayload = { 'o@11112km@90' = '100 kg' }";
    let sweep = Case::new([PAPER, &link("Maine-London", 0.9, ""), rest].concat()).fails(
        "sweep --vary inclination --values 90,70",
        0,
        &["no vehicle can launch to o at 70°"],
    );
    assert_near(&sweep["points"][0]["cost"], 9.0 * 11.0, 0.0);
    assert_eq!(sweep["points"][1]["ruled_out_by"][0], "the vehicles' reach");
}

#[test]
fn a_sweep_refuses_what_the_file_could_not_ask_for() {
    let case = Case::new(atlantic(0.3, ""));
    case.fails("sweep --vary max_latency --values 1h", 2, &["deliver_to"]);
}

#[test]
fn options_that_tie_on_the_objective_are_ranked_by_cost() {
    let vehicle = "[[vehicle]]\nname = 'v'\ncost = 10\nmax_satellites = 1\n";
    let orbits = orbit("dear", 90, "cost = 5") + &orbit("cheap", 90, "cost = 2");
    let case = Case::new([PAPER, &link("Maine-London", 0.9, ""), &orbits, vehicle].concat());
    let table = case.text("compare --objective launches").replace('\n', " ");
    assert!(
        table.contains("9 satellites on 9 launches, costing 108")
            && table.contains("Its mix: cheap=9"),
        "{table}"
    );
}

#[test]
fn what_a_run_cannot_count_or_show_is_said() {
    let retired =
        nine_flying("") + "[satellite]\ndesign_life = '5 yr'\n[mission]\nduration = '5 yr'";
    let case = Case::new(retired);
    assert_near(
        &case.fails("optimize --no-simulate", 0, &["9 of the 9 flying are not in service"])["satellites"],
        18.0,
        0.0,
    );
    let csv = case.run("optimize --explain --format csv");
    assert_eq!((csv.exit, csv.stderr.contains("--explain")), (2, true));
}
