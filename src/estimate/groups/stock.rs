//! How many slots of each plane are filled, and so how many of those in view.
//!
//! A plane of k slots with w working satellites has min(w, k) filled, and any of them is as likely
//! to be empty as another. Planes are independent once the outcomes of the launches that they share
//! are known. A block is a set of planes that are tied together by such launches.

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::slots_in_view::SlotsInView;
use crate::design::{GroupOption, InOrbit, LaunchOutcome, Timing};
use crate::estimate::count::Count;

/// The satellites that one launch may have brought to one plane.
#[derive(Clone)]
struct Arrived {
    satellites: u32,
    /// For each outcome of the launch: its chance, and the chance that a satellite then works.
    outcomes: SmallVec<[(f64, f64); 2]>,
    /// If other planes share the launch: how far the index of the block's outcome moves from one
    /// outcome of this launch to the next.
    stride: Option<usize>,
}

/// The distribution of the number of working satellites in one plane.
struct PlaneStock {
    /// The plane's block, named by the first plane in it.
    block: usize,
    /// For each outcome of the block's launches, the chance of each count that leaves a slot empty.
    short: Vec<Count>,
}

impl PlaneStock {
    fn is_full(&self) -> bool {
        self.short.iter().all(|short| short.least().is_none())
    }
}

/// The distribution of the filled slots in each plane of a group, at one instant.
pub struct Stock {
    /// The number of slots in each plane.
    slots: usize,
    planes: Vec<PlaneStock>,
    /// For the first plane of each block, the chance of each outcome of the launches that the
    /// block shares. The first launch's outcome changes fastest.
    outcomes: Vec<Vec<f64>>,
}

impl Stock {
    /// Works out the stock of an option at `at_s`, where satellites have `share` of their usual
    /// survival.
    pub fn new(
        in_orbit: &InOrbit,
        option: &GroupOption,
        timing: Timing,
        assumed_fill: Option<f64>,
        at_s: f64,
        share: f64,
    ) -> Self {
        let problem = in_orbit.problem;
        let slots = option.formations()[0].per_plane as usize;
        let blocks = option.risk_blocks(problem);
        let mut arrived = vec![Vec::new(); blocks.len()];
        let mut outcomes = vec![vec![1.0]; blocks.len()];
        for shipment in option.shipments.iter() {
            let launch_outcomes = match assumed_fill {
                Some(fill) => {
                    let arrivals_s = in_orbit.arrivals_s(option, timing, shipment).into_iter();
                    let survivals =
                        arrivals_s.map(|arrival_s| if arrival_s < at_s { fill } else { 0.0 });
                    smallvec![LaunchOutcome { chance: 1.0, survivals: survivals.collect() }]
                }
                None => in_orbit.outcomes(option, timing, shipment, at_s),
            };
            if !launch_outcomes.iter().any(LaunchOutcome::has_satellites) {
                continue;
            }
            let mut stride = None;
            if launch_outcomes.len() > 1 && shipment.loads.len() > 1 {
                let chances = &mut outcomes[blocks[shipment.loads[0].plane as usize]];
                stride = Some(chances.len());
                *chances = itertools::iproduct!(&launch_outcomes, chances.iter())
                    .map(|(outcome, before)| before * outcome.chance)
                    .collect();
            }
            for (index, load) in shipment.loads.iter().enumerate() {
                let outcomes = launch_outcomes
                    .iter()
                    .map(|outcome| (outcome.chance, share * outcome.survivals[index]));
                arrived[load.plane as usize].push(Arrived {
                    satellites: load.satellites,
                    outcomes: outcomes.collect(),
                    stride,
                });
            }
        }
        let plane = |(&block, arrived): (&usize, &Vec<Arrived>)| PlaneStock {
            block,
            short: (0..outcomes[block].len())
                .map(|outcome| working(arrived, outcome, slots))
                .collect(),
        };
        Self { slots, planes: blocks.iter().zip(&arrived).map(plane).collect(), outcomes }
    }

    /// Returns, for each plane and each outcome of its block, the outcome's chance and the plane's
    /// counts that leave a slot empty.
    fn shorts(&self) -> impl Iterator<Item = (f64, &Count)> {
        self.planes
            .iter()
            .flat_map(|plane| self.outcomes[plane.block].iter().copied().zip(&plane.short))
    }

    /// Whether every slot is filled for certain.
    pub fn is_full(&self) -> bool {
        self.planes.iter().all(PlaneStock::is_full)
    }

    /// Returns, for each plane, whether every slot is filled for certain.
    pub fn full_planes(&self) -> Vec<bool> {
        self.planes.iter().map(PlaneStock::is_full).collect()
    }

    /// Whether each plane is either full or empty, for certain.
    pub fn has_only_whole_planes(&self) -> bool {
        let is_empty =
            |plane: &PlaneStock| plane.short.iter().all(|short| short.share_of(0) == 1.0);
        self.planes.iter().all(|plane| plane.is_full() || is_empty(plane))
    }

    /// Whether any plane is sure to have a satellite.
    pub fn has_certain_satellites(&self) -> bool {
        self.planes.iter().any(|plane| plane.short.iter().all(|short| short.share_of(0) == 0.0))
    }

    /// Returns the chance that a slot is filled. It is 1 only if they all are for certain.
    pub fn filled_share(&self) -> f64 {
        let empty = |short: &Count| {
            short
                .share
                .iter()
                .enumerate()
                .map(|(filled, share)| share * (self.slots - filled) as f64)
                .sum::<f64>()
        };
        let empty: f64 = self.shorts().map(|(chance, short)| chance * empty(short)).sum();
        (1.0 - empty / (self.slots * self.planes.len()) as f64)
            .clamp(0.0, if self.is_full() { 1.0 } else { 1.0 - f64::EPSILON })
    }

    /// Returns the chance that none of the planes that `is_asked` picks has an empty slot.
    pub fn chance_full(&self, is_asked: impl Fn(usize) -> bool) -> f64 {
        let asked = self
            .planes
            .iter()
            .enumerate()
            .filter(|(index, _)| is_asked(*index))
            .map(|(_, plane)| plane);
        let of_block = |planes: &[&PlaneStock]| {
            let full = |outcome: usize| {
                planes
                    .iter()
                    .map(|plane| (1.0 - plane.short[outcome].short_of(self.slots)).max(0.0))
                    .product::<f64>()
            };
            self.outcomes[planes[0].block]
                .iter()
                .enumerate()
                .map(|(outcome, chance)| chance * full(outcome))
                .sum::<f64>()
        };
        asked
            .sorted_by_key(|plane| plane.block)
            .collect_vec()
            .chunk_by(|a, b| a.block == b.block)
            .map(of_block)
            .product()
    }

    /// Returns the count of usable satellites for each of these sets of slots in view, for counts
    /// below `keep`.
    pub fn counts<'a>(
        &'a self,
        all: &'a [SlotsInView],
        keep: usize,
    ) -> impl Iterator<Item = Count> + 'a {
        let beyond = all.iter().map(|in_view| in_view.beyond).max().unwrap_or(0);
        let fillings = |plane: &PlaneStock| {
            plane
                .short
                .iter()
                .map(|short| Filling::new(short, self.slots, beyond, keep))
                .collect_vec()
        };
        let fillings = self.planes.iter().map(fillings).collect_vec();
        let is_even = self
            .planes
            .iter()
            .all(|plane| plane.short.len() == 1 && plane.short == self.planes[0].short);
        all.iter().map(move |in_view| {
            let mut total = Count::default();
            let turns = if is_even { 1 } else { in_view.turns };
            for (alignment, turn) in itertools::iproduct!(&in_view.alignments, 0..turns) {
                let turned = alignment
                    .planes
                    .iter()
                    .map(|(plane, slots)| ((plane + turn) % self.planes.len(), slots));
                total.add_scaled(
                    alignment.weight / turns as f64,
                    &self.together(turned.collect(), &fillings, keep),
                );
            }
            total
        })
    }

    /// Returns the count of usable satellites in one alignment, given each plane's count of slots
    /// in view. Planes are combined for each outcome of their block, and the blocks are
    /// independent.
    fn together(
        &self,
        mut planes: SmallVec<[(usize, &Count); 8]>,
        fillings: &[Vec<Filling>],
        keep: usize,
    ) -> Count {
        let block = |seen: &(usize, &Count)| self.planes[seen.0].block;
        planes.sort_by_key(block);
        let of_block = |planes: &[(usize, &Count)]| {
            let given = |outcome: usize| {
                let counts =
                    planes.iter().map(|(plane, slots)| fillings[*plane][outcome].of(slots));
                counts.reduce(|sum, count| sum.and(&count, keep)).unwrap_or_default()
            };
            let chances = &self.outcomes[block(&planes[0])];
            if chances.len() == 1 {
                return given(0);
            }
            let mut mixed = Count::default();
            chances
                .iter()
                .enumerate()
                .for_each(|(outcome, &chance)| mixed.add_scaled(chance, &given(outcome)));
            mixed
        };
        planes
            .chunk_by(|a, b| block(a) == block(b))
            .map(of_block)
            .reduce(|sum, count| sum.and(&count, keep))
            .unwrap_or_else(|| Count::exactly(0))
    }
}

/// Returns the count of working satellites in one plane, given an outcome of its block, for counts
/// below its slots.
fn working(arrived: &[Arrived], outcome: usize, slots: usize) -> Count {
    arrived.iter().fold(Count::exactly(0), |sum, load| {
        let mut count = Count::default();
        let mut add = |(chance, survival): (f64, f64)| match survival {
            0.0 => count.add_share(0, chance),
            _ => count.add_independent(chance, load.satellites as usize, survival, 0.0),
        };
        match load.stride {
            Some(stride) => add((1.0, load.outcomes[outcome / stride % load.outcomes.len()].1)),
            None => load.outcomes.iter().copied().for_each(add),
        }
        sum.and(&count, slots)
    })
}

/// A table for one plane: given n of its slots in view, the chance that k of them are filled, for k
/// up to `keep`.
///
/// With f of its s slots filled, k is hypergeometric: C(f, k) C(s − f, n − k) / C(s, n). The table
/// is the mixture of that over f.
struct Filling {
    keep: usize,
    /// One row of `keep + 1` chances for each n.
    chances: Vec<f64>,
}

impl Filling {
    /// Builds the rows for fewer than `beyond` slots in view, from the plane's counts that leave a
    /// slot empty.
    fn new(short: &Count, slots: usize, beyond: usize, keep: usize) -> Self {
        let mut chances = vec![0.0; beyond * (keep + 1)];
        let mut drawn = vec![0.0; keep + 1];
        let full = (1.0 - short.short_of(slots)).max(0.0);
        for (filled, chance) in short
            .share
            .iter()
            .copied()
            .enumerate()
            .chain([(slots, full)])
            .filter(|entry| entry.1 > 0.0)
        {
            drawn.fill(0.0);
            drawn[0] = chance;
            // The slots are drawn one by one, without replacement.
            for (looked_at, row) in chances.chunks_mut(keep + 1).enumerate().take(slots + 1) {
                row.iter_mut().zip(&drawn).for_each(|(sum, part)| *sum += part);
                let next_is_filled = |found: usize| {
                    (filled.saturating_sub(found) as f64 / (slots - looked_at).max(1) as f64)
                        .min(1.0)
                };
                for found in (0..=keep).rev() {
                    let from_fewer = found
                        .checked_sub(1)
                        .map_or(0.0, |fewer| drawn[fewer] * next_is_filled(fewer));
                    drawn[found] = drawn[found] * (1.0 - next_is_filled(found)) + from_fewer;
                }
            }
        }
        Self { keep, chances }
    }

    /// Returns the count of usable satellites, given the count of slots in view.
    fn of(&self, slots: &Count) -> Count {
        let mut count = Count::default();
        let row = |slots: usize| &self.chances[slots * (self.keep + 1)..][..=self.keep];
        for (in_view, &share) in slots.share.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
            row(in_view)[..self.keep]
                .iter()
                .enumerate()
                .for_each(|(filled, chance)| count.add_share(filled, share * chance));
        }
        // The slot that rises is any one of those that are then in view, and counts if it is
        // filled.
        for (before, &per_s) in slots.rise_per_s.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
            for (filled, chance) in row(before + 1).iter().enumerate().skip(1) {
                count.add_rise(filled - 1, per_s * chance * filled as f64 / (before + 1) as f64);
            }
        }
        count
    }
}
