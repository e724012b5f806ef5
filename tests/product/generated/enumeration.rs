//! The optimum of a generated problem, by trying every design that its limits allow.

use itertools::Itertools;
use orbitmix::{Design, Problem, Report, Verdict};
use serde_json::Value;

use super::problem::{Entry, Generated};
use crate::support::*;

/// Each group that is bought, by name and satellites.
pub type Mix = Vec<(String, u32)>;

fn mixes_of(entry: &Entry) -> Vec<Mix> {
    let smallest = entry.options.iter().map(|option| option.1).min().unwrap();
    let of_length = |groups: u32| entry.options.iter().cloned().combinations_with_replacement(groups as usize);
    let is_allowed = |mix: &Mix| mix.iter().map(|group| group.1).sum::<u32>() <= entry.max;
    (0..=entry.max / smallest).flat_map(of_length).filter(is_allowed).collect()
}

pub fn every_mix(generated: &Generated) -> Vec<Mix> {
    generated.entries.iter().map(mixes_of).multi_cartesian_product().map(|parts| parts.concat()).collect()
}

pub fn evaluated(problem: &Problem, mix: &[(String, u32)]) -> Report {
    orbitmix::evaluate(problem, &Design::from_mix(mix.to_vec())).unwrap()
}

/// Whether the predictions meet every requirement that the optimiser sizes for without simulating.
fn holds(report: &Report) -> bool {
    report.services.iter().all(|each| each.predicted.availability >= each.required && each.verdict != Verdict::Missed)
}

/// No design that holds may cost less than the bound, and the design that was found must hold.
pub fn assert_matches(generated: &Generated, problem: &Problem, found: &Value) {
    let options = generated.entries.iter().flat_map(|entry| &entry.options);
    let costs: std::collections::HashMap<_, _> =
        options.map(|option| (option, evaluated(problem, std::slice::from_ref(option)).cost.unwrap())).collect();
    let cost = |mix: &Mix| mix.iter().map(|option| costs[option]).sum::<f64>();
    let bound = if found["status"] == "infeasible" { f64::INFINITY } else { number(&found["bound"]) };
    for mix in every_mix(generated).iter().filter(|mix| cost(mix) < bound - 1e-9) {
        assert!(!holds(&evaluated(problem, mix)), "{mix:?} holds at {}, below the bound of {bound}", cost(mix));
    }
    if found["status"] == "optimal" {
        assert_near(&found["cost"], bound, 1e-9);
    }
    for service in list(&found["services"]) {
        let availability = number(&service["predicted"]["availability"]);
        assert!(availability >= number(&service["required"]) && service["verdict"] != "missed", "{service}");
    }
}
