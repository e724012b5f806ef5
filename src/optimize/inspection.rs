//! What the exact check finds in a design.

use crate::estimate::Slack;

/// One need in one of the model's checks.
#[derive(Debug, Clone, Copy)]
pub struct Finding {
    pub check: usize,
    pub slack: Slack,
}

/// Worst first. Margins count from the level of the requirements.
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

    /// A check that the cutoff ended. It finds no fault, and shows nothing to hold.
    pub fn unfinished() -> Self {
        Self { findings: Vec::new(), is_finished: false }
    }

    pub fn below(&self, margin: f64) -> impl Iterator<Item = &Finding> {
        self.findings.iter().take_while(move |finding| finding.slack.margin < margin)
    }

    pub fn missed(&self) -> impl Iterator<Item = &Finding> {
        self.below(0.0)
    }

    pub fn holds(&self) -> bool {
        self.is_finished && self.missed().next().is_none()
    }

    /// The least of some margin over the findings. It is infinite without any, and the least there
    /// is if the check is unfinished.
    pub fn least(&self, margin: impl Fn(&Finding) -> f64) -> f64 {
        let start = if self.is_finished { f64::INFINITY } else { -1.0 };
        self.findings.iter().map(margin).fold(start, f64::min)
    }

    pub fn only(mut self, is_kept: impl Fn(&Slack) -> bool) -> Self {
        self.findings.retain(|finding| is_kept(&finding.slack));
        self
    }
}
