//! The terms of a supply row: what the satellites of a plan must add at one place, and the most
//! that one of them adds.
//!
//! With m paths and an allowed outage a, the count K of usable satellites must have E\[min(K, m)\]
//! ≥ m·(1 − a). Since min(K, m) is subadditive in K, that mean is at most the sum of the same mean
//! for each group alone.

use crate::estimate::Viewpoint;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::optimize::sources::time_in_view::{ESTIMATE_RATIO, is_bounded_by_masks};
use crate::orbit::Formation;
use crate::problem::Problem;

/// A design's estimated outage may be too low by this share.
const OUTAGE_ERROR: f64 = 0.01;
/// It may be too low by this much besides.
const LEAST_ERROR: f64 = 1e-5;

/// What the new satellites must add to E\[min(K, m)\] at a place. `None` for a limit on lengths, or
/// if what flies already is enough.
pub fn lacking(
    context: &Context,
    requirements: &Requirements,
    viewpoint: &mut Viewpoint,
    place: HardPlace,
) -> Option<f64> {
    let paths = viewpoint.service.paths as usize;
    let given = viewpoint.design(&[], context.model.checks[place.check].at_s);
    let forgiven = requirements.allowance(place.check).outage * (1.0 + OUTAGE_ERROR) + LEAST_ERROR;
    let lacking = (1..=paths).map(|path| given.short_of(path) - forgiven).sum::<f64>()
        - (paths as f64 - viewpoint.service.satellites_needed());
    (!place.need.is_length() && lacking > 0.0).then_some(lacking)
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
