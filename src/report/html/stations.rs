//! The map of a report's stations, regions, links and ground tracks.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{MOST_MARKS, Map, MapRoom, Ring};
use crate::numeric::dot;
use crate::problem::{Problem, Service};
use crate::study::products::bounds::MapBounds;
use crate::study::products::pictures::Pictures;
use crate::study::products::scene::Scene;
use crate::units::wrapped_lon_deg;
use crate::view::Observer;

/// The great circle between two sites, with longitudes that run on without a jump.
fn great_circle(from: &Observer, to: &Observer) -> Ring {
    let angle = dot(from.up, to.up).clamp(-1.0, 1.0).acos().max(1e-9);
    let mut last_deg = from.point.lon_deg;
    let steps = (angle.to_degrees() as u32).max(2);
    let point = |step: u32| {
        let share = f64::from(step) / f64::from(steps);
        let [x, y, z]: [f64; 3] = std::array::from_fn(|axis| {
            from.up[axis] * ((1.0 - share) * angle).sin() + to.up[axis] * (share * angle).sin()
        });
        last_deg += wrapped_lon_deg(y.atan2(x).to_degrees() - last_deg);
        (last_deg, z.atan2(x.hypot(y)).to_degrees())
    };
    (0..=steps).map(point).collect()
}

const MOST_TRACKS: usize = 12;
const TRACK: &str = "#7b6fb0";

fn add_ground_tracks(map: &mut Map, scene: &Scene) {
    // Each step is cut into so many, so that a track looks smooth on a regional map.
    const PARTS: usize = 6;
    let leaders = scene.satellites.iter().filter(|each| each.leads_plane).collect_vec();
    for satellite in leaders.iter().step_by(leaders.len().div_ceil(MOST_TRACKS)) {
        let path = &satellite.ephemeris;
        let mut last_deg = 0.0;
        let below = |part: usize| {
            let [x, y, z] = path.between(part as f64 / PARTS as f64);
            last_deg += wrapped_lon_deg(y.atan2(x).to_degrees() - last_deg);
            (last_deg, z.atan2(x.hypot(y)).to_degrees())
        };
        let steps =
            (path.positions_km.len() - 1).min((satellite.period_s / path.step_s).ceil() as usize);
        let track = (0..=steps * PARTS).map(below).collect_vec();
        // A track runs on through many turns of longitude, so each short run of it is brought back
        // to the first.
        let runs = (0..track.len()).step_by(PARTS).map(|first| {
            let run = &track[first..track.len().min(first + PARTS + 1)];
            let turns_deg = track[first].0 - wrapped_lon_deg(track[first].0);
            run.iter().map(|(lon_deg, lat_deg)| (lon_deg - turns_deg, *lat_deg)).collect()
        });
        let lines = Shape::lines(map.project(runs), TRACK, 0.9)
            .with("stroke-linecap", "round")
            .with("opacity", 0.7);
        map.add(lines.tip(format!("ground track of {}", satellite.name)));
    }
}

/// Draws lines from a service's first station to its other stations, and to its gateways.
fn add_links(map: &mut Map, problem: &Problem, service: &Service, stroke: &str, width: f64) {
    let site = |station: &usize| &problem.stations[*station].site.observer;
    let arcs = |ends: &[usize]| {
        map.project(
            service
                .stations
                .iter()
                .take(1)
                .cartesian_product(ends)
                .map(|(a, b)| great_circle(site(a), site(b))),
        )
    };
    let links = arcs(service.stations.get(1..).unwrap_or_default());
    let feeders = arcs(&service.gateways);
    map.add(Shape::lines(links, stroke, width).tip(&service.name));
    map.add(
        Shape::lines(feeders, stroke, width / 2.0)
            .dashed()
            .tip(format!("a gateway of {}", service.name)),
    );
}

/// `shaded_km` is the altitude for which mutual visibility is shaded, if it is.
fn stations_caption(shaded_km: Option<f64>, has_tracks: bool) -> String {
    let shading = shaded_km.map(|km| {
        format!("A satellite {km:.0} km up serves a link while it is over that link's shading.")
    });
    let tracks = has_tracks.then(|| {
        format!(
            "Each ground track is one revolution of one satellite, for up to {MOST_TRACKS} planes."
        )
    });
    shading.into_iter().chain(tracks).chain(["Coastlines: Natural Earth.".into()]).join(" ")
}

pub fn figure(problem: &Problem, pictures: Option<&Pictures>) -> Figure {
    let mutual = pictures.map_or(&[][..], |pictures| &pictures.mutual);
    let shaded = match pictures {
        Some(pictures) if !mutual.is_empty() => pictures.altitude_km,
        _ => None,
    };
    let scene = pictures.and_then(|pictures| pictures.scene.as_ref());
    let used = problem.services.iter().flat_map(|service| service.all_stations());
    let used = used.copied().unique().collect_vec();
    let subjects = [
        Some(if used.is_empty() { "Regions" } else { "Stations" }),
        scene.map(|_| "ground tracks"),
        shaded.map(|_| "mutual visibility"),
    ];
    let mut map = Map::new(
        subjects.into_iter().flatten().join(", "),
        stations_caption(shaded, scene.is_some()),
        MapBounds::of_services(problem, &problem.services),
        MapRoom::WholeRow,
    );
    map.add_land("#eceee8");
    let regions = problem.services.iter().positions(|service| service.region.is_some());
    let coloured = mutual.iter().map(|(service, _)| *service).chain(regions).take(7).collect_vec();
    for (index, (service, field)) in mutual.iter().enumerate() {
        let shading = Shape::area(map.contour(field, &field.values, 0.0), colour(index))
            .with("fill-opacity", 0.16)
            .stroked(colour(index), 0.9);
        map.add(shading.tip(format!("mutual visibility of {}", problem.services[*service].name)));
    }
    map.add_graticule();
    scene.into_iter().for_each(|scene| add_ground_tracks(&mut map, scene));
    for (index, service) in problem
        .services
        .iter()
        .enumerate()
        .filter(|(index, _)| *index < MOST_MARKS / 4 || coloured.contains(index))
    {
        let (stroke, width) = coloured
            .iter()
            .position(|&each| each == index)
            .map_or(("#8a94a3", 0.7), |place| (colour(place), 2.2));
        add_links(&mut map, problem, service, stroke, width);
        map.add_region(service, stroke);
    }
    map.add_stations(problem, &used);
    let named = coloured.iter().enumerate().map(|(index, &service)| {
        (Mark::Line(colour(index)), problem.services[service].name.clone())
    });
    map.figure.add_legend(
        named
            .chain(used.first().map(|_| (Mark::Dot(INK), "station".to_owned())))
            .chain(scene.map(|_| (Mark::Line(TRACK), "ground track".to_owned()))),
    );
    map.figure
}
