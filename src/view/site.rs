//! A site: a place with all its conditions, which together say when it can use a satellite.

use std::sync::Arc;

use super::condition::{Condition, Properties};
use super::footprint::FootprintLimit;
use super::mask::Mask;
use super::observer::Observer;
use super::radar::{LookSide, Radar};
use crate::earth::{Earth, Point};
use crate::numeric::{Vector, dot, minus, norm};

/// A mask that never binds. It is below any that a user can set, even when that is measured from
/// the geocentric vertical.
const NO_MASK_DEG: f64 = -11.0;

/// A place, and the conditions under which it can use a satellite.
///
/// The mask and the footprint have closed forms, which find where a satellite may be usable. The
/// further conditions then trim that.
#[derive(Debug, Clone)]
pub struct Site {
    pub observer: Observer,
    pub mask: Mask,
    /// The payload's limits on how far the place may be from under the satellite. In a `View`, only
    /// a site with a geocentric vertical has any.
    pub footprint: Vec<FootprintLimit>,
    /// The conditions that have no closed form, such as a skyline.
    pub further: Vec<Arc<dyn Condition>>,
    /// The least and greatest elevation of the Sun at which the site is served. They depend on the
    /// time, so the margins leave them out. Only a place has them, and never a gateway.
    pub sun_elevations_deg: Option<[f64; 2]>,
    /// A radar, for which only the looks of a pass count. Those depend on the satellite's velocity,
    /// so the margins leave them out.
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

    /// A site whose only condition is its mask.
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

    /// Moves the footprint to a new site with a geocentric vertical, and returns that. On the
    /// ellipsoid this is needed because the footprint's cap has another axis than the mask's.
    ///
    /// Returns `None` if there is no footprint, or if the two axes are the same.
    pub(super) fn split_off_footprint(&mut self) -> Option<Self> {
        if self.observer.pivot_z_km == 0.0 || self.footprint.is_empty() {
            return None;
        }
        Some(Self {
            footprint: std::mem::take(&mut self.footprint),
            ..Self::plain(self.observer.geocentric(), Mask::new(NO_MASK_DEG))
        })
    }

    /// Raises the mask to `least`, if it is lower.
    pub fn raise_mask(&mut self, least: Mask) {
        if least.sin > self.mask.sin {
            self.mask = least;
        }
    }

    /// A copy of the site with only its footprint and its mask, which is raised to at least
    /// `least`.
    pub fn cap_above(&self, least: Mask) -> Self {
        let mut cap = Self {
            footprint: self.footprint.clone(),
            ..Self::plain(self.observer.clone(), self.mask)
        };
        cap.raise_mask(least);
        cap
    }

    /// A site with only a mask, which sees every satellite between two radii that this site sees.
    /// The mask is raised to just below the elevation of the footprint's edge.
    ///
    /// With the place at a radius R, and a satellite at a radius r and a height h along the
    /// vertical from the centre, the law of cosines gives sin(elevation) = (h − R) / √(r² + R² −
    /// 2Rh).
    pub fn enclosing(&self, radii_km: [f64; 2]) -> Self {
        // This keeps the mask's rises and sets apart from those of the footprint.
        const SPARE_DEG: f64 = 0.01;
        let ground_km = self.observer.pivot_distance_km;
        let sin_elevation_at_edge = |limit: FootprintLimit, radius_km: f64| {
            let height_km = limit.clearance_km(ground_km, radius_km).min(radius_km);
            (height_km - ground_km)
                / (radius_km.powi(2) + ground_km * (ground_km - 2.0 * height_km)).sqrt()
        };
        let lowest = |&limit: &FootprintLimit| {
            sin_elevation_at_edge(limit, radii_km[0]).min(sin_elevation_at_edge(limit, radii_km[1]))
        };
        let sine = self.footprint.iter().map(lowest).fold(-1.0, f64::max);
        let raised = Mask::new(sine.min(1.0).asin().to_degrees() - SPARE_DEG);
        Self::plain(
            self.observer.clone(),
            if raised.sin > self.mask.sin { raised } else { self.mask },
        )
    }

    /// The least margin of the mask, the footprint and the further conditions. They all hold where
    /// it is not negative.
    pub fn margin_rad(&self, satellite_km: Vector) -> f64 {
        let sight = self.observer.sight(satellite_km);
        let in_footprint = |limit: &FootprintLimit| {
            limit.margin_km(self.observer.position_km, satellite_km) / sight.range_km
        };
        let margins = self
            .further
            .iter()
            .map(|condition| condition.margin_rad(&sight))
            .chain(self.footprint.iter().map(in_footprint));
        margins.fold(self.mask.margin_rad(&sight), f64::min)
    }

    /// Whether the site can use a satellite at this position, leaving the Sun and a radar aside.
    pub fn sees(&self, satellite_km: Vector) -> bool {
        self.margin_rad(satellite_km) >= 0.0
    }

    /// A height along the site's vertical, from the Earth's centre, below which no satellite is
    /// usable. It allows for positions that are rounded by some metres, and is −∞ if the mask is
    /// negative.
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
        let is_usable = self.mask.linear_margin(height_km, range_km) >= 0.0
            && (is_plain || self.sees(satellite_km));
        is_usable.then(|| line_km.map(|part| part * (1.0 / range_km)))
    }

    /// The properties of all the site's conditions together.
    pub fn properties(&self) -> Properties {
        let favours_height =
            self.radar.is_none() && self.footprint.iter().all(|limit| limit.favours_height());
        self.further
            .iter()
            .map(|condition| condition.properties())
            .fold(Properties { favours_height, ..self.mask.properties() }, Properties::and)
    }

    /// Whether the mask and the footprint are the site's only geometric conditions, so that the
    /// closed forms are exact.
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
            further: further.iter().map(|condition| Arc::as_ptr(condition).cast()).collect(),
            sun_elevations: sun_elevations_deg.map(|limits| limits.map(f64::to_bits)),
            radar: radar.map(|radar| (radar.incidence_deg.map(f64::to_bits), radar.side)),
        }
    }

    /// A lower and an upper bound on the least margin of the further conditions, anywhere within
    /// `within_km` of the satellite.
    pub fn further_margin_range_rad(&self, satellite_km: Vector, within_km: f64) -> [f64; 2] {
        let sight = self.observer.sight(satellite_km);
        let ranges =
            self.further.iter().map(|condition| condition.margin_range_rad(&sight, within_km));
        ranges
            .fold([f64::INFINITY; 2], |[least, most], [low, high]| [least.min(low), most.min(high)])
    }
}
