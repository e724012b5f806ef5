//! The results for a service that moves data: its link budgets, and how much of its demand is
//! carried.

use serde::Serialize;

/// The link budget of one radio, for a satellite at the highest point of one of the design's
/// orbits.
///
/// The carrier-to-noise ratio follows from the link equation in decibels: C/N = EIRP + G/T −
/// free-space loss − rain fade − other losses − 10 log₁₀(kB).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LinkBudget {
    /// The key that defines the radio: `"radio"` or `"gateway_radio"`.
    pub key: &'static str,
    /// The altitude of the satellite.
    pub altitude_km: f64,
    /// The transmitter's equivalent isotropically radiated power (EIRP).
    pub eirp_dbw: f64,
    /// The receiver's figure of merit, G/T: its antenna's gain over its noise temperature.
    pub g_over_t_db_k: f64,
    /// The sum of all losses other than those of free space and rain.
    pub losses_db: f64,
    /// The noise power for each kelvin, kB: Boltzmann's constant times the bandwidth.
    pub noise_dbw_k: f64,
    /// The carrier-to-noise ratio that `min_cnr` and `min_rate` ask for. It is `None` if the
    /// service has neither.
    pub required_cnr_db: Option<f64>,
    /// The budget at the lowest elevation at which the satellite is usable. It is `None` if the
    /// link closes at no elevation.
    pub edge: Option<BudgetLine>,
    /// The budget with the satellite at the zenith.
    pub overhead: BudgetLine,
    /// The budget at equal steps of elevation, from the mask to the zenith.
    #[serde(skip)]
    pub(crate) by_elevation: Vec<BudgetLine>,
}

/// The terms of a link budget that depend on where the satellite is.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct BudgetLine {
    /// The satellite's elevation above the horizon.
    pub elevation_deg: f64,
    /// The slant range: the distance to the satellite along the line of sight.
    pub range_km: f64,
    /// The free-space path loss over the slant range.
    pub free_space_db: f64,
    /// The attenuation by rain, which is 0 for a radio that allows for no rain.
    pub rain_db: f64,
    /// The carrier-to-noise ratio in the radio's bandwidth.
    pub cnr_db: f64,
    /// The data rate at this carrier-to-noise ratio. It is `None` for a radio without a modem.
    pub rate_bit_s: Option<f64>,
}

/// A service's demand for data, and how much of it the design carries. The figures are predicted
/// means.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DemandReport {
    /// The data rate that the service demands.
    pub demand_bit_s: f64,
    /// The part of the demand that the satellites carry.
    pub carried_bit_s: f64,
    /// The share of the working satellites' throughput that the demands of all services use
    /// together. It is `None` if it was not worked out.
    pub satellite_load: Option<f64>,
    /// The share of the throughput that is in use, counting only the satellites that have some
    /// demand in view. It is `None` if it was not worked out.
    pub load_in_view: Option<f64>,
    /// Each place, with its demand and the part of that demand which is not carried, in bit/s.
    #[serde(skip)]
    pub(crate) places: Vec<(crate::earth::Point, [f64; 2])>,
}
