//! When the Sun is within a site's limits.

use super::intervals::{Interval, append, intersection};
use crate::numeric::{dot, find_roots};
use crate::orbit::Clock;
use crate::sun::Sun;
use crate::time::DAY_S;
use crate::view::Site;

/// The sine of the Sun's elevation is close to a parabola over two of so many steps of a day.
const STEPS_PER_DAY: usize = 12;

/// The parts of a span in which the Sun allows all of these sites.
pub fn sunlit<'a>(sites: impl IntoIterator<Item = &'a Site>, clock: &Clock, span: Interval) -> Vec<Interval> {
    let (sun, mut allowed) = (Sun::new(clock.start), vec![span]);
    for (site, [least_deg, most_deg]) in sites.into_iter().filter_map(|site| Some((site, site.sun_elevations_deg?))) {
        for (side, limit_deg) in [(1.0, least_deg), (-1.0, most_deg)].into_iter().filter(|limit| limit.1.abs() < 90.0) {
            let sine = limit_deg.to_radians().sin();
            let margin = |days: f64| side * (dot(site.observer.up, sun.direction(days)) - sine);
            allowed = intersection(&allowed, &where_not_negative(margin, span));
        }
    }
    allowed
}

/// Whole days are searched, so that an edge does not depend on how the time was cut into spans.
fn where_not_negative(margin: impl Fn(f64) -> f64, span: Interval) -> Vec<Interval> {
    let mut set = Vec::new();
    for day in ((span.start_s / DAY_S) as u32..(span.end_s / DAY_S).ceil() as u32).map(f64::from) {
        let mut opened = (margin(day) >= 0.0).then_some(0.0);
        let mut add = |from: f64, to: f64| append(&mut set, Interval::new((day + from) * DAY_S, (day + to) * DAY_S));
        find_roots(
            |part| margin(day + part),
            0.0,
            1.0,
            STEPS_PER_DAY,
            |edge| match opened.take() {
                Some(from) => add(from, edge),
                None => opened = Some(edge),
            },
        );
        opened.into_iter().for_each(|from| add(from, 1.0));
    }
    set
}
