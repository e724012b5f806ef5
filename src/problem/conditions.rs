//! What a service's payload needs of a satellite, besides the mask.

use std::sync::Arc;

use super::radios::Radios;
use crate::earth::Earth;
use crate::view::{FootprintLimit, GsoAvoidance, Radar, Resolution, Site};

/// The conditions under which a satellite is usable. They hold at a service's stations and at its
/// region's points, but not at its gateways or relays.
#[derive(Debug, Clone, Default)]
pub struct Conditions {
    /// The half angle of the sensor's cone about the nadir.
    pub max_off_nadir_deg: Option<f64>,
    /// The full width of the sensor's footprint on the ground.
    pub swath_km: Option<f64>,
    pub max_range_km: Option<f64>,
    /// The limit on the ground sample distance, `max_gsd`.
    pub resolution: Option<Arc<Resolution>>,
    /// The shortest pass that counts.
    pub min_duration_s: Option<f64>,
    /// The longest time from a look until one of the service's `deliver_to` sees the satellite.
    pub max_latency_s: Option<f64>,
    /// The least angle between the satellite and the geostationary arc.
    pub gso_avoidance: Option<Arc<GsoAvoidance>>,
    pub radar: Option<Radar>,
    /// The radios and their thresholds. Unlike the other conditions, these hold at gateways too.
    pub radios: Radios,
    pub min_sun_elevation_deg: Option<f64>,
    pub max_sun_elevation_deg: Option<f64>,
}

impl Conditions {
    /// The problem file's keys for the conditions that are set.
    pub fn keys(&self) -> Vec<&'static str> {
        let Self { max_off_nadir_deg, swath_km, max_range_km, gso_avoidance, radar, .. } = self;
        let keys = [
            max_off_nadir_deg.map(|_| "max_off_nadir"),
            swath_km.map(|_| "swath"),
            max_range_km.map(|_| "max_range"),
            self.resolution.as_ref().map(|_| "max_gsd"),
            self.min_duration_s.map(|_| "min_duration"),
            self.max_latency_s.map(|_| "max_latency"),
            gso_avoidance.as_ref().map(|_| "gso_avoidance"),
            radar.map(|_| "incidence"),
            self.radios.min_cnr_db.map(|_| "min_cnr"),
            self.radios.min_rate_bps.map(|_| "min_rate"),
        ];
        keys.into_iter().flatten().chain(self.sun_keys()).collect()
    }

    /// The keys of the limits on the Sun's elevation that are set.
    pub fn sun_keys(&self) -> impl Iterator<Item = &'static str> {
        [
            self.min_sun_elevation_deg.map(|_| "min_sun_elevation"),
            self.max_sun_elevation_deg.map(|_| "max_sun_elevation"),
        ]
        .into_iter()
        .flatten()
    }

    /// The limits on the satellite's footprint. A limit on resolution enters as the slant range
    /// that encloses it.
    pub fn footprint(&self, earth: Earth) -> Vec<FootprintLimit> {
        let limits = [
            self.max_off_nadir_deg.map(|degrees| FootprintLimit::off_nadir(degrees.to_radians())),
            self.swath_km.map(|km| FootprintLimit::swath(km, earth.radius_km())),
            self.max_range_km.map(|km| FootprintLimit::SlantRange { km }),
            self.resolution.as_ref().map(|resolution| resolution.enclosing()),
        ];
        limits.into_iter().flatten().collect()
    }

    /// Applies the conditions to a site. It leaves out the radios, which [`Radios::limit_place`]
    /// applies, and the limits on duration and latency, which hold for whole passes.
    pub fn at(&self, mut site: Site, earth: Earth) -> Site {
        (site.footprint, site.radar) = (self.footprint(earth), self.radar);
        self.radar.into_iter().for_each(|radar| site.raise_mask(radar.mask()));
        let has_sun = self.sun_keys().next().is_some();
        site.sun_elevations_deg = has_sun.then(|| {
            [
                self.min_sun_elevation_deg.unwrap_or(-90.0),
                self.max_sun_elevation_deg.unwrap_or(90.0),
            ]
        });
        site.further.extend(self.gso_avoidance.clone().map(|condition| condition as _));
        site.further.extend(self.resolution.clone().map(|condition| condition as _));
        site
    }
}
