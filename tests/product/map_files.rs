//! Regions from outlines, routes and points, as maps save them.

use serde_json::{Value, json};
use shapefile::{Point, Polygon, PolygonRing};

use crate::packed::*;
use crate::support::*;

/// The region's figures from one slot over 180°, or from polar satellites.
fn served(region: &str, file: impl AsRef<[u8]>, mix: &str) -> Value {
    let orbits = orbit("polar", 90, "") + "[[orbit]]\nname = 'geo'\nlongitude = 180\n";
    Case::new(format!("{orbits}[[service]]\navailability = 0.5\nregion = {{ {region} }}"))
        .with("shape", file)
        .json(&format!("evaluate --mix {mix}"))["services"][0]
        .clone()
}

fn ring(west: f64, south: f64, east: f64, north: f64) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

fn polygons(rings: Value) -> String {
    json!({ "type": "MultiPolygon", "coordinates": rings }).to_string()
}

#[test]
fn an_outline_at_180_degrees_is_on_the_right_side_however_it_is_written() {
    let split = json!([[ring(170.0, -20.0, 180.0, -10.0)], [ring(-180.0, -20.0, -170.0, -10.0)]]);
    for rings in [
        split,
        json!([[ring(170.0, -20.0, -170.0, -10.0)]]),
        json!([[ring(170.0, -20.0, 190.0, -10.0)]]),
    ] {
        assert_eq!(
            served("file = 'shape'", polygons(rings), "geo=1")["predicted"]["availability"],
            1.0
        );
    }
}

#[test]
fn an_outline_round_a_pole_is_its_cap() {
    let cap = served("lat = [-90, -70], spacing = 1", "", "polar=3");
    let circling = json!([[[[0, -70], [120, -70], [179, -70], [-120, -70], [0, -70]]]]);
    let end_to_end = json!([[[[-180, -70], [-60, -70], [60, -70], [180, -70], [-180, -70]]]]);
    let in_quarters = json!([[[[0, -70], [90, -70], [180, -70], [-90, -70], [0, -70]]]]);
    for rings in [json!([[ring(-180.0, -90.0, 180.0, -70.0)]]), circling, in_quarters, end_to_end] {
        let outline = served("file = 'shape', spacing = 1", polygons(rings), "polar=3");
        assert_near(
            &outline["region"]["mean_availability"],
            number(&cap["region"]["mean_availability"]),
            1e-4,
        );
        assert_near(&outline["region"]["worst_lat_deg"], -70.0, 1e-6);
    }
}

#[test]
fn a_hole_is_left_out_and_an_islet_is_not() {
    // Polar satellites serve the equator worst; a hole as wide as the outline takes it away.
    let holed = served(
        "file = 'shape'",
        polygons(json!([[ring(0.0, -40.0, 20.0, 40.0), ring(0.01, -30.0, 19.99, 30.0)]])),
        "polar=3",
    );
    assert_near(
        &holed["region"]["mean_availability"],
        number(&served("lat = [30, 40]", "", "polar=3")["region"]["mean_availability"]),
        2e-3,
    );
    let with_islet = served(
        "file = 'shape', spacing = 5",
        polygons(json!([[ring(0.0, 50.0, 20.0, 60.0)], [ring(5.0, 20.0, 5.01, 20.01)]])),
        "polar=3",
    );
    assert_near(&with_islet["region"]["worst_lat_deg"], 20.0, 1e-6);
}

#[test]
fn where_picks_features_and_a_sheet_gives_points() {
    let feature = |name: &str, south: f64| {
        json!({
            "type": "Feature",
            "properties": { "NAME": name },
            "geometry": { "type": "Polygon", "coordinates": [ring(0.0, south, 5.0, south + 5.0)] },
        })
    };
    let countries = json!({
        "type": "FeatureCollection",
        "features": [feature("Northia", 50.0), feature("Midland", 20.0)],
    })
    .to_string();
    assert_near(
        &served("file = 'shape', where = { NAME = 'Northia' }", &countries, "polar=3")["region"]["worst_lat_deg"],
        50.0,
        1e-6,
    );
    assert_near(
        &served("file = 'shape'", "lon,lat\n10,60\n20,33.3\n", "polar=3")["region"]["worst_lat_deg"],
        33.3,
        0.0,
    );
    let problem = orbit("polar", 90, "")
        + "[[service]]\navailability = 0.5\nregion = { file = 'shape', where = { NAME = 'Nortia' } }";
    Case::new(problem).with("shape", countries).fails("optimize", 2, &["Northia"]);
}

#[test]
fn a_step_across_the_seam_closes_no_ring_over_a_pole() {
    let islands = [
        json!([[178, -17], [180, -17], [-180, -17], [-178, -17], [-178, -15], [178, -15]]),
        json!([
            [-180, -15],
            [-178, -16],
            [-180, -17],
            [180, -17],
            [178, -16],
            [180, -15],
            [-180, -15]
        ]),
        json!([
            [-180, -15],
            [-178, -16],
            [-180, -16],
            [-180, -17],
            [180, -17],
            [180, -16],
            [178, -16],
            [180, -15]
        ]),
        json!([[538, -17], [542, -17], [542, -15], [538, -15]]),
    ];
    for island in islands {
        assert_eq!(
            served("file = 'shape'", polygons(json!([[island],])), "geo=1")["predicted"]["availability"],
            1.0,
            "{island}"
        );
    }
}

#[test]
fn a_band_stays_a_band_and_a_coast_that_steps_keeps_its_pole() {
    let mean = |region: &str, file: String| {
        number(&served(region, file, "polar=3")["region"]["mean_availability"])
    };
    let coast = json!([[-180, -70], [-60, -70.001], [60, -70], [180, -70], [-180, -70]]);
    for (ring, edges) in [(ring(-180.0, 30.0, 180.0, 50.0), "[30, 50]"), (coast, "[-90, -70]")] {
        let (drawn, boxed) = (
            mean("file = 'shape', spacing = 1", polygons(json!([[ring]]))),
            mean(&format!("lat = {edges}, spacing = 1"), String::new()),
        );
        assert!((drawn - boxed).abs() < 1e-4, "{edges}: {drawn} against {boxed}");
    }
}

#[test]
fn a_route_is_served_between_its_corners_and_nowhere_else() {
    let line = |corners: Value| json!({ "type": "LineString", "coordinates": corners }).to_string();
    // Polar satellites serve the equator worst, and no corner or grid point is on it.
    let crossing =
        served("file = 'shape', spacing = 7", line(json!([[-10, 40], [-40, -33]])), "polar=3");
    assert_near(&crossing["region"]["worst_lat_deg"], 0.0, 0.1);
    let from_slot = |corners: Value| {
        number(&served("file = 'shape'", line(corners), "geo=1")["predicted"]["availability"])
    };
    assert_eq!(from_slot(json!([[150, 10], [-150, 20]])), 1.0);
    assert_eq!(from_slot(json!([[150, 10], [30, 10], [-90, 10], [-150, 20]])), 0.0);
    // The great circle between two points at 60°N, a quarter turn apart, reaches atan(tan 60° / cos
    // 45°).
    let flight = kml(
        "<Placemark><LineString><coordinates>0,60 90,60</coordinates></LineString></Placemark>",
    );
    let problem = orbit("ring", 0, "")
        + "[[service]]\navailability = 0.5\nregion = { file = 'shape', min_elevation = -5 }";
    let report = Case::new(problem).with("shape", flight).json("evaluate --mix ring=3");
    assert_near(
        &report["services"][0]["region"]["worst_lat_deg"],
        6f64.sqrt().atan().to_degrees(),
        0.02,
    );
}

#[test]
fn kml_and_shapefiles_give_the_outline_that_geojson_does() {
    let (outer, hole) = (ring(0.0, -40.0, 20.0, 40.0), ring(0.01, -30.0, 19.99, 30.0));
    let expected =
        served("file = 'shape'", polygons(json!([[outer, hole]])), "polar=3")["region"].clone();
    let corners = |ring: &Value| {
        list(ring).iter().map(|at| Point::new(number(&at[0]), number(&at[1]))).collect::<Vec<_>>()
    };
    let side = |tag: &str, ring: &Value| {
        let positions: Vec<String> =
            corners(ring).iter().map(|at| format!("{},{},0", at.x, at.y)).collect();
        format!(
            "<{tag}><LinearRing><coordinates>{}</coordinates></LinearRing></{tag}>",
            positions.join("\n")
        )
    };
    let drawn = kml(&format!(
        "<Placemark><name>Ours</name><MultiGeometry><Polygon>{}{}</Polygon></MultiGeometry></Placemark>
         <Placemark><name>Theirs</name><Point><coordinates>90,0</coordinates></Point></Placemark>",
        side("outerBoundaryIs", &outer),
        side("innerBoundaryIs", &hole)
    ));
    let ours = Polygon::with_rings(vec![
        PolygonRing::Inner(corners(&hole)),
        PolygonRing::Outer(corners(&outer)),
    ]);
    let theirs = Polygon::new(PolygonRing::Outer(corners(&ring(90.0, 0.0, 99.0, 9.0))));
    let mut parts = shapefile(&[(theirs, "Theirs", 0.0), (ours, "Ours", 0.0)]);
    for form in [zipped(&[("doc.kml", &drawn)]), drawn.clone().into(), zipped(&parts)] {
        let found = served("file = 'shape', where = { name = 'Ours' }", form, "polar=3");
        assert_near(
            &found["region"]["mean_availability"],
            number(&expected["mean_availability"]),
            1e-9,
        );
    }
    parts.push(("map.prj", br#"PROJCS["WGS_84_Pseudo_Mercator",GEOGCS["GCS_WGS_1984"]]"#.into()));
    let problem =
        orbit("polar", 90, "") + "[[service]]\navailability = 0.5\nregion = { file = 'map.shp' }";
    let beside =
        parts.iter().fold(Case::new(problem), |case, (name, bytes)| case.with(name, bytes));
    beside.fails("visibility", 2, &["is projected", "WGS_84_Pseudo_Mercator"]);
}

#[test]
fn a_folder_holds_the_folders_in_it_even_where_the_xml_is_careless() {
    let area = |west: u32| {
        let ring = format!("{west},40 20,40 20,50 {west},50 {west},40");
        format!(
            "<Placemark><gx:note/><Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        )
    };
    let nested = format!(
        "<Folder><name>Europe</name><Folder><name>Alps</name>{}</Folder></Folder>{}",
        area(10),
        area(0)
    );
    let file = kml(&nested).replace("<kml ", "<!-- <a> --><!DOCTYPE kml><kml ");
    let found = served("file = 'shape', where = { folder = 'Europe' }", file, "polar=5");
    let outline = polygons(json!([[ring(10.0, 40.0, 20.0, 50.0)]]));
    assert_eq!(found["predicted"], served("file = 'shape'", outline, "polar=5")["predicted"]);
}

#[test]
fn a_long_name_over_many_fields_is_refused_before_it_fills_the_memory() {
    let fields: serde_json::Map<_, _> = (0..1000).map(|k| (k.to_string(), json!(0))).collect();
    let point = json!({ "type": "Point", "coordinates": [0, 0] });
    let feature = json!({ "type": "Feature", "geometry": point, "properties": { "x".repeat(1 << 20): fields } });
    Case::new(format!(
        "{}[[service]]\navailability = 0.5\nregion = {{ file = 'shape' }}",
        orbit("a", 90, "")
    ))
    .with("shape", feature.to_string())
    .fails("visibility", 2, &["MiB of properties"]);
}
