//! One draw of a design: where every satellite is, which launches are lost, and when each satellite
//! fails.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sampler::{Drawn, Origin, draw_satellites};
use crate::design::{InOrbit, Purchase};
use crate::orbit::{Kepler, Motion, Placement};
use crate::problem::Injection;

/// The random number generator of one trial. It depends only on the seed and the trial's number,
/// and so neither on the threads nor on the other trials.
pub fn trial_rng(seed: u64, trial: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(trial);
    rng
}

impl Drawn {
    /// Whether the satellite ever gets a slot, and so can serve.
    pub fn has_slot(&self) -> bool {
        self.serves_after_s < f64::INFINITY
    }
}

/// One way in which a design may end up in orbit, together with the satellites that fly already.
pub struct Deployment<'a> {
    in_orbit: &'a InOrbit<'a>,
    purchases: &'a [Purchase],
    pub satellites: Vec<Drawn>,
    /// The seed for what a flight of this deployment leaves to chance: the turns under contention,
    /// and the instants at which traffic is sampled.
    pub seed: u64,
}

impl<'a> Deployment<'a> {
    /// Draws a deployment of the purchases and of all that flies already. Each plane is delivered
    /// with errors of its own, up to those of `injection`.
    pub fn draw(
        in_orbit: &'a InOrbit<'a>,
        purchases: &'a [Purchase],
        injection: Injection,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let satellites = draw_satellites(in_orbit, purchases, injection, rng);
        Self { in_orbit, purchases, seed: rng.random(), satellites }
    }

    /// Whether two draws without injection errors can differ, `at_s` into the mission.
    pub fn is_random(in_orbit: &InOrbit, purchases: &[Purchase], at_s: f64) -> bool {
        let problem = in_orbit.problem;
        let is_random = |purchase: &Purchase| {
            problem.placement_of(purchase.option.candidate).is_random()
                || purchase.option.may_be_lost(problem)
        };
        purchases.iter().chain(&in_orbit.groups).any(is_random)
            || problem.fixed_planes.iter().any(|plane| plane.has_random_phases())
            || problem.satellite.unfailed_share(at_s) < 1.0
    }

    /// Marks some satellites of one origin as lost at launch. `lost` counts that origin's
    /// satellites in the order in which they were drawn.
    pub fn lose(&mut self, origin: Origin, lost: Range<usize>) {
        let of_origin = self.satellites.iter_mut().filter(|drawn| drawn.origin == origin);
        of_origin
            .skip(lost.start)
            .take(lost.len())
            .for_each(|drawn| drawn.is_lost_at_launch = true);
    }

    /// The satellites that serve `at_s` into the mission.
    pub fn working(&self, at_s: f64) -> impl Iterator<Item = &Drawn> {
        self.alive(at_s).filter(move |drawn| drawn.serves_after_s < at_s)
    }

    /// The satellites that are in orbit and have not failed, `at_s` into the mission. They include
    /// spares, and those that are still on the way to their planes.
    pub fn alive(&self, at_s: f64) -> impl Iterator<Item = &Drawn> {
        self.satellites.iter().filter(move |drawn| {
            let is_there = match drawn.origin {
                Origin::Bought(_) => drawn.timing.survival(self.in_orbit.problem, at_s) > 0.0,
                _ => self.in_orbit.in_service(drawn.timing.age_s, at_s),
            };
            is_there
                && !drawn.is_lost_at_launch
                && drawn.life_s >= at_s - drawn.timing.launch_s.unwrap_or(0.0)
        })
    }

    /// The motions of the working satellites, for a window `at_s` into the mission. Those of the
    /// design have sunk as far as drag takes them by then, and those at random nodes have also
    /// drifted.
    pub fn motions(&self, at_s: f64) -> Vec<Motion> {
        let motion = |drawn: &Drawn| match (&drawn.motion, drawn.origin) {
            (Motion::Kepler(kepler), Origin::Bought(index)) => {
                let sunk = self.sunk(*kepler, self.purchase(index), at_s);
                let has_drifted = kepler.orbit.placement == Placement::AtRandom;
                Motion::Kepler(if has_drifted { sunk.advanced(at_s) } else { sunk })
            }
            (motion, _) => motion.clone(),
        };
        self.working(at_s).map(motion).collect()
    }

    /// The purchase, or the group flying already, that `Origin::Bought` gives this index.
    fn purchase(&self, index: usize) -> &Purchase {
        let flying = || &self.in_orbit.groups[index - self.purchases.len()];
        self.purchases.get(index).unwrap_or_else(flying)
    }

    /// Moves a satellite to the orbit that its group has `at_s` into the mission. Satellites are
    /// drawn in their final orbit, so this undoes the sinking that is still to come. The satellite
    /// keeps its relative error of period.
    fn sunk(
        &self,
        kepler: Kepler,
        Purchase { option, timing, .. }: &Purchase,
        at_s: f64,
    ) -> Kepler {
        let problem = self.in_orbit.problem;
        let state = self.in_orbit.state(option, *timing, at_s);
        if state == problem.final_state(option.candidate) {
            return kepler;
        }
        let orbit = problem.orbit_in(state);
        let drawn_in = &problem.candidates[option.candidate].orbit;
        let mut rates = orbit.rates();
        rates.phase_rad_s *= kepler.rates.phase_rad_s / drawn_in.rates().phase_rad_s;
        // A plane at a local time has the node that its own orbit has drifted to.
        let nodes_rad = problem.shared_node_rad(&orbit).zip(problem.shared_node_rad(drawn_in));
        let node_rad = kepler.node_rad + nodes_rad.map_or(0.0, |(current, drawn)| current - drawn);
        Kepler { orbit, rates, node_rad, ..kepler }
    }

    /// The name of the element set, fixed plane or orbit that an origin stands for.
    pub fn stem(&self, origin: Origin) -> String {
        let in_orbit = self.in_orbit;
        match origin {
            Origin::Given(index) => in_orbit.flying.names[index].clone(),
            Origin::Plane(index) => in_orbit.problem.fixed_planes[index].name.clone(),
            Origin::Bought(index) => self.purchase(index).option.orbit_name(in_orbit.problem),
        }
    }

    /// The class of each working satellite: the name of its orbit or fixed plane, or "fleet" for a
    /// real one.
    pub fn classes(&self, at_s: f64) -> Vec<String> {
        let class = |drawn: &Drawn| {
            if let Origin::Given(_) = drawn.origin {
                "fleet".into()
            } else {
                self.stem(drawn.origin)
            }
        };
        self.working(at_s).map(class).collect()
    }

    /// The name of each working satellite: an element set's own name, or else a stem and a number.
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
