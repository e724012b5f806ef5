//! The outages of a typical deployment, for a calendar to lay out by day and hour.

use itertools::Itertools;
use rayon::prelude::*;

use super::featured::{FEATURED, tightest};
use super::sample::{Draw, SampleDeployment};
use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::problem::{Problem, Service};
use crate::simulate::DEFAULT_WORK;
use crate::sky::{Interval, total_s};
use crate::study::results::Report;
use crate::time::DAY_S;

const CALENDAR_S: f64 = 30.0 * DAY_S;
/// The typical deployment is chosen among as many as this work allows.
const CALENDAR_WORK: f64 = DEFAULT_WORK / 4.0;
const MOST_DEPLOYMENTS: f64 = 32.0;

/// The outages of one deployment. With a `max_wait`, they are the instants from which the wait is
/// too long.
pub struct Calendar {
    pub service: usize,
    pub duration_s: f64,
    pub outages: Vec<Interval>,
    pub is_random: bool,
}

impl Calendar {
    /// The share of its time that is served.
    pub fn availability(&self) -> f64 {
        1.0 - total_s(&self.outages) / self.duration_s
    }
}

/// A calendar for each of the tightest services, at the time into the mission at which the report
/// judges it. `None` if the cutoff comes first.
pub fn calendars(
    problem: &Problem,
    report: &Report,
    cutoff: &Cutoff,
) -> Result<Option<Vec<Calendar>>, InputError> {
    let mut featured = tightest(report, FEATURED);
    featured.retain(|&service| problem.services[service].demand.is_none());
    let by_time = featured
        .into_iter()
        .into_group_map_by(|&service| report.services[service].basis.at_s.to_bits());
    let mut calendars = Vec::new();
    for (at_s, services) in by_time {
        calendars.extend(typical(problem, report, &services, f64::from_bits(at_s), cutoff)?);
    }
    calendars.sort_by_key(|calendar| calendar.service);
    Ok((!cutoff.has_come()).then_some(calendars))
}

/// Thirty days, or the simulation's window up to that long if the satellites' places are known. One
/// deployment can be far better or worse than most, so each service gets the one of the first few
/// whose time out is nearest to their mean.
fn typical(
    problem: &Problem,
    report: &Report,
    services: &[usize],
    at_s: f64,
    cutoff: &Cutoff,
) -> Result<Vec<Calendar>, InputError> {
    let duration_s = if problem.has_fixed_satellites() || problem.has_optimized_entries() {
        problem.simulation.duration_s.min(CALENDAR_S)
    } else {
        CALENDAR_S
    };
    // Whether the last instants wait too long depends on what comes after them.
    let waits_s = services.iter().filter_map(|&service| problem.services[service].forgiven_s());
    let flown_s = duration_s + waits_s.fold(0.0, f64::max);
    let sample = |trial: u64| SampleDeployment::of_report(problem, report, Draw { trial, at_s });
    let first = sample(0);
    let trials = if first.is_random {
        let work = first.flight(flown_s)?.work(&first.motions);
        (CALENDAR_WORK / work).clamp(1.0, MOST_DEPLOYMENTS) as u64
    } else {
        1
    };
    let fly = |trial: u64| {
        let outages = sample(trial).outages(flown_s, cutoff)?;
        let counted = |&service: &usize| {
            unforgiven(&problem.services[service], &outages[service], duration_s)
        };
        Ok(services.iter().map(counted).collect_vec())
    };
    let flown: Vec<Vec<Vec<Interval>>> =
        (0..trials).into_par_iter().map(fly).collect::<Result<_, InputError>>()?;
    let calendar = |(index, &service): (usize, &usize)| {
        let mean_s = flown.iter().map(|trial| total_s(&trial[index])).sum::<f64>() / trials as f64;
        let off_s = |outages: &&Vec<Interval>| (total_s(outages) - mean_s).abs();
        let nearest =
            flown.iter().map(|trial| &trial[index]).min_by(|a, b| off_s(a).total_cmp(&off_s(b)));
        let outages = nearest.cloned().unwrap_or_default();
        Calendar { service, duration_s, outages, is_random: first.is_random }
    };
    Ok(services.iter().enumerate().map(calendar).collect())
}

/// The parts of some outages, within a calendar, from which service does not come within the wait.
fn unforgiven(service: &Service, outages: &[Interval], duration_s: f64) -> Vec<Interval> {
    let wait_s = service.forgiven_s().unwrap_or(0.0);
    outages
        .iter()
        .map(|outage| Interval::new(outage.start_s, (outage.end_s - wait_s).min(duration_s)))
        .filter(|rest| rest.length_s() > 0.0)
        .collect()
}
