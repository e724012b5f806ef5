//! Plans.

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
    let services = link("Maine-London", 0.98, "from = 2031-01-01")
        + &link("Miami-Rio", 0.98, "from = 2033-01-01");
    programme(
        &services,
        "mean_life = '8 yr'",
        &format!("duration = '6 yr'\n{mission}"),
        "launches_per_year = 4",
    )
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
        list(&report["years"])
            .iter()
            .all(|year| number(&year["cost"]) <= 40.0 && number(&year["launches"]) <= 4.0)
    );
    for step in list(&report["steps"]) {
        assert_near(
            &step["simulated_satellites"]["mean"],
            number(&step["expected_satellites"]),
            0.5,
        );
        for service in list(&step["services"]) {
            assert!(
                service["required"]
                    .as_f64()
                    .is_none_or(|required| number(&service["predicted"]) >= required)
            );
            assert_near(&service["simulated"]["mean"], number(&service["predicted"]), 0.015);
        }
    }
    let saved = case.json("simulate --trials 600 --design plan.toml");
    assert_eq!((dates(&saved), &saved["steps"]), (dates(&report), &report["steps"]));
}

/// Nine polar satellites give Maine-London 1 - (1 - 0.2301)^9 = 0.905, and eighteen 0.991.
fn two_launches(service_keys: &str, second_date: &str, limit: &str) -> Case {
    let group =
        |date: &str| format!("[[group]]\norbit = 'polar'\nsatellites = 9\ndate = '{date}'\n");
    Case::new(
        atlantic(0.99, service_keys) + "[mission]\nstart = 2030-01-01\nduration = '4 yr'\n" + limit,
    )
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
    let report = in_time.fails(
        "evaluate --design plan.toml --check",
        0,
        &["2032-01-01", "budget_per_year is 8"],
    );
    assert_near(predicted(&report, 0), 0.991, 1e-3);
    two_launches("", "2034-01-01", "").fails(
        "evaluate --design plan.toml",
        2,
        &["after the mission ends"],
    );
}

#[test]
fn a_start_inside_a_step_is_pointed_out() {
    two_launches("from = 2031-01-02", "", "").fails(
        "plan --no-simulate",
        0,
        &["Maine-London from 2032-01-01"],
    );
}

/// Two satellites at random in a polar plane give the pole 1 - (1 - 0.3405)^2 = 0.565, and four
/// 0.811.
#[test]
fn a_fixed_plane_serves_only_the_steps_after_its_launch() {
    for launched in ["2031-01-01", "2030-06-01"] {
        let planes = fixed_plane("a", 90, "satellites = 2")
            + &fixed_plane("b", 90, &format!("satellites = 2\nlaunched = {launched}"));
        let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n";
        let problem =
            [PAPER, &orbit("polar", 90, ""), &planes, &link("Pole", 0.8, ""), mission].concat();
        assert_eq!(dates(&Case::new(problem).json("plan --no-simulate")), [("2030-01-01", 2)]);
    }
}

#[test]
fn planes_that_drift_apart_are_not_called_met_for_the_whole_mission() {
    for (inclination_deg, verdict) in [(90, "met"), (60, "consistent")] {
        let planes = fixed_plane("a", 90, "phases = [0, 120, 240]")
            + &fixed_plane("b", inclination_deg, "phases = [60, 180, 300]");
        let mission = "[mission]\nstart = 2030-01-01\nduration = '2 yr'\n";
        let case = Case::new(
            [PAPER, &orbit("polar", 90, ""), &planes, &link("Pole", 0.8, ""), mission].concat(),
        );
        for command in ["plan", "plan --no-simulate", "optimize", "evaluate", "simulate"] {
            assert_eq!(
                case.fails(command, 0, &["lie as they do"])["services"][0]["verdict"],
                verdict,
                "{command}"
            );
        }
    }
}

/// Eighteen polar satellites give 0.99, and nine 0.9.
#[test]
fn satellites_are_replaced_as_they_retire_and_bought_as_late_as_can_be() {
    let services = link("Maine-London", 0.9, "name = 'early'\nuntil = 2033-01-01")
        + &link("Maine-London", 0.99, "name = 'late'\nfrom = 2033-01-01");
    let flying = orbit("polar", 90, "flying = [{ satellites = 9, age = '3 yr' }]");
    let rest = "[satellite]\ndesign_life = '5 yr'\n[mission]\nstart = 2030-01-01\nduration = '8 yr'\ndiscount_rate = '10%'";
    let report = Case::new([PAPER, &flying, &services, rest].concat()).json("plan --no-simulate");
    assert_eq!(dates(&report), [("2032-01-01", 9), ("2033-01-01", 9), ("2037-01-01", 9)]);
    assert_near(
        &report["discounted_cost"],
        [2, 3, 7].map(|years| 9.0 / 1.1f64.powi(years)).iter().sum(),
        0.01,
    );
}

#[test]
fn a_date_that_cannot_be_met_names_the_limit_and_the_earliest_that_can() {
    // Twenty-seven are needed, and eight can go up each year.
    let problem =
        atlantic(0.999, "[mission]\nstart = 2030-01-01\nduration = '6 yr'\nbudget_per_year = 8");
    let report = Case::new(problem).fails("plan", 3, &["budget_per_year = 8", "2033-01-01"]);
    assert_eq!(report["conflicts"][0]["earliest_date"], "2033-01-01");
    programme(
        &link("Maine-London", 0.999, ""),
        "mean_life = '8 yr'",
        "duration = '4 yr'",
        "launches_per_year = 2",
    )
    .fails("plan", 3, &["launches_per_year"]);
}

#[test]
fn steps_follow_the_calendar() {
    let report = Case::new(atlantic(
        0.9,
        "[mission]\nstart = 2031-10-31\nduration = '7 month'\nstep = '2 month'",
    ))
    .json("plan --no-simulate");
    let ends: Vec<&str> =
        list(&report["steps"]).iter().map(|step| step["end"].as_str().unwrap()).collect();
    assert_eq!(ends, ["2031-12-31", "2032-02-29", "2032-04-30", "2032-05-31"]);
    Case::new(atlantic(0.9, "from = 2040-01-01\n[mission]\nstart = 2030-01-01\nduration = '2 yr'"))
        .fails("plan", 2, &["due in no step"]);
    Case::new(atlantic(0.9, "")).fails("plan", 2, &["[mission]"]);
}

#[test]
fn contention_is_judged_in_every_step_and_only_among_services_that_are_due() {
    let plan = |first: &str, second: &str| {
        let rest = "[[orbit]]\nname = 'geo'\nlongitude = -40\nmax = 1\n[satellite]\ncapacity = 1\n[mission]\nstart = 2030-01-01\nduration = '3 yr'";
        Case::new(
            [PAPER, &link("Maine", 0.99, first), &link("London", 0.99, second), rest].concat(),
        )
    };
    let in_turn = plan("until = 2031-01-01", "from = 2031-01-01").json("plan");
    assert_eq!([simulated(&in_turn, 0), simulated(&in_turn, 1)].map(number), [1.0, 1.0]);
    let overlapping = plan("until = 2031-01-01", "").fails("plan", 4, &["Maine", "London"]);
    assert_eq!(
        (simulated(&overlapping, 1), &overlapping["services"][1]["date"]),
        (&0.5.into(), &"2031-01-01".into())
    );
}

#[test]
fn a_service_that_ends_is_not_met_by_waiting_until_it_has() {
    // Eight satellites a year: 99% takes 18, 99.9% takes 27 and 99.999% takes 45.
    let case = |until: &str| {
        let early = link("Maine-London", 0.99, &format!("name = 'early'\nuntil = {until}"));
        let mission = "from = 2033-01-01\n[mission]\nstart = 2030-01-01\nduration = '8 yr'\nbudget_per_year = 8\n";
        Case::new(atlantic(0.99999, mission) + &early)
    };
    assert!(
        case("2032-01-01").fails("plan", 3, &["No later start"])["conflicts"][0]["earliest_date"]
            .is_null()
    );
    case("2033-01-01").fails("plan", 3, &["can be met is 2035-01-01", "end sooner (early)"]);
}

#[test]
fn a_life_in_months_lasts_as_many_on_the_calendar() {
    for start in ["2030-01-01", "2030-07-01", "2031-03-01"] {
        let rest = format!(
            "[satellite]\ndesign_life = '18 month'\n[mission]\nstart = {start}\nduration = '18 month'\nstep = '6 month'"
        );
        assert_eq!(Case::new(atlantic(0.9, &rest)).json("plan --no-simulate")["satellites"], 9);
    }
}

/// The high satellites serve more of the time than the low ones that follow them, but their gaps
/// are longer.
#[test]
fn a_mean_outage_is_held_in_every_step_and_not_just_the_least_available() {
    let orbits = "[[orbit]]\nname = 'slow'\naltitude = '25000 km'\ninclination = 90\n[[orbit]]\nname = 'fast'\naltitude = '1500 km'\ninclination = 90\n";
    let rest =
        "[satellite]\ndesign_life = '1 yr'\n[mission]\nstart = 2030-01-01\nduration = '2 yr'";
    let group = |orbit: &str, year: u32| {
        format!("[[group]]\norbit = '{orbit}'\nsatellites = 6\ndate = '{year}-01-01'\n")
    };
    let case = Case::new(
        [PAPER, orbits, &link("Maine", 0.1, "max_mean_outage = '40 min'"), rest].concat(),
    )
    .with("plan.toml", ["format = 1\n", &group("slow", 2030), &group("fast", 2031)].concat());
    let report = case.json("evaluate --design plan.toml");
    let by_step = [0, 1].map(|step| number(&report["steps"][step]["services"][0]["predicted"]));
    assert!(by_step[0] > by_step[1]);
    assert_eq!(
        (&report["services"][0]["missed"][0], &report["services"][0]["date"]),
        (&"max_mean_outage".into(), &"2031-01-01".into())
    );
}

#[test]
fn a_plan_that_does_not_exist_is_an_empty_manifest() {
    let case = Case::new(atlantic(
        0.999,
        "[mission]\nstart = 2030-01-01\nduration = '2 yr'\nbudget_per_year = 8",
    ));
    assert_eq!(
        case.run("plan --format csv").stdout.trim_end(),
        "date,vehicle,orbit,satellites,cost"
    );
}

/// High satellites that retire make the first step the more available, but low ones shorten outages
/// as they are added.
#[test]
fn the_best_reach_of_a_plan_gives_the_mean_outage_of_its_worst_step() {
    let high = "[[orbit]]\nname = 'high'\naltitude = '20000 km'\ninclination = 55\nmax = 0\nflying = [{ satellites = 3, age = '3.5 yr' }]\n";
    let low = "[[orbit]]\nname = 'low'\naltitude = '1000 km'\ninclination = 50\n";
    let rest = "[satellite]\ndesign_life = '5 yr'\n[mission]\nstart = 2030-01-01\nduration = '2 yr'\nbudget_per_year = 8";
    let group =
        |year: u32| format!("[[group]]\norbit = 'low'\nsatellites = 8\ndate = '{year}-01-01'\n");
    let case = Case::new(
        [PAPER, high, low, &link("Maine", 0.3, "max_mean_outage = '15 min'"), rest].concat(),
    )
    .with("all.toml", ["format = 1\n", &group(2030), &group(2031)].concat());
    let with_every_launch_s = number(
        &case.json("evaluate --design all.toml")["services"][0]["predicted"]["mean_outage_s"],
    );
    assert!(with_every_launch_s > 900.0);
    assert_near(
        &case.fails("plan", 3, &[])["conflicts"][0]["services"][0]["best_mean_outage_s"],
        with_every_launch_s,
        2.0,
    );
}
