//! Writes predicted coverage as GeoJSON.

use serde_json::{Value, json};

use crate::earth::Point;
use crate::problem::Problem;
use crate::study::products::maps::Coverage;

/// The feature collection: a box round each point of each service's grid, with the availability
/// there, and a point for each station.
pub fn collection(problem: &Problem, coverages: &[Coverage]) -> Value {
    let stations = problem.stations.iter().map(|station| {
        let point = station.site.observer.point;
        json!({
            "type": "Feature",
            "properties": { "station": station.name },
            "geometry": { "type": "Point", "coordinates": [point.lon_deg, point.lat_deg] },
        })
    });
    let cells = coverages.iter().flat_map(|Coverage { service, hubs, field }| {
        let service = &problem.services[*service];
        let hubs: Vec<&str> = hubs.iter().map(|&hub| problem.stations[hub].name.as_str()).collect();
        // A grid round the world has its first meridian twice.
        let repeats = (field.columns - 1) as f64 * field.step_deg >= 360.0;
        let distinct = field
            .values
            .iter()
            .enumerate()
            .filter(move |(index, _)| !repeats || index % field.columns + 1 < field.columns);
        distinct.map(move |(index, availability)| {
            let point = field.point(index);
            json!({
                "type": "Feature",
                "properties": {
                    "service": service.name,
                    "hubs": hubs.join("; "),
                    "lat_deg": point.lat_deg,
                    "lon_deg": point.lon_deg,
                    "availability": availability,
                    "required": service.availability,
                },
                "geometry": {
                    "type": "MultiPolygon",
                    "coordinates": cell_polygons(point, field.step_deg),
                },
            })
        })
    });
    json!({ "type": "FeatureCollection", "features": cells.chain(stations).collect::<Vec<_>>() })
}

/// The polygons of the box round a grid point. A box that crosses the 180th meridian is cut in two
/// there, as RFC 7946 asks.
fn cell_polygons(middle: Point, side_deg: f64) -> Vec<[[[f64; 2]; 5]; 1]> {
    let half_deg = side_deg / 2.0;
    let south = (middle.lat_deg - half_deg).max(-90.0);
    let north = (middle.lat_deg + half_deg).min(90.0);
    let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
    let part = |turn_deg: f64| {
        let west = (middle.lon_deg + turn_deg - half_deg).max(-180.0);
        let east = (middle.lon_deg + turn_deg + half_deg).min(180.0);
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        (east - west > 1e-6).then(|| [ring.map(|corner| corner.map(rounded))])
    };
    [0.0, -360.0, 360.0].into_iter().filter_map(part).collect()
}
