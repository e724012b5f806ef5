//! The chance p that one satellite is usable: an integral along its path, piece by piece.

use std::f64::consts::{PI, TAU};

use super::path::{OrbitPath, sines};
use crate::numeric::{RulePoints, integrate, point_by_point};
use crate::orbit::Orbit;
use crate::view::{Site, View};

/// The tolerance on the Gauss rule's error in p. The Kronrod value, which is the one used, is
/// within 1e-9 of the closed forms.
const TOLERANCE: f64 = 2e-7;
/// The factor on that tolerance for an ellipse, whose changing speed makes the integrand less
/// smooth, and the rule's estimate of its error less safe.
const ELLIPSE_TIGHTENING: f64 = 1e-3;
/// The number of pieces that the integral over the radius starts from, since p has kinks in it.
const RADIUS_PIECES: u32 = 8;
const RADIUS_TOLERANCE: f64 = 1e-10;

/// Returns p, for an orbit that is not a geostationary slot. Only the sites' caps are counted, so
/// it is exact for a view with a closed form, and an upper bound for any other.
pub fn chance_in_view(view: &View, orbit: &Orbit) -> f64 {
    if orbit.perigee_argument_rad.is_some() {
        return OrbitPath::new(view, *orbit).chance();
    }
    // With a random perigee, the radius and the angle from the node are independent.
    let at_anomaly = |anomaly_rad: f64| {
        let radius_km = orbit.radius_km(anomaly_rad);
        orbit.dwell(radius_km)
            * chance_in_view(view, &Orbit::circular(radius_km, orbit.inclination_rad))
    };
    let boundary_rad = |piece: u32| PI * f64::from(piece) / f64::from(RADIUS_PIECES);
    let over = |piece: u32| {
        integrate(
            point_by_point(at_anomaly),
            boundary_rad(piece),
            boundary_rad(piece + 1),
            RADIUS_TOLERANCE,
        )
    };
    (0..RADIUS_PIECES).map(over).sum::<f64>() / PI
}

impl OrbitPath<'_> {
    /// Returns p = ∫ L dM / (2π)² over one orbit, where M is the mean anomaly and L is the length
    /// in view of the satellite's ring of latitude. This follows from M and the node's longitude
    /// being independent and uniform.
    fn chance(&self) -> f64 {
        let is_circular = self.orbit.is_circular();
        let weighted_length = |anomaly_rad: f64| {
            let ring = self.ring(anomaly_rad);
            self.length_in_view_rad(ring)
                * if is_circular { 2.0 } else { self.orbit.dwell(ring.radius_km) }
        };
        let tolerance = TOLERANCE * TAU * TAU * if is_circular { 1.0 } else { ELLIPSE_TIGHTENING };
        let over = |&(from, to): &(f64, f64)| match (self.view.all(), self.view.as_link()) {
            ([only], _) if is_circular => integrate(
                |at| self.half_widths_rad(only, sines(at)).map(|half_rad| 4.0 * half_rad),
                from,
                to,
                tolerance,
            ),
            (_, Some([first, second])) if is_circular => integrate(
                |at| {
                    self.link_lengths_rad(first, second, sines(at))
                        .map(|length_rad| 2.0 * length_rad)
                },
                from,
                to,
                tolerance,
            ),
            _ => integrate(point_by_point(weighted_length), from, to, tolerance),
        };
        (self.pieces().iter().map(over).fold(0.0, |sum, part| sum + part) / (TAU * TAU))
            .clamp(0.0, 1.0)
    }

    /// Returns the length of each ring that both sites of a link see. Their two arcs can overlap at
    /// both ends.
    #[inline]
    fn link_lengths_rad(&self, first: &Site, second: &Site, sines: RulePoints) -> RulePoints {
        let a = self.half_widths_rad(first, sines);
        let b = self.half_widths_rad(second, sines);
        let apart = (first.observer.lon_rad - second.observer.lon_rad).abs();
        std::array::from_fn(|k| {
            let a = a[k];
            let b = b[k];
            ((a + b - apart).max(0.0) + (a + b + apart - TAU).max(0.0)).min(2.0 * a.min(b))
        })
    }
}
