//! One need of one design over a region: its grid is scanned, and its peaks are climbed.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::figures::UNPROVED_OUTAGE;
use super::grid_scan::{FEW_POINTS, Resolution, coarse_to_fine, sharp_where_worst};
use super::peaks::{PeakSearch, Scan, Scored, StepSizes, sort_worst_first};
use crate::earth::Point;
use crate::estimate::aspect::Need;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Estimator, design_key};
use crate::estimate::precision::Precision;
use crate::problem::{GridPoint, GroupKind, Region, Shortcut, Target};

/// A coarse scan takes about this many points across half of the narrowest view.
const POINTS_ACROSS_VIEW: f64 = 3.0;
/// The cells of a coarse scan are at most this many spacings wide, which keeps the region's mean
/// good.
const WIDEST_CELL_SPACINGS: f64 = 4.0;

/// A design that fails by much does so at one of this many points, spread over the region.
const SPREAD_POINTS: usize = 12;
/// A sketch is a poor guide to any figure that is smaller than this.
const LEAST_SKETCHED_FIGURE: f64 = 1e-3;
/// Only peaks above these shares of the highest can still pass it: before the long steps of a
/// climb, and after them.
const CONTENDING_SHARES: [f64; 2] = [0.7, 0.995];
/// No outage that matters hides between the points of a smooth grid that is as fine as this.
const FINE_SPACING_DEG: f64 = 2.0;

/// Figures that are worked out moment by moment are good to about this, so places are not told
/// apart below it.
const MOMENTS_ERROR: f64 = 1e-3;
/// That resolution is never coarser than this share of the outage that the service allows.
const NEGLIGIBLE_SHARE: f64 = 0.02;

/// A loss is tried at this many of the places that the whole design serves worst.
const WEAK_POINTS: usize = 24;
/// Those weak places are at least this many spacings of the grid apart.
const WEAK_SPACINGS: f64 = 3.0;
/// The number of the places that are worst after the loss which are looked at closely.
const PEAKS_AFTER_LOSS: usize = 3;

/// The worst places of a region for one need, and the region's mean figure.
pub struct WorstPlaces {
    /// The places with their figures, worst first.
    pub peaks: Vec<(Target, f64)>,
    pub region_mean: Option<f64>,
}

/// A search of one region for the places where a design serves one need worst.
pub struct RegionSurvey<'a> {
    pub estimator: &'a Estimator<'a>,
    pub service: usize,
    pub region: &'a Region,
    pub need: Need,
    pub groups: &'a [GroupCopies<'a>],
    pub at_s: f64,
    /// If the worst figure is below this, any place will do for it.
    pub floor: f64,
}

/// Takes the peaks that are below a share of the highest out of a ranked list.
fn split_off_below(peaks: &mut Vec<Scored>, share: f64) -> Vec<Scored> {
    peaks.split_off(peaks.partition_point(|peak| peak.badness >= share * peaks[0].badness))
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

    /// Works the peaks' figures out again to a given precision, and sorts them worst first.
    fn rescore(&self, peaks: &mut [Scored], precision: Precision) {
        let points = peaks.iter().map(|peak| peak.point).collect_vec();
        for (peak, badness) in peaks.iter_mut().zip(self.figures(&points, precision)) {
            peak.badness = badness;
        }
        sort_worst_first(peaks);
    }

    /// Returns some points with their sketched figures, worst first.
    fn sketched(&self, points: &[Point]) -> Vec<Scored> {
        let mut scored = points.iter().map(|&point| Scored { point, badness: 0.0 }).collect_vec();
        self.rescore(&mut scored, Precision::Sketch);
        scored
    }

    /// Whether the figures come from samples, as those of DOP do, and not from counts alone.
    fn is_sampled(&self) -> bool {
        !self.estimator.problem.services[self.service].properties().is_count
    }

    fn is_thinned(&self) -> bool {
        self.estimator.is_thinned(self.service, self.groups)
    }

    fn resolution(&self) -> Resolution {
        let problem = self.estimator.problem;
        let service = &problem.services[self.service];
        if !self.is_thinned() || self.is_sampled() || self.need != Need::Availability {
            return Resolution::default();
        }
        let error = match problem.is_estimated_by_moment(service) {
            true => MOMENTS_ERROR.min(NEGLIGIBLE_SHARE * service.allowed_outage()),
            false => 0.0,
        };
        Resolution { floor: self.floor.max(error), error }
    }

    fn search(&self) -> PeakSearch<'_> {
        let Self { estimator, service, region, groups, .. } = *self;
        PeakSearch {
            region,
            by_latitude: estimator.by_latitude(service, groups),
            is_smooth: estimator.smooth_over_deg(service, groups).is_some(),
            is_swept: estimator.has_sweeps(service, groups),
            error: self.resolution().error,
        }
    }

    /// Returns figures that are good enough to rank the points by. Those near the worst have
    /// `Precision::Rough`, and others may be sketched or taken from a point nearby.
    fn grid_figures(&self, grid: &[GridPoint]) -> Vec<f64> {
        let Self { estimator, service, region, groups, .. } = *self;
        let rough = |points: &[Point]| self.figures(points, Precision::Rough);
        if !estimator.has_sweeps(service, groups) {
            return rough(&grid.iter().map(|member| member.point).collect_vec());
        }
        let may_sketch = grid.len() >= FEW_POINTS
            && Shortcut::SketchRegion.suits(&estimator.problem.services[service]);
        let sketch = |points: &[Point]| self.figures(points, Precision::Sketch);
        let width_deg = estimator.smooth_over_deg(service, groups).unwrap_or(0.0);
        let cell_deg =
            (width_deg / POINTS_ACROSS_VIEW).min(WIDEST_CELL_SPACINGS * region.spacing_deg);
        let resolution = self.resolution();
        coarse_to_fine(grid, cell_deg, resolution.floor, &|points| {
            if may_sketch {
                sharp_where_worst(points, resolution, sketch, rough)
            } else {
                rough(points)
            }
        })
    }

    /// Scans the grid. The scan of a thinned grid is cached, since the search after a loss starts
    /// from it.
    fn scan(&self) -> Arc<Scan> {
        let Self { estimator, service, need, groups, at_s, .. } = *self;
        let scan = || Arc::new(self.search().scan(|grid| self.grid_figures(grid)));
        if self.is_thinned() && self.floor == 0.0 {
            estimator.scans.get_or(
                &estimator.meter,
                (design_key(service, groups, at_s), need),
                scan,
            )
        } else {
            scan()
        }
    }

    /// Climbs from the grid's peaks to the worst points near them. Where a sketch is a good guide,
    /// it takes the peaks most of the way.
    fn climb(&self, mut peaks: Vec<Scored>) -> Vec<Scored> {
        let search = self.search();
        let rough = |points: &[Point]| self.figures(points, Precision::Rough);
        if !self.is_thinned() || peaks[0].badness < LEAST_SKETCHED_FIGURE {
            return search.refine(peaks, StepSizes::ALL, rough);
        }
        let lowest = split_off_below(&mut peaks, CONTENDING_SHARES[0]);
        self.rescore(&mut peaks, Precision::Sketch);
        peaks =
            search.refine(peaks, StepSizes::LONG, |points| self.figures(points, Precision::Sketch));
        self.rescore(&mut peaks, Precision::Rough);
        let lower = split_off_below(&mut peaks, CONTENDING_SHARES[1]);
        [search.refine(peaks, StepSizes::SHORT, rough), lower, lowest].concat()
    }

    /// Returns the worst of a few places of a large grid, with its figure, if that is above
    /// `limit`.
    pub fn quick_miss(&self, limit: f64) -> Option<(Target, f64)> {
        if limit.is_infinite()
            || !self.is_thinned()
            || self.is_sampled()
            || self.search().by_latitude
        {
            return None;
        }
        let worst = self.sketched(&self.region.spread_from(self.region.middle(), SPREAD_POINTS))[0];
        if worst.badness > limit {
            let figure = self.figure(worst.point, Precision::Proved);
            if figure > limit {
                return Some((self.target(worst.point), figure));
            }
        }
        None
    }

    /// Returns the region's worst places. The grid's peaks are climbed, unless one is above `limit`
    /// already.
    pub fn worst(&self, limit: f64) -> WorstPlaces {
        let scan = self.scan();
        let mut peaks = self.search().peaks(&scan);
        // The worst of many sampled figures is too bad by luck, and a climb would follow that luck.
        if self.is_sampled() {
            self.rescore(&mut peaks, Precision::Fine);
        }
        let is_flat = peaks[0].badness == 0.0;
        let needs_no_proof = Precision::for_limit(limit) == Precision::Unproved
            && self.search().is_smooth
            && self.region.spacing_deg <= FINE_SPACING_DEG;
        let may_hide = is_flat && !needs_no_proof || self.estimator.has_slots(self.groups);
        let hidden = if may_hide { self.hidden_outage(is_flat) } else { None };
        peaks.extend(hidden);
        sort_worst_first(&mut peaks);
        if peaks[0].badness != 0.0 && !self.is_sampled() {
            let is_total = self.need == Need::Availability && peaks[0].badness == 1.0;
            let may_matter = peaks[0].badness >= CONTENDING_SHARES[0] * self.resolution().floor;
            if peaks[0].badness <= limit && may_matter && !is_total {
                peaks = self.climb(peaks);
            }
            peaks.retain(|peak| peak.badness != 0.0);
            self.rescore(&mut peaks, Precision::Proved);
            // The least outage that a hole stands for may be more than its place has.
            peaks.extend(hidden.filter(|hidden| hidden.badness > peaks[0].badness));
            sort_worst_first(&mut peaks);
        }
        WorstPlaces {
            region_mean: Some(scan.mean.max(peaks[0].badness.min(UNPROVED_OUTAGE))),
            peaks: peaks.iter().map(|peak| (self.target(peak.point), peak.badness)).collect(),
        }
    }

    /// Returns the places that are served worst, and then a few from all over the region. It is
    /// `None` unless the grid is thinned and has some outage.
    pub fn weak_places(&self) -> Option<Vec<Point>> {
        if !self.is_thinned() {
            return None;
        }
        let scan = self.scan();
        let weak = self.search().apart(&scan.ranked, WEAK_SPACINGS, WEAK_POINTS);
        let spread = self.region.spread_from(self.region.middle(), SPREAD_POINTS);
        // A design without a gap gives no hint of where a loss would open one.
        let has_gap = scan.ranked[0].badness > 0.0;
        has_gap.then(|| weak.iter().map(|scored| scored.point).chain(spread).collect())
    }

    /// Returns the worst figure that a climb from some places finds, or `None` if it is too small
    /// for a sketch to be a guide.
    pub fn worst_near(&self, places: &[Point]) -> Option<f64> {
        let search = self.search();
        let ranked = self.sketched(places);
        if ranked[0].badness < LEAST_SKETCHED_FIGURE {
            return None;
        }
        let mut peaks = search.apart(&ranked, WEAK_SPACINGS, PEAKS_AFTER_LOSS);
        if !self.is_sampled() {
            split_off_below(&mut peaks, CONTENDING_SHARES[0]);
            peaks = search.refine(peaks, StepSizes::FROM_AFAR, |points| {
                self.figures(points, Precision::Sketch)
            });
            split_off_below(&mut peaks, CONTENDING_SHARES[1]);
        }
        self.rescore(&mut peaks, Precision::Unproved);
        Some(peaks[0].badness)
    }

    /// Returns a place that may be out, though no sample has shown it. Where the grid `is_flat` at
    /// zero there is nothing to climb, so `None` then means that the areas, or else the grid's
    /// points, have been proved.
    fn hidden_outage(&self, is_flat: bool) -> Option<Scored> {
        let Self { estimator, service, region, groups, at_s, .. } = *self;
        let problem = estimator.problem;
        let proves_areas = self.need == Need::Availability
            && region.has_extent()
            && (problem.services[service].has_proof(GroupKind::Unplaced)
                || estimator.has_flown(groups));
        let proved =
            |point: Point| Scored { point, badness: self.figure(point, Precision::Proved) };
        if proves_areas && let Some(point) = estimator.hole(service, groups, at_s) {
            return Some(Scored { point, badness: proved(point).badness.max(UNPROVED_OUTAGE) });
        }
        let unproved = match (is_flat, proves_areas) {
            (false, _) => return None,
            (true, true) => region.spots.clone(),
            (true, false) if estimator.by_latitude(service, groups) => {
                region.grid_by_latitude().iter().map(|member| member.point).collect()
            }
            (true, false) => region.grid.iter().map(|member| member.point).collect(),
        };
        unproved.into_par_iter().map(proved).find_first(|scored| scored.badness != 0.0)
    }
}
