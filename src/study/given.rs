//! `evaluate` and `simulate`: a design that is handed in.

use super::mission::{Mission, with_short_window};
use super::results::{Report, Status};
use super::{Options, describe, scout, services};
use crate::design::{Design, Item};
use crate::error::{Error, InputError};
use crate::estimate::{Assessment, Estimator};
use crate::optimize::dated_checks;
use crate::problem::{Problem, Target};
use crate::progress::Progress;
use crate::simulate::Simulation;

/// Predicts the service that a design gives, at the end of the mission if the problem has one. A design from
/// [`plan`](crate::plan) is judged at every step.
pub fn evaluate(problem: &Problem, design: &Design) -> Result<Report, Error> {
    Ok(judge(problem, design, &Options { simulate: false, ..Options::default() })?)
}

/// Predicts the service that a design gives, and simulates it.
pub fn simulate(problem: &Problem, design: &Design, options: &Options) -> Result<Report, Error> {
    Ok(judge(problem, design, &Options { simulate: true, ..options.clone() })?)
}

pub fn judge(problem: &Problem, design: &Design, options: &Options) -> Result<Report, InputError> {
    let (problem, progress, mut notes) = (options.applied(problem)?, Progress::new(options.progress), Vec::new());
    let items = design.items(&problem, &mut notes)?;
    if design.is_plan() {
        return judge_plan(&with_short_window(problem), &items, notes, options.simulate, &progress);
    }
    let (estimator, at_s) = (Estimator::new(&problem), problem.end_of_life_s());
    let mut report = describe::blank(&estimator, Status::Given);
    report.notes.extend(notes);
    describe::add_design(&mut report, &problem, &items);
    if problem.satellite.is_retired(at_s) && items.iter().any(|item| item.timing.launch_s.is_none()) {
        report.notes.push(
            "the design's satellites have reached their design_life by the end of the mission, and retired".into(),
        );
    }
    if problem.services.iter().any(|service| service.from.or(service.until).is_some()) {
        report
            .notes
            .push("this design has no launch dates, so every service is judged, whatever its from and until".into());
    }
    if !options.simulate {
        services::add_predictions(
            &mut report,
            &estimator,
            &services::assess_all(&estimator, &items, at_s, &progress),
            at_s,
            None,
        );
        services::note_unsimulated(&mut report, &problem);
        return Ok(report);
    }
    let (assessments, simulation) = predict_and_simulate(&estimator, &items, 0, &progress)?;
    services::add_predictions(&mut report, &estimator, &assessments, at_s, None);
    services::add_simulation(&mut report, &problem, &simulation, &assessments);
    Ok(report)
}

fn judge_plan(
    problem: &Problem,
    items: &[Item],
    notes: Vec<String>,
    simulates: bool,
    progress: &Progress,
) -> Result<Report, InputError> {
    // Service is weakest just before a launch, so every launch begins a step.
    let schedule = problem.mission.schedule()?.split_at(items.iter().filter_map(|item| item.timing.launch_s))?;
    let (estimator, checks) = (Estimator::in_steps(problem, &schedule), dated_checks(problem, &schedule)?);
    let mut report = describe::blank(&estimator, Status::Given);
    describe::add_design(&mut report, problem, items);
    let mission =
        Mission { estimator: &estimator, schedule: &schedule, checks: &checks, items, allowed: None, series: 0 };
    report.notes.extend(notes.into_iter().chain(mission.overruns()));
    mission.judge(&mut report, simulates, progress)?;
    if !simulates {
        services::note_unsimulated(&mut report, problem);
    }
    Ok(report)
}

/// Runs with different `series` share no random numbers.
pub fn predict_and_simulate<'a>(
    estimator: &'a Estimator<'a>,
    items: &'a [Item],
    series: u32,
    progress: &Progress,
) -> Result<(Vec<Assessment>, Simulation<'a>), InputError> {
    let (problem, at_s) = (estimator.problem, estimator.problem.end_of_life_s());
    let stations: Vec<Target> = (0..problem.services.len()).map(|service| Target { service, point: None }).collect();
    let mut simulation = Simulation::new(estimator, items, &stations, at_s, series);
    simulation.check_size()?;

    // A fleet's prediction is itself a measurement over the window, so one flight can serve for both.
    let is_plain = problem
        .services
        .iter()
        .all(|service| service.region.is_none() && service.max_wait_s.or(service.guard_s).is_none());
    if is_plain && items.is_empty() && estimator.flying_items.is_empty() && !simulation.is_random {
        let measured = simulation.run_and_measure(progress);
        stations.iter().zip(measured).for_each(|(&target, measured)| drop(estimator.remember(target, at_s, measured)));
        return Ok((services::assess_all(estimator, items, at_s, progress), simulation));
    }
    let assessments = services::assess_all(estimator, items, at_s, progress);
    let targets = scout::targets(estimator, items, &assessments, series);
    let mut simulation = Simulation::new(estimator, items, &targets, at_s, series);
    simulation.run(&assessments, progress);
    Ok((assessments, simulation))
}
