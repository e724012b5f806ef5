//! Chooses the shell of about some size whose satellites are spread most evenly.

use std::f64::consts::TAU;

use itertools::Itertools;

use crate::design::{is_collision, options_of_one};
use crate::optimize::column::Column;
use crate::optimize::master::Master;
use crate::orbit::Formation;

/// A shell may be smaller than is asked for by this share.
const SIZE_SHARE: f64 = 0.02;
/// A shell may always be smaller than is asked for by this many satellites.
const SIZE_LEEWAY: u32 = 2;
/// The number of the most even shells that are tried against the limits.
const MOST_TRIED: usize = 40;

/// A score for how evenly a shell's satellites are spread. It is a heuristic, and higher is better.
///
/// The satellites that fly the same way make a lattice in node and phase. In a flat approximation,
/// one that is ΔΩ away in node and Δu in phase lies Δu + ΔΩ·cos i along the track, and ΔΩ·sin i·cos
/// u across it, where 0.7 stands for a typical cos u. The score is the least such distance times
/// √T, since an even spread of T satellites has a spacing in proportion to 1 / √T.
fn evenness(shell: &Formation, inclination_rad: f64) -> f64 {
    let (sin, cos) = inclination_rad.sin_cos();
    let slot_rad = TAU / f64::from(shell.per_plane);
    let to_plane = |planes: u32| {
        let node_rad = shell.node_step_rad() * f64::from(planes);
        let along_rad = shell.phase_step_rad() * f64::from(planes) + node_rad * cos;
        (along_rad - slot_rad * (along_rad / slot_rad).round()).hypot(0.7 * node_rad * sin)
    };
    let least_rad = (1..=shell.planes / 2).map(to_plane).fold(slot_rad, f64::min);
    least_rad * f64::from(shell.satellites()).sqrt()
}

/// The most even shell of a candidate with at most so many satellites and planes, and with nearly
/// that many satellites if there is one. It keeps to the limits on a layout by itself, and one that
/// does not collide is preferred. `None` if no such shell is found.
pub fn even_shell(
    master: &Master,
    candidate: usize,
    [satellites, planes]: [u32; 2],
) -> Option<Column> {
    let context = &master.context;
    let problem = master.context.problem();
    let patterns = problem.entry_of(candidate).patterns()?;
    let orbit = problem.candidates[candidate].orbit;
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
    let best = scored.k_largest_by(MOST_TRIED, |a, b| a.0.total_cmp(&b.0)).map(|(_, shell)| shell);
    let (apart, colliding): (Vec<_>, Vec<_>) =
        best.partition(|shell| !is_collision(shell.closest_approach_km(&orbit)));
    let objective = master.objective();
    apart.into_iter().chain(colliding).find_map(|shell| {
        let options = options_of_one(problem, candidate, shell, objective.launch_price());
        let columns = options.into_iter().map(|option| context.model.priced(problem, option));
        let column = columns.min_by(|a, b| a.price(objective).total_cmp(&b.price(objective)))?;
        let mut limits =
            master.task.requirements.limits.iter().filter(|limit| limit.is_on_layout());
        limits
            .all(|limit| limit.is_kept_by(problem, [(&column, 1.0)].into_iter()))
            .then_some(column)
    })
}
