//! A design as the estimates see it.

use crate::design::{GroupOption, Purchase, Timing};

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
