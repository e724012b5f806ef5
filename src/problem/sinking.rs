//! Where satellites without an engine are, on each date of a plan.

use super::Problem;
use super::orbits::Candidate;
use super::spacecraft::{BrokenRule, Descent};
use crate::drag::{Apsides, Fate};
use crate::orbit::Orbit;
use crate::time::seconds_between;

/// A candidate, and how far its satellites have sunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct OrbitState {
    pub candidate: usize,
    descent: Descent,
}

impl Problem {
    /// At the end of a life that began with the mission, where a design without dates is judged.
    pub(crate) fn final_state(&self, candidate: usize) -> OrbitState {
        OrbitState { candidate, descent: self.candidates[candidate].descent }
    }

    /// At an instant of the mission, or at the end of their life if that has come.
    pub(crate) fn state_at(&self, candidate: usize, launch_s: f64, at_s: f64) -> OrbitState {
        let own = &self.candidates[candidate];
        let Some(drag) = own.spacecraft.drag.filter(|_| self.sinks(own)) else {
            return self.final_state(candidate);
        };
        let aloft_s = (at_s - launch_s).min(self.life_from_s(launch_s));
        match drag.fate(own.apsides(), launch_s, aloft_s) {
            Fate::Aloft(sunk) => {
                OrbitState { candidate, descent: Descent::between(own.apsides(), sunk) }
            }
            // Such a launch breaks a rule, so no design has it.
            Fate::Down { .. } => self.final_state(candidate),
        }
    }

    pub(crate) fn orbit_in(&self, state: OrbitState) -> Orbit {
        state.descent.applied_to(self.candidates[state.candidate].injected)
    }

    /// Whether its satellites are judged lower than they were launched, or must come down by
    /// themselves. Those that sink by less than half a kilometre count as staying where they are.
    pub(crate) fn sinks(&self, candidate: &Candidate) -> bool {
        // A later launch may meet a more active Sun than one at the start does.
        const THIN_AIR_KM: f64 = 1000.0;
        self.satellite.sinks()
            && !self.entries[candidate.entry].is_optimized()
            && (candidate.descent != Descent::default() || candidate.perigee_km < THIN_AIR_KM)
    }

    pub(crate) fn has_sinking(&self) -> bool {
        self.satellite.sinks() && self.candidates.iter().any(|candidate| self.sinks(candidate))
    }

    /// The rule that a launch at some time of the mission breaks.
    pub(crate) fn rule_broken_at(&self, candidate: usize, launch_s: f64) -> Option<BrokenRule> {
        let own = &self.candidates[candidate];
        match own.spacecraft.drag {
            Some(drag) if launch_s > 0.0 && self.sinks(own) => {
                self.life_without_engine(drag, own.apsides(), launch_s).1
            }
            _ => own.spacecraft.broken_rule,
        }
    }

    /// Lowers each fixed plane to where it is at the end of its life. Gives the rule that each breaks.
    pub(super) fn sink_fixed_planes(&mut self) -> Vec<Option<BrokenRule>> {
        let mut planes = std::mem::take(&mut self.fixed_planes);
        let rules = planes.iter_mut().filter(|_| self.satellite.sinks()).map(|plane| {
            let [perigee_km, apogee_km] =
                [plane.injected.perigee_radius_km(), plane.injected.apogee_radius_km()]
                    .map(|radius_km| radius_km - self.earth.radius_km());
            let mass_kg = self.satellite.mass_kg.as_ref().and_then(|own| own.at(apogee_km));
            let Some(drag) = self.drag_at(mass_kg) else { return Some(BrokenRule::OutsideTable) };
            let launch_s = seconds_between(self.epoch(), plane.launched).max(0.0);
            let (descent, rule) =
                self.life_without_engine(drag, Apsides { perigee_km, apogee_km }, launch_s);
            plane.orbit = descent.applied_to(plane.injected);
            rule
        });
        let rules = rules.collect();
        self.fixed_planes = planes;
        rules
    }

    /// Puts every satellite back at the altitude of its launch, to stay there.
    pub(crate) fn stop_sinking(&mut self) {
        if self.satellite.sinks() {
            self.satellite.drag_area_m2 = None;
        }
        for candidate in &mut self.candidates {
            (candidate.orbit, candidate.descent) = (candidate.injected, Descent::default());
        }
        self.fixed_planes.iter_mut().for_each(|plane| plane.orbit = plane.injected);
    }
}
