//! The count of a group whose slots are filled from a stock of satellites.

use std::sync::Arc;

use super::Viewpoint;
use crate::design::{GroupOption, Layout, Shipment};
use crate::estimate::copies::GroupCopies;
use crate::estimate::count::Count;
use crate::estimate::estimator::SlotGeometry;
use crate::estimate::geometry::sweep::Detail;
use crate::estimate::groups::phase_histogram::Losses;
use crate::estimate::groups::slots_in_view::SlotsInView;
use crate::estimate::groups::stock::Stock;
use crate::estimate::moments::ByMoment;
use crate::orbit::Formation;
use crate::problem::OrbitState;

/// The share of time that is allowed for a gap which no sample has shown, in a shell that may have
/// empty slots.
const UNSEEN_GAP: f64 = 1e-9;
/// The length that such a gap is taken to have.
const UNSEEN_GAP_S: f64 = 1.0;

impl Viewpoint<'_> {
    /// Returns the count of one copy of a stocked group, or `None` if the group is not stocked.
    pub(super) fn stocked(
        &mut self,
        group: &GroupCopies,
        at_s: f64,
        share: f64,
    ) -> Option<ByMoment> {
        let option = group.option;
        let keep = self.keep();
        if matches!(&option.layout, Layout::Stocked { formations, .. } if formations.len() > 1) {
            return Some(self.sharing_a_launch(group, at_s, share));
        }
        let state = self.state_of(group, at_s);
        let stock = group.stock(&self.estimator.in_orbit, at_s, share)?;
        if stock.filled_share() == 0.0 {
            return Some(Count::exactly(0).into());
        }
        if stock.is_full() {
            return Some(self.at_survival(&option.flawless(), state, 1.0, &(0..0)));
        }
        let (sampled, geometry) = self.sampled(option, state, &stock);
        let moments = self.moments.as_ref().map_or(1, |moments| moments.lit.len());
        let floored = |moment: usize| {
            // The full shell allows for gaps between the samples, and a part of it does no better.
            let mut count = sampled.at(moment).no_better_than(geometry.full.at(moment), keep);
            if count.share_of(0) == 0.0 {
                count.add_share(0, UNSEEN_GAP);
                if matches!(self.detail, Detail::Rates) {
                    (0..keep).for_each(|usable| count.add_rise(usable, UNSEEN_GAP / UNSEEN_GAP_S));
                }
            }
            count
        };
        Some((0..moments).map(floored).collect())
    }

    /// Returns the fewest usable satellites of a stocked group at any sample, up to the service's
    /// paths.
    pub(super) fn sampled_least(&mut self, group: &GroupCopies, at_s: f64) -> u32 {
        let stock = Stock::new(
            &self.estimator.in_orbit,
            group.option,
            group.timing,
            group.assumed_fill,
            at_s,
            1.0,
        );
        self.sampled(group.option, self.state_of(group, at_s), &stock)
            .0
            .at(0)
            .least()
            .map_or(self.service.paths, |least| least as u32)
    }

    /// Returns a stocked formation's counts as the samples show them, with no allowance for unseen
    /// gaps, and the geometry that they come from.
    fn sampled(
        &mut self,
        option: &GroupOption,
        state: OrbitState,
        stock: &Stock,
    ) -> (ByMoment, Arc<SlotGeometry>) {
        let geometry = self.slot_geometry(state, option.formations()[0]);
        self.estimator
            .meter
            .spend(geometry.in_view.iter().map(|slots| slots.alignments.len() * slots.turns).sum());
        let counts = stock.counts(&geometry.in_view, self.keep()).collect();
        (self.for_each_moment(state, counts), geometry)
    }

    /// Returns the slots of a formation that are in view, from the cache if they are there.
    fn slot_geometry(&mut self, state: OrbitState, formation: Formation) -> Arc<SlotGeometry> {
        let estimator = self.estimator;
        estimator.slots.get_or(&estimator.meter, (self.counts_key(), state, formation), || {
            let first_node = self.first_node(state);
            let full = self.count_with_losses(state, formation, &Losses::default());
            if self.is_never_above_masks(state) || estimator.meter.must_give_up() {
                return Arc::new(SlotGeometry {
                    in_view: vec![SlotsInView::new(&[], formation, first_node)],
                    full,
                });
            }
            let kept = self.take_sweeps(state, formation);
            let in_view = kept
                .by_moment
                .iter()
                .map(|sweeps| SlotsInView::new(sweeps, formation, first_node))
                .collect();
            self.sweeps = Some(kept);
            Arc::new(SlotGeometry { in_view, full })
        })
    }

    /// Returns the count of several like formations that share one launch. They are independent
    /// once the outcome of that launch is given.
    fn sharing_a_launch(&mut self, group: &GroupCopies, at_s: f64, share: f64) -> ByMoment {
        let GroupOption { candidate, shipments, .. } = group.option;
        let formation = group.option.formations()[0];
        let keep = self.keep();
        let option_of = |index: u32| {
            let planes = index * formation.planes..(index + 1) * formation.planes;
            let mut shipment = Shipment { vehicle: None, ..shipments[0].clone() };
            shipment.loads.retain(|load| planes.contains(&load.plane));
            shipment.loads.iter_mut().for_each(|load| load.plane -= planes.start);
            GroupOption::unlaunched(*candidate, formation).restocked(vec![shipment])
        };
        let options =
            (0..group.option.formations().len() as u32).map(option_of).collect::<Vec<_>>();
        self.over_outcomes(group, at_s, |viewpoint, survival| {
            let counts = options.iter().map(|option| {
                let arrived = GroupCopies::new(option, group.timing, 1.0);
                let arrived = GroupCopies { assumed_fill: Some(survival), ..arrived };
                viewpoint.group(&arrived, at_s, share)
            });
            counts.fold(Count::exactly(0).into(), |sum: ByMoment, count| sum.and(&count, keep))
        })
    }
}
