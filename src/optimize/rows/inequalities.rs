//! Turns a row's cells into linear inequalities over the columns.

use itertools::Itertools;

use super::{Row, RowTangent};
use crate::estimate::Need;
use crate::optimize::demand_cuts::DemandCut;
use crate::optimize::envelope::{self, Inequality};
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::optimize::row_form::Form;
use crate::problem::Service;

/// A bound from the time in view allows for an estimate that is off by this share.
const ESTIMATE_ERROR: f64 = 1e-4;

impl Row {
    /// Returns the row's latest inequality over some columns, whose cells must have been filled.
    ///
    /// Where the row is exact, a column's weight is its gain over the whole need. For an
    /// availability q that is log d(0) / log(1 − q), as under "Groups" in `docs/model.md`.
    pub fn inequality(
        &mut self,
        service: &Service,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let allowed = requirements.allowed[self.place.check];
        let level = requirements.level;
        let HardPlace { check, need, .. } = self.place;
        if let Some(latest) = self.demand.as_ref().and_then(|(cuts, _)| cuts.cuts.last()) {
            return self.cut_inequality(latest, columns, requirements);
        }
        if matches!(need, Need::Availability | Need::VOLUME)
            && self.allowed_when_lit(requirements) <= 0.0
        {
            return Inequality { weights: vec![0.0; columns.len()], least: 1.0 };
        }
        if let Some(latest) = self.tangents.last() {
            return self.tangent_inequality(latest, columns, requirements);
        }
        let whole = match (self.form, need) {
            (Form::Distribution, _) => {
                let allowed = self.allowed_when_lit(requirements);
                return self.envelope_inequality(service, columns, allowed, 1.0 + level);
            }
            (Form::TimeInView | Form::Sighting, _) => {
                let needed = match self.form {
                    Form::Sighting => 1.0,
                    _ if need == Need::VOLUME => {
                        (1.0 - self.allowed(requirements)) * (1.0 - ESTIMATE_ERROR)
                    }
                    _ => {
                        (1.0 - requirements.allowance(check).outage)
                            * self.paths_share
                            * (1.0 - ESTIMATE_ERROR)
                    }
                };
                let weights = columns.iter().map(|&column| self.gain(column) / needed).collect();
                return Inequality { weights, least: 1.0 - self.given[0] / needed };
            }
            (_, Need::Availability) => -allowed.ln(),
            (_, Need::NeverOut) => service.paths.into(),
            (_, Need::Length(_)) => 1.0 / (self.mean_limit_s * requirements.stretch_of(check)),
        };
        let wanted = 1.0 + requirements.level_of(check, need);
        Inequality {
            weights: columns.iter().map(|&column| self.gain(column) / whole).collect(),
            least: wanted - self.given[0] / whole,
        }
    }

    /// Returns the inequalities of all the tangents or cuts before the latest, which hold as well.
    pub fn earlier_inequalities(
        &self,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Vec<Inequality> {
        if let Some((cuts, _)) = &self.demand {
            return cuts
                .cuts
                .iter()
                .rev()
                .skip(1)
                .map(|cut| self.cut_inequality(cut, columns, requirements))
                .collect();
        }
        let can_be_met = self.form != Form::Gains || self.allowed_when_lit(requirements) > 0.0;
        if !can_be_met {
            return Vec::new();
        }
        let earlier = self.tangents.iter().rev().skip(1);
        earlier.map(|tangent| self.tangent_inequality(tangent, columns, requirements)).collect()
    }

    /// Returns the inequality of one tangent over some columns, scaled so that the whole need is
    /// about 1.
    fn tangent_inequality(
        &self,
        tangent: &RowTangent,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let tangent = match tangent {
            RowTangent::Outage(tangent) => tangent,
            RowTangent::Length(tangent) => {
                let cells = columns.iter().map(|&column| self.cell_of(column));
                let limit_s = self.stretched_limit_s(requirements);
                return tangent.inequality(&self.weights(), &self.given, cells, limit_s);
            }
        };
        let cells = columns.iter().map(|&column| self.cell_start(column)).collect_vec();
        let distinct = cells.iter().copied().sorted_unstable().dedup().collect_vec();
        let groups = distinct
            .iter()
            .map(|first| first.map_or(&[][..], |first| &self.cells[first..][..self.width()]));
        let shares = self.shares();
        let Inequality { weights, least } = tangent.inequality(
            &shares,
            &self.given,
            &groups.collect_vec(),
            self.allowed_when_lit(requirements),
        );
        let whole = match self.place.need {
            Need::VOLUME => -(1.0 - self.volume_share.min(0.99)).ln(),
            _ => -requirements.allowed[self.place.check].ln(),
        };
        Inequality {
            weights: cells
                .iter()
                .map(|cell| weights[distinct.partition_point(|other| other < cell)] / whole)
                .collect(),
            least: least / whole,
        }
    }

    /// Returns the inequality of one of a demand's cuts over some columns.
    fn cut_inequality(
        &self,
        cut: &DemandCut,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let Some((cuts, candidates)) = &self.demand else {
            return Inequality { weights: Vec::new(), least: 0.0 };
        };
        let weight = |&column: &usize| self.gain(column) * cuts.gain(cut, candidates[column]);
        Inequality {
            weights: columns.iter().map(weight).collect(),
            least: cuts.least(cut, requirements),
        }
    }

    /// Returns the knapsack inequality for several paths, multiplied by `scale`. The last one is
    /// cached, since it is slow to make.
    fn envelope_inequality(
        &mut self,
        service: &Service,
        columns: &[usize],
        allowed: f64,
        scale: f64,
    ) -> Inequality {
        if let Some((last_allowed, last_columns, inequality)) = &self.last_envelope
            && *last_allowed == allowed
            && last_columns == columns
        {
            return inequality.clone();
        }
        let groups: Vec<&[f64]> = columns.iter().map(|&column| self.cell_of(column)).collect();
        let Inequality { weights, least } =
            envelope::inequality(service, &self.given, &groups, allowed);
        let scaled = Inequality {
            weights: weights.iter().map(|weight| weight * scale).collect(),
            least: least * scale,
        };
        self.last_envelope = Some((allowed, columns.to_vec(), scaled.clone()));
        scaled
    }
}
