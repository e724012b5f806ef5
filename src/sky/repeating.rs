//! The passes of satellites whose ground tracks repeat. They are found over one cycle, and then
//! repeated for any span.

use rayon::prelude::*;

use super::intervals::{Interval, repeated};
use crate::numeric::{OFF_CENTRE, signed_angle};
use crate::orbit::Motion;

/// A track counts as repeating if it slips by less than this over the whole window. That is under
/// a metre, so no pass moves by as much as the error of its edges.
const MOST_SLIP_RAD: f64 = 1e-7;
/// Tracks keep a common cycle if they part by less than this over the whole window.
const MOST_SLIP_S: f64 = 1e-4;

/// Repeating and tallying passes takes about this share of the work of finding them.
const REPEATING_WORK_SHARE: f64 = 0.1;

/// The time after which a satellite's ground track repeats, if it does so throughout a window.
pub fn cycle_s(motion: &Motion, window_s: f64) -> Option<f64> {
    let Motion::Kepler(kepler) = motion else { return None };
    let cycle_s = kepler.orbit.cycle_s()?;
    let rates = kepler.rates;
    let slips_rad = [rates.phase_rad_s, rates.perigee_rad_s, rates.ground_rad_s()]
        .map(|rate_rad_s| signed_angle(rate_rad_s * cycle_s).abs());
    (slips_rad.iter().sum::<f64>() * window_s / cycle_s < MOST_SLIP_RAD).then_some(cycle_s)
}

/// A satellite's [`cycle_s`], if a window holds enough cycles for repeating them to save work.
pub fn cycle_worth_repeating_s(motion: &Motion, window_s: f64) -> Option<f64> {
    cycle_s(motion, window_s).filter(|cycle_s| 2.0 * cycle_s <= window_s)
}

/// The length of a flight that takes as much work as following a track through a window does, if
/// its cycle is flown once and then repeated.
pub fn as_flown_s(cycle_s: f64, window_s: f64) -> f64 {
    (cycle_s + REPEATING_WORK_SHARE * window_s).min(window_s)
}

/// One satellite's passes for each of some views in one cycle.
pub(super) struct CyclePasses {
    cycle: Interval,
    by_view: Vec<Vec<Interval>>,
}

impl CyclePasses {
    /// The passes for the view with this index, within a span.
    pub fn over(&self, view: usize, span: Interval) -> Vec<Interval> {
        repeated(&self.by_view[view], self.cycle, span)
    }
}

/// The passes in one cycle of each satellite whose track repeats. The default has none.
#[derive(Default)]
pub struct Cycles {
    by_satellite: Vec<Option<CyclePasses>>,
    /// Whether the passes keep to the limits on the Sun already.
    pub(super) are_sunlit: bool,
}

/// Passes that are the same in every period of a window, sunlight and all.
pub struct Periodic {
    /// The time after which all the tracks repeat together.
    pub period_s: f64,
    /// The passes that are always within the limits on the Sun.
    pub cycles: Cycles,
    /// For each view, whether it has other passes that may be within them at times.
    pub is_seasonal: Vec<bool>,
}

impl Cycles {
    /// `passes_in` gives a satellite's passes for each view within a span.
    pub(super) fn new(
        satellites: &[Motion],
        window_s: f64,
        passes_in: impl Fn(&Motion, Interval) -> Vec<Vec<Interval>> + Sync,
    ) -> Self {
        let passes = |motion: &Motion| {
            let cycle_s = cycle_worth_repeating_s(motion, window_s)?;
            // A symmetric design may have a radar's look at time zero, which a cycle that began
            // there could lose.
            let cycle = Interval::new(OFF_CENTRE * cycle_s, (1.0 + OFF_CENTRE) * cycle_s);
            Some(CyclePasses { cycle, by_view: passes_in(motion, cycle) })
        };
        Self { by_satellite: satellites.par_iter().map(passes).collect(), are_sunlit: false }
    }

    pub(super) fn of(&self, satellite: usize) -> Option<&CyclePasses> {
        self.by_satellite.get(satellite)?.as_ref()
    }

    /// The cycles of all the satellites, or `None` unless there are some and each has one.
    fn of_all(&self) -> Option<Vec<&CyclePasses>> {
        let all: Vec<_> = self.by_satellite.iter().map(Option::as_ref).collect::<Option<_>>()?;
        (!all.is_empty()).then_some(all)
    }

    /// The rate of passes over all the views, or `None` if some satellite must be flown.
    pub(super) fn passes_per_s(&self) -> Option<f64> {
        let rate = |passes: &CyclePasses| {
            passes.by_view.iter().map(Vec::len).sum::<usize>() as f64 / passes.cycle.length_s()
        };
        Some(self.of_all()?.into_iter().map(rate).sum())
    }

    /// The passes that are the same in every period, or `None` unless all the tracks repeat
    /// together at least twice in the window. `is_always_lit` is given a view, a pass and its cycle.
    /// It says whether the Sun allows the pass every time or never, and is `None` otherwise.
    pub(super) fn periodic(
        &self,
        window_s: f64,
        is_always_lit: impl Fn(usize, Interval, f64) -> Option<bool>,
    ) -> Option<Periodic> {
        let all = self.of_all()?;
        let cycles_s = all.iter().map(|passes| passes.cycle.length_s());
        let longest_s = cycles_s.clone().fold(0.0, f64::max);
        let is_common = |period_s: &f64| {
            let slip_s = |cycle_s: f64| (period_s - (period_s / cycle_s).round() * cycle_s).abs();
            cycles_s.clone().all(|cycle_s| slip_s(cycle_s) * window_s / period_s < MOST_SLIP_S)
        };
        let multiples_s = (1..).map(|count| f64::from(count) * longest_s);
        let period_s =
            multiples_s.take_while(|period_s| 2.0 * period_s <= window_s).find(is_common)?;

        let mut is_seasonal = vec![false; all[0].by_view.len()];
        let mut always_lit = |passes: &CyclePasses| {
            let mut by_view = passes.by_view.clone();
            for (view, of_view) in by_view.iter_mut().enumerate() {
                of_view.retain(|&pass| {
                    let is_lit = is_always_lit(view, pass, passes.cycle.length_s());
                    is_seasonal[view] |= is_lit.is_none();
                    is_lit == Some(true)
                });
            }
            CyclePasses { cycle: passes.cycle, by_view }
        };
        let by_satellite = all.iter().map(|passes| Some(always_lit(passes))).collect();
        Some(Periodic { period_s, cycles: Self { by_satellite, are_sunlit: true }, is_seasonal })
    }
}
