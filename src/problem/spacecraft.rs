//! What a satellite must be to fly in an orbit: its cost, its mass and its propellant, or else the
//! rule that keeps it from flying there.

use crate::drag::{Apsides, Drag};
use crate::orbit::Orbit;
use crate::text::duration;

/// A satellite as it is sized for one orbit.
#[derive(Debug, Clone, Copy, Default)]
pub struct Spacecraft {
    pub cost: f64,
    pub dry_mass_kg: Option<f64>,
    /// The mass on reaching the orbit, with the propellant for upkeep and disposal.
    pub wet_mass_kg: Option<f64>,
    pub drag: Option<Drag>,
    /// The Δv that makes up for drag over the satellite's life.
    pub upkeep_m_s: f64,
    /// The Δv that lowers the perigee at the end of the satellite's life.
    pub disposal_m_s: f64,
    pub broken_rule: Option<BrokenRule>,
}

/// A reason why a search may not use an orbit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BrokenRule {
    /// The altitude is outside `satellite.by_altitude`, so the cost or the mass is not known.
    OutsideTable,
    /// The satellite re-enters `after_s` from its launch, before its life of `life_s` is over.
    FallsEarly { after_s: f64, life_s: f64 },
    /// The satellite re-enters `after_s` from the end of its life, or never, and so misses the
    /// limit of `within_s`.
    StaysLate { after_s: Option<f64>, within_s: f64 },
    /// An optimised satellite sinks, so its ground track no longer repeats.
    LosesTrack,
}

impl BrokenRule {
    /// Whether a satellite that breaks this rule can still serve, so that a given design with it
    /// can be judged.
    pub fn can_fly(self) -> bool {
        matches!(self, Self::StaysLate { .. })
    }

    /// A short label for the rule, for tables.
    pub fn word(self) -> &'static str {
        match self {
            Self::OutsideTable => "outside by_altitude",
            Self::FallsEarly { .. } => "falls early",
            Self::StaysLate { .. } => "stays too long",
            Self::LosesTrack => "loses its track",
        }
    }

    /// Says how the rule is broken, as the rest of a sentence that starts with the orbit's name.
    pub fn told(self) -> String {
        match self {
            Self::OutsideTable => "lies outside satellite.by_altitude".into(),
            Self::FallsEarly { after_s, life_s } => format!(
                "re-enters after {}, and must stay up for {}",
                duration(after_s),
                duration(life_s)
            ),
            Self::StaysLate { after_s, within_s } => format!(
                "stays up for {} after its life, against a dispose_within of {}",
                after_s.map_or("ever".into(), duration),
                duration(within_s)
            ),
            Self::LosesTrack => "sinks off its repeating track, since it has no isp".into(),
        }
    }
}

/// How far an orbit's perigee and apogee have sunk, in whole km. That is far finer than the density
/// is known, and lets the satellites of many dates share their estimates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Descent([u32; 2]);

impl Descent {
    pub(super) fn between(from: Apsides, to: Apsides) -> Self {
        let drops_km = [from.perigee_km - to.perigee_km, from.apogee_km - to.apogee_km];
        Self(drops_km.map(|km| km.round() as u32))
    }

    /// Returns `orbit`, lowered by this descent.
    pub fn applied_to(self, orbit: Orbit) -> Orbit {
        orbit.lowered(self.0[0].into(), self.0[1].into())
    }
}
