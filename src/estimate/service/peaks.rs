//! The worst points of a region: found on its grid, then followed uphill between the grid's points
//! by a pattern search.

use itertools::Itertools;

use crate::earth::Point;
use crate::problem::{GridPoint, Region};

/// The most separate peaks of the grid that are followed.
const PEAKS: usize = 6;

/// The number of the worst points that a scan keeps. No other point can be a peak that matters.
const MOST_RANKED: usize = 3000;
/// Grid points within this many spacings are neighbours, which takes in the diagonals.
const BESIDE: f64 = 1.6;
/// The most rounds of a climb. They are enough to cross several cells of the grid and still reach
/// the finest step.
const MOST_CLIMBS: usize = 40;
/// Any two figures that differ by less than this share count as equal.
const ROUNDING: f64 = 1e-9;
/// Smooth figures that come from sweeps count as equal if they differ by less than this share.
const SWEPT_RESOLUTION: f64 = 3e-5;
/// Figures also count as equal if they differ by less than this share of their error.
const SHARE_OF_ERROR: f64 = 0.2;

/// The first and the shortest step of a climb, in spacings of the grid.
#[derive(Clone, Copy)]
pub struct StepSizes {
    first: f64,
    finest: f64,
}

impl StepSizes {
    /// A whole climb in one stage.
    pub const ALL: Self = Self { first: 0.5, finest: 1.0 / 128.0 };
    /// The first stage of a climb in two stages.
    pub const LONG: Self = Self { finest: 1.0 / 8.0, ..Self::ALL };
    /// The second stage of a climb in two stages.
    pub const SHORT: Self = Self { first: 1.0 / 16.0, ..Self::ALL };
    /// A climb that starts from points which are further apart than the grid's.
    pub const FROM_AFAR: Self = Self { first: 2.0, ..Self::LONG };
}

/// A grid's worst points, worst first, and the area-weighted mean of the figures of all its points.
pub struct Scan {
    pub ranked: Vec<Scored>,
    pub mean: f64,
}

/// A point and its figure, where a larger figure is worse.
#[derive(Debug, Clone, Copy)]
pub struct Scored {
    pub point: Point,
    pub badness: f64,
}

pub fn sort_worst_first(points: &mut [Scored]) {
    points.sort_by(|a, b| b.badness.total_cmp(&a.badness));
}

/// A search for the points of a region at which a figure is highest.
pub struct PeakSearch<'a> {
    pub region: &'a Region,
    /// Whether longitude makes no difference.
    pub by_latitude: bool,
    /// Whether the figure rises no further inside a ring of points than it falls towards them.
    pub is_smooth: bool,
    /// Whether the figures come from sweeps, which limits their resolution.
    pub is_swept: bool,
    /// The error that any figure may have.
    pub error: f64,
}

impl PeakSearch<'_> {
    /// Ranks the region's grid by a figure. Where longitude makes no difference, it takes one point
    /// for each latitude.
    pub fn scan(&self, badness: impl FnOnce(&[GridPoint]) -> Vec<f64>) -> Scan {
        let by_latitude;
        let grid: &[GridPoint] = if self.by_latitude {
            by_latitude = self.region.grid_by_latitude();
            &by_latitude
        } else {
            &self.region.grid
        };
        let on_one_meridian = |member: &GridPoint| GridPoint {
            point: Point { lon_deg: grid[0].point.lon_deg, ..member.point },
            ..*member
        };
        let badness = if self.by_latitude {
            badness(&grid.iter().map(on_one_meridian).collect_vec())
        } else {
            badness(grid)
        };
        let weighted = grid.iter().zip(&badness).filter(|(member, _)| member.weight > 0.0);
        let (sum, area) = weighted.fold((0.0, 0.0), |(sum, area), (member, badness)| {
            (sum + member.weight * badness, area + member.weight)
        });
        let mut scored: Vec<Scored> = grid
            .iter()
            .zip(badness)
            .map(|(member, badness)| Scored { point: member.point, badness })
            .collect();
        sort_worst_first(&mut scored);

        scored.truncate(MOST_RANKED);
        Scan { ranked: scored, mean: sum / area }
    }

    /// Returns the highest few of the points that have no worse one beside them.
    pub fn peaks(&self, Scan { ranked, .. }: &Scan) -> Vec<Scored> {
        let is_peak = |&(rank, scored): &(usize, &Scored)| {
            !ranked[..rank].iter().rev().any(|other| self.are_within(BESIDE, other, scored))
        };
        ranked.iter().enumerate().filter(is_peak).map(|(_, scored)| *scored).take(PEAKS).collect()
    }

    /// Picks up to `most` of some ranked points, worst first, that are at least `spacings` apart.
    pub fn apart(&self, ranked: &[Scored], spacings: f64, most: usize) -> Vec<Scored> {
        let mut chosen: Vec<Scored> = Vec::new();
        for scored in ranked {
            if chosen.len() < most
                && !chosen.iter().any(|other| self.are_within(spacings, other, scored))
            {
                chosen.push(*scored);
            }
        }
        chosen
    }

    fn are_within(&self, spacings: f64, a: &Scored, b: &Scored) -> bool {
        let within_deg = spacings * self.region.spacing_deg;
        let a = a.point;
        let b = b.point;
        let north_deg = (a.lat_deg - b.lat_deg).abs();
        let east_deg = || {
            crate::units::wrapped_lon_deg(a.lon_deg - b.lon_deg)
                * a.lat_deg.midpoint(b.lat_deg).to_radians().cos()
        };
        north_deg < within_deg && (self.by_latitude || east_deg().hypot(north_deg) < within_deg)
    }

    /// Climbs from each peak: it moves to a worse neighbour while there is one, and otherwise
    /// halves its step. Returns the peaks that are reached, worst first.
    pub fn refine(
        &self,
        peaks: Vec<Scored>,
        step_sizes: StepSizes,
        badness: impl Fn(&[Point]) -> Vec<f64>,
    ) -> Vec<Scored> {
        let resolution = if self.is_smooth && self.is_swept { SWEPT_RESOLUTION } else { ROUNDING };
        let mut climbers: Vec<(Scored, f64)> =
            peaks.into_iter().map(|peak| (peak, step_sizes.first)).collect();
        for _ in 0..if self.region.has_extent() { MOST_CLIMBS } else { 0 } {
            let around: Vec<Vec<Point>> = climbers
                .iter()
                .map(|&(peak, step)| {
                    if step < step_sizes.finest {
                        Vec::new()
                    } else {
                        self.neighbours(peak.point, step)
                    }
                })
                .collect();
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
                let clearly_above =
                    |badness: f64| badness * (1.0 + resolution) + SHARE_OF_ERROR * self.error;
                if worst.badness > clearly_above(peak.badness) {
                    *peak = worst;
                } else if self.is_smooth && may_reach < clearly_above(highest) {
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

    /// Returns the points of the region that are one `step` from a centre, in spacings of the grid.
    fn neighbours(&self, centre: Point, step: f64) -> Vec<Point> {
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
