//! The gaps between a region's looks or contacts, as means across it.

use itertools::Itertools;

use super::figures::existing;
use crate::cutoff::Cutoff;
use crate::estimate::{Estimator, GroupCopies};
use crate::problem::{Service, Statistic, Target, merged};
use crate::simulate::{DEFAULT_WORK, ServiceRecord, Spread};
use crate::study::results::{GapsAcross, PassName, Report};
use crate::time::DAY_S;

/// Where no verdict rests on them, so many places stand for a region, over at most so many
/// deployments. All the regions together take about this much work.
const PLACES: usize = 32;
const MOST_DEPLOYMENTS: usize = 64;
const WORK: f64 = DEFAULT_WORK / 4.0;

pub fn gaps_across(spread: Spread, service: &Service, window_s: f64) -> GapsAcross {
    let mean_s = spread.statistic(Statistic::Mean).value_s;
    let quantile_s = |share: f64| {
        let own_s = |record: &ServiceRecord| match record.length_quantile_s(share) {
            None if record.total.out_s > 0.0 => f64::INFINITY,
            own_s => own_s.unwrap_or(0.0),
        };
        existing(spread.mean_of(own_s))
    };
    let per_day =
        |own: &ServiceRecord| own.total.begun as f64 * DAY_S / window_s / own.trials.len() as f64;
    GapsAcross {
        per_day: spread.mean_of(per_day),
        mean_s: existing(mean_s),
        median_s: match service.length_limit_s(Statistic::Median) {
            Some(_) => existing(spread.statistic(Statistic::Median).value_s),
            None => quantile_s(0.5),
        },
        p95_s: quantile_s(0.95),
        longest_s: existing(spread.statistic(Statistic::Longest).value_s),
    }
}

/// For the regions that are judged at their worst point. The simulation has flown past the others.
pub fn add_gaps_across_regions(report: &mut Report, estimator: &Estimator, cutoff: &Cutoff) {
    let (problem, groups) = (estimator.problem, GroupCopies::of(&report.purchases));
    let is_wanted = |&index: &usize| {
        let service = &problem.services[index];
        report.services[index].pass_name != PassName::None
            && !service.is_averaged()
            && service.region.as_ref().is_some_and(|region| region.grid.len() > 1)
    };
    let wanted = (0..problem.services.len()).filter(is_wanted).collect_vec();
    let (window_s, work) = (problem.simulation.duration_s, WORK / wanted.len() as f64);
    for service in wanted {
        let places = merged(&problem.places_across(service), PLACES, false);
        let targets =
            places.iter().map(|own| Target { service, point: Some(own.point) }).collect_vec();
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
