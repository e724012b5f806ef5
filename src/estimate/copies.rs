//! A design as the estimates see it: a list of groups, each with its number of copies.

use super::groups::stock::Stock;
use crate::design::{GroupOption, Layout, Purchase, Timing};
use crate::design::{InOrbit, Remnant};

/// Some independent copies of one group option. Their number is whole, except in a relaxation.
#[derive(Debug, Clone)]
pub struct GroupCopies<'a> {
    pub option: &'a GroupOption,
    pub timing: Timing,
    pub copies: f64,
    /// The satellites that each copy's first formation has lost, numbered plane by plane.
    pub missing: std::ops::Range<usize>,
    /// The index of the group already in orbit of which this replaces one copy. An entry that
    /// replaces one must come last in its list.
    pub replaces: Option<usize>,
    /// A search's stand-in for top-ups: the chance that a slot, once filled, is still filled.
    pub assumed_fill: Option<f64>,
}

/// Every field of a [`GroupCopies`], in a form that can be the key of a cache.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CopiesKey {
    option: GroupOption,
    figures: [Option<u64>; 4],
    missing: std::ops::Range<usize>,
    replaces: Option<usize>,
}

impl<'a> GroupCopies<'a> {
    pub fn new(option: &'a GroupOption, timing: Timing, copies: f64) -> Self {
        Self { option, timing, copies, missing: 0..0, replaces: None, assumed_fill: None }
    }

    pub fn key(&self) -> CopiesKey {
        // Naming every field makes a new one a compile error here.
        let Self {
            option,
            timing: Timing { launch_s, age_s },
            copies,
            missing,
            replaces,
            assumed_fill,
        } = self;
        CopiesKey {
            option: (*option).clone(),
            figures: [*launch_s, Some(*age_s), Some(*copies), *assumed_fill]
                .map(|figure| figure.map(f64::to_bits)),
            missing: missing.clone(),
            replaces: *replaces,
        }
    }

    /// Whether its satellites have known positions, so that they are flown and not averaged over.
    pub fn is_flown(&self) -> bool {
        matches!(self.option.layout, Layout::Optimized { .. })
    }

    /// Whether the group's slots are filled from a stock of satellites, as [`Stock`] describes.
    fn has_stock(&self, in_orbit: &InOrbit) -> bool {
        self.option.is_stocked(in_orbit.problem, self.timing) || self.assumed_fill.is_some()
    }

    /// Returns a real purchase that serves at least as well at `at_s`, from which deployments can
    /// be drawn.
    pub fn as_purchase(&self, at_s: f64) -> Purchase {
        let copies = self.copies.ceil() as u32;
        if self.assumed_fill.is_some() && self.timing.is_launched(at_s) {
            // Satellites that have only just been launched fill every slot.
            let timing = Timing::launched(Some(at_s.next_down()));
            return Purchase { option: self.option.flawless(), timing, copies };
        }
        Purchase { option: self.option.clone(), timing: self.timing, copies }
    }

    /// Returns one copy of the remnant that a loss has left of this group.
    pub fn reduced_to<'r>(&self, remnant: &'r Remnant) -> GroupCopies<'r> {
        GroupCopies {
            missing: remnant.missing.clone(),
            replaces: self.replaces,
            assumed_fill: self.assumed_fill,
            ..GroupCopies::new(&remnant.option, self.timing, 1.0)
        }
    }

    /// Returns how the group's slots are filled at `at_s`, with `share` of the usual survival. It
    /// is `None` where each satellite has a slot of its own, and all arrive at one time.
    pub fn stock(&self, in_orbit: &InOrbit, at_s: f64, share: f64) -> Option<Stock> {
        self.has_stock(in_orbit)
            .then(|| Stock::new(in_orbit, self.option, self.timing, self.assumed_fill, at_s, share))
    }

    /// Returns the chance that a satellite works, given that its launch has arrived. For a stocked
    /// group, it returns the chance that a slot is filled.
    pub fn survival(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        if let Some(stock) = self.stock(in_orbit, at_s, 1.0) {
            return stock.filled_share();
        }
        // A reflight still serves for a while after the launch that was planned would have retired.
        let problem = in_orbit.problem;
        let attempts = self
            .option
            .shipments
            .iter()
            .flat_map(|shipment| shipment.attempts(problem, self.timing));
        let mut survivals = attempts.map(|attempt| attempt.timing.survival(problem, at_s));
        survivals.find(|&survival| survival > 0.0).unwrap_or(0.0)
    }

    /// Returns an upper bound on the mean number of one copy's satellites that serve at `at_s`.
    pub fn most_working(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        let problem = in_orbit.problem;
        let slots = self.option.plane_sizes().sum::<u32>();
        let is_plain = !self.has_stock(in_orbit) && !self.option.is_reflown(problem, self.timing);
        if !is_plain {
            let is_one_stock = self.has_stock(in_orbit) && self.option.formations().len() == 1;
            return f64::from(slots)
                * if is_one_stock { self.survival(in_orbit, at_s) } else { 1.0 };
        }
        let shipments = self.option.shipments.iter();
        let arriving = shipments
            .map(|shipment| f64::from(shipment.satellites()) * shipment.reliability(problem));
        arriving.sum::<f64>() * self.survival(in_orbit, at_s)
    }

    /// Returns the chance that none of one copy's launches is lost, counting the reflights that
    /// serve by `at_s`.
    pub fn reliability_by(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        let shipments = self.option.shipments.iter();
        shipments
            .map(|shipment| in_orbit.reliability_by(self.option, self.timing, shipment, at_s))
            .product()
    }

    /// Whether all the group's satellites, apart from the missing ones, are sure to serve at
    /// `at_s`.
    pub fn is_certain(&self, in_orbit: &InOrbit, at_s: f64) -> bool {
        let is_launched = self.has_stock(in_orbit) || !self.option.may_be_lost(in_orbit.problem);
        is_launched && self.survival(in_orbit, at_s) == 1.0
    }

    pub fn of(purchases: &'a [Purchase]) -> Vec<Self> {
        purchases
            .iter()
            .map(|purchase| Self::new(&purchase.option, purchase.timing, purchase.copies.into()))
            .collect()
    }
}

/// Returns the design with `lost` fewer copies of the group at `index`. Groups that have no copies
/// left are dropped.
pub fn fewer_of<'a>(groups: &[GroupCopies<'a>], index: usize, lost: f64) -> Vec<GroupCopies<'a>> {
    let mut fewer = groups.to_vec();
    fewer[index].copies -= lost;
    fewer.retain(|group| group.copies > 0.0);
    fewer
}
