//! Limits on what a design may buy: satellites, launches, spending, planes and shells.

use super::column::{Column, Outlay};
use super::objective::Objective;
use crate::design::shared_planes;
use crate::problem::{DesignLimits, Problem, Schedule};
use crate::setting::{Naming, Setting};

/// The quantity that a limit applies to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Limited {
    /// The satellites of one `[[orbit]]` entry.
    Entry(usize),
    /// The launches of one vehicle in one year of a plan.
    Launches {
        vehicle: usize,
        year: usize,
    },
    /// The launches of one vehicle on the date that starts a step.
    Flights {
        vehicle: usize,
        step: usize,
    },
    /// The money spent in one year of a plan.
    Spending {
        year: usize,
    },
    /// The price of the whole design, counted in this objective.
    Total(Objective),
    Planes,
    Shells,
    /// The number of groups with a shell whose satellites come nearer than `least_km`.
    Crowded {
        least_km: f64,
    },
    /// The number of a plan's groups that sink by drag and cannot fly on their dates.
    Unflyable,
}

/// The range within which a design must keep one quantity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    pub on: Limited,
    pub least: f64,
    pub most: f64,
}

impl Limit {
    pub fn at_most(on: Limited, most: f64) -> Self {
        Self { on, least: f64::NEG_INFINITY, most }
    }

    /// Whether a design keeps to the limit. `bought` gives its columns, each with its copies.
    pub fn is_kept_by<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> bool {
        (self.least..=self.ceiling()).contains(&self.total(problem, bought))
    }

    /// Returns how much of the limited quantity a design uses. A plane that several of its columns
    /// share counts once.
    pub fn total<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> f64 {
        let unshared: f64 =
            bought.clone().map(|(column, copies)| copies * self.usage(problem, column)).sum();
        if self.on != Limited::Planes {
            return unshared;
        }
        let parts = bought.flat_map(|(column, _)| column.parts());
        unshared + shared_planes(problem, parts.map(|part| &part.option)) as f64
    }

    /// Returns how much of the limited quantity one copy of a column uses, leaving out the planes
    /// that it may share with other columns.
    pub fn usage(&self, problem: &Problem, column: &Column) -> f64 {
        let usage_of_part = |part: &Column| match self.on {
            Limited::Planes => part.option.own_planes(problem).into(),
            Limited::Shells => part.option.shells().into(),
            Limited::Crowded { least_km } => part.comes_within(problem, least_km).into(),
            Limited::Unflyable => (!part.can_fly(problem)).into(),
            Limited::Entry(entry) if entry == part.entry => part.satellites.into(),
            _ => part.outlays.iter().fold(0.0, |sum, outlay| sum + self.usage_by(outlay)),
        };
        if let Limited::Total(objective) = self.on {
            column.price(objective)
        } else {
            column.parts().map(usage_of_part).sum()
        }
    }

    /// Whether the limit applies to one year or one date of a plan.
    pub fn is_on_calendar(&self) -> bool {
        matches!(
            self.on,
            Limited::Launches { .. } | Limited::Flights { .. } | Limited::Spending { .. }
        )
    }

    /// Whether the limit is on planes, on shells or on the separation of satellites.
    pub fn is_on_layout(&self) -> bool {
        matches!(self.on, Limited::Planes | Limited::Shells | Limited::Crowded { .. })
    }

    /// Returns how much of a limit on a year or a date one shipment uses. For other limits it is 0.
    pub fn usage_by(&self, outlay: &Outlay) -> f64 {
        match self.on {
            Limited::Launches { vehicle, year } => {
                f64::from((Some(vehicle), year) == (outlay.vehicle, outlay.year))
            }
            Limited::Flights { vehicle, step } => {
                f64::from((Some(vehicle), step) == (outlay.vehicle, outlay.step))
            }
            Limited::Spending { year } if year == outlay.year => outlay.cost,
            _ => 0.0,
        }
    }

    /// Returns `most`, with room for the rounding of a sum.
    pub fn ceiling(&self) -> f64 {
        self.most * (1.0 + 1e-12)
    }

    /// Names the key or setting that sets the limit, for a message. The years of a yearly limit
    /// share one name.
    pub fn name(&self, problem: &Problem, naming: Naming) -> String {
        // The figure is not rounded, since a rounded limit could read as one that the design keeps.
        let most = self.most;
        match self.on {
            Limited::Entry(entry) => {
                let (key, value) = match problem.entries[entry].count {
                    Some(count) => ("count", f64::from(count)),
                    None if self.most.is_finite() => ("max", self.most),
                    None => ("min", self.least),
                };
                format!("{key} = {value} of {}", problem.entries[entry].name)
            }
            Limited::Launches { vehicle, .. } => {
                format!("launches_per_year = {most} of {}", problem.vehicles[vehicle].name)
            }
            Limited::Flights { vehicle, .. } => {
                format!("the dates of {}", problem.vehicles[vehicle].name)
            }
            Limited::Spending { .. } => format!("budget_per_year = {most}"),
            Limited::Planes => format!("limits.planes = {most}"),
            Limited::Shells => format!("limits.shells = {most}"),
            Limited::Crowded { least_km } => format!("the min_separation of {least_km} km"),
            Limited::Unflyable => "the rules for satellites without an engine".into(),
            Limited::Total(objective) => {
                format!("{} {most} ({})", naming.of(Setting::Budget), objective.word())
            }
        }
    }

    /// Whether one key sets both limits, as it does the years of a yearly limit and the two sides
    /// of a `count`.
    pub fn is_set_with(&self, other: &Self, problem: &Problem) -> bool {
        match (self.on, other.on) {
            (Limited::Launches { vehicle: first, .. }, Limited::Launches { vehicle, .. })
            | (Limited::Flights { vehicle: first, .. }, Limited::Flights { vehicle, .. }) => {
                first == vehicle
            }
            (Limited::Spending { .. }, Limited::Spending { .. }) => true,
            (Limited::Entry(first), Limited::Entry(entry))
                if problem.entries[first].count.is_some() =>
            {
                first == entry
            }
            _ => self == other,
        }
    }
}

/// Returns the limits on the design as a whole, and those on each entry's satellites.
pub fn design_limits(problem: &Problem) -> Vec<Limit> {
    let DesignLimits { planes, shells, min_separation_km } = problem.limits;
    let on_whole = [
        planes.map(|most| Limit::at_most(Limited::Planes, most.into())),
        shells.map(|most| Limit::at_most(Limited::Shells, most.into())),
        min_separation_km.map(|least_km| Limit::at_most(Limited::Crowded { least_km }, 0.0)),
    ];
    let mut limits: Vec<Limit> = on_whole.into_iter().flatten().collect();
    for (index, entry) in problem.entries.iter().enumerate() {
        let on = Limited::Entry(index);
        let (least, most) = entry.bounds();
        if least > 0 {
            limits.push(Limit { on, least: least.into(), most: f64::INFINITY });
        }
        limits.extend(most.map(|most| Limit::at_most(on, most.into())));
    }
    limits
}

/// Returns the limits on each year and each date of a plan, and the one that rules out groups that
/// cannot fly.
pub fn calendar_limits(problem: &Problem, schedule: &Schedule) -> Vec<Limit> {
    let mut limits = Vec::new();
    let vehicles = || problem.vehicles.iter().enumerate();
    if problem.has_sinking() {
        limits.push(Limit::at_most(Limited::Unflyable, 0.0));
    }
    for year in 0..=schedule.year(schedule.steps() - 1) {
        let rates = vehicles()
            .filter_map(|(vehicle, launcher)| Some((vehicle, launcher.launches_per_year?)));
        limits.extend(rates.map(|(vehicle, most)| {
            Limit::at_most(Limited::Launches { vehicle, year }, most.into())
        }));
        if let Some(most) = problem.mission.budget_per_year {
            limits.push(Limit::at_most(Limited::Spending { year }, most));
        }
    }
    for ((vehicle, launcher), step) in itertools::iproduct!(
        vehicles().filter(|(_, launcher)| !launcher.dates.is_empty()),
        0..schedule.steps()
    ) {
        let flights = launcher.dates.iter().filter(|&&date| date == schedule.dates[step]).count();
        limits.push(Limit::at_most(Limited::Flights { vehicle, step }, flights as f64));
    }
    limits
}

/// Returns the most launches that `limits` allow up to and including step `last`. `None` if some
/// vehicle is not limited, or there are no vehicles.
pub fn most_launches_by(
    problem: &Problem,
    limits: &[Limit],
    schedule: &Schedule,
    last: usize,
) -> Option<f64> {
    if problem.vehicles.is_empty() {
        return None;
    }
    let last_year = schedule.year(last);
    let of_vehicle = |index: usize| {
        let total = |counts: &dyn Fn(Limited) -> bool| {
            limits
                .iter()
                .filter(|limit| counts(limit.on))
                .map(|limit| limit.most)
                .reduce(|a, b| a + b)
        };
        let by_year = total(&|on| match on {
            Limited::Launches { vehicle, year } => vehicle == index && year <= last_year,
            _ => false,
        });
        let by_date = total(&|on| match on {
            Limited::Flights { vehicle, step } => vehicle == index && step <= last,
            _ => false,
        });
        by_year.into_iter().chain(by_date).reduce(f64::min)
    };
    (0..problem.vehicles.len()).map(of_vehicle).sum()
}
