//! `sweep`: one parameter varied, with the optimum or p at each value.

use itertools::Itertools;
use serde::Serialize;

use super::compare::Optimum;
use super::variation::{Parameter, Variation};
use crate::error::Error;
use crate::optimize::Goal;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::study::assemble::notes::cutoff_name;
use crate::study::optimize::optimize;
use crate::study::options::Options;
use crate::study::results::{FORMAT, NoteKind};
use crate::study::visibility::{self, Visibility};
use crate::text::listed;

/// The outcome at each value of one parameter.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// With its unit.
    pub(crate) parameter: String,
    pub(crate) objective: Option<Goal>,
    /// What was searched at the first value; `None` where only p is given.
    pub scope: Option<String>,
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// One for each value.
    pub points: Vec<SweepPoint>,
    /// What the user should know, beyond the figures.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) varied: Parameter,
}

/// The outcome at one value.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// In the [`Parameter`]'s unit.
    pub value: f64,
    /// `None` where only p is given.
    #[serde(flatten)]
    pub optimum: Option<Optimum>,
    /// Empty unless only p is given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visibility: Vec<Visibility>,
}

/// Varies one parameter, and finds the best design or p at each value. The time limit is for all of
/// them together.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let nines = orbitmix::Variation::new(orbitmix::Parameter::Availability, [0.9, 0.99, 0.999]);
/// let sweep = orbitmix::sweep(&problem, &nines, &orbitmix::Options::default())?;
/// let counts: Vec<_> = sweep.points.iter().filter_map(|point| point.optimum.as_ref()?.satellites).collect();
/// assert_eq!(counts, [9, 18, 27]);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn sweep(problem: &Problem, variation: &Variation, options: &Options) -> Result<Sweep, Error> {
    variation.check(problem, options)?;
    let options = &options.started();
    let (progress, mut objective, mut notes) = (options.progress(), None, problem.notes.clone());
    notes.extend(variation.notes(problem));
    progress.begin("sweeping", variation.values.len() as u64);
    let (mut points, mut searched) = (Vec::new(), Vec::new());
    let (mut unreached, mut unswept, mut own_notes) = (Vec::new(), Vec::new(), Vec::new());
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
            let budget =
                (variation.parameter == Parameter::Budget).then_some(value).or(options.budget);
            let own_options = options.for_part(variation.values.len(), parts_left);
            let report = optimize(&varied, &Options { budget, ..own_options })?;
            if objective.is_none() {
                (objective, searched) = (report.objective, report.searched.clone());
            }
            notes.extend(report.notes_where(|note| note.kind == NoteKind::Remark));
            let own = report
                .notes_where(|note| matches!(note.kind, NoteKind::AtLimit | NoteKind::NotFound));
            own_notes.extend(own.into_iter().map(|text| (text, shown.clone())));
            let mut optimum = Optimum::of(&report);
            let beyond_reach = beyond_reach(&varied);
            if !optimum.ruled_out_by.is_empty() && !beyond_reach.is_empty() {
                optimum.ruled_out_by.insert(0, "the vehicles' reach".into());
            }
            unreached.extend(beyond_reach.into_iter().map(|name| format!("{name} at {shown}")));
            points.push(SweepPoint { value, optimum: Some(optimum), visibility: Vec::new() });
        }
        progress.advance(1);
    }
    notes.extend(by_values(own_notes));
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

/// Names the values that the cutoff came before, and the orbits that no vehicle reaches at some.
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

/// The table of p. It has no rows if the time limit comes first.
fn visibility_in_time(problem: &Problem, options: &Options) -> Result<Vec<Visibility>, Error> {
    match visibility::tabulate(problem, &Progress::hidden().until(options.cutoff.clone())) {
        Err(Error::OutOfTime) => Ok(Vec::new()),
        rows => rows,
    }
}

/// The entries on offer to which no vehicle goes.
fn beyond_reach(problem: &Problem) -> Vec<&str> {
    let is_reached = |index: usize| {
        let mut own = problem.candidates.iter().filter(|candidate| candidate.entry == index);
        own.any(|candidate| {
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

/// Each note once, with the values at which it came up.
fn by_values(notes: Vec<(String, String)>) -> Vec<String> {
    let values = notes.iter().map(|(text, value)| (text, value)).into_group_map();
    let told = |text: &String| format!("at {}, {text}", listed(&values[text], 4));
    notes.iter().map(|note| &note.0).unique().map(told).collect()
}
