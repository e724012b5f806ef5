//! What the master asks of a source of designs and bounds.

use super::Master;
use crate::error::Error;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::Work;

/// A method that finds designs, or a bound on them, or both. Its values are the task's: prices, or
/// margins with their signs changed.
pub trait Source {
    /// Returns a value that no design in the source's part is below, unless the master's best
    /// design is below it too. It is infinite if the part has no design, and `None` for a source
    /// that proves nothing.
    fn bound(&self) -> Option<f64> {
        None
    }

    /// Returns the bound that holds if a plan keeps to the roll-outs that are listed.
    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        self.bound()
    }

    /// Takes one turn: does one piece of work, and proposes the designs that it finds.
    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error>;

    /// Is called once when the search ends, for the source to hand in or refine what it still
    /// holds.
    fn finish(&mut self, _master: &mut Master) -> Result<(), Error> {
        Ok(())
    }

    /// Returns the work that each other source does before this one's first turn.
    fn delay(&self, _task: &Task) -> Work {
        0
    }

    /// Returns the work that this source does before any that is listed after it has a turn.
    fn head_start(&self, _task: &Task) -> Work {
        0
    }

    /// Whether the source goes before all others, once there is a design.
    fn follows_first_design(&self) -> bool {
        false
    }

    /// Returns how many times the work of an ordinary source this one gets, after its head start.
    fn pace(&self) -> Work {
        1
    }

    /// Whether the source has designs to try that no bound rules out, so that a proof does not end
    /// its search.
    fn looks_past_bounds(&self, _task: &Task) -> bool {
        false
    }

    /// Whether the source's part may be left out of the proof that a single shell is best. The
    /// report then says so.
    fn is_optional(&self) -> bool {
        false
    }
}

/// The sources of one search. Of two with the same claim to a turn, the earlier goes first.
pub type Sources = Vec<Box<dyn Source>>;

/// How a source's turn has ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Turn {
    /// The source has more to do.
    Continue,
    /// The source can do no more. If its bound is not reached, this is the reason that is reported.
    Done(Stop),
}
