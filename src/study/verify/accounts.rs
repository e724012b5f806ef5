//! Adds up what a plan launches and spends, by step and by year.

use itertools::Itertools;

use crate::design::{Dispatch, InOrbit, Purchase, dispatches};
use crate::problem::{Problem, Schedule};
use crate::study::assemble::figures::tidy;
use crate::study::results::Year;
use crate::text::amount;
use crate::time::iso_date;

/// A plan's shipments, to be added up over its steps.
pub struct Accounts<'a> {
    problem: &'a Problem,
    schedule: &'a Schedule,
    dispatches: Vec<Dispatch<'a>>,
}

impl<'a> Accounts<'a> {
    pub fn new(problem: &'a Problem, schedule: &'a Schedule, purchases: &'a [Purchase]) -> Self {
        Self { problem, schedule, dispatches: dispatches(problem, purchases) }
    }

    /// Adds up a figure over every copy of every shipment that is launched in some steps.
    fn total(&self, steps: &[usize], figure: impl Fn(&Dispatch) -> f64) -> f64 {
        let launched = self
            .dispatches
            .iter()
            .filter(|dispatch| steps.contains(&self.schedule.step_at(dispatch.launch_s())));
        tidy(launched.fold(0.0, |sum, dispatch| {
            sum + f64::from(dispatch.purchase.copies) * figure(dispatch)
        }))
    }

    /// The number of satellites that are launched in some steps.
    pub fn satellites(&self, steps: &[usize]) -> u64 {
        self.total(steps, |dispatch| dispatch.shipment.satellites().into()) as u64
    }

    /// Each year of the mission in which a step starts, with those steps.
    fn steps_by_year(&self) -> Vec<(usize, Vec<usize>)> {
        (0..self.schedule.steps())
            .into_group_map_by(|&step| self.schedule.year(step))
            .into_iter()
            .sorted()
            .collect()
    }

    /// The launches, satellites and cost of each year.
    pub fn years(&self) -> Vec<Year> {
        let year = |(year, steps): (usize, Vec<usize>)| Year {
            start: iso_date(self.schedule.anniversary(year)),
            launches: self.total(&steps, |dispatch| dispatch.shipment.vehicle.is_some().into())
                as u64,
            satellites: self.satellites(&steps),
            cost: self.total(&steps, |dispatch| dispatch.cost(self.problem)),
        };
        self.steps_by_year().into_iter().map(year).collect()
    }

    /// Returns a note for each yearly limit and each vehicle's date that the launches exceed. It is
    /// for a design that was handed in, and so was not planned under these limits.
    pub fn overruns(&self) -> Vec<String> {
        let problem = self.problem;
        let mut overruns = Vec::new();
        let flights = |steps: &[usize], vehicle: usize| {
            self.total(steps, |dispatch| (dispatch.shipment.vehicle == Some(vehicle)).into())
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
                self.total(&steps, |dispatch| dispatch.cost(problem)),
                problem.mission.budget_per_year,
                "budget_per_year".into(),
            );
            for (used, most, key) in std::iter::once(spending).chain(rates) {
                let start = iso_date(self.schedule.anniversary(year));
                let broken = most.filter(|&most| used > most * (1.0 + 1e-9));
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
            let date = self.schedule.dates[step];
            let used = flights(&[step], index);
            let offered = vehicle.dates.iter().filter(|&&offered_on| offered_on == date).count();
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

    /// The mean number of satellites that work `at_s` into the mission, including spares and those
    /// that were in orbit already.
    pub fn expected_satellites(&self, in_orbit: &InOrbit, at_s: f64) -> f64 {
        let problem = self.problem;
        let working = |dispatch: &Dispatch| {
            let attempts = dispatch.shipment.attempts(problem, dispatch.purchase.timing);
            let works = attempts
                .map(|attempt| attempt.chance_flown * attempt.timing.survival(problem, at_s));
            let delivered = f64::from(dispatch.purchase.copies * dispatch.shipment.satellites())
                * dispatch.shipment.reliability(problem);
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
