//! The search within one family of orbits: its test points, and two walks that share them.

use std::collections::HashMap;

use itertools::Itertools;
use rayon::prelude::*;

use super::cost_model::CostModel;
use super::cover::{Cover, CoverPlace, LEAST_SPARE_S, track_passes};
use super::dop::{DopPlace, DopSamples};
use super::family::{TrackFamily, TrackSlot};
use super::places::Places;
use super::task::{Criterion, PlacementTask};
use super::test_point::{Sightings, TestPoint};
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

/// The most places that are learnt from one inspection or exact check.
pub const MOST_LEARNT: usize = 4;
/// Each failure of the exact check at a place multiplies the time that is trimmed from the ends of
/// its windows by this factor.
const SPARE_GROWTH: f64 = 2.0;
/// The most by which one failure lengthens the time that is trimmed all over a region.
const MOST_SPARE_STEP_S: f64 = 2.0;
/// A missed limit on lengths has no one place to blame, so all its test points are tightened. Each
/// keeps at most this share of the outage that it allowed.
const MOST_SHARE_FOR_ALL: f64 = 0.93;

/// Each failure of the exact check on DOP lowers the limits to at most this share of what they
/// were.
const DOP_SHARE: f64 = 0.995;
/// The times that [`FamilySearch::eased`] tries to trim from the ends of windows, in turn.
const EASED_SPARES_S: [f64; 4] = [2.0, 8.0, 30.0, 120.0];

pub struct FamilySearch {
    pub family: TrackFamily,
    pub cost_model: CostModel,
    /// The test points that the walks must cover.
    cover: Cover,
    dop: DopSamples,
    /// For each check, the number of satellites that must be in view at once.
    paths: Vec<usize>,
    /// The first walk relies on its weights, and the second restarts from symmetric designs.
    walks: [Walk; 2],
    /// The time that is trimmed from the ends of windows at a test point that is added later.
    spare_s: f64,
    /// The least excess that the latest run reached.
    pub excess: f64,
    /// The master's hard places before this mark have been taken in.
    pub caught_up_to: Mark,
    /// Whether the family's interleaved designs have been tried.
    pub has_tried_interleaved: bool,
}

impl FamilySearch {
    pub fn new(
        context: &Context,
        task: &PlacementTask,
        places: &Places,
        candidates: &[usize],
        criteria: &[Criterion],
    ) -> Self {
        let problem = context.estimator.problem;
        let model = &context.model;
        let family = places.family(problem, candidates);
        let mut cover = Cover::default();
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
            dop: DopSamples::new(
                places.dop_places.clone(),
                criteria,
                &places.given,
                family.clock,
                span_s,
            ),
            paths: model
                .checks
                .iter()
                .map(|check| problem.services[check.service].paths as usize)
                .collect(),
            walks: [Walk::new(seed, false), Walk::new(!seed, true)],
            spare_s: LEAST_SPARE_S,
            excess: 0.0,
            caught_up_to: Mark::default(),
            has_tried_interleaved: false,
            family,
            cover,
        }
    }

    /// Has both walks go on from those satellites of a design that belong to this family.
    pub fn start_from(&mut self, context: &Context, design: &Selection) {
        let groups = context.model.groups(design);
        self.resume(
            &groups
                .iter()
                .flat_map(|group| self.slots_of(context.problem(), group.option))
                .collect_vec(),
        );
    }

    /// The slots that are nearest to an option's satellites. There are none if its candidate is not
    /// in this family.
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

    /// Has both walks go on from a design.
    pub fn resume(&mut self, slots: &[TrackSlot]) {
        self.walks.iter_mut().for_each(|walk| walk.resume(slots));
    }

    /// Has the second walk try symmetric designs at its next step.
    pub fn reseed(&mut self) {
        self.walks[1].reseed();
    }

    /// Borrows the walks, and separately all that they read.
    fn split<'a>(
        &'a mut self,
        criteria: &'a [Criterion],
        cap: f64,
    ) -> (SearchContext<'a>, &'a mut [Walk; 2]) {
        let Self { family, cover, dop, cost_model, paths, walks, .. } = self;
        (SearchContext { family, cover, dop, cost_model, criteria, paths, cap }, walks)
    }

    /// Runs both walks in parallel, each for so much work. Returns the design of the one that came
    /// nearer, or the cheaper design if they tie, and whether it meets the test points.
    pub fn run(
        &mut self,
        criteria: &[Criterion],
        cap: f64,
        work: usize,
        cutoff: &Cutoff,
    ) -> (Vec<TrackSlot>, bool) {
        let (context, [first, second]) = self.split(criteria, cap);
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

    /// A design that costs no more than `slots` and whose windows overlap by more, if one is soon
    /// found. This matters only for places that must never be out. A search ends with windows that
    /// only just meet, and the least error in flight would open a gap between those.
    pub fn eased(
        &mut self,
        places: &Places,
        slots: &[TrackSlot],
        criteria: &[Criterion],
        work: usize,
        cutoff: &Cutoff,
    ) -> Option<Vec<TrackSlot>> {
        let is_strict =
            self.cover.places.iter().any(|place| criteria[place.test_point.check].allowed == 0.0);
        let cap = self.cost_model.price(&self.family, slots) * (1.0 + 1e-9);
        let mut eased = None::<Vec<TrackSlot>>;
        if !is_strict {
            return None;
        }
        for spare_s in EASED_SPARES_S {
            self.cover
                .places
                .iter_mut()
                .for_each(|place| place.spare_s = place.spare_s.max(spare_s));
            self.resume(eased.as_deref().unwrap_or(slots));
            match self.run(criteria, cap, work, cutoff) {
                (wider, true) if self.inspect(places, &wider, criteria) => eased = Some(wider),
                _ => break,
            }
        }
        eased.filter(|eased| eased != slots)
    }

    /// How far a design misses the test points. It is zero if the design meets them.
    pub fn excess_of(&mut self, slots: &[TrackSlot], criteria: &[Criterion]) -> f64 {
        Walk::new(0, false).excess_of(&self.split(criteria, f64::INFINITY).0, slots)
    }

    /// Tries a design at the places that are only inspected, and adds a few of those that it misses
    /// to the test points. Returns whether it passed at all of them.
    pub fn inspect(
        &mut self,
        places: &Places,
        slots: &[TrackSlot],
        criteria: &[Criterion],
    ) -> bool {
        let family = &self.family;
        let others = &places.test_points[places.first..];
        let tracks = slots.iter().map(|slot| slot.track).unique().collect_vec();
        let passes: HashMap<usize, Vec<Sightings>> = tracks
            .iter()
            .copied()
            .zip(track_passes(family, others, tracks.iter().copied()))
            .collect();
        let excess_at = |(index, test_point): (usize, &TestPoint)| {
            let passes_of = |track: usize| &passes[&track][index];
            (family.excess_at(test_point, criteria[test_point.check], slots, passes_of), index)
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
        (self.dop.places.is_empty() || self.dop.inspect(&keplers, criteria)) && missed.is_empty()
    }

    /// An interleaved design of `size` satellites that costs at most `cap`, and holds at every
    /// place that is inspected. `None` if no orbit of the family has one.
    pub fn interleaved(
        &mut self,
        places: &Places,
        criteria: &[Criterion],
        size: usize,
        cap: f64,
    ) -> Option<Vec<TrackSlot>> {
        let Self { family, cost_model, .. } = &*self;
        let designs = family.members.iter().flat_map(|member| family.interleaved(member, size));
        let allowed = designs.filter(|slots| cost_model.allows(family, slots, cap)).collect_vec();
        allowed.into_iter().find(|slots| {
            let holds_at = |place: &CoverPlace| {
                let criterion = criteria[place.test_point.check];
                let passes_of = |track: usize| &place.passes[track];
                self.family.excess_at(&place.test_point, criterion, slots, passes_of) == 0.0
            };
            self.cover.places.iter().all(holds_at) && self.inspect(places, slots, criteria)
        })
    }

    /// The index of a place among the test points, if it is one.
    fn known(&self, check: usize, target: Target) -> Option<usize> {
        self.cover
            .places
            .iter()
            .position(|place| (place.test_point.check, place.test_point.target) == (check, target))
    }

    /// Adds the master's latest hard places to the test points, where they need a count of
    /// satellites.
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

    /// Tightens the test points wherever the exact check has failed a design that met them.
    /// Stand-ins are left to the caller.
    pub fn tighten(&mut self, problem: &Problem, inspection: &Inspection, criteria: &[Criterion]) {
        for &Finding { check, slack } in inspection.missed().take(MOST_LEARNT) {
            if criteria[check].exact_outage.is_some() {
                continue;
            }
            if slack.need.is_length() {
                let share = (1.0 + slack.margin).clamp(0.5, MOST_SHARE_FOR_ALL);
                let places = self.cover.places.iter_mut();
                let of_check = places.filter(|place| place.test_point.check == check);
                of_check.for_each(|place| place.strictness *= share);
                continue;
            }
            // An availability's margin is ln(outage) / ln(allowed) − 1, so allowed^−margin is the
            // allowed outage over the one that was found.
            let share = (if slack.need == Need::Availability {
                criteria[check].allowed.powf(-slack.margin)
            } else {
                1.0 + slack.margin / 2.0
            })
            .clamp(0.3, 0.9995);
            if let Some(place) = DopPlace::of(problem, check, slack.target) {
                self.dop.learn(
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
