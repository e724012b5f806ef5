//! A place with all its conditions: the one statement of when it can use a satellite.

use std::sync::Arc;

use super::condition::{Condition, Properties};
use super::mask::Mask;
use super::observer::Observer;
use crate::earth::{Earth, Point};
use crate::numeric::Vector;

/// The mask has closed forms, which find where a satellite may be usable. The further conditions then trim that.
#[derive(Debug, Clone)]
pub struct Site {
    pub observer: Observer,
    pub mask: Mask,
    pub further: Vec<Arc<dyn Condition>>,
}

/// Sites with equal keys can use the same satellites, and may share the work of finding them.
#[derive(PartialEq, Eq, Hash)]
pub struct SiteKey {
    position: [u64; 3],
    mask: u64,
    /// Conditions are compared by address, so that a new kind can never be taken for another.
    further: Vec<*const ()>,
}

/// Whether the further conditions hold, and how far the satellite can move before that may change.
pub struct Standing {
    pub holds: bool,
    pub steady_km: f64,
}

impl Site {
    pub fn new(earth: Earth, point: Point, height_km: f64, mask_deg: f64) -> Self {
        Self { observer: Observer::new(earth, point, height_km), mask: Mask::new(mask_deg), further: Vec::new() }
    }

    /// The least margin of any condition. The site can use the satellite where this is not negative.
    pub fn margin_rad(&self, satellite_km: Vector) -> f64 {
        let sight = self.observer.sight(satellite_km);
        self.further.iter().map(|each| each.margin_rad(&sight)).fold(self.mask.margin_rad(&sight), f64::min)
    }

    pub fn sees(&self, satellite_km: Vector) -> bool {
        self.margin_rad(satellite_km) >= 0.0
    }

    pub fn properties(&self) -> Properties {
        self.further.iter().map(|each| each.properties()).fold(self.mask.properties(), Properties::and)
    }

    /// Whether the mask's closed forms tell all.
    pub fn has_mask_alone(&self) -> bool {
        self.further.is_empty()
    }

    pub fn key(&self) -> SiteKey {
        // Naming every field makes a new one a compile error here.
        let Self { observer, mask, further } = self;
        SiteKey {
            position: observer.position_km.map(f64::to_bits),
            mask: mask.elevation_rad.to_bits(),
            further: further.iter().map(|each| Arc::as_ptr(each).cast()).collect(),
        }
    }

    /// One condition is enough to end service, and every one that fails must recover to begin it.
    pub fn further_standing(&self, satellite_km: Vector) -> Standing {
        let sight = self.observer.sight(satellite_km);
        let (mut holds, mut holds_for_km, mut fails_for_km) = (true, f64::INFINITY, 0.0f64);
        for condition in &self.further {
            let margin_rad = condition.margin_rad(&sight);
            let steady_km = condition.steady_km(&sight, margin_rad);
            if margin_rad >= 0.0 {
                holds_for_km = holds_for_km.min(steady_km);
            } else {
                (holds, fails_for_km) = (false, fails_for_km.max(steady_km));
            }
        }
        Standing { holds, steady_km: if holds { holds_for_km } else { fails_for_km } }
    }

    /// Bounds on the least margin of the further conditions, anywhere within a distance of the satellite.
    pub fn further_margin_range_rad(&self, satellite_km: Vector, within_km: f64) -> [f64; 2] {
        let sight = self.observer.sight(satellite_km);
        let ranges = self.further.iter().map(|each| each.margin_range_rad(&sight, within_km));
        ranges.fold([f64::INFINITY; 2], |[least, most], [low, high]| [least.min(low), most.min(high)])
    }
}
