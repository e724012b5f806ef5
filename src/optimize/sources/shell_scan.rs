//! The shells of one size, tried cheapest first.
//!
//! A screen rules nearly all of them out at the hard places. The rest get the exact check one by
//! one, and each failure adds a hard place.

use std::collections::HashSet;

use crate::design::{GroupOption, options_of_one};
use crate::estimate::{ShellLayout, ShellScreen, TestPoint};
use crate::optimize::column::Column;
use crate::optimize::hard_places::Mark;
use crate::optimize::master::Master;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;

/// A shell is screened at no more than so many hard places of a service, the latest first.
const MOST_PLACES: usize = 24;

/// Screening one pattern takes about this share of the work of its count, since most fail at once.
const SCREENING_SHARE: f64 = 0.1;

/// One way to launch the shells of a layout. Its price does not depend on their phasing.
struct Way {
    layout: usize,
    /// Its place among the layout's options.
    option: usize,
    price: f64,
}

pub struct SizeScan {
    pub size: u32,
    layouts: Vec<ShellLayout>,
    /// Cheapest first, and then by their planes.
    ways: Vec<Way>,
    /// Each by its way and its pattern.
    tried: HashSet<(usize, Formation)>,
    /// The hard places before this have been screened at; `None` if none has.
    screened_to: Option<Mark>,
}

fn options(master: &Master, candidate: usize, formation: Formation) -> Vec<GroupOption> {
    options_of_one(
        master.context.problem(),
        candidate,
        formation,
        master.objective().launch_price(),
    )
}

impl SizeScan {
    /// The shells of these candidates that keep to the limits.
    pub fn new(master: &Master, candidates: &[usize], size: u32, most_planes: u32) -> Self {
        let problem = master.context.problem();
        let (mut layouts, mut ways) = (Vec::new(), Vec::new());
        for &candidate in candidates {
            let patterns =
                problem.entry_of(candidate).patterns().filter(|patterns| size <= patterns.most);
            for shells in patterns.into_iter().flat_map(|patterns| patterns.layouts(size)) {
                if shells[0].planes > most_planes {
                    break;
                }
                let before = ways.len();
                for (option, own) in options(master, candidate, shells[0]).into_iter().enumerate() {
                    let column = master.context.model.priced(problem, own);
                    if master.task.requirements.broken_limit([(&column, 1.0)].into_iter()).is_none()
                    {
                        ways.push(Way {
                            layout: layouts.len(),
                            option,
                            price: column.price(master.objective()),
                        });
                    }
                }
                if ways.len() > before {
                    layouts.push(ShellLayout { candidate, shells });
                }
            }
        }
        let planes = |way: &Way| layouts[way.layout].shells[0].planes;
        ways.sort_by(|a, b| a.price.total_cmp(&b.price).then(planes(a).cmp(&planes(b))));
        Self { size, layouts, ways, tried: HashSet::new(), screened_to: None }
    }

    /// Has every hard place screened at again, since more is wanted now.
    pub fn start_again(&mut self) {
        self.screened_to = None;
    }

    /// Screens the shells at the hard places that are new to them. False if the cutoff came first.
    pub fn screen(&mut self, master: &Master, screen: &mut ShellScreen, to_beat: f64) -> bool {
        let (context, requirements) = (&master.context, master.wanted());
        self.ways.truncate(self.ways.partition_point(|way| way.price < to_beat));
        let affordable: HashSet<usize> = self.ways.iter().map(|way| way.layout).collect();
        for (_, layout) in
            self.layouts.iter_mut().enumerate().filter(|(index, _)| !affordable.contains(index))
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
                    at_s,
                    allowed: requirements.allowance(place.check).outage,
                });
            }
        }
        let nominal_us = |layout: &ShellLayout| {
            let (first, point) = layout.shells.first().zip(points.first())?;
            let one = GroupOption::unlaunched(layout.candidate, *first);
            let share = if point.allowed > 0.0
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
        context.spend(self.layouts.iter().filter_map(nominal_us).sum::<f64>() as Work);
        let are_unscreened = self.screened_to.replace(master.hard_places.mark()).is_none();
        let sift = || screen.sift(context.estimator, &points, &mut self.layouts, are_unscreened);
        context.estimator.meter.before(&context.cutoff, sift).is_some()
            && !context.cutoff.has_come()
    }

    /// The cheapest shell that has passed the screen and has not been tried.
    pub fn next(&mut self, master: &Master) -> Option<Column> {
        for (index, way) in self.ways.iter().enumerate() {
            let ShellLayout { candidate, shells } = &self.layouts[way.layout];
            // Of the spacings of streets that are left, the middle one has most to spare.
            let middle =
                shells.first().and_then(Formation::spacing_deg).map_or(0, |_| shells.len() / 2);
            let mut from_middle = shells[middle..].iter().chain(&shells[..middle]);
            if let Some(&formation) =
                from_middle.find(|&&formation| self.tried.insert((index, formation)))
            {
                let option = options(master, *candidate, formation).into_iter().nth(way.option)?;
                return Some(master.context.model.priced(master.context.problem(), option));
            }
        }
        None
    }
}
