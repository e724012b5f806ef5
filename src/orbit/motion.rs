//! Propagates one satellite: its position over time, in the frame that turns with the Earth.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::element_set::ElementSet;
use super::shape::{Orbit, Rates};
use crate::earth::{SPIN_RAD_S, sidereal_angle_rad};
use crate::numeric::{Vector, signed_angle, trig, with_widest_instructions};

/// Kepler's equation is solved for this many instants at a time, in vector instructions.
const LANES: usize = 8;

/// The instant that times are counted from, with the Earth's rotation angle at that instant.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    pub start: NaiveDateTime,
    start_sidereal_rad: f64,
}

impl Clock {
    pub fn new(start: NaiveDateTime) -> Self {
        Self { start, start_sidereal_rad: sidereal_angle_rad(start) }
    }

    /// The Greenwich sidereal angle, `time_s` after the start.
    pub fn sidereal_rad(&self, time_s: f64) -> f64 {
        self.start_sidereal_rad + SPIN_RAD_S * time_s
    }
}

/// A satellite on a Kepler orbit with secular J2. Its angles are those at the clock's start.
#[derive(Debug, Clone, Copy)]
pub struct Kepler {
    pub orbit: Orbit,
    /// The satellite's own rates. They can differ from the orbit's, as when it does not keep
    /// station.
    pub rates: Rates,
    /// The right ascension of the ascending node.
    pub node_rad: f64,
    /// The argument of perigee.
    pub perigee_rad: f64,
    /// The mean anomaly.
    pub phase_rad: f64,
}

/// How a satellite is propagated: as a designed orbit, or from a real satellite's element set.
#[derive(Debug, Clone)]
pub enum Motion {
    Kepler(Kepler),
    Sgp4(Arc<ElementSet>),
}

/// A satellite on a circular orbit, with its angles at one instant.
#[derive(Debug, Clone, Copy)]
pub struct Circle {
    pub radius_km: f64,
    /// The sine of the inclination.
    pub sin_tilt: f64,
    /// The cosine of the inclination.
    pub cos_tilt: f64,
    /// The longitude of the ascending node.
    pub node_lon_rad: f64,
    /// The argument of latitude: the satellite's angle from the ascending node.
    pub phase_rad: f64,
    pub phase_rad_s: f64,
    /// How many turns the Earth makes under the node in one revolution of the satellite.
    pub ground_turns: f64,
}

impl Kepler {
    pub fn new(orbit: Orbit, node_rad: f64, phase_rad: f64) -> Self {
        let perigee_rad = orbit.perigee_argument_rad.unwrap_or(0.0);
        Self { orbit, rates: orbit.rates(), node_rad, perigee_rad, phase_rad }
    }

    /// The satellite in a geostationary orbit's slot, or `None` if the orbit has no slot.
    pub fn in_slot(orbit: Orbit, clock: &Clock) -> Option<Self> {
        Some(Self::new(
            orbit,
            0.0,
            orbit.placement.longitude_deg()?.to_radians() + clock.sidereal_rad(0.0),
        ))
    }

    /// The same satellite with its angles taken `seconds` later.
    pub fn advanced(&self, seconds: f64) -> Self {
        Self {
            node_rad: signed_angle(self.node_rad + self.rates.node_rad_s * seconds),
            perigee_rad: signed_angle(self.perigee_rad + self.rates.perigee_rad_s * seconds),
            phase_rad: signed_angle(self.phase_rad + self.rates.phase_rad_s * seconds),
            ..*self
        }
    }

    /// Fills in the Earth-fixed positions at `first_s` and every `step_s` after it. `sidereal_rad`
    /// is the Greenwich sidereal angle at `first_s`.
    ///
    /// In the orbit's plane, the position is (a (cos E − e), a √(1 − e²) sin E). It is then rotated
    /// by the argument of perigee, the inclination and the node's longitude (Vallado, Fundamentals
    /// of Astrodynamics and Applications).
    pub(super) fn trace(
        &self,
        sidereal_rad: f64,
        first_s: f64,
        step_s: f64,
        positions_km: &mut [Vector],
    ) {
        let now = self.advanced(first_s);
        let (sin_tilt, cos_tilt) = self.orbit.inclination_rad.sin_cos();
        if self.orbit.is_circular() {
            let radius_km = self.orbit.semi_major_km;
            let phase_step_rad = self.rates.phase_rad_s * step_s;
            let node_step_rad = -self.rates.ground_rad_s() * step_s;
            return with_widest_instructions(
                #[inline(always)]
                || {
                    for (k, position) in positions_km.iter_mut().enumerate() {
                        let steps = f64::from(k as i32);
                        let (sin, cos) = trig::sin_cos(now.phase_rad + phase_step_rad * steps);
                        let (sin_node, cos_node) =
                            trig::sin_cos(now.node_rad - sidereal_rad + node_step_rad * steps);
                        let along_km = radius_km * cos;
                        let across_km = radius_km * sin * cos_tilt;
                        *position = [
                            along_km * cos_node - across_km * sin_node,
                            along_km * sin_node + across_km * cos_node,
                            radius_km * sin * sin_tilt,
                        ];
                    }
                },
            );
        }
        let mut node = Rotor::new(now.node_rad - sidereal_rad, -self.rates.ground_rad_s() * step_s);
        let mut place = |along_km: f64, across_km: f64| {
            let [x, y] = node.turn(along_km, across_km * cos_tilt);
            [x, y, across_km * sin_tilt]
        };
        let a = self.orbit.semi_major_km;
        let e = self.orbit.eccentricity;
        let mut perigee = Rotor::new(now.perigee_rad, self.rates.perigee_rad_s * step_s);
        for (chunk, positions_km) in positions_km.chunks_mut(LANES).enumerate() {
            let means_rad = std::array::from_fn(|lane| {
                let steps = (chunk * LANES + lane) as f64;
                signed_angle(now.phase_rad + self.rates.phase_rad_s * step_s * steps)
            });
            let anomalies_rad = eccentric_anomalies_rad(means_rad, e);
            for (position, anomaly_rad) in positions_km.iter_mut().zip(anomalies_rad) {
                let (sin, cos) = anomaly_rad.sin_cos();
                let [along, across] = perigee.turn(a * (cos - e), a * (1.0 - e * e).sqrt() * sin);
                *position = place(along, across);
            }
        }
    }
}

impl Motion {
    /// Fills in the Earth-fixed positions at `first_s` and every `step_s` after it.
    pub fn trace(&self, clock: &Clock, first_s: f64, step_s: f64, positions_km: &mut [Vector]) {
        match self {
            Self::Kepler(kepler) => {
                kepler.trace(clock.sidereal_rad(first_s), first_s, step_s, positions_km)
            }
            Self::Sgp4(set) => {
                set.trace_inertial(first_s, step_s, positions_km);
                let mut earth = Rotor::new(-clock.sidereal_rad(first_s), -SPIN_RAD_S * step_s);
                for position in positions_km {
                    [position[0], position[1]] = earth.turn(position[0], position[1]);
                }
            }
        }
    }

    /// The satellite's circle and its angles at `time_s`, or `None` unless it is on an exactly
    /// circular Kepler orbit.
    pub fn circle(&self, clock: &Clock, time_s: f64) -> Option<Circle> {
        let Self::Kepler(kepler) = self else { return None };
        let Kepler { orbit, rates, node_rad, phase_rad, .. } = kepler.advanced(time_s);
        let (sin_tilt, cos_tilt) = orbit.inclination_rad.sin_cos();
        orbit.is_circular().then(|| Circle {
            radius_km: orbit.semi_major_km,
            sin_tilt,
            cos_tilt,
            node_lon_rad: signed_angle(node_rad - clock.sidereal_rad(time_s)),
            phase_rad,
            phase_rad_s: rates.phase_rad_s,
            ground_turns: rates.ground_rad_s() / rates.phase_rad_s,
        })
    }

    /// The number of equal steps, each of at most `longest_s`, in which to trace a span. For an
    /// element set the steps are made to divide a revolution, so that most revolutions can be
    /// interpolated.
    pub fn steps(&self, start_s: f64, length_s: f64, longest_s: f64) -> usize {
        let period_s = if let Self::Sgp4(set) = self {
            set.period_if_repeated_s(start_s, length_s)
        } else {
            None
        };
        let dividing_period =
            period_s.map(|period_s| (length_s / period_s * (period_s / longest_s).ceil()).round());
        (length_s / longest_s).ceil().max(dividing_period.unwrap_or(1.0)) as usize
    }

    pub fn position_km(&self, clock: &Clock, time_s: f64) -> Vector {
        let mut position = [[0.0; 3]];
        self.trace(clock, time_s, 0.0, &mut position);
        position[0]
    }

    /// A lower and an upper bound on the satellite's distance from the Earth's centre.
    pub fn radius_range_km(&self) -> (f64, f64) {
        match self {
            Self::Kepler(kepler) => {
                (kepler.orbit.perigee_radius_km(), kepler.orbit.apogee_radius_km())
            }
            Self::Sgp4(set) => set.radius_range_km,
        }
    }

    /// The time at which the satellite comes down. It is infinite if it does not.
    pub fn end_s(&self) -> f64 {
        match self {
            Self::Kepler(_) => f64::INFINITY,
            Self::Sgp4(set) => set.decay_s.unwrap_or(f64::INFINITY),
        }
    }
}

/// A rotation whose angle grows by equal steps. The angle is kept as its sine and cosine, and
/// advanced by the angle-sum formulas, so a step costs no trigonometry.
#[derive(Clone, Copy)]
pub(super) struct Rotor {
    now: (f64, f64),
    step: (f64, f64),
}

impl Rotor {
    pub fn new(angle_rad: f64, step_rad: f64) -> Self {
        Self { now: angle_rad.sin_cos(), step: step_rad.sin_cos() }
    }

    /// Rotates a vector by the present angle, and then advances the angle by one step.
    pub fn turn(&mut self, x: f64, y: f64) -> [f64; 2] {
        let ((sin, cos), (step_sin, step_cos)) = (self.now, self.step);
        self.now = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
        [x * cos - y * sin, x * sin + y * cos]
    }
}

/// Solves Kepler's equation, M = E − e sin E, for several mean anomalies from −π to π at once, by
/// Newton's method.
fn eccentric_anomalies_rad(means_rad: [f64; LANES], eccentricity: f64) -> [f64; LANES] {
    const MOST_ROUNDS: usize = 60;
    // Newton's method converges quadratically, so the error is about the square of the last step.
    const LAST_STEP_RAD: f64 = 1e-8;
    with_widest_instructions(
        #[inline(always)]
        || {
            // This start is at or above the root, and E − e sin E is convex from 0 to π. So
            // Newton's method converges without overshoot at any eccentricity.
            let mut anomalies = means_rad.map(|mean_rad| (mean_rad.abs() + eccentricity).min(PI));
            for _ in 0..MOST_ROUNDS {
                let mut is_settled = true;
                for (anomaly, mean_rad) in anomalies.iter_mut().zip(means_rad) {
                    let cos = trig::sin_of_acute(FRAC_PI_2 - *anomaly);
                    let sin = trig::sin_of_acute(FRAC_PI_2 - (FRAC_PI_2 - *anomaly).abs());
                    let step = (*anomaly - eccentricity * sin - mean_rad.abs())
                        / (1.0 - eccentricity * cos);
                    *anomaly -= step;
                    is_settled &= step.abs() < LAST_STEP_RAD;
                }
                if is_settled {
                    break;
                }
            }
            std::array::from_fn(|lane| anomalies[lane].copysign(means_rad[lane]))
        },
    )
}

/// Solves Kepler's equation for one mean anomaly of any size. The result is from −π to π.
pub(super) fn eccentric_anomaly_rad(mean_rad: f64, eccentricity: f64) -> f64 {
    eccentric_anomalies_rad([signed_angle(mean_rad); LANES], eccentricity)[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keplers_equation_holds_at_any_eccentricity() {
        for eccentricity in [0.0, 0.3, 0.74, 0.99] {
            let means = [-PI, -3.1, -0.001, 0.0, 1e-9, 0.2, 2.0, PI];
            for (mean, anomaly) in
                means.into_iter().zip(eccentric_anomalies_rad(means, eccentricity))
            {
                assert!((anomaly - eccentricity * anomaly.sin() - mean).abs() < 1e-13);
            }
        }
    }
}
