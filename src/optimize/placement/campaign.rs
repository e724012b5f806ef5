//! The search within one family of orbits: its witnesses, and two walks that share them.

use std::collections::HashMap;

use itertools::Itertools;
use rayon::prelude::*;

use super::brief::{Ask, Brief};
use super::cover::{Cover, LEAST_SPARE_S, excess, track_passes};
use super::family::{Spot, TrackFamily};
use super::fixes::{FixPlace, Fixes};
use super::places::Places;
use super::tariff::Tariff;
use super::walk::{Ground, Walk};
use super::witness::{Reckoning, Sightings, Witness};
use crate::cutoff::Cutoff;
use crate::design::GroupOption;
use crate::estimate::Need;
use crate::optimize::inspection::{Finding, Inspection};
use crate::optimize::relaxation::Relaxation;
use crate::orbit::Kepler;
use crate::problem::{Problem, Target};

const MOST_LEARNT: usize = 4;
/// Each failure of the exact check in a region makes windows so many times shorter at their ends, or a limit on DOP that much lower.
const SPARE_GROWTH: f64 = 2.0;
const MOST_SPARE_STEP_S: f64 = 2.0;

const DOP_SHARE: f64 = 0.995;
const EASED_SPARES_S: [f64; 4] = [2.0, 8.0, 30.0, 120.0];

pub struct Campaign {
    pub family: TrackFamily,
    pub tariff: Tariff,
    cover: Cover,
    fixes: Fixes,
    paths: Vec<usize>,
    walks: [Walk; 2],
    /// For the places of regions that are learnt from now on.
    spare_s: f64,
    /// How near the latest run came.
    pub excess: f64,
}

impl Campaign {
    pub fn new(search: &Relaxation, brief: &Brief, places: &Places, candidates: &[usize], asks: &[Ask]) -> Self {
        let (problem, model) = (search.estimator.problem, &search.model);
        let (family, mut cover) = (places.family(problem, candidates), Cover::default());
        cover.extend(&family, places.witnesses[..places.first].to_vec(), LEAST_SPARE_S);
        // Tracks that slip slowly are much the same from one cycle to the next.
        let span_s = if places.repeats {
            family.members.iter().map(|member| member.cycle_s).fold(0.0, f64::max)
        } else {
            family.horizon_s
        };
        let seed = problem.simulation.seed;
        let mut campaign = Self {
            tariff: Tariff::new(problem, model, &family, brief),
            fixes: Fixes::new(places.fixes.clone(), asks, &places.given, family.clock, span_s),
            paths: model.checks.iter().map(|check| problem.services[check.service].paths as usize).collect(),
            walks: [Walk::new(seed, false), Walk::new(!seed, true)],
            spare_s: LEAST_SPARE_S,
            excess: 0.0,
            family,
            cover,
        };
        let start = brief.start.map(|start| model.groups(start)).unwrap_or_default();
        campaign.resume(&start.iter().flat_map(|each| campaign.spots_of(problem, each.option)).collect_vec());
        campaign
    }

    fn spots_of(&self, problem: &Problem, option: &GroupOption) -> Vec<Spot> {
        let member = self.family.members.iter().position(|member| member.candidate == option.candidate);
        let spot = |kepler: Kepler| {
            Some(self.family.nearest(member?, kepler.node_rad - self.family.clock.sidereal_rad(0.0), kepler.phase_rad))
        };
        option.keplers(problem).filter_map(spot).collect()
    }

    pub fn resume(&mut self, spots: &[Spot]) {
        self.walks.iter_mut().for_each(|walk| walk.resume(spots));
    }

    pub fn reseed(&mut self) {
        self.walks[1].reseed();
    }

    fn split<'a>(&'a mut self, asks: &'a [Ask], cap: f64) -> (Ground<'a>, &'a mut [Walk; 2]) {
        let Self { family, cover, fixes, tariff, paths, walks, .. } = self;
        (Ground { family, cover, fixes, tariff, asks, paths, cap }, walks)
    }

    /// Searches for so much work on each walk. Returns the design of the one that came nearer, and whether it meets the witnesses.
    pub fn run(&mut self, asks: &[Ask], cap: f64, work: usize, cutoff: &Cutoff) -> (Vec<Spot>, bool) {
        let (ground, [first, second]) = self.split(asks, cap);
        let excesses = rayon::join(|| first.run(&ground, work, cutoff), || second.run(&ground, work, cutoff));
        let price = |walk: &Walk| ground.tariff.price(ground.family, &walk.spots);
        let spots = if (excesses.1, price(second)) <= (excesses.0, price(first)) {
            second.spots.clone()
        } else {
            first.spots.clone()
        };
        self.excess = excesses.0.min(excesses.1);
        (spots, self.excess == 0.0)
    }

    /// A design of the same price whose windows overlap by more, where they must, if one is soon found. A search ends with windows
    /// that only just meet, and the least error in flight would open a gap between those.
    pub fn eased(
        &mut self,
        places: &Places,
        spots: &[Spot],
        asks: &[Ask],
        work: usize,
        cutoff: &Cutoff,
    ) -> Option<Vec<Spot>> {
        let is_strict = self.cover.places.iter().any(|place| asks[place.witness.check].allowed == 0.0);
        let (cap, mut eased) = (self.tariff.price(&self.family, spots) * (1.0 + 1e-9), None::<Vec<Spot>>);
        for spare_s in EASED_SPARES_S.into_iter().filter(|_| is_strict) {
            self.cover.places.iter_mut().for_each(|place| place.spare_s = place.spare_s.max(spare_s));
            self.resume(eased.as_deref().unwrap_or(spots));
            match self.run(asks, cap, work, cutoff) {
                (wider, true) if self.inspect(places, &wider, asks) => eased = Some(wider),
                _ => break,
            }
        }
        eased.filter(|eased| eased != spots)
    }

    /// By how much a design misses the witnesses.
    pub fn excess_of(&mut self, spots: &[Spot], asks: &[Ask]) -> f64 {
        Walk::new(0, false).excess_of(&self.split(asks, f64::INFINITY).0, spots)
    }

    /// Tries a design at all the places, and takes the worst as witnesses. Says whether it passed.
    pub fn inspect(&mut self, places: &Places, spots: &[Spot], asks: &[Ask]) -> bool {
        let (family, others) = (&self.family, &places.witnesses[places.first..]);
        let tracks = spots.iter().map(|spot| spot.track).unique().collect_vec();
        let passes: HashMap<usize, Vec<Sightings>> =
            tracks.iter().copied().zip(track_passes(family, others, tracks.iter().copied())).collect();
        let excess_at = |(index, witness): (usize, &Witness)| {
            let (Ask { allowed, wait_s }, mut own) = (asks[witness.check], Vec::new());
            let reckoning = Reckoning { horizon_s: family.horizon_s, wait_s, spare_s: 0.0 };
            let mut windows = witness.given_windows(reckoning);
            for &spot in spots {
                witness.windows(&passes[&spot.track][index], family.recurrence(spot), reckoning, &mut own);
                windows.extend_from_slice(&own);
            }
            (excess(witness, windows.into_iter(), family.horizon_s, allowed), index)
        };
        let is_new = |(excess, index): &(f64, usize)| {
            *excess > 0.0 && self.known(others[*index].check, others[*index].target).is_none()
        };
        let missed: Vec<(f64, usize)> = others.par_iter().enumerate().map(excess_at).filter(is_new).collect();
        // The worst places tend to be neighbours, so lesser ones are taken too.
        let ranked =
            missed.iter().sorted_by(|a, b| b.0.total_cmp(&a.0)).step_by(missed.len().div_ceil(2 * MOST_LEARNT).max(1));
        self.cover.extend(
            family,
            ranked.take(MOST_LEARNT).map(|&(_, index)| others[index].clone()).collect(),
            self.spare_s,
        );
        let keplers = spots.iter().map(|&spot| family.kepler(spot)).collect_vec();
        (self.fixes.places.is_empty() || self.fixes.inspect(&keplers, asks)) && missed.is_empty()
    }

    fn known(&self, check: usize, target: Target) -> Option<usize> {
        self.cover.places.iter().position(|place| (place.witness.check, place.witness.target) == (check, target))
    }

    /// Takes in where the exact check failed, and asks for more wherever the search had thought the design sound.
    pub fn learn(
        &mut self,
        search: &Relaxation,
        brief: &Brief,
        places: &Places,
        inspection: &Inspection,
        asks: &[Ask],
    ) {
        let mut new = Vec::new();
        for &Finding { check, slack } in inspection.missed().take(MOST_LEARNT) {
            // The margin is on the logarithm of the outage, so this is the allowed outage over the one that was found.
            let share = (if slack.need == Need::Availability {
                asks[check].allowed.powf(-slack.margin)
            } else {
                1.0 + slack.margin / 2.0
            })
            .clamp(0.3, 0.9995);
            if let Some(place) = FixPlace::of(search.estimator.problem, check, slack.target) {
                self.fixes
                    .learn(place, if slack.need == Need::NeverOut { DOP_SHARE } else { DOP_SHARE * share.powf(0.1) });
                continue;
            }
            match self.known(check, slack.target).map(|known| &mut self.cover.places[known]) {
                Some(place) => {
                    (place.strictness, place.spare_s) = (place.strictness * share, place.spare_s * SPARE_GROWTH)
                }
                None => new.push((check, slack.target)),
            }
            if slack.need == Need::NeverOut && slack.target.point.is_some() {
                self.spare_s += (self.spare_s * (SPARE_GROWTH - 1.0)).min(MOST_SPARE_STEP_S);
                let of_region = self.cover.places.iter_mut().filter(|place| place.witness.check == check);
                of_region.for_each(|place| place.spare_s = place.spare_s.max(self.spare_s));
            }
        }
        self.cover.extend(&self.family, places.witnesses_at(search, brief, &new), self.spare_s);
    }
}
