//! Predicts a design that is launched at once, and checks it by simulating deployments of it.

use itertools::Itertools;

use super::pilot_run;
use crate::design::Purchase;
use crate::error::InputError;
use crate::estimate::{Assessment, Estimator, Measured};
use crate::problem::Target;
use crate::progress::Progress;
use crate::simulate::Simulation;
use crate::sky::{AccessInterval, Interval};
use crate::study::assemble::continuity::add_chances;
use crate::study::assemble::gaps::add_gaps_across_regions;
use crate::study::assemble::notes::{note_not_simulated, note_sampled_regions, note_unsimulated};
use crate::study::assemble::predicted::{add_predictions, add_unpredicted, assess_all};
use crate::study::assemble::simulated::add_simulation;
use crate::study::results::Report;
use crate::verdict::Judge;

/// The predictions of a design, and its simulation unless the cutoff left no time for a trial.
pub struct Checked<'a> {
    pub assessments: Vec<Assessment>,
    pub simulation: Option<Simulation<'a>>,
}

/// Predicts and simulates a design at the end of the mission. Runs with different `series` share no
/// random numbers. It returns `None` if the cutoff comes before the predictions.
pub fn predict_and_simulate<'a>(
    estimator: &'a Estimator<'a>,
    purchases: &'a [Purchase],
    series: u32,
    progress: &Progress,
) -> Result<Option<Checked<'a>>, InputError> {
    let problem = estimator.problem;
    let at_s = estimator.problem.mission_end_s();
    let stations: Vec<Target> =
        (0..problem.services.len()).map(|service| Target { service, point: None }).collect();
    let mut simulation = Simulation::new(&estimator.in_orbit, purchases, &stations, at_s, series)
        .until(progress.cutoff.clone());
    simulation.check_size()?;

    // A fleet's prediction is itself a measurement over the window, so one trial can serve as both
    // the prediction and the simulation.
    let is_plain = problem.services.iter().all(|service| {
        service.region.is_none() && service.max_wait_s.or(service.guard_s).is_none()
    });
    if is_plain
        && purchases.is_empty()
        && estimator.in_orbit.groups.is_empty()
        && !simulation.is_random
    {
        let mut measured = vec![Measured::default(); stations.len()];
        let count = |accesses: &[Vec<AccessInterval>], span: Interval| {
            accesses
                .iter()
                .map(|of_service| {
                    Measured::of_span(of_service, None, None, span, problem.simulation.duration_s)
                })
                .collect_vec()
        };
        simulation.run_inspected(progress, count, |parts| {
            measured.iter_mut().zip(&parts).for_each(|(sum, part)| sum.add(part))
        });
        let flown = Some(simulation).filter(|simulation| !simulation.is_cut_short);
        if flown.is_some() {
            for (&target, measured) in stations.iter().zip(measured) {
                estimator.remember(target, at_s, measured);
            }
        }
        let assessments = assess_all(estimator, purchases, at_s, progress);
        return Ok(assessments.map(|assessments| Checked { assessments, simulation: flown }));
    }
    let Some(assessments) = assess_all(estimator, purchases, at_s, progress) else {
        return Ok(None);
    };
    let targets = pilot_run::targets(estimator, purchases, &assessments, series, &progress.cutoff);
    let mut simulation = Simulation::new(&estimator.in_orbit, purchases, &targets, at_s, series)
        .until(progress.cutoff.clone());
    simulation.run(progress, |so_far| Judge::at_end(problem).is_settled(so_far, &assessments));
    Ok(Some(Checked { assessments, simulation: (simulation.trials() > 0).then_some(simulation) }))
}

/// Adds the predictions for the report's design. `allowed` has the outage that each service was
/// sized for, if the design comes from a search.
pub fn add_predicted(
    report: &mut Report,
    estimator: &Estimator,
    allowed: Option<&[f64]>,
    progress: &Progress,
) {
    let Some(assessments) =
        assess_all(estimator, &report.purchases, estimator.problem.mission_end_s(), progress)
    else {
        return add_unpredicted(report, estimator.problem, &progress.cutoff);
    };
    add_predictions(report, estimator, &assessments, allowed);
    add_chances(report, estimator, None, &progress.cutoff);
    note_sampled_regions(report);
    note_unsimulated(report, estimator.problem);
}

/// Adds the predictions for the report's design, and a simulation with its verdicts.
pub fn add_verified(
    report: &mut Report,
    estimator: &Estimator,
    allowed: Option<&[f64]>,
    series: u32,
    progress: &Progress,
) -> Result<(), InputError> {
    let purchases = report.purchases.clone();
    let Some(Checked { assessments, simulation }) =
        predict_and_simulate(estimator, &purchases, series, progress)?
    else {
        add_unpredicted(report, estimator.problem, &progress.cutoff);
        return Ok(());
    };
    add_predictions(report, estimator, &assessments, allowed);
    match simulation {
        Some(simulation) => {
            add_simulation(report, estimator.problem, &simulation, &assessments);
            add_gaps_across_regions(report, estimator, &progress.cutoff);
        }
        None => note_not_simulated(report, estimator.problem, &progress.cutoff),
    }
    add_chances(report, estimator, None, &progress.cutoff);
    Ok(())
}
