//! What a design is held to in one search.

use super::limit::{Bounded, Limit};
use super::model::Model;
use super::objective::Objective;
use crate::estimate::{Allowance, Need};
use crate::problem::Problem;

#[derive(Debug, Clone)]
pub struct Terms {
    /// For each of the model's checks, whether it applies.
    pub checks: Vec<bool>,
    pub limits: Vec<Limit>,
    /// For each check, the outage allowed.
    pub allowed: Vec<f64>,
    /// The margin wanted on top of that.
    pub level: f64,
    /// Mean outages may be so many times their limits.
    pub outage_stretch: f64,
}

impl Terms {
    /// Every check, at its service's own requirement, within the model's limits.
    pub fn of(problem: &Problem, model: &Model) -> Self {
        Self {
            checks: vec![true; model.checks.len()],
            limits: model.limits.clone(),
            allowed: model.checks.iter().map(|check| problem.services[check.service].allowed_outage()).collect(),
            level: 0.0,
            outage_stretch: 1.0,
        }
    }

    /// A plan's terms as one check for each service, at its strictest, and without limits.
    pub fn by_service(&self, problem: &Problem, model: &Model) -> Self {
        let (mut checks, mut allowed) = (vec![false; problem.services.len()], vec![1.0f64; problem.services.len()]);
        for (index, check) in model.checks.iter().enumerate().filter(|(index, _)| self.checks[*index]) {
            (checks[check.service], allowed[check.service]) =
                (true, allowed[check.service].min(self.allowance(index).outage));
        }
        Self { checks, limits: Vec::new(), allowed, level: 0.0, outage_stretch: self.outage_stretch }
    }

    pub fn allowance(&self, check: usize) -> Allowance {
        let allowed = self.allowed[check];
        let outage =
            if self.level == 0.0 || allowed == 0.0 { allowed } else { allowed.powf(1.0 + self.level).max(1e-250) };
        Allowance { outage, stretch: self.outage_stretch }
    }

    pub fn includes(&self, check: usize, need: Need) -> bool {
        let applies = match need {
            Need::MeanOutage => self.outage_stretch.is_finite(),
            need => (need == Need::NeverOut) == (self.allowed[check] == 0.0),
        };
        self.checks[check] && applies
    }

    /// The tightest limit on a total.
    pub fn cap(&self) -> Option<(Objective, f64)> {
        let totals = self.limits.iter().filter_map(|limit| {
            if let Bounded::Total(objective) = limit.on { Some((objective, limit.most)) } else { None }
        });
        totals.reduce(|first, other| if other.0 == first.0 && other.1 < first.1 { other } else { first })
    }
}
