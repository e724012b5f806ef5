//! The tables of a design's time without service: its outages or waits, or that it has none.

use itertools::Itertools;

use super::{or_blank, or_dash, time};
use crate::report::Table;
use crate::study::results::{LowestElevation, PassName, Report, ServiceReport, Simulated, Wait};
use crate::text::{
    duration, duration_against, exact_duration, percent, place, significant, trimmed,
};

pub const LONG_MEAN: &str = "A mean above the longest means that the simulation's window cuts the \
                         outages: the mean is all the time out over the outages that began in it. \
                         A longer simulation shows them whole.";

/// The table of the outages of the services that cannot wait.
pub fn outages(report: &Report, shown: &[&ServiceReport]) -> Table {
    let impatient = shown
        .iter()
        .filter(|service| service.max_wait_s.is_none() && service.pass_name == PassName::None);
    let Some(run) = &report.simulation else {
        let row = |service: &&ServiceReport| {
            let predicted = &service.predicted;
            Some([
                service.name.clone(),
                duration(predicted.mean_outage_s?),
                time(predicted.mean_uptime_s),
            ])
        };
        return Table::new("", ["<Predicted outages", "Mean outage", "Mean uptime"])
            .with_rows(impatient.filter_map(row));
    };
    let listed = impatient.filter_map(|service| {
        Some((service, service.simulated.as_ref().filter(|each| each.max_outage_s > 0.0)?))
    });
    let listed = listed.collect_vec();
    let is_spread = run.random && run.trials > 1;
    let row = |(service, simulated): &(&&ServiceReport, &Simulated)| {
        [
            service.name.clone(),
            significant(simulated.outages_per_day),
            or_blank(simulated.mean_outage_s, duration),
            or_blank(simulated.p95_outage_s, duration),
            duration_against(simulated.max_outage_s, service.max_outage_s),
            or_blank(simulated.mean_uptime_s, duration),
            if is_spread { percent(simulated.deployments.p05) } else { String::new() },
        ]
    };
    let has_long_mean =
        listed.iter().any(|(_, each)| reads_longer(each.mean_outage_s, each.max_outage_s));
    let footnotes = [
        is_spread
            .then_some("5th percentile: one deployment in twenty has this availability or less."),
        listed
            .iter()
            .any(|(service, _)| service.paths > 1)
            .then_some("With several paths, the outages are the last one's."),
        has_long_mean.then_some(LONG_MEAN),
    ];
    Table::new(
        "",
        [
            "<Service",
            "Outages per day",
            "Mean outage",
            "95% under",
            "Longest",
            "Mean uptime",
            "5th percentile",
        ],
    )
    .with_rows(listed.iter().map(row))
    .with_footnote(footnotes.into_iter().flatten().join(" "))
}

/// A `max_revisit` between looks stands in the table of gaps.
fn has_wait_row(service: &ServiceReport) -> bool {
    service.max_wait_s.is_some()
        && (service.max_revisit_s.is_none() || service.pass_name == PassName::None)
}

pub fn waits(report: &Report, shown: &[&ServiceReport]) -> Table {
    let row = |service: &&ServiceReport| {
        if !has_wait_row(service) {
            return None;
        }
        let limit_s = service.max_wait_s?;
        let simulated = service.simulated.as_ref();
        let wait = simulated.and_then(|simulated| simulated.wait.as_ref());

        Some([
            service.name.clone(),
            exact_duration(limit_s),
            or_blank(wait, |wait| time(wait.mean_s)),
            or_blank(wait, |wait| {
                or_dash(wait.p95_s, |wait_s| duration_against(wait_s, Some(limit_s)))
            }),
            or_blank(wait, |wait| longest_wait(wait, Some(limit_s))),
            if service.is_radar {
                String::new()
            } else {
                percent(simulated.map_or(service.predicted.plain_availability, |simulated| {
                    simulated.plain_availability
                }))
            },
        ])
    };
    let is_endless = |service: &&ServiceReport| {
        service.simulated.iter().flat_map(|each| &each.wait).any(|wait| wait.mean_s.is_none())
    };
    let footnote = match report.simulation {
        None => "A simulation gives the distribution of the wait.",
        Some(_) if shown.iter().any(is_endless) => {
            "Waits are from a random instant. A dash is a figure that cannot be given, since some \
             deployment was never in service."
        }
        Some(_)
            if shown.iter().any(|service| {
                !service.deliver_to.is_empty() && service.max_latency_s.is_none()
            }) =>
        {
            "Waits are from a random instant, and with deliver_to last until the message is on the \
             ground."
        }
        Some(_) => {
            "Waits are from a random instant, and count as zero while a satellite is in view."
        }
    };
    Table::new(
        "",
        ["<Service", "Wait allowed", "Mean wait", "95% under", "Longest", "Instantaneous coverage"],
    )
    .with_rows(shown.iter().filter_map(row))
    .with_footnote(footnote.to_owned() + &flown_at(shown, has_wait_row))
}

fn flown_at(shown: &[&ServiceReport], is_listed: impl Fn(&ServiceReport) -> bool) -> String {
    let sentence = |service: &&ServiceReport| {
        if !is_listed(service) {
            return None;
        }
        let region = service.region.as_ref()?;
        Some(format!(
            " {} is flown at {}.",
            service.name,
            place(region.simulated_lat_deg?, region.simulated_lon_deg?)
        ))
    };
    shown.iter().filter_map(sentence).collect()
}

pub fn reads_longer(mean_s: Option<f64>, longest_s: f64) -> bool {
    mean_s.is_some_and(|mean_s| mean_s > longest_s && duration(mean_s) != duration(longest_s))
}

/// The longest wait against its limit. One that the flight's end has cut is longer than it reads.
pub fn longest_wait(wait: &Wait, limit_s: Option<f64>) -> String {
    let over = if wait.mean_s.is_none() { "over " } else { "" };
    format!("{over}{}", duration_against(wait.longest_s, limit_s))
}

pub fn dilution(shown: &[&ServiceReport]) -> Table {
    let row = |service: &&ServiceReport| {
        if !service.has_dop_limit {
            return None;
        }
        let simulated = service.simulated.as_ref()?;
        let [median, p95] = [simulated.median_pdop, simulated.p95_pdop]
            .map(|pdop| pdop.map_or("no fix".into(), |pdop| format!("{pdop:.2}")));
        Some([service.name.clone(), median, p95])
    };
    Table::new("", ["<Service", "Median PDOP", "95% under"])
        .with_rows(shown.iter().filter_map(row))
        .with_footnote(
            "From all usable satellites, with equal weights and one clock.".to_owned()
                + &flown_at(shown, |service| service.has_dop_limit),
        )
}

pub fn continuous(shown: &[&ServiceReport]) -> Table {
    // A wider bracket does not give the figure to one decimal.
    const NARROW_DEG: f64 = 0.25;
    let row = |service: &&ServiceReport| {
        let LowestElevation { at_least_deg, below_deg } = service.lowest_elevation?;
        let or_more = if below_deg - at_least_deg > NARROW_DEG { " or more" } else { "" };
        Some([service.name.clone(), format!("{}°{or_more}", trimmed(at_least_deg, 1))])
    };
    Table::new("", ["<Continuous coverage", "Lowest elevation"])
        .with_rows(shown.iter().filter_map(row))
        .with_footnote(
            "At every place and instant, a satellite for each path is at least this high.",
        )
}
