//! The cheapest design. A Walker search has too many patterns to try at once, and is deepened by price.

use super::descent::PATIENCE;
use super::found::{Aim, Found};
use crate::error::Error;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// Past this many rejected designs, the programs grow faster than the bound does.
pub const MOST_REJECTIONS: usize = 200;
/// A Walker search starts with about so many of its smallest patterns.
const FIRST_PATTERNS: usize = 60;
/// They only give a design to beat, so this gap is near enough.
const SEEDING_GAP: f64 = 0.05;
/// Each stage of a Walker search allows so many times the price of the last. A larger step tries more patterns in vain.
const CAP_GROWTH: f64 = 1.2;

impl Relaxation<'_> {
    /// `start` is a design known to meet the terms.
    pub fn cheapest(&mut self, terms: &Terms, aim: Aim, start: Option<Selection>) -> Result<Found, Error> {
        let mut found = Found { best: start, ..Found::default() };
        let all: Vec<usize> = (0..self.model.columns.len()).collect();
        let prices = crate::numeric::sorted(
            self.model.columns.iter().filter(|column| column.is_searched).map(|column| column.price(aim.objective)),
        );
        let (Some(&first_cap), Some(&dearest)) = (prices.get(FIRST_PATTERNS), prices.last()) else {
            self.descend(&all, terms, aim, MOST_REJECTIONS, &mut found)?;
            return Ok(found);
        };

        // A search is deepened by price. Small patterns first give a design to beat.
        let is_small = |&column: &usize| {
            !self.model.columns[column].is_searched || self.model.columns[column].price(aim.objective) <= first_cap
        };
        let small: Vec<usize> = all.iter().copied().filter(is_small).collect();
        self.descend(&small, terms, Aim { gap: aim.gap.max(SEEDING_GAP), ..aim }, PATIENCE, &mut found)?;
        // Any design that those leave out has a larger pattern in it.
        let next_price = prices.iter().copied().find(|&price| price > first_cap);
        found.bound = found.bound.min(next_price.unwrap_or(f64::INFINITY));
        let mut cap = first_cap;
        while !found.settle(&self.model, aim) && found.stop != Some(Stop::TimeLimit) {
            let to_beat = found.best.as_ref().map_or(f64::INFINITY, |best| self.model.price(best, aim.objective));
            cap = if cap > dearest { to_beat } else { cap.min(to_beat) };
            let mut capped = terms.clone();
            capped.limits.extend(cap.is_finite().then(|| Limit::at_most(Bounded::Total(aim.objective), cap)));
            let mut stage = Found { best: found.best.clone(), bound: found.bound, stop: None };
            self.descend(&all, &capped, aim, MOST_REJECTIONS, &mut stage)?;
            let has_design = stage.best.as_ref().is_some_and(|best| self.model.price(best, aim.objective) <= cap);
            let is_exhausted = !has_design && (stage.bound.is_infinite() || stage.stop == Some(Stop::Unsettled));
            let is_last = !is_exhausted || cap >= to_beat;
            found = Found { bound: stage.bound.min(cap).max(found.bound), ..stage };
            if is_last {
                found.settle(&self.model, aim);
                break;
            }
            cap = prices.iter().find(|&&price| price > cap).map_or(f64::INFINITY, |next| next.max(CAP_GROWTH * cap));
        }
        Ok(found)
    }
}
