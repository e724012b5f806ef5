//! Satellites whose orbits are given outright: real element sets, and fixed planes.

use std::sync::Arc;

use chrono::NaiveDateTime;

use crate::earth::MU_KM3_S2;
use crate::orbit::{Kepler, Orbit};
use crate::time::{DAY_S, seconds_between};

#[derive(Debug, Clone)]
pub struct Fleet {
    pub name: String,
    pub age_s: f64,
    pub sets: Arc<Vec<NamedElements>>,
    /// From a table of Keplerian elements, in place of sets.
    pub keplerian: Arc<Vec<MeanElements>>,
}

#[derive(Debug, Clone)]
pub struct MeanElements {
    pub name: String,
    pub epoch: NaiveDateTime,
    pub kepler: Kepler,
}

/// Of the orbit that a set's mean motion gives by Kepler's law.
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
            .map(|own| (&own.name[..], semi_major_km(&own.elements), own.elements.eccentricity));
        let orbits = self.keplerian.iter().map(|own| (&own.name[..], own.kepler.orbit));
        of_sets.chain(orbits.map(|(name, orbit)| (name, orbit.semi_major_km, orbit.eccentricity)))
    }

    pub fn epochs(&self) -> impl Iterator<Item = NaiveDateTime> {
        let of_sets = self.sets.iter().map(|own| own.elements.datetime);
        of_sets.chain(self.keplerian.iter().map(|own| own.epoch))
    }
}

#[derive(Debug, Clone)]
pub struct NamedElements {
    pub name: String,
    pub elements: sgp4::Elements,
    /// As its file states it.
    pub decay: Option<NaiveDateTime>,
}

/// One `[[plane]]` table.
#[derive(Debug, Clone)]
pub struct FixedPlane {
    pub name: String,
    /// Where it is judged. Without an engine, that is where it has sunk to at the end of its life.
    pub orbit: Orbit,
    /// As the file gives it.
    pub injected: Orbit,
    /// Right ascension at the problem's epoch.
    pub node_rad: f64,
    pub phases: FixedPhases,
    pub launched: NaiveDateTime,
}

#[derive(Debug, Clone)]
pub enum FixedPhases {
    Random {
        satellites: u32,
    },
    /// Angles from the node at the problem's epoch.
    Given {
        phases_rad: Vec<f64>,
    },
    /// Released together at the node on launch, each with its own push along the track.
    Released {
        speeds_m_s: Vec<f64>,
    },
}

impl FixedPlane {
    pub fn has_random_phases(&self) -> bool {
        matches!(self.phases, FixedPhases::Random { .. })
    }

    pub fn satellites(&self) -> u32 {
        match &self.phases {
            FixedPhases::Random { satellites } => *satellites,
            FixedPhases::Given { phases_rad: each }
            | FixedPhases::Released { speeds_m_s: each } => each.len() as u32,
        }
    }

    /// A push forwards raises the orbit, so the satellite falls behind.
    pub fn drift_rad_s(&self, speed_m_s: f64) -> f64 {
        -3.0 * speed_m_s * 1e-3 / self.orbit.semi_major_km
    }

    /// The satellites at `epoch`, unless their phases are random.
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
