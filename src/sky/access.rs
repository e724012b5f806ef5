//! Access intervals of many satellites for many views, sharing the work of sites that views have in
//! common.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;

use rayon::prelude::*;

use super::fleet_memory::{FleetMemory, MemoryEntry};
use super::intervals::Interval;
use super::pass_rules::PassFilter;
use super::passes::PassFinder;
use super::repeating::{Cycles, Periodic, cycle_worth_repeating_s};
use super::sunlight::{SiteSunlight, SunDays, is_always_lit};
use super::track::{Envelope, STENCIL};
use crate::orbit::{Clock, Motion};
use crate::view::{Ends, Site, View};

/// The passes of this many steps of a satellite past a site fit in a few megabytes.
const STEPS_IN_MEMORY: f64 = 3e7;

/// An interval in which one satellite can serve a view.
#[derive(Debug, Clone, Copy)]
pub struct AccessInterval {
    pub during: Interval,
    /// The satellite's index among those that were flown.
    pub satellite: u32,
}

/// Finds the access intervals of a list of views. It lists each distinct site once, so that the
/// passes over it are found once.
pub struct AccessCalculator {
    sites: Vec<Site>,
    /// The ends of each view, as indices into `sites`.
    views: Vec<Ends<usize>>,
    /// For each view, the sites that have limits on the Sun. Those limits are applied last, since
    /// they are slow to judge and the other conditions leave few passes.
    sun_sites: Vec<Vec<usize>>,
    filter: PassFilter,
    memory: Option<FleetMemory>,
}

/// The buffers that are kept from one satellite to the next.
#[derive(Default)]
struct Workspace {
    finder: PassFinder,
    /// The satellite's passes over each site.
    passes: Vec<Vec<Interval>>,
}

impl AccessCalculator {
    pub fn new<'a>(views: impl IntoIterator<Item = &'a View>) -> Self {
        let mut sites = Vec::new();
        let mut known = HashMap::new();
        let mut index = |site: &Site| {
            *known.entry(site.key()).or_insert_with(|| {
                sites.push(site.clone());
                sites.len() - 1
            })
        };
        let mut filter = PassFilter::default();
        let indexed = |view: &View| {
            let ends = view.map(&mut index);
            filter.add(view, &mut index);
            ends
        };
        let views: Vec<Ends<usize>> = views.into_iter().map(indexed).collect();
        let has_sun = |&site: &usize| sites[site].sun_elevations_deg.is_some();
        let with_sun = |view: &Ends<usize>| view.all().iter().copied().filter(has_sun).collect();
        let sun_sites = views.iter().map(with_sun).collect();
        Self { views, sites, sun_sites, filter, memory: None }
    }

    /// Turns on the cache of real satellites' access intervals. It pays when many trials are flown,
    /// since a real satellite makes the same passes in each.
    pub fn remember_fleets(&mut self) {
        self.memory.get_or_insert_default();
    }

    /// The number of distinct sites.
    pub fn sites(&self) -> usize {
        self.sites.len()
    }

    /// The number of sites, with each weighted by the relative time that its passes take to find.
    pub fn work(&self) -> f64 {
        self.sites.iter().map(|site| site.properties().relative_work).sum()
    }

    /// For each view, its access intervals within `span`, in the order of the satellites.
    pub fn accesses(
        &self,
        satellites: &[Motion],
        clock: &Clock,
        span: Interval,
    ) -> Vec<Vec<AccessInterval>> {
        self.accesses_from(satellites, &Cycles::default(), clock, span)
    }

    /// The passes in one cycle of the satellites whose tracks repeat often enough in a window for
    /// that to save work. It is `None` if they would take too much memory.
    pub fn cycles(&self, satellites: &[Motion], clock: &Clock, window_s: f64) -> Option<Cycles> {
        let cycle_steps = |motion: &Motion| {
            Some(steps(std::slice::from_ref(motion), cycle_worth_repeating_s(motion, window_s)?))
        };
        let all_steps: f64 = satellites.iter().filter_map(cycle_steps).sum();
        if all_steps == 0.0 {
            return Some(Cycles::default());
        }
        let passes_in = |motion: &Motion, cycle: Interval| {
            let mut by_view = Vec::with_capacity(self.views.len());
            let keep = |_, usable: &[Interval]| by_view.push(usable.to_vec());
            self.fly(&mut Workspace::default(), motion, clock, cycle, keep);
            by_view
        };
        (all_steps * self.views.len() as f64 <= STEPS_IN_MEMORY)
            .then(|| Cycles::new(satellites, window_s, passes_in))
    }

    /// The passes that are the same in every period of a window, if the tracks have a common cycle.
    pub fn periodic(&self, cycles: &Cycles, clock: &Clock, window_s: f64) -> Option<Periodic> {
        let window = Interval::new(0.0, window_s);
        cycles.periodic(window_s, |view, pass, cycle_s| {
            let mut is_lit = Some(true);
            for &site in &self.sun_sites[view] {
                match is_always_lit(&self.sites[site], pass, cycle_s, clock, window) {
                    Some(true) => {}
                    Some(false) => return Some(false),
                    None => is_lit = None,
                }
            }
            is_lit
        })
    }

    /// The same as [`Self::accesses`], but the satellites that have [`Self::cycles`] are not flown.
    pub fn accesses_from(
        &self,
        satellites: &[Motion],
        cycles: &Cycles,
        clock: &Clock,
        span: Interval,
    ) -> Vec<Vec<AccessInterval>> {
        let mut accesses = vec![Vec::new(); self.views.len()];
        let mut workspace = Workspace::default();
        let days = LazyCell::new(|| SunDays::over(clock, span));
        let mut sunlights: Vec<Option<SiteSunlight>> = self.sites.iter().map(|_| None).collect();
        for (satellite, motion) in (0..).zip(satellites) {
            let aloft = Interval::new(span.start_s, span.end_s.min(motion.end_s()));
            if aloft.length_s() == 0.0 {
                continue;
            }
            let memory = self.memory.as_ref().and_then(|memory| memory.of(motion, aloft));
            if let Some(known) = memory.as_ref().and_then(MemoryEntry::known) {
                known.iter().for_each(|&(view, during)| {
                    accesses[view as usize].push(AccessInterval { during, satellite })
                });
                continue;
            }
            let mut found = Vec::new();
            let mut add = |view: usize, usable: &[Interval]| {
                let mut lit = Cow::Borrowed(usable);
                if !cycles.are_sunlit {
                    for &site in &self.sun_sites[view] {
                        let new = || SiteSunlight::new(&self.sites[site], &days);
                        lit = sunlights[site].get_or_insert_with(new).trimmed(&lit).into();
                    }
                }
                accesses[view]
                    .extend(lit.iter().map(|&during| AccessInterval { during, satellite }));
                if memory.is_some() {
                    found.extend(lit.iter().map(|&during| (view as u32, during)));
                }
            };
            match cycles.of(satellite as usize) {
                Some(cycle) => {
                    (0..self.views.len()).for_each(|view| add(view, &cycle.over(view, aloft)))
                }
                None => self.fly(&mut workspace, motion, clock, aloft, add),
            }
            if let Some(memory) = memory {
                memory.keep(&found);
            }
        }
        accesses
    }

    /// Flies one satellite through a span. For each view in turn, it passes the view's index to
    /// `take`, with the intervals in which the satellite is usable but for the Sun.
    fn fly(
        &self,
        Workspace { finder, passes }: &mut Workspace,
        motion: &Motion,
        clock: &Clock,
        span: Interval,
        mut take: impl FnMut(usize, &[Interval]),
    ) {
        let around = self.filter.around(span).within(Interval::new(f64::MIN, motion.end_s()));
        let mut followed = finder.follow(motion, clock, around);
        passes.resize_with(self.sites.len(), Vec::new);
        self.sites.iter().zip(&mut *passes).for_each(|(site, passes)| followed.find(site, passes));
        let trimmed = self.filter.for_satellite(passes, span);
        for (index, view) in self.views.iter().enumerate() {
            take(index, &trimmed(index, view.combine(|_, &site| Cow::Borrowed(&passes[site][..]))));
        }
    }

    /// The spans for [`Self::accesses_from`]. If no satellite is flown, only their passes limit the
    /// length of a span.
    pub fn spans_from(&self, satellites: &[Motion], cycles: &Cycles, duration_s: f64) -> Spans {
        const PASSES_IN_SPAN: f64 = 1e5;
        // This many give each of a few cores some work.
        const FEWEST_SPANS: usize = 4;
        let spans = self.spans(satellites, duration_s);
        let Some(passes_per_s) = cycles.passes_per_s() else { return spans };
        let wanted = (passes_per_s * duration_s / PASSES_IN_SPAN).ceil() as usize;
        Spans { count: wanted.max(FEWEST_SPANS).min(spans.count), ..spans }
    }

    /// Cuts a window into spans whose access intervals fit in a few megabytes. The result does not
    /// depend on the number of threads.
    pub fn spans(&self, satellites: &[Motion], duration_s: f64) -> Spans {
        // The fewest and most steps of the fastest satellite in a span. A shorter span spends too
        // much on the extra nodes at its ends, and a longer one outgrows the processor's cache.
        const STEPS_IN_SPAN: (f64, f64) = (24.0, 2000.0);
        let steps_s = satellites.iter().map(|motion| Envelope::of(motion).longest_step_s);
        let (shortest_s, steps_per_s) = steps_s.fold((duration_s, 0.0), |(least, sum), step_s| {
            (least.min(step_s), sum + 1.0 / step_s)
        });
        let affordable_s = STEPS_IN_MEMORY / (steps_per_s * self.views.len() as f64);
        // Spans may be longer with real satellites: the more revolutions a span has, the smaller is
        // the share of them that SGP4 must fly.
        let stretch = if satellites.iter().any(|motion| matches!(motion, Motion::Sgp4(_))) {
            2.0
        } else {
            1.0
        };
        let length_s = affordable_s
            .clamp(STEPS_IN_SPAN.0 * shortest_s, stretch * STEPS_IN_SPAN.1 * shortest_s);
        Spans { duration_s, count: (duration_s / length_s).ceil().max(1.0) as usize }
    }
}

/// One satellite's intervals among a view's access intervals, which must be in the order of the
/// satellites.
pub fn of_satellite(accesses: &[AccessInterval], satellite: u32) -> Vec<Interval> {
    let from_first = &accesses[accesses.partition_point(|access| access.satellite < satellite)..];
    from_first
        .iter()
        .take_while(|access| access.satellite == satellite)
        .map(|access| access.during)
        .collect()
}

/// About how many positions must be propagated to fly these satellites for `duration_s`.
pub fn steps(satellites: &[Motion], duration_s: f64) -> f64 {
    satellites
        .iter()
        .map(|motion| duration_s / Envelope::of(motion).longest_step_s + STENCIL as f64)
        .sum()
}

/// Equal, consecutive spans of a window that starts at zero.
#[derive(Debug, Clone, Copy)]
pub struct Spans {
    duration_s: f64,
    pub count: usize,
}

impl Spans {
    fn span(&self, index: usize) -> Interval {
        let boundary_s = |k: usize| self.duration_s * (k as f64 / self.count as f64);
        Interval::new(boundary_s(index), boundary_s(index + 1))
    }

    /// Runs `work` on the spans in parallel, and passes the results to `take` in order. Only a few
    /// results are held at a time.
    pub fn for_each<T: Send>(
        &self,
        work: impl Fn(Interval) -> T + Sync,
        mut take: impl FnMut(T) + Send,
    ) {
        // Spans differ in work, so each thread gets several to even that out.
        const SPANS_PER_THREAD: usize = 8;
        let batch = SPANS_PER_THREAD * rayon::current_num_threads();
        let mut ready = Vec::new();
        for first in (0..self.count).step_by(batch) {
            let indices = first..self.count.min(first + batch);
            // `take` is serial, so it handles the last batch while the next is worked on.
            let work_on_next = || {
                indices
                    .into_par_iter()
                    .with_max_len(1)
                    .map(|index| work(self.span(index)))
                    .collect()
            };
            ready = rayon::join(|| ready.into_iter().for_each(&mut take), work_on_next).1;
        }
        ready.into_iter().for_each(take);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::earth::{Earth, Point};
    use crate::orbit::{Kepler, Orbit, RepeatCycle};
    use crate::sky::intersection;
    use crate::time::DAY_S;
    use crate::view::Mask;

    #[test]
    fn repeated_passes_are_those_of_a_full_flight_in_the_sunlight_of_each_day() {
        let cycle = RepeatCycle::parse("29/2").unwrap();
        let orbit = Orbit::repeating(cycle, |axis_km| Some(Orbit::circular(axis_km, 1.0))).unwrap();
        let kept = Kepler::new(orbit, 0.3, 2.0);
        let mut drifting = kept;
        drifting.rates.phase_rad_s *= 1.0 + 1e-7;
        let satellites = [kept, drifting].map(Motion::Kepler);
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        let span = Interval::new(300.5 * DAY_S, 365.0 * DAY_S);
        for (lat_deg, limits_deg) in [(50.0, [10.0, 90.0]), (-20.0, [-6.0, 40.0])] {
            let plain = Site::new(Earth::Wgs84, Point { lat_deg, lon_deg: 9.0 }, 0.0, 10.0);
            let limited = Site { sun_elevations_deg: Some(limits_deg), ..plain.clone() };
            let sunlit = crate::sky::sunlit([&limited], &clock, span);
            let views = [plain, limited].map(|site| View::new(vec![site], []));
            let calculator = AccessCalculator::new(&views);
            let cycles = calculator.cycles(&satellites, &clock, span.end_s).unwrap();
            assert!(cycles.of(0).is_some() && cycles.of(1).is_none());
            let flown = calculator.accesses(&satellites, &clock, span);
            let expected = intersection(&of_satellite(&flown[0], 0), &sunlit);
            let found = calculator.accesses_from(&satellites, &cycles, &clock, span);
            let found = of_satellite(&found[1], 0);
            assert!(found.len() == expected.len() && found.len() > 20);
            for (found, expected) in found.iter().zip(expected) {
                let errors_s = [found.start_s - expected.start_s, found.end_s - expected.end_s];
                assert!(errors_s.iter().all(|error_s| error_s.abs() < 0.1), "{found:?}");
            }
        }
    }

    #[test]
    fn sites_at_one_place_share_their_work_only_under_the_same_conditions() {
        let plain = Site::new(Earth::Wgs84, Point { lat_deg: 45.0, lon_deg: 0.0 }, 0.0, 10.0);
        let under =
            |mask_deg: f64| Site { further: vec![Arc::new(Mask::new(mask_deg))], ..plain.clone() };
        let lower = under(20.0);
        let higher = under(30.0);
        let views = [&plain, &lower, &higher, &plain, &higher]
            .map(|site| View::new(vec![site.clone()], []));
        assert_eq!(AccessCalculator::new(&views).sites(), 3);
    }
}
