//! Works out the gaps between a region's looks or contacts, as means across the region.

use itertools::Itertools;

use super::figures::positive_finite;
use crate::cutoff::Cutoff;
use crate::estimate::{Estimator, GroupCopies};
use crate::problem::{Service, Statistic, Target, merged};
use crate::simulate::{DEFAULT_WORK, ServiceRecord, Spread};
use crate::study::results::{GapsAcross, PassName, Report};
use crate::time::DAY_S;

/// The number of places that stand for a region when no verdict rests on the means across it.
const PLACES: usize = 32;
/// The most deployments that are simulated at those places.
const MOST_DEPLOYMENTS: usize = 64;
/// The work that all such regions together may take.
const WORK: f64 = DEFAULT_WORK / 4.0;

/// Returns the figures of the gaps as means over a region's simulated places. `window_s` is the
/// length of each trial.
pub fn gaps_across(spread: Spread, service: &Service, window_s: f64) -> GapsAcross {
    let mean_s = spread.statistic(Statistic::Mean).value_s;
    let quantile_s = |share: f64| {
        let at_place_s = |record: &ServiceRecord| match record.length_quantile_s(share) {
            None if record.total.out_s > 0.0 => f64::INFINITY,
            length_s => length_s.unwrap_or(0.0),
        };
        positive_finite(spread.mean_of(at_place_s))
    };
    let per_day = |record: &ServiceRecord| {
        record.total.begun as f64 * DAY_S / window_s / record.trials.len() as f64
    };
    GapsAcross {
        per_day: spread.mean_of(per_day),
        mean_s: positive_finite(mean_s),
        median_s: match service.length_limit_s(Statistic::Median) {
            Some(_) => positive_finite(spread.statistic(Statistic::Median).value_s),
            None => quantile_s(0.5),
        },
        p95_s: quantile_s(0.95),
        longest_s: positive_finite(spread.statistic(Statistic::Longest).value_s),
    }
}

/// Adds the means across each region that is judged at its worst point, from a small simulation of
/// their own. The main simulation gives them for the regions that are judged by their mean.
pub fn add_gaps_across_regions(report: &mut Report, estimator: &Estimator, cutoff: &Cutoff) {
    let problem = estimator.problem;
    let groups = GroupCopies::of(&report.purchases);
    let is_wanted = |&index: &usize| {
        let service = &problem.services[index];
        report.services[index].pass_name != PassName::None
            && !service.is_averaged()
            && service.region.as_ref().is_some_and(|region| region.grid.len() > 1)
    };
    let wanted = (0..problem.services.len()).filter(is_wanted).collect_vec();
    let window_s = problem.simulation.duration_s;
    let work = WORK / wanted.len() as f64;
    for service in wanted {
        let places = merged(&problem.places_across(service), PLACES, false);
        let targets =
            places.iter().map(|place| Target { service, point: Some(place.point) }).collect_vec();
        let design = (&groups[..], problem.mission_end_s());
        let fly = || estimator.fly_past(&targets, design, window_s, (work, [1, MOST_DEPLOYMENTS]));
        let Some(records) = estimator.meter.before(cutoff, fly).flatten() else { return };
        if let Some(simulated) = &mut report.services[service].simulated {
            let spread = Spread { places: &places, records: &records };
            simulated.across_region =
                Some(gaps_across(spread, &problem.services[service], window_s));
        }
    }
}
