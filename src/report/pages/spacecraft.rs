//! The table of the satellite in each orbit.

use itertools::Itertools;

use super::{Extent, USUAL_ROWS, or_blank};
use crate::report::Table;
use crate::study::results::{CandidateReport, Report, SpacecraftReport};
use crate::text::{duration, money, significant, trimmed};
use crate::time::{DAY_S, YEAR_S};

/// A lifetime is not told apart from others beyond this.
pub const LONGEST_SHOWN_S: f64 = 1000.0 * YEAR_S;

/// No lifetime is known to more than two digits.
fn rough_duration(seconds: f64) -> String {
    let (count, unit) =
        if seconds < YEAR_S / 4.0 { (seconds / DAY_S, "d") } else { (seconds / YEAR_S, "yr") };
    format!("{} {unit}", trimmed(count, usize::from(count < 10.0)))
}

pub fn lifetime(decay_s: Option<f64>) -> String {
    decay_s.filter(|&decay_s| decay_s < LONGEST_SHOWN_S).map_or(">1000 yr".into(), rough_duration)
}

fn row(name: &str, spacecraft: &SpacecraftReport, left_out: Option<&str>) -> Vec<String> {
    let has_drag = spacecraft.disposal_m_s.is_some();
    let if_any = |figure: Option<f64>| or_blank(figure.filter(|&figure| figure > 0.0), significant);
    let range = match [spacecraft.decay_active_sun_s, spacecraft.decay_quiet_sun_s].map(lifetime) {
        [active, quiet] if active == quiet => String::new(),
        [active, quiet] => format!("{active}–{quiet}"),
    };
    let sunk = |(perigee_km, apogee_km): (f64, f64)| {
        format!(
            "{} km",
            [perigee_km, apogee_km].map(|km| trimmed(km, 0)).iter().dedup().join(" × ")
        )
    };
    vec![
        name.to_owned(),
        if has_drag { lifetime(spacecraft.decay_s) } else { String::new() },
        range,
        or_blank(spacecraft.final_perigee_km.zip(spacecraft.final_apogee_km), sunk),
        if_any(spacecraft.upkeep_m_s),
        if_any(Some(spacecraft.raise_m_s)),
        if_any(spacecraft.disposal_m_s),
        or_blank(spacecraft.wet_mass_kg, |kg| trimmed(kg, 1)),
        or_blank(spacecraft.cost, money),
        if spacecraft.longest_eclipse_s > 0.0 {
            duration(spacecraft.longest_eclipse_s)
        } else {
            "none".into()
        },
        left_out.unwrap_or_default().to_owned(),
    ]
}

fn table(mut rows: Vec<Vec<String>>, footnote: String) -> Table {
    const COST: usize = 8;
    if rows.iter().all(|row| row[COST] == "1") {
        rows.iter_mut().for_each(|row| row[COST].clear());
    }
    let range = match rows.iter().any(|row| !row[2].is_empty()) {
        true => {
            "The time to fall assumes no burn. Its range is from an active Sun (F10.7 of 250) to a \
             quiet one (70)."
        }
        false => "",
    };
    let headings = [
        "=Orbit",
        "Falls in",
        "Active to quiet Sun",
        "Ends at",
        "Upkeep m/s",
        "Climb m/s",
        "Disposal m/s",
        "Mass kg",
        "Cost each",
        "Longest eclipse",
        "<Left out",
    ];
    Table::new("", headings).with_rows(rows).with_footnote((footnote + range).trim_end())
}

/// Candidates that differ in nothing that the table shows share a row.
pub fn of_candidates(candidates: &[CandidateReport], extent: Extent) -> Table {
    let rows = candidates.iter().map(|each| row(&each.orbit, &each.spacecraft, each.rule));
    let named = |(count, mut row): (usize, Vec<String>)| {
        if count > 1 {
            row[0] += &format!("\nand {} more", count - 1);
        }
        row
    };
    let rows = rows.dedup_by_with_count(|a, b| a[1..] == b[1..]).map(named).collect_vec();
    let total = rows.len();
    let stride = rows.len().div_ceil(extent.rows(USUAL_ROWS)).max(1);
    let shown = rows.into_iter().step_by(stride).collect_vec();
    let footnote = extent.left_out(shown.len(), total, "an evenly spread");
    table(shown, footnote)
}

/// The table of the design's own satellites. A brief page has it only where
/// the problem has keys for the spacecraft.
pub fn of_mix(report: &Report, extent: Extent) -> Table {
    let is_in_candidates = |name: &str, spacecraft: &SpacecraftReport| {
        report.candidates.len() <= USUAL_ROWS
            && report
                .candidates
                .iter()
                .any(|each| each.orbit == name && each.spacecraft == *spacecraft)
    };
    let says_more =
        !report.mix.iter().all(|entry| is_in_candidates(&entry.orbit, &entry.spacecraft));
    let is_shown = says_more && (extent.is_all() || !report.candidates.is_empty());
    let used = if is_shown { &report.mix[..] } else { &[] };
    let rows = used.iter().map(|entry| row(&entry.orbit, &entry.spacecraft, None)).collect();
    Table { caption: "The design's satellites".into(), ..table(rows, String::new()) }
}
