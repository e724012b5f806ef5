//! Tightens a row with a cutting plane at a design that has failed.

use itertools::Itertools;

use super::{GainsByMoment, Row, RowTangent};
use crate::optimize::length_tangent::LengthTangent;
use crate::optimize::model::Selection;
use crate::optimize::requirements::Requirements;
use crate::optimize::row_form::Form;
use crate::optimize::tangent::Tangent;

/// A tangent must cut a design off by this much, or the solver's tolerance might let the design
/// through again. It is in nepers for an outage, and a share of the limit for a length.
const CLEAR_CUT: f64 = 1e-4;

impl Row {
    /// Adds the tangent at a design that has failed, or for a demand, the cuts that the design
    /// breaks. Returns whether that rules the design out, which it never does in a row of another
    /// form.
    pub fn add_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        if selection.iter().any(|&(column, _)| self.gain(column).is_nan()) {
            return false;
        }
        let working = selection
            .iter()
            .map(|&(column, copies)| (column, copies * self.gain(column)))
            .collect_vec();
        if let Some((cuts, candidates)) = &mut self.demand {
            let mix = working.into_iter().map(|(column, count)| (candidates[column], count));
            let mix = mix
                .into_grouping_map()
                .sum()
                .into_iter()
                .sorted_by_key(|&(candidate, _)| candidate);
            return cuts.add_missed_by(&mix.collect_vec(), requirements);
        }
        if matches!(self.form, Form::Rates { .. }) && self.row_places.len() > 1 {
            return self.add_length_tangent(selection, requirements);
        }
        let Some(GainsByMoment { shares, given, allowed }) = self.by_moment(requirements) else {
            return false;
        };
        let groups = selection.iter().map(|&(column, copies)| (self.cell_of(column), copies));
        let (tangent, log_outage) = Tangent::at(&shares, groups.chain([(given, 1.0)]), allowed);
        self.tangents.push(RowTangent::Outage(tangent));
        log_outage > allowed.ln() + CLEAR_CUT
    }

    /// Adds the tangent to the mean length of outages at a design, if it cuts the design off.
    /// Returns whether it does.
    fn add_length_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        let mut sums = self.given.clone();
        for &(column, copies) in selection {
            sums.iter_mut()
                .zip(self.cell_of(column))
                .for_each(|(sum, figure)| *sum += copies * figure);
        }
        let weights = self.weights();
        let limit_s = self.stretched_limit_s(requirements);
        let tangent = LengthTangent::at(&weights, &sums, limit_s);
        let lacking = tangent.inequality(&weights, &sums, std::iter::empty(), limit_s).least;
        // A tangent that does not cut its design off would only make the program larger.
        let cuts_off = lacking > CLEAR_CUT;
        if cuts_off {
            self.tangents.push(RowTangent::Length(tangent));
        }
        cuts_off
    }
}
