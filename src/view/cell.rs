//! Stricter sites, each of which stands for a whole cell of a region. Proofs of continuous coverage
//! rest on them (docs/model.md, "What is exact").
//!
//! A cell is every place within an angle of a site, as seen from the Earth's centre. That angle is
//! called `roam_rad`.

use super::condition::Condition;
use super::footprint::FootprintLimit;
use super::mask::Mask;
use super::radar::Radar;
use super::site::Site;
use crate::numeric::{Vector, dot, minus, norm};

/// The ellipsoid's radius changes by no more than this for each radian of latitude.
const STEEPEST_GROUND_KM: f64 = 22.0;

/// On the ellipsoid, moving a place is not quite a rotation about the centre. Angles are multiplied
/// by this factor to cover the difference.
const ELLIPSOID_SPARE: f64 = 1.1;
/// A radar's closest approach is well defined only for a satellite below this altitude.
const HIGHEST_RADAR_KM: f64 = 3000.0;
/// A satellite below that altitude moves at least this fast over the ground.
const SLOWEST_RADAR_KM_S: f64 = 3.0;

impl Site {
    /// A site whose footprint and further conditions carry over to every place within `roam_rad`,
    /// once the satellite is rotated about the Earth's centre along with the place. It keeps the
    /// mask, and has no radar or limits on the Sun. Returns `None` if some condition cannot carry
    /// over.
    pub fn over_cell(&self, roam_rad: f64) -> Option<Self> {
        let at_any_height =
            |limit: &FootprintLimit| limit.at_any_height_within(STEEPEST_GROUND_KM * roam_rad);
        Some(Self {
            footprint: self.footprint.iter().map(at_any_height).collect(),
            further: self
                .further
                .iter()
                .map(|condition| condition.over_cell(roam_rad))
                .collect::<Option<_>>()?,
            ..Self::plain(self.observer.clone(), self.mask)
        })
    }

    /// A site that can use a satellite between two radii only if every place within `roam_rad` can.
    /// A radar's looks at those places come up to [`Self::look_shift_s`] earlier or later. Returns
    /// `None` if that leaves nothing, or if no such site can be given.
    ///
    /// At a radius r, a mask ε at a place of radius R leaves a cap of half angle λ = acos(R cos ε /
    /// r) − ε (Wertz and Larson, Space Mission Analysis and Design). The cell's angle is taken off
    /// λ, and the result is turned back into a mask.
    pub fn narrowed(&self, roam_rad: f64, radii_km: [f64; 2]) -> Option<Self> {
        let ground_km = norm(self.observer.position_km);
        let turn_rad = ELLIPSOID_SPARE * roam_rad;
        let moved_km = turn_rad * ground_km;
        let least_range_km = radii_km[0] - ground_km - STEEPEST_GROUND_KM * roam_rad;
        // This bounds the change in a look's incidence. At its new closest approach, the satellite
        // has moved about as far as the place has.
        let look_deg = if self.radar.is_some() {
            ((2.2 * moved_km / least_range_km).min(1.0).asin() + turn_rad).to_degrees()
        } else {
            0.0
        };
        let has_bounds = least_range_km > 0.0
            && (self.radar.is_none() || radii_km[1] - ground_km < HIGHEST_RADAR_KM);
        let raised_deg = |radius_km: f64| {
            let cap_rad =
                (ground_km * self.mask.cos / radius_km).acos() - self.mask.elevation_rad - turn_rad;
            if cap_rad > 0.0 {
                let height_km = radius_km * cap_rad.cos() - ground_km;
                Some(height_km.atan2(radius_km * cap_rad.sin()).to_degrees())
            } else {
                None
            }
        };
        let mask_deg = raised_deg(radii_km[0])?
            .max(raised_deg(radii_km[1])?)
            .max(self.mask.elevation_rad.to_degrees() + look_deg);
        if !(has_bounds && mask_deg < 90.0) {
            return None;
        }
        let sight_rad = (turn_rad * radii_km[0] / least_range_km).min(1.0).asin();
        let footprint =
            self.footprint.iter().map(|limit| limit.narrowed(moved_km, ground_km, least_range_km));
        Some(
            Self {
                footprint: footprint.collect::<Option<_>>()?,
                further: self
                    .further
                    .iter()
                    .map(|condition| condition.over_cell(roam_rad)?.tightened(sight_rad))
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

    /// A laxer site. If this site can use a satellite, the new one still can after that satellite
    /// is rotated about the Earth's centre by up to `turn_rad`. The satellite must be no lower than
    /// `least_radius_km`. Only the mask and the footprint are kept.
    pub fn widened(&self, turn_rad: f64, least_radius_km: f64) -> Self {
        let ground_km = norm(self.observer.position_km);
        let moved_km = turn_rad * ground_km;
        let least_range_km = (least_radius_km - ground_km).max(1.0);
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

    /// A bound on how much earlier or later a place within `roam_rad` has the same radar look. It
    /// is zero without a radar.
    pub fn look_shift_s(&self, roam_rad: f64) -> f64 {
        self.radar.map_or(0.0, |_| {
            ELLIPSOID_SPARE * roam_rad * norm(self.observer.position_km) / SLOWEST_RADAR_KM_S
        })
    }

    /// The site with each limit on the Sun's elevation tightened by an angle. A limit of ±90° is no
    /// limit, and stays as it is.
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

    /// A bound on how far the line of sight turns while the satellite moves by up to `moved_km` and
    /// the place by up to `roam_rad`. Returns `None` unless the satellite is sure to stay usable
    /// throughout. The site must come from [`Self::over_cell`].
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
        let sight = self.observer.sight(satellite_km);
        let turn_rad = ELLIPSOID_SPARE * roam_rad;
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
