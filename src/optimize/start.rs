//! A design that the user gives a search to beat.

use super::context::Context;
use super::limit::Limit;
use super::model::Selection;
use super::task::Task;
use crate::estimate::Depth;

pub struct Start {
    pub design: Selection,
    /// On the first task, which has the problem's own requirements.
    pub first_verdict: Option<Result<(), StartFault>>,
}

/// Why a search cannot start from a design.
#[derive(Debug, Clone, Copy)]
pub enum StartFault {
    Breaks(Limit),
    Misses {
        service: usize,
    },
    /// The cutoff came first.
    Unchecked,
}

impl Start {
    pub fn new(design: Selection) -> Self {
        Self { design, first_verdict: None }
    }

    /// The design, if it meets a task.
    pub fn for_task(&mut self, context: &Context, task: &Task) -> Option<Selection> {
        let verdict = self.check(context, task);
        self.first_verdict.get_or_insert(verdict);
        verdict.ok().map(|()| self.design.clone())
    }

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
