//! A local search for top-ups: mend the first step that falls short, take away what is not needed, then upset the plan and
//! do both again. It watches a few places, and learns more from the exact check. It proves nothing.

mod changes;
mod draft;
mod walk;

use itertools::Itertools;

use crate::estimate::Depth;
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::reaches_bound;
use crate::optimize::terms::Terms;
use crate::text::money;
use changes::Workshop;
pub use changes::can_be_topped_up;
use draft::{Bench, Draft};
use walk::TopUpWalk;

/// A second of a usual core, in looks at one place in one step.
const LOOKS_PER_S: f64 = 2e4;
/// A small plan has been upset in every way after so many rounds without a better one.
const MOST_IDLE_ROUNDS: usize = 250;
/// A plan that costs this share more is gone on from too, so that the walk can leave a rut.
const TOLERATED: f64 = 0.004;

impl Relaxation<'_> {
    /// The cheapest sound plan that is found from a choice of shells and other groups. One that costs `enough` ends the search.
    pub fn topped_up(
        &mut self,
        start: &Selection,
        terms: &Terms,
        objective: Objective,
        enough: f64,
    ) -> Option<Selection> {
        self.progress.begin("topping up", 1);
        let workshop = Workshop {
            in_orbit: &self.estimator.in_orbit,
            model: &self.model,
            schedule: self.model.schedule.as_ref()?,
        };
        let (bench, first) = Bench::new(self, workshop, terms, objective, start)?;
        let (others, mut walk) = (bench.others.clone(), TopUpWalk::new(bench));
        let (mut current, mut best, mut idle) = (walk.finished(first), None::<Draft>, (0, 0));
        while let Some(draft) = current.take() {
            let is_better = best.as_ref().is_none_or(|best| draft.price < best.price * (1.0 - 1e-9));
            if is_better && walk.bench.keeps_totals(&draft) {
                let inspection = self.inspect_groups(&walk.bench.groups(&draft.columns), terms, Depth::UntilMissed);
                if !inspection.holds() {
                    current = walk.bench.learn(&inspection, &draft).and_then(|draft| walk.finished(draft));
                    continue;
                }
                self.progress.set_standing(|| format!("best {}", money(draft.price)));
                (best, idle) = (Some(draft.clone()), (0, walk.bench.looks()));
            }
            let is_spent =
                idle.0 >= MOST_IDLE_ROUNDS || (walk.bench.looks() - idle.1) as f64 >= self.patience_s * LOOKS_PER_S;
            if is_spent || self.cutoff.has_come() || best.as_ref().is_some_and(|best| reaches_bound(best.price, enough))
            {
                break;
            }
            idle.0 += 1;
            let least = best.as_ref().map_or(draft.price, |best| best.price);
            current = walk.upset(&draft).filter(|next| next.price <= least * (1.0 + TOLERATED)).or(Some(draft));
        }
        let shells = best?.columns.into_iter().map(|column| (self.model.include(column), 1.0)).collect_vec();
        let all = others.into_iter().chain(shells).sorted_by_key(|bought| bought.0);
        Some(all.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) }).collect())
    }
}
