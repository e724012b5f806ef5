//! A row of the integer program: one need of one service at one place and time, as linear
//! inequalities that every sound design satisfies.
//!
//! A row keeps a *cell* for each column: the few numbers, laid out as its [`Form`] says, that
//! describe what one copy of the column gives there. `cells` estimates and stores those,
//! `inequalities` turns them into constraints, and `cuts` tightens the row where a design has
//! failed. `single_satellites` has a cheaper, weaker inequality for pruning.

mod cells;
mod cuts;
mod inequalities;
mod single_satellites;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::context::Context;
use super::demand_cuts::DemandCuts;
use super::envelope::Inequality;
use super::hard_places::HardPlace;
use super::length_tangent::LengthTangent;
use super::requirements::Requirements;
use super::row_form::{Form, RowPlace};
use super::tangent::Tangent;
use crate::estimate::Need;
use crate::problem::{Service, Statistic, bytes_per_day};

/// One need at one place, with what each column gives towards it.
pub struct Row {
    pub place: HardPlace,
    form: Form,
    /// The row's one place, or the places that stand for a whole region.
    row_places: Vec<RowPlace>,
    /// The limit on the mean outage that follows from the need; infinite unless the need is a limit
    /// on lengths.
    mean_limit_s: f64,
    /// The cell of the satellites that fly already.
    given: Vec<f64>,
    /// The cells that have been estimated, end to end. Each has as many numbers as `given`.
    cells: Vec<f64>,
    /// For each column of the model, the index of its cell in `cells`, once it has one.
    cell_indices: Vec<Option<u32>>,
    /// The last inequality that was made for several paths, with the allowed outage and the columns
    /// that it was made for.
    last_envelope: Option<(f64, Vec<usize>, Inequality)>,
    /// The tangents, if the form has them: an initial one, and then those at designs that have
    /// failed.
    tangents: Vec<RowTangent>,
    /// The daily volume that the service needs, as a share of what its top rate gives in a day.
    volume_share: f64,
    /// For a demand that needs a flow: its cuts, which take the place of tangents, and the
    /// candidate of each column.
    demand: Option<(DemandCuts, Vec<usize>)>,
    /// The share of its paths that the service needs. It is 1 unless a demand needs only a part of
    /// the last path.
    paths_share: f64,
    /// The cell of one satellite of each candidate, for [`Self::by_single_satellites`].
    singles: FxHashMap<usize, Vec<f64>>,
}

/// A tangent to a convex need: a mean outage over moments, or a mean length of outages over places.
enum RowTangent {
    Outage(Tangent),
    Length(LengthTangent),
}

/// A need in its true, convex form: Σ share · exp(−gain) over the moments is at most `allowed`.
pub struct GainsByMoment<'r> {
    /// The share of each moment of each place, among the instants that the Sun leaves open.
    pub shares: Vec<f64>,
    /// The gain at each moment from the satellites that fly already. Each copy of a column adds its
    /// cell to this.
    pub given: &'r [f64],
    /// The outage that is allowed at the instants that the Sun leaves open.
    pub allowed: f64,
}

/// A few flights may show a longest outage that is too short by this factor.
const LUCKY_FLIGHTS: f64 = 1.25;

/// Returns the limit on the mean outage that a need implies, or infinity if it is no limit on
/// lengths.
///
/// A limit L on the longest outage gives L / (1 − L / window), widened by [`LUCKY_FLIGHTS`]. That
/// is because the longest outage in a window is at least the time out, divided by one more than the
/// number of outages that begin in the window.
fn mean_limit_s(service: &Service, need: Need, window_s: f64) -> f64 {
    let Need::Length(statistic) = need else { return f64::INFINITY };
    let limit_s = service.length_limit_s(statistic).unwrap_or(f64::INFINITY);
    match statistic {
        Statistic::Longest => LUCKY_FLIGHTS * limit_s / (1.0 - limit_s / window_s).max(1e-3),
        Statistic::Mean | Statistic::Median | Statistic::Transfer => limit_s,
    }
}

impl Row {
    /// Makes the row for one need at one place. It has no cells until [`Self::fill`] is called.
    pub fn new(context: &Context, place: HardPlace) -> Self {
        let HardPlace { check, target, need } = place;
        let estimator = context.estimator;
        let at_s = context.model.checks[check].at_s;
        let problem = context.problem();
        let service = &context.problem().services[target.service];
        let (form, row_places) = Form::of(context, place);
        let given_at = |row_place: &RowPlace| match need {
            _ if form == Form::Satellites => vec![0.0],
            Need::NeverOut => {
                vec![estimator.most_always_usable(row_place.target, &[], at_s).into()]
            }
            _ => {
                let counts = row_place.viewpoint(estimator).by_moment(&[], at_s);
                form.numbers(need, service.paths as usize, row_place, &counts)
            }
        };
        let given: Vec<_> = row_places.par_iter().map(given_at).collect();
        let top_bps = estimator.rate_steps[target.service].iter().map(|step| step.gain_bps).sum();
        let mut row = Self {
            place,
            volume_share: service
                .min_daily_bytes
                .map_or(0.0, |bytes| bytes / bytes_per_day(top_bps)),
            demand: (form == Form::Satellites)
                .then(|| (DemandCuts::new(context, check), Vec::new())),
            paths_share: service.satellites_needed() / f64::from(service.paths),
            form,
            mean_limit_s: mean_limit_s(service, need, problem.simulation.duration_s),
            given: form.cell(given.into_iter()),
            row_places,
            cells: Vec::new(),
            cell_indices: Vec::new(),
            last_envelope: None,
            tangents: Vec::new(),
            singles: FxHashMap::default(),
        };
        row.tangents.extend(match form {
            Form::Gains => {
                Some(RowTangent::Outage(Tangent::at(&row.shares(), std::iter::empty(), 1.0).0))
            }
            Form::Rates { .. } => {
                Some(RowTangent::Length(LengthTangent::even(row.row_places.len())))
            }
            _ => None,
        });
        row
    }

    /// Returns the weight of each of the row's places.
    fn weights(&self) -> Vec<f64> {
        self.row_places.iter().map(|place| place.weight).collect()
    }

    /// Returns the share of each moment of each place, among all the instants that the Sun leaves
    /// open.
    fn shares(&self) -> Vec<f64> {
        let lit = (1.0 - self.unlit_share()).max(f64::MIN_POSITIVE);
        let of_place = |place: &RowPlace| {
            let of_all = if self.row_places.len() == 1 {
                1.0
            } else {
                place.weight * (1.0 - place.unlit_share()) / lit
            };
            place.shares().into_iter().map(move |share| of_all * share)
        };
        self.row_places.iter().flat_map(of_place).collect()
    }

    /// Whether a further satellite never harms the need; see [`Form::is_monotone`].
    pub fn is_monotone(&self) -> bool {
        self.form.is_monotone(self.place.need)
    }

    /// Whether the row's weights say how much each column helps, and not just whether it does.
    pub fn is_guide(&self) -> bool {
        self.form != Form::Sighting
    }

    /// Whether the requirements include the row's need.
    pub fn is_among(&self, requirements: &Requirements) -> bool {
        requirements.includes(self.place.check, self.place.need)
    }

    /// Whether the inequality is the need itself, and not a relaxation of it.
    pub fn is_exact(&self) -> bool {
        self.form == Form::Exact
    }

    /// Returns the outage that the Sun alone causes. It is 0 unless the row is worked out by
    /// moments.
    fn unlit_share(&self) -> f64 {
        self.row_places.iter().map(|place| place.weight * place.unlit_share()).sum()
    }

    /// Returns the outage that the requirements allow at their level of margin. For a volume, it is
    /// the mean share of the top rate that may be missing.
    fn allowed(&self, requirements: &Requirements) -> f64 {
        let check = self.place.check;
        if self.place.need == Need::VOLUME {
            // A budget may leave a service with next to nothing, but not with nothing.
            return 1.0 - (self.volume_share / requirements.allowance(check).stretch).max(1e-12);
        }
        requirements.allowed[check].powf(1.0 + requirements.level)
    }

    /// Returns the outage that is allowed at the instants that the Sun leaves open, which is
    /// (allowed − unlit) / (1 − unlit). It is zero or less if the Sun leaves too few.
    fn allowed_when_lit(&self, requirements: &Requirements) -> f64 {
        let allowed = self.allowed(requirements);
        let unlit = self.unlit_share();
        if unlit < 1.0 { (allowed - unlit) / (1.0 - unlit) } else { 0.0 }
    }

    /// Returns the need in its convex form. `None` unless the row has the form [`Form::Gains`] and
    /// the Sun leaves it possible to meet.
    pub fn by_moment(&self, requirements: &Requirements) -> Option<GainsByMoment<'_>> {
        let allowed = self.allowed_when_lit(requirements);
        (self.form == Form::Gains && allowed > 0.0).then(|| GainsByMoment {
            shares: self.shares(),
            given: &self.given,
            allowed,
        })
    }

    /// Returns the limit on the mean outage, with the stretch and the margin that the requirements
    /// ask for.
    fn stretched_limit_s(&self, requirements: &Requirements) -> f64 {
        // A budget may leave a service with next to nothing, but the limit must stay finite.
        const MOST_STRETCH: f64 = 1e12;
        self.mean_limit_s * requirements.allowance(self.place.check).stretch.min(MOST_STRETCH)
    }
}
