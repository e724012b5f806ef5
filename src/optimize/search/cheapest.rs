//! The cheapest design. A Walker search has too many patterns to try at once, and is deepened by price.

use itertools::Itertools;

use super::descent::PATIENCE;
use super::found::{Aim, Found};
use crate::error::Error;
use crate::optimize::column::Column;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// Past this many rejected designs, the programs grow faster than the bound does.
pub const MOST_REJECTIONS: usize = 200;
/// A Walker search starts with about so many of its smallest patterns.
const FIRST_PATTERNS: usize = 60;
/// Once it has passed so many times their price, they are stacked into a first design, roughly and in a part of the time.
const SEEDING_CAP: f64 = 2.0;
/// So they are as soon as a stage takes this share of the time or meets many near misses, since it may never end.
const UNSEEDED_TIME_SHARE: f64 = 0.2;
/// Where some shells are too large to mix, the mixes first get this share of the time, and the shells that share of the rest.
const FIRST_MIX_TIME_SHARE: f64 = 0.2;
const LONE_SHELL_TIME_SHARE: f64 = 0.8;
const SEEDING_GAP: f64 = 0.05;
const SEEDING_TIME_SHARE: f64 = 0.4;
/// Each stage of a Walker search allows so many times the price of the last. A larger step tries more patterns in vain.
const CAP_GROWTH: f64 = 1.2;

impl Relaxation<'_> {
    /// `start` is a design known to meet the terms.
    pub fn cheapest(&mut self, terms: &Terms, aim: Aim, start: Option<Selection>) -> Result<Found, Error> {
        if self.may_top_up(terms) {
            self.cheapest_with_top_ups(terms, aim, start)
        } else {
            self.cheapest_as_offered(terms, aim, start)
        }
    }

    /// Without top-ups, but for those that some column has already.
    pub(super) fn cheapest_as_offered(
        &mut self,
        terms: &Terms,
        aim: Aim,
        start: Option<Selection>,
    ) -> Result<Found, Error> {
        if self.placed_candidates().is_empty() {
            self.cheapest_unplaced(terms, aim, start)
        } else {
            self.cheapest_with_placed(terms, aim, start)
        }
    }

    /// Among the model's columns, and the shells that are tried alone.
    pub(super) fn cheapest_unplaced(
        &mut self,
        terms: &Terms,
        aim: Aim,
        start: Option<Selection>,
    ) -> Result<Found, Error> {
        if self.lone_shell_candidates().is_empty() {
            return self.cheapest_mix(terms, aim, start);
        }
        let mixed = match self.model.listed {
            0 => Found { best: start, bound: f64::INFINITY, stop: None },
            _ => self.for_share(FIRST_MIX_TIME_SHARE, |search| search.cheapest_mix(terms, aim, start))?,
        };
        let is_mixed_settled = mixed.stop != Some(Stop::TimeLimit);
        let share = if is_mixed_settled { 1.0 } else { LONE_SHELL_TIME_SHARE };
        let alone = self.for_share(share, |search| search.cheapest_shell(terms, aim, mixed.best.clone()));
        let again = if is_mixed_settled { mixed.clone() } else { self.cheapest_mix(terms, aim, alone.best.clone())? };
        let best = if is_mixed_settled { alone.best } else { again.best };
        // The bound on mixes holds for the small shells alone, too.
        let lone_bound = alone.bound.max(self.least_unmixed_price(aim.objective));
        let mut found =
            Found { best, bound: mixed.bound.max(again.bound).min(lone_bound), stop: alone.stop.or(again.stop) };
        found.settle(&self.model, aim);
        Ok(found)
    }

    /// Among the model's columns.
    pub(super) fn cheapest_mix(&mut self, terms: &Terms, aim: Aim, start: Option<Selection>) -> Result<Found, Error> {
        let mut found = Found { best: start, ..Found::default() };
        let all: Vec<usize> = (0..self.model.columns.len()).collect();
        let prices = crate::numeric::sorted(
            self.model.columns.iter().filter(|column| column.is_searched).map(|column| column.price(aim.objective)),
        );
        let (Some(&first_cap), Some(&dearest)) = (prices.get(FIRST_PATTERNS), prices.last()) else {
            self.descend(&all, terms, aim, MOST_REJECTIONS, &mut found)?;
            return Ok(found);
        };

        let (mut cap, mut is_seeded, mut is_hard) = (first_cap, false, false);
        while !found.settle(&self.model, aim) && found.stop != Some(Stop::TimeLimit) {
            if !is_seeded && (is_hard || cap > SEEDING_CAP * first_cap) {
                is_seeded = true;
                self.seed(&mut found, terms, aim, first_cap)?;
                continue;
            }
            let to_beat = found.best.as_ref().map_or(f64::INFINITY, |best| self.model.price(best, aim.objective));
            cap = if cap > dearest { to_beat } else { cap.min(to_beat) };
            let mut capped = terms.clone();
            capped.limits.extend(cap.is_finite().then(|| Limit::at_most(Bounded::Total(aim.objective), cap)));
            let mut stage = Found { best: found.best.clone(), bound: found.bound, stop: None };
            let (share, most_rejections) =
                if is_seeded { (1.0, MOST_REJECTIONS) } else { (UNSEEDED_TIME_SHARE, 2 * PATIENCE) };
            self.for_share(share, |search| search.descend(&all, &capped, aim, most_rejections, &mut stage))?;
            is_hard = !is_seeded && matches!(stage.stop, Some(Stop::TimeLimit | Stop::Rejections));
            let has_design = stage.best.as_ref().is_some_and(|best| self.model.price(best, aim.objective) <= cap);
            let is_exhausted = !has_design && (stage.bound.is_infinite() || stage.stop == Some(Stop::Unsettled));
            let is_last = !is_exhausted || cap >= to_beat;
            found = Found { bound: stage.bound.min(cap).max(found.bound), ..stage };
            if is_hard {
                found.stop = None;
                continue;
            }
            if is_last {
                found.settle(&self.model, aim);
                break;
            }
            cap = prices.iter().find(|&&price| price > cap).map_or(f64::INFINITY, |next| next.max(CAP_GROWTH * cap));
        }
        Ok(found)
    }

    /// Stacks small patterns into a design to beat, which is also the answer if the search is cut short.
    fn seed(&mut self, found: &mut Found, terms: &Terms, aim: Aim, small_price: f64) -> Result<(), Error> {
        let is_small = |column: &Column| !column.is_searched || column.price(aim.objective) <= small_price;
        let small = self.model.columns.iter().positions(is_small).collect_vec();
        let (rough, mut seeded) = (Aim { gap: aim.gap.max(SEEDING_GAP), ..aim }, found.clone());
        self.for_share(SEEDING_TIME_SHARE, |search| search.descend(&small, terms, rough, PATIENCE, &mut seeded))?;
        // Its bound holds for the small patterns alone.
        found.best = seeded.best;
        Ok(())
    }
}
