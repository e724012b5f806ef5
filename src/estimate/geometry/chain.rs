//! Arcs of usable phases, followed from one longitude of the node to the next. That gives the speed
//! of their ends, and what comes into view within a wait.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::arcs::{self, Arc, Arcs};
use crate::estimate::meter::Meter;
use crate::numeric::signed_angle;

/// How many times the gap between two samples is halved around a change of shape. That places the
/// change within about 1e-8 rad.
const HALVINGS: u32 = 18;
/// Arcs at neighbouring samples are taken to be the same arc if they overlap, or are no further
/// apart than this.
const FOLLOWING_RAD: f64 = 0.1;

/// An arc of usable phases, with the speeds at which satellites cross its start and its end.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub arc: Arc,
    pub crossing_rad_s: [f64; 2],
}

pub type Stretches = SmallVec<[Stretch; 1]>;

/// A sweep: the usable phases of a plane at evenly spaced longitudes of its node, going east.
pub type NodeSweep = Vec<Stretches>;

/// Turns arcs into stretches whose crossing speeds are zero, for counts that need no rates.
pub fn without_speeds(arcs: Arcs) -> Stretches {
    arcs.into_iter().map(|arc| Stretch { arc, crossing_rad_s: [0.0; 2] }).collect()
}

#[derive(Clone)]
struct NodeSample {
    node_rad: f64,
    arcs: Arcs,
}

impl NodeSample {
    /// Whether two samples have equally many arcs, and both or neither is the full circle.
    fn has_shape_of(&self, other: &Self) -> bool {
        self.arcs.len() == other.arcs.len()
            && arcs::is_full(&self.arcs) == arcs::is_full(&other.arcs)
    }
}

/// How an arc moves from one sample to the next, in a phase that moves with the satellites.
#[derive(Clone, Copy)]
struct ArcMotion {
    /// The arc's start and end, at the western sample and then at the eastern one.
    ends: [[f64; 2]; 2],
    /// The arc's middle at the western sample, if the arc was found again at the eastern one.
    followed: Option<f64>,
}

/// Samples of the usable phases at longitudes all the way round and back to the first. Extra
/// samples crowd around each longitude where an arc appears, vanishes or splits, so that arcs can
/// be followed from each sample to the next.
pub struct Chain {
    samples: Vec<NodeSample>,
    /// The satellites' turns for each turn of the Earth under the node.
    turns: f64,
    /// The indices in `samples` of the evenly spaced ones, with the first of those again at the
    /// end.
    regular_places: Vec<usize>,
}

/// Returns evenly spaced longitudes around the circle, offset by a share of a step.
pub fn nodes_rad(longitudes: usize, offset: f64) -> impl Iterator<Item = f64> {
    (0..longitudes).map(move |k| TAU / longitudes as f64 * (k as f64 + offset))
}

impl Chain {
    /// Samples the arcs that a function gives, all the way round the longitudes of the node.
    pub fn around(
        arcs: impl Fn(f64) -> Arcs,
        longitudes: usize,
        offset: f64,
        turns: f64,
        meter: &Meter,
    ) -> Self {
        let mut arcs_in_time = meter.unless_given_up(&arcs);
        let regular = nodes_rad(longitudes, offset)
            .map(|node_rad| NodeSample { node_rad, arcs: arcs_in_time(node_rad) });
        Self::new(
            regular.collect(),
            |node_rad| NodeSample { node_rad, arcs: arcs(node_rad) },
            turns,
        )
    }

    /// Closes the ring of regular samples, and bisects between neighbours that differ in shape.
    fn new(mut regular: Vec<NodeSample>, sample: impl Fn(f64) -> NodeSample, turns: f64) -> Self {
        fn close_in(
            west: &NodeSample,
            east: &NodeSample,
            sample: &impl Fn(f64) -> NodeSample,
            halvings: u32,
            found: &mut Vec<NodeSample>,
        ) {
            if halvings > 0 && !west.has_shape_of(east) {
                let middle = sample((west.node_rad + east.node_rad) / 2.0);
                close_in(west, &middle, sample, halvings - 1, found);
                found.push(middle.clone());
                close_in(&middle, east, sample, halvings - 1, found);
            }
        }
        regular.push(NodeSample { node_rad: regular[0].node_rad + TAU, ..regular[0].clone() });
        let mut samples = vec![regular[0].clone()];
        let mut regular_places = vec![0];
        for pair in regular.windows(2) {
            close_in(&pair[0], &pair[1], &sample, HALVINGS, &mut samples);
            regular_places.push(samples.len());
            samples.push(pair[1].clone());
        }
        Self { samples, turns, regular_places }
    }

    /// Matches each arc of a sample with the nearest arc of the next sample to the east.
    fn arc_motions(&self, west: &NodeSample, east: &NodeSample) -> SmallVec<[ArcMotion; 2]> {
        let moving = |sample: &NodeSample, start: f64, length: f64| {
            [0.0, length].map(|along| start + along + self.turns * sample.node_rad)
        };
        let motion_of = |arc: &Arc| {
            let distance = |other: &Arc| signed_angle(other.middle() - arc.middle()).abs();
            let nearest = east.arcs.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            match nearest.filter(|next| {
                west.has_shape_of(east)
                    && distance(next) < FOLLOWING_RAD + (arc.length + next.length) / 2.0
            }) {
                Some(next) => {
                    let next_start = arc.middle() + signed_angle(next.middle() - arc.middle())
                        - next.length / 2.0;
                    ArcMotion {
                        ends: [
                            moving(west, arc.start, arc.length),
                            moving(east, next_start, next.length),
                        ],
                        followed: Some(arc.middle()),
                    }
                }
                None => ArcMotion {
                    ends: [west, east].map(|at| moving(at, arc.start, arc.length)),
                    followed: None,
                },
            }
        };
        west.arcs.iter().map(motion_of).collect()
    }

    /// Returns the sweep of the regular samples, with the speed at which satellites cross each
    /// arc's ends. The distance that an end travels against the satellites between two regular
    /// samples is shared out among those of the two that have the same shape.
    pub fn with_speeds(&self, samples_per_s: f64) -> NodeSweep {
        let longitudes = self.longitudes();
        let regular = self.regular_places[..longitudes].iter().map(|&place| &self.samples[place]);
        let mut sweep: NodeSweep =
            regular.map(|sample| without_speeds(sample.arcs.clone())).collect();
        for (cell, bounds) in self.regular_places.windows(2).enumerate() {
            for pair in self.samples[bounds[0]..=bounds[1]].windows(2) {
                let takers = [0, 1]
                    .into_iter()
                    .filter(|&side| self.samples[bounds[side]].has_shape_of(&pair[0]));
                let share = samples_per_s / takers.clone().count() as f64;
                for (ArcMotion { ends, followed }, side) in
                    itertools::iproduct!(self.arc_motions(&pair[0], &pair[1]), takers)
                {
                    let Some(middle_rad) = followed else { continue };
                    let distance =
                        |stretch: &Stretch| signed_angle(stretch.arc.middle() - middle_rad).abs();
                    let nearest = sweep[(cell + side) % longitudes]
                        .iter_mut()
                        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
                    if let Some(stretch) = nearest.filter(|stretch| !stretch.arc.is_full()) {
                        (0..2).for_each(|end| {
                            stretch.crossing_rad_s[end] +=
                                (ends[1][end] - ends[0][end]).abs() * share
                        });
                    }
                }
            }
        }
        sweep
    }

    pub fn longitudes(&self) -> usize {
        self.regular_places.len() - 1
    }

    /// Returns what must be added to a phase at a given time to give the phase that moves with the
    /// satellites. Time is counted in steps, from when the node is at the first longitude; in each
    /// step it moves one longitude west.
    pub fn phase_offset_rad(&self, steps: f64) -> f64 {
        let turned_rad = TAU * steps / self.longitudes() as f64;
        self.turns * (self.samples[0].node_rad + TAU - turned_rad)
    }

    /// Returns the time in the first turn, in steps, at which the node has a given longitude.
    pub fn steps_until(&self, node_rad: f64) -> f64 {
        let steps = self.longitudes() as f64;
        ((self.samples[0].node_rad - node_rad).rem_euclid(TAU) / TAU * steps).min(steps.next_down())
    }

    /// Returns the moving phases that are in view at some time between two shares of a step.
    pub fn swept_in(&self, step: usize, shares: [f64; 2]) -> Arcs {
        let cell = self.longitudes() - 1 - step;
        let samples = &self.samples[self.regular_places[cell]..=self.regular_places[cell + 1]];
        let first = &samples[samples.len() - 1];
        let mut swept: Arcs = if shares[0] == 0.0 {
            first.arcs.iter().map(|arc| arc.turned(self.turns * first.node_rad)).collect()
        } else {
            Arcs::new()
        };
        let mut left_rad = shares.map(|share| share * TAU / self.longitudes() as f64);
        for pair in samples.windows(2).rev() {
            let width_rad = pair[1].node_rad - pair[0].node_rad;
            if left_rad[1] > 0.0 && left_rad[0] <= width_rad && !pair[0].arcs.is_empty() {
                let parts = left_rad.map(|ahead_rad| (ahead_rad / width_rad).clamp(0.0, 1.0));
                for ArcMotion { ends: [west, east], .. } in self.arc_motions(&pair[0], &pair[1]) {
                    let [from, to] = parts
                        .map(|part| [0, 1].map(|end| east[end] + (west[end] - east[end]) * part));
                    let [low, high] = [from[0].min(to[0]), from[1].max(to[1])];
                    arcs::include(&mut swept, Arc::new(low, high - low));
                }
            }
            left_rad = left_rad.map(|ahead_rad| ahead_rad - width_rad);
        }
        swept
    }
}
