//! A sample of a few weighted places, whose mean stands for the mean across a region.
//!
//! The grid is cut into cells, by splitting each time the cell that is most spread out. A cell's
//! place is its weighted centroid, so a figure that changes linearly across the cell has no error.

use std::sync::Arc;

use itertools::Itertools;

use super::region::{GridPoint, Region};
use crate::earth::Point;
use crate::numeric::{Vector, cross, dot};

/// An area gets one place for about this many square degrees.
const CELL_DEG2: f64 = 9.0;
/// The fewest and the most places that an area gets. A list of points gets up to the most.
const PLACES: (usize, usize) = (48, 400);
/// The number of latitudes that are sampled where longitude makes no difference.
const LATITUDES: usize = 64;
/// The number of places where each design that is tried must be flown past them: first in general,
/// and then where longitude makes no difference.
const FLOWN: [usize; 2] = [48, 24];

/// The weight of the places that are added at a region's edges. It is so small that they change a
/// mean only if their figure is infinite.
pub const EDGE_WEIGHT: f64 = 1e-9;

/// The unit vector from the centre of a sphere towards a point.
fn direction(Point { lat_deg, lon_deg }: Point) -> Vector {
    let lat = lat_deg.to_radians();
    let lon = lon_deg.to_radians();
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

/// A cluster of grid points, for which one place will stand.
struct Cell {
    /// Each point, with the coordinates that it is clustered by.
    members: Vec<(GridPoint, Vector)>,
    weight: f64,
    /// The weighted mean of the members' coordinates.
    centre: Vector,
    /// Along each axis, the weighted sum of squares about the centre.
    spreads: Vector,
}

impl Cell {
    fn new(members: Vec<(GridPoint, Vector)>) -> Self {
        let weight: f64 = members.iter().map(|(member, _)| member.weight).sum();
        let first = members[0].1;
        let total = |part: &dyn Fn(Vector) -> f64| {
            members.iter().map(|(member, at)| member.weight * part(*at)).sum::<f64>()
        };
        // Counting from a member leaves equal points with no spread at all.
        let centre: Vector =
            std::array::from_fn(|axis| first[axis] + total(&|at| at[axis] - first[axis]) / weight);
        let spreads = std::array::from_fn(|axis| total(&|at| (at[axis] - centre[axis]).powi(2)));
        Self { members, weight, centre, spreads }
    }

    /// The weighted sum of the squared distances from the centre.
    fn spread(&self) -> f64 {
        self.spreads.iter().sum()
    }

    /// Splits the cell at its centre, across the axis along which it is most spread out.
    fn halves(self) -> [Self; 2] {
        let axis = self.spreads.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
        let highest = self.members.iter().map(|(_, at)| at[axis]).fold(f64::MIN, f64::max);
        let lowest = self.members.iter().map(|(_, at)| at[axis]).fold(f64::MAX, f64::min);
        let middle = self.centre[axis].clamp(lowest, highest.next_down());
        let (low, high) = self.members.into_iter().partition(|(_, at)| at[axis] <= middle);
        [low, high].map(Self::new)
    }

    /// The place that stands for the cell, with the cell's whole weight.
    fn place(&self, by_latitude: bool) -> GridPoint {
        let [x, y, z] = self.centre;
        let member = self.members[self.members.len() / 2].0.point;
        let point = match by_latitude {
            _ if self.spread() == 0.0 => member,
            true => Point { lat_deg: z, ..member },
            false => Point {
                lat_deg: z.atan2(x.hypot(y)).to_degrees(),
                lon_deg: y.atan2(x).to_degrees(),
            },
        };
        GridPoint { point, weight: self.weight }
    }
}

/// Merges `points` into at most `most` places, whose weights add up to one. With `by_latitude`,
/// points are told apart by their latitude alone.
pub fn merged(points: &[GridPoint], most: usize, by_latitude: bool) -> Vec<GridPoint> {
    let coordinates =
        |point: Point| if by_latitude { [0.0, 0.0, point.lat_deg] } else { direction(point) };
    let total: f64 = points.iter().map(|place| place.weight).sum();
    let counted = points.iter().filter(|place| place.weight / total > 0.0);
    let members = counted.map(|place| {
        (GridPoint { weight: place.weight / total, ..*place }, coordinates(place.point))
    });
    let members = members.collect_vec();
    if members.len() <= most && !by_latitude {
        return members.into_iter().map(|(place, _)| place).collect();
    }
    let mut cells = vec![Cell::new(members)];
    while cells.len() < most {
        let widest = cells.iter().position_max_by(|a, b| a.spread().total_cmp(&b.spread()));
        let Some(widest) = widest.filter(|&widest| cells[widest].spread() > 0.0) else { break };
        let halves = cells.swap_remove(widest).halves();
        cells.extend(halves);
    }
    cells.iter().map(|cell| cell.place(by_latitude)).collect()
}

impl Region {
    /// The places whose weighted mean stands for the region. They include its extreme points, with
    /// the weight [`EDGE_WEIGHT`] if those are not among them already.
    ///
    /// `by_latitude` says that longitude makes no difference, and `is_flown` that each design must
    /// be flown past the places. Each sets its own limit on their number, unless the user has
    /// chosen the spacing.
    pub fn sample(&self, by_latitude: bool, is_flown: bool) -> Arc<[GridPoint]> {
        let area_deg2 = self.grid.len() as f64 * self.spacing_deg.powi(2);
        let most = match (by_latitude, is_flown) {
            _ if self.is_spacing_given => usize::MAX,
            (_, true) => FLOWN[usize::from(by_latitude)],
            _ if !self.has_extent() => PLACES.1,
            (true, false) => LATITUDES,
            (false, false) => ((area_deg2 / CELL_DEG2) as usize).clamp(PLACES.0, PLACES.1),
        };
        let take = || {
            let mut places = merged(&self.grid, most, by_latitude);
            let edges = self.extremes(places[0].point);
            for point in edges.into_iter().take(if by_latitude { 2 } else { 4 }) {
                let is_same = |place: &GridPoint| {
                    place.point == point || by_latitude && place.point.lat_deg == point.lat_deg
                };
                if !places.iter().any(is_same) {
                    places.push(GridPoint { point, weight: EDGE_WEIGHT });
                }
            }
            places.into()
        };
        self.samples[2 * usize::from(by_latitude) + usize::from(is_flown)].get_or_init(take).clone()
    }

    /// Whether the sample that is flown past has every point of the region. Only a list of points
    /// can be flown whole.
    pub fn is_flown_whole(&self) -> bool {
        !self.has_extent() && (self.is_spacing_given || self.grid.len() <= FLOWN[1])
    }

    /// The grid points that are furthest south and north, and then those furthest west and east as
    /// seen from `from`.
    fn extremes(&self, from: Point) -> Vec<Point> {
        let counts = |place: &&GridPoint| {
            place.weight > 0.0 || !self.is_weighted && !self.has_weightless_parts()
        };
        let ends = |axis: Vector| {
            let points = self.grid.iter().filter(counts).map(|place| place.point);
            let along = |point: &Point| dot(direction(*point), axis);
            points.minmax_by(|a, b| along(a).total_cmp(&along(b))).into_option()
        };
        let north = [0.0, 0.0, 1.0];
        let pairs = [north, cross(north, direction(from))].into_iter().filter_map(ends);
        pairs.flat_map(<[Point; 2]>::from).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean of sin²(latitude) over a band from the equator to φ is sin²φ / 3.
    #[test]
    fn a_sample_has_the_mean_of_its_band_across_the_date_line() {
        let outline = Region::outline_of_box([0.0, 60.0], [150.0, -150.0]);
        let region = Region::new(vec![outline.into()], Vec::new(), None, 0.0).unwrap();
        for (by_latitude, is_flown) in itertools::iproduct!([false, true], [false, true]) {
            let places = region.sample(by_latitude, is_flown);
            let squared = |each: &GridPoint| each.weight * direction(each.point)[2].powi(2);
            let mean: f64 = places.iter().map(squared).sum();
            assert!((mean - 0.25).abs() < 2e-3, "{mean}");
            assert!(places.iter().all(|each| each.point.lon_deg.abs() >= 150.0));
            assert!(places.iter().any(|each| each.point.lat_deg == 60.0));
        }
    }
}
