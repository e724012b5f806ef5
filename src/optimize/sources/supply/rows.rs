//! The rows of supply: what the satellites that a plan has can add at one place.
//!
//! With m paths and an allowed outage a, the count K of usable satellites must have
//! E[min(K, m)] ≥ m·(1 − a), and that mean is at most the sum of its groups' own.
//!
//! For one shell, the mean is a submodular function of the slots that are filled. So it is at most
//! that of a reference, plus the gain at the reference of each slot that is filled besides, less the
//! least gain of each that is not (Nemhauser, Wolsey and Fisher 1978, proposition 2.1). The reference
//! here has each slot filled by itself with one chance. If the shell's node is at random and its
//! planes are evenly spaced, all slots have the same gains, so the bound holds in any order of planes.

use itertools::Itertools;

use crate::design::{GroupOption, LaunchOutcome, Shipment, Timing};
use crate::estimate::{Count, GroupCopies, Need, Viewpoint};
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::optimize::sources::time_in_view::{ESTIMATE_RATIO, is_bounded_by_masks};
use crate::orbit::Formation;
use crate::problem::Problem;

/// A design's own estimate may lack this share of the outage, and this much besides.
const OUTAGE_ERROR: f64 = 0.01;
const LEAST_ERROR: f64 = 1e-5;

/// What the new satellites must add at a place; `None` for a need that has no such row.
pub fn lacking(
    context: &Context,
    requirements: &Requirements,
    viewpoint: &mut Viewpoint,
    place: HardPlace,
) -> Option<f64> {
    let paths = viewpoint.service.paths as usize;
    let given = viewpoint.design(&[], context.model.checks[place.check].at_s);
    let forgiven = requirements.allowance(place.check).outage * (1.0 + OUTAGE_ERROR) + LEAST_ERROR;
    let lacking = (1..=paths).map(|path| given.short_of(path) - forgiven).sum::<f64>();
    (place.need != Need::MeanOutage && lacking > 0.0).then_some(lacking)
}

/// The most that one working satellite of a candidate adds, in any group.
pub fn per_satellite(
    problem: &Problem,
    viewpoint: &mut Viewpoint,
    candidate: usize,
    place: &HardPlace,
) -> f64 {
    let entry = problem.entry_of(candidate);
    let has_other_planes = entry.patterns().is_some() || entry.formation().planes > 1;
    if has_other_planes && problem.placement_of(candidate).local_time().is_some() {
        // Its other planes are at other local times, which may be better.
        return 1.0;
    }
    let serving = if is_bounded_by_masks(problem, candidate, place) {
        viewpoint.chance_at_most(candidate)
    } else {
        viewpoint.formation(candidate, Formation::SINGLE).share_of(1)
    };
    ESTIMATE_RATIO * serving
}

/// E[min(K, paths)].
fn mean_served(count: &Count, paths: usize) -> f64 {
    (1..=paths).map(|path| 1.0 - count.short_of(path)).sum()
}

/// The planes of one launch, if it fills them.
#[derive(Clone, Copy)]
struct OwnPlanes {
    /// What they give when no others are up, and what the whole shell loses without them.
    alone: f64,
    missed: f64,
}

/// What one shell can give one place.
pub struct ShellAtPlace {
    paths: usize,
    formation: Formation,
    /// The distribution of its slots in view.
    in_view: Count,
    /// Whether all its slots serve alike.
    is_even: bool,
    /// The most that one satellite adds.
    per_satellite: f64,
    /// By kind of launch.
    own_planes: Vec<Option<OwnPlanes>>,
}

/// A bound on what a shell gives, which is linear in its launches.
pub struct Reference<'a> {
    shell: &'a ShellAtPlace,
    fill: f64,
    pub per_copy: f64,
    /// The gain of one slot at the reference, and when all the others are filled.
    pub gain: f64,
    least_gain: f64,
}

impl ShellAtPlace {
    /// `kinds` has one shipment of each kind of first launch.
    pub fn new(
        problem: &Problem,
        viewpoint: &mut Viewpoint,
        whole: &GroupOption,
        kinds: &[&Shipment],
    ) -> Self {
        let (formation, paths) = (whole.formations()[0], viewpoint.service.paths as usize);
        let in_view = viewpoint.formation(whole.candidate, formation);
        let has_random_node = problem.placement_of(whole.candidate).local_time().is_none();
        let is_even = formation.planes == 1 || has_random_node && !formation.has_seam();
        let mean: f64 =
            in_view.share.iter().enumerate().map(|(slots, share)| slots as f64 * share).sum();
        // At a node that is held, one plane may do all the serving.
        let sharing = if has_random_node { formation.satellites() } else { formation.per_plane };
        let mut served_by = |planes: &dyn Fn(u32) -> bool| {
            let up = whole
                .shipments
                .iter()
                .filter(|own| own.planes().all(planes))
                .cloned()
                .collect_vec();
            if up.is_empty() {
                return 0.0;
            }
            let part = whole.restocked(up);
            let group = GroupCopies {
                assumed_fill: Some(1.0),
                ..GroupCopies::new(&part, Timing::default(), 1.0)
            };
            mean_served(&viewpoint.alone(&group, 0.0), paths)
        };
        let own_planes = |shipment: &&Shipment| {
            let fills = shipment.loads.iter().all(|load| load.satellites >= formation.per_plane);
            (fills && is_even).then(|| OwnPlanes {
                alone: served_by(&|plane| shipment.planes().contains(&plane)),
                missed: mean_served(&in_view, paths)
                    - served_by(&|plane| !shipment.planes().contains(&plane)),
            })
        };
        let own_planes = kinds.iter().map(own_planes).collect();
        Self {
            paths,
            formation,
            in_view,
            is_even,
            per_satellite: mean / f64::from(sharing),
            own_planes,
        }
    }

    /// What one copy gives with every slot filled.
    pub fn whole(&self) -> f64 {
        mean_served(&self.in_view, self.paths)
    }

    /// The gain of one slot where each of the others is filled with a chance.
    fn gain(&self, fill: f64) -> f64 {
        let mut others = Count::default();
        for (slots, share) in self.in_view.share.iter().enumerate().skip(1) {
            others.add_share(slots - 1, slots as f64 * share);
        }
        others.thinned(fill, self.paths).short_of(self.paths)
            / f64::from(self.formation.satellites())
    }

    /// The one that has each slot filled with a chance. `None` if the slots differ, unless that is 0.
    pub fn reference(&self, fill: f64) -> Option<Reference<'_>> {
        if fill == 0.0 {
            return Some(Reference {
                shell: self,
                fill,
                per_copy: 0.0,
                gain: self.per_satellite,
                least_gain: 0.0,
            });
        }
        self.is_even.then(|| Reference {
            shell: self,
            fill,
            per_copy: mean_served(&self.in_view.thinned(fill, self.paths), self.paths),
            gain: self.gain(fill),
            least_gain: self.gain(1.0),
        })
    }
}

impl Reference<'_> {
    /// What a first launch of some kind adds to the reference, or takes from it. Its planes go up with
    /// so many spares. It has no outcomes before it is launched.
    pub fn of_launch(
        &self,
        kind: usize,
        (shipment, spares): (&Shipment, u32),
        outcomes: &[LaunchOutcome],
    ) -> f64 {
        let per_plane = f64::from(self.shell.formation.per_plane);
        let slots_each = per_plane / (per_plane + f64::from(spares));
        let own_planes = self.shell.own_planes[kind];
        let of_satellite = |survival: f64| {
            let beyond = survival - self.fill;
            let in_slot = beyond * if beyond > 0.0 { self.gain } else { self.least_gain };
            slots_each * in_slot + (1.0 - slots_each) * survival * self.gain
        };
        let of_outcome = |outcome: &LaunchOutcome| {
            let loads = shipment.loads.iter().zip(&outcome.survivals);
            let by_slots: f64 = loads
                .map(|(load, &survival)| f64::from(load.satellites) * of_satellite(survival))
                .sum();
            match own_planes {
                Some(planes) if self.fill == 0.0 => by_slots.min(planes.alone),
                _ => by_slots,
            }
        };
        if outcomes.is_empty() {
            // No top-up goes to planes whose first launch is still to come.
            let by_slots = f64::from(shipment.satellites()) * of_satellite(0.0);
            return own_planes.map_or(by_slots, |planes| by_slots.min(-self.fill * planes.missed));
        }
        outcomes.iter().map(|outcome| outcome.chance * of_outcome(outcome)).sum()
    }
}
