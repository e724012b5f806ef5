//! The worst points of a region: found on its grid, then followed uphill between the grid's points.

use itertools::Itertools;

use crate::earth::Point;
use crate::problem::{GridPoint, Region};

/// So many separate peaks of the grid are followed.
const PEAKS: usize = 6;
/// The search stops at this share of the grid's spacing.
const FINEST: f64 = 1.0 / 128.0;
/// Only so many of the worst points can be peaks that matter.
const MOST_RANKED: usize = 3000;
/// Grid points within so many spacings are neighbours, which takes in the diagonals.
const BESIDE: f64 = 1.6;
/// Enough to cross several cells of the grid and still reach the finest step.
const MOST_CLIMBS: usize = 40;
/// Figures that differ by less than this share count as equal: any figures, and smooth ones that
/// come from sweeps.
const ROUNDING: f64 = 1e-9;
const SWEPT_RESOLUTION: f64 = 3e-5;

#[derive(Debug, Clone, Copy)]
pub struct Scored {
    pub point: Point,
    pub badness: f64,
}

pub fn sort_worst_first(points: &mut [Scored]) {
    points.sort_by(|a, b| b.badness.total_cmp(&a.badness));
}

pub struct PeakSearch<'a> {
    pub region: &'a Region,
    /// Whether longitude makes no difference.
    pub by_latitude: bool,
    /// Whether the figure rises no further inside a ring of points than it falls towards them.
    pub is_smooth: bool,
    pub is_swept: bool,
}

impl PeakSearch<'_> {
    /// The grid's highest peaks, worst first, and the area-weighted mean.
    pub fn scan(&self, badness: impl FnOnce(&[GridPoint]) -> Vec<f64>) -> (Vec<Scored>, f64) {
        let by_latitude;
        let grid: &[GridPoint] = if self.by_latitude {
            by_latitude = self.region.grid_by_latitude();
            &by_latitude
        } else {
            &self.region.grid
        };
        let badness = badness(grid);
        let weighted = grid.iter().zip(&badness).filter(|(each, _)| each.weight > 0.0);
        let (sum, area) = weighted.fold((0.0, 0.0), |(sum, area), (each, badness)| {
            (sum + each.weight * badness, area + each.weight)
        });
        let mut scored: Vec<Scored> = grid
            .iter()
            .zip(badness)
            .map(|(each, badness)| Scored { point: each.point, badness })
            .collect();
        sort_worst_first(&mut scored);

        // A point is a peak if no worse point lies beside it.
        let mut peaks: Vec<Scored> = Vec::new();
        for (rank, each) in scored.iter().enumerate().take(MOST_RANKED) {
            let is_beside = |other: &Scored| {
                self.distance_deg(other.point, each.point) < BESIDE * self.region.spacing_deg
            };
            if !scored[..rank].iter().rev().any(is_beside) {
                peaks.push(*each);
            }
            if peaks.len() == PEAKS {
                break;
            }
        }
        (peaks, sum / area)
    }

    fn distance_deg(&self, a: Point, b: Point) -> f64 {
        let north_deg = (a.lat_deg - b.lat_deg).abs();
        if self.by_latitude || north_deg > 2.0 * self.region.spacing_deg {
            return north_deg;
        }
        let east_deg = crate::units::wrapped_lon_deg(a.lon_deg - b.lon_deg)
            * ((a.lat_deg + b.lat_deg) / 2.0).to_radians().cos();
        east_deg.hypot(north_deg)
    }

    /// Moves each peak to a worse neighbour while there is one, and otherwise looks closer. Worst
    /// first.
    pub fn refine(
        &self,
        peaks: Vec<Scored>,
        badness: impl Fn(&[Point]) -> Vec<f64>,
    ) -> Vec<Scored> {
        let resolution = if self.is_smooth && self.is_swept { SWEPT_RESOLUTION } else { ROUNDING };
        let mut climbers: Vec<(Scored, f64)> = peaks.into_iter().map(|peak| (peak, 0.5)).collect();
        for _ in 0..if self.region.has_extent() { MOST_CLIMBS } else { 0 } {
            let around: Vec<Vec<Point>> =
                climbers.iter().map(|&(peak, step)| self.neighbours(peak.point, step)).collect();
            if around.iter().all(Vec::is_empty) {
                break;
            }
            let mut figures = badness(&around.concat()).into_iter();
            let highest = climbers.iter().map(|(peak, _)| peak.badness).fold(0.0, f64::max);
            for ((peak, step), points) in climbers.iter_mut().zip(around) {
                let scored = points
                    .into_iter()
                    .zip(&mut figures)
                    .map(|(point, badness)| Scored { point, badness });
                let extremes = scored.minmax_by(|a, b| a.badness.total_cmp(&b.badness));
                let Some((best, worst)) = extremes.into_option() else { continue };
                let may_reach = 2.0 * peak.badness - best.badness;
                if worst.badness > peak.badness * (1.0 + resolution) {
                    *peak = worst;
                } else if self.is_smooth && may_reach < highest * (1.0 + resolution) {
                    *step = 0.0;
                } else {
                    *step /= 2.0;
                }
            }
        }
        let mut peaks = climbers.into_iter().map(|(peak, _)| peak).collect_vec();
        sort_worst_first(&mut peaks);
        peaks
    }

    fn neighbours(&self, centre: Point, step: f64) -> Vec<Point> {
        if step < FINEST {
            return Vec::new();
        }
        let north_deg = step * self.region.spacing_deg;
        let east_deg = (north_deg / centre.lat_deg.to_radians().cos()).min(90.0);
        let easts: &[f64] = if self.by_latitude { &[0.0] } else { &[-1.0, 0.0, 1.0] };
        let offsets = itertools::iproduct!([-1.0, 0.0, 1.0], easts)
            .filter(|&(north, &east)| north != 0.0 || east != 0.0);
        let moved = offsets.map(|(north, east)| Point {
            lat_deg: (centre.lat_deg + north * north_deg).clamp(-90.0, 90.0),
            lon_deg: crate::units::wrapped_lon_deg(centre.lon_deg + east * east_deg),
        });
        // At an edge of the region several of them come back to the same point.
        let bits = |point: &Point| [point.lat_deg, point.lon_deg].map(f64::to_bits);
        let inside = moved.filter_map(|point| self.region.nearest(point));
        inside.filter(|point| bits(point) != bits(&centre)).unique_by(bits).collect()
    }
}
