//! A bound for every placement: the satellites' time in view must at least add up to what each place needs.
//!
//! A track stands for those beside it too, so it is flown past sites that are widened by half the step between tracks.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::brief::{Ask, Brief};
use super::cover::track_passes;
use super::family::{Member, Spot, TrackFamily, in_step};
use super::places::Places;
use super::witness::{Reckoning, Sightings, Witness};
use crate::error::Error;
use crate::estimate::Aspect;
use crate::optimize::limit::Bounded;
use crate::optimize::objective::Objective;
use crate::optimize::program::{Constraint, Effort, Numbers, Program};
use crate::optimize::relaxation::Relaxation;
use crate::optimize::terms::Terms;
use crate::orbit::Formation;
use crate::problem::{Problem, Schedule};
use crate::{limits, sky};

/// Neighbouring tracks are merged into the best of them at each place, until there are no more than so many.
const MOST_COLUMNS: usize = 1500;
const MOST_NODES: i32 = 200;
const TIME_SHARE: f64 = 0.2;
/// Covers the tolerance of the passes' edges.
const SHARE_SPARE: f64 = 1.0 + 1e-4;

/// One satellite somewhere: its candidate, and at most how much of the time it serves each place.
struct Offer {
    candidate: usize,
    shares: Vec<f64>,
}

impl Relaxation<'_> {
    /// No design costs less, whether its satellites are placed or not. Infinite if there is none.
    pub fn time_in_view_bound(
        &mut self,
        candidates: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Result<f64, Error> {
        let problem = self.estimator.problem;
        if let Some(schedule) = &self.model.schedule {
            return self.plan_bound(schedule, candidates, terms, objective);
        }
        let asks = Ask::of_each(problem, &self.model, terms, terms.level, false);
        let places = Places::new(
            self,
            &Brief { candidates, terms, objective, base: &Vec::new(), start: None, enough: 0.0 },
            &asks,
            true,
        );
        let is_dark = |witness: &Witness| {
            witness.sunlit.is_some() && self.estimator.unlit_share(witness.target) > asks[witness.check].allowed
        };
        if places.witnesses.iter().any(is_dark) {
            return Ok(f64::INFINITY);
        }
        let (witnesses, cutoff) = (&places.witnesses[..places.first], self.cutoff.share(TIME_SHARE));
        let mut offers = Vec::new();
        for own in in_step(problem, candidates) {
            if cutoff.has_come() {
                return Ok(0.0);
            }
            let family = places.family(problem, &own);
            let merged = (family.tracks.len() * candidates.len() / own.len()).div_ceil(MOST_COLUMNS);
            offers.extend(
                family
                    .members
                    .iter()
                    .flat_map(|member| placed_offers(problem, &family, member, witnesses, &asks, merged)),
            );
        }
        let Some(others) = self.estimator.meter.before(&cutoff, || self.unplaced_offers(witnesses)) else {
            return Ok(0.0);
        };
        offers.extend(others);
        offers.retain(|offer| self.model.least_price_each(problem, offer.candidate, objective).is_finite());
        let needs =
            witnesses.iter().map(|witness| self.mean_count_needed(witness, asks[witness.check].allowed)).collect_vec();
        let effort = Effort {
            seconds: self.seconds_left() * TIME_SHARE,
            relative_gap: 0.0,
            nodes: Some(MOST_NODES),
            numbers: Numbers::Whole,
        };
        let bound =
            self.covering_program(&offers, &needs, terms, objective).solve(effort, None, &self.cutoff)?.bound.max(0.0);
        let is_whole =
            offers.iter().all(|offer| self.model.least_price_each(problem, offer.candidate, objective).fract() == 0.0)
                && problem.vehicles.is_empty();
        Ok(if is_whole || objective != Objective::Cost { (bound - 1e-6).ceil() } else { bound })
    }

    fn unplaced_offers(&self, witnesses: &[Witness]) -> Vec<Offer> {
        let problem = self.estimator.problem;
        let others = (0..problem.candidates.len())
            .filter(|&candidate| !problem.entry_of(candidate).is_placed() && problem.entry_of(candidate).is_on_offer());
        let share = |candidate, witness: &Witness| {
            1.0 - self
                .estimator
                .viewpoint(witness.target, Aspect::Served)
                .formation(candidate, Formation::SINGLE)
                .share_of(0)
        };
        let at_random = |candidate| Offer {
            candidate,
            shares: witnesses.iter().map(|witness| share(candidate, witness) * (1.0 + 1e-2)).collect(),
        };
        others.map(at_random).collect()
    }

    /// A plan must buy at least what would do if no satellite were ever older than a step, and all were paid for last.
    fn plan_bound(
        &self,
        schedule: &Schedule,
        candidates: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Result<f64, Error> {
        let problem = self.estimator.problem;
        // What flies already helps more in some steps than in others.
        if problem.has_flying_satellites() {
            return Ok(0.0);
        }
        let youngest_s = (0..schedule.steps())
            .map(|step| schedule.elapsed_s(step + 1) - schedule.elapsed_s(step))
            .fold(f64::INFINITY, f64::min);
        let mut at_once = self.for_model(self.estimator, self.model.bare(problem, youngest_s));
        let bound = at_once.time_in_view_bound(candidates, &terms.by_service(problem, &self.model), objective)?;
        let last_s = if objective == Objective::Cost { schedule.elapsed_s(schedule.steps() - 1) } else { 0.0 };
        Ok(bound * problem.mission.discount(last_s))
    }

    /// The new satellites' mean count in view is at least this, before failures.
    fn mean_count_needed(&self, witness: &Witness, allowed: f64) -> f64 {
        let (problem, at_s) = (self.estimator.problem, self.model.checks[witness.check].at_s);
        let (paths, survival) =
            (problem.services[witness.target.service].paths as usize, problem.satellite.unfailed(at_s));
        let given = self.estimator.viewpoint(witness.target, Aspect::Served).design(&[], at_s);
        let missing: f64 = (0..paths).map(|usable| (paths - usable) as f64 * given.share_of(usable)).sum();
        let by_time = (missing - paths as f64 * allowed) / survival;
        let may_be_lost =
            !problem.vehicles.is_empty() && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0);
        match allowed {
            0.0 if by_time > 0.0 && (survival < 1.0 || may_be_lost) => f64::INFINITY,
            // All that are in view may have failed, and by Jensen's inequality an even count makes that least likely.
            _ if survival < 1.0 && !problem.has_flying_satellites() => {
                by_time.max(allowed.ln() / (1.0 - survival).ln())
            }
            _ => by_time,
        }
    }

    fn covering_program(&self, offers: &[Offer], needs: &[f64], terms: &Terms, objective: Objective) -> Program {
        let (problem, mut program) = (self.estimator.problem, Program::default());
        let price = |offer: &Offer, objective| self.model.least_price_each(problem, offer.candidate, objective);
        offers.iter().for_each(|offer| {
            _ = program.add_variable(price(offer, objective), limits::SATELLITES.into(), Numbers::Whole)
        });
        for (place, &need) in needs.iter().enumerate() {
            let shares = offers
                .iter()
                .map(|offer| offer.shares[place])
                .enumerate()
                .filter(|(_, share)| *share > 0.0 && need.is_finite());
            program.at_least(
                shares.map(|(offer, share)| (offer, share.max(1e-7))).collect(),
                (need - 1e-9).min(limits::SATELLITES.into()),
            );
        }
        for limit in &terms.limits {
            let usage = |offer: &Offer| match limit.on {
                Bounded::Entry(entry) => f64::from(problem.candidates[offer.candidate].entry == entry),
                Bounded::Total(objective) => price(offer, objective),
                _ => 0.0,
            };
            let usages = offers.iter().map(usage).enumerate().filter(|(_, usage)| *usage > 0.0).collect();
            program.constraints.push(Constraint { terms: usages, least: limit.least, most: limit.ceiling() });
        }
        program
    }
}

/// So many neighbouring tracks make one offer.
fn placed_offers(
    problem: &Problem,
    family: &TrackFamily,
    member: &Member,
    witnesses: &[Witness],
    asks: &[Ask],
    merged: usize,
) -> Vec<Offer> {
    let (turn_rad, window_s) = (member.half_step_rad(), problem.simulation.duration_s);
    let widened = witnesses
        .iter()
        .map(|witness| witness.widened(turn_rad, member.orbit.perigee_radius_km(), member.node_lon_rad.is_some()))
        .collect_vec();
    let share = |track: usize, witness: &Witness, passes: &Sightings| {
        let served_s = |spot: Spot, horizon_s: f64| {
            let mut windows = Vec::new();
            witness.windows(
                passes,
                family.recurrence(spot),
                Reckoning { horizon_s, wait_s: asks[witness.check].wait_s, spare_s: 0.0 },
                &mut windows,
            );
            sky::total_s(&windows)
        };
        // At a local time the places on a track are few, and the Sun favours some. Otherwise the window's odd part may.
        let most_s = if witness.sunlit.is_some() {
            let days = (0..(member.cycle_s / member.day_s).round() as u32).map(f64::from);
            days.map(|day| served_s(family.on_track(track, member.day_s * day), window_s)).fold(0.0, f64::max)
                + turn_rad / TAU * member.day_s
        } else {
            let (each_s, cycles) =
                (served_s(family.leader(track), member.cycle_s), (window_s / member.cycle_s + 1e-9).floor());
            each_s * cycles + each_s.min(window_s - cycles * member.cycle_s).max(0.0)
        };
        if passes.pickups.is_empty() { 0.0 } else { (most_s / window_s * SHARE_SPARE).min(1.0) }
    };
    let passes = track_passes(family, &widened, member.tracks.clone());
    let shares = member.tracks.clone().zip(&passes).map(|(track, own)| {
        widened.iter().zip(own).map(|(witness, passes)| share(track, witness, passes)).collect_vec()
    });
    let best_of = |tracks: &[Vec<f64>]| {
        (0..witnesses.len()).map(|place| tracks.iter().map(|own| own[place]).fold(0.0, f64::max)).collect()
    };
    shares
        .collect_vec()
        .chunks(merged.max(1))
        .map(|tracks| Offer { candidate: member.candidate, shares: best_of(tracks) })
        .collect()
}
