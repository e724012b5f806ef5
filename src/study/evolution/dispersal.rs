//! `disperse`: satellites that leave one launch with small pushes, and the pushes and launch dates that keep them apart.
//!
//! A plane's *bunching* is the share of its orbit that lies further than half an even spacing from every satellite: 0
//! when they are evenly spread, 1 − 1/k when all k are together, and (1 − 1/k)^k on average when they are random.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::history::{History, WorstDays, for_the_mission};
use super::planes::families;
use crate::error::InputError;
use crate::estimate::Estimator;
use crate::problem::{Placed, PlacedPhases, Problem, Target};
use crate::simulate::trial_rng;
use crate::study::assemble::figures::availability;
use crate::study::assemble::predicted::assess_all;
use crate::study::options::Options;
use crate::study::results::FORMAT;
use crate::time::{DAY_S, YEAR_S, after, iso_date, seconds_between};

/// Springs miss their speeds by up to this share, so a choice is judged over several such misses.
const SPEED_ERROR: f64 = 0.03;
const ERROR_DRAWS: u64 = 6;
const RANDOM_TRIES: usize = 600;
const WEEK_S: f64 = 7.0 * DAY_S;

#[derive(Debug, Clone, Default)]
pub struct SearchRange {
    /// By default, the fastest that the problem gives.
    pub max_speed_m_s: Option<f64>,
    pub max_interval_s: f64,
    /// Speeds that take longer than this to spread a plane are passed over.
    pub spread_within_s: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Dispersal {
    pub format: u32,
    pub title: Option<String>,
    pub given: Spreading,
    pub searched: Option<Spreading>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Spreading {
    /// What the search lowers: the root mean square, over the mission, of the bunching of a family's planes together.
    pub bunching: f64,
    pub planes: Vec<PlaneSpreading>,
    pub services: Vec<ServiceSpreading>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlaneSpreading {
    pub name: String,
    pub launched: String,
    pub separation_speeds_m_s: Vec<f64>,
    /// Until it is first no more bunched than random satellites are.
    pub spread_after_s: Option<f64>,
    pub mean_bunching: f64,
    /// Once it has spread.
    pub worst_bunching: Option<f64>,
    pub random_bunching: f64,
    /// The mean in each year from the mission's start.
    pub bunching_by_year: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ServiceSpreading {
    pub name: String,
    pub availability: f64,
    pub worst_ten_days: WorstDays,
}

/// A released plane as the search sees it.
#[derive(Clone)]
struct Release {
    launch_s: f64,
    speeds_m_s: Vec<f64>,
    rad_per_m: f64,
}

impl Release {
    fn random_bunching(&self) -> f64 {
        (1.0 - 1.0 / self.speeds_m_s.len() as f64).powi(self.speeds_m_s.len() as i32)
    }

    /// The first of so many days after launch on which it is no more bunched than random satellites are.
    fn spread_on_day(&self, days: usize) -> Option<usize> {
        (0..=days).find(|&day| self.bunching(self.launch_s + day as f64 * DAY_S, &[0.0]) <= self.random_bunching())
    }

    /// Before its launch, a plane is as good as wholly bunched.
    fn bunching(&self, time_s: f64, errors: &[f64]) -> f64 {
        let aloft_s = (time_s - self.launch_s).max(0.0);
        let phases = self
            .speeds_m_s
            .iter()
            .zip(errors.iter().cycle())
            .map(|(speed, error)| speed * (1.0 + error) * self.rad_per_m * aloft_s / TAU);
        let mut turns: smallvec::SmallVec<[f64; 16]> = phases.map(|turns| turns - turns.floor()).collect();
        turns.sort_unstable_by(f64::total_cmp);
        let (even, around) = (1.0 / turns.len() as f64, turns[0] + 1.0 - turns[turns.len() - 1]);
        turns.windows(2).map(|pair| pair[1] - pair[0]).chain([around]).map(|gap| (gap - even).max(0.0)).sum()
    }
}

struct Judge {
    times_s: Vec<f64>,
    errors: Vec<Vec<f64>>,
    spread_within_days: usize,
}

impl Judge {
    fn new(releases: &[Release], fastest_m_s: f64, duration_s: f64, spread_within_s: f64, seed: u64) -> Self {
        let fastest_rad_s =
            releases.iter().map(|release| 2.0 * fastest_m_s * release.rad_per_m.abs()).fold(0.0, f64::max);
        let samples = (fastest_rad_s * duration_s / 0.15).clamp(400.0, 4000.0) as usize;
        let draw = |index: u64| {
            let mut rng = trial_rng(seed, index);
            (0..97).map(|_| SPEED_ERROR * rng.random_range(-1.0..1.0)).collect()
        };
        Self {
            times_s: (0..samples).map(|k| duration_s * (k as f64 + 0.5) / samples as f64).collect(),
            errors: (0..ERROR_DRAWS).map(draw).collect(),
            spread_within_days: (spread_within_s.min(duration_s) / DAY_S) as usize,
        }
    }

    /// The root mean square of the planes' geometric mean bunching: bad spells weigh most, and only if they coincide.
    fn score(&self, family: &[Release]) -> f64 {
        let together = |(errors, &time_s): (&Vec<f64>, &f64)| {
            let each = family
                .iter()
                .enumerate()
                .map(|(index, release)| release.bunching(time_s, &errors[(13 * index) % 48..]));
            each.product::<f64>().powf(2.0 / family.len() as f64)
        };
        (itertools::iproduct!(&self.errors, &self.times_s).map(together).sum::<f64>()
            / (self.errors.len() * self.times_s.len()) as f64)
            .sqrt()
    }

    fn is_slow(&self, family: &[Release]) -> bool {
        family.iter().any(|release| release.spread_on_day(self.spread_within_days).is_none())
    }

    /// The best of some choices, a slow one only if all are; the first wins a tie.
    fn best(&self, choices: Vec<Vec<Release>>) -> Vec<Release> {
        let scores: Vec<f64> =
            choices.par_iter().map(|family| self.score(family) + f64::from(self.is_slow(family))).collect();
        choices.into_iter().nth(scores.iter().position_min_by(|a, b| a.total_cmp(b)).unwrap_or(0)).unwrap_or_default()
    }

    /// Speeds for one plane, from seeded random tries and then ever smaller changes. The first satellite is not pushed.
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
            with((0..count).map(|k| if k == 0 { 0.0 } else { scale_m_s * rng.random_range(-1.0..1.0) }).collect())
        });
        let mut best = self.best(std::iter::once(with(release.speeds_m_s.clone())).chain(tries).collect());
        for round in 0..24 {
            let step_m_s = most_m_s * 0.05 * 0.85f64.powi(round);
            let nudged = itertools::iproduct!(1..count, [-step_m_s, step_m_s]).map(|(index, change)| {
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
        family.iter_mut().enumerate().for_each(|(index, release)| release.launch_s = first_s + WEEK_S * index as f64);
        for (_, index) in itertools::iproduct!(0..3, 1..family.len()) {
            let moved = |weeks: usize| {
                let (mut moved, shift_s) =
                    (family.clone(), family[index - 1].launch_s + WEEK_S * weeks as f64 - family[index].launch_s);
                moved[index..].iter_mut().for_each(|release| release.launch_s += shift_s);
                moved
            };
            family = self.best((1..=weeks).map(moved).collect());
        }
        family
    }
}

pub fn disperse(problem: &Problem, search: Option<&SearchRange>, options: &Options) -> Result<Dispersal, InputError> {
    let (mut notes, progress, epoch) = (problem.notes.clone(), options.progress(), problem.epoch());
    let (moved, _) = for_the_mission(&*options.applied(problem)?, &mut notes)?;
    let release = |plane: &Placed| match &plane.phases {
        PlacedPhases::Released { speeds_m_s } if (2..=48).contains(&speeds_m_s.len()) => Ok(Release {
            launch_s: seconds_between(epoch, plane.launched),
            speeds_m_s: speeds_m_s.clone(),
            rad_per_m: plane.drift_rad_s(1.0),
        }),
        _ => Err(InputError::new(
            format!("the plane {} has not 2 to 48 separation_speeds", plane.name),
            "give one for each satellite, such as [\"0 m/s\", \"0.3 m/s\", \"-0.5 m/s\"]",
        )),
    };
    let given: Vec<Release> = moved.placed.iter().map(release).collect::<Result<_, _>>()?;
    if given.is_empty() {
        return Err(InputError::new(
            "there is no [[plane]] to disperse",
            "add one with separation_speeds = [\"0 m/s\", \"0.3 m/s\", \"-0.5 m/s\"]",
        ));
    }
    if !moved.entries.is_empty() {
        notes.push("only the [[plane]] tables are flown, not the [[orbit]] entries".into());
    }
    let given_m_s =
        given.iter().flat_map(|release| &release.speeds_m_s).fold(0.0f64, |most, speed| most.max(speed.abs()));
    let most_m_s =
        search.and_then(|search| search.max_speed_m_s).unwrap_or(if given_m_s > 0.0 { given_m_s } else { 1.0 });
    let (duration_s, seed) = (moved.end_of_life_s(), moved.simulation.seed);
    let (judge, families) = (
        Judge::new(
            &given,
            most_m_s.max(given_m_s),
            duration_s,
            search.map_or(duration_s, |search| search.spread_within_s),
            seed,
        ),
        families(&moved.placed, |plane| plane.orbit),
    );
    let members =
        |family: &[usize], releases: &[Release]| family.iter().map(|&plane| releases[plane].clone()).collect_vec();
    let searched = search.map(|search| {
        progress.begin("searching", families.len() as u64);
        let mut searched = given.clone();
        for family in &families {
            let mut found = std::collections::HashMap::new();
            let mut fresh = members(family, &given);
            for release in &mut fresh {
                release.speeds_m_s = found
                    .entry(release.speeds_m_s.len())
                    .or_insert_with(|| judge.best_speeds(release, most_m_s, seed))
                    .clone();
            }
            let best = judge.best(vec![
                members(family, &given),
                judge.best_intervals(fresh, search.max_interval_s.min(duration_s / (2 * family.len()) as f64)),
            ]);
            family.iter().zip(best).for_each(|(&plane, release)| searched[plane] = release);
            progress.advance(1);
        }
        searched
    });

    if searched.as_ref().is_some_and(|searched| judge.is_slow(searched)) {
        notes.push("no speeds were found that spread every plane in time; raise --max-speed or --spread-within".into());
    }

    // Both are flown over the same days: from the last launch of either.
    let last_launch_s =
        given.iter().chain(searched.iter().flatten()).map(|release| release.launch_s).fold(0.0, f64::max);
    let mut flown = Problem { entries: Vec::new(), candidates: Vec::new(), ..moved.clone() };
    flown.simulation.start = after(epoch, last_launch_s);
    let targets: Vec<Target> =
        assess_all(&Estimator::new(&flown), &[], 0.0, &progress).iter().map(|assessment| assessment.target).collect();
    let spreading = |releases: &Vec<Release>| {
        let placed = |(plane, release): (&Placed, &Release)| Placed {
            launched: after(epoch, release.launch_s),
            phases: PlacedPhases::Released { speeds_m_s: release.speeds_m_s.clone() },
            ..plane.clone()
        };
        let planes: Vec<Placed> = flown.placed.iter().zip(releases).map(placed).collect();
        let satellites = planes
            .iter()
            .flat_map(|plane| plane.keplers(epoch))
            .map(|kepler| kepler.advanced(last_launch_s))
            .collect_vec();
        let history =
            History::fly(&flown, &targets, &satellites, (((duration_s - last_launch_s) / DAY_S) as usize).max(1))?;
        let service = |(index, service): (usize, &crate::problem::Service)| ServiceSpreading {
            name: service.name.clone(),
            availability: availability(history.whole_outage(index)),
            worst_ten_days: history.worst_days(&flown, index),
        };
        Ok::<_, InputError>(Spreading {
            bunching: families.iter().map(|family| judge.score(&members(family, releases))).sum::<f64>()
                / families.len() as f64,
            planes: planes
                .iter()
                .zip(releases)
                .map(|(plane, release)| plane_spreading(plane, release, duration_s))
                .collect(),
            services: flown.services.iter().enumerate().map(service).collect(),
        })
    };
    Ok(Dispersal {
        format: FORMAT,
        title: problem.title.clone(),
        given: spreading(&given)?,
        searched: searched.as_ref().map(spreading).transpose()?,
        notes,
    })
}

fn plane_spreading(plane: &Placed, release: &Release, duration_s: f64) -> PlaneSpreading {
    let days = (0..)
        .map(|day| release.launch_s + f64::from(day) * DAY_S)
        .take_while(|&time_s| time_s <= duration_s.max(release.launch_s));
    let daily: Vec<(f64, f64)> = days.map(|time_s| (time_s, release.bunching(time_s, &[0.0]))).collect();
    let spread = release.spread_on_day(daily.len() - 1);
    let mean = |days: &[(f64, f64)]| days.iter().map(|(_, bunching)| bunching).sum::<f64>() / days.len() as f64;
    let in_mission = &daily[daily.partition_point(|(time_s, _)| *time_s < 0.0).min(daily.len() - 1)..];
    let year = |time_s: f64| (time_s.min(duration_s - 1.0) / YEAR_S) as u32;
    PlaneSpreading {
        name: plane.name.clone(),
        launched: iso_date(plane.launched),
        separation_speeds_m_s: release.speeds_m_s.clone(),
        spread_after_s: spread.map(|day| day as f64 * DAY_S),
        mean_bunching: mean(in_mission),
        worst_bunching: spread.map(|day| daily[day..].iter().map(|(_, bunching)| *bunching).fold(0.0, f64::max)),
        random_bunching: release.random_bunching(),
        bunching_by_year: in_mission.chunk_by(|a, b| year(a.0) == year(b.0)).map(mean).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bunching_runs_from_all_together_to_evenly_spread() {
        let release = Release { launch_s: 0.0, speeds_m_s: vec![0.0, 1.0, 2.0, 3.0], rad_per_m: TAU / 4000.0 };
        assert_eq!(release.bunching(0.0, &[0.0]), 0.75);
        assert!(release.bunching(1000.0, &[0.0]) < 1e-12);
        assert!((release.bunching(2000.0, &[0.0]) - 0.5).abs() < 1e-12);
    }
}
