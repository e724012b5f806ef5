//! A design's report: the answer, the mix, and each service.

use super::headline::{self, verdict_key, verdict_word};
use super::manifest;
use super::{
    Extent, Page, USUAL_ROWS, details, margin, or_blank, or_dash, outages, schedule, titled,
};
use crate::problem::Requirement;
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::products::pictures::tightest;
use crate::study::results::{
    Arrangement, MixEntry, OptimizedSatellite, Report, ServiceReport, Simulated,
};
use crate::text::{counted, exact_percent, listed, money, percent, trimmed};
use crate::verdict::Verdict;

impl Page for Report {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        if self.satellites.is_none() {
            return titled(&self.title, [Some(Block::Answer(headline::answer(self)))]);
        }
        let rows = if self.is_predicted() { extent.rows(USUAL_ROWS) } else { 0 };
        let shown: Vec<&ServiceReport> =
            tightest(self, rows).into_iter().map(|index| &self.services[index]).collect();
        let opening = [
            Some(Block::Answer(headline::answer(self))),
            headline::alternative(self).map(Block::Answer),
            Some(Block::Answer(headline::verdicts(self))),
            headline::resizing(self).map(Block::Text),
            mix_table(self).block(),
            placements(self, extent).block(),
            manifest::table(self, extent).block(),
            service_table(self, &shown, extent).block(),
            outages::dilution(&shown).block(),
            outages::revisits(self, &shown).block(),
            outages::waits(self, &shown).block(),
            outages::outages(self, &shown).block(),
            outages::continuous(&shown).block(),
        ];
        titled(
            &self.title,
            opening
                .into_iter()
                .chain(details::tables(self, &shown, extent))
                .chain(schedule::tables(self, extent)),
        )
    }

    /// A plan's manifest; otherwise a row for each service, with the design in the last columns.
    fn records(&self) -> Records<'_> {
        if self.is_planned {
            let keys = [
                "date",
                "vehicle",
                "orbit",
                "satellites",
                "cost",
                "group",
                "planes",
                "satellites_by_plane",
                "top_up",
                "drift_s",
                "raise_m_s",
            ];
            let has_planes = self
                .launches
                .iter()
                .any(|launch| !launch.planes.is_empty() || launch.drift_s.is_some());
            return Records::new(
                if has_planes { &keys } else { &keys[..5] },
                self.launches.iter().map(csv::record),
            );
        }
        Records::of_all(
            self.services.iter().map(|service| service_record(self, service)).collect(),
            &["name", "required", "verdict"],
        )
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

pub fn service_record(report: &Report, service: &ServiceReport) -> csv::Record {
    let design = serde_json::json!({
        "status": report.status,
        "bound": report.bound,
        "satellites": report.satellites,
        "cost": report.cost,
        "mix": report.mix_text(),
    });
    csv::joined(service, &design)
}

fn grouping(entry: &MixEntry) -> String {
    let phasing: &str = entry.phasing.into();
    let times = if entry.groups > 1 { format!("{} × ", entry.groups) } else { String::new() };
    if let Some((key, time)) = [("ltan", &entry.ltan), ("ltdn", &entry.ltdn)]
        .into_iter()
        .find_map(|(key, time)| Some((key, time.as_ref()?)))
    {
        if let Some(pattern) = &entry.walker {
            return format!("{times}{phasing} {pattern}, first plane at {key} {time}");
        }
        let rings =
            or_blank(entry.per_plane.filter(|_| entry.phasing == Arrangement::Even), |size| {
                format!("{times}{size} ")
            });
        return format!("one plane at {key} {time}, {rings}{phasing}");
    }
    match (entry.planes_per_group, entry.per_plane, &entry.walker) {
        (_, _, Some(pattern)) => format!("{times}{} {pattern}", phasing),
        (Some(planes), Some(per_plane), _) if entry.phasing == Arrangement::Streets => {
            format!(
                "{times}streets {planes} × {per_plane}, {}° apart",
                trimmed(entry.spacing_deg.unwrap_or(0.0), 3)
            )
        }
        _ if entry.phasing == Arrangement::Optimized => {
            format!("{}, {phasing}", counted(entry.groups, "plane"))
        }
        _ if entry.phasing == Arrangement::Slot => {
            or_blank(entry.longitude_deg, |lon_deg| format!("slot at {}°", trimmed(lon_deg, 2)))
        }
        (Some(1), Some(1), _) => "at random".to_owned(),
        (Some(1), Some(per_plane), _) => {
            format!("{} of {per_plane}, {}", counted(entry.groups, "plane"), phasing)
        }
        (Some(planes), Some(per_plane), _) => {
            format!("{times}{planes} spaced planes of {per_plane}, {}", phasing)
        }
        _ => format!("{}, {}", counted(entry.groups, "plane"), phasing),
    }
}

fn mix_table(report: &Report) -> Table {
    let is_priced = report.cost != report.satellites.map(|count| count as f64);
    let row = |entry: &MixEntry| {
        let altitude = entry.altitude_km.map_or_else(
            || format!("{:.0}×{:.0}", entry.perigee_km, entry.apogee_km),
            |km| format!("{km:.0}"),
        );
        let cost = if is_priced { money(entry.cost) } else { String::new() };
        [
            entry.orbit.clone(),
            entry.satellites.to_string(),
            format!("{altitude} km"),
            format!("{}°", trimmed(entry.inclination_deg, 2)),
            grouping(entry)
                + &or_blank(entry.spares_per_plane.filter(|&spares| spares > 0), |spares| {
                    format!(", {} a plane", counted(spares, "spare"))
                }),
            cost,
        ]
    };
    let closest_km =
        report.mix.iter().filter_map(|entry| entry.closest_approach_km).reduce(f64::min);
    let footnote = or_blank(closest_km.zip(report.planes), |(closest_km, planes)| {
        format!(
            "{} in all. The closest approach within a shell is {} km.",
            counted(planes, "plane"),
            trimmed((closest_km * 10.0).floor() / 10.0, 1)
        )
    });
    Table::new("", ["=Orbit", "Satellites", "Altitude", "Inclination", "<Placed", "Cost"])
        .with_rows(report.mix.iter().map(row))
        .with_footnote(footnote)
}

fn placements(report: &Report, extent: Extent) -> Table {
    let shown = report.placements.len().min(extent.rows(USUAL_ROWS));
    let row = |each: &OptimizedSatellite| {
        let [node, anomaly, track] =
            [each.node_deg, each.mean_anomaly_deg, each.node_longitude_deg]
                .map(|degrees| format!("{degrees:.2}°"));
        [each.date.clone().unwrap_or_default(), each.orbit.clone(), node, anomaly, track]
    };
    let when = or_blank(report.placements.first(), |first| {
        format!(
            "At {}. The track's longitude is where it last crossed the equator northward.",
            first.epoch
        )
    });
    Table::new("", ["<Launched", "=Optimised in", "Node (RAAN)", "Mean anomaly", "Track"])
        .with_rows(report.placements.iter().take(shown).map(row))
        .with_footnote(extent.left_out(shown, report.placements.len(), "the first") + &when)
}

/// The mean, and the wider side of its interval.
pub fn with_interval(simulated: &Simulated) -> String {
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

/// A dash for a service that only limits its mean outage.
fn required_cell(service: &ServiceReport) -> String {
    let required = exact_percent(service.required);
    match required.len() {
        _ if service.required == 0.0 => "–".into(),
        11.. => format!("{}…%", &required[..8]),
        _ => required,
    }
}

pub fn predicted_cell(service: &ServiceReport) -> String {
    with_error(service.predicted.availability, service.predicted.sampling_error)
}

fn service_table(report: &Report, shown: &[&ServiceReport], extent: Extent) -> Table {
    let has_margins = shown.iter().any(|service| service.margin.is_some());
    let row = |service: &&ServiceReport| {
        let mark = if service.binding == Some(true) { "*" } else { " " };
        [
            service.name.clone(),
            required_cell(service),
            predicted_cell(service),
            or_blank(service.simulated.as_ref(), with_interval),
            if has_margins { or_dash(service.margin, margin) + mark } else { String::new() },
            verdict_word(service).to_owned(),
        ]
    };
    let mut footnote = extent.left_out(shown.len(), report.services.len(), "the tightest");
    let says = |holds: bool, text: &str| if holds { text.to_owned() } else { String::new() };
    footnote += &says(
        has_margins && shown.iter().any(|service| service.binding == Some(true)),
        "* is a driving requirement: one group fewer would miss it. ",
    );
    footnote += &says(
        shown.iter().any(|service| {
            (predicted_cell(service) + &or_blank(service.simulated.as_ref(), with_interval))
                .contains('±')
        }),
        "± is a 99% confidence interval. ",
    );
    footnote += &verdict_key(shown.iter().copied());
    footnote += &says(
        shown.iter().any(|service| service.predicted.sampling_error.is_some()),
        "With limits on DOP the prediction is sampled too. ",
    );
    footnote += &says(
        shown.iter().any(|service| service.max_wait_s.is_some()),
        "With a maximum wait or revisit, availability is the share of instants from which service \
         comes in time. ",
    );
    footnote += &says(
        shown
            .iter()
            .any(|service| service.region.is_some() && service.predicted.availability < 1.0),
        "A region counts at its worst point. ",
    );
    footnote += &says(
        shown.iter().any(|service| service.required == 0.0),
        "Where no availability is required, the verdict and the margin are on the mean outage. ",
    );
    footnote += &says(
        has_margins
            && shown.iter().any(|own| own.required > 0.0 && own.max_mean_outage_s.is_some()),
        "The margin is on the mean outage, where that has less to spare. ",
    );
    for service in shown.iter().filter(|service| {
        service.verdict == Verdict::Missed && service.missed != [Requirement::Availability]
    }) {
        footnote += &format!("{} misses its {}. ", service.name, listed(&service.missed, 9));
    }
    Table::new("", ["<Service", "Required", "Predicted", "Simulated", "Margin ", "<Verdict"])
        .with_rows(shown.iter().map(row))
        .with_footnote(footnote.trim_end())
}
