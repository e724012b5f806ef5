//! What a satellite must satisfy to be of use to a site.

use std::fmt::Debug;
use std::sync::Arc;

use super::horizon::Horizon;
use super::mask::Mask;
use super::observer::{Observer, RateBound, Sight};
use crate::numeric::{Vector, with_widest_instructions};

/// One requirement on where a satellite is, which is the same at every longitude of the site.
///
/// The three required methods are enough for the estimates, the proofs and the simulator. The
/// others may be overridden to give sharper bounds or quicker searches.
pub trait Condition: Debug + Send + Sync {
    /// The condition's margin, which is not negative where the condition holds. It is an angle, or
    /// a dimensionless number that is used like one.
    fn margin_rad(&self, sight: &Sight) -> f64;

    /// A bound on how fast the margin changes as the satellite moves.
    fn rate(&self, sight: &Sight) -> RateBound;

    fn properties(&self) -> Properties;

    /// A stricter condition that stands for a whole cell. If a satellite meets it at this place,
    /// then this condition holds at every place within the given angle, once the satellite is
    /// rotated about the Earth's centre along with the place.
    ///
    /// If this returns `None`, nothing is proved between the points of a region.
    fn over_cell(&self, _roam_rad: f64) -> Option<Arc<dyn Condition>> {
        None
    }

    /// A stricter condition, which implies this one even if the line of sight turns by the given
    /// angle. A negative angle gives a laxer condition.
    ///
    /// If this returns `None`, satellites that are flown prove nothing between the points of a
    /// region.
    fn tightened(&self, _spare_rad: f64) -> Option<Arc<dyn Condition>> {
        None
    }

    /// The same condition in a form whose edges are quicker to find along a path, if it has one.
    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        None
    }

    /// The elevation from which the condition holds all the way up to the zenith, if it depends on
    /// elevation and range alone. `range_km` gives the range from an elevation's sine and cosine.
    ///
    /// The result is `mask_rad` if the condition takes nothing away, and a right angle if it leaves
    /// nothing. It is `None` if no single elevation describes the condition.
    fn lowest_elevation_rad(
        &self,
        _mask_rad: f64,
        _range_km: &dyn Fn((f64, f64)) -> f64,
    ) -> Option<f64> {
        None
    }

    /// A lower and an upper bound on the margin, anywhere within `within_km` of the satellite.
    fn margin_range_rad(&self, sight: &Sight, within_km: f64) -> [f64; 2] {
        let margin_rad = self.margin_rad(sight);
        let rate = self.rate(sight);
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

/// The forms of a condition for which there is a quick search for the instants at which it starts
/// and stops holding.
#[derive(Clone, Copy)]
pub enum EdgeForm<'a> {
    Smooth(&'a dyn Smooth),
    Skyline(&'a Horizon),
}

impl<'a> EdgeForm<'a> {
    /// The skyline, if this form is one.
    pub fn skyline(self) -> Option<&'a Horizon> {
        if let Self::Skyline(horizon) = self { Some(horizon) } else { None }
    }
}

/// A requirement whose margin has a bounded curvature along a satellite's path.
pub trait Smooth {
    /// The requirement's margin, which is not negative where it holds. Each implementation chooses
    /// its own unit.
    fn margin(&self, place: &Observer, satellite_km: Vector) -> f64;

    /// Fills in the margin at each of many positions. The loop uses vector instructions if `margin`
    /// is inlined and has no branch.
    fn margins(&self, place: &Observer, satellites_km: &[Vector], margins: &mut [f64]) {
        with_widest_instructions(
            #[inline(always)]
            || {
                for (margin, &satellite_km) in margins.iter_mut().zip(satellites_km) {
                    *margin = self.margin(place, satellite_km);
                }
            },
        );
    }

    /// A bound on the margin's second derivative in time, along any path that keeps within `path`.
    fn bend_per_s2(&self, path: PathBounds) -> f64;
}

/// What shortcuts may assume of a condition. Each shortcut asks for the property that it rests on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Properties {
    /// A usable satellite stays usable when it is raised, so the optimiser may drop lower
    /// altitudes.
    pub favours_height: bool,
    /// The time that finding passes takes, relative to that for a plain mask. It sets the default
    /// number of trials.
    pub relative_work: f64,
}

impl Properties {
    /// The properties of two conditions that must both hold at one site. The work is that of the
    /// slower one.
    pub fn and(self, other: Self) -> Self {
        Self {
            favours_height: self.favours_height && other.favours_height,
            relative_work: self.relative_work.max(other.relative_work),
        }
    }
}

/// Bounds that hold along a stretch of a satellite's path: its greatest speed and acceleration, and
/// its least distances from the Earth's centre and from the site.
#[derive(Clone, Copy)]
pub struct PathBounds {
    pub speed_km_s: f64,
    pub acceleration_km_s2: f64,
    pub least_radius_km: f64,
    pub least_range_km: f64,
}
