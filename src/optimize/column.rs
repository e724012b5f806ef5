//! What the optimiser may buy.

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

/// A plan lists the shells of its searches, smallest first, until they make about so many columns.
const MOST_LISTED_IN_PLAN: usize = 40_000;

/// One thing that can be bought any number of times.
#[derive(Debug, Clone)]
pub struct Column {
    pub option: GroupOption,
    pub timing: Timing,
    pub entry: usize,
    /// In a plan, one for each shipment.
    pub outlays: SmallVec<[Outlay; 1]>,
    /// These three follow from the option. They are kept since every program asks for them.
    pub satellites: u32,
    pub launches: u32,
    pub cost: f64,
    /// The expected cost with its reflights, discounted to the mission's start.
    pub present_cost: f64,
    /// One of a Walker search's many patterns.
    pub is_searched: bool,
    /// Whether a search has chosen the order of its planes, in place of a roll-out that is listed.
    pub has_own_order: bool,
    /// A search's stand-in for top-ups; see [`GroupCopies::assumed_fill`]. No purchase has it.
    pub assumed_fill: Option<f64>,
    /// The other launches of an optimised design, which is bought whole.
    pub rest: Vec<Column>,
    /// Worked out when it is first asked for.
    pub closest_approach_km: OnceLock<Option<f64>>,
}

/// One shipment of a plan, as the limits see it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outlay {
    pub step: usize,
    /// Counted from zero.
    pub year: usize,
    pub vehicle: Option<usize>,
    pub cost: f64,
}

impl Column {
    /// At the start of the mission.
    pub fn of(problem: &Problem, option: GroupOption) -> Self {
        let (cost, entry) = (option.cost(problem), problem.candidates[option.candidate].entry);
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

    /// Itself, and the rest.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.rest)
    }

    /// Whether two satellites of one of its shells come nearer than this.
    pub fn comes_within(&self, problem: &Problem, distance_km: f64) -> bool {
        let closest_km =
            self.closest_approach_km.get_or_init(|| self.option.closest_approach_km(problem));
        closest_km.is_some_and(|km| km < distance_km)
    }

    /// Whether satellites that sink keep to the rules on its dates. Those of one group must go up
    /// together, since planes at different altitudes do not keep their places.
    pub fn can_fly(&self, problem: &Problem) -> bool {
        self.parts().all(|Self { option, timing, .. }| {
            let keeps_rules =
                |launch_s| problem.rule_broken_at(option.candidate, launch_s).is_none();
            !problem.sinks(&problem.candidates[option.candidate])
                || option.common_launch_s(problem, *timing).is_some_and(keeps_rules)
        })
    }

    /// The step of its last launch.
    pub fn last_step(&self) -> usize {
        self.parts().flat_map(|part| &part.outlays).map(|outlay| outlay.step).max().unwrap_or(0)
    }

    pub fn price(&self, objective: Objective) -> f64 {
        let own = |part: &Self| match objective {
            Objective::Satellites => part.satellites.into(),
            Objective::Launches => part.launches.into(),
            Objective::Cost => part.present_cost,
        };
        self.parts().map(own).sum()
    }

    pub fn groups(&self, copies: f64) -> impl Iterator<Item = GroupCopies<'_>> {
        self.parts().map(move |part| GroupCopies {
            assumed_fill: part.assumed_fill,
            ..GroupCopies::new(&part.option, part.timing, copies)
        })
    }

    /// Applies a change to each part.
    pub fn changed(mut self, change: &impl Fn(Self) -> Self) -> Self {
        let rest = std::mem::take(&mut self.rest).into_iter().map(change).collect();
        Self { rest, ..change(self) }
    }
}

/// The columns that are listed in advance. A plan has so many steps.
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
    if let Some(free) = columns.iter().find(is_free).filter(|_| objective == Objective::Cost) {
        let cause = format!(
            "satellites in {} have no cost, so there is no end to adding them",
            problem.entries[free.entry].name
        );
        return Err(InputError::new(cause, "give the orbit a cost above zero, or a max"));
    }
    Ok(without_lower_twins(problem, columns))
}

/// The size up to which a plan of so many steps lists the shells of its searches.
pub fn largest_listed_shell(problem: &Problem, steps: usize) -> u32 {
    let candidates = problem.candidates.iter().counts_by(|candidate| candidate.entry);
    let searches = candidates.into_iter().filter_map(|(entry, candidates)| {
        let entry = &problem.entries[entry];
        let ways = entry.spare_choices().count() * problem.vehicles.len().max(1);
        Some((entry.patterns().filter(|_| entry.is_on_offer())?, candidates * ways * steps))
    });
    let searches = searches.collect_vec();
    let largest = searches.iter().map(|(patterns, _)| patterns.most).max().unwrap_or(0);
    let mut columns = 0;
    let is_too_large = |&size: &u32| {
        for (patterns, each) in searches.iter().filter(|(patterns, _)| size <= patterns.most) {
            columns += each * patterns.listed(size).count();
        }
        columns > MOST_LISTED_IN_PLAN
    };
    (1..=largest).find(is_too_large).map_or(u32::MAX, |size| size - 1)
}

pub fn too_many_choices() -> InputError {
    let cause = format!(
        "the candidates, Walker patterns, spares, launch loads and steps make more choices than \
         the limit of {}",
        limits::CHOICES
    );
    InputError::new(cause, "use fewer candidates, a smaller max_satellites or a longer step")
}

/// Where height can only help, of circular orbits that differ in altitude alone and cost the same,
/// only the highest is needed.
fn without_lower_twins(problem: &Problem, mut columns: Vec<Column>) -> Vec<Column> {
    // A higher orbit is reached sooner or later from a parking orbit, and either may be the better.
    // It may also cost more, or break a rule on some date.
    if !problem.may_drop_lower_orbits()
        || problem.vehicles.iter().any(|vehicle| vehicle.parking.is_some())
        || problem.has_spacecraft_keys()
    {
        return columns;
    }
    let mut tilts =
        problem.candidates.iter().map(|each| (each.entry, each.orbit.inclination_rad.to_bits()));
    if tilts.all_unique() {
        return columns;
    }
    let twin_key = |column: &Column| {
        let (option, orbit) = (&column.option, problem.candidates[column.option.candidate].orbit);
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
