//! Works out how much each service has to spare: after a loss, with a group fewer, and in
//! elevation.
//!
//! No verdict rests on these figures, so they are worked out last, and left out if time is up.

use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;

use super::colocation::note_colocation;
use super::data::add_data_figures;
use super::figures::{availability, tidy};
use super::notes::cutoff_name;
use crate::cutoff::Cutoff;
use crate::estimate::{Continuity, Estimator, GroupCopies, Loss};
use crate::progress::Progress;
use crate::study::options::Options;
use crate::study::results::{Basis, LowestElevation, Report, ServiceReport};

/// The time allowed past the cutoff, so that a small problem still gets these figures after a
/// search that has used up its time.
const GRACE: Duration = Duration::from_millis(500);
/// The step between the masks that are tried in the search for the lowest elevation.
const ELEVATION_STEP_DEG: f64 = 0.1;
/// The work that the search for the lowest elevation may take, over all the services.
const ELEVATION_WORK: u64 = 30_000_000;

/// Adds the figures after a loss and the lowest elevations, if the options ask for them. The link
/// budgets, the figures of a demand and the warning on colocated satellites are added in any case.
pub fn add_sensitivities(
    report: &mut Report,
    estimator: &Estimator,
    options: &Options,
    progress: &Progress,
) {
    if !report.is_predicted() {
        return;
    }
    note_colocation(report, estimator);
    add_data_figures(report, estimator, &progress.cutoff.with_grace(GRACE));
    if options.sensitivities {
        add_losses(report, estimator, progress);
        if !options.is_part {
            add_lowest_elevations(report, estimator, progress);
        }
    }
}

/// Adds each service's availability after the worst loss of a satellite and of a plane, and whether
/// the service drives the design.
fn add_losses(report: &mut Report, estimator: &Estimator, progress: &Progress) {
    let groups = GroupCopies::of(&report.purchases);
    let cutoff = progress.cutoff.with_grace(GRACE);
    progress.begin("trying losses", report.services.len() as u64);
    let has_planes = estimator.options(&groups).any(|option| option.formations()[0].per_plane > 1);
    let are_single_satellites = groups.iter().all(|group| group.option.satellites() == 1)
        && estimator.in_orbit.groups.is_empty();
    let with_losses = |service: &ServiceReport| {
        let Basis { target, at_s, allowed, .. } = service.basis;
        let mut service = service.clone();
        // What one satellite adds to a flow is less than the error of its sample.
        if estimator.problem.services[target.service].needs_flow() {
            return service;
        }
        let after = |loss| estimator.outage_after(loss, target, &groups, at_s);
        let predicted = &mut service.predicted;
        let less_one = after(Loss::Satellite);
        predicted.after_satellite_loss = less_one.map(availability);
        predicted.after_plane_loss =
            if has_planes { after(Loss::Plane) } else { less_one }.map(availability);
        // If each group is one satellite, the outage with a group fewer has just been worked out.
        let known = less_one.filter(|&outage| {
            are_single_satellites
                && outage > 0.0
                && target.point.is_none()
                && service.length_limits.is_empty()
                && service.min_bytes_per_day.is_none()
        });
        let binds = |allowed| {
            known.map_or_else(
                || estimator.binds(target, &groups, at_s, allowed),
                |outage| outage > allowed,
            )
        };
        service.binding = allowed.map(binds);
        progress.advance(1);
        service
    };
    let Some(services) =
        estimator.meter.before(&cutoff, || report.services.par_iter().map(with_losses).collect())
    else {
        let ended_by = cutoff_name(&cutoff, report.naming);
        return report.note(format!(
            "{ended_by} came before the driving requirements, and the service after the loss of a \
             satellite, were worked out"
        ));
    };
    report.services = services;
}

/// Adds the lowest elevation of each service whose coverage is continuous.
fn add_lowest_elevations(report: &mut Report, estimator: &Estimator, progress: &Progress) {
    let groups = GroupCopies::of(&report.purchases);
    let cutoff = progress.cutoff.with_grace(GRACE);
    // Problems with fleets are left out, since a fleet would have to be propagated again for every
    // mask.
    let is_continuous = |service: &&mut ServiceReport| {
        service.predicted.plain_availability == 1.0
            && service.max_wait_s.is_none()
            && !service.has_dop_limit
            && !estimator.problem.services[service.basis.target.service]
                .properties()
                .depends_on_time
            && estimator.problem.fleets.is_empty()
    };
    let continuous = report.services.iter_mut().filter(is_continuous).collect_vec();
    let work = ELEVATION_WORK / continuous.len().max(1) as u64;
    progress.begin("finding the lowest elevation", continuous.len() as u64);
    for service in continuous {
        service.lowest_elevation =
            lowest_elevation(estimator, service.basis, &groups, &cutoff, work);
        progress.advance(1);
    }
}

/// Brackets the mask at which a gap opens in a service's coverage, by bisection. Only the masks of
/// the service's own places are raised, and gateways keep theirs.
fn lowest_elevation(
    estimator: &Estimator,
    basis: Basis,
    groups: &[GroupCopies],
    cutoff: &Cutoff,
    mut work: u64,
) -> Option<LowestElevation> {
    let problem = estimator.problem;
    let service = basis.target.service;
    let masks_deg =
        problem.ends(basis.target).into_iter().map(|site| site.mask.elevation_rad.to_degrees());
    let mut found =
        LowestElevation { at_least_deg: tidy(masks_deg.reduce(f64::min)?), below_deg: 90.0 };
    // The search is over whole steps, so that its figures need no rounding.
    let mut untried = (found.at_least_deg / ELEVATION_STEP_DEG).floor() as i32 + 1
        ..(90.0 / ELEVATION_STEP_DEG) as i32;
    let mut try_step = |step: i32, found: &mut LowestElevation| {
        let mask_deg = tidy(f64::from(step) * ELEVATION_STEP_DEG);
        let raised = estimator.with_least_mask(mask_deg);
        let outcome = raised
            .meter
            .bounded(cutoff, work / 2, || raised.continuity(service, groups, basis.at_s));
        work = work.saturating_sub(raised.meter.work());
        match outcome {
            Some(Continuity::Shown) => found.at_least_deg = found.at_least_deg.max(mask_deg),
            Some(Continuity::Gap(_)) => found.below_deg = found.below_deg.min(mask_deg),
            _ => {}
        }
        outcome == Some(Continuity::Shown)
    };
    while !untried.is_empty() {
        let step = i32::midpoint(untried.start, untried.end - 1);
        untried =
            if try_step(step, &mut found) { step + 1..untried.end } else { untried.start..step };
    }
    // The masks just above the last one proved are often too close to call, so a gap is looked for
    // further up.
    for step in [1, 2, 4, 8].map(|ahead| untried.start + ahead) {
        if found.below_deg > f64::from(step) * ELEVATION_STEP_DEG {
            try_step(step, &mut found);
        }
    }
    Some(found)
}
