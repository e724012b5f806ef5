//! The optimiser's answer: a design with its bound, or the reason why there is none.

use super::conflict::Conflicts;
use super::model::Check;
use super::objective::Goal;
use super::roll_out::RollOuts;
use super::stop::Stop;
use super::task::{Found, Mixes};
use crate::design::Purchase;
use crate::problem::Target;

#[derive(Debug, Clone)]
pub enum Outcome {
    Designed(Designed),
    /// It is proved that no design exists.
    Infeasible(Conflicts),
    /// The search ended with neither a design nor a proof that there is none. `last_miss` is where
    /// the last design that was tried fell short.
    Unsolved {
        bound: Bound,
        stop: Stop,
        last_miss: Option<(Check, Target)>,
    },
}

impl Outcome {
    /// Whether the time limit or the user cut the search short.
    pub fn is_aborted(&self) -> bool {
        match self {
            Self::Designed(designed) => designed.aborted.is_some(),
            Self::Infeasible(_) => false,
            Self::Unsolved { stop, .. } => matches!(stop, Stop::TimeLimit | Stop::Interrupted),
        }
    }
}

/// A figure that no design can beat.
#[derive(Debug, Clone, Copy)]
pub enum Bound {
    /// The least price that any design can have, in the objective's unit.
    Price(f64),
    /// Under a budget: the worst margin that was reached, and the most that any design has.
    Margin { reached: f64, most: f64 },
}

impl Bound {
    pub(super) fn of(goal: Goal, found: &Found) -> Self {
        let reached = found.best.as_ref().map_or(-1.0, |best| -best.value);
        match goal {
            Goal::Least(_) => Self::Price(found.bound),
            Goal::Margin => Self::Margin { reached, most: -found.bound },
        }
    }

    /// Returns the bound itself: the least price, or the widest margin.
    pub fn figure(self) -> f64 {
        match self {
            Self::Price(figure) | Self::Margin { most: figure, .. } => figure,
        }
    }
}

/// A design that has passed the exact check, and what is proved about it.
#[derive(Debug, Clone)]
pub struct Designed {
    pub purchases: Vec<Purchase>,
    /// The design's price, in the objective's unit.
    pub price: f64,
    pub bound: Bound,
    /// Why the search ended without a proof; `None` if the design is proved optimal.
    pub stop: Option<Stop>,
    /// What cut the work short, if the clock or the user did. A design that is proved optimal may
    /// then still differ from the one that a faster machine would choose among the ties.
    pub aborted: Option<Stop>,
    /// The mixes of shells that the bound holds for.
    pub mixes: Mixes,
    /// The roll-outs that the bound holds for.
    pub roll_outs: RollOuts,
    /// Whether no design of the same cost, launches, planes and shells has a better worst margin.
    pub has_best_margin: bool,
    /// Whether a tie may cost less: the objective is not cost, and the search for the cheapest of
    /// the ties was cut short.
    pub may_be_dearer: bool,
    /// Under a budget, the multiple of each `max_revisit` that an optimised design is shown to keep
    /// to.
    pub revisit_factor: Option<f64>,
}

impl Designed {
    /// Returns the distance between the design and the bound, as a share of the design's price or
    /// of one plus its margin.
    pub fn gap(&self) -> f64 {
        match self.bound {
            _ if self.stop.is_none() => 0.0,
            Bound::Price(least) => (self.price - least) / self.price,
            Bound::Margin { reached, most } => (most - reached) / (1.0 + reached),
        }
    }
}
