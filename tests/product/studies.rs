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
    let option =
        |orbits: &[&str]| list(&ranking["options"]).iter().find(|each| each["orbits"] == json!(orbits)).unwrap();
    assert_eq!(
        (list(&ranking["options"]).len(), &ranking["options"][0]["satellites"], &ranking["baseline"]),
        (7, &45.into(), &"inclined".into())
    );
    assert_near(&option(&["polar"])["satellites"], alone(0.043_767_51, 0.99), 0.0);
    assert_eq!(option(&["polar"])["binding"], json!(["London-Johannesburg"]));
    assert_near(&ranking["options"][0]["saving"], alone(0.047_950_14, 0.99) - 45.0, 0.0);

    let ranking = Case::new([PAPER, &orbit("polar", 90, ""), &orbit("flat", 0, ""), &link("Pole", 0.9, "")].concat())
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
        list(&case.json(line)["points"]).iter().map(|point| number(point.pointer(path).unwrap())).collect::<Vec<_>>()
    };
    assert_eq!(column("sweep --vary availability --values 90%,0.99,99.9%", "/satellites"), [9.0, 18.0, 27.0]);
    assert!(
        (column("sweep --vary budget --from 9 --to 18 --step 9", "/worst_availability")[1] - 0.990_958_1).abs() < 1e-5
    );
    let near = |values: Vec<f64>, expected: &[f64]| {
        assert!(values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 5e-5), "{values:?}")
    };
    near(
        column("sweep --vary elevation --from 0 --to 7.5 --step 7.5 --visibility", "/visibility/0/p"),
        &[0.2794, 0.2301],
    );
    near(column("sweep --vary altitude --values 6000nmi --visibility", "/visibility/0/p"), &[0.2301]);
    near(column("sweep --vary inclination --values 28,0 --visibility", "/visibility/0/p"), &[0.0947, 0.062_68]);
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
    assert_near(&explanation["services"][0]["one_more_nine"], alone(p, 0.999) - alone(p, 0.99), 0.0);
    assert_near(&explanation["services"][0]["saved_if_dropped"], alone(p, 0.99) - alone(p, 0.9), 0.0);
    assert_eq!(
        (&explanation["services"][1]["one_more_nine"], &explanation["services"][1]["saved_if_dropped"]),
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
    let stations = "earth = 'sphere'\n[stations]\nPole = { lat = 90, lon = 0, min_elevation = 30 }\n";
    let case = Case::new([stations, &orbit("polar", 90, ""), &link("Pole", 0.9, "")].concat());
    let sweep = case.json("sweep --vary elevation --values 0 --visibility");
    let (mask_rad, radius_ratio) = (30f64.to_radians(), 6371.0 / (6371.0 + 6000.0 * 1.852));
    let reach_rad = (radius_ratio * mask_rad.cos()).acos() - mask_rad;
    assert_near(&sweep["points"][0]["visibility"][0]["p"], reach_rad / std::f64::consts::PI, 1e-6);
    assert!(sweep["notes"][0].as_str().unwrap().contains("Pole"));
}

#[test]
fn prices_from_the_rows_are_not_given_for_a_design_that_the_simulation_changed() {
    let case = Case::new(atlantic(0.9, "max_outage = '1 h'") + "[simulation]\nduration = '1 d'\ntrials = 100");
    let report = case.fails("optimize --explain", 0, &["nothing is explained"]);
    assert!(number(&report["satellites"]) > 9.0 && report["explanation"].is_null());
    let explanation = &case.json("optimize --explain --no-simulate")["explanation"];
    assert_eq!((number(&explanation["baseline"]), &explanation["leaves_out"][0]), (9.0, &"max_outage".into()));
}
