//! Runs the families' searches in turn, and gives their designs the exact check.

use std::collections::VecDeque;

use itertools::Itertools;

use super::brief::{AMPLE_LEVEL, Ask, Brief, LOWEST_LEVEL};
use super::campaign::Campaign;
use super::family::{Spot, in_step};
use super::places::Places;
use crate::design::{OrbitSlot, placed_options};
use crate::estimate::{Aspect, Depth, Estimator, GroupCopies};
use crate::optimize::column::Column;
use crate::optimize::inspection::Inspection;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::reaches_bound;
use crate::optimize::terms::Terms;
use crate::problem::Target;
use crate::text::money;

/// One turn of one family, and a second of a usual core, in the walks' unit of work.
const TURN_WORK: usize = 8_000_000;
const WORK_PER_S: f64 = 8e7;
/// So many families are searched, those whose satellites are in view most. Half are dropped after each share of the patience.
const MOST_FAMILIES: usize = 32;
const ROUND_SHARE: f64 = 0.1;
/// Of the designs that have passed the witnesses, the exact check gets so many at a time, cheapest first.
const MOST_CHECKED: usize = 3;
/// Under a budget, each design must raise one plus the margin by this share, and is checked with twice that to spare.
const LEVEL_STEP: f64 = 2e-3;

/// The best design within a budget.
pub struct Attained {
    pub design: Selection,
    /// Its margin, or what stands for one; see [`Ask::of_each`].
    pub level: f64,
    /// Whether the exact check has shown that, and not only the witnesses.
    pub is_shown: bool,
}

/// A design that has passed the witnesses.
#[derive(Clone)]
struct Pending {
    campaign: usize,
    spots: Vec<Spot>,
    /// Its price by the tariff, or its level.
    figure: f64,
}

struct Placer<'s, 'a> {
    search: &'s mut Relaxation<'a>,
    brief: &'s Brief<'s>,
    places: Places,
    campaigns: Vec<Campaign>,
    /// Those that are still searched, in turn.
    active: VecDeque<usize>,
    turns: usize,
    pending: Vec<Pending>,
    /// Since the last better design.
    idle_work: f64,
    round_work: f64,
}

impl<'a> Relaxation<'a> {
    fn placer<'s>(&'s mut self, brief: &'s Brief<'s>, longest_waits: &[Ask]) -> Placer<'s, 'a> {
        self.progress.begin("placing satellites", 1);
        let places = Places::new(self, brief, longest_waits, false);
        let families = in_step(self.estimator.problem, brief.candidates);
        let promising =
            self.most_promising(families, brief, MOST_FAMILIES).into_iter().take_while(|_| !self.cutoff.has_come());
        let campaigns =
            promising.map(|candidates| Campaign::new(self, brief, &places, &candidates, longest_waits)).collect_vec();
        Placer {
            search: self,
            brief,
            places,
            active: (0..campaigns.len()).collect(),
            campaigns,
            turns: 0,
            pending: Vec::new(),
            idle_work: 0.0,
            round_work: 0.0,
        }
    }

    /// The families in which a satellite at random is in view most for its price, at the first place of each service.
    fn most_promising(&self, families: Vec<Vec<usize>>, brief: &Brief, most: usize) -> Vec<Vec<usize>> {
        let problem = self.estimator.problem;
        if families.len() <= most {
            return families;
        }
        let worth = |&candidate: &usize| {
            let targets = problem
                .services
                .iter()
                .enumerate()
                .map(|(service, own)| Target { service, point: own.region.as_ref().map(|region| region.middle()) });
            let chances = targets
                .take(most)
                .map(|target| self.estimator.viewpoint(target, Aspect::Served).chance_at_most(candidate));
            chances.fold(1.0, f64::min) / self.model.least_price_each(problem, candidate, brief.objective)
        };
        let rated = families.into_iter().map(|family| (family.iter().map(worth).fold(0.0, f64::max), family));
        rated.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(most).map(|(_, family)| family).collect()
    }

    /// The cheapest sound design that is found, if it beats the brief's start. It becomes a column.
    pub fn place_cheapest(&mut self, brief: &Brief) -> Option<Selection> {
        let asks = Ask::of_each(self.estimator.problem, &self.model, brief.terms, brief.terms.level, false);
        let base_price = self.model.price(brief.base, brief.objective);
        let (mut best, mut to_beat) =
            (None, brief.start.map_or(f64::INFINITY, |start| self.model.price(start, brief.objective)));
        let (mut cap, mut placer) =
            (just_below(to_beat - base_price).min(self.budget(brief)), self.placer(brief, &asks));
        while !reaches_bound(to_beat, brief.enough) && !placer.is_spent() || !placer.pending.is_empty() {
            let below = placer.pending.last().map_or(cap, |pending| just_below(pending.figure));
            let is_enough = placer.pending.last().is_some_and(|pending| {
                reaches_bound(base_price + pending.figure, brief.enough.max(0.0)) || brief.enough.is_infinite()
            });
            if let Some((campaign, spots, true)) =
                (!is_enough && !placer.is_spent()).then(|| placer.turn(&asks, below)).flatten()
            {
                let own = &mut placer.campaigns[campaign];
                let figure = own.tariff.price(&own.family, &spots);
                if own.inspect(&placer.places, &spots, &asks) {
                    placer.keep(Pending { campaign, spots, figure });
                } else {
                    own.resume(&spots);
                }
                continue;
            }
            let Some((design, passed)) = placer.check_cheapest(&asks) else { continue };
            let price = placer.search.model.price(&design, brief.objective);
            cap = just_below(passed.figure);
            if price < to_beat {
                (best, to_beat, placer.idle_work) = (Some((design, passed)), price, 0.0);
                placer.search.progress.set_standing(|| format!("best {}", money(price)));
            }
        }
        best.map(|(design, passed)| placer.eased(&passed, &asks, to_beat).unwrap_or(design))
    }

    /// What the limits leave for placed satellites, in the objective's unit.
    fn budget(&self, brief: &Brief) -> f64 {
        let totals = brief.terms.limits.iter().filter(|limit| limit.on == Bounded::Total(brief.objective));
        // The tariff charges a little for seats even where only launches count.
        let seats = if brief.objective == Objective::Launches { 0.5 } else { 0.0 };
        totals.map(|limit| limit.ceiling() + seats).fold(f64::INFINITY, f64::min)
            - self.model.price(brief.base, brief.objective)
    }

    /// The design with the widest margin that is found within the limits. It becomes a column. With `bends`, services that
    /// must never be out get the best that can be had; without, they must be met.
    pub fn place_widest(&mut self, brief: &Brief, bends: bool) -> Option<Attained> {
        let (problem, model, cap) =
            (self.estimator.problem, self.model.bare(self.estimator.problem, 0.0), self.budget(brief));
        let asks = |level: f64| Ask::of_each(problem, &model, brief.terms, level, bends);
        let (mut best, mut placer) =
            (None::<Attained>, self.placer(brief, &asks(if bends { LOWEST_LEVEL } else { 0.0 })));
        let (mut shown, mut nearest) = (if bends { -1.0 } else { -f64::MIN_POSITIVE }, None::<Pending>);
        while shown < AMPLE_LEVEL && !placer.is_spent() || !placer.pending.is_empty() {
            let reached = placer.pending.last().map_or(shown, |pending| pending.figure);
            let aim = if reached > -1.0 { raised(reached, 1.0) } else { 0.0 };
            if let Some((campaign, spots, _)) =
                (reached < AMPLE_LEVEL && !placer.is_spent()).then(|| placer.turn(&asks(aim), cap)).flatten()
            {
                let (level, excess) = (
                    placer.level_of(campaign, &spots, &asks),
                    placer.campaigns[campaign].excess_of(&spots, &asks(0.0)),
                );
                if level >= raised(reached, 0.5) {
                    placer.keep(Pending { campaign, spots, figure: level });
                    continue;
                }
                if !spots.is_empty() && nearest.as_ref().is_none_or(|known| excess < known.figure) {
                    nearest = Some(Pending { campaign, spots, figure: excess });
                }
            }
            let Some(pending) = std::mem::take(&mut placer.pending).pop() else { continue };
            let Some(attained) = placer.attained(&pending, &asks, bends) else { continue };
            if attained.is_shown {
                (shown, placer.idle_work) = (pending.figure, 0.0);
            }
            best = if attained.is_shown || best.as_ref().is_none_or(|best| !best.is_shown) {
                Some(attained)
            } else {
                best
            };
        }
        // Where some place is never served, the design that serves most is still an answer.
        let nearest = nearest.filter(|_| bends && best.is_none()).map(|pending| Pending { figure: -1.0, ..pending });
        best.or_else(|| Some(Attained { is_shown: false, ..placer.attained(&nearest?, &asks, bends)? }))
    }
}

fn just_below(price: f64) -> f64 {
    price * (1.0 - 1e-9)
}

fn raised(level: f64, steps: f64) -> f64 {
    (1.0 + level).max(1e-6) * (1.0 + steps * LEVEL_STEP) - 1.0
}

impl Placer<'_, '_> {
    fn is_spent(&self) -> bool {
        self.active.is_empty() || self.idle_work >= self.search.patience_s * WORK_PER_S || self.search.cutoff.has_come()
    }

    /// One family's turn: which it was, its design, and whether that meets the witnesses.
    fn turn(&mut self, asks: &[Ask], cap: f64) -> Option<(usize, Vec<Spot>, bool)> {
        let campaign = *self.active.front()?;
        let (spots, meets) = self.campaigns[campaign].run(asks, cap, TURN_WORK, &self.search.cutoff);
        // A turn that ends early has at least cost an inspection.
        let work = TURN_WORK as f64 / if meets { 8.0 } else { 1.0 };
        (self.idle_work, self.round_work) = (self.idle_work + work, self.round_work + work);
        // A family that keeps gaining keeps its turn, but only once all have had one: another may need far fewer.
        self.turns += 1;
        self.active.rotate_left(usize::from(!meets || self.turns < self.campaigns.len()));
        let round_work =
            (ROUND_SHARE * self.search.patience_s * WORK_PER_S).max((2 * TURN_WORK * self.active.len()) as f64);
        if self.active.len() > 2 && self.round_work > round_work {
            let nearest = self
                .active
                .iter()
                .copied()
                .sorted_by(|&a, &b| self.campaigns[a].excess.total_cmp(&self.campaigns[b].excess));
            (self.active, self.round_work, self.idle_work) =
                (nearest.take(self.active.len().div_ceil(2)).collect(), 0.0, 0.0);
        }
        Some((campaign, spots, meets))
    }

    fn keep(&mut self, pending: Pending) {
        self.campaigns[pending.campaign].resume(&pending.spots);
        self.campaigns[pending.campaign].reseed();
        self.pending.push(pending);
    }

    /// The highest level at which a design passes all the places; -1 if there is none.
    fn level_of(&mut self, campaign: usize, spots: &[Spot], asks: &impl Fn(f64) -> Vec<Ask>) -> f64 {
        const HALVINGS: usize = 16;
        const LEAST_SHARE: f64 = 1e-4;
        let campaign = &mut self.campaigns[campaign];
        loop {
            let mut passes = |share: f64| campaign.excess_of(spots, &asks(share - 1.0)) == 0.0;
            if !passes(LEAST_SHARE) {
                return -1.0;
            }
            let (mut passed, mut failed) =
                (if passes(1.0 + AMPLE_LEVEL) { 1.0 + AMPLE_LEVEL } else { LEAST_SHARE }, 1.0 + AMPLE_LEVEL);
            for _ in 0..if passed < failed { HALVINGS } else { 0 } {
                let middle = (passed * failed).sqrt();
                *if passes(middle) { &mut passed } else { &mut failed } = middle;
            }
            // Rounding must not put a design that meets its requirement just short of it.
            let passed = if passed < 1.0 && failed > 1.0 && passes(1.0) { 1.0 } else { passed };
            if self.search.cutoff.has_come() || campaign.inspect(&self.places, spots, &asks(passed - 1.0)) {
                return passed - 1.0;
            }
        }
    }

    /// Gives a design the exact check at a little less than its level.
    fn attained(&mut self, pending: &Pending, asks: &impl Fn(f64) -> Vec<Ask>, bends: bool) -> Option<Attained> {
        let level = match pending.figure {
            AMPLE_LEVEL.. => AMPLE_LEVEL,
            figure @ 0.0.. => raised(figure, -2.0).max(0.0),
            figure => raised(figure, -2.0),
        };
        let (design, is_shown) = self.check(pending.campaign, &pending.spots, &asks(level), bends)?;
        let is_unbroken = is_shown
            && level == AMPLE_LEVEL
            && !self.search.estimator.problem.services.iter().any(|each| each.is_revisit);
        let level = if is_unbroken { self.search.margin_of(Some(&design), self.brief.terms) } else { level };
        Some(Attained { design, level, is_shown })
    }

    /// The cheapest of the pending designs that passes the exact check.
    fn check_cheapest(&mut self, asks: &[Ask]) -> Option<(Selection, Pending)> {
        let pending = std::mem::take(&mut self.pending);
        let sound = |each: &Pending| match self.check(each.campaign, &each.spots, asks, false)? {
            (design, true) => Some((design, each.clone())),
            _ => None,
        };
        let found = pending.iter().rev().take(MOST_CHECKED).find_map(sound);
        pending.last().into_iter().for_each(|cheapest| self.campaigns[cheapest.campaign].resume(&cheapest.spots));
        found
    }

    /// A sound design with more overlap than one that has passed, at no more than its price.
    fn eased(&mut self, passed: &Pending, asks: &[Ask], price: f64) -> Option<Selection> {
        let spots =
            self.campaigns[passed.campaign].eased(&self.places, &passed.spots, asks, TURN_WORK, &self.search.cutoff)?;
        let (design, _) = self.check(passed.campaign, &spots, asks, false)?;
        reaches_bound(self.search.model.price(&design, self.brief.objective), price).then_some(design)
    }

    /// Builds a design within the limits, and says whether it gives what is asked. It becomes a column if so, or with `keeps_any`.
    fn check(&mut self, campaign: usize, spots: &[Spot], asks: &[Ask], keeps_any: bool) -> Option<(Selection, bool)> {
        let (problem, brief, family) = (self.search.estimator.problem, self.brief, &self.campaigns[campaign].family);
        let slot = |&spot: &Spot| {
            (family.member(spot).candidate, OrbitSlot::of(&family.kepler(spot).advanced(-problem.before_window_s())))
        };
        let must_arrive = asks.iter().zip(&brief.terms.checks).any(|(ask, is_due)| *is_due && ask.allowed == 0.0);
        let options = placed_options(
            problem,
            &spots.iter().map(slot).collect_vec(),
            brief.objective.launch_price(),
            must_arrive,
        )?;
        let mut parts = options.into_iter().map(|option| self.search.model.priced(problem, option));
        let column = parts.next().map(|first| Column { rest: parts.collect(), ..first });
        let usage = |limit: &Limit| {
            self.search.model.total(brief.base, |each| limit.usage(each))
                + column.iter().map(|each| limit.usage(each)).sum::<f64>()
        };
        brief.terms.limits.iter().all(|limit| (limit.least..=limit.ceiling()).contains(&usage(limit))).then_some(())?;
        let groups = self
            .search
            .model
            .groups(brief.base)
            .into_iter()
            .chain(column.iter().flat_map(|each| each.groups(1.0)))
            .collect_vec();
        let inspection = self.inspect_exactly(&groups, asks);
        self.campaigns[campaign].learn(self.search, brief, &self.places, &inspection, asks);
        (inspection.holds() || keeps_any).then_some(())?;
        let bought = column.map(|column| (self.search.model.include(column), 1.0));
        Some((brief.base.iter().copied().chain(bought).collect(), inspection.holds()))
    }

    fn inspect_exactly(&self, groups: &[GroupCopies], asks: &[Ask]) -> Inspection {
        let (search, problem) = (&*self.search, self.search.estimator.problem);
        let terms =
            Terms { allowed: asks.iter().map(|ask| ask.allowed).collect(), level: 0.0, ..self.brief.terms.clone() };
        let waits_s = || search.model.checks.iter().zip(asks).map(|(check, ask)| (check.service, ask.wait_s));
        if waits_s().all(|(service, wait_s)| problem.services[service].max_wait_s.unwrap_or(0.0) == wait_s) {
            return search.inspect_groups(groups, &terms, Depth::UntilMissed);
        }
        let mut bent = problem.clone();
        waits_s()
            .filter(|(_, wait_s)| *wait_s > 0.0)
            .for_each(|(service, wait_s)| bent.services[service].max_wait_s = Some(wait_s));
        let estimator = Estimator::new(&bent);
        search.for_model(&estimator, search.model.bare(&bent, search.model.checks[0].at_s)).inspect_groups(
            groups,
            &terms,
            Depth::UntilMissed,
        )
    }
}
