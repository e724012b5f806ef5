//! Goes through all the shells of one size, the cheapest first.
//!
//! A screen rules nearly all of them out at the hard places. The rest get the exact check one by
//! one, and each failure adds a hard place.

use std::collections::HashSet;

use crate::design::GroupOption;
use crate::estimate::{ShellLayout, ShellScreen, TestPoint};
use crate::optimize::column::Column;
use crate::optimize::hard_places::Mark;
use crate::optimize::master::Master;
use crate::optimize::shells_of_size::ShellsOfSize;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;

/// The most hard places of one check that a screening takes in, the latest first.
const MOST_PLACES: usize = 24;

/// Screening a pattern for continuous coverage takes about this share of the work of estimating it,
/// since most fail at once.
const SCREENING_SHARE: f64 = 0.1;

/// The shells of one size that have not been ruled out yet.
pub struct SizeScan {
    pub size: u32,
    shells: ShellsOfSize,
    /// The shells that have been tried, each as the index of its way and its pattern.
    tried: HashSet<(usize, Formation)>,
    /// The shells have been screened at the hard places before this mark. It is `None` before the
    /// first screening.
    screened_to: Option<Mark>,
}

impl SizeScan {
    pub fn new(master: &Master, candidates: &[usize], size: u32) -> Self {
        let shells = ShellsOfSize::new(master, candidates, size, |column| {
            master
                .task
                .requirements
                .broken_limit_ignoring_phasing(
                    master.context.problem(),
                    [(column, 1.0)].into_iter(),
                )
                .is_none()
        });
        Self { size, shells, tried: HashSet::new(), screened_to: None }
    }

    /// Has the shells screened at every hard place again, since a better design has raised what is
    /// wanted.
    pub fn start_again(&mut self) {
        self.screened_to = None;
    }

    /// Drops the shells that cost `to_beat` or more, and screens the rest at the hard places that
    /// are new to them. Returns false if the cutoff came first.
    pub fn screen(&mut self, master: &Master, screen: &mut ShellScreen, to_beat: f64) -> bool {
        let context = &master.context;
        let requirements = master.wanted();
        self.shells.ways.truncate(self.shells.ways.partition_point(|way| way.price < to_beat));
        let affordable: HashSet<usize> = self.shells.ways.iter().map(|way| way.layout).collect();
        for (_, layout) in self
            .shells
            .layouts
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| !affordable.contains(index))
        {
            layout.shells.clear();
        }
        let mut taken = vec![0; requirements.checks.len()];
        let mut points = Vec::new();
        for place in master.hard_places.since(self.screened_to.unwrap_or_default(), &requirements) {
            taken[place.check] += 1;
            if taken[place.check] <= MOST_PLACES {
                let at_s = context.model.checks[place.check].at_s;
                points.push(TestPoint {
                    target: place.target,
                    need: place.need,
                    at_s,
                    allowance: requirements.allowance(place.check),
                });
            }
        }
        let nominal_us = |layout: &ShellLayout| {
            let (first, point) = layout.shells.first().zip(points.first())?;
            let one = GroupOption::unlaunched(layout.candidate, *first);
            let share = if point.allowance.outage > 0.0
                || context.problem().services[point.target.service].max_wait_s.is_some()
            {
                1.0
            } else {
                SCREENING_SHARE
            };
            Some(
                share
                    * context.estimator.nominal_count_us(point.target.service, &one)
                    * layout.shells.len() as f64,
            )
        };
        context.spend(self.shells.layouts.iter().filter_map(nominal_us).sum::<f64>() as Work);
        let are_unscreened = self.screened_to.replace(master.hard_places.mark()).is_none();
        let sift =
            || screen.sift(context.estimator, &points, &mut self.shells.layouts, are_unscreened);
        context.estimator.meter.before(&context.cutoff, sift).is_some()
            && !context.cutoff.has_come()
    }

    /// The cheapest shell that has passed the screen, keeps to the limits and has not been tried.
    pub fn next(&mut self, master: &Master) -> Option<Column> {
        let problem = master.context.problem();
        let requirements = &master.task.requirements;
        let ways = self.shells.ways.iter().enumerate();
        let patterns = ways.flat_map(|(index, way)| {
            self.shells.patterns(way).map(move |formation| (index, formation))
        });
        patterns
            .filter(|&pattern| self.tried.insert(pattern))
            .filter_map(|(index, formation)| {
                self.shells.column(master, &self.shells.ways[index], formation)
            })
            .find(|column| {
                requirements.broken_limit(problem, [(column, 1.0)].into_iter()).is_none()
            })
    }
}
