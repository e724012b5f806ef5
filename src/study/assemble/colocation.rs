//! Warns when a service's several paths count satellites that are in the same place.

use std::f64::consts::TAU;

use itertools::Itertools;

use crate::design::Purchase;
use crate::estimate::{Aspect, Estimator};
use crate::orbit::{Formation, Kepler, Orbit};
use crate::study::results::{Report, ServiceReport};
use crate::text::listed;

/// The names of the orbits and planes in which some satellites always stay together. A name comes
/// with its candidate unless it is that of a fixed plane or of optimised satellites.
fn stacks(estimator: &Estimator, purchases: &[Purchase]) -> Vec<(String, Option<usize>)> {
    let problem = estimator.problem;
    let all = || purchases.iter().chain(&estimator.in_orbit.groups);
    let slot_of =
        |purchase: &Purchase| problem.placement_of(purchase.option.candidate).longitude_deg();
    let is_stacked = |purchase: &&Purchase| {
        let orbit = problem.candidates[purchase.option.candidate].orbit;
        let in_slot = all()
            .filter(|other| slot_of(purchase).is_some() && slot_of(other) == slot_of(purchase));
        let is_ring = orbit.is_circular() && orbit.inclination_rad.to_degrees() % 180.0 == 0.0;
        let is_doubled = |shell: &Formation| {
            is_ring && !shell.has_seam() && shell.stacked_on_equator(orbit.inclination_rad) > 1
        };
        in_slot.map(Purchase::satellites).sum::<u64>() > 1
            || purchase.option.formations().iter().any(is_doubled)
    };
    let bought = all()
        .filter(is_stacked)
        .map(|purchase| (purchase.option.orbit_name(problem), Some(purchase.option.candidate)));
    let place = |kepler: &Kepler| {
        let Orbit { semi_major_km, inclination_rad, .. } = kepler.orbit;
        let angles = [kepler.node_rad, kepler.phase_rad].map(|angle_rad| angle_rad.rem_euclid(TAU));
        [semi_major_km, inclination_rad, kepler.rates.phase_rad_s, angles[0], angles[1]]
            .map(f64::to_bits)
    };
    let fixed = problem.fixed_planes.iter().flat_map(|plane| {
        plane.keplers(problem.epoch()).into_iter().map(move |kepler| (plane, kepler))
    });
    let twins = fixed
        .duplicates_by(|(_, kepler)| place(kepler))
        .map(|(plane, _)| (plane.name.clone(), None));
    let chosen = purchases.iter().flat_map(|purchase| {
        (0..purchase.copies)
            .flat_map(|_| purchase.option.chosen_slots().unwrap_or_default())
            .map(move |slot| (purchase, slot))
    });
    // A satellite that takes the place of one launched earlier is its replacement.
    let chosen_twins = chosen
        .duplicates_by(|(purchase, slot)| {
            (purchase.option.candidate, **slot, purchase.timing.launch_s.map(f64::to_bits))
        })
        .map(|(purchase, _)| (purchase.option.orbit_name(problem), None));
    bought.chain(twins).chain(chosen_twins).unique().collect()
}

/// Adds a note if a service with several paths can be served by satellites that always stay
/// together.
pub fn note_colocation(report: &mut Report, estimator: &Estimator) {
    let with_several_paths =
        report.services.iter().filter(|service| service.paths > 1).collect_vec();
    if with_several_paths.is_empty() {
        return;
    }
    let stacks = stacks(estimator, &report.purchases);
    let serves = |service: &ServiceReport, (_, candidate): &(String, Option<usize>)| {
        let mut viewpoint = estimator.viewpoint(service.basis.target, Aspect::Served);
        candidate.is_none_or(|candidate| {
            viewpoint.formation(candidate, Formation::SINGLE).share_of(1) > 0.0
        })
    };
    let pairs = itertools::iproduct!(with_several_paths, &stacks)
        .filter(|(service, stack)| serves(service, stack));
    let (services, orbits): (Vec<&String>, Vec<&String>) =
        pairs.map(|(service, stack)| (&service.name, &stack.0)).unzip();
    if !services.is_empty() {
        report.note(format!(
            "the paths of {} count satellites that are in one place ({}): one obstacle blocks \
             them all, and they give no position fix",
            listed(services.into_iter().unique(), 5),
            listed(orbits.into_iter().unique(), 5)
        ));
    }
}
