//! Numerical tools: vectors, quadrature, root finding and trigonometry. They are shaped for the
//! millions of small calls that estimation makes.

mod lanes;
mod minimum;
mod quadrature;
mod roots;
pub mod trig;

use std::f64::consts::TAU;

pub use lanes::{Lanes, with_widest_instructions};
pub use minimum::minimum_over_turn;
pub use quadrature::{RulePoints, integrate, point_by_point, smooth_step};
pub use roots::{bracketed_root, find_roots, find_roots_among};

/// The fractional part of the golden ratio. Its multiples, modulo 1, spread evenly over a turn.
pub const GOLDEN_STEP: f64 = 0.618;
/// The fractional parts of the golden ratio, √2 and √3. Their multiples, modulo 1, spread evenly
/// over a cube, and over each of its faces and edges.
const EVEN_STEPS: [f64; 3] = [0.618_033_988_749_895, 0.414_213_562_373_095, 0.732_050_807_568_877];
/// A share of an interval that is not a round fraction. Sampling there avoids the special cases
/// that symmetric problems have at halves and quarters.
pub const OFF_CENTRE: f64 = 0.382;

pub type Vector = [f64; 3];

#[inline(always)]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The point with this index in a low-discrepancy (Kronecker) sequence, which fills the unit cube
/// evenly.
pub fn even_point(index: usize) -> [f64; 3] {
    EVEN_STEPS.map(|step| (OFF_CENTRE + step * index as f64).fract())
}

/// Wraps an angle into the range from −π to π.
#[inline(always)]
pub fn signed_angle(angle_rad: f64) -> f64 {
    angle_rad - TAU * trig::nearest_whole(angle_rad / TAU)
}

/// The value below which `share` of the sorted values lie, interpolating linearly between
/// neighbours. There must be at least one value.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let below = sorted[position.floor() as usize];
    let above = sorted[position.ceil() as usize];
    below + (above - below) * position.fract()
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// A range of evenly spaced values. They can be counted before they are made, so that a huge range
/// can be refused.
pub struct Steps {
    from: f64,
    to: f64,
    step: f64,
}

impl Steps {
    /// The values from `from` up to `to`, `step` apart. Returns `None` if `step` is not positive,
    /// or `to` is below `from`.
    pub fn new(from: f64, to: f64, step: f64) -> Option<Self> {
        (step > 0.0 && to >= from).then_some(Self { from, to, step })
    }

    /// The number of values. It is a float because it may be too large for an integer.
    pub fn count(&self) -> f64 {
        ((self.to - self.from) / self.step + 1e-9).floor() + 1.0
    }

    /// The values, rounded to nine decimals so that 0.1 + 0.2 is named and reported as 0.3.
    pub fn values(&self) -> Vec<f64> {
        (0..self.count() as usize)
            .map(|k| (((self.from + self.step * k as f64) * 1e9).round() / 1e9).min(self.to))
            .collect()
    }
}
