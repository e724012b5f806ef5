//! What a search ends with.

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
    Infeasible(Conflicts),
    /// `last_miss` is where the last design that was tried fell short.
    Unsolved {
        bound: Bound,
        stop: Stop,
        last_miss: Option<(Check, Target)>,
    },
}

impl Outcome {
    /// Whether the clock or the user cut its search short.
    pub fn is_aborted(&self) -> bool {
        match self {
            Self::Designed(designed) => designed.aborted.is_some(),
            Self::Infeasible(_) => false,
            Self::Unsolved { stop, .. } => matches!(stop, Stop::TimeLimit | Stop::Interrupted),
        }
    }
}

/// What no design can beat.
#[derive(Debug, Clone, Copy)]
pub enum Bound {
    /// In the objective's unit.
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

    pub fn figure(self) -> f64 {
        match self {
            Self::Price(figure) | Self::Margin { most: figure, .. } => figure,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Designed {
    pub purchases: Vec<Purchase>,
    /// In the objective's unit.
    pub price: f64,
    pub bound: Bound,
    /// `None` if the design is proved optimal.
    pub stop: Option<Stop>,
    /// What cut the work short, if the clock or the user did. A design that is proved optimal may
    /// then still differ from the one that a faster machine would choose among the ties.
    pub aborted: Option<Stop>,
    pub mixes: Mixes,
    pub roll_outs: RollOuts,
    /// Whether no design of the same cost, launches, planes and shells has a better worst margin.
    pub has_best_margin: bool,
    /// The objective is not cost, and the search for the cheapest of the ties was cut short.
    pub may_be_dearer: bool,
    /// Under a budget, the share of each `max_revisit` that an optimised design is shown to keep.
    pub revisit_share: Option<f64>,
}

impl Designed {
    /// The share of its figure that the bound leaves open.
    pub fn gap(&self) -> f64 {
        match self.bound {
            _ if self.stop.is_none() => 0.0,
            Bound::Price(least) => (self.price - least) / self.price,
            Bound::Margin { reached, most } => (most - reached) / (1.0 + reached),
        }
    }
}
