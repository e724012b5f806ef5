//! The tables of demands, daily volumes and link budgets.

use itertools::Itertools;

use super::services::{daily, deciding_volume, least_daily, simulated_volume};
use super::{Extent, or_blank, rough_percent};
use crate::report::Table;
use crate::study::results::{BudgetLine, LinkBudget, ServiceReport};
use crate::text::{bit_rate, place, trimmed};

/// A brief page has the budgets of so many radios.
const USUAL_BUDGETS: usize = 3;

pub fn demands(shown: &[&ServiceReport]) -> Table {
    let rows = shown.iter().filter_map(|service| {
        let demand = service.demand.as_ref()?;
        Some([
            service.name.clone(),
            bit_rate(demand.demand_bit_s),
            bit_rate(demand.carried_bit_s),
            or_blank(demand.satellite_load, rough_percent),
            or_blank(demand.load_in_view, rough_percent),
        ])
    });
    Table::new("", ["<Service", "Demand", "Carried", "Satellite load", "With demand in view"])
        .with_rows(rows)
        .with_footnote("The load is the mean share of their throughput that all the demands use.")
}

/// The part of a region that its volume is for. A least volume is predicted where it is tightest,
/// which need not be the point that is simulated for the availability.
fn whereabouts(service: &ServiceReport) -> String {
    let Some(region) = &service.region else { return String::new() };
    let simulated = region.simulated_lat_deg.zip(region.simulated_lon_deg);
    match (service.min_bytes_per_day, simulated) {
        _ if service.is_averaged() => "mean across the region".into(),
        (None, _) => place(region.worst_lat_deg, region.worst_lon_deg),
        (Some(_), None) => "worst point".into(),
        (Some(_), Some((lat_deg, lon_deg))) => {
            format!("worst point; simulated at {}", place(lat_deg, lon_deg))
        }
    }
}

pub fn volumes(shown: &[&ServiceReport]) -> Table {
    let others = shown.iter().filter(|service| deciding_volume(service).is_none());
    let rows = others.filter_map(|service| {
        let predicted = daily(service.predicted.bytes_per_day?);
        let least = or_blank(service.min_bytes_per_day, least_daily);
        Some([
            service.name.clone(),
            least,
            predicted,
            simulated_volume(service),
            whereabouts(service),
        ])
    });
    Table::new("", ["<Daily volume", "At least", "Predicted", "Simulated", "<Where"])
        .with_rows(rows)
        .with_footnote("Through one antenna that follows the best satellite.")
}

fn budget(name: &str, link: &LinkBudget) -> Table {
    let signed = |db: f64| format!("{}{:.1}", if db < 0.0 { "-" } else { "+" }, db.abs());
    let column = |line: &BudgetLine| {
        [
            format!("{:.1}°", line.elevation_deg),
            format!("{:.0} km", line.range_km),
            signed(link.eirp_dbw),
            signed(link.g_over_t_db_k),
            signed(-line.free_space_db),
            if line.rain_db > 0.0 { signed(-line.rain_db) } else { String::new() },
            if link.losses_db > 0.0 { signed(-link.losses_db) } else { String::new() },
            signed(-link.noise_dbw_k),
            format!("{:.1}", line.cnr_db),
            or_blank(link.required_cnr_db, |db| format!("{db:.1}")),
            or_blank(line.rate_bit_s, bit_rate),
        ]
    };
    let terms = [
        "Elevation",
        "Range",
        "EIRP, dBW",
        "G/T, dB/K",
        "Free space, dB",
        "Rain, dB",
        "Other losses, dB",
        "Noise (k × bandwidth), dB",
        "C/N, dB",
        "C/N needed, dB",
        "Data rate",
    ];
    let edge = link.edge.as_ref().map(column).unwrap_or_default();
    let rows =
        itertools::izip!(terms, edge, column(&link.overhead)).filter(|row| !row.2.is_empty());
    let title = format!("<{name}: {} from {} km", link.key, trimmed(link.altitude_km, 0));
    Table::new("", [title.as_str(), "Edge of coverage", "Overhead"])
        .with_rows(rows.map(|(term, edge, overhead)| [term.to_owned(), edge, overhead]))
        .with_footnote(if link.edge.is_none() { "The link closes at no elevation." } else { "" })
}

pub fn budgets(shown: &[&ServiceReport], extent: Extent) -> Vec<Table> {
    let all = shown
        .iter()
        .flat_map(|service| service.link_budgets.iter().map(|link| (&service.name, link)));
    let all = all.collect_vec();
    let mut tables = all
        .iter()
        .take(extent.rows(USUAL_BUDGETS))
        .map(|(name, link)| budget(name, link))
        .collect_vec();
    let left_out = extent.left_out(tables.len(), all.len(), "the first");
    tables
        .last_mut()
        .into_iter()
        .for_each(|last| last.footnote = (left_out.clone() + &last.footnote).trim().into());
    tables
}
