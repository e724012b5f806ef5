//! The last choice among ties, where a mean or a median gap is limited.
//!
//! A mean gap hardly depends on a shell's pattern: twelve satellites in one plane have about the
//! same as twelve in twelve planes, though they leave a place alone for half a day. So of the
//! shells that do as well for the same price, the one with the shortest long gaps is taken.

use itertools::Itertools;

use super::column::Column;
use super::hard_places::{HardPlace, Mark};
use super::master::{Master, Proposal};
use super::model::{Check, Selection};
use super::objective::{Goal, Objective};
use super::requirements::Requirements;
use super::shells_of_size::ShellsOfSize;
use super::sources::shell_candidates;
use super::task::Task;
use super::tuning::{TUNING, Work};
use crate::design::GroupOption;
use crate::estimate::{Depth, GroupCopies, Need};
use crate::orbit::{COLLISION_KM, Formation};

/// Under a budget, margins that differ by less than this share count as equal, since the estimates
/// cannot tell them apart.
const EQUAL_MARGINS: f64 = 2e-3;
/// Another pattern is taken only if its longest gaps are shorter by this share.
const CLEAR_GAIN: f64 = 0.02;
/// At most this many of the best shells get the exact check.
const MOST_CHECKED: usize = 12;

/// Returns the design with its searched shells swapped for others of the same size and no higher
/// price, whose longest gaps are shorter. `None` if the design stays as it is.
pub fn with_shorter_long_gaps(
    master: &mut Master,
    task: &Task,
    design: &Selection,
) -> Option<Selection> {
    let context = &master.context;
    let has_limits = |&check: &usize| {
        context.problem().services[context.model.checks[check].service]
            .gap_limits()
            .next()
            .is_some()
    };
    let checks = task.requirements.due().filter(has_limits).collect_vec();
    let is_one_searched = |&(column, copies): &(usize, f64)| {
        copies == 1.0 && context.model.columns[column].is_searched
    };
    let shells = design.iter().copied().filter(is_one_searched).collect_vec();
    if checks.is_empty() || shells.is_empty() || context.model.schedule.is_some() {
        return None;
    }
    let mut requirements = task.requirements.clone();
    if task.goal == Goal::Margin {
        let margin =
            requirements.margin_in(&context.inspect(design, &requirements, Depth::Thorough));
        let is_met = margin >= 0.0;
        requirements.level = (1.0 + margin) * (1.0 - EQUAL_MARGINS) - 1.0;
        if is_met {
            requirements.level = requirements.level.max(0.0);
        }
        if !margin.is_finite() {
            return None;
        }
    }
    let ends_at = context.work() + TUNING.side_question.of(task.allowance);
    let mut chosen = design.clone();
    for (shell, _) in shells {
        let others = chosen.iter().copied().filter(|&(column, _)| column != shell).collect_vec();
        let choice =
            Choice { master, requirements: &requirements, checks: &checks, others, ends_at };
        if let Some(Proposal { known, new }) = choice.better_than(shell) {
            chosen = master
                .context
                .model
                .with_included(known, new.into_iter().map(|column| (column, 1.0)));
        }
    }
    (chosen != *design).then_some(chosen)
}

/// The choice of a replacement for one shell of a design.
struct Choice<'c, 'a> {
    master: &'c Master<'a>,
    requirements: &'c Requirements,
    /// The checks whose services have limits on gaps.
    checks: &'c [usize],
    /// The rest of the design, which stays as it is.
    others: Selection,
    /// The count of work at which no more shells are tried.
    ends_at: Work,
}

impl Choice<'_, '_> {
    /// Returns the design that has this shell beside the others.
    fn with(&self, shell: Column) -> Proposal {
        Proposal { known: self.others.clone(), new: vec![shell] }
    }

    /// Returns the worst ratio of a service's longest gap, in one short flight, to its first limit
    /// on lengths. `None` if the cutoff has come.
    fn gap_ratio(&self, groups: &[GroupCopies]) -> Option<f64> {
        let context = &self.master.context;
        let of_check = |&check: &usize| {
            let Check { service, at_s, .. } = context.model.checks[check];
            context.spend(context.estimator.nominal_sketch_us(service, groups) as Work);
            let limit_s = context.problem().services[service].length_limits[0].most_s;
            context.estimator.sketched_longest_s(service, groups, at_s) / limit_s
        };
        let worst = || self.checks.iter().map(of_check).fold(0.0, f64::max);
        context.estimator.meter.before(&context.cutoff, worst)
    }

    /// Returns the shells of the same size as `current` that cost no more, those in its orbit
    /// first.
    fn rivals(&self, current: &Column) -> impl Iterator<Item = Column> {
        let master = self.master;
        let mut candidates = shell_candidates(&master.context);
        candidates.retain(|&other| self.may_serve(other, current));
        let is_no_dearer = |other: &Column| {
            [Objective::Satellites, Objective::Launches, Objective::Cost]
                .into_iter()
                .all(|objective| other.price(objective) <= current.price(objective))
        };
        let size = current.option.formations()[0].satellites();
        let shells = ShellsOfSize::new(master, &candidates, size, is_no_dearer);
        let is_elsewhere =
            |layout: usize| shells.layouts[layout].candidate != current.option.candidate;
        let ways =
            (0..shells.ways.len()).sorted_by_key(|&way| is_elsewhere(shells.ways[way].layout));
        // The layouts take turns with their patterns, so that none is left out if work runs out.
        let patterns = ways.flat_map(|way| {
            shells
                .patterns(&shells.ways[way])
                .enumerate()
                .map(move |(rank, formation)| (rank, way, formation))
        });
        let patterns =
            patterns.sorted_by_key(|&(rank, way, _)| (is_elsewhere(shells.ways[way].layout), rank));
        patterns.filter_map(move |(_, way, formation)| {
            shells.column(master, &shells.ways[way], formation)
        })
    }

    /// Whether a candidate's shells are worth flying. They are if it is the orbit of `current`, or
    /// if as many satellites at random in it nearly meet the limit on the mean gap at the latest
    /// hard place.
    fn may_serve(&self, candidate: usize, current: &Column) -> bool {
        const NEARLY: f64 = -0.02;
        let context = &self.master.context;
        let single = GroupOption::unlaunched(candidate, Formation::SINGLE);
        let mut groups = context.model.groups(&self.others);
        groups.push(GroupCopies::new(&single, current.timing, current.satellites.into()));
        let is_mean = |place: &HardPlace| place.need == Need::MEAN_OUTAGE;
        let places = self.master.hard_places.since(Mark::default(), self.requirements);
        let places = places.filter(is_mean).take(1).collect_vec();
        candidate == current.option.candidate
            || context
                .inspect_at(&groups, self.requirements, &places)
                .below(NEARLY)
                .next()
                .is_none()
    }

    /// Returns the sound design with the shortest long gaps that replacing a shell gives, if its
    /// gaps are clearly shorter than with that shell.
    fn better_than(&self, shell: usize) -> Option<Proposal> {
        let context = &self.master.context;
        let problem = context.problem();
        let model = &context.model;
        let current = &model.columns[shell];
        let to_beat =
            self.gap_ratio(&self.with(current.clone()).groups(model))? * (1.0 - CLEAR_GAIN);
        let may_collide = current.comes_within(problem, COLLISION_KM);
        let is_allowed = |design: &Proposal| {
            (may_collide || !design.new[0].comes_within(problem, COLLISION_KM))
                && self.requirements.broken_limit(problem, design.columns(model)).is_none()
        };
        let in_time = self.rivals(current).take_while(|_| context.work() < self.ends_at);
        let rated = in_time
            .map(|rival| self.with(rival))
            .filter(is_allowed)
            .map_while(|design| Some((self.gap_ratio(&design.groups(model))?, design)));
        let better = rated.filter(|(gap_ratio, _)| *gap_ratio < to_beat);
        let holds = |design: &Proposal| {
            context
                .inspect_groups(&design.groups(model), self.requirements, Depth::UntilMissed)
                .holds()
        };
        let best = better.k_smallest_by(MOST_CHECKED, |a, b| a.0.total_cmp(&b.0));
        best.map(|(_, design)| design).find(holds)
    }
}
