//! The estimates of one problem, and what flies already.

use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::aspect::Aspect;
use super::cache::Cache;
use super::copies::GroupCopies;
use super::count::Count;
use super::geometry::chain::NodeSweep;
use super::groups::fixed::{self, Measured};
use crate::design::{Flying, GroupOption, Launch, Purchase};
use crate::orbit::{Formation, Motion};
use crate::problem::{Placed, PlacedPhases, Problem, Schedule, Target};
use crate::time::seconds_between;
use crate::view::View;

/// A target as a key: its service, and its point's bits.
type TargetKey = (usize, u64, u64);

pub(super) fn key(target: Target) -> TargetKey {
    let (lat_deg, lon_deg) = target.point.map_or((0.0, 0.0), |point| (point.lat_deg, point.lon_deg));
    (target.service, lat_deg.to_bits(), lon_deg.to_bits())
}

/// The launches are part of the key only where they split the formation and may fail.
type FormationKey = (usize, Formation, SmallVec<[Launch; 1]>);

/// What is known for one target. Each has its own lock, so threads seldom meet.
pub type CountCache = Cache<FormationKey, Count>;

/// Estimates for one problem, computed when first asked for.
pub struct Estimator<'p> {
    pub problem: &'p Problem,
    pub flying: Flying,
    /// The groups that `[[orbit]]` entries say are flying.
    pub flying_purchases: Vec<Purchase>,
    /// Of a plan. What is launched within a step serves from the next.
    step_starts_s: Vec<f64>,
    pub(super) counts: Cache<(TargetKey, Aspect), Arc<CountCache>>,
    measured: Cache<(TargetKey, Cohort), Arc<Measured>>,
    random_planes: Cache<(TargetKey, Aspect, Vec<bool>), Arc<Count>>,
    /// A region's stations and gateways alone, by service, candidate and longitudes. Each can take a megabyte.
    pub(super) anchors: Cache<(usize, usize, usize), Arc<Vec<NodeSweep>>, 64>,
}

/// Tells apart the sets of given satellites that are in service at different times: how many, and how many retired.
type Cohort = (usize, usize);

impl<'p> Estimator<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self {
            problem,
            flying: Flying::new(problem),
            flying_purchases: Purchase::flying(problem),
            step_starts_s: Vec::new(),
            counts: Cache::new(),
            measured: Cache::new(),
            random_planes: Cache::new(),
            anchors: Cache::new(),
        }
    }

    /// For judging at the end of each step.
    pub fn in_steps(problem: &'p Problem, schedule: &Schedule) -> Self {
        Self {
            step_starts_s: (0..schedule.steps()).map(|step| schedule.elapsed_s(step)).collect(),
            ..Self::new(problem)
        }
    }

    /// The groups that fly already, less the one that `groups` stands in for.
    pub(super) fn flying_beside(&self, groups: &[GroupCopies]) -> impl Iterator<Item = GroupCopies<'_>> {
        let replaced = groups.last().and_then(|each| each.replaces);
        let left = self.flying_purchases.iter().enumerate().map(move |(index, purchase)| {
            GroupCopies::new(
                &purchase.option,
                purchase.timing,
                f64::from(purchase.copies - u32::from(replaced == Some(index))),
            )
        });
        left.filter(|each| each.copies > 0.0)
    }

    /// Those of the stock, and those that fly already.
    pub fn options<'s>(&'s self, groups: &'s [GroupCopies]) -> impl Iterator<Item = &'s GroupOption> {
        groups.iter().map(|each| each.option).chain(self.flying_purchases.iter().map(|purchase| &purchase.option))
    }

    /// Whether a given satellite, of this age at the epoch, has been launched and not yet retired.
    pub fn in_service(&self, age_s: f64, at_s: f64) -> bool {
        let window_s = self.problem.before_window_s();
        let begun = self.step_starts_s.partition_point(|&start_s| start_s < at_s);
        let launched_by_s = self.step_starts_s[..begun].last().copied().unwrap_or(at_s.max(window_s).max(0.0));
        age_s + launched_by_s >= 0.0 && !self.problem.satellite.is_retired(age_s + at_s)
    }

    /// How many satellites the fleets and placed planes have in service, before failures.
    pub fn fixed_satellites(&self, at_s: f64) -> usize {
        self.cohort(at_s).0
            + self
                .problem
                .placed
                .iter()
                .filter(|plane| self.is_random_and_serving(plane, at_s))
                .map(|plane| plane.satellites() as usize)
                .sum::<usize>()
    }

    fn is_random_and_serving(&self, plane: &Placed, at_s: f64) -> bool {
        matches!(plane.phases, PlacedPhases::Random { .. })
            && self.in_service(seconds_between(plane.launched, self.problem.epoch()), at_s)
    }

    fn cohort(&self, at_s: f64) -> Cohort {
        let runs = self.flying.ages_s.chunk_by(|a, b| a == b);
        runs.fold((0, 0), |(serving, retired), run| {
            let count = |holds: bool| if holds { run.len() } else { 0 };
            (
                serving + count(self.in_service(run[0], at_s)),
                retired + count(self.problem.satellite.is_retired(run[0] + at_s)),
            )
        })
    }

    /// Flies the given satellites for all of these targets at once, which is far cheaper than one at a time.
    pub fn measure(&self, targets: &[Target], at_s: f64) {
        if self.flying.motions.is_empty() {
            return;
        }
        let cohort = self.cohort(at_s);
        let missing: Vec<Target> =
            targets.iter().copied().filter(|&target| self.measured.get(&(key(target), cohort)).is_none()).collect();
        missing.par_chunks(1000).for_each(|targets| drop(self.fly(targets, at_s)));
    }

    fn fly(&self, targets: &[Target], at_s: f64) -> Vec<Arc<Measured>> {
        let serving =
            self.flying.motions.iter().zip(&self.flying.ages_s).filter(|(_, age_s)| self.in_service(**age_s, at_s));
        let satellites: Vec<Motion> = serving.map(|(motion, _)| motion.clone()).collect();
        let with_wait =
            |&target: &Target| (self.problem.view(target), self.problem.services[target.service].max_wait_s);
        let measured = fixed::measure(self.problem, &satellites, &targets.iter().map(with_wait).collect::<Vec<_>>());
        targets.iter().zip(measured).map(|(&target, measured)| self.remember(target, at_s, measured)).collect()
    }

    /// Takes a measurement that was made elsewhere, of the satellites in service `at_s`.
    pub fn remember(&self, target: Target, at_s: f64, measured: Measured) -> Arc<Measured> {
        let measured = Arc::new(measured);
        self.measured.insert((key(target), self.cohort(at_s)), measured.clone());
        measured
    }

    /// The count of the fleets and placed planes, each working with chance `survival`, for counts below the service's paths.
    pub(super) fn fixed_count(&self, target: Target, view: &View, aspect: Aspect, at_s: f64, survival: f64) -> Count {
        let problem = self.problem;
        let (mut count, keep) = (Count::exactly(0), problem.services[target.service].paths as usize);
        if !self.flying.motions.is_empty() {
            let known = self.measured.get(&(key(target), self.cohort(at_s)));
            let measured = known.unwrap_or_else(|| self.fly(&[target], at_s).swap_remove(0));
            count = measured
                .waited
                .as_ref()
                .filter(|_| aspect == Aspect::Served)
                .unwrap_or(&measured.plain)
                .thinned(survival, keep);
        }
        let is_used = |plane: &Placed| self.is_random_and_serving(plane, at_s);
        if problem.placed.iter().any(is_used) {
            let planes =
                self.random_planes.get_or((key(target), aspect, problem.placed.iter().map(is_used).collect()), || {
                    let planes: Vec<_> = problem.placed.iter().filter(|plane| is_used(plane)).collect();
                    Arc::new(fixed::random_planes(
                        problem,
                        &planes,
                        view,
                        aspect.detail(&problem.services[target.service]),
                    ))
                });
            count = count.and(&planes.thinned(survival, keep), keep);
        }
        count
    }
}
