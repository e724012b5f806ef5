//! The data rate that a satellite gives a place, and the steps in which the estimates count it.

use itertools::Itertools;

use super::radios::Radios;
use super::service::Service;
use super::{Problem, Target};
use crate::numeric::Vector;
use crate::radio::{Modem, Radio};
use crate::time::DAY_S;
use crate::view::{Site, View};

/// The number of steps in which Shannon's limit is counted, from the carrier-to-noise ratio at the
/// longest range to that at the shortest.
const SHANNON_STEPS: u32 = 40;
/// Where there is rain, the steps of Shannon's limit start this far below the ratio at the longest
/// range.
const RAIN_SPAN_DB: f64 = 20.0;

/// One step of the staircase that stands for a link's data rate.
///
/// The mean of the best satellite's rate is Σ `gain_bps` × P(some satellite gives at least
/// `least_bps`), summed over the steps. This is the tail-sum formula for an expectation.
#[derive(Debug, Clone, Copy)]
pub struct RateStep {
    /// The rate that a satellite must give to reach this step.
    pub least_bps: f64,
    /// How much higher this step's rate is than that of the step below.
    pub gain_bps: f64,
}

pub fn bytes_per_day(rate_bps: f64) -> f64 {
    rate_bps * DAY_S / 8.0
}

/// The radio links of a service at one place, which give the data rate through a satellite.
pub struct RadioLink {
    view: View,
    /// The sites that must all see the satellite, apart from gateways.
    places: Vec<Site>,
    radios: Radios,
}

impl RadioLink {
    /// The data rate through a satellite at an Earth-fixed position. It is the lowest of the rates
    /// at the places and at the best gateway, and is zero if the satellite is not usable.
    pub fn rate_bps(&self, satellite_km: Vector) -> f64 {
        if !self.view.sees(satellite_km) {
            return 0.0;
        }
        let through = |radio: Option<Radio>, site: &Site| {
            let cnr_db = radio?.budget(site.observer.sight(satellite_km).path()).cnr_db;
            radio?.rate_bps(cnr_db)
        };
        let of_places = self.places.iter().filter_map(|site| through(self.radios.of_places, site));
        let gateways = self.view.alternatives().iter().filter(|site| site.sees(satellite_km));
        let of_gateways = gateways.filter_map(|site| through(self.radios.of_gateways, site));
        of_places.chain(of_gateways.reduce(f64::max)).reduce(f64::min).unwrap_or(0.0)
    }

    /// The satellite's lowest elevation at any of the places. If there are only gateways, it is the
    /// highest elevation at any of those.
    pub fn elevation_deg(&self, satellite_km: Vector) -> f64 {
        let at = |site: &Site| site.observer.sight(satellite_km).elevation_rad.to_degrees();
        let of_gateways = || self.view.alternatives().iter().map(at).fold(-90.0, f64::max);
        self.places.iter().map(at).reduce(f64::min).unwrap_or_else(of_gateways)
    }
}

impl Service {
    /// Whether a volume of data can be given for each pass. The link to the service's `deliver_to`
    /// is no part of a pass, so a radio for that link alone is not enough.
    pub fn has_pass_volume(&self) -> bool {
        let radios = self.conditions.radios;
        radios.have_rates() && (radios.of_places.is_some() || !self.gateways.is_empty())
    }

    /// Whether the service has a daily volume: the data through one antenna that follows the best
    /// satellite.
    pub fn has_volume(&self) -> bool {
        let properties = self.properties();
        self.conditions.radios.have_rates()
            && self.demand.is_none()
            && self.dop_limits.is_none()
            && properties.follows_from_position
            && !properties.depends_on_time
    }
}

impl Problem {
    pub(crate) fn radio_link(&self, target: Target) -> RadioLink {
        let radios = self.services[target.service].conditions.radios;
        RadioLink { view: self.view(target), places: self.ends(target), radios }
    }

    /// The rates at which a radio's data rate is taken to step up, in rising order. They are its
    /// modem's modes, or for Shannon's limit the rates at evenly spaced carrier-to-noise ratios.
    fn thresholds_bps(&self, radio: &Radio) -> Vec<f64> {
        let Some(modem) = radio.modem else { return Vec::new() };
        if !matches!(modem, Modem::Shannon { .. }) {
            return modem.steps(radio.bandwidth_hz).map(|step| step.1).collect();
        }
        let ground_km = self.earth.radius_km();
        let highest_km = self.highest_radius_km();
        // The factors leave room for a mask below the horizon, and a station high above the sea.
        let longest_km = 1.5 * (highest_km.powi(2) - ground_km.powi(2)).max(0.0).sqrt();
        let shortest_km = 0.95 * (self.lowest_radius_km() - ground_km);
        let rain_db = radio.rain.map_or(0.0, |_| RAIN_SPAN_DB);
        let [low_db, high_db] =
            [radio.clear_sky_cnr_db(longest_km) - rain_db, radio.clear_sky_cnr_db(shortest_km)];
        let at =
            |step: u32| low_db + (high_db - low_db) * f64::from(step) / f64::from(SHANNON_STEPS);
        (0..=SHANNON_STEPS).map(|step| modem.rate_bps(radio.bandwidth_hz, at(step))).collect()
    }

    /// The steps in which a service's data rate is counted, in rising order. There are none unless
    /// the service has a daily volume.
    pub(crate) fn rate_steps(&self, service: &Service) -> Vec<RateStep> {
        if !service.has_volume() {
            return Vec::new();
        }
        let radios = service.conditions.radios;
        let thresholds = radios.each().flat_map(|radio| self.thresholds_bps(radio));
        let is_reached =
            |&rate_bps: &f64| radios.each().all(|radio| radio.cnr_for_db(rate_bps).is_some());
        let thresholds =
            thresholds.filter(is_reached).sorted_by(f64::total_cmp).dedup().collect_vec();
        // Shannon's limit is smooth, so on average it lies halfway to the next threshold.
        let is_smooth =
            radios.each().all(|radio| matches!(radio.modem, Some(Modem::Shannon { .. })));
        let mut counted_bps = 0.0;
        let step = |(index, &least_bps): (usize, &f64)| {
            let next_bps = match thresholds.get(index + 1) {
                Some(&next_bps) if is_smooth => next_bps,
                _ => least_bps,
            };
            let rate_bps = least_bps.midpoint(next_bps);
            RateStep {
                least_bps,
                gain_bps: rate_bps - std::mem::replace(&mut counted_bps, rate_bps),
            }
        };
        thresholds.iter().enumerate().map(step).collect()
    }
}
