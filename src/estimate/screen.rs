//! Rules shells out quickly, at places where other shells have failed. A shell that it lets through
//! may still fail.

use std::collections::HashMap;
use std::f64::consts::TAU;

use itertools::Itertools;
use rayon::prelude::*;

use super::aspect::{Aspect, Need};
use super::copies::GroupCopies;
use super::count::Count;
use super::estimator::Estimator;
use super::geometry::chain::without_speeds;
use super::geometry::plane::{Narrowing, TiltedOrbit};
use super::groups::dop_proof::{Body, DopProof};
use super::groups::formation::node_divisions;
use super::groups::phase_histogram::PhaseHistogram;
use super::service::slack::Allowance;
use crate::design::{GroupOption, Timing};
use crate::numeric::even_point;
use crate::orbit::{Formation, Orbit};
use crate::problem::{Problem, Shortcut, Target};
use crate::view::View;

/// How many poses continuous coverage is first tried at: over a region, and at a single place.
const POSES: (usize, usize) = (1000, 200);
/// A region first gets this many further poses, at the places that are furthest apart.
const SPREAD_POSES: usize = 16;
/// The number of nodes at which an outage is first sampled. The outage varies smoothly with the
/// node, so a shell is ruled out if its sum passes twice what is allowed, plus half of one node's
/// time.
const SAMPLED_NODES: usize = 256;

/// A place at which shells are tried, and what is allowed there.
#[derive(Clone, Copy)]
pub struct TestPoint {
    pub target: Target,
    pub need: Need,
    pub at_s: f64,
    pub allowance: Allowance,
}

/// Shells of one candidate that differ in phasing or spacing alone.
pub struct ShellLayout {
    pub candidate: usize,
    pub shells: Vec<Formation>,
}

/// A screen for shells, which keeps its poses from one call to the next.
#[derive(Default)]
pub struct ShellScreen {
    /// The poses of each service that needs continuous coverage. A service that cannot be judged at
    /// single instants has none.
    poses: HashMap<usize, Vec<Pose>>,
}

/// One place and one orientation of a shell, at which all of the shell's phases are tried.
struct Pose {
    view: View,
    node_rad: f64,
    /// The argument of perigee, which is used only if the orbit's own is random.
    perigee_rad: f64,
    /// The number of satellites that the shell must have in view, besides those that fly already.
    needed: usize,
}

impl ShellScreen {
    /// Keeps only the shells that may meet every test point. Unless they `are_unscreened`, they
    /// skip the poses of the services that an earlier call has tried.
    pub fn sift(
        &mut self,
        estimator: &Estimator,
        points: &[TestPoint],
        layouts: &mut [ShellLayout],
        are_unscreened: bool,
    ) {
        if !Shortcut::ScreenShells.is_on() {
            return;
        }
        let mut posed = Vec::new();
        for point in points
            .iter()
            .filter(|point| point.need == Need::NeverOut)
            .unique_by(|point| point.target.service)
        {
            let service = point.target.service;
            if are_unscreened || !self.poses.contains_key(&service) {
                posed.push(service);
            }
            self.poses.entry(service).or_insert_with(|| poses(estimator, point));
        }
        layouts.par_iter_mut().with_max_len(1).for_each(|ShellLayout { candidate, shells }| {
            let orbit = &estimator.problem.candidates[*candidate].orbit;
            for pose in posed.iter().flat_map(|service| &self.poses[service]) {
                if shells.is_empty() || estimator.meter.must_give_up() {
                    return;
                }
                pose.retain(orbit, shells, |histogram| histogram.least() >= pose.needed);
            }
            // Streets whose nodes divide the turn alike share a sweep, so they are tried together.
            shells.sort_by_cached_key(|&shell| node_divisions(shell));
            for point in points {
                if shells.is_empty() || estimator.meter.must_give_up() {
                    break;
                }
                if point.need.is_length() || estimator.problem.is_whole_region(point.target) {
                    retain_by_figure(estimator, *point, *candidate, shells);
                } else {
                    retain_at(estimator, *point, *candidate, shells);
                }
            }
            shells.sort();
        });
    }
}

/// Returns the place of each pose: points all over the service's region, or else the target
/// repeated.
fn usual_places(problem: &Problem, target: Target) -> Vec<Target> {
    let region = problem.services[target.service].region.as_ref();
    // What flies already helps each place differently, and its help is known only at the target.
    let region = match region {
        Some(region) if !problem.has_flying_satellites() => region,
        _ => return vec![target; POSES.1],
    };
    let scattered = (0..POSES.0)
        .map(|index| region.grid[(even_point(index)[2] * region.grid.len() as f64) as usize].point);
    let points = region.spread_from(region.middle(), SPREAD_POSES).into_iter().chain(scattered);
    points.map(|point| Target { point: Some(point), ..target }).collect()
}

/// Returns the poses at which a need for continuous coverage is tried.
fn poses(estimator: &Estimator, &TestPoint { target, at_s, .. }: &TestPoint) -> Vec<Pose> {
    let problem = estimator.problem;
    let service = &problem.services[target.service];
    if !Shortcut::ScreenByInstants.suits(service) {
        return Vec::new();
    }
    let given = if problem.has_flying_satellites() {
        estimator.most_always_usable(target, &[], at_s)
    } else {
        0
    };
    let pose = |(index, target): (usize, Target)| {
        let [node_rad, perigee_rad, _] = even_point(index).map(|share| TAU * share);
        Pose {
            view: estimator.view(target),
            node_rad,
            perigee_rad,
            needed: service.paths.saturating_sub(given) as usize,
        }
    };
    usual_places(problem, target).into_iter().enumerate().map(pose).collect()
}

/// Drops the shells whose outage, over a sample of nodes, is clearly more than `allowed`.
fn retain_unless_clearly_out(
    estimator: &Estimator,
    target: Target,
    candidate: usize,
    shells: &mut Vec<Formation>,
    allowed: f64,
) {
    let problem = estimator.problem;
    let mut outages = vec![0.0; shells.len()];
    let service = &problem.services[target.service];
    let tolerated = 2.0 * allowed * SAMPLED_NODES as f64 + 0.5;
    let mut pose =
        Pose { view: estimator.view(target), node_rad: 0.0, perigee_rad: 0.0, needed: 0 };
    for index in (0..SAMPLED_NODES).take_while(|_| !estimator.meter.must_give_up()) {
        [pose.node_rad, pose.perigee_rad, _] = even_point(index).map(|share| TAU * share);
        let mut before = std::mem::take(&mut outages).into_iter();
        let mut kept = Vec::new();
        pose.retain(&problem.candidates[candidate].orbit, shells, |histogram| {
            let mut count = Count::default();
            histogram.add_to(&mut count, 1.0, |_| ());
            let outage = before.next().unwrap_or(0.0) + service.outage(&count.share);
            kept.extend((outage <= tolerated).then_some(outage));
            outage <= tolerated
        });
        outages = kept;
    }
}

/// Drops the shells that miss a limit on outage lengths, or a need of a whole region. Failures can
/// shorten outages as well as lengthen them, so it drops nothing if the problem has any.
fn retain_by_figure(
    estimator: &Estimator,
    TestPoint { target, need, at_s, allowance }: TestPoint,
    candidate: usize,
    shells: &mut Vec<Formation>,
) {
    let problem = estimator.problem;
    if problem.has_failures() {
        return;
    }
    let service = &problem.services[target.service];
    // The patterns share the sweeps of one place.
    let is_one_count = !problem.is_whole_region(target) && need.is_of_one_count(service);
    let mut viewpoint = is_one_count.then(|| estimator.viewpoint(target, Aspect::Timed));
    shells.retain(|&formation| {
        let option = GroupOption::unlaunched(candidate, formation);
        let groups = [GroupCopies::new(&option, Timing::default(), 1.0)];
        let Some(viewpoint) = &mut viewpoint else {
            let slack = estimator.slack_at((target, need), &groups, at_s, allowance);
            return slack.is_none_or(|slack| slack.margin >= 0.0 || !slack.certain);
        };
        let mean_s = viewpoint.design(&groups, at_s).mean_outage_s(service.paths as usize);
        allowance.margin(service, need, mean_s) >= 0.0
    });
}

/// Drops the shells that allow too much outage at one place, by the cheapest tests first.
fn retain_at(
    estimator: &Estimator,
    point: TestPoint,
    candidate: usize,
    shells: &mut Vec<Formation>,
) {
    let TestPoint { target, at_s, allowance: Allowance { outage: allowed, .. }, .. } = point;
    let problem = estimator.problem;
    let mut viewpoint = estimator.viewpoint(target, Aspect::Served);
    let is_alone = !problem.has_flying_satellites();
    // Planes at local times need not meet a place at every longitude of their nodes alike.
    let may_sample = is_alone
        && !problem.has_local_times()
        && Shortcut::ScreenByInstants.suits(viewpoint.service);
    let service = viewpoint.service;
    let satellites = f64::from(shells[0].satellites());
    // The time in view of all its satellites must at least add up to what is asked for.
    if may_sample
        && viewpoint.chance_at_most(candidate) * satellites
            < 0.999 * (1.0 - allowed) * service.satellites_needed()
    {
        return shells.clear();
    }
    if is_alone && let Some(limits) = service.predicted_dop() {
        let proof = DopProof {
            site: &estimator.ends(target)[0],
            limits,
            paths: service.paths,
            geostationary_km: &[],
            meter: &estimator.meter,
        };
        let orbit = problem.candidates[candidate].orbit;
        shells.retain(|&formation| {
            !proof.clearly_misses(&Body::Shell { orbit, formation, missing: &(0..0) }, allowed)
        });
    }
    if allowed > 0.0 {
        if may_sample {
            retain_unless_clearly_out(estimator, target, candidate, shells, allowed);
        }
        let spares = *problem.entry_of(candidate).spare_choices().end();
        let mut holds = |option: GroupOption, assumed_fill: Option<f64>| {
            let group =
                GroupCopies { assumed_fill, ..GroupCopies::new(&option, Timing::default(), 1.0) };
            service.outage(&viewpoint.design(&[group], at_s).share) <= allowed
        };
        // Spares can at best keep every slot filled, and that case is far quicker to work out.
        shells.retain(|&formation| {
            spares == 0 || holds(GroupOption::unlaunched(candidate, formation), Some(1.0))
        });
        shells.retain(|&formation| {
            holds(
                GroupOption::unlaunched(candidate, formation.with_spares(spares))
                    .with_spares_set_aside(spares, problem),
                None,
            )
        });
    } else if service.properties().is_count {
        let given = estimator.most_always_usable(target, &[], at_s);
        let state = problem.final_state(candidate);
        shells.retain(|&formation| {
            let option = GroupOption::unlaunched(candidate, formation);
            given + viewpoint.least_of_whole(&option, state, &(0..0), 0.0).possible >= service.paths
        });
    }
}

impl Pose {
    /// Keeps the shells that `is_kept` accepts at this pose. It is given a histogram that holds the
    /// shell's planes, and must empty it. Consecutive shells with the same nodes share their arcs.
    fn retain(
        &self,
        orbit: &Orbit,
        shells: &mut Vec<Formation>,
        mut is_kept: impl FnMut(&mut PhaseHistogram) -> bool,
    ) {
        let Some(per_plane) = shells.first().map(|shell| shell.per_plane) else { return };
        let held = Orbit {
            perigee_argument_rad: orbit.perigee_argument_rad.or(Some(self.perigee_rad)),
            ..*orbit
        };
        let tilted = TiltedOrbit::new(&held);
        let mut histogram = PhaseHistogram::new(per_plane, None, &(0..0));
        let mut node_step_rad = f64::NAN;
        let mut in_view = Vec::new();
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
                    .map(|(plane, arcs)| (plane, without_speeds(arcs)))
                    .collect();
            }
            in_view.iter().for_each(|(plane, stretches)| {
                histogram.add_plane(
                    *plane,
                    shell.phase_step_rad() * *plane as f64,
                    stretches.iter().copied(),
                )
            });
            is_kept(&mut histogram)
        });
    }
}
