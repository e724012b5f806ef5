//! The closed forms of the mask and the footprint.
//!
//! At any one radius, the satellites that these allow fill a spherical cap round the site's
//! vertical. A satellite is in the cap if its height along that vertical is great enough. The least
//! such height is the *clearance* when it is counted from the site's pivot (see `Observer`), and
//! the *floor* when it is counted from the Earth's centre.

use std::f64::consts::PI;

use super::mask::Mask;
use super::site::Site;
use crate::numeric::{Vector, dot, trig, with_widest_instructions};

/// The least value under the clearance's square root. It keeps the root real for a satellite that
/// is too low for any line of sight at the mask's elevation to reach.
const LEAST_SLANT_SQUARED_KM2: f64 = 1e-6;

/// A length, and its derivative with respect to the quantity that it depends on.
#[derive(Clone, Copy)]
pub struct Sloped {
    pub km: f64,
    pub slope: f64,
}

/// The circle of latitude that a satellite is on.
#[derive(Clone, Copy)]
pub struct LatitudeRing {
    pub radius_km: f64,
    /// The height above the equator's plane.
    z_km: f64,
    /// The distance from the Earth's axis.
    reach_km: f64,
}

/// The part of a ring of latitude that lies in a site's cap. It is the longitudes Δλ, counted from
/// the site's own, at which `amplitude_km` · cos Δλ ≥ `threshold_km`.
#[derive(Clone, Copy)]
pub struct RingCut {
    pub threshold_km: f64,
    pub amplitude_km: f64,
}

impl LatitudeRing {
    pub fn new(radius_km: f64, sin_lat: f64) -> Self {
        let reach_km = radius_km * ((1.0 - sin_lat) * (1.0 + sin_lat)).max(0.0).sqrt();
        Self { radius_km, z_km: radius_km * sin_lat, reach_km }
    }
}

impl RingCut {
    pub fn is_empty(self) -> bool {
        self.threshold_km >= self.amplitude_km
    }

    /// Whether the site sees a part of the ring, and not all of it.
    pub fn is_partial(self) -> bool {
        self.threshold_km.abs() < self.amplitude_km
    }

    /// Half the range of longitude that the site sees, from 0 to π.
    pub fn half_width_rad(self) -> f64 {
        match self {
            _ if self.is_empty() => 0.0,
            _ if self.threshold_km <= -self.amplitude_km => PI,
            _ => (self.threshold_km / self.amplitude_km).acos(),
        }
    }
}

impl Site {
    /// How far up the vertical, from the pivot, a satellite must be to lie within the mask and the
    /// footprint. The argument is its squared distance from the pivot, and the slope is with
    /// respect to that. Every other closed form follows from this one.
    #[inline(always)]
    pub fn clearance(&self, pivot_range_squared: f64) -> Sloped {
        let mut clearance = self.mask_clearance(pivot_range_squared);
        // A site with a footprint has its pivot at the Earth's centre. The slope is not used there,
        // so it is left as the mask's.
        for limit in &self.footprint {
            clearance.km = clearance.km.max(
                limit.clearance_km(self.observer.pivot_distance_km, pivot_range_squared.sqrt()),
            );
        }
        clearance
    }

    /// The clearance for the mask alone. Take the site at a distance d from the pivot, the
    /// satellite at a distance ρ, and the mask ε. The law of cosines in that triangle gives
    ///
    /// ```text
    /// clearance = d cos² ε + sin ε √(ρ² − d² cos² ε)
    /// ```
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

    /// How far up the vertical, from the Earth's centre, a satellite must be to lie within the mask
    /// and the footprint. The argument is its squared distance from the pivot.
    #[inline(always)]
    pub fn floor_km(&self, pivot_range_squared: f64) -> f64 {
        self.clearance(pivot_range_squared).km + self.observer.pivot_z_km * self.observer.sin_lat
    }

    /// The cap's half angle at the Earth's centre, acos(clearance / radius). It is exact on the
    /// sphere, and approximate on the ellipsoid.
    pub fn cap_rad(&self, radius_km: f64) -> f64 {
        (self.clearance(radius_km * radius_km).km / radius_km).clamp(-1.0, 1.0).acos()
    }

    /// The approximate half width of the narrowest region in which the site can use a satellite, as
    /// an angle at the Earth's centre. That is half the width of a radar's band of incidence, or
    /// else the cap's half angle.
    pub fn narrowest_rad(&self, radius_km: f64) -> f64 {
        let outer_rad = self.cap_rad(radius_km);
        let Some(radar) = self.radar else { return outer_rad };
        let inner = Self { mask: Mask::new(90.0 - radar.incidence_deg[0]), ..self.clone() };
        let half_band_rad = (outer_rad - inner.cap_rad(radius_km)) / 2.0;
        if half_band_rad > 0.0 { half_band_rad } else { outer_rad }
    }

    /// The part of a ring of latitude that lies in the site's cap.
    ///
    /// At a distance q from the Earth's axis and a height z, a satellite is q cos φ cos Δλ + (z −
    /// z_pivot) sin φ up the vertical of a site at latitude φ. That must be at least the clearance.
    pub fn cut(&self, ring: LatitudeRing) -> RingCut {
        let observer = &self.observer;
        let clearance_km =
            self.clearance(observer.pivot_range_squared(ring.radius_km, ring.z_km)).km;
        RingCut {
            threshold_km: clearance_km - (ring.z_km - observer.pivot_z_km) * observer.sin_lat,
            amplitude_km: ring.reach_km * observer.cos_lat,
        }
    }

    /// The half width of [`Self::cut`] for several rings at one radius, given the sines of their
    /// latitudes. Large problems spend their time here, so each loop is free of branches, which
    /// lets it use vector instructions.
    pub fn half_widths_rad<const N: usize>(&self, radius_km: f64, sin_lats: [f64; N]) -> [f64; N] {
        // This keeps the ratio finite for a ring at a pole.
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
                for (value, clearance_km) in widths.iter_mut().zip(clearances_km) {
                    let z_km = radius_km * *value;
                    let cos_squared = (1.0 - *value) * (1.0 + *value);
                    let amplitude_km =
                        radius_km * at.cos_lat * cos_squared.max(LEAST_COSINE_SQUARED).sqrt();
                    *value = (clearance_km - (z_km - at.pivot_z_km) * at.sin_lat) / amplitude_km;
                }
                for value in &mut widths {
                    *value = trig::acos(*value);
                }
                widths
            },
        )
    }

    /// The height above the equator's plane at which the cap ends, along the site's meridian.
    /// `side` is 1 for the northern edge and −1 for the southern. On the ellipsoid it is found by
    /// fixed-point iteration.
    pub fn cap_edge_z_km(&self, radius_km: f64, side: f64) -> f64 {
        // The pivot is so near the centre that each round gains two digits.
        const MOST_ROUNDS: usize = 30;
        let observer = &self.observer;
        let mut z_km = radius_km * observer.sin_lat;
        for _ in 0..MOST_ROUNDS {
            let range_squared = observer.pivot_range_squared(radius_km, z_km);
            let clearance_km = self.clearance(range_squared).km;
            let aside_km = (range_squared - clearance_km * clearance_km).max(0.0).sqrt();
            let next_km = observer.pivot_z_km
                + clearance_km * observer.sin_lat
                + side * aside_km * observer.cos_lat;
            let is_settled =
                observer.pivot_z_km == 0.0 || (next_km - z_km).abs() < 1e-15 * radius_km;
            z_km = next_km;
            if is_settled {
                break;
            }
        }
        z_km
    }
}

/// A site's cap, with its half angle reduced by a given angle. A negative angle widens it.
pub struct Cap<'a> {
    pub site: &'a Site,
    narrowing_sin_cos: (f64, f64),
}

impl<'a> Cap<'a> {
    pub fn new(site: &'a Site, narrowing_rad: f64) -> Self {
        // Beyond these limits a cap's half angle could wrap past half a turn, and the sine and
        // cosine would then stand for a smaller change.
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

    /// The least height along the site's vertical, from the Earth's centre, of a satellite in the
    /// cap. The satellite is at `radius_km` from the centre and `z_km` above the equator's plane,
    /// and the slope is with respect to `z_km`.
    ///
    /// A cap of half angle θ has the clearance ρ cos θ, so narrowing it by δ gives ρ cos(θ − δ). If
    /// nothing is left of the cap, the floor is out of any satellite's reach.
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

    /// How far a satellite is above the floor. It is in the cap where this is not negative.
    #[inline(always)]
    pub fn spare_km(&self, radius_km: f64, position_km: Vector) -> f64 {
        dot(self.site.observer.up, position_km) - self.floor(radius_km, position_km[2]).km
    }
}
