//! A circular orbit in which satellites wait while their node drifts to that of their plane.

use std::f64::consts::TAU;

use super::orbits::Candidate;
use crate::drag::transfer_m_s;
use crate::orbit::Orbit;
use crate::time::YEAR_S;

/// A drift of less than a degree a year reaches no other plane.
const SLOWEST_DRIFT_RAD_S: f64 = TAU / 360.0 / YEAR_S;

/// A vehicle's parking orbit, which has the inclination of whichever orbit the launch is for.
#[derive(Debug, Clone, Copy)]
pub struct Parking {
    pub altitude_km: f64,
    pub radius_km: f64,
}

impl Parking {
    /// The parking orbit from which `orbit` is reached.
    fn below(self, orbit: &Orbit) -> Orbit {
        Orbit::circular(self.radius_km, orbit.inclination_rad)
    }

    /// A copy of `candidate` at the parking altitude, which is the orbit that the vehicle itself
    /// has to reach.
    pub(super) fn in_place_of(self, candidate: &Candidate) -> Candidate {
        Candidate {
            injected: self.below(&candidate.injected),
            perigee_km: self.altitude_km,
            apogee_km: self.altitude_km,
            ..candidate.clone()
        }
    }

    /// The rate at which the parking orbit's node moves east of the node of `orbit`, under J2. It
    /// is `None` if the drift is too slow to be of use, or if the orbit is an equatorial ring.
    pub fn drift_rad_s(self, orbit: &Orbit) -> Option<f64> {
        let drift_rad_s = self.below(orbit).rates().node_rad_s - orbit.rates().node_rad_s;
        (drift_rad_s.abs() >= SLOWEST_DRIFT_RAD_S && !orbit.is_equatorial_ring())
            .then_some(drift_rad_s)
    }

    /// The time that satellites wait to reach each of the planes with these nodes. The launch goes
    /// to the plane that makes the longest wait shortest. Without a useful drift, every wait is
    /// zero.
    pub fn waits_s(self, orbit: &Orbit, nodes_rad: &[f64]) -> Vec<f64> {
        let Some(drift_rad_s) = self.drift_rad_s(orbit) else { return vec![0.0; nodes_rad.len()] };
        let wait_s = |from_rad: f64, to_rad: f64| {
            ((to_rad - from_rad) * drift_rad_s.signum()).rem_euclid(TAU) / drift_rad_s.abs()
        };
        let from = |&first_rad: &f64| {
            nodes_rad
                .iter()
                .map(|&node_rad| wait_s(first_rad, node_rad).abs())
                .collect::<Vec<f64>>()
        };
        let longest_s = |waits_s: &Vec<f64>| waits_s.iter().copied().fold(0.0, f64::max).round();
        nodes_rad
            .iter()
            .map(from)
            .min_by(|a, b| longest_s(a).total_cmp(&longest_s(b)))
            .unwrap_or_default()
    }

    /// The Δv of a Hohmann transfer from the parking orbit to `orbit`.
    pub fn raise_m_s(self, orbit: &Orbit) -> f64 {
        transfer_m_s(self.radius_km, orbit)
    }
}
