//! The places at which a design serves a service worst.

use rayon::prelude::*;

use super::region_survey::{RegionSurvey, WorstPlaces};
use crate::earth::Point;
use crate::estimate::aspect::Need;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::problem::Target;

impl Estimator<'_> {
    /// Returns the worst of the places that stand for a region, with its figure.
    pub(super) fn worst_of_sample(
        &self,
        (service, need): (usize, Need),
        groups: &[GroupCopies],
        at_s: f64,
    ) -> (Target, f64) {
        let whole = Target { service, point: None };
        let figure = |&(place, _): &(Target, f64)| (place, self.figure(place, need, groups, at_s));
        let figures: Vec<_> = self.places_of(whole).par_iter().map(figure).collect();
        figures.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((whole, f64::NAN))
    }

    /// Sets up the search for a need's worst places. It is `None` if the service has no region, or
    /// the need is judged over the whole of it.
    pub(super) fn survey<'s>(
        &'s self,
        (service, need): (usize, Need),
        groups: &'s [GroupCopies],
        at_s: f64,
    ) -> Option<RegionSurvey<'s>> {
        let region = self.problem.services[service].region.as_deref()?;
        // A need that is judged over the whole region has no worst place to look for.
        need.judged_at(self.problem, Target { service, point: Some(region.grid.first()?.point) })
            .point?;
        Some(RegionSurvey { estimator: self, service, region, need, groups, at_s, floor: 0.0 })
    }

    /// Returns the worst places for a need, from a full search. An outage of zero has been proved.
    pub(super) fn worst(
        &self,
        service: usize,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> WorstPlaces {
        self.survey((service, need), groups, at_s).map_or_else(
            || WorstPlaces {
                peaks: self.worst_until(service, need, groups, at_s, [0.0, f64::INFINITY]),
                region_mean: None,
            },
            |survey| survey.worst(f64::INFINITY),
        )
    }

    /// Returns the worst places for a need, with no more work than it takes to compare their
    /// figures with `limit`. If one is above that, or all are below `floor`, they need not be the
    /// very worst.
    pub(super) fn worst_until(
        &self,
        service: usize,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
        [floor, limit]: [f64; 2],
    ) -> Vec<(Target, f64)> {
        let Some(survey) = self.survey((service, need), groups, at_s) else {
            let target = Target { service, point: None };
            return vec![(
                target,
                self.figure_to(Precision::for_limit(limit), target, need, groups, at_s),
            )];
        };
        let survey = RegionSurvey { floor, ..survey };
        survey.quick_miss(limit).map_or_else(|| survey.worst(limit).peaks, |miss| vec![miss])
    }

    /// Returns the places where a design is likeliest to be worst after a loss, or `None` where
    /// only a full survey can tell.
    pub(super) fn weak_places(
        &self,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<Vec<Point>> {
        self.survey((service, Need::Availability), groups, at_s)?.weak_places()
    }

    /// Returns the worst outage near some places, or `None` if it is too small to be found from
    /// sketches.
    pub(super) fn worst_outage_near(
        &self,
        places: &[Point],
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<f64> {
        self.survey((service, Need::Availability), groups, at_s)?.worst_near(places)
    }
}
