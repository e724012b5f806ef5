//! The `disperse` study: how satellites spread after they leave one launch with small pushes, and
//! which pushes and launch dates keep them apart.

use std::time::Duration;

use itertools::Itertools;

use super::bunching::{MOST_RELEASED, Release, ReleaseScorer};
use super::history::History;
use super::planes::families;
use super::whole_mission::for_the_mission;
use crate::cutoff::Cutoff;
use crate::error::{Error, InputError};
use crate::estimate::Estimator;
use crate::problem::{FixedPhases, FixedPlane, Problem, Service, Target};
use crate::progress::Progress;
use crate::setting::Setting;
use crate::study::assemble::figures::availability;
use crate::study::assemble::predicted::worst_targets;
use crate::study::options::Options;
use crate::study::results::{Dispersal, FORMAT, PlaneSpreading, ServiceSpreading, Spreading};
use crate::time::{DAY_S, YEAR_S, after, iso_date, seconds_between};

/// The speeds and launch dates that [`disperse`] may choose among.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReleaseSearch {
    /// The fastest push on offer. By default it is the fastest that the problem gives, or 1 m/s if
    /// those are all zero.
    pub max_speed_m_s: Option<f64>,
    /// The longest wait between two launches, which is half a year by default. It is shortened if
    /// the launches would otherwise take more than half the mission.
    pub max_interval: Duration,
    /// Speeds that take longer than this to spread a plane are passed over; half a year by default.
    pub spread_within: Duration,
}

impl Default for ReleaseSearch {
    fn default() -> Self {
        let half_year = Duration::from_secs_f64(YEAR_S / 2.0);
        Self { max_speed_m_s: None, max_interval: half_year, spread_within: half_year }
    }
}

/// Follows satellites as they spread from their launches and, with a search, looks for better
/// speeds and dates.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/dispersal.toml")?;
/// let dispersal = orbitmix::disperse(&problem, None, &orbitmix::Options::default())?;
/// assert!(dispersal.given.planes[0].spread_after_s.is_some());
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn disperse(
    problem: &Problem,
    search: Option<&ReleaseSearch>,
    options: &Options,
) -> Result<Dispersal, Error> {
    if search
        .and_then(|search| search.max_speed_m_s)
        .is_some_and(|speed_m_s| !(0.001..=20.0).contains(&speed_m_s))
    {
        let cause = format!("{} is out of range", options.naming.of(Setting::MaxSpeed));
        return Err(InputError::new(cause, "the limits are 0.001 m/s and 20 m/s").into());
    }
    let progress = options.progress();
    progress.unless_cut_short(release_and_follow(problem, search, options, &progress))?
}

/// Does the work of [`disperse`], once its options are checked.
fn release_and_follow(
    problem: &Problem,
    search: Option<&ReleaseSearch>,
    options: &Options,
    progress: &Progress,
) -> Result<Dispersal, Error> {
    let mut notes = problem.notes.clone();
    let (mut flown, _) = for_the_mission(&*options.applied(problem)?, &mut notes)?;
    let given = releases(&flown)?;
    if !flown.entries.is_empty() {
        notes.push("only the [[plane]] tables are flown, not the [[orbit]] entries".into());
    }
    (flown.entries, flown.candidates) = (Vec::new(), Vec::new());
    let given_m_s = fastest_m_s(&given);
    let default_m_s = if given_m_s > 0.0 { given_m_s } else { 1.0 };
    let most_m_s = search.and_then(|search| search.max_speed_m_s).unwrap_or(default_m_s);
    let duration_s = flown.mission_end_s();
    let seed = flown.simulation.seed;
    let spread_within_s = search.map_or(duration_s, |search| search.spread_within.as_secs_f64());
    let scorer =
        ReleaseScorer::new(&given, most_m_s.max(given_m_s), duration_s, spread_within_s, seed);
    let families = families(&flown.fixed_planes, |plane| plane.orbit);
    let searched = search.map(|search| {
        progress.begin("searching", families.len() as u64);
        let mut searched = given.clone();
        for family in families.iter().take_while(|_| !progress.cutoff.has_come()) {
            let longest_interval_s =
                search.max_interval.as_secs_f64().min(duration_s / (2 * family.len()) as f64);
            let best = scorer.improved(members(family, &given), most_m_s, longest_interval_s, seed);
            family.iter().zip(best).for_each(|(&plane, release)| searched[plane] = release);
            progress.advance(1);
        }
        searched
    });
    if searched.as_ref().is_some_and(|searched| scorer.is_slow(searched)) {
        notes.push(format!(
            "no speeds were found that spread every plane in time; raise {} or {}",
            options.naming.of(Setting::MaxSpeed),
            options.naming.of(Setting::SpreadWithin)
        ));
    }

    // The given and the searched releases are flown over the same days, from the last launch of
    // either.
    let last_launch_s = given
        .iter()
        .chain(searched.iter().flatten())
        .map(|release| release.launch_s)
        .fold(0.0, f64::max);
    flown.simulation.start = after(flown.epoch(), last_launch_s);
    let targets = worst_targets(&Estimator::new(&flown), &[], 0.0, progress)?;
    let follow = |releases: &Vec<Release>| {
        let scores = families.iter().map(|family| scorer.score(&members(family, releases)));
        spreading(
            &flown,
            &targets,
            releases,
            scores.sum::<f64>() / families.len() as f64,
            &progress.cutoff,
        )
    };
    let given = follow(&given)?;
    let searched = searched.as_ref().map(follow).transpose()?;
    Ok(Dispersal { format: FORMAT, title: problem.title.clone(), given, searched, notes })
}

/// The fastest separation speed of any satellite, in either direction.
fn fastest_m_s(releases: &[Release]) -> f64 {
    releases
        .iter()
        .flat_map(|release| &release.speeds_m_s)
        .fold(0.0f64, |most, speed| most.max(speed.abs()))
}

/// The releases of a family's planes.
fn members(family: &[usize], releases: &[Release]) -> Vec<Release> {
    family.iter().map(|&plane| releases[plane].clone()).collect()
}

/// The release of each `[[plane]]` table. There must be at least one, and each must have separation
/// speeds.
fn releases(problem: &Problem) -> Result<Vec<Release>, InputError> {
    if problem.fixed_planes.is_empty() {
        return Err(InputError::new(
            "there is no [[plane]] to disperse",
            "add one with separation_speeds = [\"0 m/s\", \"0.3 m/s\", \"-0.5 m/s\"]",
        ));
    }
    let release = |plane: &FixedPlane| match &plane.phases {
        FixedPhases::Released { speeds_m_s } if (2..=MOST_RELEASED).contains(&speeds_m_s.len()) => {
            Ok(Release {
                launch_s: seconds_between(problem.epoch(), plane.launched),
                speeds_m_s: speeds_m_s.clone(),
                rad_per_m: plane.drift_rad_s(1.0),
            })
        }
        _ => Err(InputError::new(
            format!("the plane {} has not 2 to {MOST_RELEASED} separation_speeds", plane.name),
            "give one for each satellite, such as [\"0 m/s\", \"0.3 m/s\", \"-0.5 m/s\"]",
        )),
    };
    problem.fixed_planes.iter().map(release).collect()
}

/// Flies the planes with these releases, from the start of the problem's window to the end of its
/// mission.
fn spreading(
    problem: &Problem,
    targets: &[Target],
    releases: &[Release],
    bunching: f64,
    cutoff: &Cutoff,
) -> Result<Spreading, InputError> {
    let epoch = problem.epoch();
    let start_s = problem.before_window_s();
    let end_s = problem.mission_end_s();
    let released = |(plane, release): (&FixedPlane, &Release)| FixedPlane {
        launched: after(epoch, release.launch_s),
        phases: FixedPhases::Released { speeds_m_s: release.speeds_m_s.clone() },
        ..plane.clone()
    };
    let planes: Vec<FixedPlane> = problem.fixed_planes.iter().zip(releases).map(released).collect();
    let satellites = planes
        .iter()
        .flat_map(|plane| plane.keplers(epoch))
        .map(|kepler| kepler.advanced(start_s))
        .collect_vec();
    let history = History::fly(
        problem,
        targets,
        &satellites,
        (((end_s - start_s) / DAY_S) as usize).max(1),
        cutoff,
    )?;
    let service = |(index, service): (usize, &Service)| ServiceSpreading {
        name: service.name.clone(),
        availability: availability(history.whole_outage(index)),
        worst_ten_days: history.worst_days(problem, index),
    };
    Ok(Spreading {
        bunching,
        planes: planes
            .iter()
            .zip(releases)
            .map(|(plane, release)| plane_spreading(plane, release, end_s))
            .collect(),
        services: problem.services.iter().enumerate().map(service).collect(),
    })
}

/// One plane's report: its bunching day by day without speed errors, summed up over the mission and
/// year by year.
fn plane_spreading(plane: &FixedPlane, release: &Release, duration_s: f64) -> PlaneSpreading {
    let days = (0..)
        .map(|day| release.launch_s + f64::from(day) * DAY_S)
        .take_while(|&time_s| time_s <= duration_s.max(release.launch_s));
    let daily: Vec<(f64, f64)> =
        days.map(|time_s| (time_s, release.bunching(time_s, &[0.0]))).collect();
    let spread = release.spread_on_day(daily.len() - 1);
    let mean = |days: &[(f64, f64)]| {
        days.iter().map(|(_, bunching)| bunching).sum::<f64>() / days.len() as f64
    };
    let in_mission =
        &daily[daily.partition_point(|(time_s, _)| *time_s < 0.0).min(daily.len() - 1)..];
    let year = |time_s: f64| (time_s.min(duration_s - 1.0) / YEAR_S) as u32;
    PlaneSpreading {
        name: plane.name.clone(),
        launched: iso_date(plane.launched),
        separation_speeds_m_s: release.speeds_m_s.clone(),
        spread_after_s: spread.map(|day| day as f64 * DAY_S),
        mean_bunching: mean(in_mission),
        worst_bunching: spread
            .map(|day| daily[day..].iter().map(|(_, bunching)| *bunching).fold(0.0, f64::max)),
        random_bunching: release.random_bunching(),
        bunching_by_year: in_mission.chunk_by(|a, b| year(a.0) == year(b.0)).map(mean).collect(),
    }
}
