//! The tables of a design's time without service: its outages, waits or revisit gaps, or that it
//! has none.

use itertools::Itertools;

use super::{or_blank, time};
use crate::report::Table;
use crate::study::results::{LowestElevation, Report, ServiceReport, Simulated, Wait};
use crate::text::{duration, percent, place, significant, trimmed};
use crate::time::DAY_S;

const LONG_MEAN: &str = "A mean above the longest means that the simulation's window cuts the \
                         outages: the mean is all the time out over the outages that began in it. \
                         A longer simulation shows them whole.";

/// For the services that cannot wait.
pub fn outages(report: &Report, shown: &[&ServiceReport]) -> Table {
    let impatient = shown.iter().filter(|service| service.max_wait_s.is_none());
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
    let (listed, is_spread) = (listed.collect_vec(), run.random && run.trials > 1);
    let row = |(service, simulated): &(&&ServiceReport, &Simulated)| {
        [
            service.name.clone(),
            significant(simulated.outages_per_day),
            or_blank(simulated.mean_outage_s, duration),
            or_blank(simulated.p95_outage_s, duration),
            duration(simulated.max_outage_s),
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

pub fn waits(report: &Report, shown: &[&ServiceReport]) -> Table {
    let row = |service: &&ServiceReport| {
        let (limit_s, simulated) = (
            service.max_wait_s.filter(|_| service.max_revisit_s.is_none())?,
            service.simulated.as_ref(),
        );
        let wait = simulated.and_then(|simulated| simulated.wait.as_ref());

        Some([
            service.name.clone(),
            duration(limit_s),
            or_blank(wait, |wait| time(wait.mean_s)),
            or_blank(wait, |wait| time(wait.p95_s)),
            or_blank(wait, longest_wait),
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
        Some(_) if shown.iter().any(|service| !service.deliver_to.is_empty()) => {
            "Waits are from a random instant, and with deliver_to last until the message is on the \
             ground."
        }
        Some(_) => {
            "Waits are from a random instant, and count as zero while a satellite is in view."
        }
    };
    Table::new(
        "",
        ["<Service", "Maximum wait", "Mean wait", "95% under", "Longest", "Instantaneous coverage"],
    )
    .with_rows(shown.iter().filter_map(row))
    .with_footnote(
        footnote.to_owned()
            + &flown_at(shown, |service| service.max_wait_s != service.max_revisit_s),
    )
}

fn flown_at(shown: &[&ServiceReport], is_listed: impl Fn(&ServiceReport) -> bool) -> String {
    let sentence = |service: &&ServiceReport| {
        let region = service.region.as_ref().filter(|_| is_listed(service))?;
        Some(format!(
            " {} is flown at {}.",
            service.name,
            place(region.simulated_lat_deg?, region.simulated_lon_deg?)
        ))
    };
    shown.iter().filter_map(sentence).collect()
}

pub fn revisits(report: &Report, shown: &[&ServiceReport]) -> Table {
    let row = |service: &&ServiceReport| {
        let (limit_s, predicted) = (service.max_revisit_s?, &service.predicted);
        let (per_day, mean_s, p95_s, longest) = match &service.simulated {
            None => {
                let cycle_s = predicted
                    .mean_outage_s
                    .zip(predicted.mean_uptime_s)
                    .map(|(gap_s, look_s)| gap_s + look_s);
                (
                    cycle_s.map(|cycle_s| DAY_S / cycle_s),
                    predicted.mean_outage_s,
                    None,
                    String::new(),
                )
            }
            Some(flown) => (
                Some(flown.outages_per_day),
                flown.mean_outage_s,
                flown.p95_outage_s,
                or_blank(flown.wait.as_ref(), longest_wait),
            ),
        };
        Some([
            service.name.clone(),
            duration(limit_s),
            or_blank(per_day, significant),
            time(mean_s),
            time(p95_s),
            longest,
        ])
    };
    let has_long_mean = shown
        .iter()
        .filter(|service| service.max_revisit_s.is_some())
        .filter_map(|service| service.simulated.as_ref())
        .any(|flown| {
            flown
                .wait
                .as_ref()
                .is_some_and(|wait| reads_longer(flown.mean_outage_s, wait.longest_s))
        });
    let footnote = match report.simulation {
        None => "Looks that overlap count as one. A simulation gives the distribution of the gaps."
            .to_owned(),
        Some(_) if has_long_mean => format!("Looks that overlap count as one. {LONG_MEAN}"),
        Some(_) => "Looks that overlap count as one.".to_owned(),
    };
    Table::new(
        "",
        ["<Service", "Maximum revisit", "Looks per day", "Mean gap", "95% under", "Longest seen"],
    )
    .with_rows(shown.iter().filter_map(row))
    .with_footnote(footnote + &flown_at(shown, |service| service.max_revisit_s.is_some()))
}

fn reads_longer(mean_s: Option<f64>, longest_s: f64) -> bool {
    mean_s.is_some_and(|mean_s| mean_s > longest_s && duration(mean_s) != duration(longest_s))
}

fn longest_wait(wait: &Wait) -> String {
    format!("{}{}", if wait.mean_s.is_none() { "over " } else { "" }, duration(wait.longest_s))
}

pub fn dilution(shown: &[&ServiceReport]) -> Table {
    let row = |service: &&ServiceReport| {
        let simulated = service.simulated.as_ref().filter(|_| service.has_dop_limit)?;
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
