//! The passes of a satellite whose ground track repeats. They are found over one cycle, and then
//! repeated for any span.

use super::intervals::{Interval, repeated};
use super::passes::PassFinder;
use crate::numeric::{OFF_CENTRE, signed_angle};
use crate::orbit::{Clock, Motion};
use crate::view::Site;

/// A track counts as repeating if it slips by less than this over the whole window. That is under
/// a metre, so no pass moves by as much as the error of its edges.
const MOST_SLIP_RAD: f64 = 1e-7;

/// One satellite's passes over each of some sites in one cycle, without regard to the Sun.
pub struct CyclePasses {
    cycle: Interval,
    by_site: Vec<Vec<Interval>>,
}

/// The time after which a satellite's ground track repeats, if it does so throughout a window.
pub fn cycle_s(motion: &Motion, window_s: f64) -> Option<f64> {
    let Motion::Kepler(kepler) = motion else { return None };
    let cycle_s = kepler.orbit.cycle_s()?;
    let rates = kepler.rates;
    let slips_rad = [rates.phase_rad_s, rates.perigee_rad_s, rates.ground_rad_s()]
        .map(|rate_rad_s| signed_angle(rate_rad_s * cycle_s).abs());
    (slips_rad.iter().sum::<f64>() * window_s / cycle_s < MOST_SLIP_RAD).then_some(cycle_s)
}

impl CyclePasses {
    pub(super) fn new(motion: &Motion, cycle_s: f64, sites: &[Site], clock: &Clock) -> Self {
        // A symmetric design may have a radar's look at time zero, which the cycle's ends would cut.
        let start_s = OFF_CENTRE * cycle_s;
        let cycle = Interval::new(start_s, start_s + cycle_s);
        let mut finder = PassFinder::default();
        let mut followed = finder.follow(motion, clock, cycle);
        let mut by_site = vec![Vec::new(); sites.len()];
        sites.iter().zip(&mut by_site).for_each(|(site, passes)| followed.find(site, passes));
        Self { cycle, by_site }
    }

    /// The passes over the site with this index, within a span.
    pub(super) fn over(&self, site: usize, span: Interval) -> Vec<Interval> {
        repeated(&self.by_site[site], self.cycle, span)
    }
}
