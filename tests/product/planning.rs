//! Plans, drift and dispersal.

use serde_json::Value;

use crate::support::*;

fn programme(services: &str, satellite: &str, mission: &str, vehicle: &str) -> Case {
    Case::new(format!(
        "{PAPER}{}{}{services}[satellite]\nmass = '200 lb'\n{satellite}\n[mission]\nstart = 2030-01-01\n{mission}
         [[vehicle]]\nname = 'rocket'\ncost = 8\npayload = {{ polar = '800 lb', inclined = '1000 lb' }}\n{vehicle}",
        orbit("polar", 90, ""),
        orbit("inclined", 28, ""),
    ))
}

fn replenished(mission: &str) -> Case {
    let services = link("Maine-London", 0.98, "from = 2031-01-01") + &link("Miami-Rio", 0.98, "from = 2033-01-01");
    programme(&services, "mean_life = '8 yr'", &format!("duration = '6 yr'\n{mission}"), "launches_per_year = 4")
}

fn dates(report: &Value) -> Vec<(&str, u64)> {
    list(&report["launches"])
        .iter()
        .map(|launch| (launch["date"].as_str().unwrap(), launch["satellites"].as_u64().unwrap()))
        .collect()
}

#[test]
fn plans_cost_what_an_independent_model_finds() {
    assert_eq!(replenished("").json("plan --no-simulate")["cost"], 122.0);
    let lossy = programme(
        &link("Maine-London", 0.99, "from = 2031-01-01"),
        "mean_life = '10 yr'",
        "duration = '5 yr'",
        "reliability = 0.95\nlaunches_per_year = 5",
    );
    assert_eq!(lossy.json("plan --no-simulate")["cost"], 94.0);
}

#[test]
fn a_plan_keeps_its_yearly_limits_and_its_missions_match_its_predictions() {
    let case = replenished("step = '6 month'\nbudget_per_year = 40");
    let report = case.json("plan --trials 600 --gap 3% --save plan.toml");
    assert!(
        list(&report["years"]).iter().all(|year| number(&year["cost"]) <= 40.0 && number(&year["launches"]) <= 4.0)
    );
    for step in list(&report["steps"]) {
        assert_near(&step["simulated_satellites"]["mean"], number(&step["expected_satellites"]), 0.5);
        for service in list(&step["services"]) {
            assert!(service["required"].as_f64().is_none_or(|required| number(&service["predicted"]) >= required));
            assert_near(&service["simulated"]["mean"], number(&service["predicted"]), 0.015);
        }
    }
    let saved = case.json("simulate --trials 600 --design plan.toml");
    assert_eq!((dates(&saved), &saved["steps"]), (dates(&report), &report["steps"]));
}

/// Nine polar satellites give Maine-London 1 - (1 - 0.2301)^9 = 0.905, and eighteen 0.991.
fn two_launches(service_keys: &str, second_date: &str, limit: &str) -> Case {
    let group = |date: &str| format!("[[group]]\norbit = 'polar'\nsatellites = 9\ndate = '{date}'\n");
    Case::new(atlantic(0.99, service_keys) + "[mission]\nstart = 2030-01-01\nduration = '4 yr'\n" + limit)
        .with("plan.toml", format!("format = 1\n{}{}", group("2030-01-01"), group(second_date)))
}

#[test]
fn a_given_plan_is_judged_whenever_a_service_is_due() {
    for command in ["evaluate", "simulate"] {
        let line = format!("{command} --design plan.toml --check");
        for second_date in ["2033-01-01", "2032-07-01"] {
            let report = two_launches("from = 2032-01-01", second_date, "").fails(&line, 4, &[]);
            assert_near(predicted(&report, 0), 0.905, 1e-3);
        }
    }
    let in_time = two_launches("from = 2032-01-01", "2032-01-01", "budget_per_year = 8");
    let report = in_time.fails("evaluate --design plan.toml --check", 0, &["2032-01-01", "budget_per_year is 8"]);
    assert_near(predicted(&report, 0), 0.991, 1e-3);
    two_launches("", "2034-01-01", "").fails("evaluate --design plan.toml", 2, &["after the mission ends"]);
}

#[test]
fn a_start_inside_a_step_is_pointed_out() {
    two_launches("from = 2031-01-02", "", "").fails("plan --no-simulate", 0, &["Maine-London from 2032-01-01"]);
}

fn placed(name: &str, inclination_deg: u32, keys: &str) -> String {
    format!("[[plane]]\nname = '{name}'\naltitude = '6000 nmi'\ninclination = {inclination_deg}\nnode = 0\n{keys}\n")
}

/// Two satellites at random in a polar plane give the pole 1 - (1 - 0.3405)^2 = 0.565, and four 0.811.
#[test]
fn a_placed_plane_serves_only_the_steps_after_its_launch() {
    for launched in ["2031-01-01", "2030-06-01"] {
        let planes =
            placed("a", 90, "satellites = 2") + &placed("b", 90, &format!("satellites = 2\nlaunched = {launched}"));
        let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n";
        let problem = [PAPER, &orbit("polar", 90, ""), &planes, &link("Pole", 0.8, ""), mission].concat();
        assert_eq!(dates(&Case::new(problem).json("plan --no-simulate")), [("2030-01-01", 2)]);
    }
}

#[test]
fn planes_that_drift_apart_are_not_called_met_for_the_whole_mission() {
    for (inclination_deg, verdict) in [(90, "met"), (60, "consistent")] {
        let planes =
            placed("a", 90, "phases = [0, 120, 240]") + &placed("b", inclination_deg, "phases = [60, 180, 300]");
        let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n";
        let case = Case::new([PAPER, &orbit("polar", 90, ""), &planes, &link("Pole", 0.8, ""), mission].concat());
        for command in ["plan", "plan --no-simulate", "optimize", "evaluate", "simulate"] {
            assert_eq!(case.fails(command, 0, &["lie as they do"])["services"][0]["verdict"], verdict, "{command}");
        }
    }
}

#[test]
fn a_repair_goes_where_the_flown_service_is_worst() {
    let report = Case::new(
        "stations = { a = { lat = 40, lon = -100 } }
         service = [{ stations = ['a'], availability = 0.99 }]
         orbit = [{ name = 'w', altitude = '10000 km', inclination = 55, walker = '9/3/1', count = 9 }]
         injection = { inclination_error = 2 }
         mission = { start = 2030-01-01, duration = '8 yr' }",
    )
    .json("drift --trials 1");
    let years = list(&report["services"][0]["years"]).iter().map(|year| number(&year["availability"]));
    let worst_year = years.fold(1.0, f64::min);
    assert!(number(&report["repair"]["services"][0]["bunched"]) <= worst_year + 1e-3, "{}", report["repair"]);
}

/// Eighteen polar satellites give 0.99, and nine 0.9.
#[test]
fn satellites_are_replaced_as_they_retire_and_bought_as_late_as_can_be() {
    let services = link("Maine-London", 0.9, "name = 'early'\nuntil = 2033-01-01")
        + &link("Maine-London", 0.99, "name = 'late'\nfrom = 2033-01-01");
    let flying = orbit("polar", 90, "flying = [{ satellites = 9, age = '3 yr' }]");
    let rest =
        "[satellite]\ndesign_life = '5 yr'\n[mission]\nstart = 2030-01-01\nduration = '8 yr'\ndiscount_rate = '10%'";
    let report = Case::new([PAPER, &flying, &services, rest].concat()).json("plan --no-simulate");
    assert_eq!(dates(&report), [("2032-01-01", 9), ("2033-01-01", 9), ("2037-01-01", 9)]);
    assert_near(&report["discounted_cost"], [2, 3, 7].map(|years| 9.0 / 1.1f64.powi(years)).iter().sum(), 0.01);
}

#[test]
fn a_date_that_cannot_be_met_names_the_limit_and_the_earliest_that_can() {
    // Twenty-seven are needed, and eight can go up each year.
    let problem = atlantic(0.999, "[mission]\nstart = 2030-01-01\nduration = '6 yr'\nbudget_per_year = 8");
    let report = Case::new(problem).fails("plan", 3, &["budget_per_year = 8", "2033-01-01"]);
    assert_eq!(report["conflicts"][0]["earliest_date"], "2033-01-01");
    programme(&link("Maine-London", 0.999, ""), "mean_life = '8 yr'", "duration = '4 yr'", "launches_per_year = 2")
        .fails("plan", 3, &["launches_per_year"]);
}

#[test]
fn steps_follow_the_calendar() {
    let report = Case::new(atlantic(0.9, "[mission]\nstart = 2031-10-31\nduration = '7 month'\nstep = '2 month'"))
        .json("plan --no-simulate");
    let ends: Vec<&str> = list(&report["steps"]).iter().map(|step| step["end"].as_str().unwrap()).collect();
    assert_eq!(ends, ["2031-12-31", "2032-02-29", "2032-04-30", "2032-05-31"]);
    Case::new(atlantic(0.9, "from = 2040-01-01\n[mission]\nstart = 2030-01-01\nduration = '2 yr'")).fails(
        "plan",
        2,
        &["due in no step"],
    );
    Case::new(atlantic(0.9, "")).fails("plan", 2, &["[mission]"]);
}

#[test]
fn injection_errors_set_planes_drifting_at_the_j2_rate() {
    let problem = [
        PAPER,
        &orbit("o", 90, "walker = '12/3/1'"),
        &link("Maine-London", 0.9, ""),
        "[mission]\nduration = '1 yr'\n[injection]\ninclination_error = 5",
    ]
    .concat();
    for plane in list(&Case::new(problem).json("drift --mix o=12 --trials 2 --inclination 90")["planes"]) {
        let tilt_deg = number(&plane["inclination_deg"]);
        assert!(tilt_deg != 90.0 && (tilt_deg - 90.0).abs() <= 5.0);
        assert_near(&plane["node_deg_per_year"], -94.2 * tilt_deg.to_radians().cos() / 28f64.to_radians().cos(), 0.05);
    }
}

#[test]
fn a_push_of_one_metre_a_second_moves_a_satellite_round_at_three_times_that() {
    let plane = "[[plane]]\naltitude = '6000 nmi'\ninclination = 90\nnode = 0\nseparation_speeds = ['0 m/s', '1 m/s']\n[mission]\nstart = 2030-01-01\nduration = '1 yr'";
    let report = Case::new([PAPER, &link("Pole", 0.5, ""), plane].concat()).json("disperse");
    // Two satellites are as spread as random ones once they are a quarter of a turn apart.
    assert_near(
        &report["given"]["planes"][0]["spread_after_s"],
        std::f64::consts::FRAC_PI_2 * 17_483e3 / 3.0,
        86_400.0,
    );
    assert_near(&report["given"]["services"][0]["availability"], 0.54, 0.06);
}

#[test]
fn the_dispersal_search_beats_what_it_is_given() {
    let report = Case::shipped("dispersal").json("disperse --search");
    let (given, searched) = (&report["given"], &report["searched"]);
    assert!(number(&searched["bunching"]) < number(&given["bunching"]));
    assert!(number(&searched["services"][0]["availability"]) > number(&given["services"][0]["availability"]));
    assert!(list(&searched["planes"]).iter().all(|plane| number(&plane["spread_after_s"]) <= 183.0 * 86_400.0));
}

#[test]
fn contention_is_judged_in_every_step_and_only_among_services_that_are_due() {
    let plan = |first: &str, second: &str| {
        let rest = "[[orbit]]\nname = 'geo'\nlongitude = -40\nmax = 1\n[satellite]\ncapacity = 1\n[mission]\nstart = 2030-01-01\nduration = '3 yr'";
        Case::new([PAPER, &link("Maine", 0.99, first), &link("London", 0.99, second), rest].concat())
    };
    let in_turn = plan("until = 2031-01-01", "from = 2031-01-01").json("plan");
    assert_eq!([simulated(&in_turn, 0), simulated(&in_turn, 1)].map(number), [1.0, 1.0]);
    let overlapping = plan("until = 2031-01-01", "").fails("plan", 4, &["Maine", "London"]);
    assert_eq!((simulated(&overlapping, 1), &overlapping["services"][1]["date"]), (&0.5.into(), &"2031-01-01".into()));
}

#[test]
fn a_plan_buys_for_contention_only_once_services_compete() {
    let rest = "[[orbit]]\nname = 'geo'\nlongitude = -40\n[satellite]\ncapacity = 1\n[mission]\nstart = 2030-01-01\nduration = '3 yr'\ndiscount_rate = 0.1";
    let report =
        Case::new([PAPER, &link("Maine", 0.99, ""), &link("London", 0.99, "from = 2032-01-01"), rest].concat())
            .json("plan");
    assert_eq!(dates(&report), [("2030-01-01", 1), ("2032-01-01", 1)]);
    assert_eq!([simulated(&report, 0), simulated(&report, 1)].map(number), [1.0, 1.0]);
    assert_eq!((&report["status"], number(&report["bound"])), (&"feasible".into(), 1.0));
}

/// A polar satellite serves the pole for 0.3405 of its 6.39 h. With n of them, no outage lies in the next τ with a
/// chance of about (1 - q)·exp(-τ·n·q / (6.39 h · 0.6595 · (1 - q))), where q = 0.6595^n. For half an hour that is
/// 0.861 with six, 0.902 with seven and 0.931 with eight; without a guard, six give 0.918.
#[test]
fn a_plan_is_sized_for_a_guard() {
    let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n[satellite]\ndesign_life = '1 yr'";
    let case = Case::new([PAPER, &orbit("polar", 90, ""), &link("Pole", 0.915, "guard = '30 min'"), mission].concat());
    let unsimulated = case.fails("plan --no-simulate", 0, &["only a simulation can check guard"]);
    assert_eq!(dates(&unsimulated), [("2030-01-01", 6), ("2031-01-01", 6)]);
    let report = case.json("plan --trials 2000");
    assert_eq!(dates(&report), [("2030-01-01", 8), ("2031-01-01", 8)]);
    assert_eq!((&report["tightening"]["satellites_added"], number(&report["bound"])), (&4.into(), 12.0));
    assert_eq!(report["services"][0]["verdict"], "met");
}
