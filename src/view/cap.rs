//! Mask and footprint in closed form. At any one radius, the satellites that they allow fill a cap
//! round the site's vertical.

use std::f64::consts::PI;

use super::mask::Mask;
use super::radar::Radar;
use super::site::Site;
use crate::numeric::{Vector, dot, trig, with_widest_instructions};

/// Keeps the square root real for a satellite that is no higher than the site's horizontal can
/// reach.
const LEAST_SLANT_SQUARED_KM2: f64 = 1e-6;

/// A length that depends on another, and how fast it grows with that.
#[derive(Clone, Copy)]
pub struct Sloped {
    pub km: f64,
    pub slope: f64,
}

/// The circle of latitude that a satellite is on.
#[derive(Clone, Copy)]
pub struct LatitudeRing {
    pub radius_km: f64,
    z_km: f64,
    /// From the Earth's axis.
    reach_km: f64,
}

/// A site sees the longitudes of a ring, counted from its own, at which `supply_km` · cosine ≥
/// `need_km`.
#[derive(Clone, Copy)]
pub struct RingCut {
    pub need_km: f64,
    pub supply_km: f64,
}

impl LatitudeRing {
    pub fn new(radius_km: f64, sin_lat: f64) -> Self {
        let reach_km = radius_km * ((1.0 - sin_lat) * (1.0 + sin_lat)).max(0.0).sqrt();
        Self { radius_km, z_km: radius_km * sin_lat, reach_km }
    }
}

impl RingCut {
    pub fn is_empty(self) -> bool {
        self.need_km >= self.supply_km
    }

    /// Whether the site sees a part of the ring, and not all of it.
    pub fn is_partial(self) -> bool {
        self.need_km.abs() < self.supply_km
    }

    pub fn half_width_rad(self) -> f64 {
        match self {
            _ if self.is_empty() => 0.0,
            _ if self.need_km <= -self.supply_km => PI,
            _ => (self.need_km / self.supply_km).acos(),
        }
    }
}

impl Site {
    /// How far up the vertical, from the pivot, a satellite must be to clear the mask, against its
    /// squared range from the pivot. Every other closed form follows from this one.
    #[inline(always)]
    pub fn clearance(&self, pivot_range_squared: f64) -> Sloped {
        let mut clearance = self.mask_clearance(pivot_range_squared);
        // A footprint's pivot is the Earth's centre, where the slope is not used.
        for limit in &self.footprint {
            clearance.km = clearance.km.max(
                limit.clearance_km(self.observer.pivot_distance_km, pivot_range_squared.sqrt()),
            );
        }
        clearance
    }

    #[inline(always)]
    fn mask_clearance(&self, pivot_range_squared: f64) -> Sloped {
        let level_km = self.observer.pivot_distance_km * self.mask.cos;
        let slant_km =
            (pivot_range_squared - level_km * level_km).max(LEAST_SLANT_SQUARED_KM2).sqrt();
        Sloped {
            km: level_km * self.mask.cos + self.mask.sin * slant_km,
            slope: self.mask.sin / (2.0 * slant_km),
        }
    }

    /// The same height, counted from the Earth's centre.
    #[inline(always)]
    pub fn floor_km(&self, pivot_range_squared: f64) -> f64 {
        self.clearance(pivot_range_squared).km + self.observer.pivot_z_km * self.observer.sin_lat
    }

    /// About the cap's half angle, at the Earth's centre.
    pub fn cap_rad(&self, radius_km: f64) -> f64 {
        (self.clearance(radius_km * radius_km).km / radius_km).clamp(-1.0, 1.0).acos()
    }

    /// About the half width of the narrowest part of the sky that the closed forms or a radar's
    /// band mark out.
    pub fn narrowest_rad(&self, radius_km: f64) -> f64 {
        let inner_rad = |radar: Radar| {
            Self { mask: Mask::new(90.0 - radar.incidence_deg[0]), ..self.clone() }
                .cap_rad(radius_km)
        };
        let outer_rad = self.cap_rad(radius_km);
        self.radar
            .map(|radar| (outer_rad - inner_rad(radar)) / 2.0)
            .filter(|&half_rad| half_rad > 0.0)
            .unwrap_or(outer_rad)
    }

    pub fn cut(&self, ring: LatitudeRing) -> RingCut {
        let at = &self.observer;
        let clearance_km = self.clearance(at.pivot_range_squared(ring.radius_km, ring.z_km)).km;
        RingCut {
            need_km: clearance_km - (ring.z_km - at.pivot_z_km) * at.sin_lat,
            supply_km: ring.reach_km * at.cos_lat,
        }
    }

    /// The half widths of the cuts at these sines of latitude, at one radius. Large problems spend
    /// their time here, so each loop is free of branches, which lets it run in vectors.
    pub fn half_widths_rad<const N: usize>(&self, radius_km: f64, sin_lats: [f64; N]) -> [f64; N] {
        // Keeps the ratio finite for a ring at a pole.
        const LEAST_COSINE_SQUARED: f64 = 1e-200;
        let at = &self.observer;
        with_widest_instructions(
            #[inline(always)]
            || {
                let mut clearances_km = [self.clearance(radius_km * radius_km).km; N];
                if at.pivot_z_km != 0.0 {
                    for (clearance_km, sin_lat) in clearances_km.iter_mut().zip(sin_lats) {
                        let range_squared = at.pivot_range_squared(radius_km, radius_km * sin_lat);
                        *clearance_km = self.mask_clearance(range_squared).km;
                    }
                }
                let mut widths = sin_lats;
                for (each, clearance_km) in widths.iter_mut().zip(clearances_km) {
                    let (z_km, cos_squared) = (radius_km * *each, (1.0 - *each) * (1.0 + *each));
                    let supply_km =
                        radius_km * at.cos_lat * cos_squared.max(LEAST_COSINE_SQUARED).sqrt();
                    *each = (clearance_km - (z_km - at.pivot_z_km) * at.sin_lat) / supply_km;
                }
                for each in &mut widths {
                    *each = trig::acos(*each);
                }
                widths
            },
        )
    }

    /// The height above the equator at which the cap ends, along the site's meridian to the north
    /// (1) or south (-1).
    pub fn cap_edge_z_km(&self, radius_km: f64, side: f64) -> f64 {
        // The pivot is so near the centre that each round gains two digits.
        const MOST_ROUNDS: usize = 30;
        let at = &self.observer;
        let mut z_km = radius_km * at.sin_lat;
        for _ in 0..MOST_ROUNDS {
            let range_squared = at.pivot_range_squared(radius_km, z_km);
            let clearance_km = self.clearance(range_squared).km;
            let aside_km = (range_squared - clearance_km * clearance_km).max(0.0).sqrt();
            let next_km = at.pivot_z_km + clearance_km * at.sin_lat + side * aside_km * at.cos_lat;
            let is_settled = at.pivot_z_km == 0.0 || (next_km - z_km).abs() < 1e-15 * radius_km;
            z_km = next_km;
            if is_settled {
                break;
            }
        }
        z_km
    }
}

/// A site's cap, narrowed by an angle or widened by a negative one.
pub struct Cap<'a> {
    pub site: &'a Site,
    narrowing_sin_cos: (f64, f64),
}

impl<'a> Cap<'a> {
    pub fn new(site: &'a Site, narrowing_rad: f64) -> Self {
        // Past these a cap would pass half a turn, and the sine and cosine would stand for a
        // smaller change.
        const NARROWINGS_RAD: (f64, f64) = (-1.5, 3.0);
        let narrowing_rad = narrowing_rad.clamp(NARROWINGS_RAD.0, NARROWINGS_RAD.1);
        Self {
            site,
            narrowing_sin_cos: if narrowing_rad == 0.0 {
                (0.0, 1.0)
            } else {
                narrowing_rad.sin_cos()
            },
        }
    }

    /// The least height along the site's vertical, from the Earth's centre, against the height
    /// above the equator.
    #[inline(always)]
    pub fn floor(&self, radius_km: f64, z_km: f64) -> Sloped {
        let (at, (sin, cos)) = (&self.site.observer, self.narrowing_sin_cos);
        let range_squared = at.pivot_range_squared(radius_km, z_km);
        let Sloped { km: mut clearance_km, slope } = self.site.clearance(range_squared);
        if sin != 0.0 {
            let aside_km = (range_squared - clearance_km * clearance_km).max(0.0).sqrt();
            let is_gone = aside_km * cos < clearance_km * sin || (cos < 0.0 && sin > 0.0);
            clearance_km =
                if is_gone { 2.0 * radius_km } else { clearance_km * cos + aside_km * sin };
        }
        Sloped {
            km: clearance_km + at.pivot_z_km * at.sin_lat,
            slope: -2.0 * at.pivot_z_km * slope,
        }
    }

    /// How far a satellite is above the floor.
    #[inline(always)]
    pub fn spare_km(&self, radius_km: f64, position_km: Vector) -> f64 {
        dot(self.site.observer.up, position_km) - self.floor(radius_km, position_km[2]).km
    }
}
