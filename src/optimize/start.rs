//! A design that the user gives a search to beat.

use super::context::Context;
use super::limit::Limit;
use super::model::Selection;
use super::task::Task;
use crate::estimate::Depth;

pub struct Start {
    pub design: Selection,
    /// Whether the design met the first task, which has the problem's own requirements. `None`
    /// before any task.
    pub first_verdict: Option<Result<(), StartFault>>,
}

/// Why a search cannot start from a design.
#[derive(Debug, Clone, Copy)]
pub enum StartFault {
    /// The design breaks this limit.
    Breaks(Limit),
    /// The design misses a requirement of this service.
    Misses { service: usize },
    /// The cutoff came before the exact check was done.
    Unchecked,
}

impl Start {
    pub fn new(design: Selection) -> Self {
        Self { design, first_verdict: None }
    }

    /// Returns the design if it meets a task, and remembers the verdict on the first task.
    pub fn for_task(&mut self, context: &Context, task: &Task) -> Option<Selection> {
        let verdict = self.check(context, task);
        self.first_verdict.get_or_insert(verdict);
        verdict.ok().map(|()| self.design.clone())
    }

    /// Holds the design against a task's limits, and then gives it the exact check.
    fn check(&self, context: &Context, task: &Task) -> Result<(), StartFault> {
        let wanted = task.requirements_to_beat(f64::INFINITY);
        if let Some(&limit) =
            wanted.broken_limit(context.problem(), context.model.bought(&self.design))
        {
            return Err(StartFault::Breaks(limit));
        }
        let inspection = context.inspect(&self.design, &wanted, Depth::UntilMissed);
        match inspection.missed().next() {
            Some(worst) => Err(StartFault::Misses { service: worst.slack.target.service }),
            None if inspection.holds() => Ok(()),
            None => Err(StartFault::Unchecked),
        }
    }
}
