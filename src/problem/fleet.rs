//! Satellites whose orbits are given outright: real element sets, and planes placed by hand.

use std::sync::Arc;

use chrono::NaiveDateTime;
use rayon::prelude::*;

use super::Problem;
use crate::orbit::{ElementSet, Kepler, Motion, Orbit};
use crate::text::{counted, listed};
use crate::units::{DAY_S, after, iso_instant, seconds_between};

/// Element sets further than this from the window give passes that are off by minutes.
const STALE_S: f64 = 14.0 * DAY_S;

#[derive(Debug, Clone)]
pub struct Fleet {
    pub name: String,
    pub age_s: f64,
    pub sets: Arc<Vec<NamedElements>>,
}

#[derive(Debug, Clone)]
pub struct NamedElements {
    pub name: String,
    pub elements: sgp4::Elements,
}

/// One `[[plane]]` table.
#[derive(Debug, Clone)]
pub struct Placed {
    pub name: String,
    pub orbit: Orbit,
    /// Right ascension at the problem's epoch.
    pub node_rad: f64,
    pub phases: PlacedPhases,
    pub launched: NaiveDateTime,
}

#[derive(Debug, Clone)]
pub enum PlacedPhases {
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

impl Placed {
    pub fn satellites(&self) -> u32 {
        match &self.phases {
            PlacedPhases::Random { satellites } => *satellites,
            PlacedPhases::Given { phases_rad: each } | PlacedPhases::Released { speeds_m_s: each } => each.len() as u32,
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
            PlacedPhases::Random { .. } => Vec::new(),
            PlacedPhases::Given { phases_rad } => phases_rad.iter().copied().map(at).collect(),
            PlacedPhases::Released { speeds_m_s } => {
                let released = |&speed_m_s: &f64| {
                    let mut kepler = at(0.0);
                    kepler.rates.phase_rad_s += self.drift_rad_s(speed_m_s);
                    Kepler { phase_rad: kepler.rates.phase_rad_s * seconds_between(self.launched, epoch), ..kepler }
                };
                speeds_m_s.iter().map(released).collect()
            }
        }
    }
}

/// The satellites whose positions are known throughout the simulation's window.
#[derive(Debug, Clone, Default)]
pub struct Flying {
    pub names: Vec<String>,
    pub motions: Vec<Motion>,
    /// At the problem's epoch.
    pub ages_s: Vec<f64>,
    pub notes: Vec<String>,
}

impl Flying {
    pub fn new(problem: &Problem) -> Self {
        let mut flying = Self::default();
        problem.fleets.iter().for_each(|fleet| flying.add_fleet(fleet, problem));
        let since_epoch_s = problem.before_window_s();
        for plane in &problem.placed {
            for (index, kepler) in plane.keplers(problem.epoch()).iter().enumerate() {
                let motion = Motion::Kepler(kepler.advanced(since_epoch_s));
                let age_s = seconds_between(plane.launched, problem.epoch());
                flying.add(format!("{}-{}", plane.name, index + 1), motion, age_s);
            }
        }
        flying
    }

    fn add(&mut self, name: String, motion: Motion, age_s: f64) {
        self.names.push(name);
        self.motions.push(motion);
        self.ages_s.push(age_s);
    }

    fn add_fleet(&mut self, fleet: &Fleet, problem: &Problem) {
        let (start, duration_s) = (problem.simulation.start, problem.flown_duration_s());
        let prepared: Vec<_> =
            fleet.sets.par_iter().map(|set| ElementSet::new(&set.elements, start, duration_s)).collect();
        let mut stale = Vec::new();
        let mission_left_s = problem.mission.duration_s.map_or(0.0, |all_s| all_s - problem.before_window_s());
        for (NamedElements { name, elements }, prepared) in fleet.sets.iter().zip(prepared) {
            let mut tell = |what: String| self.notes.push(format!("fleet {}: {name} {what}", fleet.name));
            match prepared {
                Err(why) => tell(format!("is left out, since SGP4 cannot fly it: {why}")),
                Ok(ElementSet { decay_s: Some(..=0.0), .. }) => {
                    tell("has decayed before the window, and is left out".into())
                }
                // The window stands for the instants that are judged, and by then it is gone.
                Ok(ElementSet { decay_s: Some(decay_s), .. }) if decay_s < mission_left_s => tell(format!(
                    "decays at {}, before the mission ends, and is left out",
                    iso_instant(after(start, decay_s.round()))
                )),
                Ok(set) => {
                    if let Some(decay_s) = set.decay_s {
                        tell(format!(
                            "decays at {}, and counts until then",
                            iso_instant(after(start, decay_s.round()))
                        ));
                    }
                    let epoch_s = seconds_between(start, elements.datetime);
                    let furthest_s = epoch_s.abs().max((problem.simulation.duration_s - epoch_s).abs());
                    if furthest_s > STALE_S {
                        stale.push(format!("{name} ({:.0} d)", furthest_s / DAY_S));
                    }
                    self.add(name.clone(), Motion::Sgp4(Arc::new(set)), fleet.age_s);
                }
            }
        }
        if !stale.is_empty() {
            self.notes.push(format!(
                "fleet {}: the window reaches more than 14 days from the epoch of {}, so pass times are stale: {}",
                fleet.name,
                counted(stale.len(), "element set"),
                listed(stale, 5),
            ));
        }
    }
}

impl Problem {
    /// The window, and the time after it that waits and guards look ahead into.
    pub(crate) fn flown_duration_s(&self) -> f64 {
        let look_ahead_s = self.services.iter().filter_map(|service| service.max_wait_s.or(service.guard_s));
        self.simulation.duration_s + look_ahead_s.fold(0.0, f64::max)
    }
}
