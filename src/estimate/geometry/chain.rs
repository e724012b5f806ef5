//! Arcs of usable phases, followed from one longitude of the node to the next. That gives the speed
//! of their ends, and what comes into view within a wait.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::arcs::{self, Arc, Arcs};
use crate::estimate::meter::Meter;
use crate::numeric::signed_angle;

/// The gap between two samples is halved so often round a change of shape, which places it within
/// 1e-8 rad.
const HALVINGS: u32 = 18;
/// An arc is taken for the one at the sample before if they overlap, or are no further apart than
/// this.
const FOLLOWING_RAD: f64 = 0.1;

/// An arc of usable phases, with the speed at which satellites cross its two ends.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub arc: Arc,
    pub crossing_rad_s: [f64; 2],
}

pub type Stretches = SmallVec<[Stretch; 1]>;

/// One entry for each longitude of the node, going east.
pub type NodeSweep = Vec<Stretches>;

pub fn still(arcs: Arcs) -> Stretches {
    arcs.into_iter().map(|arc| Stretch { arc, crossing_rad_s: [0.0; 2] }).collect()
}

#[derive(Clone)]
struct NodeSample {
    node_rad: f64,
    arcs: Arcs,
}

impl NodeSample {
    fn has_shape_of(&self, other: &Self) -> bool {
        self.arcs.len() == other.arcs.len()
            && arcs::is_full(&self.arcs) == arcs::is_full(&other.arcs)
    }
}

/// An arc's ends at one sample and at the next, in a phase that moves with the satellites.
#[derive(Clone, Copy)]
struct Glide {
    ends: [[f64; 2]; 2],
    /// Its middle at the first sample, if it is in both.
    followed: Option<f64>,
}

/// Samples all the way round and back to the first, with more crowded round each place where an arc
/// appears, vanishes or splits. Arcs can then be followed from each sample to the next.
pub struct Chain {
    samples: Vec<NodeSample>,
    /// The satellites' turns for each turn of the Earth under the node.
    turns: f64,
    /// Where the evenly spread samples are among them, and the first of those again at the end.
    regular_places: Vec<usize>,
}

/// Evenly spread, and offset by a share of a step.
pub fn nodes_rad(longitudes: usize, offset: f64) -> impl Iterator<Item = f64> {
    (0..longitudes).map(move |k| TAU / longitudes as f64 * (k as f64 + offset))
}

impl Chain {
    /// Of the arcs that a function gives for each longitude of the node.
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

    fn glides(&self, west: &NodeSample, east: &NodeSample) -> SmallVec<[Glide; 2]> {
        let moving = |sample: &NodeSample, start: f64, length: f64| {
            [0.0, length].map(|along| start + along + self.turns * sample.node_rad)
        };
        let glide = |arc: &Arc| {
            let distance = |other: &Arc| signed_angle(other.middle() - arc.middle()).abs();
            let nearest = east.arcs.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            match nearest.filter(|next| {
                west.has_shape_of(east)
                    && distance(next) < FOLLOWING_RAD + (arc.length + next.length) / 2.0
            }) {
                Some(next) => {
                    let next_start = arc.middle() + signed_angle(next.middle() - arc.middle())
                        - next.length / 2.0;
                    Glide {
                        ends: [
                            moving(west, arc.start, arc.length),
                            moving(east, next_start, next.length),
                        ],
                        followed: Some(arc.middle()),
                    }
                }
                None => Glide {
                    ends: [west, east].map(|at| moving(at, arc.start, arc.length)),
                    followed: None,
                },
            }
        };
        west.arcs.iter().map(glide).collect()
    }

    /// Shares out the distance that each end travels against the satellites among the regular
    /// samples beside it.
    pub fn with_speeds(&self, samples_per_s: f64) -> NodeSweep {
        let longitudes = self.longitudes();
        let regular = self.regular_places[..longitudes].iter().map(|&place| &self.samples[place]);
        let mut sweep: NodeSweep = regular.map(|sample| still(sample.arcs.clone())).collect();
        for (cell, bounds) in self.regular_places.windows(2).enumerate() {
            for pair in self.samples[bounds[0]..=bounds[1]].windows(2) {
                let takers = [0, 1]
                    .into_iter()
                    .filter(|&side| self.samples[bounds[side]].has_shape_of(&pair[0]));
                let share = samples_per_s / takers.clone().count() as f64;
                for (Glide { ends, followed }, side) in
                    itertools::iproduct!(self.glides(&pair[0], &pair[1]), takers)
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

    /// What is added to a phase at a time, to give the phase that moves with the satellites. Time is
    /// counted in steps, in each of which the node goes one longitude west, from the first.
    pub fn phase_offset_rad(&self, steps: f64) -> f64 {
        let turned_rad = TAU * steps / self.longitudes() as f64;
        self.turns * (self.samples[0].node_rad + TAU - turned_rad)
    }

    /// The time in the first turn at which the node has a longitude.
    pub fn steps_until(&self, node_rad: f64) -> f64 {
        let steps = self.longitudes() as f64;
        ((self.samples[0].node_rad - node_rad).rem_euclid(TAU) / TAU * steps).min(steps.next_down())
    }

    /// The moving phases that are in view at some time between two shares of a step.
    pub fn swept_in(&self, step: usize, shares: [f64; 2]) -> Arcs {
        let cell = self.longitudes() - 1 - step;
        let samples = &self.samples[self.regular_places[cell]..=self.regular_places[cell + 1]];
        let first = &samples[samples.len() - 1];
        let at_start = first.arcs.iter().filter(|_| shares[0] == 0.0);
        let mut swept: Arcs = at_start.map(|arc| arc.turned(self.turns * first.node_rad)).collect();
        let mut left_rad = shares.map(|share| share * TAU / self.longitudes() as f64);
        for pair in samples.windows(2).rev() {
            let width_rad = pair[1].node_rad - pair[0].node_rad;
            if left_rad[1] > 0.0 && left_rad[0] <= width_rad && !pair[0].arcs.is_empty() {
                let parts = left_rad.map(|own_rad| (own_rad / width_rad).clamp(0.0, 1.0));
                for Glide { ends: [west, east], .. } in self.glides(&pair[0], &pair[1]) {
                    let [from, to] = parts
                        .map(|part| [0, 1].map(|end| east[end] + (west[end] - east[end]) * part));
                    let [low, high] = [from[0].min(to[0]), from[1].max(to[1])];
                    arcs::include(&mut swept, Arc::new(low, high - low));
                }
            }
            left_rad = left_rad.map(|own_rad| own_rad - width_rad);
        }
        swept
    }
}
