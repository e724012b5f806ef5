//! Charts of services, comparisons and sweeps.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::plot::{Axis, Plot};
use crate::optimize::{Goal, Objective};
use crate::study::products::pictures::{FEATURED, tightest};
use crate::study::results::{Report, ServiceReport};
use crate::study::trade::compare::{Ranking, SideBySide};
use crate::study::trade::sweep::Sweep;
use crate::study::trade::variation::Parameter;
use crate::text::{duration, exact_percent, money, percent};

const MOST_ROWS: usize = 24;
const SPREAD: &str = "#cfe3f1";

fn of_tightest(shown: usize, report: &Report) -> String {
    if shown < report.services.len() {
        format!(" These are the {shown} tightest of {} services.", report.services.len())
    } else {
        String::new()
    }
}

fn add_service_row(plot: &mut Plot, row: f64, name: &str, service: &ServiceReport) {
    let at =
        |plot: &Plot, value: f64, down: f64| (plot.at(value, row).0, plot.at(value, row).1 + down);
    if let Some(each) = &service.simulated {
        let (low, high) = (each.deployments.p05, each.deployments.p95);
        let spread = format!(
            "{name}: nine deployments in ten lie from {} to {}",
            percent(low),
            percent(high)
        );
        plot.add(Shape::rect(at(plot, low, -8.0), at(plot, high, 8.0), SPREAD).tip(spread));
        let [low, high] = each.availability_ci.unwrap_or([each.availability; 2]);
        let tip = format!(
            "{name}: simulated {} (from {} to {})",
            percent(each.availability),
            percent(low),
            percent(high)
        );
        plot.add(Shape::line([at(plot, low, 0.0), at(plot, high, 0.0)], colour(0), 2.5).tip(&tip));
        plot.add(Shape::dot(at(plot, each.availability, 0.0), 3.5, colour(0)).tip(&tip));
    }
    let required = format!("{name}: requires {}", exact_percent(service.required));
    if service.required > 0.0 {
        let ends = [at(plot, service.required, -12.0), at(plot, service.required, 12.0)];
        plot.add(Shape::line(ends, colour(1), 2.5).tip(required));
    }
    let simulated = service
        .simulated
        .as_ref()
        .map_or_else(String::new, |each| format!(", simulated {}", percent(each.availability)));
    plot.add(
        Shape::diamond(at(plot, service.predicted.availability, 0.0), INK).tip(format!(
            "{name}: predicted {}{simulated}",
            percent(service.predicted.availability)
        )),
    );
}

/// A row for each service: what it requires, its prediction, and its simulation with the interval.
fn service_rows(title: &str, caption: String, rows: &[(String, &ServiceReport)]) -> Figure {
    let simulated = || rows.iter().filter_map(|(_, service)| service.simulated.as_ref());
    let marks =
        rows.iter().flat_map(|(_, service)| [service.required, service.predicted.availability]);
    let values = marks.chain(simulated().flat_map(|each| {
        [
            each.availability,
            each.deployments.p05,
            each.availability_ci.map_or(each.availability, |ci| ci[0]),
        ]
    }));
    let (x, y) = (
        Axis::availability("Availability", values, 5),
        Axis::rows(rows.iter().map(|(name, _)| name.clone())),
    );
    let mut plot = Plot::new(title, caption, x, y, (rows.len() as f64 * 30.0).max(90.0));
    for (row, (name, service)) in (0..).map(f64::from).zip(rows) {
        add_service_row(&mut plot, row, name, service);
    }
    let legend = [
        (Mark::Line(colour(1)), "required"),
        (Mark::Diamond(INK), "predicted"),
        (Mark::Dot(colour(0)), "simulated, 99% interval"),
        (Mark::Patch(SPREAD), "5–95% of deployments"),
    ];
    plot.figure.add_legend(
        legend
            .into_iter()
            .take(if simulated().next().is_some() { 4 } else { 2 })
            .map(|(mark, text)| (mark, text.to_owned())),
    );
    plot.figure
}

pub fn predicted_against_simulated(report: &Report) -> Figure {
    let rows = tightest(report, MOST_ROWS)
        .into_iter()
        .map(|index| (report.services[index].name.clone(), &report.services[index]))
        .collect_vec();
    let title = if report.simulation.is_some() {
        "Predicted against simulated"
    } else {
        "Predicted against required"
    };
    service_rows(
        title,
        format!("Each further nine takes the same distance.{}", of_tightest(rows.len(), report)),
        &rows,
    )
}

pub fn outage_lengths(report: &Report) -> Option<Figure> {
    let simulated = |index: usize| {
        Some((
            &report.services[index].name,
            report.services[index]
                .simulated
                .as_ref()
                .filter(|_| report.services[index].demand.is_none())
                .filter(|each| !each.outage_lengths.is_empty() && each.wait.is_none())?,
        ))
    };
    let services = tightest(report, FEATURED).into_iter().filter_map(simulated).collect_vec();
    services.first()?;
    let caption = format!(
        "Satellites at random give nearly the exponential law; phased ones have fewer long \
         outages.{}",
        of_tightest(FEATURED, report)
    );
    let mut plot = Plot::new(
        "Outage lengths",
        caption,
        Axis::from_zero("Length, in multiples of the service's mean outage", [6.0]),
        Axis::shares("Outages that are longer"),
        200.0,
    );
    plot.add(
        Shape::line([plot.at(0.0, 1.0), plot.at(6.0, (-6f64).exp())], INK, 1.8)
            .dashed()
            .tip("the exponential law"),
    );
    for (index, (name, simulated)) in services.iter().enumerate() {
        let points =
            simulated.outage_lengths.iter().filter(|each| each.share >= 1e-3).map(|each| {
                let tip = format!(
                    "{name}: {} last over {}; by the law, {}",
                    percent(each.share),
                    duration(each.longer_than_s),
                    percent(each.exponential)
                );
                (-each.exponential.ln(), each.share, tip)
            });
        plot.add_series(&points.collect_vec(), colour(index));
    }
    let named = services
        .iter()
        .enumerate()
        .map(|(index, (name, _))| (Mark::Line(colour(index)), (*name).clone()));
    plot.figure.add_legend(named.chain([(Mark::Dashes(INK), "exponential law".to_owned())]));
    Some(plot.figure)
}

fn objective_label(objective: Goal) -> &'static str {
    match objective {
        Goal::Least(Objective::Satellites) => "Satellites",
        Goal::Least(Objective::Launches) => "Launches",
        Goal::Margin => "Worst margin (0.1 is 10% to spare)",
        Goal::Least(Objective::Cost) => "Cost, in the problem's unit",
    }
}

pub fn of_ranking(ranking: &Ranking) -> Vec<Figure> {
    let value = |index: usize| {
        ranking.options[index].optimum.value(ranking.objective).filter(|value| value.is_finite())
    };
    let name = |offered: &[String]| match offered.len() {
        0..=4 => offered.join(" + "),
        many => format!("all {many}"),
    };
    let names = ranking.options.iter().map(|each| name(each.offered())).collect_vec();
    // One hopeless class must not squeeze all the others into a corner.
    let longest = 5.0 * value(0).unwrap_or(0.0).abs().max(1.0);
    let x = Axis::from_zero(
        objective_label(ranking.objective),
        (0..names.len()).filter_map(value).map(|value| value.min(longest)),
    );
    let mut plot = Plot::new(
        "The optimum of each combination",
        "The best comes first. A bar that runs off the scale is cut at its end.",
        x,
        Axis::rows(names.clone()),
        names.len() as f64 * 26.0,
    );
    for (index, each) in ranking.options.iter().enumerate() {
        let ((left, y), tip) = (
            plot.at(0.0, index as f64),
            format!("{}: {}", names[index], each.optimum.mix_text(", ")),
        );
        let Some(value) = value(index) else {
            plot.add(
                Shape::label((left + 6.0, y), each.optimum.status.word(), "start")
                    .with("font-style", "italic")
                    .tip(each.optimum.ruled_out_by.join(", ")),
            );
            continue;
        };
        let right = plot.at(value, 0.0).0;
        let fill = colour(usize::from(each.offered().len() == 1));
        plot.add(Shape::rect((left, y - 9.0), (right, y + 9.0), fill).tip(tip));
        let is_inside = right > plot.figure.frame.right() - 50.0;
        let label = Shape::label(
            (right + if is_inside { -5.0 } else { 5.0 }, y),
            &money(value),
            if is_inside { "end" } else { "start" },
        );
        plot.add(label.with("fill", if is_inside { "#fff" } else { INK }));
    }
    plot.figure.add_legend([
        (Mark::Patch(colour(0)), "a mix".to_owned()),
        (Mark::Patch(colour(1)), "one alone".to_owned()),
    ]);
    vec![plot.figure]
}

pub fn of_side_by_side(comparison: &SideBySide) -> Vec<Figure> {
    let figure = |service: usize| {
        let rows = comparison
            .designs
            .iter()
            .enumerate()
            .map(|(index, design)| {
                (format!("#{} {}", index + 1, design.name), &design.report.services[service])
            })
            .collect_vec();
        service_rows(
            &rows[0].1.name,
            "Each further nine takes the same distance.".to_owned(),
            &rows,
        )
    };
    tightest(&comparison.designs[0].report, 2 * FEATURED).into_iter().map(figure).collect()
}

fn swept_axis(sweep: &Sweep) -> Axis {
    let values = sweep.points.iter().map(|point| point.value);
    match sweep.varied {
        Parameter::Availability => Axis::availability("Required availability", values, 6),
        Parameter::Altitude => Axis::linear("Altitude, km", values),
        Parameter::Inclination => Axis::linear("Inclination, degrees", values),
        Parameter::Elevation => Axis::linear("Elevation mask, degrees", values),
        Parameter::Budget => Axis::linear("Budget", values),
        Parameter::Revisit => Axis::linear("Revisit, s", values),
        Parameter::Swath => Axis::linear("Swath, km", values),
        Parameter::OffNadir => Axis::linear("Off-nadir angle, degrees", values),
        Parameter::Key(_) => Axis::linear(&sweep.parameter, values),
    }
}

pub fn of_sweep(sweep: &Sweep) -> Vec<Figure> {
    let Some(objective) = sweep.objective else {
        return p_curves(sweep);
    };
    let solved =
        sweep.points.iter().sorted_by(|a, b| a.value.total_cmp(&b.value)).filter_map(|point| {
            let optimum = point.optimum.as_ref()?;
            let (value, shown) = if objective == Goal::Margin {
                optimum.worst_availability.map(|worst| (worst, percent(worst)))?
            } else {
                optimum.value(objective).map(|value| (value, money(value)))?
            };
            Some((
                point.value,
                value,
                format!(
                    "{}: {shown}, {} ({})",
                    sweep.varied.show(point.value),
                    optimum.status.word(),
                    optimum.mix_text(", ")
                ),
            ))
        });
    let solved = solved.collect_vec();
    let values = solved.iter().map(|point| point.1);
    let y = if objective == Goal::Margin {
        Axis::availability("Worst service", values, 7)
    } else {
        Axis::from_zero(objective_label(objective), values)
    };
    let title = if matches!(sweep.varied, Parameter::Availability | Parameter::Budget) {
        "The frontier"
    } else {
        "The optimum at each value"
    };
    let mut plot = Plot::new(
        title,
        "Each dot is a problem solved anew; the line between them is only a guide.",
        swept_axis(sweep),
        y,
        240.0,
    );
    plot.add_series(&solved, colour(0));
    let unsolved = sweep
        .points
        .iter()
        .filter(|point| solved.iter().all(|each| each.0 != point.value))
        .collect_vec();
    for point in &unsolved {
        plot.add(
            Shape::diamond((plot.at(point.value, 0.0).0, plot.figure.frame.top), colour(1))
                .tip(format!("{}: no design", sweep.varied.show(point.value))),
        );
    }
    let legend = [
        (Mark::Dot(colour(0)), "best design found".to_owned()),
        (Mark::Diamond(colour(1)), "no design".to_owned()),
    ];
    plot.figure.add_legend(legend.into_iter().take(if unsolved.is_empty() { 1 } else { 2 }));
    vec![plot.figure]
}

/// A figure for each service, with a curve for each orbit. Candidates keep their order as a
/// parameter changes.
fn p_curves(sweep: &Sweep) -> Vec<Figure> {
    let first = &sweep.points[0].visibility;
    let figure = |service: &String| {
        let rows = first.iter().positions(|each| each.service == *service).collect_vec();
        let curve = |row: usize| {
            let points = sweep.points.iter().sorted_by(|a, b| a.value.total_cmp(&b.value));
            points
                .map(|point| {
                    (
                        point.value,
                        point.visibility[row].p,
                        format!(
                            "{} at {}: p = {:.4}",
                            point.visibility[row].orbit,
                            sweep.varied.show(point.value),
                            point.visibility[row].p
                        ),
                    )
                })
                .collect_vec()
        };
        let shown = rows.iter().copied().step_by(rows.len().div_ceil(7)).collect_vec();
        let curves = shown.iter().map(|&row| curve(row)).collect_vec();
        let some = if shown.len() < rows.len() {
            format!(" These are {} of {} orbits.", shown.len(), rows.len())
        } else {
            String::new()
        };
        let y = Axis::from_zero("p", curves.iter().flatten().map(|point| point.1));
        let mut plot = Plot::new(
            service,
            format!("The chance that one satellite is usable.{some}"),
            swept_axis(sweep),
            y,
            220.0,
        );
        curves.iter().enumerate().for_each(|(index, curve)| plot.add_series(curve, colour(index)));
        // The part of a name that the sweep changes is left out.
        let name = |row: usize| {
            first[row]
                .orbit
                .split('@')
                .filter(|part| {
                    sweep
                        .points
                        .iter()
                        .all(|point| point.visibility[row].orbit.split('@').contains(part))
                })
                .join("@")
        };
        plot.figure.add_legend(
            shown.iter().enumerate().map(|(index, &row)| (Mark::Line(colour(index)), name(row))),
        );
        plot.figure
    };
    first.iter().map(|each| &each.service).unique().take(2 * FEATURED).map(figure).collect()
}
