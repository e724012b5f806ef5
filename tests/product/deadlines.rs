//! Work that would take far longer than a test can, and that the time limit or Ctrl-C must end.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::*;

/// A Walker search that cannot end in minutes, and in which no shell is known to be large enough.
const ENDLESS_SEARCH: &str = "min_elevation = 40
orbit = [{ name = 'leo', altitude = '500 km', inclination = 88, walker = { max_satellites = 620 } }]
service = [{ region = { lat = [-90, 90] }, max_wait = '2 min', availability = 1 }]";

#[test]
fn a_revisit_of_six_hours_is_solved_and_checked_within_the_default_limit() {
    let case = Case::new(
        "min_elevation = 56.8
        orbit = [{ name = 'leo', altitude = '600 km', inclination = 42, walker = { max_satellites = 12 } }]
        service = [{ region = { lat = [32.5, 42], lon = [-124.5, -114] }, max_wait = '6 h', availability = 1 }]",
    );
    let report = case.json("optimize");
    assert!(
        report["status"] == "optimal"
            && number(&report["satellites"]) <= 6.0
            && report["services"][0]["verdict"] == "met"
    );
    assert!(number(&report["services"][0]["simulated"]["wait"]["longest_s"]) <= 6.0 * 3600.0);
}

#[test]
fn the_time_limit_ends_the_trials_too() {
    let line = "--trials 1000000 --duration 30d --time-limit 3";
    let plan = atlantic(0.9, "") + "[mission]\nstart = 2030-01-01\nduration = '3 yr'";
    for command in ["optimize", "plan"] {
        let run = Case::new(&plan).run(&format!("{command} {line} --format json"));
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        assert!(
            report["satellites"] == 9 && number(&report["simulation"]["trials"]) < 1e6,
            "{command}"
        );
        assert!(
            run.stderr.contains("the time limit (see --time-limit) ended the simulation after"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_design_whose_one_trial_outlasts_the_limit_is_given_by_prediction() {
    let low = "[[orbit]]\nname = 'o'\naltitude = '300 km'\ninclination = 60\nmin = 9000\n";
    let run = Case::new([PAPER, low, &link("Maine", 0.9, "")].concat())
        .run("optimize --duration 100yr --trials 2 --time-limit 2");
    assert!(
        run.stdout.contains("by prediction alone") && run.stderr.contains("is not simulated"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_search_without_a_design_says_which_sizes_it_has_ruled_out() {
    let report = Case::new(ENDLESS_SEARCH).fails(
        "optimize --time-limit 3",
        1,
        &["time limit of 3 s", "it ruled out all below"],
    );
    assert!(report["status"] == "unsolved" && number(&report["bound"]) >= 5.0, "{report}");
}

#[cfg(unix)]
fn interrupted(case: &Case, line: &str) -> Run {
    let child = case.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs(4));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    child.wait_with_output().unwrap().into()
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_what_is_known() {
    let run = interrupted(&Case::new(ENDLESS_SEARCH), "optimize --time-limit 1h --format json");
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(
        run.exit == 1 && report["stopped"] == "interrupted" && number(&report["bound"]) >= 5.0,
        "{report}"
    );

    let quarterly = Case::shipped("programme")
        .read("problem.toml")
        .replace("step = \"1 yr\"", "step = \"3 month\"");
    let run = interrupted(&Case::new(quarterly), "plan --time-limit 1h --format json");
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(
        run.exit == 0 && report["status"] == "feasible" && report["stopped"] == "interrupted",
        "{}",
        run.stderr
    );
    assert!(list(&report["services"]).iter().all(|service| number(&service["margin"]) >= 0.0));
}

#[test]
fn a_search_that_is_stuck_on_near_misses_still_has_a_design() {
    let shells = "[[orbit]]\nname = 'o'\naltitude = '23222 km'\ninclination = 56\nwalker.max_satellites = 24\n";
    let report = Case::new([PAPER, shells, &link("Miami", 0.98, "paths = 4")].concat())
        .json("optimize --no-simulate --time-limit 6s");
    assert!(number(predicted(&report, 0)) >= 0.98);
}

/// DOP for 4,000 low satellites at every degree of the world takes many minutes.
const ENDLESS_PREDICTION: &str = "[[service]]
region = { lat = [-90, 90], spacing = 1 }\navailability = 0.9\nmax_pdop = 2
[[orbit]]
name = 'o'\naltitude = '1000 km'\ninclination = 80\nwalker = '4000/50/1'\ncount = 4000";

/// A command ends within two seconds of its limit. Other tests run beside it, so it gets twice
/// that.
fn run_for_a_second(case: &Case, line: &str) -> Run {
    let begun = Instant::now();
    let run = case.run(&format!("{line} --time-limit 1s"));
    assert!(begun.elapsed() < Duration::from_secs(5), "{line} took {:?}", begun.elapsed());
    run
}

#[test]
fn a_prediction_that_the_limit_cuts_gives_no_figure_and_no_verdict() {
    let run = run_for_a_second(&Case::new(ENDLESS_PREDICTION), "evaluate --format json");
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(run.exit == 1 && run.stderr.contains("time limit"), "{}", run.stderr);
    assert!(report["satellites"] == 4000 && predicted(&report, 0).is_null(), "{report}");
    assert!(report["services"][0]["verdict"].is_null());
}

#[test]
fn commands_that_are_no_search_end_at_the_limit() {
    let many = "[[orbit]]\nname = 'o'\naltitude = '300 km'\ninclination = 60\ncount = 400\n";
    let long = "[mission]\nduration = '100 yr'\n[simulation]\nduration = '100 yr'";
    let case =
        Case::new([PAPER, many, &link("Maine-Tokyo", 0.9, "relays = ['Seattle']"), long].concat());
    for line in ["passes", "simulate --trials 3", "drift --trials 50", "export --to outages"] {
        let run = run_for_a_second(&case, line);
        assert!(run.stderr.contains("time limit") && run.exit <= 1, "{line}: {}", run.stderr);
    }
}

#[test]
fn a_study_that_runs_out_of_time_does_not_say_that_nothing_can_do_it() {
    let sweep = "sweep --vary elevation --from 0 --to 49.95 --step 0.05";
    let case = Case::new(ENDLESS_SEARCH.replace("'500 km'", "['500 km', '520 km']"));
    for line in ["compare", sweep] {
        let run = run_for_a_second(&case, line);
        let said = (run.stdout + &run.stderr).to_lowercase();
        assert!(said.contains("time limit") && !said.contains("can do it"), "{said}");
        assert!(!said.contains("infeasible"), "{said}");
    }
}

#[test]
fn a_sweep_of_p_ends_at_the_limit() {
    let case = Case::new(
        "stations.a = { lat = 40, lon = 0 }
        orbit = [{ name = 'o', altitude = '1200 km', inclination = 50 }]
        service = [{ stations = ['a'], region.lat = [20, 60], gso_avoidance = 18, availability = 0.9 }]",
    );
    let line = "sweep --visibility --vary elevation --from 0 --to 49.95 --step 0.05";
    let run = run_for_a_second(&case, line);
    assert!(run.stderr.contains("time limit"), "{}", run.stderr);
}

#[test]
fn listing_the_choices_of_a_large_plan_ends_at_the_limit() {
    let case = Case::new(
        "service = [{ region.lat = [25, 55], availability = 1 }]
        vehicle = [{ name = 'v', cost = 70, max_satellites = 17, launches_per_year = 12 }]
        mission = { start = 2029-01-01, duration = '6 yr', step = '1 yr' }
        [[orbit]]\nname = 'o'\naltitude = '700 km'\ninclination = [45, 50, 55]
        walker = { max_satellites = 500, max_planes = 24 }",
    );
    let report = case.fails("plan --time-limit 0.1s", 1, &["time limit"]);
    assert!(report["status"] == "unsolved" && report["stopped"] == "time_limit", "{report}");
}

#[test]
fn the_cause_of_a_conflict_with_a_limit_on_dop_is_sought_within_the_limit() {
    let case = Case::new(
        "min_elevation = 19\nstations.a = { lat = 10, lon = 0 }
        service = [{ stations = ['a'], max_gdop = 10, availability = 1e-4 }]
        [[orbit]]\nname = 'o'\naltitude = ['869 km', '1738 km']\ninclination = 70
        per_plane = 3\nplanes_per_group = 2\nphasing = 'even'\nmax = 12",
    );
    assert_eq!(run_for_a_second(&case, "optimize --budget 4").exit, 3);
}
