//! How many slots of each plane are in view together. That is geometry alone, so it serves for any
//! way of filling them.

use std::f64::consts::TAU;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::formation::{FirstNode, one_plane};
use super::phase_histogram::{LaunchBatches, Losses, PhaseHistogram};
use crate::estimate::count::Count;
use crate::estimate::geometry::chain::NodeSweep;
use crate::orbit::Formation;

/// One arrangement of a formation against the view, within which its planes are independent.
pub struct Alignment {
    /// The share of time that it stands for, or its rate if it stands for a slot that rises.
    pub weight: f64,
    /// The planes in view, each with the count of its slots in view.
    pub planes: Vec<(usize, Count)>,
}

/// The joint distribution of the slots in view in each plane, as a mixture of alignments.
pub struct SlotsInView {
    pub alignments: Vec<Alignment>,
    /// The number of turns of the planes that each alignment stands for. A delta looks the same
    /// when it is turned by one plane, so only one such turn is stored.
    pub turns: usize,
    /// A number of slots in view that no plane reaches.
    pub beyond: usize,
}

/// The plane in which a slot is rising, if any, and the planes with slots in view.
type SlotCounts = (Option<usize>, SmallVec<[(usize, usize); 6]>);

/// Returns one batch for each plane, so that a phase histogram tallies the planes separately.
fn one_batch_per_plane(planes: usize, per_plane: usize) -> LaunchBatches {
    LaunchBatches {
        of_satellite: (0..planes * per_plane).map(|slot| slot / per_plane).collect(),
        reliability: vec![1.0; planes],
    }
}

impl SlotsInView {
    pub fn new(sweeps: &[NodeSweep], formation: Formation, first_node: FirstNode) -> Self {
        let is_held = first_node == FirstNode::Held;
        let planes = formation.planes as usize;
        let by_plane = one_batch_per_plane(planes, formation.per_plane as usize);
        let mut histogram = PhaseHistogram::new(formation.per_plane, Some(&by_plane), &(0..0));
        let mut alignments = Vec::new();
        let mut tallies = FxHashMap::<SlotCounts, f64>::default();
        for sweep in sweeps {
            let stride = (formation.node_step_rad() / TAU * sweep.len() as f64).round() as usize;
            let turns = match first_node {
                FirstNode::Held => 1,
                _ if formation.has_seam() => sweep.len(),
                FirstNode::AtRandom => stride,
            };
            let weight = 1.0 / (turns * sweeps.len()) as f64;
            for turn in 0..turns {
                let all = (0..planes)
                    .map(|plane| (plane, &sweep[(turn + plane * stride) % sweep.len()][..]));
                let in_view = all.filter(|(_, stretches)| !stretches.is_empty());
                if !formation.moves_as_one() {
                    let count = |(plane, stretches)| {
                        (plane, one_plane(plane, stretches, formation, &Losses::default(), None))
                    };
                    alignments.push(Alignment { weight, planes: in_view.map(count).collect() });
                    continue;
                }
                in_view.for_each(|(plane, stretches)| {
                    histogram.add_plane(
                        plane,
                        formation.phase_step_rad() * plane as f64,
                        stretches.iter().copied(),
                    )
                });
                histogram.for_each_state(|share, rising, counts| {
                    let seen = counts
                        .iter()
                        .copied()
                        .enumerate()
                        .filter(|&(plane, slots)| slots > 0 || rising == Some(plane));
                    if share > 0.0 {
                        *tallies.entry((rising, seen.collect())).or_default() += weight * share;
                    }
                });
            }
        }
        if sweeps.is_empty() {
            alignments.push(Alignment { weight: 1.0, planes: Vec::new() });
        }
        alignments
            .extend(tallies.into_iter().map(|(counts, weight)| Alignment::certain(weight, counts)));
        let counts = alignments
            .iter()
            .flat_map(|alignment| &alignment.planes)
            .map(|(_, count)| count.share.len().max(count.rise_per_s.len() + 1));
        Self {
            beyond: counts.max().unwrap_or(0),
            alignments,
            turns: if formation.has_seam() || is_held { 1 } else { planes },
        }
    }
}

impl Alignment {
    /// Returns an alignment in which each plane has an exact number of slots in view.
    fn certain(weight: f64, (rising, planes): SlotCounts) -> Self {
        let count = |(plane, slots): (usize, usize)| {
            let mut count = Count::default();
            if rising == Some(plane) {
                count.add_rise(slots, 1.0)
            } else {
                count.add_share(slots, 1.0)
            }
            (plane, count)
        };
        Self { weight, planes: planes.into_iter().map(count).collect() }
    }
}
