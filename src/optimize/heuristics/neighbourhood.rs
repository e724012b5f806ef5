//! Large-neighbourhood search: a plan is cheapened a few launches at a time. Each small program is solved in moments,
//! where the whole one stalls. It proves nothing.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::model::Selection;
use crate::optimize::objective::{Goal, Objective};
use crate::optimize::program::{Effort, Numbers};
use crate::optimize::relaxation::{NEARLY_BINDING, Relaxation};
use crate::optimize::terms::Terms;
use crate::time::YEAR_S;

/// Entries of the manifest that one round may give up: one more after each fruitless pass over the manifest.
const FREED: [usize; 6] = [5, 6, 7, 8, 9, 10];
const OFFERED_PER_FREED: usize = 12;
const NODES: i32 = 100;
/// Whole launches waste some of their load anyway, so a few per cent should not rule a column out.
const BLUR: f64 = 0.03;
/// Steps that follow the calendar differ a little in length.
const STEP_LEEWAY: f64 = 1.1;

impl Relaxation<'_> {
    /// A sound plan that costs no more than `best`. It takes at most two thirds of the time that is left.
    pub fn improved_by_neighbourhoods(
        &mut self,
        mut best: Selection,
        offered: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Result<Selection, Error> {
        let reserve_s = self.seconds_left() / 3.0;
        self.progress.begin("improving the plan", 1);
        let reduced_costs = self.reduced_costs(offered, terms, objective, reserve_s)?;
        let (mut rng, mut idle_rounds) = (ChaCha8Rng::seed_from_u64(0), 0);
        while !best.is_empty() && self.seconds_left() > reserve_s {
            let Some(&count) = FREED.get(idle_rounds / best.len()) else { break };
            idle_rounds += 1;
            let freed = freed(&best, count, &mut rng);
            let bought = best.iter().map(|bought| bought.0);
            let columns = bought.merge(self.substitutes(&freed, &reduced_costs, &mut rng)).dedup().collect_vec();
            let Some(mut part) = self.formulate(&columns, terms, Goal::Least(objective)) else { break };
            for (column, copies) in best.iter().filter(|bought| !freed.contains(&bought.0)) {
                if let Ok(variable) = part.columns.binary_search(column) {
                    part.program.at_least(vec![(variable, 1.0)], *copies);
                }
            }
            let seconds = self.seconds_left() - reserve_s;
            let effort = Effort { seconds, relative_gap: 0.0, nodes: Some(NODES), numbers: Numbers::Whole };
            let Some(values) = part.program.solve(effort, part.start(&best).as_deref(), &self.cutoff)?.values else {
                continue;
            };
            let selection = part.selection(&values, Numbers::Whole);
            if self.model.price(&selection, objective) >= self.model.price(&best, objective) * (1.0 - 1e-9) {
                continue;
            }
            let inspection = self.inspect(&selection, terms, Depth::UntilMissed);
            if self.is_sound(&selection, &inspection, terms) {
                (best, idle_rounds) = (selection, 0);
            } else {
                self.add_rows(&inspection, NEARLY_BINDING);
            }
        }
        Ok(best)
    }

    /// For each column, the share of its price that the fractional plan finds wasted.
    fn reduced_costs(
        &mut self,
        offered: &[usize],
        terms: &Terms,
        objective: Objective,
        seconds: f64,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let Some(whole) = self.formulate(offered, terms, Goal::Least(objective)) else { return Ok(Vec::new()) };
        let answer = whole.program.solve(
            Effort { seconds, relative_gap: 0.0, nodes: None, numbers: Numbers::Fractional },
            None,
            &self.cutoff,
        )?;
        let share = |(&column, reduced_cost): (&usize, f64)| {
            (column, reduced_cost / self.model.columns[column].price(objective).max(f64::MIN_POSITIVE))
        };
        Ok(whole.columns.iter().zip(answer.reduced_costs).map(share).collect())
    }

    /// The most promising columns that launch within a step or a year of the freed ones, in order.
    fn substitutes(&self, freed: &[usize], reduced_costs: &[(usize, f64)], rng: &mut ChaCha8Rng) -> Vec<usize> {
        let launch_s = |column: usize| self.model.columns[column].timing.launch_s.unwrap_or(0.0);
        let step_s = self.model.schedule.as_ref().map_or(0.0, |schedule| schedule.elapsed_s(1));
        let is_near = |column: usize| {
            freed.iter().any(|&other| (launch_s(other) - launch_s(column)).abs() < STEP_LEEWAY * step_s.max(YEAR_S))
        };
        let near = reduced_costs.iter().filter(|(column, _)| is_near(*column));

        let blurred = near.map(|&(column, share)| (column, share + rng.random_range(0.0..BLUR)));
        blurred
            .k_smallest_by(OFFERED_PER_FREED * freed.len(), |a, b| a.1.total_cmp(&b.1))
            .map(|each| each.0)
            .sorted()
            .collect()
    }
}

/// Columns that follow each other in the manifest. Half of the time two are from elsewhere, since a satellite and its
/// replacement lie a lifetime apart.
fn freed(selection: &Selection, count: usize, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let elsewhere = if rng.random_bool(0.5) { 2 } else { 0 };
    let first = rng.random_range(0..selection.len()).saturating_sub((count - elsewhere) / 2);
    let scattered = (0..elsewhere).map(|_| &selection[rng.random_range(0..selection.len())]);
    selection[first..].iter().take(count - elsewhere).chain(scattered).map(|bought| bought.0).collect()
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::cutoff::Cutoff;
    use crate::estimate::Estimator;
    use crate::optimize::Model;
    use crate::optimize::search::found::Aim;
    use crate::problem::Problem;
    use crate::progress::Progress;

    const PROGRAMME: &str = "
        stations = { a = { lat = 45, lon = -70 }, b = { lat = 51, lon = -5 }, c = { lat = 5, lon = -40 } }
        service = [{ stations = ['a', 'b'], availability = 0.95 }, { stations = ['a', 'c'], availability = 0.9 }]
        orbit = [{ name = 'o', altitude = '11000 km', inclination = 60 }]
        vehicle = [{ name = 'small', cost = 7, max_satellites = 2 }, { name = 'big', cost = 13, max_satellites = 5 }]
        satellite = { cost = 2, mean_life = '6 yr' }
        mission = { start = 2030-01-01, duration = '7 yr', step = '1 yr', discount_rate = 0.05 }";

    #[test]
    fn a_greedy_plan_is_improved_to_the_proved_optimum() {
        let (problem, progress) = (
            Problem::from_toml(PROGRAMME).unwrap(),
            Progress::hidden().until(Cutoff::default().within(std::time::Duration::from_secs(3600))),
        );
        let (estimator, objective) = (Estimator::new(&problem), Objective::Cost);
        let mut search = Relaxation::new(&estimator, Model::over_time(&problem, objective).unwrap(), &progress);

        let terms = Terms::of(&problem, &search.model);
        let all = (0..search.model.columns.len()).collect_vec();
        let greedy = search.rounded(Vec::new(), &all, &terms, objective).unwrap();
        let improved = search.improved_by_neighbourhoods(greedy.clone(), &all, &terms, objective).unwrap();
        let proved = search.cheapest(&terms, Aim { objective, gap: 0.0 }, None).unwrap();
        assert_eq!(proved.stop, None);
        assert!(search.model.price(&greedy, objective) > 1.01 * proved.bound);
        assert!((search.model.price(&improved, objective) - proved.bound).abs() < 1e-6);
        assert!(search.is_sound(&improved, &search.inspect(&improved, &terms, Depth::Thorough), &terms));
    }
}
