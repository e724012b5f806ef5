//! What a plan launches and spends, by step and by year.

use itertools::Itertools;

use crate::design::{Dispatch, InOrbit, Purchase, dispatches};
use crate::problem::{Problem, Schedule};
use crate::study::assemble::figures::tidy;
use crate::study::results::Year;
use crate::text::amount;
use crate::time::iso_date;

pub struct Accounts<'a> {
    problem: &'a Problem,
    schedule: &'a Schedule,
    dispatches: Vec<Dispatch<'a>>,
}

impl<'a> Accounts<'a> {
    pub fn new(problem: &'a Problem, schedule: &'a Schedule, purchases: &'a [Purchase]) -> Self {
        Self { problem, schedule, dispatches: dispatches(problem, purchases) }
    }

    /// Adds up `each` over all that is launched in some steps.
    fn total(&self, steps: &[usize], each: impl Fn(&Dispatch) -> f64) -> f64 {
        let own = self
            .dispatches
            .iter()
            .filter(|dispatch| steps.contains(&self.schedule.step_at(dispatch.launch_s())));
        tidy(
            own.fold(0.0, |sum, dispatch| {
                sum + f64::from(dispatch.purchase.copies) * each(dispatch)
            }),
        )
    }

    pub fn satellites(&self, steps: &[usize]) -> u64 {
        self.total(steps, |each| each.shipment.satellites().into()) as u64
    }

    fn steps_by_year(&self) -> Vec<(usize, Vec<usize>)> {
        (0..self.schedule.steps())
            .into_group_map_by(|&step| self.schedule.year(step))
            .into_iter()
            .sorted()
            .collect()
    }

    pub fn years(&self) -> Vec<Year> {
        let year = |(year, steps): (usize, Vec<usize>)| Year {
            start: iso_date(self.schedule.anniversary(year)),
            launches: self.total(&steps, |each| each.shipment.vehicle.is_some().into()) as u64,
            satellites: self.satellites(&steps),
            cost: self.total(&steps, |each| each.cost(self.problem)),
        };
        self.steps_by_year().into_iter().map(year).collect()
    }

    /// Where launches that were not planned under the problem's limits break them.
    pub fn overruns(&self) -> Vec<String> {
        let (problem, mut overruns) = (self.problem, Vec::new());
        let flights = |steps: &[usize], vehicle: usize| {
            self.total(steps, |each| (each.shipment.vehicle == Some(vehicle)).into())
        };
        for (year, steps) in self.steps_by_year() {
            let rates = problem.vehicles.iter().enumerate().map(|(index, vehicle)| {
                (
                    flights(&steps, index),
                    vehicle.launches_per_year.map(f64::from),
                    format!("launches_per_year of {}", vehicle.name),
                )
            });
            let spending = (
                self.total(&steps, |each| each.cost(problem)),
                problem.mission.budget_per_year,
                "budget_per_year".into(),
            );
            for (used, most, key) in std::iter::once(spending).chain(rates) {
                let (start, broken) = (
                    iso_date(self.schedule.anniversary(year)),
                    most.filter(|&most| used > most * (1.0 + 1e-9)),
                );
                overruns.extend(broken.map(|most| {
                    format!(
                        "in the year from {start} the design needs {}, where {key} is {}",
                        amount(used),
                        amount(most)
                    )
                }));
            }
        }
        let dated =
            problem.vehicles.iter().enumerate().filter(|(_, vehicle)| !vehicle.dates.is_empty());
        for ((index, vehicle), step) in itertools::iproduct!(dated, 0..self.schedule.steps()) {
            let (date, used) = (self.schedule.dates[step], flights(&[step], index));
            let offered = vehicle.dates.iter().filter(|&&own| own == date).count();
            if used > offered as f64 {
                overruns.push(format!(
                    "on {} the design needs {used} of {}, whose dates have {offered}",
                    iso_date(date),
                    vehicle.name
                ));
            }
        }
        overruns
    }

    /// The satellites that work at an instant, with spares and those that fly already.
    pub fn expected_satellites(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        let problem = self.problem;
        let working = |each: &Dispatch| {
            let attempts = each.shipment.attempts(problem, each.purchase.timing);
            let works = attempts.map(|own| own.chance_flown * own.timing.survival(problem, at_s));
            let delivered = f64::from(each.purchase.copies * each.shipment.satellites())
                * each.shipment.reliability(problem);
            delivered * works.sum::<f64>()
        };
        let groups: f64 =
            self.dispatches.iter().chain(&dispatches(problem, &in_orbit.groups)).map(working).sum();
        tidy(
            groups
                + in_orbit.fixed_satellites(at_s) as f64 * problem.satellite.unfailed_share(at_s),
        )
    }
}
