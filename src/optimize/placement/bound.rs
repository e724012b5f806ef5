//! A bound for every placement: the satellites' time in view must at least add up to what each
//! place needs.
//!
//! A track stands for those beside it too, so it is flown past sites that are widened by half the
//! step between tracks.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::cover::track_passes;
use super::family::{Member, TrackFamily, TrackSlot, in_step};
use super::places::Places;
use super::task::{Ask, PlacementTask};
use super::test_point::{Sightings, TestPoint, WindowSpec};
use crate::error::Error;
use crate::estimate::Aspect;
use crate::optimize::context::Context;
use crate::optimize::limit::Bounded;
use crate::optimize::objective::Objective;
use crate::optimize::program::{Constraint, Effort, Numbers, Program};
use crate::optimize::requirements::Requirements;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;
use crate::problem::{Problem, Schedule};
use crate::time::DAY_S;
use crate::{limits, sky};

/// Neighbouring tracks are merged into the best of them at each place, until there are no more than
/// so many.
const MOST_COLUMNS: usize = 1500;
const MOST_NODES: i32 = 200;

/// The work of flying one track past one place for a day.
const TRACK_DAY_WORK: f64 = 30.0;
/// Covers the tolerance of the passes' edges.
const SHARE_SPARE: f64 = 1.0 + 1e-4;

/// One satellite somewhere: its candidate, and at most how much of the time it serves each place.
struct Offer {
    candidate: usize,
    shares: Vec<f64>,
}

/// No design with an optimised satellite costs less, whatever other groups it has. Infinite if
/// there is none.
pub fn time_in_view_bound(
    context: &Context,
    task: &PlacementTask,
    most_work: Work,
) -> Result<f64, Error> {
    let (problem, model) = (context.problem(), &context.model);
    if let Some(schedule) = &model.schedule {
        return plan_bound(context, schedule, task, most_work);
    }
    let PlacementTask { candidates, requirements, objective, .. } = task;
    let asks = Ask::of_each(problem, model, requirements, requirements.level, false);
    let places =
        Places::new(context, &PlacementTask { base: Vec::new(), ..task.clone() }, &asks, true);
    let test_points = &places.test_points[..places.first];
    let ends_at = context.work().saturating_add(most_work);
    let mut offers = Vec::new();
    for own in in_step(problem, candidates) {
        let family = places.family(problem, &own);
        let merged = (family.tracks.len() * candidates.len() / own.len()).div_ceil(MOST_COLUMNS);
        for member in &family.members {
            if context.work() > ends_at || context.cutoff.has_come() {
                return Ok(0.0);
            }
            context.spend(
                ((member.tracks.len() * test_points.len()) as f64 * TRACK_DAY_WORK * member.cycle_s
                    / DAY_S) as Work,
            );
            offers.extend(optimized_offers(problem, &family, member, test_points, &asks, merged));
        }
    }
    let Some(others) =
        context.estimator.meter.before(&context.cutoff, || listed_offers(context, test_points))
    else {
        return Ok(0.0);
    };
    offers.extend(others);
    let price = |offer: &Offer| model.least_price_each(problem, offer.candidate, *objective);
    offers.retain(|offer| price(offer).is_finite());
    let needs = test_points
        .iter()
        .map(|each| mean_count_needed(context, each, asks[each.check].allowed))
        .collect_vec();
    let effort =
        Effort { most_work, relative_gap: 0.0, nodes: Some(MOST_NODES), numbers: Numbers::Whole };
    let program = covering_program(context, &offers, &needs, requirements, *objective);
    let bound = context.solve(&program, effort, None)?.bound.max(0.0);
    let are_whole =
        offers.iter().all(|offer| price(offer).fract() == 0.0) && problem.vehicles.is_empty();
    Ok(if are_whole || *objective != Objective::Cost { (bound - 1e-6).ceil() } else { bound })
}

fn listed_offers(context: &Context, test_points: &[TestPoint]) -> Vec<Offer> {
    let problem = context.problem();
    let others = (0..problem.candidates.len()).filter(|&candidate| {
        !problem.entry_of(candidate).is_optimized() && problem.entry_of(candidate).is_on_offer()
    });
    let share = |candidate, test_point: &TestPoint| {
        1.0 - context
            .estimator
            .viewpoint(test_point.target, Aspect::Served)
            .formation(candidate, Formation::SINGLE)
            .share_of(0)
    };
    let at_random = |candidate| Offer {
        candidate,
        shares: test_points
            .iter()
            .map(|test_point| share(candidate, test_point) * (1.0 + 1e-2))
            .collect(),
    };
    others.map(at_random).collect()
}

/// A plan must buy at least what would do if no satellite were ever older than a step, and all were
/// paid for last.
fn plan_bound(
    context: &Context,
    schedule: &Schedule,
    task: &PlacementTask,
    most_work: Work,
) -> Result<f64, Error> {
    let problem = context.problem();
    // What flies already helps more in some steps than in others.
    if problem.has_flying_satellites() {
        return Ok(0.0);
    }
    let youngest_s = (0..schedule.steps())
        .map(|step| schedule.elapsed_s(step + 1) - schedule.elapsed_s(step))
        .fold(f64::INFINITY, f64::min);
    let at_once = context.for_model(context.estimator, context.model.bare(problem, youngest_s));
    let requirements = task.requirements.by_service(problem, &context.model);
    let bound =
        time_in_view_bound(&at_once, &PlacementTask { requirements, ..task.clone() }, most_work)?;
    let last_s = if task.objective == Objective::Cost {
        schedule.elapsed_s(schedule.steps() - 1)
    } else {
        0.0
    };
    Ok(bound * problem.mission.discount(last_s))
}

/// The new satellites' mean count in view is at least this, before failures.
fn mean_count_needed(context: &Context, test_point: &TestPoint, allowed: f64) -> f64 {
    let (problem, at_s) = (context.problem(), context.model.checks[test_point.check].at_s);
    let (paths, survival) = (
        problem.services[test_point.target.service].paths as usize,
        problem.satellite.unfailed(at_s),
    );
    let given = context.estimator.viewpoint(test_point.target, Aspect::Served).design(&[], at_s);
    let missing: f64 =
        (0..paths).map(|usable| (paths - usable) as f64 * given.share_of(usable)).sum();
    let by_time = (missing - paths as f64 * allowed) / survival;
    let may_be_lost = !problem.vehicles.is_empty()
        && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0);
    // A spare takes the slot of a satellite that has failed, so those in view then fail less often
    // than others.
    let has_spares =
        problem.entries.iter().any(|entry| entry.is_on_offer() && entry.spares.is_some());
    match allowed {
        0.0 if by_time > 0.0 && (survival < 1.0 || may_be_lost) => f64::INFINITY,
        // All that are in view may have failed, and by Jensen's inequality an even count makes that
        // least likely.
        _ if survival < 1.0 && !has_spares && !problem.has_flying_satellites() => {
            by_time.max(allowed.ln() / (1.0 - survival).ln())
        }
        _ => by_time,
    }
}

fn covering_program(
    context: &Context,
    offers: &[Offer],
    needs: &[f64],
    requirements: &Requirements,
    objective: Objective,
) -> Program {
    let (problem, mut program) = (context.problem(), Program::default());
    let price = |offer: &Offer, objective| {
        context.model.least_price_each(problem, offer.candidate, objective)
    };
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
    let optimized =
        offers.iter().positions(|offer| problem.entry_of(offer.candidate).is_optimized());
    program.at_least(optimized.map(|offer| (offer, 1.0)).collect(), 1.0);
    for limit in &requirements.limits {
        let usage = |offer: &Offer| match limit.on {
            Bounded::Entry(entry) => f64::from(problem.candidates[offer.candidate].entry == entry),
            Bounded::Total(objective) => price(offer, objective),
            _ => 0.0,
        };
        let usages =
            offers.iter().map(usage).enumerate().filter(|(_, usage)| *usage > 0.0).collect();
        program.constraints.push(Constraint {
            terms: usages,
            least: limit.least,
            most: limit.ceiling(),
        });
    }
    program
}

/// So many neighbouring tracks make one offer.
fn optimized_offers(
    problem: &Problem,
    family: &TrackFamily,
    member: &Member,
    test_points: &[TestPoint],
    asks: &[Ask],
    merged: usize,
) -> Vec<Offer> {
    let (turn_rad, window_s) = (member.half_step_rad(), problem.simulation.duration_s);
    let widened = test_points
        .iter()
        .map(|test_point| {
            test_point.widened(
                turn_rad,
                member.orbit.perigee_radius_km(),
                member.node_lon_rad.is_some(),
            )
        })
        .collect_vec();
    let share = |track: usize, test_point: &TestPoint, passes: &Sightings| {
        let served_s = |slot: TrackSlot, horizon_s: f64| {
            let mut windows = Vec::new();
            test_point.windows(
                passes,
                family.recurrence(slot),
                WindowSpec { horizon_s, wait_s: asks[test_point.check].wait_s, spare_s: 0.0 },
                &mut windows,
            );
            sky::total_s(&windows)
        };
        // At a local time the places on a track are few, and the Sun favours some. Otherwise the
        // window's odd part may.
        let most_s = if test_point.sunlit.is_some() {
            let days = (0..(member.cycle_s / member.day_s).round() as u32).map(f64::from);
            days.map(|day| served_s(family.on_track(track, member.day_s * day), window_s))
                .fold(0.0, f64::max)
                + turn_rad / TAU * member.day_s
        } else {
            let (each_s, cycles) = (
                served_s(family.leader(track), member.cycle_s),
                (window_s / member.cycle_s + 1e-9).floor(),
            );
            each_s * cycles + each_s.min(window_s - cycles * member.cycle_s).max(0.0)
        };
        if passes.pickups.is_empty() { 0.0 } else { (most_s / window_s * SHARE_SPARE).min(1.0) }
    };
    let passes = track_passes(family, &widened, member.tracks.clone());
    let shares = member.tracks.clone().zip(&passes).map(|(track, own)| {
        widened
            .iter()
            .zip(own)
            .map(|(test_point, passes)| share(track, test_point, passes))
            .collect_vec()
    });
    let best_of = |tracks: &[Vec<f64>]| {
        (0..test_points.len())
            .map(|place| tracks.iter().map(|own| own[place]).fold(0.0, f64::max))
            .collect()
    };
    shares
        .collect_vec()
        .chunks(merged.max(1))
        .map(|tracks| Offer { candidate: member.candidate, shares: best_of(tracks) })
        .collect()
}
