//! One satellite's path over a span: propagated once on a grid, and interpolated for every site that needs more.

use wide::{f32x8, f64x4};

use super::Interval;
use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::numeric::Vector;
use crate::orbit::{Clock, Motion};

/// Positions in the stencil of one piece, and how many of them come before its start.
const STENCIL: usize = 8;
const LEAD: usize = 3;
/// The most that the satellite may turn in one step. A circular orbit is then interpolated to 1e-7 of its radius.
const STEP_RAD: f64 = 0.3;

/// Bounds that hold all along a path, in the frame that turns with the Earth.
#[derive(Debug, Clone, Copy, Default)]
pub struct Envelope {
    pub lowest_radius_km: f64,
    pub highest_radius_km: f64,
    pub speed_km_s: f64,
    pub acceleration_km_s2: f64,
    pub longest_step_s: f64,
}

impl Envelope {
    pub fn of(motion: &Motion) -> Self {
        // Covers J2 and the spread of period.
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
            // An eccentric path bends sharply at perigee, and needs shorter steps for the same error.
            longest_step_s: STEP_RAD / ((inertial_km_s / low_km + SPIN_RAD_S) * (1.0 + 1.5 * eccentricity.sqrt())),
        }
    }
}

#[derive(Default)]
pub struct Track {
    pub envelope: Envelope,
    pub steps: usize,
    pub step_s: f64,
    start_s: f64,
    end_s: f64,
    positions_km: Vec<Vector>,
    /// The same nodes in single precision, eight at a time, for screening.
    lanes_km: Vec<[f32x8; 3]>,
}

impl Track {
    pub fn fly(&mut self, motion: &Motion, clock: &Clock, span: Interval) {
        self.envelope = Envelope::of(motion);
        self.steps = (span.length_s() / self.envelope.longest_step_s).ceil().max(1.0) as usize;
        self.step_s = span.length_s() / self.steps as f64;
        (self.start_s, self.end_s) = (span.start_s, span.end_s);
        let lanes = self.steps / 8 + 1;
        self.positions_km.clear();
        self.positions_km.resize(lanes * 8 + STENCIL, [0.0; 3]);
        let flown = &mut self.positions_km[..self.steps + STENCIL - 1];
        motion.trace(clock, span.start_s - LEAD as f64 * self.step_s, self.step_s, flown);
        self.lanes_km.clear();
        self.lanes_km.extend(self.positions_km[LEAD..].as_chunks::<8>().0[..lanes].iter().map(|eight| {
            std::array::from_fn(|axis| f32x8::from_array(std::array::from_fn(|k| eight[k][axis] as f32)))
        }));
    }

    pub fn time_s(&self, node: usize) -> f64 {
        if node == self.steps { self.end_s } else { self.start_s + self.step_s * node as f64 }
    }

    pub fn position_km(&self, node: usize) -> Vector {
        self.positions_km[node + LEAD]
    }

    /// Calls `visit`, in order, for each step with an end that reaches `height_km` along `direction`.
    pub fn for_steps_reaching(&self, direction: Vector, height_km: f64, mut visit: impl FnMut(usize)) {
        let [x, y, z] = direction.map(|part| f32x8::splat(part as f32));
        let height = f32x8::splat((height_km - 1e-6 * self.envelope.highest_radius_km) as f32);
        let word = |lanes: &[[f32x8; 3]]| {
            let reaching = lanes.iter().map(|lane| (lane[0] * x + lane[1] * y + lane[2] * z).simd_gt(height));
            reaching.enumerate().fold(0u64, |bits, (k, mask)| bits | u64::from(mask.to_bitmask()) << (8 * k))
        };
        let mut words = self.lanes_km.chunks(8).map(word).peekable();
        let mut first = 0;
        while let Some(nodes) = words.next() {
            let mut steps = nodes | nodes >> 1 | words.peek().map_or(0, |next| next << 63);
            while steps != 0 {
                let step = first + steps.trailing_zeros() as usize;
                if step < self.steps {
                    visit(step);
                }
                steps &= steps - 1;
            }
            first += 64;
        }
    }

    /// The polynomial through the eight positions around a step.
    pub fn piece(&self, step: usize) -> Piece {
        let nodes = &self.positions_km[step..step + STENCIL];
        let node = |k: usize| f64x4::from_array([nodes[k][0], nodes[k][1], nodes[k][2], 0.0]);
        let sums: [f64x4; 4] = std::array::from_fn(|k| node(4 + k) + node(3 - k));
        let differences: [f64x4; 4] = std::array::from_fn(|k| node(4 + k) - node(3 - k));
        let mix = |weights: [f64; 4], of: &[f64x4; 4]| {
            (of[0] * weights[0] + of[1] * weights[1]) + (of[2] * weights[2] + of[3] * weights[3])
        };
        Piece {
            even: EVEN_WEIGHTS.map(|weights| mix(weights, &sums)),
            odd: ODD_WEIGHTS.map(|weights| mix(weights, &differences)),
            middle_s: self.start_s + self.step_s * (step as f64 + 0.5),
            per_second: 1.0 / self.step_s,
        }
    }
}

/// Lagrange's weights for nodes at ±1/2, ±3/2, ±5/2 and ±7/2: a row for each power, a column for each pair.
const fn lagrange_weights(odd: bool) -> [[f64; 4]; 4] {
    const fn squared(pair: usize) -> f64 {
        (pair as f64 + 0.5) * (pair as f64 + 0.5)
    }
    let mut weights = [[0.0; 4]; 4];
    let mut pair = 0;
    while pair < 4 {
        let (a, b, c) = (squared((pair + 1) % 4), squared((pair + 2) % 4), squared((pair + 3) % 4));
        let own = squared(pair);
        let scale = 0.5 / ((own - a) * (own - b) * (own - c) * if odd { pair as f64 + 0.5 } else { 1.0 });
        weights[0][pair] = -a * b * c * scale;
        weights[1][pair] = (a * b + b * c + a * c) * scale;
        weights[2][pair] = -(a + b + c) * scale;
        weights[3][pair] = scale;
        pair += 1;
    }
    weights
}
const EVEN_WEIGHTS: [[f64; 4]; 4] = lagrange_weights(false);
const ODD_WEIGHTS: [[f64; 4]; 4] = lagrange_weights(true);

/// The path over one step.
pub struct Piece {
    even: [f64x4; 4],
    odd: [f64x4; 4],
    middle_s: f64,
    per_second: f64,
}

impl Piece {
    #[inline]
    pub fn position_km(&self, time_s: f64) -> Vector {
        let x = (time_s - self.middle_s) * self.per_second;
        let y = x * x;
        let cubic = |c: &[f64x4; 4]| (c[0] + c[1] * y) + (c[2] + c[3] * y) * (y * y);
        three(cubic(&self.even) + cubic(&self.odd) * x)
    }

    #[inline]
    pub fn velocity_km_s(&self, time_s: f64) -> Vector {
        let x = (time_s - self.middle_s) * self.per_second;
        let (y, even, odd) = (x * x, &self.even, &self.odd);
        let from_even = even[1] * (2.0 * x) + even[2] * (4.0 * x * y) + even[3] * (6.0 * x * y * y);
        let from_odd = (odd[0] + odd[1] * (3.0 * y)) + (odd[2] * (5.0 * y * y) + odd[3] * (7.0 * y * y * y));
        three((from_even + from_odd) * self.per_second)
    }
}

fn three(lanes: f64x4) -> Vector {
    let [x, y, z, _] = lanes.to_array();
    [x, y, z]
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
            let motion = Motion::Kepler(Kepler::new(Orbit::elliptical(perigee, apogee, 2.9, None), 1.0, -0.01));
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
