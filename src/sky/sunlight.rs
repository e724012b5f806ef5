//! When the Sun is within a site's limits.

use std::cell::LazyCell;

use smallvec::SmallVec;

use super::intervals::{Interval, append, intersection};
use crate::earth::SPIN_RAD_S;
use crate::numeric::{Vector, dot, find_roots};
use crate::orbit::Clock;
use crate::sun::Sun;
use crate::time::DAY_S;
use crate::view::Site;

/// The number of steps in which a day is sampled. The sine of the Sun's elevation is close to a
/// parabola over any two of them, as `find_roots` needs.
const STEPS_PER_DAY: usize = 12;
/// The directions that two days give for an instant near midnight differ by far less than this.
const DIRECTION_ERROR: f64 = 1e-5;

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
        limits(site).fold(vec![self.span], |allowed, (sine, side)| {
            intersection(
                &allowed,
                &self.where_not_negative(|direction| {
                    side * (dot(site.observer.up, direction) - sine)
                }),
            )
        })
    }

    /// The Sun's direction at an instant, or `None` if that is outside the days.
    fn direction(&self, time_s: f64) -> Option<Vector> {
        let days = time_s / DAY_S;
        let (day, sun) = self.days.get((days - self.days.first()?.0) as usize)?;
        Some(sun.direction(days - day))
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

/// Each of a site's limits on the Sun, as the sine of its elevation, with 1 for a least elevation
/// and −1 for a greatest.
fn limits(site: &Site) -> impl Iterator<Item = (f64, f64)> {
    let given = site.sun_elevations_deg.into_iter().flatten().zip([1.0, -1.0]);
    given
        .filter(|(limit_deg, _)| limit_deg.abs() < 90.0)
        .map(|(limit_deg, side)| (limit_deg.to_radians().sin(), side))
}

/// Trims one site's passes to its limits on the Sun. Most passes are far from a limit, so the
/// instants at which the Sun crosses one are found only once a pass needs them.
pub struct SiteSunlight<'a> {
    site: &'a Site,
    days: &'a SunDays,
    limits: SmallVec<[(f64, f64); 2]>,
    sunlit: Option<Vec<Interval>>,
}

impl<'a> SiteSunlight<'a> {
    pub fn new(site: &'a Site, days: &'a SunDays) -> Self {
        Self { site, days, limits: limits(site).collect(), sunlit: None }
    }

    /// Keeps the parts of the passes that lie in the span and within the limits.
    pub fn trim(&mut self, passes: &mut Vec<Interval>) {
        if self.sunlit.is_none() {
            let mut is_unsure = false;
            passes.retain_mut(|pass| {
                *pass = pass.within(self.days.span);
                let is_lit = if pass.length_s() > 0.0 { self.is_lit(*pass) } else { Some(false) };
                is_unsure |= is_lit.is_none();
                is_lit != Some(false)
            });
            self.sunlit = is_unsure.then(|| self.days.sunlit(self.site));
        }
        if let Some(sunlit) = &self.sunlit {
            *passes = intersection(passes, sunlit);
        }
    }

    /// Whether the Sun is within the limits throughout a pass, or never in it. It is `None` if the
    /// Sun is too near a limit to tell from the middle of the pass.
    fn is_lit(&self, pass: Interval) -> Option<bool> {
        let direction = self.days.direction(pass.start_s.midpoint(pass.end_s))?;
        let sine = dot(self.site.observer.up, direction);
        let margins = self.limits.iter().map(|(limit, side)| side * (sine - limit));
        let margin = margins.fold(f64::INFINITY, f64::min);
        // The Sun crosses the sky more slowly than the Earth spins.
        let most_change = SPIN_RAD_S * pass.length_s() / 2.0 + DIRECTION_ERROR;
        (margin.abs() > most_change).then_some(margin > 0.0)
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
