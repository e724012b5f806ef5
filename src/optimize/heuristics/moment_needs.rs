//! For annealing: the needs whose outage is a mean over moments, as they are and not by tangents.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use wide::f32x8;

use crate::optimize::requirements::Requirements;
use crate::optimize::rows::{GainsByMoment, Row};

/// More than this at one moment leaves no outage that single precision could add to another.
const AMPLE_GAIN: f64 = 30.0;
/// In nepers. Single precision must not let a need through.
const ROUNDING: f32 = 1e-4;
/// The work of one move for every eight moments of one need. Most moves are dropped after a need or
/// two, and the rest take them all.
const WORK_PER_EIGHT: f64 = 0.02;
const USUAL_NEEDS: (f64, f64) = (1.0, 0.1);

type Lanes = Vec<f32x8>;

struct MomentNeed {
    shares: Lanes,
    /// In nepers, as all gains are: what flies already, and each of the distinct cells.
    given: Lanes,
    cells: Vec<Lanes>,
    /// By choice. `None` for one that adds nothing.
    cell_of: Vec<Option<u32>>,
    allowed: f32,
}

pub struct MomentNeeds(Vec<MomentNeed>);

pub fn packed(values: impl IntoIterator<Item = f64>) -> Lanes {
    let values = values.into_iter().collect_vec();
    let lanes = |some: &[f64]| std::array::from_fn(|lane| *some.get(lane).unwrap_or(&0.0) as f32);
    values.chunks(8).map(|some| f32x8::from(lanes(some))).collect()
}

impl MomentNeeds {
    /// Of those rows that are worked out by moment, over some columns whose cells they have.
    pub fn new<'r>(
        rows: impl Iterator<Item = &'r Row>,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Self {
        let capped = |gains: &[f64]| packed(gains.iter().map(|gain| gain.min(AMPLE_GAIN)));
        let need = |row: &Row| {
            let GainsByMoment { shares, given, allowed } = row.by_moment(requirements)?;
            let (mut cells, mut known) = (Vec::new(), FxHashMap::default());
            let cell = |&column: &usize| {
                let gains = Some(row.cell_of(column)).filter(|_| row.is_helped_by(column))?;
                Some(*known.entry(gains.as_ptr()).or_insert_with(|| {
                    cells.push(capped(gains));
                    cells.len() as u32 - 1
                }))
            };
            let cell_of = columns.iter().map(cell).collect();
            let (shares, given) = (packed(shares), capped(given));
            Some(MomentNeed { shares, given, cells, cell_of, allowed: allowed as f32 })
        };
        Self(rows.filter_map(need).collect())
    }

    pub fn work_per_move(&self) -> f64 {
        let eights = self.0.iter().map(|need| need.shares.len()).max().unwrap_or(0) as f64;
        WORK_PER_EIGHT * eights * (USUAL_NEEDS.0 + USUAL_NEEDS.1 * self.0.len() as f64)
    }
}

impl MomentNeed {
    fn add(&self, gains: &mut Lanes, choices: &[usize], sign: f32) {
        for cell in choices.iter().filter_map(|&choice| self.cell_of[choice]) {
            let own = &self.cells[cell as usize];
            gains.iter_mut().zip(own).for_each(|(sum, gain)| *sum += *gain * sign);
        }
    }

    /// As a share of the gain that it asks for.
    fn lack(&self, gains: &Lanes) -> f32 {
        let outages = gains.iter().zip(&self.shares).map(|(gain, share)| *share * (-*gain).exp());
        let outage = outages.fold(f32x8::ZERO, |sum, own| sum + own).reduce_add();
        (((outage / self.allowed).ln() + ROUNDING) / -self.allowed.ln()).max(0.0)
    }
}

/// How one need stands in a plan, and in the plan that is being tried.
struct Total<'a> {
    need: &'a MomentNeed,
    weight: f32,
    now: (Lanes, f32),
    tried: (Lanes, f32),
    is_changed: bool,
}

/// The need that has ruled out the last move comes first, since it tends to rule out the next.
pub struct MomentTotals<'a>(Vec<Total<'a>>);

impl<'a> MomentTotals<'a> {
    pub fn new(needs: &'a MomentNeeds, weight: f32) -> Self {
        let total = |need: &'a MomentNeed| {
            let empty = (need.given.clone(), 0.0);
            Total { need, weight, now: empty.clone(), tried: empty, is_changed: false }
        };
        Self(needs.0.iter().map(total).collect())
    }

    /// Sums a plan afresh, gives each need a new weight by its old one and its lack, and returns
    /// the penalty.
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

    /// Makes a change if the penalty is then below a limit, and returns that penalty.
    pub fn change_below(&mut self, limit: f64, taken: &[usize], added: &[usize]) -> Option<f64> {
        (limit > 0.0).then_some(())?;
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
