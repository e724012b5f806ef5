//! The test points whose need is a count of satellites, with the passes of every track there.

use std::ops::Range;

use itertools::Itertools;

use super::family::{TrackFamily, TrackSlot};
use super::task::Ask;
use super::test_point::{Recurrence, Sightings, TestPoint, WindowSpec};
use crate::orbit::Motion;
use crate::sky::{self, Interval, Level};

/// No window is relied on for so long at each end, since the exact check finds its edges by itself.
pub const LEAST_SPARE_S: f64 = 0.25;
/// A test point weighs its time in about so many parts for each window, within these numbers.
const BINS_PER_WINDOW: f64 = 6.0;
const BINS: (f64, f64) = (48.0, 2048.0);
/// Where it must never be out, even the shortest gap weighs as this share of a part.
const LEAST_GAP_SHARE: f64 = 0.3;
/// Where outages are allowed, a satellite that brings a count nearer to its paths is worth this
/// share of one that completes it.
const NEARER_SHARE: f64 = 0.1;
/// The weight of a test point that may be out grows by this factor while it is missed, and shrinks
/// by that one while it is not.
const WEIGHT_FACTORS: (f64, f64) = (1.03, 0.99);
const WEIGHT_RANGE: (f64, f64) = (0.02, 1e6);

#[derive(Default)]
pub struct Cover {
    pub places: Vec<CoverPlace>,
}

pub struct CoverPlace {
    pub test_point: TestPoint,
    /// For each track.
    pub passes: Vec<Sightings>,
    /// What failures of the exact check have taught: a share of the allowed outage, and time at the
    /// ends of windows.
    pub strictness: f64,
    pub spare_s: f64,
}

impl Cover {
    pub fn extend(&mut self, family: &TrackFamily, test_points: Vec<TestPoint>, spare_s: f64) {
        let mut by_track = track_passes(family, &test_points, 0..family.tracks.len())
            .into_iter()
            .map(Vec::into_iter)
            .collect_vec();
        let place = |test_point| CoverPlace {
            test_point,
            passes: by_track.iter_mut().filter_map(Iterator::next).collect(),
            strictness: 1.0,
            spare_s,
        };
        self.places.extend(test_points.into_iter().map(place));
    }
}

/// For each of some tracks, its passes at each test point over one cycle.
pub fn track_passes(
    family: &TrackFamily,
    test_points: &[TestPoint],
    tracks: impl Iterator<Item = usize>,
) -> Vec<Vec<Sightings>> {
    let leaders = tracks
        .map(|track| family.leader(track))
        .map(|slot| (Motion::Kepler(family.kepler(slot)), family.member(slot).cycle_s));
    TestPoint::passes(test_points, &leaders.collect_vec(), &family.clock)
}

impl TrackFamily {
    pub fn recurrence(&self, slot: TrackSlot) -> Recurrence {
        Recurrence { shift_s: slot.shift_s, cycle_s: self.member(slot).cycle_s }
    }
}

/// By what share of the time a test point misses what is asked, with these windows of all the
/// satellites.
pub fn excess(
    test_point: &TestPoint,
    windows: impl Iterator<Item = Interval>,
    horizon_s: f64,
    allowed: f64,
) -> f64 {
    let (mut out_s, outages) = (0.0, &test_point.outages);
    sky::levels(Interval::new(0.0, horizon_s), windows, |Level { during, open }| {
        out_s += during.length_s() * outages[open.min(outages.len() - 1)]
    });
    (out_s / horizon_s - allowed).max(0.0)
}

/// What a stretch of time is worth, summed from the start. It is nothing between the pieces.
#[derive(Default)]
pub struct Worth {
    /// Each with the worth before it, and its own for each second.
    pieces: Vec<(Interval, f64, f64)>,
    total: f64,
}

impl Worth {
    fn add(&mut self, during: Interval, per_s: f64) {
        self.pieces.push((during, self.total, per_s));
        self.total += per_s * during.length_s();
    }

    fn until(&self, time_s: f64) -> f64 {
        let begun = self.pieces.partition_point(|piece| piece.0.start_s < time_s);
        begun.checked_sub(1).map_or(0.0, |last| {
            let (during, before, per_s) = self.pieces[last];
            before + per_s * (time_s.min(during.end_s) - during.start_s)
        })
    }

    pub fn of(&self, windows: &[Interval]) -> f64 {
        windows.iter().map(|window| self.until(window.end_s) - self.until(window.start_s)).sum()
    }

    pub fn is_nothing(&self) -> bool {
        self.pieces.is_empty()
    }
}

/// One place as one search sees it: its windows, and the weights that it has learnt.
pub struct Account {
    pub spec: WindowSpec,
    allowed: f64,
    given: Vec<Interval>,
    /// For each satellite.
    pub windows: Vec<Vec<Interval>>,
    /// What the search counts as lost with so many in view.
    guide: Vec<f64>,
    /// For each part of the time where it must never be out, and otherwise one.
    weights: Vec<f64>,
    levels: Vec<Level>,
    /// The stretches that the latest count left short.
    pub gaps: Vec<Interval>,
    pub excess: f64,
}

impl Account {
    pub fn new(
        place: &CoverPlace,
        ask: Ask,
        horizon_s: f64,
        paths: usize,
        learnt: Option<Self>,
    ) -> Self {
        let (outages, is_strict) = (&place.test_point.outages, ask.allowed == 0.0);
        let spec = WindowSpec {
            horizon_s,
            wait_s: ask.wait_s,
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
            .flat_map(|own| &own.pickups)
            .take(64)
            .map(Interval::length_s)
            .collect_vec();
        let window_s = ask.wait_s + passes_s.iter().sum::<f64>() / passes_s.len().max(1) as f64;
        let bins = if is_strict {
            (BINS_PER_WINDOW * horizon_s / window_s).clamp(BINS.0, BINS.1) as usize
        } else {
            1
        };
        Self {
            spec,
            allowed: ask.allowed * place.strictness,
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

    /// Counts the satellites at every instant. Returns the work that this took.
    pub fn count(&mut self, outages: &[f64]) -> usize {
        let (horizon_s, mut out_s) = (self.spec.horizon_s, 0.0);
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

    /// Of one more satellite in view or, with `of_last`, of the last one that is.
    pub fn worth(&self, of_last: bool, worth: &mut Worth) -> usize {
        worth.pieces.clear();
        worth.total = 0.0;
        let bin_s = self.spec.horizon_s / self.weights.len() as f64;
        for &Level { during, open } in &self.levels {
            let Some(without) = open.checked_sub(of_last.into()) else { continue };
            let drop = self.guide(without) - self.guide(without + 1);
            for bin in self.bins(during).filter(|_| drop > 0.0) {
                let part =
                    during.within(Interval::new(bin_s * bin as f64, bin_s * (bin + 1) as f64));
                let stress = if self.allowed == 0.0 {
                    (LEAST_GAP_SHARE * bin_s / during.length_s()).max(1.0)
                } else {
                    1.0
                };
                worth.add(part, drop * self.weights[bin] * stress / self.spec.horizon_s);
            }
        }
        self.levels.len() / 2 + worth.pieces.len()
    }

    fn bins(&self, during: Interval) -> Range<usize> {
        let per_s = self.weights.len() as f64 / self.spec.horizon_s;
        (during.start_s * per_s) as usize
            ..((during.end_s * per_s).ceil() as usize).min(self.weights.len())
    }

    /// Makes what is missed weigh more from now on, which in time lifts the search out of any rut.
    /// Returns the work that this took.
    pub fn press(&mut self) -> usize {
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

    pub fn forget(&mut self) {
        self.weights.fill(1.0);
    }
}
