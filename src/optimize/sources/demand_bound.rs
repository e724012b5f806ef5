//! The cheapest numbers of satellites that pass every cut of the demand. No design costs less, and
//! they say in which orbits a good design has its satellites.

use itertools::Itertools;

use crate::error::Error;
use crate::limits;
use crate::optimize::demand_cuts::DemandCuts;
use crate::optimize::limit::Bounded;
use crate::optimize::master::Master;
use crate::optimize::program::{Constraint, Effort, Ending, Numbers, Program};
use crate::optimize::tuning::Work;

const MOST_ROUNDS: usize = 25;
const ROUND_US: Work = 60_000;
/// The solver cannot take smaller coefficients, and raising one keeps the bound valid.
const LEAST_GAIN: f64 = 1e-9;

pub struct DemandBound {
    /// It is infinite if no design can carry the demand.
    pub price: f64,
    /// Each candidate on offer with its part of that price, and by how much it is too dear to have one.
    pub parts: Vec<(usize, f64, f64)>,
}

/// For the demands that are due with a check. `None` if the cutoff comes first.
pub fn demand_bound(master: &Master, check: usize) -> Result<Option<DemandBound>, Error> {
    let (context, problem, wanted) =
        (&master.context, master.context.problem(), &master.task.requirements);
    let price_each =
        |candidate: usize| context.model.least_price_each(problem, candidate, master.objective());
    let is_offered =
        |&own: &usize| problem.offers(&problem.candidates[own]) && price_each(own).is_finite();
    let candidates = (0..problem.candidates.len()).filter(is_offered).collect_vec();
    let (mut cuts, mut program) = (DemandCuts::new(context, check), Program::default());
    if !cuts.include(context, candidates.iter().copied()) {
        return Ok(None);
    }
    for &candidate in &candidates {
        program.add_variable(price_each(candidate), limits::SATELLITES.into(), Numbers::Fractional);
    }
    for limit in &wanted.limits {
        let own = candidates
            .iter()
            .positions(|&own| limit.on == Bounded::Entry(problem.candidates[own].entry));
        let terms = own.map(|variable| (variable, 1.0)).collect_vec();
        if !terms.is_empty() {
            program.constraints.push(Constraint {
                terms,
                least: limit.least,
                most: limit.ceiling(),
            });
        }
    }
    // In a plan, satellites may be launched just before they are needed.
    let age_s =
        if context.model.schedule.is_some() { 0.0 } else { context.model.checks[check].at_s };
    let (working, mut in_program, mut bound) = (problem.satellite.unfailed(age_s), 0, None);
    for _ in 0..MOST_ROUNDS {
        for cut in &cuts.cuts[in_program..] {
            let gains =
                candidates.iter().map(|&own| (working * cuts.gain(cut, own)).max(LEAST_GAIN));
            program.at_least(gains.enumerate().collect(), cuts.least(cut, wanted));
        }
        in_program = cuts.cuts.len();
        let answer = context.solve(&program, Effort::FRACTIONAL, None)?;
        if answer.ending == Ending::Infeasible {
            return Ok(Some(DemandBound { price: f64::INFINITY, parts: Vec::new() }));
        }
        let Some(counts) = answer.values.filter(|_| answer.ending == Ending::WithinGap) else {
            break;
        };
        let part = |(index, &own): (usize, &usize)| {
            let too_dear =
                answer.reduced_costs.get(index).map_or(0.0, |cost| cost / price_each(own));
            (own, counts[index] * price_each(own), too_dear)
        };
        let price = answer.bound * context.model.latest_share(problem, master.objective());
        bound =
            Some(DemandBound { price, parts: candidates.iter().enumerate().map(part).collect() });
        let used = candidates.iter().zip(&counts).filter(|own| *own.1 > 0.0);
        let mix = used.map(|(&candidate, count)| (candidate, working * count)).collect_vec();
        context.spend(ROUND_US);
        if context.cutoff.has_come() || !cuts.add_missed_by(&mix, wanted) {
            break;
        }
    }
    Ok(bound)
}
