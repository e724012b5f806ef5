//! Linear inequalities for demands that share satellites.
//!
//! For any set S of places, a flow is at most the demand outside S, plus the throughput C of each
//! satellite that serves some place of S. In the mean, a service that may lack a share a of its demand
//! D therefore needs D(S) − a·D from those satellites. The sets come from the least cuts of a flow in
//! which every satellite is spread over all the positions that it may have.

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

/// The positions are a sample, so satellites may serve a set so many times as often as they show.
const SAMPLING_RATIO: f64 = 1.02;
/// A cut is kept if it is missed by this share of the demand.
const CLEAR_CUT: f64 = 1e-3;
/// Up to so many services also get cuts of their own places alone.
const MOST_ALONE: usize = 8;
const PRESENCE_US: Work = 20_000;

pub struct DemandCut {
    is_in_set: Vec<bool>,
    /// For each service of the map.
    in_set_bps: Vec<f64>,
    /// The mean number of satellites that serve the set: of those that fly, and for one of each
    /// candidate.
    flying: f64,
    serving: FxHashMap<usize, f64>,
}

pub struct DemandCuts {
    map: Arc<DemandMap>,
    /// For each service of the map, its check in this step.
    checks: Vec<Option<usize>>,
    flying: Presence,
    /// Each with whether it bounds what the candidate's satellites do.
    presences: FxHashMap<usize, (Arc<Presence>, bool)>,
    pub cuts: Vec<DemandCut>,
}

/// Whether a satellite at a random node is where those of a candidate are, in the mean.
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
    /// For the demands that are due with a check. Its first cut is of all their places.
    pub fn new(context: &Context, check: usize) -> Self {
        let (map, all) = (context.estimator.demand_map().clone(), &context.model.checks);
        let of_service = |service: usize| {
            all.iter().position(|own| (own.service, own.step) == (service, all[check].step))
        };
        let mut cuts = Self {
            checks: map.services.iter().map(|own| of_service(own.service)).collect(),
            flying: context.estimator.presence_of_flying(all[check].at_s),
            presences: FxHashMap::default(),
            cuts: Vec::new(),
            map,
        };
        cuts.cuts.push(cuts.cut(vec![true; cuts.map.points.len()]));
        cuts
    }

    fn serving(&self, candidate: usize, is_in_set: &[bool]) -> f64 {
        match &self.presences[&candidate] {
            // A place that is seldom in view may have been missed by all the positions.
            (own, true) => {
                (SAMPLING_RATIO * own.serving(is_in_set) + own.weight.min(1e-5)).min(1.0)
            }
            (_, false) => 1.0,
        }
    }

    fn cut(&self, is_in_set: Vec<bool>) -> DemandCut {
        let demand_bps = |place: usize| f64::from(is_in_set[place]) * self.map.demands_bps[place];
        let serving = |&candidate: &usize| (candidate, self.serving(candidate, &is_in_set));
        DemandCut {
            in_set_bps: self
                .map
                .services
                .iter()
                .map(|own| own.places.clone().map(demand_bps).sum())
                .collect(),
            flying: SAMPLING_RATIO * self.flying.serving(&is_in_set),
            serving: self.presences.keys().map(serving).collect(),
            is_in_set,
        }
    }

    /// Works out what some candidates give. False if the cutoff came first.
    pub fn include(&mut self, context: &Context, candidates: impl Iterator<Item = usize>) -> bool {
        let new = candidates.filter(|own| !self.presences.contains_key(own)).unique().collect_vec();
        let presence = |&candidate: &usize| {
            let own = (!context.cutoff.has_come())
                .then(|| context.estimator.presence_of_one(candidate))?;
            Some((candidate, (own, is_evenly_spread(context, candidate))))
        };
        let Some(found) = new.par_iter().map(presence).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let steps = context.model.schedule.as_ref().map_or(1, |own| own.steps());
        context.spend(PRESENCE_US * new.len() as Work / steps as Work);
        self.presences.extend(found);
        for (index, candidate) in itertools::iproduct!(0..self.cuts.len(), new) {
            let serving = self.serving(candidate, &self.cuts[index].is_in_set);
            self.cuts[index].serving.insert(candidate, serving);
        }
        true
    }

    /// The services of the map that some requirements hold to a share, with what each may lack.
    fn allowed_bps<'s>(
        &'s self,
        wanted: &'s Requirements,
    ) -> impl Iterator<Item = (usize, f64)> + 's {
        self.checks.iter().enumerate().filter_map(|(index, check)| {
            let allowed = wanted.allowance(check.filter(|&own| wanted.checks[own])?).outage;
            Some((index, allowed * self.map.services[index].demand_bps))
        })
    }

    /// What one working satellite of a candidate gives towards a cut, as a share of the demand.
    pub fn gain(&self, cut: &DemandCut, candidate: usize) -> f64 {
        cut.serving[&candidate] * self.map.throughput_bps / self.whole_bps()
    }

    /// What the new satellites must give, likewise.
    pub fn least(&self, cut: &DemandCut, wanted: &Requirements) -> f64 {
        let needed_bps =
            |(index, allowed_bps): (usize, f64)| (cut.in_set_bps[index] - allowed_bps).max(0.0);
        let needed_bps: f64 = self.allowed_bps(wanted).map(needed_bps).sum();
        (needed_bps - cut.flying * self.map.throughput_bps) / self.whole_bps()
    }

    fn whole_bps(&self) -> f64 {
        self.map.services.iter().map(|own| own.demand_bps).sum()
    }

    /// Adds the cuts that so many working satellites of some candidates miss, and says whether there
    /// were any.
    pub fn add_missed_by(&mut self, mix: &[(usize, f64)], wanted: &Requirements) -> bool {
        let (mut reach, mut throughputs_bps) = (Reach::default(), Vec::new());
        let bought =
            mix.iter().map(|(candidate, satellites)| (&*self.presences[candidate].0, *satellites));
        for (presence, satellites) in bought.chain([(&self.flying, 1.0)]) {
            reach.append(&presence.reach);
            let each_bps = SAMPLING_RATIO * satellites * presence.weight * self.map.throughput_bps;
            throughputs_bps.resize(reach.satellites(), each_bps);
        }
        let services =
            self.allowed_bps(wanted).map(|own| self.map.services[own.0].service).collect_vec();
        let are_few = (2..=MOST_ALONE).contains(&services.len());
        let alone = services.chunks(1).filter(|_| are_few);
        let before = self.cuts.len();
        for own in alone.chain([&services[..]]) {
            let demands_bps = self.map.demands_of_bps(|service| own.contains(&service));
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
