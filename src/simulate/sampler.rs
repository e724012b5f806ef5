//! Draws the satellites of a deployment: their launches, places and lives.
//!
//! A seed's results depend on the order of the draws, so changing that order changes them.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::launches::fly_shipment;
use super::slot_assignment::assign_slots;
use crate::design::{InOrbit, Purchase, Timing};
use crate::limits;
use crate::orbit::{Clock, Formation, Kepler, Motion, Orbit, Phasing, Rates};
use crate::problem::{FixedPhases, FixedPlane, Injection, Problem};
use crate::time::seconds_between;

/// Where a satellite of a deployment comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It belongs to the design's purchase with this index. The groups that are flying already are
    /// numbered on from the last purchase.
    Bought(usize),
    /// It belongs to the problem's fixed plane with this index.
    Plane(usize),
    /// It is the real satellite with this index, among those whose motions are given.
    Given(usize),
}

/// One satellite of a deployment, with all that was left to chance about it.
#[derive(Debug, Clone)]
pub struct Drawn {
    pub motion: Motion,
    pub origin: Origin,
    pub(super) timing: Timing,
    /// The time from its launch until it fails. It is infinite if satellites do not fail.
    pub(super) life_s: f64,
    pub(super) is_lost_at_launch: bool,
    /// The time after which it serves. Until then it drifts to its plane, or waits as a spare. It
    /// is infinite if the satellite never gets a slot.
    pub(super) serves_after_s: f64,
}

/// Draws every satellite: those of the purchases, of the groups flying already, of the fixed planes
/// and of the fleets, in that order.
pub fn draw_satellites<'a>(
    in_orbit: &'a InOrbit<'a>,
    purchases: &[Purchase],
    injection: Injection,
    rng: &mut ChaCha8Rng,
) -> Vec<Drawn> {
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
        sampler.add(motion.clone(), Origin::Given(index), Timing { age_s, ..Timing::default() });
    }
    sampler.satellites
}

/// How one satellite of a group comes to its plane: when it is launched, when it arrives, and
/// whether its launch is lost.
#[derive(Clone, Copy)]
struct Arrival {
    plane: usize,
    timing: Timing,
    arrival_s: f64,
    is_lost: bool,
}

/// Draws the satellites of one deployment, and collects them.
struct Sampler<'a> {
    problem: &'a Problem,
    in_orbit: &'a InOrbit<'a>,
    injection: Injection,
    rng: &'a mut ChaCha8Rng,
    satellites: Vec<Drawn>,
}

impl Sampler<'_> {
    /// Draws an angle uniformly from a whole turn.
    fn angle_rad(&mut self) -> f64 {
        TAU * self.rng.random::<f64>()
    }

    /// Draws a number uniformly from −`most` to `most`.
    fn either_way(&mut self, most: f64) -> f64 {
        most * (2.0 * self.rng.random::<f64>() - 1.0)
    }

    /// Adds a satellite, and draws its life. Lives are exponential, so by inverse transform
    /// sampling a life is −mean · ln(1 − U), for a uniform U.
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
            serves_after_s: f64::NEG_INFINITY,
        });
        self.satellites.last_mut().expect("one was just added")
    }

    /// Draws the orbit that a launch delivers, with its injection errors. Satellites that keep
    /// station trim their altitude, but not their inclination.
    fn delivered(&mut self, orbit: Orbit, phasing: Phasing) -> Orbit {
        let Injection { inclination_error_deg, altitude_error_km } = self.injection;
        if inclination_error_deg == 0.0 && altitude_error_km == 0.0 {
            return orbit;
        }
        let tilt_rad = self.either_way(inclination_error_deg.to_radians());
        let lift_km = self.either_way(altitude_error_km);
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

    /// Draws a satellite of a plane that does not keep station: its phase is random, and its period
    /// is a little off.
    fn uncontrolled(&mut self, plane: Kepler) -> Kepler {
        let mut kepler = Kepler { phase_rad: self.angle_rad(), ..plane };
        kepler.rates.phase_rad_s *= 1.0 + self.either_way(self.problem.simulation.period_spread);
        kepler
    }

    /// Draws how each satellite of a group arrives, in the order of the group's shipments.
    fn draw_arrivals(&mut self, Purchase { option, timing, .. }: &Purchase) -> Vec<Arrival> {
        let mut arrivals = Vec::with_capacity(option.satellites() as usize);
        for shipment in option.shipments.iter() {
            let flown = fly_shipment(self.problem, shipment, *timing, self.rng);
            let arrivals_s =
                self.in_orbit.arrivals_after_s(option, *timing, shipment, flown.attempt);
            for (load, arrival_s) in shipment.loads.iter().zip(arrivals_s) {
                let arrival = Arrival {
                    plane: load.plane as usize,
                    timing: flown.attempt.timing,
                    arrival_s,
                    is_lost: flown.is_lost,
                };
                arrivals.extend(std::iter::repeat_n(arrival, load.satellites as usize));
            }
        }
        arrivals
    }

    /// Draws one copy of a purchase: its launches, the places of its satellites, and their lives.
    fn draw_group(&mut self, index: usize, purchase: &Purchase) {
        let problem = self.problem;
        let Purchase { option, timing, .. } = purchase;
        let is_stocked = option.is_stocked(problem, *timing);
        let arrivals = self.draw_arrivals(purchase);
        let mut optimized = option.keplers(problem);
        let mut slots = Vec::new();
        let first = self.satellites.len();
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
                for kepler in keplers {
                    self.add(Motion::Kepler(kepler), Origin::Bought(index), *timing);
                }
            }
        }
        if is_stocked {
            return self.stock_planes(index, &slots, &arrivals);
        }
        for (drawn, arrival) in self.satellites[first..].iter_mut().zip(arrivals) {
            drawn.timing = arrival.timing;
            drawn.is_lost_at_launch = arrival.is_lost;
            drawn.serves_after_s = arrival.arrival_s;
        }
    }

    /// Adds the satellites of a stocked group, in which each takes whichever slot of its plane is
    /// empty. `slots` has the motion of every slot, plane by plane.
    fn stock_planes(&mut self, index: usize, slots: &[Vec<Kepler>], arrivals: &[Arrival]) {
        let mut by_plane = vec![Vec::new(); slots.len()];
        arrivals.iter().for_each(|&arrival| by_plane[arrival.plane].push(arrival));
        let service_life_s = self.problem.satellite.service_life_s();
        for (mut of_plane, slots) in by_plane.into_iter().zip(slots) {
            of_plane.sort_by(|a, b| a.arrival_s.total_cmp(&b.arrival_s));
            let first = self.satellites.len();
            let mut stays_s = Vec::new();
            for Arrival { arrival_s, timing, is_lost, .. } in of_plane {
                let drawn = self.add(Motion::Kepler(slots[0]), Origin::Bought(index), timing);
                let end_s = timing.launch_s.unwrap_or(0.0) + drawn.life_s.min(service_life_s);
                drawn.is_lost_at_launch = is_lost;
                drawn.serves_after_s = f64::INFINITY;
                stays_s.push((arrival_s, if is_lost { arrival_s } else { end_s }));
            }
            let assignments = assign_slots(slots.len(), &stays_s, self.rng);
            for (drawn, assignment) in self.satellites[first..].iter_mut().zip(assignments) {
                if let Some((slot, assigned_s)) = assignment {
                    drawn.motion = Motion::Kepler(slots[slot]);
                    drawn.serves_after_s = assigned_s;
                }
            }
        }
    }

    /// Draws the nodes and phases of a formation, and returns its satellites plane by plane.
    fn formation(&mut self, orbit: Orbit, formation: Formation) -> Vec<Kepler> {
        if let Some(kepler) = Kepler::in_slot(orbit, &Clock::new(self.problem.simulation.start)) {
            return vec![kepler; formation.satellites() as usize];
        }
        let first_node_rad = self.angle_rad();
        let first_phase_rad = self.angle_rad();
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

    /// Draws the injection error of a plane of optimised satellites. They keep their places and
    /// their period.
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

    /// Draws the satellites of a fixed plane, and advances them from the epoch to the window's
    /// start.
    fn draw_fixed_plane(&mut self, index: usize, plane: &FixedPlane) {
        let epoch = self.problem.epoch();
        let start = self.problem.simulation.start;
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
