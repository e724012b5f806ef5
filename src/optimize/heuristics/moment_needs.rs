//! The needs whose outage is a mean over moments in time, in the form that annealing uses. The
//! solver sees only tangents to these, but annealing can evaluate them exactly.
//!
//! The outage is Σ share(t) · exp(−gain(t)) over the moments t, where the gain of a plan is the sum
//! of its groups' gains, −ln d(0 | t). See "Groups" in docs/model.md.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use wide::f32x8;

use crate::optimize::requirements::Requirements;
use crate::optimize::rows::{GainsByMoment, Row};

/// Gains are capped at this many nepers. A larger one leaves too little outage at its moment for
/// single precision to add to that of another.
const AMPLE_GAIN: f64 = 30.0;
/// The allowance for rounding, in nepers, so that single precision lets no need through.
const ROUNDING: f32 = 1e-4;
/// The work of evaluating eight moments of one need.
const WORK_PER_EIGHT: f64 = 0.02;
/// A move evaluates about this many needs, plus this share of all of them. Most moves are rejected
/// after a need or two, and the rest take them all.
const USUAL_NEEDS: (f64, f64) = (1.0, 0.1);

/// One value for each moment or constraint, eight to a vector.
type Lanes = Vec<f32x8>;

/// One need. All its gains are in nepers.
struct MomentNeed {
    /// The share of the time that each moment stands for.
    shares: Lanes,
    /// The gain at each moment from what flies already.
    given: Lanes,
    /// The distinct gains by moment that the choices add.
    cells: Vec<Lanes>,
    /// For each choice, its index in `cells`. It is `None` for a choice that adds nothing.
    cell_of: Vec<Option<u32>>,
    /// The outage that is allowed.
    allowed: f32,
}

pub struct MomentNeeds(Vec<MomentNeed>);

/// Packs values into vectors in single precision, and fills the last vector up with zeros.
pub fn packed(values: impl IntoIterator<Item = f64>) -> Lanes {
    let values = values.into_iter().collect_vec();
    let lanes = |some: &[f64]| std::array::from_fn(|lane| *some.get(lane).unwrap_or(&0.0) as f32);
    values.chunks(8).map(|some| f32x8::from(lanes(some))).collect()
}

impl MomentNeeds {
    /// Takes in those of the rows that are worked out by moment. `columns` has the column behind
    /// each choice, and the rows must have their cells for these already.
    pub fn new<'r>(
        rows: impl Iterator<Item = &'r Row>,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Self {
        let capped = |gains: &[f64]| packed(gains.iter().map(|gain| gain.min(AMPLE_GAIN)));
        let need = |row: &Row| {
            let GainsByMoment { shares, given, allowed } = row.by_moment(requirements)?;
            let mut cells = Vec::new();
            let mut known = FxHashMap::default();
            let cell = |&column: &usize| {
                if !row.is_helped_by(column) {
                    return None;
                }
                let gains = row.cell_of(column);
                Some(*known.entry(gains.as_ptr()).or_insert_with(|| {
                    cells.push(capped(gains));
                    cells.len() as u32 - 1
                }))
            };
            let cell_of = columns.iter().map(cell).collect();
            let shares = packed(shares);
            let given = capped(given);
            Some(MomentNeed { shares, given, cells, cell_of, allowed: allowed as f32 })
        };
        Self(rows.filter_map(need).collect())
    }

    /// The usual work of evaluating one move.
    pub fn work_per_move(&self) -> f64 {
        let eights = self.0.iter().map(|need| need.shares.len()).max().unwrap_or(0) as f64;
        WORK_PER_EIGHT * eights * (USUAL_NEEDS.0 + USUAL_NEEDS.1 * self.0.len() as f64)
    }
}

impl MomentNeed {
    /// Adds the gains of some choices to a sum, or takes them off if `sign` is −1.
    fn add(&self, gains: &mut Lanes, choices: &[usize], sign: f32) {
        for cell in choices.iter().filter_map(|&choice| self.cell_of[choice]) {
            let added = &self.cells[cell as usize];
            gains.iter_mut().zip(added).for_each(|(sum, gain)| *sum += *gain * sign);
        }
    }

    /// What some gains lack, as a share of the gain that the need asks for: ln(outage / allowed) /
    /// −ln(allowed), or zero if the need is met.
    fn lack(&self, gains: &Lanes) -> f32 {
        let outages = gains.iter().zip(&self.shares).map(|(gain, share)| *share * (-*gain).exp());
        let outage = outages.fold(f32x8::ZERO, |sum, lanes| sum + lanes).reduce_add();
        (((outage / self.allowed).ln() + ROUNDING) / -self.allowed.ln()).max(0.0)
    }
}

/// How one need stands in the current plan, and in the plan that is being tried.
struct Total<'a> {
    need: &'a MomentNeed,
    /// The need's penalty weight.
    weight: f32,
    /// The gains by moment in the current plan, and what those lack.
    now: (Lanes, f32),
    /// The gains and the lack after the move that is being tried. They are valid only if
    /// `is_changed`.
    tried: (Lanes, f32),
    is_changed: bool,
}

/// How all the needs stand in one run. The need that ruled out the last move comes first, since it
/// tends to rule out the next.
pub struct MomentTotals<'a>(Vec<Total<'a>>);

impl<'a> MomentTotals<'a> {
    pub fn new(needs: &'a MomentNeeds, weight: f32) -> Self {
        let total = |need: &'a MomentNeed| {
            let empty = (need.given.clone(), 0.0);
            Total { need, weight, now: empty.clone(), tried: empty, is_changed: false }
        };
        Self(needs.0.iter().map(total).collect())
    }

    /// Sums the gains of a plan afresh, and returns its penalty. Each need first gets a new weight,
    /// which `reweighed` gives from the old weight and the lack.
    pub fn restart(&mut self, plan: &[usize], reweighed: impl Fn(f32, f32) -> f32) -> f64 {
        let mut penalty = 0.0;
        for Total { need, weight, now: (gains, lack), .. } in &mut self.0 {
            gains.copy_from_slice(&need.given);
            need.add(gains, plan, 1.0);
            *lack = need.lack(gains);
            *weight = reweighed(*weight, *lack);
            penalty += f64::from(*weight * *lack);
        }
        penalty
    }

    /// Makes a move if the penalty after it is below `limit`, and returns that penalty. Otherwise
    /// it leaves the gains as they were, and returns `None`.
    pub fn change_below(&mut self, limit: f64, taken: &[usize], added: &[usize]) -> Option<f64> {
        let has_room = limit > 0.0;
        if !has_room {
            return None;
        }
        let mut penalty = 0.0;
        for index in 0..self.0.len() {
            let Total { need, weight, now, tried, is_changed } = &mut self.0[index];
            *is_changed = taken.iter().chain(added).any(|&choice| need.cell_of[choice].is_some());
            if *is_changed {
                tried.0.copy_from_slice(&now.0);
                need.add(&mut tried.0, taken, -1.0);
                need.add(&mut tried.0, added, 1.0);
                tried.1 = need.lack(&tried.0);
            }
            penalty += f64::from(*weight * if *is_changed { tried.1 } else { now.1 });
            if penalty >= limit {
                self.0[..=index].rotate_right(1);
                return None;
            }
        }
        for total in self.0.iter_mut().filter(|total| total.is_changed) {
            std::mem::swap(&mut total.now, &mut total.tried);
        }
        Some(penalty)
    }
}
