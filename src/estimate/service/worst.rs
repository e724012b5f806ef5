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

#[derive(Debug, Clone, Copy)]
pub struct Scored {
    pub point: Point,
    pub badness: f64,
}

/// The badness of many points: sketched, and then sharp wherever it is near the worst, and at a
/// sample. If the two disagree anywhere there, it is sharp everywhere.
pub fn sharp_where_worst(
    points: &[Point],
    sketch: impl Fn(&[Point]) -> Vec<f64>,
    sharp: impl Fn(&[Point]) -> Vec<f64>,
) -> Vec<f64> {
    const FEWEST_SKETCHED: usize = 300;
    const SAMPLE_STRIDE: usize = 97;
    const NEAR_SHARE: f64 = 0.9;
    const AGREEMENT_SHARE: f64 = 0.01;
    if points.len() < FEWEST_SKETCHED {
        return sharp(points);
    }
    let mut badness = sketch(points);
    let worst = badness.iter().copied().fold(0.0, f64::max);
    let chosen = (0..points.len())
        .filter(|&at| badness[at] >= NEAR_SHARE * worst || at % SAMPLE_STRIDE == 0)
        .collect_vec();
    for (&at, own) in chosen.iter().zip(sharp(&chosen.iter().map(|&at| points[at]).collect_vec())) {
        if (std::mem::replace(&mut badness[at], own) - own).abs() > AGREEMENT_SHARE * worst {
            return sharp(points);
        }
    }
    badness
}

pub struct PeakSearch<'a, F> {
    pub region: &'a Region,
    /// Whether longitude makes no difference.
    pub by_latitude: bool,
    /// Scores many points at a time.
    pub badness: F,
}

impl<F: Fn(&[Point]) -> Vec<f64>> PeakSearch<'_, F> {
    /// The grid's highest peaks, worst first, and the area-weighted mean.
    pub fn scan(&self) -> (Vec<Scored>, f64) {
        let by_latitude;
        let grid: &[GridPoint] = if self.by_latitude {
            by_latitude = self.region.grid_by_latitude();
            &by_latitude
        } else {
            &self.region.grid
        };
        let badness = (self.badness)(&grid.iter().map(|each| each.point).collect::<Vec<_>>());
        let weighted = grid.iter().zip(&badness).filter(|(each, _)| each.weight > 0.0);
        let (sum, area) = weighted.fold((0.0, 0.0), |(sum, area), (each, badness)| {
            (sum + each.weight * badness, area + each.weight)
        });
        let mut scored: Vec<Scored> = grid
            .iter()
            .zip(badness)
            .map(|(each, badness)| Scored { point: each.point, badness })
            .collect();
        scored.sort_by(|a, b| b.badness.total_cmp(&a.badness));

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
    pub fn refine(&self, peaks: Vec<Scored>) -> Vec<Scored> {
        let mut climbers: Vec<(Scored, f64)> = peaks.into_iter().map(|peak| (peak, 0.5)).collect();
        for _ in 0..if self.region.has_extent() { MOST_CLIMBS } else { 0 } {
            let around: Vec<Vec<Point>> =
                climbers.iter().map(|&(peak, step)| self.neighbours(peak.point, step)).collect();
            if around.iter().all(Vec::is_empty) {
                break;
            }
            let mut badness = (self.badness)(&around.concat()).into_iter();
            for ((peak, step), points) in climbers.iter_mut().zip(around) {
                let scored = points
                    .into_iter()
                    .zip(&mut badness)
                    .map(|(point, badness)| Scored { point, badness });
                match scored.max_by(|a, b| a.badness.total_cmp(&b.badness)) {
                    Some(worse) if worse.badness > peak.badness * (1.0 + 1e-9) => *peak = worse,
                    _ => *step /= 2.0,
                }
            }
        }
        climbers.sort_by(|a, b| b.0.badness.total_cmp(&a.0.badness));
        climbers.into_iter().map(|(peak, _)| peak).collect()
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
        moved.filter_map(|point| self.region.nearest(point)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sketch_decides_nothing_near_the_worst_and_is_dropped_if_it_is_poor() {
        let points = (0..2000)
            .map(|step| Point { lat_deg: f64::from(step) / 25.0, lon_deg: 0.0 })
            .collect_vec();
        let scaled = |by: f64| {
            move |points: &[Point]| points.iter().map(|point| by * point.lat_deg).collect_vec()
        };
        let (sharp, mixed) =
            (scaled(1.0)(&points), sharp_where_worst(&points, scaled(1.005), scaled(1.0)));
        assert!(mixed[1810..] == sharp[1810..] && mixed[1000] == 1.005 * sharp[1000]);
        assert_eq!(sharp_where_worst(&points, scaled(0.9), scaled(1.0)), sharp);
    }
}
