//! Predicts a plan step by step, and checks it by simulating whole missions.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::accounts::Accounts;
use crate::design::{Design, Purchase};
use crate::error::InputError;
use crate::estimate::{Assessment, Estimator};
use crate::optimize::Check;
use crate::problem::{Problem, Schedule, Target};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, Simulation, TICKS_PER_TRIAL, affordable_trials};
use crate::study::assemble::continuity::add_chances;
use crate::study::assemble::figures::availability;
use crate::study::assemble::launch_effects::LaunchEffects;
use crate::study::assemble::notes::{
    cut_short_note, epoch_notes, note_drifted_planes, note_not_simulated, note_sampled_regions,
    note_undecided, note_unsimulated,
};
use crate::study::assemble::predicted::{add_unpredicted, assess_all, predicted_service};
use crate::study::assemble::simulated::{add_simulated, simulation_run};
use crate::study::results::{Band, MissionShare, Report, Risk, ServiceReport, Step, StepService};
use crate::text::listed;
use crate::time::{DAY_S, iso_date};
use crate::verdict::{CONFIDENCE, Judge, Verdict, mission_share, passes};

/// The work that is spent on simulating all the steps, unless the number of missions is given.
const MISSIONS_WORK: f64 = 2.0 * DEFAULT_WORK;
/// The number of missions that is wanted, which is enough to show a 5th percentile.
const WANTED_MISSIONS: usize = 40;
/// The most missions that are simulated, unless their number is given.
const MOST_MISSIONS: usize = 4000;

/// Shortens the simulation's window to one day, unless its length was given or something in the
/// problem needs a longer one. Missions differ far more than days do, so the work is better spent
/// on more missions.
pub fn with_short_window(mut problem: Cow<Problem>) -> Cow<Problem> {
    let needs_long_window = problem.services.iter().any(|service| {
        service.max_outage_s.is_some()
            || service.has_looks()
            || service.has_simulated_lengths()
            || service.properties().depends_on_time
    });
    if !problem.simulation.is_duration_given
        && !problem.has_fixed_satellites()
        && !problem.has_local_times()
        && !problem.has_optimized_entries()
        && !needs_long_window
    {
        problem.to_mut().simulation.duration_s = DAY_S;
    }
    problem
}

/// A plan that is to be predicted and simulated, with its steps and its checks.
pub struct PlanReview<'a> {
    pub estimator: &'a Estimator<'a>,
    pub schedule: &'a Schedule,
    pub checks: &'a [Check],
    pub purchases: &'a [Purchase],
    /// The outage that the plan was sized for in each check, which may be less than the service's
    /// own. It is `None` for a plan that was handed in.
    pub allowed: Option<&'a [f64]>,
    /// The series of random numbers to simulate with. Different series share no mission.
    pub series: u32,
}

impl PlanReview<'_> {
    fn judge(&self) -> Judge<'_> {
        Judge::throughout(self.estimator.problem, self.schedule)
    }

    /// Adds the predictions, and reports each service in its worst step.
    pub fn add_predicted(&self, report: &mut Report, progress: &Progress) {
        let Some(assessments) = self.assess_for(report, progress) else { return };
        self.add_predictions(report, &assessments);
        self.add_details(report, &assessments, progress);
        note_sampled_regions(report);
        note_unsimulated(report, self.estimator.problem);
    }

    /// Adds the predictions and simulated missions, and gives each service the verdict of its worst
    /// step.
    pub fn add_verified(&self, report: &mut Report, progress: &Progress) -> Result<(), InputError> {
        let Some(assessments) = self.assess_for(report, progress) else { return Ok(()) };
        let tightest = self.add_predictions(report, &assessments);
        let mut simulated = report.clone();
        match self.add_simulation(&mut simulated, &assessments, &tightest, progress)? {
            Some(()) => *report = simulated,
            None => note_not_simulated(report, self.estimator.problem, &progress.cutoff),
        }
        self.add_details(report, &assessments, progress);
        Ok(())
    }

    /// Adds the figures and notes on which no verdict rests.
    fn add_details(
        &self,
        report: &mut Report,
        assessments: &[Vec<Assessment>],
        progress: &Progress,
    ) {
        let Self { estimator, schedule, checks, purchases, .. } = *self;
        add_chances(report, estimator, Some((schedule, checks)), &progress.cutoff);
        LaunchEffects { estimator, schedule, checks, purchases, assessments }
            .add_to(report, progress);
        report
            .add_notes(epoch_notes(self.estimator.problem, self.end_s(self.schedule.steps() - 1)));
        report.add_notes(self.late_starts());
        note_drifted_planes(report, self.judge());
    }

    /// Marks a report as a plan's, and returns [`Self::assess`]. If the cutoff comes first, the
    /// report says so.
    fn assess_for(&self, report: &mut Report, progress: &Progress) -> Option<Vec<Vec<Assessment>>> {
        report.design.iter_mut().for_each(Design::mark_as_plan);
        report.schedule = Some(self.schedule.clone());
        let assessments = self.assess(progress);
        if assessments.is_none() {
            add_unpredicted(report, self.estimator.problem, &progress.cutoff);
        }
        assessments
    }

    /// Predicts each service at the end of each step, indexed by step and then by service. It
    /// returns `None` if the cutoff comes first.
    pub fn assess(&self, progress: &Progress) -> Option<Vec<Vec<Assessment>>> {
        let at_step = |step| assess_all(self.estimator, self.purchases, self.end_s(step), progress);
        (0..self.schedule.steps()).map(at_step).collect()
    }

    /// Returns a note on the services whose `from` date falls inside a step. They are required only
    /// from the next step on.
    fn late_starts(&self) -> Option<String> {
        let late = |check: &Check| {
            let service = &self.estimator.problem.services[check.service];
            let first = self.schedule.dates[check.step];
            (check.step > 0 && service.from? < first)
                .then(|| format!("{} from {}", service.name, iso_date(first)))
        };
        let late =
            self.checks.iter().unique_by(|check| check.service).filter_map(late).collect_vec();
        (!late.is_empty()).then(|| {
            format!(
                "a from date inside a step counts from the next, so these are met only later than \
                 asked: {}; put each on a step's start, or shorten mission.step",
                listed(late, 5)
            )
        })
    }

    /// The time from the start of the mission to the end of a step.
    fn end_s(&self, step: usize) -> f64 {
        self.schedule.elapsed_s(step + 1)
    }

    /// The report of one service at the end of one step, from its prediction alone.
    fn predicted(
        &self,
        service: usize,
        step: usize,
        assessments: &[Vec<Assessment>],
    ) -> ServiceReport {
        let check =
            self.checks.iter().position(|check| (check.service, check.step) == (service, step));
        let sized_for = self.allowed.zip(check).map(|(allowed, check)| allowed[check]);
        let allowed =
            sized_for.unwrap_or(self.estimator.problem.services[service].allowed_outage());
        ServiceReport {
            date: Some(iso_date(self.schedule.dates[step + 1])),
            ..predicted_service(
                self.judge(),
                &assessments[step][service],
                self.end_s(step),
                Some(allowed),
            )
        }
    }

    /// Whether each service is due in a step.
    fn due_in(&self, step: usize) -> Vec<bool> {
        let mut is_due = vec![false; self.estimator.problem.services.len()];
        self.checks
            .iter()
            .filter(|check| check.step == step)
            .for_each(|check| is_due[check.service] = true);
        is_due
    }

    /// Adds the steps, the years, and each service in its tightest step. It returns the tightest
    /// step of each service.
    fn add_predictions(&self, report: &mut Report, assessments: &[Vec<Assessment>]) -> Vec<usize> {
        let problem = self.estimator.problem;
        let due = self.checks.iter().map(|check| (check.service, check.step)).into_group_map();
        let worst_step = |service: usize| {
            // A limit on lengths can be missed in a step that is not the least available.
            let badness = |step: usize| {
                assessments[step][service].outage + f64::from(!assessments[step][service].holds)
            };
            due[&service]
                .iter()
                .copied()
                .max_by(|&a, &b| badness(a).total_cmp(&badness(b)))
                .unwrap_or(0)
        };
        let tightest: Vec<usize> = (0..problem.services.len()).map(worst_step).collect();
        report.services = tightest
            .iter()
            .enumerate()
            .map(|(index, &step)| self.predicted(index, step, assessments))
            .collect();
        report.targets = tightest
            .iter()
            .enumerate()
            .map(|(index, &step)| assessments[step][index].target)
            .collect();
        let accounts = Accounts::new(problem, self.schedule, self.purchases);
        let step = |(step, assessments): (usize, &Vec<Assessment>)| Step {
            start: iso_date(self.schedule.dates[step]),
            end: iso_date(self.schedule.dates[step + 1]),
            end_s: self.end_s(step),
            launched: accounts.satellites(&[step]),
            expected_satellites: accounts
                .expected_satellites(&self.estimator.in_orbit, self.end_s(step)),
            simulated_satellites: None,
            services: (problem.services.iter().zip(assessments).enumerate())
                .map(|(index, (service, assessment))| StepService {
                    name: service.name.clone(),
                    required: due[&index].contains(&step).then_some(service.availability),
                    predicted: availability(assessment.outage),
                    simulated: None,
                })
                .collect(),
        };
        report.steps = assessments.iter().enumerate().map(step).collect();
        report.years = accounts.years();
        tightest
    }

    /// Simulates the missions step by step, and passes each step's simulation to `on_step`. It
    /// returns the number of missions, or `None` if the cutoff left no time for one in every step.
    ///
    /// A trial draws the same launches and lifetimes at every step, so its steps make up one
    /// mission.
    pub fn fly(
        &self,
        assessments: &[Vec<Assessment>],
        progress: &Progress,
        mut on_step: impl FnMut(usize, &Simulation),
    ) -> Result<Option<usize>, InputError> {
        let problem = self.estimator.problem;
        let steps = self.schedule.steps();
        let at_step = |step: usize| {
            let targets: Vec<Target> = assessments[step]
                .iter()
                .zip(&problem.services)
                .map(|(assessment, service)| assessment.to_fly(service))
                .collect();
            Simulation::new(
                &self.estimator.in_orbit,
                self.purchases,
                &targets,
                self.end_s(step),
                self.series,
            )
            .with_due(self.due_in(step))
        };
        let simulations: Vec<Simulation> = (0..steps).map(at_step).collect();
        simulations.iter().try_for_each(Simulation::check_size)?;
        let affordable = || {
            affordable_trials(
                simulations.iter().map(Simulation::work).sum(),
                MISSIONS_WORK,
                WANTED_MISSIONS,
            )
            .min(MOST_MISSIONS)
        };
        let mut missions =
            problem.simulation.trials.map_or_else(affordable, |trials| trials as usize);
        progress.begin("simulating missions", TICKS_PER_TRIAL * (missions * steps) as u64);
        let cutoff = &progress.cutoff;
        let works = simulations.iter().map(Simulation::work).collect_vec();
        for (step, simulation) in simulations.into_iter().enumerate() {
            let mut simulation =
                simulation.until(cutoff.share(works[step] / works[step..].iter().sum::<f64>()));
            simulation.run_exactly(missions, progress);
            missions = if simulation.is_cut_short { simulation.trials() } else { missions };
            if missions == 0 {
                return Ok(None);
            }
            on_step(step, &simulation);
        }
        Ok(Some(missions))
    }

    /// Adds the simulated missions to a report that has the predictions. Each service is reported
    /// in the step with its worst verdict, or else in its tightest step. It returns `None` if the
    /// cutoff left no time for a mission.
    fn add_simulation(
        &self,
        report: &mut Report,
        assessments: &[Vec<Assessment>],
        tightest: &[usize],
        progress: &Progress,
    ) -> Result<Option<()>, InputError> {
        let problem = self.estimator.problem;
        let steps = self.schedule.steps();
        let mut reported = vec![None; problem.services.len()];
        let mut is_cut_short = false;
        let mut failed = vec![BTreeSet::new(); problem.services.len()];
        let mut is_random = false;
        let missions = self.fly(assessments, progress, |step, simulation| {
            is_random |= simulation.is_random;
            for index in self.due_in(step).into_iter().positions(|is_due| is_due) {
                failed[index].extend(
                    simulation
                        .trials_of(index)
                        .iter()
                        .positions(|trial| !passes(&problem.services[index], trial)),
                );
            }
            report.steps[step].simulated_satellites = Some(Band::of(
                (0..simulation.trials()).map(|trial| simulation.working(trial) as f64),
            ));
            for (index, service) in report.steps[step].services.iter_mut().enumerate() {
                let trials = simulation.trials_of(index).iter();
                service.simulated = Some(Band::of(trials.map(|trial| availability(trial.outage))));
            }
            // Many steps give many chances of a false miss. So a miss outside the tightest step
            // must show at a stricter level (a Bonferroni correction).
            let [usual, strict] =
                [CONFIDENCE, 1.0 - (1.0 - CONFIDENCE) / steps as f64].map(|level| {
                    self.judge().by_trials(simulation, &assessments[step], level).services
                });
            for index in self.due_in(step).into_iter().positions(|is_due| is_due) {
                let is_tightest = tightest[index] == step;
                let judged = if usual[index].ruling.evidence == Verdict::Missed && !is_tightest {
                    &strict[index]
                } else {
                    &usual[index]
                };
                if Some((judged.ruling.evidence, is_tightest)) > reported[index] {
                    reported[index] = Some((judged.ruling.evidence, is_tightest));
                    report.services[index] = self.predicted(index, step, assessments);
                    add_simulated(&mut report.services[index], problem, index, simulation, judged);
                }
            }
            report.simulation = Some(simulation_run(problem, simulation));
            is_cut_short |= simulation.is_cut_short;
        })?;
        let Some(missions) = missions else { return Ok(None) };
        if is_cut_short {
            report.note(cut_short_note(&progress.cutoff, missions, report.naming));
        }
        report.risk = Some(risk(&failed, missions, is_random));
        note_undecided(report, problem, missions);
        note_sampled_regions(report);
        Ok(Some(()))
    }
}

/// The shares of missions that meet each service, and all of them. `failed` has, for each service,
/// the missions in which it failed in some step.
fn risk(failed: &[BTreeSet<usize>], missions: usize, is_random: bool) -> Risk {
    let share = |failed: &BTreeSet<usize>| {
        let share = mission_share(missions - failed.range(..missions).count(), missions, is_random);
        MissionShare { missions_meeting: share.value, missions_meeting_ci: [share.low, share.high] }
    };
    let any = failed.iter().flatten().copied().collect();
    Risk {
        services: failed.iter().map(share).collect(),
        all_services: Some(share(&any)),
        ..Risk::default()
    }
}
