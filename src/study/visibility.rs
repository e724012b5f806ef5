//! `visibility`: works out how often one satellite of each candidate is usable for each service.

use rayon::prelude::*;
use serde::Serialize;

use super::assemble::figures::positive_finite;
use super::assemble::spacecraft;
use super::options::Options;
use super::results::{CandidateReport, FORMAT};
use crate::design::{GroupOption, Timing};
use crate::error::{Error, InputError};
use crate::estimate::{Aspect, Estimator, GroupCopies};
use crate::limits;
use crate::orbit::{Formation, Placement};
use crate::problem::{Candidate, Grouping, Problem, Service, Target};
use crate::progress::Progress;

/// How often one satellite in one candidate orbit is usable for one service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Visibility {
    /// The service's name.
    pub service: String,
    /// The name of the candidate orbit.
    pub orbit: String,
    /// The chance that the satellite is usable at a random instant. For a region, it is the chance
    /// at the point where that is least.
    pub p: f64,
    /// The mean time from the start of one pass to the start of the next. It is `None` if the
    /// satellite never rises.
    pub pass_interval_s: Option<f64>,
    /// The mean length of a pass. It is `None` if the satellite never rises.
    pub mean_pass_s: Option<f64>,
    /// The chance that the satellite is usable at some time within the service's `max_wait`, if the
    /// service has one.
    pub p_within_wait: Option<f64>,
    /// For a region, the latitude of the point that `p` is for.
    pub worst_lat_deg: Option<f64>,
    /// For a region, the longitude of the point that `p` is for.
    pub worst_lon_deg: Option<f64>,
    /// For a region, the mean of p across it, weighted by area or by the region's own weights.
    pub mean_p: Option<f64>,
}

/// The result of [`visibility_table`]: the rows that the `visibility` command shows, with their
/// notes.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Visibilities {
    pub(crate) format: u32,
    /// One row for each service and candidate, ordered by service and then by candidate.
    pub visibility: Vec<Visibility>,
    /// Every orbit on offer, with the figures of a satellite there. The list is empty unless the
    /// problem has drag, an engine, or a cost or mass that varies with altitude.
    pub candidates: Vec<CandidateReport>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
}

/// Works out p, the chance that one satellite is usable, and the time between its passes. There is
/// one row for each service and candidate, ordered by service and then by candidate.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// assert!((orbitmix::visibility(&problem)?[0].p - 0.23).abs() < 0.001);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn visibility(problem: &Problem) -> Result<Vec<Visibility>, Error> {
    tabulate(problem, &Progress::hidden())
}

/// Returns the rows of [`visibility`] as an [`Output`](crate::Output), under the options' monitor
/// and time limit.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let table = orbitmix::visibility_table(&problem, &orbitmix::Options::default())?;
/// assert!(orbitmix::Output::to_csv(&table).starts_with("service,orbit,p,"));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn visibility_table(problem: &Problem, options: &Options) -> Result<Visibilities, Error> {
    if problem.candidates.is_empty() {
        let cause = "p is for the orbits on offer, and there is no [[orbit]]";
        return Err(InputError::new(cause, "for a fleet, use `evaluate` or `passes`").into());
    }
    Ok(Visibilities {
        format: FORMAT,
        visibility: tabulate(problem, &options.progress())?,
        candidates: spacecraft::candidates(problem),
        notes: notes(problem),
    })
}

/// Works out the rows of [`visibility`]. It fails if the cutoff comes first.
pub fn tabulate(problem: &Problem, progress: &Progress) -> Result<Vec<Visibility>, Error> {
    let candidates = problem.candidates.len();
    let services = problem.services.len();
    limits::at_most(
        candidates as f64 * services as f64,
        limits::RESULT_ROWS as f64,
        "services × candidates",
        "split the problem",
    )?;
    let mut alone = for_one_satellite(problem);
    let waiting = alone.clone();
    // p itself is for one path and no wait.
    alone.services.iter_mut().for_each(|service| (service.paths, service.max_wait_s) = (1, None));
    let estimator = Estimator::new(&alone);
    let waiting = Estimator::new(&waiting);
    progress.begin("estimating", (candidates * services) as u64);
    let row = |index: usize| {
        let service = index / candidates;
        let candidate = index % candidates;
        let option = GroupOption::unlaunched(candidate, Formation::SINGLE);
        let worst = problem.services[service].region.as_ref().map(|_| {
            estimator.worst_outage(
                service,
                &[GroupCopies::new(&option, Timing::default(), 1.0)],
                0.0,
            )
        });
        let target = worst.map_or(Target { service, point: None }, |worst| worst.target);
        let count =
            estimator.viewpoint(target, Aspect::Timed).formation(candidate, Formation::SINGLE);
        let p = count.share_of(1);
        let pass_interval_s = positive_finite(1.0 / count.rise_from(0));
        progress.advance(1);
        Visibility {
            service: problem.services[service].name.clone(),
            orbit: problem.candidates[candidate].name.clone(),
            p,
            pass_interval_s,
            mean_pass_s: pass_interval_s.map(|interval_s| p * interval_s),
            p_within_wait: problem.services[service].max_wait_s.map(|_| {
                waiting
                    .viewpoint(target, Aspect::Served)
                    .formation(candidate, Formation::SINGLE)
                    .share_of(1)
                    .min(1.0)
            }),
            worst_lat_deg: target.point.map(|point| point.lat_deg),
            worst_lon_deg: target.point.map(|point| point.lon_deg),
            mean_p: worst
                .and_then(|worst| worst.region_mean_outage)
                .map(|outage| (1.0 - outage).max(0.0)),
        }
    };
    let rows = || {
        (0..candidates * services)
            .into_par_iter()
            .map(|index| progress.unless_cut_short(index).map(row))
            .collect()
    };
    let rows =
        estimator.meter.before(&progress.cutoff, || waiting.meter.before(&progress.cutoff, rows));
    rows.flatten().ok_or_else(|| progress.why_cut_short())?
}

/// Returns the problem as one new satellite meets it: with nothing else in the sky, without
/// demands, and with each region judged at its worst point.
fn for_one_satellite(problem: &Problem) -> Problem {
    let mut alone = Problem { fleets: Vec::new(), fixed_planes: Vec::new(), ..problem.clone() };
    alone.entries.iter_mut().for_each(|entry| entry.flying.clear());
    alone.services.iter_mut().for_each(Service::drop_demand);
    alone.services.iter_mut().for_each(|service| service.is_across_mean = false);
    place_at_random(&mut alone);
    alone
}

/// Places optimised satellites at random, so that their p is the mean over all the positions that a
/// search could choose.
fn place_at_random(problem: &mut Problem) {
    problem
        .entries
        .iter_mut()
        .filter(|entry| entry.is_optimized())
        .for_each(|entry| entry.grouping = Grouping::Loose);
    for Candidate { orbit, injected, .. } in &mut problem.candidates {
        if let Placement::Chosen { local_time, .. } = orbit.placement {
            orbit.placement = local_time.map_or(Placement::AtRandom, Placement::AtLocalTime);
            injected.placement = orbit.placement;
        }
    }
}

/// The problem's notes, and notes on what p means for optimised satellites and for those that sink.
fn notes(problem: &Problem) -> Vec<String> {
    let mean = "for optimised satellites, p is the mean over all places, whatever \
                their node_longitude; a chosen place can do far better";
    let sunk = "p is for the end of a satellite's life, where it has sunk to; for one that falls \
                early, it is for the start";
    problem
        .notes
        .iter()
        .cloned()
        .chain(problem.has_optimized_entries().then(|| mean.to_owned()))
        .chain(problem.has_sinking().then(|| sunk.to_owned()))
        .collect()
}
