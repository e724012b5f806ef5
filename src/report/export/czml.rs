//! Writes a deployment and its stations as CZML, the format that Cesium reads.

use serde_json::{Value, json};

use crate::study::products::sample::{Ephemeris, SampleDeployment};
use crate::time::{after, iso_instant};

/// The CZML document: a packet for the clock, one for each station, and one for each satellite.
/// `paths` has each satellite's positions in the Earth-fixed frame.
pub fn document(sample: &SampleDeployment, paths: &[Ephemeris]) -> Value {
    let problem = sample.problem;
    let start = sample.problem.simulation.start;
    let interval =
        |end_s: f64| format!("{}/{}", iso_instant(start), iso_instant(after(start, end_s)));
    let label = |name: &str| {
        json!({
            "text": name,
            "font": "12px sans-serif",
            "pixelOffset": { "cartesian2": [8, 0] },
            "horizontalOrigin": "LEFT",
        })
    };
    let head = json!({
        "id": "document",
        "version": "1.0",
        "name": problem.title.as_deref().unwrap_or("orbitmix"),
        "clock": {
            "interval": interval(problem.simulation.duration_s),
            "currentTime": iso_instant(start),
            "multiplier": 120,
            "range": "LOOP_STOP",
        },
    });
    let stations = problem.stations.iter().enumerate().map(|(index, station)| {
        let point = station.site.observer.point;
        let height_m = (station.site.observer.height_km * 1e3).round();
        json!({
            "id": format!("station/{index}"), "name": station.name, "label": label(&station.name),
            "position": { "cartographicDegrees": [point.lon_deg, point.lat_deg, height_m] },
            "point": { "pixelSize": 8, "color": { "rgba": [230, 159, 0, 255] } },
        })
    });
    let satellites = sample.names.iter().zip(paths).enumerate().map(|(index, (name, path))| {
        let rows = path.positions_km.iter().enumerate().flat_map(|(k, km)| {
            [json!(path.step_s * k as f64)]
                .into_iter()
                .chain(km.map(|part| json!((part * 1e3).round() as i64)))
        });
        json!({
            "id": format!("satellite/{index}"),
            "name": name,
            "label": label(name),
            "availability": interval(path.step_s * (path.positions_km.len() - 1) as f64),
            "position": {
                "epoch": iso_instant(start),
                "referenceFrame": "FIXED",
                "interpolationAlgorithm": "LAGRANGE",
                "interpolationDegree": 7,
                "cartesian": rows.collect::<Vec<_>>(),
            },
            "point": { "pixelSize": 6, "color": { "rgba": [86, 180, 233, 255] } },
            "path": {
                "leadTime": 0,
                "trailTime": path.step_s * 5.0,
                "resolution": path.step_s / 4.0,
                "material": { "solidColor": { "color": { "rgba": [86, 180, 233, 120] } } },
            },
        })
    });
    std::iter::once(head).chain(stations).chain(satellites).collect()
}
