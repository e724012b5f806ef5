//! A place with all its conditions: the one statement of when it can use a satellite.

use std::sync::Arc;

use super::condition::{Condition, Properties};
use super::footprint::FootprintLimit;
use super::mask::Mask;
use super::observer::Observer;
use super::radar::{LookSide, Radar};
use crate::earth::{Earth, Point};
use crate::numeric::{Vector, dot, minus, norm};

/// Stands for no mask, since it is below any that a user can set, even measured from the geocentric
/// vertical.
const NO_MASK_DEG: f64 = -11.0;

/// The mask and the footprint have closed forms, which find where a satellite may be usable. The
/// further conditions then trim that.
#[derive(Debug, Clone)]
pub struct Site {
    pub observer: Observer,
    pub mask: Mask,
    /// In a `View`, only a site with a geocentric vertical has one.
    pub footprint: Vec<FootprintLimit>,
    pub further: Vec<Arc<dyn Condition>>,
    /// The least and greatest elevation of the Sun at which it is served. That is a matter of time,
    /// so no margin has it.
    pub sun_elevations_deg: Option<[f64; 2]>,
    /// Keeps only the looks of each pass. They depend on the velocity, so no margin has them
    /// either.
    pub radar: Option<Radar>,
}

/// Sites with equal keys can use the same satellites, and may share the work of finding them.
#[derive(PartialEq, Eq, Hash)]
pub struct SiteKey {
    position: [u64; 3],
    mask: u64,
    footprint: Vec<(u8, u64)>,
    /// Conditions are compared by address, so that a new kind can never be taken for another.
    further: Vec<*const ()>,
    sun_elevations: Option<[u64; 2]>,
    radar: Option<([u64; 2], LookSide)>,
}

impl Site {
    pub fn new(earth: Earth, point: Point, height_km: f64, mask_deg: f64) -> Self {
        Self::plain(Observer::new(earth, point, height_km), Mask::new(mask_deg))
    }

    pub(super) fn plain(observer: Observer, mask: Mask) -> Self {
        Self {
            observer,
            mask,
            footprint: Vec::new(),
            further: Vec::new(),
            sun_elevations_deg: None,
            radar: None,
        }
    }

    /// On the ellipsoid a footprint's cap has another axis than the mask's, so it becomes a site of
    /// its own.
    pub(super) fn split_off_footprint(&mut self) -> Option<Self> {
        (self.observer.pivot_z_km != 0.0 && !self.footprint.is_empty()).then(|| Self {
            footprint: std::mem::take(&mut self.footprint),
            ..Self::plain(self.observer.geocentric(), Mask::new(NO_MASK_DEG))
        })
    }

    pub fn raise_mask(&mut self, least: Mask) {
        if least.sin > self.mask.sin {
            self.mask = least;
        }
    }

    /// The mask, raised to at least this, and the footprint alone.
    pub fn cap_above(&self, least: Mask) -> Self {
        let mut cap = Self {
            footprint: self.footprint.clone(),
            ..Self::plain(self.observer.clone(), self.mask)
        };
        cap.raise_mask(least);
        cap
    }

    /// A site with a mask alone, as high as it can be and still see all that this one does between
    /// two radii.
    pub fn enclosing(&self, radii_km: [f64; 2]) -> Self {
        // Keeps the edges of the footprint's passes clear of those of the mask.
        const SPARE_DEG: f64 = 0.01;
        let ground_km = self.observer.pivot_distance_km;
        let at_edge = |limit: FootprintLimit, radius_km: f64| {
            let height_km = limit.clearance_km(ground_km, radius_km).min(radius_km);
            (height_km - ground_km)
                / (radius_km.powi(2) + ground_km * (ground_km - 2.0 * height_km)).sqrt()
        };
        let lowest =
            |&limit: &FootprintLimit| at_edge(limit, radii_km[0]).min(at_edge(limit, radii_km[1]));
        let sine = self.footprint.iter().map(lowest).fold(-1.0, f64::max);
        let raised = Mask::new(sine.min(1.0).asin().to_degrees() - SPARE_DEG);
        Self::plain(
            self.observer.clone(),
            if raised.sin > self.mask.sin { raised } else { self.mask },
        )
    }

    /// The least margin of any condition. The site can use the satellite where this is not
    /// negative.
    pub fn margin_rad(&self, satellite_km: Vector) -> f64 {
        let sight = self.observer.sight(satellite_km);
        let in_footprint = |limit: &FootprintLimit| {
            limit.margin_km(self.observer.position_km, satellite_km) / sight.range_km
        };
        let margins = self
            .further
            .iter()
            .map(|each| each.margin_rad(&sight))
            .chain(self.footprint.iter().map(in_footprint));
        margins.fold(self.mask.margin_rad(&sight), f64::min)
    }

    pub fn sees(&self, satellite_km: Vector) -> bool {
        self.margin_rad(satellite_km) >= 0.0
    }

    /// No usable satellite is lower than this along the site's vertical, from the Earth's centre,
    /// even if its position is rounded by some metres.
    pub fn lowest_floor_km(&self) -> f64 {
        const ROUNDING_KM: f64 = 0.1;
        let horizon_km = dot(self.observer.up, self.observer.position_km);
        if self.mask.sin >= 0.0 { horizon_km - ROUNDING_KM } else { f64::NEG_INFINITY }
    }

    /// The unit vector towards a satellite, if the site can use it.
    #[inline]
    pub fn direction_if_usable(&self, satellite_km: Vector) -> Option<Vector> {
        let line_km = minus(satellite_km, self.observer.position_km);
        let height_km = dot(self.observer.up, line_km);
        if self.mask.rules_out_height(height_km) {
            return None;
        }
        let range_km = norm(line_km);
        let is_plain = self.further.is_empty() && self.footprint.is_empty();
        (self.mask.linear_margin(height_km, range_km) >= 0.0
            && (is_plain || self.sees(satellite_km)))
        .then(|| line_km.map(|part| part * (1.0 / range_km)))
    }

    pub fn properties(&self) -> Properties {
        let favours_height =
            self.radar.is_none() && self.footprint.iter().all(|limit| limit.favours_height());
        self.further
            .iter()
            .map(|each| each.properties())
            .fold(Properties { favours_height, ..self.mask.properties() }, Properties::and)
    }

    /// Whether the closed forms tell all.
    pub fn has_closed_form(&self) -> bool {
        self.further.is_empty() && self.radar.is_none()
    }

    pub fn key(&self) -> SiteKey {
        // Naming every field makes a new one a compile error here.
        let Self { observer, mask, footprint, further, sun_elevations_deg, radar } = self;
        SiteKey {
            position: observer.position_km.map(f64::to_bits),
            mask: mask.elevation_rad.to_bits(),
            footprint: footprint.iter().map(|limit| limit.key()).collect(),
            further: further.iter().map(|each| Arc::as_ptr(each).cast()).collect(),
            sun_elevations: sun_elevations_deg.map(|limits| limits.map(f64::to_bits)),
            radar: radar.map(|radar| (radar.incidence_deg.map(f64::to_bits), radar.side)),
        }
    }

    /// Bounds on the least margin of the further conditions, anywhere within a distance of the
    /// satellite.
    pub fn further_margin_range_rad(&self, satellite_km: Vector, within_km: f64) -> [f64; 2] {
        let sight = self.observer.sight(satellite_km);
        let ranges = self.further.iter().map(|each| each.margin_range_rad(&sight, within_km));
        ranges
            .fold([f64::INFINITY; 2], |[least, most], [low, high]| [least.min(low), most.min(high)])
    }
}
