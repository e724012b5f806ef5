//! A chart of each link against the elevation, and a map of the demand that is not met.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{Map, MapRoom};
use super::plot::{Axis, Plot};
use crate::problem::Problem;
use crate::study::products::bounds::MapBounds;
use crate::study::products::featured::{FEATURED, tightest};
use crate::study::results::{BudgetLine, Report, ServiceReport};
use crate::text::{bit_rate, exact_percent, place, trimmed};

/// The most that a place may lack of its demand for each colour.
const UNMET: [(f64, &str); 5] =
    [(0.01, "#9fc5de"), (0.05, "#f3dc8c"), (0.2, "#eda354"), (0.5, "#d6562f"), (1.0, "#8c1a1a")];

fn link_chart(service: &ServiceReport) -> Option<Figure> {
    let lines = || service.link_budgets.iter().flat_map(|budget| &budget.by_elevation);
    let has_rates = lines().all(|line| line.rate_bit_s.is_some());
    let top_bps = lines().map(|line| line.rate_bit_s.unwrap_or(0.0)).reduce(f64::max)?;
    let (unit_bps, unit) = if top_bps < 2e6 { (1e3, "kbit/s") } else { (1e6, "Mbit/s") };
    let value = |line: &BudgetLine| match line.rate_bit_s {
        Some(bps) if has_rates => bps / unit_bps,
        _ => line.cnr_db,
    };
    let (what, y) = match has_rates {
        true => ("Data rate", Axis::from_zero(&format!("Data rate, {unit}"), lines().map(value))),
        false => ("C/N", Axis::linear("C/N, dB", lines().map(value))),
    };
    let x = Axis::degrees("Elevation", lines().map(|line| line.elevation_deg));
    let mut caption = "A diamond marks the edge of coverage.".to_owned();
    if lines().any(|line| line.rain_db > 0.0) {
        caption += " By ITU-R P.618, the fade in rain can grow again towards the zenith.";
    }
    let mut plot = Plot::new(format!("{what} of {}", service.name), caption, x, y, 240.0);
    let mut legend = Vec::new();
    for (index, budget) in service.link_budgets.iter().enumerate() {
        let name = format!("{} from {} km", budget.key, trimmed(budget.altitude_km, 0));
        let points =
            budget.by_elevation.iter().map(|line| plot.at(line.elevation_deg, value(line)));
        plot.add(Shape::line(points.collect_vec(), colour(index), 2.0).tip(&name));
        if let Some(edge) = &budget.edge {
            let tip = format!("{name}: usable from {:.1}°", edge.elevation_deg);
            plot.add(Shape::diamond(plot.at(edge.elevation_deg, value(edge)), INK).tip(tip));
        }
        legend.push((Mark::Line(colour(index)), name));
    }
    plot.figure.add_legend(legend);
    Some(plot.figure)
}

fn unmet_map(problem: &Problem, index: usize, report: &ServiceReport) -> Option<Figure> {
    const RADII: [f64; 2] = [1.0, 6.0];
    let service = &problem.services[index];
    let places = &report.demand.as_ref()?.places;
    let largest_bps = places.iter().map(|place| place.1[0]).reduce(f64::max)?;
    let bounds = MapBounds::around(std::iter::once(service.region.as_deref()?), &[], 3.0);
    let caption =
        "Predicted means, with satellites shared fairly. A dot's area follows the demand there.";
    let title = format!("Demand that is not met: {}", service.name);
    let mut map =
        Map::new(title, caption.into(), bounds.unwrap_or(MapBounds::WORLD), MapRoom::WholeRow);
    map.add_land("#eef0f2");
    map.add_graticule();
    let by_demand = places.iter().sorted_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    for (point, [demand_bps, lacking_bps]) in by_demand {
        let Some(at) = map.spot(point.lat_deg, point.lon_deg) else { continue };
        let (_, fill) =
            UNMET.iter().find(|band| lacking_bps / demand_bps <= band.0).unwrap_or(&UNMET[4]);
        let radius = (RADII[1] * (demand_bps / largest_bps).sqrt()).max(RADII[0]);
        let (there, [lacking, all]) =
            (place(point.lat_deg, point.lon_deg), [*lacking_bps, *demand_bps].map(bit_rate));
        map.add(Shape::dot(at, radius, fill).tip(format!("{there} lacks {lacking} of {all}")));
    }
    let legend =
        UNMET.map(|(most, fill)| (Mark::Dot(fill), format!("up to {}", exact_percent(most))));
    map.figure.add_legend(legend);
    Some(map.figure)
}

pub fn figures(problem: &Problem, report: &Report) -> Vec<Figure> {
    let of_service = |index: usize| {
        [unmet_map(problem, index, &report.services[index]), link_chart(&report.services[index])]
    };
    tightest(report, FEATURED).into_iter().flat_map(of_service).flatten().collect()
}
