//! The map of a service's predicted availability.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{BANDS, Map, MapRoom, when};
use super::plot::{nines, round_steps};
use crate::earth::Point;
use crate::problem::{Problem, Service};
use crate::study::products::maps::{Coverage, Field};
use crate::study::results::{Report, ServiceReport};
use crate::text::{exact_percent, listed, percent, place, trimmed};

/// Up to seven round availabilities that part a field's values, those nearest to the requirement
/// first.
fn levels(values: &[f64], required: f64) -> Vec<f64> {
    let (low, high) = values
        .iter()
        .fold((1.0f64, 0.0f64), |(low, high), &value| (low.min(value), high.max(value)));
    let parting = |levels: Vec<f64>| {
        levels.into_iter().filter(|&level| level > low && level <= high).collect_vec()
    };
    let usual = parting(vec![0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999, 0.999999]);
    let levels =
        if usual.len() >= 4 || high == low { usual } else { parting(round_steps(low, high, 7.0)) };
    let off = |level: &f64| (nines(*level) - nines(required)).abs();
    crate::numeric::sorted(
        levels.into_iter().sorted_by(|a, b| off(a).total_cmp(&off(b))).take(BANDS.len() - 1),
    )
}

/// The levels that part the region's own values. Where it is served alike throughout, they show
/// instead how the service falls off around it.
fn levels_of(service: &Service, field: &Field) -> Vec<f64> {
    let of_region = service.region.as_deref().map(|region| {
        let inside = field.values.iter().zip(field.cells_of(region)).filter(|(_, is_in)| *is_in);
        levels(&inside.map(|(&value, _)| value).collect_vec(), service.availability)
    });
    let of_map = || levels(&field.values, service.availability);
    of_region.filter(|levels| !levels.is_empty()).unwrap_or_else(of_map)
}

fn blank_map(problem: &Problem, report: &ServiceReport, coverage: &Coverage) -> Map {
    let service = &problem.services[coverage.service];
    let hubs = listed(coverage.hubs.iter().map(|&hub| &problem.stations[hub].name), 3);
    let title = match (&service.region, hubs.is_empty()) {
        (Some(_), _) => format!("Availability over {}", service.name),
        (None, true) => "Availability of a single site".to_owned(),
        (None, false) => format!("Availability from {hubs}"),
    };
    let caption = format!(
        "Predicted{} on a {}° grid, for a station at each point with the needs of {}.",
        when(problem, report),
        trimmed(coverage.field.step_deg, 2),
        service.name,
    );
    Map::new(title, caption, coverage.field.bounds(), MapRoom::HalfRow)
}

/// Marks a region's worst point, if it has one on the map, and gives its line of the legend.
fn add_worst_point(map: &mut Map, report: &ServiceReport) -> Option<String> {
    let region = report.region.as_ref().filter(|region| region.worst_availability < 1.0)?;
    let lat_deg = region.worst_lat_deg;
    let lon_deg = region.worst_lon_deg;
    let text =
        format!("worst: {} at {}", percent(region.worst_availability), place(lat_deg, lon_deg));
    map.add_diamond(Point { lat_deg, lon_deg }, &text).then_some(text)
}

/// A map that would have one colour is left out.
pub fn figure(problem: &Problem, report: &Report, coverage: &Coverage) -> Option<Figure> {
    let service = &problem.services[coverage.service];
    let field = &coverage.field;
    let report = &report.services[coverage.service];
    let levels = levels_of(service, field);
    let lowest = format!("< {}", exact_percent(*levels.first()?));
    let mut map = blank_map(problem, report, coverage);
    let frame = map.figure.frame;
    let corners = ((frame.left, frame.top), (frame.right(), frame.bottom()));
    map.add(Shape::rect(corners.0, corners.1, BANDS[0]).tip(&lowest));
    let mut legend = vec![(Mark::Patch(BANDS[0]), lowest)];
    let scaled = field.values.iter().map(|&value| nines(value)).collect_vec();
    for (rank, &level) in (1..).zip(&levels) {
        let fill = BANDS[rank * (BANDS.len() - 1) / levels.len()];
        let text = format!("≥ {}", exact_percent(level));
        map.add(Shape::area(map.contour(field, &scaled, nines(level)), fill).tip(&text));
        legend.push((Mark::Patch(fill), text));
    }
    map.add_land("none");
    map.add_graticule();
    if !field.values.iter().map(|&value| value >= service.availability).all_equal() {
        let required = format!("required, {}", exact_percent(service.availability));
        let contour = map.contour(field, &scaled, nines(service.availability));
        map.add(Shape::lines(contour, INK, 1.8).dashed().tip(&required));
        legend.push((Mark::Dashes(INK), required));
    }
    map.add_region(service, colour(1));
    legend.extend(service.region.as_ref().map(|_| (Mark::Line(colour(1)), "region".to_owned())));
    map.add_stations(problem, &[&service.stations[..], &service.gateways].concat());
    legend.extend(add_worst_point(&mut map, report).map(|text| (Mark::Diamond(INK), text)));
    map.figure.add_legend(legend);
    Some(map.figure)
}
