//! The form of a row: which numbers it keeps for each group. That follows from the row's need, and
//! from how groups combine at its places.

use std::sync::Arc;

use super::context::Context;
use super::hard_places::HardPlace;
use super::tangent;
use crate::estimate::{Aspect, ByMoment, Count, Estimator, Moments, Need, Viewpoint};
use crate::problem::{Entry, Statistic, Target};

/// The most numbers that a row of gains over several places may keep, for all the columns together.
/// A larger row takes the form [`Form::TimeInView`] instead.
const MOST_NUMBERS: usize = 20_000_000;

/// What a row's cell holds for one group.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    /// One number, whose sum over the groups decides the need exactly.
    Exact,
    /// The gain, −log(outage), at each moment of each place, for the tangents of a mean outage.
    Gains,
    /// The chances of 0 up to `paths` − 1 usable satellites, for a need of several paths.
    Distribution,
    /// The mean share of the paths that the group fills. Nothing else adds up where groups may take
    /// turns.
    TimeInView,
    /// For each place, the rate at which the group comes into view and its share of time in view.
    /// If the groups are independent, the rate counts over the group's time out of view, and the
    /// share is 0.
    Rates { are_independent: bool },
    /// 1 if the group ever serves, and otherwise 0. Nothing else bounds a length that has no
    /// formula.
    Sighting,
    /// The number of the group's working satellites, for the cuts of a demand.
    Satellites,
}

/// One of the places of a row. A row for a region's mean has many, and a row for a volume has each
/// place once for every step of the radio's rate.
pub struct RowPlace {
    pub target: Target,
    /// The place's weight in the row's mean.
    pub weight: f64,
    pub aspect: Aspect,
    /// For a volume, the step of the rate that a satellite must give to count as usable.
    pub rate_step: Option<usize>,
    /// The classes of instants that are worked out apart, where the Sun or the clock matters.
    pub moments: Option<Arc<Moments>>,
}

impl RowPlace {
    pub fn viewpoint<'e>(&self, estimator: &'e Estimator) -> Viewpoint<'e> {
        estimator.at_rate(self.rate_step).viewpoint(self.target, self.aspect)
    }

    /// Returns the share of instants at which the Sun rules service out.
    pub fn unlit_share(&self) -> f64 {
        self.moments.as_ref().map_or(0.0, |moments| moments.unlit_share)
    }

    /// Returns each moment's share of the instants that the Sun leaves open.
    pub fn shares(&self) -> Vec<f64> {
        let shares =
            |moments: &Arc<Moments>| moments.lit.iter().map(|moment| moment.share).collect();
        self.moments.as_ref().map_or_else(|| vec![1.0], shares)
    }

    /// Returns the count of usable satellites at a random instant, from the counts at each moment.
    fn mixed(&self, counts: &ByMoment) -> Count {
        self.moments.as_ref().map_or_else(|| counts.at(0).clone(), |moments| moments.mixed(counts))
    }

    /// Returns the number of moments, which is 1 where the time does not matter.
    fn moments(&self) -> usize {
        self.moments.as_ref().map_or(1, |moments| moments.lit.len())
    }
}

impl Form {
    /// The form of rates that holds however the groups depend on each other.
    pub const ANY_RATES: Self = Self::Rates { are_independent: false };

    /// Chooses the form of the row for a need, and lists the row's places.
    pub fn of(
        context: &Context,
        HardPlace { target, need, .. }: HardPlace,
    ) -> (Self, Vec<RowPlace>) {
        let estimator = context.estimator;
        let problem = context.problem();
        let service = &problem.services[target.service];
        let is_sighting = match need {
            Need::Length(Statistic::Longest) => !service.are_outages_gaps(),
            _ => need.is_flown(service),
        };
        let mut weighted = estimator.places_of(target);
        if is_sighting || service.needs_flow() {
            weighted.sort_by(|a, b| b.1.total_cmp(&a.1));
            weighted = vec![(weighted[0].0, 1.0)];
        }
        let aspect = if need == Need::VOLUME { Aspect::instant(service) } else { need.aspect() };
        let mut steps = vec![(None, 1.0)];
        if need == Need::VOLUME {
            let rate_steps = &estimator.rate_steps[target.service];
            let top_bps: f64 = rate_steps.iter().map(|step| step.gain_bps).sum();
            steps = (0..)
                .map(Some)
                .zip(rate_steps.iter().map(|step| step.gain_bps / top_bps))
                .collect();
        }
        let place =
            |((target, weight), (rate_step, share)): ((Target, f64), (Option<usize>, f64))| {
                let moments = match need {
                    Need::NeverOut => None,
                    _ => estimator.viewpoint(target, aspect).moments,
                };
                RowPlace { target, weight: weight * share, aspect, rate_step, moments }
            };
        let places: Vec<RowPlace> = itertools::iproduct!(weighted, steps).map(place).collect();
        let is_timeless = places.iter().all(|place| place.moments.is_none());
        let is_one_place = places.len() == 1;
        let is_one_path = service.paths == 1;
        let numbers =
            places.iter().map(RowPlace::moments).sum::<usize>() * context.model.columns.len();
        // The distributions for several paths can be combined only if nothing but the satellites
        // that fly already varies with the time.
        let at_local_times = |entry: &Entry| entry.has_local_times() && entry.is_on_offer();
        let take_turns = !is_timeless
            && (service.max_wait_s.is_some() || problem.entries.iter().any(at_local_times));
        let form = match need {
            _ if is_sighting => Self::Sighting,
            _ if service.needs_flow() => Self::Satellites,
            Need::NeverOut => Self::Exact,
            Need::VOLUME if numbers <= MOST_NUMBERS => Self::Gains,
            Need::VOLUME => Self::TimeInView,
            _ if is_timeless && is_one_place && is_one_path && !need.is_flown(service) => {
                Self::Exact
            }
            Need::Length(_) => Self::Rates { are_independent: is_timeless && is_one_path },
            _ if is_one_path && (is_one_place || numbers <= MOST_NUMBERS) => Self::Gains,
            _ if is_one_place && !take_turns => Self::Distribution,
            _ => Self::TimeInView,
        };
        (form, places)
    }

    /// Returns the part of a group's cell that belongs to one place, from its counts there.
    pub fn numbers(
        self,
        need: Need,
        paths: usize,
        place: &RowPlace,
        counts: &ByMoment,
    ) -> Vec<f64> {
        // One antenna takes a volume, whatever the paths.
        let paths = if need == Need::VOLUME { 1 } else { paths };
        let filled = |count: &Count| {
            let empty: f64 = (1..=paths).map(|path| count.short_of(path)).sum();
            (1.0 - empty / paths as f64).max(0.0)
        };
        match self {
            Self::Exact if need.is_length() => vec![1.0 / counts.at(0).mean_outage_s(1)],
            Self::Exact | Self::Gains => {
                let gain = |moment| tangent::gain(counts.at(moment).share_of(0));
                (0..place.moments()).map(gain).collect()
            }
            Self::Distribution => {
                let mixed = place.moments.as_ref().map(|moments| moments.mixed_when_lit(counts));
                (0..paths)
                    .map(|usable| mixed.as_ref().unwrap_or(counts.at(0)).share_of(usable))
                    .collect()
            }
            Self::TimeInView => vec![place.weight * filled(&place.mixed(counts))],
            Self::Rates { are_independent: true } => vec![1.0 / counts.at(0).mean_outage_s(1), 0.0],
            Self::Rates { are_independent: false } => {
                let count = place.mixed(counts);
                // A group that never moves still ends an outage at each dawn.
                let dawns_per_s =
                    place.moments.as_ref().map_or(0.0, |moments| moments.dawns_per_s());
                let rises_per_s: f64 = count.rise_per_s.iter().take(paths).sum();
                let is_still = count.rise_per_s.is_empty() && filled(&count) > 0.0;
                vec![if is_still { dawns_per_s } else { rises_per_s }, filled(&count)]
            }
            Self::Satellites => vec![0.0],
            Self::Sighting => vec![f64::from(filled(&place.mixed(counts)) > 0.0)],
        }
    }

    /// Joins the numbers of each place into a cell.
    pub fn cell(self, numbers: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
        let all = numbers.flatten();
        if self == Self::TimeInView { vec![all.sum()] } else { all.collect() }
    }

    /// Whether a further satellite never harms the need. A satellite may add short outages or take
    /// them away, and so move their median or their mean either way.
    pub fn is_monotone(self, need: Need) -> bool {
        match self {
            Self::Rates { are_independent } => are_independent && need == Need::MEAN_OUTAGE,
            Self::Sighting => false,
            Self::Exact
            | Self::Gains
            | Self::Distribution
            | Self::TimeInView
            | Self::Satellites => true,
        }
    }
}
