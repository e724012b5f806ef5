//! `sweep`: varies one parameter, and finds the optimum or p at each value.

use itertools::Itertools;
use serde::Serialize;

use super::optimum::Optimum;
use super::parameter::Parameter;
use super::variation::Variation;
use crate::design::Design;
use crate::error::Error;
use crate::optimize::Goal;
use crate::problem::{Problem, Service};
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
    /// What tables and charts call the parameter.
    #[serde(skip)]
    pub(crate) heading: &'static str,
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
    progress.begin("sweeping", variation.values.len() as u64);
    let mut searches = Searches::default();
    let mut points = Vec::new();
    let mut unswept = Vec::new();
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
            let part = options_at(variation, value, options, parts_left);
            let optimum = searches.run(&varied, variation, value, part)?;
            points.push(SweepPoint { value, optimum: Some(optimum), visibility: Vec::new() });
        }
        progress.advance(1);
    }
    let notes = [
        problem.notes.clone(),
        variation.notes(problem),
        by_values(searches.notes, points.len() - unswept.len()),
        unsearched_notes(variation, options, &unswept, &searches.unreached),
    ];
    Ok(Sweep {
        format: FORMAT,
        title: problem.title.clone(),
        parameter: variation.parameter.key(),
        objective: searches.objective,
        scope: searches.objective.map(|_| searches.searched.join("; ")),
        searched: searches.searched,
        points,
        notes: notes.into_iter().flatten().unique().collect(),
        varied: variation.parameter,
        heading: heading(problem, variation.parameter),
    })
}

/// What a sweep's searches have in common, and what each passes on to the next.
#[derive(Default)]
struct Searches {
    /// The objective and the scope of the first search.
    objective: Option<Goal>,
    searched: Vec<String>,
    /// Each note, with the value at which it came up.
    notes: Vec<(String, String)>,
    /// Each entry that no vehicle reaches, with the value at which none does.
    unreached: Vec<String>,
    /// The last value, and its design if that meets the requirements.
    last_design: Option<(f64, Design)>,
}

impl Searches {
    /// Searches the problem as it is at one value.
    fn run(
        &mut self,
        varied: &Problem,
        variation: &Variation,
        value: f64,
        options: Options,
    ) -> Result<Optimum, Error> {
        let start = self.last_design.take().filter(|&(at, _)| is_easier(variation, value, at));
        let options = Options { start: start.map(|(_, design)| design), ..options };
        let report = optimize(varied, &options)?;
        if options.budget.is_none() {
            self.last_design = report.design().map(|design| (value, design.clone()));
        }
        if self.objective.is_none() {
            self.objective = report.objective;
            self.searched = report.searched.clone();
        }
        let shown = variation.parameter.show(value);
        let texts = report.notes_where(|note| {
            matches!(note.kind, NoteKind::Remark | NoteKind::AtLimit | NoteKind::NotFound)
        });
        self.notes.extend(texts.into_iter().map(|text| (text, shown.clone())));
        let beyond_reach = beyond_reach(varied);
        self.unreached.extend(beyond_reach.iter().map(|name| format!("{name} at {shown}")));
        Ok(optimum_of(&report, &beyond_reach))
    }
}

/// Whether a design for the value `before` also meets `value`, so that a search can start from it.
fn is_easier(variation: &Variation, value: f64, before: f64) -> bool {
    match variation.parameter {
        Parameter::Availability => value < before,
        Parameter::Revisit | Parameter::Swath | Parameter::OffNadir => value > before,
        _ => false,
    }
}

/// The name of a parameter in a problem. One that varies only `max_wait` is no revisit.
fn heading(problem: &Problem, parameter: Parameter) -> &'static str {
    let is_wait =
        parameter == Parameter::Revisit && !problem.services.iter().any(Service::has_looks);
    if is_wait { "Wait" } else { parameter.heading() }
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

/// Returns each note once. One that came up at only some of the `searched` values names those.
fn by_values(notes: Vec<(String, String)>, searched: usize) -> Vec<String> {
    let values = notes.iter().map(|(text, value)| (text, value)).into_group_map();
    let with_values = |text: &String| match &values[text] {
        all if all.len() >= searched => text.clone(),
        some => format!("at {}, {text}", listed(some, 4)),
    };
    notes.iter().map(|(text, _)| text).unique().map(with_values).collect()
}
