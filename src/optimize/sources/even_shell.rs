//! The shell of about some size whose satellites are spread most evenly.

use std::f64::consts::TAU;

use itertools::Itertools;

use crate::design::{is_collision, options_of_one};
use crate::optimize::column::Column;
use crate::optimize::master::Master;
use crate::orbit::Formation;

/// A shell may be smaller than is asked for by this share, or by so many satellites.
const SIZE_SHARE: f64 = 0.02;
const SIZE_LEEWAY: u32 = 2;
/// So many of the most even are held to the limits.
const MOST_TRIED: usize = 40;

/// The satellites that fly the same way make a lattice in node and phase. This is the least distance
/// in it, against that of an even spread, at a typical latitude.
fn evenness(shell: &Formation, inclination_rad: f64) -> f64 {
    let ((sin, cos), slot_rad) = (inclination_rad.sin_cos(), TAU / f64::from(shell.per_plane));
    let to_plane = |planes: u32| {
        let node_rad = shell.node_step_rad() * f64::from(planes);
        let along_rad = shell.phase_step_rad() * f64::from(planes) + node_rad * cos;
        (along_rad - slot_rad * (along_rad / slot_rad).round()).hypot(0.7 * node_rad * sin)
    };
    let least_rad = (1..=shell.planes / 2).map(to_plane).fold(slot_rad, f64::min);
    least_rad * f64::from(shell.satellites()).sqrt()
}

/// It has no more than so many satellites and planes, and keeps to the limits on a layout by itself.
/// `None` if the candidate's search has no such shell.
pub fn even_shell(
    master: &Master,
    candidate: usize,
    [satellites, planes]: [u32; 2],
) -> Option<Column> {
    let (context, problem) = (&master.context, master.context.problem());
    let (patterns, orbit) =
        (problem.entry_of(candidate).patterns()?, problem.candidates[candidate].orbit);
    let most = satellites.min(patterns.most);
    let fewest = most.saturating_sub(SIZE_LEEWAY.max((SIZE_SHARE * f64::from(most)) as u32)).max(1);
    let of_size =
        |size: u32| patterns.layouts(size).flatten().filter(|shell| shell.planes <= planes);
    let mut shells = (fewest..=most).flat_map(of_size).collect_vec();
    if shells.is_empty() {
        shells.extend((1..fewest).rev().flat_map(of_size).take(MOST_TRIED));
    }
    context.spend(shells.iter().map(|shell| u64::from(shell.planes)).sum::<u64>() / 50);
    // A satellite more is worth more than a slightly better spread.
    let score = |shell: &Formation| {
        evenness(shell, orbit.inclination_rad)
            * (f64::from(shell.satellites()) / f64::from(most)).powi(4)
    };
    let scored = shells.into_iter().map(|shell| (score(&shell), shell));
    let best = scored.k_largest_by(MOST_TRIED, |a, b| a.0.total_cmp(&b.0)).map(|own| own.1);
    let (apart, colliding): (Vec<_>, Vec<_>) =
        best.partition(|shell| !is_collision(shell.closest_approach_km(&orbit)));
    let objective = master.objective();
    apart.into_iter().chain(colliding).find_map(|shell| {
        let options = options_of_one(problem, candidate, shell, objective.launch_price());
        let columns = options.into_iter().map(|option| context.model.priced(problem, option));
        let column = columns.min_by(|a, b| a.price(objective).total_cmp(&b.price(objective)))?;
        let mut limits = master.task.requirements.limits.iter().filter(|own| own.is_on_layout());
        limits.all(|own| own.is_kept_by(problem, [(&column, 1.0)].into_iter())).then_some(column)
    })
}
