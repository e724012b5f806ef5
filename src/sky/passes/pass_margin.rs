//! How far a satellite on a low circular orbit is above the floor of a site's cap, in closed form,
//! and the bounds that this margin obeys.
//!
//! Lengths are in orbit radii, and time is the angle through which the satellite has moved since
//! the span began. Let u be its argument of latitude and i its inclination. Let φ be the site's
//! latitude, and L its longitude from the node. By the spherical law of cosines, the satellite's
//! height along the site's vertical is
//!
//! ```text
//! cos φ cos²(i/2) cos(u − L) + cos φ sin²(i/2) cos(u + L) + sin φ sin i sin u
//! ```
//!
//! L changes slowly, so these are three sinusoids of nearly the satellite's own rate, and the
//! margin has one peak in each pass.

use std::f64::consts::FRAC_PI_4;

use crate::numeric::{bracketed_root, trig};
use crate::orbit::Circle;
use crate::view::Site;

/// A bound on the error of [`angle_from_axis`], for the angles that it is given.
const GUESS_ERROR_RAD: f64 = 0.03;

/// The margin and its first two derivatives.
#[derive(Clone, Copy)]
pub struct Curve {
    pub margin: f64,
    pub slope: f64,
    pub bend: f64,
}

/// The margin of one satellite over one site's cap, as a function of the angle moved.
#[derive(Clone, Copy)]
pub struct PassMargin {
    /// The satellite's argument of latitude at the span's start.
    phase_rad: f64,
    /// The site's longitude from the node, at the span's start.
    longitude_rad: f64,
    /// How fast that longitude grows, for each radian that the satellite moves.
    ground_turns: f64,
    /// The amplitudes of the terms in u − L, in u + L, and in u alone.
    amplitudes: [f64; 3],
    /// The constant part of the cap's floor. The whole floor is `level + sin_mask · √(slant_squared
    /// − lift · sin u)`, and on a sphere it is `level` alone.
    level: f64,
    sin_mask: f64,
    slant_squared: f64,
    lift: f64,
    pub bounds: MarginBounds,
}

/// Bounds on the margin, for a search that starts from *anchors*: instants that are a quarter of a
/// revolution apart.
#[derive(Clone, Copy)]
pub struct MarginBounds {
    /// A pass can peak within an eighth of a turn of an anchor only if the site's vertical,
    /// projected on the orbit's plane at that anchor, has at least this squared length.
    pub least_in_plane_squared: f64,
    /// For such a pass, the angle from the satellite to that projection has at most this tangent.
    pub most_tangent: f64,
    /// The pass's peak is within this angle of where the satellite passes that projection.
    pub slack_rad: f64,
    /// Within twice `slack_rad` of a pass's peak, the second derivative is at most minus this.
    pub least_bend: f64,
    /// A bound on the size of the margin's second derivative, anywhere.
    pub most_bend: f64,
    /// A bound on the size of the margin's third derivative, anywhere.
    pub most_jerk: f64,
    /// Within this angle of a pass's peak the margin is concave, and the whole pass lies within it.
    pub reach_rad: f64,
}

/// Snell's approximation to the angle of a vector from an axis, θ ≈ 3 sin θ / (2 + cos θ), given
/// its parts along the axis and across it. The first must be positive.
#[inline(always)]
pub fn angle_from_axis(along: f32, across: f32) -> f32 {
    3.0 * across / (2.0 * (along * along + across * across).sqrt() + along)
}

impl MarginBounds {
    /// The bounds for a cap whose floor is never below `floor`, and has derivatives of at most
    /// `wobble`. Returns `None` if they are too weak to show that each pass has one peak.
    #[inline(always)]
    fn new(floor: f64, wobble: f64, ground_turns: f64, sin_tilt: f64) -> Option<Self> {
        let spin = ground_turns.abs();
        let drift = ground_turns.abs() * FRAC_PI_4;
        // The margin's second derivative is at most −(margin + depth).
        let depth = floor - spin * (2.0 + spin) - wobble;
        let most_bend = (1.0 + spin).powi(2) + wobble;
        let reach_squared = 2.0 * depth / most_bend;
        let tan_slack = (spin + drift + wobble) / (floor - drift);
        let slack_rad = tan_slack + GUESS_ERROR_RAD;
        let least_bend = depth - 2.0 * most_bend * slack_rad * slack_rad;
        // The margin therefore falls from its peak at least as fast as a cosine does. This is an
        // upper bound on that cosine at the reach, from its series.
        let cos_reach = 1.0 - reach_squared / 2.0 * (1.0 - reach_squared / 12.0);
        let most_across = (1.0 - floor * floor).max(0.0).sqrt() + drift * sin_tilt;
        (least_bend > 0.0 && cos_reach * (depth + 1.0 - floor) < depth).then(|| Self {
            least_in_plane_squared: 1.0 - most_across * most_across,
            most_tangent: (1.0 + tan_slack) / (1.0 - tan_slack),
            slack_rad,
            least_bend,
            most_bend,
            most_jerk: (1.0 + spin).powi(3) + wobble,
            reach_rad: reach_squared.sqrt(),
        })
    }
}

impl PassMargin {
    /// The margin of a satellite over a site's cap. Returns `None` if the orbit is too high, or too
    /// near the ground, for its passes to be shown to have one peak each.
    #[inline(always)]
    pub fn new(circle: &Circle, site: &Site) -> Option<Self> {
        /// While the lift is at most this share of the squared slant, the floor's higher
        /// derivatives are at most 40% above the bound on its first.
        const MOST_LIFT: f64 = 0.2;
        let at = &site.observer;
        let per_km = 1.0 / circle.radius_km;
        let pivot_z = at.pivot_z_km * per_km;
        let horizontal = at.pivot_distance_km * site.mask.cos * per_km;
        let slant_squared = 1.0 + pivot_z * pivot_z - horizontal * horizontal;
        let lift = 2.0 * pivot_z * circle.sin_tilt;
        let (level, sin_mask) = match pivot_z {
            0.0 => (site.floor_km(circle.radius_km * circle.radius_km) * per_km, 0.0),
            _ => (horizontal * site.mask.cos + pivot_z * at.sin_lat, site.mask.sin),
        };
        let least_squared = slant_squared - lift.abs();
        if lift.abs() >= MOST_LIFT * least_squared || (pivot_z != 0.0 && !site.footprint.is_empty())
        {
            return None;
        }
        let floor = level + sin_mask * (slant_squared - lift.copysign(sin_mask)).sqrt();
        let wobble = 0.7 * (sin_mask * lift).abs() / least_squared.sqrt();
        Some(Self {
            bounds: MarginBounds::new(floor, wobble, circle.ground_turns, circle.sin_tilt)?,
            phase_rad: circle.phase_rad,
            longitude_rad: at.lon_rad - circle.node_lon_rad,
            ground_turns: circle.ground_turns,
            amplitudes: [
                at.cos_lat * (1.0 + circle.cos_tilt) / 2.0,
                at.cos_lat * (1.0 - circle.cos_tilt) / 2.0,
                at.sin_lat * circle.sin_tilt,
            ],
            level,
            sin_mask,
            slant_squared,
            lift,
        })
    }

    /// The margin and its first two derivatives, once the satellite has moved through `turned_rad`.
    #[inline(always)]
    pub fn at(&self, turned_rad: f64) -> Curve {
        let (sin, cos) = trig::sin_cos(self.phase_rad + turned_rad);
        let (sin_lon, cos_lon) = trig::sin_cos(self.longitude_rad + self.ground_turns * turned_rad);
        let ([less, plus, alone], slow, fast) =
            (self.amplitudes, 1.0 - self.ground_turns, 1.0 + self.ground_turns);
        let [cos_less, cos_plus] =
            [less * (cos * cos_lon + sin * sin_lon), plus * (cos * cos_lon - sin * sin_lon)];
        let [sin_less, sin_plus] =
            [less * (sin * cos_lon - cos * sin_lon), plus * (sin * cos_lon + cos * sin_lon)];
        let slant = (self.slant_squared - self.lift * sin).sqrt();
        let per_slant = 1.0 / slant;
        let give = self.lift / 2.0 * per_slant;
        Curve {
            margin: cos_less + cos_plus + alone * sin - self.level - self.sin_mask * slant,
            slope: (alone + self.sin_mask * give) * cos - slow * sin_less - fast * sin_plus,
            bend: self.sin_mask * give * (give * per_slant * cos * cos - sin)
                - (slow * slow * cos_less + fast * fast * cos_plus + alone * sin),
        }
    }

    /// The rise and set of the pass that peaks within `slack_rad` of a guess, or `None` if there is
    /// no such pass. It uses bracketing alone, which is slow but sure.
    #[cold]
    pub fn bracketed_pass(&self, guess_rad: f64, tolerance_rad: f64) -> Option<[f64; 2]> {
        let root = |of: &dyn Fn(f64) -> f64, [from, to]: [f64; 2]| {
            let from = (from, of(from));
            let to = (to, of(to));
            (from.1 >= 0.0 && to.1 < 0.0).then(|| bracketed_root(&of, from, to, tolerance_rad))
        };
        let MarginBounds { slack_rad, reach_rad, .. } = self.bounds;
        let peak_rad =
            root(&|at| self.at(at).slope, [guess_rad - slack_rad, guess_rad + slack_rad])?;
        let edge =
            |side: f64| root(&|at| self.at(at).margin, [peak_rad, peak_rad + side * reach_rad]);
        Some([edge(-1.0)?, edge(1.0)?])
    }
}
