//! The time that an orbit spends in the Earth's shadow, which is taken as a cylinder.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::shape::Orbit;
use crate::earth::EQUATORIAL_RADIUS_KM;
use crate::numeric::{Vector, find_roots};

/// The obliquity of the ecliptic, which is the Sun's greatest declination.
const OBLIQUITY_RAD: f64 = 0.409_09;
/// The search for the worst direction of the Sun starts on a grid with this many steps in right
/// ascension, and in declination.
const FIRST_GRID: [u32; 2] = [24, 4];
/// How often that search then halves its steps, round the worst direction so far.
const HALVINGS: u32 = 5;

impl Orbit {
    /// The time in shadow in one revolution. The argument is the Sun's unit vector in the orbit's
    /// plane: its part towards the perigee, and its part 90° ahead of that.
    ///
    /// On a circle of radius a, with the Sun at an angle β out of the plane, the shadow takes up an
    /// arc of 2 acos(√(1 − (R/a)²) / cos β), where R is the Earth's radius (Wertz and Larson, Space
    /// Mission Analysis and Design, section 5.1). On an ellipse, the shadow's edges are the roots
    /// of the satellite's distance from the shadow's axis less R, on the night side.
    fn eclipse_s(&self, [towards, ahead]: [f64; 2]) -> f64 {
        const STEPS: usize = 8;
        let in_plane = towards.hypot(ahead);
        let phase_rad_s = self.rates().phase_rad_s;
        if self.is_circular() {
            let clear = (1.0 - (EQUATORIAL_RADIUS_KM / self.semi_major_km).powi(2)).sqrt();
            return 2.0 * (clear / in_plane).min(1.0).acos() / phase_rad_s;
        }
        let midnight_rad = (-ahead).atan2(-towards);
        let outside_km = |anomaly_rad: f64| {
            let along = in_plane * (anomaly_rad - midnight_rad).cos();
            self.radius_km(anomaly_rad) * (1.0 - along * along).max(0.0).sqrt()
                - EQUATORIAL_RADIUS_KM
        };
        let mut edges_rad = Vec::new();
        let dusk_rad = midnight_rad - FRAC_PI_2;
        let dawn_rad = midnight_rad + FRAC_PI_2;
        find_roots(outside_km, dusk_rad, dawn_rad, STEPS, |edge_rad| edges_rad.push(edge_rad));
        let span_rad =
            |pair: &[f64]| self.mean_anomaly_rad(pair[1]) - self.mean_anomaly_rad(pair[0]);
        edges_rad.chunks_exact(2).map(span_rad).sum::<f64>() / phase_rad_s
    }

    /// The longest eclipse with the Sun in a given direction, over the arguments of perigee that
    /// the orbit can have. The direction is in equatorial axes, with x towards the ascending node.
    fn longest_towards_s(&self, [x, y, z]: Vector) -> f64 {
        let (sin_tilt, cos_tilt) = self.inclination_rad.sin_cos();
        let up_the_plane = y * cos_tilt + z * sin_tilt;
        match self.perigee_argument_rad {
            Some(argument_rad) => {
                let (sin, cos) = argument_rad.sin_cos();
                self.eclipse_s([x * cos + up_the_plane * sin, up_the_plane * cos - x * sin])
            }
            None => self.longest_at_any_perigee_s(x.hypot(up_the_plane)),
        }
    }

    /// The longest eclipse over a sample of arguments of perigee. `in_plane` is the cosine of the
    /// Sun's angle out of the orbit's plane. By symmetry, half a turn is enough.
    fn longest_at_any_perigee_s(&self, in_plane: f64) -> f64 {
        const ANGLES: u32 = 12;
        let at = |step: u32| {
            let (sin, cos) = (TAU / 2.0 * f64::from(step) / f64::from(ANGLES)).sin_cos();
            self.eclipse_s([in_plane * cos, in_plane * sin])
        };
        (0..=ANGLES).map(at).fold(0.0, f64::max)
    }

    /// The longest eclipse over several instants. Each is given as the Sun's direction in inertial
    /// axes, and the right ascension of the orbit's node at that instant.
    pub fn longest_eclipse_among_s(&self, suns: impl Iterator<Item = (Vector, f64)>) -> f64 {
        let from_node = suns.map(|([x, y, z], node_rad)| {
            let (sin, cos) = node_rad.sin_cos();
            [x * cos + y * sin, y * cos - x * sin, z]
        });
        if self.is_circular() || self.perigee_argument_rad.is_none() {
            // Only the Sun's angle out of the plane matters here, and the least angle is the worst.
            let (sin_tilt, cos_tilt) = self.inclination_rad.sin_cos();
            let out_of_plane = |[_, y, z]: Vector| (z * cos_tilt - y * sin_tilt).abs();
            let nearest = from_node.min_by(|a, b| out_of_plane(*a).total_cmp(&out_of_plane(*b)));
            return nearest.map_or(0.0, |sun| self.longest_towards_s(sun));
        }
        from_node.map(|sun| self.longest_towards_s(sun)).fold(0.0, f64::max)
    }

    /// The longest eclipse at any node, in any season. With a held perigee, it comes from a grid
    /// search over the Sun's direction.
    pub fn longest_eclipse_s(&self) -> f64 {
        if self.is_circular() || self.perigee_argument_rad.is_none() {
            return self.longest_towards_s([1.0, 0.0, 0.0]);
        }
        let at = |[ascension_rad, declination_rad]: [f64; 2]| {
            let (up, level) = declination_rad.clamp(-OBLIQUITY_RAD, OBLIQUITY_RAD).sin_cos();
            let sun = [level * ascension_rad.cos(), level * ascension_rad.sin(), up];
            (self.longest_towards_s(sun), [ascension_rad, declination_rad])
        };
        let longer = |a: (f64, [f64; 2]), b: (f64, [f64; 2])| if b.0 > a.0 { b } else { a };
        let [across, up] = FIRST_GRID;
        let mut steps_rad = [TAU / f64::from(across), 2.0 * OBLIQUITY_RAD / f64::from(up)];
        let grid = itertools::iproduct!(0..across, 0..=up).map(|(column, row)| {
            [steps_rad[0] * f64::from(column), steps_rad[1] * f64::from(row) - OBLIQUITY_RAD]
        });
        let mut best = grid.map(at).fold((0.0, [0.0; 2]), longer);
        for _ in 0..HALVINGS {
            steps_rad = steps_rad.map(|step_rad| step_rad / 2.0);
            let [ascension_rad, declination_rad] = best.1;
            let around = itertools::iproduct!([-1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]).map(|(x, y)| {
                [ascension_rad + x * steps_rad[0], declination_rad + y * steps_rad[1]]
            });
            best = around.map(at).fold(best, longer);
        }
        best.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Wertz and Larson's tables of Earth satellite parameters.
    #[test]
    fn circular_orbits_have_the_published_longest_eclipses() {
        for (altitude_km, minutes) in [(500.0, 35.75), (1000.0, 34.94), (35_786.0, 69.41)] {
            let orbit = Orbit::circular(EQUATORIAL_RADIUS_KM + altitude_km, 1.0);
            assert!((orbit.longest_eclipse_s() / 60.0 - minutes).abs() < 0.05, "{altitude_km}");
        }
    }

    #[test]
    fn an_ellipses_eclipse_is_the_share_of_sampled_instants_in_shadow() {
        let orbit = Orbit::elliptical(6900.0, 30_000.0, 1.1, None);
        for (in_plane, angle_rad) in
            itertools::iproduct!([1.0, 0.99, 0.8], [0.0, 1.0, 2.0, 3.1_f64])
        {
            let sun = [in_plane * angle_rad.cos(), in_plane * angle_rad.sin()];
            let in_shadow_rad = |step: u32| {
                let anomaly_rad = TAU * f64::from(step) / 1e5;
                let radius_km = orbit.radius_km(anomaly_rad);
                let sunward = sun[0] * anomaly_rad.cos() + sun[1] * anomaly_rad.sin();
                let off_axis_km = radius_km * (1.0 - sunward * sunward).sqrt();
                let is_dark = sunward < 0.0 && off_axis_km < EQUATORIAL_RADIUS_KM;
                f64::from(is_dark) * orbit.dwell(radius_km) * TAU / 1e5
            };
            let sampled_s =
                (0..100_000).map(in_shadow_rad).sum::<f64>() / orbit.rates().phase_rad_s;
            assert!((orbit.eclipse_s(sun) - sampled_s).abs() < 2.0, "{sun:?}");
        }
    }

    #[test]
    fn an_apogee_that_is_held_high_in_the_north_stays_out_of_the_shadow() {
        let molniya = |argument_rad| Orbit::elliptical(6978.0, 46_128.0, 1.107, argument_rad);
        let free_s = molniya(None).longest_eclipse_s();
        assert!(molniya(Some(0.75 * TAU)).longest_eclipse_s() < 0.5 * free_s);
        assert!((molniya(Some(0.0)).longest_eclipse_s() / free_s - 1.0).abs() < 1e-3);
    }
}
