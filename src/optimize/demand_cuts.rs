//! Linear inequalities for demands that share satellites.
//!
//! For any set S of places, a flow is at most the demand outside S, plus the throughput of each
//! satellite that serves some place of S (the max-flow min-cut theorem). So a service that may lack
//! a share a of its demand D needs D(S) − a·D from those satellites, in the mean. The sets come
//! from the minimum cuts of a flow in which every satellite is spread over all the positions that
//! it may have.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::context::Context;
use super::requirements::Requirements;
use super::tuning::Work;
use crate::estimate::Presence;
use crate::flow::{Flow, Reach};
use crate::orbit::Placement;
use crate::problem::{DemandMap, Problem};
use crate::time::DAY_S;

/// The positions are only a sample, so satellites may serve a set this many times as often as the
/// sample shows.
const SAMPLING_RATIO: f64 = 1.02;
/// A cut is kept if a design misses it by this share of the whole demand.
const CLEAR_CUT: f64 = 1e-3;
/// Where there are at most this many services, each also gets cuts of its own places alone.
const MOST_ALONE: usize = 8;
/// The work that is counted for sampling the positions of one candidate.
const PRESENCE_US: Work = 20_000;

/// The inequality for one set of places.
pub struct DemandCut {
    /// For each place of the demand map, whether it is in the set.
    is_in_set: Vec<bool>,
    /// For each service of the map, its demand within the set.
    in_set_bps: Vec<f64>,
    /// The mean number of satellites that serve the set, of those that fly already.
    flying: f64,
    /// For each candidate, an upper bound on the chance that one of its satellites serves the set.
    serving: FxHashMap<usize, f64>,
}

/// The cuts for the demands that are due at one instant.
pub struct DemandCuts {
    map: Arc<DemandMap>,
    /// For each service of the map, its check in this step, if it has one.
    checks: Vec<Option<usize>>,
    /// The sampled positions of the satellites that fly already.
    flying: Presence,
    /// For each candidate, the sampled positions of one satellite, and whether they bound what its
    /// satellites do.
    presences: FxHashMap<usize, (Arc<Presence>, bool)>,
    pub cuts: Vec<DemandCut>,
}

/// Whether a candidate's satellites are, in the mean, where a satellite at a random node is.
fn is_evenly_spread(context: &Context, candidate: usize) -> bool {
    let problem: &Problem = context.problem();
    let changes_orbit =
        context.model.schedule.is_some() && problem.sinks(&problem.candidates[candidate]);
    let days = problem.simulation.duration_s / DAY_S;
    let is_spread = match problem.placement_of(candidate) {
        Placement::AtRandom | Placement::Slot { .. } => true,
        Placement::AtLocalTime(_) => days.fract() == 0.0,
        Placement::Chosen { .. } => false,
    };
    is_spread && !changes_orbit
}

impl DemandCuts {
    /// Starts the cuts for the demands that are due in the same step as a check. The first cut is
    /// for the set of all their places.
    pub fn new(context: &Context, check: usize) -> Self {
        let map = context.estimator.demand_map().clone();
        let all = &context.model.checks;
        let of_service = |service: usize| {
            all.iter().position(|other| (other.service, other.step) == (service, all[check].step))
        };
        let mut cuts = Self {
            checks: map.services.iter().map(|demand| of_service(demand.service)).collect(),
            flying: context.estimator.presence_of_flying(all[check].at_s),
            presences: FxHashMap::default(),
            cuts: Vec::new(),
            map,
        };
        cuts.cuts.push(cuts.cut(vec![true; cuts.map.points.len()]));
        cuts
    }

    /// Returns an upper bound on the chance that one satellite of a candidate serves a set of
    /// places.
    fn serving(&self, candidate: usize, is_in_set: &[bool]) -> f64 {
        match &self.presences[&candidate] {
            // A place that is seldom in view may have been missed by all the positions.
            (presence, true) => {
                (SAMPLING_RATIO * presence.serving(is_in_set) + presence.weight.min(1e-5)).min(1.0)
            }
            (_, false) => 1.0,
        }
    }

    /// Makes the cut for a set of places, with figures for every candidate included so far.
    fn cut(&self, is_in_set: Vec<bool>) -> DemandCut {
        let demand_bps = |place: usize| f64::from(is_in_set[place]) * self.map.demands_bps[place];
        let serving = |&candidate: &usize| (candidate, self.serving(candidate, &is_in_set));
        DemandCut {
            in_set_bps: self
                .map
                .services
                .iter()
                .map(|service| service.places.clone().map(demand_bps).sum())
                .collect(),
            flying: SAMPLING_RATIO * self.flying.serving(&is_in_set),
            serving: self.presences.keys().map(serving).collect(),
            is_in_set,
        }
    }

    /// Works out what some further candidates give towards each cut. Returns false if the cutoff
    /// came first.
    pub fn include(&mut self, context: &Context, candidates: impl Iterator<Item = usize>) -> bool {
        let new = candidates
            .filter(|candidate| !self.presences.contains_key(candidate))
            .unique()
            .collect_vec();
        let presence = |&candidate: &usize| {
            if context.cutoff.has_come() {
                return None;
            }
            let positions = context.estimator.presence_of_one(candidate);
            Some((candidate, (positions, is_evenly_spread(context, candidate))))
        };
        let Some(found) = new.par_iter().map(presence).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let steps = context.model.schedule.as_ref().map_or(1, |schedule| schedule.steps());
        context.spend(PRESENCE_US * new.len() as Work / steps as Work);
        self.presences.extend(found);
        for (index, candidate) in itertools::iproduct!(0..self.cuts.len(), new) {
            let serving = self.serving(candidate, &self.cuts[index].is_in_set);
            self.cuts[index].serving.insert(candidate, serving);
        }
        true
    }

    /// Returns the index in the map of each service that is due, with the demand that it may lack.
    fn allowed_bps<'s>(
        &'s self,
        wanted: &'s Requirements,
    ) -> impl Iterator<Item = (usize, f64)> + 's {
        self.checks.iter().enumerate().filter_map(|(index, check)| {
            let allowed = wanted.allowance(check.filter(|&check| wanted.checks[check])?).outage;
            Some((index, allowed * self.map.services[index].demand_bps))
        })
    }

    /// Returns what one working satellite of a candidate gives towards a cut, as a share of the
    /// whole demand.
    pub fn gain(&self, cut: &DemandCut, candidate: usize) -> f64 {
        cut.serving[&candidate] * self.map.throughput_bps / self.whole_bps()
    }

    /// Returns what the new satellites must give towards a cut, as a share of the whole demand.
    pub fn least(&self, cut: &DemandCut, wanted: &Requirements) -> f64 {
        let needed_bps =
            |(index, allowed_bps): (usize, f64)| (cut.in_set_bps[index] - allowed_bps).max(0.0);
        let needed_bps: f64 = self.allowed_bps(wanted).map(needed_bps).sum();
        (needed_bps - cut.flying * self.map.throughput_bps) / self.whole_bps()
    }

    /// Returns the demand of all the services together.
    fn whole_bps(&self) -> f64 {
        self.map.services.iter().map(|service| service.demand_bps).sum()
    }

    /// Adds the cuts that a design breaks, and returns whether there were any. `mix` gives each of
    /// its candidates with the number of working satellites.
    pub fn add_missed_by(&mut self, mix: &[(usize, f64)], wanted: &Requirements) -> bool {
        let mut reach = Reach::default();
        let mut throughputs_bps = Vec::new();
        let bought =
            mix.iter().map(|(candidate, satellites)| (&*self.presences[candidate].0, *satellites));
        for (presence, satellites) in bought.chain([(&self.flying, 1.0)]) {
            reach.append(&presence.reach);
            let each_bps = SAMPLING_RATIO * satellites * presence.weight * self.map.throughput_bps;
            throughputs_bps.resize(reach.satellites(), each_bps);
        }
        let services = self
            .allowed_bps(wanted)
            .map(|(index, _)| self.map.services[index].service)
            .collect_vec();
        let are_few = (2..=MOST_ALONE).contains(&services.len());
        let alone = if are_few { &services[..] } else { &[] };
        let before = self.cuts.len();
        for together in alone.chunks(1).chain([&services[..]]) {
            let demands_bps = self.map.demands_of_bps(|service| together.contains(&service));
            let flow = Flow::maximum(&reach, &throughputs_bps, &demands_bps);
            let cut = self.cut((0..demands_bps.len()).map(|place| flow.is_short(place)).collect());
            let given: f64 =
                mix.iter().map(|&(candidate, count)| count * self.gain(&cut, candidate)).sum();
            if given < self.least(&cut, wanted) - CLEAR_CUT {
                self.cuts.push(cut);
            }
        }
        self.cuts.len() > before
    }
}
