//! A real satellite, flown with SGP4 over a stated window.

use std::f64::consts::TAU;

use chrono::NaiveDateTime;
use sgp4::{Constants, Elements, MinutesSinceEpoch, Prediction, ResonanceState};

use super::revolutions;
use crate::earth::{EQUATORIAL_RADIUS_KM, MU_KM3_S2};
use crate::numeric::{Vector, dot, minus, norm};
use crate::time::{DAY_S, HOUR_S, seconds_between};

/// A satellite whose perigee is lower than this is taken to have come down.
const LOWEST_PERIGEE_KM: f64 = 70.0;
const SURVEY_STEP_S: f64 = 6.0 * HOUR_S;
/// Far above the air, only the Sun and the Moon move the apsides.
const HIGH_SURVEY_STEP_S: f64 = DAY_S;

/// The samples between the epoch and the window, and the fewest and most within it.
const LEAD_IN_SAMPLES: u32 = 32;
const SURVEY_STEPS: (f64, f64) = (4.0, 2000.0);
/// Osculating apsides swing by less than this share between the samples.
const APSIS_SWING: f64 = 0.005;
/// Past the Earth's sphere of influence, an apogee means that SGP4 has diverged.
const HIGHEST_APOGEE_KM: f64 = 2e6;
/// With fewer revolutions there is nothing to gain from interpolating between them, nor with steps
/// that slip further than this against them, from the first to the last.
const FEWEST_REVOLUTIONS: f64 = 6.0;
const MOST_SLIP_REVOLUTIONS: f64 = 0.1;
/// One polynomial can follow the Moon's pull for about so long.
const LONGEST_STRETCH_S: f64 = 21.0 * DAY_S;

/// The digit that ends a line of a two-line set.
pub fn line_checksum(line: &str) -> u32 {
    line.chars().map(|c| c.to_digit(10).unwrap_or(u32::from(c == '-'))).sum::<u32>() % 10
}

#[derive(Debug)]
pub struct ElementSet {
    constants: Constants,
    /// The epoch, counted from the window's start.
    epoch_s: f64,
    /// When it comes down; not above zero if it has before the window.
    pub decay_s: Option<f64>,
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
        let (mut lowest_km, mut highest_km, mut last_up_s) = (f64::INFINITY, 0.0f64, 0.0);
        for time_s in lead_in.chain(window) {
            let Some((perigee_km, apogee_km)) = self.apsides_km(time_s) else {
                let decay_s =
                    if time_s > 0.0 { self.last_up_between(last_up_s, time_s) } else { 0.0 };
                self.decay_s = Some(decay_s);
                lowest_km = EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM;
                break;
            };
            if time_s >= 0.0 {
                (lowest_km, highest_km, last_up_s) =
                    (lowest_km.min(perigee_km), highest_km.max(apogee_km), time_s);
            }
        }

        self.radius_range_km =
            (lowest_km * (1.0 - APSIS_SWING), highest_km.max(lowest_km) * (1.0 + APSIS_SWING));
    }

    fn last_up_between(&self, mut up_s: f64, mut down_s: f64) -> f64 {
        while down_s - up_s > 1.0 {
            let middle_s = (up_s + down_s) / 2.0;
            *(if self.apsides_km(middle_s).is_some() { &mut up_s } else { &mut down_s }) = middle_s;
        }
        up_s
    }

    /// The osculating perigee and apogee radii, while the satellite is in orbit.
    fn apsides_km(&self, time_s: f64) -> Option<(f64, f64)> {
        let Prediction { position, velocity } =
            self.constants.propagate_afspc_compatibility_mode(self.minutes(time_s)).ok()?;
        let (radius_km, speed_squared) = (norm(position), dot(velocity, velocity));
        let semi_major_km = 1.0 / (2.0 / radius_km - speed_squared / MU_KM3_S2);
        let momentum_squared =
            radius_km * radius_km * speed_squared - dot(position, velocity).powi(2);
        let eccentricity = (1.0 - momentum_squared / (MU_KM3_S2 * semi_major_km)).max(0.0).sqrt();
        let (perigee_km, apogee_km) =
            (semi_major_km * (1.0 - eccentricity), semi_major_km * (1.0 + eccentricity));
        (perigee_km > EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM
            && (0.0..HIGHEST_APOGEE_KM).contains(&apogee_km))
        .then_some((perigee_km, apogee_km))
    }

    fn minutes(&self, time_s: f64) -> MinutesSinceEpoch {
        MinutesSinceEpoch((time_s - self.epoch_s) / 60.0)
    }

    /// The time after which the satellite is nearest to where it was, if it makes enough
    /// revolutions in a span for that to be of use.
    pub fn period_if_repeated_s(&self, start_s: f64, length_s: f64) -> Option<f64> {
        let kepler_s = |radius_km: f64| TAU * (radius_km.powi(3) / MU_KM3_S2).sqrt();
        let (low_km, high_km) = self.radius_range_km;
        let rough_s = kepler_s(low_km.midpoint(high_km));
        if self.decay_s.is_some() || length_s < FEWEST_REVOLUTIONS * rough_s {
            return None;
        }
        let (middle_s, mut resonance) = (start_s + length_s / 2.0, self.constants.initial_state());
        let from = self.predict(middle_s, &mut resonance)?;
        let closer = |period_s: f64, mut resonance| {
            let Prediction { position, velocity } =
                self.predict(middle_s + period_s, &mut resonance)?;
            Some(period_s - dot(minus(position, from.position), velocity) / dot(velocity, velocity))
        };
        closer(closer(rough_s, resonance)?, resonance)
            .filter(|period_s| (period_s / rough_s - 1.0).abs() < 0.5)
    }

    /// Positions in the TEME frame. Where the steps divide a revolution, most revolutions are
    /// interpolated. That is good to 25 m as a rule, and to 140 m for a sinking satellite or one near
    /// an inclination of 11.45°, where SGP4 changes its deep-space terms.
    pub fn trace_inertial(&self, first_s: f64, step_s: f64, positions_km: &mut [Vector]) {
        let (length_s, mut resonance) =
            (step_s * positions_km.len() as f64, self.constants.initial_state());
        let steps_each = self.period_if_repeated_s(first_s, length_s).and_then(|period_s| {
            let steps = (period_s / step_s).round();
            let slip = (steps * step_s / period_s - 1.0).abs() * length_s / period_s;
            (slip < MOST_SLIP_REVOLUTIONS).then_some(steps as usize)
        });
        let Some(steps_each) = steps_each else {
            return self.propagate(first_s, step_s, resonance, positions_km);
        };
        let stretches = (length_s / LONGEST_STRETCH_S).ceil() as usize;
        let stretch_steps = positions_km.len().div_ceil(stretches).next_multiple_of(steps_each);
        for (index, stretch_km) in positions_km.chunks_mut(stretch_steps).enumerate() {
            let time_s = |step: usize| first_s + step_s * (index * stretch_steps + step) as f64;
            // This takes the resonance up to the stretch once, for every revolution to go on from
            // there.
            self.predict(time_s(0), &mut resonance);
            revolutions::fill(steps_each, stretch_km, |first, own_km| {
                self.propagate(time_s(first), step_s, resonance, own_km)
            });
        }
    }

    /// The resonance integrator only runs away from the epoch, so its state is of use only after
    /// it.
    fn predict(&self, time_s: f64, resonance: &mut Option<ResonanceState>) -> Option<Prediction> {
        match self.minutes(time_s) {
            minutes if minutes.0 > 0.0 => {
                self.constants.propagate_from_state(minutes, resonance.as_mut(), true).ok()
            }
            minutes => self.constants.propagate_afspc_compatibility_mode(minutes).ok(),
        }
    }

    /// Just past a decay, where SGP4 has no position, the last one is repeated.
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
            let (start, length_s) =
                (base.datetime + chrono::Days::new(3), 60.0 * 86_400.0 / mean_motion);
            let Ok(set) = ElementSet::new(&elements, start, length_s) else { continue };
            let step_s = set.period_if_repeated_s(0.0, length_s).unwrap_or(5400.0) / 30.0;
            let (mut traced, mut exact) = ([[0.0; 3]; 1790], [[0.0; 3]; 1790]);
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
