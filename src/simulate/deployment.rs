//! One draw of a design: where every satellite is, which launches are lost, and when each satellite fails.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::design::{Purchase, Timing};
use crate::estimate::Estimator;
use crate::orbit::{Clock, Formation, Kepler, Motion, Orbit, Phasing};
use crate::problem::{Injection, Placed, PlacedPhases, Problem};
use crate::time::seconds_between;

/// The random numbers of one trial. They depend on nothing else, so neither on the threads nor on the other trials.
pub fn trial_rng(seed: u64, trial: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(trial);
    rng
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Of the design's item with this index; the groups flying already follow on.
    Purchase(usize),
    Plane(usize),
    /// Of the satellites whose positions are given.
    Given(usize),
}

#[derive(Debug, Clone)]
pub struct Drawn {
    pub motion: Motion,
    pub origin: Origin,
    timing: Timing,
    /// From its launch; negative if the launch is lost.
    life_s: f64,
}

pub struct Deployment<'a> {
    estimator: &'a Estimator<'a>,
    purchases: &'a [Purchase],
    pub satellites: Vec<Drawn>,
    /// For what a flight of it leaves to chance.
    pub seed: u64,
}

struct Sampler<'a> {
    problem: &'a Problem,
    injection: Injection,
    rng: &'a mut ChaCha8Rng,
    satellites: Vec<Drawn>,
}

impl<'a> Deployment<'a> {
    /// With `injection`, every plane is delivered with errors of its own.
    pub fn draw(
        estimator: &'a Estimator<'a>,
        purchases: &'a [Purchase],
        injection: Injection,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let problem = estimator.problem;
        let mut sampler = Sampler { problem, injection, rng, satellites: Vec::new() };
        for (index, purchase) in purchases.iter().chain(&estimator.flying_purchases).enumerate() {
            (0..purchase.copies).for_each(|_| sampler.draw_group(index, purchase));
        }
        for (index, plane) in problem.placed.iter().enumerate() {
            sampler.draw_placed(index, plane);
        }
        let given = estimator.flying.motions.iter().zip(&estimator.flying.ages_s).enumerate();
        for (index, (motion, &age_s)) in given.filter(|(_, (motion, _))| matches!(motion, Motion::Sgp4(_))) {
            sampler.add(motion.clone(), Origin::Given(index), Timing { launch_s: None, age_s }, true);
        }
        Self { estimator, purchases, seed: sampler.rng.random(), satellites: sampler.satellites }
    }

    /// Whether two draws can differ.
    pub fn is_random(estimator: &Estimator, purchases: &[Purchase], at_s: f64) -> bool {
        let problem = estimator.problem;
        let is_random = |purchase: &Purchase| {
            problem.candidates[purchase.option.candidate].slot_lon_deg.is_none() || purchase.option.may_be_lost(problem)
        };
        purchases.iter().chain(&estimator.flying_purchases).any(is_random)
            || problem.placed.iter().any(|plane| matches!(plane.phases, PlacedPhases::Random { .. }))
            || problem.satellite.unfailed(at_s) < 1.0
    }

    /// The satellites that work `at_s` into the mission.
    pub fn working(&self, at_s: f64) -> impl Iterator<Item = &Drawn> {
        self.satellites.iter().filter(move |drawn| {
            let is_there = match drawn.origin {
                Origin::Purchase(_) => drawn.timing.survival(self.estimator.problem, at_s) > 0.0,
                _ => self.estimator.in_service(drawn.timing.age_s, at_s),
            };
            is_there && drawn.life_s >= at_s - drawn.timing.launch_s.unwrap_or(0.0)
        })
    }

    /// The working satellites, those of the design having drifted since the mission's start.
    pub fn motions(&self, at_s: f64) -> Vec<Motion> {
        let motion = |drawn: &Drawn| match (&drawn.motion, drawn.origin) {
            (Motion::Kepler(kepler), Origin::Purchase(_)) if kepler.orbit.slot_lon_rad.is_none() => {
                Motion::Kepler(kepler.advanced(at_s))
            }
            (motion, _) => motion.clone(),
        };
        self.working(at_s).map(motion).collect()
    }

    /// The name of an element set, a placed plane or an orbit.
    pub fn stem(&self, origin: Origin) -> String {
        let estimator = self.estimator;
        match origin {
            Origin::Given(index) => estimator.flying.names[index].clone(),
            Origin::Plane(index) => estimator.problem.placed[index].name.clone(),
            Origin::Purchase(index) => {
                let purchase = self
                    .purchases
                    .get(index)
                    .unwrap_or_else(|| &estimator.flying_purchases[index - self.purchases.len()]);
                purchase.option.orbit_name(estimator.problem)
            }
        }
    }

    /// Of the working satellites: an element set's own name, or a stem and a number.
    pub fn names(&self, at_s: f64) -> Vec<String> {
        let mut numbers = std::collections::HashMap::new();
        let name = |drawn: &Drawn| {
            let stem = self.stem(drawn.origin);
            let number = numbers.entry(stem.clone()).and_modify(|number| *number += 1).or_insert(1);
            if let Origin::Given(_) = drawn.origin { stem } else { format!("{stem}-{number}") }
        };
        self.working(at_s).map(name).collect()
    }
}

impl Sampler<'_> {
    fn angle_rad(&mut self) -> f64 {
        TAU * self.rng.random::<f64>()
    }

    fn either_way(&mut self, most: f64) -> f64 {
        most * (2.0 * self.rng.random::<f64>() - 1.0)
    }

    fn add(&mut self, motion: Motion, origin: Origin, timing: Timing, is_launched: bool) {
        let life_s = self
            .problem
            .satellite
            .mean_life_s
            .map_or(f64::INFINITY, |mean_s| -mean_s * (1.0 - self.rng.random::<f64>()).ln());
        self.satellites.push(Drawn { motion, origin, timing, life_s: if is_launched { life_s } else { -1.0 } });
    }

    /// The orbit as a launch delivers it. Satellites that keep station trim their altitude, but not their inclination.
    fn delivered(&mut self, orbit: Orbit, keeps_station: bool) -> Orbit {
        let Injection { inclination_error_deg, altitude_error_km } = self.injection;
        if inclination_error_deg == 0.0 && altitude_error_km == 0.0 {
            return orbit;
        }
        let (tilt_rad, lift_km) =
            (self.either_way(inclination_error_deg.to_radians()), self.either_way(altitude_error_km));
        let lowest_km = self.problem.earth.radius_km() + 100.0 - orbit.perigee_radius_km();
        let semi_major_km = orbit.semi_major_km + if keeps_station { 0.0 } else { lift_km.max(lowest_km) };
        Orbit { semi_major_km, inclination_rad: orbit.inclination_rad + tilt_rad, ..orbit }
    }

    /// A satellite at a random phase, whose period is a little off.
    fn uncontrolled(&mut self, plane: Kepler) -> Kepler {
        let mut kepler = Kepler { phase_rad: self.angle_rad(), ..plane };
        kepler.rates.phase_rad_s *= 1.0 + self.either_way(self.problem.simulation.period_spread);
        kepler
    }

    fn draw_group(&mut self, index: usize, purchase: &Purchase) {
        let (problem, mut launched) = (self.problem, Vec::new());
        for launch in &purchase.option.launches {
            let succeeds = self.rng.random::<f64>() < problem.vehicles[launch.vehicle].reliability;
            launched.extend(std::iter::repeat_n(succeeds, launch.satellites as usize));
        }
        let mut launched = launched.into_iter();
        for &formation in &purchase.option.formations {
            for kepler in self.formation(problem.candidates[purchase.option.candidate].orbit, formation) {
                self.add(
                    Motion::Kepler(kepler),
                    Origin::Purchase(index),
                    purchase.timing,
                    launched.next().unwrap_or(true),
                );
            }
        }
    }

    /// Plane by plane.
    fn formation(&mut self, orbit: Orbit, formation: Formation) -> Vec<Kepler> {
        if let Some(lon_rad) = orbit.slot_lon_rad {
            let phase_rad = lon_rad + Clock::new(self.problem.simulation.start).sidereal_rad(0.0);
            return vec![Kepler::new(orbit, 0.0, phase_rad); formation.satellites() as usize];
        }
        let (first_node_rad, first_phase_rad) = (self.angle_rad(), self.angle_rad());
        let perigee_rad = orbit.perigee_argument_rad.unwrap_or_else(|| self.angle_rad());
        let mut keplers = Vec::with_capacity(formation.satellites() as usize);
        for index in (0..formation.planes).map(f64::from) {
            let node_rad = first_node_rad + formation.node_step_rad() * index;
            let mut plane =
                Kepler { perigee_rad, ..Kepler::new(self.delivered(orbit, formation.is_controlled()), node_rad, 0.0) };
            let lead_rad = match formation.phasing {
                Phasing::Random => {
                    keplers.extend((0..formation.per_plane).map(|_| self.uncontrolled(plane)));
                    continue;
                }
                Phasing::Even => self.angle_rad(),
                Phasing::Walker { .. } => first_phase_rad + formation.phase_step_rad() * index,
            };
            plane.rates.phase_rad_s = orbit.rates().phase_rad_s;
            let spacing_rad = TAU / f64::from(formation.per_plane);
            keplers.extend(
                (0..formation.per_plane)
                    .map(|slot| Kepler { phase_rad: lead_rad + spacing_rad * f64::from(slot), ..plane }),
            );
        }
        keplers
    }

    fn draw_placed(&mut self, index: usize, plane: &Placed) {
        let (epoch, start) = (self.problem.epoch(), self.problem.simulation.start);
        let plane = Placed { orbit: self.delivered(plane.orbit, false), ..plane.clone() };
        let mut keplers = plane.keplers(epoch);
        if let PlacedPhases::Random { satellites } = plane.phases {
            keplers.extend((0..satellites).map(|_| self.uncontrolled(Kepler::new(plane.orbit, plane.node_rad, 0.0))));
        }
        let timing = Timing { launch_s: None, age_s: seconds_between(plane.launched, epoch) };
        for kepler in keplers {
            self.add(
                Motion::Kepler(kepler.advanced(seconds_between(epoch, start))),
                Origin::Plane(index),
                timing,
                true,
            );
        }
    }
}
