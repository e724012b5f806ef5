//! The counts that one target gets from formations, options and whole designs.

mod least;
mod stocked;

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use crate::design::GroupOption;
use crate::earth::{Point, sidereal_angle_rad};
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::count::Count;
use crate::estimate::estimator::{CountCache, CountsKey, Estimator, key};
use crate::estimate::geometry::chain::NodeSweep;
use crate::estimate::geometry::plane::sees_slot;
use crate::estimate::geometry::sweep::{self, Detail, Downlinks, KeptWaits, Sweeper};
use crate::estimate::geometry::usable::view_of_orbit;
use crate::estimate::geometry::{pass_rate, single};
use crate::estimate::groups::formation::{FirstNode, formation_count, node_divisions};
use crate::estimate::groups::phase_histogram::{LaunchBatches, Losses};
use crate::estimate::moments::{ByMoment, Moments};
use crate::estimate::precision::{CountPrecision, Precision};
use crate::orbit::{Formation, Orbit, Placement};
use crate::problem::{GroupKind, OrbitState, Service, Shortcut, Target};
use crate::view::View;

/// A Walker search up to this size has a few hundred patterns, whose counts are worth keeping.
const LARGEST_KEPT_SEARCH: u32 = 24;

/// About the work of one p, for each site.
const QUADRATURE_WORK: usize = 30;
/// The quadrature's work grows with the cube of the sites, so a view with more is swept instead.
pub const MOST_INTEGRATED_SITES: usize = 32;

pub struct Viewpoint<'e> {
    estimator: &'e Estimator<'e>,
    target: Target,
    aspect: Aspect,
    pub service: &'e Service,
    view: View,
    detail: Detail,
    /// Where the Sun or the clock matters.
    pub moments: Option<Arc<Moments>>,
    cache: Option<Arc<CountCache>>,
    /// The last sweeps made, since formations of one orbit tend to be asked for in a row.
    sweeps: Option<KeptSweeps>,
    waits: KeptWaits,
    downlinks: Option<Arc<Downlinks>>,
    /// The last p worked out, with its orbit.
    chance: Option<(OrbitState, f64)>,
    precision: CountPrecision,
}

struct KeptSweeps {
    state: OrbitState,
    longitudes: usize,
    by_moment: Vec<Vec<NodeSweep>>,
}

impl Estimator<'_> {
    pub fn viewpoint(&self, target: Target, aspect: Aspect) -> Viewpoint<'_> {
        let (service, view) = (&self.problem.services[target.service], self.view(target));
        let (moments, detail) = (self.moments(target, aspect), self.detail(target.service, aspect));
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

impl<'e> Viewpoint<'e> {
    /// For `least` alone: the view that it must be given to speak of every place within an angle.
    pub fn over_cell(self, roam_rad: f64) -> Option<Self> {
        if roam_rad == 0.0 {
            return Some(self);
        }
        Some(Self { view: self.view.over_cell(roam_rad)?, waits: KeptWaits::new(), ..self })
    }

    /// Its counts are proved unless this is called.
    pub fn with_precision(self, precision: Precision) -> Self {
        let mut own = Self { precision: precision.for_counts(self.service), ..self };
        if own.repeats_daily() {
            let service = own.target.service;
            own.moments = Some(own.estimator.times_of_day(service, own.aspect, own.thinning()));
        }
        own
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

    fn first_node(&self, state: OrbitState) -> FirstNode {
        let shared_rad = self.estimator.problem.shared_node_rad(&self.orbit(state));
        if shared_rad.is_some() { FirstNode::Held } else { FirstNode::AtRandom }
    }

    fn thinning(&self) -> usize {
        // Looks are instants, which never overlap, and the ends of their band are found exactly. So
        // their rate needs few longitudes.
        const FOR_LOOKS: usize = 4;
        match self.detail {
            _ if self.precision.is_sketch => self.detail.sketch_thinning(),
            Detail::Rates if self.service.conditions.radar.is_some() => FOR_LOOKS,
            _ => 1,
        }
    }

    fn keep(&self) -> usize {
        self.service.paths as usize
    }

    fn state_of(&self, group: &GroupCopies, at_s: f64) -> OrbitState {
        self.estimator.in_orbit.state(group.option, group.timing, at_s)
    }

    /// The whole distribution of one formation that has lost nothing, in a candidate's final orbit.
    /// Nothing is remembered.
    pub fn formation(&mut self, candidate: usize, formation: Formation) -> Count {
        let state = self.estimator.problem.final_state(candidate);
        let counts = self.count_with_losses(state, formation, &Losses::default());
        self.mixed(&counts)
    }

    /// At a random instant.
    pub fn mixed(&self, counts: &ByMoment) -> Count {
        self.moments.as_ref().map_or_else(|| counts.at(0).clone(), |moments| moments.mixed(counts))
    }

    fn count_with_losses(
        &mut self,
        state: OrbitState,
        formation: Formation,
        losses: &Losses,
    ) -> ByMoment {
        let present = losses.present(0..formation.satellites() as usize);
        if present == 0 || self.estimator.meter.must_give_up() {
            return Count::exactly(0).into();
        }
        let orbit = &self.orbit(state);
        if let Placement::Slot { lon_deg } = orbit.placement {
            let sees = (self.downlinks.iter().map(|to| &to.view))
                .chain([&self.view])
                .all(|view| sees_slot(view, orbit, lon_deg.to_radians(), 0.0));
            return Count::exactly(if sees { present as usize } else { 0 }).into();
        }
        if self.may_be_integrated(state, formation) {
            let view = view_of_orbit(&self.view, orbit);
            if view.has_closed_form() {
                return self.integrated(&view, state, formation).into();
            }
        }
        if self.chance_under_masks(state) == 0.0 {
            return Count::exactly(0).into();
        }
        self.swept(state, formation, losses)
    }

    /// Whether this is a lone satellite at random, whose count is an integral if the view has a
    /// closed form.
    fn may_be_integrated(&self, state: OrbitState, formation: Formation) -> bool {
        formation.satellites() == 1
            && self.view.all().len() <= MOST_INTEGRATED_SITES
            && self.detail.wait_s().is_none()
            && self.estimator.problem.placement_of(state.candidate) == Placement::AtRandom
    }

    fn integrated(&self, view: &View, state: OrbitState, formation: Formation) -> Count {
        let orbit = &self.orbit(state);
        self.estimator.meter.spend(QUADRATURE_WORK * view.all().len());
        let passes_per_s =
            matches!(self.detail, Detail::Rates).then(|| pass_rate::passes_per_s(view, orbit));
        let known = passes_per_s.and_then(|_| self.served_chance(state, formation));
        Count::single(known.unwrap_or_else(|| single::chance_in_view(view, orbit)), passes_per_s)
    }

    fn swept(&mut self, state: OrbitState, formation: Formation, losses: &Losses) -> ByMoment {
        let kept = self.take_sweeps(state, formation);
        let (orbit, detail, longitudes) = (&self.orbit(state), &self.detail, kept.longitudes);
        let first_node = self.first_node(state);
        let count = |sweeps: &Vec<NodeSweep>| {
            let mut count = formation_count(sweeps, formation, losses, first_node);
            if !self.precision.proves_gaps {
                return count;
            }
            // Where no sampled longitude has so few, a gap may still hide between two. It is ruled
            // out, or allowed for.
            let sampled = count.least().unwrap_or(0).min(self.keep()) as u32;
            let may_prove =
                sampled > 0 && first_node == FirstNode::AtRandom && self.has_proof_of_counts();
            let shown = if may_prove {
                self.proof(orbit, formation, &losses.missing, 0.0).least(sampled).shown
            } else {
                0
            };
            if shown < sampled {
                let hidden = f64::from(formation.planes) / (longitudes * longitudes) as f64;
                count.add_share(shown as usize, hidden);
                if matches!(detail, Detail::Rates) {
                    count.add_rise(
                        shown as usize,
                        hidden * orbit.rates().phase_rad_s * longitudes as f64 / TAU,
                    );
                }
            }
            count
        };
        let counts = kept.by_moment.iter().map(count).collect();
        self.sweeps = Some(kept);
        self.for_each_moment(state, counts)
    }

    /// Whether a proof speaks of the same counts as the sweeps do. Without a wait, the Sun and a
    /// message's downlinks have no part in those.
    fn has_proof_of_counts(&self) -> bool {
        let is_instant = self.aspect.wait_s(self.service).is_none() && self.view.rules.is_empty();
        is_instant || self.service.has_proof(GroupKind::Unplaced)
    }

    /// From the counts of a candidate's sweeps.
    fn for_each_moment(&self, state: OrbitState, counts: ByMoment) -> ByMoment {
        match (self.moments.as_deref(), self.first_node(state)) {
            (Some(moments), FirstNode::AtRandom) => moments.by_class(counts),
            _ => counts,
        }
    }

    /// Those that were kept, if they fit the formation. The caller puts them back.
    fn take_sweeps(&mut self, state: OrbitState, formation: Formation) -> KeptSweeps {
        let (orbit, divisions) = (&self.orbit(state), node_divisions(formation) as usize);
        let longitudes = sweep::longitudes(&self.view, orbit, divisions as u32, self.thinning());
        let fits = |kept: &KeptSweeps| {
            (kept.state, kept.longitudes) == (state, longitudes)
                && kept.by_moment[0][0].len().is_multiple_of(divisions)
        };
        let kept = self.sweeps.take().filter(fits).unwrap_or_else(|| {
            self.estimator.meter.spend(sweep::work(&self.view, orbit, longitudes, &self.detail));
            KeptSweeps {
                state,
                longitudes,
                by_moment: self.sweeps_by_moment(state, [longitudes, divisions]),
            }
        });
        self.estimator.meter.spend(kept.by_moment.iter().flatten().map(Vec::len).sum());
        kept
    }

    /// For a plane at a local time, those of each moment; otherwise those of each class of
    /// sunlight.
    fn sweeps_by_moment(
        &self,
        state: OrbitState,
        [longitudes, divisions]: [usize; 2],
    ) -> Vec<Vec<NodeSweep>> {
        let (problem, orbit) = (self.estimator.problem, &self.orbit(state));
        match (self.moments.as_deref(), problem.shared_node_rad(orbit)) {
            (Some(moments), Some(node_rad)) => self.sweeper().clocked(
                orbit,
                node_rad - sidereal_angle_rad(problem.simulation.start),
                [divisions, if self.repeats_daily() { self.thinning() } else { 1 }],
                moments,
            ),
            _ => self.sweeps_by_class(state, [longitudes, divisions]),
        }
    }

    fn sweeper(&self) -> Sweeper<'_> {
        let Self { view, detail, waits: kept, .. } = self;
        Sweeper {
            view,
            detail,
            meter: &self.estimator.meter,
            kept,
            shared: self.downlinks.as_deref(),
        }
    }

    /// For a node at random: those of each class of sunlight, or one for all.
    fn sweeps_by_class(&self, state: OrbitState, sizes: [usize; 2]) -> Vec<Vec<NodeSweep>> {
        let is_by_class =
            self.detail.wait_s().is_some() && self.service.properties().depends_on_time;
        match self.moments.as_deref().filter(|_| is_by_class) {
            Some(moments) => self.sweeper().sunlit(&self.orbit(state), sizes, moments),
            None => vec![self.sweeps(state, sizes[0])],
        }
    }

    /// Sweeps that serve for any formation whose node is at random, each with its share of the
    /// instants that the Sun leaves open; and the work that they took.
    pub(super) fn weighted_sweeps(&self, candidate: usize) -> (Vec<(f64, NodeSweep)>, usize) {
        let state = self.estimator.problem.final_state(candidate);
        let orbit = &self.orbit(state);
        let longitudes = sweep::longitudes(&self.view, orbit, 1, self.thinning());
        let by_class = self.sweeps_by_class(state, [longitudes, 1]);
        let mut shares = vec![f64::from(by_class.len() == 1); by_class.len()];
        if let Some(moments) = self.moments.as_deref().filter(|_| by_class.len() > 1) {
            moments.lit.iter().for_each(|moment| shares[moment.class] += moment.share);
        }
        let weighted = shares.into_iter().zip(by_class).flat_map(|(share, sweeps)| {
            let each = share / sweeps.len() as f64;
            sweeps.into_iter().map(move |sweep| (each, sweep))
        });
        (weighted.collect(), sweep::work(&self.view, orbit, longitudes, &self.detail))
    }

    /// All the points of a region share its stations and gateways, so those are swept only once,
    /// unless each point has its own few gateways of a large network.
    fn sweeps(&self, state: OrbitState, longitudes: usize) -> Vec<NodeSweep> {
        let (view, orbit, detail) = (&self.view, &self.orbit(state), &self.detail);
        let has_own_gateways = view.alternatives().len() < self.service.gateways.len();
        // A footprint makes the point two sites, so their number does not tell.
        let has_anchors = (0..view.all().len()).any(|index| !view.is_region_point(index));
        if self.target.point.is_none()
            || !has_anchors
            || has_own_gateways
            || !view.rules.is_empty()
            || !matches!(detail, Detail::Shares)
        {
            return self.sweeper().at_random(orbit, longitudes);
        }
        let (point, anchors) = view.clone().split_region_point();
        let sweep_anchors =
            || Arc::new(sweep::sweeps(&anchors, orbit, longitudes, detail, &self.estimator.meter));
        let shared = self.estimator.anchors.get_or(
            &self.estimator.meter,
            (self.target.service, state, longitudes),
            sweep_anchors,
        );
        sweep::narrowed(&shared, &point, orbit)
    }

    /// A lone satellite's p, if it was worked out for the availability already.
    fn served_chance(&self, state: OrbitState, formation: Formation) -> Option<f64> {
        let cache =
            self.estimator.counts.get(&(key(self.target), Aspect::Served, self.precision))?;
        let count = cache.get(&(state, formation, None))?;
        self.service.max_wait_s.is_none().then(|| count.at(0).share_of(1))
    }

    /// p under the masks alone, and of one end alone if there are many. All else only takes away
    /// from it.
    pub fn chance_at_most(&mut self, candidate: usize) -> f64 {
        self.chance_under_masks(self.estimator.problem.final_state(candidate))
    }

    fn chance_under_masks(&mut self, state: OrbitState) -> f64 {
        let known = self.chance.filter(|(known, _)| *known == state);
        let (view, orbit) = (&self.view, &self.orbit(state));
        let worked_out = || match view.first_needed() {
            _ if view.all().len() <= MOST_INTEGRATED_SITES => single::chance_in_view(view, orbit),
            Some(site) => single::chance_in_view(&View::new(vec![site.clone()], []), orbit),
            None => 1.0,
        };
        let chance = known.map_or_else(worked_out, |(_, chance)| chance);
        self.chance = Some((state, chance));
        chance
    }

    /// Beside satellites that are flown, a region is worked out at every longitude. A group at a
    /// random node serves those alike, so its counts are taken from one, where they are remembered.
    fn on_prime_meridian(&self, state: OrbitState) -> Option<Self> {
        let problem = self.estimator.problem;
        let point = self.target.point.filter(|point| point.lon_deg != 0.0)?;
        let is_alike = (problem.has_fixed_satellites() || problem.has_optimized_entries())
            && problem.placement_of(state.candidate) == Placement::AtRandom
            && problem.entry_of(state.candidate).patterns().is_none()
            && !self.service.properties().depends_on_time
            && Shortcut::FoldLongitudes.suits(self.service);
        let target = Target { point: Some(Point { lon_deg: 0.0, ..point }), ..self.target };
        is_alike.then(|| Self {
            precision: self.precision,
            ..self.estimator.viewpoint(target, self.aspect)
        })
    }

    fn remembered(
        &mut self,
        (option, state): (&GroupOption, OrbitState),
        formation: Formation,
        missing: Range<usize>,
    ) -> ByMoment {
        let (estimator, problem) = (self.estimator, self.estimator.problem);
        if let Some(mut alike) = self.on_prime_meridian(state) {
            return alike.remembered((option, state), formation, missing);
        }
        let is_split = option.shipments.len() > 1 && option.may_be_lost(problem);
        let launches = is_split.then(|| option.shipments.clone());
        let compute = |viewpoint: &mut Self| {
            let batches = is_split.then(|| LaunchBatches {
                of_satellite: (0..)
                    .zip(option.launches())
                    .flat_map(|(batch, launch)| {
                        std::iter::repeat_n(batch, launch.satellites as usize)
                    })
                    .collect(),
                reliability: option
                    .shipments
                    .iter()
                    .map(|shipment| shipment.reliability(problem))
                    .collect(),
            });
            viewpoint.count_with_losses(
                state,
                formation,
                &Losses { batches, missing: missing.clone() },
            )
        };
        // A search has too many patterns to keep, and asks for each only once.
        let is_searched = problem
            .entry_of(option.candidate)
            .patterns()
            .is_some_and(|patterns| patterns.most > LARGEST_KEPT_SEARCH);
        if !missing.is_empty() || (is_searched && problem.mission.step_s.is_none()) {
            return compute(self);
        }
        let counts_key = self.counts_key();
        let own = || {
            estimator.counts.get_or(&estimator.meter, counts_key, || Arc::new(CountCache::new()))
        };
        let cache = self.cache.take().unwrap_or_else(own);
        let count = cache.get_or(&estimator.meter, (state, formation, launches), || {
            let counts = compute(self);
            estimator.make_room_for(&counts);
            counts
        });
        self.cache = Some(cache);
        count
    }

    /// One copy of a group with this share of its usual survival, for counts below the service's
    /// paths.
    pub fn group(&mut self, group: &GroupCopies, at_s: f64, share: f64) -> ByMoment {
        if let Some(count) = self.stocked(group, at_s, share) {
            return count;
        }
        let (option, problem) = (group.option, self.estimator.problem);
        let state = self.state_of(group, at_s);
        if option.is_reflown(problem, group.timing) {
            // It has one launch, or it would be stocked.
            return self.over_outcomes(group, at_s, |viewpoint, survival| {
                viewpoint.damaged(option, state, share * survival, &group.missing)
            });
        }
        let survival = share * group.timing.survival(problem, at_s);
        let whole = self.damaged(option, state, survival, &group.missing);
        match &option.shipments[..] {
            [only] if only.vehicle.is_some() && survival > 0.0 => {
                whole.map(|count| count.clone().if_launched(only.reliability(problem)))
            }
            _ => whole,
        }
    }

    /// The same at a random instant, without anything else.
    pub fn alone(&mut self, group: &GroupCopies, at_s: f64) -> Count {
        let counts = self.group(group, at_s, 1.0);
        self.mixed(&counts)
    }

    /// The count of a group whose satellites all arrive together, from its count at each survival.
    fn over_outcomes(
        &mut self,
        group: &GroupCopies,
        at_s: f64,
        count: impl Fn(&mut Self, f64) -> ByMoment,
    ) -> ByMoment {
        let (option, in_orbit) = (group.option, &self.estimator.in_orbit);
        let outcomes = in_orbit.outcomes(option, group.timing, &option.shipments[0], at_s);
        ByMoment::mixture(outcomes.iter().map(|each| (each.chance, count(self, each.survivals[0]))))
    }

    /// One whose satellites each work with chance `survival`, without some of its first formation.
    /// If it has only one launch, that has arrived.
    fn damaged(
        &mut self,
        option: &GroupOption,
        state: OrbitState,
        survival: f64,
        missing: &Range<usize>,
    ) -> ByMoment {
        let keep = self.keep();
        if survival == 0.0 {
            return Count::exactly(0).into();
        }
        let parts = with_losses(option, missing).map(|(formation, missing)| {
            self.remembered((option, state), formation, missing).thinned(survival, keep)
        });
        parts.reduce(|sum, part| sum.and(&part, keep)).unwrap_or_else(|| Count::default().into())
    }

    /// A design and everything that flies already. A part of a copy counts in proportion for one
    /// path, else as whole.
    pub fn design(&mut self, groups: &[GroupCopies], at_s: f64) -> Count {
        self.design_thinned(groups, at_s, 1.0, 1.0)
    }

    /// The same, with these shares of the usual survival: for the satellites that are flown, and
    /// for all else.
    pub fn design_thinned(
        &mut self,
        groups: &[GroupCopies],
        at_s: f64,
        fixed_share: f64,
        share: f64,
    ) -> Count {
        let counts = self.design_by_moment(groups, at_s, fixed_share, share);
        self.mixed(&counts)
    }

    /// The design's count at each moment.
    pub fn by_moment(&mut self, groups: &[GroupCopies], at_s: f64) -> ByMoment {
        self.design_by_moment(groups, at_s, 1.0, 1.0)
    }

    /// Of the groups alone that are left to chance, with those that fly already.
    pub fn by_chance(&mut self, groups: &[GroupCopies], at_s: f64) -> Count {
        let counts = self.with_chance_groups(Count::exactly(0).into(), groups, at_s, 1.0);
        self.moments
            .as_ref()
            .map_or_else(|| counts.at(0).clone(), |moments| moments.mixed_when_lit(&counts))
    }

    fn design_by_moment(
        &mut self,
        groups: &[GroupCopies],
        at_s: f64,
        fixed_share: f64,
        share: f64,
    ) -> ByMoment {
        let fixed = self.estimator.fixed_count(
            self.target,
            &self.view,
            (self.aspect, self.precision),
            groups,
            at_s,
            fixed_share,
        );
        self.with_chance_groups(fixed, groups, at_s, share)
    }

    fn with_chance_groups(
        &mut self,
        start: ByMoment,
        groups: &[GroupCopies],
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        let (estimator, keep) = (self.estimator, self.keep());
        let all = estimator
            .flying_beside(groups)
            .chain(groups.iter().filter(|each| each.copies > 0.0 && !each.is_flown()).cloned());
        all.fold(start, |sum, group| {
            let (one, copies) = (self.group(&group, at_s, share), group.copies);
            let all_copies = |one: &Count| {
                let is_partial = keep == 1 && one.share_of(0) > 0.0;
                if is_partial {
                    one.none_of(copies)
                } else {
                    one.repeated(copies.ceil() as u32, keep)
                }
            };
            sum.and(&one.map(all_copies), keep)
        })
    }
}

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
