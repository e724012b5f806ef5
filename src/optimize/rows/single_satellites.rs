//! A weak inequality from single satellites, which prunes columns before their cells are estimated.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Row, RowTangent};
use crate::design::{GroupOption, Timing};
use crate::estimate::GroupCopies;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::envelope::Inequality;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::length_tangent::LengthTangent;
use crate::optimize::requirements::Requirements;
use crate::optimize::row_form::{Form, RowPlace};
use crate::optimize::tuning::Work;
use crate::orbit::{Formation, Placement};

/// The estimate of a group may exceed the sum for its single satellites by this factor.
const SINGLES_SPARE: f64 = 1.01;

impl Row {
    /// Returns a weaker inequality for a limit on lengths, which needs no cells of columns.
    ///
    /// It rests on the fact that no group gives more than its satellites do one by one. Where those
    /// seldom overlap, as an imager's do, it is nearly the row itself. `None` for a row that it
    /// does not suit, or if the cutoff comes first.
    pub fn by_single_satellites(
        &mut self,
        context: &Context,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Option<Inequality> {
        let estimator = context.estimator;
        let problem = context.problem();
        let HardPlace { target, need, .. } = self.place;
        let changes_orbit = context.model.schedule.is_some() && problem.satellite.sinks();
        if !matches!(self.form, Form::Exact | Form::Rates { .. })
            || !need.is_length()
            || problem.has_flying_satellites()
            || changes_orbit
        {
            return None;
        }
        let column_at = |&column: &usize| &context.model.columns[column];
        let candidates = columns.iter().map(|column| column_at(column).option.candidate).unique();
        let missing =
            candidates.filter(|candidate| !self.singles.contains_key(candidate)).collect_vec();
        let rates = |&candidate: &usize| {
            let single = GroupOption::unlaunched(candidate, Formation::SINGLE);
            let work_us = estimator.nominal_count_us(target.service, &single);
            context.spend((work_us * self.row_places.len() as f64) as Work);
            let group = GroupCopies::new(&single, Timing::default(), 1.0);
            let form = Form::ANY_RATES;
            let at = |place: &RowPlace| {
                let counts =
                    estimator.viewpoint(place.target, need.aspect()).group(&group, 0.0, 1.0);
                form.numbers(need, 1, place, &counts)
            };
            (candidate, form.cell(self.row_places.iter().map(at)))
        };
        let found = || missing.par_iter().map(rates).collect::<Vec<_>>();
        let found = estimator.meter.before(&context.cutoff, found)?;
        self.singles.extend(found);

        let even = LengthTangent::even(self.row_places.len());
        let tangent = if let Some(RowTangent::Length(latest)) = self.tangents.last() {
            latest
        } else {
            &even
        };
        let (candidates, cells): (Vec<usize>, Vec<&[f64]>) =
            self.singles.iter().map(|(candidate, cell)| (*candidate, &cell[..])).unzip();
        let nothing = vec![0.0; 2 * self.row_places.len()];
        let limit_s = self.stretched_limit_s(requirements);
        let Inequality { weights, least } =
            tangent.inequality(&self.weights(), &nothing, cells.into_iter(), limit_s);
        let per_satellite: FxHashMap<usize, f64> = candidates.into_iter().zip(weights).collect();
        let weight = |column: &Column| match problem.placement_of(column.option.candidate) {
            Placement::AtRandom => {
                SINGLES_SPARE
                    * f64::from(column.satellites)
                    * per_satellite[&column.option.candidate]
            }
            // A satellite in a given plane or at a chosen place may do better than a random one.
            _ => f64::INFINITY,
        };
        Some(Inequality { weights: columns.iter().map(column_at).map(weight).collect(), least })
    }
}
