//! The map of a survey, and its curves by latitude.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{Map, MapRoom, when};
use super::plot::{Axis, Plot, round_steps, time_unit};
use crate::problem::{Problem, Service};
use crate::study::products::survey::{PDOP_QUANTILE, Survey, Surveyed};
use crate::study::results::{Report, ServiceReport};
use crate::text::{duration, duration_against, exact_duration, exact_percent, place, trimmed};

/// The colours of the bands, from the least figure to the greatest. They differ from those of a map
/// of availability, on which dark is good.
const SHADES: [&str; 6] = ["#f5efc6", "#edda9b", "#e0bf77", "#cfa15a", "#b68346", "#976738"];
/// The colours of cells that are over the limit, and of those that have no figure at all.
const OVER_LIMIT: &str = "#e0506a";
const ENDLESS: &str = "#8a4f9e";

/// How a survey's figures are called and shown.
struct Wording {
    subject: &'static str,
    worst: &'static str,
    typical: &'static str,
    /// What an infinite figure means.
    endless: &'static str,
    /// The length in seconds and the symbol of the unit, where the figures are times.
    time_unit: Option<(f64, &'static str)>,
    /// The service's own limit on the worst figure.
    limit: Option<f64>,
    /// The share of instants at which the limit must hold, if the worst figure may exceed it.
    held_for: Option<f64>,
}

impl Wording {
    fn of(survey: &Survey, service: &Service) -> Self {
        let gaps = Self {
            subject: "Revisit",
            worst: "longest gap",
            typical: "mean gap",
            endless: "never seen",
            time_unit: Some(time_unit(finite_range(survey).1)),
            limit: service.max_wait_s,
            held_for: Some(service.availability).filter(|&share| share < 1.0),
        };
        match survey.kind {
            Surveyed::Gaps => gaps,
            Surveyed::Deliveries => Self {
                subject: "Delivery",
                worst: "longest wait",
                typical: "mean wait",
                endless: "never delivered",
                ..gaps
            },
            Surveyed::Pdop => Self {
                subject: "PDOP",
                worst: "95th percentile",
                typical: "median",
                endless: "no fix",
                time_unit: None,
                limit: service.dop_limits.and_then(|limits| limits.position),
                held_for: Some(service.availability).filter(|&share| share < PDOP_QUANTILE),
            },
        }
    }

    fn unit(&self) -> f64 {
        self.time_unit.map_or(1.0, |(unit_s, _)| unit_s)
    }

    /// A figure, as the report's tables would show it.
    fn figure(&self, value: f64) -> String {
        match self.time_unit {
            _ if value.is_infinite() => self.endless.to_owned(),
            Some(_) => duration_against(value, self.limit),
            None => format!("{value:.2}"),
        }
    }

    /// The edge of a band of colour.
    fn level(&self, value: f64) -> String {
        let symbol = self.time_unit.map_or_else(String::new, |(_, symbol)| format!(" {symbol}"));
        trimmed(value / self.unit(), 6) + &symbol
    }

    fn the_limit(&self, limit: f64) -> String {
        let shown =
            if self.time_unit.is_some() { exact_duration(limit) } else { self.level(limit) };
        match self.held_for {
            Some(share) => format!("{shown}, asked of {} of instants", exact_percent(share)),
            None => format!("the limit, {shown}"),
        }
    }

    fn worst_place(&self, survey: &Survey) -> String {
        let (point, value) = survey.worst_place;
        format!("worst: {} at {}", self.figure(value), place(point.lat_deg, point.lon_deg))
    }
}

/// The least and the greatest of the cells' worst figures, without those that are endless.
fn finite_range(survey: &Survey) -> (f64, f64) {
    let values = survey.worst.values.iter().copied().filter(|value| value.is_finite());
    values.minmax().into_option().unwrap_or((0.0, 0.0))
}

/// Nothing is drawn where no place has a gap, and no curve where all lie at one latitude.
pub fn figures(problem: &Problem, report: &Report, survey: &Survey) -> Vec<Figure> {
    if survey.worst_place.1 == 0.0 {
        return Vec::new();
    }
    let wording = Wording::of(survey, &problem.services[survey.service]);
    let map = map(problem, &report.services[survey.service], survey, &wording);
    std::iter::once(map).chain(by_latitude(problem, survey, &wording)).collect()
}

/// The colour and the legend of each band, with the least figure that falls in it.
fn bands(survey: &Survey, wording: &Wording) -> Vec<(&'static str, String, f64)> {
    let (low, high) = finite_range(survey);
    // Only a limit that the worst figure must keep to gets a colour of alarm.
    let limit = match wording.limit {
        Some(limit) if wording.held_for.is_none() => limit,
        _ => f64::INFINITY,
    };
    let top = high.min(limit);
    let unit = wording.unit();
    let mut bands = Vec::new();
    if low <= limit {
        let steps = round_steps(low / unit, top / unit, (SHADES.len() - 1) as f64);
        let steps = steps.into_iter().map(|step| step * unit);
        let levels = steps.filter(|&at| low < at && at < top).take(SHADES.len() - 1).collect_vec();
        let fill = |rank: usize| SHADES[rank * (SHADES.len() - 1) / levels.len().max(1)];
        let lowest = match levels.first() {
            Some(&level) => format!("< {}", wording.level(level)),
            None => format!("up to {}", wording.figure(top)),
        };
        bands.push((fill(0), lowest, 0.0));
        for (rank, &level) in levels.iter().enumerate() {
            bands.push((fill(rank + 1), format!("≥ {}", wording.level(level)), level));
        }
    }
    if high > limit {
        bands.push((OVER_LIMIT, format!("over {}", wording.the_limit(limit)), limit.next_up()));
    }
    if survey.worst_place.1.is_infinite() {
        bands.push((ENDLESS, wording.endless.to_owned(), f64::INFINITY));
    }
    bands
}

fn map_caption(problem: &Problem, report: &ServiceReport, survey: &Survey) -> String {
    let satellites = if survey.is_random { "One random deployment" } else { "The satellites" };
    let tables = if survey.is_random { " The tables take in many deployments." } else { "" };
    format!(
        "{satellites}{}, flown for {}. Each {}° cell shows the worst of a few places in it, so \
         others may do worse.{tables}",
        when(problem, report),
        duration(problem.simulation.duration_s),
        trimmed(survey.worst.step_deg, 2),
    )
}

fn map(problem: &Problem, report: &ServiceReport, survey: &Survey, wording: &Wording) -> Figure {
    let service = &problem.services[survey.service];
    let field = &survey.worst;
    let title = format!("{} for {}: {}", wording.subject, service.name, wording.worst);
    let caption = map_caption(problem, report, survey);
    let mut map = Map::new(title, caption, field.bounds(), MapRoom::HalfRow);
    let bands = bands(survey, wording);
    let band_of = |node: &usize| bands.iter().rposition(|band| band.2 <= field.values[*node]);
    let by_band = (0..field.values.len()).into_group_map_by(band_of);
    let mut legend = Vec::new();
    for (index, (fill, text, _)) in bands.iter().enumerate() {
        let Some(nodes) = by_band.get(&Some(index)) else { continue };
        let cells =
            Shape::area(map.cells(field, nodes), fill).with("shape-rendering", "crispEdges");
        map.add(cells.tip(text));
        legend.push((Mark::Patch(fill), text.clone()));
    }
    map.add_land("none");
    map.add_graticule();
    map.add_region(service, colour(0));
    map.add_stations(problem, &service.all_stations().copied().collect_vec());
    let worst = wording.worst_place(survey);
    if map.add_diamond(survey.worst_place.0, &worst) {
        legend.push((Mark::Diamond(INK), worst));
    }
    map.figure.add_legend(legend);
    map.figure
}

/// One point for each row of cells that has any place: its latitude, its figure in the axis's unit,
/// and its tip. `of_row` makes the figure from those of the row's cells.
fn curve(
    survey: &Survey,
    wording: &Wording,
    (name, values): (&str, &[f64]),
    of_row: fn(&[f64]) -> f64,
) -> Vec<(f64, f64, String)> {
    let point = |(row, values): (usize, &[f64])| {
        let values = values.iter().copied().filter(|value| !value.is_nan()).collect_vec();
        let value = values.first().map(|_| of_row(&values))?;
        let lat_deg = survey.worst.point(row * survey.worst.columns).lat_deg;
        let tip = format!("{}°: {name} {}", trimmed(lat_deg, 1), wording.figure(value));
        Some((lat_deg, value / wording.unit(), tip))
    };
    values.chunks(survey.worst.columns).enumerate().filter_map(point).collect()
}

fn by_latitude(problem: &Problem, survey: &Survey, wording: &Wording) -> Option<Figure> {
    let greatest = |row: &[f64]| row.iter().copied().fold(0.0, f64::max);
    let mean = |row: &[f64]| row.iter().sum::<f64>() / row.len() as f64;
    let curves = [
        curve(survey, wording, (wording.worst, &survey.worst.values), greatest),
        curve(survey, wording, (wording.typical, &survey.typical), mean),
    ];
    curves[0].iter().filter(|point| point.1.is_finite()).nth(1)?;
    let service = &problem.services[survey.service];
    let mut caption = format!(
        "At each latitude of the region: the {} of the worst place, and the {} of the average one.",
        wording.worst, wording.typical
    );
    if survey.worst_place.1.is_infinite() {
        caption += &format!(" Latitudes with a place marked \"{}\" are left out.", wording.endless);
    }
    let label = match wording.time_unit {
        Some((_, symbol)) => format!("{}, {symbol}", wording.subject),
        None => wording.subject.to_owned(),
    };
    let limit = wording.limit.map(|limit| limit / wording.unit());
    let x = Axis::degrees("Latitude", curves[0].iter().map(|point| point.0));
    let y = Axis::from_zero(&label, curves.iter().flatten().map(|point| point.1).chain(limit));
    let title = format!("{} for {}, by latitude", wording.subject, service.name);
    let mut plot = Plot::new(title, caption, x, y, 200.0);
    let mut legend = Vec::new();
    for (index, (curve, name)) in curves.iter().zip([wording.worst, wording.typical]).enumerate() {
        let runs = curve.split(|point| point.1.is_infinite()).filter(|run| !run.is_empty());
        runs.for_each(|run| plot.add_series(run, colour(index)));
        legend.push((Mark::Line(colour(index)), name.to_owned()));
    }
    if let Some(limit) = wording.limit {
        let ends = [-90.0, 90.0].map(|lat_deg| plot.at(lat_deg, limit / wording.unit()));
        plot.add(Shape::line(ends, INK, 1.4).dashed().tip(wording.the_limit(limit)));
        legend.push((Mark::Dashes(INK), wording.the_limit(limit)));
    }
    let highest = curves[0].iter().max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some(point) = highest.filter(|point| point.1.is_finite()) {
        plot.add(Shape::diamond(plot.at(point.0, point.1), INK).tip(wording.worst_place(survey)));
        legend.push((Mark::Diamond(INK), wording.worst_place(survey)));
    }
    plot.figure.add_legend(legend);
    Some(plot.figure)
}
