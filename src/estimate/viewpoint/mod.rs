//! A viewpoint: one target, from which the counts of formations, groups and whole designs are
//! worked out.

mod design;
mod formation;
mod least;
mod stocked;
mod sweeps;

use std::ops::Range;
use std::sync::Arc;

use self::sweeps::KeptSweeps;
use crate::design::GroupOption;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::count::Count;
use crate::estimate::estimator::{CountCache, CountsKey, Estimator, key};
use crate::estimate::geometry::sweep::{Detail, Downlinks, KeptWaits};
use crate::estimate::groups::formation::FirstNode;
use crate::estimate::moments::{ByMoment, Moments};
use crate::estimate::precision::{CountPrecision, Precision};
use crate::orbit::{Formation, Orbit};
use crate::problem::{OrbitState, Service, Target};
use crate::view::View;

/// The most sites for which p is integrated. The quadrature's work grows with the cube of the
/// sites, so a view with more is swept instead.
pub const MOST_INTEGRATED_SITES: usize = 32;

/// One target and one aspect, for which the counts of formations, groups and designs are worked
/// out.
pub struct Viewpoint<'e> {
    estimator: &'e Estimator<'e>,
    target: Target,
    aspect: Aspect,
    pub service: &'e Service,
    view: View,
    detail: Detail,
    /// The moments at which counts are combined, where the Sun or the clock matters.
    pub moments: Option<Arc<Moments>>,
    /// This target's part of the estimator's cache of counts, once it has been looked up.
    cache: Option<Arc<CountCache>>,
    /// The last sweeps made, since formations of one orbit tend to be asked for in a row.
    sweeps: Option<KeptSweeps>,
    waits: KeptWaits,
    downlinks: Option<Arc<Downlinks>>,
    /// The last p that was worked out under the masks alone, with its orbit.
    chance: Option<(OrbitState, f64)>,
    precision: CountPrecision,
}

impl Estimator<'_> {
    /// Returns the viewpoint of a target. Its counts are proved unless it is given another
    /// precision.
    pub fn viewpoint(&self, target: Target, aspect: Aspect) -> Viewpoint<'_> {
        let service = &self.problem.services[target.service];
        let view = self.view(target);
        let moments = self.moments(target, aspect);
        let detail = self.detail(target.service, aspect);
        Viewpoint {
            estimator: self,
            target,
            aspect,
            service,
            view,
            detail,
            moments,
            cache: None,
            sweeps: None,
            waits: KeptWaits::new(),
            downlinks: self.downlinks(target.service),
            chance: None,
            precision: CountPrecision::PROVED,
        }
    }
}

impl Viewpoint<'_> {
    /// Returns the viewpoint whose conditions carry over to every place within `roam_rad` of the
    /// target, or `None` if there are no such conditions. The result is fit only for
    /// [`Self::least`].
    pub fn over_cell(self, roam_rad: f64) -> Option<Self> {
        if roam_rad == 0.0 {
            return Some(self);
        }
        Some(Self { view: self.view.over_cell(roam_rad)?, waits: KeptWaits::new(), ..self })
    }

    /// Sets how closely the counts are worked out. Without this call, they are proved.
    pub fn with_precision(self, precision: Precision) -> Self {
        let mut changed = Self { precision: precision.for_counts(self.service), ..self };
        if changed.repeats_daily() {
            let service = changed.target.service;
            changed.moments =
                Some(changed.estimator.times_of_day(service, changed.aspect, changed.thinning()));
        }
        changed
    }

    fn repeats_daily(&self) -> bool {
        self.estimator.repeats_daily[self.target.service]
    }

    fn counts_key(&self) -> CountsKey {
        (key(self.target), self.aspect, self.precision)
    }

    fn orbit(&self, state: OrbitState) -> Orbit {
        self.estimator.problem.orbit_in(state)
    }

    /// Returns whether an orbit's node is at random, or is held at a local time.
    fn first_node(&self, state: OrbitState) -> FirstNode {
        let shared_rad = self.estimator.problem.shared_node_rad(&self.orbit(state));
        if shared_rad.is_some() { FirstNode::Held } else { FirstNode::AtRandom }
    }

    /// Returns how many terms of a count matter: those below the service's paths.
    fn keep(&self) -> usize {
        self.service.paths as usize
    }

    fn state_of(&self, group: &GroupCopies, at_s: f64) -> OrbitState {
        self.estimator.in_orbit.state(group.option, group.timing, at_s)
    }

    /// Averages counts over the moments, which gives the count at a random instant of the window.
    pub fn mixed(&self, counts: &ByMoment) -> Count {
        self.moments.as_ref().map_or_else(|| counts.at(0).clone(), |moments| moments.mixed(counts))
    }
}

/// Returns each formation of an option with the satellites that it lacks. Only the first lacks any.
fn with_losses(
    option: &GroupOption,
    missing: &Range<usize>,
) -> impl Iterator<Item = (Formation, Range<usize>)> {
    option
        .formations()
        .iter()
        .copied()
        .zip(std::iter::once(missing.clone()).chain(std::iter::repeat(0..0)))
}
