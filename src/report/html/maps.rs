//! The maps of a report: its stations and links, and coverage.

use itertools::Itertools;

use super::canvas::{Figure, INK, Mark, Shape, colour};
use super::map::{MOST_MARKS, Map, MapRoom, Ring};
use super::plot::{nines, round_steps};
use crate::numeric::dot;
use crate::problem::{Problem, Service};
use crate::study::products::bounds::MapBounds;
use crate::study::products::maps::Coverage;
use crate::study::products::pictures::Pictures;
use crate::study::products::scene::Scene;
use crate::study::results::Report;
use crate::text::{exact_percent, listed, trimmed};
use crate::units::wrapped_lon_deg;
use crate::view::Observer;

/// From light to dark, in even steps of lightness.
pub const BANDS: [&str; 8] =
    ["#fdfaf3", "#f6f2c3", "#d9ecae", "#b0dfb3", "#86cfc0", "#66b9cf", "#5e9fd2", "#6d84c8"];

/// The great circle between two sites, with longitudes that run on without a jump.
fn great_circle(from: &Observer, to: &Observer) -> Ring {
    let (angle, mut last_deg) =
        (dot(from.up, to.up).clamp(-1.0, 1.0).acos().max(1e-9), from.point.lon_deg);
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
        let (path, mut last_deg) = (&satellite.ephemeris, 0.0);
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
            let (run, turns_deg) = (
                &track[first..track.len().min(first + PARTS + 1)],
                track[first].0 - wrapped_lon_deg(track[first].0),
            );
            run.iter().map(|(lon_deg, lat_deg)| (lon_deg - turns_deg, *lat_deg)).collect()
        });
        let lines = Shape::lines(map.project(runs), TRACK, 0.9)
            .with("stroke-linecap", "round")
            .with("opacity", 0.7);
        map.add(lines.tip(format!("ground track of {}", satellite.name)));
    }
}

/// From a service's first station to its other stations, and to its gateways.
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
    let (links, feeders) =
        (arcs(service.stations.get(1..).unwrap_or_default()), arcs(&service.gateways));
    map.add(Shape::lines(links, stroke, width).tip(&service.name));
    map.add(
        Shape::lines(feeders, stroke, width / 2.0)
            .dashed()
            .tip(format!("a gateway of {}", service.name)),
    );
}

pub fn stations(problem: &Problem, pictures: Option<&Pictures>) -> Figure {
    let mutual = pictures.map_or(&[][..], |pictures| &pictures.mutual);
    let shaded = pictures.and_then(|pictures| pictures.altitude_km).filter(|_| !mutual.is_empty());
    let caption = shaded.map_or_else(String::new, |km| {
        format!(
            "A satellite {km:.0} km up serves a link while it is over the shading of that colour. "
        )
    });
    let scene = pictures.and_then(|pictures| pictures.scene.as_ref());
    let tracks = scene.map_or_else(String::new, |_| {
        format!(
            "Each ground track is one revolution of one satellite, for up to {MOST_TRACKS} \
             planes. "
        )
    });
    let subjects =
        [Some("Stations"), scene.map(|_| "ground tracks"), shaded.map(|_| "mutual visibility")];
    let mut map = Map::new(
        subjects.into_iter().flatten().join(", "),
        caption + &tracks + "Coastlines: Natural Earth.",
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
    let used = problem.services.iter().flat_map(|service| service.all_stations());
    map.add_stations(problem, &used.copied().unique().collect_vec());
    let named = coloured.iter().enumerate().map(|(index, &service)| {
        (Mark::Line(colour(index)), problem.services[service].name.clone())
    });
    map.figure.add_legend(
        named
            .chain([(Mark::Dot(INK), "station".to_owned())])
            .chain(scene.map(|_| (Mark::Line(TRACK), "ground track".to_owned()))),
    );
    map.figure
}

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

fn blank_coverage(problem: &Problem, Coverage { service: index, hubs, field }: &Coverage) -> Map {
    let (service, hub_names) =
        (&problem.services[*index], listed(hubs.iter().map(|&hub| &problem.stations[hub].name), 3));
    let title = match (&service.region, hubs.is_empty()) {
        (Some(_), _) => format!("Availability over {}", service.name),
        (None, true) => "Availability of a single site".to_owned(),
        (None, false) => format!("Availability from {hub_names}"),
    };
    let caption = format!(
        "Predicted on a {}° grid, for a station at each point with the needs of {}{}.",
        trimmed(field.step_deg, 2),
        service.name,
        if problem.mission.duration_s.is_some() { ", at the end of the mission" } else { "" }
    );
    Map::new(title, caption, field.bounds(), MapRoom::HalfRow)
}

pub fn coverage(
    problem: &Problem,
    report: &Report,
    coverage @ Coverage { service: index, field, .. }: &Coverage,
) -> Figure {
    let (service, mut map) = (&problem.services[*index], blank_coverage(problem, coverage));
    let (levels, scaled) = (
        levels(&field.values, service.availability),
        field.values.iter().map(|&value| nines(value)).collect_vec(),
    );
    let band = |rank: usize| {
        let text = match (rank.checked_sub(1).map(|below| levels[below]), levels.get(rank)) {
            (Some(low), _) => format!("≥ {}", exact_percent(low)),
            (None, Some(&high)) => format!("< {}", exact_percent(high)),
            (None, None) => {
                format!("{} at every grid point", crate::text::percent(field.values[0]))
            }
        };
        (BANDS[if levels.is_empty() { 4 } else { rank * (BANDS.len() - 1) / levels.len() }], text)
    };
    let frame = map.figure.frame;
    map.add(
        Shape::rect((frame.left, frame.top), (frame.right(), frame.bottom()), band(0).0)
            .tip(band(0).1),
    );
    for (rank, &level) in levels.iter().enumerate() {
        map.add(
            Shape::area(map.contour(field, &scaled, nines(level)), band(rank + 1).0)
                .tip(band(rank + 1).1),
        );
    }
    map.add_land("none");
    map.add_graticule();
    let required = format!("required, {}", exact_percent(service.availability));
    let crosses = field.values.iter().any(|&value| value < service.availability)
        && field.values.iter().any(|&value| value >= service.availability);
    map.add(
        Shape::lines(
            map.contour(field, &scaled, nines(service.availability))
                .into_iter()
                .filter(|_| crosses),
            INK,
            1.8,
        )
        .dashed()
        .tip(&required),
    );
    map.add_region(service, colour(1));
    map.add_stations(problem, &[&service.stations[..], &service.gateways].concat());
    let has_worst = map.add_worst_point(&report.services[*index]);
    let marks = [
        crosses.then_some((Mark::Dashes(INK), required)),
        service.region.as_ref().map(|_| (Mark::Line(colour(1)), "region".to_owned())),
        has_worst.then(|| (Mark::Diamond(INK), "worst point".to_owned())),
    ];
    map.figure.add_legend(
        (0..=levels.len())
            .map(band)
            .map(|(fill, text)| (Mark::Patch(fill), text))
            .chain(marks.into_iter().flatten()),
    );
    map.figure
}
