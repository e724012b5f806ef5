//! What a satellite must be to fly in an orbit: its cost, its mass and its propellant, or else the
//! rule that keeps it from flying there.

use crate::drag::{Apsides, Drag};
use crate::orbit::Orbit;
use crate::text::duration;

#[derive(Debug, Clone, Copy, Default)]
pub struct Spacecraft {
    pub cost: f64,
    pub dry_mass_kg: Option<f64>,
    /// On station, with the propellant for its upkeep and its disposal.
    pub wet_mass_kg: Option<f64>,
    pub drag: Option<Drag>,
    pub upkeep_m_s: f64,
    pub disposal_m_s: f64,
    pub broken_rule: Option<BrokenRule>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BrokenRule {
    OutsideTable,
    FallsEarly {
        after_s: f64,
        life_s: f64,
    },
    /// It comes down this long after its life has ended, or never.
    StaysLate {
        after_s: Option<f64>,
        within_s: f64,
    },
    /// An optimised satellite needs its track to repeat.
    LosesTrack,
}

impl BrokenRule {
    /// Whether such a satellite has figures all the same, so that a given design can be judged.
    pub fn can_fly(self) -> bool {
        matches!(self, Self::StaysLate { .. })
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::OutsideTable => "outside by_altitude",
            Self::FallsEarly { .. } => "falls early",
            Self::StaysLate { .. } => "stays too long",
            Self::LosesTrack => "loses its track",
        }
    }

    /// What the satellite does, after its name.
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

    pub fn applied_to(self, orbit: Orbit) -> Orbit {
        orbit.lowered(self.0[0].into(), self.0[1].into())
    }
}
