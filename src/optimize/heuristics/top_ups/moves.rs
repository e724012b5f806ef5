//! One shell with its top-ups, and the moves that the local search can make on it.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::design::{InOrbit, PlaneLoad, Shipment, Timing};
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::model::Model;
use crate::optimize::roll_out::dated_shell;
use crate::problem::{Problem, Schedule};

/// A new top-up is tried in this many of the planes that lack most satellites.
const NEEDIEST_PLANES: usize = 10;
/// The most other ways to launch a shell that are tried at a time.
const MOST_SIBLINGS: usize = 10;

/// The launches of one shell or plane: those that first fill it, and its top-ups.
#[derive(Clone)]
pub struct ShellPlan {
    /// The column of its first launches.
    pub first: usize,
    /// The indices of the first launches that go later than that column says. A launch is listed
    /// once for each step by which it is put off.
    pub postponed: Vec<usize>,
    pub top_ups: Vec<Shipment>,
}

/// Makes the neighbours of a [`ShellPlan`], and turns it into a column.
pub struct Moves<'a> {
    pub in_orbit: &'a InOrbit<'a>,
    pub model: &'a Model,
    pub schedule: &'a Schedule,
}

impl Moves<'_> {
    fn problem(&self) -> &Problem {
        self.in_orbit.problem
    }

    /// The column of a shell's first launches, with their postponements. `None` if one of them
    /// would go after the last step.
    fn first_launches(&self, shell: &ShellPlan) -> Option<Column> {
        let first = &self.model.columns[shell.first];
        if shell.postponed.is_empty() {
            return Some(first.clone());
        }
        let mut steps = first.outlays.iter().map(|outlay| outlay.step).collect_vec();
        shell.postponed.iter().for_each(|&launch| steps[launch] += 1);
        if steps.iter().any(|&step| step >= self.schedule.steps()) {
            return None;
        }
        let dated = dated_shell(self.schedule, first, first.option.shipments.iter().zip(steps));
        Some(self.model.scheduled(self.problem(), Column { has_own_order: true, ..dated }))
    }

    /// Each way to put one of the shell's first launches off by a step.
    pub fn later(&self, shell: &ShellPlan) -> Vec<ShellPlan> {
        let with = |launch: usize| ShellPlan {
            postponed: [&shell.postponed[..], &[launch]].concat(),
            ..shell.clone()
        };
        (0..self.model.columns[shell.first].outlays.len()).map(with).collect()
    }

    /// The priced column of a shell with its top-ups. `None` if a launch would go after the last
    /// step, if a top-up would go before its plane is up, or if too many launches would tie the
    /// fates of planes together.
    pub fn column(&self, shell: &ShellPlan) -> Option<Column> {
        let problem = self.problem();
        let first = self.first_launches(shell)?;
        if shell.top_ups.is_empty() {
            return Some(first);
        }
        let shipments = &first.option.shipments;
        let mut up_s = vec![0.0f64; first.option.formations()[0].planes as usize];
        for shipment in shipments.iter() {
            for (load, arrival_s) in shipment.loads.iter().zip(self.in_orbit.arrivals_s(
                &first.option,
                first.timing,
                shipment,
            )) {
                up_s[load.plane as usize] = up_s[load.plane as usize].max(arrival_s);
            }
        }
        let is_after = |top_up: &Shipment| {
            top_up.loads.iter().all(|load| {
                top_up.timing(problem, first.timing).launch_s >= Some(up_s[load.plane as usize])
            })
        };
        if !shell.top_ups.iter().all(is_after) {
            return None;
        }
        let option = first
            .option
            .restocked(shipments.iter().chain(shell.top_ups.iter().sorted()).cloned().collect());
        if option.most_shared_risks(problem) > limits::SHARED_RISKS / 2 {
            return None;
        }
        Some(self.model.scheduled(problem, Column { option, ..first }))
    }

    /// For each plane, how many working satellites it is expected to lack at an instant, counted
    /// against its slots and the most spares that it may have.
    fn room(&self, column: &Column, at_s: f64) -> Vec<f64> {
        let problem = self.problem();
        let option = &column.option;
        let most = option.formations()[0]
            .with_spares(*problem.entries[column.entry].spare_choices().end());
        let mut room = vec![f64::from(most.per_plane); most.planes as usize];
        for shipment in option.shipments.iter() {
            let works = self.in_orbit.reliability_by(option, column.timing, shipment, at_s)
                * shipment.timing(problem, column.timing).survival(problem, at_s);
            shipment
                .loads
                .iter()
                .for_each(|load| room[load.plane as usize] -= works * f64::from(load.satellites));
        }
        room
    }

    /// The top-ups that could help a shell in a step. They have no dates yet. For each vehicle and
    /// needy plane, there is a full load for that plane and the next ones, a full load for that
    /// plane alone, and a single satellite.
    pub fn top_ups(&self, column: &Column, step: usize, rng: &mut ChaCha8Rng) -> Vec<Shipment> {
        let problem = self.problem();
        let candidate = column.option.candidate;
        let room = self.room(column, self.schedule.elapsed_s(step + 1));
        let blurred = room.iter().map(|room| room + rng.random_range(0.0..0.5)).enumerate();
        let neediest = blurred
            .k_largest_by(NEEDIEST_PLANES, |a, b| a.1.total_cmp(&b.1))
            .map(|(plane, _)| plane)
            .collect_vec();
        let reaching = problem.vehicles.iter().enumerate().filter_map(|(index, vehicle)| {
            let seats = problem.launch_load(vehicle, &problem.candidates[candidate]).ok()?;
            Some((
                Some(index),
                seats,
                room.len().min(problem.planes_per_launch(vehicle, candidate) as usize),
            ))
        });
        let carriers = reaching.chain(problem.vehicles.is_empty().then_some((None, u32::MAX, 1)));
        let shipments = itertools::iproduct!(carriers, &neediest).flat_map(
            |((vehicle, seats, planes), &first)| {
                let room = &room;
                [(seats, planes), (seats, 1), (1, 1)].into_iter().map(move |(seats, planes)| {
                    let loads = shared_out(
                        seats,
                        (first..first + planes).map(|plane| plane % room.len()),
                        room,
                    );
                    Shipment { date: None, vehicle, loads: loads.into(), is_top_up: true }
                })
            },
        );
        shipments.filter(|shipment| !shipment.loads.is_empty()).unique().collect()
    }

    /// The last step in which a top-up can go and be in its planes by the start of `step`.
    pub fn deadline(&self, column: &Column, top_up: &Shipment, step: usize) -> Option<usize> {
        let arrives = |&launched: &usize| {
            let timing = Timing::launched(Some(self.schedule.elapsed_s(launched)));
            self.in_orbit
                .arrivals_s(&column.option, timing, top_up)
                .iter()
                .all(|&arrival_s| arrival_s <= self.schedule.elapsed_s(step))
        };
        (0..=step).rfind(arrives)
    }

    /// A random sample of the same shell with other spares or first launches. They are drawn from
    /// those columns of `family` whose last launch is at most `steps` earlier or later.
    pub fn siblings(
        &self,
        shell: &ShellPlan,
        family: &[usize],
        steps: usize,
        rng: &mut ChaCha8Rng,
    ) -> Vec<ShellPlan> {
        let last = self.model.columns[shell.first].last_step();
        let near = family.iter().filter(|&&other| {
            other != shell.first && self.model.columns[other].last_step().abs_diff(last) <= steps
        });
        near.collect_vec()
            .sample(rng, MOST_SIBLINGS)
            .map(|&&first| ShellPlan { first, postponed: Vec::new(), ..shell.clone() })
            .collect()
    }

    /// The shell with one random top-up moved a step earlier or later, or moved to other planes.
    /// `None` if it has no top-up, or the new date is outside the plan.
    pub fn shifted(&self, shell: &ShellPlan, rng: &mut ChaCha8Rng) -> Option<ShellPlan> {
        let mut shifted = shell.clone();
        let planes = self.model.columns[shell.first].option.formations()[0].planes;
        let top_up = shifted.top_ups.get_mut(rng.random_range(0..shell.top_ups.len().max(1)))?;
        if rng.random_bool(0.5) {
            let step = self
                .schedule
                .dates
                .binary_search(&top_up.date?)
                .ok()?
                .checked_add_signed(*[-1, 1].choose(rng)?)?;
            top_up.date = Some(*self.schedule.dates[..self.schedule.steps()].get(step)?);
        } else {
            let turn = rng.random_range(0..planes);
            top_up.loads.iter_mut().for_each(|load| load.plane = (load.plane + turn) % planes);
        }
        Some(shifted)
    }

    /// Each way to add one satellite to a top-up that has a seat for it.
    pub fn fuller(&self, shell: &ShellPlan) -> Vec<ShellPlan> {
        let problem = self.problem();
        let first = &self.model.columns[shell.first];
        let most = first.option.formations()[0].per_plane
            + problem.entries[first.entry].spare_choices().end();
        let seats = |vehicle: usize| {
            problem
                .launch_load(
                    &problem.vehicles[vehicle],
                    &problem.candidates[first.option.candidate],
                )
                .unwrap_or(0)
        };
        let has_seat = |&(index, load): &(usize, usize)| {
            let top_up = &shell.top_ups[index];
            top_up.loads[load].satellites < most
                && top_up.vehicle.is_none_or(|vehicle| top_up.satellites() < seats(vehicle))
        };
        shell
            .loads()
            .filter(has_seat)
            .map(|place| shell.with_load(place, |satellites| satellites + 1))
            .collect()
    }
}

impl ShellPlan {
    /// Every load of every top-up, as the index of the top-up and that of the load in it.
    pub fn loads(&self) -> impl Iterator<Item = (usize, usize)> {
        self.top_ups
            .iter()
            .enumerate()
            .flat_map(|(index, top_up)| (0..top_up.loads.len()).map(move |load| (index, load)))
    }

    /// The shell with the number of satellites in one load changed. A load or a top-up that is left
    /// empty is dropped.
    pub fn with_load(&self, (index, load): (usize, usize), change: impl Fn(u32) -> u32) -> Self {
        let mut changed = self.clone();
        let satellites = &mut changed.top_ups[index].loads[load].satellites;
        *satellites = change(*satellites);
        changed.top_ups[index].loads.retain(|load| load.satellites > 0);
        changed.top_ups.retain(|top_up| !top_up.loads.is_empty());
        changed
    }

    /// The shell without one of its top-ups.
    pub fn without(&self, top_up: usize) -> Self {
        let mut fewer = self.clone();
        fewer.top_ups.remove(top_up);
        fewer
    }
}

/// Shares the seats of a launch out among some planes. Each seat goes to the plane that then lacks
/// most, for as long as any lacks a satellite.
fn shared_out(seats: u32, planes: impl Iterator<Item = usize>, room: &[f64]) -> Vec<PlaneLoad> {
    let mut loads =
        planes.sorted().map(|plane| PlaneLoad { plane: plane as u32, satellites: 0 }).collect_vec();
    let lack = |load: &PlaneLoad| room[load.plane as usize] - f64::from(load.satellites);
    for _ in 0..seats {
        let Some(load) = loads
            .iter_mut()
            .filter(|load| lack(load) > 1e-9)
            .max_by(|a, b| lack(a).total_cmp(&lack(b)))
        else {
            break;
        };
        load.satellites += 1;
    }
    loads.retain(|load| load.satellites > 0);
    loads
}

/// Whether a column is a single formation of an entry that allows spares, which top-ups need.
pub fn can_be_topped_up(problem: &Problem, column: &Column) -> bool {
    problem.entries[column.entry].spares.is_some() && column.option.formations().len() == 1
}
