//! Evaluates partial roll-outs of some shells: which dates the limits leave for their launches, and
//! how well the launches that have dates serve.

use itertools::Itertools;

use super::Staging;
use crate::design::{Shipment, Timing};
use crate::optimize::column::{Column, Outlay};
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::limit::Limit;
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::dated_shell;
use crate::problem::Schedule;

/// A partial roll-out. It has the step of each launch, or `None` for one that has no date yet.
pub type Steps = Vec<Option<usize>>;

/// One launch of a shell that is being staged.
struct ShellLaunch<'a> {
    /// The shell's index in the staging.
    shell: usize,
    shipment: &'a Shipment,
    cost: f64,
    /// The time from the launch until the last of its satellites has drifted to its plane.
    wait_s: f64,
}

/// Dates, prices and judges the launches of one [`Staging`].
pub struct Stager<'a> {
    pub context: &'a Context<'a>,
    pub schedule: &'a Schedule,
    requirements: &'a Requirements,
    staging: &'a Staging,
    /// All the launches, ordered by shell and then by plane.
    launches: Vec<ShellLaunch<'a>>,
    /// Each limit on a year or a date, with what the other groups leave of it.
    room: Vec<(&'a Limit, f64)>,
    /// The year of each step.
    years: Vec<usize>,
    /// For each step, the places at which it is judged.
    watched: Vec<Vec<HardPlace>>,
}

impl<'a> Stager<'a> {
    /// A stager that judges roll-outs at these places. `None` if the model is not a plan.
    pub fn new(
        context: &'a Context<'a>,
        requirements: &'a Requirements,
        staging: &'a Staging,
        places: &[HardPlace],
    ) -> Option<Self> {
        let problem = context.problem();
        let model = &context.model;
        let schedule = model.schedule.as_ref()?;
        let launches = staging.shells.iter().enumerate().flat_map(|(shell, column)| {
            column.option.shipments.iter().map(move |shipment| ShellLaunch {
                shell,
                shipment,
                cost: shipment.cost(problem, column.option.candidate),
                wait_s: column.option.waits_s(problem, shipment).into_iter().fold(0.0, f64::max),
            })
        });
        let room = requirements.limits.iter().filter(|limit| limit.is_on_calendar()).map(|limit| {
            (limit, limit.ceiling() - limit.total(problem, model.bought(&staging.others)))
        });
        let mut watched = vec![Vec::new(); schedule.steps()];
        places.iter().for_each(|&place| watched[model.checks[place.check].step].push(place));
        Some(Self {
            context,
            schedule,
            requirements,
            staging,
            launches: launches.collect(),
            room: room.collect(),
            years: (0..schedule.steps()).map(|step| schedule.year(step)).collect(),
            watched,
        })
    }

    /// The number of launches of all the shells.
    pub fn launches(&self) -> usize {
        self.launches.len()
    }

    /// Whether any place is watched in a step.
    pub fn has_needs(&self, step: usize) -> bool {
        !self.watched[step].is_empty()
    }

    /// The time until a launch is flown again if it is lost. `None` if its vehicle has no
    /// reflights, or if its shell is taken to be topped up, since top-ups have a search of their
    /// own.
    fn reflight_s(&self, launch: &ShellLaunch) -> Option<f64> {
        let vehicle = &self.context.problem().vehicles[launch.shipment.vehicle?];
        let counts =
            vehicle.is_reflown() && self.staging.shells[launch.shell].assumed_fill.is_none();
        if counts { vehicle.reflight_s } else { None }
    }

    /// How many steps before `step` the launches must go, for each to have time for one reflight.
    /// `None` if no launch would be flown again.
    pub fn reflight_lead(&self, step: usize) -> Option<usize> {
        let reflights_s = self.launches.iter().filter_map(|launch| self.reflight_s(launch));
        let latest_s = self.schedule.elapsed_s(step) - reflights_s.reduce(f64::max)?;
        Some(step - self.schedule.step_at(latest_s.max(0.0)))
    }

    /// Whether a launch comes into service gradually, because its satellites drift to their planes
    /// or because it may have to be flown again.
    pub fn serves_gradually(&self, launch: usize) -> bool {
        let launch = &self.launches[launch];
        launch.wait_s > 0.0 && self.staging.shells[launch.shell].assumed_fill.is_none()
            || self.reflight_s(launch).is_some()
    }

    /// How much of a limit a launch uses if it goes in a step.
    fn usage(&self, limit: &Limit, launch: usize, step: usize) -> f64 {
        let ShellLaunch { shipment, cost, .. } = self.launches[launch];
        limit.usage_by(&Outlay { step, year: self.years[step], vehicle: shipment.vehicle, cost })
    }

    /// The last step in which a launch can go and be in service by the start of `step`. It is the
    /// first step if none is early enough.
    pub fn deadline(&self, launch: usize, step: usize) -> usize {
        let latest_s = self.schedule.elapsed_s(step) - self.launches[launch].wait_s;
        self.schedule.step_at(latest_s.max(0.0))
    }

    /// A roll-out with some more launches dated, each as late as its deadline and the limits allow.
    /// `None` if those leave no room for one of them.
    pub fn with(
        &self,
        steps: &Steps,
        more: &[usize],
        deadline: impl Fn(usize) -> usize,
    ) -> Option<Steps> {
        let left = |&(limit, room): &(&Limit, f64)| {
            let dated =
                steps.iter().enumerate().filter_map(|(launch, step)| Some((launch, (*step)?)));
            room - dated.map(|(launch, step)| self.usage(limit, launch, step)).sum::<f64>()
        };
        let mut left = self.room.iter().map(left).collect_vec();
        let limits = || self.room.iter().map(|(limit, _)| *limit);
        let mut steps = steps.clone();
        for &launch in more {
            let fits = |&step: &usize| {
                limits().zip(&left).all(|(limit, left)| self.usage(limit, launch, step) <= *left)
            };
            let step = (0..=deadline(launch)).rfind(fits)?;
            limits()
                .zip(&mut left)
                .for_each(|(limit, left)| *left -= self.usage(limit, launch, step));
            steps[launch] = Some(step);
        }
        Some(steps)
    }

    /// For each shell that has been begun, a column of those of its launches that have dates. The
    /// columns are not priced.
    fn columns(&self, steps: &Steps) -> Vec<Column> {
        let of_shell = |(index, shell): (usize, &Column)| {
            let its_launches =
                self.launches.iter().zip(steps).filter(|(launch, _)| launch.shell == index);
            let dated = its_launches
                .filter_map(|(launch, step)| Some((launch.shipment, (*step)?)))
                .collect_vec();
            let first_step = dated.first()?.1;
            let is_whole = dated.len() == shell.option.shipments.len();
            Some(if is_whole && dated.iter().all(|&(_, step)| step == first_step) {
                let timing = Timing::launched(Some(self.schedule.elapsed_s(first_step)));
                Column { timing, has_own_order: false, ..shell.clone() }
            } else {
                Column {
                    has_own_order: true,
                    ..dated_shell(self.schedule, shell, dated.into_iter())
                }
            })
        };
        self.staging.shells.iter().enumerate().filter_map(of_shell).collect()
    }

    /// The present cost of the launches that have dates.
    pub fn price(&self, steps: &Steps) -> f64 {
        self.priced_columns(steps).iter().map(|column| column.price(Objective::Cost)).sum()
    }

    pub fn priced_columns(&self, steps: &Steps) -> Vec<Column> {
        let priced = |column| self.context.model.scheduled(self.context.problem(), column);
        self.columns(steps).into_iter().map(priced).collect()
    }

    /// The sum of a roll-out's shortfalls at the places that are watched in a step. The sum ends
    /// early once it has passed `most`.
    pub fn shortfall(&self, steps: &Steps, step: usize, most: f64) -> f64 {
        let columns = self.columns(steps);
        let mut groups = self.context.model.groups(&self.staging.others);
        groups.extend(columns.iter().flat_map(|column| column.groups(1.0)));
        let mut sum = 0.0;
        for &place in &self.watched[step] {
            sum += self.context.shortfall(&groups, self.requirements, place);
            if sum > most {
                break;
            }
        }
        sum
    }
}
