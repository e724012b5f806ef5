//! Stricter sites, which stand for every place within an angle. Proofs over a region rest on these.

use super::condition::Condition;
use super::footprint::FootprintLimit;
use super::mask::Mask;
use super::radar::Radar;
use super::site::Site;
use crate::numeric::{Vector, dot, minus, norm};

/// The ellipsoid's radius changes by no more than this for each radian of latitude.
const STEEPEST_GROUND_KM: f64 = 22.0;

/// On the ellipsoid a place that moves does not quite turn about the centre. This factor covers the
/// difference.
const ELLIPSOID_SPARE: f64 = 1.1;
/// A radar's closest approach is well defined only for a satellite that is no higher than this, and
/// so at least this fast.
const LOW_RADAR: (f64, f64) = (3000.0, 3.0);

impl Site {
    /// The site with conditions that carry over to every place within an angle, if there are such,
    /// were the satellite turned with the place.
    pub fn over_cell(&self, roam_rad: f64) -> Option<Self> {
        let at_any_height =
            |limit: &FootprintLimit| limit.at_any_height_within(STEEPEST_GROUND_KM * roam_rad);
        Some(Self {
            footprint: self.footprint.iter().map(at_any_height).collect(),
            further: self
                .further
                .iter()
                .map(|each| each.over_cell(roam_rad))
                .collect::<Option<_>>()?,
            ..Self::plain(self.observer.clone(), self.mask)
        })
    }

    /// A site that can use only what every place within an angle can, of satellites between two
    /// radii. A radar's looks come up to [`Self::look_shift_s`] apart. `None` if that leaves
    /// nothing, or cannot be told.
    pub fn narrowed(&self, roam_rad: f64, radii_km: [f64; 2]) -> Option<Self> {
        let (ground_km, turn_rad) = (norm(self.observer.position_km), ELLIPSOID_SPARE * roam_rad);
        let (moved_km, least_range_km) =
            (turn_rad * ground_km, radii_km[0] - ground_km - STEEPEST_GROUND_KM * roam_rad);
        // At its new closest approach the satellite has moved about as far as the place has.
        let look_deg = if self.radar.is_some() {
            ((2.2 * moved_km / least_range_km).min(1.0).asin() + turn_rad).to_degrees()
        } else {
            0.0
        };
        let is_told =
            least_range_km > 0.0 && (self.radar.is_none() || radii_km[1] - ground_km < LOW_RADAR.0);
        let raised_deg = |radius_km: f64| {
            let cap_rad =
                (ground_km * self.mask.cos / radius_km).acos() - self.mask.elevation_rad - turn_rad;
            (cap_rad > 0.0).then(|| {
                (radius_km * cap_rad.cos() - ground_km)
                    .atan2(radius_km * cap_rad.sin())
                    .to_degrees()
            })
        };
        let mask_deg = raised_deg(radii_km[0])?
            .max(raised_deg(radii_km[1])?)
            .max(self.mask.elevation_rad.to_degrees() + look_deg);
        let sight_rad = (turn_rad * radii_km[0] / least_range_km).min(1.0).asin();
        let footprint =
            self.footprint.iter().map(|limit| limit.narrowed(moved_km, ground_km, least_range_km));
        Some(
            Self {
                footprint: footprint
                    .collect::<Option<_>>()
                    .filter(|_| is_told && mask_deg < 90.0)?,
                further: self
                    .further
                    .iter()
                    .map(|each| each.over_cell(roam_rad)?.tightened(sight_rad))
                    .collect::<Option<_>>()?,
                radar: self.radar.map(|radar| Radar {
                    incidence_deg: [radar.incidence_deg[0] + look_deg, radar.incidence_deg[1]],
                    ..radar
                }),
                sun_elevations_deg: self.sun_elevations_deg,
                ..Self::plain(self.observer.clone(), Mask::new(mask_deg))
            }
            .with_sun_narrowed(roam_rad),
        )
    }

    /// A site that can use whatever this one can of a satellite that is turned by up to an angle,
    /// and no lower than a radius.
    pub fn widened(&self, turn_rad: f64, least_radius_km: f64) -> Self {
        let ground_km = norm(self.observer.position_km);
        let (moved_km, least_range_km) =
            (turn_rad * ground_km, (least_radius_km - ground_km).max(1.0));
        let lowered_rad =
            self.mask.elevation_rad - turn_rad - (moved_km / least_range_km).min(1.0).asin();
        let footprint = self
            .footprint
            .iter()
            .filter_map(|limit| limit.narrowed(-moved_km, ground_km, least_range_km));
        Self {
            footprint: footprint.collect(),
            ..Self::plain(self.observer.clone(), Mask::new(lowered_rad.to_degrees().max(-89.0)))
        }
    }

    /// How much sooner or later a place within an angle has the same look.
    pub fn look_shift_s(&self, roam_rad: f64) -> f64 {
        self.radar.map_or(0.0, |_| {
            ELLIPSOID_SPARE * roam_rad * norm(self.observer.position_km) / LOW_RADAR.1
        })
    }

    pub fn with_sun_narrowed(mut self, by_rad: f64) -> Self {
        for (limit_deg, side) in self
            .sun_elevations_deg
            .iter_mut()
            .flatten()
            .zip([1.0, -1.0])
            .filter(|(limit, _)| limit.abs() < 90.0)
        {
            *limit_deg = (*limit_deg + side * by_rad.to_degrees()).clamp(-89.999, 89.999);
        }
        self
    }

    /// How far the line of sight can turn, if the satellite stays usable while it moves so far and
    /// the place roams so far. The site must be one from [`Self::over_cell`].
    #[inline]
    pub fn turn_while_usable_rad(
        &self,
        satellite_km: Vector,
        moved_km: f64,
        roam_rad: f64,
    ) -> Option<f64> {
        // No footprint's margin changes faster than this many times the distance moved.
        const FOOTPRINT_RATE: f64 = 4.0;
        let line_km = minus(satellite_km, self.observer.position_km);
        let height_km = dot(self.observer.up, line_km);
        if self.mask.rules_out_height(height_km)
            || self.mask.linear_margin(height_km, norm(line_km)) < 0.0
        {
            return None;
        }
        let (sight, turn_rad) = (self.observer.sight(satellite_km), ELLIPSOID_SPARE * roam_rad);
        let sight_rad = ((moved_km + turn_rad * self.observer.pivot_distance_km) / sight.range_km)
            .min(1.0)
            .asin();
        let turned_km = moved_km + turn_rad * norm(satellite_km);
        let is_usable = self.mask.margin_rad(&sight) >= sight_rad + roam_rad
            && self.footprint.iter().all(|limit| {
                limit.margin_km(self.observer.position_km, satellite_km)
                    >= FOOTPRINT_RATE * turned_km
            })
            && (self.further.is_empty()
                || self.further_margin_range_rad(satellite_km, turned_km)[0] >= 0.0);
        is_usable.then_some(sight_rad)
    }
}
