//! `compare`: the optimum of each orbit class and combination, or given designs side by side.

use itertools::Itertools;
use serde::Serialize;

use crate::design::Design;
use crate::error::{Error, InputError};
use crate::optimize::{Goal, Objective, Stop, StopReason};
use crate::problem::CONTINUOUS_STAND_IN;
use crate::problem::{Candidate, Problem};
use crate::setting::Setting;
use crate::study::assemble::figures::tidy;

use crate::cutoff::Cutoff;
use crate::study::evaluate::judge_design;
use crate::study::optimize::optimize;
use crate::study::options::Options;
use crate::study::results::{FORMAT, MixEntry, NoteKind, Report, Status};
use crate::text::trimmed;

/// Up to so many classes, every combination is solved.
const EXHAUSTIVE: usize = 4;
const MOST_CLASSES: usize = 24;

/// The outcome of one search, in brief. Its fields are those of a [`Report`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// What is known about the design.
    pub status: Status,
    /// `None` if there is no design.
    pub satellites: Option<u64>,
    /// Undiscounted.
    pub cost: Option<f64>,
    /// With a plan's reflights.
    pub expected_cost: Option<f64>,
    /// The expected cost of a plan with a discount rate, whose objective it is.
    pub discounted_cost: Option<f64>,
    /// `None` without vehicles.
    pub launches: Option<usize>,
    /// No design does better on the objective.
    pub bound: Option<f64>,
    /// Why the design is not proved best, or why none was found.
    pub stopped: Option<StopReason>,
    /// The least of any service.
    pub worst_margin: Option<f64>,
    /// The least that is predicted for any service.
    pub worst_availability: Option<f64>,
    /// The orbits that are used.
    pub mix: Vec<MixEntry>,
    /// The services that would be missed with one group fewer.
    pub binding: Vec<String>,
    /// The services and limits that make it infeasible.
    pub ruled_out_by: Vec<String>,
    /// Whether every service asks for an availability, so that the worst one measures the design.
    #[serde(skip)]
    pub(crate) is_judged_by_availability: bool,
}

impl Optimum {
    /// Of a search that was never begun, since the cutoff had come.
    pub(crate) fn unsearched(cutoff: &Cutoff) -> Self {
        Self {
            status: Status::Unsolved,
            satellites: None,
            cost: None,
            expected_cost: None,
            discounted_cost: None,
            launches: None,
            bound: None,
            stopped: Some(Stop::by(cutoff).reason()),
            worst_margin: None,
            worst_availability: None,
            mix: Vec::new(),
            binding: Vec::new(),
            ruled_out_by: Vec::new(),
            is_judged_by_availability: false,
        }
    }

    /// Runs a search, unless the job's cutoff has come.
    pub(crate) fn in_time(
        options: &Options,
        search: impl FnOnce() -> Result<Report, Error>,
    ) -> Result<Self, Error> {
        if options.cutoff.has_come() {
            Ok(Self::unsearched(&options.cutoff))
        } else {
            Ok(Self::of(&search()?))
        }
    }

    pub(crate) fn of(report: &Report) -> Self {
        let conflicts = report.conflicts.iter().flat_map(|conflict| {
            conflict.services.iter().map(|service| &service.name).chain(&conflict.limits)
        });
        Self {
            status: report.status,
            satellites: report.satellites,
            cost: report.cost,
            expected_cost: report.expected_cost,
            discounted_cost: report.discounted_cost,
            launches: (!report.launches.is_empty()).then_some(report.launches.len()),
            bound: report.bound,
            stopped: report.stopped,
            worst_margin: report.worst_margin(),
            worst_availability: report
                .services
                .iter()
                .map(|service| service.predicted.availability)
                .filter(|availability| !availability.is_nan())
                .min_by(f64::total_cmp),
            mix: report.mix.clone(),
            binding: report
                .services
                .iter()
                .filter(|service| service.binding == Some(true))
                .map(|service| service.name.clone())
                .collect(),
            ruled_out_by: conflicts.unique().cloned().collect(),
            is_judged_by_availability: report.services.iter().all(|each| each.required > 0.0),
        }
    }

    /// The objective's value.
    pub(crate) fn value(&self, goal: Goal) -> Option<f64> {
        match goal {
            Goal::Least(Objective::Satellites) => self.satellites.map(|count| count as f64),
            Goal::Least(Objective::Launches) => {
                self.satellites.map(|_| self.launches.unwrap_or(0) as f64)
            }
            Goal::Least(Objective::Cost) => self.discounted_cost.or(self.expected_cost),
            // A service that must never be out has no margin, so it is held against a tiny outage
            // instead.
            Goal::Margin => self.worst_margin.or(self
                .worst_availability
                .map(|worst| (1.0 - worst).ln() / CONTINUOUS_STAND_IN.ln() - 1.0)),
        }
    }

    /// Lower is better, and no design is worst.
    fn badness(&self, goal: Goal) -> f64 {
        self.value(goal)
            .map_or(f64::INFINITY, |value| if goal == Goal::Margin { -value } else { value })
    }
}

/// What the options of a ranking differ in.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Compared {
    Orbit,
    Vehicle,
}

/// Orbit classes or vehicles, alone and together.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ranking {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    pub(crate) objective: Goal,
    pub(crate) by: Compared,
    /// What was searched.
    pub scope: String,
    #[serde(skip)]
    pub(crate) searched: Vec<String>,
    /// The best class or vehicle on its own, which savings are counted from.
    pub baseline: Option<String>,
    /// The best first.
    pub options: Vec<Ranked>,
    /// What the user should know, beyond the figures.
    pub notes: Vec<String>,
}

impl Ranking {
    /// Whether the search over all the orbits at once was proved, so that nothing beats the first
    /// option.
    pub(crate) fn is_proved(&self) -> bool {
        let whole = self.options.iter().max_by_key(|each| each.offered().len());
        whole.is_some_and(|whole| whole.optimum.status == Status::Optimal)
    }
}

/// The best design with only some orbit classes or vehicles on offer.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ranked {
    /// The classes; all of them, where vehicles are compared.
    pub orbits: Vec<String>,
    /// The vehicles, only where they are compared.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub vehicles: Vec<String>,
    /// Against the baseline, in the objective's unit; negative where it costs more.
    pub saving: Option<f64>,
    /// The design.
    #[serde(flatten)]
    pub optimum: Optimum,
}

impl Ranked {
    /// The classes or vehicles that tell it from the other options.
    pub(crate) fn offered(&self) -> &[String] {
        if self.vehicles.is_empty() { &self.orbits } else { &self.vehicles }
    }
}

/// Given designs, judged on one problem.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SideBySide {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// In the order given.
    pub designs: Vec<Labelled>,
    /// What the user should know, beyond the figures.
    pub notes: Vec<String>,
}

/// One of the designs that are compared.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Labelled {
    /// The name that it was given.
    pub name: String,
    /// How well it serves.
    #[serde(flatten)]
    pub report: Report,
}

/// Judges designs side by side. They are simulated unless the options say not to.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let designs = [9, 18].map(|count| (format!("{count} polar"), orbitmix::Design::from_mix([("polar", count)])));
/// let both = orbitmix::compare_designs(&problem, &designs, &orbitmix::Options::default())?;
/// assert_eq!(both.designs[0].report.services[0].verdict, orbitmix::Verdict::Missed);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn compare_designs(
    problem: &Problem,
    designs: &[(String, Design)],
    options: &Options,
) -> Result<SideBySide, Error> {
    if designs.is_empty() {
        return Err(InputError::new("there are no designs to compare", "give at least one").into());
    }
    let options = &options.job_started();
    let judge = |(name, design): &(String, Design)| match judge_design(problem, design, options)? {
        report if report.is_predicted() => Ok(Labelled { name: name.clone(), report }),
        _ => Err(options.progress().why_cut_short()),
    };
    let designs: Vec<Labelled> = designs.iter().map(judge).collect::<Result<_, Error>>()?;
    let notes = designs.iter().flat_map(|design| &design.report.notes).unique().cloned().collect();
    Ok(SideBySide { format: FORMAT, title: problem.title.clone(), designs, notes })
}

fn entries_on_offer(problem: &Problem) -> usize {
    problem.entries.iter().filter(|entry| entry.is_on_offer()).count()
}

/// Entries are the classes. A lone entry is split by altitude, or failing that into its candidates.
fn class_of(problem: &Problem) -> impl Fn(&Candidate) -> String {
    let offered = problem
        .candidates
        .iter()
        .filter(|candidate| problem.entries[candidate.entry].is_on_offer());
    let has_altitudes =
        !offered.clone().map(|candidate| candidate.perigee_km.to_bits()).all_equal();
    let (entries, candidates) = (entries_on_offer(problem), offered.count());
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

/// Finds the best design for each orbit class alone, and for their combinations. None is simulated.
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
        let [mix, design] = [Setting::Mix, Setting::Design].map(|each| options.naming.of(each));
        let cause = "there are fewer than two orbit classes to choose between";
        let fix = format!("offer more orbits, or give designs with {mix} or {design}");
        return Err(InputError::new(cause, fix).into());
    }
    let options = &options.for_ranking()?;
    let progress = options.progress();
    // The whole is the hardest, and counts as much as all its parts.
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

/// Sorts the options, and counts their savings from the best class on its own. Returns that class.
pub(super) fn rank(ranked: &mut [Ranked], goal: Goal) -> Option<String> {
    let badness = |each: &Ranked| each.optimum.badness(goal);
    let cost = |each: &Ranked| each.optimum.cost.unwrap_or(f64::INFINITY);
    let order = |a: &Ranked, b: &Ranked| {
        badness(a)
            .total_cmp(&badness(b))
            .then(cost(a).total_cmp(&cost(b)))
            .then(a.offered().len().cmp(&b.offered().len()))
    };
    // A search that was cut short may have missed a design that one with fewer orbits found.
    for index in 0..ranked.len() {
        let own = &ranked[index];
        let parts = ranked
            .iter()
            .filter(|part| part.offered().iter().all(|name| own.offered().contains(name)));
        if let Some(best) =
            parts.min_by(|a, b| order(a, b)).filter(|best| badness(best) < badness(own))
        {
            ranked[index].optimum = Optimum {
                status: Status::Feasible,
                bound: own.optimum.bound,
                stopped: own.optimum.stopped,
                ..best.optimum.clone()
            };
        }
    }
    ranked.sort_by(order);
    let baseline =
        ranked.iter().find(|each| each.offered().len() == 1 && badness(each).is_finite())?.clone();
    for each in ranked {
        each.saving =
            Some(badness(&baseline) - badness(each)).filter(|saving| saving.is_finite()).map(tidy);
    }
    Some(baseline.offered().concat())
}

/// The problem with only some candidates to buy. Whatever flies already stays.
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

/// The proper subsets that are worth solving.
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

/// What the options leave out of so many classes, and the classes that they all have.
fn notes_on_options(classes: usize, forced: Vec<String>) -> Vec<String> {
    let mut notes = Vec::new();
    if classes > EXHAUSTIVE {
        notes.push(format!(
            "of {classes} classes, these are each alone (at most {MOST_CLASSES}), the combinations of \
             those that the optimum uses, and all"
        ));
    }

    if !forced.is_empty() {
        notes.push(format!(
            "every option also has {}, which a count or min requires",
            crate::text::listed(forced, 9)
        ));
    }
    notes
}
