//! Maps in latitude and longitude. Everything is drawn on three turns of the globe and clipped, so 180° is no edge.

use itertools::Itertools;

use super::canvas::{Figure, Frame, INK, LETTER, Mark, Pixel, Shape, colour, shortened};
use super::plot::{nines, round_steps};
use crate::numeric::dot;
use crate::problem::{Problem, Service};
use crate::study::products::maps::{Coverage, Field};
use crate::study::products::pictures::Pictures;
use crate::study::results::Report;
use crate::text::{exact_percent, listed, place, trimmed};
use crate::units::wrapped_lon_deg;
use crate::view::Observer;

const MOST_LABELS: usize = 40;
const MOST_MARKS: usize = 2000;
/// From light to dark, in even steps of lightness.
const BANDS: [&str; 8] = ["#fdfaf3", "#f6f2c3", "#d9ecae", "#b0dfb3", "#86cfc0", "#66b9cf", "#5e9fd2", "#6d84c8"];

/// Longitude and latitude in degrees.
type Ring = Vec<(f64, f64)>;

struct Map {
    figure: Figure,
    west_deg: f64,
    north_deg: f64,
    per_lon: f64,
    per_lat: f64,
}

impl Map {
    fn new(title: String, caption: String, [south_deg, north_deg]: [f64; 2], [west_deg, east_deg]: [f64; 2]) -> Self {
        let is_wide = east_deg - west_deg > 200.0;
        // A regional map keeps its shapes about right at its middle latitude.
        let squeeze = if is_wide { 1.0 } else { ((south_deg + north_deg) / 2.0).to_radians().cos().max(0.4) };
        let width = if is_wide { 860.0 } else { 430.0 };
        let (per_lon, per_lat) = (width / (east_deg - west_deg), width / (east_deg - west_deg) / squeeze);
        let frame = Frame { left: 48.0, top: 10.0, width, height: per_lat * (north_deg - south_deg) };
        let figure = Figure {
            title,
            caption,
            width: frame.right() + 22.0,
            height: frame.bottom() + 26.0,
            is_wide,
            frame,
            shapes: Vec::new(),
        };
        Self { figure, west_deg, north_deg, per_lon, per_lat }
    }

    fn at(&self, (lon_deg, lat_deg): (f64, f64)) -> Pixel {
        (
            self.figure.frame.left + (lon_deg - self.west_deg) * self.per_lon,
            self.figure.frame.top + (self.north_deg - lat_deg) * self.per_lat,
        )
    }

    /// Each ring, on every turn on which it reaches the frame.
    fn project(&self, rings: impl IntoIterator<Item = Ring>) -> Vec<Vec<Pixel>> {
        let frame = self.figure.frame;
        let turned = rings.into_iter().flat_map(|ring| {
            [-360.0, 0.0, 360.0]
                .map(|turn_deg| ring.iter().map(|(lon, lat)| self.at((lon + turn_deg, *lat))).collect_vec())
        });
        let reaches = |ring: &Vec<Pixel>| {
            let spans = |along: fn(&Pixel) -> f64, low: f64, high: f64| {
                ring.iter().any(|each| along(each) >= low) && ring.iter().any(|each| along(each) <= high)
            };
            spans(|each| each.0, frame.left, frame.right()) && spans(|each| each.1, frame.top, frame.bottom())
        };
        turned.filter(reaches).collect()
    }

    fn add(&mut self, shape: Shape) {
        self.figure.shapes.push(shape.clipped());
    }

    fn add_land(&mut self, fill: &str) {
        let lines = include_str!("land.txt").lines().filter(|line| !line.starts_with('#'));
        let rings = lines.map(|line| {
            line.split(' ').filter_map(|tenths| Some(tenths.parse::<f64>().ok()? / 10.0)).tuples().collect::<Ring>()
        });
        let land = self.project(rings);
        self.add(Shape::area(land.clone(), fill).with("pointer-events", "none"));
        // Antarctica is closed along the map's edge, which is no coast.
        let south = self.at((0.0, -89.0)).1;
        let coasts = land.into_iter().map(|ring| ring.into_iter().filter(|point| point.1 < south).collect());
        self.add(Shape::lines(coasts, "#3c4656", 0.6).with("pointer-events", "none"));
    }

    fn add_graticule(&mut self) {
        let frame = self.figure.frame;
        let (east_deg, south_deg) =
            (self.west_deg + frame.width / self.per_lon, self.north_deg - frame.height / self.per_lat);
        let lines = |low: f64, high: f64, step: f64| {
            let all = if self.figure.is_wide {
                (-6..=6).map(|k| step * f64::from(k)).collect()
            } else {
                round_steps(low, high, 6.0)
            };
            all.into_iter().filter(move |value| (low - 1e-6..=high + 1e-6).contains(value))
        };
        let named = |degrees: f64, [positive, negative]: [&str; 2]| {
            format!(
                "{}°{}",
                trimmed(degrees.abs(), 2),
                if degrees.abs() % 180.0 < 1e-9 {
                    ""
                } else if degrees > 0.0 {
                    positive
                } else {
                    negative
                }
            )
        };
        let faint =
            |points: [Pixel; 2]| Shape::line(points, INK, 0.4).with("opacity", 0.25).with("pointer-events", "none");
        let meridians = lines(self.west_deg, east_deg, 60.0).flat_map(|lon_deg| {
            let x = self.at((lon_deg, 0.0)).0;
            [
                faint([(x, frame.top), (x, frame.bottom())]),
                Shape::label((x, frame.bottom() + 13.0), &named(wrapped_lon_deg(lon_deg), ["E", "W"]), "middle"),
            ]
        });
        let parallels = lines(south_deg, self.north_deg, 30.0).flat_map(|lat_deg| {
            let y = self.at((0.0, lat_deg)).1;
            [
                faint([(frame.left, y), (frame.right(), y)]),
                Shape::label((frame.left - 5.0, y), &named(lat_deg, ["N", "S"]), "end"),
            ]
        });
        let border = Shape::rect((frame.left, frame.top), (frame.right(), frame.bottom()), "none").stroked(INK, 0.8);
        let shapes = meridians.chain(parallels).chain([border]).collect_vec();
        self.figure.shapes.extend(shapes);
    }

    /// Where a place is drawn, if it is on the map.
    fn spot(&self, lat_deg: f64, lon_deg: f64) -> Option<Pixel> {
        self.project([vec![(lon_deg, lat_deg)]]).first().map(|ring| ring[0])
    }

    fn add_stations(&mut self, problem: &Problem, stations: &[usize]) {
        let (frame, mut taken) = (self.figure.frame, Vec::<(f64, f64, f64)>::new());
        for station in stations.iter().take(MOST_MARKS).map(|&station| &problem.stations[station]) {
            let point = station.site.observer.point;
            let Some((x, y)) = self.spot(point.lat_deg, point.lon_deg) else { continue };
            self.figure.shapes.push(Shape::dot((x, y), 3.5, INK).stroked("#fff", 1.2).tip(format!(
                "{}, {}",
                station.name,
                place(point.lat_deg, point.lon_deg)
            )));
            let name = shortened(&station.name, 24);
            let width = LETTER * name.chars().count() as f64;
            let places =
                [(x + 6.0, y - 8.0), (x - 6.0 - width, y - 8.0), (x + 6.0, y + 10.0), (x - 6.0 - width, y + 10.0)];
            let is_free = |&(left, y): &Pixel| {
                let is_inside = left > frame.left
                    && left + width < frame.right()
                    && y > frame.top + 6.0
                    && y < frame.bottom() - 6.0;
                is_inside
                    && taken.iter().all(|&(from, to, row)| (row - y).abs() > 13.0 || left > to || left + width < from)
            };
            if let Some(at) = places.into_iter().find(is_free).filter(|_| stations.len() <= MOST_LABELS) {
                taken.push((at.0, at.0 + width, at.1));
                self.figure
                    .shapes
                    .push(Shape::label(at, &name, "start").stroked("#fff", 3.0).with("paint-order", "stroke"));
            }
        }
    }

    fn add_region(&mut self, service: &Service, stroke: &str) {
        let Some(region) = &service.region else { return };
        let rings = region.outlines().flat_map(|area| std::iter::once(area.exterior()).chain(area.interiors()));
        let outline = self.project(rings.map(|ring| ring.coords().map(|each| (each.x, each.y)).collect()));
        self.add(Shape::lines(outline, stroke, 1.8).tip(&service.name));
        let spots =
            region.spots.iter().take(MOST_MARKS).filter_map(|spot| self.spot(spot.lat_deg, spot.lon_deg)).collect_vec();
        spots.into_iter().for_each(|spot| self.add(Shape::dot(spot, 2.0, stroke).tip(&service.name)));
    }

    /// The rings round where a field reaches a threshold. They close half a step beyond the field, out of sight.
    fn contour(&self, field: &Field, values: &[f64], threshold: f64) -> Vec<Vec<Pixel>> {
        let builder = contour::ContourBuilder::new(field.columns, field.rows, true);
        let contours = builder.contours(values, &[threshold]).unwrap_or_default();
        let rings = contours
            .iter()
            .flat_map(|each| each.geometry())
            .flat_map(|area| std::iter::once(area.exterior()).chain(area.interiors()));
        let pixel = |x: f64, y: f64| {
            self.at((field.west_deg + (x - 0.5) * field.step_deg, field.south_deg + (y - 0.5) * field.step_deg))
        };
        rings.map(|ring| ring.coords().map(|each| pixel(each.x, each.y)).collect()).collect()
    }
}

/// The great circle between two sites, with longitudes that run on without a jump.
fn great_circle(from: &Observer, to: &Observer) -> Ring {
    let (angle, mut last_deg) = (dot(from.up, to.up).clamp(-1.0, 1.0).acos().max(1e-9), from.point.lon_deg);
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

pub fn stations(problem: &Problem, pictures: Option<&Pictures>) -> Figure {
    let mutual = pictures.map_or(&[][..], |pictures| &pictures.mutual);
    let shaded = pictures.and_then(|pictures| pictures.altitude_km).filter(|_| !mutual.is_empty());
    let caption = shaded.map_or_else(String::new, |km| {
        format!("A satellite {km:.0} km up serves a link while it is over the shading of that colour. ")
    });
    let mut map = Map::new(
        "Stations, links and mutual visibility".into(),
        caption + "Coastlines: Natural Earth.",
        [-90.0, 90.0],
        [-180.0, 180.0],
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
    for (index, service) in
        problem.services.iter().enumerate().filter(|(index, _)| *index < MOST_MARKS / 4 || coloured.contains(index))
    {
        let (stroke, width) =
            coloured.iter().position(|&each| each == index).map_or(("#8a94a3", 0.7), |place| (colour(place), 2.2));
        let site = |station: &usize| &problem.stations[*station].site.observer;
        let arcs = |ends: &[usize]| {
            map.project(
                service.stations.iter().take(1).cartesian_product(ends).map(|(a, b)| great_circle(site(a), site(b))),
            )
        };
        let (links, feeders) = (arcs(service.stations.get(1..).unwrap_or_default()), arcs(&service.gateways));
        map.add(Shape::lines(links, stroke, width).tip(&service.name));
        map.add(Shape::lines(feeders, stroke, width / 2.0).dashed().tip(format!("a gateway of {}", service.name)));
        map.add_region(service, stroke);
    }
    let used =
        problem.services.iter().flat_map(|service| [&service.stations, &service.gateways, &service.relays]).flatten();
    map.add_stations(problem, &used.copied().unique().collect_vec());
    let named = coloured
        .iter()
        .enumerate()
        .map(|(index, &service)| (Mark::Line(colour(index)), problem.services[service].name.clone()));
    map.figure.add_legend(named.chain([(Mark::Dot(INK), "station".to_owned())]));
    map.figure
}

/// Up to seven round availabilities that part a field's values, those nearest to the requirement first.
fn levels(values: &[f64], required: f64) -> Vec<f64> {
    let (low, high) = values.iter().fold((1.0f64, 0.0f64), |(low, high), &value| (low.min(value), high.max(value)));
    let parting = |levels: Vec<f64>| levels.into_iter().filter(|&level| level > low && level <= high).collect_vec();
    let usual = parting(vec![0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999, 0.999999]);
    let levels = if usual.len() >= 4 || high == low { usual } else { parting(round_steps(low, high, 7.0)) };
    let off = |level: &f64| (nines(*level) - nines(required)).abs();
    crate::numeric::sorted(levels.into_iter().sorted_by(|a, b| off(a).total_cmp(&off(b))).take(BANDS.len() - 1))
}

pub fn coverage(problem: &Problem, report: &Report, Coverage { service: index, hubs, field }: &Coverage) -> Figure {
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
    let far_deg = |near_deg: f64, nodes: usize| near_deg + field.step_deg * (nodes - 1) as f64;
    let mut map = Map::new(
        title,
        caption,
        [field.south_deg, far_deg(field.south_deg, field.rows)],
        [field.west_deg, far_deg(field.west_deg, field.columns)],
    );
    let (levels, scaled) =
        (levels(&field.values, service.availability), field.values.iter().map(|&value| nines(value)).collect_vec());
    let band = |rank: usize| {
        let text = match (rank.checked_sub(1).map(|below| levels[below]), levels.get(rank)) {
            (Some(low), _) => format!("≥ {}", exact_percent(low)),
            (None, Some(&high)) => format!("< {}", exact_percent(high)),
            (None, None) => format!("{} at every grid point", crate::text::percent(field.values[0])),
        };
        (BANDS[if levels.is_empty() { 4 } else { rank * (BANDS.len() - 1) / levels.len() }], text)
    };
    let frame = map.figure.frame;
    map.add(Shape::rect((frame.left, frame.top), (frame.right(), frame.bottom()), band(0).0).tip(band(0).1));
    for (rank, &level) in levels.iter().enumerate() {
        map.add(Shape::area(map.contour(field, &scaled, nines(level)), band(rank + 1).0).tip(band(rank + 1).1));
    }
    map.add_land("none");
    map.add_graticule();
    let required = format!("required, {}", exact_percent(service.availability));
    let crosses = field.values.iter().any(|&value| value < service.availability)
        && field.values.iter().any(|&value| value >= service.availability);
    map.add(
        Shape::lines(
            map.contour(field, &scaled, nines(service.availability)).into_iter().filter(|_| crosses),
            INK,
            1.8,
        )
        .dashed()
        .tip(&required),
    );
    map.add_region(service, colour(1));
    map.add_stations(problem, &[&service.stations[..], &service.gateways].concat());
    let worst =
        report.services[*index].region.as_ref().filter(|_| report.services[*index].predicted.availability < 1.0);
    let worst = worst.and_then(|region| {
        Some((map.spot(region.worst_lat_deg, region.worst_lon_deg)?, place(region.worst_lat_deg, region.worst_lon_deg)))
    });
    map.figure
        .shapes
        .extend(worst.as_ref().map(|(at, name)| Shape::diamond(*at, INK).tip(format!("worst point, {name}"))));
    let marks = [
        crosses.then_some((Mark::Dashes(INK), required)),
        service.region.as_ref().map(|_| (Mark::Line(colour(1)), "region".to_owned())),
        worst.map(|_| (Mark::Diamond(INK), "worst point".to_owned())),
    ];
    map.figure.add_legend(
        (0..=levels.len()).map(band).map(|(fill, text)| (Mark::Patch(fill), text)).chain(marks.into_iter().flatten()),
    );
    map.figure
}
