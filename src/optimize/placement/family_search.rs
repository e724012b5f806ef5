//! The search within one family of orbits: its test points, and two walks that share them.

use std::collections::HashMap;

use itertools::Itertools;
use rayon::prelude::*;

use super::cost_model::CostModel;
use super::cover::{Cover, LEAST_SPARE_S, excess, track_passes};
use super::family::{TrackFamily, TrackSlot};
use super::fixes::{FixPlace, Fixes};
use super::places::Places;
use super::task::{Ask, PlacementTask};
use super::test_point::{Sightings, TestPoint, WindowSpec};
use super::walk::{SearchContext, Walk};
use crate::cutoff::Cutoff;
use crate::design::GroupOption;
use crate::estimate::Need;
use crate::optimize::context::Context;
use crate::optimize::hard_places::Mark;
use crate::optimize::inspection::{Finding, Inspection};
use crate::optimize::master::Master;
use crate::optimize::model::Selection;
use crate::orbit::Kepler;
use crate::problem::{Problem, Target};

pub const MOST_LEARNT: usize = 4;
/// Each failure of the exact check in a region makes windows so many times shorter at their ends,
/// or a limit on DOP that much lower.
const SPARE_GROWTH: f64 = 2.0;
const MOST_SPARE_STEP_S: f64 = 2.0;
/// A need that no one place stands for keeps at most this share of what all its places allow.
const MOST_SHARE_FOR_ALL: f64 = 0.93;

const DOP_SHARE: f64 = 0.995;
const EASED_SPARES_S: [f64; 4] = [2.0, 8.0, 30.0, 120.0];

pub struct FamilySearch {
    pub family: TrackFamily,
    pub cost_model: CostModel,
    cover: Cover,
    fixes: Fixes,
    paths: Vec<usize>,
    walks: [Walk; 2],
    /// For the places of regions that are learnt from now on.
    spare_s: f64,
    /// How near the latest run came.
    pub excess: f64,
    /// The hard places before this have been taken in.
    pub caught_up_to: Mark,
}

impl FamilySearch {
    pub fn new(
        context: &Context,
        task: &PlacementTask,
        places: &Places,
        candidates: &[usize],
        asks: &[Ask],
    ) -> Self {
        let (problem, model) = (context.estimator.problem, &context.model);
        let (family, mut cover) = (places.family(problem, candidates), Cover::default());
        cover.extend(&family, places.test_points[..places.first].to_vec(), LEAST_SPARE_S);
        // Tracks that slip slowly are much the same from one cycle to the next.
        let span_s = if places.repeats {
            family.members.iter().map(|member| member.cycle_s).fold(0.0, f64::max)
        } else {
            family.horizon_s
        };
        let seed = problem.simulation.seed;
        Self {
            cost_model: CostModel::new(problem, model, &family, task),
            fixes: Fixes::new(places.fixes.clone(), asks, &places.given, family.clock, span_s),
            paths: model
                .checks
                .iter()
                .map(|check| problem.services[check.service].paths as usize)
                .collect(),
            walks: [Walk::new(seed, false), Walk::new(!seed, true)],
            spare_s: LEAST_SPARE_S,
            excess: 0.0,
            caught_up_to: Mark::default(),
            family,
            cover,
        }
    }

    /// Goes on from the satellites of its family in a design.
    pub fn start_from(&mut self, context: &Context, design: &Selection) {
        let groups = context.model.groups(design);
        self.resume(
            &groups
                .iter()
                .flat_map(|each| self.slots_of(context.problem(), each.option))
                .collect_vec(),
        );
    }

    fn slots_of(&self, problem: &Problem, option: &GroupOption) -> Vec<TrackSlot> {
        let member =
            self.family.members.iter().position(|member| member.candidate == option.candidate);
        let slot = |kepler: Kepler| {
            Some(self.family.nearest(
                member?,
                kepler.node_rad - self.family.clock.sidereal_rad(0.0),
                kepler.phase_rad,
            ))
        };
        option.keplers(problem).filter_map(slot).collect()
    }

    pub fn resume(&mut self, slots: &[TrackSlot]) {
        self.walks.iter_mut().for_each(|walk| walk.resume(slots));
    }

    pub fn reseed(&mut self) {
        self.walks[1].reseed();
    }

    fn split<'a>(
        &'a mut self,
        asks: &'a [Ask],
        cap: f64,
    ) -> (SearchContext<'a>, &'a mut [Walk; 2]) {
        let Self { family, cover, fixes, cost_model, paths, walks, .. } = self;
        (SearchContext { family, cover, fixes, cost_model, asks, paths, cap }, walks)
    }

    /// Searches for so much work on each walk. Returns the design of the one that came nearer, and
    /// whether it meets the test points.
    pub fn run(
        &mut self,
        asks: &[Ask],
        cap: f64,
        work: usize,
        cutoff: &Cutoff,
    ) -> (Vec<TrackSlot>, bool) {
        let (context, [first, second]) = self.split(asks, cap);
        let excesses = rayon::join(
            || first.run(&context, work, cutoff),
            || second.run(&context, work, cutoff),
        );
        let price = |walk: &Walk| context.cost_model.price(context.family, &walk.slots);
        let slots = if (excesses.1, price(second)) <= (excesses.0, price(first)) {
            second.slots.clone()
        } else {
            first.slots.clone()
        };
        self.excess = excesses.0.min(excesses.1);
        (slots, self.excess == 0.0)
    }

    /// A design of the same price whose windows overlap by more, where they must, if one is soon
    /// found. A search ends with windows that only just meet, and the least error in flight would
    /// open a gap between those.
    pub fn eased(
        &mut self,
        places: &Places,
        slots: &[TrackSlot],
        asks: &[Ask],
        work: usize,
        cutoff: &Cutoff,
    ) -> Option<Vec<TrackSlot>> {
        let is_strict =
            self.cover.places.iter().any(|place| asks[place.test_point.check].allowed == 0.0);
        let (cap, mut eased) =
            (self.cost_model.price(&self.family, slots) * (1.0 + 1e-9), None::<Vec<TrackSlot>>);
        for spare_s in EASED_SPARES_S.into_iter().filter(|_| is_strict) {
            self.cover
                .places
                .iter_mut()
                .for_each(|place| place.spare_s = place.spare_s.max(spare_s));
            self.resume(eased.as_deref().unwrap_or(slots));
            match self.run(asks, cap, work, cutoff) {
                (wider, true) if self.inspect(places, &wider, asks) => eased = Some(wider),
                _ => break,
            }
        }
        eased.filter(|eased| eased != slots)
    }

    /// By how much a design misses the test points.
    pub fn excess_of(&mut self, slots: &[TrackSlot], asks: &[Ask]) -> f64 {
        Walk::new(0, false).excess_of(&self.split(asks, f64::INFINITY).0, slots)
    }

    /// Tries a design at all the places, and takes the worst as test points. Says whether it
    /// passed.
    pub fn inspect(&mut self, places: &Places, slots: &[TrackSlot], asks: &[Ask]) -> bool {
        let (family, others) = (&self.family, &places.test_points[places.first..]);
        let tracks = slots.iter().map(|slot| slot.track).unique().collect_vec();
        let passes: HashMap<usize, Vec<Sightings>> = tracks
            .iter()
            .copied()
            .zip(track_passes(family, others, tracks.iter().copied()))
            .collect();
        let excess_at = |(index, test_point): (usize, &TestPoint)| {
            let (Ask { allowed, wait_s, .. }, mut own) = (asks[test_point.check], Vec::new());
            let spec = WindowSpec { horizon_s: family.horizon_s, wait_s, spare_s: 0.0 };
            let mut windows = test_point.given_windows(spec);
            for &slot in slots {
                test_point.windows(
                    &passes[&slot.track][index],
                    family.recurrence(slot),
                    spec,
                    &mut own,
                );
                windows.extend_from_slice(&own);
            }
            (excess(test_point, windows.into_iter(), family.horizon_s, allowed), index)
        };
        let is_new = |(excess, index): &(f64, usize)| {
            *excess > 0.0 && self.known(others[*index].check, others[*index].target).is_none()
        };
        let missed: Vec<(f64, usize)> =
            others.par_iter().enumerate().map(excess_at).filter(is_new).collect();
        // The worst places tend to be neighbours, so lesser ones are taken too.
        let ranked = missed
            .iter()
            .sorted_by(|a, b| b.0.total_cmp(&a.0))
            .step_by(missed.len().div_ceil(2 * MOST_LEARNT).max(1));
        self.cover.extend(
            family,
            ranked.take(MOST_LEARNT).map(|&(_, index)| others[index].clone()).collect(),
            self.spare_s,
        );
        let keplers = slots.iter().map(|&slot| family.kepler(slot)).collect_vec();
        (self.fixes.places.is_empty() || self.fixes.inspect(&keplers, asks)) && missed.is_empty()
    }

    fn known(&self, check: usize, target: Target) -> Option<usize> {
        self.cover
            .places
            .iter()
            .position(|place| (place.test_point.check, place.test_point.target) == (check, target))
    }

    /// Takes the latest hard places of counts as test points.
    pub fn catch_up(&mut self, master: &Master, task: &PlacementTask, places: &Places) {
        let mark = std::mem::replace(&mut self.caught_up_to, master.hard_places.mark());
        let is_new = |&(check, target): &(usize, Target)| {
            master.context.problem().services[target.service].properties().is_count
                && self.known(check, target).is_none()
        };
        let latest = master
            .hard_places
            .since(mark, &task.requirements)
            .map(|place| (place.check, place.target));
        let new = latest.filter(is_new).take(MOST_LEARNT).collect_vec();
        if !new.is_empty() {
            self.cover.extend(
                &self.family,
                places.test_points_at(&master.context, task, &new),
                self.spare_s,
            );
        }
    }

    /// Asks for more wherever the exact check has failed a design that this search thought sound.
    pub fn tighten(&mut self, problem: &Problem, inspection: &Inspection, asks: &[Ask]) {
        for &Finding { check, slack } in inspection.missed().take(MOST_LEARNT) {
            if asks[check].exactly.is_some() {
                continue;
            }
            if slack.need.is_length() {
                let share = (1.0 + slack.margin).clamp(0.5, MOST_SHARE_FOR_ALL);
                let own = self.cover.places.iter_mut().filter(|own| own.test_point.check == check);
                own.for_each(|place| place.strictness *= share);
                continue;
            }
            // The margin is on the logarithm of the outage, so this is the allowed outage over the
            // one that was found.
            let share = (if slack.need == Need::Availability {
                asks[check].allowed.powf(-slack.margin)
            } else {
                1.0 + slack.margin / 2.0
            })
            .clamp(0.3, 0.9995);
            if let Some(place) = FixPlace::of(problem, check, slack.target) {
                self.fixes.learn(
                    place,
                    if slack.need == Need::NeverOut {
                        DOP_SHARE
                    } else {
                        DOP_SHARE * share.powf(0.1)
                    },
                );
                continue;
            }
            if let Some(place) =
                self.known(check, slack.target).map(|known| &mut self.cover.places[known])
            {
                place.strictness *= share;
                place.spare_s *= SPARE_GROWTH;
            }
            if slack.need == Need::NeverOut && slack.target.point.is_some() {
                self.spare_s += (self.spare_s * (SPARE_GROWTH - 1.0)).min(MOST_SPARE_STEP_S);
                let of_region =
                    self.cover.places.iter_mut().filter(|place| place.test_point.check == check);
                of_region.for_each(|place| place.spare_s = place.spare_s.max(self.spare_s));
            }
        }
    }
}
