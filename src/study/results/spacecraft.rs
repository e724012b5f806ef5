//! The results for one satellite in one orbit: its cost, lifetime, propellant and mass.

use serde::Serialize;

/// The figures of one satellite in one orbit. A figure is `None` if the problem lacks the keys that
/// it needs.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpacecraftReport {
    /// The cost of one satellite, without its launch.
    pub cost: Option<f64>,
    /// The time that drag alone takes to bring the satellite down, if it is launched at the
    /// mission's start. It is also `None` for an orbit that drag never brings down.
    pub decay_s: Option<f64>,
    /// The time that drag takes to bring the satellite down if the Sun stays active, at an F10.7 of
    /// 250.
    pub decay_active_sun_s: Option<f64>,
    /// The time that drag takes to bring the satellite down if the Sun stays quiet, at an F10.7 of
    /// 70.
    pub decay_quiet_sun_s: Option<f64>,
    /// For a satellite without an engine, the altitude of the perigee at the end of its life, if it
    /// is launched at the mission's start.
    pub final_perigee_km: Option<f64>,
    /// For a satellite without an engine, the altitude of the apogee at the end of its life, if it
    /// is launched at the mission's start.
    pub final_apogee_km: Option<f64>,
    /// The change of speed that holds the satellite's altitude against drag for its whole life.
    pub upkeep_m_s: Option<f64>,
    /// The change of speed to climb from a parking orbit, or 0 without one. In a design, it is the
    /// most that any launch to this orbit needs.
    pub raise_m_s: f64,
    /// The change of speed that brings the satellite down within `dispose_within`.
    pub disposal_m_s: Option<f64>,
    /// The mass of the propellant for the upkeep, the climb and the disposal together.
    pub propellant_kg: Option<f64>,
    /// The satellite's mass with its propellant, which is what a launch has to carry.
    pub wet_mass_kg: Option<f64>,
    /// The longest time that the satellite stays in the Earth's shadow.
    pub longest_eclipse_s: f64,
}

/// One orbit on offer, with the figures of a satellite there.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CandidateReport {
    /// The orbit's name.
    pub orbit: String,
    /// The altitude of the orbit's lowest point, at launch.
    pub perigee_km: f64,
    /// The altitude of the orbit's highest point, at launch.
    pub apogee_km: f64,
    /// Why a search leaves the orbit out. It is `None` if the orbit breaks no rule.
    pub left_out: Option<String>,
    /// The rule that the orbit breaks, in a word or two.
    #[serde(skip)]
    pub(crate) rule: Option<&'static str>,
    /// The figures of a satellite that is launched straight into the orbit.
    pub spacecraft: SpacecraftReport,
}
