//! Why a service cannot be met even with no limit at all.

use std::time::Duration;

use itertools::Itertools;

use super::Diagnosis;
use crate::earth::Point;
use crate::estimate::{Aspect, Need, SunlitTimes};
use crate::optimize::hard_places::{HardPlace, Mark};
use crate::optimize::requirements::Requirements;
use crate::optimize::sources::{self, Darkness, lone_shell_candidates, optimized_candidates};
use crate::orbit::Formation;
use crate::problem::Target;

/// The most hard places that are looked at, in search of one that no orbit sees.
const MOST_LOOKED_AT: usize = 8;

/// The search for a place that no orbit sees may run this long past the cutoff.
const CAUSE_GRACE: Duration = Duration::from_secs(1);

/// Why a service cannot be met, even with no limits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hopeless {
    /// No orbit on offer ever serves the place.
    NeverInView,
    /// The service must never be out, and no group on offer always has a satellite in view.
    NothingUnbroken,
    /// The service must never be out, and that cannot be proved for any group on offer.
    Unprovable,
    /// No group on offer ever ends an outage, so a limit on their length cannot be met.
    EndlessOutages,
    /// No satellite gives the service's radio any rate.
    WeakLink,
    /// The groups on offer help, but no design within the limit on satellites is enough.
    TooManySatellites,
    /// No shell of a Walker search meets the service alone, and none is tried in a mix.
    NoShell,
    /// The Sun causes more outage than is allowed, whatever the number of satellites.
    Sunlight { unlit_share: f64, times: SunlitTimes },
}

impl Diagnosis<'_, '_> {
    /// Returns why, and at which point, irreducible requirements cannot be met whatever the limits.
    /// `None` if a limit takes part in the conflict.
    pub(super) fn hopelessness(
        &mut self,
        requirements: &Requirements,
    ) -> Option<(Hopeless, Option<Point>)> {
        if let Some(Darkness { place, unlit_share, times }) =
            sources::darkest_failing_place(self.master, requirements)
        {
            return Some((Hopeless::Sunlight { unlit_share, times }, place.target.point));
        }
        if sources::unprovable(self.master, requirements).is_some() {
            return Some((Hopeless::Unprovable, None));
        }
        if !requirements.limits.is_empty() {
            return None;
        }
        let context = &self.master.context;
        let rows = self
            .master
            .relaxation
            .rows
            .iter()
            .filter(|row| row.is_among(requirements) && !row.is_helped_at_all());
        let unhelped = rows.map(|row| row.place).min_by_key(|place| place.need.is_length());
        let shells = lone_shell_candidates(context);
        let listed = context.model.columns.iter().map(|column| column.option.candidate);
        let offered = listed
            .chain(shells.iter().copied())
            .chain(optimized_candidates(context))
            .unique()
            .collect_vec();
        let is_unseen = |target: Target| {
            let mut viewpoint = context.estimator.viewpoint(target, Aspect::Served);
            offered.iter().all(|&candidate| {
                viewpoint.formation(candidate, Formation::SINGLE).share_of(1) == 0.0
            })
        };
        // One unseen place makes a mean length endless, but a mean availability can make up for
        // some such places.
        let unseen_at = |HardPlace { target, need, .. }| {
            let mut places =
                context.estimator.places_of(target).into_iter().map(|(place, _)| place);
            match need {
                Need::Length(_) => places.find(|&place| is_unseen(place)),
                _ => places.all(is_unseen).then_some(target),
            }
        };
        let cutoff = context.cutoff.with_grace(CAUSE_GRACE);
        let mut places = unhelped.into_iter().chain(
            self.master.hard_places.since(Mark::default(), requirements).take(MOST_LOOKED_AT),
        );
        let unseen = context.estimator.meter.before(&cutoff, || places.find_map(unseen_at));
        if let Some(target) = unseen.flatten() {
            return Some((Hopeless::NeverInView, target.point));
        }
        let cause = match unhelped.map(|place| place.need) {
            _ if !shells.is_empty() && context.model.listed == 0 => Hopeless::NoShell,
            Some(Need::NeverOut) => Hopeless::NothingUnbroken,
            Some(Need::VOLUME) => Hopeless::WeakLink,
            Some(Need::Length(_)) => Hopeless::EndlessOutages,
            Some(Need::Availability) => Hopeless::NeverInView,
            None => Hopeless::TooManySatellites,
        };
        Some((cause, unhelped.and_then(|place| place.target.point)))
    }
}
