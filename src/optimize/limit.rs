//! Limits on what is bought.

use super::column::Column;
use super::column::Outlay;
use super::objective::Objective;
use crate::design::shared_planes;
use crate::problem::{DesignLimits, Problem, Schedule};
use crate::setting::{Naming, Setting};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bounded {
    Entry(usize),
    Launches {
        vehicle: usize,
        year: usize,
    },
    /// On the date that starts a step.
    Flights {
        vehicle: usize,
        step: usize,
    },
    Spending {
        year: usize,
    },
    Total(Objective),
    Planes,
    Shells,
    /// The shells whose satellites come nearer than this.
    Crowded {
        least_km: f64,
    },
    /// The groups of a plan that sink, and cannot fly on their dates.
    Unflyable,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    pub on: Bounded,
    pub least: f64,
    pub most: f64,
}

impl Limit {
    pub fn at_most(on: Bounded, most: f64) -> Self {
        Self { on, least: f64::NEG_INFINITY, most }
    }

    pub fn is_kept_by<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> bool {
        (self.least..=self.ceiling()).contains(&self.total(problem, bought))
    }

    /// By so many copies of some columns.
    pub fn total<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> f64 {
        let own: f64 =
            bought.clone().map(|(column, copies)| copies * self.usage(problem, column)).sum();
        if self.on != Bounded::Planes {
            return own;
        }
        let parts = bought.flat_map(|(column, _)| column.parts());
        own + shared_planes(problem, parts.map(|part| &part.option)) as f64
    }

    /// By one copy of a column. That leaves out the planes that it may share with others.
    pub fn usage(&self, problem: &Problem, column: &Column) -> f64 {
        let own = |part: &Column| match self.on {
            Bounded::Planes => part.option.own_planes(problem).into(),
            Bounded::Shells => part.option.shells().into(),
            Bounded::Crowded { least_km } => part.comes_within(problem, least_km).into(),
            Bounded::Unflyable => (!part.can_fly(problem)).into(),
            Bounded::Entry(entry) if entry == part.entry => part.satellites.into(),
            _ => part.outlays.iter().fold(0.0, |sum, outlay| sum + self.usage_by(outlay)),
        };
        if let Bounded::Total(objective) = self.on {
            column.price(objective)
        } else {
            column.parts().map(own).sum()
        }
    }

    /// Whether it is a limit on a year or a date.
    pub fn is_on_calendar(&self) -> bool {
        matches!(
            self.on,
            Bounded::Launches { .. } | Bounded::Flights { .. } | Bounded::Spending { .. }
        )
    }

    pub fn is_on_layout(&self) -> bool {
        matches!(self.on, Bounded::Planes | Bounded::Shells | Bounded::Crowded { .. })
    }

    /// Nothing, unless it is a limit on a year or a date.
    pub fn usage_by(&self, outlay: &Outlay) -> f64 {
        match self.on {
            Bounded::Launches { vehicle, year } => {
                f64::from((Some(vehicle), year) == (outlay.vehicle, outlay.year))
            }
            Bounded::Flights { vehicle, step } => {
                f64::from((Some(vehicle), step) == (outlay.vehicle, outlay.step))
            }
            Bounded::Spending { year } if year == outlay.year => outlay.cost,
            _ => 0.0,
        }
    }

    /// `most`, with room for the rounding of a sum.
    pub fn ceiling(&self) -> f64 {
        self.most * (1.0 + 1e-12)
    }

    /// The key or setting that sets it. The years of a yearly limit share one name.
    pub fn name(&self, problem: &Problem, naming: Naming) -> String {
        // A limit that is rounded could read as one that the design keeps.
        let most = self.most;
        match self.on {
            Bounded::Entry(entry) => {
                let (key, value) = match problem.entries[entry].count {
                    Some(count) => ("count", f64::from(count)),
                    None if self.most.is_finite() => ("max", self.most),
                    None => ("min", self.least),
                };
                format!("{key} = {value} of {}", problem.entries[entry].name)
            }
            Bounded::Launches { vehicle, .. } => {
                format!("launches_per_year = {most} of {}", problem.vehicles[vehicle].name)
            }
            Bounded::Flights { vehicle, .. } => {
                format!("the dates of {}", problem.vehicles[vehicle].name)
            }
            Bounded::Spending { .. } => format!("budget_per_year = {most}"),
            Bounded::Planes => format!("limits.planes = {most}"),
            Bounded::Shells => format!("limits.shells = {most}"),
            Bounded::Crowded { least_km } => format!("the min_separation of {least_km} km"),
            Bounded::Unflyable => "the rules for satellites without an engine".into(),
            Bounded::Total(objective) => {
                format!("{} {most} ({})", naming.of(Setting::Budget), objective.word())
            }
        }
    }

    /// Whether one key sets both: the years of a yearly limit, or the two sides of a `count`.
    pub fn is_set_with(&self, other: &Self, problem: &Problem) -> bool {
        match (self.on, other.on) {
            (Bounded::Launches { vehicle: own, .. }, Bounded::Launches { vehicle, .. })
            | (Bounded::Flights { vehicle: own, .. }, Bounded::Flights { vehicle, .. }) => {
                own == vehicle
            }
            (Bounded::Spending { .. }, Bounded::Spending { .. }) => true,
            (Bounded::Entry(own), Bounded::Entry(entry))
                if problem.entries[own].count.is_some() =>
            {
                own == entry
            }
            _ => self == other,
        }
    }
}

/// Those of each entry, and those on the design as a whole.
pub fn design_limits(problem: &Problem) -> Vec<Limit> {
    let DesignLimits { planes, shells, min_separation_km } = problem.limits;
    let on_whole = [
        planes.map(|most| Limit::at_most(Bounded::Planes, most.into())),
        shells.map(|most| Limit::at_most(Bounded::Shells, most.into())),
        min_separation_km.map(|least_km| Limit::at_most(Bounded::Crowded { least_km }, 0.0)),
    ];
    let mut limits: Vec<Limit> = on_whole.into_iter().flatten().collect();
    for (index, entry) in problem.entries.iter().enumerate() {
        let (on, (least, most)) = (Bounded::Entry(index), entry.bounds());
        limits.extend((least > 0).then_some(Limit {
            on,
            least: least.into(),
            most: f64::INFINITY,
        }));
        limits.extend(most.map(|most| Limit::at_most(on, most.into())));
    }
    limits
}

/// The limits on each year of a plan, and on each date.
pub fn calendar_limits(problem: &Problem, schedule: &Schedule) -> Vec<Limit> {
    let (mut limits, vehicles) = (Vec::new(), || problem.vehicles.iter().enumerate());
    limits.extend(problem.has_sinking().then_some(Limit::at_most(Bounded::Unflyable, 0.0)));
    for year in 0..=schedule.year(schedule.steps() - 1) {
        let rates =
            vehicles().filter_map(|(vehicle, each)| Some((vehicle, each.launches_per_year?)));
        limits.extend(rates.map(|(vehicle, most)| {
            Limit::at_most(Bounded::Launches { vehicle, year }, most.into())
        }));
        limits.extend(
            problem
                .mission
                .budget_per_year
                .map(|most| Limit::at_most(Bounded::Spending { year }, most)),
        );
    }
    for ((vehicle, each), step) in itertools::iproduct!(
        vehicles().filter(|(_, each)| !each.dates.is_empty()),
        0..schedule.steps()
    ) {
        let flights = each.dates.iter().filter(|&&date| date == schedule.dates[step]).count();
        limits.push(Limit::at_most(Bounded::Flights { vehicle, step }, flights as f64));
    }
    limits
}

/// The launches that some limits allow up to a step; `None` if they do not limit them.
pub fn most_launches_by(
    problem: &Problem,
    limits: &[Limit],
    schedule: &Schedule,
    last: usize,
) -> Option<f64> {
    let last_year = schedule.year(last);
    let of_vehicle = |own: usize| {
        let total = |counts: &dyn Fn(Bounded) -> bool| {
            limits
                .iter()
                .filter(|limit| counts(limit.on))
                .map(|limit| limit.most)
                .reduce(|a, b| a + b)
        };
        let by_year = total(
            &|on| matches!(on, Bounded::Launches { vehicle, year } if vehicle == own && year <= last_year),
        );
        let by_date = total(
            &|on| matches!(on, Bounded::Flights { vehicle, step } if vehicle == own && step <= last),
        );
        by_year.into_iter().chain(by_date).reduce(f64::min)
    };
    (0..problem.vehicles.len())
        .map(of_vehicle)
        .sum::<Option<f64>>()
        .filter(|_| !problem.vehicles.is_empty())
}
