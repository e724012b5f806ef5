//! Each service's simulated figures, as a report gives them.

use itertools::Itertools;

use super::epoch_mismatch;
use super::figures::{availability, existing};
use super::predicted::is_decided_by_simulation;
use crate::estimate::Assessment;
use crate::numeric::{quantile, sorted};
use crate::orbit::Clock;
use crate::problem::{Problem, Service};
use crate::simulate::{BusyHours, CONFIDENCE, Judged, ServiceRecord, Simulation, Verdict};
use crate::sky::Interval;
use crate::study::results::{
    Busy, Contention, Deployments, LengthShare, Predicted, RelayShare, Report, ServiceReport, Simulated, SimulationRun,
};
use crate::text::{counted, listed, place};
use crate::time::{DAY_S, iso_instant};

/// Outage lengths are compared with the exponential law at these multiples of their mean.
const MEAN_MULTIPLES: [f64; 10] = [0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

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
    report.simulation = Some(SimulationRun {
        deployments_meeting_all: Some(judgement.all_passing.value),
        ..simulation_run(problem, simulation)
    });
    note_undecided(report, problem, simulation.trials());
    downgrade_regions(report, problem);
    epoch_mismatch::downgrade(report, problem, problem.end_of_life_s());
}

pub fn simulation_run(problem: &Problem, simulation: &Simulation) -> SimulationRun {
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

/// Only some points of a region are flown, which cannot show that it is met at all the others.
pub fn downgrade_regions(report: &mut Report, problem: &Problem) {
    let mut downgraded = Vec::new();
    for (service, own) in problem.services.iter().zip(&mut report.services) {
        let Predicted { availability, plain_availability, .. } = own.predicted;
        let is_wide = service.region.as_ref().is_some_and(|region| region.grid.len() > 1);
        if is_wide
            && own.verdict == Verdict::Met
            && is_decided_by_simulation(problem, service, 1.0 - availability, 1.0 - plain_availability)
        {
            own.verdict = Verdict::Consistent;
            downgraded.push(&service.name);
        }
    }
    if !downgraded.is_empty() {
        report.notes.push(format!(
            "{}: met where it was flown; contention, relays, guard and limits on single deployments are not checked at every point of a region",
            listed(downgraded, 5)
        ));
    }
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

fn simulated(
    problem: &Problem,
    service: &Service,
    record: &ServiceRecord,
    judged: &Judged,
    has_interval: bool,
) -> Simulated {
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
