//! The data rate that a satellite gives a place, and the steps in which the estimates count it.

use itertools::Itertools;

use super::radios::Radios;
use super::service::Service;
use super::{Problem, Target};
use crate::numeric::Vector;
use crate::radio::{Modem, Radio};
use crate::time::DAY_S;
use crate::view::{Site, View};

/// Shannon's limit is counted in so many steps, from the longest range to the shortest, and so far
/// below that where there is rain.
const SHANNON_STEPS: u32 = 40;
const RAIN_SPAN_DB: f64 = 20.0;

/// The mean of the best rate is the sum over these, of each one's gain times the chance that some
/// satellite gives its least rate.
#[derive(Debug, Clone, Copy)]
pub struct RateStep {
    pub least_bps: f64,
    pub gain_bps: f64,
}

pub fn bytes_per_day(rate_bps: f64) -> f64 {
    rate_bps * DAY_S / 8.0
}

/// A service at one place, with its radios.
pub struct RadioLink {
    view: View,
    places: Vec<Site>,
    radios: Radios,
}

impl RadioLink {
    /// That of its slowest end, through the best of its gateways. It is zero unless the satellite is
    /// usable.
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

    /// At its lowest end, or without one at its highest gateway.
    pub fn elevation_deg(&self, satellite_km: Vector) -> f64 {
        let at = |site: &Site| site.observer.sight(satellite_km).elevation_rad.to_degrees();
        let of_gateways = || self.view.alternatives().iter().map(at).fold(-90.0, f64::max);
        self.places.iter().map(at).reduce(f64::min).unwrap_or_else(of_gateways)
    }
}

impl Service {
    /// Whether each of its passes has a volume. The link to its `deliver_to` is no part of a pass.
    pub fn has_pass_volume(&self) -> bool {
        let radios = self.conditions.radios;
        radios.have_rates() && (radios.of_places.is_some() || !self.gateways.is_empty())
    }

    /// Whether it has a daily volume: that of one antenna, which follows the best satellite.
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

    /// The rates at which a radio's own rate is taken to rise.
    fn thresholds_bps(&self, radio: &Radio) -> Vec<f64> {
        let Some(modem) = radio.modem else { return Vec::new() };
        if !matches!(modem, Modem::Shannon { .. }) {
            return modem.steps(radio.bandwidth_hz).map(|step| step.1).collect();
        }
        let (ground_km, highest_km) = (self.earth.radius_km(), self.highest_radius_km());
        // A mask may lie below the horizon, and a station high above the sea.
        let longest_km = 1.5 * (highest_km.powi(2) - ground_km.powi(2)).max(0.0).sqrt();
        let shortest_km = 0.95 * (self.lowest_radius_km() - ground_km);
        let rain_db = radio.rain.map_or(0.0, |_| RAIN_SPAN_DB);
        let [low_db, high_db] =
            [radio.clear_sky_cnr_db(longest_km) - rain_db, radio.clear_sky_cnr_db(shortest_km)];
        let at =
            |step: u32| low_db + (high_db - low_db) * f64::from(step) / f64::from(SHANNON_STEPS);
        (0..=SHANNON_STEPS).map(|step| modem.rate_bps(radio.bandwidth_hz, at(step))).collect()
    }

    /// In rising order. There are none unless the service has a volume.
    pub(crate) fn rate_steps(&self, service: &Service) -> Vec<RateStep> {
        if !service.has_volume() {
            return Vec::new();
        }
        let radios = service.conditions.radios;
        let thresholds = radios.each().flat_map(|radio| self.thresholds_bps(radio));
        let is_reached =
            |&rate_bps: &f64| radios.each().all(|own| own.cnr_for_db(rate_bps).is_some());
        let thresholds =
            thresholds.filter(is_reached).sorted_by(f64::total_cmp).dedup().collect_vec();
        // A rate without steps lies halfway to the next threshold, on average.
        let is_smooth = radios.each().all(|own| matches!(own.modem, Some(Modem::Shannon { .. })));
        let mut counted_bps = 0.0;
        let step = |(index, &least_bps): (usize, &f64)| {
            let next_bps = thresholds.get(index + 1).filter(|_| is_smooth).unwrap_or(&least_bps);
            let rate_bps = least_bps.midpoint(*next_bps);
            RateStep {
                least_bps,
                gain_bps: rate_bps - std::mem::replace(&mut counted_bps, rate_bps),
            }
        };
        thresholds.iter().enumerate().map(step).collect()
    }
}
