//! One self-contained page. Every text, in the figures too, goes through a template that escapes
//! it.

mod altitudes;
mod calendars;
mod canvas;
mod charts;
mod coverage;
mod data;
mod globe;
mod labels;
mod map;
mod plot;
mod stations;
mod studies;
mod surveys;
mod timeline;
mod trade;

use serde_json::json;

use super::Block;
use super::pages::{Extent, Page};
use super::template::{fill, make_printable};
use crate::problem::Problem;
use crate::study::products::pictures::Pictures;
use crate::study::results::Report;

pub use altitudes::figures as of_candidates;
pub use canvas::Figure;
pub use studies::{of_ranking, of_side_by_side, of_sweep};

pub fn of_report(problem: &Problem, report: &Report, pictures: Option<&Pictures>) -> Vec<Figure> {
    let scene = pictures.and_then(|pictures| pictures.scene.as_ref());
    let mut figures = Vec::from_iter(scene.map(|scene| globe::figure(problem, scene)));
    figures.push(stations::figure(problem, pictures));
    if let Some(pictures) = pictures {
        figures.extend(timeline::of_plan(report));
        for coverage in &pictures.coverages {
            figures.extend(coverage::figure(problem, report, coverage));
        }
        for survey in &pictures.surveys {
            figures.extend(surveys::figures(problem, report, survey));
        }
        figures.extend(data::figures(problem, report));
        figures.extend(charts::predicted_against_simulated(report));
        figures.extend(charts::outage_lengths(report));
        for calendar in &pictures.calendars {
            figures.extend(calendars::figure(problem, report, calendar));
        }
    }
    figures.extend(of_candidates(problem, &report.candidates));
    figures
}

/// `command` is the command line, for whoever wants to repeat the run.
pub fn page(problem: &Problem, result: &impl Page, figures: &[Figure], command: &str) -> String {
    let blocks = result.blocks(Extent::All);
    let first_table = blocks.iter().position(|block| matches!(block, Block::Table(_)));
    let (opening, tables) = blocks.split_at(first_table.unwrap_or(blocks.len()));
    let lead = tables.iter().position(|block| match block {
        Block::Table(table) => table.headers.iter().any(|header| header == "Required"),
        _ => false,
    });
    // The figures come straight after the services, or after a first table that is short.
    let is_short = matches!(tables.first(), Some(Block::Table(table)) if table.rows.len() <= 12);
    let (leading, following) =
        tables.split_at(lead.map_or(usize::from(is_short), |index| index + 1));
    let mut context = json!({
        "title": problem.title.as_deref().unwrap_or("orbitmix report"),
        "opening": opening,
        "leading": leading,
        "figures": figures,
        "following": following,
        "notes": result.notes(),
        "version": env!("CARGO_PKG_VERSION"),
        "seed": problem.simulation.seed.to_string(),
        "command": command,
        "input": problem.to_toml(),
    });
    make_printable(&mut context);
    context["globe_script"] = figures
        .iter()
        .any(|figure| figure.globe.is_some())
        .then_some(include_str!("globe.js"))
        .into();
    fill("page.html", concat!(include_str!("blocks.html"), include_str!("page.html")), &context)
}

/// The main tables and the notes, to stand inside another page.
pub fn fragment(result: &impl Page, extent: Extent) -> String {
    let mut context = json!({ "blocks": result.blocks(extent), "notes": result.notes() });
    make_printable(&mut context);
    fill(
        "fragment.html",
        concat!(include_str!("blocks.html"), include_str!("fragment.html")),
        &context,
    )
}
