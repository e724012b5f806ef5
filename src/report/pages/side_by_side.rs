//! The page of `compare` for designs that are given.

use itertools::Itertools;
use serde_json::json;

use super::comparison::{arrangements, planes};
use super::design::service_record;
use super::services::{predicted_cell, simulated_cell};
use super::verdicts::{verdict_key, verdict_word};
use super::{Extent, Page, USUAL_ROWS, margin, or_blank, or_dash, time, titled};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::products::featured::tightest;
use crate::study::trade::side_by_side::{Labelled, SideBySide};
use crate::text::{listed, money};

fn label(design: usize) -> String {
    format!("#{}", design + 1)
}

impl SideBySide {
    fn designs_table(&self) -> Table {
        let design = |(index, Labelled { name, report }): (usize, &Labelled)| {
            let verdict =
                or_blank(report.services.iter().max_by_key(|service| service.verdict), |worst| {
                    verdict_word(worst).to_owned()
                });
            [
                label(index),
                verdict,
                name.clone(),
                arrangements(&report.mix),
                or_dash(report.satellites, |count| count.to_string()),
                planes(&report.mix),
                or_dash(report.cost, money),
                or_dash(report.worst_margin(), margin),
            ]
        };
        Table::new(
            "",
            [
                "<",
                "<Verdict",
                "=Design",
                "<Arrangement",
                "Satellites",
                "Planes",
                "Cost",
                "Worst margin",
            ],
        )
        .with_rows(self.designs.iter().enumerate().map(design))
    }

    fn answer(&self) -> String {
        let passing = self
            .designs
            .iter()
            .positions(|design| design.report.verdict() == Some(crate::Verdict::Met));
        match passing.map(label).collect_vec() {
            passing if passing.is_empty() => "No design is shown to meet every service.".to_owned(),
            passing => format!("Every service is met by {}.", listed(passing, 12)),
        }
    }
}

impl Page for SideBySide {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        let services = self.designs[0].report.services.len();
        let shown = tightest(&self.designs[0].report, extent.rows(USUAL_ROWS));
        let row = |(&service, (index, design)): (&usize, (usize, &Labelled))| {
            let figures = &design.report.services[service];
            let mean_outage_s = figures
                .simulated
                .as_ref()
                .map_or(figures.predicted.mean_outage_s, |simulated| simulated.mean_outage_s);
            let name = if index == 0 { figures.name.clone() } else { String::new() };
            [
                name,
                label(index),
                verdict_word(figures).to_owned(),
                predicted_cell(figures),
                simulated_cell(figures),
                if figures.max_wait_s.is_none() { time(mean_outage_s) } else { String::new() },
                or_blank(
                    figures.simulated.as_ref().and_then(|simulated| simulated.wait.as_ref()),
                    |wait| time(wait.mean_s),
                ),
            ]
        };
        let rows = shown.iter().cartesian_product(self.designs.iter().enumerate()).map(row);
        let table = Table::new(
            "",
            ["<Service", "<", "<Verdict", "Predicted", "Simulated", "Mean outage", "Mean wait"],
        )
        .with_rows(rows);
        let key = verdict_key(self.designs.iter().flat_map(|each| &each.report.services));
        let table =
            table.with_footnote(extent.left_out(shown.len(), services, "the tightest") + &key);
        titled(
            &self.title,
            [Some(Block::Answer(self.answer())), self.designs_table().block(), table.block()],
        )
    }

    fn records(&self) -> Records<'_> {
        let records = self.designs.iter().flat_map(|Labelled { name, report }| {
            report.services.iter().map(move |service| {
                csv::joined(&json!({ "design": name }), &service_record(report, service))
            })
        });
        Records::of_all(records.collect(), &[])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
