//! A real satellite, flown with SGP4 over a stated window.

use chrono::NaiveDateTime;
use sgp4::{Constants, Elements, MinutesSinceEpoch, Prediction};

use crate::earth::{EQUATORIAL_RADIUS_KM, MU_KM3_S2};
use crate::numeric::{Vector, dot, norm};
use crate::units::{HOUR_S, seconds_between};

/// A satellite whose perigee is lower than this is taken to have come down.
const LOWEST_PERIGEE_KM: f64 = 70.0;
const SURVEY_STEP_S: f64 = 6.0 * HOUR_S;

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
        let constants =
            Constants::from_elements_afspc_compatibility_mode(elements).map_err(|error| error.to_string())?;
        let epoch_s = seconds_between(start, elements.datetime);
        let mut set = Self { constants, epoch_s, decay_s: None, radius_range_km: (f64::INFINITY, 0.0) };
        set.survey(duration_s);
        Ok(set)
    }

    /// Finds the range of the radius, and the decay if there is one. The survey starts at the epoch, because SGP4
    /// gives sound-looking positions again some time after a decay.
    fn survey(&mut self, duration_s: f64) {
        let lead_in = (0..32).map(|k| self.epoch_s.min(0.0) * (1.0 - f64::from(k) / 32.0));
        let steps = (duration_s / SURVEY_STEP_S).ceil().clamp(4.0, 2000.0);
        let window = (0..=steps as u32).map(|k| duration_s * f64::from(k) / steps);
        let (mut lowest_km, mut highest_km, mut last_up_s) = (f64::INFINITY, 0.0f64, 0.0);
        for time_s in lead_in.chain(window) {
            let Some((perigee_km, apogee_km)) = self.apsides_km(time_s) else {
                let decay_s = if time_s > 0.0 { self.last_up_between(last_up_s, time_s) } else { 0.0 };
                self.decay_s = Some(decay_s);
                lowest_km = EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM;
                break;
            };
            if time_s >= 0.0 {
                (lowest_km, highest_km, last_up_s) = (lowest_km.min(perigee_km), highest_km.max(apogee_km), time_s);
            }
        }
        // Osculating apsides swing by less than this between the samples.
        self.radius_range_km = (lowest_km * 0.995, highest_km.max(lowest_km) * 1.005);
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
        let momentum_squared = radius_km * radius_km * speed_squared - dot(position, velocity).powi(2);
        let eccentricity = (1.0 - momentum_squared / (MU_KM3_S2 * semi_major_km)).max(0.0).sqrt();
        let (perigee_km, apogee_km) = (semi_major_km * (1.0 - eccentricity), semi_major_km * (1.0 + eccentricity));
        (perigee_km > EQUATORIAL_RADIUS_KM + LOWEST_PERIGEE_KM && (0.0..2e6).contains(&apogee_km))
            .then_some((perigee_km, apogee_km))
    }

    fn minutes(&self, time_s: f64) -> MinutesSinceEpoch {
        MinutesSinceEpoch((time_s - self.epoch_s) / 60.0)
    }

    /// Positions in the TEME frame. Just past a decay, where SGP4 has none, the last one is repeated.
    pub fn trace_inertial(&self, first_s: f64, step_s: f64, positions_km: &mut [Vector]) {
        // The resonance integrator only runs away from the epoch, so its state is of use only after it.
        let mut resonance = self.constants.initial_state();
        let mut last = [0.0; 3];
        for (k, position) in positions_km.iter_mut().enumerate() {
            let minutes = self.minutes(first_s + step_s * k as f64);
            let prediction = if minutes.0 > 0.0 {
                self.constants.propagate_from_state(minutes, resonance.as_mut(), true)
            } else {
                self.constants.propagate_afspc_compatibility_mode(minutes)
            };
            last = prediction.map_or(last, |prediction| prediction.position);
            *position = last;
        }
    }
}
