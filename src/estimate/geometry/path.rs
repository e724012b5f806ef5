//! One satellite's path, cut into pieces over which its view changes smoothly.
//!
//! At each point of its orbit the satellite lies on a ring of latitude, at a uniform longitude.
//! Each site sees one arc of that ring. A piece ends wherever an arc begins, closes or crosses
//! another's end.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::SmallVec;

use super::arcs::{self, Arc, Arcs};
use crate::numeric::{find_roots, signed_angle, trig, with_widest_instructions};
use crate::orbit::Orbit;
use crate::view::{LatitudeRing, Site, View};

/// The steps of a search for roots over half an ellipse. Each function that is searched is then
/// close to a parabola over two steps.
const ELLIPSE_STEPS: usize = 96;
/// The fewest steps of a search for crossings within one span of an ellipse.
const FEWEST_CROSSING_STEPS: usize = 6;
/// A shorter piece is only the rounding error between two breaks at one place, and is dropped.
const SHORTEST_PIECE_RAD: f64 = 1e-13;
/// Sites closer than this in longitude are on one meridian.
const ONE_MERIDIAN_RAD: f64 = 1e-7;

/// An orbit with its perigee held, followed by true anomaly. A circular one is followed from its
/// southernmost point to its northernmost only, since the way back is the mirror image.
pub struct OrbitPath<'a> {
    pub view: &'a View,
    pub orbit: Orbit,
    sin_tilt: f64,
}

/// Returns the sines of anomalies on a circular orbit's path, which lie between −π/2 and π/2.
pub fn sines<const N: usize>(mut anomalies_rad: [f64; N]) -> [f64; N] {
    with_widest_instructions(
        #[inline(always)]
        || anomalies_rad.iter_mut().for_each(|angle| *angle = trig::sin_of_acute(*angle)),
    );
    anomalies_rad
}

type Anomalies = SmallVec<[f64; 12]>;

impl<'a> OrbitPath<'a> {
    pub fn new(view: &'a View, orbit: Orbit) -> Self {
        Self { view, orbit, sin_tilt: orbit.inclination_rad.sin() }
    }

    /// Returns the longitudes of a ring that the view can use.
    pub fn in_view(&self, ring: LatitudeRing) -> Arcs {
        self.view.combine(|_, site| {
            let half_rad = site.cut(ring).half_width_rad();
            (half_rad > 0.0)
                .then(|| Arc::new(site.observer.lon_rad - half_rad, 2.0 * half_rad))
                .into_iter()
                .collect()
        })
    }

    pub fn length_in_view_rad(&self, ring: LatitudeRing) -> f64 {
        arcs::total_length(&self.in_view(ring))
    }

    fn is_in_view(&self, ring: LatitudeRing) -> bool {
        let Some([a, b]) = self.view.as_link() else { return self.length_in_view_rad(ring) > 0.0 };
        let cut_a = a.cut(ring);
        let cut_b = b.cut(ring);
        !cut_a.is_empty()
            && !cut_b.is_empty()
            && cut_a.half_width_rad() + cut_b.half_width_rad()
                > signed_angle(a.observer.lon_rad - b.observer.lon_rad).abs()
    }

    pub fn argument_rad(&self) -> f64 {
        self.orbit.perigee_argument_rad.unwrap_or(0.0)
    }

    /// Returns the ring of latitude at a true anomaly. The sine of its latitude is sin i sin u, at
    /// inclination i and argument of latitude u, by the spherical law of sines.
    pub fn ring(&self, anomaly_rad: f64) -> LatitudeRing {
        let radius_km = if self.orbit.is_circular() {
            self.orbit.semi_major_km
        } else {
            self.orbit.radius_km(anomaly_rad)
        };
        LatitudeRing::new(radius_km, self.sin_tilt * (anomaly_rad + self.argument_rad()).sin())
    }

    /// Returns the half widths of the arcs that a site sees, at these sines of a circular orbit's
    /// anomaly.
    #[inline]
    pub fn half_widths_rad<const N: usize>(&self, site: &Site, sines: [f64; N]) -> [f64; N] {
        site.half_widths_rad(self.orbit.semi_major_km, sines.map(|sine| self.sin_tilt * sine))
    }

    /// Returns the ranges of anomaly that are in view from some longitude. The length in view is
    /// smooth over each of them.
    pub fn pieces(&self) -> SmallVec<[(f64, f64); 8]> {
        let mut breaks = self.arc_breaks();
        breaks.sort_unstable_by(f64::total_cmp);
        let mut crossings = Anomalies::new();
        for span in breaks.windows(2).filter(|span| self.view.all().len() > 1 && span[1] > span[0])
        {
            self.add_crossings(span[0], span[1], &mut crossings);
        }
        breaks.extend(crossings);
        breaks.sort_unstable_by(f64::total_cmp);
        let spans = breaks
            .windows(2)
            .map(|span| (span[0], span[1]))
            .filter(|(from, to)| to - from > SHORTEST_PIECE_RAD);
        spans.filter(|(from, to)| self.is_in_view(self.ring((from + to) / 2.0))).collect()
    }

    /// Returns the anomalies of the path's ends, and those where a site's arc begins or closes into
    /// a full circle.
    fn arc_breaks(&self) -> Anomalies {
        if self.orbit.is_circular() {
            let top_km = self.orbit.semi_major_km * self.sin_tilt;
            let heights_km = self.view.all().iter().flat_map(|site| {
                [-1.0, 1.0].map(|side| site.cap_edge_z_km(self.orbit.semi_major_km, side))
            });
            let reached =
                heights_km.filter(|z_km| z_km.abs() < top_km).map(|z_km| (z_km / top_km).asin());
            return reached.chain([-FRAC_PI_2, FRAC_PI_2]).collect();
        }
        let south_rad = -FRAC_PI_2 - self.argument_rad();
        let mut breaks: Anomalies =
            [south_rad, south_rad + PI, south_rad + TAU].into_iter().collect();
        for (site, side, from) in
            itertools::iproduct!(self.view.all(), [-1.0, 1.0], [south_rad, south_rad + PI])
        {
            let spare_km = |anomaly_rad: f64| {
                let cut = site.cut(self.ring(anomaly_rad));
                side * cut.amplitude_km - cut.threshold_km
            };
            find_roots(spare_km, from, from + PI, ELLIPSE_STEPS, |root| breaks.push(root));
        }
        breaks
    }

    /// Adds the anomalies at which the ends of two sites' arcs cross, within a span in which no arc
    /// begins or closes.
    fn add_crossings(&self, from: f64, to: f64, crossings: &mut Anomalies) {
        let middle = self.ring((from + to) / 2.0);
        let mut partial = SmallVec::<[&Site; 4]>::new();
        let margin = self.view.combine(|_, site| {
            let cut = site.cut(middle);
            partial.extend(cut.is_partial().then_some(site));
            // Combining numbers visits every gateway, where combining booleans would stop early.
            if cut.is_empty() { f64::NEG_INFINITY } else { 0.0 }
        });
        if margin < 0.0 {
            return;
        }
        for (index, a) in partial.iter().enumerate() {
            for b in &partial[..index] {
                let apart = (a.observer.lon_rad - b.observer.lon_rad).sin_cos();
                if self.orbit.is_circular() {
                    // Against the sine of the anomaly the function is a parabola, or very nearly
                    // so.
                    let gap = |sine: f64| {
                        ends_apart(
                            LatitudeRing::new(self.orbit.semi_major_km, self.sin_tilt * sine),
                            a,
                            b,
                            apart,
                        )
                    };
                    find_roots(gap, from.sin(), to.sin(), 2, |sine| crossings.push(sine.asin()));
                } else {
                    let steps =
                        ((to - from) / PI * ELLIPSE_STEPS as f64) as usize + FEWEST_CROSSING_STEPS;
                    find_roots(
                        |anomaly| ends_apart(self.ring(anomaly), a, b, apart),
                        from,
                        to,
                        steps,
                        |root| crossings.push(root),
                    );
                }
            }
        }
    }
}

/// Returns a function of the ring that is zero where an end of one site's arc meets an end of the
/// other's.
///
/// At an end of a site's arc, supply · cos λ = need, with λ counted from the site's meridian. The
/// function follows from setting the two ends equal, expanding the cosine of the difference of
/// longitudes, and squaring.
fn ends_apart(ring: LatitudeRing, a: &Site, b: &Site, (sin_apart, cos_apart): (f64, f64)) -> f64 {
    let cut_a = a.cut(ring);
    let cut_b = b.cut(ring);
    let along = cut_b.threshold_km * a.observer.cos_lat
        - cut_a.threshold_km * b.observer.cos_lat * cos_apart;
    // On one meridian the square would touch zero without crossing it.
    if sin_apart.abs() < ONE_MERIDIAN_RAD {
        return along;
    }
    along * along
        - (b.observer.cos_lat * sin_apart).powi(2)
            * (cut_a.amplitude_km * cut_a.amplitude_km - cut_a.threshold_km * cut_a.threshold_km)
}
