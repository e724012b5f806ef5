//! One deployment's motion over a revolution or so, for the globe and the ground tracks.

use std::f64::consts::TAU;

use super::sample::{Ephemeris, SampleDeployment};
use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::estimate::Estimator;
use crate::numeric::{Vector, dot, norm};
use crate::orbit::{Clock, Motion};
use crate::problem::Problem;
use crate::study::results::Report;
use crate::time::DAY_S;

/// More positions make a page slow to load, and more satellites cannot be told apart.
const MOST_POSITIONS: f64 = 120_000.0;
const MOST_SATELLITES: usize = 2000;
/// Satellites whose planes are closer than this, at about one height, are drawn on one orbit.
const SAME_PLANE_RAD: f64 = 0.01;

pub struct Scene {
    pub duration_s: f64,
    pub satellites: Vec<Mover>,
    /// Of which the satellites are an even sample, if there are too many.
    pub total: usize,
    pub is_random: bool,
}

pub struct Mover {
    pub name: String,
    /// The orbit or fleet that it belongs to.
    pub class: String,
    pub period_s: f64,
    /// Whether it is the first in its plane, and so stands for the others.
    pub leads_plane: bool,
    pub ephemeris: Ephemeris,
}

impl Scene {
    /// The deployment that `simulate` draws first; `None` if no satellite works in it.
    pub fn of(problem: &Problem, report: &Report) -> Option<Self> {
        let sample = SampleDeployment::new(
            &Estimator::new(problem),
            &report.purchases,
            report.targets.clone(),
            0,
            report.naming,
        );
        let duration_s = sample.motions.iter().map(period_s).reduce(f64::max)?.min(DAY_S);
        let positions = crate::sky::steps(&sample.motions, duration_s);
        let stride = ((positions / MOST_POSITIONS).ceil() as usize)
            .max(sample.motions.len().div_ceil(MOST_SATELLITES));
        let (clock, mut planes) =
            (Clock::new(problem.simulation.start), Vec::<(Vector, f64)>::new());
        let mover = |index: usize| {
            let motion = &sample.motions[index];
            let (normal, period_s) = (normal(motion, &clock), period_s(motion));
            let is_same = |plane: &(Vector, f64)| {
                dot(plane.0, normal) > SAME_PLANE_RAD.cos()
                    && (plane.1 / period_s - 1.0).abs() < SAME_PLANE_RAD
            };
            let leads_plane = !planes.iter().any(is_same);
            planes.extend(leads_plane.then_some((normal, period_s)));
            let (name, class) = (sample.names[index].clone(), sample.classes[index].clone());
            Mover {
                name,
                class,
                period_s,
                leads_plane,
                ephemeris: Ephemeris::of(motion, &clock, duration_s),
            }
        };
        let satellites = (0..sample.motions.len()).step_by(stride).map(mover).collect();
        Some(Self {
            duration_s,
            satellites,
            total: sample.motions.len(),
            is_random: sample.is_random,
        })
    }
}

fn period_s(motion: &Motion) -> f64 {
    let (low_km, high_km) = motion.radius_range_km();
    TAU * (((low_km + high_km) / 2.0).powi(3) / MU_KM3_S2).sqrt()
}

/// Of the orbit's plane at the start.
fn normal(motion: &Motion, clock: &Clock) -> Vector {
    let [here, next] = [0.0, 1.0].map(|time_s| motion.position_km(clock, time_s));
    // In one second the frame has turned with the Earth, which is undone here.
    let next = [next[0] - SPIN_RAD_S * next[1], next[1] + SPIN_RAD_S * next[0], next[2]];
    let across: Vector = std::array::from_fn(|axis| {
        here[(axis + 1) % 3] * next[(axis + 2) % 3] - here[(axis + 2) % 3] * next[(axis + 1) % 3]
    });
    across.map(|part| part / norm(across))
}
