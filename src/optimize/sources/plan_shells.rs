//! The source that finds shells for a plan's Walker searches, long before a bound would reach them.
//!
//! Each shell is chosen as if it went up at once, by the search that `optimize` uses. It is then
//! rolled out plane by plane. It also becomes a column in every step, so that the program can mix
//! and replace it.

use std::borrow::Cow;
use std::collections::VecDeque;

use itertools::Itertools;

use super::for_demand::ForDemand;
use super::listed::ListedColumns;
use super::offered::as_listed;
use super::shell_search::{ShellSearch, shell_candidates};
use super::top_ups::may_top_up;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::hard_places::{HardPlace, Mark};
use crate::optimize::heuristics::staging::{Staging, Thoroughness};
use crate::optimize::master::{Master, Source, Sources, Turn};
use crate::optimize::objective::Goal;
use crate::optimize::requirements::Requirements;
use crate::optimize::shells_of_size::ShellOffer;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{Share, TUNING, Work};
use crate::orbit::PatternKind;
use crate::problem::Schedule;

/// Shells that will be topped up are chosen for these shares of filled slots.
const FILLS: [f64; 3] = [0.95, 0.85, 1.0];
/// The most earlier phases of a plan that get shells of their own. A phase begins when some service
/// is first due.
const MOST_PHASES: usize = 3;

/// What one search for shells that go up at once must meet.
#[derive(Clone, Copy, PartialEq)]
struct Question {
    /// The services that are due by this step must hold.
    by_step: usize,
    /// The services must hold with satellites of this age.
    age_s: f64,
    /// For shells that will be topped up, the share of the slots that are filled at that age.
    fill: Option<f64>,
}

/// One turn of the source.
enum Job {
    /// Takes the first shells that are found, so that there is a plan.
    First(Question),
    /// Searches for the cheapest shells, with this share of the task's allowance.
    Best(Question, Share),
    /// Lets the program choose among the shells so far.
    Mix,
}

pub struct PlanShells {
    candidates: Vec<usize>,
    jobs: VecDeque<Job>,
    /// Each question that has been answered, with the price of its shells.
    answered: Vec<(Question, f64)>,
    /// The columns of those shells, in every step.
    columns: Vec<usize>,
    /// How many of those columns there were at the last mix.
    mixed: usize,
}

impl PlanShells {
    /// The source, or `None` unless the model is a plan with a Walker search.
    pub fn new(context: &Context, requirements: &Requirements) -> Option<Self> {
        let problem = context.problem();
        let model = &context.model;
        let mut candidates = shell_candidates(context);
        // Streets that are all listed are offered at the listed spacings only.
        candidates.retain(|&candidate| {
            let entry = problem.entry_of(candidate);
            model.has_unlisted_shells(entry)
                || entry.patterns().is_some_and(|patterns| patterns.kind != PatternKind::Streets)
        });
        if candidates.is_empty() {
            return None;
        }
        let schedule = model.schedule.as_ref()?;
        let questions = questions(context, schedule, requirements);
        let (&main, others) = questions.split_first()?;
        let mut jobs = VecDeque::from([Job::First(main), Job::Best(main, TUNING.shells_for_plan)]);
        jobs.extend(others.iter().map(|&other| Job::Best(other, TUNING.other_shells_for_plan)));
        jobs.push_back(Job::Mix);
        Some(Self { candidates, jobs, answered: Vec::new(), columns: Vec::new(), mixed: 0 })
    }

    /// Searches for shells that answer a question for less than any before them, with a share of
    /// the allowance and to a gap. The shells have no dates. The hard places are shared with the
    /// master both ways.
    fn find(
        &mut self,
        master: &mut Master,
        question: Question,
        (share, gap): (Share, f64),
    ) -> Result<Option<Vec<Column>>, Error> {
        let problem = master.context.problem();
        let model = &master.context.model;
        let objective = master.objective();
        let first_due_s = master.task.requirements.first_due_s(model);
        let made_good = problem.with_losses_made_good(first_due_s, question.fill.is_some());
        let own_estimator = matches!(made_good, Cow::Owned(_))
            .then(|| Estimator::in_steps(&made_good, model.schedule.as_ref()));
        let estimator = own_estimator.as_ref().unwrap_or(master.context.estimator);
        let mut at_once =
            Master::new(master.context.for_model(estimator, model.bare(problem, question.age_s)));
        let hard =
            master.hard_places.since(Mark::default(), &master.task.requirements).collect_vec();
        for place in hard.into_iter().rev() {
            at_once.hard_places.record(HardPlace { check: place.target.service, ..place });
        }

        let mut requirements =
            master.task.requirements.due_by(model, question.by_step).by_service(problem, model);
        requirements.limits =
            master.task.requirements.limits_at_once(problem, model, question.by_step);
        if let Some((_, price)) = self.answered.iter().rfind(|(asked, _)| *asked == question) {
            requirements = requirements.capped(objective, price * (1.0 - 1e-9));
        }
        // A search that has no design yet may overrun its work, and one under a cap may never have
        // any.
        let most_work = share.of(master.task.allowance)
            / if requirements.cap().is_some() { TUNING.overrun_without_design } else { 1 };
        let task = Task {
            gap,
            most_work,
            ..Task::new(requirements, Goal::Least(objective), master.task.allowance)
        };
        let offer = ShellOffer::new(&at_once.context, &task, self.candidates.clone());
        let mut sources: Sources = vec![Box::new(ShellSearch::single(offer.clone()))];
        if problem.are_all_counts() {
            sources.push(Box::new(ShellSearch::mixed(&at_once.context, &task, offer)));
        }
        if let Some(for_demand) = ForDemand::new(&at_once.context, &task, true, as_listed) {
            sources = vec![Box::new(for_demand)];
        }
        let best = at_once.solve(task, None, sources)?.best;

        let all = Requirements::of(problem, &at_once.context.model);
        let learnt = at_once.hard_places.since(Mark::default(), &all).collect_vec();
        let shells = best.map(|best| {
            self.answered.push((question, best.value));
            let bought = at_once.context.model.bought(&best.design);
            bought.flat_map(|(column, copies)| vec![column.clone(); copies as usize]).collect_vec()
        });
        for place in learnt.into_iter().rev() {
            let mut checks = master.task.requirements.due();
            let check = checks.find(|&check| model.checks[check].service == place.target.service);
            if let Some(check) = check {
                master.hard_places.record(HardPlace { check, ..place });
            }
        }
        Ok(shells)
    }

    /// Finds shells for a question, and adds them to the model in every step. If they are meant to
    /// serve to the end of the plan, it also proposes a roll-out of them.
    fn answer(
        &mut self,
        master: &mut Master,
        question: Question,
        effort: (Share, f64),
        thoroughness: Thoroughness,
    ) -> Result<(), Error> {
        let Some(shells) = self.find(master, question, effort)? else { return Ok(()) };
        let Context { estimator, model, cutoff, .. } = &mut master.context;
        let distinct = shells.iter().unique_by(|shell| &shell.option).cloned().collect_vec();
        for column in
            model.dated_columns(estimator.problem, &distinct, cutoff).into_iter().flatten()
        {
            self.columns.push(model.include(column));
        }
        let staging = Staging::of(shells);
        let checks = &master.context.model.checks;
        let has_later_checks =
            master.task.requirements.due().any(|check| checks[check].step > question.by_step);
        if !has_later_checks {
            match question.fill {
                Some(fill) => staging.propose_with_top_ups(master, fill, None)?,
                None => drop(staging.propose(master, thoroughness)?),
            }
        }
        if master.best().is_none() { self.mix(master) } else { Ok(()) }
    }

    /// Solves the program over the shells found so far and the groups that the problem gives, if
    /// any shell is new.
    fn mix(&mut self, master: &mut Master) -> Result<(), Error> {
        if std::mem::replace(&mut self.mixed, self.columns.len()) == self.columns.len() {
            return Ok(());
        }
        let model = &master.context.model;
        let given = model.columns.iter().positions(|column| !column.is_searched);
        let offered = given.chain(self.columns.iter().copied()).sorted().dedup().collect();
        let mixes = ListedColumns::among(model, master.objective(), offered);
        master.delegate(mixes, TUNING.other_shells_for_plan.of(master.task.allowance))
    }
}

/// The questions for which shells are sought. The one that is likeliest to give a good plan comes
/// first.
fn questions(context: &Context, schedule: &Schedule, requirements: &Requirements) -> Vec<Question> {
    let satellite = &context.problem().satellite;
    let model = &context.model;
    let steps = requirements.due().map(|check| model.checks[check].step);
    let Some((first, last)) = steps.minmax().into_option() else { return Vec::new() };
    let ages_s =
        (first..=last).map(|step| schedule.elapsed_s(step + 1) - schedule.elapsed_s(first));
    let ages_s = ages_s.take_while(|&age_s| !satellite.is_retired(age_s)).collect_vec();
    let Some(&oldest_s) = ages_s.last() else { return Vec::new() };
    let lasting = Question { by_step: last, age_s: oldest_s, fill: None };

    let mut questions = Vec::new();
    let tops_up = shell_candidates(context)
        .iter()
        .any(|&candidate| context.problem().entry_of(candidate).spares.is_some());
    if tops_up && may_top_up(context, requirements) {
        questions.extend(FILLS.map(|fill| {
            // A share exp(−t / mean life) of the satellites works at the age t.
            let age_s =
                satellite.mean_life_s.map_or(0.0, |mean_s| -mean_s * fill.ln()).min(oldest_s);
            Question { age_s, fill: Some(satellite.unfailed_share(age_s)), ..lasting }
        }));
    }
    questions.push(lasting);
    if satellite.mean_life_s.is_some() {
        // Smaller shells that are replaced sooner can cost less.
        questions.extend(
            [ages_s[(ages_s.len() - 1) / 2], ages_s[0]].map(|age_s| Question { age_s, ..lasting }),
        );
    }
    let phases = model.openings().into_iter().rev().skip(1).filter(|&step| step >= first);
    questions.extend(phases.take(MOST_PHASES).map(|by_step| Question { by_step, ..lasting }));
    questions.into_iter().fold(Vec::new(), |mut unique, question| {
        unique.extend((!unique.contains(&question)).then_some(question));
        unique
    })
}

impl Source for PlanShells {
    fn head_start(&self, task: &Task) -> Work {
        task.allowance
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        match self.jobs.pop_front() {
            Some(Job::First(question)) => self.answer(
                master,
                question,
                (TUNING.other_shells_for_plan, 1.0),
                Thoroughness::Quick,
            )?,
            Some(Job::Best(question, share)) => {
                self.answer(master, question, (share, 0.0), Thoroughness::Swapping)?
            }
            Some(Job::Mix) => self.mix(master)?,
            None => return Ok(Turn::Done(Stop::RollOuts)),
        }
        Ok(Turn::Continue)
    }
}
