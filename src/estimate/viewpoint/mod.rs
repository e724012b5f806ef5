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

/// The largest Walker search, in satellites, whose counts are cached. It has a few hundred
/// patterns.
const LARGEST_KEPT_SEARCH: u32 = 24;

/// The work of one integral for p, for each site, in the meter's unit.
const QUADRATURE_WORK: usize = 30;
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

/// The sweeps of one orbit, kept for the next formation in it.
struct KeptSweeps {
    state: OrbitState,
    longitudes: usize,
    /// For each moment or class of sunlight, one sweep for each argument of perigee.
    by_moment: Vec<Vec<NodeSweep>>,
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

impl<'e> Viewpoint<'e> {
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

    /// Returns the factor by which a sweep may have fewer longitudes than usual.
    fn thinning(&self) -> usize {
        // A radar's looks are instants, which never overlap, and the ends of their band are found
        // exactly. So their rate needs few longitudes.
        const FOR_LOOKS: usize = 4;
        match self.detail {
            _ if self.precision.is_sketch => self.detail.sketch_thinning(),
            Detail::Rates if self.service.conditions.radar.is_some() => FOR_LOOKS,
            _ => 1,
        }
    }

    /// Returns how many terms of a count matter: those below the service's paths.
    fn keep(&self) -> usize {
        self.service.paths as usize
    }

    fn state_of(&self, group: &GroupCopies, at_s: f64) -> OrbitState {
        self.estimator.in_orbit.state(group.option, group.timing, at_s)
    }

    /// Returns the whole distribution of one formation that has lost nothing, in a candidate's
    /// final orbit. The result is not cached.
    pub fn formation(&mut self, candidate: usize, formation: Formation) -> Count {
        let state = self.estimator.problem.final_state(candidate);
        let counts = self.count_with_losses(state, formation, &Losses::default());
        self.mixed(&counts)
    }

    /// Averages counts over the moments, which gives the count at a random instant of the window.
    pub fn mixed(&self, counts: &ByMoment) -> Count {
        self.moments.as_ref().map_or_else(|| counts.at(0).clone(), |moments| moments.mixed(counts))
    }

    /// Works out the whole distribution of one formation, by the cheapest method that applies: a
    /// test of a geostationary slot, an integral, or sweeps.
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

    /// Whether the formation is a lone satellite at random, without a wait or too many sites. Its
    /// count is then an integral, if the view has a closed form.
    fn may_be_integrated(&self, state: OrbitState, formation: Formation) -> bool {
        formation.satellites() == 1
            && self.view.all().len() <= MOST_INTEGRATED_SITES
            && self.detail.wait_s().is_none()
            && self.estimator.problem.placement_of(state.candidate) == Placement::AtRandom
    }

    /// Returns a lone satellite's count from the integral for p, with its pass rate if that is
    /// wanted.
    fn integrated(&self, view: &View, state: OrbitState, formation: Formation) -> Count {
        let orbit = &self.orbit(state);
        self.estimator.meter.spend(QUADRATURE_WORK * view.all().len());
        let passes_per_s =
            matches!(self.detail, Detail::Rates).then(|| pass_rate::passes_per_s(view, orbit));
        let known = passes_per_s.and_then(|_| self.served_chance(state, formation));
        Count::single(known.unwrap_or_else(|| single::chance_in_view(view, orbit)), passes_per_s)
    }

    /// Returns a formation's count from sweeps of its node. Where gaps are to be proved and the
    /// proof falls short, an outage of planes / longitudes² is allowed for ("What is estimated" in
    /// docs/model.md).
    fn swept(&mut self, state: OrbitState, formation: Formation, losses: &Losses) -> ByMoment {
        let kept = self.take_sweeps(state, formation);
        let orbit = &self.orbit(state);
        let detail = &self.detail;
        let longitudes = kept.longitudes;
        let first_node = self.first_node(state);
        let count = |sweeps: &Vec<NodeSweep>| {
            let mut count = formation_count(sweeps, formation, losses, first_node);
            if !self.precision.proves_gaps {
                return count;
            }
            // The count may dip between two longitudes below the least that any of them shows. Such
            // a dip is ruled out, or else allowed for.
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

    /// Whether a proof of continuous coverage applies to the counts that the sweeps give. It does
    /// without a wait or rules for whole passes, since the Sun and the downlinks then have no part
    /// in those counts.
    fn has_proof_of_counts(&self) -> bool {
        let is_instant = self.aspect.wait_s(self.service).is_none() && self.view.rules.is_empty();
        is_instant || self.service.has_proof(GroupKind::Unplaced)
    }

    /// Turns the counts of an orbit's sweeps into counts by moment. With a random node the sweeps
    /// are by class of sunlight, and otherwise they are by moment already.
    fn for_each_moment(&self, state: OrbitState, counts: ByMoment) -> ByMoment {
        match (self.moments.as_deref(), self.first_node(state)) {
            (Some(moments), FirstNode::AtRandom) => moments.by_class(counts),
            _ => counts,
        }
    }

    /// Takes the kept sweeps if they fit the formation, and otherwise makes new ones. The caller
    /// puts them back in `self.sweeps`.
    fn take_sweeps(&mut self, state: OrbitState, formation: Formation) -> KeptSweeps {
        let orbit = &self.orbit(state);
        let divisions = node_divisions(formation) as usize;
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

    /// Makes the sweeps of each moment for a plane at a local time, and otherwise those of each
    /// class of sunlight.
    fn sweeps_by_moment(
        &self,
        state: OrbitState,
        [longitudes, divisions]: [usize; 2],
    ) -> Vec<Vec<NodeSweep>> {
        let problem = self.estimator.problem;
        let orbit = &self.orbit(state);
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

    /// Makes the sweeps for a random node: a set for each class of sunlight where a wait depends on
    /// the Sun, and otherwise one set for all.
    fn sweeps_by_class(&self, state: OrbitState, sizes: [usize; 2]) -> Vec<Vec<NodeSweep>> {
        let is_by_class =
            self.detail.wait_s().is_some() && self.service.properties().depends_on_time;
        match self.moments.as_deref() {
            Some(moments) if is_by_class => {
                self.sweeper().sunlit(&self.orbit(state), sizes, moments)
            }
            _ => vec![self.sweeps(state, sizes[0])],
        }
    }

    /// Returns sweeps that serve for any formation of a candidate at a random node, each with its
    /// share of the instants that the Sun leaves open. It also returns the work that they took.
    pub(super) fn weighted_sweeps(&self, candidate: usize) -> (Vec<(f64, NodeSweep)>, usize) {
        let state = self.estimator.problem.final_state(candidate);
        let orbit = &self.orbit(state);
        let longitudes = sweep::longitudes(&self.view, orbit, 1, self.thinning());
        let by_class = self.sweeps_by_class(state, [longitudes, 1]);
        let mut shares = vec![f64::from(by_class.len() == 1); by_class.len()];
        if by_class.len() > 1
            && let Some(moments) = self.moments.as_deref()
        {
            moments.lit.iter().for_each(|moment| shares[moment.class] += moment.share);
        }
        let weighted = shares.into_iter().zip(by_class).flat_map(|(share, sweeps)| {
            let weight = share / sweeps.len() as f64;
            sweeps.into_iter().map(move |sweep| (weight, sweep))
        });
        (weighted.collect(), sweep::work(&self.view, orbit, longitudes, &self.detail))
    }

    /// Makes the sweeps for a random node, where the Sun plays no part in them.
    ///
    /// All the points of a region share its stations and gateways. So where only shares are wanted,
    /// those are swept once and then narrowed by each point, unless each point uses its own few
    /// gateways of a large network.
    fn sweeps(&self, state: OrbitState, longitudes: usize) -> Vec<NodeSweep> {
        let view = &self.view;
        let orbit = &self.orbit(state);
        let detail = &self.detail;
        let has_own_gateways = view.alternatives().len() < self.service.gateways.len();
        // A footprint makes the region's point two sites, so the number of sites does not tell
        // whether there is a station.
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

    /// Returns a lone satellite's p, if it is cached from the count for the availability.
    fn served_chance(&self, state: OrbitState, formation: Formation) -> Option<f64> {
        let cache =
            self.estimator.counts.get(&(key(self.target), Aspect::Served, self.precision))?;
        let count = cache.get(&(state, formation, None))?;
        self.service.max_wait_s.is_none().then(|| count.at(0).share_of(1))
    }

    /// Returns an upper bound on the p of a candidate in its final orbit.
    pub fn chance_at_most(&mut self, candidate: usize) -> f64 {
        self.chance_under_masks(self.estimator.problem.final_state(candidate))
    }

    /// Returns p under the masks and footprints alone, and for only one end if the view has too
    /// many sites to integrate. Every other condition can only lower it.
    fn chance_under_masks(&mut self, state: OrbitState) -> f64 {
        let known = self.chance.filter(|(known, _)| *known == state);
        let view = &self.view;
        let orbit = &self.orbit(state);
        let worked_out = || match view.first_needed() {
            _ if view.all().len() <= MOST_INTEGRATED_SITES => single::chance_in_view(view, orbit),
            Some(site) => single::chance_in_view(&View::new(vec![site.clone()], []), orbit),
            None => 1.0,
        };
        let chance = known.map_or_else(worked_out, |(_, chance)| chance);
        self.chance = Some((state, chance));
        chance
    }

    /// Returns the viewpoint at this latitude and longitude zero, if an orbit's counts are the same
    /// there.
    ///
    /// When some satellites are flown, a region is worked out at every longitude. A group at a
    /// random node serves all longitudes alike, so its counts are computed and cached at only one.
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

    /// Returns the whole distribution of one formation of an option, from the cache where it may be
    /// kept. Lost launches are counted only if the option has several.
    fn remembered(
        &mut self,
        (option, state): (&GroupOption, OrbitState),
        formation: Formation,
        missing: Range<usize>,
    ) -> ByMoment {
        let estimator = self.estimator;
        let problem = self.estimator.problem;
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
        // A large search has too many patterns to cache, and asks for each only once, except in a
        // plan.
        let is_searched = problem
            .entry_of(option.candidate)
            .patterns()
            .is_some_and(|patterns| patterns.most > LARGEST_KEPT_SEARCH);
        if !missing.is_empty() || (is_searched && problem.mission.step_s.is_none()) {
            return compute(self);
        }
        let counts_key = self.counts_key();
        let target_cache = || {
            estimator.counts.get_or(&estimator.meter, counts_key, || Arc::new(CountCache::new()))
        };
        let cache = self.cache.take().unwrap_or_else(target_cache);
        let count = cache.get_or(&estimator.meter, (state, formation, launches), || {
            let counts = compute(self);
            estimator.make_room_for(&counts);
            counts
        });
        self.cache = Some(cache);
        count
    }

    /// Returns the count of one copy of a group at `at_s`, for counts below the service's paths.
    /// Its satellites have `share` of their usual survival.
    pub fn group(&mut self, group: &GroupCopies, at_s: f64, share: f64) -> ByMoment {
        if let Some(count) = self.stocked(group, at_s, share) {
            return count;
        }
        let option = group.option;
        let problem = self.estimator.problem;
        let state = self.state_of(group, at_s);
        if option.is_reflown(problem, group.timing) {
            // The group has one launch, since with more it would be stocked.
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

    /// Returns the count of one copy of a group at a random instant, without any other satellites.
    pub fn alone(&mut self, group: &GroupCopies, at_s: f64) -> Count {
        let counts = self.group(group, at_s, 1.0);
        self.mixed(&counts)
    }

    /// Returns the count of a group whose satellites all arrive together, as a mixture over the
    /// outcomes of its launch. `count` gives the group's count at a given survival.
    fn over_outcomes(
        &mut self,
        group: &GroupCopies,
        at_s: f64,
        count: impl Fn(&mut Self, f64) -> ByMoment,
    ) -> ByMoment {
        let option = group.option;
        let in_orbit = &self.estimator.in_orbit;
        let outcomes = in_orbit.outcomes(option, group.timing, &option.shipments[0], at_s);
        ByMoment::mixture(
            outcomes.iter().map(|outcome| (outcome.chance, count(self, outcome.survivals[0]))),
        )
    }

    /// Returns the count of an option whose satellites each work with chance `survival`, and whose
    /// first formation lacks the `missing` ones. If it has only one launch, that is taken as
    /// arrived.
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

    /// Returns the count of a design together with everything that flies already. A fraction of a
    /// copy counts in proportion for one path, if its group is ever out, and otherwise as a whole
    /// copy.
    pub fn design(&mut self, groups: &[GroupCopies], at_s: f64) -> Count {
        self.design_thinned(groups, at_s, 1.0, 1.0)
    }

    /// Returns the count of a design in which satellites have a share of their usual survival:
    /// `fixed_share` for those that are flown or in fixed planes, and `share` for all others.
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

    /// Returns the count of a design, with everything that flies already, at each moment.
    pub fn by_moment(&mut self, groups: &[GroupCopies], at_s: f64) -> ByMoment {
        self.design_by_moment(groups, at_s, 1.0, 1.0)
    }

    /// Returns the count of only the groups that are placed at random, among `groups` and those in
    /// orbit already, at a random one of the instants that the Sun leaves open.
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

    /// Adds to the count `start` every group that is not flown, among `groups` and those in orbit
    /// already. The groups are independent, so their counts are convolved (for one path, Rinehart
    /// and Robbins 1962, equation (6)).
    fn with_chance_groups(
        &mut self,
        start: ByMoment,
        groups: &[GroupCopies],
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        let estimator = self.estimator;
        let keep = self.keep();
        let all = estimator
            .flying_beside(groups)
            .chain(groups.iter().filter(|group| group.copies > 0.0 && !group.is_flown()).cloned());
        all.fold(start, |sum, group| {
            let one = self.group(&group, at_s, share);
            let copies = group.copies;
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
