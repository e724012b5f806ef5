//! What each launch of a plan adds, and what its loss would take away. No verdict rests on these
//! figures.

use std::time::Duration;

use itertools::Itertools;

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
use rayon::prelude::*;

/// A small plan still gets them after a search that has used up its time.
const GRACE: Duration = Duration::from_millis(500);
/// In the estimates' unit, for each kind of figure.
const MOST_WORK: u64 = 40_000_000;
/// A region is searched anew, after each loss, in so many of the steps that lose most at their
/// worst points.
const SEARCHED_CHECKS: usize = 3;

pub struct LaunchEffects<'a> {
    pub estimator: &'a Estimator<'a>,
    pub schedule: &'a Schedule,
    pub checks: &'a [Check],
    pub purchases: &'a [Purchase],
    /// By step and service.
    pub assessments: &'a [Vec<Assessment>],
}

/// What is left of each purchase: so many whole copies, and parts of others.
struct Remainder(Vec<(u32, Vec<Remnant>)>);

impl LaunchEffects<'_> {
    pub fn add_to(&self, report: &mut Report, progress: &Progress) {
        let (lines, cutoff) =
            (manifest(self.estimator.problem, self.purchases), progress.cutoff.with_grace(GRACE));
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

    fn without(&self, lost: &[ManifestLine]) -> Remainder {
        let left = |(index, purchase): (usize, &Purchase)| {
            let hit = lost
                .iter()
                .filter(|line| line.purchase == index)
                .into_group_map_by(|line| (line.copies.start, line.copies.end));
            let copies = hit
                .into_iter()
                .sorted_by_key(|each| each.0)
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

    fn groups<'r>(&'r self, remainder: &'r Remainder) -> Vec<GroupCopies<'r>> {
        let of = |(whole, (copies, remnants)): (GroupCopies<'r>, &'r (u32, Vec<Remnant>))| {
            let parts = remnants.iter().map(|remnant| whole.reduced_to(remnant)).collect_vec();
            parts
                .into_iter()
                .chain((*copies > 0).then(|| GroupCopies { copies: f64::from(*copies), ..whole }))
        };
        GroupCopies::of(self.purchases).into_iter().zip(&remainder.0).flat_map(of).collect()
    }

    /// After each launch, with none of the later ones: each service at the end of the first step in
    /// which it serves in full.
    fn growth(&self, lines: &[ManifestLine]) -> Vec<Growth> {
        let after = |(launch, line): (usize, &ManifestLine)| {
            let (remainder, steps) = (self.without(&lines[launch + 1..]), self.schedule.steps());
            let step = (0..steps)
                .find(|&step| self.schedule.elapsed_s(step) >= line.arrival_s)
                .unwrap_or(steps - 1);
            let (groups, at_s) = (self.groups(&remainder), self.schedule.elapsed_s(step + 1));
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

    /// Whether a check is without a launch that has been lost once.
    fn misses(&self, check: &Check, lost: &ManifestLine) -> bool {
        lost.reflown_s.is_none_or(|reflown_s| self.schedule.elapsed_s(check.step) < reflown_s)
    }

    fn step_length_s(&self, check: &Check) -> f64 {
        check.at_s - self.schedule.elapsed_s(check.step)
    }

    /// Whether a service that holds as planned is short with only these groups.
    fn falls_short(&self, check: &Check, groups: &[GroupCopies]) -> bool {
        let outage = self.estimator.problem.services[check.service].allowed_outage();
        let allowance = Allowance { outage, stretch: 1.0 };
        let slacks = || {
            self.estimator.slacks(check.service, groups, check.at_s, allowance, Depth::UntilMissed)
        };
        self.assessments[check.step][check.service].holds
            && slacks().iter().any(|slack| slack.margin < 0.0)
    }

    /// The steps in which a service is short for want of one launch, until its first reflight
    /// serves.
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
                .filter(|check| check.at_s > launch_s && self.misses(check, line));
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

    /// The launch whose loss leaves the least margin in any step, if nothing but a reflight is done
    /// about it.
    fn worst_launch(&self, lines: &[ManifestLine]) -> Option<WorstLaunch> {
        let (estimator, problem) = (self.estimator, self.estimator.problem);
        let distinct = lines
            .iter()
            .positions(|line| line.copies.start == 0 && line.entry.vehicle.is_some())
            .collect_vec();
        let remainders =
            distinct.iter().map(|&launch| self.without(&lines[launch..=launch])).collect_vec();
        let ways = remainders.iter().map(|remainder| self.groups(remainder)).collect_vec();
        let whole = GroupCopies::of(self.purchases);
        let assessed = |check: &Check| &self.assessments[check.step][check.service];
        let spare = |check: &Check, outage: f64| {
            outage_score(outage, problem.services[check.service].availability)
        };
        let felt_in = |check: &Check| -> (Vec<usize>, Vec<Vec<GroupCopies>>) {
            let all = distinct.iter().copied().zip(ways.iter().cloned());
            all.filter(|&(launch, _)| self.misses(check, &lines[launch])).unzip()
        };
        let roughly = |check: &Check| {
            let outage = |way: Vec<GroupCopies>| {
                estimator.figure(assessed(check).target, Need::Availability, &way, check.at_s)
            };
            spare(check, felt_in(check).1.into_iter().map(outage).fold(0.0, f64::max))
        };
        let rated: Vec<(f64, &Check)> =
            self.checks.par_iter().map(|check| (roughly(check), check)).collect();
        let likeliest =
            rated.into_iter().k_smallest_by(SEARCHED_CHECKS, |a, b| a.0.total_cmp(&b.0));
        let searched = likeliest.filter_map(|(_, check)| {
            let (launches, ways) = felt_in(check);
            let (way, outage) =
                estimator.worst_loss(&ways, &whole, assessed(check).target, check.at_s)?;
            Some((check, (launches[way], outage)))
        });
        let (check, (launch, outage)) =
            searched.min_by(|a, b| spare(a.0, a.1.1).total_cmp(&spare(b.0, b.1.1)))?;
        (outage > assessed(check).outage).then(|| WorstLaunch {
            launch,
            service: problem.services[check.service].name.clone(),
            date: iso_date(self.schedule.dates[check.step + 1]),
            planned: availability(assessed(check).outage),
            predicted: availability(outage),
        })
    }
}
