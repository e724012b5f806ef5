//! The dilution of precision (DOP) of a position fix: all usable satellites, with equal weights and one clock.
//!
//! It jumps where a satellite rises or sets, and can spike in between. So each step is only as long as a bound on the
//! turning of the lines of sight shows to be safe.

use std::collections::BTreeMap;

use super::access::AccessInterval;
use super::intervals::{Interval, append, levels};
use super::track::Envelope;
use crate::numeric::{Vector, dot, minus, norm};
use crate::orbit::{Clock, Motion};
use crate::view::Observer;

/// Edges are found to within the first. The second keeps the statistics of PDOP good to about 0.3%.
const STEP_S: (f64, f64) = (0.1, 120.0);
/// Past this PDOP there is no fix to speak of, and no bound either, so it is looked at again after so long.
const HOPELESS: (f64, f64) = (1000.0, 10.0);
/// A line of sight's bound holds while its range keeps this share of what it is.
const NEAREST: f64 = 0.8;
const CLASS_RATIO: f64 = 1.002;

#[derive(Debug, Clone, Copy)]
pub struct DopLimits {
    pub position: Option<f64>,
    pub geometric: Option<f64>,
    pub horizontal: Option<f64>,
}

/// The time spent at each PDOP.
#[derive(Debug, Clone, Default)]
pub struct PdopShares(BTreeMap<i32, f64>);

impl PdopShares {
    pub fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(&class, time_s)| *self.0.entry(class).or_default() += time_s);
    }

    /// The PDOP that is not passed for so long in all; `None` if there is a fix for less time than that.
    pub fn kept_for(&self, mut time_s: f64) -> Option<f64> {
        let reached = self.0.iter().find(|(_, own_s)| {
            time_s -= **own_s;
            time_s <= 0.0
        });
        reached.map(|(&class, _)| CLASS_RATIO.powi(class))
    }
}

/// Infinite where the directions give no fix.
#[derive(Debug, Clone, Copy)]
struct Dop {
    position: f64,
    geometric: f64,
    horizontal: f64,
}

impl Dop {
    /// Solving for the clock leaves the scatter of the directions about their mean, whose inverse is the covariance.
    fn of(directions: &[Vector], up: Vector) -> Self {
        let count = directions.len() as f64;
        let mean: Vector = std::array::from_fn(|axis| directions.iter().map(|each| each[axis]).sum::<f64>() / count);
        let scatter =
            |a: usize, b: usize| directions.iter().map(|each| (each[a] - mean[a]) * (each[b] - mean[b])).sum::<f64>();
        let rows: [Vector; 3] = std::array::from_fn(|a| std::array::from_fn(|b| scatter(a, b)));
        let cofactor = |a: usize, b: usize| {
            let ([r, s], [c, d]) = ([a + 1, a + 2].map(|k| k % 3), [b + 1, b + 2].map(|k| k % 3));
            rows[r][c] * rows[s][d] - rows[r][d] * rows[s][c]
        };
        let adjugate: [Vector; 3] = std::array::from_fn(|a| std::array::from_fn(|b| cofactor(a, b)));
        let determinant = dot(rows[0], adjugate[0]);
        let position = (adjugate[0][0] + adjugate[1][1] + adjugate[2][2]) / determinant;
        // Rounding leaves a singular geometry with any determinant near zero.
        if determinant < 1e-15 || !(0.0..HOPELESS.0.powi(2)).contains(&position) {
            return Self { position: f64::INFINITY, geometric: f64::INFINITY, horizontal: f64::INFINITY };
        }
        let along = |axis: Vector| dot(axis, adjugate.map(|row| dot(row, axis))) / determinant;
        Self {
            position: position.sqrt(),
            geometric: (position + 1.0 / count + along(mean)).sqrt(),
            horizontal: (position - along(up)).sqrt(),
        }
    }

    /// Whether every limit holds, and how far the directions can move, in root sum of squares, before that may change.
    fn standing(self, limits: DopLimits) -> (bool, f64) {
        // The inverse of PDOP or GDOP moves no faster than the directions do, and the logarithm of HDOP no faster than
        // PDOP times that.
        let by_inverse = |dop: f64, limit: f64| 1.0 / dop - 1.0 / limit;
        let by_logarithm = |dop: f64, limit: f64| (limit - dop) / (limit.max(dop) * self.position);
        let margins = [
            limits.position.map(|limit| by_inverse(self.position, limit)),
            limits.geometric.map(|limit| by_inverse(self.geometric, limit)),
            limits.horizontal.map(|limit| {
                if self.position.is_finite() { by_logarithm(self.horizontal, limit) } else { -f64::MIN_POSITIVE }
            }),
        ];
        let least = margins.into_iter().flatten().fold(f64::INFINITY, f64::min);
        (least >= 0.0, least.abs())
    }
}

pub struct Dilution<'a> {
    pub place: &'a Observer,
    pub limits: DopLimits,
    pub satellites: &'a [Motion],
    pub clock: &'a Clock,
}

/// The parts of a span in which four or more satellites are usable, and their geometry breaks a limit. The time within
/// `window` is added to `shares`.
pub fn poor_geometry(
    dilution: &Dilution,
    accesses: &[AccessInterval],
    span: Interval,
    window: Interval,
    shares: &mut PdopShares,
) -> Vec<Interval> {
    let (mut poor, mut coming, mut open) = (Vec::new(), accesses.to_vec(), Vec::<AccessInterval>::new());
    coming.sort_by(|a, b| b.during.start_s.total_cmp(&a.during.start_s));
    levels(span, accesses.iter().map(|access| access.during), |level| {
        open.extend(std::iter::from_fn(|| coming.pop_if(|next| next.during.start_s <= level.during.start_s)));
        open.retain(|access| access.during.end_s > level.during.start_s);
        if open.len() >= 4 {
            dilution.follow(&open, level.during, |step, dop, holds| {
                if dop.position.is_finite() {
                    *shares.0.entry(dop.position.log(CLASS_RATIO).round() as i32).or_default() +=
                        step.within(window).length_s();
                }
                if !holds {
                    append(&mut poor, step);
                }
            });
        }
    });
    poor
}

impl Dilution<'_> {
    /// Steps through a stretch in which the same satellites are usable.
    fn follow(&self, usable: &[AccessInterval], during: Interval, mut visit: impl FnMut(Interval, Dop, bool)) {
        let motions = usable.iter().map(|access| &self.satellites[access.satellite as usize]);
        let motions: Vec<(&Motion, f64)> = motions.map(|motion| (motion, Envelope::of(motion).speed_km_s)).collect();
        let (mut time_s, mut directions) = (during.start_s, Vec::with_capacity(motions.len()));
        while time_s < during.end_s {
            let (mut rates_squared, mut longest_s) = (0.0, STEP_S.1);
            directions.clear();
            for &(motion, speed_km_s) in &motions {
                let line_km = minus(motion.position_km(self.clock, time_s), self.place.position_km);
                let range_km = norm(line_km);
                directions.push(line_km.map(|part| part / range_km));
                rates_squared += (speed_km_s / (NEAREST * range_km)).powi(2);
                longest_s = longest_s.min((1.0 - NEAREST) * range_km / speed_km_s);
            }
            let dop = Dop::of(&directions, self.place.up);
            let (holds, reach) = dop.standing(self.limits);
            let shortest_s = if dop.position.is_finite() { STEP_S.0 } else { HOPELESS.1 };
            let next_s = (time_s + (reach / rates_squared.sqrt()).min(longest_s).max(shortest_s)).min(during.end_s);
            visit(Interval::new(time_s, next_s), dop, holds);
            time_s = next_s;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const UP: Vector = [0.0, 0.0, 1.0];

    #[test]
    fn one_overhead_and_three_on_the_horizon_have_the_textbook_figures() {
        let half_root = 3f64.sqrt() / 2.0;
        let dop = Dop::of(&[UP, [1.0, 0.0, 0.0], [-0.5, half_root, 0.0], [-0.5, -half_root, 0.0]], UP);
        for (found, squared) in [(dop.horizontal, 4.0 / 3.0), (dop.position, 8.0 / 3.0), (dop.geometric, 3.0f64)] {
            assert!((found - squared.sqrt()).abs() < 1e-12);
        }
        assert!(Dop::of(&[[0.6, 0.0, 0.8]; 4], UP).horizontal.is_infinite());
    }

    #[test]
    fn no_limit_is_crossed_within_the_reach() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for case in 0..30_000 {
            let mut draw =
                || (0..4 + case % 4).map(|_| [(); 3].map(|()| rng.random_range(-1.0..1.0))).collect::<Vec<Vector>>();
            let (here, push) = (draw(), draw());
            let only = |kind: usize| (case % 3 == kind).then_some(3.0);
            let limits = DopLimits { position: only(0), geometric: only(1), horizontal: only(2) };
            let (holds, reach) = Dop::of(&here, UP).standing(limits);
            let scale = 0.999 * reach / push.iter().map(|each| dot(*each, *each)).sum::<f64>().sqrt();
            let there: Vec<Vector> =
                here.iter().zip(push).map(|(&own, push)| minus(own, push.map(|part| part * scale))).collect();
            assert_eq!(Dop::of(&there, UP).standing(limits).0, holds, "{here:?}");
        }
    }
}
