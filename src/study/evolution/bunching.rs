//! Measures how bunched the satellites of one launch are, and searches for the separation speeds
//! and launch dates that spread them.
//!
//! A plane's *bunching* is the share of its orbit that lies further than half an even spacing from
//! every satellite. It is 0 when they are evenly spread, 1 − 1/k when all k are together, and (1 −
//! 1/k)^k on average when they are random.
//!
//! The search follows section 6.1 of Rinehart and Robbins (Bell System Technical Journal, September
//! 1962): first the speeds, and then the intervals between launches. The measure is our own.

use std::collections::HashMap;
use std::f64::consts::TAU;

use itertools::Itertools;
use rand::RngExt;
use rayon::prelude::*;

use crate::simulate::trial_rng;
use crate::time::DAY_S;

/// Separation springs miss their speeds by up to this share. It is the 3% that the paper allows.
const SPEED_ERROR: f64 = 0.03;
/// The number of random sets of such errors over which a choice is judged.
const ERROR_DRAWS: u64 = 6;
/// The number of random sets of speeds that the search starts from.
const RANDOM_TRIES: usize = 600;
const WEEK_S: f64 = 7.0 * DAY_S;
/// The rounds of compass search that follow. Each tries a step up and a step down in every speed
/// but the first.
const NUDGE_ROUNDS: i32 = 24;
/// The first round's step, as a share of the fastest speed on offer.
const FIRST_NUDGE: f64 = 0.05;
/// The factor by which the step shrinks in each round.
const NUDGE_DECAY: f64 = 0.85;
/// How often the intervals between launches are gone over, since the best for each depends on the
/// others.
const INTERVAL_PASSES: usize = 3;
/// Bunching is sampled each time that two satellites can have drifted apart by this angle.
const SAMPLE_RAD: f64 = 0.15;
/// The fewest and the most instants at which bunching is sampled.
const SAMPLES: (f64, f64) = (400.0, 4000.0);
/// The most satellites that one plane may release.
pub const MOST_RELEASED: usize = 48;
/// All planes read their speed errors from one list. Each starts this many entries after the plane
/// before it, so that their errors differ.
const ERROR_STRIDE: usize = 13;

/// The satellites that one launch releases into a plane, as the search sees them.
#[derive(Clone)]
pub struct Release {
    /// The launch's time, from the mission's start.
    pub launch_s: f64,
    /// Each satellite's separation speed along the track.
    pub speeds_m_s: Vec<f64>,
    /// The drift in phase, in radians a second, for each metre a second of separation speed. It is
    /// −3/a, since a push Δv changes the mean motion by −3Δv/a.
    pub rad_per_m: f64,
}

impl Release {
    /// The mean bunching of k satellites at random phases, (1 − 1/k)^k. Each is within half an even
    /// spacing of a given point with a chance of 1/k.
    pub fn random_bunching(&self) -> f64 {
        (1.0 - 1.0 / self.speeds_m_s.len() as f64).powi(self.speeds_m_s.len() as i32)
    }

    /// The first day after launch, up to `days`, on which the plane is no more bunched than random
    /// satellites are on average.
    pub fn spread_on_day(&self, days: usize) -> Option<usize> {
        (0..=days).find(|&day| {
            self.bunching(self.launch_s + day as f64 * DAY_S, &[0.0]) <= self.random_bunching()
        })
    }

    /// The plane's bunching at `time_s`: the sum, over the gaps between neighbours, of what each
    /// has beyond an even spacing. Before its launch, a plane counts as wholly bunched.
    ///
    /// `errors` has the relative error of each speed, and is repeated if it is too short.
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
        let even = 1.0 / turns.len() as f64;
        let around = turns[0] + 1.0 - turns[turns.len() - 1];
        turns
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .chain([around])
            .map(|gap| (gap - even).max(0.0))
            .sum()
    }
}

/// Judges and improves releases, always at the same instants and with the same speed errors.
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

    /// A family's bunching over the mission, for which less is better. It is the root mean square,
    /// over instants and speed errors, of the geometric mean of the planes' bunching. So bad spells
    /// weigh most, and only if they coincide.
    pub fn score(&self, family: &[Release]) -> f64 {
        let together = |(errors, &time_s): (&Vec<f64>, &f64)| {
            let bunchings = family.iter().enumerate().map(|(index, release)| {
                release.bunching(time_s, &errors[(ERROR_STRIDE * index) % MOST_RELEASED..])
            });
            bunchings.product::<f64>().powf(2.0 / family.len() as f64)
        };
        (itertools::iproduct!(&self.errors, &self.times_s).map(together).sum::<f64>()
            / (self.errors.len() * self.times_s.len()) as f64)
            .sqrt()
    }

    /// Whether some plane of a family fails to spread in the time that is allowed.
    pub fn is_slow(&self, family: &[Release]) -> bool {
        family.iter().any(|release| release.spread_on_day(self.spread_within_days).is_none())
    }

    /// The choice with the least score. A slow one wins only if all are slow, and the first wins a
    /// tie.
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

    /// Good speeds for one plane, of up to `most_m_s` and in whole mm/s. It takes the best of the
    /// given speeds and of seeded random tries, and refines that by ever smaller steps. In a random
    /// try, the first satellite is not pushed.
    fn best_speeds(&self, release: &Release, most_m_s: f64, seed: u64) -> Vec<f64> {
        let mut rng = trial_rng(seed, ERROR_DRAWS);
        let count = release.speeds_m_s.len();
        let with_speeds = |speeds: Vec<f64>| {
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
            with_speeds(
                (0..count)
                    .map(|k| if k == 0 { 0.0 } else { scale_m_s * rng.random_range(-1.0..1.0) })
                    .collect(),
            )
        });
        let mut best = self
            .best(std::iter::once(with_speeds(release.speeds_m_s.clone())).chain(tries).collect());
        for round in 0..NUDGE_ROUNDS {
            let step_m_s = most_m_s * FIRST_NUDGE * NUDGE_DECAY.powi(round);
            let nudged =
                itertools::iproduct!(1..count, [-step_m_s, step_m_s]).map(|(index, change)| {
                    with_speeds(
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

    /// Chooses a family's launch dates by coordinate descent. Each interval between successive
    /// launches is set in turn to the best whole number of weeks, up to `most_s`.
    fn best_intervals(&self, mut family: Vec<Release>, most_s: f64) -> Vec<Release> {
        let weeks = (most_s / WEEK_S).max(1.0) as usize;
        let first_s = family[0].launch_s;
        family
            .iter_mut()
            .enumerate()
            .for_each(|(index, release)| release.launch_s = first_s + WEEK_S * index as f64);
        for (_, index) in itertools::iproduct!(0..INTERVAL_PASSES, 1..family.len()) {
            let moved = |weeks: usize| {
                let mut moved = family.clone();
                let shift_s =
                    family[index - 1].launch_s + WEEK_S * weeks as f64 - family[index].launch_s;
                moved[index..].iter_mut().for_each(|release| release.launch_s += shift_s);
                moved
            };
            family = self.best((1..=weeks).map(moved).collect());
        }
        family
    }

    /// The best speeds and dates that are found for a family, or the given ones if none do better.
    /// Planes with the same number of satellites get the same speeds.
    pub fn improved(
        &self,
        given: Vec<Release>,
        most_m_s: f64,
        longest_interval_s: f64,
        seed: u64,
    ) -> Vec<Release> {
        let mut fresh = given.clone();
        let mut by_size = HashMap::new();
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
