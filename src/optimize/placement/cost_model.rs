//! An approximate price for a set of slots, and the limits on it, which the local search can
//! evaluate quickly. Launches are priced plane by plane. A design's real price is worked out when
//! it is built.

use super::family::{Member, TrackFamily, TrackSlot};
use super::task::PlacementTask;
use crate::limits;
use crate::optimize::limit::Limited;
use crate::optimize::model::Model;
use crate::optimize::objective::Objective;
use crate::problem::{Problem, Vehicle};

pub struct CostModel {
    /// The prices of each of the family's members.
    rates: Vec<Rate>,
    /// For each entry, the fewest and the most satellites that it may have.
    pub counts: Vec<(usize, usize)>,
    pub most_satellites: usize,
    most_planes: usize,
}

/// The prices of one orbit, in the objective's unit.
struct Rate {
    entry: usize,
    /// The price of one satellite.
    satellite: f64,
    /// For each vehicle that reaches the orbit: the price of a launch, the price of a seat, and the
    /// most satellites and planes of one launch. It is empty if only satellites are counted.
    launches: Vec<[f64; 4]>,
}

/// Where launches alone are counted, a satellite still costs this share of one, so that spare seats
/// stay empty.
const SEAT_SHARE: f64 = 1e-4;

impl Rate {
    /// The price of a plane with so many satellites, on its cheapest vehicle. A plane that fills
    /// more than half a launch pays for whole launches, and a smaller one for its share of one.
    fn plane(&self, satellites: f64) -> f64 {
        if satellites == 0.0 {
            return 0.0;
        }
        let on_vehicle = |&[price, seat, load, planes]: &[f64; 4]| {
            let launches = if satellites > load / 2.0 {
                (satellites / load).ceil()
            } else {
                (satellites / load).max(1.0 / planes)
            };
            seat * satellites + price * launches
        };
        let launching = self.launches.iter().map(on_vehicle).reduce(f64::min).unwrap_or(0.0);
        satellites * self.satellite + launching
    }
}

impl CostModel {
    pub fn new(
        problem: &Problem,
        model: &Model,
        family: &TrackFamily,
        task: &PlacementTask,
    ) -> Self {
        let rate = |member: &Member| {
            let candidate = &problem.candidates[member.candidate];
            let launch = |vehicle: &Vehicle| {
                let (price, seat) = match task.objective {
                    Objective::Satellites => return None,
                    Objective::Launches => (1.0, 0.0),
                    Objective::Cost => (vehicle.cost, problem.seat_cost(vehicle, member.candidate)),
                };
                Some([
                    price,
                    seat,
                    problem.launch_load(vehicle, candidate).ok()?.into(),
                    problem.planes_per_launch(vehicle, member.candidate).into(),
                ])
            };
            let satellite = match task.objective {
                Objective::Satellites => 1.0,
                Objective::Launches => SEAT_SHARE,
                Objective::Cost => (candidate.spacecraft.cost - model.rebate(candidate.entry))
                    .max(f64::MIN_POSITIVE),
            };
            Rate {
                entry: candidate.entry,
                satellite,
                launches: problem.vehicles.iter().filter_map(launch).collect(),
            }
        };
        let mut cost_model = Self {
            rates: family.members.iter().map(rate).collect(),
            counts: vec![(0, usize::MAX); problem.entries.len()],
            most_satellites: limits::OPTIMIZED_SATELLITES,
            most_planes: usize::MAX,
        };
        for limit in &task.requirements.limits {
            let most = (limit.ceiling() - limit.total(problem, model.bought(&task.base))) as usize;
            match limit.on {
                Limited::Entry(entry) if problem.entries[entry].is_optimized() => {
                    cost_model.counts[entry] = (
                        cost_model.counts[entry].0.max(limit.least as usize),
                        cost_model.counts[entry].1.min(most),
                    );
                }
                Limited::Total(Objective::Satellites) => {
                    cost_model.most_satellites = cost_model.most_satellites.min(most)
                }
                Limited::Planes => cost_model.most_planes = cost_model.most_planes.min(most),
                _ => {}
            }
        }
        cost_model
    }

    /// Whether it pays to share a plane, because launches are priced or planes are limited.
    pub fn prices_planes(&self) -> bool {
        self.most_planes < usize::MAX || self.rates.iter().any(|rate| !rate.launches.is_empty())
    }

    /// The work of pricing so many satellites, in the walk's unit. Where planes count, each
    /// satellite is compared with all the others.
    pub fn work(&self, satellites: usize) -> usize {
        if self.prices_planes() { satellites * satellites } else { satellites }
    }

    fn rate(&self, family: &TrackFamily, slot: TrackSlot) -> &Rate {
        &self.rates[family.tracks[slot.track].member]
    }

    pub fn price(&self, family: &TrackFamily, slots: &[TrackSlot]) -> f64 {
        slots
            .iter()
            .enumerate()
            .map(|(index, &slot)| self.added_price(family, &slots[..index], slot))
            .sum()
    }

    /// What a satellite in a slot adds to the price of some others.
    pub fn added_price(&self, family: &TrackFamily, others: &[TrackSlot], slot: TrackSlot) -> f64 {
        let rate = self.rate(family, slot);
        let in_plane = if rate.launches.is_empty() {
            0
        } else {
            others.iter().filter(|&&other| family.share_plane(other, slot)).count()
        } as f64;
        rate.plane(in_plane + 1.0) - rate.plane(in_plane)
    }

    /// A lower bound on what any one satellite adds to the price.
    pub fn least_price(&self) -> f64 {
        self.rates.iter().map(|rate| rate.satellite).fold(f64::INFINITY, f64::min)
    }

    /// How many satellites the entries still lack of the fewest that they must have.
    pub fn lacking(&self, family: &TrackFamily, slots: &[TrackSlot]) -> usize {
        let wanted = self.counts.iter().enumerate().filter(|(_, (least, _))| *least > 0);
        wanted
            .map(|(entry, (least, _))| least.saturating_sub(self.in_entry(family, slots, entry)))
            .sum()
    }

    fn in_entry(&self, family: &TrackFamily, slots: &[TrackSlot], entry: usize) -> usize {
        slots.iter().filter(|&&slot| self.rate(family, slot).entry == entry).count()
    }

    /// Whether the limits admit each satellite of a design in turn, and it costs at most `cap`.
    pub fn allows(&self, family: &TrackFamily, slots: &[TrackSlot], cap: f64) -> bool {
        (0..slots.len()).all(|known| self.admits(family, &slots[..known], slots[known]))
            && self.price(family, slots) <= cap
    }

    /// Whether the limits leave room for a satellite in a slot, beside some others. While an entry
    /// lacks satellites, only such an entry may get one.
    pub fn admits(&self, family: &TrackFamily, others: &[TrackSlot], slot: TrackSlot) -> bool {
        let entry = self.rate(family, slot).entry;
        let (least, most) = self.counts[entry];
        let in_entry =
            if (least, most) == (0, usize::MAX) { 0 } else { self.in_entry(family, others, entry) };
        others.len() < self.most_satellites
            && in_entry < most
            && (in_entry < least || self.lacking(family, others) == 0)
            && self.has_plane_for(family, others, slot)
    }

    /// Whether the limit on planes allows a satellite in a slot, beside some others.
    fn has_plane_for(&self, family: &TrackFamily, others: &[TrackSlot], slot: TrackSlot) -> bool {
        let is_in_new_plane = |earlier: &[TrackSlot], slot: TrackSlot| {
            !earlier.iter().any(|&other| family.share_plane(other, slot))
        };
        let planes = || {
            (0..others.len())
                .filter(|&index| is_in_new_plane(&others[..index], others[index]))
                .count()
        };
        others.len() < self.most_planes
            || !is_in_new_plane(others, slot)
            || planes() < self.most_planes
    }
}
