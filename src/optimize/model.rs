//! What the optimiser may buy, what must hold, and the limits on buying. It never knows what a group is.

use crate::design::{GroupOption, LaunchPrice, Purchase, Timing, enumerate_options};
use crate::error::InputError;
use crate::estimate::GroupCopies;
use crate::limits;
use crate::problem::{Grouping, Problem, Schedule};
use crate::text::{amount, duration};
use crate::time::{YEAR_S, iso_date};

/// What is minimised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The number of satellites.
    Satellites,
    /// The number of launches.
    Launches,
    /// The cost of satellites and launches.
    Cost,
}

impl Objective {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Satellites => "satellites",
            Self::Launches => "launches",
            Self::Cost => "cost",
        }
    }

    /// The one asked for, or else cost if the problem has prices.
    pub(crate) fn of(problem: &Problem, asked: Option<Self>) -> Result<Self, InputError> {
        if asked == Some(Self::Launches) && problem.vehicles.is_empty() {
            return Err(InputError::new(
                "there are no launches to count",
                "add a [[vehicle]], or choose another objective",
            ));
        }
        let has_prices = problem.has_prices() || problem.mission.discount_rate > 0.0;
        Ok(asked.unwrap_or(if has_prices { Self::Cost } else { Self::Satellites }))
    }
}

/// One thing that can be bought any number of times.
#[derive(Debug, Clone)]
pub struct Column {
    pub option: GroupOption,
    pub timing: Timing,
    pub entry: usize,
    /// Of a plan, counted from zero.
    pub year: usize,
    pub cost: f64,
    /// The cost, discounted to the mission's start.
    pub present_cost: f64,
    /// One of a Walker search's many patterns.
    pub is_searched: bool,
}

impl Column {
    pub fn price(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Satellites => self.option.satellites().into(),
            Objective::Launches => self.option.launches.len() as f64,
            Objective::Cost => self.present_cost,
        }
    }
}

/// A service that must hold at an instant.
#[derive(Debug, Clone, Copy)]
pub struct Check {
    pub service: usize,
    pub at_s: f64,
    /// The plan's step that ends then.
    pub step: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bounded {
    Entry(usize),
    Launches { vehicle: usize, year: usize },
    Spending { year: usize },
    Total(Objective),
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

    pub fn usage(&self, column: &Column) -> f64 {
        match self.on {
            Bounded::Entry(entry) if entry == column.entry => column.option.satellites().into(),
            Bounded::Launches { vehicle, year } if year == column.year => {
                column.option.launches.iter().filter(|launch| launch.vehicle == vehicle).count() as f64
            }
            Bounded::Spending { year } if year == column.year => column.cost,
            Bounded::Total(objective) => column.price(objective),
            _ => 0.0,
        }
    }

    /// `most`, with room for the rounding of a sum.
    pub fn ceiling(&self) -> f64 {
        self.most * (1.0 + 1e-12)
    }

    /// The key or flag that sets it. The years of a yearly limit share one name.
    pub fn name(&self, problem: &Problem) -> String {
        let most = amount(self.most);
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
            Bounded::Spending { .. } => format!("budget_per_year = {most}"),
            Bounded::Total(objective) => format!("--budget {most} ({})", objective.word()),
        }
    }
}

/// So many copies of some columns.
pub type Selection = Vec<(usize, f64)>;

#[derive(Clone)]
pub struct Model {
    pub columns: Vec<Column>,
    pub checks: Vec<Check>,
    pub limits: Vec<Limit>,
    pub objective: Objective,
    pub schedule: Option<Schedule>,
}

impl Model {
    /// Everything is launched at once, and must hold at the end of the mission.
    pub fn at_once(problem: &Problem, objective: Objective) -> Result<Self, InputError> {
        let at_s = problem.end_of_life_s();
        if let Some(life_s) = problem.satellite.design_life_s.filter(|_| problem.satellite.is_retired(at_s)) {
            return Err(InputError::new(
                format!(
                    "every satellite retires at its design_life of {}, before the mission.duration of {} ends",
                    duration(life_s),
                    duration(at_s)
                ),
                "shorten the mission, or use `plan`, which replaces satellites",
            ));
        }
        let checks = (0..problem.services.len()).map(|service| Check { service, at_s, step: 0 }).collect();
        Ok(Self {
            columns: columns(problem, objective, 1)?,
            checks,
            limits: entry_limits(problem),
            objective,
            schedule: None,
        })
    }

    /// Launches go at the start of a step, and services must hold at its end.
    pub fn over_time(problem: &Problem, objective: Objective) -> Result<Self, InputError> {
        let schedule = problem.mission.schedule()?;
        let undated = columns(problem, objective, schedule.steps())?;
        let columns = (0..schedule.steps()).flat_map(|step| {
            let (launch_s, year) = (schedule.elapsed_s(step), schedule.year(step));
            let discount = (1.0 + problem.mission.discount_rate).powf(-launch_s / YEAR_S);
            let timing = Timing { launch_s: Some(launch_s), age_s: 0.0 };
            undated.iter().map(move |column| Column {
                timing,
                year,
                present_cost: column.cost * discount,
                ..column.clone()
            })
        });
        let mut limits = entry_limits(problem);
        for year in 0..=schedule.year(schedule.steps() - 1) {
            let rates = problem
                .vehicles
                .iter()
                .enumerate()
                .filter_map(|(vehicle, each)| Some((vehicle, each.launches_per_year?)));
            limits
                .extend(rates.map(|(vehicle, most)| Limit::at_most(Bounded::Launches { vehicle, year }, most.into())));
            limits.extend(problem.mission.budget_per_year.map(|most| Limit::at_most(Bounded::Spending { year }, most)));
        }
        Ok(Self {
            columns: columns.collect(),
            checks: dated_checks(problem, &schedule)?,
            limits,
            objective,
            schedule: Some(schedule),
        })
    }

    pub fn groups(&self, selection: &Selection) -> Vec<GroupCopies<'_>> {
        let groups = |&(column, copies): &(usize, f64)| {
            GroupCopies::new(&self.columns[column].option, self.columns[column].timing, copies)
        };
        selection.iter().map(groups).collect()
    }

    pub fn purchases(&self, selection: &Selection) -> Vec<Purchase> {
        let purchase = |groups: GroupCopies| Purchase {
            option: groups.option.clone(),
            timing: groups.timing,
            copies: groups.copies as u32,
        };
        self.groups(selection).into_iter().map(purchase).collect()
    }

    pub fn total(&self, selection: &Selection, each: impl Fn(&Column) -> f64) -> f64 {
        selection.iter().fold(0.0, |sum, &(column, copies)| sum + copies * each(&self.columns[column]))
    }

    pub fn price(&self, selection: &Selection, objective: Objective) -> f64 {
        self.total(selection, |column| column.price(objective))
    }
}

fn columns(problem: &Problem, objective: Objective, steps: usize) -> Result<Vec<Column>, InputError> {
    let by = if objective == Objective::Launches { LaunchPrice::Count } else { LaunchPrice::Cost };
    let mut columns = Vec::new();
    for (index, candidate) in problem.candidates.iter().enumerate() {
        let entry = &problem.entries[candidate.entry];
        if !entry.is_on_offer() {
            continue;
        }
        let fits = enumerate_options(problem, index, by, |option| {
            let (cost, is_searched) = (option.cost(problem), matches!(entry.grouping, Grouping::Search { .. }));
            columns.push(Column {
                option,
                timing: Timing::default(),
                entry: candidate.entry,
                year: 0,
                cost,
                present_cost: cost,
                is_searched,
            });
            columns.len() * steps <= limits::CHOICES
        });
        if !fits {
            let cause = format!(
                "the candidates, Walker patterns, launch loads and steps make more choices than the limit of {}",
                limits::CHOICES
            );
            return Err(InputError::new(cause, "use fewer candidates, a smaller max_satellites or a longer step"));
        }
    }
    let is_free = |column: &&Column| column.cost == 0.0 && problem.entries[column.entry].bounds().1.is_none();
    if let Some(free) = columns.iter().find(is_free).filter(|_| objective == Objective::Cost) {
        let cause = format!(
            "satellites in {} have no cost, so there is no end to adding them",
            problem.entries[free.entry].name
        );
        return Err(InputError::new(cause, "give the orbit a cost above zero, or a max"));
    }
    Ok(without_lower_twins(problem, columns))
}

/// Where height can only help, of circular orbits that differ in altitude alone and cost the same, only the highest
/// is needed.
fn without_lower_twins(problem: &Problem, mut columns: Vec<Column>) -> Vec<Column> {
    if !problem.favours_height() {
        return columns;
    }
    let twin_key = |column: &Column| {
        let (option, orbit) = (&column.option, problem.candidates[column.option.candidate].orbit);
        let key = (column.entry, orbit.inclination_rad.to_bits(), option.formations.clone(), option.launches.clone());
        (orbit.is_circular() && orbit.slot_lon_rad.is_none()).then_some((key, orbit.semi_major_km))
    };
    let mut highest_km = rustc_hash::FxHashMap::default();
    for (key, radius_km) in columns.iter().filter_map(twin_key) {
        highest_km.entry(key).and_modify(|highest: &mut f64| *highest = highest.max(radius_km)).or_insert(radius_km);
    }
    columns.retain(|column| twin_key(column).is_none_or(|(key, radius_km)| highest_km[&key] == radius_km));
    columns
}

fn entry_limits(problem: &Problem) -> Vec<Limit> {
    let mut limits = Vec::new();
    for (index, entry) in problem.entries.iter().enumerate() {
        let (on, (least, most)) = (Bounded::Entry(index), entry.bounds());
        limits.extend((least > 0).then_some(Limit { on, least: least.into(), most: f64::INFINITY }));
        limits.extend(most.map(|most| Limit::at_most(on, most.into())));
    }
    limits
}

/// A service is due in every step that starts on or after its `from`, and before its `until`.
pub fn dated_checks(problem: &Problem, schedule: &Schedule) -> Result<Vec<Check>, InputError> {
    let mut checks = Vec::new();
    for (index, service) in problem.services.iter().enumerate() {
        let is_due = |&step: &usize| {
            let start = schedule.dates[step];
            service.from.is_none_or(|from| start >= from) && service.until.is_none_or(|until| start < until)
        };
        let before = checks.len();
        checks.extend((0..schedule.steps()).filter(is_due).map(|step| Check {
            service: index,
            at_s: schedule.elapsed_s(step + 1),
            step,
        }));
        if checks.len() == before {
            let (first, last) = (iso_date(schedule.dates[0]), iso_date(schedule.dates[schedule.steps() - 1]));
            let cause = format!("{} is due in no step: the steps start from {first} to {last}", service.name);
            return Err(InputError::new(cause, "move its from and until dates, or lengthen the mission"));
        }
    }
    limits::at_most(checks.len() as f64, limits::CHOICES as f64, "services times steps", "use a longer step")?;
    Ok(checks)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::view::Horizon;

    #[test]
    fn lower_altitudes_are_dropped_only_where_every_condition_favours_height() {
        let text = "stations.a = { lat = 45, lon = 0 }
            orbit = [{ name = 'o', altitude = ['500 km', '900 km'], inclination = 60 }]
            service = [{ stations = ['a'], availability = 0.9 }]";
        let mut problem = Problem::from_toml(text).unwrap();
        let offered = |problem: &Problem| Model::at_once(problem, Objective::Satellites).unwrap().columns.len();
        assert_eq!(offered(&problem), 1);
        problem.stations[0].site.further.push(Arc::new(Horizon::new(&[(0.0, 20.0)])));
        assert_eq!(offered(&problem), 2);
    }
}
