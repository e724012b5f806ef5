//! The table that holds each service against its requirement.

use itertools::Itertools;

use super::headline::{verdict_key, verdict_word};
use super::{Extent, margin, or_blank, or_dash};
use crate::problem::{Method, Requirement};
use crate::report::Table;
use crate::study::results::{LengthReport, PassName, Report, ServiceReport, Simulated};
use crate::text::{duration, exact_percent, listed, percent, trimmed};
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
    let share = error_s.map(|error_s| 100.0 * error_s / length_s).filter(|&share| share > 0.0);
    duration(length_s)
        + &or_blank(share, |share| format!(" ±{}%", trimmed((10.0 * share).ceil() / 10.0, 1)))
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

fn required_cell(service: &ServiceReport) -> String {
    let required = exact_percent(service.required);
    match (service.deciding_limit(), required.len()) {
        (Some(limit), _) => format!("{} {}", limit.statistic.word(), duration(limit.limit_s)),
        (None, 11..) => format!("{}…%", &required[..8]),
        (None, _) => required,
    }
}

/// The availability, or the length that decides a service which asks for none.
pub fn predicted_cell(service: &ServiceReport) -> String {
    let availability =
        || with_error(service.predicted.availability, service.predicted.sampling_error);
    service.deciding_limit().map_or_else(availability, predicted_length)
}

/// Likewise.
pub fn simulated_cell(service: &ServiceReport) -> String {
    match service.deciding_limit() {
        Some(limit) => simulated_length(service, limit),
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
            any(&|own| own.predicted.sampling_error.is_some()),
            "With limits on DOP the prediction is sampled too.",
        ),
        (
            any(&|own| own.max_wait_s.is_some() && own.required > 0.0),
            "With a maximum wait or revisit, availability is the share of instants from which \
             service comes in time.",
        ),
        (
            any(&|own| own.required == 0.0 && own.pass_name != PassName::None),
            "A time is the length of the gaps between looks or contacts.",
        ),
        (
            any(&|own| own.required == 0.0 && own.pass_name == PassName::None),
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
    let averaged = shown.iter().filter(|own| own.is_averaged()).map(|own| &own.name).collect_vec();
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
