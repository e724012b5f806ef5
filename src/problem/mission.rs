//! The mission's span, and the calendar of a plan.

use chrono::{Months, NaiveDateTime};

use crate::error::InputError;
use crate::limits;
use crate::text::duration;
use crate::time::{YEAR_S, after, seconds_between};

/// The `[mission]` table.
#[derive(Debug, Clone, Default)]
pub struct Mission {
    pub start: Option<NaiveDateTime>,
    pub duration_s: Option<f64>,
    /// The length of a plan's steps. It is a year by default.
    pub step_s: Option<f64>,
    pub budget_per_year: Option<f64>,
    /// The yearly rate at which a plan's later costs are discounted.
    pub discount_rate: f64,
    /// A steady solar flux F10.7 for drag. Without it, the flux follows a mean solar cycle.
    pub solar_flux: Option<f64>,
}

/// The largest errors with which a launch delivers its plane. Each error is uniformly distributed
/// between plus and minus its value here.
#[derive(Debug, Clone, Copy, Default)]
pub struct Injection {
    pub inclination_error_deg: f64,
    pub altitude_error_km: f64,
}

/// The steps of a plan.
#[derive(Debug, Clone)]
pub struct Schedule {
    /// The start of each step, and then the end of the last.
    pub dates: Vec<NaiveDateTime>,
}

impl Mission {
    /// The discount factor of a cost that is paid at `at_s`: (1 + r)^(−t), for a yearly rate r and
    /// a time t in years from the start.
    pub fn discount(&self, at_s: f64) -> f64 {
        (1.0 + self.discount_rate).powf(-at_s / YEAR_S)
    }

    /// The time that comes `span_s` after `at_s`, both counted from the start. A span of whole
    /// months follows the calendar, as the steps of a plan do.
    pub fn later_s(&self, at_s: f64, span_s: f64) -> f64 {
        self.start.map_or(at_s + span_s, |start| {
            seconds_between(start, on_calendar(after(start, at_s), span_s))
        })
    }

    /// The time from the mission's start to the end of a plan's last step.
    pub fn end_s(&self) -> f64 {
        self.later_s(0.0, self.duration_s.unwrap_or(0.0))
    }

    /// Divides the mission into steps. It fails if the mission lacks a start or a duration, or has
    /// too many steps.
    pub fn schedule(&self) -> Result<Schedule, InputError> {
        let (Some(start), Some(duration_s)) = (self.start, self.duration_s) else {
            return Err(InputError::new(
                "this needs a [mission] with a start and a duration",
                "add [mission] with, say, start = 2030-01-01, duration = \"10 yr\" and step = \"1 \
                 yr\"",
            ));
        };
        let step_s = self.step_s.unwrap_or(YEAR_S.min(duration_s));
        let steps = (duration_s / step_s - 1e-9).ceil().max(1.0);
        let fix = format!("use a mission.step longer than {}", duration(step_s));
        limits::at_most(steps, limits::PLAN_STEPS as f64, "steps", &fix)?;
        let end = on_calendar(start, duration_s);
        let follows_calendar = whole_months(step_s).is_some();
        let date = |step: usize| {
            let elapsed_s = step_s * step as f64;
            if follows_calendar { on_calendar(start, elapsed_s) } else { after(start, elapsed_s) }
        };
        let mut dates: Vec<_> = (0..steps as usize).map(date).filter(|&date| date < end).collect();
        dates.push(end);
        Ok(Schedule { dates })
    }
}

/// The number of months in a span, if that is a whole number. A month is a twelfth of a year.
pub(super) fn whole_months(seconds: f64) -> Option<u32> {
    let months = seconds / (YEAR_S / 12.0);
    ((months - months.round()).abs() < 1e-6).then_some(months.round() as u32)
}

/// The instant `seconds` after `start`. A span of whole months is counted in calendar months.
fn on_calendar(start: NaiveDateTime, seconds: f64) -> NaiveDateTime {
    whole_months(seconds)
        .map_or_else(|| after(start, seconds), |months| start + Months::new(months))
}

impl Schedule {
    pub fn steps(&self) -> usize {
        self.dates.len() - 1
    }

    /// Splits the steps so that one also begins at each of `times_s`, counted from the start.
    pub fn split_at(mut self, times_s: impl Iterator<Item = f64>) -> Result<Self, InputError> {
        let start = self.dates[0];
        self.dates.extend(times_s.map(|time_s| after(start, time_s)));
        self.dates.sort_unstable();
        self.dates.dedup();
        limits::at_most(
            self.steps() as f64,
            limits::PLAN_STEPS as f64,
            "steps",
            "launch on fewer dates",
        )?;
        Ok(self)
    }

    /// The time from the mission's start to the start of a step.
    pub fn elapsed_s(&self, step: usize) -> f64 {
        seconds_between(self.dates[0], self.dates[step])
    }

    /// The step that holds the time `at_s` from the mission's start.
    pub fn step_at(&self, at_s: f64) -> usize {
        self.dates[1..self.steps()]
            .partition_point(|&date| seconds_between(self.dates[0], date) <= at_s)
    }

    /// The date that is `year` calendar years after the start.
    pub fn anniversary(&self, year: usize) -> NaiveDateTime {
        self.dates[0] + Months::new(12 * year as u32)
    }

    /// How many anniversaries of the start have passed when a step starts.
    pub fn year(&self, step: usize) -> usize {
        (1..).take_while(|&year| self.anniversary(year) <= self.dates[step]).count()
    }
}
