//! A plan in the making, and how far it falls short at the places that are watched.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;

use super::changes::{Kept, Workshop, can_be_topped_up};
use crate::design::Shipment;
use crate::estimate::{Depth, GroupCopies, Need, Slack};
use crate::optimize::column::Column;
use crate::optimize::inspection::{Finding, Inspection};
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::terms::Terms;
use crate::problem::CONTINUOUS_STAND_IN;

/// A need that has more margin than this without any top-up is watched only once it has failed.
const SAFE_MARGIN: f64 = 0.1;
/// Any outage of a service that must have none counts as at least this shortfall.
const LEAST_SHORTFALL: f64 = 0.01;

#[derive(Clone)]
pub struct Draft {
    pub shells: Vec<Kept>,
    /// For each of those.
    pub columns: Vec<Column>,
    pub price: f64,
    /// For each need that is watched.
    shortfalls: Vec<f64>,
}

impl Draft {
    pub fn shortfall(&self) -> f64 {
        self.shortfalls.iter().sum()
    }
}

/// Where drafts are judged.
pub struct Bench<'a> {
    pub search: &'a Relaxation<'a>,
    pub workshop: Workshop<'a>,
    terms: &'a Terms,
    objective: Objective,
    /// The groups that stay as they are.
    pub others: Selection,
    /// In the order of their steps.
    watched: Vec<Finding>,
    looks: AtomicUsize,
}

impl<'a> Bench<'a> {
    pub fn new(
        search: &'a Relaxation<'a>,
        workshop: Workshop<'a>,
        terms: &'a Terms,
        objective: Objective,
        start: &Selection,
    ) -> Option<(Self, Draft)> {
        let model = &search.model;
        let is_kept = |&(column, _): &(usize, f64)| {
            column < model.listed && can_be_topped_up(search.estimator.problem, &model.columns[column])
        };
        let (kept, others): (Selection, Selection) = start.iter().copied().partition(is_kept);
        let shells = kept
            .iter()
            .flat_map(|&(first, copies)| vec![Kept { first, top_ups: Vec::new() }; copies as usize])
            .collect_vec();
        let inspection = search.inspect(start, terms, Depth::Thorough);
        let watched = inspection.below(SAFE_MARGIN).unique_by(|each| (each.check, each.slack.need)).copied();
        let watched = watched.sorted_by_key(|each| model.checks[each.check].step).collect();
        let bench = Self { search, workshop, terms, objective, others, watched, looks: AtomicUsize::new(0) };
        let first = bench.judged(shells, None, f64::INFINITY)?;
        Some((bench, first))
    }

    pub fn looks(&self) -> usize {
        self.looks.load(Relaxed)
    }

    pub fn groups<'g>(&'g self, columns: &'g [Column]) -> Vec<GroupCopies<'g>> {
        self.search
            .model
            .groups(&self.others)
            .into_iter()
            .chain(columns.iter().flat_map(|column| column.groups(1.0)))
            .collect()
    }

    fn usage(&self, limit: &Limit, columns: &[Column]) -> f64 {
        self.search.model.total(&self.others, |other| limit.usage(other))
            + columns.iter().map(|own| limit.usage(own)).sum::<f64>()
    }

    /// A draft may break a limit on the total, or lack satellites that an entry must have, on its way to one that does not.
    pub fn keeps_totals(&self, draft: &Draft) -> bool {
        self.terms
            .limits
            .iter()
            .all(|limit| (limit.least..=limit.ceiling()).contains(&self.usage(limit, &draft.columns)))
    }

    /// Whether an entry has fewer satellites than it must.
    pub fn lacks_satellites(&self, draft: &Draft) -> bool {
        self.terms.limits.iter().any(|limit| self.usage(limit, &draft.columns) < limit.least)
    }

    /// `None` if they break a limit on a year, a date or an entry.
    pub fn columns(&self, shells: &[Kept]) -> Option<Vec<Column>> {
        let columns: Vec<Column> = shells.iter().map(|shell| self.workshop.column(shell)).collect::<Option<_>>()?;
        let is_kept =
            |limit: &Limit| matches!(limit.on, Bounded::Total(_)) || self.usage(limit, &columns) <= limit.ceiling();
        self.terms.limits.iter().all(is_kept).then_some(columns)
    }

    /// `None` also as soon as their shortfall passes `most`. The steps before they differ from a `known` draft are not looked at again.
    pub fn judged(&self, shells: Vec<Kept>, known: Option<&Draft>, most: f64) -> Option<Draft> {
        let (model, columns) = (&self.search.model, self.columns(&shells)?);
        let (groups, mut shortfalls) = (self.groups(&columns), Vec::new());
        let known = known.filter(|known| known.shortfalls.len() == self.watched.len());
        let same_until = known.map_or(0, |known| self.first_difference(&known.shells, &shells));
        for (index, need) in self.watched.iter().enumerate() {
            let same = known.filter(|_| model.checks[need.check].step < same_until);
            shortfalls.push(same.map_or_else(|| self.shortfall(need, &groups), |known| known.shortfalls[index]));
            (shortfalls[index] == 0.0 || shortfalls.iter().sum::<f64>() <= most).then_some(())?;
        }
        let price = model.price(&self.others, self.objective)
            + columns.iter().map(|column| column.price(self.objective)).sum::<f64>();
        Some(Draft { shells, columns, price, shortfalls })
    }

    fn first_difference(&self, before: &[Kept], after: &[Kept]) -> usize {
        if !before.iter().map(|shell| shell.first).eq(after.iter().map(|shell| shell.first)) {
            return 0;
        }
        let first_of = |(a, b): (&Kept, &Kept)| {
            let differing = a
                .top_ups
                .iter()
                .sorted()
                .zip_longest(b.top_ups.iter().sorted())
                .find(|pair| pair.left() != pair.right())?;
            differing.map_any(|each: &Shipment| each.date, |each| each.date).reduce(Ord::min)
        };
        let (schedule, date) = (self.workshop.schedule, before.iter().zip(after).filter_map(first_of).min());
        date.map_or(usize::MAX, |date| schedule.dates.partition_point(|&start| start < date))
    }

    /// As a share of the satellites that would make up for it.
    fn shortfall(
        &self,
        &Finding { check, slack: Slack { target, need, .. } }: &Finding,
        groups: &[GroupCopies],
    ) -> f64 {
        self.looks.fetch_add(1, Relaxed);
        let (estimator, allowance) = (self.search.estimator, self.terms.allowance(check));
        let figure = estimator.figure(target, need, groups, self.search.model.checks[check].at_s);
        let longest_s =
            estimator.problem.services[target.service].max_mean_outage_s.unwrap_or(f64::INFINITY) * allowance.stretch;
        match need {
            Need::Availability if figure > allowance.outage => {
                (1.0 - figure.ln() / allowance.outage.ln()).max(f64::EPSILON)
            }
            Need::NeverOut if figure > 0.0 => (1.0 - figure.ln() / CONTINUOUS_STAND_IN.ln()).max(0.0) + LEAST_SHORTFALL,
            Need::MeanOutage if figure > longest_s => 1.0 - longest_s / figure,
            _ => 0.0,
        }
    }

    pub fn first_short_step(&self, draft: &Draft) -> Option<usize> {
        let first = draft.shortfalls.iter().position(|&shortfall| shortfall > 0.0)?;
        Some(self.search.model.checks[self.watched[first].check].step)
    }

    /// Watches the places where a draft has failed the exact check, and judges it again. `None` if that shows no shortfall.
    pub fn learn(&mut self, inspection: &Inspection, draft: &Draft) -> Option<Draft> {
        self.watched.extend(inspection.missed().unique_by(|each| (each.check, each.slack.need)));
        self.watched.sort_by_key(|each| self.search.model.checks[each.check].step);
        self.judged(draft.shells.clone(), None, f64::INFINITY).filter(|draft| draft.shortfall() > 0.0)
    }
}
