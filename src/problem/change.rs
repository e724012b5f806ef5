//! Bringing a problem up to date after its entries or services have been changed.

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
    /// Lengthens a window that the user has not set, until it shows what the services ask about.
    pub(crate) fn fit_window(&mut self) {
        let needs_s = self.services.iter().map(|service| self.window_for_s(service));
        self.simulation.duration_s = needs_s.fold(self.simulation.duration_s, f64::max);
        // Optimised satellites repeat themselves, so whole cycles give their figures for good.
        // Seasons matter more than that.
        let is_free = !self.simulation.has_own_duration
            && !self.services.iter().any(|service| service.properties().depends_on_time);
        if let Some(cycle_s) = self.longest_optimized_cycle_s().filter(|_| is_free) {
            self.simulation.duration_s =
                cycle_s * (self.simulation.duration_s / cycle_s - 1e-9).ceil();
        }
    }

    /// Says so where the window is too short for optimised satellites to repeat.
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

    /// The orbits of the satellites that keep to the clock, so that they pass at certain local
    /// times.
    pub(crate) fn clocked_orbits(&self) -> impl Iterator<Item = &Orbit> {
        let planes = self.fixed_planes.iter().map(|plane| &plane.orbit);
        planes.chain(self.local_time_orbits()).chain(self.optimized_orbits())
    }

    /// The time that shows every way in which the Sun and the satellites meet. That is a year, or
    /// the rest of the mission if a plane's local time drifts.
    fn seasons_s(&self) -> f64 {
        if self.clocked_orbits().all(Orbit::keeps_local_time) {
            return YEAR_S;
        }
        (self.end_of_life_s() - self.before_window_s()).max(YEAR_S)
    }

    /// The window that one service would get.
    pub(crate) fn window_for_s(&self, service: &Service) -> f64 {
        // A gap counts only if the window holds the whole of it.
        const REVISITS: f64 = 4.0;
        let seasons_s = service.properties().depends_on_time.then(|| self.seasons_s());
        let needs_s = seasons_s
            .into_iter()
            .chain(service.max_revisit_s().map(|gap_s| REVISITS * gap_s))
            .chain(service.length_limits.iter().map(|limit| limit.least_window_s()));
        if self.simulation.has_own_duration {
            return self.simulation.duration_s;
        }
        needs_s.fold(self.simulation.duration_s, f64::max)
    }

    pub(crate) fn expand_again(&mut self) -> Result<(), InputError> {
        let expanded =
            self.entries.iter().enumerate().map(|(index, entry)| entry.expand(index, self.earth));
        let candidates = expanded.flatten_ok().collect::<Result<_, _>>()?;
        let before = std::mem::replace(&mut self.candidates, candidates);
        rename_payloads(self, &before);
        self.equip_candidates();
        self.sort_demands();
        Ok(())
    }
}

/// A candidate's name changes with its entry's other candidates; the payload that was given for its
/// orbit must not.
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
