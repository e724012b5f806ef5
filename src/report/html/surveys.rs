//! The map of a survey, and its curves by latitude.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{Map, MapRoom};
use super::maps::BANDS;
use super::plot::{Axis, Plot, round_steps};
use crate::problem::{Problem, Service};
use crate::study::products::survey::{Survey, Surveyed};
use crate::text::{duration, significant, trimmed};
use crate::time::{DAY_S, HOUR_S};

const BEYOND: &str = "#d98c8c";

/// How a survey's figures are called and shown.
struct Wording {
    subject: &'static str,
    worst: &'static str,
    typical: &'static str,
    /// Of a figure that is infinite.
    beyond: &'static str,
    unit: (f64, &'static str),
    /// The service's own limit on the worst figure.
    limit: Option<f64>,
}

impl Wording {
    fn of(survey: &Survey, service: &Service) -> Self {
        let largest = survey
            .worst
            .values
            .iter()
            .copied()
            .filter(|value| value.is_finite())
            .fold(0.0, f64::max);
        let unit = [(DAY_S, " d"), (HOUR_S, " h")]
            .into_iter()
            .find(|(unit_s, _)| largest > 3.0 * unit_s)
            .unwrap_or((60.0, " min"));
        let gaps = Self {
            subject: "Revisit",
            worst: "longest gap",
            typical: "mean gap",
            beyond: "never seen",
            unit,
            limit: service.max_wait_s,
        };
        match survey.kind {
            Surveyed::Gaps => gaps,
            Surveyed::Deliveries => Self {
                subject: "Delivery",
                worst: "longest wait",
                typical: "mean wait",
                beyond: "never delivered",
                ..gaps
            },
            Surveyed::Pdop => Self {
                subject: "PDOP",
                worst: "95% under",
                typical: "median",
                beyond: "no fix",
                unit: (1.0, ""),
                limit: service.dop_limits.and_then(|limits| limits.position),
            },
        }
    }

    fn shown(&self, value: f64) -> String {
        if value.is_finite() {
            significant(value / self.unit.0) + self.unit.1
        } else {
            self.beyond.to_owned()
        }
    }
}

pub fn figures(problem: &Problem, survey: &Survey) -> [Figure; 2] {
    let wording = Wording::of(survey, &problem.services[survey.service]);
    [map(problem, survey, &wording), by_latitude(problem, survey, &wording)]
}

fn map(problem: &Problem, survey: &Survey, wording: &Wording) -> Figure {
    let (service, field) = (&problem.services[survey.service], &survey.worst);
    let caption = format!(
        "{} flown for {} past a {}° grid, with the needs of {} at each point. Places between the \
         points can do worse.",
        if survey.is_random { "One random deployment," } else { "The satellites," },
        duration(problem.simulation.duration_s),
        trimmed(field.step_deg, 2),
        service.name
    );
    let mut map = Map::new(
        format!("{} for {}: {}", wording.subject, service.name, wording.worst),
        caption,
        field.bounds(),
        MapRoom::HalfRow,
    );
    let (low, high) = field
        .values
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .minmax()
        .into_option()
        .unwrap_or((0.0, 0.0));
    let steps = round_steps(low / wording.unit.0, high / wording.unit.0, (BANDS.len() - 2) as f64)
        .into_iter()
        .map(|step| step * wording.unit.0);
    let levels =
        steps.filter(|&level| level > low && level <= high).take(BANDS.len() - 1).collect_vec();
    let fill = |rank: usize| BANDS[(BANDS.len() - 1) * (levels.len() - rank) / levels.len().max(1)];
    let lowest = levels.first().map_or(format!("up to {}", wording.shown(high)), |&level| {
        format!("< {}", wording.shown(level))
    });
    let mut bands = vec![(fill(0), lowest, f64::NEG_INFINITY)];
    bands.extend(
        levels
            .iter()
            .enumerate()
            .map(|(rank, &level)| (fill(rank + 1), format!("≥ {}", wording.shown(level)), level)),
    );
    // A contour cannot follow infinite values, so they stand a little above the rest.
    let endless = 1.1 * high + 1.0;
    let values = field.values.iter().map(|value| value.min(endless)).collect_vec();
    bands.extend(
        values
            .contains(&endless)
            .then(|| (BEYOND, wording.beyond.to_owned(), high.midpoint(endless))),
    );
    let frame = map.figure.frame;
    map.add(
        Shape::rect((frame.left, frame.top), (frame.right(), frame.bottom()), bands[0].0)
            .tip(&bands[0].1),
    );
    bands[1..].iter().for_each(|(fill, text, level)| {
        map.add(Shape::area(map.contour(field, &values, *level), fill).tip(text))
    });
    map.add_land("none");
    map.add_graticule();
    map.add_region(service, colour(1));
    map.add_stations(problem, &service.all_stations().copied().collect_vec());
    map.figure.add_legend(bands.into_iter().map(|(fill, text, _)| (Mark::Patch(fill), text)));
    map.figure
}

fn by_latitude(problem: &Problem, survey: &Survey, wording: &Wording) -> Figure {
    let field = &survey.worst;
    let curve = |values: &[f64], name: &str, of_row: fn(&[f64]) -> f64| {
        let rows = values
            .chunks(field.columns)
            .enumerate()
            .map(|(row, values)| (field.point(row * field.columns).lat_deg, of_row(values)));
        let tipped = |(lat_deg, value): (f64, f64)| {
            (
                lat_deg,
                value / wording.unit.0,
                format!("{}°: {name} {}", trimmed(lat_deg, 1), wording.shown(value)),
            )
        };
        rows.map(tipped).collect_vec()
    };
    let curves = [
        curve(&field.values, wording.worst, |row| row.iter().copied().fold(0.0, f64::max)),
        curve(&survey.typical, wording.typical, |row| row.iter().sum::<f64>() / row.len() as f64),
    ];
    let (limit, is_cut) = (
        wording.limit.map(|limit| limit / wording.unit.0),
        curves[0].iter().any(|point| point.1.is_infinite()),
    );
    let mut caption =
        "Across the map's longitudes: the worst of the one, and the mean of the other.".to_owned();
    if is_cut {
        caption +=
            &format!(" Latitudes with a place that is marked \"{}\" are left out.", wording.beyond);
    }
    let label = if wording.unit.1.is_empty() {
        wording.subject.to_owned()
    } else {
        format!("{},{}", wording.subject, wording.unit.1)
    };
    let x = Axis::linear("Latitude, degrees", field.bounds().lat_deg);
    let y = Axis::from_zero(&label, curves.iter().flatten().map(|point| point.1).chain(limit));
    let name = &problem.services[survey.service].name;
    let title = format!("{} for {name}, by latitude", wording.subject);
    let mut plot = Plot::new(title, caption, x, y, 200.0);
    if let Some(limit) = limit {
        plot.add(
            Shape::line(field.bounds().lat_deg.map(|lat_deg| plot.at(lat_deg, limit)), INK, 1.4)
                .dashed()
                .tip("the limit"),
        );
    }
    for (index, curve) in curves.iter().enumerate() {
        curve
            .split(|point| point.1.is_infinite())
            .filter(|run| !run.is_empty())
            .for_each(|run| plot.add_series(run, colour(index)));
    }
    let named = [wording.worst, wording.typical]
        .into_iter()
        .enumerate()
        .map(|(index, name)| (Mark::Line(colour(index)), name.to_owned()));
    plot.figure.add_legend(named.chain(limit.map(|_| (Mark::Dashes(INK), "limit".to_owned()))));
    plot.figure
}
