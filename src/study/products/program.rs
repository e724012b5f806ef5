//! The mixed-integer program behind an optimum, for other solvers.

use crate::error::{Error, InputError};
use crate::estimate::{Estimator, Need};
use crate::optimize::{Model, Optimizer, Outcome, Program, Settings};
use crate::problem::Problem;
use crate::setting::Setting;
use crate::study::assemble::outcome;
use crate::study::options::Options;
use crate::study::results::Report;
use crate::text::counted;
use crate::time::{after, iso_date};

/// The program, with words for its first variables and constraints; the rest are limits and
/// helpers.
#[derive(Clone)]
pub struct Described {
    pub program: Program,
    pub variables: Vec<String>,
    pub constraints: Vec<String>,
}

fn refuse_local_searches(problem: &Problem, model: &Model) -> Result<(), Error> {
    if let Some(entry) =
        problem.entries.iter().find(|entry| entry.is_optimized() && entry.is_on_offer())
    {
        let cause = format!(
            "the places of {} come from a local search, and no program stands behind them",
            entry.name
        );
        return Err(InputError::new(
            cause,
            "export the program of a problem without optimized phasing",
        )
        .into());
    }
    if let Some(service) = problem.services.iter().find(|service| service.needs_flow()) {
        let cause =
            format!("the demand of {} is checked by flows, which no program holds", service.name);
        return Err(InputError::new(cause, "export the program of a problem without it").into());
    }
    if model.schedule.is_some() && problem.has_top_ups() {
        let cause = "top-ups come from a local search, and no program stands behind them";
        return Err(InputError::new(
            cause,
            "export the program of a plan without spares_per_plane",
        )
        .into());
    }
    Ok(())
}

/// Solves first, since the rows that matter are found by solving. There is no program if there is
/// no design.
pub fn program(
    problem: &Problem,
    model: Model,
    options: &Options,
) -> Result<(Report, Option<Described>), Error> {
    refuse_local_searches(problem, &model)?;
    let progress = options.started().progress();
    let is_plan = model.schedule.is_some();
    let estimator = Estimator::in_steps(problem, model.schedule.as_ref());
    let mut optimizer = Optimizer::new(&estimator, model, &progress);
    let settings = Settings { breaks_ties: false, ..options.settings()? };
    let outcome = optimizer.solve(settings)?;
    let report = outcome::report(&optimizer, settings, &outcome, options.naming).published();
    let Outcome::Designed(designed) = outcome else {
        return Ok((report, None));
    };
    let too_slow = || {
        InputError::new(
            "the program's coefficients were not worked out within the time limit",
            format!("raise {}", options.naming.of(Setting::TimeLimit)),
        )
    };
    let proof = optimizer.proof(designed.price).ok_or_else(too_slow)?;
    let date = |time_s: f64| format!(" on {}", iso_date(after(problem.epoch(), time_s)));
    let variable = |purchase: &crate::design::Purchase| {
        let vehicles = itertools::Itertools::unique(
            purchase.option.launches().map(|launch| problem.vehicles[launch.vehicle].name.as_str()),
        );
        let by: String = vehicles.map(|name| format!(" by {name}")).collect();
        format!(
            "{}, {}{by}{}",
            purchase.option.orbit_name(problem),
            counted(purchase.option.satellites(), "satellite"),
            purchase.timing.launch_s.map(date).unwrap_or_default()
        )
    };
    let constraint = |(check, need): &(crate::optimize::Check, Need)| {
        let need = match need {
            &Need::VOLUME => "daily volume".into(),
            Need::Length(statistic) => format!("{} outage", statistic.word()),
            Need::Availability | Need::NeverOut => "availability".into(),
        };
        format!(
            "{}, {need}{}",
            problem.services[check.service].name,
            if is_plan { date(check.at_s) } else { String::new() }
        )
    };
    let variables = proof.columns.iter().map(variable).collect();
    let constraints = proof.rows.iter().map(constraint).collect();
    Ok((report, Some(Described { program: proof.program, variables, constraints })))
}
