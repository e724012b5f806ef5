//! Rules shells out quickly, at places where others have failed. What it lets through may still fail.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::aspect::Aspect;
use super::copies::GroupCopies;
use super::estimator::Estimator;
use super::geometry::chain::still;
use super::geometry::plane::{Narrowing, Tilted};
use super::groups::fix::{Body, FixProof};
use super::groups::phase_histogram::PhaseHistogram;
use crate::design::{GroupOption, Timing};
use crate::numeric::even_point;
use crate::orbit::{Formation, Orbit};
use crate::problem::Target;
use crate::view::View;

/// Continuous coverage is tried at so many pairs of a place and a node, and at so many more for each place that has failed.
const USUAL_WITNESSES: usize = 3000;
const LEARNT_WITNESSES: usize = 48;
/// The first of those are at the places of a region that are furthest apart.
const SPREAD_WITNESSES: usize = 16;
/// Any other need is tried at no more than so many places, the latest first.
const MOST_PLACES: usize = 24;

pub struct ShellScreen<'e> {
    estimator: &'e Estimator<'e>,
    watched: Vec<FailedService>,
}

/// A service that some shell has failed.
struct FailedService {
    /// The caller's name for it.
    check: usize,
    at_s: f64,
    places: VecDeque<Target>,
    /// Where it must never be out, even for a moment.
    witnesses: Vec<Pose>,
}

struct Pose {
    view: View,
    node_rad: f64,
    perigee_rad: f64,
    /// Besides the satellites that fly already.
    needed: usize,
}

impl<'e> ShellScreen<'e> {
    pub fn new(estimator: &'e Estimator<'e>) -> Self {
        Self { estimator, watched: Vec::new() }
    }

    pub fn learn(&mut self, check: usize, target: Target, at_s: f64) {
        let index = self.watched.iter().position(|each| each.check == check).unwrap_or_else(|| {
            let witnesses = self.witnesses(&self.usual_places(target), at_s, 0);
            self.watched.push(FailedService { check, at_s, places: VecDeque::new(), witnesses });
            self.watched.len() - 1
        });
        let more = self.witnesses(&[target; LEARNT_WITNESSES], at_s, self.watched[index].witnesses.len());
        let FailedService { places, witnesses, .. } = &mut self.watched[index];
        // Most shells fail at once anywhere, so the widely spread witnesses stay first.
        let early = witnesses.len().min(4 * SPREAD_WITNESSES);
        witnesses.splice(early..early, more);
        places.retain(|known| *known != target);
        places.push_front(target);
        places.truncate(MOST_PLACES);
    }

    fn usual_places(&self, target: Target) -> Vec<Target> {
        let problem = self.estimator.problem;
        let Some(region) =
            problem.services[target.service].region.as_ref().filter(|_| !problem.has_flying_satellites())
        else {
            return vec![target; 4 * LEARNT_WITNESSES];
        };
        let scattered = (0..USUAL_WITNESSES)
            .map(|index| region.grid[(even_point(index)[2] * region.grid.len() as f64) as usize].point);
        let points = region.spread_from(region.middle(), SPREAD_WITNESSES).into_iter().chain(scattered);
        points.map(|point| Target { point: Some(point), ..target }).collect()
    }

    /// None for a service that can wait.
    fn witnesses(&self, targets: &[Target], at_s: f64, first: usize) -> Vec<Pose> {
        let (estimator, service) = (self.estimator, &self.estimator.problem.services[targets[0].service]);
        let given =
            if estimator.problem.has_flying_satellites() { estimator.always_given(targets[0], &[], at_s) } else { 0 };
        let witness = |(index, &target): (usize, &Target)| {
            let [node_rad, perigee_rad, _] = even_point(first + index).map(|share| TAU * share);
            Pose {
                view: estimator.view(target),
                node_rad,
                perigee_rad,
                needed: service.paths.saturating_sub(given) as usize,
            }
        };
        targets.iter().enumerate().filter(|_| service.max_wait_s.is_none()).map(witness).collect()
    }

    /// Keeps the shells that may meet every service. They must differ in phasing or spacing alone. `allowed` gives a check's outage.
    pub fn retain(&self, candidate: usize, shells: &mut Vec<Formation>, allowed: impl Fn(usize) -> f64) {
        for watched in &self.watched {
            let allowed = allowed(watched.check);
            for witness in watched.witnesses.iter().filter(|_| allowed == 0.0) {
                if shells.is_empty() {
                    return;
                }
                witness.retain(&self.estimator.problem.candidates[candidate].orbit, shells);
            }
            for &target in &watched.places {
                if shells.is_empty() || self.estimator.meter.must_give_up() {
                    return;
                }
                self.retain_at(target, watched.at_s, candidate, shells, allowed);
            }
        }
    }

    fn retain_at(&self, target: Target, at_s: f64, candidate: usize, shells: &mut Vec<Formation>, allowed: f64) {
        let (estimator, problem) = (self.estimator, self.estimator.problem);
        let (mut viewpoint, is_alone) = (estimator.viewpoint(target, Aspect::Served), !problem.has_flying_satellites());
        let (service, satellites) = (viewpoint.service, f64::from(shells[0].satellites()));
        // The time in view of all its satellites must at least add up to what is asked for.
        if is_alone
            && service.max_wait_s.is_none()
            && viewpoint.chance_at_most(candidate) * satellites < 0.999 * (1.0 - allowed) * f64::from(service.paths)
        {
            return shells.clear();
        }
        if let Some(limits) = service.dop_limits.filter(|_| is_alone) {
            let proof = FixProof {
                site: &estimator.ends(target)[0],
                limits,
                paths: service.paths,
                still_km: &[],
                meter: &estimator.meter,
            };
            let orbit = &problem.candidates[candidate].orbit;
            shells.retain(|&formation| {
                !proof.clearly_misses(&Body::Shell { orbit, formation, missing: &(0..0) }, allowed)
            });
        }
        if allowed > 0.0 {
            shells.retain(|&formation| {
                let option = GroupOption::unlaunched(candidate, formation);
                service.outage(&viewpoint.design(&[GroupCopies::new(&option, Timing::default(), 1.0)], at_s).share)
                    <= allowed
            });
        } else if service.max_wait_s.is_some() {
            let given = estimator.always_given(target, &[], at_s);
            shells.retain(|&formation| {
                given + viewpoint.least(&GroupOption::unlaunched(candidate, formation), &(0..0), 1.0, 0.0).possible
                    >= service.paths
            });
        }
    }
}

impl Pose {
    /// The planes' arcs are shared by all the phasings.
    fn retain(&self, orbit: &Orbit, shells: &mut Vec<Formation>) {
        let held = Orbit { perigee_argument_rad: orbit.perigee_argument_rad.or(Some(self.perigee_rad)), ..*orbit };
        let (tilted, mut histogram) = (Tilted::new(&held), PhaseHistogram::new(shells[0].per_plane, None, &(0..0)));
        let (mut node_step_rad, mut in_view) = (f64::NAN, Vec::new());
        shells.retain(|shell| {
            if shell.node_step_rad() != node_step_rad {
                node_step_rad = shell.node_step_rad();
                let arcs = |plane: u32| {
                    tilted.phases_in_view(
                        &self.view,
                        self.node_rad + node_step_rad * f64::from(plane),
                        Narrowing::default(),
                    )
                };
                in_view = (0..shell.planes)
                    .map(arcs)
                    .enumerate()
                    .filter(|(_, arcs)| !arcs.is_empty())
                    .map(|(plane, arcs)| (plane, still(arcs)))
                    .collect();
            }
            in_view.iter().for_each(|(plane, stretches)| {
                histogram.add_plane(*plane, shell.phase_step_rad() * *plane as f64, stretches.iter().copied())
            });
            histogram.least() >= self.needed
        });
    }
}
