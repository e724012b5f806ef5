//! One deployment's outages, day against hour.

use super::canvas::{Figure, Mark, Shape, colour};
use super::plot::{Axis, Plot};
use crate::problem::{Problem, Service};
use crate::report::pages::calendar::days;
use crate::sky::{Interval, without};
use crate::study::products::calendar::Calendar;
use crate::study::results::Report;
use crate::text::{counted, duration, exact_duration, percent, place};
use crate::time::{DAY_S, HOUR_S};

const UNFLOWN: &str = "#c9ced6";
/// A calendar with less service than this is all one colour.
const LEAST_AVAILABILITY: f64 = 0.02;

fn caption(service: &Service, report: &Report, calendar: &Calendar) -> String {
    let point = report.targets[calendar.service].point;
    let at = point.map(|point| format!(" at {}", place(point.lat_deg, point.lon_deg)));
    let paths = (service.paths > 1).then(|| format!("all {} paths ", service.paths));
    let within = service
        .max_wait_s
        .map(|wait_s| format!(", counting a wait of up to {} as service", exact_duration(wait_s)));
    let window_s = report.simulation.as_ref().map_or(0.0, |run| run.duration_s);
    let tables = match (calendar.is_random, window_s > calendar.duration_s) {
        (true, true) => {
            format!(" The tables are for all deployments, over {}.", duration(window_s))
        }
        (true, false) => " The tables are for all deployments.".to_owned(),
        (false, true) => format!(" The tables are for {}.", duration(window_s)),
        (false, false) => String::new(),
    };
    format!(
        "{} over {}{}: {}, and {}in service {} of the time{}.{tables}",
        if calendar.is_random { "A typical deployment" } else { "The satellites" },
        duration(calendar.duration_s),
        at.unwrap_or_default(),
        counted(calendar.outages.len(), "outage"),
        paths.unwrap_or_default(),
        percent(calendar.availability()),
        within.or(service.guard_s.map(|_| ", without the guard".into())).unwrap_or_default()
    )
}

/// A calendar with no outage, or with next to no service, is left out.
pub fn figure(problem: &Problem, report: &Report, calendar: &Calendar) -> Option<Figure> {
    if calendar.outages.is_empty() || calendar.availability() < LEAST_AVAILABILITY {
        return None;
    }
    let days = days(calendar, problem.simulation.start);
    let hours = Axis::ticked(
        "Hour, UTC",
        (0.0, 24.0),
        (0..=8).map(|k| (3.0 * f64::from(k), (3 * k).to_string())).collect(),
    );
    let labelled = days
        .iter()
        .enumerate()
        .step_by(days.len().div_ceil(7))
        .map(|(row, day)| (row as f64, day.date.format("%b %-d").to_string()));
    let service = &problem.services[calendar.service];
    let caption = caption(service, report, calendar);
    let title = format!("Outage calendar: {}", service.name);
    let rows = Axis::ticked("Day", (days.len() as f64 - 0.5, -0.5), labelled.collect());
    let mut plot =
        Plot::new(title, caption, hours, rows, (days.len() as f64 * 24.0).clamp(48.0, 210.0));
    let mut has_unflown = false;
    for (row, day) in (0..).map(f64::from).zip(&days) {
        let bar = |plot: &Plot, during: Interval, fill: &str| {
            let (start, (right, bottom)) = (
                plot.at(during.start_s / HOUR_S, row - 0.42),
                plot.at(during.end_s / HOUR_S, row + 0.42),
            );
            // Even the shortest outage must be seen.
            Shape::rect(start, (right.max(start.0 + 1.0), bottom), fill)
        };
        for part in without(Interval::new(0.0, DAY_S), &[day.flown]) {
            plot.add(bar(&plot, part, UNFLOWN).tip("not simulated"));
            has_unflown = true;
        }
        for &outage in &day.outages {
            let minutes = (outage.start_s / 60.0) as u32;
            plot.add(bar(&plot, outage, colour(1)).tip(format!(
                "{} {:02}:{:02}, for {}",
                day.date,
                minutes / 60,
                minutes % 60,
                duration(outage.length_s())
            )));
        }
    }
    let legend = [
        (Mark::Patch(colour(1)), "out of service".to_owned()),
        (Mark::Patch(UNFLOWN), "not simulated".to_owned()),
    ];
    plot.figure.add_legend(legend.into_iter().take(1 + usize::from(has_unflown)));
    Some(plot.figure)
}
