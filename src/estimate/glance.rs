//! A glance: a rough figure for one shell at one place, which takes only microseconds. It guides a
//! search, and proves nothing.
//!
//! A place is swept once for each candidate, and all patterns share that sweep: each plane takes
//! the nearest longitude. A pattern is tried at more and more nodes, and most fail at the first
//! few.

use std::f64::consts::TAU;

use rustc_hash::FxHashMap;

use super::aspect::{Aspect, Need};
use super::copies::GroupCopies;
use super::count::Count;
use super::estimator::{Estimator, TargetKey, key};
use super::geometry::chain::NodeSweep;
use super::groups::dop_proof::{Body, DopProof};
use super::groups::phase_histogram::PhaseHistogram;
use super::precision::Precision;
use super::service::slack::Allowance;
use crate::design::{GroupOption, Purchase, Timing};
use crate::numeric::even_point;
use crate::orbit::Formation;
use crate::problem::{GridPoint, Target, merged};

/// The fewest and the most nodes at which a shell is tried. Between these, it is tried at about one
/// node for each longitude of the sweep.
const NODES: (usize, usize) = (32, 1024);
/// A shell is given up early once its outage, summed over the nodes so far, passes this multiple of
/// what they are allowed, plus the two allowances below.
const EARLY_RATIO: f64 = 1.15;
/// The allowance for chance in that test, as a multiple of the square root of the allowed outage.
const EARLY_DEVIATIONS: f64 = 3.0;
/// The allowance for the false gaps that open when planes are moved to the nearest longitudes, as a
/// share of the time of one node.
const FALSE_GAPS: f64 = 0.02;
/// DOP is tried at enough poses that a shell which only just holds has no fix at this many.
const EXPECTED_MISSES: f64 = 10.0;
/// A wait is swept as a sketch if the service allows at least this much outage.
const SKETCHED_OUTAGE: f64 = 0.02;
/// The most places that stand for a region which is judged by its mean.
const MEAN_PLACES: usize = 16;
/// The sweeps are forgotten once they have this many longitudes in all, which take about 100 MB.
const MOST_KEPT_LONGITUDES: usize = 2_000_000;

/// The nominal time of one plane at one node.
const PLANE_US: f64 = 0.02;
/// The nominal time of the rest of the work at one node, or at one pose.
const NODE_US: f64 = 0.15;
/// The nominal time of one satellite's position at one pose.
const POSITION_US: f64 = 0.012;
/// The units of the meter's work that make one nominal microsecond.
const LOOKS_PER_US: f64 = 5.0;

/// One need at one place or over a whole region, and what serves it besides the shell.
#[derive(Clone)]
pub struct GlancePoint {
    target: Target,
    need: Need,
    at_s: f64,
    basis: Basis,
}

/// What a glance works its figure out from.
#[derive(Clone)]
enum Basis {
    /// The places that stand for the target, each with its weight.
    Counts(Vec<(CountedPlace, f64)>),
    /// The other groups of the design, for a need whose figure does not follow from one count.
    Flights(Vec<Purchase>),
}

/// One place, with the count that it gets from everything but the shell.
#[derive(Clone)]
struct CountedPlace {
    target: Target,
    need: Need,
    /// The other satellites' count at the instants that the Sun leaves open. For continuous
    /// coverage, it is the fewest that they ever give.
    given: Count,
    /// The share of instants at which the Sun rules service out.
    unlit_share: f64,
}

/// Some copies of a shell, placed at random against each other.
#[derive(Clone, Copy)]
pub struct GlancedShell {
    pub candidate: usize,
    pub formation: Formation,
    pub copies: u32,
    /// The chance that a slot has a working satellite.
    pub survival: f64,
}

impl GlancePoint {
    /// Prepares glances at one need, for shells that would fly beside the `others` at `at_s`.
    pub fn new(
        estimator: &Estimator,
        (target, need): (Target, Need),
        others: &[GroupCopies],
        at_s: f64,
    ) -> Self {
        let problem = estimator.problem;
        let counted = |place| CountedPlace::new(estimator, (place, need), others, at_s);
        let basis = if !need.is_of_one_count(&problem.services[target.service]) {
            Basis::Flights(others.iter().map(|group| group.as_purchase(at_s)).collect())
        } else if problem.is_whole_region(target) {
            let by_latitude = estimator.by_latitude(target.service, others);
            let places = merged(&problem.places_across(target.service), MEAN_PLACES, by_latitude);
            let weighted = |grid_point: GridPoint| {
                (counted(Target { point: Some(grid_point.point), ..target }), grid_point.weight)
            };
            Basis::Counts(places.into_iter().map(weighted).collect())
        } else {
            Basis::Counts(vec![(counted(target), 1.0)])
        };
        Self { target, need, at_s, basis }
    }

    fn places(&self) -> &[(CountedPlace, f64)] {
        if let Basis::Counts(places) = &self.basis { places } else { &[] }
    }

    /// Whether the other satellites' counts show that the need is met without any shell.
    pub fn is_met(&self, estimator: &Estimator, allowance: Allowance) -> bool {
        let service = &estimator.problem.services[self.target.service];
        let figures = self
            .places()
            .iter()
            .map(|(place, weight)| weight * place.figure(estimator, &place.given));
        service.properties().is_count
            && !self.places().is_empty()
            && allowance.margin(service, self.need, figures.sum()) >= 0.0
    }
}

impl CountedPlace {
    fn new(
        estimator: &Estimator,
        (target, need): (Target, Need),
        others: &[GroupCopies],
        at_s: f64,
    ) -> Self {
        let mut viewpoint =
            estimator.viewpoint(target, need.aspect()).with_precision(Precision::Rough);
        let moments = viewpoint.moments.clone();
        let given = if need == Need::NeverOut {
            let least = others.iter().map(|group| viewpoint.least(group, at_s, 0.0).shown);
            Count::exactly(
                (least.sum::<u32>() + estimator.most_always_usable(target, &[], at_s)) as usize,
            )
        } else {
            let counts = viewpoint.by_moment(others, at_s);
            moments
                .as_ref()
                .map_or_else(|| counts.at(0).clone(), |moments| moments.mixed_when_lit(&counts))
        };
        Self {
            target,
            need,
            given,
            unlit_share: moments.map_or(0.0, |moments| moments.unlit_share),
        }
    }

    /// Returns the need's figure, given the count of all the satellites at the instants that the
    /// Sun leaves open.
    fn figure(&self, estimator: &Estimator, all: &Count) -> f64 {
        let service = &estimator.problem.services[self.target.service];
        let lit = 1.0 - self.unlit_share;
        if !self.need.is_length() {
            return self.unlit_share + lit * service.outage(&all.share);
        }
        let paths = service.paths as usize;
        match self.unlit_share + lit * all.short_of(paths) {
            0.0 => 0.0,
            out => out / (lit * all.rise_from(paths - 1)),
        }
    }
}

/// The sweeps of the places and candidates that have been glanced at.
#[derive(Default)]
pub struct Glance {
    /// The sweeps by place, aspect and candidate. Each comes with the cumulative share of time of
    /// itself and those before it.
    sweeps: FxHashMap<(TargetKey, Aspect, usize), Vec<(f64, NodeSweep)>>,
    kept_longitudes: usize,
    /// The nominal time that the glances have taken since the caller last reset it.
    pub nominal_us: f64,
}

/// Returns a term of van der Corput's sequence in base 2: the bits of the index, mirrored about the
/// binary point. Its first 2ⁿ terms are always evenly spaced between 0 and 1.
fn van_der_corput(index: usize) -> f64 {
    f64::from((index as u32).reverse_bits()) / 2f64.powi(32)
}

impl Glance {
    /// Whether a candidate has been swept at a point already, so that a glance there is cheap.
    pub fn knows(&self, point: &GlancePoint, candidate: usize) -> bool {
        let is_swept = |(place, _): &(CountedPlace, f64)| {
            self.sweeps.contains_key(&(key(place.target), place.need.aspect(), candidate))
        };
        point.places().first().is_some_and(is_swept)
    }

    /// Returns the shell's rough margin at a point, or `None` if that is below `least`.
    pub fn margin(
        &mut self,
        estimator: &Estimator,
        point: &GlancePoint,
        shell: GlancedShell,
        (allowance, least): (Allowance, f64),
    ) -> Option<f64> {
        let allowed = allowance.outage.powf(1.0 + least);
        let service = &estimator.problem.services[point.target.service];
        let figure = match &point.basis {
            Basis::Flights(others) => self.flown_figure(estimator, point, others, shell),
            Basis::Counts(places) => {
                let longest_s = allowance.limit(service, point.need) / (1.0 + least).max(0.0);
                let most = if point.need.is_length() { longest_s } else { allowed };
                let mut mean = 0.0;
                for (place, weight) in places {
                    // What is left of the allowance may all be spent at this place.
                    let left = (most - mean) / weight;
                    let allowed_here = if point.need.is_length() { 1.0 } else { left.min(1.0) };
                    let has_allowance = left >= 0.0;
                    if !has_allowance {
                        return None;
                    }
                    mean += weight * self.count_figure(estimator, place, shell, allowed_here)?;
                }
                mean
            }
        };
        let mut margin = allowance.margin(service, point.need, figure);
        let is_alone = shell.copies == 1
            && matches!(point.places(), [(only, _)] if only.given.share_of(0) == 1.0);
        if is_alone
            && margin >= least
            && let Some(limits) = service.predicted_dop()
        {
            let site = &estimator.ends(point.places()[0].0.target)[0];
            let proof = DopProof {
                site,
                limits,
                paths: service.paths,
                geostationary_km: &[],
                meter: &estimator.meter,
            };
            let orbit = estimator.problem.candidates[shell.candidate].orbit;
            let body = Body::Shell { orbit, formation: shell.formation, missing: &(0..0) };
            let (misses, poses) =
                proof.sample(&body, allowed, NODES.0.max((EXPECTED_MISSES / allowed) as usize));
            self.nominal_us +=
                poses as f64 * (NODE_US + POSITION_US * f64::from(shell.formation.satellites()));
            margin =
                margin.min(allowance.margin(service, point.need, misses as f64 / poses as f64));
        }
        (margin >= least).then_some(margin)
    }

    /// Returns a sketch of the figure of the whole design, for a need that does not follow from one
    /// count.
    fn flown_figure(
        &mut self,
        estimator: &Estimator,
        point: &GlancePoint,
        others: &[Purchase],
        shell: GlancedShell,
    ) -> f64 {
        let option = GroupOption::unlaunched(shell.candidate, shell.formation);
        let mut groups = GroupCopies::of(others);
        groups.push(GroupCopies::new(&option, Timing::default(), shell.copies.into()));
        self.nominal_us += estimator.nominal_sketch_us(point.target.service, &groups);
        estimator.figure_to(Precision::Sketch, point.target, point.need, &groups, point.at_s)
    }

    /// Returns the figure at one place from the count alone, without DOP. It returns `None` as soon
    /// as the outage is clearly more than `allowed`.
    fn count_figure(
        &mut self,
        estimator: &Estimator,
        point: &CountedPlace,
        shell: GlancedShell,
        allowed: f64,
    ) -> Option<f64> {
        let paths = estimator.problem.services[point.target.service].paths as usize;
        let GlancedShell { candidate, formation, copies, survival } = shell;
        let with_others = |sum: &Count, nodes: usize| {
            let mut mean = Count::default();
            mean.add_scaled(1.0 / nodes as f64, sum);
            mean.thinned(survival, paths).repeated(copies, paths).and(&point.given, paths)
        };
        // Independent groups can be at their worst together, so each copy must do its share.
        let lacking = paths.saturating_sub(point.given.least().unwrap_or(paths));
        let time_out = |sum: &Count, nodes: usize| match point.need {
            Need::NeverOut if survival < 1.0 => f64::INFINITY,
            Need::NeverOut => sum.short_of(lacking.div_ceil(copies as usize)),
            Need::Availability => nodes as f64 * point.figure(estimator, &with_others(sum, nodes)),
            Need::Length(_) => 0.0,
        };

        self.add_sweeps(estimator, point, candidate);
        let sweeps = &self.sweeps[&(key(point.target), point.need.aspect(), candidate)];
        let period = formation.node_period_rad() / TAU;
        let wanted = (period * (sweeps[0].1.len() * sweeps.len()) as f64) as usize;
        let all_nodes = wanted.next_power_of_two().clamp(NODES.0, NODES.1);
        let mut histogram = PhaseHistogram::new(formation.per_plane, None, &(0..0));
        let mut sum = Count::default();
        for nodes in 1..=all_nodes {
            let chosen = sweeps.partition_point(|(share, _)| *share < even_point(nodes)[1]);
            let sweep = &sweeps[chosen.min(sweeps.len() - 1)].1;
            let first = (period * van_der_corput(nodes - 1) * sweep.len() as f64).floor();
            add_node(&mut sum, &mut histogram, formation, sweep, first);
            self.nominal_us += NODE_US + PLANE_US * f64::from(formation.planes);
            let tolerated =
                EARLY_RATIO * allowed * nodes as f64 + EARLY_DEVIATIONS * allowed.sqrt();
            if nodes.is_power_of_two() && time_out(&sum, nodes) > tolerated + FALSE_GAPS {
                return None;
            }
        }
        if !point.need.is_length() && allowed * all_nodes as f64 <= FALSE_GAPS {
            // So small an outage cannot be told from the false gaps that rounding the nodes opens.
            return Some(0.0);
        }
        Some(point.figure(estimator, &with_others(&sum, all_nodes)))
    }

    /// Sweeps a candidate at a place, unless that has been done.
    fn add_sweeps(&mut self, estimator: &Estimator, point: &CountedPlace, candidate: usize) {
        let sweeps_key = (key(point.target), point.need.aspect(), candidate);
        if self.sweeps.contains_key(&sweeps_key) {
            return;
        }
        if self.kept_longitudes > MOST_KEPT_LONGITUDES {
            self.sweeps.clear();
            self.kept_longitudes = 0;
        }
        let service = &estimator.problem.services[point.target.service];
        let has_wait = point.need.aspect().wait_s(service).is_some();
        let precision =
            if point.need.is_length() || has_wait && service.allowed_outage() >= SKETCHED_OUTAGE {
                Precision::Sketch
            } else {
                Precision::Rough
            };
        let viewpoint =
            estimator.viewpoint(point.target, point.need.aspect()).with_precision(precision);
        let (mut sweeps, looks) = viewpoint.weighted_sweeps(candidate);
        let mut so_far = 0.0;
        for (share, sweep) in &mut sweeps {
            so_far += *share;
            *share = so_far;
            self.kept_longitudes += sweep.len();
        }
        self.nominal_us += looks as f64 / LOOKS_PER_US;
        self.sweeps.insert(sweeps_key, sweeps);
    }
}

/// Adds the shell's count over all its phases to `sum`, with its first node at longitude number
/// `first` of a sweep.
fn add_node(
    sum: &mut Count,
    histogram: &mut PhaseHistogram,
    formation: Formation,
    sweep: &NodeSweep,
    first: f64,
) {
    let stride = formation.node_step_rad() / TAU * sweep.len() as f64;
    let lead_rad = formation.phase_step_rad();
    histogram.add_to(sum, 1.0, |histogram| {
        for plane in 0..formation.planes as usize {
            let nearest = (first + stride * plane as f64 + 0.5) as usize;
            let stretches =
                &sweep[if nearest < sweep.len() { nearest } else { nearest % sweep.len() }];
            if !stretches.is_empty() {
                histogram.add_plane(plane, lead_rad * plane as f64, stretches.iter().copied());
            }
        }
    });
}
