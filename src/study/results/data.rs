//! A service's link budgets, and what becomes of its demand.

use serde::Serialize;

/// The budget of one radio, from one of the design's orbits at its highest point.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LinkBudget {
    /// `"radio"` or `"gateway_radio"`.
    pub key: &'static str,
    /// The satellite's.
    pub altitude_km: f64,
    /// Of the transmitter.
    pub eirp_dbw: f64,
    /// Of the receiver.
    pub g_over_t_db_k: f64,
    /// All but free space and rain.
    pub losses_db: f64,
    /// Boltzmann's constant times the bandwidth.
    pub noise_dbw_k: f64,
    /// The carrier-to-noise ratio that `min_cnr` and `min_rate` ask for.
    pub required_cnr_db: Option<f64>,
    /// At the lowest elevation at which the satellite is usable; `None` if it never is.
    pub edge: Option<BudgetLine>,
    /// At the zenith.
    pub overhead: BudgetLine,
    /// From the mask up.
    #[serde(skip)]
    pub(crate) by_elevation: Vec<BudgetLine>,
}

/// The terms of a budget that depend on where the satellite is.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct BudgetLine {
    /// Above the horizon.
    pub elevation_deg: f64,
    /// Along the line of sight.
    pub range_km: f64,
    /// The loss over that range.
    pub free_space_db: f64,
    /// The fade.
    pub rain_db: f64,
    /// The carrier-to-noise ratio in the bandwidth.
    pub cnr_db: f64,
    /// `None` without a modem.
    pub rate_bit_s: Option<f64>,
}

/// A demand, and what carries it. These are predicted means.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DemandReport {
    /// What is wanted.
    pub demand_bit_s: f64,
    /// What is carried.
    pub carried_bit_s: f64,
    /// The share of the working satellites' throughput that all the demands use.
    pub satellite_load: Option<f64>,
    /// The same among the satellites that have some demand in view.
    pub load_in_view: Option<f64>,
    /// Each place, with its demand and what it lacks of that.
    #[serde(skip)]
    pub(crate) places: Vec<(crate::earth::Point, [f64; 2])>,
}
