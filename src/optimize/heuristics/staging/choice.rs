//! Builds a roll-out greedily: step by step, it adds the fewest launches that meet that step's
//! needs.
//!
//! Bisection over evenly spread planes gives a first number of launches. Then one launch fewer is
//! tried, with swaps between those that go and those that wait, until that fails.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::stager::{Stager, Steps};
use crate::optimize::tuning::Work;

/// This many swaps are judged in parallel, and the best of them is taken.
const BATCH: usize = 8;
/// Swapping starts again from this many random choices before a number of launches is given up.
const RESTARTS: usize = 2;
/// Where lost launches are flown again, a launch may go this many steps before it is needed, or as
/// many as one reflight takes if that is more.
const MOST_LEAD_STEPS: usize = 12;

/// Some of the launches that wait, and how far a step still falls short once they are up.
#[derive(Clone)]
struct Choice {
    launches: Vec<usize>,
    shortfall: f64,
}

/// The search for the launches that one step needs.
struct Chooser<'a> {
    stager: &'a Stager<'a>,
    /// The roll-out so far.
    up: &'a Steps,
    /// The launches that have no date yet.
    waiting: Vec<usize>,
    step: usize,
    /// The step by whose start the new launches must be in service.
    ready_by: usize,
    /// The count of work at which swaps end.
    ends_at: Work,
    rng: ChaCha8Rng,
}

/// The step of every launch, or `None` if no way is found to meet some step. `fewest` has pairs of
/// a step and the fewest launches that must be up by it. `most_work` is what the swaps for one step
/// may take.
pub fn roll_out(stager: &Stager, fewest: &[(usize, usize)], most_work: Work) -> Option<Steps> {
    // Launches that have time for a reflight are surer, so fewer of them may do.
    let has_reflights = stager.reflight_lead(0).is_some();
    let ways = [false].into_iter().chain(has_reflights.then_some(true));
    let found = ways.filter_map(|is_early| step_by_step(stager, fewest, most_work, is_early));
    found.min_by(|a, b| stager.price(a).total_cmp(&stager.price(b)))
}

/// Builds one roll-out, from the first step to the last. If `is_early`, launches are first tried
/// early enough to leave time for a reflight, and otherwise as late as they can go.
fn step_by_step(
    stager: &Stager,
    fewest: &[(usize, usize)],
    most_work: Work,
    is_early: bool,
) -> Option<Steps> {
    let last_step = stager.schedule.steps() - 1;
    let mut up: Steps = vec![None; stager.launches()];
    for step in (0..=last_step).filter(|&step| stager.has_needs(step)) {
        let wanted =
            fewest.iter().filter(|(by_step, _)| *by_step == step).map(|(_, count)| *count).max();
        let least = wanted.unwrap_or(0).saturating_sub(up.iter().flatten().count());
        if least == 0 && stager.shortfall(&up, step, 0.0) == 0.0 {
            continue;
        }
        let (first, most) = stager.reflight_lead(step).map_or((0, 0), |lead| {
            (if is_early { lead } else { 0 }, MOST_LEAD_STEPS.max(lead).min(step))
        });
        up = (first..=most).chain((0..first).rev()).find_map(|lead| {
            let mut chooser = Chooser {
                stager,
                up: &up,
                waiting: up.iter().positions(Option::is_none).collect(),
                step,
                ready_by: step - lead,
                ends_at: stager.context.work().saturating_add(most_work),
                rng: ChaCha8Rng::seed_from_u64(stager.context.problem().simulation.seed),
            };
            let choice = chooser.fewest(least.max(1))?;
            chooser.dated(&choice.launches)
        })?;
    }
    // The shells are bought whole, so the launches that no step needs go as late as they can.
    let unneeded = up.iter().positions(Option::is_none).collect_vec();
    let whole = stager.with(&up, &unneeded, |_| last_step)?;
    Some(if fewest.is_empty() { postponed(stager, whole) } else { whole })
}

/// Moves each launch that comes into service gradually later, for as long as every step holds. Such
/// a launch may be needed for its first plane alone, or may not need time for a reflight.
fn postponed(stager: &Stager, mut steps: Steps) -> Steps {
    let all_steps = stager.schedule.steps();
    for launch in (0..steps.len()).filter(|&launch| stager.serves_gradually(launch)) {
        while let Some(before) = steps[launch].filter(|&step| step + 1 < all_steps) {
            let mut others = steps.clone();
            others[launch] = None;
            let later = stager.with(&others, &[launch], |_| before + 1);
            let holds = |later: &Steps| {
                (before..all_steps).all(|step| stager.shortfall(later, step, 0.0) == 0.0)
            };
            let Some(later) = later.filter(|later| later[launch] > Some(before) && holds(later))
            else {
                break;
            };
            steps = later;
        }
    }
    steps
}

impl Chooser<'_> {
    /// The roll-out with these launches added, or `None` if the limits leave no room for them.
    fn dated(&self, launches: &[usize]) -> Option<Steps> {
        self.stager.with(self.up, launches, |launch| self.stager.deadline(launch, self.ready_by))
    }

    /// The set of launches among `choices` that falls short least, if it does so by less than
    /// `to_beat`.
    fn best_of(&self, choices: &[Vec<usize>], to_beat: f64) -> Option<Choice> {
        let judged = |launches: &Vec<usize>| {
            let shortfall = self.stager.shortfall(&self.dated(launches)?, self.step, to_beat);
            (shortfall < to_beat).then(|| Choice { launches: launches.clone(), shortfall })
        };
        let judged: Vec<Choice> = choices.par_iter().filter_map(judged).collect();
        judged.into_iter().min_by(|a, b| a.shortfall.total_cmp(&b.shortfall))
    }

    /// The regular choices of `count` launches: one that is spread evenly among those that wait,
    /// and one of those that come first.
    fn regular(&self, count: usize) -> Vec<Vec<usize>> {
        let all = self.waiting.len();
        let spread = (0..count).map(|index| self.waiting[(2 * index + 1) * all / (2 * count)]);
        [spread.collect(), self.waiting[..count].to_vec()].into_iter().unique().collect()
    }

    fn may_swap(&self) -> bool {
        let context = self.stager.context;
        context.work() < self.ends_at && !context.cutoff.has_come()
    }

    /// The smallest set of launches that is found to meet the step, with no fewer than `least`.
    fn fewest(&mut self, least: usize) -> Option<Choice> {
        let fits = |&count: &usize| {
            self.regular(count).iter().any(|launches| self.dated(launches).is_some())
        };
        let most = (least..=self.waiting.len()).rfind(fits)?;
        let mut best = self.holding(most, None)?;
        let mut too_few = least - 1;
        while best.launches.len() > too_few + 1 {
            let count = too_few.midpoint(best.launches.len());
            match self.best_of(&self.regular(count), f64::MIN_POSITIVE) {
                Some(choice) => best = choice,
                None => too_few = count,
            }
        }
        while best.launches.len() > least
            && self.may_swap()
            && let Some(fewer) = self.holding(best.launches.len() - 1, Some(&best))
        {
            best = fewer;
        }
        Some(best)
    }

    /// Searches for `count` launches that meet the step. `larger` is a choice of one more that
    /// meets it, whose subsets are tried as starts.
    fn holding(&mut self, count: usize, larger: Option<&Choice>) -> Option<Choice> {
        let mut starts = self.regular(count);
        starts.extend(
            larger
                .into_iter()
                .flat_map(|larger| larger.launches.iter().copied().combinations(count)),
        );
        for _ in 0..=RESTARTS {
            let start = self.best_of(&starts, f64::INFINITY)?;
            let swapped = self.swapped(start);
            if swapped.shortfall == 0.0 {
                return Some(swapped);
            }
            if !self.may_swap() || count == self.waiting.len() {
                break;
            }
            let mut shuffled = self.waiting.clone();
            shuffled.shuffle(&mut self.rng);
            starts = vec![shuffled[..count].to_vec()];
        }
        None
    }

    /// Swaps a chosen launch for one that waits, again and again, until the step is met, no swap
    /// helps or the work runs out.
    fn swapped(&mut self, mut choice: Choice) -> Choice {
        while choice.shortfall > 0.0 && self.may_swap() {
            let others = self.waiting.iter().filter(|launch| !choice.launches.contains(launch));
            let mut swaps =
                itertools::iproduct!(0..choice.launches.len(), others.copied()).collect_vec();
            swaps.shuffle(&mut self.rng);
            let swapped = |&(index, other): &(usize, usize)| {
                let mut launches = choice.launches.clone();
                launches[index] = other;
                launches
            };
            let mut batches = swaps.chunks(BATCH).take_while(|_| self.may_swap());
            let better = batches.find_map(|batch| {
                self.best_of(
                    &batch.iter().map(swapped).collect_vec(),
                    choice.shortfall * (1.0 - 1e-6),
                )
            });
            let Some(better) = better else { break };
            choice = better;
        }
        choice
    }
}
