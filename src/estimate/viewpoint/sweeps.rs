//! The sweeps of a plane's node that a viewpoint's counts are made from, and which of them are
//! kept.

use std::sync::Arc;

use super::Viewpoint;
use crate::earth::sidereal_angle_rad;
use crate::estimate::geometry::chain::NodeSweep;
use crate::estimate::geometry::sweep::{self, Detail, Sweeper};
use crate::estimate::groups::formation::{FirstNode, node_divisions};
use crate::estimate::moments::ByMoment;
use crate::orbit::Formation;
use crate::problem::OrbitState;

/// The sweeps of one orbit, kept for the next formation in it.
pub(super) struct KeptSweeps {
    state: OrbitState,
    pub longitudes: usize,
    /// For each moment or class of sunlight, one sweep for each argument of perigee.
    pub by_moment: Vec<Vec<NodeSweep>>,
}

impl Viewpoint<'_> {
    /// Takes the kept sweeps if they fit the formation, and otherwise makes new ones. The caller
    /// puts them back in `self.sweeps`.
    pub(super) fn take_sweeps(&mut self, state: OrbitState, formation: Formation) -> KeptSweeps {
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

    /// Returns sweeps that serve for any formation of a candidate at a random node, each with its
    /// share of the instants that the Sun leaves open. It also returns the work that they took.
    pub(in crate::estimate) fn weighted_sweeps(
        &self,
        candidate: usize,
    ) -> (Vec<(f64, NodeSweep)>, usize) {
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

    /// Turns the counts of an orbit's sweeps into counts by moment. With a random node the sweeps
    /// are by class of sunlight, and otherwise they are by moment already.
    pub(super) fn for_each_moment(&self, state: OrbitState, counts: ByMoment) -> ByMoment {
        match (self.moments.as_deref(), self.first_node(state)) {
            (Some(moments), FirstNode::AtRandom) => moments.by_class(counts),
            _ => counts,
        }
    }

    /// Returns the factor by which a sweep may have fewer longitudes than usual.
    pub(super) fn thinning(&self) -> usize {
        // A radar's looks are instants, which never overlap, and the ends of their band are found
        // exactly. So their rate needs few longitudes.
        const FOR_LOOKS: usize = 4;
        match self.detail {
            _ if self.precision.is_sketch => self.detail.sketch_thinning(),
            Detail::Rates if self.service.conditions.radar.is_some() => FOR_LOOKS,
            _ => 1,
        }
    }
}
