//! The shells that a Walker search may choose: which sizes are worth trying, and the layouts and
//! launches of each size.

use std::ops::RangeInclusive;

use super::column::Column;
use super::context::Context;
use super::limit::Limited;
use super::master::Master;
use super::objective::{Goal, Objective};
use super::task::Task;
use super::tuning::Work;
use crate::design::{GroupOption, options_of_one};
use crate::estimate::ShellLayout;
use crate::orbit::Formation;

/// The work that is counted for pricing one layout, apart from its planes.
const LAYOUT_US: Work = 2;
/// Pricing this many planes of a layout takes one more unit of work.
const PLANES_PER_US: Work = 8;

/// One way to launch the shells of a layout. Its price does not depend on their phasing.
pub struct LaunchOption {
    /// The index of the layout in [`ShellsOfSize::layouts`].
    pub layout: usize,
    /// The index of this way among the layout's options.
    option: usize,
    pub price: f64,
}

/// The layouts that have a given number of satellites, and the ways to launch them.
pub struct ShellsOfSize {
    pub layouts: Vec<ShellLayout>,
    /// The ways to launch the layouts: cheapest first, and at equal prices, fewest planes first.
    pub ways: Vec<LaunchOption>,
}

/// Returns the ways to launch one shell in a candidate's orbit.
fn options(master: &Master, candidate: usize, formation: Formation) -> Vec<GroupOption> {
    options_of_one(
        master.context.problem(),
        candidate,
        formation,
        master.objective().launch_price(),
    )
}

impl ShellsOfSize {
    /// Lists the layouts of `size` satellites in some candidates, with the ways to launch them that
    /// `is_wanted` accepts. That function sees only one pattern of each way, so its answer must not
    /// depend on the phasing.
    pub fn new(
        master: &Master,
        candidates: &[usize],
        size: u32,
        is_wanted: impl Fn(&Column) -> bool,
    ) -> Self {
        let problem = master.context.problem();
        let mut layouts = Vec::new();
        let mut ways = Vec::new();
        for &candidate in candidates {
            let patterns =
                problem.entry_of(candidate).patterns().filter(|patterns| size <= patterns.most);
            for shells in patterns.into_iter().flat_map(|patterns| patterns.layouts(size)) {
                master.context.spend(LAYOUT_US + Work::from(shells[0].planes) / PLANES_PER_US);
                let before = ways.len();
                for (option, group) in options(master, candidate, shells[0]).into_iter().enumerate()
                {
                    let column = master.context.model.priced(problem, group);
                    if is_wanted(&column) {
                        let price = column.price(master.objective());
                        ways.push(LaunchOption { layout: layouts.len(), option, price });
                    }
                }
                if ways.len() > before {
                    layouts.push(ShellLayout { candidate, shells });
                }
            }
        }
        let planes = |way: &LaunchOption| layouts[way.layout].shells[0].planes;
        ways.sort_by(|a, b| a.price.total_cmp(&b.price).then(planes(a).cmp(&planes(b))));
        Self { layouts, ways }
    }

    /// Returns the patterns of a way's layout. For streets of coverage it starts at the middle
    /// spacing, which has most to spare.
    pub fn patterns(&self, way: &LaunchOption) -> impl Iterator<Item = Formation> + use<'_> {
        let shells = &self.layouts[way.layout].shells;
        let middle =
            shells.first().and_then(Formation::spacing_deg).map_or(0, |_| shells.len() / 2);
        shells[middle..].iter().chain(&shells[..middle]).copied()
    }

    /// Returns the priced column for one pattern, launched in the given way.
    pub fn column(
        &self,
        master: &Master,
        way: &LaunchOption,
        formation: Formation,
    ) -> Option<Column> {
        let candidate = self.layouts[way.layout].candidate;
        let option = options(master, candidate, formation).into_iter().nth(way.option)?;
        Some(master.context.model.priced(master.context.problem(), option))
    }
}

/// The candidates whose shells a search may choose, and what is known of those before any is made.
#[derive(Clone)]
pub struct ShellOffer {
    pub candidates: Vec<usize>,
    /// The sizes of shell that the limits on a total may allow.
    pub sizes: RangeInclusive<u32>,
    /// The least price per satellite that any of the shells can have.
    least_price_per_satellite: f64,
    /// Whether a shell's value is just its number of satellites.
    is_priced_by_size: bool,
    goal: Goal,
}

impl ShellOffer {
    pub fn new(context: &Context, task: &Task, candidates: Vec<usize>) -> Self {
        let problem = context.problem();
        let least_each = |objective| {
            let of_candidate = |&candidate: &usize| {
                context.model.least_price_per_satellite(problem, candidate, objective)
            };
            candidates.iter().map(of_candidate).fold(f64::INFINITY, f64::min)
        };
        let entries = || candidates.iter().map(|&candidate| problem.entry_of(candidate));
        let mut most =
            entries().filter_map(|entry| Some(entry.patterns()?.most)).max().unwrap_or(0);
        for limit in &task.requirements.limits {
            if let Limited::Total(objective) = limit.on {
                most = most.min((limit.ceiling() / least_each(objective) + 1e-9) as u32);
            }
        }
        // Spares count among a design's satellites, and not in a shell's size.
        let has_spares = entries().any(|entry| entry.spares.is_some());
        let fewest = if has_spares { 1 } else { task.fewest_satellites.max(1) };
        let is_priced_by_size = !has_spares && task.goal == Goal::Least(Objective::Satellites);
        let least_price_per_satellite = match task.goal {
            Goal::Least(objective) => least_each(objective),
            Goal::Margin => 0.0,
        };
        Self {
            candidates,
            sizes: fewest..=most,
            least_price_per_satellite,
            is_priced_by_size,
            goal: task.goal,
        }
    }

    /// Narrows the offer to the given sizes.
    pub fn within(self, sizes: RangeInclusive<u32>) -> Self {
        let sizes = *self.sizes.start().max(sizes.start())..=*self.sizes.end().min(sizes.end());
        Self { sizes, ..self }
    }

    /// Whether a shell of this size may meet the task by itself, and beat the best design.
    pub fn is_open(&self, size: u32, master: &Master) -> bool {
        let is_too_small = self.is_priced_by_size && f64::from(size) < master.floor();
        !is_too_small && self.floor(size) < master.best_value()
    }

    /// Returns the lowest value that shells with at least this many satellites can have.
    pub fn floor(&self, satellites: u32) -> f64 {
        let price = f64::from(satellites) * self.least_price_per_satellite;
        match self.goal {
            Goal::Margin => f64::NEG_INFINITY,
            Goal::Least(Objective::Launches) => (price - 1e-9).ceil(),
            Goal::Least(_) => price,
        }
    }
}
