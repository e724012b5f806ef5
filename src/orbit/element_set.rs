//! A real satellite, propagated from its element set over a stated window.
//!
//! The propagator is SGP4 (Vallado, Crawford, Hujsak and Kelso, "Revisiting Spacetrack Report #3",
//! AIAA 2006-6753).

use std::f64::consts::TAU;

use chrono::NaiveDateTime;
use sgp4::{Constants, Elements, MinutesSinceEpoch, Prediction, ResonanceState};

use super::revolutions;
use crate::earth::{EQUATORIAL_RADIUS_KM, MU_KM3_S2};
use crate::numeric::{Vector, dot, minus, norm};
use crate::time::{DAY_S, HOUR_S, seconds_between};

/// A satellite whose perigee is lower than this is taken to have come down.
const LOWEST_PERIGEE_KM: f64 = 70.0;
/// The time between the samples that find a satellite's range of radius and its decay.
const SURVEY_STEP_S: f64 = 6.0 * HOUR_S;
/// The time between those samples far above the air, where only the Sun and the Moon move the
/// apsides.
const HIGH_SURVEY_STEP_S: f64 = DAY_S;

/// The number of samples between the set's epoch and the start of the window.
const LEAD_IN_SAMPLES: u32 = 32;
/// The fewest and the most steps between samples within the window.
const SURVEY_STEPS: (f64, f64) = (4.0, 2000.0);
/// The osculating apsides change by less than this share between two samples.
const APSIS_SWING: f64 = 0.005;
/// An apogee beyond this is outside the Earth's sphere of influence, and means that SGP4 has
/// diverged.
const HIGHEST_APOGEE_KM: f64 = 2e6;
/// With fewer revolutions than this, there is nothing to gain from interpolating between them.
const FEWEST_REVOLUTIONS: f64 = 6.0;
/// Revolutions are interpolated only if the steps slip against them by less than this, from the
/// first revolution to the last.
const MOST_SLIP_REVOLUTIONS: f64 = 0.1;
/// The longest time that one interpolating polynomial covers. It can follow the Moon's pull for
/// about this long.
const LONGEST_STRETCH_S: f64 = 21.0 * DAY_S;

/// The checksum that ends a line of a two-line element set: the sum of the line's digits, with 1
/// for each minus sign, modulo 10. `line` must not include the checksum itself.
pub fn line_checksum(line: &str) -> u32 {
    line.chars().map(|c| c.to_digit(10).unwrap_or(u32::from(c == '-'))).sum::<u32>() % 10
}

/// An element set that is ready to be propagated. Its times count from the window's start.
#[derive(Debug)]
pub struct ElementSet {
    constants: Constants,
    /// The epoch, counted from the window's start.
    epoch_s: f64,
    /// The time at which the satellite comes down, if it does by the window's end. It is zero if
    /// the satellite came down before the window.
    pub decay_s: Option<f64>,
    /// A lower and an upper bound on its distance from the Earth's centre, within the window.
    pub radius_range_km: (f64, f64),
}

impl ElementSet {
    /// Prepares a set for `duration_s` from `start`, or says why SGP4 cannot fly it.
    pub fn new(elements: &Elements, start: NaiveDateTime, duration_s: f64) -> Result<Self, String> {
        // This mode uses WGS-72, which the sets are fitted with.
        let constants = Constants::from_elements_afspc_compatibility_mode(elements)
            .map_err(|error| error.to_string())?;
        let epoch_s = seconds_between(start, elements.datetime);
        let mut set =
            Self { constants, epoch_s, decay_s: None, radius_range_km: (f64::INFINITY, 0.0) };
        set.survey(duration_s);
        Ok(set)
    }

    /// Finds the range of the radius, and the decay if there is one. The survey starts at the
    /// epoch, because SGP4 gives sound-looking positions again some time after a decay.
    fn survey(&mut self, duration_s: f64) {
        let lead_in = (0..LEAD_IN_SAMPLES)
            .map(|k| self.epoch_s.min(0.0) * (1.0 - f64::from(k) / f64::from(LEAD_IN_SAMPLES)));
        let is_high = self
            .apsides_km(0.0)
            .is_some_and(|(perigee_km, _)| perigee_km > 2.0 * EQUATORIAL_RADIUS_KM);
        let steps = (duration_s / if is_high { HIGH_SURVEY_STEP_S } else { SURVEY_STEP_S })
            .ceil()
            .clamp(SURVEY_STEPS.0, SURVEY_STEPS.1);
        let window = (0..=steps as u32).map(|k| duration_s * f64::from(k) / steps);
        let mut lowest_km = f64::INFINITY;
        let mut highest_km = 0.0f64;
        let mut last_up_s = 0.0;
        for time_s in lead_in.chain(window) {
            let Some((perigee_km, apogee_km)) = self.apsides_km(time_s) else {
                let decay_s =
                    if time_s > 0.0 { self.last_up_between(last_up_s, time_s) } else { 0.0 };
                self.decay_s = Some(decay_s);
                lowest_km = EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM;
                break;
            };
            if time_s >= 0.0 {
                lowest_km = lowest_km.min(perigee_km);
                highest_km = highest_km.max(apogee_km);
                last_up_s = time_s;
            }
        }

        self.radius_range_km =
            (lowest_km * (1.0 - APSIS_SWING), highest_km.max(lowest_km) * (1.0 + APSIS_SWING));
    }

    /// The last time at which the satellite is in orbit, to within a second, by bisection between a
    /// time when it is and a time when it is not.
    fn last_up_between(&self, mut up_s: f64, mut down_s: f64) -> f64 {
        while down_s - up_s > 1.0 {
            let middle_s = (up_s + down_s) / 2.0;
            if self.apsides_km(middle_s).is_some() {
                up_s = middle_s;
            } else {
                down_s = middle_s;
            }
        }
        up_s
    }

    /// The osculating perigee and apogee radii, or `None` if the satellite has come down or SGP4
    /// has failed.
    ///
    /// The semi-major axis comes from the vis-viva equation, 1/a = 2/r − v²/μ, and the eccentricity
    /// from the angular momentum h, as e² = 1 − h²/(μa).
    fn apsides_km(&self, time_s: f64) -> Option<(f64, f64)> {
        let Prediction { position, velocity } =
            self.constants.propagate_afspc_compatibility_mode(self.minutes(time_s)).ok()?;
        let radius_km = norm(position);
        let speed_squared = dot(velocity, velocity);
        let semi_major_km = 1.0 / (2.0 / radius_km - speed_squared / MU_KM3_S2);
        let momentum_squared =
            radius_km * radius_km * speed_squared - dot(position, velocity).powi(2);
        let eccentricity = (1.0 - momentum_squared / (MU_KM3_S2 * semi_major_km)).max(0.0).sqrt();
        let perigee_km = semi_major_km * (1.0 - eccentricity);
        let apogee_km = semi_major_km * (1.0 + eccentricity);
        let is_in_orbit = perigee_km > EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM
            && (0.0..HIGHEST_APOGEE_KM).contains(&apogee_km);
        is_in_orbit.then_some((perigee_km, apogee_km))
    }

    fn minutes(&self, time_s: f64) -> MinutesSinceEpoch {
        MinutesSinceEpoch((time_s - self.epoch_s) / 60.0)
    }

    /// The time, close to one period, after which the satellite is nearest to where it was in the
    /// middle of a span. It is Kepler's period, corrected twice for the miss along the track.
    ///
    /// Returns `None` if revolutions should not be interpolated: the satellite decays, the span has
    /// too few of them, or no such time is found.
    pub fn period_if_repeated_s(&self, start_s: f64, length_s: f64) -> Option<f64> {
        let kepler_s = |radius_km: f64| TAU * (radius_km.powi(3) / MU_KM3_S2).sqrt();
        let (low_km, high_km) = self.radius_range_km;
        let rough_s = kepler_s(low_km.midpoint(high_km));
        if self.decay_s.is_some() || length_s < FEWEST_REVOLUTIONS * rough_s {
            return None;
        }
        let middle_s = start_s + length_s / 2.0;
        let mut resonance = self.constants.initial_state();
        let from = self.predict(middle_s, &mut resonance)?;
        let closer = |period_s: f64, mut resonance| {
            let Prediction { position, velocity } =
                self.predict(middle_s + period_s, &mut resonance)?;
            Some(period_s - dot(minus(position, from.position), velocity) / dot(velocity, velocity))
        };
        closer(closer(rough_s, resonance)?, resonance)
            .filter(|period_s| (period_s / rough_s - 1.0).abs() < 0.5)
    }

    /// Fills in the positions in the TEME frame, at `first_s` and every `step_s` after it.
    ///
    /// Where the steps divide a revolution, most revolutions are interpolated. That is good to 25 m
    /// as a rule, and to 140 m for a sinking satellite or one near an inclination of 11.45°, where
    /// SGP4 changes its deep-space terms.
    pub fn trace_inertial(&self, first_s: f64, step_s: f64, positions_km: &mut [Vector]) {
        let length_s = step_s * positions_km.len() as f64;
        let mut resonance = self.constants.initial_state();
        let steps_per_revolution =
            self.period_if_repeated_s(first_s, length_s).and_then(|period_s| {
                let steps = (period_s / step_s).round();
                let slip = (steps * step_s / period_s - 1.0).abs() * length_s / period_s;
                (slip < MOST_SLIP_REVOLUTIONS).then_some(steps as usize)
            });
        let Some(steps_per_revolution) = steps_per_revolution else {
            return self.propagate(first_s, step_s, resonance, positions_km);
        };
        let stretches = (length_s / LONGEST_STRETCH_S).ceil() as usize;
        let stretch_steps =
            positions_km.len().div_ceil(stretches).next_multiple_of(steps_per_revolution);
        for (index, stretch_km) in positions_km.chunks_mut(stretch_steps).enumerate() {
            let time_s = |step: usize| first_s + step_s * (index * stretch_steps + step) as f64;
            // Advance the resonance integrator to the stretch's start once, so that every
            // revolution can go on from there.
            self.predict(time_s(0), &mut resonance);
            revolutions::fill(steps_per_revolution, stretch_km, |first, exact_km| {
                self.propagate(time_s(first), step_s, resonance, exact_km)
            });
        }
    }

    /// SGP4's position and velocity at a time, or `None` if it fails. The deep-space resonance
    /// integrator only runs away from the epoch, so `resonance` is used and advanced only for times
    /// after the epoch.
    fn predict(&self, time_s: f64, resonance: &mut Option<ResonanceState>) -> Option<Prediction> {
        match self.minutes(time_s) {
            minutes if minutes.0 > 0.0 => {
                self.constants.propagate_from_state(minutes, resonance.as_mut(), true).ok()
            }
            minutes => self.constants.propagate_afspc_compatibility_mode(minutes).ok(),
        }
    }

    /// Fills in the positions in the TEME frame, with a call of SGP4 for each. Just past a decay,
    /// where SGP4 has no position, the last one is repeated.
    fn propagate(
        &self,
        first_s: f64,
        step_s: f64,
        mut resonance: Option<ResonanceState>,
        positions_km: &mut [Vector],
    ) {
        let mut last = [0.0; 3];
        for (k, position) in positions_km.iter_mut().enumerate() {
            last = self
                .predict(first_s + step_s * k as f64, &mut resonance)
                .map_or(last, |now| now.position);
            *position = last;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The positions are python-sgp4's, three days on. With WGS-84's constants they would be tens
    /// of metres off.
    #[test]
    fn sets_are_flown_with_the_constants_that_they_are_fitted_with() {
        let near = (
            "1 T0001U          26117.00000000  .00000000  00000-0  00000-0 0  9998",
            "2 T0001  97.0000  40.0000 0002000   0.0000  10.0000 15.55000000    02",
        );
        let deep = (
            "1 90002U          26117.00000000  .00000000  00000-0  00000-0 0  9998",
            "2 90002  57.0000 200.0000 8000000 280.0000  30.0000  1.30000000    02",
        );
        for ((first, second), expected_km) in [
            (near, [-3_447.720_029_5, -2_306.052_886_1, -5_373.201_661_9]),
            (deep, [7_173.704_388_8, 5_521.242_382_3, -4_301.708_137_6]),
        ] {
            let elements = Elements::from_tle(None, first.as_bytes(), second.as_bytes()).unwrap();
            let mut position = [[0.0; 3]];
            ElementSet::new(&elements, elements.datetime, 3e5).unwrap().trace_inertial(
                4320.0 * 60.0,
                0.0,
                &mut position,
            );
            assert!(norm(minus(position[0], expected_km)) < 1e-3, "{position:?}");
        }
    }

    #[test]
    fn interpolation_stays_within_25_metres_of_sgp4() {
        let first = b"1 90004U          26117.00000000  .00000000  00000-0  00000-0 0  9990";
        let base = Elements::from_tle(
            None,
            first,
            b"2 90004  43.0000  10.0000 0005000   0.0000   0.0000 15.10000000    05",
        )
        .unwrap();
        let mut interpolated = 0;
        let orbits = itertools::iproduct!(
            [1.0027, 2.0056, 5.0, 12.0, 15.9],
            [0.1, 8.0, 63.4, 98.0],
            [0.0, 0.002, 0.1, 0.7]
        );
        for ((mean_motion, inclination, eccentricity), drag_term) in
            orbits.zip([0.0, 1e-4, 2e-3].into_iter().cycle())
        {
            let elements =
                Elements { mean_motion, inclination, eccentricity, drag_term, ..base.clone() };
            let start = base.datetime + chrono::Days::new(3);
            let length_s = 60.0 * 86_400.0 / mean_motion;
            let Ok(set) = ElementSet::new(&elements, start, length_s) else { continue };
            let step_s = set.period_if_repeated_s(0.0, length_s).unwrap_or(5400.0) / 30.0;
            let mut traced = [[0.0; 3]; 1790];
            let mut exact = [[0.0; 3]; 1790];
            set.trace_inertial(0.0, step_s, &mut traced);
            set.propagate(0.0, step_s, set.constants.initial_state(), &mut exact);
            let worst_km =
                traced.iter().zip(exact).map(|(a, b)| norm(minus(*a, b))).fold(0.0, f64::max);
            assert!(worst_km < 0.025, "{mean_motion} {inclination} {eccentricity}: {worst_km} km");
            interpolated += usize::from(worst_km > 1e-6);
        }
        assert!(interpolated >= 20, "{interpolated}");
    }
}
