//! Given satellites flown through years, with each service's time out day by day.

use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::orbit::{Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::simulate::Flight;
use crate::sky::Interval;
use crate::study::assemble::figures::availability;
use crate::study::results::WorstDays;
use crate::time::{DAY_S, after, iso_date};

const STRETCH_DAYS: usize = 10;

/// For each service, the seconds out on each day.
pub struct History(Vec<Vec<f64>>);

impl History {
    /// The satellites' angles hold at the simulation's start.
    pub fn fly(
        problem: &Problem,
        targets: &[Target],
        satellites: &[Kepler],
        days: usize,
        cutoff: &Cutoff,
    ) -> Result<Self, InputError> {
        let mut flight = Flight::new(problem, targets, days as f64 * DAY_S);
        flight.cutoff = cutoff.clone();
        flight.check_size(satellites.len(), 1)?;
        let mut out_s = vec![vec![0.0; days]; targets.len()];
        let book = |service: usize, outages: &[Interval]| {
            for outage in outages {
                let touched = (outage.start_s / DAY_S) as usize
                    ..((outage.end_s / DAY_S).ceil() as usize).min(days);
                touched.for_each(|day| {
                    out_s[service][day] += outage
                        .within(Interval::new(day as f64 * DAY_S, (day + 1) as f64 * DAY_S))
                        .length_s()
                });
            }
        };
        let motions: Vec<Motion> = satellites.iter().copied().map(Motion::Kepler).collect();
        flight.find_outages(&motions, problem.simulation.seed, book);
        Ok(Self(out_s))
    }

    pub fn outage(&self, service: usize, days: std::ops::Range<usize>) -> f64 {
        self.0[service][days.clone()].iter().sum::<f64>() / (days.len() as f64 * DAY_S)
    }

    pub fn whole_outage(&self, service: usize) -> f64 {
        self.outage(service, 0..self.0[service].len())
    }

    pub fn worst_days(&self, problem: &Problem, service: usize) -> WorstDays {
        let (days, length) = (self.0[service].len(), STRETCH_DAYS.min(self.0[service].len()));
        let stretches = (0..=days - length)
            .rev()
            .map(|first| (self.outage(service, first..first + length), first));
        let (outage, first) = stretches.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        WorstDays {
            start: iso_date(after(problem.simulation.start, first as f64 * DAY_S)),
            availability: availability(outage),
        }
    }
}

/// The problem with its window moved to the last of its fixed planes' launches, and the days from
/// then to the mission's end. Only Kepler orbits can be followed for years.
pub fn for_the_mission(
    problem: &Problem,
    notes: &mut Vec<String>,
) -> Result<(Problem, usize), InputError> {
    if let Some(fleet) = problem.fleets.first() {
        return Err(InputError::new(
            format!(
                "the fleet {} cannot be followed for years: element sets go stale in weeks",
                fleet.name
            ),
            "describe its planes with [[plane]]",
        ));
    }
    let Some(duration_s) = problem.mission.duration_s else {
        return Err(InputError::new(
            "this needs the mission's duration",
            "add [mission] with duration = \"10 yr\"",
        ));
    };
    let (mut problem, epoch) = (problem.clone(), problem.epoch());
    problem.mission.start = Some(epoch);
    problem.simulation.start =
        problem.fixed_planes.iter().map(|plane| plane.launched).fold(epoch, Ord::max);
    let days = ((duration_s - problem.before_window_s()) / DAY_S).floor();
    if days < 1.0 {
        return Err(InputError::new(
            "the mission has less than a day left after its last launch",
            "lengthen mission.duration",
        ));
    }
    if problem.satellite.mean_life_s.take().or(problem.satellite.design_life_s.take()).is_some()
        || problem.vehicles.iter().any(|each| each.reliability < 1.0)
    {
        notes.push(
            "failures, retirement and lost launches are left out, to show the effect of the \
             motion alone"
                .into(),
        );
    }
    if problem.satellite.sinks() {
        notes.push("drag is left out: satellites stay at the altitude of their launch".into());
        problem.stop_sinking();
    }
    problem.satellite.design_life_s = None;
    problem.vehicles.iter_mut().for_each(|vehicle| vehicle.reliability = 1.0);
    keep_plain_coverage(&mut problem, notes);
    Ok((problem, days as usize))
}

fn keep_plain_coverage(problem: &mut Problem, notes: &mut Vec<String>) {
    if problem.services.iter().any(|service| {
        service.max_wait_s.or(service.guard_s).is_some()
            || service.sharing == crate::problem::Sharing::Equal
    }) {
        notes.push(
            "these are plain availabilities of each service's last path, without max_wait, guard \
             or equal sharing"
                .into(),
        );
    }
    if problem.has_demand() {
        notes.push(
            "demand is left out: these are the shares of time with a satellite in view".into(),
        );
    }
    for service in &mut problem.services {
        service.drop_demand();
        (service.max_wait_s, service.guard_s, service.sharing) =
            (None, None, crate::problem::Sharing::Ordered);
    }
}
