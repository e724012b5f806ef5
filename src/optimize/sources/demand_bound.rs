//! A lower bound for a demand: the linear program for the cheapest numbers of satellites that pass
//! every cut of the demand, solved by row generation. Its solution also says in which orbits a good
//! design has its satellites.

use itertools::Itertools;

use crate::error::Error;
use crate::limits;
use crate::optimize::demand_cuts::DemandCuts;
use crate::optimize::limit::{Limit, Limited};
use crate::optimize::master::Master;
use crate::optimize::program::{Constraint, Effort, Ending, Numbers, Program};
use crate::optimize::tuning::Work;
use crate::problem::Problem;

/// The most rounds of solving and adding cuts.
const MOST_ROUNDS: usize = 25;
/// The work of looking for the cuts that one solution misses.
const ROUND_US: Work = 60_000;
/// The solver cannot take smaller coefficients, and raising one keeps the bound valid.
const LEAST_GAIN: f64 = 1e-9;

pub struct DemandBound {
    /// No design costs less than this. It is infinite if no design can carry the demand.
    pub price: f64,
    pub parts: Vec<CandidatePart>,
}

/// What the linear program spends on one candidate.
pub struct CandidatePart {
    pub candidate: usize,
    pub price: f64,
    /// The candidate's reduced cost as a share of its price: how much too dear it is to be used.
    pub too_dear: f64,
}

/// The bound for the demands that are due at the same time as a check. `None` if the cutoff comes
/// first.
pub fn demand_bound(master: &Master, check: usize) -> Result<Option<DemandBound>, Error> {
    let context = &master.context;
    let problem = master.context.problem();
    let wanted = &master.task.requirements;
    let price_each = |candidate: usize| {
        context.model.least_price_per_satellite(problem, candidate, master.objective())
    };
    let is_offered = |&candidate: &usize| {
        problem.offers(&problem.candidates[candidate]) && price_each(candidate).is_finite()
    };
    let candidates = (0..problem.candidates.len()).filter(is_offered).collect_vec();
    let mut cuts = DemandCuts::new(context, check);
    let mut program = Program::default();
    if !cuts.include(context, candidates.iter().copied()) {
        return Ok(None);
    }
    for &candidate in &candidates {
        program.add_variable(price_each(candidate), limits::SATELLITES.into(), Numbers::Fractional);
    }
    add_entry_limits(&mut program, problem, &candidates, &wanted.limits);
    // In a plan, satellites may be launched just before they are needed.
    let age_s =
        if context.model.schedule.is_some() { 0.0 } else { context.model.checks[check].at_s };
    let working = problem.satellite.unfailed_share(age_s);
    let mut in_program = 0;
    let mut bound = None;
    for _ in 0..MOST_ROUNDS {
        for cut in &cuts.cuts[in_program..] {
            let gains = candidates
                .iter()
                .map(|&candidate| (working * cuts.gain(cut, candidate)).max(LEAST_GAIN));
            program.at_least(gains.enumerate().collect(), cuts.least(cut, wanted));
        }
        in_program = cuts.cuts.len();
        let answer = context.solve(&program, Effort::FRACTIONAL, None)?;
        if answer.ending == Ending::Infeasible {
            return Ok(Some(DemandBound { price: f64::INFINITY, parts: Vec::new() }));
        }
        if answer.ending != Ending::WithinGap {
            break;
        }
        let Some(counts) = answer.values else { break };
        let part = |(index, &candidate): (usize, &usize)| {
            let too_dear =
                answer.reduced_costs.get(index).map_or(0.0, |cost| cost / price_each(candidate));
            CandidatePart { candidate, price: counts[index] * price_each(candidate), too_dear }
        };
        let price = answer.bound * context.model.least_discount_factor(problem, master.objective());
        bound =
            Some(DemandBound { price, parts: candidates.iter().enumerate().map(part).collect() });
        let used = candidates.iter().zip(&counts).filter(|(_, count)| **count > 0.0);
        let mix = used.map(|(&candidate, count)| (candidate, working * count)).collect_vec();
        context.spend(ROUND_US);
        if context.cutoff.has_come() || !cuts.add_missed_by(&mix, wanted) {
            break;
        }
    }
    Ok(bound)
}

/// Adds the limits on the satellites of an entry. The program has one variable for each candidate.
fn add_entry_limits(
    program: &mut Program,
    problem: &Problem,
    candidates: &[usize],
    limits: &[Limit],
) {
    for limit in limits {
        let is_limited =
            |&candidate: &usize| limit.on == Limited::Entry(problem.candidates[candidate].entry);
        let terms =
            candidates.iter().positions(is_limited).map(|variable| (variable, 1.0)).collect_vec();
        if !terms.is_empty() {
            program.constraints.push(Constraint {
                terms,
                least: limit.least,
                most: limit.ceiling(),
            });
        }
    }
}
