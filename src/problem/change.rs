//! Fits the simulation's window to a problem, and brings the candidates up to date after its
//! entries or services have been changed.

use std::collections::HashMap;

use itertools::Itertools;

use super::Problem;
use super::orbits::Candidate;
use super::service::Service;
use super::vehicle::Payload;
use crate::error::InputError;
use crate::orbit::Orbit;
use crate::text::duration;
use crate::text::trimmed;
use crate::time::YEAR_S;

impl Problem {
    /// Lengthens the simulation's window until it shows what every service asks about. A duration
    /// that the user has set is left as it is.
    pub(crate) fn fit_window(&mut self) {
        let needs_s = self.services.iter().map(|service| self.window_for_s(service));
        self.simulation.duration_s = needs_s.fold(self.simulation.duration_s, f64::max);
        // Optimised satellites repeat their tracks, so a whole number of cycles gives their
        // long-run figures. Where the Sun plays a part, covering the seasons matters more.
        let may_round_up = !self.simulation.is_duration_given
            && !self.services.iter().any(|service| service.properties().depends_on_time);
        if may_round_up && let Some(cycle_s) = self.longest_optimized_cycle_s() {
            self.simulation.duration_s =
                cycle_s * (self.simulation.duration_s / cycle_s - 1e-9).ceil();
        }
    }

    /// A note for the user if the window is shorter than the repeat cycle of some optimised
    /// satellites.
    pub(crate) fn short_window_note(&self) -> Option<String> {
        let cycle_s = self
            .longest_optimized_cycle_s()
            .filter(|&cycle_s| cycle_s > self.simulation.duration_s * (1.0 + 1e-3))?;
        Some(format!(
            "the simulation is shorter than the repeat cycle of {}, so figures and verdicts leave \
             a part of that out",
            duration(cycle_s)
        ))
    }

    fn optimized_orbits(&self) -> impl Iterator<Item = &Orbit> {
        let is_optimized = |candidate: &&Candidate| self.entries[candidate.entry].is_optimized();
        self.candidates.iter().filter(is_optimized).map(|candidate| &candidate.orbit)
    }

    fn longest_optimized_cycle_s(&self) -> Option<f64> {
        self.optimized_orbits().filter_map(Orbit::cycle_s).reduce(f64::max)
    }

    /// The orbits whose nodes are set at a given time rather than left to chance: those of fixed
    /// planes, of planes at a local time, and of optimised satellites. Their satellites pass at
    /// particular local times.
    pub(crate) fn clocked_orbits(&self) -> impl Iterator<Item = &Orbit> {
        let planes = self.fixed_planes.iter().map(|plane| &plane.orbit);
        planes.chain(self.local_time_orbits()).chain(self.optimized_orbits())
    }

    /// The length of window that shows every way in which the Sun and the orbits' planes meet. That
    /// is a year, or the rest of the mission if that is longer and a plane's local time drifts.
    fn seasons_s(&self) -> f64 {
        if self.clocked_orbits().all(Orbit::keeps_local_time) {
            return YEAR_S;
        }
        (self.mission_end_s() - self.before_window_s()).max(YEAR_S)
    }

    /// The length of window that one service needs. It is at least the present duration, and is
    /// exactly that if the user has set it.
    pub(crate) fn window_for_s(&self, service: &Service) -> f64 {
        // A gap counts only if the window holds the whole of it, so the window spans several.
        const REVISITS: f64 = 4.0;
        let seasons_s = service.properties().depends_on_time.then(|| self.seasons_s());
        let needs_s = seasons_s
            .into_iter()
            .chain(service.max_revisit_s().map(|gap_s| REVISITS * gap_s))
            .chain(service.length_limits.iter().map(|limit| limit.least_window_s()));
        if self.simulation.is_duration_given {
            return self.simulation.duration_s;
        }
        needs_s.fold(self.simulation.duration_s, f64::max)
    }

    /// Expands the entries into candidates again, and updates all that depends on the candidates.
    pub(crate) fn expand_again(&mut self) -> Result<(), InputError> {
        let expanded =
            self.entries.iter().enumerate().map(|(index, entry)| entry.expand(index, self.earth));
        let candidates = expanded.flatten_ok().collect::<Result<_, _>>()?;
        let before = std::mem::replace(&mut self.candidates, candidates);
        rename_payloads(self, &before);
        self.equip_candidates();
        self.classify_demands();
        Ok(())
    }
}

/// Lists each vehicle's payloads under the candidates' new names too. A candidate's name depends on
/// its entry's other candidates, and the payload that was given for its orbit must survive a change
/// of name. `before` holds the candidates as they were.
fn rename_payloads(problem: &mut Problem, before: &[Candidate]) {
    let orbit_of = |candidate: &Candidate| {
        let figures = [candidate.perigee_km, candidate.apogee_km, candidate.inclination_deg];
        (
            candidate.entry,
            figures.map(|figure| trimmed(figure, 6)),
            format!("{:?}", candidate.orbit.placement),
        )
    };
    let gridded =
        before.iter().filter(|candidate| candidate.orbit.placement.longitude_deg().is_none());
    let old_names: HashMap<_, _> =
        gridded.map(|candidate| (orbit_of(candidate), &candidate.name)).collect();
    for vehicle in &mut problem.vehicles {
        if let Payload::ByOrbitKg(table) = &mut vehicle.payload {
            let renamed = |candidate: &Candidate| {
                Some((candidate.name.clone(), *table.get(*old_names.get(&orbit_of(candidate))?)?))
            };
            let renamed = problem.candidates.iter().filter_map(renamed).collect_vec();
            table.extend(renamed);
        }
    }
}
