//! The table that holds each service against its requirement.

use itertools::Itertools;

use super::outages::longest_wait;
use super::verdicts::{verdict_key, verdict_word};
use super::{Extent, intervals, margin, or_blank, or_dash};
use crate::problem::{Method, Requirement};
use crate::report::Table;
use crate::study::results::{LengthReport, PassName, Report, ServiceReport};
use crate::text::{bytes_at_least, exact_bytes, exact_duration, exact_percent, listed, percent};
use crate::verdict::Verdict;

/// The interval of a sampled figure that may be off by so much either way.
fn either_way(value: f64, error: Option<f64>) -> Option<[f64; 2]> {
    error.map(|error| [value - error, value + error])
}

/// A daily volume that a design gives.
pub fn daily(count: f64) -> String {
    format!("{}/d", bytes_at_least(count))
}

/// A daily volume that a service asks for.
pub fn least_daily(count: f64) -> String {
    format!("{}/d", exact_bytes(count))
}

pub fn simulated_volume(service: &ServiceReport) -> String {
    // A 99% interval reaches so many standard errors.
    const ERRORS: f64 = 2.576;
    let flown = service
        .simulated
        .as_ref()
        .and_then(|flown| flown.bytes_per_day.zip(flown.bytes_per_day_error));
    or_blank(flown, |(mean, error)| daily(mean) + &intervals::relative_error(ERRORS * error / mean))
}

pub fn predicted_length(limit: &LengthReport) -> String {
    let length_s = limit.predicted_s.unwrap_or(f64::INFINITY);
    intervals::length(length_s, either_way(length_s, limit.sampling_error_s), limit.limit_s)
}

pub fn simulated_length(service: &ServiceReport, limit: &LengthReport) -> String {
    let Some(simulated) = &service.simulated else { return String::new() };
    let unmeasured_s = if simulated.max_outage_s == 0.0 { 0.0 } else { f64::INFINITY };
    let interval_s = limit.simulated_s.and(limit.simulated_ci_s);
    intervals::length(limit.simulated_s.unwrap_or(unmeasured_s), interval_s, limit.limit_s)
}

/// The least bytes a day, if the service asks for nothing else.
pub fn deciding_volume(service: &ServiceReport) -> Option<f64> {
    let asks_nothing_else = service.required == 0.0 && service.length_limits.is_empty();
    if asks_nothing_else { service.min_bytes_per_day } else { None }
}

/// A `max_revisit` that holds at every instant. It is an availability of 100% within a wait, which
/// the table words as the revisit that was asked for.
fn revisit_s(service: &ServiceReport) -> Option<f64> {
    if service.required == 1.0 { service.max_revisit_s } else { None }
}

/// The availability that a service asks for, or else the volume or the length that decides it.
pub fn required_cell(service: &ServiceReport) -> String {
    if let Some(least) = deciding_volume(service) {
        return least_daily(least);
    }
    if let Some(limit_s) = revisit_s(service) {
        return format!("revisit {}", exact_duration(limit_s));
    }
    let required = exact_percent(service.required);
    match (service.deciding_limit(), required.len()) {
        (Some(limit), _) => format!("{} {}", limit.statistic.word(), exact_duration(limit.limit_s)),
        (None, 11..) => format!("{}…%", &required[..8]),
        (None, _) => required,
    }
}

/// The prediction of the figure in [`required_cell`].
pub fn predicted_cell(service: &ServiceReport) -> String {
    if deciding_volume(service).is_some() {
        return or_blank(service.predicted.bytes_per_day, daily);
    }
    let mean = service.predicted.availability;
    match revisit_s(service) {
        Some(limit_s) if mean == 1.0 => return format!("within {}", exact_duration(limit_s)),
        Some(_) => return format!("{} in time", percent(mean)),
        None => {}
    }
    let availability =
        || intervals::share(mean, either_way(mean, service.predicted.sampling_error));
    service.deciding_limit().map_or_else(availability, predicted_length)
}

/// The simulation of the figure in [`required_cell`].
pub fn simulated_cell(service: &ServiceReport) -> String {
    let wait = service.simulated.as_ref().and_then(|simulated| simulated.wait.as_ref());
    if let Some((wait, limit_s)) = wait.zip(revisit_s(service)) {
        return format!("longest {}", longest_wait(wait, Some(limit_s)));
    }
    match service.deciding_limit() {
        Some(limit) => simulated_length(service, limit),
        None if deciding_volume(service).is_some() => simulated_volume(service),
        None => or_blank(service.simulated.as_ref(), |simulated| {
            intervals::share(simulated.availability, simulated.availability_ci)
        }),
    }
}

/// Whether all verdicts rest on one method, which the footnote then names in place of a column.
fn has_one_method(shown: &[&ServiceReport]) -> bool {
    shown.iter().map(|service| service.method).all_equal()
}

/// What the marks of the table mean, and how its predictions were made.
fn legend(shown: &[&ServiceReport]) -> Vec<String> {
    let any = |holds: &dyn Fn(&ServiceReport) -> bool| shown.iter().any(|service| holds(service));
    let has_margins = any(&|service| service.margin.is_some());
    let has_mark = |mark: char| {
        any(&|service| (predicted_cell(service) + &simulated_cell(service)).contains(mark))
    };
    let key = verdict_key(shown.iter().copied());
    let remarks = [
        (
            has_margins && any(&|service| service.binding == Some(true)),
            "* marks a driving requirement: the design would miss it with one group fewer.",
        ),
        (has_mark('±'), "± is a 99% confidence interval."),
        (has_mark('('), "Brackets hold a 99% confidence interval."),
        (!key.is_empty(), key.trim_end()),
        (
            has_one_method(shown) && any(&|service| service.method == Method::Proved),
            "The prediction is proved.",
        ),
        (
            has_one_method(shown) && any(&|service| service.method == Method::Estimated),
            "The prediction is an estimate.",
        ),
        (
            any(&|service| service.method == Method::Simulated),
            "Where a requirement has no formula, its prediction comes from simulation too.",
        ),
        (
            any(&|service| service.predicted.sampling_error.is_some() && service.demand.is_none()),
            "With limits on DOP the prediction is sampled too.",
        ),
    ];
    let all = remarks.into_iter().chain(meanings(shown));
    all.filter(|(applies, _)| *applies).map(|(_, remark)| remark.to_owned()).collect()
}

/// What the figures of the table are of, each with whether any service has such a figure.
fn meanings(shown: &[&ServiceReport]) -> [(bool, &'static str); 7] {
    let any = |holds: &dyn Fn(&ServiceReport) -> bool| shown.iter().any(|service| holds(service));
    let has_worst_point = |service: &ServiceReport| {
        service.region.is_some() && !service.is_averaged() && service.predicted.availability < 1.0
    };
    let has_margins = any(&|service| service.margin.is_some());
    [
        (
            any(&|service| {
                service.max_wait_s.is_some()
                    && service.required > 0.0
                    && revisit_s(service).is_none()
            }),
            "With a max_wait, availability is the share of instants from which service comes in \
             time.",
        ),
        (
            any(&|service| revisit_s(service).is_some() && service.predicted.availability < 1.0),
            "A share in time is of the instants from which the next look comes soon enough.",
        ),
        (
            any(&|service| {
                service.deciding_limit().is_some() && service.pass_name != PassName::None
            }),
            "A time is the length of the gaps between looks or contacts.",
        ),
        (
            any(&|service| {
                service.deciding_limit().is_some() && service.pass_name == PassName::None
            }),
            "A time is the length of the outages.",
        ),
        (any(&has_worst_point), "A region counts at its worst point."),
        (
            has_margins
                && any(&|service| service.required > 0.0 && service.min_bytes_per_day.is_some()),
            "The margin is that of the daily volume, where that has less to spare.",
        ),
        (
            has_margins
                && any(&|service| service.required > 0.0 && !service.length_limits.is_empty()),
            "The margin is that of the outages' length, where that has less to spare.",
        ),
    ]
}

fn footnote(shown: &[&ServiceReport]) -> String {
    let mut sentences = legend(shown);
    let demands = shown
        .iter()
        .filter(|service| service.demand.is_some())
        .map(|service| &service.name)
        .collect_vec();
    if !demands.is_empty() {
        sentences
            .push(format!("The figures of {} are mean shares of the demand.", listed(demands, 5)));
    }
    let averaged = shown
        .iter()
        .filter(|service| service.is_averaged() && service.demand.is_none())
        .map(|service| &service.name)
        .collect_vec();
    if !averaged.is_empty() {
        sentences
            .push(format!("The figures of {} are means across the region.", listed(averaged, 5)));
    }
    for service in shown {
        let left_out =
            service.unpredicted.iter().filter(|key| **key != Requirement::Guard).collect_vec();
        if !left_out.is_empty() && service.required > 0.0 {
            let keys = listed(left_out, 9);
            sentences.push(format!(
                "The prediction for {} is too good, since it has no formula for {keys}.",
                service.name
            ));
        }
        if service.verdict == Verdict::Missed && service.missed != [Requirement::Availability] {
            sentences.push(format!("{} misses its {}.", service.name, listed(&service.missed, 9)));
        }
    }
    sentences.join(" ")
}

pub fn table(report: &Report, shown: &[&ServiceReport], extent: Extent) -> Table {
    let has_margins = shown.iter().any(|service| service.margin.is_some());
    let row = |service: &&ServiceReport| {
        let mark = if service.binding == Some(true) { "*" } else { " " };
        [
            service.name.clone(),
            verdict_word(service).to_owned(),
            required_cell(service),
            predicted_cell(service),
            simulated_cell(service),
            if has_margins { or_dash(service.margin, margin) + mark } else { String::new() },
            if has_one_method(shown) { "" } else { service.method.word() }.to_owned(),
        ]
    };
    let left_out = extent.left_out(shown.len(), report.services.len(), "the tightest");
    let headings =
        ["<Service", "<Verdict", "Required", "Predicted", "Simulated", "Margin ", "<Method"];
    Table::new("", headings)
        .with_rows(shown.iter().map(row))
        .with_footnote((left_out + &footnote(shown)).trim_end())
}
