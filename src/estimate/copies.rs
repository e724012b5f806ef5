//! A design as the estimates see it.

use super::groups::stock::Stock;
use crate::design::{GroupOption, Purchase, Timing};
use crate::design::{InOrbit, Remnant};

/// Copies of one option. Their number is whole except in a relaxation.
#[derive(Debug, Clone)]
pub struct GroupCopies<'a> {
    pub option: &'a GroupOption,
    pub timing: Timing,
    pub copies: f64,
    /// Satellites that each copy's first formation has lost, counted plane by plane.
    pub missing: std::ops::Range<usize>,
    /// Of the groups in orbit already, the one of which this stands in for a copy. It then comes last in its list.
    pub replaces: Option<usize>,
}

impl<'a> GroupCopies<'a> {
    pub fn new(option: &'a GroupOption, timing: Timing, copies: f64) -> Self {
        Self { option, timing, copies, missing: 0..0, replaces: None }
    }

    /// One copy of what a loss has left of it.
    pub fn reduced_to<'r>(&self, remnant: &'r Remnant) -> GroupCopies<'r> {
        GroupCopies {
            missing: remnant.missing.clone(),
            replaces: self.replaces,
            ..GroupCopies::new(&remnant.option, self.timing, 1.0)
        }
    }

    /// `None` where each satellite has a slot of its own, and all are there from one time on.
    pub fn stock(&self, in_orbit: &InOrbit, at_s: f64, share: f64) -> Option<Stock> {
        (self.option.is_stocked() || self.timing.kept.is_some())
            .then(|| Stock::new(in_orbit, self.option, self.timing, at_s, share))
    }

    /// The chance that a satellite works if its launch has arrived; of a stocked group, that a slot is filled.
    pub fn survival(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        self.stock(in_orbit, at_s, 1.0)
            .map_or_else(|| self.timing.survival(in_orbit.problem, at_s), |stock| stock.filled_share())
    }

    /// Whether all its satellites are sure to serve, but for the missing ones.
    pub fn is_certain(&self, in_orbit: &InOrbit, at_s: f64) -> bool {
        let is_launched =
            self.option.is_stocked() || self.timing.kept.is_some() || !self.option.may_be_lost(in_orbit.problem);
        is_launched && self.survival(in_orbit, at_s) == 1.0
    }

    pub fn of(purchases: &'a [Purchase]) -> Vec<Self> {
        purchases.iter().map(|purchase| Self::new(&purchase.option, purchase.timing, purchase.copies.into())).collect()
    }
}

pub fn fewer_of<'a>(groups: &[GroupCopies<'a>], index: usize, lost: f64) -> Vec<GroupCopies<'a>> {
    let mut fewer = groups.to_vec();
    fewer[index].copies -= lost;
    fewer.retain(|each| each.copies > 0.0);
    fewer
}
