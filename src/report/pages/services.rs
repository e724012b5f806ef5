//! The table that holds each service against its requirement.

use itertools::Itertools;

use super::headline::{verdict_key, verdict_word};
use super::{Extent, margin, or_blank, or_dash};
use crate::problem::{Method, Requirement};
use crate::report::Table;
use crate::study::results::{LengthReport, PassName, Report, ServiceReport, Simulated};
use crate::text::{bytes, duration, exact_percent, listed, percent, trimmed};
use crate::verdict::Verdict;

/// The mean, and the wider side of its interval.
fn with_interval(simulated: &Simulated) -> String {
    let mean = simulated.availability;
    with_error(mean, simulated.availability_ci.map(|[low, high]| (mean - low).max(high - mean)))
}

fn with_error(mean: f64, error: Option<f64>) -> String {
    let (shown, half) =
        (percent(mean), error.map(|error| 100.0 * error).filter(|&half| half > 0.0));
    let decimals = shown.split_once('.').map_or(0, |(_, rest)| rest.len() - 1);
    // Rounded up, so that the interval is never shown narrower than it is.
    let rounded = |half: f64| {
        let decimals =
            if decimals == 0 { (1.0 - half.log10().floor()).max(0.0) as usize } else { decimals };
        format!(
            " ±{:.decimals$}",
            (half * 10f64.powi(decimals as i32)).ceil() / 10f64.powi(decimals as i32)
        )
    };
    shown + &or_blank(half, rounded)
}

/// A length, and how far off it may be as a share of itself.
fn length_with_error(length_s: Option<f64>, error_s: Option<f64>) -> String {
    let Some(length_s) = length_s else { return "endless".into() };
    duration(length_s) + &relative_error(error_s.unwrap_or(0.0) / length_s)
}

pub fn daily(count: f64) -> String {
    format!("{}/d", bytes(count))
}

pub fn simulated_volume(service: &ServiceReport) -> String {
    // A 99% interval reaches so many standard errors.
    const ERRORS: f64 = 2.576;
    let flown =
        service.simulated.as_ref().and_then(|own| own.bytes_per_day.zip(own.bytes_per_day_error));
    or_blank(flown, |(mean, error)| daily(mean) + &relative_error(ERRORS * error / mean))
}

fn relative_error(share: f64) -> String {
    if share > 0.0 {
        format!(" ±{}%", trimmed((1e3 * share).ceil() / 10.0, 1))
    } else {
        String::new()
    }
}

pub fn predicted_length(limit: &LengthReport) -> String {
    length_with_error(limit.predicted_s, limit.sampling_error_s)
}

pub fn simulated_length(service: &ServiceReport, limit: &LengthReport) -> String {
    let Some(simulated) = &service.simulated else { return String::new() };
    let half_s =
        limit.simulated_ci_s.zip(limit.simulated_s).map(|([_, high_s], own_s)| high_s - own_s);
    let is_never_out = simulated.max_outage_s == 0.0 && limit.simulated_s.is_none();
    length_with_error(if is_never_out { Some(0.0) } else { limit.simulated_s }, half_s)
}

/// The least bytes a day, if the service asks for nothing else.
pub fn deciding_volume(service: &ServiceReport) -> Option<f64> {
    service
        .min_bytes_per_day
        .filter(|_| service.required == 0.0 && service.length_limits.is_empty())
}

fn required_cell(service: &ServiceReport) -> String {
    if let Some(least) = deciding_volume(service) {
        return daily(least);
    }
    let required = exact_percent(service.required);
    match (service.deciding_limit(), required.len()) {
        (Some(limit), _) => format!("{} {}", limit.statistic.word(), duration(limit.limit_s)),
        (None, 11..) => format!("{}…%", &required[..8]),
        (None, _) => required,
    }
}

/// The availability, or the length that decides a service which asks for none.
pub fn predicted_cell(service: &ServiceReport) -> String {
    if deciding_volume(service).is_some() {
        return or_blank(service.predicted.bytes_per_day, daily);
    }
    let availability =
        || with_error(service.predicted.availability, service.predicted.sampling_error);
    service.deciding_limit().map_or_else(availability, predicted_length)
}

/// Likewise.
pub fn simulated_cell(service: &ServiceReport) -> String {
    match service.deciding_limit() {
        Some(limit) => simulated_length(service, limit),
        None if deciding_volume(service).is_some() => simulated_volume(service),
        None => or_blank(service.simulated.as_ref(), with_interval),
    }
}

/// The footnote then names it, in place of a column.
fn has_one_method(shown: &[&ServiceReport]) -> bool {
    shown.iter().map(|service| service.method).all_equal()
}

/// What the marks and the figures of the table mean.
fn legend(shown: &[&ServiceReport]) -> Vec<String> {
    let any = |holds: &dyn Fn(&ServiceReport) -> bool| shown.iter().any(|own| holds(own));
    let has_worst_point = |own: &ServiceReport| {
        own.region.is_some() && !own.is_averaged() && own.predicted.availability < 1.0
    };
    let has_margins = any(&|own| own.margin.is_some());
    let key = verdict_key(shown.iter().copied());
    let remarks = [
        (
            has_margins && any(&|own| own.binding == Some(true)),
            "* is a driving requirement: one group fewer would miss it.",
        ),
        (
            any(&|own| (predicted_cell(own) + &simulated_cell(own)).contains('±')),
            "± is a 99% confidence interval.",
        ),
        (!key.is_empty(), key.trim_end()),
        (has_one_method(shown) && any(&|own| own.method == Method::Proved), "Method: proved."),
        (
            has_one_method(shown) && any(&|own| own.method == Method::Estimated),
            "Method: estimated.",
        ),
        (
            any(&|own| own.method == Method::Simulated),
            "A simulated verdict has a requirement with no formula, and rests on flights of the design.",
        ),
        (
            any(&|own| own.predicted.sampling_error.is_some() && own.demand.is_none()),
            "With limits on DOP the prediction is sampled too.",
        ),
        (
            any(&|own| own.max_wait_s.is_some() && own.required > 0.0),
            "With a maximum wait or revisit, availability is the share of instants from which \
             service comes in time.",
        ),
        (
            any(&|own| own.deciding_limit().is_some() && own.pass_name != PassName::None),
            "A time is the length of the gaps between looks or contacts.",
        ),
        (
            any(&|own| own.deciding_limit().is_some() && own.pass_name == PassName::None),
            "A time is the length of the outages.",
        ),
        (any(&has_worst_point), "A region counts at its worst point."),
        (
            has_margins && any(&|own| own.required > 0.0 && !own.length_limits.is_empty()),
            "The margin is on the length of the outages, where that has less to spare.",
        ),
    ];
    remarks.into_iter().filter(|own| own.0).map(|own| own.1.to_owned()).collect()
}

fn footnote(shown: &[&ServiceReport]) -> String {
    let mut sentences = legend(shown);
    let demands =
        shown.iter().filter(|own| own.demand.is_some()).map(|own| &own.name).collect_vec();
    if !demands.is_empty() {
        sentences
            .push(format!("The figures of {} are mean shares of the demand.", listed(demands, 5)));
    }
    let averaged = shown
        .iter()
        .filter(|own| own.is_averaged() && own.demand.is_none())
        .map(|own| &own.name)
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
            required_cell(service),
            predicted_cell(service),
            simulated_cell(service),
            if has_margins { or_dash(service.margin, margin) + mark } else { String::new() },
            verdict_word(service).to_owned(),
            if has_one_method(shown) { "" } else { service.method.word() }.to_owned(),
        ]
    };
    let left_out = extent.left_out(shown.len(), report.services.len(), "the tightest");
    let headings =
        ["<Service", "Required", "Predicted", "Simulated", "Margin ", "<Verdict", "<Method"];
    Table::new("", headings)
        .with_rows(shown.iter().map(row))
        .with_footnote((left_out + &footnote(shown)).trim_end())
}
