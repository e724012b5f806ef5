//! Flies given satellites for years, and keeps each service's time out day by day.

use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::orbit::{Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::simulate::Flight;
use crate::sky::Interval;
use crate::study::assemble::figures::availability;
use crate::study::results::WorstDays;
use crate::time::{DAY_S, after, iso_date};

/// The length of the worst stretch that is reported. It is ten days, as in section 6.3 of Rinehart
/// and Robbins (1962).
const STRETCH_DAYS: usize = 10;

/// For each service, the seconds out on each day.
pub struct History(Vec<Vec<f64>>);

impl History {
    /// Flies satellites for a number of days. Their angles are those at the simulation's start.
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
        let add_outages = |service: usize, outages: &[Interval]| {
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
        flight.find_outages(&motions, problem.simulation.seed, add_outages);
        Ok(Self(out_s))
    }

    /// The share of a range of days for which a service is out.
    pub fn outage(&self, service: usize, days: std::ops::Range<usize>) -> f64 {
        self.0[service][days.clone()].iter().sum::<f64>() / (days.len() as f64 * DAY_S)
    }

    /// The share of the whole flight for which a service is out.
    pub fn whole_outage(&self, service: usize) -> f64 {
        self.outage(service, 0..self.0[service].len())
    }

    /// The ten days in a row on which a service is out the most. The earliest win a tie.
    pub fn worst_days(&self, problem: &Problem, service: usize) -> WorstDays {
        let days = self.0[service].len();
        let length = STRETCH_DAYS.min(self.0[service].len());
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
