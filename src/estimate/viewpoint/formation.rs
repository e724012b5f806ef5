//! The count of one formation at a target: from an integral or from sweeps, and cached where it may
//! be asked for again.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::{MOST_INTEGRATED_SITES, Viewpoint};
use crate::design::GroupOption;
use crate::earth::Point;
use crate::estimate::aspect::Aspect;
use crate::estimate::count::Count;
use crate::estimate::estimator::{CountCache, key};
use crate::estimate::geometry::chain::NodeSweep;
use crate::estimate::geometry::path::OrbitPath;
use crate::estimate::geometry::plane::sees_slot;
use crate::estimate::geometry::sweep::Detail;
use crate::estimate::geometry::usable::view_of_orbit;
use crate::estimate::geometry::{pass_rate, single};
use crate::estimate::groups::formation::{FirstNode, formation_count};
use crate::estimate::groups::phase_histogram::{LaunchBatches, Losses};
use crate::estimate::moments::ByMoment;
use crate::orbit::{Formation, Placement};
use crate::problem::{GroupKind, OrbitState, Shortcut, Target};
use crate::view::View;

/// The largest Walker search, in satellites, whose counts are cached. It has a few hundred
/// patterns.
const LARGEST_KEPT_SEARCH: u32 = 24;

/// The work of one integral for p, for each site, in the meter's unit.
const QUADRATURE_WORK: usize = 30;

impl Viewpoint<'_> {
    /// Returns the whole distribution of one formation that has lost nothing, in a candidate's
    /// final orbit. The result is not cached.
    pub fn formation(&mut self, candidate: usize, formation: Formation) -> Count {
        let state = self.estimator.problem.final_state(candidate);
        let counts = self.count_with_losses(state, formation, &Losses::default());
        self.mixed(&counts)
    }

    /// Returns the whole distribution of one formation of an option, from the cache where it may be
    /// kept. Lost launches are counted only if the option has several.
    pub(super) fn cached_count(
        &mut self,
        (option, state): (&GroupOption, OrbitState),
        formation: Formation,
        missing: Range<usize>,
    ) -> ByMoment {
        let estimator = self.estimator;
        let problem = self.estimator.problem;
        if let Some(mut alike) = self.on_prime_meridian(state) {
            return alike.cached_count((option, state), formation, missing);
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

    /// Works out the whole distribution of one formation, by the cheapest method that applies: a
    /// test of a geostationary slot, an integral, or sweeps.
    pub(super) fn count_with_losses(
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
        if self.is_never_above_masks(state) {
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

    /// Returns a lone satellite's p, if it is cached from the count for the availability.
    fn served_chance(&self, state: OrbitState, formation: Formation) -> Option<f64> {
        let cache =
            self.estimator.counts.get(&(key(self.target), Aspect::Served, self.precision))?;
        let count = cache.get(&(state, formation, None))?;
        self.service.max_wait_s.is_none().then(|| count.at(0).share_of(1))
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

    /// Returns an upper bound on the p of a candidate in its final orbit.
    pub fn chance_at_most(&mut self, candidate: usize) -> f64 {
        self.chance_under_masks(self.estimator.problem.final_state(candidate))
    }

    /// Returns p under the masks and footprints alone, and for only one end if the view has too
    /// many sites to integrate. Every other condition can only lower it.
    pub(super) fn chance_under_masks(&mut self, state: OrbitState) -> f64 {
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

    /// Whether [`Self::chance_under_masks`] is zero, which is often cheaper to tell than its value.
    pub(super) fn is_never_above_masks(&mut self, state: OrbitState) -> bool {
        let is_known = self.chance.is_some_and(|(known, _)| known == state);
        let orbit = &self.orbit(state);
        if !is_known
            && orbit.perigee_argument_rad.is_some()
            && self.view.all().len() <= MOST_INTEGRATED_SITES
        {
            return OrbitPath::new(&self.view, *orbit).pieces().is_empty();
        }
        self.chance_under_masks(state) == 0.0
    }
}
