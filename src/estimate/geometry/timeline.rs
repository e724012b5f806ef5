//! Sets of phases for each step of one turn of the Earth, from which the union over any range of
//! steps can be put together from a few pieces.
//!
//! The steps are cut into blocks, and each step keeps the unions from the start of its block and to
//! the end of it (van Herk, Pattern Recognition Letters 13, 1992).

use std::ops::Range;

use super::arcs::Arcs;

/// A range of steps within one block, whose union a timeline holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Piece {
    /// This step alone.
    Step(usize),
    /// The steps from the start of the block up to and including this one.
    UpTo(usize),
    /// The steps from this one to the end of the block.
    From(usize),
}

/// How a turn is cut into blocks. The last block may be shorter than the others.
#[derive(Clone, Copy)]
pub struct Blocks {
    pub steps_per_turn: usize,
    pub steps_per_block: usize,
}

impl Blocks {
    /// Returns the pieces that make up a range of steps, latest first, each with the turn that it
    /// lies in.
    pub fn pieces(self, mut steps: Range<usize>) -> impl Iterator<Item = (usize, Piece)> {
        std::iter::from_fn(move || {
            let last = steps.clone().next_back()?;
            let turn = last / self.steps_per_turn;
            let last = last % self.steps_per_turn;
            let in_block = last % self.steps_per_block + 1;
            let (piece, length) = if in_block <= steps.len() {
                (Piece::UpTo(last), in_block)
            } else if in_block == self.steps_per_block || last + 1 == self.steps_per_turn {
                (Piece::From(last + 1 - steps.len()), steps.len())
            } else {
                (Piece::Step(last), 1)
            };
            steps.end -= length;
            Some((turn, piece))
        })
    }
}

/// The set of phases of every [`Piece`] of one turn.
pub struct Timeline {
    steps: Vec<Arcs>,
    up_to: Vec<Arcs>,
    from: Vec<Arcs>,
}

impl Timeline {
    /// Builds the sets of all the pieces from those of the single steps. `add` is given a piece,
    /// the single steps' sets, and the set of that piece without its named step. It must add what
    /// that step brings.
    pub fn new(blocks: Blocks, steps: Vec<Arcs>, add: impl Fn(Piece, &[Arcs], &mut Arcs)) -> Self {
        let mut up_to = Vec::with_capacity(steps.len());
        let mut from = vec![Arcs::new(); steps.len()];
        for first in (0..steps.len()).step_by(blocks.steps_per_block) {
            let block = first..steps.len().min(first + blocks.steps_per_block);
            let mut running = Arcs::new();
            for step in block.clone() {
                add(Piece::UpTo(step), &steps, &mut running);
                up_to.push(Arcs::from_slice(&running));
            }
            running.clear();
            for step in block.rev() {
                add(Piece::From(step), &steps, &mut running);
                from[step] = Arcs::from_slice(&running);
            }
        }
        Self { steps, up_to, from }
    }

    pub fn of(&self, piece: Piece) -> &Arcs {
        match piece {
            Piece::Step(step) => &self.steps[step],
            Piece::UpTo(step) => &self.up_to[step],
            Piece::From(step) => &self.from[step],
        }
    }
}

impl Piece {
    pub fn step(self) -> usize {
        let (Self::Step(step) | Self::UpTo(step) | Self::From(step)) = self;
        step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_a_range_hold_each_of_its_steps_once() {
        let blocks = Blocks { steps_per_turn: 11, steps_per_block: 4 };
        let steps_of = |(turn, piece): (usize, Piece)| {
            let steps = match piece {
                Piece::Step(step) => step..step + 1,
                Piece::UpTo(step) => step / 4 * 4..step + 1,
                Piece::From(step) => step..(step / 4 * 4 + 4).min(11),
            };
            steps.rev().map(move |step| 11 * turn + step)
        };
        for (start, end) in itertools::iproduct!(0..30, 0..30) {
            itertools::assert_equal(
                blocks.pieces(start..end).flat_map(steps_of),
                (start..end).rev(),
            );
        }
    }
}
