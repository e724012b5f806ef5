//! Proofs that a formation is never out, at every instant and every point and not only at samples.
//!
//! Turning the node or the perigee by an angle, or moving a site by one, moves that site's cap by no more than the angle.
//! So what caps narrowed by a cell's size still cover is covered throughout the cell. Cells that this does not settle
//! are split.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::Range;

use super::phase_histogram::PhaseHistogram;
use crate::estimate::geometry::arcs::{self, Arc, Arcs};
use crate::estimate::geometry::chain::Stretch;
use crate::estimate::geometry::plane::{Narrowing, phases_in_view, sees_slot};
use crate::numeric::OFF_CENTRE;
use crate::orbit::{Formation, Orbit, Phasing, Placement};
use crate::view::View;

/// Cells are split no finer than this, and no more often.
const FINEST_RAD: f64 = 1e-6;
const MOST_CELLS: usize = 4000;
/// A random perigee gives the cells a second side to split.
const MOST_CELLS_WITH_PERIGEE: usize = 4 * MOST_CELLS;
/// The steps of a wait follow the size of the cell, within these numbers, which bound the work on a small one.
const WAIT_STEPS: (f64, f64) = (4.0, 400.0);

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

/// What is asked about a cell.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    /// A lower bound on the count, throughout the cell.
    Everywhere,
    /// An upper bound on it, at the cell's centre.
    AtCentre,
}

#[derive(Clone, Copy)]
struct Span {
    centre_rad: f64,
    half_rad: f64,
}

/// Longitudes of the first node, and arguments of perigee.
#[derive(Clone, Copy)]
struct AngleCell {
    node: Span,
    perigee: Span,
}

impl AngleCell {
    fn halves(self) -> [Self; 2] {
        [-0.5, 0.5].map(|side| {
            let mut half = self;
            let wider = if self.perigee.half_rad > self.node.half_rad { &mut half.perigee } else { &mut half.node };
            *wider = Span { centre_rad: wider.centre_rad + side * wider.half_rad, half_rad: wider.half_rad / 2.0 };
            half
        })
    }
}

pub struct ContinuityProof<'a> {
    pub view: &'a View,
    pub orbit: &'a Orbit,
    pub formation: Formation,
    /// Satellites that are gone, counted plane by plane.
    pub missing: &'a Range<usize>,
    pub wait_s: Option<f64>,
    /// `shown` holds with the region's point moved by up to this much.
    pub roam_rad: f64,
}

impl ContinuityProof<'_> {
    pub fn least(&self, wanted: u32) -> Least {
        if let Placement::Slot { lon_deg } = self.orbit.placement {
            let sees = sees_slot(self.view, self.orbit, lon_deg.to_radians(), self.roam_rad);
            let count = if sees { (self.formation.satellites() - self.missing.len() as u32).min(wanted) } else { 0 };
            return Least { shown: count, possible: count, effort: 1 };
        }
        let period_rad =
            if self.formation.is_star() || !self.missing.is_empty() { TAU } else { self.formation.node_step_rad() };
        let finest_rad = FINEST_RAD.max(self.roam_rad / 2.0);
        let mut least = Least { shown: wanted, possible: wanted, effort: 0 };
        let (perigee, most_cells) = match self.orbit.perigee_argument_rad {
            Some(held_rad) => (Span { centre_rad: held_rad, half_rad: 0.0 }, MOST_CELLS),
            None => (Span { centre_rad: OFF_CENTRE * TAU, half_rad: TAU / 2.0 }, MOST_CELLS_WITH_PERIGEE),
        };
        let mut cells = VecDeque::from([AngleCell {
            node: Span { centre_rad: OFF_CENTRE * period_rad, half_rad: period_rad / 2.0 },
            perigee,
        }]);
        while let Some(cell) = cells.pop_front().filter(|_| least.possible > 0) {
            least.effort += 1;
            least.possible = least.possible.min(self.fewest(cell, Claim::AtCentre));
            let sure = if least.possible == 0 { 0 } else { self.fewest(cell, Claim::Everywhere) };
            if sure >= least.possible {
                continue;
            }
            if cell.node.half_rad.max(cell.perigee.half_rad) < finest_rad || least.effort + cells.len() > most_cells {
                least.shown = least.shown.min(sure);
            } else {
                cells.extend(cell.halves());
            }
        }
        Least { shown: least.shown.min(least.possible), ..least }
    }

    /// The fewest in view at any phase.
    fn fewest(&self, cell: AngleCell, claim: Claim) -> u32 {
        let Formation { planes, per_plane, phasing } = self.formation;
        let (mut histogram, mut total) = (PhaseHistogram::new(per_plane, None, self.missing), 0);
        for plane in 0..planes as usize {
            let arcs = self.usable(cell, self.formation.node_step_rad() * plane as f64, claim);
            let stretches = arcs.iter().map(|&arc| Stretch { arc, crossing_rad_s: [0.0; 2] });
            match phasing {
                Phasing::Random if !arcs.first().is_some_and(Arc::is_full) => {}
                Phasing::Random | Phasing::Even => {
                    histogram.add_plane(plane, 0.0, stretches);
                    total += histogram.least() as u32;
                }
                Phasing::Walker { .. } => {
                    histogram.add_plane(plane, self.formation.phase_step_rad() * plane as f64, stretches)
                }
            }
        }
        if matches!(phasing, Phasing::Walker { .. }) { histogram.least() as u32 } else { total }
    }

    /// For the plane whose node lies `east_rad` from the first.
    fn usable(&self, AngleCell { node, perigee }: AngleCell, east_rad: f64, claim: Claim) -> Arcs {
        let rates = self.orbit.rates();
        // A lower bound needs the satellite in view all through `later_s` ± `either_way_s`, and an upper one at some time.
        let in_view = |later_s: f64, either_way_s: f64| {
            let narrowed = |span: Span, rad_s: f64| {
                if claim == Claim::Everywhere {
                    span.half_rad + rad_s.abs() * either_way_s
                } else {
                    -rad_s.abs() * either_way_s
                }
            };
            let narrowing = Narrowing {
                turn_rad: narrowed(node, rates.ground_rad_s()),
                perigee_rad: narrowed(perigee, rates.perigee_rad_s),
                roam_rad: self.roam_rad,
            };
            let held =
                Orbit { perigee_argument_rad: Some(perigee.centre_rad + rates.perigee_rad_s * later_s), ..*self.orbit };
            phases_in_view(self.view, &held, node.centre_rad + east_rad - rates.ground_rad_s() * later_s, narrowing)
        };
        let Some(wait_s) = self.wait_s else { return in_view(0.0, 0.0) };
        // The wait is cut into steps, in each of which the Earth is held still at the step's middle.
        let steps = (wait_s * rates.ground_rad_s() / (2.0 * node.half_rad)).ceil().clamp(WAIT_STEPS.0, WAIT_STEPS.1);
        let (step_s, advance_rad) = (wait_s / steps, wait_s * rates.phase_rad_s / steps);
        arcs::union((0..steps as u32).map(f64::from).flat_map(|step| {
            let arcs = in_view(step_s * (step + 0.5), step_s / 2.0);
            arcs.into_iter().map(move |arc| Arc::new(arc.start - advance_rad * (step + 1.0), arc.length + advance_rad))
        }))
    }
}
