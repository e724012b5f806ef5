//! How much of a stretch of time lies in a service's busy hours.

use chrono::Timelike;

use crate::orbit::Clock;
use crate::problem::Service;
use crate::sky::{self, Interval};
use crate::time::{DAY_S, HOUR_S};

/// A service's busy hours, against the simulation's clock.
pub struct BusyHours {
    /// The busy intervals of one day, in seconds from midnight.
    daily: Vec<Interval>,
    /// The clock's start, in seconds from midnight.
    start_of_day_s: f64,
}

impl BusyHours {
    pub fn new(service: &Service, clock: Clock) -> Self {
        let split = |&(from, to): &(f64, f64)| {
            if from < to { [(from, to), (0.0, 0.0)] } else { [(from, 24.0), (0.0, to)] }
        };
        let daily = service
            .busy_hours
            .iter()
            .flat_map(split)
            .map(|(from, to)| Interval::new(from * HOUR_S, to * HOUR_S));
        Self {
            daily: sky::union(daily),
            start_of_day_s: clock.start.num_seconds_from_midnight().into(),
        }
    }

    /// The busy time in an interval.
    pub fn within_s(&self, interval: Interval) -> f64 {
        let up_to = |time_s: f64| {
            let days = (time_s + self.start_of_day_s).div_euclid(DAY_S);
            let rest_s = (time_s + self.start_of_day_s).rem_euclid(DAY_S);
            days * sky::total_s(&self.daily)
                + self
                    .daily
                    .iter()
                    .map(|busy| busy.within(Interval::new(0.0, rest_s)).length_s())
                    .sum::<f64>()
        };
        if self.daily.is_empty() {
            0.0
        } else {
            (up_to(interval.end_s) - up_to(interval.start_s)).max(0.0)
        }
    }
}
