//! The greatest range at which a radio link closes. In rain that depends on the elevation.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::f64::consts::FRAC_PI_2;
use std::sync::{Arc, LazyLock};

use itertools::Itertools;

use super::condition::{Condition, Properties};
use super::observer::{Observer, RateBound, Sight};
use crate::earth::EQUATORIAL_RADIUS_KM;
use crate::numeric::bracketed_root;
use crate::radio::{Rain, SlantPath};

/// The range is tabulated at this many steps from the horizon to the zenith, and is interpolated
/// linearly between them.
const STEPS: usize = 180;
const STEP_RAD: f64 = FRAC_PI_2 / STEPS as f64;
/// A bound on how far a place's vertical tilts for each radian that it moves on the ellipsoid,
/// relative to a satellite that is rotated along with it.
const TILT_PER_ROAM: f64 = 0.3;
/// A bound on how much a place's distance from the Earth's centre changes for each radian that it
/// moves on the ellipsoid.
const HEIGHT_PER_ROAM_KM: f64 = 22.0;
/// The condition is tightened only by angles below this. Beyond it, the change of range is no
/// longer small.
const MOST_SPARE_RAD: f64 = 0.3;

/// The sine and the cosine of the elevation at each step.
static STEP_SIN_COS: LazyLock<[(f64, f64); STEPS + 1]> =
    LazyLock::new(|| std::array::from_fn(|step| (STEP_RAD * step as f64).sin_cos()));

/// The condition that a satellite is near enough for a radio link to close through rain.
#[derive(Debug, Clone)]
pub struct LinkRange {
    /// The greatest range without rain.
    clear_sky_km: f64,
    rain: Option<Rain>,
    lat_deg: f64,
    /// The station's height.
    station_km: f64,
    /// The greatest range at each step of elevation, as a share of the range without rain.
    shares: Arc<[f64]>,
    /// The most that a share changes for each radian of elevation.
    steepest: f64,
    /// An amount that is taken off the margin, to make the condition stricter for a proof.
    spare: f64,
}

/// Everything that the rain fade depends on, apart from the elevation.
#[derive(Clone, Copy, PartialEq)]
struct RainAtPlace {
    rain: Option<Rain>,
    lat_deg: f64,
    station_km: f64,
}

impl RainAtPlace {
    /// The greatest range at each step of elevation, as a share of the range without rain. Each
    /// rate of a modem asks for the same places in turn, so each thread caches its last few tables.
    fn shares(self) -> Arc<[f64]> {
        const MOST_KEPT: usize = 32;
        thread_local! {
            static KEPT: RefCell<VecDeque<(RainAtPlace, Arc<[f64]>)>> = RefCell::default();
        }
        KEPT.with_borrow_mut(|kept| {
            if let Some((_, shares)) = kept.iter().find(|(place, _)| *place == self) {
                return shares.clone();
            }
            let shares: Arc<[f64]> = (0..=STEPS).map(|step| self.share(step)).collect();
            kept.truncate(MOST_KEPT - 1);
            kept.push_front((self, shares.clone()));
            shares
        })
    }

    /// The greatest range at one step of elevation, as a share of the range without rain.
    /// Free-space loss grows by 20 dB for each tenfold range (ITU-R P.525), so a fade of A dB
    /// leaves 10^(−A/20).
    fn share(self, step: usize) -> f64 {
        let elevation_deg = (STEP_RAD * step as f64).to_degrees();
        let fade_db = |rain: Rain| rain.fade_db(self.lat_deg, self.station_km, elevation_deg);
        10f64.powf(-self.rain.map_or(0.0, fade_db) / 20.0)
    }
}

impl Sight<'_> {
    /// The line of sight as a link budget needs it.
    pub fn path(&self) -> SlantPath {
        SlantPath {
            lat_deg: self.observer.point.lat_deg,
            station_km: self.observer.height_km,
            elevation_deg: self.elevation_rad.to_degrees(),
            range_km: self.range_km,
        }
    }
}

impl LinkRange {
    pub fn new(clear_sky_km: f64, rain: Option<Rain>, place: &Observer) -> Self {
        let untabulated = Self {
            clear_sky_km,
            rain,
            lat_deg: place.point.lat_deg,
            station_km: place.height_km,
            shares: Arc::default(),
            steepest: 0.0,
            spare: 0.0,
        };
        untabulated.within(0.0, f64::min)
    }

    /// The greatest range at any elevation.
    pub fn longest_km(&self) -> f64 {
        self.clear_sky_km * self.shares.iter().copied().fold(0.0, f64::max)
    }

    /// A copy whose share at each elevation is the one that `pick` chooses among all the latitudes
    /// within `roam_rad` of the place.
    ///
    /// The fade of ITU-R P.618 changes steadily between the equator and 36°, and not at all beyond.
    /// So only the ends of the range, and the latitude just short of 36°, are tried.
    fn within(&self, roam_rad: f64, pick: fn(f64, f64) -> f64) -> Self {
        let [low_deg, high_deg] =
            [-1.0, 1.0].map(|side| self.lat_deg.abs() + side * roam_rad.to_degrees());
        let lats_deg = [0.0, 35.999, 90.0].map(|deg: f64| deg.clamp(low_deg, high_deg));
        let at_latitude = |lat_deg| {
            RainAtPlace { rain: self.rain, lat_deg, station_km: self.station_km }.shares()
        };
        let picked = |one: Arc<[f64]>, other: Arc<[f64]>| {
            one.iter().zip(other.iter()).map(|(&one, &other)| pick(one, other)).collect()
        };
        let shares =
            lats_deg.into_iter().dedup().map(at_latitude).reduce(picked).unwrap_or_default();
        let rises = shares.windows(2).map(|pair| (pair[1] - pair[0]).abs() / STEP_RAD);
        Self { steepest: rises.fold(0.0, f64::max), shares, ..self.clone() }
    }

    /// The margin at an elevation and a range: the range that is left over, as a share of the
    /// clear-sky range.
    fn margin_at(&self, elevation_rad: f64, range_km: f64) -> f64 {
        let place = (elevation_rad / STEP_RAD).max(0.0);
        let step = (place as usize).min(STEPS - 1);
        let [below, above] = [self.shares[step], self.shares[step + 1]];
        below + (place - step as f64) * (above - below) - range_km / self.clear_sky_km - self.spare
    }
}

impl Condition for LinkRange {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        self.margin_at(sight.elevation_rad, sight.range_km)
    }

    /// Scans the table from the mask upwards, and refines the elevation at which the link first
    /// closes. The fade grows again towards the zenith, so a high orbit may be usable only in a
    /// ring. The result is then `None`.
    fn lowest_elevation_rad(
        &self,
        mask_rad: f64,
        range_km: &dyn Fn((f64, f64)) -> f64,
    ) -> Option<f64> {
        const TOLERANCE_RAD: f64 = 1e-10;
        let margin = |at_rad: f64| self.margin_at(at_rad, range_km(at_rad.sin_cos()));
        let steps = STEP_SIN_COS.iter().enumerate();
        let above_mask = steps
            .map(|(step, &sin_cos)| (STEP_RAD * step as f64, sin_cos))
            .filter(|&(at_rad, _)| at_rad > mask_rad)
            .map(|(at_rad, sin_cos)| (at_rad, self.margin_at(at_rad, range_km(sin_cos))));
        let mut probes = std::iter::once((mask_rad, margin(mask_rad))).chain(above_mask).peekable();
        let last_failing = std::iter::from_fn(|| probes.next_if(|probe| probe.1 < 0.0)).last();
        let Some(first_holding) = probes.next() else { return Some(FRAC_PI_2) };
        if !probes.all(|probe| probe.1 >= 0.0) {
            return None;
        }
        Some(last_failing.map_or(mask_rad, |failing| {
            bracketed_root(&margin, failing, first_holding, TOLERANCE_RAD)
        }))
    }

    fn rate(&self, sight: &Sight) -> RateBound {
        let turn = sight.turn_rate();
        RateBound { rad_per_km: self.steepest * turn.rad_per_km + 1.0 / self.clear_sky_km, ..turn }
    }

    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 10.0 }
    }

    fn over_cell(&self, roam_rad: f64) -> Option<Arc<dyn Condition>> {
        let worst = self.within(roam_rad, f64::min);
        let per_roam = worst.steepest * TILT_PER_ROAM + HEIGHT_PER_ROAM_KM / self.clear_sky_km;
        Some(Arc::new(Self { spare: self.spare + per_roam * roam_rad, ..worst }))
    }

    /// A move that can turn the line of sight by δ changes the range by a share of sin δ at most.
    /// The margin must cover that, and the change of the fade over δ of elevation.
    fn tightened(&self, spare_rad: f64) -> Option<Arc<dyn Condition>> {
        let turn_rad = spare_rad.abs();
        if turn_rad.is_nan() || turn_rad >= MOST_SPARE_RAD {
            return None;
        }
        let roam_rad = turn_rad * self.clear_sky_km / EQUATORIAL_RADIUS_KM;
        let over_latitudes =
            self.within(roam_rad, if spare_rad > 0.0 { f64::min } else { f64::max });
        let of_range = over_latitudes.longest_km() / self.clear_sky_km * turn_rad.sin()
            / (1.0 - turn_rad.sin());
        let change = over_latitudes.steepest * turn_rad + of_range;
        Some(Arc::new(Self { spare: self.spare + change.copysign(spare_rad), ..over_latitudes }))
    }
}
