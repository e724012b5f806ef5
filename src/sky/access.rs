//! Windows of many satellites for many views, sharing the work of sites that views have in common.

use std::collections::HashMap;

use rayon::prelude::*;

use super::intervals::{Interval, intersection, union};
use super::passes::PassFinder;
use super::track::{Envelope, Track};
use crate::earth::{Site, View};
use crate::numeric::with_widest_instructions;
use crate::orbit::{Clock, Motion};

/// An interval in which one satellite can serve a view.
#[derive(Debug, Clone, Copy)]
pub struct AccessInterval {
    pub during: Interval,
    pub satellite: u32,
}

/// Views, with each distinct site listed once.
pub struct AccessCalculator {
    sites: Vec<Site>,
    /// For each view, its needed sites and its alternatives.
    views: Vec<(Vec<usize>, Vec<usize>)>,
}

impl AccessCalculator {
    pub fn new<'a>(views: impl IntoIterator<Item = &'a View>) -> Self {
        let (mut sites, mut known) = (Vec::new(), HashMap::new());
        let mut index = |site: &Site| {
            let place = site.position_km.map(f64::to_bits);
            let key = (place, site.mask_rad.to_bits(), site.horizon.as_ref().map(std::sync::Arc::as_ptr));
            *known.entry(key).or_insert_with(|| {
                sites.push(site.clone());
                sites.len() - 1
            })
        };
        let mut indexed = |part: &[Site]| part.iter().map(&mut index).collect();
        let views =
            views.into_iter().map(|view| (indexed(&view.sites[..view.needed]), indexed(&view.sites[view.needed..])));
        Self { views: views.collect(), sites }
    }

    pub fn sites(&self) -> usize {
        self.sites.len()
    }

    /// The sites, each weighted by the time that its passes take to find.
    pub fn work(&self) -> f64 {
        const UNDER_A_SKYLINE: f64 = 50.0;
        self.sites.iter().map(|site| if site.horizon.is_some() { UNDER_A_SKYLINE } else { 1.0 }).sum()
    }

    /// For each view, its windows within `span`, in the order of the satellites.
    pub fn accesses(&self, satellites: &[Motion], clock: &Clock, span: Interval) -> Vec<Vec<AccessInterval>> {
        let mut accesses = vec![Vec::new(); self.views.len()];
        let (mut track, mut finder, mut passes) =
            (Track::default(), PassFinder::default(), vec![Vec::new(); self.sites.len()]);
        for (satellite, motion) in (0..).zip(satellites) {
            let aloft = Interval::new(span.start_s, span.end_s.min(motion.end_s()));
            if aloft.length_s() == 0.0 {
                continue;
            }
            track.fly(motion, clock, aloft);
            with_widest_instructions(
                #[inline(always)]
                || {
                    for (site, passes) in self.sites.iter().zip(&mut passes) {
                        finder.find(&track, site, passes);
                    }
                },
            );
            for ((needed, alternatives), accesses) in self.views.iter().zip(&mut accesses) {
                if needed.iter().any(|&site| passes[site].is_empty()) {
                    continue;
                }
                let mut keep =
                    |set: &[Interval]| accesses.extend(set.iter().map(|&during| AccessInterval { during, satellite }));
                match (&needed[..], &alternatives[..]) {
                    (&[only], []) => keep(&passes[only]),
                    (&[a, b], []) => keep(&intersection(&passes[a], &passes[b])),
                    (_, []) => keep(&needed.iter().fold(vec![aloft], |set, &site| intersection(&set, &passes[site]))),
                    _ => {
                        let any = union(alternatives.iter().flat_map(|&site| passes[site].iter().copied()));
                        keep(&needed.iter().fold(any, |set, &site| intersection(&set, &passes[site])));
                    }
                }
            }
        }
        accesses
    }

    /// Cuts a window into spans whose windows fit in a few megabytes. The cut does not depend on the threads.
    pub fn spans(&self, satellites: &[Motion], duration_s: f64) -> Spans {
        const STEPS_IN_MEMORY: f64 = 3e7;
        let steps_s = satellites.iter().map(|motion| Envelope::of(motion).longest_step_s);
        let (shortest_s, steps_per_s) =
            steps_s.fold((duration_s, 0.0), |(least, sum), step_s| (least.min(step_s), sum + 1.0 / step_s));
        let affordable_s = STEPS_IN_MEMORY / (steps_per_s * self.views.len() as f64);
        let length_s = affordable_s.clamp(24.0 * shortest_s, 1000.0 * shortest_s);
        Spans { duration_s, count: (duration_s / length_s).ceil().max(1.0) as usize }
    }
}

/// How many positions it takes to fly these satellites for so long.
pub fn steps(satellites: &[Motion], duration_s: f64) -> f64 {
    satellites.iter().map(|motion| duration_s / Envelope::of(motion).longest_step_s + 8.0).sum()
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

    /// Works on spans in parallel and hands over their results in order, holding only a few at a time.
    pub fn for_each<T: Send>(&self, work: impl Fn(Interval) -> T + Sync, mut take: impl FnMut(T) + Send) {
        let (batch, mut ready) = (8 * rayon::current_num_threads(), Vec::new());
        for first in (0..self.count).step_by(batch) {
            let indices = first..self.count.min(first + batch);
            // Handing over is serial, so it goes on beside the next batch.
            let work_on_next = || indices.into_par_iter().with_max_len(1).map(|index| work(self.span(index))).collect();
            ready = rayon::join(|| ready.into_iter().for_each(&mut take), work_on_next).1;
        }
        ready.into_iter().for_each(take);
    }
}
