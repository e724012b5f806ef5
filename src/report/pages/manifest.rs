//! The table of a design's launches.

use itertools::Itertools;

use super::{Extent, USUAL_ROWS, or_blank};
use crate::report::Table;
use crate::study::results::{LaunchEntry, Report};
use crate::text::{duration, money};

/// "1–3, 7", or with several groups in the orbit, "1–3 of group 2".
pub fn planes(report: &Report, launches: &[&LaunchEntry]) -> String {
    let numbers = launches
        .iter()
        .flat_map(|launch| launch.planes.iter().map(|&plane| (plane, plane)))
        .sorted()
        .dedup();
    let runs = numbers.coalesce(|a, b| if a.1 + 1 == b.0 { Ok((a.0, b.1)) } else { Err((a, b)) });
    let runs = runs
        .map(
            |(first, last)| {
                if first == last { first.to_string() } else { format!("{first}–{last}") }
            },
        )
        .join(", ");
    let has_several = report
        .launches
        .iter()
        .any(|other| other.orbit == launches[0].orbit && other.group > Some(1));
    let groups = launches.iter().filter_map(|launch| launch.group).unique().collect_vec();
    let of = match groups[..] {
        _ if !has_several => String::new(),
        [] => String::new(),
        [only] => format!(" of group {only}"),
        _ => format!(" of groups {}", groups.iter().join(", ")),
    };
    format!("{runs}{of}{}", if launches[0].top_up { " (top-up)" } else { "" })
}

/// How the cost divides, and what the columns of a parking orbit mean.
fn footnote(report: &Report) -> String {
    let split =
        report.launch_cost.zip(report.satellite_cost).filter(|(launches, _)| *launches > 0.0);
    let split = or_blank(split, |(launches, satellites)| {
        format!(
            "Of the cost, {} is for launches and {} for satellites.",
            money(launches),
            money(satellites)
        )
    });
    let parked = or_blank(report.launches.iter().find_map(|launch| launch.drift_s), |_| {
        let has_engine = report.mix.iter().any(|entry| entry.spacecraft.propellant_kg.is_some());
        format!(
            " Drift is the longest wait in the parking orbit, and each satellite then raises \
             itself from there.{}",
            if has_engine { "" } else { " Without an isp, its propellant is not counted." }
        )
    });
    split + &parked
}

/// A row for each set of launches that differ in their planes alone.
pub fn table(report: &Report, extent: Extent) -> Table {
    let key = |launch: &LaunchEntry| {
        (
            launch.date.clone(),
            launch.vehicle.clone(),
            launch.orbit.clone(),
            launch.satellites,
            launch.top_up,
        )
    };
    let mut alike = report.launches.iter().into_group_map_by(|launch| key(launch));
    let rows = report.launches.iter().filter_map(|launch| alike.remove(&key(launch))).collect_vec();
    let shown = rows.len().min(extent.rows(2 * USUAL_ROWS));
    let row = |launches: &Vec<&LaunchEntry>| {
        let first = launches[0];
        let longest_s = launches.iter().filter_map(|launch| launch.drift_s).reduce(f64::max);
        [
            first.date.clone().unwrap_or_default(),
            first.vehicle.clone().unwrap_or_default(),
            first.orbit.clone(),
            planes(report, launches),
            or_blank(first.vehicle.as_ref(), |_| launches.len().to_string()),
            first.satellites.to_string(),
            or_blank(
                longest_s,
                |wait_s| if wait_s > 0.0 { duration(wait_s) } else { "none".into() },
            ),
            or_blank(first.raise_m_s, |speed_m_s| format!("{speed_m_s:.0} m/s")),
            money(first.cost * launches.len() as f64),
        ]
    };
    let per_launch = if report.launches.iter().any(|launch| launch.vehicle.is_some()) {
        "Satellites per launch"
    } else {
        "Satellites"
    };
    Table::new(
        "",
        [
            "<Date", "<Vehicle", "=Orbit", "<Planes", "Launches", per_launch, "Drift", "Raise",
            "Cost",
        ],
    )
    .with_rows(rows.iter().take(shown).map(row))
    .with_footnote((extent.left_out(shown, rows.len(), "the first") + &footnote(report)).trim())
}
