//! What a report's figures need beyond the report itself.

use itertools::Itertools;
use rayon::prelude::*;

use super::bounds::MapBounds;
use super::maps::{self, Coverage, Field};
use super::sample::SampleDeployment;
use super::scene::Scene;
use super::survey::{Survey, Surveyed, survey};
use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::estimate::{Estimator, Precision};
use crate::problem::{Problem, Service};
use crate::progress::Progress;
use crate::simulate::DEFAULT_WORK;
use crate::sky::{Interval, total_s};
use crate::study::results::Report;
use crate::time::DAY_S;

/// So many of the tightest services get figures of their own.
pub const FEATURED: usize = 6;
const CALENDAR_S: f64 = 30.0 * DAY_S;
/// The typical deployment is chosen among as many as this work allows.
const CALENDAR_WORK: f64 = DEFAULT_WORK / 4.0;
const MOST_CALENDARS: f64 = 32.0;

/// The outages of one deployment. With a `max_wait`, they are the instants from which the wait is
/// too long.
pub struct Calendar {
    pub service: usize,
    pub duration_s: f64,
    pub outages: Vec<Interval>,
}

pub struct Pictures {
    /// The orbit that the regions of mutual visibility are drawn for: the one with most satellites.
    pub altitude_km: Option<f64>,
    pub mutual: Vec<(usize, Field)>,
    pub coverages: Vec<Coverage>,
    pub surveys: Vec<Survey>,
    pub calendars: Vec<Calendar>,
    pub scene: Option<Scene>,
    /// Whether the time limit left out any map.
    pub is_cut_short: bool,
}

/// The `most` services with the least margin, in the problem's order.
pub fn tightest(report: &Report, most: usize) -> Vec<usize> {
    let key = |index: usize| {
        (report.services[index].verdict, -report.services[index].margin.unwrap_or(f64::INFINITY))
    };
    let worst_first = (0..report.services.len())
        .sorted_by(|&a, &b| key(b).0.cmp(&key(a).0).then(key(b).1.total_cmp(&key(a).1)));
    worst_first.take(most).sorted().collect()
}

/// Thirty days; for satellites that are given outright, their window up to that long. One
/// deployment can be far better or worse than most, so each service shows the one of the first few
/// whose time out is nearest to their mean. `None` if the cutoff comes first.
pub fn calendars(
    problem: &Problem,
    report: &Report,
    cutoff: &Cutoff,
) -> Result<Option<Vec<Calendar>>, InputError> {
    let duration_s = if problem.has_fixed_satellites() || problem.has_optimized_entries() {
        problem.simulation.duration_s.min(CALENDAR_S)
    } else {
        CALENDAR_S
    };
    let (estimator, mut featured) = (Estimator::new(problem), tightest(report, FEATURED));
    featured.retain(|&service| problem.services[service].demand.is_none());
    if featured.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let sample = |trial: u64| {
        SampleDeployment::new(
            &estimator,
            &report.purchases,
            report.targets.clone(),
            trial,
            report.naming,
        )
    };
    let first = sample(0);
    let trials = if first.is_random {
        (CALENDAR_WORK / first.flight(duration_s)?.work(&first.motions)).clamp(1.0, MOST_CALENDARS)
            as u64
    } else {
        1
    };
    let fly = |trial| {
        sample(trial).outages(duration_s, cutoff).map(|outages| {
            featured
                .iter()
                .map(|&service| unforgiven(&problem.services[service], &outages[service]))
                .collect_vec()
        })
    };
    let flown: Vec<Vec<Vec<Interval>>> =
        (0..trials).into_par_iter().map(fly).collect::<Result<_, _>>()?;
    if cutoff.has_come() {
        return Ok(None);
    }
    let typical = |(index, &service): (usize, &usize)| {
        let mean_s = flown.iter().map(|trial| total_s(&trial[index])).sum::<f64>() / trials as f64;
        let off_s = |outages: &&Vec<Interval>| (total_s(outages) - mean_s).abs();
        let outages =
            flown.iter().map(|trial| &trial[index]).min_by(|a, b| off_s(a).total_cmp(&off_s(b)));
        Calendar { service, duration_s, outages: outages.cloned().unwrap_or_default() }
    };
    Ok(Some(featured.iter().enumerate().map(typical).collect()))
}

pub fn pictures(
    problem: &Problem,
    report: &Report,
    progress: &Progress,
) -> Result<Pictures, InputError> {
    let featured = tightest(report, FEATURED);
    let (regions, fixed): (Vec<usize>, Vec<usize>) =
        featured.iter().partition(|&&service| problem.services[service].region.is_some());
    let altitude_km =
        report.mix.iter().rev().max_by_key(|entry| entry.satellites).map(|entry| entry.apogee_km);
    let bounds = MapBounds::of_services(problem, &problem.services);
    let mutual = |(service, altitude_km): (usize, f64)| {
        (
            service,
            maps::mutual_visibility(
                problem,
                report.targets[service],
                problem.earth.radius_km() + altitude_km,
                bounds,
            ),
        )
    };
    let hubs = fixed.iter().copied().unique_by(|&service| {
        problem.services[service].stations.split_last().map(|(_, hubs)| hubs)
    });

    // A demand has a map of what is not met, in place of one of coverage.
    let is_mapped = |&service: &usize| problem.services[service].demand.is_none();
    let mapped =
        regions.iter().copied().chain(hubs).filter(is_mapped).take(regions.len().clamp(2, 4));
    let coverages: Vec<Option<Coverage>> = mapped
        .map(|service| {
            maps::coverage(problem, &report.purchases, service, bounds, Precision::Sketch, progress)
        })
        .collect::<Result<_, _>>()?;
    let surveys = surveys(problem, report, &featured, bounds, progress)?;
    let has_calendars = report.simulation.is_some() && report.steps.is_empty();
    let calendars = if has_calendars {
        calendars(problem, report, &progress.cutoff)?
    } else {
        Some(Vec::new())
    };
    Ok(Pictures {
        altitude_km,
        scene: Scene::of(problem, report),
        is_cut_short: coverages.iter().any(Option::is_none)
            || surveys.iter().any(Option::is_none)
            || calendars.is_none(),
        surveys: surveys.into_iter().flatten().collect(),
        mutual: fixed
            .iter()
            .copied()
            .filter(|&service| problem.services[service].conditions.radar.is_none())
            .cartesian_product(altitude_km)
            .map(mutual)
            .collect(),
        coverages: coverages.into_iter().flatten().collect(),
        calendars: calendars.unwrap_or_default(),
    })
}

/// Regions come first, and of the services at stations one is enough for each kind of map.
fn surveys(
    problem: &Problem,
    report: &Report,
    featured: &[usize],
    elsewhere: MapBounds,
    progress: &Progress,
) -> Result<Vec<Option<Survey>>, InputError> {
    const MOST_SURVEYS: usize = 3;
    let has_region = |service: usize| problem.services[service].region.is_some();
    let kinds = featured
        .iter()
        .filter_map(|&service| Some((service, Surveyed::of(&problem.services[service])?)));
    let distinct =
        kinds.unique_by(|&(service, kind)| (has_region(service).then_some(service), kind as u8));
    let chosen = distinct
        .sorted_by_key(|&(service, _)| !has_region(service))
        .take(MOST_SURVEYS)
        .collect_vec();
    if chosen.is_empty() {
        return Ok(Vec::new());
    }
    let sample = SampleDeployment::new(
        &Estimator::new(problem),
        &report.purchases,
        report.targets.clone(),
        0,
        report.naming,
    );
    chosen
        .into_iter()
        .map(|(service, kind)| survey(&sample, service, kind, elsewhere, &progress.cutoff))
        .collect()
}

fn unforgiven(service: &Service, outages: &[Interval]) -> Vec<Interval> {
    let wait_s = service.forgiven_s().unwrap_or(0.0);
    outages
        .iter()
        .map(|outage| Interval::new(outage.start_s, outage.end_s - wait_s))
        .filter(|rest| rest.length_s() > 0.0)
        .collect()
}
