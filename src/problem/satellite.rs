//! What all the satellites have in common.

use super::mission::whole_months;
use crate::drag::Engine;
use crate::time::DAY_S;

/// A figure that may depend on the altitude.
#[derive(Debug, Clone)]
pub enum ByAltitude {
    /// The figure is the same at every altitude.
    Everywhere(f64),
    /// Altitudes in km, in rising order, each with its figure.
    Points(Vec<(f64, f64)>),
}

impl ByAltitude {
    /// The figure at an altitude, interpolated linearly between the points. It is `None` beyond
    /// them.
    pub fn at(&self, altitude_km: f64) -> Option<f64> {
        const ROUNDING_KM: f64 = 1e-6;
        match self {
            Self::Everywhere(figure) => Some(*figure),
            Self::Points(points) => points.windows(2).find_map(|pair| {
                let (low_km, low) = pair[0];
                let (high_km, high) = pair[1];
                let share = ((altitude_km - low_km) / (high_km - low_km)).clamp(0.0, 1.0);
                let is_between =
                    (low_km - ROUNDING_KM..=high_km + ROUNDING_KM).contains(&altitude_km);
                is_between.then_some((1.0 - share) * low + share * high)
            }),
        }
    }

    pub fn varies(&self) -> bool {
        matches!(self, Self::Points(_))
    }
}

/// The `[satellite]` table.
#[derive(Debug, Clone)]
pub struct Satellite {
    pub cost: ByAltitude,
    /// The dry mass, without propellant.
    pub mass_kg: Option<ByAltitude>,
    /// The drag coefficient times the mean cross-section. Without it there is no drag.
    pub drag_area_m2: Option<f64>,
    pub engine: Option<Engine>,
    /// The time after its life within which a satellite must re-enter.
    pub dispose_within_s: Option<f64>,
    /// The instantaneous field of view: the angle of one pixel.
    pub ifov_rad: Option<f64>,
    /// The number of links that one satellite can carry at once.
    pub capacity: Option<u32>,
    /// The data rate that one satellite can carry, for a demand.
    pub throughput_bps: Option<f64>,
    /// The mean time to failure. Lifetimes are exponentially distributed.
    pub mean_life_s: Option<f64>,
    /// The age at which every satellite retires.
    pub design_life_s: Option<f64>,
}

impl Satellite {
    /// Whether drag lowers the satellite, which has no engine to hold it up.
    pub fn sinks(&self) -> bool {
        self.drag_area_m2.is_some() && self.engine.is_none()
    }

    pub fn varies_with_altitude(&self) -> bool {
        self.cost.varies() || self.mass_kg.as_ref().is_some_and(ByAltitude::varies)
    }

    /// The greatest age at which a satellite serves: its design life, with a few days of grace.
    pub fn service_life_s(&self) -> f64 {
        // Calendar months can last up to three days longer than as many twelfths of a year. A
        // satellite must not lose a step of a plan by that.
        let slack_s =
            |life_s: f64| (DAY_S * whole_months(life_s).map_or(1.0, |_| 3.0)).min(life_s * 2e-2);
        self.design_life_s.map_or(f64::INFINITY, |life_s| life_s + slack_s(life_s))
    }

    pub fn is_retired(&self, age_s: f64) -> bool {
        age_s > self.service_life_s()
    }

    /// The chance that a satellite which works now has not failed `later_s` from now. By the
    /// exponential distribution, it is exp(−t / mean life).
    pub fn unfailed_share(&self, later_s: f64) -> f64 {
        self.mean_life_s.map_or(1.0, |mean_s| (-later_s / mean_s).exp())
    }
}
