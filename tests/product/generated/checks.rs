//! One seed's problem, held to the laws and to every command.

use std::time::{Duration, Instant};

use orbitmix::Design;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::laws::{Subject, assert_flies_as_predicted};
use super::problem::{Generated, has_proof_at_random};
use super::trial::{Trial, spare_availability};
use super::{draw, enumeration};
use crate::support::*;

/// A command ends within two seconds of its time limit. Other seeds run beside it, so it gets twice
/// that.
const TIME_LIMIT: Duration = Duration::from_secs(2);
const OVERRUN: Duration = Duration::from_secs(4);

pub fn check(seed: u64) {
    let mut rng = rng(seed);
    let lax = Trial::new(draw::problem(seed).requiring(|_| 0.5));
    let mixes = enumeration::every_mix(&lax.generated, &mut rng);
    let reference = Design::from_mix(
        mixes[mixes.len() / 2..].choose(&mut rng).map_or(Vec::new(), |mix| mix.0.clone()),
    );
    let reached = lax.verdicts(&reference).unwrap();
    let trial = Trial::new(requiring_about(draw::problem(seed), &reached, &mut rng));
    assert_flies_as_predicted(&trial, &reference);

    for command in trial.commands() {
        let subject = Subject { trial: &trial, command, answer: trial.search(command) };
        subject.assert_no_design_beats_the_bound(&mixes, &mut rng);
        subject.assert_design_is_judged_alike();
        if seed.is_multiple_of(5) {
            subject.assert_its_design_is_a_start();
        }
        // Each of the other laws takes a search of its own, so the seeds take turns with them.
        if seed.is_multiple_of(2) {
            subject.assert_less_on_offer_is_no_better(&mut rng);
            subject.assert_the_earth_is_symmetric(&mut rng);
        } else {
            subject.assert_shortcuts_change_nothing();
            subject.assert_one_thread_gives_the_same();
        }
    }
    reference.save(trial.case.path("reference.toml")).unwrap();
    assert_commands_end_well(&trial.case, &mut rng);
    if seed.is_multiple_of(4) && trial.commands().contains(&"optimize") {
        assert_alternative_holds(&trial);
    }
}

/// Availabilities about those of a design, so that most problems can be met and some cannot.
fn requiring_about(generated: Generated, reached: &Value, rng: &mut ChaCha8Rng) -> Generated {
    let is_optimized = |entry: &Value| entry["phasing"] == "optimized";
    let entries = generated.tables("orbit");
    generated.requiring(|service| {
        let own =
            list(&reached["services"]).iter().find(|own| own["name"] == service["name"]).unwrap();
        let outage = 1.0 - number(&own["predicted"]["availability"]);
        if outage < 0.01 && has_proof_at_random(service) {
            return 1.0;
        }
        // No design of optimised satellites is known, so those get a need that a few of them can
        // meet.
        let outage =
            if entries.iter().all(is_optimized) { rng.random_range(0.1..0.8) } else { outage };
        ((1e4 * (1.0 - outage.powf(rng.random_range(0.6..1.05)))).floor() / 1e4).clamp(1e-4, 0.9999)
    })
}

/// A phased alternative must be cheaper, and meet the predictions' requirements once its entry
/// searches shells.
fn assert_alternative_holds(trial: &Trial) {
    let run =
        trial.case.run("optimize --trials 10 --objective cost --time-limit 10s --format json");
    let report: Value =
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
    let phased = &report["phased_alternative"];
    let Some(name) = phased["mix"][0]["orbit"].as_str() else { return };
    assert!(number(&phased["cost"]) < number(&report["cost"]), "{phased}");

    // The note advises a copy of the entry that searches shells.
    let mut advised = trial.generated.clone();
    let entry = advised
        .tables_mut("orbit")
        .find(|entry| entry["name"] == name.split('@').next().unwrap())
        .unwrap();
    let mut copy = entry.clone();
    copy.as_object_mut()
        .unwrap()
        .retain(|key, _| !["per_plane", "planes_per_group", "flying"].contains(&key.as_str()));
    copy["walker"] = json!({ "max_satellites": phased["satellites"] });
    entry["name"] = json!("flying");
    entry.as_object_mut().unwrap().retain(|key, _| key != "min" && key != "count");
    advised.keys["orbit"].as_array_mut().unwrap().push(copy);
    let advised = Trial::new(advised);
    let given = advised
        .verdicts(&Design::from_mix([(name, number(&phased["satellites"]) as u32)]))
        .unwrap();
    // A mix goes up on the cheapest launches, and the shell may need surer ones.
    assert!(number(&given["cost"]) <= number(&phased["cost"]) + 1e-9, "{phased}");
    if trial.generated.tables("vehicle").len() < 2 {
        assert!(given["cost"] == phased["cost"] && spare_availability(&given) >= 0.0, "{given}");
    }
}

/// Each problem takes its turn with two of the other commands. They may refuse it or run out of
/// time, but must not fail or run on.
fn assert_commands_end_well(case: &Case, rng: &mut ChaCha8Rng) {
    let lines = [
        "optimize --trials 10",
        "optimize --no-simulate --explain",
        "optimize --budget 4 --trials 10",
        "optimize --budget 12 --no-simulate",
        "plan --trials 10",
        "plan --budget 12 --no-simulate",
        "simulate --design reference.toml --trials 3 --calendar --all",
        "evaluate --design reference.toml --format csv",
        "evaluate --design reference.toml --html page.html",
        "visibility",
        "passes --design reference.toml",
        "compare",
        "compare --by vehicle",
        "sweep --vary satellite.cost --values 1,3",
        "export --design reference.toml --to states",
        "sweep --vary elevation --values 0,20",
        "sweep --vary altitude --values 9000km,15000km",
        "drift --design reference.toml --trials 1 --inclination 50",
        "disperse",
        "export --design reference.toml --to tle",
        "export --design reference.toml --to czml",
        "export --design reference.toml --to outages",
        "export --design reference.toml --to geojson",
        "export --to lp",
    ];
    for line in lines.sample(rng, 2) {
        let begun = Instant::now();
        let run = case.run(&format!("{line} --time-limit {}", TIME_LIMIT.as_secs()));
        assert!(begun.elapsed() < TIME_LIMIT + OVERRUN, "{line} took {:?}", begun.elapsed());
        let is_without_answer = run.exit == 1
            && ["time limit", "unsolved"].iter().any(|words| run.stderr.contains(words));
        assert!([0, 2, 3, 4].contains(&run.exit) || is_without_answer, "{line}: {}", run.stderr);
    }
}
