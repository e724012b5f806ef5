//! Arcs of usable phases, followed from one longitude of the node to the next. That gives the speed
//! of their ends, and what comes into view within a wait.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::arcs::{self, Arc, Arcs};
use crate::numeric::signed_angle;

/// The gap between two samples is halved so often round a change of shape, which places it within
/// 1e-8 rad.
const HALVINGS: u32 = 18;
/// An arc is taken for the one at the sample before if they overlap, or are no further apart than
/// this.
const FOLLOWING_RAD: f64 = 0.1;
/// A view seldom has more arcs at once, so older runs are not tried; the final union joins any that
/// are missed.
const RECENT_RUNS: usize = 4;
/// About the square root of the links in a wait, which balances whole blocks against the links at
/// their ends.
const BLOCK_LINKS: usize = 32;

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
pub struct NodeSample {
    pub node_rad: f64,
    pub arcs: Arcs,
    /// Its place among the evenly spread samples.
    pub index: Option<usize>,
}

impl NodeSample {
    fn has_shape_of(&self, other: &Self) -> bool {
        let is_full = |sample: &Self| sample.arcs.first().is_some_and(Arc::is_full);
        self.arcs.len() == other.arcs.len() && is_full(self) == is_full(other)
    }
}

/// An arc's ends at one sample and at the next, in a phase that moves with the satellites.
#[derive(Clone, Copy)]
struct Glide {
    ends: [[f64; 2]; 2],
    /// Its middle at the first sample, if it is in both.
    followed: Option<f64>,
}

/// Ranges of a phase that moves with the satellites.
type Runs = SmallVec<[[f64; 2]; 4]>;

/// The arcs between two neighbouring samples.
struct Link {
    width_rad: f64,
    glides: SmallVec<[Glide; 2]>,
}

impl Link {
    /// The phases that come into view while the node crosses this part of the link, from its east
    /// end.
    fn swept(&self, part: f64) -> impl Iterator<Item = [f64; 2]> {
        self.glides.iter().map(move |Glide { ends: [west, east], .. }| {
            let reached = [0, 1].map(|end| east[end] + (west[end] - east[end]) * part);
            [east[0].min(reached[0]), east[1].max(reached[1])]
        })
    }
}

/// Consecutive links with their phases joined once, since a long wait crosses the same ones from
/// many starts.
struct LinkBlock {
    width_rad: f64,
    runs: Runs,
}

impl LinkBlock {
    fn of(links: &[Link]) -> Self {
        let mut runs = Runs::new();
        links
            .iter()
            .rev()
            .flat_map(|link| link.swept(1.0))
            .for_each(|swept| _ = extend_runs(&mut runs, swept));
        Self { width_rad: links.iter().map(|link| link.width_rad).sum(), runs }
    }
}

/// Samples all the way round and back to the first, with more crowded round each place where an arc
/// appears, vanishes or splits. Arcs can then be followed from each sample to the next.
pub struct Chain {
    samples: Vec<NodeSample>,
    /// The satellites' turns for each turn of the Earth under the node.
    turns: f64,
    regular: usize,
}

impl Chain {
    pub fn new(
        mut regular: Vec<NodeSample>,
        sample: impl Fn(f64) -> NodeSample,
        turns: f64,
    ) -> Self {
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
        for pair in regular.windows(2) {
            close_in(&pair[0], &pair[1], &sample, HALVINGS, &mut samples);
            samples.push(pair[1].clone());
        }
        Self { samples, turns, regular: regular.len() - 1 }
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
        let regular =
            self.samples.iter().filter(|sample| sample.index.is_some()).take(self.regular);
        let mut sweep: NodeSweep = regular.map(|sample| still(sample.arcs.clone())).collect();
        for (cell, bounds) in self.regular_places().windows(2).enumerate() {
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
                    let nearest = sweep[(cell + side) % self.regular]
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
        self.regular
    }

    pub fn lookahead(&self) -> Lookahead<'_> {
        let link = |pair: &[NodeSample]| Link {
            width_rad: pair[1].node_rad - pair[0].node_rad,
            glides: self.glides(&pair[0], &pair[1]),
        };
        let links: Vec<Link> = self.samples.windows(2).map(link).collect();
        let blocks = links.chunks_exact(BLOCK_LINKS).map(LinkBlock::of).collect();
        Lookahead { chain: self, links, blocks, places: self.regular_places() }
    }

    /// Where the regular samples are, and the first of them again at the end.
    fn regular_places(&self) -> Vec<usize> {
        itertools::Itertools::positions(self.samples.iter(), |sample| sample.index.is_some())
            .collect()
    }
}

/// What comes into view as the node moves west.
pub struct Lookahead<'a> {
    chain: &'a Chain,
    links: Vec<Link>,
    blocks: Vec<LinkBlock>,
    places: Vec<usize>,
}

impl Lookahead<'_> {
    /// The phases at a regular sample that come into view while the node has moved west by an angle
    /// in these ranges. Each range is moved to begin at the nearest sample.
    pub fn during(&self, start: usize, ranges_rad: impl Iterator<Item = [f64; 2]>) -> Arcs {
        let (regular, step_rad) = (self.chain.regular, TAU / self.chain.regular as f64);
        let in_range = |[from_rad, to_rad]: [f64; 2]| {
            let steps = (from_rad / step_rad).round() as usize;
            let later =
                self.within((start + regular - steps % regular) % regular, to_rad - from_rad);
            later.into_iter().map(move |arc| {
                Arc::new(arc.start - self.chain.turns * step_rad * steps as f64, arc.length)
            })
        };
        arcs::union(ranges_rad.flat_map(in_range))
    }

    /// The phases at a regular sample that come into view before the node has moved `ahead_rad`
    /// west.
    pub fn within(&self, start: usize, ahead_rad: f64) -> Arcs {
        let (Self { chain, links, blocks, .. }, mut link) = (self, self.places[start]);
        let (sample, mut runs, mut left_rad) = (&chain.samples[link], Runs::new(), ahead_rad);
        let mut origin_rad = chain.turns * sample.node_rad;
        while left_rad > 0.0 {
            if link == 0 {
                (link, origin_rad) = (links.len(), origin_rad + chain.turns * TAU);
            }
            let mut is_full = false;
            let mut add = |swept: [f64; 2]| {
                is_full |= extend_runs(&mut runs, swept.map(|end| end - origin_rad)) >= TAU
            };
            let block = link.is_multiple_of(BLOCK_LINKS).then(|| &blocks[link / BLOCK_LINKS - 1]);
            if let Some(block) = block.filter(|block| block.width_rad <= left_rad) {
                block.runs.iter().copied().for_each(&mut add);
                (link, left_rad) = (link - BLOCK_LINKS, left_rad - block.width_rad);
            } else {
                link -= 1;
                links[link].swept((left_rad / links[link].width_rad).min(1.0)).for_each(&mut add);
                left_rad -= links[link].width_rad;
            }
            if is_full {
                return [Arc::FULL].into_iter().collect();
            }
        }
        arcs::union(
            runs.iter()
                .map(|run| Arc::new(run[0], run[1] - run[0]))
                .chain(sample.arcs.iter().copied()),
        )
    }
}

/// Joins a range of phases to a recent run that it meets on the circle, or starts a new run.
/// Returns that run's length.
fn extend_runs(runs: &mut Runs, [low, high]: [f64; 2]) -> f64 {
    for run in runs.iter_mut().rev().take(RECENT_RUNS) {
        let shift = TAU * ((run[0] + run[1] - low - high) / (2.0 * TAU)).round();
        if low + shift <= run[1] && high + shift >= run[0] {
            *run = [run[0].min(low + shift), run[1].max(high + shift)];
            return run[1] - run[0];
        }
    }
    runs.push([low, high]);
    high - low
}
