//! The phases of a plane that a view can use, once its rules for whole passes have trimmed them.
//!
//! Both rules ask whether something happens soon enough, so both are waits. A downlink must see the
//! satellite within the latency. A pass is long enough if, within its least length from now, the
//! satellite has been in view for all of that length.

use std::borrow::Cow;
use std::sync::Arc;

use super::arcs::Arcs;
use super::chain::Chain;
use super::plane::{Narrowing, Tilted};
use super::wait::Sightings;
use crate::estimate::meter::Meter;
use crate::orbit::Orbit;
use crate::problem::Shortcut;
use crate::view::{Usable, View};

/// A pass is looked at each time that the satellite has gone about so far, and at most so often.
const LOOK_STEP_RAD: f64 = 0.05;
const MOST_LOOKS: f64 = 24.0;
/// A pass that is long enough is kept with so much to spare at its ends, which then stay the view's
/// own.
const END_SPARE_S: f64 = 2.0;

/// An orbit whose perigee is held, and by what share of a step its longitudes are offset.
pub type Held = (Orbit, f64);

pub struct UsablePhases<'a> {
    view: Cow<'a, View>,
    tilted: Tilted<'a>,
    /// The rates of the satellites along their plane, and of the ground under it.
    rates_rad_s: [f64; 2],
    long_enough: Option<Sightings>,
    downlinks: Option<Arc<Sightings>>,
}

/// The simplest view that can use the same points of this orbit.
pub fn view_of_orbit<'a>(view: &'a View, orbit: &Orbit) -> Cow<'a, View> {
    if orbit.is_circular() && Shortcut::RadioAsMask.is_on() {
        view.at_radius(orbit.semi_major_km)
    } else {
        Cow::Borrowed(view)
    }
}

/// Into how many steps a pass's least length is cut.
pub fn steps_in_pass(orbit: &Orbit, least_s: f64) -> u32 {
    let rates = orbit.rates();
    let moved_rad = (rates.phase_rad_s + rates.ground_rad_s().abs()) * least_s;
    (moved_rad / LOOK_STEP_RAD).ceil().clamp(1.0, MOST_LOOKS) as u32
}

impl<'a> UsablePhases<'a> {
    /// `downlinks` are those of the view's rules, with its latency as their wait.
    pub fn new(
        view: &'a View,
        (orbit, held): (&Orbit, &'a Held),
        longitudes: usize,
        downlinks: Option<Arc<Sightings>>,
        meter: &Meter,
    ) -> Self {
        let rates = orbit.rates();
        let rates_rad_s = [rates.phase_rad_s + rates.perigee_rad_s, rates.ground_rad_s()];
        let view = view_of_orbit(view, orbit);
        let mut usable =
            Self { view, tilted: Tilted::new(&held.0), rates_rad_s, long_enough: None, downlinks };
        if let Some(least_s) = usable.view.rules.least_s {
            let (passes, steps) = (usable.view.of_whole_passes(), steps_in_pass(orbit, least_s));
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
            let chain = Chain::around(so_far, longitudes, held.1, usable.turns(), meter);
            let wait_s = least_s + 2.0 * END_SPARE_S;
            usable.long_enough = Some(Sightings::new(chain, orbit.nodal_day_s(), wait_s));
        }
        usable
    }

    /// The satellites' turns for each turn of the Earth under the node.
    pub fn turns(&self) -> f64 {
        self.rates_rad_s[0] / self.rates_rad_s[1]
    }

    fn in_view(&self, view: &View, node_rad: f64) -> Arcs {
        self.tilted.phases_in_view(view, node_rad, Narrowing::default())
    }

    /// The phases that the satellites have now, which were among `arcs` some time ago.
    fn earlier(&self, ago_s: f64, node_rad: f64, arcs: impl Fn(f64) -> Arcs) -> Arcs {
        let [moved_rad, turned_rad] = self.rates_rad_s.map(|rate_rad_s| rate_rad_s * ago_s);
        arcs(node_rad + turned_rad).iter().map(|arc| arc.turned(moved_rad)).collect()
    }

    pub fn at(&self, node_rad: f64) -> Arcs {
        let mut arcs = self.in_view(&self.view, node_rad);
        if let Some(long_enough) = self.long_enough.as_ref().filter(|_| !arcs.is_empty()) {
            let soon = |at_rad| long_enough.within_wait(at_rad);
            arcs = arcs.and(self.earlier(END_SPARE_S, node_rad, soon));
        }
        match &self.downlinks {
            Some(downlinks) if !arcs.is_empty() => arcs.and(downlinks.within_wait(node_rad)),
            _ => arcs,
        }
    }
}
