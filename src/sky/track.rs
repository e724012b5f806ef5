//! One satellite's path over a span of time. It is propagated once at equally spaced nodes, and
//! interpolated between them for every site that needs more.

use itertools::izip;

use super::intervals::Interval;
use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::numeric::{Lanes, Vector, with_widest_instructions};
use crate::orbit::{Clock, Motion};

/// The number of nodes that the interpolating polynomial of one step goes through.
pub const STENCIL: usize = 8;
/// How many of those nodes come before the step's start.
const LEAD: usize = 3;
/// Nodes are screened this many at a time, with one bit for each.
const BLOCK: usize = 32;
/// The greatest angle through which the satellite may move in one step. A circular orbit is then
/// interpolated to 1e-7 of its radius.
const STEP_RAD: f64 = 0.3;

/// Bounds that hold all along a path, in the frame that turns with the Earth.
#[derive(Debug, Clone, Copy, Default)]
pub struct Envelope {
    pub lowest_radius_km: f64,
    pub highest_radius_km: f64,
    pub speed_km_s: f64,
    pub acceleration_km_s2: f64,
    /// A bound on the part of the acceleration that is not central gravity: the Coriolis and
    /// centrifugal terms, and an allowance for perturbations.
    pub besides_gravity_km_s2: f64,
    /// The longest step between nodes that keeps the interpolation accurate.
    pub longest_step_s: f64,
}

impl Envelope {
    /// The bounds for a satellite, from its least and greatest radii r₁ and r₂.
    ///
    /// By the vis-viva equation, its inertial speed is at most v = √(2μ r₂ / (r₁ (r₁ + r₂))). The
    /// Earth's spin ω adds up to ω r₂ to that. The acceleration is bounded by gravity's μ/r₁², plus
    /// the Coriolis and centrifugal terms 2ωv + ω² r₂.
    pub fn of(motion: &Motion) -> Self {
        // This factor covers J2 and the spread of period.
        const SPARE: f64 = 1.02;
        let (low_km, high_km) = motion.radius_range_km();
        let inertial_km_s = (2.0 * MU_KM3_S2 * high_km / (low_km * (low_km + high_km))).sqrt();
        let eccentricity = (high_km - low_km) / (high_km + low_km);
        let turning_km_s2 = SPIN_RAD_S * (2.0 * inertial_km_s + SPIN_RAD_S * high_km);
        Self {
            lowest_radius_km: low_km,
            highest_radius_km: high_km,
            speed_km_s: SPARE * (inertial_km_s + SPIN_RAD_S * high_km),
            acceleration_km_s2: SPARE * (MU_KM3_S2 / (low_km * low_km) + turning_km_s2),
            besides_gravity_km_s2: SPARE * turning_km_s2
                + (SPARE - 1.0) * MU_KM3_S2 / (low_km * low_km),
            // An eccentric path bends sharply at perigee, and needs shorter steps for the same
            // error.
            longest_step_s: STEP_RAD
                / ((inertial_km_s / low_km + SPIN_RAD_S) * (1.0 + 1.5 * eccentricity.sqrt())),
        }
    }
}

/// A satellite's Earth-fixed positions at the nodes 0 to `steps`, which span a stretch of time.
/// Step k runs from node k to node k + 1.
#[derive(Default)]
pub struct Track {
    pub envelope: Envelope,
    pub steps: usize,
    pub step_s: f64,
    start_s: f64,
    end_s: f64,
    /// The positions at the nodes, with those before and after the span that interpolation needs.
    traced_km: Vec<Vector>,
    /// A copy of the nodes in single precision, axis by axis, for screening many at once.
    blocks_km: Vec<[[f32; BLOCK]; 3]>,
}

impl Track {
    /// The track of each satellite over a span, or over as much of it as the satellite is in orbit.
    /// One that has come down before the span gets an empty track.
    pub fn of_each(satellites: &[Motion], clock: &Clock, span: Interval) -> Vec<Self> {
        let flown = |motion: &Motion| {
            let mut track = Self::default();
            let aloft = Interval::new(span.start_s, span.end_s.min(motion.end_s()));
            if aloft.length_s() > 0.0 {
                track.fly(motion, clock, aloft);
            }
            track
        };
        satellites.iter().map(flown).collect()
    }

    /// Replaces the track with that of a satellite over a span, reusing its memory.
    pub fn fly(&mut self, motion: &Motion, clock: &Clock, span: Interval) {
        self.envelope = Envelope::of(motion);
        self.steps = motion.steps(span.start_s, span.length_s(), self.envelope.longest_step_s);
        self.step_s = span.length_s() / self.steps as f64;
        (self.start_s, self.end_s) = (span.start_s, span.end_s);
        // There is one position more than is traced, because the last node is loaded with a fourth
        // number as padding.
        self.traced_km.resize(self.steps + STENCIL, [0.0; 3]);
        motion.trace(
            clock,
            span.start_s - LEAD as f64 * self.step_s,
            self.step_s,
            &mut self.traced_km[..self.steps + STENCIL - 1],
        );
        self.blocks_km.resize(self.steps / BLOCK + 1, [[0.0; BLOCK]; 3]);
        with_widest_instructions(
            #[inline(always)]
            || {
                for ([xs, ys, zs], nodes) in
                    self.blocks_km.iter_mut().zip(self.traced_km[LEAD..].chunks(BLOCK))
                {
                    for (node, x, y, z) in izip!(nodes, xs, ys, zs) {
                        [*x, *y, *z] = [node[0] as f32, node[1] as f32, node[2] as f32];
                    }
                }
            },
        );
    }

    #[inline(always)]
    pub fn time_s(&self, node: usize) -> f64 {
        if node == self.steps { self.end_s } else { self.start_s + self.step_s * node as f64 }
    }

    /// The step that holds an instant.
    pub fn step_at(&self, time_s: f64) -> usize {
        (((time_s - self.start_s) / self.step_s) as usize).min(self.steps - 1)
    }

    #[inline(always)]
    pub fn position_km(&self, node: usize) -> Vector {
        self.traced_km[node + LEAD]
    }

    /// Replaces `found` with the steps that may pass through a band of heights along `direction`.
    /// Such a step has an end above the band's lower height, and an end below its upper height.
    #[inline(always)]
    pub fn steps_between(
        &self,
        direction: Vector,
        [lower_km, upper_km]: [f64; 2],
        found: &mut Vec<usize>,
    ) {
        let x = direction[0] as f32;
        let y = direction[1] as f32;
        let z = direction[2] as f32;
        let rounding_km = 1e-6 * self.envelope.highest_radius_km;
        let lower = (lower_km - rounding_km) as f32;
        let upper = (upper_km + rounding_km) as f32;
        // Bit k of `steps` stands for the step that ends at node k. So a node's own bit marks the
        // step before it, and the next bit marks the step after it.
        let mut was_above = 0;
        let mut was_below = 0;
        found.clear();
        for (index, [xs, ys, zs]) in self.blocks_km.iter().enumerate() {
            let mut above = 0u32;
            let mut below = 0u32;
            for k in 0..BLOCK {
                let height = xs[k] * x + ys[k] * y + zs[k] * z;
                above |= u32::from(height > lower) << k;
                below |= u32::from(height < upper) << k;
            }
            let mut steps = (above | above << 1 | was_above) & (below | below << 1 | was_below);
            (was_above, was_below) = (above >> (BLOCK - 1), below >> (BLOCK - 1));
            while steps != 0 {
                let step = (index * BLOCK + steps.trailing_zeros() as usize).wrapping_sub(1);
                if step < self.steps {
                    found.push(step);
                }
                steps &= steps - 1;
            }
        }
    }

    /// The Lagrange polynomial through the eight positions around a step.
    #[inline(always)]
    pub fn piece(&self, step: usize) -> Piece {
        let parts = self.traced_km[step..=step + STENCIL].as_flattened();
        let mut nodes = [Lanes::default(); STENCIL];
        for (k, node) in nodes.iter_mut().enumerate() {
            *node = Lanes::of_first(&parts[3 * k..]);
        }
        let sums =
            [nodes[4] + nodes[3], nodes[5] + nodes[2], nodes[6] + nodes[1], nodes[7] + nodes[0]];
        let differences =
            [nodes[4] - nodes[3], nodes[5] - nodes[2], nodes[6] - nodes[1], nodes[7] - nodes[0]];
        Piece {
            even: mixed(&EVEN_WEIGHTS, &sums),
            odd: mixed(&ODD_WEIGHTS, &differences),
            middle_s: self.start_s + self.step_s * (step as f64 + 0.5),
            step_s: self.step_s,
            per_second: 1.0 / self.step_s,
        }
    }
}

/// Multiplies four vectors by a 4 × 4 matrix of weights.
#[inline(always)]
fn mixed(weights: &[[f64; 4]; 4], of: &[Lanes; 4]) -> [Lanes; 4] {
    let mut mixed = [Lanes::default(); 4];
    for (sum, row) in mixed.iter_mut().zip(weights) {
        *sum = (of[0] * row[0] + of[1] * row[1]) + (of[2] * row[2] + of[3] * row[3]);
    }
    mixed
}

#[derive(Clone, Copy)]
enum Parity {
    Even,
    Odd,
}

/// The weights that give the coefficients of the Lagrange polynomial through nodes at ±1/2, ±3/2,
/// ±5/2 and ±7/2. There is a row for each even power, or each odd one, and a column for each pair
/// of nodes.
///
/// The polynomial's even part is a cubic in x² through the pairs' half sums. Its odd part is x
/// times a cubic in x², through their half differences over x.
const fn lagrange_weights(parity: Parity) -> [[f64; 4]; 4] {
    const fn squared(pair: usize) -> f64 {
        (pair as f64 + 0.5) * (pair as f64 + 0.5)
    }
    let mut weights = [[0.0; 4]; 4];
    let mut pair = 0;
    while pair < 4 {
        let a = squared((pair + 1) % 4);
        let b = squared((pair + 2) % 4);
        let c = squared((pair + 3) % 4);
        let node_squared = squared(pair);
        let scale = 0.5
            / ((node_squared - a)
                * (node_squared - b)
                * (node_squared - c)
                * if let Parity::Odd = parity { pair as f64 + 0.5 } else { 1.0 });
        weights[0][pair] = -a * b * c * scale;
        weights[1][pair] = (a * b + b * c + a * c) * scale;
        weights[2][pair] = -(a + b + c) * scale;
        weights[3][pair] = scale;
        pair += 1;
    }
    weights
}
const EVEN_WEIGHTS: [[f64; 4]; 4] = lagrange_weights(Parity::Even);
const ODD_WEIGHTS: [[f64; 4]; 4] = lagrange_weights(Parity::Odd);

/// The path over one step, as a polynomial of degree seven in x, the time from the step's middle in
/// steps. It keeps the coefficients of the even powers and of the odd powers apart.
pub struct Piece {
    even: [Lanes; 4],
    odd: [Lanes; 4],
    middle_s: f64,
    step_s: f64,
    per_second: f64,
}

impl Piece {
    /// The time of the step's middle, the step's length, and the coefficients of 1, x and x².
    #[inline(always)]
    pub fn parabola(&self) -> (f64, f64, [Vector; 3]) {
        (
            self.middle_s,
            self.step_s,
            [self.even[0].vector(), self.odd[0].vector(), self.even[1].vector()],
        )
    }

    #[inline(always)]
    pub fn position_km(&self, time_s: f64) -> Vector {
        let x = (time_s - self.middle_s) * self.per_second;
        let y = x * x;
        (cubic(&self.even, y) + cubic(&self.odd, y) * x).vector()
    }

    #[inline(always)]
    pub fn velocity_km_s(&self, time_s: f64) -> Vector {
        let x = (time_s - self.middle_s) * self.per_second;
        let y = x * x;
        let even = &self.even;
        let odd = &self.odd;
        let from_even = even[1] * (2.0 * x) + even[2] * (4.0 * x * y) + even[3] * (6.0 * x * y * y);
        let from_odd =
            (odd[0] + odd[1] * (3.0 * y)) + (odd[2] * (5.0 * y * y) + odd[3] * (7.0 * y * y * y));
        ((from_even + from_odd) * self.per_second).vector()
    }
}

#[inline(always)]
fn cubic(terms: &[Lanes; 4], x: f64) -> Lanes {
    (terms[0] + terms[1] * x) + (terms[2] + terms[3] * x) * (x * x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{minus, norm};
    use crate::orbit::{Kepler, Orbit};

    #[test]
    fn interpolation_stays_within_a_ten_millionth_of_the_radius() {
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        for (perigee, apogee) in [
            (6700.0, 6700.0),
            (6700.0, 7000.0),
            (6800.0, 12_000.0),
            (7000.0, 46_000.0),
            (6600.0, 300_000.0),
            (42_164.0, 42_164.0),
        ] {
            let motion = Motion::Kepler(Kepler::new(
                Orbit::elliptical(perigee, apogee, 2.9, None),
                1.0,
                -0.01,
            ));
            let mut track = Track::default();
            track.fly(&motion, &clock, Interval::new(0.0, 90_000.0));
            for step in 0..track.steps {
                let time_s = track.time_s(step) + 0.45 * track.step_s;
                let exact = motion.position_km(&clock, time_s);
                let error_km = norm(minus(track.piece(step).position_km(time_s), exact));
                assert!(error_km < 1e-7 * norm(exact), "{perigee} by {apogee}: {error_km} km");
            }
        }
    }
}
