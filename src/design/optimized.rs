//! Sorts optimised satellites into planes, and puts them on launches.

use std::cmp::Ordering;

use itertools::Itertools;

use super::options::{LaunchPrice, options_of_one};
use super::slot::OrbitSlot;
use super::{GroupOption, Launch};
use crate::orbit::{Formation, Phasing};
use crate::problem::Problem;

/// The cheapest groups that are found to launch `satellites`, each of which is a candidate and a
/// place in it. With `must_arrive`, only vehicles that never fail are used. The result is `None` if
/// no vehicle will do for some of the satellites.
///
/// For each candidate, it compares launching every plane by itself with packing several planes on
/// the launches of one vehicle.
pub fn optimized_options(
    problem: &Problem,
    satellites: &[(usize, OrbitSlot)],
    by: LaunchPrice,
    must_arrive: bool,
) -> Option<Vec<GroupOption>> {
    let mut options = Vec::new();
    for in_candidate in
        satellites.iter().copied().sorted().collect_vec().chunk_by(|a, b| a.0 == b.0)
    {
        let candidate = in_candidate[0].0;
        let planes = planes(in_candidate.iter().map(|&(_, slot)| slot));
        let price = |options: &[GroupOption]| {
            let cost: f64 = options.iter().map(|option| option.launch_cost(problem)).sum();
            by.ranked(cost, options.iter().map(|option| option.launches().count() as f64).sum())
        };
        let cheaper = |a: &[GroupOption], b: &[GroupOption]| {
            price(a).partial_cmp(&price(b)).unwrap_or(Ordering::Equal)
        };
        let alone = |plane: &Vec<OrbitSlot>| {
            let ways = options_of_one(problem, candidate, formation(plane), by)
                .into_iter()
                .filter(|way| !(must_arrive && way.may_be_lost(problem)));
            let cheapest =
                ways.min_by(|a, b| cheaper(std::slice::from_ref(a), std::slice::from_ref(b)))?;
            Some(cheapest.in_slots(plane.clone()))
        };
        let apart: Vec<GroupOption> = planes.iter().map(alone).collect::<Option<_>>()?;
        let sharing = problem.vehicles.iter().positions(|vehicle| {
            problem.planes_per_launch(vehicle, candidate) > 1
                && (vehicle.reliability == 1.0 || !must_arrive)
        });
        let ways = std::iter::once(apart.clone())
            .chain(sharing.map(|vehicle| packed(problem, vehicle, &apart)));
        options.extend(ways.min_by(|a, b| cheaper(a, b))?);
    }
    Some(options)
}

/// Sorts slots into planes by their nodes, and returns the fullest plane first. The slots must come
/// in sorted order.
fn planes(slots: impl Iterator<Item = OrbitSlot>) -> Vec<Vec<OrbitSlot>> {
    let mut planes: Vec<Vec<OrbitSlot>> = Vec::new();
    for slot in slots {
        match planes.last_mut().and_then(|plane| Some((slot.joining(plane[0])?, plane))) {
            Some((joined, plane)) => plane.push(joined),
            None => planes.push(vec![slot]),
        }
    }
    planes.sort_by_key(|plane| std::cmp::Reverse(plane.len()));
    planes
}

fn formation(plane: &[OrbitSlot]) -> Formation {
    Formation { planes: 1, per_plane: plane.len() as u32, phasing: Phasing::Chosen }
}

/// Packs planes on launches of one vehicle by first fit: each goes on the first launch that has
/// room for it. A plane that ends up alone keeps the launches that it had.
fn packed(problem: &Problem, vehicle: usize, planes: &[GroupOption]) -> Vec<GroupOption> {
    let launcher = &problem.vehicles[vehicle];
    let mut launches = Vec::<GroupOption>::new();
    let load = problem.launch_load(launcher, &problem.candidates[planes[0].candidate]).unwrap_or(0);
    for plane in planes {
        let has_room = |launch: &&mut GroupOption| {
            launch.satellites() + plane.satellites() <= load
                && (launch.formations().len() as u32) < launcher.planes_per_launch
        };
        match launches.iter_mut().find(has_room) {
            Some(launch) => {
                let formations =
                    launch.formations().iter().chain(plane.formations()).copied().collect();
                let slots =
                    [&*launch, plane].into_iter().filter_map(GroupOption::chosen_slots).flatten();
                let slots = slots.copied().collect_vec();
                let shared = Launch { vehicle, satellites: slots.len() as u32 };
                *launch = GroupOption::new(plane.candidate, formations, &[shared]).in_slots(slots);
            }
            None => launches.push(plane.clone()),
        }
    }
    launches
}
