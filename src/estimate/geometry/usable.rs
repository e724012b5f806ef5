//! The phases of a plane that a view can use, once its rules for whole passes have trimmed them.
//!
//! There are two such rules, a latency and a least duration. Both ask whether something happens
//! soon enough, so both are worked out as waits. A downlink must see the satellite within the
//! latency. A pass is long enough if, at some time within its least length from the instant in
//! question, the satellite has been in view for all of that length.

use std::borrow::Cow;
use std::sync::Arc;

use super::arcs::Arcs;
use super::chain::Chain;
use super::plane::{Narrowing, TiltedOrbit};
use super::wait::Sightings;
use crate::estimate::meter::Meter;
use crate::orbit::Orbit;
use crate::problem::Shortcut;
use crate::view::{Usable, View};

/// Along a pass's least length, the view is tested each time that the satellite has moved about
/// this far.
const PASS_STEP_RAD: f64 = 0.05;
/// The most steps that a pass's least length is cut into.
const MOST_PASS_STEPS: f64 = 24.0;
/// A pass that is long enough is kept with this much to spare at each end, so that its ends stay
/// those of the view itself.
const END_SPARE_S: f64 = 2.0;

/// An orbit whose argument of perigee is held, as one sweep follows it.
#[derive(Clone, Copy)]
pub struct HeldOrbit {
    pub orbit: Orbit,
    /// The share of a step by which the sweep's longitudes are offset.
    pub offset: f64,
}

/// Gives the usable phases of one held orbit at any longitude of its node.
pub struct UsablePhases<'a> {
    view: Cow<'a, View>,
    tilted: TiltedOrbit<'a>,
    /// The rates of the satellites along their plane, and of the ground under it.
    rates_rad_s: [f64; 2],
    /// With a least duration: the phases that have been in view for all of that long.
    long_enough: Option<Sightings>,
    /// With a latency: the phases that the downlinks see.
    downlinks: Option<Arc<Sightings>>,
}

/// Returns the simplest view that can use the same points of this orbit.
pub fn view_of_orbit<'a>(view: &'a View, orbit: &Orbit) -> Cow<'a, View> {
    if orbit.is_circular() && Shortcut::RadioAsMask.is_on() {
        view.at_radius(orbit.semi_major_km)
    } else {
        Cow::Borrowed(view)
    }
}

/// Returns the number of steps that a pass's least length is cut into.
pub fn steps_in_pass(orbit: &Orbit, least_s: f64) -> u32 {
    let rates = orbit.rates();
    let moved_rad = (rates.phase_rad_s + rates.ground_rad_s().abs()) * least_s;
    (moved_rad / PASS_STEP_RAD).ceil().clamp(1.0, MOST_PASS_STEPS) as u32
}

impl<'a> UsablePhases<'a> {
    /// Prepares the view's rules for one held orbit. `downlinks` are the sightings of the rules'
    /// downlinks, with the latency as their wait.
    pub fn new(
        view: &'a View,
        (orbit, held): (&Orbit, &'a HeldOrbit),
        longitudes: usize,
        downlinks: Option<Arc<Sightings>>,
        meter: &Meter,
    ) -> Self {
        let rates = orbit.rates();
        let rates_rad_s = [rates.phase_rad_s + rates.perigee_rad_s, rates.ground_rad_s()];
        let view = view_of_orbit(view, orbit);
        let mut usable = Self {
            view,
            tilted: TiltedOrbit::new(&held.orbit),
            rates_rad_s,
            long_enough: None,
            downlinks,
        };
        if let Some(least_s) = usable.view.rules.least_s {
            let passes = usable.view.of_whole_passes();
            let steps = steps_in_pass(orbit, least_s);
            let so_far = |node_rad: f64| {
                let seen = |at_rad| usable.in_view(&passes, at_rad);
                (1..=steps).fold(seen(node_rad), |all, step| {
                    let ago_s = least_s * f64::from(step) / f64::from(steps);
                    if all.is_empty() {
                        all
                    } else {
                        all.and(usable.earlier(ago_s, node_rad, seen))
                    }
                })
            };
            let chain = Chain::around(so_far, longitudes, held.offset, usable.turns(), meter);
            let wait_s = least_s + 2.0 * END_SPARE_S;
            usable.long_enough = Some(Sightings::new(chain, orbit.nodal_day_s(), wait_s));
        }
        usable
    }

    /// Returns the satellites' turns for each turn of the Earth under the node.
    pub fn turns(&self) -> f64 {
        self.rates_rad_s[0] / self.rates_rad_s[1]
    }

    fn in_view(&self, view: &View, node_rad: f64) -> Arcs {
        self.tilted.phases_in_view(view, node_rad, Narrowing::default())
    }

    /// Returns the present phases of the satellites that were within `arcs` a time `ago_s` earlier.
    /// `arcs` is given the longitude that the node had then.
    fn earlier(&self, ago_s: f64, node_rad: f64, arcs: impl Fn(f64) -> Arcs) -> Arcs {
        let [moved_rad, turned_rad] = self.rates_rad_s.map(|rate_rad_s| rate_rad_s * ago_s);
        arcs(node_rad + turned_rad).iter().map(|arc| arc.turned(moved_rad)).collect()
    }

    /// Returns the usable phases with the node at a given longitude.
    pub fn at(&self, node_rad: f64) -> Arcs {
        let mut arcs = self.in_view(&self.view, node_rad);
        if let Some(long_enough) = &self.long_enough
            && !arcs.is_empty()
        {
            let soon = |at_rad| long_enough.within_wait(at_rad);
            arcs = arcs.and(self.earlier(END_SPARE_S, node_rad, soon));
        }
        match &self.downlinks {
            Some(downlinks) if !arcs.is_empty() => arcs.and(downlinks.within_wait(node_rad)),
            _ => arcs,
        }
    }
}
