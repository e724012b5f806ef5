//! Shells that are tried alone: those too large to mix, and any that must keep a limit on DOP.
//!
//! Their patterns are made size by size, and never kept. A screen rules nearly all of them out at a few places, and the
//! rest get the exact check, whose failures teach the screen new places.

use std::cmp::Ordering;
use std::collections::{HashSet, VecDeque};

use itertools::Itertools;
use rayon::prelude::*;

use super::found::{Aim, Found};
use super::margin::{AMPLE_FOR_TIES, LEAST_OUTAGE, RESOLUTION};
use crate::design::options_of_one;
use crate::estimate::{Depth, GroupCopies, ShellScreen};
use crate::optimize::column::Column;
use crate::optimize::inspection::Finding;
use crate::optimize::limit::Bounded;
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;
use crate::orbit::{Formation, PatternKind};
use crate::problem::{Entry, Grouping};

/// The shares of the time left for going up through every size: before looking for any shell at all, and after that.
const FIRST_TIME_SHARE: f64 = 0.3;
const SECOND_TIME_SHARE: f64 = 0.5;
/// That look takes sizes which grow by this ratio, and are multiples of a number that divides into planes in many ways.
const LEAP: f64 = 1.06;
const ROUND_SIZE: u32 = 12;
/// Only continuous coverage turns on hundredths of a degree, so other needs try one in so many of the spacings of streets.
const LAX_SPACING_STRIDE: usize = 10;

struct Scan<'a> {
    candidates: Vec<usize>,
    screen: ShellScreen<'a>,
    /// Their level rises where a margin is sought.
    terms: Terms,
    objective: Objective,
    most_planes: u32,
    best: Option<Selection>,
    /// The least price of a shell that could be shown neither to hold nor to fail.
    unsettled: f64,
}

impl<'a> Relaxation<'a> {
    pub(super) fn lone_shell_candidates(&self) -> Vec<usize> {
        let problem = self.estimator.problem;
        let has_lone_shells = |entry: &Entry| matches!(entry.grouping, Grouping::Search(patterns) if entry.is_on_offer() && patterns.most > problem.mixed_shell_size(entry, self.model.schedule.is_some()));
        let entries = problem.entries.iter().map(has_lone_shells).collect_vec();
        problem.candidates.iter().positions(|candidate| entries[candidate.entry]).collect()
    }

    /// Of any shell that is too large to be tried in a mix.
    pub(super) fn least_unmixed_price(&self, objective: Objective) -> f64 {
        let problem = self.estimator.problem;
        let floor = |candidate: usize| {
            self.floor_of(&[candidate], problem.mixed_shell_size(problem.entry_of(candidate), false) + 1, objective)
        };
        self.lone_shell_candidates().into_iter().map(floor).fold(f64::INFINITY, f64::min)
    }

    fn scan(&self, terms: &Terms, objective: Objective, best: Option<Selection>) -> Scan<'a> {
        let (candidates, screen) = (self.lone_shell_candidates(), ShellScreen::new(self.estimator));
        Scan {
            candidates,
            screen,
            terms: terms.clone(),
            objective,
            most_planes: u32::MAX,
            best,
            unsettled: f64::INFINITY,
        }
    }

    pub(super) fn cheapest_shell(&mut self, terms: &Terms, aim: Aim, start: Option<Selection>) -> Found {
        let unserved = self.inspect(&Vec::new(), terms, Depth::UntilMissed);
        // A conflict is told in terms of the rows.
        self.add_rows(&unserved, 0.0);
        if self.is_sound(&Vec::new(), &unserved, terms) {
            return Found { best: Some(Vec::new()), bound: 0.0, stop: None };
        }
        let mut scan = self.scan(terms, aim.objective, start);
        let mut open = self.sizes(&scan).collect::<VecDeque<u32>>();
        self.for_share(FIRST_TIME_SHARE, |search| search.ascend(&mut scan, &mut open, aim.gap));
        let mut leap = open.front().copied().unwrap_or(u32::MAX);
        while scan.best.is_none() && open.back().is_some_and(|&last| leap < last) && !self.cutoff.has_come() {
            leap = ((f64::from(leap) * LEAP) as u32 + 1).next_multiple_of(ROUND_SIZE).min(open[open.len() - 1]);
            self.cheapen(&mut scan, leap);
        }
        let share = if scan.best.is_some() { SECOND_TIME_SHARE } else { 1.0 };
        self.for_share(share, |search| search.ascend(&mut scan, &mut open, aim.gap));
        // The bound rises no further in time, so what is left goes to a better design.
        while !self.is_near(&scan, &open, aim.gap) && open.back().is_some_and(|&size| self.cheapen(&mut scan, size)) {
            open.pop_back();
        }
        let (price, floor) = (self.to_beat(&scan), open.front().map_or(f64::INFINITY, |&size| self.floor(&scan, size)));
        let stop =
            if floor < price { Some(Stop::TimeLimit) } else { (scan.unsettled < price).then_some(Stop::Unsettled) };
        let mut found = Found { best: scan.best, bound: price.min(floor).min(scan.unsettled), stop };
        found.settle(&self.model, aim);
        found
    }

    /// The shell with the widest margin within the limits, if it beats `start`, and why that is not proved if it is not.
    pub(super) fn widest_shell(
        &mut self,
        terms: &Terms,
        start: Option<Selection>,
    ) -> (Option<Selection>, Option<Stop>) {
        let (mut margin, mut scan) =
            (self.margin_of(start.as_ref(), terms), self.scan(terms, self.model.objective, start));
        let has_room = |margin: f64| {
            terms.allowed.iter().any(|allowed| allowed.powf(1.0 + margin) > LEAST_OUTAGE) || margin == -1.0
        };
        for size in self.sizes(&scan).rev().collect_vec() {
            while has_room(margin) {
                scan.terms.level = margin + RESOLUTION;
                let Some(found) = self.first_sound(&mut scan, size, f64::INFINITY) else {
                    return (scan.best, Some(Stop::TimeLimit));
                };
                let Some(shell) = found else { break };
                (margin, scan.best) = (self.margin_of(Some(&shell), terms).max(scan.terms.level), Some(shell));
            }
        }
        let stop = if margin.is_finite() && !has_room(margin) {
            Some(Stop::Ample)
        } else {
            scan.unsettled.is_finite().then_some(Stop::Unsettled)
        };
        (scan.best, stop.filter(|_| margin.is_finite()))
    }

    /// Of the shells that tie with a design of one shell in size, price and margin, the one with fewest planes.
    pub fn with_fewest_planes(&mut self, design: Selection, terms: &Terms) -> Selection {
        let [(column, 1.0)] = design[..] else { return design };
        let (Column { option, is_searched, timing, .. }, problem) =
            (self.model.columns[column].clone(), self.estimator.problem);
        if !is_searched || timing.launch_s.is_some() || option.formations.len() > 1 || column >= self.model.listed {
            return design;
        }
        let mut scan = self.scan(terms, self.model.objective, None);
        scan.candidates =
            (0..problem.candidates.len()).filter(|&candidate| problem.entry_of(candidate).is_on_offer()).collect();
        scan.terms.level = (self.margin_of(Some(&design), terms) - RESOLUTION).clamp(0.0, AMPLE_FOR_TIES);
        scan.most_planes = option.formations[0].planes - 1;
        self.first_sound(&mut scan, option.formations[0].satellites(), f64::INFINITY).flatten().unwrap_or(design)
    }

    /// Those that the limits may allow.
    fn sizes(&self, scan: &Scan) -> impl DoubleEndedIterator<Item = u32> {
        let most = scan
            .candidates
            .iter()
            .filter_map(|&candidate| self.estimator.problem.entry_of(candidate).patterns())
            .map(|patterns| patterns.most)
            .max();
        let fits = |&size: &u32| {
            scan.terms.limits.iter().all(|limit| match limit.on {
                Bounded::Total(objective) => self.floor_of(&scan.candidates, size, objective) <= limit.ceiling(),
                _ => true,
            })
        };
        (1..=most.unwrap_or(0)).take_while(fits).collect_vec().into_iter()
    }

    fn to_beat(&self, scan: &Scan) -> f64 {
        scan.best.as_ref().map_or(f64::INFINITY, |best| self.model.price(best, scan.objective))
    }

    fn floor(&self, scan: &Scan, size: u32) -> f64 {
        self.floor_of(&scan.candidates, size, scan.objective)
    }

    /// No shell of this size or more costs less.
    fn floor_of(&self, candidates: &[usize], size: u32, objective: Objective) -> f64 {
        let problem = self.estimator.problem;
        let floor = |&candidate: &usize| {
            let least = f64::from(size) * self.model.least_price_each(problem, candidate, objective);
            if objective == Objective::Launches { (least - 1e-9).ceil() } else { least }
        };
        candidates.iter().map(floor).fold(f64::INFINITY, f64::min)
    }

    fn is_near(&self, scan: &Scan, open: &VecDeque<u32>, gap: f64) -> bool {
        let price = self.to_beat(scan);
        open.front().is_none_or(|&size| price.is_finite() && self.floor(scan, size) >= price * (1.0 - gap))
    }

    fn ascend(&mut self, scan: &mut Scan<'a>, open: &mut VecDeque<u32>, gap: f64) {
        while !self.is_near(scan, open, gap) {
            self.progress.set_standing(|| format!("shells of {}", open[0]));
            if !self.cheapen(scan, open[0]) {
                return;
            }
            open.pop_front();
        }
    }

    /// Keeps the cheapest shell of a size, if one beats the best so far. False if the cutoff came first.
    fn cheapen(&mut self, scan: &mut Scan<'a>, size: u32) -> bool {
        let to_beat = self.to_beat(scan);
        let found = if self.floor(scan, size) < to_beat { self.first_sound(scan, size, to_beat) } else { Some(None) };
        found.map(|shell| scan.best = shell.or(scan.best.take())).is_some()
    }

    /// The cheapest shell of a size that meets the terms for less than a price, and of those the one with fewest planes.
    /// `None` if the cutoff came first.
    fn first_sound(&mut self, scan: &mut Scan<'a>, size: u32, to_beat: f64) -> Option<Option<Selection>> {
        let problem = self.estimator.problem;
        let is_strict =
            problem.services.iter().any(|service| service.must_never_be_out() && service.max_wait_s.is_none());
        let layouts = scan.candidates.iter().flat_map(|&candidate| {
            let patterns = problem.entry_of(candidate).patterns().filter(|patterns| size <= patterns.most);
            let stride = if patterns.is_some_and(|patterns| patterns.kind == PatternKind::Streets) && !is_strict {
                LAX_SPACING_STRIDE
            } else {
                1
            };
            patterns
                .into_iter()
                .flat_map(move |patterns| patterns.layouts(size))
                .map(move |alike| (candidate, alike.into_iter().step_by(stride).collect_vec()))
        });
        let mut layouts = layouts
            .filter(|(candidate, alike)| {
                alike[0].planes <= scan.most_planes && !self.launched(scan, *candidate, alike[0], to_beat).is_empty()
            })
            .collect_vec();
        let mut failed = HashSet::new();
        loop {
            let screen = |(candidate, alike): &mut (usize, Vec<Formation>)| {
                scan.screen.retain(*candidate, alike, !failed.is_empty(), |check| scan.terms.allowance(check).outage)
            };
            self.estimator
                .meter
                .before(&self.cutoff, || layouts.par_iter_mut().with_max_len(1).for_each(screen))
                .filter(|()| !self.cutoff.has_come())?;
            // Of the spacings that are left, the middle one has most to spare.
            let from_middle = |alike: &Vec<Formation>| {
                let middle = alike.first().and_then(Formation::spacing_deg).map_or(0, |_| alike.len() / 2);
                [&alike[middle..], &alike[..middle]].concat()
            };
            let shells = layouts.iter().flat_map(|(candidate, alike)| {
                from_middle(alike).into_iter().flat_map(|formation| self.launched(scan, *candidate, formation, to_beat))
            });
            let rank = |column: &Column| (column.price(scan.objective), column.option.formations[0].planes);
            let untried = shells.filter(|column| !failed.contains(&column.option));
            let Some(shell) = untried.min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal)) else {
                return Some(None);
            };
            let inspection = self.inspect_groups(
                &[GroupCopies::new(&shell.option, shell.timing, 1.0)],
                &scan.terms,
                Depth::UntilMissed,
            );
            if inspection.holds() {
                return Some(Some(vec![(self.model.include(shell), 1.0)]));
            }
            let Finding { check, slack } = *inspection.missed().next()?;
            if !inspection.missed().any(|finding| finding.slack.certain) {
                scan.unsettled = scan.unsettled.min(shell.price(scan.objective));
            }
            scan.screen.learn(check, slack.target, self.model.checks[check].at_s);
            failed.insert(shell.option);
        }
    }

    /// The ways to put a shell up that keep to the limits, and cost less than a price.
    fn launched(&self, scan: &Scan, candidate: usize, formation: Formation, to_beat: f64) -> Vec<Column> {
        let problem = self.estimator.problem;
        let is_allowed = |column: &Column| {
            column.price(scan.objective) < to_beat
                && scan.terms.limits.iter().all(|limit| (limit.least..=limit.ceiling()).contains(&limit.usage(column)))
        };
        let options = options_of_one(problem, candidate, formation, scan.objective.launch_price());
        options.into_iter().map(|option| self.model.priced(problem, option)).filter(is_allowed).collect()
    }
}
