//! When the Sun is within a site's limits.

use std::cell::LazyCell;
use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::intervals::{Interval, append, intersection};
use crate::earth::{SPIN_RAD_S, days_since_j2000};
use crate::numeric::{Vector, dot, find_roots, signed_angle};
use crate::orbit::Clock;
use crate::sun::{self, SEASON_RAD_S, Sun};
use crate::time::DAY_S;
use crate::view::Site;

/// The number of steps in which a day is sampled. The sine of the Sun's elevation is close to a
/// parabola over any two of them, as `find_roots` needs.
const STEPS_PER_DAY: usize = 12;
/// Judging this many passes one by one takes about as long as finding the edges of one day.
const PASSES_WORTH_A_DAY: usize = 20;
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
        self.sunlit_within(site, self.span)
    }

    /// The same within a part of the span. Only the days of that part are searched.
    fn sunlit_within(&self, site: &Site, part: Interval) -> Vec<Interval> {
        limits(site).fold(vec![part], |allowed, (sine, side)| {
            intersection(
                &allowed,
                &self.where_not_negative(part, |direction| {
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

    /// The parts of the days that `during` touches in which a function of the Sun's direction is
    /// not negative.
    fn where_not_negative(
        &self,
        during: Interval,
        margin: impl Fn(Vector) -> f64,
    ) -> Vec<Interval> {
        let mut set = Vec::new();
        let first = self.days.partition_point(|(day, _)| (day + 1.0) * DAY_S <= during.start_s);
        let touched = self.days[first..].iter().take_while(|(day, _)| day * DAY_S < during.end_s);
        for (day, sun) in touched {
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

/// Trims one site's passes to its limits on the Sun. Most passes are far from a limit, so at first
/// the instants at which the Sun crosses one are found only for the passes that are near it.
pub struct SiteSunlight<'a> {
    site: &'a Site,
    days: &'a SunDays,
    limits: SmallVec<[(f64, f64); 2]>,
    /// The passes that have been judged one by one.
    judged: usize,
    /// The sunlight of the whole span, once there are so many passes that finding it pays.
    sunlit: Option<Vec<Interval>>,
}

impl<'a> SiteSunlight<'a> {
    pub fn new(site: &'a Site, days: &'a SunDays) -> Self {
        Self { site, days, limits: limits(site).collect(), judged: 0, sunlit: None }
    }

    /// Returns the parts of some passes that lie in the span and within the limits.
    pub fn trimmed(&mut self, passes: &[Interval]) -> Vec<Interval> {
        if passes.is_empty() {
            return Vec::new();
        }
        self.judged += passes.len();
        if self.judged > PASSES_WORTH_A_DAY * self.days.days.len() {
            return intersection(
                passes,
                self.sunlit.get_or_insert_with(|| self.days.sunlit(self.site)),
            );
        }
        let mut kept = Vec::with_capacity(passes.len());
        let within = passes.iter().map(|pass| pass.within(self.days.span));
        for pass in within.filter(|pass| pass.length_s() > 0.0) {
            match self.is_lit(pass) {
                Some(true) => kept.push(pass),
                Some(false) => {}
                None => kept.extend(self.days.sunlit_within(self.site, pass)),
            }
        }
        kept
    }

    /// Whether the Sun is within the limits throughout a pass, or never in it. It is `None` if the
    /// Sun is too near a limit to tell from the middle of the pass.
    fn is_lit(&self, pass: Interval) -> Option<bool> {
        let direction = self.days.direction(pass.start_s.midpoint(pass.end_s))?;
        let margin = margin(self.site, self.limits.iter().copied(), direction);
        (margin.abs() > most_change(pass)).then_some(margin > 0.0)
    }
}

/// How far the sine of the Sun's elevation at a site is within its nearest limit.
fn margin(site: &Site, limits: impl Iterator<Item = (f64, f64)>, direction: Vector) -> f64 {
    let sine = dot(site.observer.up, direction);
    limits.map(|(limit, side)| side * (sine - limit)).fold(f64::INFINITY, f64::min)
}

/// The most that the margin can differ from that at the middle of a pass. The Sun crosses the sky
/// more slowly than the Earth spins.
fn most_change(pass: Interval) -> f64 {
    SPIN_RAD_S * pass.length_s() / 2.0 + DIRECTION_ERROR
}

/// Whether a pass that recurs every `cycle_s` is within a site's limits on the Sun every time that
/// it comes in `window`, or never. It is `None` if neither can be shown.
///
/// From one cycle to the next, the Sun moves only by the season and by the pass's drift in local
/// time. So a margin that is far from zero rules out a change for many cycles.
pub fn is_always_lit(
    site: &Site,
    pass: Interval,
    cycle_s: f64,
    clock: &Clock,
    window: Interval,
) -> Option<bool> {
    let change_per_cycle = SEASON_RAD_S * cycle_s + signed_angle(TAU * cycle_s / DAY_S).abs();
    let middle_days = days_since_j2000(clock.start) + pass.start_s.midpoint(pass.end_s) / DAY_S;
    let mut cycles = ((window.start_s - pass.end_s) / cycle_s).ceil();
    let mut is_lit = None;
    while pass.start_s + cycles * cycle_s < window.end_s {
        let direction = sun::direction(middle_days + cycles * cycle_s / DAY_S);
        let margin = margin(site, limits(site), direction);
        let spare = margin.abs() - most_change(pass);
        if spare <= 0.0 || *is_lit.get_or_insert(margin > 0.0) != (margin > 0.0) {
            return None;
        }
        cycles += (spare / change_per_cycle).ceil();
    }
    is_lit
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
