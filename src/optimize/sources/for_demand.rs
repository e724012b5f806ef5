//! Designs that follow a demand. A design is a price, and the shares of it that go to some candidates.
//! The shares begin as those of the bound. The price is fitted to them, and then they are moved for
//! as long as that leaves less demand unmet.

use std::collections::VecDeque;

use itertools::Itertools;

use super::demand_bound::demand_bound;
use super::even_shell::even_shell;
use crate::design::Timing;
use crate::error::Error;
use crate::estimate::Precision;
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::limit::Bounded;
use crate::optimize::master::{Master, Proposal, Source, Sources, Turn};
use crate::optimize::model::Selection;
use crate::optimize::objective::{Goal, Objective};
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::Work;

/// A design begins in so many candidates at most, and may move to so many more.
const MOST_ORBITS: usize = 3;
const NEIGHBOURS: usize = 4;
/// The shares of the price that are moved, one after the other. A whole part is moved too.
const MOVES: [f64; 3] = [0.2, 0.08, 0.03];
/// A price is fitted to within this share.
const PRICE_RESOLUTION: f64 = 0.004;
/// No larger design is tried.
const MOST_SATELLITES: f64 = limits::GROUP_SATELLITES as f64;
/// The other services get this part of the work, if they must be met first.
const PART_FOR_OTHERS: Work = 4;

/// Candidates, with their shares of the price.
type Shares = Vec<(usize, f64)>;

#[derive(Clone)]
struct Tried {
    shares: Shares,
    price: f64,
    /// The most that any demand lacks, over what it may.
    strain: f64,
}

pub struct ForDemand {
    /// The last check of each demand.
    checks: Vec<usize>,
    /// Whether no other source bounds the designs that it may find.
    is_only_bound: bool,
    bound: f64,
    sources_for_others: fn(&Context, &Task) -> Sources,
    /// What the other services need, where following the demand does not meet them.
    base: Option<Selection>,
    candidates: Vec<usize>,
    current: Option<Tried>,
    moves: VecDeque<Shares>,
    move_size: usize,
}

/// The checks of demands that need a flow.
pub fn demand_checks<'c>(context: &'c Context, task: &'c Task) -> impl Iterator<Item = usize> + 'c {
    let needs_flow = |&check: &usize| {
        context.problem().services[context.model.checks[check].service].needs_flow()
    };
    task.requirements
        .due()
        .filter(needs_flow)
        .filter(|&check| task.requirements.allowed[check] < 1.0)
}

fn limit_on(master: &Master, on: Bounded) -> f64 {
    let own = master.task.requirements.limits.iter().filter(|limit| limit.on == on);
    own.map(|limit| limit.most).fold(f64::from(u32::MAX), f64::min)
}

/// The cheapest group of a candidate that has no search, for each satellite.
fn listed_group(master: &Master, candidate: usize) -> Option<usize> {
    let columns = &master.context.model.columns[..master.context.model.listed];
    let each =
        |&own: &usize| columns[own].price(master.objective()) / f64::from(columns[own].satellites);
    let own =
        columns.iter().positions(|own| own.option.candidate == candidate && own.last_step() == 0);
    own.min_by(|a, b| each(a).total_cmp(&each(b)))
}

impl ForDemand {
    /// `None` without such a demand.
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
            .unique_by(|&own| context.model.checks[own].service)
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

    /// Its groups cost about so much, and in a plan they go up at the start.
    fn design(&self, master: &Master, shares: &Shares, price: f64) -> Proposal {
        let (model, problem) = (&master.context.model, master.context.problem());
        let mut design = Proposal::from(self.base.clone().unwrap_or_default());
        for &(candidate, share) in shares {
            let each = model.least_price_each(problem, candidate, master.objective());
            let satellites = (share * price / each + 1e-6).min(MOST_SATELLITES);
            let Some(patterns) = problem.entry_of(candidate).patterns() else {
                let copies =
                    |own: usize| (satellites / f64::from(model.columns[own].satellites)).floor();
                let groups = listed_group(master, candidate).map(|own| (own, copies(own)));
                design.known.extend(groups.filter(|own| own.1 > 0.0));
                continue;
            };
            let shells = (satellites / f64::from(patterns.most)).ceil().max(1.0);
            let planes = (share * limit_on(master, Bounded::Planes) / shells).max(1.0);
            let shell =
                even_shell(master, candidate, [(satellites / shells) as u32, planes as u32]);
            let dated = |column: Column| match model.schedule {
                Some(_) => model
                    .scheduled(problem, Column { timing: Timing::launched(Some(0.0)), ..column }),
                None => column,
            };
            design
                .new
                .extend(shell.map(dated).into_iter().flat_map(|own| vec![own; shells as usize]));
        }
        design
    }

    /// By a sketch. It is infinite if the design has more than a limit allows.
    fn strain(&self, master: &Master, design: &Proposal) -> f64 {
        let (context, wanted) = (&master.context, &master.task.requirements);
        let mut limits = wanted.limits.iter();
        if limits
            .any(|own| own.total(context.problem(), design.columns(&context.model)) > own.ceiling())
        {
            return f64::INFINITY;
        }
        let (groups, estimator) = (design.groups(&context.model), context.estimator);
        let of_check = |&check: &usize| {
            let (own, share) = (context.model.checks[check], self.checks.len() as f64);
            let nominal_us =
                estimator.carried(Precision::Sketch, own.service, &groups, own.at_s).nominal_us;
            context.spend((nominal_us / share) as Work);
            let lacking =
                estimator.lacking_share(Precision::Sketch, own.service, &groups, own.at_s);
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

    /// The least price at which some shares seem to do, searched from a guess. `None` if the limits
    /// or the cutoff come first.
    fn fitted(&self, master: &Master, guess: Tried) -> Option<Tried> {
        let (problem, objective) = (master.context.problem(), master.objective());
        let each = guess
            .shares
            .iter()
            .map(|own| master.context.model.least_price_each(problem, own.0, objective));
        let each = each.fold(f64::INFINITY, f64::min);
        let (mut too_little, mut too_much, mut enough) =
            (0.0, MOST_SATELLITES * each, None::<Tried>);
        let (mut next, mut step) = (guess, 1.02);
        while !master.context.cutoff.has_come() {
            match next.strain {
                f64::INFINITY => too_much = next.price,
                strain if strain > 1.0 => too_little = next.price,
                _ => (too_much, enough) = (next.price, Some(next.clone())),
            }
            if too_much - too_little <= (PRICE_RESOLUTION * too_much).max(each / 2.0) {
                return enough;
            }
            let middle = too_little.midpoint(too_much);
            let price = match next.price == too_little {
                true => (step * too_little + each / 2.0).min(middle),
                false => (too_much / step - each / 2.0).max(middle),
            };
            (next, step) = (self.tried(master, &next.shares, price), step * step);
        }
        None
    }

    /// Gives a design the exact check, and a little more for as long as it fails. Says whether it was
    /// another service that it failed in the end.
    fn confirm(&self, master: &mut Master, own: &Tried) -> Result<bool, Error> {
        let mut fails_other = false;
        for more in [0.0, 0.004, 0.01, 0.025, 0.06, 0.15, 0.4] {
            let design = self.design(master, &own.shares, own.price * (1.0 + more));
            let (model, objective) = (&master.context.model, master.objective());
            let price: f64 =
                design.columns(model).map(|(own, copies)| copies * own.price(objective)).sum();
            let is_dearer = master.task.goal != Goal::Margin && price >= master.best_value();
            if is_dearer || master.context.cutoff.has_come() {
                break;
            }
            let inspection = master.propose(design)?;
            let demands = demand_checks(&master.context, &master.task).collect_vec();
            fails_other = inspection.missed().any(|own| !demands.contains(&own.check));
            if inspection.holds() || master.task.goal == Goal::Margin {
                break;
            }
        }
        Ok(fails_other)
    }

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
        self.base =
            Some(master.solve(task, None, sources)?.best.map(|own| own.design).unwrap_or_default());
        Ok(())
    }

    /// Finds the bound, and gives the shares that it has.
    fn first_guess(&mut self, master: &mut Master) -> Result<Option<Tried>, Error> {
        let Some(bound) = demand_bound(master, self.checks[0])? else { return Ok(None) };
        if let Goal::Least(objective) = master.task.goal {
            self.bound = if objective == Objective::Cost {
                bound.price
            } else {
                (bound.price - 1e-6).ceil()
            };
            master.raise_floor(self.bound)?;
        }
        let problem = master.context.problem();
        let parts = bound.parts.into_iter().filter(|own| !problem.entry_of(own.0).is_optimized());
        let parts =
            parts.sorted_by(|a, b| b.1.total_cmp(&a.1).then(a.2.total_cmp(&b.2))).collect_vec();
        let most = if master.task.is_single_shell {
            1
        } else {
            limit_on(master, Bounded::Shells) as usize
        };
        let whole: f64 = parts.iter().map(|own| own.1).sum();
        let large = parts.iter().take(most.min(MOST_ORBITS)).enumerate();
        let large = large.filter(|(rank, own)| *rank == 0 || own.1 > MOVES[2] * whole);
        let shares = large.map(|(_, own)| (own.0, own.1.max(f64::MIN_POSITIVE))).collect_vec();
        self.candidates = parts.iter().take(shares.len() + NEIGHBOURS).map(|own| own.0).collect();
        let total: f64 = shares.iter().map(|own| own.1).sum();
        let shares = shares.into_iter().map(|own| (own.0, own.1 / total)).collect_vec();
        let budget = master.task.requirements.cap().filter(|_| master.task.goal == Goal::Margin);
        Ok((!shares.is_empty())
            .then(|| self.tried(master, &shares, budget.map_or(whole, |own| own.1))))
    }

    /// Under a budget, the most that the limits allow; and otherwise the least that does.
    fn settle(&mut self, master: &mut Master, mut own: Tried) -> Result<(), Error> {
        if master.task.goal == Goal::Margin {
            // Launches are seldom full, so a design can cost more than its satellites' seats.
            while own.strain.is_infinite() && own.price > 1e-3 && !master.context.cutoff.has_come()
            {
                own = self.tried(master, &own.shares, own.price * (1.0 - MOVES[2]));
            }
        } else if let Some(fitted) = self.fitted(master, own.clone()) {
            own = fitted;
        }
        if self.confirm(master, &own)? && self.base.is_none() {
            self.meet_others(master)?;
            return self.settle(master, self.tried(master, &own.shares, own.price));
        }
        self.moves = self.moves_from(master, &own.shares);
        self.current = Some(own);
        Ok(())
    }

    fn moves_from(&self, master: &Master, shares: &Shares) -> VecDeque<Shares> {
        let most = if master.task.is_single_shell { 1 } else { MOST_ORBITS + 1 };
        let sizes = [Some(MOVES[self.move_size]), (self.move_size == 0).then_some(1.0)];
        let all =
            itertools::iproduct!(sizes.into_iter().flatten(), 0..shares.len(), &self.candidates);
        let moved = all.filter(|&(_, from, &to)| shares[from].0 != to).map(|(size, from, &to)| {
            let (mut moved, amount) = (shares.clone(), shares[from].1.min(size));
            moved[from].1 -= amount;
            match moved.iter_mut().find(|own| own.0 == to) {
                Some(own) => own.1 += amount,
                None => moved.push((to, amount)),
            }
            moved.retain(|own| own.1 > 1e-9);
            moved
        });
        moved.filter(|own| own.len() <= most).collect()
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
