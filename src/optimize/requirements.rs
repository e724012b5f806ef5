//! What a design is held to in one search.

use itertools::Itertools;

use super::column::Column;
use super::inspection::Inspection;
use super::limit::{Bounded, Limit, most_launches_by};
use super::model::Model;
use super::objective::Objective;
use crate::estimate::{Allowance, Need};
use crate::problem::Problem;

#[derive(Debug, Clone)]
pub struct Requirements {
    /// For each of the model's checks, whether it applies.
    pub checks: Vec<bool>,
    pub limits: Vec<Limit>,
    /// For each check, the outage allowed.
    pub allowed: Vec<f64>,
    /// The margin wanted on top of that.
    pub level: f64,
    /// The lengths of the outages of services that have an availability too may be so many times their
    /// limits.
    pub outage_stretch: f64,
}

impl Requirements {
    /// Every check, at its service's own requirement, within the model's limits.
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

    /// A plan's requirements as one check for each service, at its strictest, and without limits.
    pub fn by_service(&self, problem: &Problem, model: &Model) -> Self {
        let (mut checks, mut allowed) =
            (vec![false; problem.services.len()], vec![1.0f64; problem.services.len()]);
        for (index, check) in
            model.checks.iter().enumerate().filter(|(index, _)| self.checks[*index])
        {
            (checks[check.service], allowed[check.service]) =
                (true, allowed[check.service].min(self.allowance(index).outage));
        }
        Self {
            checks,
            limits: Vec::new(),
            allowed,
            level: 0.0,
            outage_stretch: self.outage_stretch,
        }
    }

    /// Without the checks of a plan that come after a step.
    pub fn due_by(&self, model: &Model, step: usize) -> Self {
        let checks = self.checks.iter().zip(&model.checks);
        Self {
            checks: checks.map(|(due, check)| *due && check.step <= step).collect(),
            ..self.clone()
        }
    }

    /// What a plan's limits allow of a design that is to be up by the last time that a service is
    /// first due, up to a step.
    pub fn limits_at_once(&self, problem: &Problem, model: &Model, by_step: usize) -> Vec<Limit> {
        let is_lasting =
            |limit: &&Limit| limit.is_on_layout() || matches!(limit.on, Bounded::Entry(_));
        let lasting = self.limits.iter().filter(is_lasting);
        let mut limits: Vec<Limit> =
            lasting.map(|limit| Limit::at_most(limit.on, limit.most)).collect();
        let due = self.due().map(|check| model.checks[check]).filter(|check| check.step <= by_step);
        let opening = due.unique_by(|check| check.service).map(|check| check.step).max();
        if let Some((schedule, step)) = model.schedule.as_ref().zip(opening) {
            let most = most_launches_by(problem, &self.limits, schedule, step);
            limits
                .extend(most.map(|most| Limit::at_most(Bounded::Total(Objective::Launches), most)));
        }
        limits
    }

    /// The start of a plan's first step in which a service is due.
    pub fn first_due_s(&self, model: &Model) -> f64 {
        let first = self.due().map(|check| model.checks[check].step).min();
        model.schedule.as_ref().zip(first).map_or(0.0, |(schedule, step)| schedule.elapsed_s(step))
    }

    /// The checks that apply.
    pub fn due(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.checks.len()).filter(|&check| self.checks[check])
    }

    /// The same, with one more limit.
    pub fn capped(&self, objective: Objective, most: f64) -> Self {
        let mut capped = self.clone();
        capped.limits.push(Limit::at_most(Bounded::Total(objective), most));
        capped
    }

    /// The first limit that so many copies of some columns break.
    pub fn broken_limit<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> Option<&Limit> {
        self.limits.iter().find(|limit| !limit.is_kept_by(problem, bought.clone()))
    }

    /// The same of the limits that do not depend on a shell's phasing.
    pub fn broken_limit_on_layout<'c>(
        &self,
        problem: &Problem,
        bought: impl Iterator<Item = (&'c Column, f64)> + Clone,
    ) -> Option<&Limit> {
        let mut limits =
            self.limits.iter().filter(|limit| !matches!(limit.on, Bounded::Crowded { .. }));
        limits.find(|limit| !limit.is_kept_by(problem, bought.clone()))
    }

    /// The worst margin in a check against these requirements, counted from the requirement and not
    /// from their level.
    pub fn margin_in(&self, inspection: &Inspection) -> f64 {
        inspection.least(|finding| match finding.slack.need {
            Need::NeverOut => f64::INFINITY,
            need => (1.0 + finding.slack.margin) * (1.0 + self.level_of(finding.check, need)) - 1.0,
        })
    }

    /// A budget may leave an availability short. A limit on lengths gives way only where
    /// the service asks for nothing else.
    pub fn level_of(&self, check: usize, need: Need) -> f64 {
        match need {
            Need::NeverOut => 0.0,
            Need::Length(_) if self.allowed[check] < 1.0 => self.level.max(0.0),
            Need::Length(_) | Need::Availability => self.level,
        }
    }

    /// Of a check's limits on lengths, before the level.
    pub fn stretch_of(&self, check: usize) -> f64 {
        if self.allowed[check] < 1.0 { self.outage_stretch } else { 1.0 }
    }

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

    pub fn includes(&self, check: usize, need: Need) -> bool {
        let applies = match need {
            Need::Length(_) => self.stretch_of(check).is_finite(),
            Need::NeverOut => self.allowed[check] == 0.0,
            Need::Availability => self.allowed[check] > 0.0 && self.allowed[check] < 1.0,
        };
        self.checks[check] && applies
    }

    /// The tightest limit on a total.
    pub fn cap(&self) -> Option<(Objective, f64)> {
        let totals = self.limits.iter().filter_map(|limit| {
            if let Bounded::Total(objective) = limit.on {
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
