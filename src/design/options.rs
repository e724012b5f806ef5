//! Enumerates the options to buy for a candidate: what its groups are, and the launches that can carry them.

use std::collections::{HashMap, HashSet};

use smallvec::SmallVec;

use super::{GroupOption, Launch};
use crate::orbit::Formation;
use crate::problem::{Grouping, Problem};

/// What a mixed set of launches is chosen by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LaunchPrice {
    Cost,
    Count,
}

impl LaunchPrice {
    /// To be compared in order.
    pub(super) fn ranked(self, cost: f64, launches: f64) -> [f64; 2] {
        if self == Self::Cost { [cost, launches] } else { [launches, cost] }
    }
}

/// A vehicle that reaches the candidate.
#[derive(Clone, Copy)]
struct Carrier {
    vehicle: usize,
    load: u32,
    /// Unlimited where all the groups share one plane.
    planes: u32,
    /// Compared in order.
    price: [f64; 2],
}

fn carriers(problem: &Problem, candidate: usize, by: LaunchPrice) -> Vec<Carrier> {
    let reaching = problem.vehicles.iter().enumerate().filter_map(|(index, vehicle)| {
        let load = problem.launch_load(vehicle, &problem.candidates[candidate]).ok()?;
        let price = by.ranked(vehicle.cost, 1.0);
        Some(Carrier { vehicle: index, load, planes: problem.planes_per_launch(vehicle, candidate), price })
    });
    reaching.collect()
}

/// Calls `offer` with each option of a candidate, until it returns false. A search goes up to shells of `largest_shell`.
pub fn enumerate_options(
    problem: &Problem,
    candidate: usize,
    by: LaunchPrice,
    largest_shell: u32,
    mut offer: impl FnMut(GroupOption) -> bool,
) -> bool {
    let grouping = problem.entry_of(candidate).grouping;
    let formations: Box<dyn Iterator<Item = Formation>> = match grouping {
        Grouping::Search(patterns) => {
            let (patterns, own) = (patterns.up_to(largest_shell), &problem.candidates[candidate]);
            // Launches tell apart patterns that fly alike, and so do apogees that point different ways.
            if own.inclination_deg % 180.0 != 0.0 || !own.orbit.is_circular() || !problem.vehicles.is_empty() {
                Box::new(patterns)
            } else {
                let (tilt_rad, mut rings) = (own.orbit.inclination_rad, HashSet::new());
                Box::new(patterns.filter(move |pattern| {
                    pattern.has_seam() || rings.insert((pattern.satellites(), pattern.stacked_on_equator(tilt_rad)))
                }))
            }
        }
        Grouping::Placed => return true,
        _ => Box::new(std::iter::once(problem.entry_of(candidate).formation())),
    };
    if problem.vehicles.is_empty() {
        return formations.map(|formation| GroupOption::unlaunched(candidate, formation)).all(offer);
    }
    let carriers = carriers(problem, candidate, by);
    if grouping == Grouping::Loose {
        return carriers.iter().all(|carrier| (1..=carrier.load).all(|load| offer(carrier.loose(candidate, load))));
    }
    let mut known = HashMap::new();
    formations.into_iter().all(|formation| {
        let manifests =
            known.entry((formation.planes, formation.per_plane)).or_insert_with(|| manifests(formation, &carriers));
        manifests.iter().all(|launches| offer(carrying(candidate, formation, launches.clone())))
    })
}

/// The ways to put up one formation.
pub fn options_of_one(problem: &Problem, candidate: usize, formation: Formation, by: LaunchPrice) -> Vec<GroupOption> {
    if problem.vehicles.is_empty() {
        return vec![GroupOption::unlaunched(candidate, formation)];
    }
    let options = manifests(formation, &carriers(problem, candidate, by))
        .into_iter()
        .map(|launches| carrying(candidate, formation, launches));
    options.filter(|option| option.formations.len() == 1).collect()
}

/// The cheapest options that put up so many satellites; `None` if no vehicle reaches the candidate.
pub fn cheapest_options(
    problem: &Problem,
    candidate: usize,
    formation: Option<Formation>,
    satellites: u32,
) -> Option<Vec<GroupOption>> {
    let carriers = carriers(problem, candidate, LaunchPrice::Cost);
    let Some(formation) = formation else {
        let launches =
            cover(satellites, carriers.iter().map(|carrier| (carrier.load, carrier.price, *carrier)).collect())?;
        // Level loads spread the satellites over the planes, which serves better at the same cost.
        let mut loads: Vec<u32> = vec![0; launches.len()];
        let mut turn = (0..launches.len()).cycle();
        for _ in 0..satellites {
            let index = turn.find(|&index| loads[index] < launches[index].1.load)?;
            loads[index] += 1;
        }
        return Some(launches.iter().zip(loads).map(|((_, carrier), load)| carrier.loose(candidate, load)).collect());
    };
    let priced = manifests(formation, &carriers).into_iter().map(|launches| {
        let option = carrying(candidate, formation, launches);
        (option.formations.len() as u32, [option.launch_cost(problem), option.launches.len() as f64], option)
    });
    let chosen = cover(satellites / formation.satellites(), priced.collect())?;
    let trimmed = chosen.into_iter().map(|(groups, option)| match option.launches[..] {
        [launch] => {
            carrying(candidate, formation, [Launch { satellites: groups * formation.satellites(), ..launch }].into())
        }
        _ => option,
    });
    Some(trimmed.collect())
}

impl Carrier {
    /// A load spread as evenly as it goes over as many planes as the vehicle can fill.
    fn loose(&self, candidate: usize, load: u32) -> GroupOption {
        let planes = if self.planes == u32::MAX { 1 } else { self.planes.min(load) };
        let formations = (0..planes).map(|plane| Formation::random_plane((load + planes - 1 - plane) / planes));
        GroupOption {
            candidate,
            formations: formations.collect(),
            launches: [self.launch(load)].into(),
            slots: Vec::new(),
        }
    }

    fn launch(&self, satellites: u32) -> Launch {
        Launch { vehicle: self.vehicle, satellites }
    }

    fn whole_planes(&self, formation: Formation) -> u32 {
        self.planes.min(self.load / formation.per_plane)
    }
}

fn carrying(candidate: usize, formation: Formation, launches: SmallVec<[Launch; 1]>) -> GroupOption {
    let copies = launches.iter().map(|launch| launch.satellites).sum::<u32>() / formation.satellites();
    GroupOption {
        candidate,
        formations: std::iter::repeat_n(formation, copies as usize).collect(),
        launches,
        slots: Vec::new(),
    }
}

/// Ways to launch a formation: on each vehicle alone, on the cheapest mix of them, or several copies on one launch.
fn manifests(formation: Formation, carriers: &[Carrier]) -> Vec<SmallVec<[Launch; 1]>> {
    let mut found: Vec<SmallVec<[Launch; 1]>> = Vec::new();
    for carrier in carriers {
        found.extend(cheapest_manifest(formation, &[*carrier]));
        let copies = 2..=carrier.whole_planes(formation) / formation.planes;
        found.extend(copies.map(|copies| [carrier.launch(copies * formation.satellites())].into()));
    }
    found.extend(cheapest_manifest(formation, carriers).filter(|mixed| !found.contains(mixed)));
    found
}

fn cheapest_manifest(formation: Formation, carriers: &[Carrier]) -> Option<SmallVec<[Launch; 1]>> {
    let one_plane =
        cover(formation.per_plane, carriers.iter().map(|carrier| (carrier.load, carrier.price, *carrier)).collect())?;
    let price = one_plane.iter().fold([0.0; 2], |sum, (_, carrier)| plus(sum, carrier.price));
    let mut ways = vec![(1, price, None)];
    ways.extend(
        carriers
            .iter()
            .map(|carrier| (carrier.whole_planes(formation), carrier.price, Some(*carrier)))
            .filter(|way| way.0 > 1),
    );
    let mut launches = SmallVec::new();
    for (planes, carrier) in cover(formation.planes, ways)? {
        match carrier {
            Some(carrier) => launches.push(carrier.launch(planes * formation.per_plane)),
            None => launches.extend(one_plane.iter().map(|(satellites, carrier)| carrier.launch(*satellites))),
        }
    }
    Some(launches)
}

fn plus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// The cheapest uses of `(capacity, price, way)` that hold `amount`, each with the part that it takes.
fn cover<T: Clone>(amount: u32, ways: Vec<(u32, [f64; 2], T)>) -> Option<Vec<(u32, T)>> {
    let mut best: Vec<([f64; 2], usize)> = vec![([0.0; 2], 0)];
    for filled in 1..=amount {
        let priced = ways
            .iter()
            .enumerate()
            .map(|(index, way)| (plus(best[filled.saturating_sub(way.0) as usize].0, way.1), index));
        best.push(priced.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal))?);
    }
    let (mut left, mut uses) = (amount, Vec::new());
    while left > 0 {
        let (capacity, _, way) = &ways[best[left as usize].1];
        uses.push((left.min(*capacity), way.clone()));
        left = left.saturating_sub(*capacity);
    }
    Some(uses)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::orbit::Spread;

    #[test]
    fn a_plane_too_big_for_one_launch_takes_the_cheapest_mix() {
        let carrier = |vehicle, load, cost| Carrier { vehicle, load, planes: 1, price: [cost, 1.0] };
        let formation = Formation::walker("40/2/0", Spread::Delta).unwrap();
        let launches = cheapest_manifest(formation, &[carrier(0, 16, 10.0), carrier(1, 4, 4.0)]).unwrap();
        let loads: Vec<_> = launches.iter().map(|launch| (launch.vehicle, launch.satellites)).collect();
        assert_eq!(loads, [(0, 16), (1, 4), (0, 16), (1, 4)]);
    }
}
