//! Each service's predicted figures, as a report gives them.

use itertools::Itertools;
use rayon::prelude::*;

use super::epoch_mismatch;
use super::figures::{availability, existing};
use crate::design::Purchase;
use crate::estimate::{Assessment, Estimator, GroupCopies, Loss};
use crate::problem::{Problem, Service};
use crate::progress::Progress;
use crate::simulate::Verdict;
use crate::study::results::{Predicted, RegionReport, Report, ServiceReport};
use crate::text::listed;

pub fn assess_all(estimator: &Estimator, purchases: &[Purchase], at_s: f64, progress: &Progress) -> Vec<Assessment> {
    let (groups, services) = (GroupCopies::of(purchases), estimator.problem.services.len());
    progress.begin("predicting", services as u64);
    estimator.measure_stations(at_s);
    (0..services)
        .into_par_iter()
        .map(|service| estimator.assess(service, &groups, at_s))
        .inspect(|_| progress.advance(1))
        .collect()
}

/// The requirements of a service that no row can express, by their keys.
pub fn simulated_only(problem: &Problem, service: &Service) -> Vec<&'static str> {
    let keys = [
        ("capacity", problem.satellite.capacity.is_some_and(|capacity| (capacity as usize) < problem.services.len())),
        ("guard", service.guard_s.is_some()),
        ("max_outage", service.max_outage_s.is_some()),
        ("deployment_share", problem.simulation.deployment_share.is_some()),
    ];
    keys.into_iter().filter(|(_, applies)| *applies).map(|(key, _)| key).collect()
}

/// The same, over all the services.
pub fn all_simulated_only(problem: &Problem) -> Vec<&'static str> {
    problem.services.iter().flat_map(|service| simulated_only(problem, service)).unique().collect()
}

/// A service by the prediction alone. `allowed` is the outage that an optimised design was sized for.
pub fn predicted_service(
    estimator: &Estimator,
    assessment: &Assessment,
    groups: &[GroupCopies],
    at_s: f64,
    allowed: Option<f64>,
) -> ServiceReport {
    let (problem, target) = (estimator.problem, assessment.target);
    let service = &problem.services[target.service];
    let misses = [
        ("availability", assessment.outage > service.allowed_outage() && !assessment.unsettled),
        ("max_mean_outage", assessment.worst_mean_outage_s > service.max_mean_outage_s),
    ];
    let is_open = needs_simulation(problem, service, assessment.plain_outage > 0.0);
    let after = |loss| estimator.outage_after(loss, target, groups, at_s).map(availability);
    let after_satellite_loss = after(Loss::Satellite);
    let has_planes = estimator.options(groups).any(|option| option.formations[0].per_plane > 1);
    ServiceReport {
        name: service.name.clone(),
        required: service.availability,
        margin: Some(service.margin(assessment.outage))
            .filter(|margin| margin.is_finite() && !service.must_never_be_out()),
        verdict: Verdict::of_prediction(assessment).max(if is_open { Verdict::Consistent } else { Verdict::Met }),
        missed: misses.into_iter().filter(|(_, is_missed)| *is_missed).map(|(key, _)| key).collect(),
        binding: allowed.map(|allowed| estimator.binds(target, groups, at_s, allowed)),
        paths: service.paths,
        max_wait_s: service.max_wait_s,
        guard_s: service.guard_s,
        max_mean_outage_s: service.max_mean_outage_s,
        max_outage_s: service.max_outage_s,
        date: None,
        region: service.region.as_ref().zip(target.point).map(|(region, point)| RegionReport {
            worst_lat_deg: point.lat_deg,
            worst_lon_deg: point.lon_deg,
            mean_availability: assessment
                .region_mean_outage
                .map(|mean| availability(if assessment.outage > 0.0 { mean.max(1e-16) } else { mean })),
            worst_mean_outage_s: assessment.worst_mean_outage_s.and_then(existing),
            longest_outage_lat_deg: assessment.longest_at.map(|point| point.lat_deg),
            longest_outage_lon_deg: assessment.longest_at.map(|point| point.lon_deg),
            simulated_lat_deg: None,
            simulated_lon_deg: None,
            spacing_deg: region.spacing_deg,
        }),
        predicted: Predicted {
            availability: availability(assessment.outage),
            plain_availability: availability(assessment.plain_outage),
            mean_outage_s: existing(assessment.mean_outage_s),
            mean_uptime_s: existing(assessment.mean_uptime_s),
            after_satellite_loss,
            after_plane_loss: if has_planes { after(Loss::Plane) } else { after_satellite_loss },
        },
        simulated: None,
    }
}

pub fn add_predictions(
    report: &mut Report,
    estimator: &Estimator,
    assessments: &[Assessment],
    at_s: f64,
    allowed: Option<&[f64]>,
) {
    let groups = GroupCopies::of(&report.purchases);
    let one = |(index, assessment)| {
        predicted_service(estimator, assessment, &groups, at_s, allowed.map(|allowed: &[f64]| allowed[index]))
    };
    report.services = assessments.par_iter().enumerate().map(one).collect();
    report.targets = assessments.iter().map(|assessment| assessment.target).collect();
    report.mission_time_s = existing(at_s);
    let unsettled = report.services.iter().zip(assessments).filter(|(_, assessment)| assessment.unsettled);
    let notes = unsettled
        .map(|(service, _)| format!("{}: no gap was found, but unbroken service could not be proved", service.name));
    report.notes.extend(notes.collect::<Vec<_>>());
    let is_serving = |purchase: &&Purchase| purchase.timing.survival(estimator.problem, at_s) > 0.0;
    let serving = estimator.flying_purchases.iter().filter(is_serving).map(Purchase::satellites).sum::<u64>();
    let idle = report.flying - serving - estimator.fixed_satellites(at_s) as u64;
    if idle > 0 {
        report.notes.push(format!(
            "{idle} of the {} flying are not in service when the design is judged, and do not count",
            report.flying
        ));
    }
    report.notes.extend(epoch_mismatch::notes(estimator.problem, at_s));
    epoch_mismatch::downgrade(report, estimator.problem, at_s);
}

/// Says which requirements a run without simulation has left unchecked.
pub fn note_unsimulated(report: &mut Report, problem: &Problem) {
    let mut keys = all_simulated_only(problem);
    keys.extend(problem.services.iter().any(|service| !service.relays.is_empty()).then_some("relays"));
    if !keys.is_empty() {
        report.notes.push(format!("only a simulation can check {}; these figures leave that out", listed(keys, 9)));
    }
}

/// Whether the predictions alone, with these outages, leave the verdict open.
pub fn is_decided_by_simulation(problem: &Problem, service: &Service, outage: f64, plain_outage: f64) -> bool {
    let leans_on_relays = !service.relays.is_empty() && outage > service.allowed_outage();
    leans_on_relays || needs_simulation(problem, service, plain_outage > 0.0)
}

/// Only contention can break a service that is proved never to be out.
fn needs_simulation(problem: &Problem, service: &Service, is_ever_out: bool) -> bool {
    simulated_only(problem, service).iter().any(|&key| key == "capacity" || is_ever_out)
}
