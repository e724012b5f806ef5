//! `evaluate` and `simulate`: a design that is handed in.

use super::results::{Report, Status};
use super::{Options, describe, scout, services};
use crate::design::{Design, Item};
use crate::error::{Error, InputError};
use crate::estimate::{Assessment, Estimator};
use crate::problem::{Problem, Target};
use crate::progress::Progress;
use crate::simulate::Simulation;

/// Predicts the service that a design gives, at the end of the mission if the problem has one.
pub fn evaluate(problem: &Problem, design: &Design) -> Result<Report, Error> {
    Ok(judge(problem, design, &Options { simulate: false, ..Options::default() })?)
}

/// Predicts the service that a design gives, and simulates it.
pub fn simulate(problem: &Problem, design: &Design, options: &Options) -> Result<Report, Error> {
    Ok(judge(problem, design, &Options { simulate: true, ..options.clone() })?)
}

pub fn judge(problem: &Problem, design: &Design, options: &Options) -> Result<Report, InputError> {
    let (mut problem, progress, mut notes) = (options.applied(problem)?, Progress::new(options.progress), Vec::new());
    let items = design.items(&problem, &mut notes)?;
    if items.iter().any(|item| item.timing.launch_s.is_some()) {
        // A plan ends by the calendar, which can be a day off the mission's nominal length.
        let schedule = problem.mission.schedule()?;
        problem.to_mut().mission.duration_s = Some(schedule.elapsed_s(schedule.steps()));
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
