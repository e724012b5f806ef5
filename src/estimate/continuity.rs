//! Proofs that a formation is never out, at every instant and every point and not only at samples.
//!
//! Turning the node by an angle, or moving a site by one, moves that site's cap by no more than the angle. So what
//! caps narrowed by a cell's size still cover is covered throughout the cell. Cells that this does not settle are split.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::Range;

use super::arcs::{self, Arc, Arcs};
use super::comb::Comb;
use super::plane::{Slack, phases_in_view, sees_slot};
use super::sweep::Stretch;
use crate::earth::View;
use crate::orbit::{Formation, Orbit, Phasing};

/// Cells of the node's longitude are split no finer than this, and no more often.
const FINEST_RAD: f64 = 1e-6;
const MOST_CELLS: usize = 4000;

/// Bounds on the fewest satellites that are ever usable, up to the number asked about.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Least {
    /// Proved.
    pub shown: u32,
    /// An instant with this few was found.
    pub possible: u32,
    /// The cells that were looked at.
    pub effort: usize,
}

pub struct Proof<'a> {
    pub view: &'a View,
    pub orbit: &'a Orbit,
    pub formation: Formation,
    /// Satellites that are gone, counted plane by plane.
    pub missing: &'a Range<usize>,
    pub wait_s: Option<f64>,
    /// `shown` holds with the region's point moved by up to this much.
    pub roam_rad: f64,
}

impl Proof<'_> {
    pub fn least(&self, wanted: u32) -> Least {
        if let Some(lon_rad) = self.orbit.slot_lon_rad {
            let sees = sees_slot(self.view, self.orbit, lon_rad, Slack { turn_rad: 0.0, roam_rad: self.roam_rad });
            let count = if sees { (self.formation.satellites() - self.missing.len() as u32).min(wanted) } else { 0 };
            return Least { shown: count, possible: count, effort: 1 };
        }
        if self.orbit.perigee_argument_rad.is_some() {
            return self.least_with_held_perigee(wanted);
        }
        // A drifting perigee would be a further dimension of the proof; a few arguments can still disprove.
        let held = (0..8).map(|k| Orbit { perigee_argument_rad: Some(TAU * f64::from(k) / 8.0), ..*self.orbit });
        held.fold(Least { shown: 0, possible: wanted, effort: 0 }, |least, orbit| {
            let found = Proof { orbit: &orbit, ..*self }.least_with_held_perigee(least.possible);
            Least { shown: 0, possible: found.possible, effort: least.effort + found.effort }
        })
    }

    fn least_with_held_perigee(&self, wanted: u32) -> Least {
        let period_rad =
            if self.formation.is_star() || !self.missing.is_empty() { TAU } else { self.formation.node_step_rad() };
        let finest_rad = FINEST_RAD.max(self.roam_rad / 2.0);
        let mut least = Least { shown: wanted, possible: wanted, effort: 0 };
        let mut cells = VecDeque::from([(0.382 * period_rad, period_rad / 2.0)]);
        while let Some((centre_rad, half_rad)) = cells.pop_front().filter(|_| least.possible > 0) {
            least.effort += 1;
            least.possible = least.possible.min(self.fewest(centre_rad, half_rad, false));
            let sure = if least.possible == 0 { 0 } else { self.fewest(centre_rad, half_rad, true) };
            if sure >= least.possible {
                continue;
            }
            if half_rad < finest_rad || least.effort + cells.len() > MOST_CELLS {
                least.shown = least.shown.min(sure);
            } else {
                cells.extend([-0.5, 0.5].map(|side| (centre_rad + side * half_rad, half_rad / 2.0)));
            }
        }
        Least { shown: least.shown.min(least.possible), ..least }
    }

    /// The fewest in view at any phase: for `sure`, a lower bound over the cell; else an upper bound at its centre.
    fn fewest(&self, centre_rad: f64, half_rad: f64, sure: bool) -> u32 {
        let Formation { planes, per_plane, phasing } = self.formation;
        let (mut comb, mut total) = (Comb::new(per_plane, None, self.missing), 0);
        for plane in 0..planes as usize {
            let arcs = self.usable(centre_rad + self.formation.node_step_rad() * plane as f64, half_rad, sure);
            let stretches = arcs.iter().map(|&arc| Stretch { arc, crossing_rad_s: [0.0; 2] });
            match phasing {
                Phasing::Random if !arcs.first().is_some_and(Arc::is_full) => {}
                Phasing::Random | Phasing::Even => {
                    comb.add_plane(plane, 0.0, stretches);
                    total += comb.least() as u32;
                }
                Phasing::Walker { .. } => {
                    comb.add_plane(plane, self.formation.phase_step_rad() * plane as f64, stretches)
                }
            }
        }
        if matches!(phasing, Phasing::Walker { .. }) { comb.least() as u32 } else { total }
    }

    fn usable(&self, node_rad: f64, half_rad: f64, sure: bool) -> Arcs {
        let slack = |turn_rad: f64| Slack { turn_rad, roam_rad: self.roam_rad };
        let Some(wait_s) = self.wait_s else {
            return phases_in_view(self.view, self.orbit, node_rad, slack(if sure { half_rad } else { 0.0 }));
        };
        // The wait is cut into steps, in each of which the Earth is held still at the step's middle.
        let rates = self.orbit.rates();
        let steps = (wait_s * rates.ground_rad_s() / (2.0 * half_rad)).ceil().clamp(4.0, 400.0);
        let (turn_rad, advance_rad) = (wait_s * rates.ground_rad_s() / steps, wait_s * rates.phase_rad_s / steps);
        let slack = slack(if sure { half_rad + turn_rad / 2.0 } else { -turn_rad / 2.0 });
        arcs::union((0..steps as u32).map(f64::from).flat_map(|step| {
            let arcs = phases_in_view(self.view, self.orbit, node_rad - turn_rad * (step + 0.5), slack);
            arcs.into_iter().map(move |arc| Arc::new(arc.start - advance_rad * (step + 1.0), arc.length + advance_rad))
        }))
    }
}
