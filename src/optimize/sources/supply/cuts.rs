//! Finds the supply rows that a solution of the program breaks, so that they can be added as cuts.

use itertools::Itertools;
use rayon::prelude::*;

use super::launches::LaunchVariable;
use super::program::{Shell, SupplyProgram};
use super::rows;
use super::shell_bounds::{Reference, ShellAtPlace, ShellBound};
use crate::design::GroupOption;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::heuristics::shell_descent::ranked_places;
use crate::optimize::master::Master;
use crate::optimize::program::Constraint;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;

/// The number of points that all the services share.
const ALL_POINTS: usize = 48;
/// The fewest and the most points of one service.
const POINTS: (usize, usize) = (2, 12);
/// The most hard places that a service gets besides.
const HARD_PLACES: usize = 4;
/// The solver cannot take smaller coefficients, and raising one keeps the bound valid.
const LEAST_GAIN: f64 = 1e-7;
/// A row is scaled so that the shortfall which it allows is 1, but by no more than this factor.
const LARGEST_SCALE: f64 = 1e3;
/// A row is added only if a solution breaks it by more than this, on that scale.
const LEAST_VIOLATION: f64 = 1e-4;

/// The shares of a reference's empty slots at which tangents are tried; see [`Reference::Tangent`].
const VACANCY_SHARES: [f64; 5] = [0.9, 0.8, 0.7, 0.55, 0.4];

/// The terms of a row, each as a variable and its coefficient.
type Terms = Vec<(usize, f64)>;

/// One place of a service, which has the same geometry in every step.
struct Place {
    /// The steps in which it is due, each with what the new satellites must add then.
    lacking: Vec<(usize, f64)>,
    /// For each candidate, the most that one working satellite adds. It is zero for a candidate
    /// that has only shells whose launches are left open.
    per_satellite: Vec<f64>,
    /// For each of the program's shells, what it gives here.
    shells: Vec<ShellAtPlace>,
}

/// The places at which supply rows are made.
pub struct SupplyCuts {
    places: Vec<Place>,
}

impl SupplyCuts {
    /// Works out the geometry of each place. `None` if the cutoff came first.
    pub fn new(master: &Master, supply: &SupplyProgram) -> Option<Self> {
        let context = &supply.ideal.context;
        let requirements = &master.task.requirements;
        let problem = context.problem();
        let listed =
            context.model.columns[..supply.listed].iter().map(|column| column.option.candidate);
        let by_time_in_view = listed
            .chain(supply.searched.iter().map(|(candidate, _)| *candidate))
            .unique()
            .collect_vec();
        let of_place = |steps: &Vec<HardPlace>| {
            let first = steps[0];
            let singles = by_time_in_view
                .iter()
                .map(|&candidate| GroupOption::unlaunched(candidate, Formation::SINGLE));
            let options = singles.chain(supply.shells.iter().map(|shell| shell.whole.clone()));
            let nominal_us = options
                .map(|option| context.estimator.nominal_count_us(first.target.service, &option));
            context.spend(nominal_us.sum::<f64>() as Work);

            let mut viewpoint = context.estimator.viewpoint(first.target, first.need.aspect());
            let mut per_satellite = vec![0.0; problem.candidates.len()];
            for &candidate in &by_time_in_view {
                per_satellite[candidate] =
                    rows::per_satellite(problem, &mut viewpoint, candidate, &first);
            }
            let shells = supply.shells.iter().map(|shell| {
                ShellAtPlace::new(problem, &mut viewpoint, &shell.whole, &shell.kinds)
            });
            let shells = shells.collect();
            let lacking = steps.iter().filter_map(|&place| {
                let lacking = rows::lacking(context, requirements, &mut viewpoint, place)?;
                Some((context.model.checks[place.check].step, lacking))
            });
            Place { lacking: lacking.collect(), per_satellite, shells }
        };
        let places = places(master);
        let places = context
            .estimator
            .meter
            .before(&context.cutoff, || places.par_iter().map(of_place).collect());
        places.map(|places| Self { places })
    }

    /// For each step in which a solution breaks some row, the row that it breaks most.
    pub fn broken_by(&self, supply: &SupplyProgram, values: &[f64]) -> Vec<Constraint> {
        let context = &supply.ideal.context;
        let rows = self.places.iter().flat_map(|place| {
            place.lacking.iter().map(move |&(step, lacking)| (place, step, lacking))
        });
        let rows = rows.collect_vec();
        context.spend((rows.len() * values.len()) as Work);
        let violation = |&(place, step, lacking): &(&Place, usize, f64)| {
            let is_used = |variable: usize| values[variable] > 0.0;
            let reached = total(&place.terms(supply, (step, lacking), values, is_used), values);
            (lacking - reached) * scale(lacking)
        };
        let violations: Vec<f64> = rows.par_iter().map(violation).collect();
        let broken =
            rows.iter().zip(violations).filter(|(_, violation)| *violation > LEAST_VIOLATION);
        let worst =
            broken.into_grouping_map_by(|(row, _)| row.1).max_by(|_, a, b| a.1.total_cmp(&b.1));
        let row = |(_, (&(place, step, lacking), _)): (usize, (&(&Place, usize, f64), f64))| {
            let scaled = |(variable, gain): (usize, f64)| {
                let gain = gain * scale(lacking);
                // Raising a coefficient keeps the bound valid.
                if gain.abs() < LEAST_GAIN {
                    (gain > 0.0).then_some((variable, LEAST_GAIN))
                } else {
                    Some((variable, gain))
                }
            };
            let terms = place
                .terms(supply, (step, lacking), values, |_| true)
                .into_iter()
                .filter_map(scaled);
            Constraint {
                terms: terms.collect(),
                least: lacking * scale(lacking),
                most: f64::INFINITY,
            }
        };
        worst.into_iter().sorted_by_key(|(step, _)| *step).map(row).collect()
    }
}

/// The factor by which a row is scaled. The shortfall that the row allows is the distance from
/// `lacking` up to the next whole number of paths.
fn scale(lacking: f64) -> f64 {
    (1.0 / (lacking.ceil() - lacking)).clamp(1.0, LARGEST_SCALE)
}

/// The left-hand side of a row at some values.
fn total(terms: &Terms, values: &[f64]) -> f64 {
    terms.iter().map(|&(variable, gain)| gain * values[variable]).sum()
}

impl Place {
    /// The terms of this place's row in a step, with the bound for each shell that is tightest at
    /// `values`. A variable may be left out unless it `is_wanted`.
    fn terms(
        &self,
        supply: &SupplyProgram,
        (step, lacking): (usize, f64),
        values: &[f64],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Terms {
        let context = &supply.ideal.context;
        let of_column = |variable: usize| {
            let column = &context.model.columns[variable];
            (
                variable,
                lacking.min(
                    working(context, column, step) * self.per_satellite[column.option.candidate],
                ),
            )
        };
        let mut terms =
            (0..supply.listed).filter(|&variable| is_wanted(variable)).map(of_column).collect_vec();
        for (candidate, launches) in &supply.searched {
            terms.extend(launches.iter().map(|launch| {
                (launch.variable, launch.working(step) * self.per_satellite[*candidate])
            }));
        }
        for (shell, at_place) in supply.shells.iter().zip(&self.shells) {
            let is_used = |variable: usize| values[variable] > 0.0;
            let reached = |bound: Option<&ShellBound>| {
                total(&shell_terms(shell, at_place, bound, step, &is_used), values)
            };
            let bounds =
                references(shell, step, values).filter_map(|reference| at_place.bound(reference));
            let all = bounds.map(Some).chain([None]).map(|bound| (reached(bound.as_ref()), bound));
            let tightest = all.min_by(|a, b| a.0.total_cmp(&b.0)).and_then(|(_, bound)| bound);
            terms.extend(shell_terms(shell, at_place, tightest.as_ref(), step, &is_wanted));
        }
        terms
    }
}

/// The references that are tried for a shell in a step. The tightest are as full as some launch of
/// the solution is then, so those fills are tried, and empty and full slots too.
fn references(
    shell: &Shell,
    step: usize,
    values: &[f64],
) -> impl Iterator<Item = Reference> + use<> {
    let flown = shell
        .launches
        .iter()
        .filter(|launch| launch.kind.is_some() && values[launch.variable] > 0.0);
    let fills = flown.filter_map(|launch| Some(launch.outcomes[step].first()?.survivals[0]));
    let fills = fills.chain([0.0, 1.0]).unique_by(|fill| fill.to_bits()).collect_vec();
    let at_fill = |fill: f64| {
        let tangents =
            VACANCY_SHARES.map(|vacancy_share| Reference::Tangent { fill, vacancy_share });
        std::iter::once(Reference::Even { fill }).chain(tangents)
    };
    fills.into_iter().flat_map(at_fill).chain([Reference::FullPlanes])
}

/// The terms for what a shell gives in a step, by one of its bounds. Without a bound, each copy
/// that has been begun counts as whole.
fn shell_terms(
    shell: &Shell,
    at_place: &ShellAtPlace,
    bound: Option<&ShellBound>,
    step: usize,
    is_wanted: &impl Fn(usize) -> bool,
) -> Terms {
    let Some(bound) = bound else {
        return shell
            .begun
            .clone()
            .take(step + 1)
            .map(|variable| (variable, at_place.whole()))
            .collect();
    };
    let of_launch = |launch: &LaunchVariable| match launch.kind {
        Some(kind) => bound.of_launch(launch, step, (kind, &shell.kinds[kind])),
        None => bound.of_top_up(launch, step),
    };
    let copies = shell.begun.clone().map(|variable| (variable, bound.per_copy));
    let launches = shell.launches.iter().filter(|launch| is_wanted(launch.variable));
    copies.chain(launches.map(|launch| (launch.variable, of_launch(launch)))).collect()
}

/// The expected number of a column's satellites that work in their planes at the end of a step.
fn working(context: &Context, Column { option, timing, .. }: &Column, step: usize) -> f64 {
    let at_s = context.model.schedule.as_ref().map_or(0.0, |schedule| schedule.elapsed_s(step + 1));
    let mut working = 0.0;
    for shipment in option.shipments.iter() {
        for outcome in context.estimator.in_orbit.outcomes(option, *timing, shipment, at_s) {
            let loads = shipment.loads.iter().zip(&outcome.survivals);
            working += outcome.chance
                * loads.map(|(load, survival)| survival * f64::from(load.satellites)).sum::<f64>();
        }
    }
    working
}

/// The places that get rows. Each is a list of the same place in every step in which it is due.
fn places(master: &Master) -> Vec<Vec<HardPlace>> {
    let context = &master.context;
    let requirements = &master.task.requirements;
    let most = (ALL_POINTS / context.problem().services.len()).clamp(POINTS.0, POINTS.1);
    let spread =
        requirements.due().flat_map(|check| ranked_places(context, requirements, check, most));
    let hard = master.hard_places.dated_columns(&context.model, requirements, HARD_PLACES);
    let all = hard
        .into_iter()
        .chain(spread.map(|(_, place)| place))
        .filter(|place| !context.problem().is_whole_region(place.target))
        .unique_by(HardPlace::key)
        .collect_vec();
    let mut alike = all.iter().copied().into_group_map_by(HardPlace::in_any_step);
    all.iter().filter_map(|place| alike.remove(&place.in_any_step())).collect()
}
