//! The tables of a design's report that only some problems have.

use itertools::Itertools;

use super::services::{predicted_length, simulated_length};
use super::{Extent, or_blank, or_dash, rough_percent, share_meeting};
use crate::optimize::Goal;
use crate::report::{Block, Table};
use crate::study::results::{
    Explanation, LengthReport, Report, ServicePrice, ServiceReport, Simulated, UnusedOrbit,
};
use crate::text::{
    exact_duration, exact_percent, listed, money, percent, place, significant, trimmed,
};
use crate::verdict::USUAL_DEPLOYMENT_SHARE;

type Shown<'a> = [&'a ServiceReport];

pub fn tables(report: &Report, shown: &Shown, extent: Extent) -> Vec<Option<Block>> {
    let is_grouped = report.mix.iter().any(|entry| entry.groups != entry.satellites);
    let mut tables = vec![
        guards(shown),
        limits(report, shown),
        regions(&shown.iter().copied().filter(|service| service.demand.is_none()).collect_vec()),
        contention(shown),
        relays(shown),
        busy_hours(shown),
    ];
    tables.extend(
        (extent.is_all()
            || report.simulation.as_ref().is_some_and(|run| run.deployment_share.is_some()))
        .then(|| deployments(report, shown)),
    );
    tables.extend(
        (extent.is_all() || is_grouped || report.mission_time_s.is_some())
            .then(|| losses(report, shown)),
    );
    tables.extend(extent.is_all().then(|| lengths(shown)));
    tables.extend(report.explanation.iter().flat_map(|explanation| explained(report, explanation)));
    tables.into_iter().map(Table::block).collect()
}

fn simulated<'a>(shown: &'a Shown) -> impl Iterator<Item = (String, &'a Simulated)> {
    shown.iter().filter_map(|service| Some((service.name.clone(), service.simulated.as_ref()?)))
}

fn guards(shown: &Shown) -> Table {
    let row = |service: &&ServiceReport| {
        Some([
            service.name.clone(),
            exact_duration(service.guard_s?),
            percent(service.simulated.as_ref()?.plain_availability),
        ])
    };
    Table::new("", ["<Service", "Guard time", "Instantaneous coverage"])
        .with_rows(shown.iter().filter_map(row))
        .with_footnote(
            "The simulated availability counts the guard time as out; this figure and the \
             prediction do not.",
        )
}

fn limits(report: &Report, shown: &Shown) -> Table {
    let wanted = report
        .simulation
        .as_ref()
        .and_then(|run| run.deployment_share)
        .unwrap_or(USUAL_DEPLOYMENT_SHARE);
    let rows = |service: &&ServiceReport| {
        let simulated = service.simulated.as_ref();
        // The table of services has the limit of a service that asks for nothing else.
        let is_shown_above = service.required == 0.0 && service.length_limits.len() == 1;
        let length = |limit: &LengthReport| {
            [
                service.name.clone(),
                limit.key.into(),
                exact_duration(limit.limit_s),
                predicted_length(limit),
                simulated_length(service, limit),
            ]
        };
        let limits = if is_shown_above { &[] } else { &service.length_limits[..] };
        let lengths = limits.iter().map(length).collect_vec();
        let within = simulated.and_then(|simulated| simulated.deployments.within_max_outage);
        let longest = service.max_outage_s.map(|limit_s| {
            [
                service.name.clone(),
                "max_outage".into(),
                exact_duration(limit_s),
                String::new(),
                or_blank(within, |share| {
                    format!(
                        "{} of deployments keep to it; {} must",
                        share_meeting(share),
                        exact_percent(wanted)
                    )
                }),
            ]
        });
        lengths.into_iter().chain(longest)
    };
    let elsewhere = |service: &&ServiceReport| {
        if service.required == 0.0 || service.is_averaged() {
            return None;
        }
        let region = service.region.as_ref()?;
        let at = place(region.longest_outage_lat_deg?, region.longest_outage_lon_deg?);
        Some(format!(
            "The mean outage of {} is longest at {at}, where it is not simulated.",
            service.name
        ))
    };
    Table::new("", ["<Service", "<Requirement", "Limit", "Predicted", "Simulated"])
        .with_rows(shown.iter().flat_map(rows))
        .with_footnote(shown.iter().filter_map(elsewhere).join(" "))
}

fn regions(shown: &Shown) -> Table {
    let row = |service: &&ServiceReport| {
        // An availability that the time limit cut is NaN, and has no row either.
        let has_worst_point = service.predicted.availability < 1.0 && service.required > 0.0;
        if !has_worst_point {
            return None;
        }
        let region = service.region.as_ref()?;
        Some([
            service.name.clone(),
            place(region.worst_lat_deg, region.worst_lon_deg),
            percent(region.worst_availability),
            or_dash(region.mean_availability, percent),
        ])
    };
    Table::new("", ["<Region", "Worst point", "Predicted there", "Mean across it"])
        .with_rows(shown.iter().filter_map(row))
}

fn contention(shown: &Shown) -> Table {
    let row = |(name, simulated): (String, &Simulated)| {
        let contention = simulated.contention.as_ref()?;
        Some([
            name,
            percent(contention.availability_alone),
            format!("{}%", significant(100.0 * contention.lost)),
            significant(contention.handovers_per_day),
        ])
    };
    let is_plain = shown.iter().all(|service| service.max_wait_s.or(service.guard_s).is_none())
        && simulated(shown).all(|(_, simulated)| simulated.relays.is_empty());
    Table::new("", ["<Contention", "Availability alone", "Lost to others", "Handovers per day"])
        .with_rows(simulated(shown).filter_map(row))
        .with_footnote(if is_plain {
            ""
        } else {
            "These are of the direct path, without relays, guard or max_wait."
        })
}

fn relays(shown: &Shown) -> Table {
    let rows = simulated(shown).flat_map(|(name, simulated)| {
        simulated.relays.iter().map(move |relay| {
            [
                name.clone(),
                relay.station.clone(),
                or_dash(relay.outages_saved, rough_percent),
                or_dash(relay.time_saved, rough_percent),
            ]
        })
    });
    Table::new("", ["<Service", "<Relay", "Outages saved", "Time saved"])
        .with_rows(rows)
        .with_footnote(
            "An outage is saved by the first relay that bridges all of it; time is by each relay \
             alone.",
        )
}

fn busy_hours(shown: &Shown) -> Table {
    let clock = |hours: f64| {
        format!(
            "{:02}:{:02}",
            (hours * 60.0).round() as u32 / 60,
            (hours * 60.0).round() as u32 % 60
        )
    };
    let row = |(name, simulated): (String, &Simulated)| {
        let busy = simulated.busy_hours.as_ref()?;
        let hours = busy
            .hours
            .iter()
            .map(|&(from, to)| format!("{}–{}", clock(from), clock(to)))
            .join(", ");
        Some([name, hours, or_dash(busy.availability, percent), significant(busy.outages_per_day)])
    };
    Table::new("", ["<Busy hours", "<UTC", "Availability", "Outages begun per day"])
        .with_rows(simulated(shown).filter_map(row))
}

fn deployments(report: &Report, shown: &Shown) -> Table {
    let row = |(name, simulated): (String, &Simulated)| {
        let each = &simulated.deployments;
        [
            name,
            percent(each.worst),
            percent(each.p05),
            percent(each.median),
            percent(each.p95),
            share_meeting(each.meeting),
        ]
    };
    let run = report.simulation.as_ref().filter(|run| run.random);
    let all = or_blank(run.and_then(|run| run.deployments_meeting_all), |share| {
        format!("{} of deployments meet every requirement at once", share_meeting(share))
    });
    let wanted = or_blank(run.and_then(|run| run.deployment_share), |share| {
        format!("; {} must", exact_percent(share))
    });
    Table::new(
        "",
        [
            "<Availability of single deployments",
            "Worst",
            "5th percentile",
            "Median",
            "95th percentile",
            "Share that meet it",
        ],
    )
    .with_rows(
        simulated(shown).filter(|(_, each)| run.is_some() && each.deployments.worst < 1.0).map(row),
    )
    .with_footnote(if all.is_empty() { all } else { format!("{all}{wanted}.") })
}

fn losses(report: &Report, shown: &Shown) -> Table {
    let differ = shown.iter().any(|service| {
        service.predicted.after_plane_loss != service.predicted.after_satellite_loss
    });
    let row = |service: &&ServiceReport| {
        if service.required == 0.0 {
            return None;
        }
        Some([
            service.name.clone(),
            percent(service.predicted.after_satellite_loss?),
            if differ {
                or_blank(service.predicted.after_plane_loss, percent)
            } else {
                String::new()
            },
        ])
    };
    let caveats = [
        (!report.steps.is_empty()).then_some("In the step that gives each service its verdict."),
        report.has_fixed_satellites.then_some("Fleets and fixed planes are taken to lose none."),
    ];
    let footnote = caveats.into_iter().flatten().join(" ");
    Table::new("", ["<Availability after the worst loss of", "One satellite", "One plane"])
        .with_rows(shown.iter().filter_map(row))
        .with_footnote(footnote)
}

fn lengths(shown: &Shown) -> Table {
    const MULTIPLES: [f64; 5] = [0.5, 1.0, 2.0, 3.0, 4.0];
    let row = |(name, simulated): (String, &Simulated)| {
        let at = |multiple: f64| {
            simulated
                .outage_lengths
                .iter()
                .find(|each| each.exponential == (-multiple).exp())
                .map(|each| rough_percent(each.share))
        };
        std::iter::once(Some(name)).chain(MULTIPLES.map(at)).collect::<Option<Vec<String>>>()
    };
    let mut rows: Vec<Vec<String>> =
        simulated(shown).filter(|(_, each)| each.wait.is_none()).filter_map(row).collect();
    let law = std::iter::once("(exponential law)".to_owned())
        .chain(MULTIPLES.map(|multiple| rough_percent((-multiple).exp())));
    rows.extend((!rows.is_empty()).then(|| law.collect()));
    Table::new(
        "",
        std::iter::once("<Outages longer than".to_owned())
            .chain(MULTIPLES.map(|multiple| format!("{multiple} × mean"))),
    )
    .with_rows(rows)
}

fn explained(report: &Report, explanation: &Explanation) -> [Table; 2] {
    let mark = |proved: bool| if proved { "" } else { " ?" };
    let service = |each: &ServicePrice| {
        let has_nines = report
            .services
            .iter()
            .any(|service| service.name == each.name && service.required > 0.0);
        let none = if has_nines { "not to be had" } else { "–" };
        let more =
            each.one_more_nine.map_or_else(|| none.to_owned(), |more| format!("+{}", money(more)));
        [
            each.name.clone(),
            more + mark(each.proved),
            or_dash(each.saved_if_dropped, money) + mark(each.proved),
        ]
    };
    let orbit = |each: &UnusedOrbit| {
        let by = each.cheaper_by.map_or_else(
            || "not even free".to_owned(),
            |by| format!("{} ({}%)", money(by), trimmed(100.0 * by / each.cost, 1)),
        );
        [each.orbit.clone(), money(each.cost), by + mark(each.proved)]
    };
    let is_proved = explanation.services.iter().all(|each| each.proved)
        && explanation.unused.iter().all(|each| each.proved);
    let footnote = format!(
        "The figures are in {}, and each comes from solving the problem again.{}{}",
        report.objective.map_or("cost", Goal::word),
        match &explanation.leaves_out[..] {
            [] => String::new(),
            keys => format!(
                " They leave out {}, and count from the {} needed without.",
                listed(keys, 9),
                money(explanation.baseline)
            ),
        },
        if is_proved { "" } else { " ? marks a solve that was not proved." }
    );
    [
        Table::new("", ["<What each service costs", "One more nine", "Saved if dropped"])
            .with_rows(explanation.services.iter().map(service))
            .with_footnote(footnote),
        Table::new("", ["=Unused orbit", "Cost of a satellite", "Used if it were cheaper by"])
            .with_rows(explanation.unused.iter().map(orbit)),
    ]
}
