//! A design's report: the answer, the mix, and each service.

use super::headline;
use super::manifest;
use super::{
    Extent, Page, USUAL_ROWS, data, details, gaps, or_blank, outages, schedule, services,
    spacecraft, titled, verdicts,
};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::products::featured::tightest;
use crate::study::results::{
    Arrangement, MixEntry, OptimizedSatellite, PassName, Report, ServiceReport,
};
use crate::text::{counted, money, trimmed};

impl Page for Report {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        let answer = headline::answer(self).into_iter().map(|line| Some(Block::Answer(line)));
        let searched = headline::searched(&self.searched);
        if self.satellites.is_none() {
            let candidates = spacecraft::of_candidates(&self.candidates, extent).block();
            return titled(&self.title, answer.chain([searched, candidates]));
        }
        let rows = if self.is_predicted() { extent.rows(USUAL_ROWS) } else { 0 };
        let shown: Vec<&ServiceReport> =
            tightest(self, rows).into_iter().map(|index| &self.services[index]).collect();
        // A demand is judged by what is carried, and not by outages.
        let covered =
            shown.iter().copied().filter(|service| service.demand.is_none()).collect::<Vec<_>>();
        let opening = [
            headline::alternative(self).map(Block::Answer),
            Some(Block::Answer(verdicts::tally(self))),
            verdicts::missions_meeting(self).map(Block::Text),
            headline::resizing(self).map(Block::Text),
            searched,
            mix_table(self).block(),
            services::table(self, &shown, extent).block(),
            placements(self, extent).block(),
            manifest::table(self, extent).block(),
            data::demands(&shown).block(),
            data::volumes(&shown).block(),
            outages::dilution(&shown).block(),
            gaps::table(self, &shown, PassName::Look).block(),
            gaps::table(self, &shown, PassName::Contact).block(),
            outages::waits(self, &shown).block(),
            outages::outages(self, &covered).block(),
            outages::continuous(&covered).block(),
            spacecraft::of_mix(self, extent).block(),
            spacecraft::of_candidates(&self.candidates, extent).block(),
        ];
        titled(
            &self.title,
            answer
                .chain(opening)
                .chain(data::budgets(&shown, extent).into_iter().map(Table::block))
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
        let rings = match (entry.phasing, entry.per_plane) {
            (Arrangement::Even, Some(size)) => format!("{times}{size} "),
            _ => String::new(),
        };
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
    Table::new("", ["=Orbit", "Satellites", "Altitude", "Inclination", "<Arrangement", "Cost"])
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
