//! A map in latitude and longitude. Everything is drawn on three turns of the globe and clipped, so
//! 180° is no edge.

use itertools::Itertools;

use super::canvas::{Figure, Frame, INK, LETTER, Pixel, Shape};
use super::labels::shortened_apart;
use super::plot::round_steps;
use crate::earth::Point;
use crate::problem::{Problem, Service};
use crate::study::products::bounds::{MapBounds, WORLDWIDE_DEG};
use crate::study::products::maps::Field;
use crate::study::results::ServiceReport;
use crate::text::{place, trimmed};
use crate::units::wrapped_lon_deg;

const MOST_LABELS: usize = 40;
const LONGEST_LABEL: usize = 24;

pub const MOST_MARKS: usize = 2000;

/// The colours of a map's bands, from light to dark in even steps of lightness.
pub const BANDS: [&str; 8] =
    ["#fdfaf3", "#f6f2c3", "#d9ecae", "#b0dfb3", "#86cfc0", "#66b9cf", "#5e9fd2", "#6d84c8"];

/// A line on the ground, as longitudes and latitudes in degrees.
pub type Ring = Vec<(f64, f64)>;

const WIDE_PIXELS: f64 = 860.0;
const TALLEST_PIXELS: f64 = 520.0;

/// How much of the page a regional map takes.
#[derive(Clone, Copy, PartialEq)]
pub enum MapRoom {
    HalfRow,
    WholeRow,
}

pub struct Map {
    pub figure: Figure,
    west_deg: f64,
    north_deg: f64,
    per_lon: f64,
    per_lat: f64,
}

/// For a caption, the time that a service's figures and its maps are for: " for 2033-01-01".
pub fn when(problem: &Problem, service: &ServiceReport) -> String {
    match (&service.date, problem.mission.duration_s) {
        (Some(date), _) => format!(" for {date}"),
        (None, Some(_)) => " for the end of the mission".into(),
        (None, None) => String::new(),
    }
}

pub fn land() -> impl Iterator<Item = Ring> {
    let lines = include_str!("land.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| {
        line.split(' ')
            .filter_map(|tenths| Some(tenths.parse::<f64>().ok()? / 10.0))
            .tuples()
            .collect()
    })
}

impl Map {
    pub fn new(title: String, caption: String, bounds: MapBounds, room: MapRoom) -> Self {
        let MapBounds { lat_deg: [south_deg, north_deg], lon_deg: [west_deg, east_deg] } = bounds;
        let is_world = bounds.width_deg() > WORLDWIDE_DEG;
        let is_wide = is_world || room == MapRoom::WholeRow;
        // A regional map keeps its shapes about right at its middle latitude.
        let squeeze = if is_world {
            1.0
        } else {
            ((south_deg + north_deg) / 2.0).to_radians().cos().max(0.4)
        };
        let aspect = bounds.width_deg() * squeeze / bounds.height_deg();
        let width =
            if is_wide { WIDE_PIXELS.min(aspect * TALLEST_PIXELS) } else { WIDE_PIXELS / 2.0 };
        let per_lon = width / (east_deg - west_deg);
        let per_lat = width / (east_deg - west_deg) / squeeze;
        let frame =
            Frame { left: 48.0, top: 10.0, width, height: per_lat * (north_deg - south_deg) };
        let figure = Figure {
            title,
            caption,
            width: if is_wide { frame.left + WIDE_PIXELS } else { frame.right() } + 22.0,
            height: frame.bottom() + 26.0,
            is_wide,
            frame,
            shapes: Vec::new(),
            globe: None,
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
    pub fn project(&self, rings: impl IntoIterator<Item = Ring>) -> Vec<Vec<Pixel>> {
        let frame = self.figure.frame;
        let turned = rings.into_iter().flat_map(|ring| {
            [-360.0, 0.0, 360.0].map(|turn_deg| {
                ring.iter().map(|(lon, lat)| self.at((lon + turn_deg, *lat))).collect_vec()
            })
        });
        let reaches = |ring: &Vec<Pixel>| {
            let spans = |along: fn(&Pixel) -> f64, low: f64, high: f64| {
                ring.iter().any(|each| along(each) >= low)
                    && ring.iter().any(|each| along(each) <= high)
            };
            spans(|each| each.0, frame.left, frame.right())
                && spans(|each| each.1, frame.top, frame.bottom())
        };
        turned.filter(reaches).collect()
    }

    pub fn add(&mut self, shape: Shape) {
        self.figure.shapes.push(shape.clipped());
    }

    pub fn add_land(&mut self, fill: &str) {
        let land = self.project(land());
        self.add(Shape::area(land.clone(), fill).with("pointer-events", "none"));
        // Antarctica is closed along the map's edge, which is no coast.
        let south = self.at((0.0, -89.0)).1;
        let coasts =
            land.into_iter().map(|ring| ring.into_iter().filter(|point| point.1 < south).collect());
        self.add(Shape::lines(coasts, "#3c4656", 0.6).with("pointer-events", "none"));
    }

    pub fn add_graticule(&mut self) {
        let frame = self.figure.frame;
        let east_deg = self.west_deg + frame.width / self.per_lon;
        let south_deg = self.north_deg - frame.height / self.per_lat;
        let lines = |low: f64, high: f64, step: f64| {
            let all = if east_deg - self.west_deg > WORLDWIDE_DEG {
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
        let faint = |points: [Pixel; 2]| {
            Shape::line(points, INK, 0.4).with("opacity", 0.25).with("pointer-events", "none")
        };
        let meridians = lines(self.west_deg, east_deg, 60.0).flat_map(|lon_deg| {
            let x = self.at((lon_deg, 0.0)).0;
            [
                faint([(x, frame.top), (x, frame.bottom())]),
                Shape::label(
                    (x, frame.bottom() + 13.0),
                    &named(wrapped_lon_deg(lon_deg), ["E", "W"]),
                    "middle",
                ),
            ]
        });
        let parallels = lines(south_deg, self.north_deg, 30.0).flat_map(|lat_deg| {
            let y = self.at((0.0, lat_deg)).1;
            [
                faint([(frame.left, y), (frame.right(), y)]),
                Shape::label((frame.left - 5.0, y), &named(lat_deg, ["N", "S"]), "end"),
            ]
        });
        let border = Shape::rect((frame.left, frame.top), (frame.right(), frame.bottom()), "none")
            .stroked(INK, 0.8);
        let shapes = meridians.chain(parallels).chain([border]).collect_vec();
        self.figure.shapes.extend(shapes);
    }

    /// Where a place is drawn, if it is on the map.
    pub fn spot(&self, lat_deg: f64, lon_deg: f64) -> Option<Pixel> {
        self.project([vec![(lon_deg, lat_deg)]]).first().map(|ring| ring[0])
    }

    pub fn add_stations(&mut self, problem: &Problem, stations: &[usize]) {
        let frame = self.figure.frame;
        let mut taken = Vec::<(f64, f64, f64)>::new();
        let marked = stations.iter().take(MOST_MARKS).map(|&station| &problem.stations[station]);
        let names = marked.clone().map(|station| station.name.as_str()).collect_vec();
        for (station, name) in marked.zip(shortened_apart(&names, LONGEST_LABEL)) {
            let point = station.site.observer.point;
            let Some((x, y)) = self.spot(point.lat_deg, point.lon_deg) else { continue };
            self.figure.shapes.push(
                Shape::dot((x, y), 3.5, INK).stroked("#fff", 1.2).tip(format!(
                    "{}, {}",
                    station.name,
                    place(point.lat_deg, point.lon_deg)
                )),
            );
            let width = LETTER * name.chars().count() as f64;
            let places = [
                (x + 6.0, y - 8.0),
                (x - 6.0 - width, y - 8.0),
                (x + 6.0, y + 10.0),
                (x - 6.0 - width, y + 10.0),
            ];
            let is_free = |&(left, y): &Pixel| {
                let is_inside = left > frame.left
                    && left + width < frame.right()
                    && y > frame.top + 6.0
                    && y < frame.bottom() - 6.0;
                is_inside
                    && taken.iter().all(|&(from, to, row)| {
                        (row - y).abs() > 13.0 || left > to || left + width < from
                    })
            };
            if stations.len() <= MOST_LABELS
                && let Some(at) = places.into_iter().find(is_free)
            {
                taken.push((at.0, at.0 + width, at.1));
                self.figure.shapes.push(
                    Shape::label(at, &name, "start")
                        .stroked("#fff", 3.0)
                        .with("paint-order", "stroke"),
                );
            }
        }
    }

    pub fn add_region(&mut self, service: &Service, stroke: &str) {
        let Some(region) = &service.region else { return };
        let outline = self.project(
            region.outlines().map(|ring| ring.coords().map(|each| (each.x, each.y)).collect()),
        );
        self.add(Shape::lines(outline, stroke, 1.8).tip(&service.name));
        let spots = region
            .spots
            .iter()
            .take(MOST_MARKS)
            .filter_map(|spot| self.spot(spot.lat_deg, spot.lon_deg))
            .collect_vec();
        spots
            .into_iter()
            .for_each(|spot| self.add(Shape::dot(spot, 2.0, stroke).tip(&service.name)));
    }

    /// Marks a place, and says whether it is on the map.
    pub fn add_diamond(&mut self, point: Point, tip: &str) -> bool {
        let at = self.spot(point.lat_deg, point.lon_deg);
        self.figure.shapes.extend(at.map(|at| Shape::diamond(at, INK).tip(tip)));
        at.is_some()
    }

    /// The outlines of the cells round some of a field's nodes, which are given in rising order.
    /// Neighbours in a row are joined, to keep the page small.
    pub fn cells(&self, field: &Field, nodes: &[usize]) -> Vec<Vec<Pixel>> {
        let runs = nodes.iter().map(|&node| (node, node)).coalesce(|run, next| {
            let is_beside = next.0 == run.1 + 1 && next.0 % field.columns > 0;
            if is_beside { Ok((run.0, next.1)) } else { Err((run, next)) }
        });
        let corner = |node: usize, east: f64, north: f64| {
            let row = (node / field.columns) as f64;
            let column = (node % field.columns) as f64;
            self.at((
                field.west_deg + (column + east) * field.step_deg,
                field.south_deg + (row + north) * field.step_deg,
            ))
        };
        let outline = |(first, last): (usize, usize)| {
            let corners =
                [(first, -0.5, -0.5), (last, 0.5, -0.5), (last, 0.5, 0.5), (first, -0.5, 0.5)];
            corners.map(|(node, east, north)| corner(node, east, north)).to_vec()
        };
        runs.map(outline).collect()
    }

    /// The rings round where a field reaches a threshold. They close half a step beyond the field,
    /// out of sight.
    pub fn contour(&self, field: &Field, values: &[f64], threshold: f64) -> Vec<Vec<Pixel>> {
        let builder = contour::ContourBuilder::new(field.columns, field.rows, true);
        let contours = builder.contours(values, &[threshold]).unwrap_or_default();
        let rings = contours
            .iter()
            .flat_map(|each| each.geometry())
            .flat_map(|area| std::iter::once(area.exterior()).chain(area.interiors()));
        let pixel = |x: f64, y: f64| {
            self.at((
                field.west_deg + (x - 0.5) * field.step_deg,
                field.south_deg + (y - 0.5) * field.step_deg,
            ))
        };
        rings.map(|ring| ring.coords().map(|each| pixel(each.x, each.y)).collect()).collect()
    }
}
