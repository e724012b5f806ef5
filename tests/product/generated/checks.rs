//! What must be true of any problem.

use itertools::Itertools;
use orbitmix::Problem;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::Value;

use super::enumeration::{self, Mix};
use super::problem::Generated;
use crate::support::*;

/// Thousands of figures are compared, so each may lie two 99% half-widths off, which is over 5σ.
const HALF_WIDTHS: f64 = 2.0;
/// The estimates for groups are stated to be good to about this.
const ESTIMATE_ERROR: f64 = 1e-4;

/// Shows the problem beside the message of a check that fails.
struct ShownOnPanic(String);

impl Drop for ShownOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

pub fn check(seed: u64) {
    let generated = Generated::new(seed);
    let mixes = enumeration::every_mix(&generated);
    let reference = mixes[mixes.len() / 2..].choose(&mut rng(seed)).unwrap();
    let required = requirements_near(&generated, reference, seed);
    let case = generated.case(&required);
    let _shown = ShownOnPanic(case.read("problem.toml"));
    let problem = Problem::load(case.path("problem.toml")).unwrap();
    enumeration::evaluated(&problem, reference).design().unwrap().save(case.path("reference.toml")).unwrap();

    assert_agrees(&generated, &case.json("simulate --design reference.toml --trials 300"));
    let found = search(&case, "optimize");
    enumeration::assert_matches(&generated, &problem, &found);
    if generated.has_dates && search(&case, "plan")["satellites"].is_number() {
        assert_agrees(&generated, &case.json("simulate --design found.toml --trials 300"));
    }
    assert_no_panic(&case, seed);
    if seed % 5 == 2 {
        assert_placed_design_holds(&generated.with_placed(seed), &required);
    }
    if seed.is_multiple_of(4) {
        assert_alternative_holds(&generated, &case);
    }
}

/// Availabilities about those of a design, so that most problems can be met and some cannot.
fn requirements_near(generated: &Generated, reference: &Mix, seed: u64) -> Vec<f64> {
    let (case, mut rng) = (generated.case(&vec![0.5; generated.services.len()]), rng(seed));
    let _shown = ShownOnPanic(case.read("problem.toml"));
    let report = enumeration::evaluated(&Problem::load(case.path("problem.toml")).unwrap(), reference);
    let required = generated.services.iter().zip(&report.services).map(|(service, reached)| {
        let outage = 1.0 - reached.predicted.availability;
        if outage < 0.01 && service.may_be_continuous {
            return 1.0;
        }
        ((1e4 * (1.0 - outage.powf(rng.random_range(0.6..1.05)))).floor() / 1e4).clamp(1e-4, 0.9999)
    });
    required.collect()
}

/// Runs `optimize` or `plan`, and holds the design that it saves to the figures that it gave.
fn search(case: &Case, command: &str) -> Value {
    let run = case.run(&format!("{command} --no-simulate --save found.toml --format json"));
    assert!([0, 3].contains(&run.exit), "{command}: {}", run.stderr);
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    if run.exit == 0 {
        let saved = case.json("evaluate --design found.toml");
        for key in ["satellites", "cost", "mix", "steps"] {
            assert_eq!(found[key], saved[key], "{command}: {key}");
        }
        for (found, saved) in list(&found["services"]).iter().zip_eq(list(&saved["services"])) {
            assert_eq!([&found["predicted"], &found["verdict"]], [&saved["predicted"], &saved["verdict"]]);
        }
    }
    found
}

/// The prediction leaves out contention and guard times, which can only lower a service, and relays, which raise it.
fn assert_agrees(generated: &Generated, report: &Value) {
    for (service, own) in generated.services.iter().zip_eq(list(&report["services"])) {
        let (simulated, region) = (&own["simulated"], &own["region"]);
        let [low, high] = [0, 1].map(|end| number(&simulated["availability_ci"][end]));
        let mean = number(&simulated["availability"]);
        let tolerance = HALF_WIDTHS
            * ((high - mean).max(mean - low) + own["predicted"]["sampling_error"].as_f64().unwrap_or(0.0))
            + ESTIMATE_ERROR;
        let excess = mean - number(&own["predicted"]["availability"]);
        let is_flown_elsewhere = ["lat", "lon"]
            .iter()
            .any(|axis| region[format!("worst_{axis}_deg")] != region[format!("simulated_{axis}_deg")]);
        assert!(excess <= tolerance || service.has_relays || is_flown_elsewhere, "{own}");
        assert!(excess >= -tolerance || service.may_fly_worse || generated.has_capacity, "{own}");
        // The wait and the availability come from the same trials, so they must tell the same story.
        if let Some(p95_s) = simulated["wait"]["p95_s"].as_f64().filter(|_| (mean - 0.95).abs() > 1e-3) {
            assert_eq!(p95_s <= number(&own["max_wait_s"]), mean >= 0.95, "{own}");
        }
    }
}

/// A phased alternative must be cheaper, and meet the predictions' requirements once its entry searches shells.
fn assert_alternative_holds(generated: &Generated, case: &Case) {
    let report: Value = serde_json::from_str(&case.run("optimize --trials 10 --format json").stdout).unwrap();
    let phased = &report["phased_alternative"];
    let Some(name) = phased["mix"][0]["orbit"].as_str() else { return };
    assert!(number(&phased["cost"]) < number(&report["cost"]), "{phased}");
    let required = list(&report["services"]).iter().map(|service| number(&service["required"])).collect_vec();
    let advised = generated.with_walker_search(name.split('@').next().unwrap()).case(&required);
    let given = advised.json(&format!("evaluate --mix {name}={}", phased["satellites"]));
    assert_eq!(given["cost"], phased["cost"]);
    assert!(list(&given["services"]).iter().all(|service| service["verdict"] != "missed"), "{given}");
}

/// A placed design must meet the predictions' requirements, keep to its bound, fly as predicted, and be the same once saved.
fn assert_placed_design_holds(generated: &Generated, required: &[f64]) {
    let case = generated.case(required);
    let _shown = ShownOnPanic(case.read("problem.toml"));
    let run = case.run("optimize --no-simulate --time-limit 4s --save found.toml --format json");
    assert!([0, 1, 3].contains(&run.exit), "{}", run.stderr);
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    if run.exit == 0 {
        let saved = case.json("simulate --design found.toml --trials 300");
        assert!(
            number(&found["bound"]) <= number(&found["cost"]) + 1e-9
                && found["cost"] == saved["cost"]
                && found["placements"] == saved["placements"]
        );
        assert!(
            list(&saved["services"])
                .iter()
                .zip(required)
                .all(|(own, required)| number(&own["predicted"]["availability"]) >= *required)
        );
        assert_agrees(generated, &saved);
    }
}

/// Each problem takes its turn with two of the other commands. They may refuse it, but must not fail.
fn assert_no_panic(case: &Case, seed: u64) {
    let lines = [
        "optimize --trials 10 --time-limit 5",
        "optimize --no-simulate --explain",
        "optimize --budget 4 --trials 10 --time-limit 5",
        "plan --trials 10 --time-limit 5",
        "simulate --design reference.toml --trials 3 --calendar --all",
        "evaluate --design reference.toml --format csv",
        "evaluate --design reference.toml --html page.html",
        "visibility",
        "passes --design reference.toml",
        "compare",
        "sweep --vary elevation --values 0,20",
        "sweep --vary altitude --values 9000km,15000km",
        "drift --design reference.toml --trials 1 --inclination 50",
        "export --design reference.toml --to tle",
        "export --design reference.toml --to czml",
        "export --design reference.toml --to outages",
        "export --to lp",
    ];
    for line in lines.sample(&mut rng(seed), 2) {
        let run = case.run(line);
        assert!([0, 2, 3, 4].contains(&run.exit), "{line}: {}", run.stderr);
    }
}
