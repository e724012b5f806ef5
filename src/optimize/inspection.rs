//! What the exact check finds in a design.

use crate::estimate::Slack;

/// How one need stands at one place, in one of the model's checks.
#[derive(Debug, Clone, Copy)]
pub struct Finding {
    pub check: usize,
    pub slack: Slack,
}

/// The findings of one exact check, worst first. Their margins count from the level of the
/// requirements that were checked, so a negative one is a miss.
#[derive(Debug, Clone)]
pub struct Inspection {
    findings: Vec<Finding>,
    is_finished: bool,
}

impl Inspection {
    pub fn new(mut findings: Vec<Finding>) -> Self {
        findings.sort_by(|a, b| a.slack.margin.total_cmp(&b.slack.margin));
        Self { findings, is_finished: true }
    }

    /// Returns the result of a check that the cutoff ended. It has no misses, and does not hold
    /// either.
    pub fn unfinished() -> Self {
        Self { findings: Vec::new(), is_finished: false }
    }

    /// Returns the findings whose margin is below `margin`, worst first.
    pub fn below(&self, margin: f64) -> impl Iterator<Item = &Finding> {
        self.findings.iter().take_while(move |finding| finding.slack.margin < margin)
    }

    /// Returns the needs that are missed, worst first.
    pub fn missed(&self) -> impl Iterator<Item = &Finding> {
        self.below(0.0)
    }

    /// Whether the check was finished and found no miss.
    pub fn holds(&self) -> bool {
        self.is_finished && self.missed().next().is_none()
    }

    /// Returns the least of `margin` over the findings. That is infinite if there are none, and −1,
    /// the lowest possible margin, if the check is unfinished.
    pub fn least(&self, margin: impl Fn(&Finding) -> f64) -> f64 {
        let start = if self.is_finished { f64::INFINITY } else { -1.0 };
        self.findings.iter().map(margin).fold(start, f64::min)
    }

    /// Keeps only the findings that `is_kept` accepts.
    pub fn only(mut self, is_kept: impl Fn(&Slack) -> bool) -> Self {
        self.findings.retain(|finding| is_kept(&finding.slack));
        self
    }
}
