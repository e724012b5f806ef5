//! One draw of a design: where every satellite is, which launches are lost, and when each satellite
//! fails.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::launches::fly_shipment;
use super::slot_assignment::assign_slots;
use crate::design::{InOrbit, Purchase, Timing};
use crate::limits;
use crate::orbit::{Clock, Formation, Kepler, Motion, Orbit, Phasing, Placement, Rates};
use crate::problem::{FixedPhases, FixedPlane, Injection, Problem};
use crate::time::seconds_between;

/// The random numbers of one trial. They depend on nothing else, so neither on the threads nor on
/// the other trials.
pub fn trial_rng(seed: u64, trial: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(trial);
    rng
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Of the design's purchase with this index; the groups flying already follow on.
    Bought(usize),
    Plane(usize),
    /// Of the satellites whose positions are given.
    Given(usize),
}

#[derive(Debug, Clone)]
pub struct Drawn {
    pub motion: Motion,
    pub origin: Origin,
    timing: Timing,
    /// From its launch.
    life_s: f64,
    is_lost_at_launch: bool,
    /// It serves only after this, since until then it drifts to its plane or waits as a spare.
    seated_s: f64,
}

impl Drawn {
    /// Whether it ever serves.
    pub fn has_slot(&self) -> bool {
        self.seated_s < f64::INFINITY
    }
}

pub struct Deployment<'a> {
    in_orbit: &'a InOrbit<'a>,
    purchases: &'a [Purchase],
    pub satellites: Vec<Drawn>,
    /// For what a flight of it leaves to chance.
    pub seed: u64,
}

/// How one satellite of a group comes to its plane.
#[derive(Clone, Copy)]
struct Ticket {
    plane: usize,
    timing: Timing,
    arrival_s: f64,
    is_lost: bool,
}

struct Sampler<'a> {
    problem: &'a Problem,
    in_orbit: &'a InOrbit<'a>,
    injection: Injection,
    rng: &'a mut ChaCha8Rng,
    satellites: Vec<Drawn>,
}

impl<'a> Deployment<'a> {
    /// With `injection`, every plane is delivered with errors of its own.
    pub fn draw(
        in_orbit: &'a InOrbit<'a>,
        purchases: &'a [Purchase],
        injection: Injection,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let problem = in_orbit.problem;
        let mut sampler = Sampler { problem, in_orbit, injection, rng, satellites: Vec::new() };
        for (index, purchase) in purchases.iter().chain(&in_orbit.groups).enumerate() {
            (0..purchase.copies).for_each(|_| sampler.draw_group(index, purchase));
        }
        for (index, plane) in problem.fixed_planes.iter().enumerate() {
            sampler.draw_fixed_plane(index, plane);
        }
        let given = in_orbit.flying.motions.iter().zip(&in_orbit.flying.ages_s).enumerate();
        for (index, (motion, &age_s)) in given.take(in_orbit.flying.in_fleets) {
            sampler.add(
                motion.clone(),
                Origin::Given(index),
                Timing { age_s, ..Timing::default() },
            );
        }
        Self { in_orbit, purchases, seed: sampler.rng.random(), satellites: sampler.satellites }
    }

    /// Whether two draws can differ.
    pub fn is_random(in_orbit: &InOrbit, purchases: &[Purchase], at_s: f64) -> bool {
        let problem = in_orbit.problem;
        let is_random = |purchase: &Purchase| {
            problem.placement_of(purchase.option.candidate).is_random()
                || purchase.option.may_be_lost(problem)
        };
        purchases.iter().chain(&in_orbit.groups).any(is_random)
            || problem.fixed_planes.iter().any(|plane| plane.has_random_phases())
            || problem.satellite.unfailed(at_s) < 1.0
    }

    /// Takes away some satellites of one origin, counted in the order in which they were drawn.
    pub fn lose(&mut self, origin: Origin, lost: Range<usize>) {
        let own = self.satellites.iter_mut().filter(|drawn| drawn.origin == origin);
        own.skip(lost.start).take(lost.len()).for_each(|drawn| drawn.is_lost_at_launch = true);
    }

    /// The satellites that serve `at_s` into the mission.
    pub fn working(&self, at_s: f64) -> impl Iterator<Item = &Drawn> {
        self.alive(at_s).filter(move |drawn| drawn.seated_s < at_s)
    }

    /// The same, with spares and those that are still on their way.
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

    /// The working satellites, those of the design having drifted since the mission's start.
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

    fn purchase(&self, index: usize) -> &Purchase {
        let flying = || &self.in_orbit.groups[index - self.purchases.len()];
        self.purchases.get(index).unwrap_or_else(flying)
    }

    /// A satellite is drawn in its final orbit. This puts it where its group is at an instant.
    fn sunk(
        &self,
        kepler: Kepler,
        Purchase { option, timing, .. }: &Purchase,
        at_s: f64,
    ) -> Kepler {
        let (problem, state) = (self.in_orbit.problem, self.in_orbit.state(option, *timing, at_s));
        if state == problem.final_state(option.candidate) {
            return kepler;
        }
        let (orbit, drawn_in) =
            (problem.orbit_in(state), &problem.candidates[option.candidate].orbit);
        let mut rates = orbit.rates();
        rates.phase_rad_s *= kepler.rates.phase_rad_s / drawn_in.rates().phase_rad_s;
        // A plane at a local time has the node that its own orbit has drifted to.
        let nodes_rad = problem.shared_node_rad(&orbit).zip(problem.shared_node_rad(drawn_in));
        let node_rad = kepler.node_rad + nodes_rad.map_or(0.0, |(own, drawn)| own - drawn);
        Kepler { orbit, rates, node_rad, ..kepler }
    }

    /// The name of an element set, a fixed plane or an orbit.
    pub fn stem(&self, origin: Origin) -> String {
        let in_orbit = self.in_orbit;
        match origin {
            Origin::Given(index) => in_orbit.flying.names[index].clone(),
            Origin::Plane(index) => in_orbit.problem.fixed_planes[index].name.clone(),
            Origin::Bought(index) => self.purchase(index).option.orbit_name(in_orbit.problem),
        }
    }

    /// Of the working satellites: the name of the orbit or fixed plane, or that they are real.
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

    fn add(&mut self, motion: Motion, origin: Origin, timing: Timing) -> &mut Drawn {
        let life_s = self
            .problem
            .satellite
            .mean_life_s
            .map_or(f64::INFINITY, |mean_s| -mean_s * (1.0 - self.rng.random::<f64>()).ln());
        self.satellites.push(Drawn {
            motion,
            origin,
            timing,
            life_s,
            is_lost_at_launch: false,
            seated_s: f64::NEG_INFINITY,
        });
        self.satellites.last_mut().expect("one was just added")
    }

    /// The orbit as a launch delivers it. Satellites that keep station trim their altitude, but not
    /// their inclination.
    fn delivered(&mut self, orbit: Orbit, phasing: Phasing) -> Orbit {
        let Injection { inclination_error_deg, altitude_error_km } = self.injection;
        if inclination_error_deg == 0.0 && altitude_error_km == 0.0 {
            return orbit;
        }
        let (tilt_rad, lift_km) = (
            self.either_way(inclination_error_deg.to_radians()),
            self.either_way(altitude_error_km),
        );
        let lowest_km = self.problem.earth.radius_km() + limits::ALTITUDE_KM.start()
            - orbit.perigee_radius_km();
        let semi_major_km = orbit.semi_major_km
            + if phasing == Phasing::Random { lift_km.max(lowest_km) } else { 0.0 };
        Orbit {
            semi_major_km,
            inclination_rad: orbit.inclination_rad + tilt_rad,
            repeat: None,
            ..orbit
        }
    }

    /// A satellite at a random phase, whose period is a little off.
    fn uncontrolled(&mut self, plane: Kepler) -> Kepler {
        let mut kepler = Kepler { phase_rad: self.angle_rad(), ..plane };
        kepler.rates.phase_rad_s *= 1.0 + self.either_way(self.problem.simulation.period_spread);
        kepler
    }

    /// For each satellite of a group, in the order of its shipments.
    fn draw_tickets(&mut self, Purchase { option, timing, .. }: &Purchase) -> Vec<Ticket> {
        let mut tickets = Vec::with_capacity(option.satellites() as usize);
        for shipment in option.shipments.iter() {
            let flown = fly_shipment(self.problem, shipment, *timing, self.rng);
            let arrivals_s =
                self.in_orbit.arrivals_after_s(option, *timing, shipment, flown.attempt);
            for (load, arrival_s) in shipment.loads.iter().zip(arrivals_s) {
                let ticket = Ticket {
                    plane: load.plane as usize,
                    timing: flown.attempt.timing,
                    arrival_s,
                    is_lost: flown.is_lost,
                };
                tickets.extend(std::iter::repeat_n(ticket, load.satellites as usize));
            }
        }
        tickets
    }

    fn draw_group(&mut self, index: usize, purchase: &Purchase) {
        let (problem, Purchase { option, timing, .. }) = (self.problem, purchase);
        let is_stocked = option.is_stocked(problem, *timing);
        let tickets = self.draw_tickets(purchase);
        let (mut optimized, mut slots, first) =
            (option.keplers(problem), Vec::new(), self.satellites.len());
        for &formation in option.formations() {
            let keplers = match formation.phasing {
                Phasing::Chosen => self.optimized_plane(
                    optimized.by_ref().take(formation.per_plane as usize).collect(),
                ),
                _ => self.formation(problem.candidates[option.candidate].orbit, formation),
            };
            if is_stocked {
                slots.extend(keplers.chunks(formation.per_plane as usize).map(<[Kepler]>::to_vec));
            } else {
                keplers.into_iter().for_each(|kepler| {
                    _ = self.add(Motion::Kepler(kepler), Origin::Bought(index), *timing)
                });
            }
        }
        if is_stocked {
            return self.stock_planes(index, &slots, &tickets);
        }
        for (drawn, ticket) in self.satellites[first..].iter_mut().zip(tickets) {
            drawn.timing = ticket.timing;
            drawn.is_lost_at_launch = ticket.is_lost;
            drawn.seated_s = ticket.arrival_s;
        }
    }

    /// Follows each plane of a stocked group through the mission.
    fn stock_planes(&mut self, index: usize, slots: &[Vec<Kepler>], tickets: &[Ticket]) {
        let mut by_plane = vec![Vec::new(); slots.len()];
        tickets.iter().for_each(|&ticket| by_plane[ticket.plane].push(ticket));
        let service_life_s = self.problem.satellite.service_life_s();
        for (mut arrivals, slots) in by_plane.into_iter().zip(slots) {
            arrivals.sort_by(|a, b| a.arrival_s.total_cmp(&b.arrival_s));
            let (first, mut stays_s) = (self.satellites.len(), Vec::new());
            for Ticket { arrival_s, timing: own, is_lost, .. } in arrivals {
                let drawn = self.add(Motion::Kepler(slots[0]), Origin::Bought(index), own);
                let end_s = own.launch_s.unwrap_or(0.0) + drawn.life_s.min(service_life_s);
                (drawn.is_lost_at_launch, drawn.seated_s) = (is_lost, f64::INFINITY);
                stays_s.push((arrival_s, if is_lost { arrival_s } else { end_s }));
            }
            for (drawn, seat) in self.satellites[first..].iter_mut().zip(assign_slots(
                slots.len(),
                &stays_s,
                self.rng,
            )) {
                seat.into_iter().for_each(|(slot, seated_s)| {
                    (drawn.motion, drawn.seated_s) = (Motion::Kepler(slots[slot]), seated_s)
                });
            }
        }
    }

    /// Plane by plane.
    fn formation(&mut self, orbit: Orbit, formation: Formation) -> Vec<Kepler> {
        if let Some(kepler) = Kepler::in_slot(orbit, &Clock::new(self.problem.simulation.start)) {
            return vec![kepler; formation.satellites() as usize];
        }
        let (first_node_rad, first_phase_rad) = (self.angle_rad(), self.angle_rad());
        let first_node_rad = self.problem.shared_node_rad(&orbit).unwrap_or(first_node_rad);
        let perigee_rad = orbit.perigee_argument_rad.unwrap_or_else(|| self.angle_rad());
        let mut keplers = Vec::with_capacity(formation.satellites() as usize);
        for index in (0..formation.planes).map(f64::from) {
            let node_rad = first_node_rad + formation.node_step_rad() * index;
            let mut plane = Kepler {
                perigee_rad,
                ..Kepler::new(self.delivered(orbit, formation.phasing), node_rad, 0.0)
            };
            let lead_rad = match formation.phasing {
                Phasing::Random => {
                    keplers.extend((0..formation.per_plane).map(|_| self.uncontrolled(plane)));
                    continue;
                }
                Phasing::Even => self.angle_rad(),
                _ => first_phase_rad + formation.phase_step_rad() * index,
            };
            plane.rates.phase_rad_s = orbit.rates().phase_rad_s;
            let spacing_rad = TAU / f64::from(formation.per_plane);
            keplers.extend((0..formation.per_plane).map(|slot| Kepler {
                phase_rad: lead_rad + spacing_rad * f64::from(slot),
                ..plane
            }));
        }
        keplers
    }

    fn optimized_plane(&mut self, plane: Vec<Kepler>) -> Vec<Kepler> {
        let orbit = self.delivered(plane[0].orbit, Phasing::Chosen);
        plane
            .into_iter()
            .map(|kepler| Kepler {
                orbit,
                rates: Rates { phase_rad_s: kepler.rates.phase_rad_s, ..orbit.rates() },
                ..kepler
            })
            .collect()
    }

    fn draw_fixed_plane(&mut self, index: usize, plane: &FixedPlane) {
        let (epoch, start) = (self.problem.epoch(), self.problem.simulation.start);
        let plane =
            FixedPlane { orbit: self.delivered(plane.orbit, Phasing::Random), ..plane.clone() };
        let mut keplers = plane.keplers(epoch);
        if let FixedPhases::Random { satellites } = plane.phases {
            keplers.extend(
                (0..satellites)
                    .map(|_| self.uncontrolled(Kepler::new(plane.orbit, plane.node_rad, 0.0))),
            );
        }
        let timing = Timing { age_s: seconds_between(plane.launched, epoch), ..Timing::default() };
        for kepler in keplers {
            self.add(
                Motion::Kepler(kepler.advanced(seconds_between(epoch, start))),
                Origin::Plane(index),
                timing,
            );
        }
    }
}
