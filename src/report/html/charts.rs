//! Charts of a design's services: their availabilities, and the lengths of their outages.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::plot::{Axis, Plot};
use crate::study::products::featured::{FEATURED, tightest};
use crate::study::results::{LengthShare, Report, ServiceReport};
use crate::text::{duration, exact_percent, percent};

const MOST_ROWS: usize = 24;
pub const NINES_SCALE: &str = "On this scale, 90%, 99% and 99.9% lie equally far apart.";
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
        let low = each.deployments.p05;
        let high = each.deployments.p95;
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
    let ends = [at(plot, service.required, -12.0), at(plot, service.required, 12.0)];
    plot.add(Shape::line(ends, colour(1), 2.5).tip(required));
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
pub fn service_rows(title: &str, caption: String, rows: &[(String, &ServiceReport)]) -> Figure {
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
    let x = Axis::availability("Availability", values, 5);
    let y = Axis::rows(rows.iter().map(|(name, _)| name.clone()));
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

/// Whether a chart of these services' availabilities would show more than one point.
pub fn are_worth_a_chart(rows: &[(String, &ServiceReport)]) -> bool {
    let spread = |service: &ServiceReport| {
        let deployments = service.simulated.as_ref().map(|simulated| &simulated.deployments);
        deployments.map_or([service.predicted.availability; 2], |spread| [spread.p05, spread.p95])
    };
    !rows.iter().flat_map(|(_, service)| spread(service)).all_equal()
}

/// The chart of the services that ask for an availability.
pub fn predicted_against_simulated(report: &Report) -> Option<Figure> {
    let rows = tightest(report, MOST_ROWS)
        .into_iter()
        .map(|index| (report.services[index].name.clone(), &report.services[index]))
        .filter(|(_, service)| service.required > 0.0)
        .collect_vec();
    if !are_worth_a_chart(&rows) {
        return None;
    }
    let title = if report.simulation.is_some() {
        "Predicted against simulated"
    } else {
        "Predicted against required"
    };
    let caption = format!("{NINES_SCALE}{}", of_tightest(MOST_ROWS, report));
    Some(service_rows(title, caption, &rows))
}

pub fn outage_lengths(report: &Report) -> Option<Figure> {
    let is_drawn = |point: &&LengthShare| point.share >= 1e-3;
    let simulated = |index: usize| {
        let service = &report.services[index];
        let simulated = service.simulated.as_ref()?;
        let has_outages = service.demand.is_none() && simulated.wait.is_none();
        let points = simulated.outage_lengths.iter().filter(is_drawn).count();
        (has_outages && points > 1).then_some((&service.name, simulated))
    };
    let services = tightest(report, FEATURED).into_iter().filter_map(simulated).collect_vec();
    services.first()?;
    let caption = format!(
        "The outages of satellites at random nearly follow the dashed line; those of phased ones \
         need not.{}",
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
        let points = simulated.outage_lengths.iter().filter(is_drawn).map(|each| {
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
