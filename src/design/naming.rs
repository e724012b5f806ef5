//! Converts formations and optimised places to and from their form in a design file.

use itertools::Itertools;

use super::slot::OrbitSlot;
use super::{NamedFormation, NamedGroup, NamedPhasing, NamedPlace};
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, Kepler, Phasing, Spread};
use crate::problem::Problem;
use crate::time::seconds_between;
use crate::units::utc;

impl From<&Formation> for NamedFormation {
    fn from(formation: &Formation) -> Self {
        let (phasing, walker_f) = match formation.phasing {
            Phasing::Random => (NamedPhasing::Random, None),
            Phasing::Even => (NamedPhasing::Even, None),
            Phasing::Streets { .. } => (NamedPhasing::Streets, None),
            Phasing::Chosen => (NamedPhasing::Optimized, None),
            Phasing::Walker { shift, spread: Spread::Delta } => (NamedPhasing::Delta, Some(shift)),
            Phasing::Walker { shift, spread: Spread::Star } => (NamedPhasing::Star, Some(shift)),
        };
        Self {
            planes: formation.planes,
            per_plane: formation.per_plane,
            phasing,
            walker_f,
            spacing_deg: formation.spacing_deg(),
        }
    }
}

impl NamedFormation {
    /// The formation that a design file describes, or `None` if its fields contradict each other or
    /// are out of range.
    pub(super) fn formation(&self) -> Option<Formation> {
        let phasing = match (self.phasing, self.walker_f) {
            (NamedPhasing::Streets, None) => {
                return Formation::streets(self.planes, self.per_plane, self.spacing_deg?).ok();
            }
            _ if self.spacing_deg.is_some() => return None,
            (NamedPhasing::Optimized, None) if self.planes == 1 => Phasing::Chosen,
            (NamedPhasing::Random, None) => Phasing::Random,
            (NamedPhasing::Even, None) => Phasing::Even,
            (NamedPhasing::Delta, Some(shift)) if shift < self.planes => {
                Phasing::Walker { shift, spread: Spread::Delta }
            }
            (NamedPhasing::Star, Some(shift)) if shift < self.planes => {
                Phasing::Walker { shift, spread: Spread::Star }
            }
            _ => return None,
        };
        let satellites = self.planes.checked_mul(self.per_plane)?;
        (1..=limits::GROUP_SATELLITES).contains(&satellites).then_some(Formation {
            planes: self.planes,
            per_plane: self.per_plane,
            phasing,
        })
    }
}

impl From<&OrbitSlot> for NamedPlace {
    fn from(slot: &OrbitSlot) -> Self {
        Self { node_deg: slot.node_deg(), mean_anomaly_deg: slot.phase_deg() }
    }
}

impl NamedGroup {
    /// The saved group's optimised places, propagated from their epoch to the problem's. It fails
    /// unless they fit `formations`. A group that is not optimised has none.
    pub(super) fn slots(
        &self,
        problem: &Problem,
        candidate: usize,
        formations: &[Formation],
    ) -> Result<Vec<OrbitSlot>, InputError> {
        let is_optimized = problem.entry_of(candidate).is_optimized();
        let save_again = "save the design again";
        if self.places.is_empty() && is_optimized && self.satellites > 0 {
            let fix = "save the design that `optimize` finds, and give that; or type them in as \
                       [[plane]] tables";
            return Err(InputError::new(
                "these satellites need places, which a count does not give",
                fix,
            ));
        }
        if !self.places.is_empty() && !is_optimized {
            return Err(InputError::new(
                "the design places these satellites, and the problem does not",
                "give the orbit phasing = \"optimized\"",
            ));
        }
        let mut rest = &self.places[..];
        for formation in formations
            .iter()
            .filter(|formation| formation.phasing == Phasing::Chosen || is_optimized)
        {
            let share_node = rest
                .split_off(..formation.per_plane as usize)
                .is_some_and(|plane| plane.iter().map(|place| place.node_deg).all_equal());
            if !share_node || formation.phasing != Phasing::Chosen {
                return Err(InputError::new("its places do not fit its planes", save_again));
            }
        }
        if !rest.is_empty()
            || self
                .places
                .iter()
                .any(|place| !(place.node_deg + place.mean_anomaly_deg).is_finite())
        {
            return Err(InputError::new("its places do not fit its planes", save_again));
        }
        let Some(epoch) = self.epoch.as_deref().map(utc).transpose()? else {
            return if self.places.is_empty() {
                Ok(Vec::new())
            } else {
                Err(InputError::new("its places have no epoch", save_again))
            };
        };
        let orbit = problem.candidates[candidate].orbit;
        let saved = |place: &NamedPlace| {
            Kepler::new(orbit, place.node_deg.to_radians(), place.mean_anomaly_deg.to_radians())
        };
        Ok(self
            .places
            .iter()
            .map(|place| {
                OrbitSlot::of(&saved(place).advanced(seconds_between(epoch, problem.epoch())))
            })
            .collect())
    }
}
