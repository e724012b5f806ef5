//! A design's planes, drawn with their injection errors.

use itertools::Itertools;

use crate::design::Purchase;
use crate::estimate::Estimator;
use crate::numeric::Vector;
use crate::orbit::{Kepler, Motion, Orbit};
use crate::problem::Target;
use crate::simulate::{Deployment, Origin, trial_rng};

/// Planes of one family differ in inclination by at most this. It is wide enough for the injection
/// errors that launches have.
const FAMILY_INCLINATION_DEG: f64 = 12.0;
/// Planes of one family differ in semi-major axis by less than this share.
const FAMILY_RADIUS_SHARE: f64 = 0.05;

/// The satellites of one plane, with their angles at the window's start.
pub struct DrawnPlane {
    pub name: String,
    pub satellites: Vec<Kepler>,
}

impl DrawnPlane {
    pub fn orbit(&self) -> Orbit {
        self.satellites[0].orbit
    }

    /// The plane's unit normal in inertial axes, `time_s` into the window: (sin i sin Ω, −sin i cos
    /// Ω, cos i).
    pub fn normal(&self, time_s: f64) -> Vector {
        let lead = self.satellites[0].advanced(time_s);
        let (sin_tilt, cos_tilt) = lead.orbit.inclination_rad.sin_cos();
        let (sin_node, cos_node) = lead.node_rad.sin_cos();
        [sin_tilt * sin_node, -sin_tilt * cos_node, cos_tilt]
    }
}

/// A design whose drift is studied, with the target at which each service is judged.
pub struct Drifting<'a> {
    pub estimator: &'a Estimator<'a>,
    pub purchases: &'a [Purchase],
    pub targets: Vec<Target>,
}

impl Drifting<'_> {
    /// Draws the planes of one trial, with their injection errors. Spares that never get a slot are
    /// left out.
    pub fn planes(&self, trial: usize) -> Vec<DrawnPlane> {
        let problem = self.estimator.problem;
        let deployment = Deployment::draw(
            &self.estimator.in_orbit,
            self.purchases,
            problem.injection,
            &mut trial_rng(problem.simulation.seed, trial as u64),
        );
        let keplers =
            deployment.satellites.iter().filter(|drawn| drawn.has_slot()).filter_map(|drawn| {
                if let Motion::Kepler(kepler) = drawn.motion {
                    Some((drawn.origin, kepler))
                } else {
                    None
                }
            });
        let by_plane = keplers.chunk_by(|(origin, kepler)| (*origin, kepler.node_rad.to_bits()));
        let plane =
            |(index, ((origin, _), members)): (usize, (_, itertools::Group<_, _, _>))| DrawnPlane {
                name: if let Origin::Plane(_) = origin {
                    deployment.stem(origin)
                } else {
                    format!("{}/{}", deployment.stem(origin), index + 1)
                },
                satellites: members.map(|(_, kepler): (Origin, Kepler)| kepler).collect(),
            };
        by_plane.into_iter().enumerate().map(plane).collect()
    }

    /// Whether every trial has the same planes, and differs in phases at most.
    pub fn has_fixed_planes(&self) -> bool {
        let injection = self.estimator.problem.injection;
        self.purchases.is_empty()
            && self.estimator.in_orbit.groups.is_empty()
            && injection.inclination_error_deg + injection.altitude_error_km == 0.0
    }
}

pub fn satellites_of(planes: &[DrawnPlane]) -> Vec<Kepler> {
    planes.iter().flat_map(|plane| plane.satellites.iter().copied()).collect()
}

/// Groups the planes that were meant to keep their spacing, and returns the indices in each family.
/// A plane joins the first family that has one of about its size and inclination.
pub fn families<T>(planes: &[T], orbit: impl Fn(&T) -> Orbit) -> Vec<Vec<usize>> {
    let mut families: Vec<Vec<usize>> = Vec::new();
    for (index, plane) in planes.iter().enumerate() {
        let is_similar = |&other: &usize| {
            let a = orbit(plane);
            let b = orbit(&planes[other]);
            (a.inclination_rad - b.inclination_rad).abs() <= FAMILY_INCLINATION_DEG.to_radians()
                && (a.semi_major_km / b.semi_major_km - 1.0).abs() < FAMILY_RADIUS_SHARE
        };
        match families.iter_mut().find(|family| family.iter().any(is_similar)) {
            Some(family) => family.push(index),
            None => families.push(vec![index]),
        }
    }
    families
}
