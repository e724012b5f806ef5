//! A lower bound on the price of every placement: the satellites' time in view must at least add up
//! to what each place needs.
//!
//! A listed track stands for the tracks beside it too, so it is flown past sites that are widened
//! by half the step between tracks.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::cover::track_passes;
use super::covering::{Covering, Offer, PlaceNeed};
use super::family::{Member, TrackFamily, TrackSlot, in_step};
use super::places::Places;
use super::task::{Criterion, PlacementTask};
use super::test_point::{Sightings, TestPoint, WindowSpec};
use crate::error::Error;
use crate::estimate::Aspect;
use crate::optimize::context::Context;
use crate::optimize::objective::Objective;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;
use crate::problem::{Problem, Schedule};
use crate::sky;
use crate::time::DAY_S;

/// Neighbouring tracks are merged until the program has about this many offers. A merged offer
/// gives each place what the best of its tracks does.
const MOST_COLUMNS: usize = 1500;

/// The work of flying one track past one place for a day.
const TRACK_DAY_WORK: f64 = 30.0;
/// Each share of time in view is multiplied by this, to cover the tolerance of the passes' edges.
const SHARE_SPARE: f64 = 1.0 + 1e-4;

/// A lower bound on the price of any design that has an optimised satellite, whatever other groups
/// it has. It is infinite if there is no such design, and zero if finding it would take too long.
pub fn time_in_view_bound(
    context: &Context,
    task: &PlacementTask,
    most_work: Work,
) -> Result<f64, Error> {
    if let Some(schedule) = &context.model.schedule {
        return plan_bound(context, schedule, task, most_work);
    }
    let Some((offers, needs)) = offers_and_needs(context, task, most_work) else { return Ok(0.0) };
    let limits = &task.requirements.limits;
    Covering { context, offers: &offers, needs: &needs, limits, has_optimized: true }
        .least_price(task.objective, most_work)
}

/// What one satellite can give each place, and what each place needs. `None` if working that out
/// takes more than `most_work`, or the cutoff comes first.
fn offers_and_needs(
    context: &Context,
    task: &PlacementTask,
    most_work: Work,
) -> Option<(Vec<Offer>, Vec<PlaceNeed>)> {
    let problem = context.problem();
    let model = &context.model;
    let PlacementTask { candidates, requirements, objective, .. } = task;
    let criteria =
        Criterion::of_each_check(problem, model, requirements, requirements.level, false);
    let criteria = criteria.into_iter().map(Criterion::at_least).collect::<Vec<_>>();
    let places =
        Places::new(context, &PlacementTask { base: Vec::new(), ..task.clone() }, &criteria, true);
    let test_points = &places.test_points[..places.first];
    let ends_at = context.work().saturating_add(most_work);
    let mut offers = Vec::new();
    for in_family in in_step(problem, candidates) {
        let family = places.family(problem, &in_family);
        let merged =
            (family.tracks.len() * candidates.len() / in_family.len()).div_ceil(MOST_COLUMNS);
        for member in &family.members {
            if context.work() > ends_at || context.cutoff.has_come() {
                return None;
            }
            context.spend(
                ((member.tracks.len() * test_points.len()) as f64 * TRACK_DAY_WORK * member.cycle_s
                    / DAY_S) as Work,
            );
            offers.extend(optimized_offers(
                problem,
                &family,
                member,
                test_points,
                &criteria,
                merged,
            ));
        }
    }
    offers.extend(
        context.estimator.meter.before(&context.cutoff, || listed_offers(context, test_points))?,
    );
    offers.retain(|offer| {
        model.least_price_per_satellite(problem, offer.candidate, *objective).is_finite()
    });
    let need = |(place, test_point): (usize, &TestPoint)| PlaceNeed {
        place,
        service: test_point.target.service,
        mean_count: mean_count_needed(context, test_point, criteria[test_point.check].allowed),
    };
    Some((offers, test_points.iter().enumerate().map(need).collect()))
}

/// An offer for each candidate that is not optimised, with 1% added for the error of its estimate.
fn listed_offers(context: &Context, test_points: &[TestPoint]) -> Vec<Offer> {
    let problem = context.problem();
    let others = (0..problem.candidates.len()).filter(|&candidate| {
        !problem.entry_of(candidate).is_optimized()
            && problem.offers(&problem.candidates[candidate])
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

/// The bound for a plan. By the step in which a service is first due, a plan must have bought
/// enough to serve all the services so far, even if no satellite were ever older than one step.
/// What each such deadline adds to the price is discounted as if it were bought only then.
fn plan_bound(
    context: &Context,
    schedule: &Schedule,
    task: &PlacementTask,
    most_work: Work,
) -> Result<f64, Error> {
    let problem = context.problem();
    let model = &context.model;
    // What flies already helps more in some steps than in others.
    if problem.has_flying_satellites() {
        return Ok(0.0);
    }
    let youngest_s = (0..schedule.steps())
        .map(|step| schedule.elapsed_s(step + 1) - schedule.elapsed_s(step))
        .fold(f64::INFINITY, f64::min);
    let context = &context.for_model(context.estimator, model.bare(problem, youngest_s));
    let requirements = task.requirements.by_service(problem, model);
    let at_once = PlacementTask { requirements, ..task.clone() };
    let Some((offers, needs)) = offers_and_needs(context, &at_once, most_work) else {
        return Ok(0.0);
    };
    // Each service is held to its strictest check, so it counts from the first of those.
    let strictest = task.requirements.due().filter(|&check| {
        task.requirements.allowance(check).outage
            <= at_once.requirements.allowed[model.checks[check].service]
    });
    let steps = strictest.map(|check| (model.checks[check].service, model.checks[check].step));
    let first_due = steps.into_grouping_map().min();
    let last_step = schedule.steps() - 1;
    let deadlines = first_due.values().copied().chain([last_step]).sorted().dedup().collect_vec();

    let mut bound = 0.0;
    let mut bought = 0.0;
    for &step in &deadlines {
        let is_due = |need: &&PlaceNeed| {
            first_due.get(&need.service).is_some_and(|&first_step| first_step <= step)
        };
        let needs = &needs.iter().filter(is_due).copied().collect_vec();
        let has_optimized = step == last_step;
        let least = Covering { context, offers: &offers, needs, limits: &[], has_optimized }
            .least_price(task.objective, most_work / deadlines.len() as Work)?;
        if least.is_infinite() {
            return Ok(least);
        }
        let discount = match task.objective {
            Objective::Cost => problem.mission.discount(schedule.elapsed_s(step)),
            Objective::Satellites | Objective::Launches => 1.0,
        };
        bound += (least - bought).max(0.0) * discount;
        bought = least.max(bought);
    }
    Ok(bound)
}

/// A lower bound on the mean number of new satellites in view at a test point, before failures.
///
/// With m paths and an allowed outage a, the count K of working satellites in view must have
/// E\[min(K, m)\] ≥ m·(1 − a). The new satellites must add what those that fly already lack of
/// that, and each works with a chance s. Also, all N in view fail with a chance of (1 − s)^N, whose
/// mean is at least (1 − s)^E\[N\] by Jensen's inequality. So E\[N\] ≥ ln a / ln(1 − s).
fn mean_count_needed(context: &Context, test_point: &TestPoint, allowed: f64) -> f64 {
    let problem = context.problem();
    let at_s = context.model.checks[test_point.check].at_s;
    let paths = problem.services[test_point.target.service].paths as usize;
    let survival = problem.satellite.unfailed_share(at_s);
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
        // The bound from Jensen's inequality holds only where new satellites serve alone and fail
        // independently.
        _ if survival < 1.0 && !has_spares && !problem.has_flying_satellites() => {
            by_time.max(allowed.ln() / (1.0 - survival).ln())
        }
        _ => by_time,
    }
}

/// The offers of one orbit of a family. Each stands for `merged` neighbouring tracks, and has the
/// most of the time that any slot on or beside them serves each test point.
fn optimized_offers(
    problem: &Problem,
    family: &TrackFamily,
    member: &Member,
    test_points: &[TestPoint],
    criteria: &[Criterion],
    merged: usize,
) -> Vec<Offer> {
    let turn_rad = member.half_step_rad();
    let window_s = problem.simulation.duration_s;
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
                WindowSpec { horizon_s, wait_s: criteria[test_point.check].wait_s, spare_s: 0.0 },
                &mut windows,
            );
            sky::total_s(&windows)
        };
        // At a local time a track has few slots, and the Sun favours some, so each is tried.
        // Otherwise all slots serve alike in whole cycles, and the rest of the window is taken at
        // its best.
        let most_s = if test_point.sunlit.is_some() {
            let days = (0..(member.cycle_s / member.day_s).round() as u32).map(f64::from);
            days.map(|day| served_s(family.on_track(track, member.day_s * day), window_s))
                .fold(0.0, f64::max)
                + turn_rad / TAU * member.day_s
        } else {
            let each_s = served_s(family.leader(track), member.cycle_s);
            let cycles = (window_s / member.cycle_s + 1e-9).floor();
            each_s * cycles + each_s.min(window_s - cycles * member.cycle_s).max(0.0)
        };
        if passes.pickups.is_empty() { 0.0 } else { (most_s / window_s * SHARE_SPARE).min(1.0) }
    };
    let passes = track_passes(family, &widened, member.tracks.clone());
    let shares = member.tracks.clone().zip(&passes).map(|(track, of_track)| {
        widened
            .iter()
            .zip(of_track)
            .map(|(test_point, passes)| share(track, test_point, passes))
            .collect_vec()
    });
    let best_of = |tracks: &[Vec<f64>]| {
        (0..test_points.len())
            .map(|place| tracks.iter().map(|of_track| of_track[place]).fold(0.0, f64::max))
            .collect()
    };
    shares
        .collect_vec()
        .chunks(merged.max(1))
        .map(|tracks| Offer { candidate: member.candidate, shares: best_of(tracks) })
        .collect()
}
