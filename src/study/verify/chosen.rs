//! Checking a design that a search has chosen, whether it is launched at once or over time.

use super::deployments;
use super::plan_review::PlanReview;
use crate::design::Purchase;
use crate::error::InputError;
use crate::estimate::Estimator;
use crate::optimize::Model;
use crate::progress::Progress;
use crate::study::results::Report;

/// A design, and what it was sized for.
pub struct Chosen<'a> {
    pub estimator: &'a Estimator<'a>,
    pub model: &'a Model,
    pub purchases: &'a [Purchase],
    /// For each of the model's checks, the outage allowed.
    pub allowed: &'a [f64],
    /// Runs with different series share no random numbers.
    pub series: u32,
}

impl Chosen<'_> {
    /// `None` unless the design is a plan.
    pub fn as_plan(&self) -> Option<PlanReview<'_>> {
        let Self { estimator, model: Model { schedule, checks, .. }, purchases, allowed, series } = *self;
        Some(PlanReview { estimator, schedule: schedule.as_ref()?, checks, purchases, allowed: Some(allowed), series })
    }

    /// Adds the predictions to a report that describes the design.
    pub fn add_predicted(&self, report: &mut Report, progress: &Progress) {
        match self.as_plan() {
            Some(review) => review.add_predicted(report, progress),
            None => deployments::add_predicted(report, self.estimator, Some(self.allowed), progress),
        }
    }

    /// The same, with a simulation and its verdicts.
    pub fn add_verified(&self, report: &mut Report, progress: &Progress) -> Result<(), InputError> {
        match self.as_plan() {
            Some(review) => review.add_verified(report, progress),
            None => deployments::add_verified(report, self.estimator, Some(self.allowed), self.series, progress),
        }
    }
}
