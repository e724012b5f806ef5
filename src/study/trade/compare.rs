//! `compare` by orbit: ranks the best design of each orbit class and of their combinations.

use itertools::Itertools;
use serde::Serialize;

use super::optimum::Optimum;
use crate::error::{Error, InputError};
use crate::optimize::{Goal, Objective};
use crate::problem::{Candidate, Problem};
use crate::setting::Setting;
use crate::study::assemble::figures::tidy;
use crate::study::optimize::optimize;
use crate::study::options::Options;
use crate::study::results::{FORMAT, NoteKind, Status};
use crate::text::{listed, trimmed};

/// With up to this many classes, every combination of them is solved.
const EXHAUSTIVE: usize = 4;
/// About the most classes that are each solved alone. Those that the optimum uses are solved as
/// well.
const MOST_CLASSES: usize = 24;

/// What the options of a ranking differ in.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Compared {
    Orbit,
    Vehicle,
}

/// Orbit classes or vehicles, alone and together, ranked by the best design that each option gives.
///
/// The classes are the problem's `[[orbit]]` entries. If there is only one entry, they are its
/// candidates, or its altitudes if it has many candidates.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ranking {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    pub(crate) objective: Goal,
    pub(crate) by: Compared,
    /// The designs that were searched with everything on offer, in words.
    pub scope: String,
    /// The items of `scope` one by one, for a page to list.
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// The name of the best class or vehicle on its own, from which savings are counted. It is
    /// `None` if none has a design on its own.
    pub baseline: Option<String>,
    /// The options, with the best first.
    pub options: Vec<Ranked>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
}

impl Ranking {
    /// Whether the search with everything on offer was proved optimal, so that nothing beats the
    /// first option.
    pub(crate) fn is_proved(&self) -> bool {
        let whole = self.options.iter().max_by_key(|option| option.offered().len());
        whole.is_some_and(|whole| whole.optimum.status == Status::Optimal)
    }
}

/// One option of a [`Ranking`]: the best design with only some orbit classes or vehicles on offer.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ranked {
    /// The names of the orbit classes on offer. If vehicles are compared, it has all the classes.
    pub orbits: Vec<String>,
    /// The names of the vehicles on offer. The list is empty unless vehicles are compared.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub vehicles: Vec<String>,
    /// What this option saves against the baseline, in the objective's unit. It is negative if the
    /// option costs more. Under a budget, it is the gain in the worst margin.
    pub saving: Option<f64>,
    /// The outcome of the search for this option.
    #[serde(flatten)]
    pub optimum: Optimum,
}

impl Ranked {
    /// The names of the classes or vehicles that set this option apart from the others.
    pub(crate) fn offered(&self) -> &[String] {
        if self.vehicles.is_empty() { &self.orbits } else { &self.vehicles }
    }
}

fn entries_on_offer(problem: &Problem) -> usize {
    problem.entries.iter().filter(|entry| entry.is_on_offer()).count()
}

/// Returns a function that names a candidate's class. The classes are the `[[orbit]]` entries. If
/// there is only one entry, they are its candidates, or its altitudes if it has more than
/// [`MOST_CLASSES`] candidates.
fn class_of(problem: &Problem) -> impl Fn(&Candidate) -> String {
    let offered = problem
        .candidates
        .iter()
        .filter(|candidate| problem.entries[candidate.entry].is_on_offer());
    let has_altitudes =
        !offered.clone().map(|candidate| candidate.perigee_km.to_bits()).all_equal();
    let entries = entries_on_offer(problem);
    let candidates = offered.count();
    move |candidate| {
        let entry = &problem.entries[candidate.entry].name;
        match entries {
            1 if candidates > MOST_CLASSES && has_altitudes => {
                format!("{entry}@{}km", trimmed(candidate.perigee_km, 6))
            }
            1 => candidate.name.clone(),
            _ => entry.clone(),
        }
    }
}

/// Finds the best design for each orbit class alone, and for combinations of classes. See
/// [`Ranking`] for what the classes are. The designs are not simulated.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/worldwide.toml")?;
/// let ranking = orbitmix::compare_orbits(&problem, &orbitmix::Options::default())?;
/// assert_eq!(ranking.options[0].optimum.satellites, Some(45));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn compare_orbits(problem: &Problem, options: &Options) -> Result<Ranking, Error> {
    let class_of = class_of(problem);
    // An entry that must have satellites is part of every option.
    let has_several = entries_on_offer(problem) > 1;
    let is_forced =
        |candidate: &Candidate| has_several && problem.entries[candidate.entry].bounds().0 > 0;
    let is_optional = |candidate: &&Candidate| {
        !is_forced(candidate) && problem.entries[candidate.entry].is_on_offer()
    };
    let classes: Vec<String> =
        problem.candidates.iter().filter(is_optional).map(&class_of).unique().collect();
    if classes.len() < 2 {
        let [mix, design] =
            [Setting::Mix, Setting::Design].map(|setting| options.naming.of(setting));
        let cause = "there are fewer than two orbit classes to choose between";
        let fix = format!("offer more orbits, or give designs with {mix} or {design}");
        return Err(InputError::new(cause, fix).into());
    }
    let options = &options.for_ranking()?;
    let progress = options.progress();
    // The search with every class on offer is the hardest, so it gets half of the time limit.
    let whole = optimize(problem, &options.for_part(3, 3))?;
    let objective = whole.objective.unwrap_or(Goal::Least(Objective::Cost));
    let mut notes = whole.notes_where(|note| note.kind != NoteKind::Conflict);
    let used: Vec<String> = whole
        .purchases
        .iter()
        .map(|purchase| class_of(&problem.candidates[purchase.option.candidate]))
        .filter(|class| classes.contains(class))
        .unique()
        .collect();
    let subsets = subsets(&classes, &used);
    let forced = problem.candidates.iter().filter(|candidate| is_forced(candidate));
    notes.extend(notes_on_options(classes.len(), forced.map(&class_of).unique().collect()));
    progress.begin("comparing", subsets.len() as u64);
    let option = |orbits, optimum| Ranked { orbits, vehicles: Vec::new(), saving: None, optimum };
    let mut ranked = vec![option(classes.clone(), Optimum::of(&whole))];
    let parts = subsets.len();
    for (parts_left, orbits) in (1..=parts).rev().zip(subsets) {
        let optimum = Optimum::in_time(options, || {
            let part = offering(problem, |candidate| {
                is_forced(candidate) || orbits.contains(&class_of(candidate))
            });
            optimize(&part, &options.for_part(parts, parts_left))
        })?;
        ranked.push(option(orbits, optimum));
        progress.advance(1);
    }
    let baseline = rank(&mut ranked, objective);
    Ok(Ranking {
        format: FORMAT,
        title: problem.title.clone(),
        objective,
        by: Compared::Orbit,
        scope: whole.scope.unwrap_or_default(),
        searched: whole.searched,
        baseline,
        options: ranked,
        notes,
    })
}

/// Sorts the options with the best first, and counts their savings from the best class or vehicle
/// on its own. It returns the name of that baseline.
pub(super) fn rank(ranked: &mut [Ranked], goal: Goal) -> Option<String> {
    let badness = |option: &Ranked| option.optimum.badness(goal);
    let cost = |option: &Ranked| option.optimum.cost.unwrap_or(f64::INFINITY);
    let order = |a: &Ranked, b: &Ranked| {
        badness(a)
            .total_cmp(&badness(b))
            .then(cost(a).total_cmp(&cost(b)))
            .then(a.offered().len().cmp(&b.offered().len()))
    };
    // A search that was cut short may have missed a design that was found with less on offer.
    for index in 0..ranked.len() {
        let current = &ranked[index];
        let parts = ranked
            .iter()
            .filter(|part| part.offered().iter().all(|name| current.offered().contains(name)));
        if let Some(best) =
            parts.min_by(|a, b| order(a, b)).filter(|best| badness(best) < badness(current))
        {
            ranked[index].optimum = Optimum {
                status: Status::Feasible,
                bound: current.optimum.bound,
                stopped: current.optimum.stopped,
                ..best.optimum.clone()
            };
        }
    }
    ranked.sort_by(order);
    let baseline = ranked
        .iter()
        .find(|option| option.offered().len() == 1 && badness(option).is_finite())?
        .clone();
    for option in ranked {
        option.saving = Some(badness(&baseline) - badness(option))
            .filter(|saving| saving.is_finite())
            .map(tidy);
    }
    Some(baseline.offered().concat())
}

/// Returns the problem with only some candidates on offer. Satellites that fly already stay.
fn offering(problem: &Problem, is_offered: impl Fn(&Candidate) -> bool) -> Problem {
    let mut part = problem.clone();
    part.candidates.retain(|candidate| {
        is_offered(candidate) || !problem.entries[candidate.entry].flying.is_empty()
    });
    for closed in part.candidates.iter().filter(|candidate| !is_offered(candidate)) {
        part.entries[closed.entry].close();
    }
    part
}

/// The proper subsets of the classes that are worth solving: classes alone, and combinations. If
/// there are more than [`EXHAUSTIVE`] classes, only those that the optimum has `used` are combined.
fn subsets(classes: &[String], used: &[String]) -> Vec<Vec<String>> {
    let core = if classes.len() <= EXHAUSTIVE { classes } else { used };
    let combinations =
        core.iter().take(EXHAUSTIVE).cloned().powerset().filter(|subset| subset.len() > 1);
    let alone = classes
        .iter()
        .step_by(classes.len().div_ceil(MOST_CLASSES))
        .chain(used)
        .map(|class| vec![class.clone()]);
    alone.chain(combinations).filter(|subset| subset.len() < classes.len()).unique().collect()
}

/// The notes on which combinations of the classes were tried, and on the `forced` classes that
/// every option has.
fn notes_on_options(classes: usize, forced: Vec<String>) -> Vec<String> {
    let mut notes = Vec::new();
    if classes > EXHAUSTIVE {
        notes.push(format!(
            "of {classes} classes, these are each alone (at most {MOST_CLASSES}), the combinations \
             of those that the optimum uses, and all"
        ));
    }

    if !forced.is_empty() {
        notes.push(format!(
            "every option also has {}, which a count or min requires",
            listed(forced, 9)
        ));
    }
    notes
}
