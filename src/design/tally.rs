//! A design's planes and shells, and how it stands against the limits on those.

use itertools::Itertools;

use super::{GroupOption, Purchase};
use crate::orbit::{COLLISION_KM, Formation};
use crate::problem::{DesignLimits, Problem};
use crate::text::{counted, trimmed};

/// An orbital plane with a given place, which several groups may have satellites in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SharedPlane {
    /// The bits of the semi-major axis, the eccentricity and the inclination.
    shape: [u64; 3],
    node_microdeg: u64,
}

impl GroupOption {
    /// The group's planes that other groups may share: those over the equator, at a local time, or
    /// optimised. A plane may be listed more than once.
    pub fn shared_planes(&self, problem: &Problem) -> Vec<SharedPlane> {
        let orbit = &problem.candidates[self.candidate].orbit;
        let shape =
            [orbit.semi_major_km, orbit.eccentricity, orbit.inclination_rad].map(f64::to_bits);
        let at_node = |node_deg: f64| SharedPlane {
            shape,
            node_microdeg: ((node_deg * 1e6).round() as i64).rem_euclid(360_000_000) as u64,
        };
        if orbit.is_equatorial_ring() {
            return vec![at_node(0.0)];
        }
        if let Some(slots) = self.chosen_slots() {
            return slots.iter().map(|slot| at_node(slot.node_deg())).collect();
        }
        let first_rad = problem.shared_node_rad(orbit);
        let formation = self.formations()[0];
        let nodes_rad = first_rad.into_iter().flat_map(|first_rad| {
            (0..formation.planes)
                .map(move |plane| first_rad + formation.node_step_rad() * f64::from(plane))
        });
        nodes_rad.map(|node_rad| at_node(node_rad.to_degrees())).collect()
    }

    /// The number of the group's planes whose nodes are left to chance, so that no other group is
    /// in them.
    pub fn own_planes(&self, problem: &Problem) -> u32 {
        let orbit = &problem.candidates[self.candidate].orbit;
        let are_shared = orbit.is_equatorial_ring()
            || self.chosen_slots().is_some()
            || orbit.placement.local_time().is_some();
        if are_shared {
            0
        } else {
            self.formations().iter().map(|formation| formation.planes).sum()
        }
    }

    /// The number of the group's Walker shells, streets of coverage and evenly phased formations.
    pub fn shells(&self) -> u32 {
        let is_shell =
            |formation: &&Formation| formation.is_controlled() && self.chosen_slots().is_none();
        self.formations().iter().filter(is_shell).count() as u32
    }

    /// The least distance between two satellites of the group's first formation, if that is known.
    pub fn closest_approach_km(&self, problem: &Problem) -> Option<f64> {
        self.formations()[0].closest_approach_km(&problem.candidates[self.candidate].orbit)
    }
}

/// The number of distinct planes with a given place that some groups occupy.
pub fn shared_planes<'a>(
    problem: &Problem,
    options: impl Iterator<Item = &'a GroupOption>,
) -> usize {
    options.flat_map(|option| option.shared_planes(problem)).unique().count()
}

/// The sum of `count` over every copy of every purchase.
fn total(purchases: &[Purchase], count: impl Fn(&GroupOption) -> u32) -> u64 {
    purchases
        .iter()
        .map(|purchase| u64::from(purchase.copies) * u64::from(count(&purchase.option)))
        .sum()
}

/// The number of orbital planes of a design. A plane that several groups share counts once.
pub fn planes(problem: &Problem, purchases: &[Purchase]) -> u64 {
    let shared = shared_planes(problem, purchases.iter().map(|purchase| &purchase.option));
    shared as u64 + total(purchases, |option| option.own_planes(problem))
}

/// A note for each of the problem's `[limits]` that a given design breaks.
pub fn broken_limits(problem: &Problem, purchases: &[Purchase]) -> Vec<String> {
    let DesignLimits { planes: most_planes, shells: most_shells, min_separation_km } =
        problem.limits;
    let counts = [
        ("plane", planes(problem, purchases), most_planes),
        ("shell", total(purchases, GroupOption::shells), most_shells),
    ];
    let too_many = counts.into_iter().filter_map(|(what, count, most)| {
        let most = most.filter(|&most| count > most.into())?;
        Some(format!(
            "the design's {} do not keep to limits.{what}s = {most}",
            counted(count, what)
        ))
    });
    let too_near = purchases.iter().filter_map(|Purchase { option, .. }| {
        let least_km = min_separation_km?;
        let closest_km = option.closest_approach_km(problem).filter(|&km| km < least_km)?;
        Some(format!(
            "the satellites of {} do not keep to the min_separation of {least_km} km: they come \
             within {} km",
            option.orbit_name(problem),
            trimmed((closest_km * 1e3).floor() / 1e3, 3)
        ))
    });
    too_many.chain(too_near).collect()
}

/// Whether a closest approach is so near that it counts as a collision.
pub fn is_collision(closest_approach_km: Option<f64>) -> bool {
    closest_approach_km.is_some_and(|km| km < COLLISION_KM)
}
