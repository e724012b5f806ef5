//! The rows of supply, which hold however the satellites of a design depend on each other.
//!
//! With m paths and an allowed outage a, the count K of usable satellites must have
//! E[min(K, m)] ≥ m·(1 − a), and that mean is at most the sum of its groups' own.
//!
//! Take a shell that has k slots in view for a share d(k) of the time, and a share f of its slots
//! filled. If its node is at random and its planes are evenly spaced, the k slots are any slots, so
//! they hold k·f satellites on average. Its mean is then at most Σ d(k)·min(k·f, m) (Jensen's
//! inequality). That is concave in f, so its tangents are linear rows.

use crate::estimate::{Count, Need, Viewpoint};
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::requirements::Requirements;
use crate::optimize::sources::time_in_view::{ESTIMATE_RATIO, is_bounded_by_masks};
use crate::orbit::Formation;
use crate::problem::Problem;

/// A design's own estimate may lack this share of the outage, and this much besides.
const OUTAGE_ERROR: f64 = 0.01;
const LEAST_ERROR: f64 = 1e-5;
/// The tangents are taken where up to so many slots in view are needed beyond the paths.
const MOST_TANGENTS: usize = 6;

/// A shell adds at most so much for each copy that has been begun, and so much for each working
/// satellite.
#[derive(Clone, Copy)]
pub struct Tangent {
    pub per_copy: f64,
    pub per_satellite: f64,
}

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

/// Those of a shell that has `in_view` of its slots in view.
pub fn tangents(
    in_view: &Count,
    formation: Formation,
    paths: usize,
    has_random_node: bool,
) -> Vec<Tangent> {
    let shares = || in_view.share.iter().copied().enumerate();
    let slots = f64::from(formation.satellites());
    let mean_up_to = |most: usize| {
        shares().take(most.saturating_add(1)).map(|(k, share)| k as f64 * share).sum::<f64>()
    };
    let share_above = |most: usize| shares().skip(most + 1).map(|(_, share)| share).sum::<f64>();
    let whole = Tangent {
        per_copy: mean_up_to(paths) + paths as f64 * share_above(paths),
        per_satellite: 0.0,
    };
    // At a node that is held, all the satellites may be in the one plane that does the serving.
    let sharing = if has_random_node { slots } else { formation.per_plane.into() };
    let mut tangents =
        vec![whole, Tangent { per_copy: 0.0, per_satellite: mean_up_to(usize::MAX) / sharing }];
    if formation.planes == 1 || has_random_node && !formation.has_seam() {
        let counts = (paths..in_view.share.len().saturating_sub(1)).take(MOST_TANGENTS);
        tangents.extend(counts.map(|most| Tangent {
            per_copy: paths as f64 * share_above(most),
            per_satellite: mean_up_to(most) / slots,
        }));
    }
    tangents
}
