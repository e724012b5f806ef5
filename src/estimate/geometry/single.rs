//! One satellite: the chance p that it is usable, and how often it becomes so.
//!
//! At each point of its orbit the satellite lies on a ring of latitude, at a uniform longitude. Each site sees one arc
//! of that ring. So p is an integral along the orbit, split wherever an arc begins, closes or crosses another's end.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::SmallVec;
use wide::f64x4;

use super::arcs::{self, Arc, Arcs};
use crate::earth::{Site, View};
use crate::numeric::{find_roots, integrate, lane_by_lane, signed_angle, smooth_step};
use crate::orbit::Orbit;

const TOLERANCE: f64 = 2e-7;
const ELLIPSE_STEPS: usize = 96;
/// An even number of steps along each edge of the view.
const EDGE_SAMPLES: usize = 20;

/// p, for a view without a skyline and an orbit that is not a slot.
pub fn chance_in_view(view: &View, orbit: &Orbit) -> f64 {
    if orbit.perigee_argument_rad.is_some() {
        return OrbitPath { view, orbit: *orbit, sin_tilt: orbit.inclination_rad.sin() }.chance();
    }
    // With a random perigee, the radius and the angle from the node are independent.
    let at_anomaly = |anomaly_rad: f64| {
        let radius_km = orbit.radius_km(anomaly_rad);
        orbit.dwell(radius_km) * chance_in_view(view, &Orbit::circular(radius_km, orbit.inclination_rad))
    };
    (0..8)
        .map(|k| integrate(lane_by_lane(at_anomaly), PI * f64::from(k) / 8.0, PI * f64::from(k + 1) / 8.0, 1e-10))
        .sum::<f64>()
        / PI
}

/// How often a second the satellite comes into view.
pub fn passes_per_s(view: &View, orbit: &Orbit) -> f64 {
    const ARGUMENTS: u32 = 64;
    let rates = orbit.rates();
    let turn_rad_s = rates.phase_rad_s + rates.perigee_rad_s;
    let held = |argument_rad: f64| {
        let orbit = Orbit { perigee_argument_rad: Some(argument_rad), ..*orbit };
        let path = OrbitPath { view, orbit, sin_tilt: orbit.inclination_rad.sin() };
        // Each pass crosses the boundary twice.
        path.boundary_travel_rad(rates.ground_rad_s() / turn_rad_s) / (2.0 * TAU) * turn_rad_s / TAU
    };
    let any_argument = || {
        (0..ARGUMENTS).map(|k| held(TAU * (f64::from(k) + 0.5) / f64::from(ARGUMENTS))).sum::<f64>()
            / f64::from(ARGUMENTS)
    };
    orbit.perigee_argument_rad.map_or_else(any_argument, held)
}

/// The circle of latitude that the satellite is on.
#[derive(Clone, Copy)]
struct LatitudeRing {
    radius_km: f64,
    z_km: f64,
    /// From the Earth's axis.
    reach_km: f64,
}

impl LatitudeRing {
    fn new(radius_km: f64, sin_lat: f64) -> Self {
        Self {
            radius_km,
            z_km: radius_km * sin_lat,
            reach_km: radius_km * ((1.0 - sin_lat) * (1.0 + sin_lat)).max(0.0).sqrt(),
        }
    }

    /// A site sees the longitudes, counted from its own, at which `supply` · cosine ≥ `need`.
    fn need_and_supply_km(&self, site: &Site) -> (f64, f64) {
        let clearance_km = site.clearance_km(site.pivot_range_squared(self.radius_km, self.z_km)).0;
        (clearance_km - (self.z_km - site.pivot_z_km) * site.sin_lat, self.reach_km * site.cos_lat)
    }

    fn half_width_rad(&self, site: &Site) -> f64 {
        match self.need_and_supply_km(site) {
            (need, supply) if need >= supply => 0.0,
            (need, supply) if need <= -supply => PI,
            (need, supply) => (need / supply).acos(),
        }
    }

    fn in_view(&self, view: &View) -> Arcs {
        arcs::in_view(view.sites.len(), view.needed, |index| {
            let (site, half_rad) = (&view.sites[index], self.half_width_rad(&view.sites[index]));
            (half_rad > 0.0).then(|| Arc::new(site.lon_rad - half_rad, 2.0 * half_rad)).into_iter().collect()
        })
    }

    fn length_in_view_rad(&self, view: &View) -> f64 {
        arcs::total_length(&self.in_view(view))
    }

    fn is_in_view(&self, view: &View) -> bool {
        let ([a, b], 2) = (&view.sites[..], view.needed) else { return self.length_in_view_rad(view) > 0.0 };
        let (a_rad, b_rad) = (self.half_width_rad(a), self.half_width_rad(b));
        a_rad.min(b_rad) > 0.0 && a_rad + b_rad > signed_angle(a.lon_rad - b.lon_rad).abs()
    }

    /// Zero where an end of one site's arc meets an end of the other's.
    fn ends_apart(&self, a: &Site, b: &Site, (sin_apart, cos_apart): (f64, f64)) -> f64 {
        let ((need_a, supply_a), (need_b, _)) = (self.need_and_supply_km(a), self.need_and_supply_km(b));
        let along = need_b * a.cos_lat - need_a * b.cos_lat * cos_apart;
        // On one meridian the square would touch zero without crossing it.
        if sin_apart.abs() < 1e-7 {
            return along;
        }
        along * along - (b.cos_lat * sin_apart).powi(2) * (supply_a * supply_a - need_a * need_a)
    }
}

/// An orbit with its perigee held, followed by true anomaly. A circular one is followed from its southernmost point to
/// its northernmost only, since the way back is the mirror image.
struct OrbitPath<'a> {
    view: &'a View,
    orbit: Orbit,
    sin_tilt: f64,
}

type Anomalies = SmallVec<[f64; 12]>;
/// Values along an edge, the last repeated to fill the lanes.
type EdgeSamples = [f64x4; (EDGE_SAMPLES + 1).div_ceil(4)];

impl OrbitPath<'_> {
    fn argument_rad(&self) -> f64 {
        self.orbit.perigee_argument_rad.unwrap_or(0.0)
    }

    fn ring(&self, anomaly_rad: f64) -> LatitudeRing {
        let radius_km =
            if self.orbit.is_circular() { self.orbit.semi_major_km } else { self.orbit.radius_km(anomaly_rad) };
        LatitudeRing::new(radius_km, self.sin_tilt * (anomaly_rad + self.argument_rad()).sin())
    }

    fn chance(&self) -> f64 {
        let is_circular = self.orbit.is_circular();
        let weighted_length = |anomaly_rad: f64| {
            let ring = self.ring(anomaly_rad);
            ring.length_in_view_rad(self.view) * if is_circular { 2.0 } else { self.orbit.dwell(ring.radius_km) }
        };
        let tolerance = TOLERANCE * TAU * TAU * if is_circular { 1.0 } else { 1e-3 };
        let over = |&(from, to): &(f64, f64)| match (&self.view.sites[..], self.view.needed) {
            ([only], _) if is_circular => {
                integrate(|at| 4.0 * self.half_widths_rad(only, at.sin()), from, to, tolerance)
            }
            ([first, second], 2) if is_circular => {
                integrate(|at| 2.0 * self.link_lengths_rad(first, second, at.sin()), from, to, tolerance)
            }
            _ => integrate(lane_by_lane(weighted_length), from, to, tolerance),
        };
        (self.pieces().iter().map(over).fold(0.0, |sum, part| sum + part) / (TAU * TAU)).clamp(0.0, 1.0)
    }

    /// [`LatitudeRing::half_width_rad`] at four sines of a circular orbit's anomaly. Large problems spend their time here.
    #[inline]
    fn half_widths_rad(&self, site: &Site, sines: f64x4) -> f64x4 {
        let (radius_km, sin_lat) = (self.orbit.semi_major_km, self.sin_tilt * sines);
        let z_km = radius_km * sin_lat;
        let clearance_km = if site.pivot_z_km == 0.0 {
            f64x4::splat(site.clearance_km(radius_km * radius_km).0)
        } else {
            lane_by_lane(|z_km| site.clearance_km(site.pivot_range_squared(radius_km, z_km)).0)(z_km)
        };
        let supply_km =
            radius_km * site.cos_lat * ((1.0 - sin_lat) * (1.0 + sin_lat)).fast_max(f64x4::splat(1e-200)).sqrt();
        ((clearance_km - (z_km - site.pivot_z_km) * site.sin_lat) / supply_km)
            .fast_max(-f64x4::ONE)
            .fast_min(f64x4::ONE)
            .acos()
    }

    /// Two arcs can meet at both their ends.
    #[inline]
    fn link_lengths_rad(&self, first: &Site, second: &Site, sines: f64x4) -> f64x4 {
        let (a, b, apart) = (
            self.half_widths_rad(first, sines),
            self.half_widths_rad(second, sines),
            (first.lon_rad - second.lon_rad).abs(),
        );
        ((a + b - apart).fast_max(f64x4::ZERO) + (a + b + apart - TAU).fast_max(f64x4::ZERO))
            .fast_min(2.0 * a.fast_min(b))
    }

    /// The stretches of the orbit that are in view from some longitude, over each of which the integrand is smooth.
    fn pieces(&self) -> SmallVec<[(f64, f64); 8]> {
        let mut breaks = self.arc_breaks();
        breaks.sort_unstable_by(f64::total_cmp);
        let mut crossings = Anomalies::new();
        for span in breaks.windows(2).filter(|span| self.view.sites.len() > 1 && span[1] > span[0]) {
            self.add_crossings(span[0], span[1], &mut crossings);
        }
        breaks.extend(crossings);
        breaks.sort_unstable_by(f64::total_cmp);
        let spans = breaks.windows(2).map(|span| (span[0], span[1])).filter(|(from, to)| to - from > 1e-13);
        spans.filter(|(from, to)| self.ring((from + to) / 2.0).is_in_view(self.view)).collect()
    }

    /// The path's ends, and where a site's arc begins or closes into a full circle.
    fn arc_breaks(&self) -> Anomalies {
        if self.orbit.is_circular() {
            let top_km = self.orbit.semi_major_km * self.sin_tilt;
            let heights_km = self
                .view
                .sites
                .iter()
                .flat_map(|site| [-1.0, 1.0].map(|side| cap_edge_z_km(site, self.orbit.semi_major_km, side)));
            let reached = heights_km.filter(|z_km| z_km.abs() < top_km).map(|z_km| (z_km / top_km).asin());
            return reached.chain([-FRAC_PI_2, FRAC_PI_2]).collect();
        }
        let south_rad = -FRAC_PI_2 - self.argument_rad();
        let mut breaks: Anomalies = [south_rad, south_rad + PI, south_rad + TAU].into_iter().collect();
        for (site, side, from) in itertools::iproduct!(&self.view.sites, [-1.0, 1.0], [south_rad, south_rad + PI]) {
            let spare_km = |anomaly_rad: f64| {
                let (need, supply) = self.ring(anomaly_rad).need_and_supply_km(site);
                side * supply - need
            };
            find_roots(spare_km, from, from + PI, ELLIPSE_STEPS, |root| breaks.push(root));
        }
        breaks
    }

    /// Adds where two sites' arcs cross, within a span in which no arc begins or closes.
    fn add_crossings(&self, from: f64, to: f64, crossings: &mut Anomalies) {
        let (middle, sites) = (self.ring((from + to) / 2.0), &self.view.sites);
        let mut partial = SmallVec::<[&Site; 4]>::new();
        for (index, site) in sites.iter().enumerate() {
            match middle.need_and_supply_km(site) {
                (need, supply) if need >= supply && index < self.view.needed => return,
                (need, supply) if need.abs() < supply => partial.push(site),
                _ => {}
            }
        }
        for (index, a) in partial.iter().enumerate() {
            for b in &partial[..index] {
                let apart = (a.lon_rad - b.lon_rad).sin_cos();
                if self.orbit.is_circular() {
                    // Against the sine of the anomaly the function is a parabola, or very nearly so.
                    let gap = |sine: f64| {
                        LatitudeRing::new(self.orbit.semi_major_km, self.sin_tilt * sine).ends_apart(a, b, apart)
                    };
                    find_roots(gap, from.sin(), to.sin(), 2, |sine| crossings.push(sine.asin()));
                } else {
                    let steps = ((to - from) / PI * ELLIPSE_STEPS as f64) as usize + 6;
                    find_roots(
                        |anomaly| self.ring(anomaly).ends_apart(a, b, apart),
                        from,
                        to,
                        steps,
                        |root| crossings.push(root),
                    );
                }
            }
        }
    }

    /// How far the boundary of the view moves against the ground track in one orbit, in longitude, all edges together.
    /// `ground_turns` is the Earth's turn under the node for each turn of the satellite.
    fn boundary_travel_rad(&self, ground_turns: f64) -> f64 {
        let (mut travel_rad, mut polar_edges_rad) = (0.0, 0.0);
        for (from, to) in self.pieces() {
            // The ends are left out by a hair: an exactly polar orbit jumps in longitude there.
            let anomaly = |k: usize| {
                from + (to - from) * smooth_step((k as f64 / EDGE_SAMPLES as f64).min(1.0)).clamp(1e-10, 1.0 - 1e-10)
            };
            let anomalies: EdgeSamples =
                std::array::from_fn(|four| f64x4::from_array(std::array::from_fn(|lane| anomaly(4 * four + lane))));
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

    /// On its way back a circular orbit meets the mirror image of each edge, so an edge's side makes no difference.
    fn circular_travel_rad(&self, edges: &[(&Site, f64)], anomalies: EdgeSamples, ground_turns: f64) -> f64 {
        let (cos_tilt, turns) = (self.orbit.inclination_rad.cos(), anomalies.map(f64x4::sin_cos));
        let track_rad: EdgeSamples =
            std::array::from_fn(|k| (cos_tilt * turns[k].0 / turns[k].1).atan() - ground_turns * anomalies[k]);
        let both_ways = |same_site: &[(&Site, f64)]| {
            let edge_rad = turns.map(|(sines, _)| self.half_widths_rad(same_site[0].0, sines));
            let one_way = |mirror: f64| variation(std::array::from_fn(|k| mirror * edge_rad[k] - track_rad[k]));
            same_site.len() as f64 * (one_way(1.0) + one_way(-1.0))
        };
        edges.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).map(both_ways).sum()
    }

    fn elliptical_travel_rad(&self, edges: &[(&Site, f64)], anomalies: EdgeSamples, ground_turns: f64) -> f64 {
        let cos_tilt = self.orbit.inclination_rad.cos();
        let track_rad = anomalies.map(lane_by_lane(|anomaly_rad| {
            let from_node = anomaly_rad + self.argument_rad();
            let steady = from_node * cos_tilt.signum();
            let (sin, cos) = from_node.sin_cos();
            steady + signed_angle((cos_tilt * sin).atan2(cos) - steady)
                - ground_turns * self.orbit.mean_anomaly_rad(anomaly_rad)
        }));
        let rings = anomalies.map(|four| four.to_array().map(|anomaly_rad| self.ring(anomaly_rad)));
        let along = |&(site, side): &(&Site, f64)| {
            let edge_rad = rings.map(|four| f64x4::from_array(four.map(|ring| side * ring.half_width_rad(site))));
            variation(std::array::from_fn(|k| edge_rad[k] - track_rad[k]))
        };
        edges.iter().map(along).sum()
    }

    /// A site at a pole sees a whole ring or none of it, so the length in view jumps at its cap's edge.
    fn jump_rad(&self, anomaly_rad: f64) -> f64 {
        if self.view.sites.iter().all(|site| site.cos_lat > 1e-12) {
            return 0.0;
        }
        let [before, after] =
            [-1e-10, 1e-10].map(|offset| self.ring(anomaly_rad + offset).length_in_view_rad(self.view));
        // Where both sides are in view, the piece on the other side counts the same jump.
        (after - before).abs() * if before > 0.0 && after > 0.0 { 0.5 } else { 1.0 }
    }

    /// The site, and its west (-1) or east (1) side, that forms each end of the arcs in view.
    fn edges(&self, ring: LatitudeRing) -> SmallVec<[(&Site, f64); 4]> {
        let ends = ring
            .in_view(self.view)
            .into_iter()
            .filter(|arc| !arc.is_full())
            .flat_map(|arc| [(arc.start, -1.0), (arc.end(), 1.0)]);
        let owner = |(angle_rad, side): (f64, f64)| {
            let miss = |site: &Site| match ring.half_width_rad(site) {
                half_rad if half_rad > 0.0 && half_rad < PI => {
                    signed_angle(site.lon_rad + side * half_rad - angle_rad).abs()
                }
                _ => f64::INFINITY,
            };
            Some((self.view.sites.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?, side))
        };
        ends.filter_map(owner).collect()
    }
}

/// The distance that a smooth function travels up and down, from parabolas through its samples three at a time.
fn variation(samples: EdgeSamples) -> f64 {
    let samples = samples.map(f64x4::to_array);
    let across = |three: &[f64]| {
        let (slope, bend) = ((three[2] - three[0]) / 2.0, (three[2] + three[0]) / 2.0 - three[1]);
        if slope.abs() >= 2.0 * bend.abs() {
            return 2.0 * slope.abs();
        }
        let turn = three[1] - slope * slope / (4.0 * bend);
        (three[0] - turn).abs() + (three[2] - turn).abs()
    };
    samples.as_flattened()[..=EDGE_SAMPLES].windows(3).step_by(2).map(across).sum()
}

/// The height above the equator at which a site's view of a sphere ends, along its meridian to the north (1) or south.
fn cap_edge_z_km(site: &Site, radius_km: f64, side: f64) -> f64 {
    let mut z_km = radius_km * site.sin_lat;
    for _ in 0..30 {
        let range_squared = site.pivot_range_squared(radius_km, z_km);
        let clearance_km = site.clearance_km(range_squared).0;
        let aside_km = (range_squared - clearance_km * clearance_km).max(0.0).sqrt();
        let next_km = site.pivot_z_km + clearance_km * site.sin_lat + side * aside_km * site.cos_lat;
        let settled = site.pivot_z_km == 0.0 || (next_km - z_km).abs() < 1e-15 * radius_km;
        z_km = next_km;
        if settled {
            break;
        }
    }
    z_km
}
