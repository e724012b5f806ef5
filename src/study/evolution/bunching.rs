//! How bunched the satellites of one launch are, and the search for pushes and dates that spread
//! them.
//!
//! A plane's *bunching* is the share of its orbit that lies further than half an even spacing from
//! every satellite: 0 when they are evenly spread, 1 − 1/k when all k are together, and (1 − 1/k)^k
//! on average when they are random.

use std::collections::HashMap;
use std::f64::consts::TAU;

use itertools::Itertools;
use rand::RngExt;
use rayon::prelude::*;

use crate::simulate::trial_rng;
use crate::time::DAY_S;

/// Springs miss their speeds by up to this share, so a choice is judged over several such misses.
const SPEED_ERROR: f64 = 0.03;
const ERROR_DRAWS: u64 = 6;
const RANDOM_TRIES: usize = 600;
const WEEK_S: f64 = 7.0 * DAY_S;
/// Then so many rounds of nudges, from this share of the fastest speed, each so much smaller than
/// the last.
const NUDGE_ROUNDS: i32 = 24;
const FIRST_NUDGE: f64 = 0.05;
const NUDGE_DECAY: f64 = 0.85;
/// Each interval depends on the others, so all are gone over several times.
const INTERVAL_PASSES: usize = 3;
/// Bunching is sampled each time that two satellites can have moved this far apart, within these
/// numbers of samples.
const SAMPLE_RAD: f64 = 0.15;
const SAMPLES: (f64, f64) = (400.0, 4000.0);
pub const MOST_RELEASED: usize = 48;
/// Each plane reads one list of errors from a place of its own, so many on from the last plane's.
const ERROR_STRIDE: usize = 13;

/// A released plane as the search sees it.
#[derive(Clone)]
pub struct Release {
    pub launch_s: f64,
    pub speeds_m_s: Vec<f64>,
    pub rad_per_m: f64,
}

impl Release {
    pub fn random_bunching(&self) -> f64 {
        (1.0 - 1.0 / self.speeds_m_s.len() as f64).powi(self.speeds_m_s.len() as i32)
    }

    /// The first of so many days after launch on which it is no more bunched than random satellites
    /// are.
    pub fn spread_on_day(&self, days: usize) -> Option<usize> {
        (0..=days).find(|&day| {
            self.bunching(self.launch_s + day as f64 * DAY_S, &[0.0]) <= self.random_bunching()
        })
    }

    /// Before its launch, a plane is as good as wholly bunched.
    pub fn bunching(&self, time_s: f64, errors: &[f64]) -> f64 {
        let aloft_s = (time_s - self.launch_s).max(0.0);
        let phases = self
            .speeds_m_s
            .iter()
            .zip(errors.iter().cycle())
            .map(|(speed, error)| speed * (1.0 + error) * self.rad_per_m * aloft_s / TAU);
        let mut turns: smallvec::SmallVec<[f64; 16]> =
            phases.map(|turns| turns - turns.floor()).collect();
        turns.sort_unstable_by(f64::total_cmp);
        let (even, around) = (1.0 / turns.len() as f64, turns[0] + 1.0 - turns[turns.len() - 1]);
        turns
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .chain([around])
            .map(|gap| (gap - even).max(0.0))
            .sum()
    }
}

pub struct ReleaseScorer {
    times_s: Vec<f64>,
    errors: Vec<Vec<f64>>,
    spread_within_days: usize,
}

impl ReleaseScorer {
    pub fn new(
        releases: &[Release],
        fastest_m_s: f64,
        duration_s: f64,
        spread_within_s: f64,
        seed: u64,
    ) -> Self {
        let fastest_rad_s = releases
            .iter()
            .map(|release| 2.0 * fastest_m_s * release.rad_per_m.abs())
            .fold(0.0, f64::max);
        let samples =
            (fastest_rad_s * duration_s / SAMPLE_RAD).clamp(SAMPLES.0, SAMPLES.1) as usize;
        let draw = |index: u64| {
            let mut rng = trial_rng(seed, index);
            (0..=2 * MOST_RELEASED).map(|_| SPEED_ERROR * rng.random_range(-1.0..1.0)).collect()
        };
        Self {
            times_s: (0..samples).map(|k| duration_s * (k as f64 + 0.5) / samples as f64).collect(),
            errors: (0..ERROR_DRAWS).map(draw).collect(),
            spread_within_days: (spread_within_s.min(duration_s) / DAY_S) as usize,
        }
    }

    /// The root mean square of the planes' geometric mean bunching: bad spells weigh most, and only
    /// if they coincide.
    pub fn score(&self, family: &[Release]) -> f64 {
        let together = |(errors, &time_s): (&Vec<f64>, &f64)| {
            let each = family.iter().enumerate().map(|(index, release)| {
                release.bunching(time_s, &errors[(ERROR_STRIDE * index) % MOST_RELEASED..])
            });
            each.product::<f64>().powf(2.0 / family.len() as f64)
        };
        (itertools::iproduct!(&self.errors, &self.times_s).map(together).sum::<f64>()
            / (self.errors.len() * self.times_s.len()) as f64)
            .sqrt()
    }

    pub fn is_slow(&self, family: &[Release]) -> bool {
        family.iter().any(|release| release.spread_on_day(self.spread_within_days).is_none())
    }

    /// The best of some choices, a slow one only if all are; the first wins a tie.
    fn best(&self, choices: Vec<Vec<Release>>) -> Vec<Release> {
        let scores: Vec<f64> = choices
            .par_iter()
            .map(|family| self.score(family) + f64::from(self.is_slow(family)))
            .collect();
        choices
            .into_iter()
            .nth(scores.iter().position_min_by(|a, b| a.total_cmp(b)).unwrap_or(0))
            .unwrap_or_default()
    }

    /// Speeds for one plane, from seeded random tries and then ever smaller changes. The first
    /// satellite is not pushed.
    fn best_speeds(&self, release: &Release, most_m_s: f64, seed: u64) -> Vec<f64> {
        let (mut rng, count) = (trial_rng(seed, ERROR_DRAWS), release.speeds_m_s.len());
        let with = |speeds: Vec<f64>| {
            vec![Release {
                speeds_m_s: speeds
                    .iter()
                    .map(|speed| ((speed * 1e3).round() / 1e3).clamp(-most_m_s, most_m_s))
                    .collect(),
                ..release.clone()
            }]
        };
        let tries = (0..RANDOM_TRIES).map(|_| {
            let scale_m_s = most_m_s * rng.random_range(0.1..1.0);
            with(
                (0..count)
                    .map(|k| if k == 0 { 0.0 } else { scale_m_s * rng.random_range(-1.0..1.0) })
                    .collect(),
            )
        });
        let mut best =
            self.best(std::iter::once(with(release.speeds_m_s.clone())).chain(tries).collect());
        for round in 0..NUDGE_ROUNDS {
            let step_m_s = most_m_s * FIRST_NUDGE * NUDGE_DECAY.powi(round);
            let nudged =
                itertools::iproduct!(1..count, [-step_m_s, step_m_s]).map(|(index, change)| {
                    with(
                        best[0]
                            .speeds_m_s
                            .iter()
                            .enumerate()
                            .map(|(k, speed)| if k == index { speed + change } else { *speed })
                            .collect(),
                    )
                });
            best = self.best(std::iter::once(best.clone()).chain(nudged).collect());
        }
        best.swap_remove(0).speeds_m_s
    }

    /// Each interval between successive launches in turn, in whole weeks.
    fn best_intervals(&self, mut family: Vec<Release>, most_s: f64) -> Vec<Release> {
        let (weeks, first_s) = ((most_s / WEEK_S).max(1.0) as usize, family[0].launch_s);
        family
            .iter_mut()
            .enumerate()
            .for_each(|(index, release)| release.launch_s = first_s + WEEK_S * index as f64);
        for (_, index) in itertools::iproduct!(0..INTERVAL_PASSES, 1..family.len()) {
            let moved = |weeks: usize| {
                let (mut moved, shift_s) = (
                    family.clone(),
                    family[index - 1].launch_s + WEEK_S * weeks as f64 - family[index].launch_s,
                );
                moved[index..].iter_mut().for_each(|release| release.launch_s += shift_s);
                moved
            };
            family = self.best((1..=weeks).map(moved).collect());
        }
        family
    }

    /// The best speeds and dates found for a family; those given, if none do better.
    pub fn improved(
        &self,
        given: Vec<Release>,
        most_m_s: f64,
        longest_interval_s: f64,
        seed: u64,
    ) -> Vec<Release> {
        let (mut fresh, mut by_size) = (given.clone(), HashMap::new());
        for release in &mut fresh {
            let speeds = by_size
                .entry(release.speeds_m_s.len())
                .or_insert_with(|| self.best_speeds(release, most_m_s, seed));
            release.speeds_m_s = speeds.clone();
        }
        self.best(vec![given, self.best_intervals(fresh, longest_interval_s)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bunching_runs_from_all_together_to_evenly_spread() {
        let release = Release {
            launch_s: 0.0,
            speeds_m_s: vec![0.0, 1.0, 2.0, 3.0],
            rad_per_m: TAU / 4000.0,
        };
        assert_eq!(release.bunching(0.0, &[0.0]), 0.75);
        assert!(release.bunching(1000.0, &[0.0]) < 1e-12);
        assert!((release.bunching(2000.0, &[0.0]) - 0.5).abs() < 1e-12);
    }
}
