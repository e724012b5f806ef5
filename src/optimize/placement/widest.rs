//! The search for the placement with the widest margin within the limits. Each time that a design
//! meets the test points, it asks for a higher level.

use super::family::TrackSlot;
use super::placer::{Pending, Placer};
use super::task::{AMPLE_LEVEL, Criterion, LOWEST_LEVEL, PlacementTask};
use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::context::Context;
use crate::optimize::inspection::{Finding, Inspection};
use crate::optimize::master::{Master, Proposal, Source, Turn};
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;

/// The search aims to raise one plus the level by this share with each design. The exact check is
/// made two such steps below the design's level.
const LEVEL_STEP: f64 = 2e-3;

/// The number of bisection steps that find a design's level.
const HALVINGS: usize = 16;
/// The lower end of that bisection, as one plus the level.
const LEAST_SHARE: f64 = 1e-4;

/// A source that proposes designs of optimised satellites with ever wider margins.
pub struct WidestPlacement {
    placer: Placer,
    /// Whether the services that must never be out get the best that can be had, even if that falls
    /// short. If not, they must be met.
    is_elastic: bool,
    /// The level of the best design that has passed the exact check.
    shown: f64,
    /// The design that came nearest to the requirements, with its excess as its figure. It is the
    /// answer if no design passes at any level.
    nearest: Option<Pending>,
}

/// The level that is so many steps of [`LEVEL_STEP`] above another, or below it if `steps` is
/// negative.
fn raised(level: f64, steps: f64) -> f64 {
    (1.0 + level).max(1e-6) * (1.0 + steps * LEVEL_STEP) - 1.0
}

fn criteria(
    context: &Context,
    requirements: &Requirements,
    level: f64,
    is_elastic: bool,
) -> Vec<Criterion> {
    Criterion::of_each_check(context.problem(), &context.model, requirements, level, is_elastic)
}

impl WidestPlacement {
    pub fn new(master: &Master, task: PlacementTask, is_elastic: bool) -> Self {
        let longest_waits = criteria(
            &master.context,
            &task.requirements,
            if is_elastic { LOWEST_LEVEL } else { 0.0 },
            is_elastic,
        );
        let shown = if is_elastic { -1.0 } else { -f64::MIN_POSITIVE };
        Self { placer: Placer::new(master, task, &longest_waits), is_elastic, shown, nearest: None }
    }

    /// The highest level at which a design passes at all the places, or −1 if there is none. It is
    /// found by bisection at the test points, and again whenever an inspection adds to those.
    fn level_of(&mut self, context: &Context, search: usize, slots: &[TrackSlot]) -> f64 {
        let Placer { searches, places, task, .. } = &mut self.placer;
        let criteria =
            |share: f64| criteria(context, &task.requirements, share - 1.0, self.is_elastic);
        let search = &mut searches[search];
        loop {
            let mut passes = |share: f64| search.excess_of(slots, &criteria(share)) == 0.0;
            if !passes(LEAST_SHARE) {
                return -1.0;
            }
            let mut failed = 1.0 + AMPLE_LEVEL;
            let mut passed = if passes(failed) { failed } else { LEAST_SHARE };
            for _ in 0..if passed < failed { HALVINGS } else { 0 } {
                let middle = (passed * failed).sqrt();
                if passes(middle) {
                    passed = middle;
                } else {
                    failed = middle;
                }
            }
            // Rounding must not put a design that meets its requirement just short of it.
            if passed < 1.0 && failed > 1.0 && passes(1.0) {
                passed = 1.0;
            }
            if context.cutoff.has_come() || search.inspect(places, slots, &criteria(passed)) {
                return passed - 1.0;
            }
        }
    }

    /// Gives the latest design the exact check, at a little less than its level.
    fn check_pending(&mut self, master: &mut Master) -> Result<(), Error> {
        let Some(pending) = std::mem::take(&mut self.placer.pending).pop() else { return Ok(()) };
        let mut level = match pending.figure {
            AMPLE_LEVEL.. => AMPLE_LEVEL,
            figure @ 0.0.. => raised(figure, -2.0).max(0.0),
            figure => raised(figure, -2.0),
        };
        let criteria =
            criteria(&master.context, &self.placer.task.requirements, level, self.is_elastic);
        let checked = self.placer.check(master, pending.search, &pending.slots, &criteria);
        // Limits on lengths give way to a budget where nothing else is asked for.
        let must_hold = |finding: &Finding| {
            !self.is_elastic || criteria[finding.check].exact_outage != Some(1.0)
        };
        let is_sound = |inspection: &Inspection| {
            inspection.holds()
                || inspection.missed().count() > 0 && !inspection.missed().any(must_hold)
        };
        let Some((design, _)) = checked.filter(|(_, inspection)| is_sound(inspection)) else {
            self.nearest = Some(Pending { figure: 0.0, ..pending });
            return Ok(());
        };
        self.shown = pending.figure;
        self.placer.idle_work = 0;
        let services = &master.context.problem().services;
        let is_ample = level == AMPLE_LEVEL && !services.iter().any(|service| service.is_revisit);
        if is_ample || criteria.iter().all(|criterion| criterion.exact_outage.is_some()) {
            level = margin_of(master, &design);
        } else if services.iter().any(|service| !service.length_limits.is_empty()) {
            // The test points know nothing of the lengths of outages.
            level = level.min(margin_of(master, &design));
        }
        let revisit_factor = self.is_elastic.then(|| 1.0 / (1.0 + level.max(LOWEST_LEVEL)));
        master.accept(design, -level, revisit_factor)
    }
}

/// A design's worst margin, by a thorough exact check.
fn margin_of(master: &Master, design: &Proposal) -> f64 {
    let context = &master.context;
    let requirements = &master.task.requirements;
    requirements.margin_in(&context.inspect_groups(
        &design.groups(&context.model),
        requirements,
        Depth::Thorough,
    ))
}

impl Source for WidestPlacement {
    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let context = &master.context;
        let reached = self.placer.pending.last().map_or(self.shown, |pending| pending.figure);
        let aim = if reached > -1.0 { raised(reached, 1.0) } else { 0.0 };
        let [aimed, required] = [aim, 0.0]
            .map(|level| criteria(context, &self.placer.task.requirements, level, self.is_elastic));
        let budget = self.placer.budget(context);
        if reached < AMPLE_LEVEL
            && !self.placer.is_spent(master)
            && let Some((search, slots, _)) = self.placer.turn(master, &aimed, budget)
        {
            let level = self.level_of(context, search, &slots);
            if level >= raised(reached, 0.5) {
                self.placer.keep(Pending { search, slots, figure: level });
                return Ok(Turn::Continue);
            }
            let excess = self.placer.searches[search].excess_of(&slots, &required);
            if !slots.is_empty() && self.nearest.as_ref().is_none_or(|known| excess < known.figure)
            {
                self.nearest = Some(Pending { search, slots, figure: excess });
            }
        }
        self.check_pending(master)?;
        let is_done = self.shown >= AMPLE_LEVEL || self.placer.is_spent(master);
        Ok(if is_done { Turn::Done(Stop::Placement) } else { Turn::Continue })
    }

    /// Where some place is never served, the design that serves most is still an answer.
    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        self.check_pending(master)?;
        let Some(nearest) = self.nearest.take() else { return Ok(()) };
        if !self.is_elastic || master.best().is_some() {
            return Ok(());
        }
        let criteria =
            criteria(&master.context, &self.placer.task.requirements, LOWEST_LEVEL, true);
        let checked = self.placer.check(master, nearest.search, &nearest.slots, &criteria);
        checked.map_or(Ok(()), |(design, _)| master.accept(design, 1.0, None))
    }
}
