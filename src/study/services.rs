//! Each service's predicted and simulated figures, as a report gives them.

use itertools::Itertools;
use rayon::prelude::*;

use super::frozen;
use super::results::{
    Busy, Contention, Deployments, LengthShare, Predicted, RegionReport, RelayShare, Report, ServiceReport, Simulated,
    SimulationRun,
};
use crate::design::Item;
use crate::estimate::{Assessment, Estimator, Loss, Stock};
use crate::numeric::{quantile, sorted};
use crate::orbit::Clock;
use crate::problem::{Problem, Service};
use crate::progress::Progress;
use crate::simulate::{BusyHours, CONFIDENCE, Judged, Record, Simulation, Verdict};
use crate::sky::Interval;
use crate::text::{counted, listed, place};
use crate::units::{DAY_S, iso_instant};

/// Outage lengths are compared with the exponential law at these multiples of their mean.
const MEAN_MULTIPLES: [f64; 10] = [0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

/// One less the outage, but never 1 unless the outage is nothing.
pub fn availability(outage: f64) -> f64 {
    if outage > 0.0 { (1.0 - outage).clamp(0.0, 1f64.next_down()) } else { 1.0 }
}

pub fn existing(figure: f64) -> Option<f64> {
    (figure > 0.0 && figure.is_finite()).then_some(figure)
}

pub fn assess_all(estimator: &Estimator, items: &[Item], at_s: f64, progress: &Progress) -> Vec<Assessment> {
    let (stock, services) = (Stock::of(items), estimator.problem.services.len());
    progress.begin("predicting", services as u64);
    estimator.measure_stations(at_s);
    (0..services)
        .into_par_iter()
        .map(|service| estimator.assess(service, &stock, at_s))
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
pub fn predicted(
    estimator: &Estimator,
    assessment: &Assessment,
    stock: &[Stock],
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
    let after = |loss| estimator.outage_after(loss, target, stock, at_s).map(availability);
    let after_satellite_loss = after(Loss::Satellite);
    let has_planes = estimator.batches(stock).any(|batch| batch.formations[0].per_plane > 1);
    ServiceReport {
        name: service.name.clone(),
        required: service.availability,
        margin: Some(service.margin(assessment.outage))
            .filter(|margin| margin.is_finite() && !service.must_never_be_out()),
        verdict: Verdict::of_prediction(assessment).max(if is_open { Verdict::Consistent } else { Verdict::Met }),
        missed: misses.into_iter().filter(|(_, is_missed)| *is_missed).map(|(key, _)| key).collect(),
        binding: allowed.map(|allowed| estimator.binds(target, stock, at_s, allowed)),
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
    let stock = Stock::of(&report.items);
    let one = |(index, assessment)| {
        predicted(estimator, assessment, &stock, at_s, allowed.map(|allowed: &[f64]| allowed[index]))
    };
    report.services = assessments.par_iter().enumerate().map(one).collect();
    report.targets = assessments.iter().map(|assessment| assessment.target).collect();
    report.mission_time_s = existing(at_s);
    let unsettled = report.services.iter().zip(assessments).filter(|(_, assessment)| assessment.unsettled);
    let notes = unsettled
        .map(|(service, _)| format!("{}: no gap was found, but unbroken service could not be proved", service.name));
    report.notes.extend(notes.collect::<Vec<_>>());
    let is_serving = |item: &&Item| item.timing.survival(estimator.problem, at_s) > 0.0;
    let serving = estimator.flying_items.iter().filter(is_serving).map(Item::satellites).sum::<u64>();
    let idle = report.flying - serving - estimator.fixed_satellites(at_s) as u64;
    if idle > 0 {
        report.notes.push(format!(
            "{idle} of the {} flying are not in service when the design is judged, and do not count",
            report.flying
        ));
    }
    report.notes.extend(frozen::notes(estimator.problem, at_s));
    frozen::doubt(report, estimator.problem, at_s);
}

/// Says which requirements a run without simulation has left unchecked.
pub fn note_unsimulated(report: &mut Report, problem: &Problem) {
    let mut keys = all_simulated_only(problem);
    keys.extend(problem.services.iter().any(|service| !service.relays.is_empty()).then_some("relays"));
    if !keys.is_empty() {
        report.notes.push(format!("only a simulation can check {}; these figures leave that out", listed(keys, 9)));
    }
}

pub fn add_simulation(report: &mut Report, problem: &Problem, simulation: &Simulation, assessments: &[Assessment]) {
    let judgement = simulation.judge(assessments, CONFIDENCE);
    for (index, (service, judged)) in report.services.iter_mut().zip(&judgement.services).enumerate() {
        add_simulated(service, problem, index, simulation, judged);
        if let Some(point) =
            simulation.targets[index].point.filter(|_| simulation.targets[index] != assessments[index].target)
        {
            let at = place(point.lat_deg, point.lon_deg);
            report.notes.push(format!(
                "{}: simulated at {at}, which did worse in trials than the worst predicted point",
                service.name
            ));
        }
    }
    report.simulation =
        Some(SimulationRun { deployments_meeting_all: Some(judgement.all_passing.value), ..run(problem, simulation) });
    note_undecided(report, problem, simulation.trials());
    doubt_regions(report, problem);
    frozen::doubt(report, problem, problem.end_of_life_s());
}

pub fn run(problem: &Problem, simulation: &Simulation) -> SimulationRun {
    SimulationRun {
        start: iso_instant(problem.simulation.start),
        duration_s: problem.simulation.duration_s,
        trials: simulation.trials(),
        seed: problem.simulation.seed,
        confidence: CONFIDENCE,
        random: simulation.is_random,
        deployment_share: problem.simulation.deployment_share,
        deployments_meeting_all: None,
    }
}

pub fn note_undecided(report: &mut Report, problem: &Problem, trials: usize) {
    let open = report.services.iter().zip(&problem.services).filter(|(own, _)| own.verdict == Verdict::Consistent);
    let undecided = open.clone().map(|(own, _)| &own.name).collect_vec();
    let unlikely = open.filter(|(own, service)| {
        service.relays.is_empty() && !service.must_never_be_out() && own.predicted.availability < own.required
    });
    let unlikely = unlikely.map(|(own, _)| &own.name).collect_vec();
    if !undecided.is_empty() && problem.simulation.trials.is_none() {
        let (trials, names) = (counted(trials, "trial"), listed(undecided, 3));
        report.notes.push(format!("{trials} left the verdict on {names} open; more --trials may settle it"));
    }
    if !unlikely.is_empty() {
        report
            .notes
            .push(format!("{}: predicted to miss, though the trials are too few to show it", listed(unlikely, 3)));
    }
}

/// Whether the predictions alone, with these outages, leave the verdict open.
pub fn is_decided_by_simulation(problem: &Problem, service: &Service, outage: f64, plain_outage: f64) -> bool {
    let leans_on_relays = !service.relays.is_empty() && outage > service.allowed_outage();
    leans_on_relays || needs_simulation(problem, service, plain_outage > 0.0)
}

/// Only some points of a region are flown, which cannot show that it is met at all the others.
pub fn doubt_regions(report: &mut Report, problem: &Problem) {
    let mut doubted = Vec::new();
    for (service, own) in problem.services.iter().zip(&mut report.services) {
        let Predicted { availability, plain_availability, .. } = own.predicted;
        let is_wide = service.region.as_ref().is_some_and(|region| region.grid.len() > 1);
        if is_wide
            && own.verdict == Verdict::Met
            && is_decided_by_simulation(problem, service, 1.0 - availability, 1.0 - plain_availability)
        {
            own.verdict = Verdict::Consistent;
            doubted.push(&service.name);
        }
    }
    if !doubted.is_empty() {
        report.notes.push(format!(
            "{}: met where it was flown; contention, relays, guard and limits on single deployments are not checked at every point of a region",
            listed(doubted, 5)
        ));
    }
}

/// Only contention can break a service that is proved never to be out.
fn needs_simulation(problem: &Problem, service: &Service, is_ever_out: bool) -> bool {
    simulated_only(problem, service).iter().any(|&key| key == "capacity" || is_ever_out)
}

pub fn add_simulated(
    report: &mut ServiceReport,
    problem: &Problem,
    index: usize,
    simulation: &Simulation,
    judged: &Judged,
) {
    (report.verdict, report.missed) = (judged.verdict, judged.missed.clone());
    let has_interval = !simulation.is_random || simulation.trials() > 1;
    if let Some((region, point)) = report.region.as_mut().zip(simulation.targets[index].point) {
        (region.simulated_lat_deg, region.simulated_lon_deg) = (Some(point.lat_deg), Some(point.lon_deg));
    }
    report.simulated =
        Some(simulated(problem, &problem.services[index], &simulation.records[index], judged, has_interval));
}

fn simulated(problem: &Problem, service: &Service, record: &Record, judged: &Judged, has_interval: bool) -> Simulated {
    let (total, trials) = (&record.total, record.trials.len() as f64);
    let flown_s = trials * problem.simulation.duration_s;
    let per_day = |count: u64| count as f64 * DAY_S / flown_s;
    let each = sorted(record.trials.iter().map(|trial| availability(trial.outage)));
    let mean_outage_s = judged.mean_outage_s.map(|mean| mean.value);
    let length_share = |multiple: f64| {
        let longer_than_s = multiple * mean_outage_s?;
        Some(LengthShare {
            longer_than_s,
            share: record.share_longer_than(longer_than_s)?,
            exponential: (-multiple).exp(),
        })
    };
    let relay = |(&station, &(spanned, bridged_s)): (&usize, &(u64, f64))| RelayShare {
        station: problem.stations[station].name.clone(),
        outages_saved: (total.direct_outages > 0).then(|| spanned as f64 / total.direct_outages as f64),
        time_saved: (total.direct_outages > 0).then(|| bridged_s / total.contended_s),
    };
    let busy_s = trials
        * BusyHours::new(service, Clock::new(problem.simulation.start))
            .within_s(Interval::new(0.0, problem.simulation.duration_s));
    Simulated {
        availability: availability(judged.outage.value),
        availability_ci: has_interval.then(|| [judged.outage.high, judged.outage.low].map(availability)),
        plain_availability: availability(total.plain_s / flown_s),
        deployments: Deployments {
            worst: quantile(&each, 0.0),
            p05: quantile(&each, 0.05),
            median: quantile(&each, 0.5),
            p95: quantile(&each, 0.95),
            best: quantile(&each, 1.0),
            meeting: judged.passing.value,
            within_max_outage: judged.within_max_outage.map(|(within, _)| within.value),
        },
        outages: total.begun,
        outages_per_day: per_day(total.begun),
        mean_outage_s,
        mean_outage_ci_s: judged.mean_outage_s.filter(|_| has_interval).map(|mean| [mean.low, mean.high]),
        median_outage_s: record.length_quantile_s(0.5),
        p95_outage_s: record.length_quantile_s(0.95),
        max_outage_s: total.longest_s,
        mean_uptime_s: existing((flown_s - total.out_s) / total.begun as f64),
        outage_lengths: MEAN_MULTIPLES.into_iter().filter_map(length_share).collect(),
        contention: problem.satellite.capacity.map(|_| Contention {
            availability_alone: availability(total.alone_s / flown_s),
            lost: ((total.contended_s - total.alone_s) / flown_s).max(0.0),
            handovers_per_day: per_day(total.handovers),
        }),
        relays: service.relays.iter().zip(&total.saved).map(relay).collect(),
        busy_hours: (!service.busy_hours.is_empty()).then(|| Busy {
            hours: service.busy_hours.clone(),
            availability: (busy_s > 0.0).then(|| availability(total.busy_out_s / busy_s)),
            outages_per_day: per_day(total.busy_begun),
        }),
    }
}
