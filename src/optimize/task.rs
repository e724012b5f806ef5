//! What one search is asked, and what it ends with.
//!
//! A search minimises a *value*. That is a design's price, or, where the goal is the margin, its
//! worst margin with the sign changed.

use itertools::Itertools;

use super::model::Selection;
use super::objective::{Goal, Objective};
use super::requirements::Requirements;
use super::roll_out::RollOuts;
use super::stop::{Stop, reaches_bound};
use super::tuning::{Share, TUNING, Work};
use crate::error::Error;
use crate::text::money;

/// Margins closer than this count as equal.
pub const MARGIN_RESOLUTION: f64 = 1e-5;

/// A search for a margin that only breaks a tie or goes into a message ends above this margin.
pub const AMPLE_FOR_TIES: f64 = 20.0;

/// Outages below this share of the time cannot be told apart.
pub const LEAST_OUTAGE: f64 = 1e-200;

/// The solver's bound on a price is trusted to within this share of the price.
const PRICE_TOLERANCE: f64 = 1e-5;
/// The solver's bound on a margin is trusted to within this share of two plus the margin.
const MARGIN_TOLERANCE: f64 = 1e-3;

/// The question of one search, and the work that it may take.
#[derive(Debug, Clone)]
pub struct Task {
    pub requirements: Requirements,
    pub goal: Goal,
    /// A design within this share of the bound is good enough.
    pub gap: f64,
    /// The amount of work that the shares in [`TUNING`] are shares of.
    pub allowance: Work,
    /// The search ends after this much work, or later if it has no design yet.
    pub most_work: Work,
    /// The most branch-and-bound nodes of each solve. It is set where a margin is sought only to
    /// break a tie or for a message.
    pub nodes: Option<i32>,
    /// Whether only shells that are tried alone are wanted.
    pub is_single_shell: bool,
    /// Whether the search chooses among designs at the price that an earlier search has reached.
    pub breaks_tie: bool,
    /// The fewest satellites that a design can have, if an earlier search has shown that; otherwise
    /// 0.
    pub fewest_satellites: u32,
}

/// The best design so far.
#[derive(Debug, Clone)]
pub struct Incumbent {
    pub design: Selection,
    /// Its price, or its worst margin with the sign changed.
    pub value: f64,
    /// Under a budget, the multiple of each `max_revisit` that optimised satellites are shown to
    /// keep to.
    pub revisit_factor: Option<f64>,
}

/// Which mixes of a Walker search's shells a bound holds for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mixes {
    /// The bound holds for single shells only, since their mixes were too many to settle.
    None,
    /// The bound holds for mixes of the shells that are small enough to list.
    Listed,
    /// The bound holds for all mixes. It has to, because the design mixes larger shells.
    All,
}

/// The result of one search.
#[derive(Debug, Clone)]
pub struct Found {
    pub best: Option<Incumbent>,
    /// No design has a lower value. It is infinite if there is no design at all.
    pub bound: f64,
    /// Why the search ended without a proof; `None` if the answer is proved.
    pub stop: Option<Stop>,
    /// The mixes of shells that the bound holds for.
    pub mixes: Mixes,
    /// The roll-outs that the bound holds for.
    pub roll_outs: RollOuts,
    /// Whether a faster machine might have ended with another design.
    pub is_cut_by_clock: bool,
}

impl Found {
    /// The result that proves that there is no design.
    pub const INFEASIBLE: Self = Self {
        best: None,
        bound: f64::INFINITY,
        stop: None,
        mixes: Mixes::Listed,
        roll_outs: RollOuts::Any,
        is_cut_by_clock: false,
    };

    /// Whether it is proved that there is no design.
    pub fn is_infeasible(&self) -> bool {
        self.best.is_none() && self.bound == f64::INFINITY
    }

    pub fn design(self) -> Option<Selection> {
        self.best.map(|best| best.design)
    }
}

impl Task {
    /// Makes a task that goes on until its answer is proved, or until its sources give up.
    pub fn new(requirements: Requirements, goal: Goal, allowance: Work) -> Self {
        Self {
            requirements,
            goal,
            gap: 0.0,
            allowance,
            most_work: Work::MAX,
            nodes: None,
            is_single_shell: false,
            breaks_tie: false,
            fewest_satellites: 0,
        }
    }

    /// Makes the task for a question that comes up on the way. It minimises `objective`, with a
    /// share of this task's allowance.
    pub fn inner(&self, requirements: Requirements, objective: Objective, share: Share) -> Self {
        Self {
            most_work: share.of(self.allowance),
            ..Self::new(requirements, Goal::Least(objective), self.allowance)
        }
    }

    /// Returns the work after which a local search that finds no better design gives up.
    pub fn patience(&self) -> Work {
        TUNING.patience.of(self.allowance)
    }

    /// Returns the patience of the search for optimised satellites. It may be longer than that of
    /// other searches, because its last gain often comes long after the one before.
    pub fn placing_patience(&self) -> Work {
        let spare = self.allowance.saturating_sub(TUNING.placing_overhead);
        self.patience().max(TUNING.placing_patience.of(spare))
    }

    /// Returns the most work that the solver gets in one turn, after it has run out of work
    /// `stalls` times.
    pub fn solver_turn(&self, stalls: u32) -> Work {
        let first = TUNING.first_solve.min(self.patience()).max(1);
        first.saturating_mul(TUNING.solve_growth.saturating_pow(stalls))
    }

    /// Returns the bound that holds before any work is done.
    pub fn trivial_bound(&self) -> f64 {
        if self.goal == Goal::Margin { f64::NEG_INFINITY } else { 0.0 }
    }

    /// Whether a bound shows that nothing beats a value. An infinite value stands for no design.
    pub fn proves(&self, bound: f64, value: f64) -> bool {
        match self.goal {
            Goal::Least(_) => reaches_bound(value, bound),
            Goal::Margin => value <= bound + MARGIN_RESOLUTION,
        }
    }

    /// Whether a bound shows a value to be optimal, or within the task's gap of the optimum.
    pub fn is_within_gap(&self, bound: f64, value: f64) -> bool {
        let scale = if self.goal == Goal::Margin { 1.0 - value } else { value };
        self.proves(bound, value) || value.is_finite() && value - bound <= self.gap * scale
    }

    /// Whether the margin behind a value is too wide to be worth widening, or to be told from a
    /// wider one.
    pub fn is_ample(&self, value: f64) -> bool {
        let margin = -value;
        let is_unresolved =
            |&allowed: &f64| allowed > 0.0 && allowed.powf(1.0 + margin) < LEAST_OUTAGE;
        self.goal == Goal::Margin
            && (self.nodes.is_some() && margin > AMPLE_FOR_TIES
                || self.requirements.allowed.iter().any(is_unresolved))
    }

    /// Returns what a design must meet to beat one of this value. Where the goal is a price, that
    /// is just the task's requirements.
    pub fn requirements_to_beat(&self, value: f64) -> Requirements {
        match self.goal {
            Goal::Least(_) => self.requirements.clone(),
            Goal::Margin => Requirements {
                level: (-value).max(-1.0) + MARGIN_RESOLUTION,
                ..self.requirements.clone()
            },
        }
    }

    /// Returns an internal error if a design that has passed the exact check beats a bound, since
    /// that shows the bound to be false.
    pub fn guard_bound(&self, bound: f64, value: f64) -> Result<(), Error> {
        let (tolerance, sign) = match self.goal {
            Goal::Least(_) => (PRICE_TOLERANCE * value, 1.0),
            Goal::Margin => (MARGIN_TOLERANCE * (2.0 - value), -1.0),
        };
        if bound - value > tolerance {
            let [bound, value] = [bound, value].map(|figure| sign * figure);
            let goal = self.goal.word();
            return Err(Error::Internal(format!(
                "a checked design with {value} ({goal}) beats the bound of {bound}"
            )));
        }
        Ok(())
    }

    /// Describes the best value so far and the bound, for a line of progress.
    pub fn standing(&self, best: Option<&Incumbent>, bound: f64) -> String {
        let shown = |value: f64| match self.goal {
            Goal::Least(_) => money(value),
            Goal::Margin => format!("margin {:+.1}%", -100.0 * value),
        };
        let figures = [
            ("best", best.map(|best| best.value)),
            ("bound", (bound > self.trivial_bound()).then_some(bound)),
        ];
        let known = figures
            .into_iter()
            .filter_map(|(name, value)| Some((name, value.filter(|figure| figure.is_finite())?)));
        known.map(|(name, value)| format!("{name} {}", shown(value))).join(", ")
    }
}
