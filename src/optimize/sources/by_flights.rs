//! The source of designs for needs that have no formula, such as a median gap. No row can guide the
//! solver to those. So it flies copies of one group at a time, doubling their number until they
//! pass and then bisecting it.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::error::Error;
use crate::estimate::{Aspect, Need};
use crate::optimize::context::Context;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Selection;
use crate::optimize::objective::Goal;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};
use crate::problem::{Service, Target};

/// The most satellites of a design that is flown.
const MOST_SATELLITES: u32 = 4096;
/// The groups are ranked at up to this many places of a region.
const RANKING_PLACES: usize = 6;

/// The bracket in which the number of copies of one column is bisected.
struct Bracket {
    column: usize,
    /// The most copies that have failed.
    too_few: u32,
    /// The fewest copies that have passed.
    enough: Option<u32>,
}

pub struct ByFlights {
    /// The columns that are still to be tried, the most promising first. It is `None` until they
    /// are ranked.
    brackets: Option<VecDeque<Bracket>>,
}

/// The checks that are due and have a need that only flying a design can judge.
fn flown_checks<'c>(context: &'c Context, task: &'c Task) -> impl Iterator<Item = usize> + 'c {
    task.requirements.due().filter(|&check| {
        let service: &Service = &context.problem().services[context.model.checks[check].service];
        let needs = task.requirements.allowance(check).needs(service);
        needs.into_iter().any(|need: Need| need.is_flown(service))
    })
}

impl ByFlights {
    /// The source, or `None` if every need has a formula.
    pub fn new(context: &Context, task: &Task) -> Option<Self> {
        flown_checks(context, task).next().map(|_| Self { brackets: None })
    }

    /// Ranks the columns by the mean outage that one copy leaves times its price, the least first.
    /// The patterns of a Walker search are left out, since they have a search of their own.
    fn ranked(master: &Master) -> VecDeque<Bracket> {
        let context = &master.context;
        let estimator = master.context.estimator;
        let places_of = |check: usize| {
            let whole = Target { service: context.model.checks[check].service, point: None };
            let places = estimator.places_of(whole);
            let stride = places.len().div_ceil(RANKING_PLACES);
            places.into_iter().step_by(stride).map(move |(target, _)| (check, target))
        };
        let places = flown_checks(context, &master.task).flat_map(places_of).collect_vec();
        let price_of_gap = |&column: &usize| {
            let group = &context.model.columns[column];
            let mean_s = |&(check, target): &(usize, Target)| {
                context.spend(estimator.nominal_count_us(target.service, &group.option) as Work);
                let groups = group.groups(1.0).collect_vec();
                let at_s = context.model.checks[check].at_s;
                estimator.viewpoint(target, Aspect::Timed).design(&groups, at_s).mean_outage_s(1)
            };
            (column, places.iter().map(mean_s).sum::<f64>() * group.price(master.objective()))
        };
        let columns = context.model.mixable();
        let groups = columns.iter().filter(|&&column| !context.model.columns[column].is_searched);
        let in_time = groups.take_while(|_| !context.cutoff.has_come());
        let prices =
            estimator.meter.before(&context.cutoff, || in_time.map(price_of_gap).collect_vec());
        let ranked = prices.into_iter().flatten().sorted_by(|a, b| a.1.total_cmp(&b.1));
        ranked.map(|(column, _)| Bracket { column, too_few: 0, enough: None }).collect()
    }
}

/// The most copies of a column that keep to the limits, and would be worth having.
fn most_copies(master: &Master, column: usize) -> u32 {
    let model = &master.context.model;
    let problem = master.context.problem();
    let is_open = |&copies: &u32| {
        let design: Selection = vec![(column, copies.into())];
        let mut limits = master.task.requirements.limits.iter();
        let is_cheaper = master.task.goal == Goal::Margin
            || model.price(&design, master.objective()) < master.best_value();
        is_cheaper
            && limits.all(|limit| limit.total(problem, model.bought(&design)) <= limit.ceiling())
    };
    let all = (1..=MOST_SATELLITES / model.columns[column].satellites).collect_vec();
    all.partition_point(is_open) as u32
}

impl Source for ByFlights {
    fn pace(&self) -> Work {
        TUNING.shell_search_pace
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let brackets = self.brackets.get_or_insert_with(|| Self::ranked(master));
        let Some(mut bracket) = brackets.pop_front() else { return Ok(Turn::Done(Stop::Effort)) };
        let most = most_copies(master, bracket.column);
        let is_for_margin = master.task.goal == Goal::Margin;
        let copies = match bracket.enough {
            Some(enough) => bracket.too_few.midpoint(enough).min(most),
            // A column is worth a closer look only if it can beat the best design at all.
            None if is_for_margin || master.best().is_some() => most,
            None => (2 * bracket.too_few).max(1).min(most),
        };
        if copies <= bracket.too_few {
            return Ok(Turn::Continue);
        }
        if master.propose(vec![(bracket.column, f64::from(copies))])?.holds() {
            bracket.enough = Some(copies);
        } else {
            bracket.too_few = copies;
        }
        if !is_for_margin {
            brackets.push_front(bracket);
        }
        Ok(Turn::Continue)
    }
}
