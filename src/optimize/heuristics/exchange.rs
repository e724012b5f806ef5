//! An iterated local search that widens a design's worst margin by swapping one or two copies at a
//! time. Where many columns are nearly alike, it finds in milliseconds what branch and bound finds
//! late. It proves no bound.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::optimize::program::Program;

/// The work of one search, counted in evaluations of one side of a constraint. Work is counted
/// instead of time, so that the answer is the same on every machine.
const WORK: usize = 1_500_000;
/// A climb that is under way may run past [`WORK`], but ends once it has passed this much.
const MOST_WORK: usize = 20 * WORK;
/// How many random swaps are made to shake a design out of a local optimum.
const SHAKES: std::ops::RangeInclusive<i32> = 2..=8;
/// With more columns than this, swaps of two copies are too many to try.
pub const MOST_PAIRED: usize = 64;

/// A program in the form that swaps need. Each finite side of each constraint is a slack that must
/// not be negative. The sides of the plain limits come first, and then those of the margins.
struct SwapSearch {
    /// For each column, what one copy adds to each slack. The last column is empty, so that a swap
    /// may add nothing or remove nothing.
    gains: Vec<Vec<f64>>,
    /// The number of sides that are plain limits.
    limits: usize,
    work: usize,
}

/// A design, as the copies of each column, and the slack that it leaves on each side.
#[derive(Clone)]
struct Position {
    copies: Vec<f64>,
    slacks: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum SwapSize {
    One,
    Two,
}

/// Searches from `start` for the values of a program's variables that allow the largest `rise`,
/// which is the index of the variable for the margin gained. `start` must keep to the constraints
/// that do not have that variable.
///
/// Returns `None` if no design is found whose rise is at least zero.
pub fn widened(program: &Program, rise: usize, start: &[f64]) -> Option<Vec<f64>> {
    let (mut search, start) = SwapSearch::of(program, rise, start)?;
    let mut best = search.climbed(start.clone());
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut idle_rounds = 0;
    while search.work < WORK && idle_rounds < rise * rise {
        let mut shaken = best.clone();
        for _ in 0..rng.random_range(SHAKES) {
            let held = held(&shaken);
            let out = held[rng.random_range(0..held.len())];
            let into = rng.random_range(0..rise);
            let swapped = search.swapped(&shaken, &[out], &[into]);
            if swapped.slacks[..search.limits].iter().all(|&slack| slack >= 0.0) {
                shaken = swapped;
            }
        }
        let climbed = search.climbed(shaken);
        idle_rounds += 1;
        if search.worst(&climbed) > search.worst(&best) + 1e-12 {
            (best, idle_rounds) = (climbed, 0);
        }
    }
    best.copies[rise] = search.worst(&best);
    (best.copies[rise] >= 0.0).then_some(best.copies)
}

/// The columns that have a copy to give up, followed by the empty column.
fn held(position: &Position) -> Vec<usize> {
    let empty = position.copies.len() - 1;
    (0..empty).filter(|&column| position.copies[column] > 0.0).chain([empty]).collect()
}

impl SwapSearch {
    /// Sets up the search and its first position. `None` unless `rise` is the program's last
    /// variable, and occurs in some constraint.
    fn of(program: &Program, rise: usize, start: &[f64]) -> Option<(Self, Position)> {
        let (margins, limits): (Vec<_>, Vec<_>) =
            program.constraints.iter().partition(|row| row.terms.iter().any(|term| term.0 == rise));
        if margins.is_empty() || rise + 1 != program.variables.len() {
            return None;
        }
        let sides = limits
            .iter()
            .chain(&margins)
            .flat_map(|row| [(*row, 1.0, row.least), (*row, -1.0, row.most)]);
        let sides: Vec<_> = sides.filter(|side| side.2.is_finite()).collect();
        let mut gains = vec![vec![0.0; sides.len()]; rise + 1];
        let mut slacks: Vec<f64> = sides.iter().map(|(_, sign, end)| -sign * end).collect();
        for (index, (row, sign, _)) in sides.iter().enumerate() {
            for &(column, weight) in row.terms.iter().filter(|term| term.0 != rise) {
                gains[column][index] = sign * weight;
                slacks[index] += sign * weight * start[column];
            }
        }
        let limits = sides.len() - margins.len();
        Some((Self { gains, limits, work: 0 }, Position { copies: start.to_vec(), slacks }))
    }

    /// The least slack of any margin, which is the rise that the design allows.
    fn worst(&self, position: &Position) -> f64 {
        position.slacks[self.limits..].iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The position with one copy fewer of each column in `out`, and one more of each in `into`.
    /// Each of those has at most two columns.
    fn swapped(&mut self, position: &Position, out: &[usize], into: &[usize]) -> Position {
        let mut moved = position.clone();
        for (&column, sign) in out.iter().zip([-1.0; 2]).chain(into.iter().zip([1.0; 2])) {
            moved.copies[column] += sign;
            moved
                .slacks
                .iter_mut()
                .zip(&self.gains[column])
                .for_each(|(slack, gain)| *slack += sign * gain);
            self.work += moved.slacks.len();
        }
        moved.copies[self.gains.len() - 1] = 0.0;
        moved
    }

    /// Climbs by steepest ascent to a local optimum. Two copies are swapped only where no swap of
    /// one helps.
    fn climbed(&mut self, mut position: Position) -> Position {
        let may_pair = self.gains.len() <= MOST_PAIRED;
        while let Some(better) = self
            .best_swap(&position, SwapSize::One)
            .or_else(|| if may_pair { self.best_swap(&position, SwapSize::Two) } else { None })
        {
            position = better;
            if self.work > MOST_WORK {
                break;
            }
        }
        position
    }

    /// The position after the swap of this size that widens the worst margin most. `None` if no
    /// swap widens it.
    fn best_swap(&mut self, position: &Position, size: SwapSize) -> Option<Position> {
        let is_pair = size == SwapSize::Two;
        let held = held(position);
        let empty = self.gains.len() - 1;
        let mut to_beat = self.worst(position) + 1e-12;
        let mut best = None;
        // The side that ruled out one swap tends to rule out the next.
        let mut last_violated = 0;
        for (index, &first_out) in held.iter().enumerate() {
            for &second_out in if is_pair { &held[index..] } else { &held[held.len() - 1..] } {
                if first_out == second_out && first_out != empty && position.copies[first_out] < 2.0
                {
                    continue;
                }
                let rest = self.swapped(position, &[first_out, second_out], &[]).slacks;
                for first in 0..=empty {
                    for second in if is_pair { first } else { empty }..=empty {
                        let a = &self.gains[first];
                        let b = &self.gains[second];
                        let slack = |side: usize| rest[side] + a[side] + b[side];
                        let is_violated = |&side: &usize| {
                            slack(side) < if side < self.limits { 0.0 } else { to_beat }
                        };
                        self.work += 1;
                        if is_violated(&last_violated) {
                            continue;
                        }
                        let violated = (0..rest.len()).find(is_violated);
                        self.work += violated.unwrap_or(rest.len());
                        match violated {
                            Some(side) => last_violated = side,
                            None => {
                                to_beat = (self.limits..rest.len())
                                    .map(slack)
                                    .fold(f64::INFINITY, f64::min)
                                    + 1e-12;
                                best = Some(([first_out, second_out], [first, second]));
                            }
                        }
                    }
                }
            }
        }
        best.map(|(out, into)| self.swapped(position, &out, &into))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::optimize::program::{Constraint, Numbers};

    #[test]
    fn swaps_reach_the_enumerated_best_and_keep_to_the_limits() {
        let columns = 9;
        let copies = 7;
        for seed in 0..30 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let rows = (0..20)
                .map(|_| (0..columns).map(|_| rng.random::<f64>()).collect_vec())
                .collect_vec();
            let margin = |bought: &[usize]| {
                rows.iter()
                    .map(|row| bought.iter().map(|&column| row[column]).sum())
                    .fold(f64::INFINITY, f64::min)
            };
            let is_allowed = |bought: &Vec<usize>| {
                (1..=2).contains(&bought.iter().filter(|&&column| column < 4).count())
            };
            let designs = (0..columns).combinations_with_replacement(copies).filter(is_allowed);
            let best = designs.map(|bought| margin(&bought)).fold(0.0, f64::max);

            let mut program = Program::default();
            (0..=columns)
                .for_each(|_| _ = program.add_variable(0.0, f64::INFINITY, Numbers::Whole));
            rows.iter().for_each(|row| {
                program.at_least(row.iter().copied().chain([-1.0]).enumerate().collect(), 0.0)
            });
            for (first, least, most) in [(columns, 0.0, copies as f64), (4, 1.0, 2.0)] {
                program.constraints.push(Constraint {
                    terms: (0..first).map(|k| (k, 1.0)).collect(),
                    least,
                    most,
                });
            }
            let values =
                widened(&program, columns, &[1.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 0.0, 0.0])
                    .unwrap();
            let bought =
                (0..columns).flat_map(|column| vec![column; values[column] as usize]).collect_vec();
            assert!(is_allowed(&bought) && bought.len() == copies, "{seed}: {values:?}");
            assert!(
                (margin(&bought) - best).abs() < 1e-9 && (values[columns] - best).abs() < 1e-9,
                "{seed}"
            );
        }
    }
}
