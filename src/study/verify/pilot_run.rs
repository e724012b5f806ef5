//! Chooses the point of each region to simulate. The point with the worst availability need not
//! have the longest outages or the most contention, so a pilot run of a few short trials tries
//! others.

use crate::cutoff::Cutoff;
use crate::design::Purchase;
use crate::earth::Point;
use crate::estimate::{Assessment, Estimator};
use crate::numeric::{quantile, sorted};
use crate::problem::{Service, Target};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, ServiceRecord, Simulation, Trial};
use crate::verdict::Judge;

/// The fewest points of a region that are tried, however slow a trial is.
const FEWEST_POINTS: usize = 4;
/// The most points of a region that are tried.
const MOST_POINTS: usize = 24;
/// The most trials at each point. That many are enough to rank the points.
const MOST_TRIALS: usize = 32;
/// The offset of the pilot runs' series of random numbers. They have trials of their own, so that
/// choosing a point cannot bias what is then measured there.
const FIRST_SERIES: u32 = 1000;

/// Returns the place at which to simulate each service. It is the worst predicted point, unless the
/// pilot run shows that another point misses a requirement by more.
pub fn targets(
    estimator: &Estimator,
    purchases: &[Purchase],
    assessments: &[Assessment],
    series: u32,
    cutoff: &Cutoff,
) -> Vec<Target> {
    let problem = estimator.problem;
    let judge = Judge::at_end(estimator.problem);
    let predicted: Vec<Target> = assessments
        .iter()
        .zip(&problem.services)
        .map(|(assessment, service)| assessment.to_fly(service))
        .collect();
    let points_of = |(service, assessment): (&Service, &Assessment)| match (
        &service.region,
        assessment.to_fly(service).point,
    ) {
        (Some(region), Some(first))
            if judge.rests_on_simulation(assessment) && !service.is_averaged() =>
        {
            region.spread_from(first, MOST_POINTS)
        }
        _ => Vec::new(),
    };
    let points: Vec<Vec<Point>> = problem.services.iter().zip(assessments).map(points_of).collect();
    let most_points = points.iter().map(Vec::len).max().unwrap_or(0);
    if most_points < 2 {
        return predicted;
    }

    let simulation = |targets: &[Target]| {
        Simulation::new(
            &estimator.in_orbit,
            purchases,
            targets,
            problem.mission_end_s(),
            FIRST_SERIES + series,
        )
        .until(cutoff.clone())
    };
    let affordable = (DEFAULT_WORK / 2.0 / simulation(&predicted).work()) as usize;
    let trials = (affordable / MOST_POINTS).clamp(1, MOST_TRIALS);
    let mut worst: Vec<(Target, f64)> = predicted.iter().map(|&target| (target, 1.0)).collect();
    for round in 0..most_points.min((affordable / trials).max(FEWEST_POINTS)) {
        let moved = |(target, to_try): (&Target, &Vec<Point>)| Target {
            point: to_try.get(round).copied().or(target.point),
            ..*target
        };
        let targets: Vec<Target> = predicted.iter().zip(&points).map(moved).collect();
        let mut pilot = simulation(&targets);
        pilot.run_exactly(trials, &Progress::hidden());
        if pilot.is_cut_short {
            break;
        }
        for (worst, service, record, &target) in
            itertools::izip!(&mut worst, &problem.services, &pilot.records, &targets)
        {
            let ratio = worst_ratio(service, record, judge);
            if ratio > worst.1 {
                *worst = (target, ratio);
            }
        }
    }
    worst.into_iter().map(|(target, _)| target).collect()
}

/// The largest ratio of any of a service's simulated figures to its limit. Above 1, a requirement
/// is missed.
fn worst_ratio(service: &Service, record: &ServiceRecord, judge: Judge) -> f64 {
    let deployment_share = judge.problem.simulation.deployment_share;
    let over_trials = |figure: fn(&Trial) -> f64| sorted(record.trials.iter().map(figure));
    let outages = over_trials(|trial| trial.outage);
    let mean = outages.iter().sum::<f64>() / outages.len() as f64;
    let outage = deployment_share.map_or(mean, |share| quantile(&outages, share).max(mean));
    let longest_s = quantile(&over_trials(|trial| trial.longest_s), judge.wanted_share());
    let ratios = [
        Some(outage / service.allowed_outage().max(f64::MIN_POSITIVE)),
        service.max_outage_s.map(|limit_s| longest_s / limit_s),
    ];
    let limits = service.length_limits.iter();
    let of_lengths = limits.map(|limit| record.statistic(limit.statistic).value_s / limit.most_s);
    ratios.into_iter().flatten().chain(of_lengths).fold(0.0, f64::max)
}
