//! Enumerates the options to buy for a candidate: what its groups are, and the launches that can
//! carry them.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use smallvec::SmallVec;

use super::{GroupOption, Launch, Layout};
use crate::orbit::Formation;
use crate::problem::{Grouping, Problem, Shortcut};

/// What is minimised first in choosing launches: their cost, or their number. The other breaks
/// ties.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LaunchPrice {
    Cost,
    Count,
}

impl LaunchPrice {
    /// Puts a cost and a number of launches in the order in which they are compared.
    pub(super) fn ranked(self, cost: f64, launches: f64) -> [f64; 2] {
        if self == Self::Cost { [cost, launches] } else { [launches, cost] }
    }
}

/// A vehicle that reaches the candidate.
#[derive(Clone, Copy)]
struct Carrier {
    vehicle: usize,
    /// The most satellites on one launch.
    load: u32,
    /// The most planes that one launch fills. It is `u32::MAX` if all the groups share one plane.
    planes: u32,
    fare: Fare,
    /// Whether satellites reach other planes by drifting in a parking orbit. The planes of a launch
    /// must then belong to one formation.
    drifts: bool,
}

/// The price of a launch or a set of launches, as a fixed part and a part for each unit carried. A
/// price is a pair from [`LaunchPrice::ranked`], and pairs are compared lexicographically.
#[derive(Clone, Copy)]
struct Fare {
    fixed: [f64; 2],
    each: [f64; 2],
}

impl Fare {
    /// A fare that does not depend on the load.
    fn flat(fixed: [f64; 2]) -> Self {
        Self { fixed, each: [0.0; 2] }
    }

    /// The price of carrying `units`.
    fn of(self, units: u32) -> [f64; 2] {
        plus(self.fixed, self.in_lots_of(units).each)
    }

    /// Restates the fare so that its unit is a lot of `units`, such as a plane of satellites.
    fn in_lots_of(self, units: u32) -> Self {
        Self { each: self.each.map(|price| price * f64::from(units)), ..self }
    }
}

/// The vehicles that can launch to a candidate.
fn carriers(problem: &Problem, candidate: usize, by: LaunchPrice) -> Vec<Carrier> {
    let reaching = problem.vehicles.iter().enumerate().filter_map(|(index, vehicle)| {
        let load = problem.launch_load(vehicle, &problem.candidates[candidate]).ok()?;
        let fare = Fare {
            fixed: by.ranked(vehicle.cost, 1.0),
            each: by.ranked(problem.seat_cost(vehicle, candidate), 0.0),
        };
        let planes = problem.planes_per_launch(vehicle, candidate);
        Some(Carrier {
            vehicle: index,
            load,
            planes,
            fare,
            drifts: vehicle.parking.is_some() && planes != u32::MAX,
        })
    });
    reaching.collect()
}

/// Calls `offer` with each option of a candidate, and stops early if `offer` returns false. It
/// returns whether it got through them all. Optimised entries have no options to list.
///
/// `largest_in_plan` is given for a plan, which may launch the planes of a group at different
/// times. It is the largest shell of a search that is listed.
pub fn enumerate_options(
    problem: &Problem,
    candidate: usize,
    by: LaunchPrice,
    largest_in_plan: Option<u32>,
    mut offer: impl FnMut(GroupOption) -> bool,
) -> bool {
    let entry = problem.entry_of(candidate);
    let grouping = entry.grouping;
    let formations: Box<dyn Iterator<Item = Formation>> = match grouping {
        Grouping::Search(patterns) => {
            let patterns = patterns
                .up_to(largest_in_plan.unwrap_or_else(|| problem.mixed_shell_size(entry, false)));
            let orbit = &problem.candidates[candidate].orbit;
            // Patterns that fly alike still differ wherever it matters which plane a satellite is
            // in.
            let do_planes_matter =
                largest_in_plan.is_some() || !problem.vehicles.is_empty() || entry.spares.is_some();
            if !orbit.is_equatorial_ring()
                || do_planes_matter
                || !Shortcut::MergeEquatorialRings.is_on()
            {
                Box::new(patterns)
            } else {
                let tilt_rad = orbit.inclination_rad;
                let mut rings = HashSet::new();
                Box::new(patterns.filter(move |pattern| {
                    pattern.has_seam()
                        || rings
                            .insert((pattern.satellites(), pattern.stacked_on_equator(tilt_rad)))
                }))
            }
        }
        Grouping::Optimized => return true,
        _ => Box::new(std::iter::once(problem.grouping_of(candidate).formation())),
    };
    let carriers = carriers(problem, candidate, by);
    let spare_choices = problem.entry_of(candidate).spare_choices();
    if grouping == Grouping::Loose && !problem.vehicles.is_empty() {
        let loads = carriers
            .iter()
            .flat_map(Carrier::with_fewer_planes)
            .flat_map(|carrier| (1..=carrier.load).map(move |load| carrier.loose(candidate, load)));
        return loads.unique().all(|option| offer(option.with_spares_set_aside(0, problem)));
    }
    let mut by_shape = HashMap::new();
    formations
        .flat_map(|formation| {
            spare_choices.clone().map(move |spares| (formation.with_spares(spares), spares))
        })
        .all(|(padded, spares)| {
            let alike = by_shape.entry((padded.planes, padded.per_plane)).or_insert_with(|| {
                let manifests = manifests(problem, padded, &carriers);
                manifests.iter().map(|launches| carrying(candidate, padded, launches)).collect_vec()
            });
            alike.iter().all(|other| {
                let layout = Layout::Filled {
                    formations: other.formations().iter().map(|_| padded).collect(),
                };
                offer(
                    GroupOption { layout, ..other.clone() }.with_spares_set_aside(spares, problem),
                )
            })
        })
}

/// The ways to launch a single copy of a formation, with each number of spares that it may have.
pub fn options_of_one(
    problem: &Problem,
    candidate: usize,
    formation: Formation,
    by: LaunchPrice,
) -> Vec<GroupOption> {
    let carriers = carriers(problem, candidate, by);
    let with_spares = |spares: u32| {
        let padded = formation.with_spares(spares);
        let options = manifests(problem, padded, &carriers)
            .into_iter()
            .map(move |launches| carrying(candidate, padded, &launches));
        options
            .filter(|option| option.formations().len() == 1)
            .map(move |option| option.with_spares_set_aside(spares, problem))
    };
    problem.entry_of(candidate).spare_choices().flat_map(with_spares).collect()
}

/// The cheapest options that launch `satellites`, spares included. They come in groups of
/// `formation`, or loose if there is none. The result is `None` if no vehicle reaches the
/// candidate.
pub fn cheapest_options(
    problem: &Problem,
    candidate: usize,
    formation: Option<Formation>,
    spares: u32,
    satellites: u32,
) -> Option<Vec<GroupOption>> {
    let carriers = carriers(problem, candidate, LaunchPrice::Cost);
    let Some(padded) = formation.map(|formation| formation.with_spares(spares)) else {
        let loads = levelled(cover(satellites, carriers.iter().map(Carrier::way).collect())?);
        return Some(
            loads
                .iter()
                .map(|(load, carrier)| {
                    carrier.loose(candidate, *load).with_spares_set_aside(0, problem)
                })
                .collect(),
        );
    };
    let priced = manifests(problem, padded, &carriers).into_iter().map(|launches| {
        let option = carrying(candidate, padded, &launches);
        let fare = match launches[..] {
            [only] => {
                let vehicle = &problem.vehicles[only.vehicle];
                Fare {
                    fixed: [vehicle.cost, 1.0],
                    each: [problem.seat_cost(vehicle, candidate), 0.0],
                }
                .in_lots_of(padded.satellites())
            }
            _ => Fare::flat([option.launch_cost(problem), launches.len() as f64]),
        };
        (option.formations().len() as u32, fare, option)
    });
    let chosen = cover(satellites / padded.satellites(), priced.collect())?;
    let trimmed =
        chosen.into_iter().map(|(groups, option)| match option.launches().collect_vec()[..] {
            [launch] => carrying(
                candidate,
                padded,
                &[Launch { satellites: groups * padded.satellites(), ..launch }],
            ),
            _ => option,
        });
    Some(trimmed.map(|option| option.with_spares_set_aside(spares, problem)).collect())
}

/// Evens out the loads of some launches, if each satellite costs the same on all of them. That is
/// then free, and it spreads the satellites over the planes, which serves better.
fn levelled(mut launches: Vec<(u32, Carrier)>) -> Vec<(u32, Carrier)> {
    if launches.iter().map(|(_, carrier)| carrier.fare.each).all_equal() {
        let satellites: u32 = launches.iter_mut().map(|(load, _)| std::mem::take(load)).sum();
        let mut turn = (0..launches.len()).cycle();
        for _ in 0..satellites {
            let index = turn.find(|&index| launches[index].0 < launches[index].1.load).unwrap_or(0);
            launches[index].0 += 1;
        }
    }
    launches
}

impl Carrier {
    /// The group that one launch of `load` loose satellites makes. They are spread as evenly as
    /// possible over as many planes as the vehicle can fill. Planes that are reached by drift are
    /// of one size, and evenly spaced.
    fn loose(&self, candidate: usize, load: u32) -> GroupOption {
        let planes = if self.planes == u32::MAX { 1 } else { self.planes.min(load) };
        let equal_planes = if self.drifts {
            (1..=planes).rfind(|&planes| load.is_multiple_of(planes))
        } else {
            None
        };
        let formations = match equal_planes {
            Some(planes) => [Formation { planes, ..Formation::random_plane(load / planes) }].into(),
            None => (0..planes)
                .map(|plane| Formation::random_plane((load + planes - 1 - plane) / planes))
                .collect(),
        };
        GroupOption::new(candidate, formations, &[self.launch(load)])
    }

    /// This carrier and, if it reaches planes by drift, a copy for each smaller number of planes.
    /// Filling fewer planes shortens the wait.
    fn with_fewer_planes(&self) -> impl Iterator<Item = Self> {
        (if self.drifts { 1 } else { self.planes }..=self.planes)
            .rev()
            .map(|planes| Self { planes, ..*self })
    }

    /// This carrier as one of the ways that [`cover`] chooses among.
    fn way(&self) -> (u32, Fare, Self) {
        (self.load, self.fare, *self)
    }

    fn launch(&self, satellites: u32) -> Launch {
        Launch { vehicle: self.vehicle, satellites }
    }

    /// The number of a formation's planes that one launch can fill completely.
    fn whole_planes(&self, formation: Formation) -> u32 {
        self.planes.min(self.load / formation.per_plane)
    }
}

/// The group of as many copies of `formation` as `launches` carry, and at least one.
fn carrying(candidate: usize, formation: Formation, launches: &[Launch]) -> GroupOption {
    let copies =
        launches.iter().map(|launch| launch.satellites).sum::<u32>() / formation.satellites();
    GroupOption::new(
        candidate,
        std::iter::repeat_n(formation, copies.max(1) as usize).collect(),
        launches,
    )
}

/// Ways to launch a formation: on each vehicle alone, on the cheapest mix of them, or several
/// copies on one launch.
fn manifests(
    problem: &Problem,
    formation: Formation,
    carriers: &[Carrier],
) -> Vec<SmallVec<[Launch; 1]>> {
    if problem.vehicles.is_empty() {
        return vec![SmallVec::new()];
    }
    let mut found: Vec<SmallVec<[Launch; 1]>> = Vec::new();
    for carrier in carriers {
        found.extend(
            carrier
                .with_fewer_planes()
                .filter_map(|carrier| cheapest_manifest(formation, &[carrier]))
                .unique(),
        );
        let copies =
            2..=if carrier.drifts { 1 } else { carrier.whole_planes(formation) / formation.planes };
        found.extend(copies.map(|copies| [carrier.launch(copies * formation.satellites())].into()));
    }
    found.extend(cheapest_manifest(formation, carriers).filter(|mixed| !found.contains(mixed)));
    found
}

/// The cheapest launches of `carriers` that fill a formation, or `None` if there are no carriers.
/// Each launch carries whole planes, or a part of one plane.
fn cheapest_manifest(formation: Formation, carriers: &[Carrier]) -> Option<SmallVec<[Launch; 1]>> {
    let one_plane = cover(formation.per_plane, carriers.iter().map(Carrier::way).collect())?;
    let price = one_plane
        .iter()
        .fold([0.0; 2], |sum, (satellites, carrier)| plus(sum, carrier.fare.of(*satellites)));
    let mut ways = vec![(1, Fare::flat(price), None)];
    ways.extend(
        carriers
            .iter()
            .map(|carrier| {
                (
                    carrier.whole_planes(formation),
                    carrier.fare.in_lots_of(formation.per_plane),
                    Some(*carrier),
                )
            })
            .filter(|way| way.0 > 1),
    );
    let mut launches = SmallVec::new();
    for (planes, carrier) in cover(formation.planes, ways)? {
        match carrier {
            Some(carrier) => launches.push(carrier.launch(planes * formation.per_plane)),
            None => launches
                .extend(one_plane.iter().map(|(satellites, carrier)| carrier.launch(*satellites))),
        }
    }
    Some(launches)
}

fn plus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// The cheapest way to carry `amount`, by dynamic programming as for an unbounded knapsack. Each of
/// `ways` is a capacity, a fare and a label, and may be used any number of times.
///
/// The result has the load and the label of each use. It is `None` if there is something to carry
/// and no way to carry it.
fn cover<T: Clone>(amount: u32, ways: Vec<(u32, Fare, T)>) -> Option<Vec<(u32, T)>> {
    // For each amount, its least price and the index of the way that is used last.
    let mut best: Vec<([f64; 2], usize)> = vec![([0.0; 2], 0)];
    for filled in 1..=amount {
        let priced = ways.iter().enumerate().map(|(index, &(capacity, fare, _))| {
            let (of_rest, _) = best[filled.saturating_sub(capacity) as usize];
            (plus(of_rest, fare.of(filled.min(capacity))), index)
        });
        best.push(
            priced.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal))?,
        );
    }
    let mut left = amount;
    let mut uses = Vec::new();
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
        let carrier = |vehicle, load, cost| Carrier {
            vehicle,
            load,
            planes: 1,
            fare: Fare::flat([cost, 1.0]),
            drifts: false,
        };
        let formation = Formation::walker("40/2/0", Spread::Delta).unwrap();
        let launches =
            cheapest_manifest(formation, &[carrier(0, 16, 10.0), carrier(1, 4, 4.0)]).unwrap();
        let loads: Vec<_> =
            launches.iter().map(|launch| (launch.vehicle, launch.satellites)).collect();
        assert_eq!(loads, [(0, 16), (1, 4), (0, 16), (1, 4)]);
    }
}
