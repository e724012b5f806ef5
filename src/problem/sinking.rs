//! How far satellites without an engine have sunk, on each date of a plan.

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
    /// A candidate's state at the end of a life that began at the mission's start. A design without
    /// dates is judged in this state.
    pub(crate) fn final_state(&self, candidate: usize) -> OrbitState {
        OrbitState { candidate, descent: self.candidates[candidate].descent }
    }

    /// The state at `at_s` of satellites that were launched at `launch_s`, or their state at the
    /// end of their life if that comes sooner. Both times count from the mission's start.
    pub(crate) fn state_at(&self, candidate: usize, launch_s: f64, at_s: f64) -> OrbitState {
        let launched = &self.candidates[candidate];
        let drag = match launched.spacecraft.drag {
            Some(drag) if self.sinks(launched) => drag,
            _ => return self.final_state(candidate),
        };
        let aloft_s = (at_s - launch_s).min(self.life_from_s(launch_s));
        match drag.fate(launched.apsides(), launch_s, aloft_s) {
            Fate::Aloft(sunk) => {
                OrbitState { candidate, descent: Descent::between(launched.apsides(), sunk) }
            }
            // Such a launch breaks a rule, so no design has it.
            Fate::Down { .. } => self.final_state(candidate),
        }
    }

    /// The orbit that satellites in this state have sunk to.
    pub(crate) fn orbit_in(&self, state: OrbitState) -> Orbit {
        state.descent.applied_to(self.candidates[state.candidate].injected)
    }

    /// Whether drag may lower a candidate's satellites noticeably. It may if they have no engine,
    /// are not optimised, and either sink by half a kilometre or more after a launch at the start
    /// or have a perigee below 1,000 km.
    pub(crate) fn sinks(&self, candidate: &Candidate) -> bool {
        // A later launch may meet a more active Sun than one at the start does.
        const THIN_AIR_KM: f64 = 1000.0;
        self.satellite.sinks()
            && !self.entries[candidate.entry].is_optimized()
            && (candidate.descent != Descent::default() || candidate.perigee_km < THIN_AIR_KM)
    }

    /// Whether the satellites of any candidate sink.
    pub(crate) fn has_sinking(&self) -> bool {
        self.satellite.sinks() && self.candidates.iter().any(|candidate| self.sinks(candidate))
    }

    /// The rule that a candidate's satellites break if they are launched at `launch_s`, if any.
    pub(crate) fn rule_broken_at(&self, candidate: usize, launch_s: f64) -> Option<BrokenRule> {
        let launched = &self.candidates[candidate];
        match launched.spacecraft.drag {
            Some(drag) if launch_s > 0.0 && self.sinks(launched) => {
                self.life_without_engine(drag, launched.apsides(), launch_s).1
            }
            _ => launched.spacecraft.broken_rule,
        }
    }

    /// Lowers each fixed plane to its orbit at the end of its life, and returns the rule that each
    /// breaks, if any. The list is empty if satellites do not sink.
    pub(super) fn sink_fixed_planes(&mut self) -> Vec<Option<BrokenRule>> {
        if !self.satellite.sinks() {
            return Vec::new();
        }
        let mut planes = std::mem::take(&mut self.fixed_planes);
        let rules = planes.iter_mut().map(|plane| {
            let [perigee_km, apogee_km] =
                [plane.injected.perigee_radius_km(), plane.injected.apogee_radius_km()]
                    .map(|radius_km| radius_km - self.earth.radius_km());
            let mass_kg = self.satellite.mass_kg.as_ref().and_then(|mass| mass.at(apogee_km));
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
