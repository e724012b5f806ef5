//! How often one satellite comes into view.
//!
//! With a random node, the satellite's longitude at each point of its orbit is uniform. So the mean
//! number of times that it crosses an edge of the view in one orbit is the distance in longitude
//! that the edge travels against the ground track, divided by 2π.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::SmallVec;

use super::path::{OrbitPath, sines};
use crate::numeric::{signed_angle, smooth_step, trig, with_widest_instructions};
use crate::orbit::Orbit;
use crate::view::{LatitudeRing, Site, View};

/// The number of steps along each edge of the view. It must be even.
const EDGE_SAMPLES: usize = 20;

/// The number of arguments that a random perigee is averaged over.
const ARGUMENTS: u32 = 64;
/// A tiny step, which is taken to one side of a place where a function jumps.
const HAIR: f64 = 1e-10;
/// A site with a smaller cosine of latitude is at a pole.
const POLE_COSINE: f64 = 1e-12;

/// Returns how many times a second the satellite comes into view. This is 1 / T in Rinehart and
/// Robbins (1962), equation (7).
pub fn passes_per_s(view: &View, orbit: &Orbit) -> f64 {
    let rates = orbit.rates();
    let turn_rad_s = rates.phase_rad_s + rates.perigee_rad_s;
    let held = |argument_rad: f64| {
        let orbit = Orbit { perigee_argument_rad: Some(argument_rad), ..*orbit };
        let path = OrbitPath::new(view, orbit);
        // Each pass crosses the boundary twice.
        path.boundary_travel_rad(rates.ground_rad_s() / turn_rad_s) / (2.0 * TAU) * turn_rad_s / TAU
    };
    let any_argument = || {
        (0..ARGUMENTS).map(|k| held(TAU * (f64::from(k) + 0.5) / f64::from(ARGUMENTS))).sum::<f64>()
            / f64::from(ARGUMENTS)
    };
    orbit.perigee_argument_rad.map_or_else(any_argument, held)
}

/// Values along an edge, with the last one repeated to fill whole SIMD vectors.
type EdgeSamples = [f64; (EDGE_SAMPLES + 1).next_multiple_of(8)];

impl OrbitPath<'_> {
    /// Returns how far all the edges of the view move in longitude against the ground track in one
    /// orbit. `ground_turns` is the Earth's turn under the node for each turn of the satellite.
    fn boundary_travel_rad(&self, ground_turns: f64) -> f64 {
        let mut travel_rad = 0.0;
        let mut polar_edges_rad = 0.0;
        for (from, to) in self.pieces() {
            // The ends are left out by a hair: an exactly polar orbit jumps in longitude there.
            let anomaly = |k: usize| {
                from + (to - from)
                    * smooth_step((k as f64 / EDGE_SAMPLES as f64).min(1.0)).clamp(HAIR, 1.0 - HAIR)
            };
            let anomalies: EdgeSamples = from_fn(anomaly);
            let edges = self.edges(self.ring((from + to) / 2.0));
            travel_rad += if self.orbit.is_circular() {
                self.circular_travel_rad(&edges, anomalies, ground_turns)
            } else {
                self.elliptical_travel_rad(&edges, anomalies, ground_turns)
            };
            polar_edges_rad += self.jump_rad(from) + self.jump_rad(to);
        }
        travel_rad + polar_edges_rad * if self.orbit.is_circular() { 2.0 } else { 1.0 }
    }

    /// Returns the travel of some edges over one piece of a circular orbit and its mirror image.
    ///
    /// The track's longitude from the node is atan2(cos i sin u, cos u), at inclination i and
    /// argument of latitude u, less the Earth's turn. On its way back the orbit meets the mirror
    /// image of each edge, so an edge's side makes no difference.
    fn circular_travel_rad(
        &self,
        edges: &[(&Site, f64)],
        anomalies: EdgeSamples,
        ground_turns: f64,
    ) -> f64 {
        let cos_tilt = self.orbit.inclination_rad.cos();
        let mut track_rad = EdgeSamples::default();
        let (sines, cosines) =
            (sines(anomalies), sines(anomalies.map(|anomaly_rad| FRAC_PI_2 - anomaly_rad.abs())));
        with_widest_instructions(
            #[inline(always)]
            || {
                for (k, lon_rad) in track_rad.iter_mut().enumerate() {
                    *lon_rad =
                        trig::atan2(cos_tilt * sines[k], cosines[k]) - ground_turns * anomalies[k];
                }
            },
        );
        let both_ways = |same_site: &[(&Site, f64)]| {
            let edge_rad = self.half_widths_rad(same_site[0].0, sines);
            let one_way =
                |mirror: f64| total_variation(from_fn(|k| mirror * edge_rad[k] - track_rad[k]));
            same_site.len() as f64 * (one_way(1.0) + one_way(-1.0))
        };
        edges.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).map(both_ways).sum()
    }

    /// Returns the travel of some edges over one piece of an ellipse.
    fn elliptical_travel_rad(
        &self,
        edges: &[(&Site, f64)],
        anomalies: EdgeSamples,
        ground_turns: f64,
    ) -> f64 {
        let cos_tilt = self.orbit.inclination_rad.cos();
        let track_rad = anomalies.map(|anomaly_rad| {
            let from_node = anomaly_rad + self.argument_rad();
            let steady = from_node * cos_tilt.signum();
            let (sin, cos) = from_node.sin_cos();
            steady + signed_angle((cos_tilt * sin).atan2(cos) - steady)
                - ground_turns * self.orbit.mean_anomaly_rad(anomaly_rad)
        });
        let rings = anomalies.map(|anomaly_rad| self.ring(anomaly_rad));
        let along = |&(site, side): &(&Site, f64)| {
            total_variation(from_fn(|k| side * site.cut(rings[k]).half_width_rad() - track_rad[k]))
        };
        edges.iter().map(along).sum()
    }

    /// Returns how far the edges jump at an anomaly. A site at a pole sees a whole ring or none of
    /// it, so the length in view jumps at the edge of its cap.
    fn jump_rad(&self, anomaly_rad: f64) -> f64 {
        if self.view.all().iter().all(|site| site.observer.cos_lat > POLE_COSINE) {
            return 0.0;
        }
        let [before, after] =
            [-HAIR, HAIR].map(|offset| self.length_in_view_rad(self.ring(anomaly_rad + offset)));
        // Where both sides are in view, the piece on the other side counts the same jump.
        (after - before).abs() * if before > 0.0 && after > 0.0 { 0.5 } else { 1.0 }
    }

    /// Returns the site that forms each end of a ring's arcs in view, with its side: west (-1) or
    /// east (1).
    fn edges(&self, ring: LatitudeRing) -> SmallVec<[(&Site, f64); 4]> {
        let ends = self
            .in_view(ring)
            .into_iter()
            .filter(|arc| !arc.is_full())
            .flat_map(|arc| [(arc.start, -1.0), (arc.end(), 1.0)]);
        let owner = |(angle_rad, side): (f64, f64)| {
            let miss = |site: &Site| match site.cut(ring).half_width_rad() {
                half_rad if half_rad > 0.0 && half_rad < PI => {
                    signed_angle(site.observer.lon_rad + side * half_rad - angle_rad).abs()
                }
                _ => f64::INFINITY,
            };
            Some((self.view.all().iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?, side))
        };
        ends.filter_map(owner).collect()
    }
}

/// Returns the total variation of a smooth function: the distance that it travels up and down. It
/// comes from parabolas through the samples, three at a time.
fn total_variation(samples: EdgeSamples) -> f64 {
    let across = |three: &[f64]| {
        let slope = (three[2] - three[0]) / 2.0;
        let bend = (three[2] + three[0]) / 2.0 - three[1];
        if slope.abs() >= 2.0 * bend.abs() {
            return 2.0 * slope.abs();
        }
        let turn = three[1] - slope * slope / (4.0 * bend);
        (three[0] - turn).abs() + (three[2] - turn).abs()
    };
    samples[..=EDGE_SAMPLES].windows(3).step_by(2).map(across).sum()
}
