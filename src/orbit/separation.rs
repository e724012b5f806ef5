//! How near the satellites of one shell come to each other.

use std::f64::consts::{PI, TAU};

use super::formation::Formation;
use super::motion::eccentric_anomaly_rad;
use super::shape::Orbit;
use crate::numeric::minimum_over_turn;

/// Satellites that come nearer than this are said to collide.
pub const COLLISION_KM: f64 = 1.0;

/// On an ellipse, a pair's distance is sampled this many times in a revolution, before each local
/// minimum is refined.
const ELLIPSE_STEPS: usize = 96;

/// Two planes of one inclination i, whose nodes are ΔΩ apart.
///
/// Satellites in them at arguments of latitude u and u + Δu are an angle ρ apart, with
///
/// ```text
/// sin²(ρ/2) = (cos(ΔΩ/2) sin(Δu/2) + cos i sin(ΔΩ/2) cos(Δu/2))²
///           + (sin i sin(ΔΩ/2) cos(u + Δu/2))²
/// ```
///
/// The first term is the least angle of Speckman, Lang and Boyce (AIAA 90-2883).
struct PlanePair {
    /// The factors of sin(Δu/2), cos(Δu/2) and cos(u + Δu/2).
    factors: [f64; 3],
}

impl PlanePair {
    fn new(orbit: &Orbit, nodes_apart_rad: f64) -> Self {
        let (sin_half, cos_half) = (nodes_apart_rad / 2.0).sin_cos();
        let (sin_tilt, cos_tilt) = orbit.inclination_rad.sin_cos();
        Self { factors: [cos_half, cos_tilt * sin_half, sin_tilt * sin_half] }
    }

    /// The least distance, ever, between a satellite of the first plane and any of an evenly spaced
    /// ring in the second, on circular orbits. The ring's satellites lead by `lead_rad` plus
    /// multiples of `spacing_rad`.
    ///
    /// The second term of the formula above is zero twice in each revolution, so only the first
    /// counts. That is a sinusoid in Δu/2, and the nearest satellite is the one closest to its
    /// zero.
    fn on_circle_km(&self, radius_km: f64, lead_rad: f64, spacing_rad: f64) -> f64 {
        let [along, across, _] = self.factors;
        let past_rad = (lead_rad + 2.0 * across.atan2(along)).rem_euclid(spacing_rad);
        2.0 * radius_km * along.hypot(across) * (past_rad.min(spacing_rad - past_rad) / 2.0).sin()
    }

    /// The least distance, ever, between two satellites on elliptical orbits whose mean anomalies
    /// are `lead_rad` apart. A perigee that drifts is taken at its worst argument, which it reaches
    /// in time.
    ///
    /// By the law of cosines, the squared distance at radii r₁ and r₂ is (r₁ − r₂)² + 4 r₁ r₂
    /// sin²(ρ/2).
    fn on_ellipse_km(&self, orbit: &Orbit, lead_rad: f64) -> f64 {
        let e = orbit.eccentricity;
        let [along, across, swing] = self.factors;
        let radius_and_anomaly = |eccentric_rad: f64| {
            let (sin, cos) = eccentric_rad.sin_cos();
            (orbit.semi_major_km * (1.0 - e * cos), ((1.0 - e * e).sqrt() * sin).atan2(cos - e))
        };
        let squared_km2 = |eccentric_rad: f64| {
            let ahead_rad = orbit.mean_of_eccentric_rad(eccentric_rad) + lead_rad;
            let (first_km, first_rad) = radius_and_anomaly(eccentric_rad);
            let (second_km, second_rad) = radius_and_anomaly(eccentric_anomaly_rad(ahead_rad, e));
            let (sin, cos) = ((second_rad - first_rad) / 2.0).sin_cos();
            let off_crossing = orbit.perigee_argument_rad.map_or(0.0, |argument_rad| {
                swing * (argument_rad + first_rad.midpoint(second_rad)).cos()
            });
            let sine_squared = (along * sin + across * cos).powi(2) + off_crossing.powi(2);
            (first_km - second_km).powi(2) + 4.0 * first_km * second_km * sine_squared
        };
        minimum_over_turn(squared_km2, ELLIPSE_STEPS).sqrt()
    }
}

impl Formation {
    /// The least distance between any two of the formation's satellites, ever. It is `None` for a
    /// lone satellite, and for a formation that does not move as one.
    pub fn closest_approach_km(&self, orbit: &Orbit) -> Option<f64> {
        let spacing_rad = TAU / f64::from(self.per_plane);
        // All pairs of planes that are equally far apart are alike, so it is enough to compare the
        // first plane with each plane.
        let from_first_plane = |plane: u32| {
            let pair = PlanePair::new(orbit, self.node_step_rad() * f64::from(plane));
            let lead_rad = self.phase_step_rad() * f64::from(plane);
            match (orbit.is_circular(), plane) {
                (true, 0) => (self.per_plane > 1)
                    .then(|| 2.0 * orbit.semi_major_km * (PI / f64::from(self.per_plane)).sin()),
                (true, _) => Some(pair.on_circle_km(orbit.semi_major_km, lead_rad, spacing_rad)),
                (false, _) => (u32::from(plane == 0)..self.per_plane)
                    .map(|slot| pair.on_ellipse_km(orbit, lead_rad + spacing_rad * f64::from(slot)))
                    .reduce(f64::min),
            }
        };
        let planes = if self.moves_as_one() { 0..self.planes } else { 0..0 };
        planes.filter_map(from_first_plane).reduce(f64::min)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::numeric::{minus, norm};
    use crate::orbit::Spread;

    /// The least distance between the positions of any pair, over many phases and arguments of
    /// perigee.
    fn flown_km(shell: Formation, orbit: &Orbit, [phases, arguments]: [u32; 2]) -> f64 {
        let at_pose = |(phase, argument): (u32, u32)| {
            let phase_rad = TAU * f64::from(phase) / f64::from(phases * shell.per_plane);
            let argument_rad = PI * f64::from(argument) / f64::from(arguments);
            let mut positions_km = Vec::new();
            shell.add_positions(orbit, [0.3, phase_rad, argument_rad], &mut positions_km);
            let pairs = positions_km.iter().array_combinations();
            pairs.map(|[a, b]| norm(minus(*a, *b))).fold(f64::INFINITY, f64::min)
        };
        itertools::iproduct!(0..phases, 0..arguments).map(at_pose).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn the_closest_approach_is_that_of_the_positions() {
        let shells = [
            Formation::walker("15/5/1", Spread::Delta).unwrap(),
            Formation::walker("12/3/2", Spread::Star).unwrap(),
            Formation::walker("7/7/4", Spread::Delta).unwrap(),
            Formation::walker("5/1/0", Spread::Delta).unwrap(),
            Formation::streets(3, 4, 67.0).unwrap(),
        ];
        let orbits = [
            (Orbit::circular(7400.0, 0.9), [3000, 1]),
            (Orbit::circular(9000.0, 1.8), [3000, 1]),
            (Orbit::elliptical(7000.0, 30_000.0, 1.1, Some(4.0)), [6000, 1]),
            (Orbit::elliptical(8000.0, 14_000.0, 0.7, None), [300, 150]),
        ];
        for (shell, (orbit, poses)) in itertools::iproduct!(shells, orbits) {
            let found_km = shell.closest_approach_km(&orbit).unwrap();
            let flown_km = flown_km(shell, &orbit, poses);
            // The poses pass the closest one by some kilometres, at right angles to the distance.
            let passed_km: f64 = if poses[1] > 1 { 200.0 } else { 20.0 };
            assert!(found_km < flown_km + 1e-6, "{shell:?} {orbit:?}");
            assert!(flown_km < found_km.hypot(passed_km), "{shell:?} {orbit:?}");
        }
    }

    #[test]
    fn opposite_planes_collide_at_the_node_if_they_are_half_a_turn_apart() {
        let shell = Formation::walker("110/10/1", Spread::Delta).unwrap();
        assert!(shell.closest_approach_km(&Orbit::circular(7500.0, 0.9)).unwrap() < 1e-6);
        assert_eq!(Formation::SINGLE.closest_approach_km(&Orbit::circular(7500.0, 0.9)), None);
    }
}
