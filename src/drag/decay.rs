//! How an orbit sinks, from Gauss's equations averaged over a revolution (King-Hele, Satellite
//! Orbits in an Atmosphere, chapter 4). The air does not rotate, and its density ρ depends on the
//! altitude alone. With B = Cd·A/m, and ⟨…⟩ for a mean over the eccentric anomaly E:
//!
//! - da/dt = −B √(μa) ⟨ρ (1 + e cos E)^(3/2) / (1 − e cos E)^(1/2)⟩
//! - de/dt = −B √(μ/a) (1 − e²) ⟨ρ cos E ((1 + e cos E) / (1 − e cos E))^(1/2)⟩

use std::f64::consts::PI;

use super::atmosphere::{Air, BOTTOM_KM, TOP_KM};
use super::solar_activity::SolarActivity;
use crate::earth::MU_KM3_S2;
use crate::numeric::bracketed_root;
use crate::time::YEAR_S;

/// The number of points at which the density is sampled, on the way up from the perigee.
const POINTS: u32 = 10;
/// The samples reach this many scale heights above the perigee. Drag above that is left out.
const SAMPLED_HEIGHTS: f64 = 16.0;
/// The longest step of the integration, as a share of [`Drag::time_scale_s`]. At its first rate, a
/// step then lowers the perigee by at most this share of a scale height.
const STEP_SHARE: f64 = 0.4;
/// The longest step that still follows the solar cycle.
const CYCLE_STEP_S: f64 = YEAR_S / 2.0;
/// While the decay's time scale is longer than this, the mean density of the solar cycle is used.
const MANY_CYCLES_S: f64 = 40.0 * YEAR_S;
/// A fall counts as over once its time scale is less than this share of the time that it has taken.
const LAST_SHARE: f64 = 1e-3;
/// The accuracy to which the perigee for a disposal is found.
const PERIGEE_TOLERANCE_KM: f64 = 0.05;

/// The altitudes of an orbit's lowest and highest points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Apsides {
    pub perigee_km: f64,
    pub apogee_km: f64,
}

/// What has become of a satellite at the end of a span of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fate {
    /// It is still in orbit, at these altitudes.
    Aloft(Apsides),
    /// It has re-entered, `after_s` into the span.
    Down { after_s: f64 },
}

/// The drag on one kind of satellite. Times count from the time zero of its `activity`.
#[derive(Debug, Clone, Copy)]
pub struct Drag {
    /// B = Cd·A/m: the drag coefficient times the mean cross-section, divided by the mass.
    pub ballistic_m2_kg: f64,
    pub activity: SolarActivity,
    /// The radius that altitudes are measured from.
    pub ground_km: f64,
}

impl Apsides {
    pub fn circular(altitude_km: f64) -> Self {
        Self { perigee_km: altitude_km, apogee_km: altitude_km }
    }

    /// The apsides after sinking at the given rates for `for_s`. The perigee stops at the altitude
    /// of re-entry, and the apogee stops at the perigee.
    fn lowered(self, [perigee_km_s, apogee_km_s]: [f64; 2], for_s: f64) -> Self {
        let perigee_km = (self.perigee_km - perigee_km_s * for_s).max(BOTTOM_KM);
        Self { perigee_km, apogee_km: (self.apogee_km - apogee_km_s * for_s).max(perigee_km) }
    }
}

impl Drag {
    /// Returns an orbit's semi-major axis in km, and its eccentricity.
    fn shape(self, orbit: Apsides) -> (f64, f64) {
        let axis_km = self.ground_km + orbit.perigee_km.midpoint(orbit.apogee_km);
        (axis_km, (orbit.apogee_km - orbit.perigee_km) / (2.0 * axis_km))
    }

    /// Samples a revolution by the midpoint rule in the eccentric anomaly E. For each point it
    /// calls `add` with cos E and a weight in 1/km, such that the sum of f(cos E) × weight is the
    /// mean of ρB f(cos E) over the revolution.
    fn sample(self, air: Air, orbit: Apsides, mut add: impl FnMut(f64, f64)) {
        let per_km = |altitude_km: f64| 1e3 * self.ballistic_m2_kg * air.density_kg_m3(altitude_km);
        let swing_km = (orbit.apogee_km - orbit.perigee_km) / 2.0;
        if swing_km == 0.0 {
            return add(0.0, per_km(orbit.perigee_km));
        }
        let sampled_km = SAMPLED_HEIGHTS * air.scale_height_km(orbit.perigee_km);
        let step_rad = (1.0 - sampled_km / swing_km).max(-1.0).acos() / f64::from(POINTS);
        // Each cosine follows from the two before it: cos(E + h) = 2 cos h cos E − cos(E − h).
        let first = (step_rad / 2.0).cos();
        let twice_step_cosine = 4.0 * first * first - 2.0;
        let mut before = first;
        let mut cosine = first;
        for _ in 0..POINTS {
            add(cosine, per_km(orbit.perigee_km + swing_km * (1.0 - cosine)) * (step_rad / PI));
            (before, cosine) = (cosine, twice_step_cosine * cosine - before);
        }
    }

    /// The rates at which the perigee and the apogee sink, in km/s. They follow from the module's
    /// equations, as the derivatives of a(1 − e) and a(1 + e).
    fn sinking(self, air: Air, orbit: Apsides) -> [f64; 2] {
        let (axis_km, e) = self.shape(orbit);
        let mut sums = [0.0; 2];
        self.sample(air, orbit, |cosine, share| {
            let weight = share * ((1.0 + e * cosine) / (1.0 - e * cosine)).sqrt();
            sums[0] += weight * (1.0 - e) * (1.0 - cosine);
            sums[1] += weight * (1.0 + e) * (1.0 + cosine);
        });
        sums.map(|sum| sum * (MU_KM3_S2 * axis_km).sqrt())
    }

    /// Roughly the time in which the given rates of sinking change by a factor of e. It is the time
    /// for the perigee to sink by a scale height, or for the apogee to come that far below the
    /// present perigee, whichever is shorter.
    fn time_scale_s(air: Air, orbit: Apsides, [perigee_km_s, apogee_km_s]: [f64; 2]) -> f64 {
        let height_km = air.scale_height_km(orbit.perigee_km);
        let apogee_room_km = height_km + orbit.apogee_km - orbit.perigee_km;
        (height_km / perigee_km_s).min(apogee_room_km / apogee_km_s)
    }

    /// What becomes of an orbit in the `span_s` after the time `from_s`. The decay is integrated by
    /// the classical fourth-order Runge-Kutta method.
    pub fn fate(self, mut orbit: Apsides, from_s: f64, span_s: f64) -> Fate {
        let mut elapsed_s = 0.0;
        let has_cycle = matches!(self.activity, SolarActivity::Cycle { .. });
        let mut acts_as_mean = has_cycle && span_s > MANY_CYCLES_S;
        while elapsed_s < span_s && orbit.perigee_km < TOP_KM {
            if orbit.perigee_km <= BOTTOM_KM {
                return Fate::Down { after_s: elapsed_s };
            }
            acts_as_mean = acts_as_mean && {
                let mean = Air::mean_of_cycle();
                Self::time_scale_s(mean, orbit, self.sinking(mean, orbit)) > MANY_CYCLES_S
            };
            let air_after = |later_s: f64| match acts_as_mean {
                true => Air::mean_of_cycle(),
                false => Air::at(self.activity.flux(from_s + elapsed_s + later_s)),
            };
            let air = air_after(0.0);
            let first = self.sinking(air, orbit);
            let scale_s = Self::time_scale_s(air, orbit, first);
            if scale_s < LAST_SHARE * elapsed_s {
                return Fate::Down { after_s: (elapsed_s + scale_s).min(span_s) };
            }
            let longest_s = if has_cycle && !acts_as_mean { CYCLE_STEP_S } else { f64::INFINITY };
            let step_s = (STEP_SHARE * scale_s).min(longest_s).min(span_s - elapsed_s);
            let midway = air_after(step_s / 2.0);
            let second = self.sinking(midway, orbit.lowered(first, step_s / 2.0));
            let third = self.sinking(midway, orbit.lowered(second, step_s / 2.0));
            let last = self.sinking(air_after(step_s), orbit.lowered(third, step_s));
            let mean =
                |end: usize| (first[end] + 2.0 * (second[end] + third[end]) + last[end]) / 6.0;
            orbit = orbit.lowered([mean(0), mean(1)], step_s);
            elapsed_s = if step_s == span_s - elapsed_s { span_s } else { elapsed_s + step_s };
        }
        Fate::Aloft(orbit)
    }

    /// The time from `from_s` until the satellite re-enters. It is `None` if that takes longer than
    /// `within_s`, or if the orbit is above the air.
    pub fn decay_s(self, orbit: Apsides, from_s: f64, within_s: f64) -> Option<f64> {
        match self.fate(orbit, from_s, within_s) {
            Fate::Down { after_s } => Some(after_s),
            Fate::Aloft(_) => None,
        }
    }

    /// The Δv that holds an orbit against drag for the `span_s` after `from_s`, at a constant mass.
    /// It is the time integral of the deceleration ½ρBv².
    pub fn upkeep_m_s(self, orbit: Apsides, from_s: f64, span_s: f64) -> f64 {
        let (axis_km, e) = self.shape(orbit);
        let steps = match self.activity {
            SolarActivity::Steady { .. } => 1.0,
            SolarActivity::Cycle { .. } => (2.0 * span_s / CYCLE_STEP_S).ceil().max(1.0),
        };
        let mut sum_per_km = 0.0;
        for step in 0..steps as u32 {
            let at_s = from_s + span_s * (f64::from(step) + 0.5) / steps;
            // v² = (μ/a)(1 + e cos E) / (1 − e cos E), and dt/dE is proportional to 1 − e cos E.
            let add = |cosine: f64, share: f64| sum_per_km += share * (1.0 + e * cosine);
            self.sample(Air::at(self.activity.flux(at_s)), orbit, add);
        }
        1e3 * 0.5 * sum_per_km / steps * MU_KM3_S2 / axis_km * span_s
    }

    /// The highest perigee from which an orbit with this apogee re-enters within `within_s` of the
    /// time `from_s`. If the orbit needs no burn for that, this is its present perigee.
    pub fn disposal_perigee_km(self, orbit: Apsides, from_s: f64, within_s: f64) -> f64 {
        // The root is sought in the logarithm of the lifetime, which is nearly linear in the
        // perigee. Lifetimes are clamped to within this factor of the limit.
        const CLAMP_FACTOR: f64 = 30.0;
        if self.decay_s(orbit, from_s, within_s).is_some() {
            return orbit.perigee_km;
        }
        let lateness = |perigee_km: f64| {
            let decay_s =
                self.decay_s(Apsides { perigee_km, ..orbit }, from_s, CLAMP_FACTOR * within_s);
            decay_s
                .map_or(CLAMP_FACTOR, |decay_s| (decay_s / within_s).max(1.0 / CLAMP_FACTOR))
                .ln()
        };
        let highest = (orbit.perigee_km, lateness(orbit.perigee_km).max(f64::MIN_POSITIVE));
        bracketed_root(&lateness, (BOTTOM_KM, -CLAMP_FACTOR.ln()), highest, PERIGEE_TOLERANCE_KM)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Vector, norm};
    use crate::time::DAY_S;

    const GROUND_KM: f64 = 6378.137;

    fn drag(activity: SolarActivity) -> Drag {
        Drag { ballistic_m2_kg: 0.022, activity, ground_km: GROUND_KM }
    }

    fn steady(flux: f64) -> Drag {
        drag(SolarActivity::Steady { flux })
    }

    /// The expected values are from an integration in NumPy over pymsis, to two or three digits.
    #[test]
    fn lifetimes_and_upkeep_follow_the_sun() {
        let orbit = Apsides::circular(550.0);
        for (flux, years, upkeep_m_s, highest_km) in
            [(70.0, 29.0, 1.0, 461.0), (150.0, 4.1, 8.7, 563.0), (250.0, 1.3, 33.0, 661.0)]
        {
            let years_from = |orbit| steady(flux).decay_s(orbit, 0.0, 1e12).unwrap() / YEAR_S;
            assert!((years_from(orbit) / years - 1.0).abs() < 0.04, "{}", years_from(orbit));
            assert!((years_from(Apsides::circular(highest_km)) / 5.0 - 1.0).abs() < 0.03);
            assert!((steady(flux).upkeep_m_s(orbit, 0.0, YEAR_S) / upkeep_m_s - 1.0).abs() < 0.04);
        }
    }

    /// The reference integrates Newton's law with drag, in steps of two seconds.
    #[test]
    fn an_ellipse_sinks_as_a_numerical_flight_does() {
        let orbit = Apsides { perigee_km: 200.0, apogee_km: 1500.0 };
        let span_s = 10.0 * DAY_S;
        let model = steady(150.0);
        let air = Air::at(150.0);
        let (axis_km, e) = model.shape(orbit);
        let mut at: Vector = [axis_km * (1.0 + e), 0.0, 0.0];
        let mut speed: Vector = [0.0, (MU_KM3_S2 / axis_km * (1.0 - e) / (1.0 + e)).sqrt(), 0.0];
        let mut braked_m_s = 0.0;
        for step in 0..(span_s / 2.0) as u32 {
            at = std::array::from_fn(|axis| at[axis] + speed[axis]);
            let brake = 500.0 * 0.022 * air.density_kg_m3(norm(at) - GROUND_KM) * norm(speed);
            let pull = MU_KM3_S2 / norm(at).powi(3);
            braked_m_s += if step < 43_200 { 2e3 * brake * norm(speed) } else { 0.0 };
            speed = std::array::from_fn(|k| speed[k] - 2.0 * (pull * at[k] + brake * speed[k]));
            at = std::array::from_fn(|axis| at[axis] + speed[axis]);
        }
        let flown_km = 1.0 / (2.0 / norm(at) - norm(speed).powi(2) / MU_KM3_S2);
        let Fate::Aloft(sunk) = model.fate(orbit, 0.0, span_s) else { panic!("it is still up") };
        let ratio = (axis_km - model.shape(sunk).0) / (axis_km - flown_km);
        assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
        assert!((model.upkeep_m_s(orbit, 0.0, DAY_S) / braked_m_s - 1.0).abs() < 0.06);
    }

    #[test]
    fn a_fall_through_the_cycle_agrees_with_small_steps() {
        for (altitude_km, begun_years) in itertools::iproduct!([450.0, 600.0, 750.0], [0.0, 3.0]) {
            let activity = SolarActivity::Cycle { begun_s: begun_years * YEAR_S };
            let mut left_km = altitude_km;
            let mut days = 0.0;
            while left_km > 150.0 {
                let density = Air::at(activity.flux(days * DAY_S)).density_kg_m3(left_km);
                left_km -= 22.0 * density * (MU_KM3_S2 * (GROUND_KM + left_km)).sqrt() * DAY_S;
                days += 1.0;
            }
            let decay_s = drag(activity).decay_s(Apsides::circular(altitude_km), 0.0, 1e12);
            let ratio = decay_s.unwrap() / (days * DAY_S);
            assert!((ratio - 1.0).abs() < 0.03, "{altitude_km} {begun_years} {ratio}");
        }
    }

    #[test]
    fn the_perigee_of_a_disposal_brings_it_down_just_in_time() {
        for (perigee_km, apogee_km) in [(600.0, 600.0), (1200.0, 1200.0), (500.0, 39_000.0)] {
            let orbit = Apsides { perigee_km, apogee_km };
            let within_s = 5.0 * YEAR_S;
            let perigee_km = steady(150.0).disposal_perigee_km(orbit, 0.0, within_s);
            let decay_s = steady(150.0).decay_s(Apsides { perigee_km, ..orbit }, 0.0, 1e12);
            assert!((decay_s.unwrap() / within_s - 1.0).abs() < 0.01, "{orbit:?}");
        }
    }
}
