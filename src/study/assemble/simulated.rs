//! Adds each service's simulated figures and its verdict to a report.

use super::figures::{availability, positive_finite};
use super::gaps::gaps_across;
use super::notes::{cut_short_note, note_sampled_regions, note_undecided};
use crate::estimate::Assessment;
use crate::numeric::{quantile, sorted};
use crate::orbit::Clock;
use crate::problem::Problem;
use crate::simulate::{BusyHours, ServiceRecord, Simulation, Trial};
use crate::sky::Interval;
use crate::study::results::{
    Busy, Contention, Deployments, LengthShare, Note, RelayShare, Report, ServiceReport, Simulated,
    SimulationRun, Wait,
};
use crate::text::place;
use crate::time::{DAY_S, iso_instant};
use crate::verdict::{CONFIDENCE, Judge, Judged};

/// Outage lengths are compared with the exponential law at these multiples of their mean.
const MEAN_MULTIPLES: [f64; 10] = [0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];

/// Adds the simulation of a design that is launched at once: each service's figures and verdict,
/// and the notes on them.
pub fn add_simulation(
    report: &mut Report,
    problem: &Problem,
    simulation: &Simulation,
    assessments: &[Assessment],
) {
    let judgement = Judge::at_end(problem).by_trials(simulation, assessments, CONFIDENCE);
    for (index, (service, judged)) in
        report.services.iter_mut().zip(&judgement.services).enumerate()
    {
        add_simulated(service, problem, index, simulation, judged);
        let target = simulation.targets[index];
        if let Some(point) = target.point
            && target != assessments[index].to_fly(&problem.services[index])
        {
            let at = place(point.lat_deg, point.lon_deg);
            report.typed_notes.push(Note::remark(format!(
                "{}: simulated at {at}, which did worse in trials than the worst predicted point",
                service.name
            )));
        }
    }
    report.simulation = Some(SimulationRun {
        deployments_meeting_all: Some(judgement.all_passing.value),
        ..simulation_run(problem, simulation)
    });
    if simulation.is_cut_short {
        report.note(cut_short_note(simulation.cutoff(), simulation.trials(), report.naming));
    }
    note_undecided(report, problem, simulation.trials());
    note_sampled_regions(report);
}

/// Describes how a simulation was run, without the share of deployments that meet every service.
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

/// Adds the simulated figures and the ruling to the report of the service at `index`.
pub fn add_simulated(
    report: &mut ServiceReport,
    problem: &Problem,
    index: usize,
    simulation: &Simulation,
    judged: &Judged,
) {
    report.set_ruling(&judged.ruling);
    if let Some((region, point)) = report.region.as_mut().zip(simulation.targets[index].point) {
        region.simulated_lat_deg = Some(point.lat_deg);
        region.simulated_lon_deg = Some(point.lon_deg);
    }
    let mut figures = simulated(problem, (simulation, index), judged);
    let window_s = problem.simulation.duration_s;
    figures.across_region = simulation
        .spread(index)
        .map(|spread| gaps_across(spread, &problem.services[index], window_s));
    for (limit, seen) in report.length_limits.iter_mut().zip(&judged.lengths_s) {
        let seen = seen.filter(|seen| seen.value.is_finite());
        limit.simulated_s = seen.map(|seen| seen.value);
        limit.simulated_ci_s =
            seen.filter(|seen| seen.high.is_finite()).map(|seen| [seen.low, seen.high]);
    }
    if simulation.is_random && simulation.trials() == 1 {
        figures.availability_ci = None;
        figures.mean_outage_ci_s = None;
    }
    report.simulated = Some(figures);
}

/// The spread of a service's availability over the trials, and the share of them that pass.
fn deployments(trials: &[Trial], judged: &Judged) -> Deployments {
    let availabilities = sorted(trials.iter().map(|trial| availability(trial.outage)));
    let [worst, p05, median, p95, best] =
        [0.0, 0.05, 0.5, 0.95, 1.0].map(|share| quantile(&availabilities, share));
    let within_max_outage = judged.within_max_outage.map(|within| within.value);
    Deployments { worst, p05, median, p95, best, meeting: judged.passing.value, within_max_outage }
}

/// The mean of the trials' daily volumes, and its standard error √(Σ(x − mean)² / (n(n − 1))).
fn volume(trials: &[Trial]) -> (f64, f64) {
    let count = trials.len() as f64;
    let mean = trials.iter().map(|trial| trial.bytes_per_day).sum::<f64>() / count;
    let squares: f64 = trials.iter().map(|trial| (trial.bytes_per_day - mean).powi(2)).sum();
    (mean, (squares / (count * (count - 1.0)).max(1.0)).sqrt())
}

/// The share of outages that are longer than each of [`MEAN_MULTIPLES`] times their mean. Beside
/// each is the exponential approximation exp(−length / mean), which Rinehart and Robbins (1962)
/// give in their section 4.3.
fn outage_lengths(record: &ServiceRecord, mean_s: f64) -> Vec<LengthShare> {
    let length_share = |multiple: f64| {
        let longer_than_s = multiple * mean_s;
        Some(LengthShare {
            longer_than_s,
            share: record.share_longer_than(longer_than_s)?,
            exponential: (-multiple).exp(),
        })
    };
    MEAN_MULTIPLES.into_iter().filter_map(length_share).collect()
}

/// The simulated figures of the service at `index`, without the means across its region.
fn simulated(
    problem: &Problem,
    (simulation, index): (&Simulation, usize),
    judged: &Judged,
) -> Simulated {
    let service = &problem.services[index];
    let record = &simulation.records[index];
    let total = &record.total;
    let trials = record.trials.len() as f64;
    let flown_s = trials * problem.simulation.duration_s;
    let per_day = |count: u64| count as f64 * DAY_S / flown_s;
    let mean_outage_s = judged.mean_outage_s.map(|mean| mean.value);
    let relay = |(&station, &(spanned, bridged_s)): (&usize, &(u64, f64))| RelayShare {
        station: problem.stations[station].name.clone(),
        outages_saved: (total.direct_outages > 0)
            .then(|| spanned as f64 / total.direct_outages as f64),
        time_saved: (total.direct_outages > 0).then(|| bridged_s / total.contended_s),
    };
    let busy_s = trials
        * BusyHours::new(service, Clock::new(problem.simulation.start))
            .within_s(Interval::new(0.0, problem.simulation.duration_s));
    let (bytes_per_day, bytes_per_day_error) =
        service.has_volume().then(|| volume(simulation.trials_of(index))).unzip();
    Simulated {
        bytes_per_day,
        bytes_per_day_error,
        availability: availability(judged.outage.value),
        availability_ci: Some([judged.outage.high, judged.outage.low].map(availability)),
        plain_availability: availability(
            if service.is_store_and_forward() { total.alone_s } else { total.plain_s } / flown_s,
        ),
        deployments: deployments(simulation.trials_of(index), judged),
        outages: total.begun,
        outages_per_day: per_day(total.begun),
        mean_outage_s,
        mean_outage_ci_s: judged.mean_outage_s.map(|mean| [mean.low, mean.high]),
        median_outage_s: record.length_quantile_s(0.5),
        p95_outage_s: record.length_quantile_s(0.95),
        max_outage_s: total.longest_s,
        mean_uptime_s: positive_finite((flown_s - total.out_s) / total.begun as f64),
        across_region: None,
        wait: service.max_wait_s.map(|_| {
            let figures = total.waits.figures(
                trials,
                problem.simulation.duration_s,
                problem.flown_duration_s(),
            );
            Wait { mean_s: figures.mean_s, p95_s: figures.p95_s, longest_s: total.waits.longest_s }
        }),
        median_pdop: total.pdop.quantile(0.5 * flown_s),
        p95_pdop: total.pdop.quantile(0.95 * flown_s),
        outage_lengths: mean_outage_s
            .map_or_else(Vec::new, |mean_s| outage_lengths(record, mean_s)),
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
