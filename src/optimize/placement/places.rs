//! The places at which a problem's designs are tried and inspected.

use itertools::Itertools;
use rayon::prelude::*;

use super::brief::{Ask, Brief};
use super::family::TrackFamily;
use super::fixes::FixPlace;
use super::witness::Witness;
use crate::limits;
use crate::optimize::relaxation::Relaxation;
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::time::DAY_S;

/// A region is inspected at so many points, for a count and for DOP. The first of them are those furthest apart.
const INSPECTED: (usize, usize) = (400, 100);

const FIRST_PLACES: usize = 8;

/// Of many services, so many are tried at first. The others are inspected.
const FIRST_SERVICES: usize = 24;

/// The places of a problem, which all its families share.
pub struct Places {
    /// Those that are tried from the start come first.
    pub witnesses: Vec<Witness>,
    pub first: usize,
    pub fixes: Vec<FixPlace>,
    /// The satellites with known positions that every design has.
    pub given: Vec<Motion>,
    /// Whether everything in the problem keeps the cycle of the tracks.
    pub repeats: bool,
    reach_s: f64,
}

impl Places {
    /// With `counts_fixes`, a limit on DOP is taken as the count of satellites that it needs.
    pub fn new(search: &Relaxation, brief: &Brief, longest_waits: &[Ask], counts_fixes: bool) -> Self {
        let (estimator, problem) = (search.estimator, search.estimator.problem);
        let due = search
            .model
            .checks
            .iter()
            .copied()
            .enumerate()
            .filter(|(index, _)| brief.terms.checks[*index])
            .collect_vec();
        let slots = search.model.groups(brief.base).into_iter().flat_map(|each| {
            let kepler =
                Kepler::in_slot(problem.candidates[each.option.candidate].orbit, &Clock::new(problem.simulation.start));
            std::iter::repeat_n(kepler.map(Motion::Kepler), each.copies as usize * each.option.satellites() as usize)
                .flatten()
        });
        let flying = estimator.flown_motions(&[], due.first().map_or(0.0, |(_, check)| check.at_s), false);
        let has_sun = due.iter().any(|(_, check)| problem.services[check.service].conditions.depend_on_sun());
        let mut places = Self {
            witnesses: Vec::new(),
            first: 0,
            fixes: Vec::new(),
            repeats: flying.is_empty() && !has_sun,
            given: flying.into_iter().chain(slots).collect(),
            reach_s: problem.simulation.duration_s.max(
                f64::from(limits::PLACED_CYCLE_DAYS)
                    * DAY_S
                    * f64::from(u8::from(!has_sun && !problem.has_fixed_satellites())),
            ) + longest_waits.iter().map(|ask| ask.wait_s).fold(0.0, f64::max),
        };
        let (mut first, mut later) = (Vec::new(), Vec::new());
        for (rank, &(index, check)) in due.iter().enumerate() {
            let service = &problem.services[check.service];
            let is_fix = service.dop_limits.is_some() && !counts_fixes;
            let most = (if is_fix { INSPECTED.1 } else { INSPECTED.0 } / due.len()).max(FIRST_PLACES);
            let points = service
                .region
                .as_ref()
                .map_or(vec![None], |region| region.spread_from(region.middle(), most).into_iter().map(Some).collect());
            for (order, target) in points.into_iter().map(|point| Target { service: check.service, point }).enumerate()
            {
                places.fixes.extend(FixPlace::of(problem, index, target).filter(|_| is_fix));
                if !is_fix {
                    if order < FIRST_PLACES && rank < FIRST_SERVICES { &mut first } else { &mut later }
                        .push((index, target));
                }
            }
        }
        places.first = first.len();
        places.witnesses = places.witnesses_at(search, brief, &[first, later].concat());
        places
    }

    pub fn witnesses_at(&self, search: &Relaxation, brief: &Brief, targets: &[(usize, Target)]) -> Vec<Witness> {
        let problem = search.estimator.problem;
        // Slots are flown with the given satellites, so they must not count twice.
        let base = search
            .model
            .groups(brief.base)
            .into_iter()
            .filter(|each| problem.placement_of(each.option.candidate).is_random())
            .collect_vec();
        let witness = |&(index, target): &(usize, Target)| {
            Witness::new(search.estimator, (index, search.model.checks[index]), target, &base, self.reach_s)
        };
        let mut witnesses: Vec<Witness> = targets.par_iter().map(witness).collect();
        Witness::meet(&mut witnesses, &self.given, &Clock::new(problem.simulation.start), self.reach_s);
        witnesses
    }

    pub fn family(&self, problem: &Problem, candidates: &[usize]) -> TrackFamily {
        let views = self.witnesses[..self.first].iter().map(|witness| &witness.view).collect_vec();
        let mut family = TrackFamily::new(problem, candidates, &views, self.repeats);
        family.is_continuous = self.witnesses.is_empty();
        family
    }
}
