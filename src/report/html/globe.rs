//! The globe: a figure that `globe.js` draws in the browser, from the data made here.

use itertools::Itertools;
use serde_json::json;

use super::canvas::{Figure, Frame, Mark, colour};
use super::map::land;
use crate::earth::SPIN_RAD_S;
use crate::problem::{Problem, Region};
use crate::report::template::make_printable;
use crate::study::products::bounds::MapBounds;
use crate::study::products::footprint::Footprint;
use crate::study::products::scene::{Mover, Scene};
use crate::text::{counted, trimmed};
use crate::time::iso_instant;
use crate::view::LookSide;

/// The globe is as narrow as a chart, so that its text is as large on a phone.
const WIDTH: f64 = 500.0;
const HEIGHT: f64 = 460.0;
/// So many classes get a colour of their own; the rest share the last.
const MOST_CLASSES: usize = 6;
const MOST_STATIONS: usize = 500;

/// What the script draws from. A satellite has the colour of its class's place in `classes`.
fn script_data(problem: &Problem, scene: &Scene, classes: &[&String]) -> String {
    let satellite = |each: &Mover| {
        let class = classes.iter().position(|class| **class == each.class);
        let positions_km =
            each.ephemeris.positions_km.iter().flatten().map(|km| km.round() as i64).collect_vec();
        json!({
            "name": each.name,
            "colour": colour(class.unwrap_or(MOST_CLASSES)),
            "periodS": each.period_s.round(),
            "leadsPlane": each.leads_plane,
            "stepS": each.ephemeris.step_s,
            "positionsKm": positions_km,
        })
    };
    let used = problem.services.iter().flat_map(|service| service.all_stations());
    let station = |&index: &usize| {
        let station = &problem.stations[index];
        let point = station.site.observer.point;
        json!({ "name": station.name, "place": [point.lon_deg, point.lat_deg] })
    };
    let regions = problem.services.iter().filter_map(|service| service.region.as_deref());
    let outlines = regions
        .flat_map(Region::outlines)
        .map(|line| line.coords().map(|each| [each.x, each.y]).collect_vec());
    let bounds = MapBounds::of_services(problem, &problem.services);
    let footprint = |footprint: &Footprint| {
        let sides: Option<&[i8]> = footprint.look_side.map(|side| match side {
            LookSide::Left => &[1][..],
            LookSide::Right => &[-1],
            LookSide::Both => &[1, -1],
        });
        json!({ "radiiKm": footprint.radii_km, "anglesRad": footprint.angles_rad, "sides": sides })
    };
    // A later fleet is drawn with the Earth as it lies at the start, so its clock has no date.
    let fleet = match (&scene.date, problem.mission.duration_s) {
        (Some(date), _) => Some(format!("The fleet of {date}")),
        (None, Some(_)) => Some("The fleet at the end of the mission".to_owned()),
        (None, None) => None,
    };
    let mut data = json!({
        "start": iso_instant(problem.simulation.start),
        "durationS": scene.duration_s,
        "spinRadS": SPIN_RAD_S,
        "radiusKm": problem.earth.radius_km(),
        "fleet": fleet,
        "footprint": scene.footprint.as_ref().map(footprint),
        "size": [WIDTH, HEIGHT],
        "centre": facing(problem, bounds),
        "satellites": scene.satellites.iter().map(satellite).collect_vec(),
        "stations": used.unique().take(MOST_STATIONS).map(station).collect_vec(),
        "regions": outlines.collect_vec(),
        "land": land().collect_vec(),
    });
    make_printable(&mut data);
    data.to_string()
}

pub fn figure(problem: &Problem, scene: &Scene) -> Figure {
    let classes =
        scene.satellites.iter().map(|each| &each.class).unique().take(MOST_CLASSES).collect_vec();
    let frame = Frame { left: 0.0, top: 0.0, width: WIDTH, height: HEIGHT };
    let title = "The constellation".to_owned();
    let caption = caption(problem, scene);
    let mut figure = Figure {
        title,
        caption,
        width: WIDTH,
        height: HEIGHT,
        is_wide: true,
        frame,
        shapes: Vec::new(),
        globe: Some(script_data(problem, scene, &classes)),
    };
    let has_others = scene.satellites.iter().any(|each| !classes.contains(&&each.class));
    let names = classes.into_iter().cloned().chain(has_others.then(|| "others".to_owned()));
    figure.add_legend(names.enumerate().map(|(index, name)| (Mark::Dot(colour(index)), name)));
    figure
}

/// The longitude and latitude that the globe first shows: the middle of the places, or else the
/// first of them.
fn facing(problem: &Problem, bounds: MapBounds) -> [f64; 2] {
    // From straight above the equator, an equatorial orbit would be a mere line.
    const WORLDWIDE_LAT_DEG: f64 = 25.0;
    let first = problem.services.iter().flat_map(|service| &service.stations).next();
    if bounds == MapBounds::WORLD {
        return [
            first.map_or(0.0, |&station| problem.stations[station].site.observer.point.lon_deg),
            WORLDWIDE_LAT_DEG,
        ];
    }
    [bounds.lon_deg, bounds.lat_deg].map(|[from, to]| f64::midpoint(from, to))
}

fn shading(problem: &Problem, footprint: &Footprint) -> String {
    let service = &problem.services[footprint.service].name;
    if footprint.look_side.is_some() {
        return " Shading marks the strip beside each satellite in which its radar can look."
            .into();
    }
    let place = footprint.station.map_or("its region", |station| &problem.stations[station].name);
    format!(
        " Shading marks the ground that each satellite can serve, under the conditions of \
         {service} and the {}° mask of {place}.",
        trimmed(footprint.mask_deg, 2)
    )
}

fn caption(problem: &Problem, scene: &Scene) -> String {
    let shown = if scene.satellites.len() < scene.total {
        format!("{} of ", scene.satellites.len())
    } else {
        String::new()
    };
    let when = match (&scene.date, problem.mission.duration_s) {
        (Some(date), _) => format!(" working on {date}"),
        (None, Some(_)) => " working at the end of the mission".to_owned(),
        (None, None) => String::new(),
    };
    format!(
        "{shown}{}{when}{}, to scale.{}",
        counted(scene.total, "satellite"),
        if scene.is_random { ", in one deployment drawn at random" } else { "" },
        scene.footprint.as_ref().map_or_else(String::new, |footprint| shading(problem, footprint))
    )
}
