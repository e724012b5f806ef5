//! A design that is launched at once, predicted and then checked by flying deployments of it.

use super::pilot_run;
use crate::design::Purchase;
use crate::error::InputError;
use crate::estimate::{Assessment, Estimator};
use crate::problem::Target;
use crate::progress::Progress;
use crate::simulate::Simulation;
use crate::study::assemble::predicted::assess_all;

/// Runs with different `series` share no random numbers.
pub fn predict_and_simulate<'a>(
    estimator: &'a Estimator<'a>,
    purchases: &'a [Purchase],
    series: u32,
    progress: &Progress,
) -> Result<(Vec<Assessment>, Simulation<'a>), InputError> {
    let (problem, at_s) = (estimator.problem, estimator.problem.end_of_life_s());
    let stations: Vec<Target> = (0..problem.services.len()).map(|service| Target { service, point: None }).collect();
    let mut simulation = Simulation::new(estimator, purchases, &stations, at_s, series);
    simulation.check_size()?;

    // A fleet's prediction is itself a measurement over the window, so one flight can serve for both.
    let is_plain = problem
        .services
        .iter()
        .all(|service| service.region.is_none() && service.max_wait_s.or(service.guard_s).is_none());
    if is_plain && purchases.is_empty() && estimator.flying_purchases.is_empty() && !simulation.is_random {
        let measured = simulation.run_and_measure(progress);
        stations.iter().zip(measured).for_each(|(&target, measured)| drop(estimator.remember(target, at_s, measured)));
        return Ok((assess_all(estimator, purchases, at_s, progress), simulation));
    }
    let assessments = assess_all(estimator, purchases, at_s, progress);
    let targets = pilot_run::targets(estimator, purchases, &assessments, series);
    let mut simulation = Simulation::new(estimator, purchases, &targets, at_s, series);
    simulation.run(&assessments, progress);
    Ok((assessments, simulation))
}
