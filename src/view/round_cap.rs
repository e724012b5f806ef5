//! Replaces a radio's limit in rain by an equivalent mask, for satellites on a circular orbit.
//!
//! A condition on elevation and range alone is the same in every azimuth. On a spherical Earth it
//! therefore leaves a cap round the place. On the ellipsoid the cap's centre moves along the
//! meridian, and its edge stays a circle to within a few parts in 100,000. Either way the closed
//! forms of a mask then apply, where trimming each pass would take fifty times as long.

use std::borrow::Cow;
use std::f64::consts::FRAC_PI_2;

use super::ends::View;
use super::mask::Mask;
use super::observer::Observer;
use super::site::Site;
use crate::earth::{Earth, Point};

impl View {
    /// A view that can use the same satellites at this distance from the Earth's centre, with a
    /// mask in place of each further condition that amounts to one.
    pub fn at_radius(&self, radius_km: f64) -> Cow<'_, Self> {
        if self.all().iter().all(|site| site.further.is_empty()) {
            return Cow::Borrowed(self);
        }
        let mut view =
            self.map(|site| site.as_plain_cap(radius_km).unwrap_or_else(|| site.clone()));
        view.rules = self.rules.clone();
        Cow::Owned(view)
    }
}

impl Site {
    /// An equivalent site for satellites at `radius_km`, with a mask in place of this site's one
    /// further condition. Returns `None` if there is no such site.
    ///
    /// If the condition's northern and southern edges differ in elevation, the new site lies on the
    /// sphere, under the middle of the two. A cap of half angle θ at a radius r then has the mask
    /// atan((r cos θ − R) / (r sin θ)), where R is the sphere's radius.
    fn as_plain_cap(&self, radius_km: f64) -> Option<Self> {
        // A radar's looks are measured from the place itself, which the cap's centre is not.
        let ([condition], None) = (&self.further[..], self.radar) else { return None };
        let mask_rad = self.mask.elevation_rad;
        let [north, south] = [1.0, -1.0].map(|side| Meridian::new(&self.observer, radius_km, side));
        let edge_rad = |meridian: &Meridian| {
            condition.lowest_elevation_rad(mask_rad, &|sin_cos| meridian.range_km(sin_cos))
        };
        let north_rad = edge_rad(&north)?;
        let is_geocentric = self.observer.pivot_z_km == 0.0;
        let south_rad = if is_geocentric { north_rad } else { edge_rad(&south)? };
        let plain = Self { further: Vec::new(), ..self.clone() };
        if north_rad == south_rad {
            return Some(Self { mask: Mask::new(north_rad.to_degrees()), ..plain });
        }
        // Where the mask cuts one side and the condition the other, the edge is no circle.
        let is_edge_of_condition = |edge_rad: f64| mask_rad < edge_rad && edge_rad < FRAC_PI_2;
        if !is_edge_of_condition(north_rad) || !is_edge_of_condition(south_rad) {
            return None;
        }
        let top_rad = north.latitude_rad(north_rad);
        let bottom_rad = south.latitude_rad(south_rad);
        let centre = Point {
            lat_deg: top_rad.midpoint(bottom_rad).to_degrees().clamp(-90.0, 90.0),
            ..self.observer.point
        };
        let (sin_cap, cos_cap) = ((top_rad - bottom_rad) / 2.0).sin_cos();
        let elevation_rad =
            (radius_km * cos_cap - Earth::Sphere.radius_km()).atan2(radius_km * sin_cap);
        Some(Self {
            observer: Observer::new(Earth::Sphere, centre, 0.0),
            mask: Mask::new(elevation_rad.to_degrees()),
            ..plain
        })
    }
}

/// The lines of sight from a place to an orbit's sphere, due north or due south. Each vector lies
/// in the place's meridian plane, and has its part away from the Earth's axis and its part along
/// it.
struct Meridian {
    place_km: [f64; 2],
    up: [f64; 2],
    /// The horizontal direction, to the north or south.
    level: [f64; 2],
    radius_km: f64,
}

impl Meridian {
    /// The lines of sight to the north if `side` is 1, or to the south if it is −1.
    fn new(place: &Observer, radius_km: f64, side: f64) -> Self {
        Self {
            place_km: [place.pivot_distance_km * place.cos_lat, place.position_km[2]],
            up: [place.cos_lat, place.sin_lat],
            level: [-side * place.sin_lat, side * place.cos_lat],
            radius_km,
        }
    }

    /// The unit vector at the elevation with this sine and cosine.
    fn direction(&self, (sin, cos): (f64, f64)) -> [f64; 2] {
        [0, 1].map(|axis| sin * self.up[axis] + cos * self.level[axis])
    }

    /// The range at the elevation with this sine and cosine. It is the positive root of |place +
    /// range · direction| = radius.
    fn range_km(&self, sin_cos: (f64, f64)) -> f64 {
        let [outward_km, z_km] = self.place_km;
        let [outward, z] = self.direction(sin_cos);
        let along_km = outward_km * outward + z_km * z;
        let room_km2 = self.radius_km.powi(2) - outward_km.powi(2) - z_km.powi(2);
        (along_km * along_km + room_km2).sqrt() - along_km
    }

    /// The geocentric latitude of the satellite at an elevation. Beyond a pole it passes 90°.
    fn latitude_rad(&self, elevation_rad: f64) -> f64 {
        let sin_cos = elevation_rad.sin_cos();
        let range_km = self.range_km(sin_cos);
        let [outward, z] = self.direction(sin_cos);
        (self.place_km[1] + range_km * z).atan2(self.place_km[0] + range_km * outward)
    }
}
