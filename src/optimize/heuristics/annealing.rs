//! Simulated annealing on a plan's program, with adaptive penalties. A few launches at a time are
//! moved, swapped, merged or split, and the penalty weight of a constraint grows for as long as it
//! stays broken.
//!
//! A move is accepted by the Metropolis rule: if it raises the price plus the penalty by Δ at a
//! temperature T, its chance is min(1, exp(−Δ / T)). The temperature falls geometrically.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wide::f32x8;

use super::moment_needs::{MomentNeeds, MomentTotals, packed};
use crate::cutoff::Cutoff;
use crate::optimize::program::Constraint;
use crate::optimize::tuning::Work;

/// The moves of one run, for each launch that the plan is expected to have.
const MOVES_PER_LAUNCH: usize = 80_000;
/// The most moves of one run.
const MOST_MOVES: usize = 3_000_000;
/// A run has fewer moves where they would take more work than this.
const MOST_RUN_WORK: f64 = 2e6;
/// The temperatures at the start and at the end of a run, as shares of a launch's mean price.
const TEMPERATURES: (f64, f64) = (0.035, 0.006);
/// The first and the least penalty weight of a constraint, as a multiple of the plan's price per
/// step.
const FIRST_WEIGHT: f64 = 1.5;
/// The penalty weights are updated once in this many moves.
const MOVES_BETWEEN_WEIGHINGS: usize = 500;
/// The factors by which an update multiplies the weight of a broken constraint, and that of one
/// which is kept.
const WEIGHT_FACTORS: (f32, f32) = (1.02, 0.998);
/// The kinds of move, each as the numbers of launches that it takes out and puts in. One entry is
/// drawn uniformly, so a kind that is listed more often is likelier.
const MOVES: [(usize, usize); 14] = [
    (0, 1),
    (1, 0),
    (1, 1),
    (1, 1),
    (1, 1),
    (1, 1),
    (1, 1),
    (2, 2),
    (2, 2),
    (2, 2),
    (2, 1),
    (1, 2),
    (3, 2),
    (2, 3),
];
/// A move shifts a launch by at most this many steps.
const REACH: usize = 3;
/// The allowance for rounding in single precision. Needs are tightened by it, so that none is let
/// through, and limits are loosened by it, so that one which is only just kept does not break.
const ROUNDING: f64 = 2e-6;

/// One variable of the program: a column that the plan may buy.
pub struct Choice {
    pub price: f64,
    /// The step of its last launch.
    pub step: usize,
    /// A number that is shared by the choices which differ in their date alone.
    pub kind: usize,
}

/// A plan's program, laid out for annealing. Its runs share it.
pub struct Annealer {
    choices: Vec<Choice>,
    /// For each step, the indices of its choices, the most promising first.
    by_step: Vec<Vec<usize>>,
    /// The index of the choice with each kind and step.
    by_kind: FxHashMap<(usize, usize), usize>,
    /// The right-hand sides of the constraints, each written as "at least", eight to a vector.
    needs: Vec<f32x8>,
    /// For each choice, what one copy of it adds to each of those constraints.
    gains: Vec<Vec<f32x8>>,
    /// The needs that no linear constraint states exactly.
    by_moment: MomentNeeds,
    /// The number of launches that the plan is expected to have.
    launches: usize,
    /// The price that the plan is expected to have, which scales temperatures and weights.
    price: f64,
}

impl Annealer {
    /// Lays out the services' `rows` and the `limits` for annealing. The rows must be scaled to a
    /// need of about one. `promise` ranks the choices, the highest first. `launches` and `price`
    /// are those of a plan like the one that is sought.
    pub fn new(
        choices: Vec<Choice>,
        promise: &[f64],
        [rows, limits]: [&[Constraint]; 2],
        by_moment: MomentNeeds,
        (launches, price): (usize, f64),
    ) -> Self {
        // A limit is scaled so that breaking it by one launch is as bad as lacking one launch.
        let unit = |limit: &Constraint| {
            1.0 / (launches as f64
                * limit.terms.iter().map(|term| term.1).fold(f64::MIN_POSITIVE, f64::max))
        };
        let limits = limits.iter().flat_map(|limit| {
            [(limit, unit(limit), limit.least), (limit, -unit(limit), limit.most)]
        });
        let limits = limits
            .filter(|side| side.2.is_finite() && !side.0.terms.is_empty())
            .map(|(limit, scale, bound)| (limit, scale, scale * bound - ROUNDING));
        let sides =
            rows.iter().map(|row| (row, 1.0, row.least + ROUNDING)).chain(limits).collect_vec();
        let mut gains = vec![vec![0.0; sides.len()]; choices.len()];
        for (index, (constraint, scale, _)) in sides.iter().enumerate() {
            constraint
                .terms
                .iter()
                .for_each(|&(choice, weight)| gains[choice][index] = scale * weight);
        }
        let mut by_step =
            vec![Vec::new(); choices.iter().map(|choice| choice.step + 1).max().unwrap_or(1)];
        (0..choices.len())
            .sorted_by(|&a, &b| promise[b].total_cmp(&promise[a]))
            .for_each(|index| by_step[choices[index].step].push(index));
        Self {
            by_kind: choices
                .iter()
                .enumerate()
                .map(|(index, choice)| ((choice.kind, choice.step), index))
                .collect(),
            needs: packed(sides.iter().map(|side| side.2)),
            gains: gains.into_iter().map(packed).collect(),
            choices,
            by_step,
            by_moment,
            launches,
            price,
        }
    }

    /// The work of one move: about a fifth of a unit, and more with every eight constraints.
    fn work_per_move(&self) -> f64 {
        0.2 + 0.005 * self.needs.len() as f64 + self.by_moment.work_per_move()
    }

    /// The number of moves in one run.
    fn moves(&self) -> usize {
        let affordable = (MOST_RUN_WORK / self.work_per_move()) as usize;
        (MOVES_PER_LAUNCH * self.launches).min(MOST_MOVES).min(affordable)
    }

    /// The work of one run.
    pub fn work(&self) -> Work {
        (self.moves() as f64 * self.work_per_move()) as Work
    }

    /// Anneals once, from an empty plan. Returns the cheapest plan on the way that keeps every
    /// constraint, as a choice for each launch, or `None` if there was no such plan.
    pub fn run(&self, seed: u64, cutoff: &Cutoff) -> Option<Vec<usize>> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let moves = self.moves();
        let least_weight = (FIRST_WEIGHT * self.price / self.by_step.len() as f64) as f32;
        let reweighed = |weight: f32, lack: f32| {
            let factor = if lack > 0.0 { WEIGHT_FACTORS.0 } else { WEIGHT_FACTORS.1 };
            (weight * factor).clamp(least_weight, least_weight * 1e6)
        };
        let mut plan = Vec::<usize>::new();
        let mut best = (f64::INFINITY, None);
        let mut weights = vec![f32x8::splat(least_weight); self.needs.len()];
        let mut lacks = self.needs.clone();
        let mut tried = self.needs.clone();
        let mut totals = MomentTotals::new(&self.by_moment, least_weight);
        for done in (0..moves).step_by(MOVES_BETWEEN_WEIGHINGS).take_while(|_| !cutoff.has_come()) {
            let cooled = (TEMPERATURES.1 / TEMPERATURES.0).powf(done as f64 / moves as f64);
            let temperature = TEMPERATURES.0 * cooled * self.price / self.launches as f64;
            lacks.copy_from_slice(&self.needs);
            self.apply(&mut lacks, [], plan.iter().copied());
            for (weight, lack) in weights.iter_mut().zip(&lacks) {
                let [old, lack] = [weight.to_array(), lack.to_array()];
                *weight = f32x8::from(std::array::from_fn(|lane| reweighed(old[lane], lack[lane])));
            }
            let mut penalty = penalty_of(&lacks, &weights) + totals.restart(&plan, reweighed);
            for _ in 0..MOVES_BETWEEN_WEIGHINGS {
                let (places, added) = self.propose(&plan, &mut rng);
                let taken: SmallVec<[usize; 3]> = places.iter().map(|&place| plan[place]).collect();
                tried.copy_from_slice(&lacks);
                let dearer_by = self.apply(&mut tried, taken.clone(), added.iter().copied());
                // The Metropolis rule, as the largest penalty at which the move is accepted.
                let tolerated = penalty - dearer_by - temperature * rng.random::<f64>().ln();
                let linear = penalty_of(&tried, &weights);
                let Some(rest) = totals.change_below(tolerated - linear, &taken, &added) else {
                    continue;
                };
                std::mem::swap(&mut lacks, &mut tried);
                places.iter().rev().for_each(|&place| _ = plan.remove(place));
                plan.extend(added);
                plan.sort_by_key(|&choice| self.choices[choice].step);
                penalty = linear + rest;
                let price: f64 = plan.iter().map(|&choice| self.choices[choice].price).sum();
                if penalty == 0.0 && price < best.0 {
                    best = (price, Some(plan.clone()));
                }
            }
        }
        best.1
    }

    /// Updates what each constraint lacks after some choices are taken out and others are added.
    /// Returns the change in price.
    fn apply(
        &self,
        lacks: &mut [f32x8],
        taken: impl IntoIterator<Item = usize>,
        added: impl Iterator<Item = usize>,
    ) -> f64 {
        let signed = taken
            .into_iter()
            .map(|choice| (choice, -1.0f32))
            .chain(added.map(|choice| (choice, 1.0)));
        signed.fold(0.0, |change, (choice, sign)| {
            lacks
                .iter_mut()
                .zip(&self.gains[choice])
                .for_each(|(lack, gain)| *lack -= *gain * sign);
            change + f64::from(sign) * self.choices[choice].price
        })
    }

    /// Draws a move. Returns the positions in the plan to take out, in ascending order, and the
    /// choices to put in, which are near those in time.
    fn propose(
        &self,
        plan: &[usize],
        rng: &mut ChaCha8Rng,
    ) -> (SmallVec<[usize; 3]>, SmallVec<[usize; 3]>) {
        let (out, into) = MOVES[rng.random_range(0..MOVES.len())];
        let first = rng.random_range(0..plan.len().max(1));
        // The launches that are taken out are mostly neighbours in time. Some are drawn from the
        // whole plan, since a satellite and its replacement lie a lifetime apart.
        let place = |next: usize| {
            if next == 0 || rng.random_bool(0.7) {
                (first + next) % plan.len()
            } else {
                rng.random_range(0..plan.len())
            }
        };
        let mut taken: SmallVec<[usize; 3]> = (0..out.min(plan.len())).map(place).collect();
        taken.sort_unstable();
        taken.dedup();
        let choice = |next: usize| {
            let replaced =
                taken.get(next % taken.len().max(1)).map(|&place| &self.choices[plan[place]]);
            let near = replaced
                .map_or_else(|| rng.random_range(0..self.by_step.len()), |replaced| replaced.step);
            let step = (near + rng.random_range(0..=2 * REACH))
                .saturating_sub(REACH)
                .min(self.by_step.len() - 1);
            match replaced {
                Some(replaced) if rng.random_bool(0.5) => {
                    self.by_kind.get(&(replaced.kind, step)).copied()
                }
                _ => self.by_step[step]
                    .get((rng.random::<f64>().powi(6) * self.by_step[step].len() as f64) as usize)
                    .copied(),
            }
        };
        let added = (0..into).filter_map(choice).collect();
        (taken, added)
    }
}

/// The weighted sum of what the broken constraints lack.
fn penalty_of(lacks: &[f32x8], weights: &[f32x8]) -> f64 {
    lacks
        .iter()
        .zip(weights)
        .fold(f32x8::ZERO, |sum, (lack, weight)| sum + lack.fast_max(f32x8::ZERO) * *weight)
        .reduce_add()
        .into()
}
