//! A service's radios, and the least signal at which a satellite is usable.

use std::sync::Arc;

use crate::radio::Radio;
use crate::view::{FootprintLimit, LinkRange, Site};

/// A service's radios, and the thresholds that hold for both of them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Radios {
    /// The radio at the service's stations and its region's points.
    pub of_places: Option<Radio>,
    /// The radio at the service's gateways and its `deliver_to`.
    pub of_gateways: Option<Radio>,
    /// The least carrier-to-noise ratio of a usable satellite.
    pub min_cnr_db: Option<f64>,
    /// The least data rate of a usable satellite.
    pub min_rate_bps: Option<f64>,
}

impl Radios {
    /// The radios that are given.
    pub fn each(&self) -> impl Iterator<Item = &Radio> + Clone {
        self.of_places.iter().chain(&self.of_gateways)
    }

    /// Whether there is a radio, and each has a modem.
    pub fn have_rates(&self) -> bool {
        self.each().next().is_some() && self.each().all(|radio| radio.modem.is_some())
    }

    /// Whether there is a least signal or data rate, so that the radios decide which satellites are
    /// usable.
    pub fn have_threshold(&self) -> bool {
        self.min_cnr_db.or(self.min_rate_bps).is_some()
    }

    /// Returns a copy in which a usable satellite must also give at least `rate_bps`.
    pub fn at_rate(self, rate_bps: f64) -> Self {
        Self {
            min_rate_bps: Some(
                self.min_rate_bps.map_or(rate_bps, |least_bps| least_bps.max(rate_bps)),
            ),
            ..self
        }
    }

    /// The least carrier-to-noise ratio at which `radio` meets both thresholds, or `None` if there
    /// is no threshold.
    pub fn least_cnr_db(&self, radio: &Radio) -> Option<f64> {
        // No link reaches this ratio, so it stands for a rate that the modem never gives.
        const UNREACHABLE_DB: f64 = 300.0;
        let for_rate_db =
            self.min_rate_bps.map(|rate_bps| radio.cnr_for_db(rate_bps).unwrap_or(UNREACHABLE_DB));
        self.min_cnr_db.into_iter().chain(for_rate_db).reduce(f64::max)
    }

    /// The greatest range at which `radio` meets the thresholds without rain.
    fn clear_sky_km(&self, radio: &Radio) -> Option<f64> {
        Some(radio.clear_sky_range_km(self.least_cnr_db(radio)?))
    }

    /// Applies the thresholds to a station or a point of a region. Without rain they are a plain
    /// limit on the slant range, which has a closed form. With rain, a further condition makes the
    /// range depend on the elevation.
    pub(super) fn limit_place(&self, site: &mut Site) {
        let Some(radio) = &self.of_places else { return };
        let Some(mut km) = self.clear_sky_km(radio) else { return };
        if radio.rain.is_some() {
            let range = LinkRange::new(km, radio.rain, &site.observer);
            // Between the points of a region, the rain may be a little lighter than here.
            km = km.min(2.0 * range.longest_km());
            site.further.push(Arc::new(range));
        }
        site.footprint.push(FootprintLimit::SlantRange { km });
    }

    /// Applies the thresholds to a gateway. A site that is one of several alternatives cannot have
    /// a footprint, so the limit is always a further condition.
    pub(super) fn at_gateway(&self, mut site: Site) -> Site {
        if let Some(radio) = &self.of_gateways
            && let Some(km) = self.clear_sky_km(radio)
        {
            site.further.push(Arc::new(LinkRange::new(km, radio.rain, &site.observer)));
        }
        site
    }
}
