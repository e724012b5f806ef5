//! The figures of `compare` and `sweep`.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::charts::{NINES_SCALE, are_worth_a_chart, service_rows};
use super::plot::{Axis, Plot, time_unit};
use super::trade::{self, TradePoint, design_lines, size};
use crate::optimize::{Goal, Objective};
use crate::report::pages::margin;
use crate::study::products::featured::{FEATURED, tightest};
use crate::study::results::{Report, ServiceReport, Status};
use crate::study::trade::compare::{Ranked, Ranking};
use crate::study::trade::optimum::Optimum;
use crate::study::trade::parameter::Parameter;
use crate::study::trade::side_by_side::{Labelled, SideBySide};
use crate::study::trade::sweep::{Sweep, SweepPoint};
use crate::text::{amount, money};

fn objective_label(objective: Goal) -> &'static str {
    match objective {
        Goal::Least(Objective::Satellites) => "Satellites",
        Goal::Least(Objective::Launches) => "Launches",
        Goal::Least(Objective::Cost) => "Cost",
        Goal::Margin => "Worst margin",
    }
}

/// The axis of the worst service: its availability, or else its margin.
fn service_axis(is_availability: bool, values: impl Iterator<Item = f64>) -> Axis {
    if is_availability {
        Axis::availability("Predicted availability of the worst service", values, 8)
    } else {
        Axis::in_unit("Predicted margin of the worst service", values, 0.01, margin)
    }
}

/// A bar for each option, with its design named beside it.
pub fn of_ranking(ranking: &Ranking) -> Vec<Figure> {
    const ROW_HEIGHT: f64 = 36.0;
    let goal = ranking.objective;
    let value = |option: &Ranked| option.optimum.value(goal).filter(|value| value.is_finite());
    let (Some(best), 2..) = (value(&ranking.options[0]), ranking.options.len()) else {
        return Vec::new();
    };
    let name = |option: &Ranked| match option.offered().len() {
        0..=4 => option.offered().join(" + "),
        many => format!("all {many}"),
    };
    // One hopeless class must not squeeze all the others into a corner.
    let longest = 5.0 * best.abs().max(1.0);
    let values = ranking.options.iter().filter_map(value).map(|value| value.min(longest));
    let show = if goal == Goal::Margin { margin } else { money };
    let bars = Axis::in_unit(objective_label(goal), values.chain([0.0]), 1.0, show);
    let mut plot = Plot::wide(
        "The best design with each combination".into(),
        "The best comes first. A bar over five times as long as the first is cut short.".into(),
        bars.padded([0.0, 1.2]),
        Axis::rows(ranking.options.iter().map(name)),
        ranking.options.len() as f64 * ROW_HEIGHT,
    );
    for (row, option) in (0..).map(f64::from).zip(&ranking.options) {
        let (optimum, (left, y)) = (&option.optimum, plot.at(0.0, row));
        let Some(value) = value(option) else {
            let word = Shape::label((left + 6.0, y), optimum.status.word(), "start");
            plot.add(word.with("font-style", "italic").tip(optimum.ruled_out_by.join(", ")));
            continue;
        };
        let right = plot.at(value.min(longest), row).0;
        let bar = Shape::rect((left, y - 11.0), (right, y + 11.0), colour(0));
        plot.add(bar.tip(format!("{}: {}", name(option), optimum.mix_text(", "))));
        let unproved = if optimum.status == Status::Optimal { "" } else { ", not proved best" };
        let margin =
            if goal == Goal::Margin { format!(", {}", margin(value)) } else { String::new() };
        let heading = size(optimum.satellites, optimum.cost) + &margin + unproved;
        let x = right.max(left) + 6.0;
        plot.add(Shape::label((x, y - 8.0), &heading, "start").with("font-weight", 600));
        let design = design_lines(&optimum.mix, 2).join("; ");
        plot.add(Shape::label((x, y + 7.0), &design, "start").with("font-size", 12));
    }
    vec![plot.figure]
}

/// Cost against service, and then each of the tightest services across the designs.
pub fn of_side_by_side(comparison: &SideBySide) -> Vec<Figure> {
    let of_service = |service: usize| {
        let row =
            |(index, design): (usize, &'_ Labelled)| format!("#{} {}", index + 1, design.name);
        let names = comparison.designs.iter().enumerate().map(row);
        let services = comparison.designs.iter().map(|design| &design.report.services[service]);
        let rows = names.zip(services).collect_vec();
        let is_drawn = rows[0].1.required > 0.0 && are_worth_a_chart(&rows);
        is_drawn.then(|| service_rows(&rows[0].1.name, NINES_SCALE.to_owned(), &rows))
    };
    let services = tightest(&comparison.designs[0].report, 2 * FEATURED).into_iter();
    trade_of_designs(comparison).into_iter().chain(services.filter_map(of_service)).collect()
}

fn trade_of_designs(comparison: &SideBySide) -> Option<Figure> {
    let services = &comparison.designs[0].report.services;
    let is_availability = services.iter().all(|service| service.required > 0.0);
    let worst = |report: &Report| match is_availability {
        true => {
            report.services.iter().map(|service| service.predicted.availability).reduce(f64::min)
        }
        false => report.worst_margin(),
    };
    let point = |(index, Labelled { report, .. }): (usize, &Labelled)| {
        Some(TradePoint {
            at: (worst(report).filter(|value| value.is_finite())?, report.cost?),
            heading: format!("#{}: {}", index + 1, size(report.satellites, report.cost)),
            design: design_lines(&report.mix, trade::MOST_ORBITS),
            status: Status::Given,
            bound: None,
        })
    };
    let points = comparison.designs.iter().enumerate().filter_map(point).collect_vec();
    // The requirement is one line only where every service asks for the same.
    let required = |service: &ServiceReport| if is_availability { service.required } else { 0.0 };
    let required = services.iter().map(required).all_equal_value().ok();
    let is_priced = comparison
        .designs
        .iter()
        .any(|Labelled { report, .. }| report.cost != report.satellites.map(|count| count as f64));
    let x = service_axis(is_availability, points.iter().map(|point| point.at.0).chain(required));
    let y_label = if is_priced { "Cost" } else { "Satellites" };
    let y = Axis::from_zero(y_label, points.iter().map(|point| point.at.1));
    let title = format!("{y_label} against service");
    let caption = "The better designs lie lower, and further to the right.".into();
    let mut plot = trade::plot(title, caption, x, y, &points)?;
    let mut legend = Vec::new();
    if let Some(required) = required {
        let ends = [0.0, f64::MAX].map(|cost| plot.at(required, cost));
        plot.add(Shape::line(ends, colour(1), 1.8).dashed().tip("required"));
        legend.push((Mark::Dashes(colour(1)), "required".to_owned()));
    }
    Some(trade::finish(plot, &points, legend))
}

/// The axis of what a sweep varies, in the units that people use for it.
fn swept_axis(sweep: &Sweep) -> Axis {
    let varied = sweep.varied;
    let values = sweep.points.iter().map(|point| point.value);
    if varied == Parameter::Availability {
        return Axis::availability("Required availability", values, 8);
    }
    let longest = values.clone().fold(0.0, f64::max);
    if varied.is_time() {
        let (unit_s, symbol) = time_unit(longest);
        let label = format!("{}, {symbol}", sweep.heading);
        return Axis::in_unit(&label, values, unit_s, |time_s| amount(time_s / unit_s));
    }
    Axis::in_unit(sweep.heading, values, 1.0, |value| varied.show(value))
}

pub fn of_sweep(sweep: &Sweep) -> Vec<Figure> {
    match sweep.objective {
        _ if sweep.points.len() < 2 => Vec::new(),
        Some(goal) => Vec::from_iter(trade_of_sweep(sweep, goal)),
        None => p_curves(sweep),
    }
}

/// The objective against the value that is swept. A sweep of the budget has it the same way round:
/// what is spent, against the service that it buys.
fn trade_of_sweep(sweep: &Sweep, goal: Goal) -> Option<Figure> {
    let by_value = sweep.points.iter().sorted_by(|a, b| a.value.total_cmp(&b.value));
    let optima = by_value.filter_map(|point| Some((point.value, point.optimum.as_ref()?)));
    let designed = optima.filter(|(_, optimum)| optimum.satellites.is_some()).collect_vec();
    let is_availability = designed.iter().all(|(_, optimum)| optimum.is_judged_by_availability);
    let is_of_budget = sweep.varied == Parameter::Budget;
    let point = |&(value, optimum): &(f64, &Optimum)| {
        let figure = match goal {
            Goal::Margin if is_availability => optimum.worst_availability?,
            _ => optimum.value(goal).filter(|figure| figure.is_finite())?,
        };
        let swept =
            if is_of_budget { "Budget " } else { "" }.to_owned() + &sweep.varied.show(value);
        Some(TradePoint {
            at: if is_of_budget { (figure, value) } else { (value, figure) },
            heading: format!("{swept}: {}", size(optimum.satellites, optimum.cost)),
            design: design_lines(&optimum.mix, trade::MOST_ORBITS),
            status: optimum.status,
            bound: if goal == Goal::Margin { None } else { optimum.bound },
        })
    };
    let points = designed.iter().filter_map(point).collect_vec();
    let xs = points.iter().map(|point| point.at.0);
    let ys = points.iter().map(|point| point.at.1);
    let varied = sweep.heading.to_lowercase();
    let (title, x, y) = match goal {
        _ if is_of_budget => {
            let x = service_axis(is_availability, xs);
            ("Budget against service".to_owned(), x, Axis::from_zero("Budget", ys))
        }
        Goal::Margin => {
            let y = service_axis(is_availability, ys);
            (format!("Service against {varied}"), swept_axis(sweep), y)
        }
        Goal::Least(_) => {
            let label = objective_label(goal);
            (format!("{label} against {varied}"), swept_axis(sweep), Axis::from_zero(label, ys))
        }
    };
    let guide = "Each point is a search of its own; the line between them is only a guide.";
    let caption = [guide.to_owned()].into_iter().chain(sweep.values_without_design()).join(" ");
    let mut plot = trade::plot(title, caption, x, y, &points)?;
    let line = points.iter().map(|point| plot.at(point.at.0, point.at.1)).collect_vec();
    plot.add(Shape::line(line, INK, 1.0).with("opacity", 0.35));
    Some(trade::finish(plot, &points, Vec::new()))
}

/// A figure for each service, with a curve of p for each orbit. Candidates keep their order as a
/// parameter changes.
fn p_curves(sweep: &Sweep) -> Vec<Figure> {
    const MOST_CURVES: usize = 7;
    // A value that the time limit came before has no rows.
    let points = sweep.points.iter().filter(|point| !point.visibility.is_empty());
    let points = points.sorted_by(|a, b| a.value.total_cmp(&b.value)).collect_vec();
    let [first, _, ..] = points[..] else { return Vec::new() };
    let curve = |row: usize| {
        let point = |point: &&SweepPoint| {
            let figures = &point.visibility[row];
            let value = sweep.varied.show(point.value);
            (point.value, figures.p, format!("{} at {value}: p = {:.4}", figures.orbit, figures.p))
        };
        points.iter().map(point).collect_vec()
    };
    // The part of a name that the sweep changes is left out.
    let name = |row: usize| {
        let is_kept = |part: &&str| {
            points.iter().all(|point| point.visibility[row].orbit.split('@').contains(part))
        };
        first.visibility[row].orbit.split('@').filter(is_kept).join("@")
    };
    let figure = |service: &String| {
        let rows = first.visibility.iter().positions(|row| row.service == *service).collect_vec();
        let shown = rows.iter().copied().step_by(rows.len().div_ceil(MOST_CURVES)).collect_vec();
        let curves = shown.iter().map(|&row| curve(row)).collect_vec();
        let mut caption = "The chance that one satellite is usable.".to_owned();
        if shown.len() < rows.len() {
            caption += &format!(" These are {} of {} orbits.", shown.len(), rows.len());
        }
        let y = Axis::from_zero("p", curves.iter().flatten().map(|point| point.1));
        let mut plot = Plot::new(service, caption, swept_axis(sweep), y, 220.0);
        curves.iter().enumerate().for_each(|(index, curve)| plot.add_series(curve, colour(index)));
        let named = |(index, &row): (usize, &usize)| (Mark::Line(colour(index)), name(row));
        plot.figure.add_legend(shown.iter().enumerate().map(named));
        plot.figure
    };
    let services = first.visibility.iter().map(|row| &row.service).unique();
    services.take(2 * FEATURED).map(figure).collect()
}
