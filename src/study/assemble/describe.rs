//! Starts a report, and adds a design's mix, manifest and costs to it.

use itertools::Itertools;

use super::altitude_notes::drag_notes;
use super::figures::tidy;
use super::manifest::manifest;
use super::placements::{placement_notes, placements};
use super::spacecraft;
use crate::design::{self, Design, Purchase, dispatches, is_collision};
use crate::estimate::Estimator;
use crate::orbit::{COLLISION_KM, Formation};
use crate::problem::Problem;
use crate::setting::Naming;
use crate::study::results::{Arrangement, FORMAT, MixEntry, Note, Report, Status};
use crate::text::listed;

/// Returns a report that has no design yet, and only the notes on the problem itself.
pub fn blank_report(estimator: &Estimator, status: Status, naming: Naming) -> Report {
    let problem = estimator.problem;
    let random_planes = problem.fixed_planes.iter().filter(|plane| plane.has_random_phases());
    let fixed_satellites = estimator.in_orbit.flying.motions.len() as u64
        + random_planes.map(|plane| u64::from(plane.satellites())).sum::<u64>();
    Report {
        format: FORMAT,
        title: problem.title.clone(),
        status,
        objective: None,
        scope: None,
        searched: Vec::new(),
        phased_alternative: None,
        bound: None,
        gap: None,
        stopped: None,
        problem_source: estimator.problem.source.clone(),
        best_margin_proved: None,
        satellites: None,
        planes: None,
        cost: None,
        satellite_cost: None,
        launch_cost: None,
        expected_cost: None,
        discounted_cost: None,
        flying: fixed_satellites + design::satellites(&estimator.in_orbit.groups),
        mission_time_s: None,
        mix: Vec::new(),
        candidates: spacecraft::candidates(problem),
        placements: Vec::new(),
        launches: Vec::new(),
        services: Vec::new(),
        simulation: None,
        tightening: None,
        conflicts: Vec::new(),
        explanation: None,
        years: Vec::new(),
        steps: Vec::new(),
        growth: Vec::new(),
        risk: None,
        notes: Vec::new(),
        typed_notes: problem
            .notes
            .iter()
            .chain(&estimator.in_orbit.flying.notes)
            .chain(&problem.short_window_note())
            .map(Note::remark)
            .collect(),
        naming,
        design: None,
        purchases: Vec::new(),
        is_planned: false,
        schedule: None,
        has_fixed_satellites: estimator.problem.has_fixed_satellites(),
        targets: Vec::new(),
    }
}

/// Adds up a figure over all the copies of some purchases, and rounds off the error of the sum.
pub fn total(purchases: &[Purchase], per_copy: impl Fn(&Purchase) -> f64) -> f64 {
    tidy(
        purchases
            .iter()
            .fold(0.0, |sum, purchase| sum + f64::from(purchase.copies) * per_copy(purchase)),
    )
}

/// Adds everything that describes the design itself: its size, costs, mix, launches and notes.
pub fn add_design(report: &mut Report, problem: &Problem, purchases: &[Purchase]) {
    let is_dated = purchases.iter().any(|purchase| purchase.timing.launch_s.is_some());
    report.satellites = Some(design::satellites(purchases));
    report.planes = Some(design::planes(problem, purchases));
    report.cost = Some(total(purchases, |purchase| purchase.option.cost(problem)));
    report.satellite_cost =
        Some(total(purchases, |purchase| purchase.option.satellite_cost(problem)));
    report.launch_cost = Some(total(purchases, |purchase| purchase.option.launch_cost(problem)));
    let shipments = dispatches(problem, purchases);
    let expected = |discount: &dyn Fn(f64) -> f64| {
        tidy(shipments.iter().map(|dispatch| dispatch.expected_cost(problem, discount)).sum())
    };
    let is_reflown = shipments.iter().any(|dispatch| dispatch.is_reflown(problem));
    report.expected_cost = if is_reflown { Some(expected(&|_| 1.0)) } else { report.cost };
    report.discounted_cost = (problem.mission.discount_rate > 0.0 && is_dated)
        .then(|| expected(&|at_s| problem.mission.discount(at_s)));
    report.mix = mix(problem, purchases);
    report.placements = placements(problem, purchases);
    report.add_notes(design_notes(problem, purchases));
    report.launches = manifest(problem, purchases).into_iter().map(|line| line.entry).collect();
    report.design = Some(Design::from_purchases(problem, purchases));
    report.purchases = purchases.to_vec();
}

/// The notes on a design itself, whatever it serves: on its optimised satellites, collisions and
/// drag.
pub fn design_notes(problem: &Problem, purchases: &[Purchase]) -> Vec<String> {
    let options = purchases.iter().map(|purchase| &purchase.option);
    let colliding = options.filter(|option| is_collision(option.closest_approach_km(problem)));
    let names = colliding.map(|option| option.orbit_name(problem)).unique().collect_vec();
    let collisions = (!names.is_empty()).then(|| {
        format!(
            "satellites of {} collide: they come within {COLLISION_KM} km of each other. Choose \
             another phasing, or have a search keep to a min_separation under [limits]",
            listed(names, 5)
        )
    });
    placement_notes(problem, purchases)
        .into_iter()
        .chain(collisions)
        .chain(drag_notes(problem, purchases))
        .collect()
}

/// The design's satellites by orbit, in the order of the candidates.
pub fn mix(problem: &Problem, purchases: &[Purchase]) -> Vec<MixEntry> {
    let by_orbit = purchases.iter().cloned().into_group_map_by(|purchase| {
        (purchase.option.candidate, purchase.option.orbit_name(problem))
    });
    let entry = |((candidate, orbit), purchases): ((usize, String), Vec<Purchase>)| {
        let candidate = &problem.candidates[candidate];
        let formations = || purchases.iter().flat_map(|purchase| purchase.option.formations());
        let common = |part: fn(&Formation) -> u32| formations().map(part).all_equal_value().ok();
        let first = match purchases[0].option.formations()[0] {
            // A lone satellite has nothing to keep its place against.
            lone if lone.satellites() == 1 && lone.pattern().is_some() => Formation::SINGLE,
            first => first,
        };
        let local_time = |is_descending: bool| {
            candidate
                .orbit
                .placement
                .local_time()
                .filter(|time| time.is_descending == is_descending)
                .map(|time| time.to_string())
        };
        MixEntry {
            orbit,
            satellites: design::satellites(&purchases),
            groups: groups(&purchases),
            planes_per_group: common(|formation| formation.planes),
            per_plane: common(|formation| formation.per_plane),
            spares_per_plane: purchases
                .iter()
                .map(|purchase| purchase.option.spares())
                .all_equal_value()
                .ok(),
            phasing: Arrangement::of(candidate.orbit.placement, first.phasing),
            walker: first.pattern(),
            spacing_deg: first.spacing_deg(),
            closest_approach_km: formations()
                .unique()
                .filter_map(|formation| formation.closest_approach_km(&candidate.orbit))
                .reduce(f64::min)
                .map(|km| (km * 1e3).floor() / 1e3),
            altitude_km: candidate.injected.is_circular().then(|| tidy(candidate.perigee_km)),
            perigee_km: tidy(candidate.perigee_km),
            apogee_km: tidy(candidate.apogee_km),
            inclination_deg: candidate.inclination_deg,
            longitude_deg: candidate.orbit.placement.longitude_deg(),
            repeat: candidate.injected.repeat.map(|cycle| cycle.to_string()),
            ltan: local_time(false),
            ltdn: local_time(true),
            cost: total(&purchases, |purchase| purchase.option.cost(problem)),
            spacecraft: spacecraft::of_purchases(problem, &purchases),
        }
    };
    by_orbit.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).map(entry).collect()
}

/// Counts the groups of one orbit. Optimised satellites that share a node count as one group,
/// whichever launch or year took them.
fn groups(purchases: &[Purchase]) -> u64 {
    let nodes = purchases
        .iter()
        .filter_map(|purchase| purchase.option.chosen_slots())
        .flatten()
        .map(|slot| slot.node_deg().to_bits());
    let unplaced = purchases.iter().filter(|purchase| purchase.option.chosen_slots().is_none());
    nodes.unique().count() as u64
        + unplaced
            .map(|purchase| u64::from(purchase.copies) * purchase.option.formations().len() as u64)
            .sum::<u64>()
}
