//! Proofs that a formation gives continuous coverage, at every instant and every point and not only
//! at samples.
//!
//! Turning the node or the perigee by an angle, or moving a site by one, moves that site's cap by
//! no more than the angle. So what caps narrowed by a cell's size still cover is covered throughout
//! the cell. Cells that this does not settle are split.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::phase_histogram::PhaseHistogram;
use crate::estimate::geometry::arcs::{self, Arc, Arcs};
use crate::estimate::geometry::chain::{Stretch, without_speeds};
use crate::estimate::geometry::plane::{
    Narrowing, TiltedOrbit, look_work, phases_in_view, sees_slot,
};
use crate::estimate::meter::Meter;
use crate::numeric::OFF_CENTRE;
use crate::orbit::{Formation, Orbit, Phasing, Placement};
use crate::view::View;

/// A cell is not split once its half widths are below this.
const FINEST_RAD: f64 = 1e-6;
/// The most cells that one proof may have.
const MOST_CELLS: usize = 4000;
/// The most cells with a random perigee, which gives them a second side to split.
const MOST_CELLS_WITH_PERIGEE: usize = 4 * MOST_CELLS;
/// The meter is asked whether to give up once in this many cells.
const CELLS_BETWEEN_CHECKS: usize = 8;
/// The number of parts that a wait is first cut into.
const FIRST_WAIT_PARTS: u32 = 4;
/// The most parts of a wait that are halved at a time.
const MOST_WAIT_PARTS: usize = 512;
/// The most looks at a plane that are cached at a time.
const MOST_KEPT_LOOKS: usize = 100_000;

/// Bounds on the fewest satellites that are ever usable, up to the number asked about.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Least {
    /// The lower bound: at least this many are proved to be usable at every instant.
    pub shown: u32,
    /// The upper bound: the count asked about, or the fewest at any instant that was found.
    pub possible: u32,
    /// What the proof took: about the number of cells, times the parts that a wait was cut into.
    pub effort: usize,
}

/// The bounds of independent groups add, since such groups can be at their worst together.
impl std::ops::Add for Least {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            shown: self.shown + other.shown,
            possible: self.possible + other.possible,
            effort: self.effort + other.effort,
        }
    }
}

/// What is asked about a cell.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    /// A lower bound on the count that holds throughout the cell.
    Everywhere,
    /// An upper bound on the fewest in view at the cell's centre.
    AtCentre,
}

/// A range of angles, as its centre and its half width.
#[derive(Clone, Copy)]
struct Span {
    centre_rad: f64,
    half_rad: f64,
}

/// A range of longitudes of the first node, and a range of arguments of perigee.
#[derive(Clone, Copy)]
struct AngleCell {
    node: Span,
    perigee: Span,
}

impl AngleCell {
    /// Cuts the cell across its wider side.
    fn halves(self) -> [Self; 2] {
        [-0.5, 0.5].map(|side| {
            let mut half = self;
            let wider = if self.perigee.half_rad > self.node.half_rad {
                &mut half.perigee
            } else {
                &mut half.node
            };
            *wider = Span {
                centre_rad: wider.centre_rad + side * wider.half_rad,
                half_rad: wider.half_rad / 2.0,
            };
            half
        })
    }
}

/// A tally and a cache of the looks at a plane that one proof has asked for.
#[derive(Default)]
struct Looks {
    count: usize,
    /// The phases in view, by the bits of the node's longitude and of the narrowing's turn.
    known: FxHashMap<[u64; 2], Arcs>,
}

impl Looks {
    fn remembered(&mut self, key: [f64; 2], look: impl FnOnce() -> Arcs) -> Arcs {
        if self.known.len() >= MOST_KEPT_LOOKS {
            self.known.clear();
        }
        Arcs::from_slice(self.known.entry(key.map(f64::to_bits)).or_insert_with(look))
    }
}

/// A branch-and-bound search for the fewest satellites of one formation that a view can ever use.
pub struct ContinuityProof<'a> {
    pub view: &'a View,
    pub orbit: &'a Orbit,
    pub formation: Formation,
    /// If set, the node and the phase of each satellite, in place of the formation's own planes.
    /// The satellites of one plane must come together.
    pub places_rad: Option<&'a [[f64; 2]]>,
    /// The satellites that are gone, numbered plane by plane.
    pub missing: &'a Range<usize>,
    /// For each plane, whether it is there. It is `None` if all are.
    pub planes_up: Option<&'a [bool]>,
    pub wait_s: Option<f64>,
    /// The lower bound must hold with the region's point moved by up to this much.
    pub roam_rad: f64,
    pub meter: &'a Meter,
}

impl ContinuityProof<'_> {
    /// Returns bounds on the fewest satellites that are ever usable, up to `wanted`.
    pub fn least(&self, wanted: u32) -> Least {
        if let Placement::Slot { lon_deg } = self.orbit.placement {
            let sees = sees_slot(self.view, self.orbit, lon_deg.to_radians(), self.roam_rad);
            let count = if sees {
                (self.formation.satellites() - self.missing.len() as u32).min(wanted)
            } else {
                0
            };
            return Least { shown: count, possible: count, effort: 1 };
        }
        let period_rad = match self.places_rad {
            // Over the equator a turn of the nodes is only a change of phase.
            _ if self.orbit.is_equatorial_ring() => FINEST_RAD,
            None if self.missing.is_empty() && self.planes_up.is_none() => {
                self.formation.node_period_rad()
            }
            _ => TAU,
        };
        let finest_rad = FINEST_RAD.max(self.roam_rad / 2.0);
        let mut least = Least { shown: wanted, possible: wanted, effort: 0 };
        let mut seen = 0;
        let mut looks = Looks::default();
        let (perigee, most_cells) = match self.orbit.perigee_argument_rad {
            Some(held_rad) => (Span { centre_rad: held_rad, half_rad: 0.0 }, MOST_CELLS),
            None => (
                Span { centre_rad: OFF_CENTRE * TAU, half_rad: TAU / 2.0 },
                MOST_CELLS_WITH_PERIGEE,
            ),
        };
        let mut cells = VecDeque::from([AngleCell {
            node: Span { centre_rad: OFF_CENTRE * period_rad, half_rad: period_rad / 2.0 },
            perigee,
        }]);
        while least.possible > 0
            && let Some(cell) = cells.pop_front()
        {
            if seen % CELLS_BETWEEN_CHECKS == 0 && self.meter.must_give_up() {
                return Least { shown: 0, ..least };
            }
            seen += 1;
            let sure = self.fewest(cell, Claim::Everywhere, &mut looks);
            if sure < least.possible {
                least.possible = least.possible.min(self.fewest(cell, Claim::AtCentre, &mut looks));
            }
            if sure >= least.possible {
                continue;
            }
            if cell.node.half_rad.max(cell.perigee.half_rad) < finest_rad
                || seen + cells.len() > most_cells
            {
                least.shown = least.shown.min(sure);
            } else {
                cells.extend(cell.halves());
            }
        }
        self.meter.spend(looks.count * look_work(self.view, self.orbit));
        let effort = seen.max(looks.count / (2 * self.formation.planes as usize));
        Least { shown: least.shown.min(least.possible), effort, ..least }
    }

    /// Returns the bound that `claim` asks for on the fewest in view at any phase, in one cell.
    fn fewest(&self, cell: AngleCell, claim: Claim, looks: &mut Looks) -> u32 {
        let Formation { planes, per_plane, phasing } = self.formation;
        let mut histogram = PhaseHistogram::new(per_plane, None, self.missing);
        let mut total = 0;
        let held = Orbit { perigee_argument_rad: Some(cell.perigee.centre_rad), ..*self.orbit };
        let tilted = TiltedOrbit::new(&held);
        let narrowing = self.narrowing(cell, claim, [0.0; 2]);
        let mut usable = |east_rad: f64| match self.wait_s {
            Some(wait_s) => self.usable_within(wait_s, cell, east_rad, claim, looks),
            None => {
                looks.count += 1;
                tilted.phases_in_view(self.view, cell.node.centre_rad + east_rad, narrowing)
            }
        };
        if let Some(places_rad) = self.places_rad {
            for plane in places_rad.chunk_by(|a, b| a[0] == b[0]) {
                let stretches = without_speeds(usable(plane[0][0]));
                plane.iter().for_each(|&[_, phase_rad]| {
                    histogram.add_plane(0, phase_rad, stretches.iter().copied())
                });
            }
            return histogram.least() as u32;
        }
        for plane in (0..planes as usize).filter(|&plane| self.planes_up.is_none_or(|up| up[plane]))
        {
            let arcs = usable(self.formation.node_step_rad() * plane as f64);
            let stretches = arcs.iter().map(|&arc| Stretch { arc, crossing_rad_s: [0.0; 2] });
            match phasing {
                Phasing::Random if !arcs::is_full(&arcs) => {}
                Phasing::Random | Phasing::Even => {
                    histogram.add_plane(plane, 0.0, stretches);
                    total += histogram.least() as u32;
                }
                _ => histogram.add_plane(
                    plane,
                    self.formation.phase_step_rad() * plane as f64,
                    stretches,
                ),
            }
        }
        total + histogram.least() as u32
    }

    /// Returns the narrowing of the caps for a claim about a cell. `more_rad` is added to the turns
    /// of the node and of the perigee.
    fn narrowing(
        &self,
        AngleCell { node, perigee }: AngleCell,
        claim: Claim,
        more_rad: [f64; 2],
    ) -> Narrowing {
        let half_rad = |span: Span| if claim == Claim::Everywhere { span.half_rad } else { 0.0 };
        Narrowing {
            turn_rad: half_rad(node) + more_rad[0],
            perigee_rad: half_rad(perigee) + more_rad[1],
            roam_rad: self.roam_rad,
        }
    }

    /// Returns the phases that come into view within a wait, for the plane whose node lies
    /// `east_rad` from the first.
    fn usable_within(
        &self,
        wait_s: f64,
        cell: AngleCell,
        east_rad: f64,
        claim: Claim,
        looks: &mut Looks,
    ) -> Arcs {
        let rates = self.orbit.rates();
        let AngleCell { node, perigee } = cell;
        // This gives the phases that are in view all through `later_s` ± `either_way_s`, or at some
        // time in that span if `either_way_s` is negative.
        let in_view = |later_s: f64, either_way_s: f64| {
            looks.count += 1;
            let narrowing = self.narrowing(
                cell,
                claim,
                [rates.ground_rad_s(), rates.perigee_rad_s].map(|rad_s| rad_s.abs() * either_way_s),
            );
            let held = Orbit {
                perigee_argument_rad: Some(perigee.centre_rad + rates.perigee_rad_s * later_s),
                ..*self.orbit
            };
            let node_rad = node.centre_rad + east_rad - rates.ground_rad_s() * later_s;
            if self.orbit.perigee_argument_rad.is_none() {
                return phases_in_view(self.view, &held, node_rad, narrowing);
            }
            // The waits of all the cells and planes cross the same longitudes. So each look is
            // moved to the nearest of a grid, with the turn allowing for that, and is made only
            // once.
            let grid_rad = rates.ground_rad_s() * either_way_s;
            let node_rad = grid_rad * (node_rad.rem_euclid(TAU) / grid_rad).round_ties_even();
            let turn_rad = narrowing.turn_rad + grid_rad / 2.0;
            looks.remembered([node_rad, turn_rad], || {
                phases_in_view(self.view, &held, node_rad, Narrowing { turn_rad, ..narrowing })
            })
        };
        let shortest_s = 2.0 * node.half_rad / rates.ground_rad_s();
        let [surely, perhaps] = within_wait(wait_s, shortest_s, rates.phase_rad_s, in_view);
        if claim == Claim::Everywhere { surely } else { perhaps }
    }
}

/// Returns the phases that surely come into view within a wait, and those that may.
///
/// In each part of the wait the Earth is held still at the part's middle. Only the parts that could
/// still add a phase are halved, which are those where a pass grazes the view or the wait ends.
fn within_wait(
    wait_s: f64,
    shortest_s: f64,
    phase_rad_s: f64,
    mut in_view: impl FnMut(f64, f64) -> Arcs,
) -> [Arcs; 2] {
    let mut surely = Arcs::new();
    let mut length_s = wait_s / f64::from(FIRST_WAIT_PARTS);
    let mut starts_s: Vec<f64> =
        (0..FIRST_WAIT_PARTS).map(|part| length_s * f64::from(part)).collect();
    loop {
        let mut swept = |start_s: f64, either_way_s: f64| -> Arcs {
            let behind_rad = phase_rad_s * (start_s + length_s);
            let advance_rad = phase_rad_s * length_s;
            let arcs = in_view(start_s + length_s / 2.0, either_way_s);
            arcs.iter()
                .map(|arc| Arc::new(arc.start - behind_rad, arc.length + advance_rad))
                .collect()
        };
        let mut open: Vec<(f64, Arcs)> =
            starts_s.iter().map(|&start_s| (start_s, swept(start_s, -length_s / 2.0))).collect();
        open.retain(|(_, perhaps)| !arcs::covers(&surely, perhaps));
        surely = arcs::union(
            open.iter().flat_map(|(start_s, _)| swept(*start_s, length_s / 2.0)).chain(surely),
        );
        open.retain(|(_, perhaps)| !arcs::covers(&surely, perhaps));
        if open.is_empty() || length_s <= shortest_s || open.len() > MOST_WAIT_PARTS {
            let perhaps = arcs::union(
                open.into_iter().flat_map(|(_, perhaps)| perhaps).chain(surely.iter().copied()),
            );
            return [surely, perhaps];
        }
        length_s /= 2.0;
        starts_s = open.iter().flat_map(|&(start_s, _)| [start_s, start_s + length_s]).collect();
    }
}
