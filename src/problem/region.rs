//! Areas, routes and points to be served, and a grid over them.

use std::sync::{Arc, OnceLock};

use geo::{
    Area, BoundingRect, Closest, ClosestPoint, Coord, Euclidean, Geometry, InteriorPoint,
    Intersects, Length, LineString, Polygon, Rect,
};
use itertools::Itertools;

use crate::earth::Point;
use crate::error::InputError;
use crate::limits;
use crate::units::wrapped_lon_deg;

/// An outline's longitudes may run on past 180°, so a point is looked for at each of these offsets
/// in longitude.
const TURNS_DEG: [f64; 3] = [0.0, 360.0, -360.0];
/// Without a given spacing, the interior and the outline each get at most about this many points,
/// as far as [`USUAL_SPACING_DEG`] allows.
const USUAL_POINTS: f64 = 1000.0;
/// The finest and the coarsest spacing that is chosen when none is given.
const USUAL_SPACING_DEG: (f64, f64) = (0.01, 2.0);
/// A grid is thinned to at most this many points before spread-out points are chosen from it.
const MOST_SPREAD_AMONG: usize = 4000;

/// The areas, routes and single points that a service must serve.
#[derive(Debug, Clone)]
pub struct Region {
    /// Areas and routes, drawn with straight lines in longitude (x) and latitude (y), each with its
    /// bounding box.
    parts: Vec<(Geometry, Rect)>,
    /// The single points that belong to the region.
    pub spots: Vec<Point>,
    /// Points over the areas, along the outlines and routes, and at the spots.
    pub grid: Vec<GridPoint>,
    pub spacing_deg: f64,
    pub mask_deg: f64,
    /// Whether the user has chosen the spacing, so that every point of the grid counts in a mean.
    pub is_spacing_given: bool,
    /// Whether the weights are the user's, and not areas.
    pub is_weighted: bool,
    /// The cached results of [`Self::sample`], one for each pair of its arguments.
    pub(super) samples: [OnceLock<Arc<[GridPoint]>>; 4],
}

/// The user's weight of each feature, and the feature that each part and each spot belongs to.
#[derive(Default)]
pub struct FeatureWeights {
    /// The weight of each feature.
    pub totals: Vec<f64>,
    /// For each area or route, the index of its feature.
    pub of_parts: Vec<usize>,
    /// For each spot, the index of its feature.
    pub of_spots: Vec<usize>,
}

impl FeatureWeights {
    /// The weights of a region of spots alone, in which each spot is a feature of its own.
    pub fn of_spots(totals: Vec<f64>) -> Self {
        Self { of_parts: Vec::new(), of_spots: (0..totals.len()).collect(), totals }
    }

    /// Spreads each feature's weight evenly over its area, or over its points if it has no area.
    /// `features` gives the feature of each point of `grid`.
    fn spread(&self, grid: &mut [GridPoint], features: &[usize]) {
        let mut sizes = vec![(0.0, 0.0); self.totals.len()];
        for (place, &feature) in grid.iter().zip(features) {
            sizes[feature] = (sizes[feature].0 + place.weight, sizes[feature].1 + 1.0);
        }
        for (place, &feature) in grid.iter_mut().zip(features) {
            let (area, points) = sizes[feature];
            let share = if area > 0.0 { place.weight / area } else { 1.0 / points };
            place.weight = share * self.totals[feature];
        }
    }
}

/// A point of a region, with its weight in a mean across the region.
#[derive(Debug, Clone, Copy)]
pub struct GridPoint {
    pub point: Point,
    /// The area in square degrees that the point stands for, or its share of the user's weights. A
    /// point on an area's outline has no weight.
    pub weight: f64,
}

/// A box of latitude and longitude.
#[derive(Debug, Clone, Copy)]
pub struct GroundCell {
    pub centre: Point,
    pub half_lat_deg: f64,
    pub half_lon_deg: f64,
}

fn point_at(coord: Coord) -> Point {
    Point { lat_deg: coord.y.clamp(-90.0, 90.0), lon_deg: wrapped_lon_deg(coord.x) }
}

/// A shape's area on the sphere, in square degrees at the equator, close enough to choose a spacing
/// by. It is the area on the map times the mean cosine of the latitude within `bounds`.
fn rough_area(area: &impl Area<f64>, bounds: &Rect) -> f64 {
    let sines = bounds.max().y.to_radians().sin() - bounds.min().y.to_radians().sin();
    if bounds.height() > 0.0 {
        area.unsigned_area() * sines / bounds.height().to_radians()
    } else {
        0.0
    }
}

impl Region {
    /// The outline of a box that runs east from `west_deg`, across 180° if need be.
    pub fn outline_of_box(
        [south_deg, north_deg]: [f64; 2],
        [west_deg, east_deg]: [f64; 2],
    ) -> Polygon {
        let width_deg = if east_deg >= west_deg {
            east_deg - west_deg
        } else {
            (east_deg - west_deg).rem_euclid(360.0)
        };
        Rect::new((west_deg, south_deg), (west_deg + width_deg.min(360.0), north_deg)).to_polygon()
    }

    /// A region whose grid points are weighted by area.
    pub fn new(
        parts: Vec<Geometry>,
        spots: Vec<Point>,
        spacing_deg: Option<f64>,
        mask_deg: f64,
    ) -> Result<Self, InputError> {
        Self::weighted(parts, spots, None, spacing_deg, mask_deg)
    }

    /// Lays a grid over the parts and spots, and weights its points by `weights`, or else by area.
    /// If there is no area either, all the points have the same weight. It fails if the grid would
    /// be too large.
    pub fn weighted(
        parts: Vec<Geometry>,
        spots: Vec<Point>,
        weights: Option<&FeatureWeights>,
        spacing_deg: Option<f64>,
        mask_deg: f64,
    ) -> Result<Self, InputError> {
        let is_spacing_given = spacing_deg.is_some();
        let bounded = |(index, part): (usize, Geometry)| {
            part.bounding_rect().map(|bounds| (index, (part, bounds)))
        };
        let (indices, parts): (Vec<_>, Vec<_>) =
            parts.into_iter().enumerate().filter_map(bounded).unzip();
        let size: f64 = parts.iter().map(|(part, bounds)| rough_area(part, bounds)).sum();
        let rim_of = |(part, bounds): &(Geometry, Rect)| match part {
            Geometry::LineString(route) => Euclidean.length(route),
            _ => 2.0 * (bounds.width() + bounds.height()),
        };
        let rim_deg: f64 = parts.iter().map(rim_of).sum();
        let spacing_deg = spacing_deg.unwrap_or_else(|| {
            (size / USUAL_POINTS)
                .sqrt()
                .max(rim_deg / USUAL_POINTS)
                .clamp(USUAL_SPACING_DEG.0, USUAL_SPACING_DEG.1)
        });
        let areas = parts.iter().filter(|(part, _)| matches!(part, Geometry::Polygon(_)));
        let boxes: f64 = areas.map(|(_, bounds)| rough_area(bounds, bounds)).sum();
        let points =
            boxes / (spacing_deg * spacing_deg) + rim_deg / spacing_deg + spots.len() as f64;
        limits::at_most(points, limits::GRID_POINTS as f64, "grid points", "use a larger spacing")?;

        let mut grid: Vec<GridPoint> = Vec::new();
        let mut features = Vec::new();
        for ((part, bounds), index) in parts.iter().zip(indices) {
            match part {
                Geometry::Polygon(area) => fill_area(area, bounds, spacing_deg, &mut grid),
                Geometry::LineString(route) => {
                    let ends = route.0.first().into_iter().chain(route.0.last());
                    grid.extend(ends.map(|&end| GridPoint { point: point_at(end), weight: 0.0 }));
                }
                _ => {}
            }
            lines_of(part).for_each(|line| trace_outline(line, spacing_deg, &mut grid));
            features.resize(grid.len(), weights.map_or(0, |weights| weights.of_parts[index]));
        }
        grid.extend(spots.iter().map(|&point| GridPoint { point, weight: 0.0 }));
        if let Some(weights) = weights {
            features.extend(&weights.of_spots);
            weights.spread(&mut grid, &features);
        } else if grid.iter().all(|place| place.weight == 0.0) {
            grid.iter_mut().for_each(|place| place.weight = 1.0);
        }
        let is_weighted = weights.is_some();
        let samples = Default::default();
        Ok(Self {
            parts,
            spots,
            grid,
            spacing_deg,
            mask_deg,
            is_spacing_given,
            is_weighted,
            samples,
        })
    }

    /// Whether the region is weighted by area and also has spots or routes, which then have no
    /// weight in a mean.
    pub fn has_weightless_parts(&self) -> bool {
        let areas = self.parts.iter().filter(|(part, _)| matches!(part, Geometry::Polygon(_)));
        !self.is_weighted && (1..self.parts.len() + self.spots.len()).contains(&areas.count())
    }

    /// The rings of the region's areas, and its routes.
    pub fn outlines(&self) -> impl Iterator<Item = &LineString> {
        self.parts.iter().flat_map(|(part, _)| lines_of(part))
    }

    /// Whether the region has any areas or routes, and not only spots.
    pub fn has_extent(&self) -> bool {
        !self.parts.is_empty()
    }

    /// A point of the grid, away from the outline if any is.
    pub fn middle(&self) -> Point {
        let inside = self.grid.iter().filter(|place| place.weight > 0.0).collect_vec();
        inside.get(inside.len() / 2).map_or(self.grid[0].point, |place| place.point)
    }

    /// The grid with one point for each latitude, for when longitude makes no difference.
    pub fn grid_by_latitude(&self) -> Vec<GridPoint> {
        let mut grid = self.grid.clone();
        grid.sort_by(|a, b| a.point.lat_deg.total_cmp(&b.point.lat_deg));
        let rows = grid.chunk_by(|a, b| a.point.lat_deg == b.point.lat_deg);
        rows.map(|row| GridPoint {
            point: row[row.len() / 2].point,
            weight: row.iter().map(|place| place.weight).sum(),
        })
        .collect()
    }

    /// Returns `point` if it lies in an area or on a route, and otherwise the nearest point that
    /// does. It is `None` if the region has only spots.
    pub fn nearest(&self, point: Point) -> Option<Point> {
        let squeeze = point.lat_deg.to_radians().cos();
        let mut best: Option<(f64, Coord)> = None;
        for ((area, bounds), turn_deg) in itertools::iproduct!(&self.parts, TURNS_DEG) {
            let from = Coord { x: point.lon_deg + turn_deg, y: point.lat_deg };
            let distance = |to: Coord| ((to.x - from.x) * squeeze.max(0.01)).hypot(to.y - from.y);
            let low = bounds.min();
            let high = bounds.max();
            let to_bounds =
                distance(Coord { x: from.x.clamp(low.x, high.x), y: from.y.clamp(low.y, high.y) });
            if best.is_some_and(|(least, _)| least <= to_bounds) {
                continue;
            }
            let found = match area.closest_point(&from.into()) {
                Closest::Intersection(found) | Closest::SinglePoint(found) => found.0,
                // An outline with no length is a single point.
                Closest::Indeterminate => low,
            };
            if best.is_none_or(|(least, _)| distance(found) < least) {
                best = Some((distance(found), found));
            }
        }
        best.map(|(_, coord)| point_at(coord))
    }

    /// The bounding box of each area and route.
    pub fn covering_cells(&self) -> impl Iterator<Item = GroundCell> {
        self.parts.iter().map(|(_, bounds)| GroundCell {
            centre: point_at(bounds.center()),
            half_lat_deg: bounds.height() / 2.0,
            half_lon_deg: bounds.width() / 2.0,
        })
    }

    /// A box that spans the region's latitudes and is `width_deg` wide, to stand for it where all
    /// such wedges are served alike. It is `None` unless the region's areas are more than twice as
    /// large as the box.
    pub fn wedge(&self, width_deg: f64) -> Option<Self> {
        let lat_deg = self
            .parts
            .iter()
            .flat_map(|(_, bounds)| [bounds.min().y, bounds.max().y])
            .minmax()
            .into_option()?;
        let outline = Self::outline_of_box(lat_deg.into(), [0.0, width_deg]);
        let is_smaller = self.parts.iter().map(|(area, _)| area.unsigned_area()).sum::<f64>()
            > 2.0 * outline.unsigned_area();
        if !is_smaller {
            return None;
        }
        Self::new(vec![outline.into()], Vec::new(), Some(USUAL_SPACING_DEG.1), self.mask_deg).ok()
    }

    /// Whether any area or route meets `cell`.
    pub fn touches(&self, cell: GroundCell) -> bool {
        itertools::iproduct!(&self.parts, TURNS_DEG).any(|((area, bounds), turn_deg)| {
            let centre = Coord { x: cell.centre.lon_deg + turn_deg, y: cell.centre.lat_deg };
            let half = Coord { x: cell.half_lon_deg + 1e-9, y: cell.half_lat_deg + 1e-9 };
            let rect = Rect::new(centre - half, centre + half);
            bounds.intersects(&rect) && area.intersects(&rect)
        })
    }

    /// Chooses up to `most` points that are spread over the region, by farthest-point sampling. It
    /// starts with `first`, and then takes each time the grid point that is furthest from all those
    /// chosen.
    pub fn spread_from(&self, first: Point, most: usize) -> Vec<Point> {
        let thinned = self.grid.iter().step_by(self.grid.len().div_ceil(MOST_SPREAD_AMONG));
        let mut rest: Vec<(Point, f64)> = thinned.map(|place| (place.point, -1.0)).collect();
        let mut chosen = vec![first];
        while chosen.len() < most {
            let last = chosen[chosen.len() - 1];
            rest.iter_mut().for_each(|(point, nearness)| {
                *nearness = nearness.max(cosine_between(*point, last))
            });
            match rest
                .iter()
                .filter(|(_, nearness)| *nearness < 1.0 - 1e-12)
                .min_by(|a, b| a.1.total_cmp(&b.1))
            {
                Some(&(furthest, _)) => chosen.push(furthest),
                None => break,
            }
        }
        chosen
    }
}

/// The cosine of the angle between two points, by the spherical law of cosines.
fn cosine_between(a: Point, b: Point) -> f64 {
    let (sin_a, cos_a) = a.lat_deg.to_radians().sin_cos();
    let (sin_b, cos_b) = b.lat_deg.to_radians().sin_cos();
    sin_a * sin_b + cos_a * cos_b * (a.lon_deg - b.lon_deg).to_radians().cos()
}

/// The outer ring and the holes of an area, or the line of a route.
fn lines_of(part: &Geometry) -> impl Iterator<Item = &LineString> {
    let (first, holes) = match part {
        Geometry::Polygon(area) => (Some(area.exterior()), area.interiors()),
        Geometry::LineString(route) => (Some(route), &[][..]),
        _ => (None, &[][..]),
    };
    first.into_iter().chain(holes)
}

/// Adds grid points inside an area. An area that is too small for the spacing still gets one.
fn fill_area(area: &Polygon, bounds: &Rect, spacing_deg: f64, grid: &mut Vec<GridPoint>) {
    let before = grid.len();
    fill_interior(area, bounds, spacing_deg, grid);
    if grid.len() == before {
        let inside = area.interior_point().map(|inside| point_at(inside.0));
        grid.extend(inside.map(|point| GridPoint { point, weight: rough_area(area, bounds) }));
    }
}

/// Divides `bounds` into rows of cells of about equal area, and adds a grid point at each cell's
/// centre that lies inside `area`.
fn fill_interior(area: &Polygon, bounds: &Rect, spacing_deg: f64, grid: &mut Vec<GridPoint>) {
    let rows = (bounds.height() / spacing_deg).round();
    for row in 0..rows as usize {
        let height_deg = bounds.height() / rows;
        let y = bounds.min().y + height_deg * (row as f64 + 0.5);
        let width_deg = bounds.width() * y.to_radians().cos();
        let columns = (width_deg / spacing_deg).round().max(1.0);
        let centres = (0..columns as usize)
            .map(|k| Coord { x: bounds.min().x + bounds.width() * (k as f64 + 0.5) / columns, y });
        let weight = height_deg * width_deg / columns;
        grid.extend(
            centres
                .filter(|centre| area.intersects(centre))
                .map(|centre| GridPoint { point: point_at(centre), weight }),
        );
    }
}

/// Adds grid points without weight along a ring or a route: one at each of its four extremes, and
/// others about `spacing_deg` apart.
fn trace_outline(ring: &LineString, spacing_deg: f64, grid: &mut Vec<GridPoint>) {
    let mut keep = |coord: Coord| grid.push(GridPoint { point: point_at(coord), weight: 0.0 });
    for key in [|c: &Coord| c.x, |c: &Coord| -c.x, |c: &Coord| c.y, |c: &Coord| -c.y] {
        ring.coords()
            .max_by(|a, b| key(a).total_cmp(&key(b)))
            .copied()
            .into_iter()
            .for_each(&mut keep);
    }
    let mut since_last_deg = 0.0;
    for line in ring.lines() {
        let squeeze = line.start.y.abs().min(line.end.y.abs()).to_radians().cos();
        let length_deg = (line.dx() * squeeze).hypot(line.dy());
        let parts = (length_deg / spacing_deg).ceil().max(1.0);
        (1..parts as usize).for_each(|k| keep(line.start + line.delta() * (k as f64 / parts)));
        since_last_deg += length_deg;
        if since_last_deg >= spacing_deg / 2.0 {
            keep(line.end);
            since_last_deg = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_across_the_date_line_keeps_to_its_side() {
        let region = Region::new(
            vec![Region::outline_of_box([0.0, 30.0], [170.0, -170.0]).into()],
            vec![],
            None,
            10.0,
        )
        .unwrap();
        assert!(region.grid.iter().all(|each| each.point.lon_deg.abs() >= 170.0));
        let area: f64 = region.grid.iter().map(|each| each.weight).sum();
        assert!((area / (20.0 * 0.5f64.to_degrees()) - 1.0).abs() < 1e-4);
        let nearest = region.nearest(Point { lat_deg: 10.0, lon_deg: -160.0 }).unwrap();
        assert!((nearest.lon_deg + 170.0).abs() < 1e-9 && (nearest.lat_deg - 10.0).abs() < 1e-9);
    }
}
