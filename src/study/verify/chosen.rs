//! Checks a design that a search has chosen, whether it is launched at once or over time.

use super::deployments;
use super::plan_review::PlanReview;
use crate::design::Purchase;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::Model;
use crate::progress::Progress;
use crate::study::results::Report;

/// A design that a search has chosen, with what it was sized for.
pub struct Chosen<'a> {
    pub estimator: &'a Estimator<'a>,
    pub model: &'a Model,
    pub purchases: &'a [Purchase],
    /// The outage that is allowed in each of the model's checks.
    pub allowed: &'a [f64],
    /// Whether the search claims that the design meets every requirement. Under a budget it does
    /// not.
    pub is_sized: bool,
    /// The series of random numbers to simulate with. Different series share no random numbers.
    pub series: u32,
}

impl Chosen<'_> {
    /// Returns the review of the design as a plan, or `None` if it is launched at once.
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

    /// Adds the predictions, and a simulation with its verdicts, to a report that describes the
    /// design.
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

    /// Returns an internal error if the search passed the design and the fresh predictions fail it.
    /// One of the two must then be wrong.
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
