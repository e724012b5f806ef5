//! The laws that every answer obeys.

use itertools::Itertools;
use orbitmix::Design;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::enumeration::{self, Mix, is_in_scope};
use super::problem::{Generated, has_any, is_predicted_too_well};
use super::trial::{Answer, Trial, price, spare_availability};
use crate::support::*;

/// Thousands of figures are compared, so each may lie two 99% half-widths off, which is over 5σ.
const HALF_WIDTHS: f64 = 2.0;

/// The estimates are stated to be good to about these: for groups, and with the Sun or a delivery.
const ESTIMATE_ERROR: f64 = 1e-4;
const ROUGH_ESTIMATE_ERROR: f64 = 1e-3;

/// Of the largest designs below a bound, so many are evaluated.
const MOST_EVALUATED: usize = 60;

const PRICE_ROUNDING: f64 = 1e-6;

/// A search and its answer, which the laws are asked about.
pub struct Subject<'a> {
    pub trial: &'a Trial,
    pub command: &'a str,
    pub answer: Answer,
}

/// One bound must not lie above the other search's design, where that is in its scope.
#[track_caller]
fn assert_bound_holds(bounding: &Answer, other: &Answer) {
    let is_beaten = other.price().is_some_and(|price| price < bounding.bound() - PRICE_ROUNDING);
    assert!(
        !is_beaten || !is_in_scope(&other.mix(), bounding.scope()),
        "{}\nis beaten by\n{}",
        bounding.summary(),
        other.summary()
    );
}

/// The same problem with less on offer, or with more asked of it.
fn made_harder(generated: &Generated, rng: &mut ChaCha8Rng) -> Generated {
    let mut harder = generated.clone();
    let last_entry = generated.tables("orbit").last().unwrap();
    let may_drop_entry =
        generated.tables("orbit").len() > 1 && !has_any(last_entry, &["min", "count", "flying"]);
    match rng.random_range(0..6) {
        0 | 1 if may_drop_entry => drop(harder.keys["orbit"].as_array_mut().unwrap().pop()),
        0..3 if generated.tables("vehicle").len() > 1 => {
            drop(harder.keys["vehicle"].as_array_mut().unwrap().pop())
        }
        1 | 3 if last_entry["altitude"]["step"].is_string() => {
            harder.tables_mut("orbit").last().unwrap()["altitude"] =
                last_entry["altitude"]["from"].clone();
        }
        4 if !generated.may_suffer_from_more() => {
            harder.keys["min_elevation"] = json!(number(&generated.keys["min_elevation"]) + 2.0)
        }
        _ => {
            let asked =
                harder.tables_mut("service").filter_map(|service| service.get_mut("availability"));
            for availability in asked.filter(|availability| availability.is_number()) {
                *availability = json!(1.0 - 0.9 * (1.0 - number(availability)));
            }
        }
    }
    harder
}

impl Subject<'_> {
    /// Whether a design of another problem misses here by no more than estimates may differ.
    fn is_on_a_knife_edge(&self, other: &Answer) -> bool {
        let report = other.design.as_ref().and_then(|design| self.trial.verdicts(design).ok());
        report.is_some_and(|report| {
            (-2.0 * ROUGH_ESTIMATE_ERROR..0.0).contains(&spare_availability(&report))
        })
    }

    /// Offering more, or asking for less, never raises an optimum or makes a problem infeasible.
    pub fn assert_less_on_offer_is_no_better(&self, rng: &mut ChaCha8Rng) {
        let trial = Trial::new(made_harder(&self.trial.generated, rng));
        let harder = trial.search(self.command);
        if !self.is_on_a_knife_edge(&harder) {
            assert_bound_holds(&self.answer, &harder);
        }
    }

    /// No bound is above the price of a design in its scope that `evaluate` accepts. A search that
    /// had the time and found nothing must not have missed such a design either.
    pub fn assert_no_design_beats_the_bound(&self, mixes: &[(Mix, f64)], rng: &mut ChaCha8Rng) {
        let Self { trial, command, answer } = self;
        let has_given_up = answer.design.is_none() && !answer.is_cut_by_clock();
        let bound = if has_given_up { f64::INFINITY } else { answer.bound() - PRICE_ROUNDING };
        let is_plan = *command == "plan";
        // A plan may pay less than the cost, by launching a year later.
        let least_share = if is_plan { 0.95 } else { 1.0 };
        let cheaper = mixes
            .iter()
            .filter(|(mix, cost)| cost * least_share < bound && is_in_scope(mix, answer.scope()));
        let cheaper = cheaper.map(|(mix, _)| mix).collect_vec();
        // A smaller design may keep to limits that a larger one breaks.
        let tried = if is_plan
            || has_any(&trial.generated.keys, &["limits"])
            || trial.generated.may_suffer_from_more()
        {
            cheaper.clone()
        } else {
            enumeration::largest(&cheaper)
        };
        for &mix in tried.sample(rng, if is_plan { MOST_EVALUATED / 4 } else { MOST_EVALUATED }) {
            let mut design = Design::from_mix(mix.clone());
            if is_plan {
                std::fs::write(
                    trial.case.path("plan.json"),
                    enumeration::as_plan(&trial.generated, mix, rng).to_string(),
                )
                .unwrap();
                design = Design::load(trial.case.path("plan.json")).unwrap();
            }
            // A search leaves out what breaks a rule of life or disposal, on the date of its launch.
            let report = match trial.verdicts(&design) {
                Ok(report) if report["notes"].to_string().contains("stays up for") => continue,
                Err(error) if error.to_string().contains("must stay up") => continue,
                report => report.unwrap(),
            };
            let beats = spare_availability(&report) >= 0.0 && price(&report).unwrap() < bound;
            assert!(
                !beats,
                "{command}: {design:?} holds at {:?}, against {}",
                price(&report),
                answer.summary()
            );
        }
        if answer.report["status"] == "optimal" {
            assert_near(&answer.report["bound"], answer.price().unwrap(), PRICE_ROUNDING);
        }
    }

    /// A search that is given this one's design to beat uses it, and ends with none that is worse.
    pub fn assert_its_design_is_a_start(&self) {
        let Some(design) = &self.answer.design else { return };
        design.save(self.trial.case.path("start.toml")).unwrap();
        let again = self.trial.search(&format!("{} --start start.toml --gap 1", self.command));
        assert!(!again.summary().contains("did not use it"), "{}", again.summary());
        assert!(again.price().unwrap() <= self.answer.price().unwrap() + PRICE_ROUNDING);
    }

    /// With pruning, screens and caches off, the optimum is the same.
    pub fn assert_shortcuts_change_nothing(&self) {
        let plain =
            self.trial.search_with(self.command, &[("ORBITMIX_TEST_WITHOUT_SHORTCUTS", "1")]);
        assert_bound_holds(&self.answer, &plain);
        assert_bound_holds(&plain, &self.answer);
    }

    /// A design is judged the same after saving, by a fresh estimator, and by simulation.
    pub fn assert_design_is_judged_alike(&self) {
        let Self { trial, answer: Answer { report: found, design: Some(design) }, .. } = self
        else {
            return;
        };
        let saved = trial.evaluate(design).unwrap();
        assert!(
            spare_availability(&saved) >= 0.0,
            "{}\n{}",
            self.answer.summary(),
            saved["services"]
        );
        for key in ["satellites", "cost", "discounted_cost", "mix", "placements"] {
            assert_eq!(found[key], saved[key], "{}: {key}", self.command);
        }
        // The time limit may have come before some figures.
        if !list(&found["notes"])
            .iter()
            .any(|note| note.as_str().unwrap().contains("the time limit"))
        {
            assert_eq!(found["steps"], saved["steps"]);
            for (found, saved) in list(&found["services"]).iter().zip_eq(list(&saved["services"])) {
                assert_eq!(
                    [&found["predicted"], &found["verdict"]],
                    [&saved["predicted"], &saved["verdict"]]
                );
            }
        }
        assert_flies_as_predicted(trial, design);
    }

    /// Mirroring north and south, or shifting every longitude, changes nothing where the Sun and
    /// the clock play no part.
    pub fn assert_the_earth_is_symmetric(&self, rng: &mut ChaCha8Rng) {
        if self.trial.generated.keeps_time() {
            return;
        }
        let is_mirrored = rng.random_bool(0.5);
        // A design names its slots by their longitudes, so it cannot be moved east.
        let has_slots =
            self.trial.generated.tables("orbit").iter().any(|entry| has_any(entry, &["longitude"]));
        let trial = Trial::new(self.trial.generated.moved(
            is_mirrored,
            if is_mirrored && has_slots { 0 } else { rng.random_range(1..360) },
        ));
        let moved =
            Subject { answer: trial.search(self.command), trial: &trial, command: self.command };
        for (own, other) in [(self, &moved), (&moved, self)] {
            if !own.is_on_a_knife_edge(&other.answer) {
                assert_bound_holds(&own.answer, &other.answer);
            }
        }
        let Some(there) =
            self.answer.design.as_ref().and_then(|design| trial.verdicts(design).ok())
        else {
            return;
        };
        for (here, there) in
            list(&self.answer.report["services"]).iter().zip(list(&there["services"]))
        {
            let [here, there] = [here, there].map(|service| &service["predicted"]);
            let errors: f64 =
                [here, there].iter().filter_map(|each| each["sampling_error"].as_f64()).sum();
            if let Some(availability) = here["availability"].as_f64() {
                assert_near(
                    &there["availability"],
                    availability,
                    2.0 * ROUGH_ESTIMATE_ERROR + errors,
                );
            }
        }
    }

    /// With time to spare, a slower machine gives the same answer. Otherwise `stopped` says that
    /// the clock cut it.
    pub fn assert_one_thread_gives_the_same(&self) {
        if self.answer.is_cut_by_clock() {
            return;
        }
        let slower = self.trial.search_with(self.command, &[("RAYON_NUM_THREADS", "1")]);
        if !slower.is_cut_by_clock() {
            for key in ["status", "stopped", "bound", "scope", "mix", "placements", "launches"] {
                assert_eq!(self.answer.report[key], slower.report[key], "{}: {key}", self.command);
            }
        }
    }
}

/// The prediction leaves out contention and guard times, which can only lower a service, and
/// relays, which raise it.
pub fn assert_flies_as_predicted(trial: &Trial, design: &Design) {
    let generated = &trial.generated;
    design.save(trial.case.path("flown.toml")).unwrap();
    // The default window is up to a mission long, so fewer of them fly as far.
    let trials = if has_any(&generated.keys["simulation"], &["duration"]) { 300 } else { 30 };
    let report = trial.case.json(&format!("simulate --design flown.toml --trials {trials}"));
    for own in list(&report["services"]) {
        let (service, simulated, region) =
            (generated.service(&own["name"]), &own["simulated"], &own["region"]);
        let [low, high] = [0, 1].map(|end| number(&simulated["availability_ci"][end]));
        let mean = number(&simulated["availability"]);
        let sampling_error = own["predicted"]["sampling_error"].as_f64().unwrap_or(0.0);
        let tolerance =
            HALF_WIDTHS * ((high - mean).max(mean - low) + sampling_error) + ESTIMATE_ERROR;
        let excess = mean - number(&own["predicted"]["availability"]);
        let is_flown_elsewhere = ["lat", "lon"].iter().any(|axis| {
            region[format!("worst_{axis}_deg")] != region[format!("simulated_{axis}_deg")]
        });
        let may_fly_worse =
            is_predicted_too_well(service) || has_any(&generated.keys["satellite"], &["capacity"]);
        assert!(
            excess <= tolerance || has_any(service, &["relays"]) || is_flown_elsewhere,
            "{design:?}\n{own}"
        );
        assert!(excess >= -tolerance || may_fly_worse, "{design:?}\n{own}");
        assert_waits_agree(own, mean);
        if let Some(bytes) = own["predicted"]["bytes_per_day"].as_f64().filter(|_| region.is_null())
        {
            // Shannon's limit is predicted in steps, which is good to a percent or two.
            let tolerance = 6.0 * number(&simulated["bytes_per_day_error"]) + 0.02 * bytes + 1e8;
            assert_near(&simulated["bytes_per_day"], bytes, tolerance);
        }
        let is_alone =
            !has_any(service, &["relays"]) && !has_any(&generated.keys["satellite"], &["capacity"]);
        if is_alone && (region.is_null() || region["across"] == "mean") {
            list(&own["length_limits"]).iter().for_each(|limit| assert_length_agrees(limit, own));
        }
    }
}

/// Where outages are so rare that the trials hardly see any, their lengths say nothing.
fn assert_length_agrees(limit: &Value, service: &Value) {
    const FEW_OUTAGES: f64 = 300.0;
    const LENGTH_ERROR: f64 = 0.01;
    let figures = ["predicted_s", "simulated_s"].map(|key| limit[key].as_f64());
    let ([Some(predicted_s), Some(simulated_s)], Some(high_s)) =
        (figures, limit["simulated_ci_s"][1].as_f64())
    else {
        return;
    };
    let error_s = high_s - simulated_s + limit["sampling_error_s"].as_f64().unwrap_or(0.0);
    assert!(
        (predicted_s - simulated_s).abs() <= HALF_WIDTHS * error_s + LENGTH_ERROR * predicted_s
            || number(&service["simulated"]["outages"]) < FEW_OUTAGES,
        "{service}"
    );
}

/// The wait and the availability come from the same trials, so they must tell the same story.
fn assert_waits_agree(service: &Value, availability: f64) {
    let p95_s = service["simulated"]["wait"]["p95_s"]
        .as_f64()
        .filter(|_| (availability - 0.95).abs() > 1e-3);
    if let Some(p95_s) = p95_s {
        assert_eq!(p95_s <= number(&service["max_wait_s"]), availability >= 0.95, "{service}");
    }
}
