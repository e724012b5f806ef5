//! A design's launches, in the order in which they go.

use itertools::Itertools;

use super::figures::tidy;
use crate::design::{Dispatch, Purchase, dispatches};
use crate::problem::Problem;
use crate::study::results::LaunchEntry;
use crate::time::{after, iso_date};

pub struct ManifestLine {
    pub entry: LaunchEntry,
    /// Its purchase, the copies of that, and their shipments. Only without vehicles are there
    /// several of either.
    pub purchase: usize,
    pub copies: std::ops::Range<u32>,
    pub shipments: Vec<usize>,
    pub launch_s: f64,
    /// When the last of its satellites reaches its plane.
    pub arrival_s: f64,
    /// The same for its first reflight, if it is flown again when it is lost. It is infinite if the
    /// mission ends before that.
    pub reflown_s: Option<f64>,
}

/// Without vehicles there is a line for all that one purchase sends up on one date, and none
/// outside a plan.
pub fn manifest(problem: &Problem, purchases: &[Purchase]) -> Vec<ManifestLine> {
    let (all, mut lines) = (dispatches(problem, purchases), Vec::new());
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

fn line(
    problem: &Problem,
    purchases: &[Purchase],
    batch: &[Dispatch],
    copies: std::ops::Range<u32>,
) -> ManifestLine {
    let (first, count) = (&batch[0], copies.len() as u32);
    let (option, parking) = (&first.purchase.option, first.shipment.parking(problem));
    let is_kin = |other: &&Purchase| other.option.orbit_name(problem) == option.orbit_name(problem);
    let has_names = option.formations().len() == 1
        && (option.formations()[0].planes > 1 || option.formations()[0].is_controlled());
    let nodes = || {
        purchases
            .iter()
            .filter(is_kin)
            .filter_map(|each| each.option.chosen_slots())
            .flatten()
            .map(|slot| slot.node_deg().to_bits())
            .sorted()
            .dedup()
    };
    let number = |plane: u32| {
        1 + option
            .first_slot(plane)
            .and_then(|slot| nodes().position(|node| node == slot.node_deg().to_bits()))
            .map_or(plane, |rank| rank as u32)
    };
    let loads = batch
        .iter()
        .flat_map(|each| &each.shipment.loads)
        .filter(|_| has_names || option.chosen_slots().is_some());
    let loads = loads
        .into_grouping_map_by(|load| number(load.plane))
        .fold(0, |sum, _, load| sum + load.satellites);
    let (planes, satellites_by_plane) = loads.into_iter().sorted().unzip();
    let earlier = purchases[..first.position.0].iter().filter(is_kin);
    let earlier: u64 = earlier.map(|each| u64::from(each.copies)).sum();
    let entry = LaunchEntry {
        date: first.timing.launch_s.map(|launch_s| iso_date(after(problem.epoch(), launch_s))),
        vehicle: first.shipment.vehicle.map(|vehicle| problem.vehicles[vehicle].name.clone()),
        orbit: option.orbit_name(problem),
        satellites: u64::from(count)
            * batch.iter().map(|each| u64::from(each.shipment.satellites())).sum::<u64>(),
        cost: tidy(f64::from(count) * batch.iter().map(|each| each.cost(problem)).sum::<f64>()),
        group: (has_names && option.chosen_slots().is_none() && count == 1)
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
        shipments: batch.iter().map(|each| each.position.1).collect(),
        launch_s: first.launch_s(),
        arrival_s: first.launch_s() + first.longest_wait_s(problem),
        reflown_s: reflown_s(problem, first),
    }
}

fn reflown_s(problem: &Problem, launch: &Dispatch) -> Option<f64> {
    let arrival_s = launch.launch_s() + launch.longest_wait_s(problem);
    let again = launch.shipment.attempts(problem, launch.purchase.timing).nth(1);
    launch
        .is_reflown(problem)
        .then(|| again.map_or(f64::INFINITY, |again| arrival_s + again.delay_s))
}
