//! One deployment's motion over a revolution or so, for the globe and the ground tracks.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::featured::tightest;
use super::footprint::Footprint;
use super::sample::{Draw, Ephemeris, SampleDeployment};
use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::numeric::{Vector, dot, norm};
use crate::orbit::{Clock, Motion};
use crate::problem::Problem;
use crate::study::results::{Report, Step};
use crate::time::DAY_S;

/// More positions make a page slow to load, and more satellites cannot be told apart.
const MOST_POSITIONS: f64 = 120_000.0;
const MOST_SATELLITES: usize = 2000;
/// Satellites whose planes are closer than this, at about one height, are drawn on one orbit.
const SAME_PLANE_RAD: f64 = 0.01;

pub struct Scene {
    pub duration_s: f64,
    pub satellites: Vec<Mover>,
    /// How many satellites work. Where they are too many to draw, `satellites` is an even sample.
    pub total: usize,
    pub is_random: bool,
    /// In a plan, the date on which these are the satellites that work.
    pub date: Option<String>,
    /// The footprint for the tightest service.
    pub footprint: Option<Footprint>,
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
    /// The deployment that `simulate` draws first; `None` if no satellite works in it. A plan's is
    /// that of the last step in which any service is due.
    pub fn of(problem: &Problem, report: &Report) -> Option<Self> {
        let is_due = |step: &&Step| step.services.iter().any(|service| service.required.is_some());
        let step = report.steps.iter().rfind(is_due);
        let at_s = step.map_or(problem.mission_end_s(), |step| step.end_s);
        let sample = SampleDeployment::of_report(problem, report, Draw { trial: 0, at_s });
        let duration_s = sample.motions.iter().map(period_s).reduce(f64::max)?.min(DAY_S);
        let positions = crate::sky::steps(&sample.motions, duration_s);
        let stride = ((positions / MOST_POSITIONS).ceil() as usize)
            .max(sample.motions.len().div_ceil(MOST_SATELLITES));
        let clock = Clock::new(problem.simulation.start);
        let mut planes = Vec::<(Vector, f64)>::new();
        let mover = |index: usize| {
            let motion = &sample.motions[index];
            let normal = normal(motion, &clock);
            let period_s = period_s(motion);
            let is_same = |plane: &(Vector, f64)| {
                dot(plane.0, normal) > SAME_PLANE_RAD.cos()
                    && (plane.1 / period_s - 1.0).abs() < SAME_PLANE_RAD
            };
            let leads_plane = !planes.iter().any(is_same);
            planes.extend(leads_plane.then_some((normal, period_s)));
            let name = sample.names[index].clone();
            let class = sample.classes[index].clone();
            Mover {
                name,
                class,
                period_s,
                leads_plane,
                ephemeris: Ephemeris::of(motion, &clock, duration_s),
            }
        };
        let satellites = (0..sample.motions.len()).step_by(stride).map(mover).collect();
        let radii_km =
            sample.motions.iter().flat_map(|each| <[f64; 2]>::from(each.radius_range_km()));
        let radii_km = radii_km.minmax().into_option()?.into();
        Some(Self {
            duration_s,
            satellites,
            date: step.map(|step| step.end.clone()),
            footprint: Footprint::of(
                problem,
                report.targets[*tightest(report, 1).first()?],
                radii_km,
            ),
            total: sample.motions.len(),
            is_random: sample.is_random,
        })
    }
}

fn period_s(motion: &Motion) -> f64 {
    let (low_km, high_km) = motion.radius_range_km();
    TAU * (((low_km + high_km) / 2.0).powi(3) / MU_KM3_S2).sqrt()
}

/// The unit normal of an orbit's plane at the start.
fn normal(motion: &Motion, clock: &Clock) -> Vector {
    let [here, next] = [0.0, 1.0].map(|time_s| motion.position_km(clock, time_s));
    // In one second the frame has turned with the Earth, which is undone here.
    let next = [next[0] - SPIN_RAD_S * next[1], next[1] + SPIN_RAD_S * next[0], next[2]];
    let across: Vector = std::array::from_fn(|axis| {
        here[(axis + 1) % 3] * next[(axis + 2) % 3] - here[(axis + 2) % 3] * next[(axis + 1) % 3]
    });
    across.map(|part| part / norm(across))
}
