//! Works out what each launch of a plan adds, and what its loss would take away. No verdict rests
//! on these figures.

use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;

use super::figures::{availability, tidy};
use super::manifest::{ManifestLine, manifest};
use super::notes::cutoff_name;
use crate::design::{Purchase, Remnant};
use crate::estimate::{Allowance, Assessment, Depth, Estimator, GroupCopies, Need};
use crate::optimize::Check;
use crate::problem::{Schedule, outage_score};
use crate::progress::Progress;
use crate::simulate::{mission_costs, trial_rng};
use crate::study::results::{Band, Growth, ReflightWait, Report, WorstLaunch};
use crate::time::iso_date;

/// The time allowed past the cutoff, so that a small plan still gets these figures after a search
/// that has used up its time.
const GRACE: Duration = Duration::from_millis(500);
/// The most work for each kind of figure, as the estimator's meter counts it.
const MOST_WORK: u64 = 40_000_000;
/// The number of checks in which a region is searched anew for its worst point after each loss.
/// They are the checks that a loss leaves with the least margin at their present worst points.
const SEARCHED_CHECKS: usize = 3;

/// A plan with its predictions, from which the effect of each launch is worked out.
pub struct LaunchEffects<'a> {
    pub estimator: &'a Estimator<'a>,
    pub schedule: &'a Schedule,
    pub checks: &'a [Check],
    pub purchases: &'a [Purchase],
    /// The predictions for the whole plan, indexed by step and then by service.
    pub assessments: &'a [Vec<Assessment>],
}

/// What is left of each purchase without some launches: the number of its copies that are whole,
/// and the remnants of the others.
struct Remainder(Vec<(u32, Vec<Remnant>)>);

impl LaunchEffects<'_> {
    /// Adds the service after each launch, the worst launch to lose, the longest wait for a
    /// reflight and the spread of the cost. A note names any figure that took too long.
    pub fn add_to(&self, report: &mut Report, progress: &Progress) {
        let lines = manifest(self.estimator.problem, self.purchases);
        let cutoff = progress.cutoff.with_grace(GRACE);
        progress.begin("weighing the launches", 1);
        let worst = self.estimator.meter.bounded(&cutoff, MOST_WORK, || self.worst_launch(&lines));
        let is_gradual = lines.iter().any(|line| !line.entry.planes.is_empty());
        let growth = self.estimator.meter.bounded(&cutoff, MOST_WORK, || {
            if is_gradual { self.growth(&lines) } else { Vec::new() }
        });
        let has_reflights = lines.iter().any(|line| line.reflown_s.is_some());
        let wait = self.estimator.meter.bounded(&cutoff, MOST_WORK, || {
            has_reflights.then(|| self.longest_reflight_wait(&lines))
        });
        let missing = [
            ("the longest wait for a reflight", wait.is_none()),
            ("the service after each launch", growth.is_none()),
            ("the launch that is missed most", worst.is_none()),
        ];
        for (what, _) in missing.into_iter().filter(|(_, is_missing)| *is_missing) {
            let why = if cutoff.has_come() {
                format!("{} came first", cutoff_name(&cutoff, report.naming))
            } else {
                "that would take too long".into()
            };
            report.note(format!("{what} is not worked out: {why}"));
        }
        report.growth = growth.unwrap_or_default();
        let risk = report.risk.get_or_insert_default();
        risk.worst_launch = worst.flatten();
        risk.reflight_wait = wait.flatten();
        risk.cost = has_reflights.then(|| {
            let problem = self.estimator.problem;
            let mut rng = trial_rng(problem.simulation.seed, 0);
            Band::of(mission_costs(problem, self.purchases, &mut rng).into_iter().map(tidy))
        });
    }

    /// What is left of the plan without the launches `lost`.
    fn without(&self, lost: &[ManifestLine]) -> Remainder {
        let left = |(index, purchase): (usize, &Purchase)| {
            let hit = lost
                .iter()
                .filter(|line| line.purchase == index)
                .into_group_map_by(|line| (line.copies.start, line.copies.end));
            let copies = hit
                .into_iter()
                .sorted_by_key(|of_copies| of_copies.0)
                .flat_map(|((first, beyond), lines)| {
                    std::iter::repeat_n(lines, (beyond - first) as usize)
                })
                .collect_vec();
            let remnant = |lines: &Vec<&ManifestLine>| {
                purchase
                    .option
                    .without(|shipment| lines.iter().any(|line| line.shipments.contains(&shipment)))
            };
            (purchase.copies - copies.len() as u32, copies.iter().filter_map(remnant).collect())
        };
        Remainder(self.purchases.iter().enumerate().map(left).collect())
    }

    /// The groups of a remainder, in the form that the estimator takes.
    fn groups<'r>(&'r self, remainder: &'r Remainder) -> Vec<GroupCopies<'r>> {
        let of = |(whole, (copies, remnants)): (GroupCopies<'r>, &'r (u32, Vec<Remnant>))| {
            let parts = remnants.iter().map(|remnant| whole.reduced_to(remnant)).collect_vec();
            parts
                .into_iter()
                .chain((*copies > 0).then(|| GroupCopies { copies: f64::from(*copies), ..whole }))
        };
        GroupCopies::of(self.purchases).into_iter().zip(&remainder.0).flat_map(of).collect()
    }

    /// The service after each launch, with none of the later launches. It is taken at the end of
    /// the first step throughout which the launch's satellites all serve.
    fn growth(&self, lines: &[ManifestLine]) -> Vec<Growth> {
        let after = |(launch, line): (usize, &ManifestLine)| {
            let remainder = self.without(&lines[launch + 1..]);
            let steps = self.schedule.steps();
            let step = (0..steps)
                .find(|&step| self.schedule.elapsed_s(step) >= line.arrival_s)
                .unwrap_or(steps - 1);
            let groups = self.groups(&remainder);
            let at_s = self.schedule.elapsed_s(step + 1);
            let services = 0..self.estimator.problem.services.len();
            Growth {
                launch,
                satellites: lines[..=launch].iter().map(|line| line.entry.satellites).sum(),
                date: iso_date(self.schedule.dates[step + 1]),
                predicted: services
                    .map(|service| {
                        availability(self.estimator.worst_outage(service, &groups, at_s).outage)
                    })
                    .collect(),
            }
        };
        lines.iter().enumerate().map(after).collect()
    }

    /// Whether a lost launch is still missing when a check's step begins, because no reflight has
    /// arrived by then.
    fn is_still_missing(&self, check: &Check, lost: &ManifestLine) -> bool {
        lost.reflown_s.is_none_or(|reflown_s| self.schedule.elapsed_s(check.step) < reflown_s)
    }

    /// The length of the step that a check ends.
    fn step_length_s(&self, check: &Check) -> f64 {
        check.at_s - self.schedule.elapsed_s(check.step)
    }

    /// Whether a check that holds as planned fails with only these groups.
    fn falls_short(&self, check: &Check, groups: &[GroupCopies]) -> bool {
        let outage = self.estimator.problem.services[check.service].allowed_outage();
        let allowance = Allowance { outage, stretch: 1.0 };
        let slacks = || {
            self.estimator.slacks(check.service, groups, check.at_s, allowance, Depth::UntilMissed)
        };
        self.assessments[check.step][check.service].holds
            && slacks().iter().any(|slack| slack.margin < 0.0)
    }

    /// Finds the launch and the service with the longest shortfall while a lost launch waits for
    /// its first reflight. The shortfall is the total length of the steps in which the service is
    /// missed.
    fn longest_reflight_wait(&self, lines: &[ManifestLine]) -> ReflightWait {
        let mut longest = ReflightWait::default();
        let is_reflown = |line: &ManifestLine| line.copies.start == 0 && line.reflown_s.is_some();
        for launch in lines.iter().positions(is_reflown) {
            let line = &lines[launch];
            let remainder = self.without(&lines[launch..=launch]);
            let groups = self.groups(&remainder);
            let launch_s = line.launch_s;
            let exposed = self
                .checks
                .iter()
                .filter(|check| check.at_s > launch_s && self.is_still_missing(check, line));
            for (service, checks) in &exposed.chunk_by(|check| check.service) {
                let checks = checks.collect_vec();
                let length_s = |check: &&Check| self.step_length_s(check);
                if checks.iter().map(length_s).sum::<f64>() <= longest.wait_s {
                    continue;
                }
                let short = checks.iter().filter(|check| self.falls_short(check, &groups));
                let wait_s: f64 = short.map(length_s).sum();
                if wait_s > longest.wait_s {
                    let service = Some(self.estimator.problem.services[service].name.clone());
                    longest = ReflightWait { wait_s, launch: Some(launch), service };
                }
            }
        }
        longest
    }

    /// Finds the launch whose loss leaves the least margin in any step, if nothing but a reflight
    /// is done about it. It is `None` if no loss does harm.
    fn worst_launch(&self, lines: &[ManifestLine]) -> Option<WorstLaunch> {
        let estimator = self.estimator;
        let problem = self.estimator.problem;
        let distinct = lines
            .iter()
            .positions(|line| line.copies.start == 0 && line.entry.vehicle.is_some())
            .collect_vec();
        let remainders =
            distinct.iter().map(|&launch| self.without(&lines[launch..=launch])).collect_vec();
        let damaged = remainders.iter().map(|remainder| self.groups(remainder)).collect_vec();
        let whole = GroupCopies::of(self.purchases);
        let assessed = |check: &Check| &self.assessments[check.step][check.service];
        let score = |check: &Check, outage: f64| {
            outage_score(outage, problem.services[check.service].availability)
        };
        let losses_in = |check: &Check| -> (Vec<usize>, Vec<Vec<GroupCopies>>) {
            let all = distinct.iter().copied().zip(damaged.iter().cloned());
            all.filter(|&(launch, _)| self.is_still_missing(check, &lines[launch])).unzip()
        };
        let rough_score = |check: &Check| {
            let outage = |design: Vec<GroupCopies>| {
                estimator.figure(assessed(check).target, Need::Availability, &design, check.at_s)
            };
            score(check, losses_in(check).1.into_iter().map(outage).fold(0.0, f64::max))
        };
        let rated: Vec<(f64, &Check)> =
            self.checks.par_iter().map(|check| (rough_score(check), check)).collect();
        let likeliest =
            rated.into_iter().k_smallest_by(SEARCHED_CHECKS, |a, b| a.0.total_cmp(&b.0));
        let searched = likeliest.filter_map(|(_, check)| {
            let (launches, damaged) = losses_in(check);
            let (index, outage) =
                estimator.worst_loss(&damaged, &whole, assessed(check).target, check.at_s)?;
            Some((check, (launches[index], outage)))
        });
        let (check, (launch, outage)) =
            searched.min_by(|a, b| score(a.0, a.1.1).total_cmp(&score(b.0, b.1.1)))?;
        (outage > assessed(check).outage).then(|| WorstLaunch {
            launch,
            service: problem.services[check.service].name.clone(),
            date: iso_date(self.schedule.dates[check.step + 1]),
            planned: availability(assessed(check).outage),
            predicted: availability(outage),
        })
    }
}
