//! What each launch of a plan adds, and what its loss would take away. No verdict rests on these
//! figures.

use std::time::Duration;

use itertools::Itertools;

use super::figures::availability;
use super::manifest::{ManifestLine, manifest};
use super::notes::cutoff_name;
use crate::design::{Purchase, Remnant};
use crate::estimate::{Assessment, Estimator, GroupCopies, Need};
use crate::optimize::Check;
use crate::problem::{Schedule, outage_rank};
use crate::progress::Progress;
use crate::study::results::{Growth, Report, WorstLaunch};
use crate::time::iso_date;
use rayon::prelude::*;

/// A small plan still gets them after a search that has used up its time.
const GRACE: Duration = Duration::from_millis(500);
/// In the estimates' unit, for each of the two.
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
        let missing = [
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
        report.risk.get_or_insert_default().worst_launch = worst.flatten();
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

    /// The launch whose loss leaves the least margin in any step, if nothing is done about it.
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
            outage_rank(outage, problem.services[check.service].availability)
        };
        let roughly = |check: &Check| {
            let outages = ways.iter().map(|way| {
                estimator.figure(assessed(check).target, Need::Availability, way, check.at_s)
            });
            spare(check, outages.fold(0.0, f64::max))
        };
        let rated: Vec<(f64, &Check)> =
            self.checks.par_iter().map(|check| (roughly(check), check)).collect();
        let likeliest =
            rated.into_iter().k_smallest_by(SEARCHED_CHECKS, |a, b| a.0.total_cmp(&b.0));
        let searched = likeliest.filter_map(|(_, check)| {
            Some((check, estimator.worst_of(&ways, &whole, assessed(check).target, check.at_s)?))
        });
        let (check, (way, outage)) =
            searched.min_by(|a, b| spare(a.0, a.1.1).total_cmp(&spare(b.0, b.1.1)))?;
        (outage > assessed(check).outage).then(|| WorstLaunch {
            launch: distinct[way],
            service: problem.services[check.service].name.clone(),
            date: iso_date(self.schedule.dates[check.step + 1]),
            planned: availability(assessed(check).outage),
            predicted: availability(outage),
        })
    }
}
