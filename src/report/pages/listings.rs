//! Results that are long lists: visibility and passes.

use super::{Extent, Page, or_blank, spacecraft, time};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::passes::Passes;
use crate::study::products::sample::Pass;

use crate::study::visibility::{Visibilities, Visibility};
use crate::text::{bytes, counted, duration, place};

pub fn chance(p: f64) -> String {
    match p {
        0.0 | 1.0 => p.to_string(),
        p if p < 1e-4 => format!("{p:.2e}"),
        p => format!("{:.6}", p.min(0.999_999)),
    }
}

impl Page for Visibilities {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        let row = |each: &Visibility| {
            [
                each.service.clone(),
                each.orbit.clone(),
                chance(each.p),
                time(each.pass_interval_s),
                time(each.mean_pass_s),
                or_blank(each.p_within_wait, chance),
                or_blank(each.worst_lat_deg.zip(each.worst_lon_deg), |(lat_deg, lon_deg)| {
                    place(lat_deg, lon_deg)
                }),
            ]
        };
        let table = Table::new(
            "",
            [
                "<Service",
                "=Orbit",
                "p",
                "Pass every",
                "Mean pass",
                "p within the wait",
                "Worst point",
            ],
        )
        .with_rows(self.visibility.iter().map(row));
        table
            .with_footnote("p is the chance that one satellite is usable at a random instant.")
            .block()
            .into_iter()
            .chain(spacecraft::of_candidates(&self.candidates, extent).block())
            .collect()
    }

    fn records(&self) -> Records<'_> {
        let keys = [
            "service",
            "orbit",
            "p",
            "pass_interval_s",
            "mean_pass_s",
            "p_within_wait",
            "worst_lat_deg",
            "worst_lon_deg",
            "mean_p",
        ];
        Records::new(&keys, self.visibility.iter().map(csv::record))
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Page for Passes {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let row = |pass: &Pass| {
            [
                pass.service.clone(),
                pass.satellite.clone(),
                pass.start[..19].replace('T', " "),
                pass.end[11..19].to_owned(),
                duration(pass.end_s - pass.start_s),
                or_blank(pass.max_elevation_deg, |degrees| format!("{degrees:.1}°")),
                or_blank(pass.bytes, bytes),
            ]
        };
        let table = Table::new(
            "",
            ["<Service", "<Satellite", "Start (UTC)", "End", "Length", "Highest", "Data"],
        )
        .with_rows(self.passes.iter().map(row));
        [Block::Answer(counted(self.count, "pass") + ".")]
            .into_iter()
            .chain(table.block())
            .collect()
    }

    fn records(&self) -> Records<'_> {
        let keys = [
            "service",
            "satellite",
            "start",
            "end",
            "start_s",
            "end_s",
            "max_elevation_deg",
            "bytes",
        ];
        let has_radio = self.passes.iter().any(|pass| pass.max_elevation_deg.is_some());
        Records::new(
            if has_radio { &keys } else { &keys[..6] },
            self.passes.iter().map(csv::record),
        )
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
