//! The columns of the integer program: the groups of satellites that the optimiser may buy.

use std::sync::OnceLock;

use super::objective::Objective;
use crate::cutoff::Cutoff;
use crate::design::{GroupOption, Timing, enumerate_options};
use crate::error::InputError;
use crate::estimate::GroupCopies;
use crate::limits;
use crate::orbit::Placement;
use crate::problem::{Grouping, Problem};
use itertools::Itertools;
use smallvec::SmallVec;

/// A plan lists the shells of its Walker searches, smallest first, until they make about this many
/// columns.
const MOST_LISTED_IN_PLAN: usize = 40_000;

/// A group of satellites with its launches and dates. A design may buy any number of copies of it.
#[derive(Debug, Clone)]
pub struct Column {
    pub option: GroupOption,
    pub timing: Timing,
    /// The index of the `[[orbit]]` entry that offers the group.
    pub entry: usize,
    /// In a plan, the date and cost of each shipment. Outside a plan it is empty.
    pub outlays: SmallVec<[Outlay; 1]>,
    /// The satellites of one copy. This, `launches` and `cost` follow from `option`, and are stored
    /// because every program asks for them.
    pub satellites: u32,
    pub launches: u32,
    pub cost: f64,
    /// The expected cost with its reflights, discounted to the mission's start.
    pub present_cost: f64,
    /// Whether the group is one of the many patterns of a Walker search.
    pub is_searched: bool,
    /// Whether a local search has chosen the order in which its planes go up, in place of one of
    /// the listed roll-outs.
    pub has_own_order: bool,
    /// A stand-in for top-ups during a search; see [`GroupCopies::assumed_fill`]. It is never set
    /// in a design that is returned.
    pub assumed_fill: Option<f64>,
    /// The other launches of a design of optimised satellites, which is bought as a whole.
    pub rest: Vec<Column>,
    /// The least distance between two satellites of one of its shells, worked out on first use.
    pub closest_approach_km: OnceLock<Option<f64>>,
}

/// One shipment of a plan, as the limits see it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outlay {
    /// The step at whose start it is launched.
    pub step: usize,
    /// The year of the plan, counted from zero.
    pub year: usize,
    pub vehicle: Option<usize>,
    pub cost: f64,
}

impl Column {
    /// Makes the column of a group that is launched at the start of the mission.
    pub fn of(problem: &Problem, option: GroupOption) -> Self {
        let cost = option.cost(problem);
        let entry = problem.candidates[option.candidate].entry;
        let is_searched = matches!(problem.entries[entry].grouping, Grouping::Search(_));
        Self {
            satellites: option.satellites(),
            launches: option.launches().count() as u32,
            option,
            timing: Timing::default(),
            entry,
            outlays: SmallVec::new(),
            cost,
            present_cost: cost,
            is_searched,
            has_own_order: false,
            assumed_fill: None,
            rest: Vec::new(),
            closest_approach_km: OnceLock::new(),
        }
    }

    /// Returns this column, followed by those in `rest`.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.rest)
    }

    /// Whether two satellites of one of its shells come nearer to each other than `distance_km`.
    pub fn comes_within(&self, problem: &Problem, distance_km: f64) -> bool {
        let closest_km =
            self.closest_approach_km.get_or_init(|| self.option.closest_approach_km(problem));
        closest_km.is_some_and(|km| km < distance_km)
    }

    /// Whether its satellites that sink by drag keep to the spacecraft's rules on their launch
    /// dates. Those of one group must also go up together, since planes at different altitudes do
    /// not keep their places.
    pub fn can_fly(&self, problem: &Problem) -> bool {
        self.parts().all(|Self { option, timing, .. }| {
            let keeps_rules =
                |launch_s| problem.rule_broken_at(option.candidate, launch_s).is_none();
            !problem.sinks(&problem.candidates[option.candidate])
                || option.common_launch_s(problem, *timing).is_some_and(keeps_rules)
        })
    }

    /// Returns the step of its last launch, or 0 outside a plan.
    pub fn last_step(&self) -> usize {
        self.parts().flat_map(|part| &part.outlays).map(|outlay| outlay.step).max().unwrap_or(0)
    }

    /// Returns what one copy adds to the objective, with all its parts.
    pub fn price(&self, objective: Objective) -> f64 {
        let price_of_part = |part: &Self| match objective {
            Objective::Satellites => part.satellites.into(),
            Objective::Launches => part.launches.into(),
            Objective::Cost => part.present_cost,
        };
        self.parts().map(price_of_part).sum()
    }

    /// Returns a number of copies of the column as the estimator takes them: a group for each part.
    pub fn groups(&self, copies: f64) -> impl Iterator<Item = GroupCopies<'_>> {
        self.parts().map(move |part| GroupCopies {
            assumed_fill: part.assumed_fill,
            ..GroupCopies::new(&part.option, part.timing, copies)
        })
    }

    /// Returns the column with `change` applied to each of its parts.
    pub fn changed(mut self, change: &impl Fn(Self) -> Self) -> Self {
        let rest = std::mem::take(&mut self.rest).into_iter().map(change).collect();
        Self { rest, ..change(self) }
    }
}

/// Lists the columns that are known before any search, without dates. For a plan, `steps` is its
/// number of steps. The list is empty if the cutoff comes first.
pub fn columns(
    problem: &Problem,
    objective: Objective,
    steps: Option<usize>,
    cutoff: &Cutoff,
) -> Result<Vec<Column>, InputError> {
    let largest_in_plan = steps.map(|steps| largest_listed_shell(problem, steps));
    let mut columns = Vec::new();
    for (index, candidate) in problem.candidates.iter().enumerate() {
        if !problem.offers(candidate) {
            continue;
        }

        let fits = enumerate_options(
            problem,
            index,
            objective.launch_price(),
            largest_in_plan,
            |option| {
                columns.push(Column::of(problem, option));
                columns.len() * steps.unwrap_or(1) <= limits::CHOICES && !cutoff.has_come()
            },
        );
        if cutoff.has_come() {
            return Ok(Vec::new());
        }
        if !fits {
            return Err(too_many_choices());
        }
    }
    let is_free =
        |column: &&Column| column.cost == 0.0 && problem.entries[column.entry].bounds().1.is_none();
    if objective == Objective::Cost
        && let Some(free) = columns.iter().find(is_free)
    {
        let cause = format!(
            "satellites in {} have no cost, so there is no end to adding them",
            problem.entries[free.entry].name
        );
        return Err(InputError::new(cause, "give the orbit a cost above zero, or a max"));
    }
    Ok(without_lower_twins(problem, columns))
}

/// Returns the largest shell of a Walker search that a plan of `steps` steps lists in advance, or
/// `u32::MAX` if it lists them all.
pub fn largest_listed_shell(problem: &Problem, steps: usize) -> u32 {
    let candidates = problem.candidates.iter().counts_by(|candidate| candidate.entry);
    let searches = candidates.into_iter().filter_map(|(entry, candidates)| {
        let entry = &problem.entries[entry];
        let ways = entry.spare_choices().count() * problem.vehicles.len().max(1);
        entry.is_on_offer().then_some((entry.patterns()?, candidates * ways * steps))
    });
    let searches = searches.collect_vec();
    let largest = searches.iter().map(|(patterns, _)| patterns.most).max().unwrap_or(0);
    let mut columns = 0;
    let is_too_large = |&size: &u32| {
        for (patterns, per_pattern) in searches.iter().filter(|(patterns, _)| size <= patterns.most)
        {
            columns += per_pattern * patterns.listed(size).count();
        }
        columns > MOST_LISTED_IN_PLAN
    };
    (1..=largest).find(is_too_large).map_or(u32::MAX, |size| size - 1)
}

/// Returns the error for a problem that has more columns than [`limits::CHOICES`].
pub fn too_many_choices() -> InputError {
    let cause = format!(
        "the candidates, Walker patterns, spares, launch loads and steps make more choices than \
         the limit of {}",
        limits::CHOICES
    );
    InputError::new(cause, "use fewer candidates, a smaller max_satellites or a longer step")
}

/// Of circular orbits that differ in altitude alone and cost the same, keeps only the highest.
/// Nothing is dropped unless height can only help.
fn without_lower_twins(problem: &Problem, mut columns: Vec<Column>) -> Vec<Column> {
    // A higher orbit is reached sooner or later from a parking orbit, and either may be the better.
    // It may also cost more, or break a rule on some date.
    if !problem.may_drop_lower_orbits()
        || problem.vehicles.iter().any(|vehicle| vehicle.parking.is_some())
        || problem.has_spacecraft_keys()
    {
        return columns;
    }
    let mut inclinations = problem
        .candidates
        .iter()
        .map(|candidate| (candidate.entry, candidate.orbit.inclination_rad.to_bits()));
    if inclinations.all_unique() {
        return columns;
    }
    let twin_key = |column: &Column| {
        let option = &column.option;
        let orbit = problem.candidates[column.option.candidate].orbit;
        let key = (
            column.entry,
            orbit.inclination_rad.to_bits(),
            option.layout.clone(),
            option.shipments.clone(),
        );
        (orbit.is_circular() && orbit.placement == Placement::AtRandom)
            .then_some((key, orbit.semi_major_km))
    };
    let mut highest_km = rustc_hash::FxHashMap::default();
    for (key, radius_km) in columns.iter().filter_map(twin_key) {
        highest_km
            .entry(key)
            .and_modify(|highest: &mut f64| *highest = highest.max(radius_km))
            .or_insert(radius_km);
    }
    columns.retain(|column| {
        twin_key(column).is_none_or(|(key, radius_km)| highest_km[&key] == radius_km)
    });
    columns
}
