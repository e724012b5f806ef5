//! Lists a design's launches, in the order in which they go.

use itertools::Itertools;

use super::figures::tidy;
use crate::design::{Dispatch, Purchase, dispatches};
use crate::problem::Problem;
use crate::study::results::LaunchEntry;
use crate::time::{after, iso_date};

/// One line of the manifest, with the part of the design that it launches.
pub struct ManifestLine {
    pub entry: LaunchEntry,
    /// The index of the line's purchase in the design.
    pub purchase: usize,
    /// The copies of the purchase that the line launches. There are several only without vehicles.
    pub copies: std::ops::Range<u32>,
    /// The indices of the line's shipments within the group. There are several only without
    /// vehicles.
    pub shipments: Vec<usize>,
    /// The time of the launch, from the start of the mission.
    pub launch_s: f64,
    /// The time at which the last of the line's satellites reaches its plane.
    pub arrival_s: f64,
    /// The time at which the first reflight would arrive, if a lost launch is flown again. It is
    /// infinite if the mission ends before that reflight.
    pub reflown_s: Option<f64>,
}

/// Returns one line for each launch. Without vehicles, a plan has one line for all that a purchase
/// sends up on one date, and any other design has no lines.
pub fn manifest(problem: &Problem, purchases: &[Purchase]) -> Vec<ManifestLine> {
    let all = dispatches(problem, purchases);
    let mut lines = Vec::new();
    let is_one_batch = |a: &Dispatch, b: &Dispatch| {
        (a.position.0, a.timing, a.is_top_up(problem))
            == (b.position.0, b.timing, b.is_top_up(problem))
    };
    for batch in all.chunk_by(is_one_batch) {
        let copies = 0..batch[0].purchase.copies;
        if batch[0].shipment.vehicle.is_some() {
            lines.extend(
                itertools::iproduct!(copies, batch.chunks(1))
                    .map(|(copy, one)| line(problem, purchases, one, copy..copy + 1)),
            );
        } else if batch[0].timing.launch_s.is_some() {
            lines.push(line(problem, purchases, batch, copies));
        }
    }
    lines
}

/// The line for a batch of shipments of one purchase, launched for each of `copies`.
fn line(
    problem: &Problem,
    purchases: &[Purchase],
    batch: &[Dispatch],
    copies: std::ops::Range<u32>,
) -> ManifestLine {
    let first = &batch[0];
    let count = copies.len() as u32;
    let option = &first.purchase.option;
    let parking = first.shipment.parking(problem);
    let is_same_orbit =
        |other: &&Purchase| other.option.orbit_name(problem) == option.orbit_name(problem);
    let has_numbered_planes = option.formations().len() == 1
        && (option.formations()[0].planes > 1 || option.formations()[0].is_controlled());
    let nodes = || {
        let in_orbit = purchases.iter().filter(is_same_orbit);
        let slots = in_orbit.filter_map(|purchase| purchase.option.chosen_slots()).flatten();
        slots.map(|slot| slot.node_deg().to_bits()).sorted().dedup()
    };
    // Optimised planes are numbered by the rank of their node among all those of the orbit.
    let plane_number = |plane: u32| {
        1 + option
            .first_slot(plane)
            .and_then(|slot| nodes().position(|node| node == slot.node_deg().to_bits()))
            .map_or(plane, |rank| rank as u32)
    };
    let lists_planes = has_numbered_planes || option.chosen_slots().is_some();
    let listed = if lists_planes { batch } else { &[] };
    let loads = listed
        .iter()
        .flat_map(|dispatch| &dispatch.shipment.loads)
        .into_grouping_map_by(|load| plane_number(load.plane))
        .fold(0, |sum, _, load| sum + load.satellites);
    let (planes, satellites_by_plane) = loads.into_iter().sorted().unzip();
    let earlier = purchases[..first.position.0].iter().filter(is_same_orbit);
    let earlier: u64 = earlier.map(|purchase| u64::from(purchase.copies)).sum();
    let entry = LaunchEntry {
        date: first.timing.launch_s.map(|launch_s| iso_date(after(problem.epoch(), launch_s))),
        vehicle: first.shipment.vehicle.map(|vehicle| problem.vehicles[vehicle].name.clone()),
        orbit: option.orbit_name(problem),
        satellites: u64::from(count)
            * batch.iter().map(|dispatch| u64::from(dispatch.shipment.satellites())).sum::<u64>(),
        cost: tidy(
            f64::from(count) * batch.iter().map(|dispatch| dispatch.cost(problem)).sum::<f64>(),
        ),
        group: (has_numbered_planes && option.chosen_slots().is_none() && count == 1)
            .then(|| earlier + u64::from(copies.end)),
        planes,
        satellites_by_plane,
        top_up: first.is_top_up(problem),
        drift_s: parking.map(|_| first.longest_wait_s(problem)),
        raise_m_s: parking
            .map(|parking| parking.raise_m_s(&problem.candidates[option.candidate].orbit)),
    };
    ManifestLine {
        entry,
        purchase: first.position.0,
        copies,
        shipments: batch.iter().map(|dispatch| dispatch.position.1).collect(),
        launch_s: first.launch_s(),
        arrival_s: first.launch_s() + first.longest_wait_s(problem),
        reflown_s: reflown_s(problem, first),
    }
}

/// The time at which a launch's first reflight would arrive. It is `None` if the launch is not
/// flown again when it is lost, and infinite if the mission ends first.
fn reflown_s(problem: &Problem, launch: &Dispatch) -> Option<f64> {
    let arrival_s = launch.launch_s() + launch.longest_wait_s(problem);
    let again = launch.shipment.attempts(problem, launch.purchase.timing).nth(1);
    launch
        .is_reflown(problem)
        .then(|| again.map_or(f64::INFINITY, |again| arrival_s + again.delay_s))
}
