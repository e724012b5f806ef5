//! `compare` by vehicle: ranks the best design on each vehicle alone against the best on all of
//! them.

use itertools::Itertools;

use super::compare::{Compared, Ranked, Ranking, rank};
use super::optimum::Optimum;
use crate::error::{Error, InputError};
use crate::optimize::{Goal, Objective};
use crate::problem::Problem;
use crate::study::optimize::optimize;
use crate::study::options::Options;
use crate::study::plan::plan;
use crate::study::results::{FORMAT, NoteKind};

/// Finds the best design for each vehicle alone, and for all of them together. If the mission has
/// steps, dates or yearly limits, each design is a plan. Otherwise it is launched at once. The
/// designs are not simulated.
///
/// ```
/// let text = std::fs::read_to_string("problems/maine-london.toml").unwrap();
/// let problem = orbitmix::Problem::from_toml(&(text + r#"
///     [[vehicle]]
///     name = "Small"
///     cost = 2
///     max_satellites = 1
///     [[vehicle]]
///     name = "Large"
///     cost = 5
///     max_satellites = 4
/// "#))?;
/// let ranking = orbitmix::compare_vehicles(&problem, &orbitmix::Options::default())?;
/// assert!(ranking.options.iter().any(|option| option.vehicles.len() > 1));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn compare_vehicles(problem: &Problem, options: &Options) -> Result<Ranking, Error> {
    if problem.vehicles.len() < 2 {
        return Err(InputError::new(
            "there are fewer than two vehicles to choose between",
            "add a [[vehicle]]",
        )
        .into());
    }
    let is_plan = problem.mission.schedule().is_ok()
        && (problem.mission.step_s.is_some() || !problem.plan_keys().is_empty());
    let solve = if is_plan { plan } else { optimize };
    let options = &options.for_ranking()?;
    let orbits = problem
        .entries
        .iter()
        .filter(|entry| entry.is_on_offer())
        .map(|entry| entry.name.clone())
        .collect_vec();
    let option = |offered: &Problem, optimum| Ranked {
        orbits: orbits.clone(),
        vehicles: offered.vehicles.iter().map(|vehicle| vehicle.name.clone()).collect(),
        saving: None,
        optimum,
    };
    let whole = solve(problem, &options.for_part(3, 3))?;
    let progress = options.progress();
    let mut ranked = vec![option(problem, Optimum::of(&whole))];
    progress.begin("comparing", problem.vehicles.len() as u64);
    for (parts_left, vehicle) in (1..=problem.vehicles.len()).rev().zip(&problem.vehicles) {
        let alone = Problem { vehicles: vec![vehicle.clone()], ..problem.clone() };
        let search = || solve(&alone, &options.for_part(problem.vehicles.len(), parts_left));
        ranked.push(option(&alone, Optimum::in_time(options, search)?));
        progress.advance(1);
    }
    let objective = whole.objective.unwrap_or(Goal::Least(Objective::Cost));
    let mut notes = whole.notes_where(|note| note.kind != NoteKind::Conflict);
    if is_plan {
        notes.push("each option is a plan over the mission, as `plan` makes it".to_owned());
    }
    Ok(Ranking {
        format: FORMAT,
        title: problem.title.clone(),
        objective,
        by: Compared::Vehicle,
        scope: whole.scope.clone().unwrap_or_default(),
        searched: whole.searched.clone(),
        baseline: rank(&mut ranked, objective),
        options: ranked,
        notes,
    })
}
