//! What a design is held to in one search.

use itertools::Itertools;

use super::column::Column;
use super::inspection::Inspection;
use super::limit::{Limit, Limited, most_launches_by};
use super::model::Model;
use super::objective::Objective;
use crate::estimate::{Allowance, Need};
use crate::problem::Problem;

/// The checks that a design must pass, how well it must pass them, and the limits that it must keep
/// to.
#[derive(Debug, Clone)]
pub struct Requirements {
    /// For each of the model's checks, whether it applies.
    pub checks: Vec<bool>,
    pub limits: Vec<Limit>,
    /// For each check, the share of time that its service may be out.
    pub allowed: Vec<f64>,
    /// The margin that is wanted on top of `allowed`. The outage must be at most
    /// allowed^(1 + level).
    pub level: f64,
    /// The factor by which outages may exceed their limits on length, in the services that have an
    /// availability too.
    pub outage_stretch: f64,
}

impl Requirements {
    /// Returns the problem's own requirements: every check at its service's availability, and the
    /// model's limits.
    pub fn of(problem: &Problem, model: &Model) -> Self {
        Self {
            checks: vec![true; model.checks.len()],
            limits: model.limits.clone(),
            allowed: model
                .checks
                .iter()
                .map(|check| problem.services[check.service].allowed_outage())
                .collect(),
            level: 0.0,
            outage_stretch: 1.0,
        }
    }

    /// Turns a plan's requirements into one check for each service, as strict as its strictest
    /// step, and without limits.
    pub fn by_service(&self, problem: &Problem, model: &Model) -> Self {
        let mut checks = vec![false; problem.services.len()];
        let mut allowed = vec![1.0f64; problem.services.len()];
        for (index, check) in
            model.checks.iter().enumerate().filter(|(index, _)| self.checks[*index])
        {
            checks[check.service] = true;
            allowed[check.service] = allowed[check.service].min(self.allowance(index).outage);
        }
        Self {
            checks,
            limits: Vec::new(),
            allowed,
            level: 0.0,
            outage_stretch: self.outage_stretch,
        }
    }

    /// Returns these requirements without the checks that come after a step of the plan.
    pub fn due_by(&self, model: &Model, step: usize) -> Self {
        let checks = self.checks.iter().zip(&model.checks);
        Self {
            checks: checks.map(|(due, check)| *due && check.step <= step).collect(),
            ..self.clone()
        }
    }

    /// Turns a plan's limits into limits on a design that is launched at once.
    ///
    /// The upper limits on layouts and entries carry over. The launches are limited to those that
    /// the plan allows by the last step, up to `by_step`, in which a service is first due.
    pub fn limits_at_once(&self, problem: &Problem, model: &Model, by_step: usize) -> Vec<Limit> {
        let is_lasting =
            |limit: &&Limit| limit.is_on_layout() || matches!(limit.on, Limited::Entry(_));
        let lasting = self.limits.iter().filter(is_lasting);
        let mut limits: Vec<Limit> =
            lasting.map(|limit| Limit::at_most(limit.on, limit.most)).collect();
        let due = self.due().map(|check| model.checks[check]).filter(|check| check.step <= by_step);
        let opening = due.unique_by(|check| check.service).map(|check| check.step).max();
        if let Some((schedule, step)) = model.schedule.as_ref().zip(opening) {
            let most = most_launches_by(problem, &self.limits, schedule, step);
            limits
                .extend(most.map(|most| Limit::at_most(Limited::Total(Objective::Launches), most)));
        }
        limits
    }

    /// Returns the start of a plan's first step in which a service is due, or 0 outside a plan.
    pub fn first_due_s(&self, model: &Model) -> f64 {
        let first = self.due().map(|check| model.checks[check].step).min();
        model.schedule.as_ref().zip(first).map_or(0.0, |(schedule, step)| schedule.elapsed_s(step))
    }

    /// Returns the indices of the checks that apply.
    pub fn due(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.checks.len()).filter(|&check| self.checks[check])
    }

    /// Returns these requirements with a further limit on the design's total price.
    pub fn capped(&self, objective: Objective, most: f64) -> Self {
        let mut capped = self.clone();
        capped.limits.push(Limit::at_most(Limited::Total(objective), most));
        capped
    }

    /// Returns the first limit that a design breaks. `bought` gives its columns, each with its
    /// copies.
    pub fn broken_limit<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> Option<&Limit> {
        self.limits.iter().find(|limit| !limit.is_kept_by(problem, bought.clone()))
    }

    /// Returns the first limit that a design breaks, whatever the phasing of its shells. So the
    /// limits on the separation of satellites are left out.
    pub fn broken_limit_ignoring_phasing<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> Option<&Limit> {
        let mut limits =
            self.limits.iter().filter(|limit| !matches!(limit.on, Limited::Crowded { .. }));
        limits.find(|limit| !limit.is_kept_by(problem, bought.clone()))
    }

    /// Returns the worst margin in an exact check against these requirements. It counts from
    /// `allowed` and the services' limits, and not from `level`.
    pub fn margin_in(&self, inspection: &Inspection) -> f64 {
        inspection.least(|finding| match finding.slack.need {
            Need::NeverOut => f64::INFINITY,
            need => (1.0 + finding.slack.margin) * (1.0 + self.level_of(finding.check, need)) - 1.0,
        })
    }

    /// Returns the level of margin that one need is held to. A negative level, as under a small
    /// budget, lets an availability fall short. It relaxes a limit on lengths only where the
    /// service asks for no availability.
    pub fn level_of(&self, check: usize, need: Need) -> f64 {
        match need {
            Need::NeverOut => 0.0,
            Need::Length(_) if self.allowed[check] < 1.0 => self.level.max(0.0),
            Need::Length(_) | Need::Availability => self.level,
        }
    }

    /// Returns the factor on a check's limits on lengths, before the level is applied.
    pub fn stretch_of(&self, check: usize) -> f64 {
        if self.allowed[check] < 1.0 { self.outage_stretch } else { 1.0 }
    }

    /// Returns the outage and the stretch of lengths that a check is allowed, with the level
    /// applied.
    pub fn allowance(&self, check: usize) -> Allowance {
        let allowed = self.allowed[check];
        let outage = if self.level == 0.0 || allowed == 0.0 {
            allowed
        } else {
            allowed.powf(1.0 + self.level).max(1e-250)
        };
        let stretch = self.stretch_of(check) / (1.0 + self.level_of(check, Need::MEAN_OUTAGE));
        Allowance { outage, stretch }
    }

    /// Whether a check applies, and holds a design to this need.
    pub fn includes(&self, check: usize, need: Need) -> bool {
        let applies = match need {
            Need::Length(_) => self.stretch_of(check).is_finite(),
            Need::NeverOut => self.allowed[check] == 0.0,
            Need::Availability => self.allowed[check] > 0.0 && self.allowed[check] < 1.0,
        };
        self.checks[check] && applies
    }

    /// Returns the tightest limit on a total price. If several objectives are limited, it is for
    /// the first of them.
    pub fn cap(&self) -> Option<(Objective, f64)> {
        let totals = self.limits.iter().filter_map(|limit| {
            if let Limited::Total(objective) = limit.on {
                Some((objective, limit.most))
            } else {
                None
            }
        });
        totals.reduce(
            |first, other| if other.0 == first.0 && other.1 < first.1 { other } else { first },
        )
    }
}
