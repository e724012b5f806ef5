//! Satellites whose orbits are given outright: real element sets, and fixed planes.

use std::sync::Arc;

use chrono::NaiveDateTime;

use crate::earth::MU_KM3_S2;
use crate::orbit::{Kepler, Orbit};
use crate::time::{DAY_S, seconds_between};

/// One `[[fleet]]` table: satellites that fly already, read from a file.
#[derive(Debug, Clone)]
pub struct Fleet {
    pub name: String,
    /// The satellites' age at the mission's start.
    pub age_s: f64,
    /// The element sets, which are flown with SGP4.
    pub sets: Arc<Vec<NamedElements>>,
    /// The satellites of a file that is a table of Keplerian elements. Such a fleet has no `sets`.
    pub keplerian: Arc<Vec<MeanElements>>,
}

/// One satellite of a table of Keplerian elements.
#[derive(Debug, Clone)]
pub struct MeanElements {
    pub name: String,
    pub epoch: NaiveDateTime,
    /// The satellite's orbit, and its place at `epoch`.
    pub kepler: Kepler,
}

/// The semi-major axis that an element set's mean motion n gives by Kepler's third law: a = (μ /
/// n²)^(1/3).
pub fn semi_major_km(elements: &sgp4::Elements) -> f64 {
    let motion_rad_s = elements.mean_motion * std::f64::consts::TAU / DAY_S;
    (MU_KM3_S2 / motion_rad_s.powi(2)).cbrt()
}

impl Fleet {
    /// Each satellite's name, semi-major axis in km and eccentricity.
    pub fn shapes(&self) -> impl Iterator<Item = (&str, f64, f64)> {
        let of_sets = self
            .sets
            .iter()
            .map(|set| (&set.name[..], semi_major_km(&set.elements), set.elements.eccentricity));
        let orbits = self.keplerian.iter().map(|row| (&row.name[..], row.kepler.orbit));
        of_sets.chain(orbits.map(|(name, orbit)| (name, orbit.semi_major_km, orbit.eccentricity)))
    }

    /// The epoch of each satellite's elements.
    pub fn epochs(&self) -> impl Iterator<Item = NaiveDateTime> {
        let of_sets = self.sets.iter().map(|set| set.elements.datetime);
        of_sets.chain(self.keplerian.iter().map(|row| row.epoch))
    }
}

/// One satellite's element set for SGP4.
#[derive(Debug, Clone)]
pub struct NamedElements {
    pub name: String,
    pub elements: sgp4::Elements,
    /// The date of re-entry, if the file states one.
    pub decay: Option<NaiveDateTime>,
}

/// One `[[plane]]` table: a plane of satellites with a given node, which is part of every design.
#[derive(Debug, Clone)]
pub struct FixedPlane {
    pub name: String,
    /// The orbit in which the plane is judged. If its satellites have no engine, this is the orbit
    /// that they have sunk to at the end of their life.
    pub orbit: Orbit,
    /// The orbit that the plane is launched into, as the problem file gives it.
    pub injected: Orbit,
    /// The right ascension of the ascending node at the problem's epoch.
    pub node_rad: f64,
    pub phases: FixedPhases,
    pub launched: NaiveDateTime,
}

/// Where the satellites of a fixed plane are along their orbit.
#[derive(Debug, Clone)]
pub enum FixedPhases {
    /// The phases are left to chance.
    Random { satellites: u32 },
    /// Each satellite has a given angle from the node (on an ellipse, a mean anomaly) at the
    /// problem's epoch.
    Given { phases_rad: Vec<f64> },
    /// The satellites are released together at the node on the date of launch, each with its own
    /// separation speed along the track.
    Released { speeds_m_s: Vec<f64> },
}

impl FixedPlane {
    pub fn has_random_phases(&self) -> bool {
        matches!(self.phases, FixedPhases::Random { .. })
    }

    pub fn satellites(&self) -> u32 {
        match &self.phases {
            FixedPhases::Random { satellites } => *satellites,
            FixedPhases::Given { phases_rad: values }
            | FixedPhases::Released { speeds_m_s: values } => values.len() as u32,
        }
    }

    /// The rate at which a satellite drifts in phase after a push Δv along the track: −3 Δv / a. A
    /// push forwards raises the orbit, so the satellite falls behind.
    ///
    /// By the vis-viva equation Δa / a = 2 Δv / v, and by Kepler's third law Δn / n = −1.5 Δa / a.
    pub fn drift_rad_s(&self, speed_m_s: f64) -> f64 {
        -3.0 * speed_m_s * 1e-3 / self.orbit.semi_major_km
    }

    /// The plane's satellites at `epoch`, which must be the problem's epoch. There are none if
    /// their phases are random.
    pub fn keplers(&self, epoch: NaiveDateTime) -> Vec<Kepler> {
        let at = |phase_rad: f64| Kepler::new(self.orbit, self.node_rad, phase_rad);
        match &self.phases {
            FixedPhases::Random { .. } => Vec::new(),
            FixedPhases::Given { phases_rad } => phases_rad.iter().copied().map(at).collect(),
            FixedPhases::Released { speeds_m_s } => {
                let released = |&speed_m_s: &f64| {
                    let mut kepler = at(0.0);
                    kepler.rates.phase_rad_s += self.drift_rad_s(speed_m_s);
                    Kepler {
                        phase_rad: kepler.rates.phase_rad_s * seconds_between(self.launched, epoch),
                        ..kepler
                    }
                };
                speeds_m_s.iter().map(released).collect()
            }
        }
    }
}
