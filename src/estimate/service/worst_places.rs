//! The places at which a design serves a service worst.

use itertools::Itertools;
use rayon::prelude::*;

use super::figures::{Need, UNPROVED_OUTAGE};
use super::grid_scan::{coarse_to_fine, sharp_where_worst};
use super::peaks::{PeakSearch, Scored, sort_worst_first};
use crate::earth::Point;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::estimate::viewpoint::MOST_INTEGRATED_SITES;
use crate::orbit::Orbit;
use crate::problem::{GridPoint, Region, Shortcut, Target};
use crate::time::DAY_S;

/// In a longer window, a part of a day changes no figure by more than the estimates are good to.
const MANY_DAYS: f64 = 300.0;

/// A coarse scan takes about so many points across half of the narrowest view.
const POINTS_ACROSS_VIEW: f64 = 3.0;
/// Its cells are no more than so many spacings wide, which keeps the region's mean good.
const WIDEST_CELL_SPACINGS: f64 = 4.0;

/// The figure of one need over a region.
pub struct WorstPlaces {
    /// Each with its figure, worst first.
    pub peaks: Vec<(Target, f64)>,
    pub region_mean: Option<f64>,
}

impl Estimator<'_> {
    fn is_tied_to_ground(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).is_tied_to_ground())
    }

    /// A slot's edge is sharp enough to hide between any points that are sampled.
    pub(super) fn has_slots(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).longitude_deg().is_some())
    }

    /// Whether a figure takes sweeps of planes, and not only single integrals or flights.
    fn has_sweeps(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let service = &self.problem.services[service];
        let is_swept =
            service.max_wait_s.is_some() || service.gateways.len() >= MOST_INTEGRATED_SITES;
        self.options(groups).any(|option| {
            option.chosen_slots().is_none() && (is_swept || option.formations()[0].satellites() > 1)
        })
    }

    /// Whether a region's service is the same at every longitude.
    pub fn by_latitude(&self, service: usize, groups: &[GroupCopies]) -> bool {
        self.is_zonal(service, groups) && self.in_orbit.flying.motions.is_empty()
    }

    /// The same, were no satellites flown.
    pub(super) fn is_zonal(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let (service, days) =
            (&self.problem.services[service], self.problem.simulation.duration_s / DAY_S);
        // A part of a day favours the longitudes that have the Sun or a plane then, and so does a
        // plane that slips past the Sun.
        let has_even_sun = !self.problem.is_estimated_by_moment(service)
            || (days.fract() == 0.0 || days > MANY_DAYS)
                && self.problem.local_time_orbits().all(Orbit::keeps_local_time)
                && self.problem.fixed_planes.iter().all(|plane| plane.orbit.keeps_local_time());
        has_even_sun && Shortcut::FoldLongitudes.suits(service) && !self.is_tied_to_ground(groups)
    }

    /// Groups at random nodes pass every place, so their figures change gradually, over about the
    /// half width of the narrowest view. That is in degrees. `None` for any other design.
    fn smooth_over_deg(&self, service: usize, point: Point, groups: &[GroupCopies]) -> Option<f64> {
        let problem = self.problem;
        let is_smooth = Shortcut::SketchRegion.suits(&problem.services[service])
            && !self.has_flown(groups)
            && !self.is_tied_to_ground(groups)
            && problem.fixed_planes.is_empty();
        let site = self.ends(Target { service, point: Some(point) }).pop().filter(|_| is_smooth)?;
        let orbits = self.options(groups).map(|option| &problem.candidates[option.candidate].orbit);
        let widths_rad = orbits.map(|orbit| site.narrowest_rad(orbit.perigee_radius_km()));
        widths_rad.reduce(f64::min).map(f64::to_degrees)
    }

    /// Peaks are refined unless `is_enough` says that the grid's worst figure already tells what is
    /// wanted.
    pub(super) fn worst(
        &self,
        service: usize,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
        is_enough: impl Fn(f64) -> bool,
    ) -> WorstPlaces {
        let Some(region) = &self.problem.services[service].region else {
            let target = Target { service, point: None };
            let peaks = vec![(target, self.figure(target, need, groups, at_s))];
            return WorstPlaces { peaks, region_mean: None };
        };

        RegionSurvey { estimator: self, service, region, need, groups, at_s }.worst(is_enough)
    }
}

/// One need of one design, over a region.
struct RegionSurvey<'a> {
    estimator: &'a Estimator<'a>,
    service: usize,
    region: &'a Region,
    need: Need,
    groups: &'a [GroupCopies<'a>],
    at_s: f64,
}

impl RegionSurvey<'_> {
    fn target(&self, point: Point) -> Target {
        Target { service: self.service, point: Some(point) }
    }

    fn figure(&self, point: Point, precision: Precision) -> f64 {
        self.estimator.figure_to(precision, self.target(point), self.need, self.groups, self.at_s)
    }

    fn figures(&self, points: &[Point], precision: Precision) -> Vec<f64> {
        let targets = points.iter().map(|&point| self.target(point)).collect_vec();
        self.estimator.measure(&targets, self.groups, self.at_s);
        self.estimator.prepare_snapshots(self.service, self.groups, self.at_s, precision);
        points.par_iter().map(|&point| self.figure(point, precision)).collect()
    }

    fn rescore(&self, peaks: &mut [Scored], precision: Precision) {
        let points = peaks.iter().map(|peak| peak.point).collect_vec();
        for (peak, badness) in peaks.iter_mut().zip(self.figures(&points, precision)) {
            peak.badness = badness;
        }
        sort_worst_first(peaks);
    }

    /// Good enough to rank the points by, and rough wherever it is near the worst.
    fn grid_figures(&self, grid: &[GridPoint], smooth_over_deg: Option<f64>) -> Vec<f64> {
        let may_sketch = Shortcut::SketchRegion
            .suits(&self.estimator.problem.services[self.service])
            && self.estimator.has_sweeps(self.service, self.groups);
        let rough = |points: &[Point]| self.figures(points, Precision::Rough);
        if !may_sketch {
            return rough(&grid.iter().map(|each| each.point).collect_vec());
        }
        let sketch = |points: &[Point]| self.figures(points, Precision::Sketch);
        let cell_deg = smooth_over_deg.map_or(0.0, |width_deg| width_deg / POINTS_ACROSS_VIEW);
        let cell_deg = cell_deg.min(WIDEST_CELL_SPACINGS * self.region.spacing_deg);
        coarse_to_fine(grid, cell_deg, |points| sharp_where_worst(points, sketch, rough))
    }

    fn worst(&self, is_enough: impl Fn(f64) -> bool) -> WorstPlaces {
        let Self { estimator, service, region, groups, .. } = *self;
        let smooth_over_deg = estimator.smooth_over_deg(service, region.middle(), groups);
        let search = PeakSearch {
            region,
            by_latitude: estimator.by_latitude(service, groups),
            is_smooth: smooth_over_deg.is_some(),
            is_swept: estimator.has_sweeps(service, groups),
        };
        let (mut peaks, mean) = search.scan(|grid| self.grid_figures(grid, smooth_over_deg));
        // The worst of many sampled figures is too bad by luck, and a climb would follow that luck.
        let is_sampled = !estimator.problem.services[service].properties().is_count;
        if is_sampled {
            self.rescore(&mut peaks, Precision::Fine);
        }
        let is_flat = peaks[0].badness == 0.0;
        let hidden =
            (is_flat || estimator.has_slots(groups)).then(|| self.hidden_outage(is_flat)).flatten();
        peaks.extend(hidden);
        sort_worst_first(&mut peaks);
        if peaks[0].badness != 0.0 && !is_sampled {
            if !is_enough(peaks[0].badness) {
                peaks = search.refine(peaks, |points| self.figures(points, Precision::Rough));
            }
            peaks.retain(|peak| peak.badness != 0.0);
            self.rescore(&mut peaks, Precision::Proved);
            // The least outage that a hole stands for may be more than its place has.
            peaks.extend(hidden.filter(|hidden| hidden.badness > peaks[0].badness));
            sort_worst_first(&mut peaks);
        }
        WorstPlaces {
            region_mean: Some(mean.max(peaks[0].badness.min(UNPROVED_OUTAGE))),
            peaks: peaks.iter().map(|peak| (self.target(peak.point), peak.badness)).collect(),
        }
    }

    /// A place that may be out, though no sample has shown it. Where the grid `is_flat` at zero
    /// there is nothing to climb, and there is no such place only if that has been proved.
    fn hidden_outage(&self, is_flat: bool) -> Option<Scored> {
        let Self { estimator, service, region, groups, at_s, .. } = *self;
        let problem = estimator.problem;
        let proves_areas = self.need == Need::Availability
            && region.has_extent()
            && (problem.has_proofs(&problem.services[service]) || !problem.has_listed_entries());
        let proved =
            |point: Point| Scored { point, badness: self.figure(point, Precision::Proved) };
        if proves_areas && let Some(point) = estimator.hole(service, groups, at_s) {
            return Some(Scored { point, badness: proved(point).badness.max(UNPROVED_OUTAGE) });
        }
        let unproved = match (is_flat, proves_areas) {
            (false, _) => return None,
            (true, true) => region.spots.clone(),
            (true, false) if estimator.by_latitude(service, groups) => {
                region.grid_by_latitude().iter().map(|each| each.point).collect()
            }
            (true, false) => region.grid.iter().map(|each| each.point).collect(),
        };
        unproved.into_par_iter().map(proved).find_first(|scored| scored.badness != 0.0)
    }
}
