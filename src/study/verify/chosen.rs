//! Checking a design that a search has chosen, whether it is launched at once or over time.

use super::deployments;
use super::plan_review::PlanReview;
use crate::design::Purchase;
use crate::error::Error;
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
    /// Whether the search has claimed that it meets every requirement. Under a budget it need not.
    pub is_sized: bool,
    /// Runs with different series share no random numbers.
    pub series: u32,
}

impl Chosen<'_> {
    /// `None` unless the design is a plan.
    pub fn as_plan(&self) -> Option<PlanReview<'_>> {
        let Self {
            estimator,
            model: Model { schedule, checks, .. },
            purchases,
            allowed,
            series,
            ..
        } = *self;
        Some(PlanReview {
            estimator,
            schedule: schedule.as_ref()?,
            checks,
            purchases,
            allowed: Some(allowed),
            series,
        })
    }

    /// Adds the predictions to a report that describes the design.
    pub fn add_predicted(&self, report: &mut Report, progress: &Progress) -> Result<(), Error> {
        match self.as_plan() {
            Some(review) => review.add_predicted(report, progress),
            None => {
                deployments::add_predicted(report, self.estimator, Some(self.allowed), progress)
            }
        }
        self.confirm(report)
    }

    /// The same, with a simulation and its verdicts.
    pub fn add_verified(&self, report: &mut Report, progress: &Progress) -> Result<(), Error> {
        match self.as_plan() {
            Some(review) => review.add_verified(report, progress)?,
            None => deployments::add_verified(
                report,
                self.estimator,
                Some(self.allowed),
                self.series,
                progress,
            )?,
        }
        self.confirm(report)
    }

    /// A design that the search has passed and these predictions fail shows a fault in one of them.
    fn confirm(&self, report: &Report) -> Result<(), Error> {
        match report
            .services
            .iter()
            .find(|service| self.is_sized && service.basis.is_predicted_to_miss)
        {
            Some(missed) => Err(Error::Internal(format!(
                "the search's design misses {} when it is checked afresh",
                missed.name
            ))),
            None => Ok(()),
        }
    }
}
