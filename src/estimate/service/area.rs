//! A proof of continuous coverage over a region, by branch and bound: cells of ground that are not
//! settled as a whole are split.

use itertools::Itertools;

use crate::earth::Point;
use crate::estimate::estimator::Continuity;
use crate::estimate::groups::continuity::Least;
use crate::estimate::meter::Meter;
use crate::problem::{GroundCell, Region, Target};

/// A cell is not split once it reaches less than this far from its centre.
const FINEST_DEG: f64 = 2e-4;

/// The most effort that a proof over one region may take, in the unit of [`Least::effort`].
pub const MOST_EFFORT: usize = 4_000_000;

/// A proof that every point of a region always has `paths` usable satellites.
pub struct AreaProof<'a, F> {
    pub region: &'a Region,
    pub service: usize,
    pub paths: u32,
    /// Whether longitude makes no difference, so that cells are cut by latitude alone.
    pub by_latitude: bool,
    /// The share of [`MOST_EFFORT`] that this proof may take.
    pub effort_share: f64,
    pub meter: &'a Meter,
    /// Gives the bounds on the fewest usable satellites for each of some places, each of which
    /// comes with the angle that it may roam by.
    pub bounds_at: F,
}

impl<F: Fn(&[(Target, f64)]) -> Vec<Least>> AreaProof<'_, F> {
    /// Splits cells until all are shown to be covered, a gap is found, or a limit is reached.
    pub fn run(&self) -> Continuity {
        let mut cells = self.region.covering_cells().collect_vec();
        let mut effort = 0;
        let at = |point: Point| Target { service: self.service, point: Some(point) };
        while !cells.is_empty() {
            let roaming = |cell: &GroundCell| {
                let [north_deg, east_deg] = self.extent_deg(*cell);
                (at(cell.centre), north_deg.hypot(east_deg).to_radians())
            };
            let over_cells = (self.bounds_at)(&cells.iter().map(roaming).collect_vec());
            let open = cells
                .iter()
                .zip(&over_cells)
                .filter(|(_, least)| least.shown < self.paths)
                .map(|(&cell, _)| cell)
                .collect_vec();
            let inside = open
                .iter()
                .map(|cell| (at(self.region.nearest(cell.centre).unwrap_or(cell.centre)), 0.0))
                .collect_vec();
            let at_points = (self.bounds_at)(&inside);
            effort += over_cells.iter().chain(&at_points).map(|least| least.effort).sum::<usize>();
            if let Some(gap) = at_points.iter().position(|least| least.possible < self.paths) {
                return Continuity::Gap(inside[gap].0);
            }
            let is_spent =
                effort as f64 > self.effort_share * MOST_EFFORT as f64 || self.meter.has_given_up();
            if let Some(last) = open.iter().position(|&cell| {
                is_spent || self.extent_deg(cell).iter().all(|&half| half < FINEST_DEG)
            }) {
                return Continuity::Unsettled(inside[last].0);
            }
            cells = open
                .iter()
                .flat_map(|&cell| self.halves(cell))
                .filter(|&half| self.region.touches(half))
                .collect();
        }
        Continuity::Shown
    }

    /// Returns the furthest that a cell reaches from its centre on the ground, north and east, in
    /// degrees of arc.
    fn extent_deg(&self, cell: GroundCell) -> [f64; 2] {
        let widest = (cell.centre.lat_deg.abs() - cell.half_lat_deg).max(0.0).to_radians().cos();
        [cell.half_lat_deg, if self.by_latitude { 0.0 } else { cell.half_lon_deg * widest }]
    }

    /// Cuts a cell across its longer side.
    fn halves(&self, cell: GroundCell) -> [GroundCell; 2] {
        let [north_deg, east_deg] = self.extent_deg(cell);
        [-1.0, 1.0].map(|side| {
            let mut half = cell;
            if north_deg >= east_deg {
                half.half_lat_deg /= 2.0;
                half.centre.lat_deg += side * half.half_lat_deg;
            } else {
                half.half_lon_deg /= 2.0;
                half.centre.lon_deg =
                    crate::units::wrapped_lon_deg(half.centre.lon_deg + side * half.half_lon_deg);
            }
            half
        })
    }
}
