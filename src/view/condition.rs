//! What a satellite must satisfy to be of use to a site.

use std::fmt::Debug;
use std::sync::Arc;

use super::horizon::Horizon;
use super::mask::Mask;
use super::observer::{Observer, RateBound, Sight};
use crate::numeric::{Vector, with_widest_instructions};

/// One requirement on where a satellite is, the same at every longitude. Three methods are enough
/// for the estimates, the proofs and the simulator; the others may be overridden with sharper
/// bounds.
pub trait Condition: Debug + Send + Sync {
    /// The condition holds where this is not negative.
    fn margin_rad(&self, sight: &Sight) -> f64;

    /// A bound on how fast the margin changes.
    fn rate(&self, sight: &Sight) -> RateBound;

    fn properties(&self) -> Properties;

    /// A condition at this place that implies this one at every place within an angle, were the
    /// satellite turned with the place. Without one, nothing is proved between the points of a
    /// region.
    fn over_cell(&self, _roam_rad: f64) -> Option<Arc<dyn Condition>> {
        None
    }

    /// The condition with an angle to spare on the line of sight, or eased by a negative one.
    /// Without one, satellites that are flown prove nothing between the points of a region.
    fn tightened(&self, _spare_rad: f64) -> Option<Arc<dyn Condition>> {
        None
    }

    /// The same condition in a form whose edges are quicker to find.
    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        None
    }

    /// For a condition on elevation and range alone: the elevation from which it holds all the way
    /// up, where `range_km` gives the range from an elevation's sine and cosine. It is `mask_rad` if
    /// the condition takes nothing away, and a right angle if it leaves nothing. `None` means that
    /// no one elevation tells.
    fn lowest_elevation_rad(
        &self,
        _mask_rad: f64,
        _range_km: &dyn Fn((f64, f64)) -> f64,
    ) -> Option<f64> {
        None
    }

    /// A lower and an upper bound on the margin anywhere within a distance of the satellite.
    fn margin_range_rad(&self, sight: &Sight, within_km: f64) -> [f64; 2] {
        let (margin_rad, rate) = (self.margin_rad(sight), self.rate(sight));
        let change_rad =
            if within_km <= rate.within_km { rate.rad_per_km * within_km } else { f64::INFINITY };
        [margin_rad - change_rad, margin_rad + change_rad]
    }
}

impl Condition for Mask {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        sight.elevation_rad - self.elevation_rad
    }

    fn rate(&self, sight: &Sight) -> RateBound {
        sight.turn_rate()
    }

    fn properties(&self) -> Properties {
        Properties { favours_height: true, relative_work: 1.0 }
    }
}

/// What the search for a condition's edges may assume.
#[derive(Clone, Copy)]
pub enum EdgeForm<'a> {
    Smooth(&'a dyn Smooth),
    Skyline(&'a Horizon),
}

impl<'a> EdgeForm<'a> {
    pub fn skyline(self) -> Option<&'a Horizon> {
        if let Self::Skyline(horizon) = self { Some(horizon) } else { None }
    }
}

/// A requirement whose margin has a bounded curvature along a satellite's path.
pub trait Smooth {
    /// It holds where this is not negative. The unit is its own.
    fn margin(&self, place: &Observer, satellite_km: Vector) -> f64;

    /// The same for many positions, in vectors if `margin` is inlined and has no branch.
    fn margins(&self, place: &Observer, satellites_km: &[Vector], margins: &mut [f64]) {
        with_widest_instructions(
            #[inline(always)]
            || {
                for (own, &satellite_km) in margins.iter_mut().zip(satellites_km) {
                    *own = self.margin(place, satellite_km);
                }
            },
        );
    }

    /// A bound on that margin's second derivative.
    fn bend_per_s2(&self, path: PathBounds) -> f64;
}

/// What shortcuts may assume of a condition. Each shortcut asks for the property that it rests on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Properties {
    /// A usable satellite stays usable when it is raised, so the optimiser may drop lower
    /// altitudes.
    pub favours_height: bool,

    /// The time that finding passes takes, where a plain mask takes 1. It sets the default number
    /// of trials.
    pub relative_work: f64,
}

impl Properties {
    /// Of two conditions that must both hold at one site. The slower one sets the pace.
    pub fn and(self, other: Self) -> Self {
        Self {
            favours_height: self.favours_height && other.favours_height,

            relative_work: self.relative_work.max(other.relative_work),
        }
    }
}

/// Bounds that hold along a stretch of a satellite's path.
#[derive(Clone, Copy)]
pub struct PathBounds {
    pub speed_km_s: f64,
    pub acceleration_km_s2: f64,
    pub least_radius_km: f64,
    pub least_range_km: f64,
}
