//! Works out the spacecraft of each candidate, and holds it to the rules of life and disposal.

use rayon::prelude::*;

use super::Problem;
use super::orbits::{Candidate, Entry};
use super::spacecraft::{BrokenRule, Descent, Spacecraft};
use crate::drag::{Apsides, Drag, Fate, SolarActivity, lowering_m_s};
use crate::orbit::Orbit;

/// The top of the protected region of low Earth orbit. `dispose_within` holds only for perigees
/// below it.
pub const PROTECTED_KM: f64 = 2000.0;
/// A satellite that takes longer than this to re-enter, some 30,000 years, counts as never doing
/// so.
pub const LONGEST_DECAY_S: f64 = 1e12;

impl Problem {
    /// How long a new satellite serves: its design life, or the mission if that is shorter. It is
    /// zero without either.
    pub(crate) fn life_s(&self) -> f64 {
        let spans_s = [self.satellite.design_life_s, self.mission.duration_s];
        spans_s.into_iter().flatten().reduce(f64::min).unwrap_or(0.0)
    }

    /// The solar activity during the mission, with time counted from the epoch.
    pub(crate) fn solar_activity(&self) -> SolarActivity {
        let steady = |flux| SolarActivity::Steady { flux };
        self.mission.solar_flux.map_or_else(|| SolarActivity::cycle_from(self.epoch()), steady)
    }

    /// The drag on a satellite of this mass, or `None` if its area or its mass is not given.
    pub(super) fn drag_at(&self, mass_kg: Option<f64>) -> Option<Drag> {
        Some(Drag {
            ballistic_m2_kg: self.satellite.drag_area_m2? / mass_kg?,
            activity: self.solar_activity(),
            ground_km: self.earth.radius_km(),
        })
    }

    /// Whether the problem gives its satellites drag, an engine, or a cost or mass that varies with
    /// altitude.
    pub(crate) fn has_spacecraft_keys(&self) -> bool {
        let satellite = &self.satellite;
        satellite.drag_area_m2.is_some()
            || satellite.engine.is_some()
            || satellite.varies_with_altitude()
    }

    /// Whether a search may buy satellites in a candidate.
    pub(crate) fn offers(&self, candidate: &Candidate) -> bool {
        self.entries[candidate.entry].is_on_offer() && candidate.spacecraft.broken_rule.is_none()
    }

    /// Gives each candidate its spacecraft, and the orbit that it is judged in.
    pub(super) fn equip_candidates(&mut self) {
        let mut candidates = std::mem::take(&mut self.candidates);
        let are_alike =
            |a: &Candidate, b: &Candidate| a.entry == b.entry && a.apsides() == b.apsides();
        candidates.par_chunk_by_mut(are_alike).for_each(|alike| {
            let (spacecraft, descent) =
                self.spacecraft_in(&self.entries[alike[0].entry], alike[0].apsides());
            for candidate in alike {
                (candidate.spacecraft, candidate.descent) = (spacecraft, descent);
                candidate.orbit = descent.applied_to(candidate.injected);
            }
        });
        self.candidates = candidates;
    }

    /// Sizes an entry's satellite for an orbit. It also returns how far the satellite sinks in its
    /// life, if it is launched at the mission's start.
    pub(crate) fn spacecraft_in(&self, entry: &Entry, orbit: Apsides) -> (Spacecraft, Descent) {
        let satellite = &self.satellite;
        // The cost and the mass are read at the apogee, since the payload must work from there.
        let cost = entry.cost.or_else(|| satellite.cost.at(orbit.apogee_km));
        let dry_mass_kg = entry.mass_kg.or_else(|| satellite.mass_kg.as_ref()?.at(orbit.apogee_km));
        let lacks_figure = cost.is_none() || dry_mass_kg.is_none() && satellite.mass_kg.is_some();
        let bare = Spacecraft {
            cost: cost.unwrap_or(0.0),
            dry_mass_kg,
            wet_mass_kg: dry_mass_kg,
            drag: self.drag_at(dry_mass_kg),
            broken_rule: lacks_figure.then_some(BrokenRule::OutsideTable),
            ..Spacecraft::default()
        };
        let drag = match bare.drag {
            Some(drag) if !lacks_figure => drag,
            _ => return (bare, Descent::default()),
        };
        if !satellite.sinks() {
            return (self.fuelled(bare, drag, orbit), Descent::default());
        }
        let (descent, broken_rule) = match self.life_without_engine(drag, orbit, 0.0) {
            (descent, _) if entry.is_optimized() && descent != Descent::default() => {
                (Descent::default(), Some(BrokenRule::LosesTrack))
            }
            lived => lived,
        };
        (Spacecraft { broken_rule, ..bare }, descent)
    }

    /// How long a satellite that is launched at `launch_s` serves, up to the mission's end.
    pub(super) fn life_from_s(&self, launch_s: f64) -> f64 {
        let left_s = self.mission.duration_s.map_or(f64::INFINITY, |whole_s| whole_s - launch_s);
        self.life_s().min(left_s).max(0.0)
    }

    /// How far a satellite without an engine sinks in its life, and the rule that it breaks, if
    /// any.
    pub(super) fn life_without_engine(
        &self,
        drag: Drag,
        orbit: Apsides,
        launch_s: f64,
    ) -> (Descent, Option<BrokenRule>) {
        let life_s = self.life_from_s(launch_s);
        let sunk = match drag.fate(orbit, launch_s, life_s) {
            Fate::Aloft(sunk) => sunk,
            Fate::Down { after_s } => {
                return (Descent::default(), Some(BrokenRule::FallsEarly { after_s, life_s }));
            }
        };
        let stays_late = self.disposal_limit_s(orbit).and_then(|within_s| {
            let after_s = drag.decay_s(sunk, launch_s + life_s, LONGEST_DECAY_S);
            let is_late = after_s.is_none_or(|after_s| after_s > within_s);
            is_late.then_some(BrokenRule::StaysLate { after_s, within_s })
        });
        (Descent::between(orbit, sunk), stays_late)
    }

    /// The time after its life within which a satellite in this orbit must re-enter, if any.
    fn disposal_limit_s(&self, orbit: Apsides) -> Option<f64> {
        if orbit.perigee_km < PROTECTED_KM { self.satellite.dispose_within_s } else { None }
    }

    /// Adds to `bare` the propellant for its upkeep and its disposal. That is sized for the worst
    /// date of launch, since replacements are built alike.
    fn fuelled(&self, bare: Spacecraft, drag: Drag, orbit: Apsides) -> Spacecraft {
        let (Some(engine), Some(dry_kg)) = (self.satellite.engine, bare.dry_mass_kg) else {
            return bare;
        };
        let life_s = self.life_s();
        let [perigee_km, apogee_km] =
            [orbit.perigee_km, orbit.apogee_km].map(|km| km + drag.ground_km);
        let shape = Orbit::elliptical(perigee_km, apogee_km, 0.0, None);
        let launched_at = |launch_s: f64| {
            let disposal_m_s = self.disposal_limit_s(orbit).map_or(0.0, |within_s| {
                let lowered_km = drag.disposal_perigee_km(orbit, launch_s + life_s, within_s);
                lowering_m_s(&shape, orbit.perigee_km - lowered_km)
            });
            let retired_kg = dry_kg * engine.mass_ratio(disposal_m_s);
            // The force of drag does not depend on the mass, so neither does its impulse.
            let impulse_newton_s = dry_kg * drag.upkeep_m_s(orbit, launch_s, life_s);
            let wet_kg = retired_kg + engine.propellant_kg(impulse_newton_s);
            let upkeep_m_s = engine.change_m_s(wet_kg, retired_kg);
            Spacecraft { wet_mass_kg: Some(wet_kg), upkeep_m_s, disposal_m_s, ..bare }
        };
        let last_launch_s = (self.mission_end_s() - life_s).max(0.0);
        let by_date = drag.activity.launch_times_s(last_launch_s).into_iter().map(launched_at);
        by_date.fold(
            bare,
            |heaviest, next| if next.wet_mass_kg > heaviest.wet_mass_kg { next } else { heaviest },
        )
    }
}
