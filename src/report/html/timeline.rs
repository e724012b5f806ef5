//! A plan over time: its launches and fleet, and each service's band.

use chrono::Datelike;
use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Pixel, Shape, colour};
use super::plot::{Axis, Plot, round_steps};
use crate::study::products::featured::{FEATURED, tightest};
use crate::study::results::{Band, Report, Step};
use crate::text::{counted, exact_percent, percent, trimmed};
use crate::units::utc;

const BAND: &str = "#cfe3f1";

fn calendar_year(date: &str) -> f64 {
    utc(date).map_or(0.0, |date| {
        f64::from(date.year()) + (f64::from(date.month0()) + f64::from(date.day0()) / 30.44) / 12.0
    })
}

fn years(steps: &[Step]) -> Axis {
    let first = calendar_year(&steps[0].start);
    let last = calendar_year(&steps[steps.len() - 1].end);
    let range = (first - 0.03 * (last - first), last + 0.01 * (last - first));
    let ticks = round_steps(first, last, (last - first).clamp(2.0, 7.0))
        .into_iter()
        .filter(|year| (range.0..=range.1).contains(year));
    Axis::ticked("Year", range, ticks.map(|year| (year, trimmed(year, 2))).collect())
}

/// The corners of a line that is level across each step. A step is weakest at its end, so what
/// holds there holds throughout it.
fn stairs<'a>(plot: &Plot, levels: impl Iterator<Item = (&'a Step, f64)>) -> Vec<Pixel> {
    levels
        .flat_map(|(step, level)| {
            [&step.start, &step.end].map(|date| plot.at(calendar_year(date), level))
        })
        .collect()
}

fn add_band(plot: &mut Plot, bands: Vec<(&Step, Band)>) {
    let edge =
        |side: fn(&Band) -> f64| stairs(plot, bands.iter().map(|(step, band)| (*step, side(band))));
    let ring =
        edge(|band| band.p05).into_iter().chain(edge(|band| band.p95).into_iter().rev()).collect();
    plot.add(Shape::area([ring], BAND).tip("nine missions in ten lie in this band"));
}

fn add_stairs(plot: &mut Plot, levels: Vec<(&Step, f64, String)>, colour: &str) {
    plot.add(Shape::line(
        stairs(plot, levels.iter().map(|(step, level, _)| (*step, *level))),
        colour,
        1.8,
    ));
    for (step, level, tip) in levels {
        plot.add(
            Shape::line(stairs(plot, [(step, level)].into_iter()), "transparent", 10.0).tip(tip),
        );
    }
}

pub fn of_plan(report: &Report) -> Vec<Figure> {
    if report.steps.len() < 2 {
        return Vec::new();
    }
    // The chart is of availability, so a service needs to ask for one, and to lack some.
    let has_chart = |&index: &usize| {
        report.services[index].required > 0.0
            && report.steps.iter().any(|step| step.services[index].predicted < 1.0)
    };
    let services = tightest(report, FEATURED).into_iter().filter(has_chart);
    std::iter::once(fleet(report)).chain(services.map(|index| service(report, index))).collect()
}

/// Draws a step's bar, with a part for each orbit. `half` is half its width.
fn add_launches(plot: &mut Plot, report: &Report, step: &Step, half: f64) {
    let mut below = 0.0;
    let year = calendar_year(&step.start);
    for (orbit, launches) in &report
        .launches
        .iter()
        .filter(|launch| launch.date.as_ref() == Some(&step.start))
        .chunk_by(|launch| &launch.orbit)
    {
        let launches = launches.collect_vec();
        let satellites = launches.iter().map(|launch| launch.satellites).sum::<u64>();
        let index = report.mix.iter().position(|entry| entry.orbit == *orbit).unwrap_or(0);
        let vehicles = launches
            .iter()
            .filter_map(|launch| launch.vehicle.as_ref())
            .counts()
            .into_iter()
            .sorted()
            .map(|(name, count)| format!(", {count} × {name}"))
            .join("");
        let ((x, bottom), (_, top)) =
            (plot.at(year, below), plot.at(year, below + satellites as f64));
        plot.add(Shape::rect((x - half, top), (x + half, bottom), colour(index)).tip(format!(
            "{}: {} to {orbit}{vehicles}",
            step.start,
            counted(satellites, "satellite")
        )));
        below += satellites as f64;
    }
}

fn fleet(report: &Report) -> Figure {
    let steps = &report.steps;
    let most = steps.iter().flat_map(|step| {
        [
            step.expected_satellites,
            step.launched as f64,
            step.simulated_satellites.map_or(0.0, |band| band.p95),
        ]
    });
    let caption = "Launches go at a step's start; the fleet is counted at its end.";
    let mut plot = Plot::new(
        "Launch timeline",
        caption,
        years(steps),
        Axis::from_zero("Satellites", most),
        200.0,
    );
    add_band(
        &mut plot,
        steps.iter().filter_map(|step| Some((step, step.simulated_satellites?))).collect(),
    );
    let half = (0.3 * plot.figure.frame.width / steps.len() as f64).min(8.0);
    for step in steps {
        add_launches(&mut plot, report, step, half);
    }
    let expected = steps.iter().map(|step| {
        (
            step,
            step.expected_satellites,
            format!("{}: {:.1} working", step.end, step.expected_satellites),
        )
    });
    add_stairs(&mut plot, expected.collect(), INK);
    let orbits = report
        .mix
        .iter()
        .enumerate()
        .take(14)
        .map(|(index, entry)| (Mark::Patch(colour(index)), format!("to {}", entry.orbit)));
    let band =
        report.simulation.as_ref().map(|_| (Mark::Patch(BAND), "5–95% of missions".to_owned()));
    plot.figure
        .add_legend(orbits.chain([(Mark::Line(INK), "expected working".to_owned())]).chain(band));
    plot.figure
}

fn service<'a>(report: &'a Report, index: usize) -> Figure {
    let steps = &report.steps;
    let judged = &report.services[index];
    let values = steps
        .iter()
        .map(|step| &step.services[index])
        .flat_map(|each| [each.predicted, each.simulated.map_or(each.predicted, |band| band.p05)]);
    let y = Axis::availability(
        "Availability",
        values.chain([judged.required, 1.0 - (1.0 - judged.required) / 3.0]),
        7,
    );
    let mut plot = Plot::new(
        format!("Over the mission: {}", judged.name),
        "Each step is drawn with its availability at its end, when the fleet is weakest.",
        years(steps),
        y,
        200.0,
    );
    add_band(
        &mut plot,
        steps.iter().filter_map(|step| Some((step, step.services[index].simulated?))).collect(),
    );
    let due = steps
        .iter()
        .filter(|step| step.services[index].required > Some(0.0))
        .flat_map(|step| [&step.start, &step.end]);
    plot.add(
        Shape::line(
            due.map(|date| plot.at(calendar_year(date), judged.required)).collect_vec(),
            colour(1),
            1.8,
        )
        .dashed()
        .tip(format!("requires {}", exact_percent(judged.required))),
    );
    let level = |step: &'a Step| {
        let each = &step.services[index];
        let simulated = each
            .simulated
            .map_or_else(String::new, |band| format!(", simulated {}", percent(band.mean)));
        (
            step,
            each.predicted,
            format!("{}: predicted {}{simulated}", step.end, percent(each.predicted)),
        )
    };
    add_stairs(&mut plot, steps.iter().map(level).collect(), colour(0));
    let band =
        report.simulation.as_ref().map(|_| (Mark::Patch(BAND), "5–95% of missions".to_owned()));
    plot.figure.add_legend(
        [
            (Mark::Line(colour(0)), "predicted".to_owned()),
            (Mark::Dashes(colour(1)), "required".to_owned()),
        ]
        .into_iter()
        .chain(band),
    );
    plot.figure
}
