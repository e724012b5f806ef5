//! `sweep`: varies one parameter, and finds the optimum or p at each value.

use itertools::Itertools;
use serde::Serialize;

use super::optimum::Optimum;
use super::parameter::Parameter;
use super::variation::Variation;
use crate::error::Error;
use crate::optimize::Goal;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::study::assemble::notes::cutoff_name;
use crate::study::optimize::optimize;
use crate::study::options::Options;
use crate::study::results::{FORMAT, NoteKind, Report};
use crate::study::visibility::{self, Visibility};
use crate::text::listed;

/// The outcome at each value of one parameter. It is the result of [`sweep`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// The parameter's key, which ends in its unit.
    pub(crate) parameter: String,
    pub(crate) objective: Option<Goal>,
    /// The designs that were searched at the first value, in words. It is `None` if no search was
    /// run, as when only p is asked for.
    pub scope: Option<String>,
    /// The items of `scope` one by one, for a page to list.
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// The outcome at each value, in the order in which the values were given.
    pub points: Vec<SweepPoint>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) varied: Parameter,
}

/// The outcome of a sweep at one value.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The parameter's value, in the unit that [`Parameter`] gives for it.
    pub value: f64,
    /// The outcome of the search at this value. It is `None` if only p is asked for.
    #[serde(flatten)]
    pub optimum: Option<Optimum>,
    /// The rows of [`visibility`](crate::visibility) at this value. The list is empty unless
    /// [`Variation::visibility`] is set.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visibility: Vec<Visibility>,
}

/// Varies one parameter, and finds the best design or p at each value. The time limit is for all
/// the values together.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let nines = orbitmix::Variation::new(orbitmix::Parameter::Availability, [0.9, 0.99, 0.999]);
/// let sweep = orbitmix::sweep(&problem, &nines, &orbitmix::Options::default())?;
/// let optima = sweep.points.iter().filter_map(|point| point.optimum.as_ref());
/// let counts: Vec<_> = optima.filter_map(|optimum| optimum.satellites).collect();
/// assert_eq!(counts, [9, 18, 27]);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn sweep(problem: &Problem, variation: &Variation, options: &Options) -> Result<Sweep, Error> {
    variation.check(problem, options)?;
    let options = &options.started();
    let progress = options.progress();
    let mut objective = None;
    let mut notes = problem.notes.clone();
    notes.extend(variation.notes(problem));
    progress.begin("sweeping", variation.values.len() as u64);
    let mut points = Vec::new();
    let mut searched = Vec::new();
    let mut unreached = Vec::new();
    let mut unswept = Vec::new();
    let mut notes_at_values = Vec::new();
    for (parts_left, &value) in (1..=variation.values.len()).rev().zip(&variation.values) {
        let shown = variation.parameter.show(value);
        if options.cutoff.has_come() {
            let optimum = (!variation.visibility).then(|| Optimum::unsearched(&options.cutoff));
            points.push(SweepPoint { value, optimum, visibility: Vec::new() });
            unswept.push(shown);
            continue;
        }
        let varied = variation
            .applied(problem, value)
            .map_err(|error| error.about(&format!("at {shown}")))?;
        if variation.visibility {
            let visibility = visibility_in_time(&varied, options)?;
            if visibility.is_empty() && options.cutoff.has_come() {
                unswept.push(shown);
            }
            points.push(SweepPoint { value, optimum: None, visibility });
        } else {
            let report = optimize(&varied, &options_at(variation, value, options, parts_left))?;
            if objective.is_none() {
                objective = report.objective;
                searched = report.searched.clone();
            }
            notes.extend(report.notes_where(|note| note.kind == NoteKind::Remark));
            let texts = report
                .notes_where(|note| matches!(note.kind, NoteKind::AtLimit | NoteKind::NotFound));
            notes_at_values.extend(texts.into_iter().map(|text| (text, shown.clone())));
            let beyond_reach = beyond_reach(&varied);
            let optimum = optimum_of(&report, &beyond_reach);
            unreached.extend(beyond_reach.into_iter().map(|name| format!("{name} at {shown}")));
            points.push(SweepPoint { value, optimum: Some(optimum), visibility: Vec::new() });
        }
        progress.advance(1);
    }
    notes.extend(by_values(notes_at_values));
    notes.extend(unsearched_notes(variation, options, &unswept, &unreached));
    Ok(Sweep {
        format: FORMAT,
        title: problem.title.clone(),
        parameter: variation.parameter.key(),
        objective,
        scope: objective.map(|_| searched.join("; ")),
        searched,
        points,
        notes: notes.into_iter().unique().collect(),
        varied: variation.parameter,
    })
}

/// The options for the search at one value, with `parts_left` searches still to run.
fn options_at(variation: &Variation, value: f64, options: &Options, parts_left: usize) -> Options {
    let budget =
        if variation.parameter == Parameter::Budget { Some(value) } else { options.budget };
    Options { budget, ..options.for_part(variation.values.len(), parts_left) }
}

/// The outcome of one search. If it is infeasible and some entries are `beyond_reach` of every
/// vehicle, that is named as the first cause.
fn optimum_of(report: &Report, beyond_reach: &[&str]) -> Optimum {
    let mut optimum = Optimum::of(report);
    if !optimum.ruled_out_by.is_empty() && !beyond_reach.is_empty() {
        optimum.ruled_out_by.insert(0, "the vehicles' reach".into());
    }
    optimum
}

/// Returns notes that name the values which the cutoff came before, and the orbits that no vehicle
/// reaches at some values.
fn unsearched_notes(
    variation: &Variation,
    options: &Options,
    unswept: &[String],
    unreached: &[String],
) -> Vec<String> {
    let mut notes = Vec::new();
    if !unswept.is_empty() {
        let cutoff = cutoff_name(&options.cutoff, options.naming);
        notes.push(format!("{cutoff} came before {}", listed(unswept, 4)));
    }
    if variation.moves_orbits() && !unreached.is_empty() {
        notes.push(format!("no vehicle can launch to {}", listed(unreached, 5)));
    }
    notes
}

/// Returns the rows of p, or no rows if the time limit comes first.
fn visibility_in_time(problem: &Problem, options: &Options) -> Result<Vec<Visibility>, Error> {
    match visibility::tabulate(problem, &Progress::hidden().until(options.cutoff.clone())) {
        Err(Error::OutOfTime) => Ok(Vec::new()),
        rows => rows,
    }
}

/// The names of the entries on offer that no vehicle can launch to. There are none in a problem
/// without vehicles.
fn beyond_reach(problem: &Problem) -> Vec<&str> {
    let is_reached = |index: usize| {
        let mut candidates = problem.candidates.iter().filter(|candidate| candidate.entry == index);
        candidates.any(|candidate| {
            problem.vehicles.iter().any(|vehicle| problem.launch_load(vehicle, candidate).is_ok())
        })
    };
    let offered = problem
        .entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.is_on_offer() && !problem.vehicles.is_empty());
    offered.filter(|(index, _)| !is_reached(*index)).map(|(_, entry)| entry.name.as_str()).collect()
}

/// Takes pairs of a note and the value at which it came up, and returns each note once, with all
/// its values.
fn by_values(notes: Vec<(String, String)>) -> Vec<String> {
    let values = notes.iter().map(|(text, value)| (text, value)).into_group_map();
    let told = |text: &String| format!("at {}, {text}", listed(&values[text], 4));
    notes.iter().map(|note| &note.0).unique().map(told).collect()
}
