//! How far a search for the least price has come.

use crate::optimize::model::{Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::stop::{Stop, reaches_bound};

#[derive(Debug, Clone, Default)]
pub struct Found {
    /// It has passed the exact check.
    pub best: Option<Selection>,
    /// No design costs less; infinite if there is none.
    pub bound: f64,
    pub stop: Option<Stop>,
}

impl Found {
    pub fn is_infeasible(&self) -> bool {
        self.best.is_none() && self.bound.is_infinite()
    }

    /// Whether the best design is within the gap of the bound. If so, the stop is set to match.
    pub fn settle(&mut self, model: &Model, aim: Aim) -> bool {
        let Some(price) = self.best.as_ref().map(|best| model.price(best, aim.objective)) else {
            return self.bound.is_infinite();
        };
        let is_proved = reaches_bound(price, self.bound);
        let is_near = is_proved || price - self.bound <= aim.gap * price;
        if is_near {
            self.stop = (!is_proved).then_some(Stop::Gap);
        }
        is_near
    }

    pub fn keep_if_better(&mut self, selection: Selection, model: &Model, aim: Aim) {
        let price = |selection: &Selection| model.price(selection, aim.objective);
        if self.best.as_ref().is_none_or(|best| price(&selection) < price(best)) {
            self.best = Some(selection);
        }
    }
}

/// What is minimised, and how near is near enough.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    pub objective: Objective,
    pub gap: f64,
}
