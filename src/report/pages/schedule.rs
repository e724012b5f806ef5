//! The tables that a plan adds to a design's report.

use super::{Extent, or_blank, or_dash};
use crate::report::{Block, Table};
use crate::study::results::{Band, Report, Step, StepService, Year};
use crate::text::{money, percent};

pub fn tables(report: &Report, extent: Extent) -> Vec<Option<Block>> {
    let year = |year: &Year| {
        let launches = if report.launches.iter().any(|launch| launch.vehicle.is_some()) {
            year.launches.to_string()
        } else {
            String::new()
        };
        [year.start.clone(), launches, year.satellites.to_string(), money(year.cost)]
    };
    let mut tables = vec![
        Table::new("", ["<Year from", "Launches", "Satellites", "Spending"])
            .with_rows(report.years.iter().filter(|year| year.satellites > 0).map(year)),
        steps(report),
    ];
    if extent.is_all() {
        tables.extend(
            (0..report.services.len()).filter(|_| report.services.len() > 1).map(|index| one_service(report, index)),
        );
    }
    tables.into_iter().map(Table::block).collect()
}

fn band(band: Band, show: impl Fn(f64) -> String) -> String {
    format!("{}–{}", show(band.p05), show(band.p95))
}

/// The due service with the least to spare.
fn tightest(step: &Step) -> Option<&StepService> {
    let spare =
        |service: &StepService| Some((1.0 - service.predicted).ln() / (1.0 - service.required?).max(1e-16).ln());
    step.services
        .iter()
        .filter_map(|service| Some((spare(service)?, service)))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, service)| service)
}

fn steps(report: &Report) -> Table {
    let row = |step: &Step| {
        let service = tightest(step).or(step.services.first().filter(|_| step.services.len() == 1));
        [
            step.end.clone(),
            format!("{:.1}", step.expected_satellites),
            or_blank(step.simulated_satellites, |fleet| band(fleet, |count| format!("{count:.0}"))),
            if report.services.len() > 1 { or_dash(service, |service| service.name.clone()) } else { String::new() },
            or_dash(service, |service| percent(service.predicted)),
            or_blank(service.and_then(|service| service.simulated), |simulated| band(simulated, percent)),
        ]
    };
    Table::new(
        "",
        [
            "<Step ends",
            "Satellites working",
            "5–95% of missions",
            "<Tightest service due",
            "Predicted",
            "5–95% of missions",
        ],
    )
    .with_rows(report.steps.iter().map(row))
}

fn one_service(report: &Report, index: usize) -> Table {
    let row = |step: &Step| {
        let service = &step.services[index];
        let (mean, spread) = (
            or_blank(service.simulated, |each| percent(each.mean)),
            or_blank(service.simulated, |each| band(each, percent)),
        );
        [
            step.end.clone(),
            if service.required.is_some() { "due" } else { "–" }.to_owned(),
            percent(service.predicted),
            mean,
            spread,
        ]
    };
    Table::new(report.services[index].name.clone(), ["<Step ends", "<", "Predicted", "Simulated", "5–95% of missions"])
        .with_rows(report.steps.iter().map(row))
}
