//! What one walk keeps for one test point: how many satellites are in view when, the weights of the
//! weighted local search, and what a satellite is worth by those weights.

use std::ops::Range;

use itertools::Itertools;

use super::cover::CoverPlace;
use super::task::Criterion;
use super::test_point::WindowSpec;
use crate::sky::{self, Interval, Level};

/// At a place that must never be out, time is split into bins that each have a weight. There are
/// about this many in the length of one window.
const BINS_PER_WINDOW: f64 = 6.0;
/// The fewest and the most bins of such a place.
const BINS: (f64, f64) = (48.0, 2048.0);
/// At a place that must never be out, even the shortest gap weighs as much as this share of a bin.
const LEAST_GAP_SHARE: f64 = 0.3;
/// Where outages are allowed, a satellite that only brings the count nearer to the paths is worth
/// this share of one that completes it.
const NEARER_SHARE: f64 = 0.1;
/// The factors by which a step multiplies the weight of a test point that may be out: while it is
/// missed, and while it is met.
const WEIGHT_FACTORS: (f64, f64) = (1.03, 0.99);
/// The least and the greatest weight of such a test point.
const WEIGHT_RANGE: (f64, f64) = (0.02, 1e6);

/// What one satellite in view is worth at each instant, as a piecewise constant function with its
/// running integral. It is zero between the pieces.
#[derive(Default)]
pub struct Worth {
    /// The start of each piece, in order. The starts are kept apart, since searches read only them.
    starts_s: Vec<f64>,
    pieces: Vec<Piece>,
    total: f64,
}

/// A stretch of time over which a [`Worth`] is constant.
#[derive(Clone, Copy)]
struct Piece {
    end_s: f64,
    /// The integral up to the piece's start.
    before: f64,
    per_s: f64,
}

impl Worth {
    /// Appends a piece, which must come after all the others.
    fn add(&mut self, during: Interval, per_s: f64) {
        self.starts_s.push(during.start_s);
        self.pieces.push(Piece { end_s: during.end_s, before: self.total, per_s });
        self.total += per_s * during.length_s();
    }

    /// The number of pieces that have begun before an instant.
    fn begun_before(&self, time_s: f64) -> usize {
        self.starts_s.partition_point(|&start_s| start_s < time_s)
    }

    /// The integral from the start up to an instant, before which so many pieces have `begun`.
    fn until(&self, time_s: f64, begun: usize) -> f64 {
        begun.checked_sub(1).map_or(0.0, |last| {
            let Piece { end_s, before, per_s } = self.pieces[last];
            before + per_s * (time_s.min(end_s) - self.starts_s[last])
        })
    }

    /// What a satellite with these windows is worth.
    pub fn of(&self, windows: &[Interval]) -> f64 {
        let of_window = |window: &Interval| {
            let at_start = self.begun_before(window.start_s);
            // Most windows lie between the gaps, and need no second search.
            let at_end = match self.starts_s.get(at_start) {
                Some(&next_s) if next_s < window.end_s => self.begun_before(window.end_s),
                _ => at_start,
            };
            self.until(window.end_s, at_end) - self.until(window.start_s, at_start)
        };
        windows.iter().map(of_window).sum()
    }

    pub fn is_nothing(&self) -> bool {
        self.pieces.is_empty()
    }
}

/// One test point as one walk sees it: its satellites' windows, and the weights that the walk has
/// learnt.
pub struct PointState {
    pub spec: WindowSpec,
    /// The outage that the walk may leave.
    allowed: f64,
    /// The windows of the satellites that are there already.
    given: Vec<Interval>,
    /// The windows of each of the walk's satellites.
    pub windows: Vec<Vec<Interval>>,
    /// For each number of satellites in view, the loss that guides the search. Unlike the outage,
    /// it also falls with a satellite that only brings the count nearer to the paths.
    guide: Vec<f64>,
    /// The weight of each bin of time. A place that may be out has a single bin.
    weights: Vec<f64>,
    /// The stretches of time with each number of satellites in view, as of the latest count.
    levels: Vec<Level>,
    /// The stretches that the latest count left short.
    pub gaps: Vec<Interval>,
    /// The share of the time by which the latest count's outage exceeded what is allowed.
    pub excess: f64,
}

impl PointState {
    /// The state of a place with none of the walk's satellites yet. It keeps the weights of
    /// `learnt`, an earlier state of the same place, if that has as many bins.
    pub fn new(
        place: &CoverPlace,
        criterion: Criterion,
        horizon_s: f64,
        paths: usize,
        learnt: Option<Self>,
    ) -> Self {
        let outages = &place.test_point.outages;
        let is_strict = criterion.allowed == 0.0;
        let spec = WindowSpec {
            horizon_s,
            wait_s: criterion.wait_s,
            spare_s: if is_strict { place.spare_s } else { 0.0 },
        };
        let needed = outages.iter().position(|&outage| outage == 0.0).unwrap_or(paths);
        let guide = |(usable, outage): (usize, &f64)| {
            let missing = needed.saturating_sub(usable) as f64;
            if is_strict { missing } else { outage + NEARER_SHARE * (missing - 1.0).max(0.0) }
        };
        let passes_s = place
            .passes
            .iter()
            .flat_map(|of_track| &of_track.pickups)
            .take(64)
            .map(Interval::length_s)
            .collect_vec();
        let window_s =
            criterion.wait_s + passes_s.iter().sum::<f64>() / passes_s.len().max(1) as f64;
        let bins = if is_strict {
            (BINS_PER_WINDOW * horizon_s / window_s).clamp(BINS.0, BINS.1) as usize
        } else {
            1
        };
        Self {
            spec,
            allowed: criterion.allowed * place.strictness,
            given: place.test_point.given_windows(spec),
            windows: Vec::new(),
            guide: outages.iter().enumerate().map(guide).collect(),
            weights: learnt
                .map(|learnt| learnt.weights)
                .filter(|weights| weights.len() == bins)
                .unwrap_or_else(|| vec![1.0; bins]),
            levels: Vec::new(),
            gaps: Vec::new(),
            excess: 0.0,
        }
    }

    fn guide(&self, usable: usize) -> f64 {
        self.guide[usable.min(self.guide.len() - 1)]
    }

    /// Counts the satellites in view at every instant, and updates the gaps and the excess.
    /// `outages` has the outage for each number in view. Returns the work that this took.
    pub fn count(&mut self, outages: &[f64]) -> usize {
        let horizon_s = self.spec.horizon_s;
        let mut out_s = 0.0;
        let Self { levels, gaps, .. } = self;
        levels.clear();
        gaps.clear();
        sky::levels(
            Interval::new(0.0, horizon_s),
            self.windows.iter().flatten().chain(&self.given).copied(),
            |level| {
                let outage = outages[level.open.min(outages.len() - 1)];
                out_s += outage * level.during.length_s();
                if outage > self.allowed {
                    sky::append(gaps, level.during);
                }
                levels.push(level);
            },
        );
        self.excess = (out_s / horizon_s - self.allowed).max(0.0);
        8 + 3 * self.levels.len()
    }

    /// Fills `worth` with what one more satellite in view would gain at each instant, or, if
    /// `of_last`, with what one fewer would lose. Returns the work that this took.
    pub fn worth(&self, of_last: bool, worth: &mut Worth) -> usize {
        worth.starts_s.clear();
        worth.pieces.clear();
        worth.total = 0.0;
        let bin_s = self.spec.horizon_s / self.weights.len() as f64;
        for &Level { during, open } in &self.levels {
            let Some(without) = open.checked_sub(of_last.into()) else { continue };
            let drop = self.guide(without) - self.guide(without + 1);
            if drop <= 0.0 {
                continue;
            }
            let stress = if self.allowed == 0.0 {
                (LEAST_GAP_SHARE * bin_s / during.length_s()).max(1.0)
            } else {
                1.0
            };
            for bin in self.bins(during) {
                let part =
                    during.within(Interval::new(bin_s * bin as f64, bin_s * (bin + 1) as f64));
                worth.add(part, drop * self.weights[bin] * stress / self.spec.horizon_s);
            }
        }
        self.levels.len() / 2 + worth.pieces.len()
    }

    /// The indices of the bins that an interval overlaps.
    fn bins(&self, during: Interval) -> Range<usize> {
        let per_s = self.weights.len() as f64 / self.spec.horizon_s;
        (during.start_s * per_s) as usize
            ..((during.end_s * per_s).ceil() as usize).min(self.weights.len())
    }

    /// Raises the weights of what is missed, which in time lifts the search out of a local optimum.
    /// Returns the work that this took.
    pub fn raise_weights(&mut self) -> usize {
        if self.allowed > 0.0 {
            let factor = if self.excess > 0.0 { WEIGHT_FACTORS.0 } else { WEIGHT_FACTORS.1 };
            self.weights[0] = (self.weights[0] * factor).clamp(WEIGHT_RANGE.0, WEIGHT_RANGE.1);
            return 1;
        }
        let mut touched = 0;
        for index in 0..self.gaps.len() {
            let bins = self.bins(self.gaps[index]);
            touched += bins.len();
            self.weights[bins].iter_mut().for_each(|weight| *weight += 1.0);
        }
        self.gaps.len() + touched / 16
    }

    pub fn reset_weights(&mut self) {
        self.weights.fill(1.0);
    }
}
