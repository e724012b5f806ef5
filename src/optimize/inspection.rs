//! What the exact check finds in a design.

use crate::estimate::{Need, Slack};

/// One need in one of the model's checks.
#[derive(Debug, Clone, Copy)]
pub struct Finding {
    pub check: usize,
    pub slack: Slack,
}

/// Worst first. Margins count from the level of the terms.
#[derive(Debug, Clone)]
pub struct Inspection(Vec<Finding>);

impl Inspection {
    pub fn new(mut findings: Vec<Finding>) -> Self {
        findings.sort_by(|a, b| a.slack.margin.total_cmp(&b.slack.margin));
        Self(findings)
    }

    pub fn below(&self, margin: f64) -> impl Iterator<Item = &Finding> {
        self.0.iter().take_while(move |finding| finding.slack.margin < margin)
    }

    pub fn missed(&self) -> impl Iterator<Item = &Finding> {
        self.below(0.0)
    }

    pub fn holds(&self) -> bool {
        self.missed().next().is_none()
    }

    /// Infinite if no service has that need.
    pub fn worst_margin(&self, need: Need) -> f64 {
        self.0.iter().find(|finding| finding.slack.need == need).map_or(f64::INFINITY, |finding| finding.slack.margin)
    }

    pub fn only(mut self, is_kept: impl Fn(&Slack) -> bool) -> Self {
        self.0.retain(|finding| is_kept(&finding.slack));
        self
    }
}
