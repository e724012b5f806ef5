//! What a satellite must be, to fly in an orbit.

use serde::Serialize;

/// One satellite in one orbit. A figure is `None` where the problem lacks the keys for it.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpacecraftReport {
    /// Of one satellite, without its launch.
    pub cost: Option<f64>,
    /// The time to come down with no burn, from a launch at the start. `None` also for an orbit that
    /// drag never brings down.
    pub decay_s: Option<f64>,
    /// The same under a Sun that stays active, at an F10.7 of 250.
    pub decay_active_sun_s: Option<f64>,
    /// The same under a Sun that stays quiet, at 70.
    pub decay_quiet_sun_s: Option<f64>,
    /// Without an engine: the perigee at the end of its life, from a launch at the start.
    pub final_perigee_km: Option<f64>,
    /// The apogee then.
    pub final_apogee_km: Option<f64>,
    /// The change of speed that holds its altitude for its life.
    pub upkeep_m_s: Option<f64>,
    /// From a parking orbit. In a design, it is the most that any of its launches needs.
    pub raise_m_s: f64,
    /// The burn that brings it down within `dispose_within`.
    pub disposal_m_s: Option<f64>,
    /// For all three.
    pub propellant_kg: Option<f64>,
    /// What a launch carries.
    pub wet_mass_kg: Option<f64>,
    /// The longest that it is in the Earth's shadow.
    pub longest_eclipse_s: f64,
}

/// An orbit on offer, with its satellite.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CandidateReport {
    /// Its name.
    pub orbit: String,
    /// The altitude of its lowest point, at launch.
    pub perigee_km: f64,
    /// The altitude of its highest point.
    pub apogee_km: f64,
    /// Why a search leaves it out, if it does.
    pub left_out: Option<String>,
    /// The same in a word or two.
    #[serde(skip)]
    pub(crate) rule: Option<&'static str>,
    /// If it is launched straight into the orbit.
    pub spacecraft: SpacecraftReport,
}
