//! The satellites whose positions are given: element sets, and placed planes with their phases.

use std::sync::Arc;

use rayon::prelude::*;

use crate::orbit::{ElementSet, Motion};
use crate::problem::{Fleet, NamedElements, Problem};
use crate::text::{counted, listed};
use crate::time::{DAY_S, after, iso_instant, seconds_between};

/// Element sets further than this from the window give passes that are off by minutes.
const STALE_S: f64 = 14.0 * DAY_S;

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
