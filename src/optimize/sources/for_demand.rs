//! The source of designs that follow a demand, by a local search.
//!
//! It describes a design by a total price, and the shares of it that go to a few candidates. The
//! shares begin as those of the bound's linear program. The price is fitted to them, and then
//! shares are moved between candidates for as long as that leaves less demand unmet.

use std::collections::VecDeque;

use itertools::Itertools;

use super::demand_bound::demand_bound;
use super::even_shell::even_shell;
use super::rounded_bound;
use crate::design::Timing;
use crate::error::Error;
use crate::estimate::Precision;
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::limit::Limited;
use crate::optimize::master::{Master, Proposal, Source, Sources, Turn};
use crate::optimize::model::{Check, Selection};
use crate::optimize::objective::Goal;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::Work;

/// The most candidates that a design begins with.
const MOST_ORBITS: usize = 3;
/// The number of further candidates to which shares may be moved.
const NEIGHBOURS: usize = 4;
/// The shares of the price that one move shifts, tried in this order. Along with the first, a
/// candidate's whole share is moved too.
const MOVES: [f64; 3] = [0.2, 0.08, 0.03];
/// A price is fitted to within this share.
const PRICE_RESOLUTION: f64 = 0.004;
/// The most satellites that a design is given in one candidate.
const MOST_SATELLITES: f64 = limits::GROUP_SATELLITES as f64;
/// If the other services must be met first, their search gets the task's work divided by this.
const PART_FOR_OTHERS: Work = 4;

/// Candidates, with their shares of the price.
type Shares = Vec<(usize, f64)>;

/// A design that has been judged by a sketch, which is a quick and rough estimate.
#[derive(Clone)]
struct Tried {
    shares: Shares,
    price: f64,
    /// The largest ratio of what a demand lacks to what it may lack. Up to 1, the design seems to
    /// hold.
    strain: f64,
}

pub struct ForDemand {
    /// The last check of each demand.
    checks: Vec<usize>,
    /// Whether no other source bounds the designs that it may find.
    is_only_bound: bool,
    bound: f64,
    /// Makes the sources that search for a design for the other services.
    sources_for_others: fn(&Context, &Task) -> Sources,
    /// The design for the other services, once following the demand has failed to meet them.
    base: Option<Selection>,
    /// The candidates to which shares may be moved.
    candidates: Vec<usize>,
    /// The design that the moves start from. It is `None` before the first turn.
    current: Option<Tried>,
    /// The shares after each move that is still to be tried.
    moves: VecDeque<Shares>,
    /// The index in [`MOVES`] of the size of those moves.
    move_size: usize,
}

/// The checks that are due, and whose demand is judged by a maximum flow.
pub fn demand_checks<'c>(context: &'c Context, task: &'c Task) -> impl Iterator<Item = usize> + 'c {
    let needs_flow = |&check: &usize| {
        context.problem().services[context.model.checks[check].service].needs_flow()
    };
    task.requirements
        .due()
        .filter(needs_flow)
        .filter(|&check| task.requirements.allowed[check] < 1.0)
}

/// The tightest upper limit on a quantity, or `u32::MAX` if it has none.
fn limit_on(master: &Master, on: Limited) -> f64 {
    let limits = master.task.requirements.limits.iter().filter(|limit| limit.on == on);
    limits.map(|limit| limit.most).fold(f64::from(u32::MAX), f64::min)
}

/// The listed column of a candidate that costs least for each satellite, among those that go up in
/// the first step.
fn listed_group(master: &Master, candidate: usize) -> Option<usize> {
    let columns = &master.context.model.columns[..master.context.model.listed];
    let price_each = |&index: &usize| {
        columns[index].price(master.objective()) / f64::from(columns[index].satellites)
    };
    let is_eligible =
        |column: &Column| column.option.candidate == candidate && column.last_step() == 0;
    columns.iter().positions(is_eligible).min_by(|a, b| price_each(a).total_cmp(&price_each(b)))
}

impl ForDemand {
    /// The source, or `None` if no demand needs a flow.
    pub fn new(
        context: &Context,
        task: &Task,
        is_only_bound: bool,
        sources_for_others: fn(&Context, &Task) -> Sources,
    ) -> Option<Self> {
        let checks = demand_checks(context, task).collect_vec();
        let checks = checks
            .into_iter()
            .rev()
            .unique_by(|&check| context.model.checks[check].service)
            .collect_vec();
        (!checks.is_empty()).then(|| Self {
            checks,
            is_only_bound,
            bound: task.trivial_bound(),
            sources_for_others,
            base: None,
            candidates: Vec::new(),
            current: None,
            moves: VecDeque::new(),
            move_size: 0,
        })
    }

    /// Builds the design that spends about `price` in these shares, on top of the base. A candidate
    /// with a Walker search gets evenly spread shells, and any other gets copies of a listed group.
    /// In a plan, they all go up at the start.
    fn design(&self, master: &Master, shares: &Shares, price: f64) -> Proposal {
        let model = &master.context.model;
        let problem = master.context.problem();
        let mut design = Proposal::from(self.base.clone().unwrap_or_default());
        for &(candidate, share) in shares {
            let price_each =
                model.least_price_per_satellite(problem, candidate, master.objective());
            let satellites = (share * price / price_each + 1e-6).min(MOST_SATELLITES);
            let Some(patterns) = problem.entry_of(candidate).patterns() else {
                let copies = |column: usize| {
                    (satellites / f64::from(model.columns[column].satellites)).floor()
                };
                let groups = listed_group(master, candidate).map(|column| (column, copies(column)));
                design.known.extend(groups.filter(|&(_, copies)| copies > 0.0));
                continue;
            };
            let shells = (satellites / f64::from(patterns.most)).ceil().max(1.0);
            let planes = (share * limit_on(master, Limited::Planes) / shells).max(1.0);
            let shell =
                even_shell(master, candidate, [(satellites / shells) as u32, planes as u32]);
            let dated = |column: Column| match model.schedule {
                Some(_) => model
                    .scheduled(problem, Column { timing: Timing::launched(Some(0.0)), ..column }),
                None => column,
            };
            design.new.extend(
                shell.map(dated).into_iter().flat_map(|shell| vec![shell; shells as usize]),
            );
        }
        design
    }

    /// The largest ratio of what a demand lacks to what it may lack, by a sketch. It is infinite if
    /// the design exceeds a limit, or the cutoff comes first.
    fn strain(&self, master: &Master, design: &Proposal) -> f64 {
        let context = &master.context;
        let wanted = &master.task.requirements;
        let mut limits = wanted.limits.iter();
        if limits.any(|limit| {
            limit.total(context.problem(), design.columns(&context.model)) > limit.ceiling()
        }) {
            return f64::INFINITY;
        }
        let groups = design.groups(&context.model);
        let estimator = context.estimator;
        let of_check = |&check: &usize| {
            let Check { service, at_s, .. } = context.model.checks[check];
            let nominal_us =
                estimator.carried(Precision::Sketch, service, &groups, at_s).nominal_us;
            context.spend((nominal_us / self.checks.len() as f64) as Work);
            let lacking = estimator.lacking_share(Precision::Sketch, service, &groups, at_s);
            // The exact check adds its own error, which is about this much of a sketch's.
            (lacking.value + lacking.error / 3.0) / wanted.allowance(check).outage
        };
        let worst = || self.checks.iter().map(of_check).fold(0.0, f64::max);
        estimator.meter.before(&context.cutoff, worst).unwrap_or(f64::INFINITY)
    }

    fn tried(&self, master: &Master, shares: &Shares, price: f64) -> Tried {
        let strain = self.strain(master, &self.design(master, shares, price));
        Tried { shares: shares.clone(), price, strain }
    }

    /// The least price at which the shares of a guess seem to hold. It steps away from the guess in
    /// growing steps, and then bisects. `None` if no price within the limits will do, or the cutoff
    /// comes first.
    fn fitted(&self, master: &Master, guess: Tried) -> Option<Tried> {
        let problem = master.context.problem();
        let objective = master.objective();
        let price_each = |&(candidate, _): &(usize, f64)| {
            master.context.model.least_price_per_satellite(problem, candidate, objective)
        };
        let one_satellite = guess.shares.iter().map(price_each).fold(f64::INFINITY, f64::min);
        let mut too_little = 0.0;
        let mut too_much = MOST_SATELLITES * one_satellite;
        let mut enough = None::<Tried>;
        let mut next = guess;
        let mut step = 1.02;
        while !master.context.cutoff.has_come() {
            match next.strain {
                f64::INFINITY => too_much = next.price,
                strain if strain > 1.0 => too_little = next.price,
                _ => (too_much, enough) = (next.price, Some(next.clone())),
            }
            if too_much - too_little <= (PRICE_RESOLUTION * too_much).max(one_satellite / 2.0) {
                return enough;
            }
            let middle = too_little.midpoint(too_much);
            let price = match next.price == too_little {
                true => (step * too_little + one_satellite / 2.0).min(middle),
                false => (too_much / step - one_satellite / 2.0).max(middle),
            };
            next = self.tried(master, &next.shares, price);
            step *= step;
        }
        None
    }

    /// Proposes a design, and then ever dearer ones in the same shares until one passes the exact
    /// check. Returns whether the last that was checked missed a service other than the demands.
    fn confirm(&self, master: &mut Master, tried: &Tried) -> Result<bool, Error> {
        let mut fails_other = false;
        for more in [0.0, 0.004, 0.01, 0.025, 0.06, 0.15, 0.4] {
            let design = self.design(master, &tried.shares, tried.price * (1.0 + more));
            let model = &master.context.model;
            let objective = master.objective();
            let price: f64 = design
                .columns(model)
                .map(|(column, copies)| copies * column.price(objective))
                .sum();
            let is_dearer = master.task.goal != Goal::Margin && price >= master.best_value();
            if is_dearer || master.context.cutoff.has_come() {
                break;
            }
            let inspection = master.propose(design)?;
            let demands = demand_checks(&master.context, &master.task).collect_vec();
            fails_other = inspection.missed().any(|finding| !demands.contains(&finding.check));
            if inspection.holds() || master.task.goal == Goal::Margin {
                break;
            }
        }
        Ok(fails_other)
    }

    /// Searches for a design that meets the other services without the demands, and makes it the
    /// base.
    fn meet_others(&mut self, master: &mut Master) -> Result<(), Error> {
        let mut requirements = master.task.requirements.clone();
        demand_checks(&master.context, &master.task)
            .for_each(|check| requirements.checks[check] = false);
        let task = Task {
            most_work: master.task.most_work / PART_FOR_OTHERS,
            gap: MOVES[1],
            ..Task::new(requirements, Goal::Least(master.objective()), master.task.allowance)
        };
        let sources = (self.sources_for_others)(&master.context, &task);
        self.base = Some(
            master.solve(task, None, sources)?.best.map(|best| best.design).unwrap_or_default(),
        );
        Ok(())
    }

    /// Finds the bound, and returns a first design in the shares of its linear program. `None` if
    /// that has no candidate that can be used, or the cutoff came first.
    fn first_guess(&mut self, master: &mut Master) -> Result<Option<Tried>, Error> {
        let Some(bound) = demand_bound(master, self.checks[0])? else { return Ok(None) };
        if let Goal::Least(objective) = master.task.goal {
            self.bound = rounded_bound(bound.price, objective);
            master.raise_floor(self.bound)?;
        }
        let problem = master.context.problem();
        let parts =
            bound.parts.into_iter().filter(|part| !problem.entry_of(part.candidate).is_optimized());
        let parts = parts
            .sorted_by(|a, b| b.price.total_cmp(&a.price).then(a.too_dear.total_cmp(&b.too_dear)))
            .collect_vec();
        let most = if master.task.is_single_shell {
            1
        } else {
            limit_on(master, Limited::Shells) as usize
        };
        let whole: f64 = parts.iter().map(|part| part.price).sum();
        let large = parts.iter().take(most.min(MOST_ORBITS)).enumerate();
        let large = large.filter(|(rank, part)| *rank == 0 || part.price > MOVES[2] * whole);
        let prices = large
            .map(|(_, part)| (part.candidate, part.price.max(f64::MIN_POSITIVE)))
            .collect_vec();
        self.candidates =
            parts.iter().take(prices.len() + NEIGHBOURS).map(|part| part.candidate).collect();
        if prices.is_empty() {
            return Ok(None);
        }
        let total: f64 = prices.iter().map(|(_, price)| price).sum();
        let shares =
            prices.into_iter().map(|(candidate, price)| (candidate, price / total)).collect_vec();
        let price = match master.task.requirements.cap() {
            Some((_, budget)) if master.task.goal == Goal::Margin => budget,
            _ => whole,
        };
        Ok(Some(self.tried(master, &shares, price)))
    }

    /// Fits a price to a design's shares, proposes the result, and makes it the start of the next
    /// moves. Under a budget the price is lowered until it keeps the limits, and otherwise it is
    /// the least that seems to hold.
    fn settle(&mut self, master: &mut Master, mut tried: Tried) -> Result<(), Error> {
        if master.task.goal == Goal::Margin {
            // Launches are seldom full, so a design can cost more than its satellites' seats.
            while tried.strain.is_infinite()
                && tried.price > 1e-3
                && !master.context.cutoff.has_come()
            {
                tried = self.tried(master, &tried.shares, tried.price * (1.0 - MOVES[2]));
            }
        } else if let Some(fitted) = self.fitted(master, tried.clone()) {
            tried = fitted;
        }
        if self.confirm(master, &tried)? && self.base.is_none() {
            self.meet_others(master)?;
            return self.settle(master, self.tried(master, &tried.shares, tried.price));
        }
        self.moves = self.moves_from(master, &tried.shares);
        self.current = Some(tried);
        Ok(())
    }

    /// The shares after each move of the present size from one candidate to another.
    fn moves_from(&self, master: &Master, shares: &Shares) -> VecDeque<Shares> {
        let most = if master.task.is_single_shell { 1 } else { MOST_ORBITS + 1 };
        let sizes = [Some(MOVES[self.move_size]), (self.move_size == 0).then_some(1.0)];
        let all =
            itertools::iproduct!(sizes.into_iter().flatten(), 0..shares.len(), &self.candidates);
        let moved = all.filter(|&(_, from, &to)| shares[from].0 != to).map(|(size, from, &to)| {
            let mut moved = shares.clone();
            let amount = shares[from].1.min(size);
            moved[from].1 -= amount;
            match moved.iter_mut().find(|(candidate, _)| *candidate == to) {
                Some((_, share)) => *share += amount,
                None => moved.push((to, amount)),
            }
            moved.retain(|&(_, share)| share > 1e-9);
            moved
        });
        moved.filter(|shares| shares.len() <= most).collect()
    }
}

impl Source for ForDemand {
    fn bound(&self) -> Option<f64> {
        self.is_only_bound.then_some(self.bound)
    }

    fn head_start(&self, task: &Task) -> Work {
        task.patience()
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        master.context.progress.begin("following the demand", 1);
        let Some(current) = self.current.clone() else {
            // A sketch cannot tell designs of one price apart.
            let guess = if master.task.breaks_tie { None } else { self.first_guess(master)? };
            let Some(guess) = guess else { return Ok(Turn::Done(Stop::Demand)) };
            return self.settle(master, guess).map(|()| Turn::Continue);
        };
        if let Some(shares) = self.moves.pop_front() {
            let moved = self.tried(master, &shares, current.price);
            if moved.strain < current.strain * (1.0 - PRICE_RESOLUTION) {
                self.settle(master, moved)?;
            }
            return Ok(Turn::Continue);
        }
        self.move_size += 1;
        if self.move_size == MOVES.len() {
            return Ok(Turn::Done(Stop::Demand));
        }
        self.moves = self.moves_from(master, &current.shares);
        Ok(Turn::Continue)
    }
}
