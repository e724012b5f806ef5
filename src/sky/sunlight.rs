//! When the Sun is within a site's limits.

use std::cell::LazyCell;

use super::intervals::{Interval, append, intersection};
use crate::numeric::{Vector, dot, find_roots};
use crate::orbit::Clock;
use crate::sun::Sun;
use crate::time::DAY_S;
use crate::view::Site;

/// The number of steps in which a day is sampled. The sine of the Sun's elevation is close to a
/// parabola over any two of them, as `find_roots` needs.
const STEPS_PER_DAY: usize = 12;

/// The Sun on each day that a span touches. Whole days are searched, so that an edge does not
/// depend on how the time was cut into spans.
pub struct SunDays {
    span: Interval,
    /// Each day's number, counted from the clock's start, and the Sun through that day.
    days: Vec<(f64, Sun)>,
}

impl SunDays {
    pub fn over(clock: &Clock, span: Interval) -> Self {
        let days =
            ((span.start_s / DAY_S) as u32..(span.end_s / DAY_S).ceil() as u32).map(f64::from);
        Self { span, days: days.map(|day| (day, Sun::through_day(clock.start, day))).collect() }
    }

    /// The parts of the span in which the Sun's elevation at a site is within its limits.
    pub fn sunlit(&self, site: &Site) -> Vec<Interval> {
        let limits = site
            .sun_elevations_deg
            .into_iter()
            .flatten()
            .zip([1.0, -1.0])
            .filter(|(limit_deg, _)| limit_deg.abs() < 90.0);
        limits.fold(vec![self.span], |allowed, (limit_deg, side)| {
            let sine = limit_deg.to_radians().sin();
            intersection(
                &allowed,
                &self.where_not_negative(|direction| {
                    side * (dot(site.observer.up, direction) - sine)
                }),
            )
        })
    }

    /// The parts of the days in which a function of the Sun's direction is not negative.
    fn where_not_negative(&self, margin: impl Fn(Vector) -> f64) -> Vec<Interval> {
        let mut set = Vec::new();
        for (day, sun) in &self.days {
            let mut opened = (margin(sun.direction(0.0)) >= 0.0).then_some(0.0);
            let mut add = |from: f64, to: f64| {
                append(&mut set, Interval::new((day + from) * DAY_S, (day + to) * DAY_S))
            };
            find_roots(
                |part| margin(sun.direction(part)),
                0.0,
                1.0,
                STEPS_PER_DAY,
                |edge| match opened.take() {
                    Some(from) => add(from, edge),
                    None => opened = Some(edge),
                },
            );
            if let Some(from) = opened {
                add(from, 1.0);
            }
        }
        set
    }
}

/// The parts of a span in which the Sun's elevation is within the limits of all of these sites.
pub fn sunlit<'a>(
    sites: impl IntoIterator<Item = &'a Site>,
    clock: &Clock,
    span: Interval,
) -> Vec<Interval> {
    let limited = sites.into_iter().filter(|site| site.sun_elevations_deg.is_some());
    let days = LazyCell::new(|| SunDays::over(clock, span));
    limited.fold(vec![span], |allowed, site| intersection(&allowed, &days.sunlit(site)))
}
