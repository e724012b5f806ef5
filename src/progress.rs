//! Reports a job's progress to a progress bar and a monitor, and carries the job's cutoff.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::cutoff::Cutoff;
use crate::error::Error;
use crate::monitor::Monitor;

/// The bar stays hidden for this long, so that a quick job shows none.
const QUIET_START: Duration = Duration::from_millis(700);
/// The time between two redraws of the bar.
const TICK: Duration = Duration::from_millis(200);

/// Where a job reports its progress, and when the job must stop.
pub struct Progress {
    bar: Option<ProgressBar>,
    monitor: Option<Monitor>,
    pub cutoff: Cutoff,
}

impl Progress {
    /// Progress without a bar.
    pub fn hidden() -> Self {
        Self { bar: None, monitor: None, cutoff: Cutoff::default() }
    }

    /// Progress with a bar. The bar appears only if standard error is a terminal, and only once the
    /// job has run for `QUIET_START`.
    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {prefix}{wide_msg} {bar:10}");
        let bar = match style {
            Ok(style) if std::io::stderr().is_terminal() => {
                Some(ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear))
            }
            _ => None,
        };
        if let Some(waiting) = bar.as_ref().map(ProgressBar::downgrade) {
            // A separate thread reveals the bar, since most of the work reports no progress.
            std::thread::spawn(move || {
                std::thread::sleep(QUIET_START);
                if let Some(bar) = waiting.upgrade().filter(|bar| !bar.is_finished()) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(TICK);
                }
            });
        }
        Self { bar, monitor: None, cutoff: Cutoff::default() }
    }

    /// Replaces the cutoff.
    pub fn until(mut self, cutoff: Cutoff) -> Self {
        self.cutoff = cutoff;
        self
    }

    pub fn watched_by(self, monitor: Option<Monitor>) -> Self {
        Self { monitor, ..self }
    }

    /// Returns `result`, or an error if the cutoff has come. This is for jobs whose parts simply
    /// stop at the cutoff, and leave an incomplete result that must not be shown.
    pub fn unless_cut_short<T>(&self, result: T) -> Result<T, Error> {
        if self.cutoff.has_come() { Err(self.why_cut_short()) } else { Ok(result) }
    }

    /// The error for a job that the cutoff has stopped: it was cancelled, or else out of time.
    pub fn why_cut_short(&self) -> Error {
        if self.cutoff.is_interrupted() { Error::Cancelled } else { Error::OutOfTime }
    }

    /// Sets the summary of a search's best design and bound, which the bar shows before the stage.
    /// `standing` is called only if there is a bar or a monitor.
    pub fn set_standing(&self, standing: impl FnOnce() -> String) {
        if self.bar.is_none() && self.monitor.is_none() {
            return;
        }
        let text = standing();
        self.bar.iter().for_each(|bar| {
            bar.set_prefix(if text.is_empty() { String::new() } else { format!("{text}: ") })
        });
        self.monitor.iter().for_each(|monitor| monitor.shared().standing.clone_from(&text));
    }

    /// Begins a stage of the job that has `steps` steps.
    pub fn begin(&self, label: impl Into<String>, steps: u64) {
        let label = label.into();
        let steps = steps.max(1);
        if let Some(mut shared) = self.monitor.as_ref().map(Monitor::shared) {
            (shared.stage, shared.done, shared.total) = (label.clone(), 0, steps);
        }
        if let Some(bar) = &self.bar {
            bar.set_message(label);
            bar.set_length(steps);
            bar.set_position(0);
        }
    }

    /// Counts `steps` more steps of the current stage as done.
    pub fn advance(&self, steps: u64) {
        self.bar.iter().for_each(|bar| bar.inc(steps));
        if let Some(mut shared) = self.monitor.as_ref().map(Monitor::shared) {
            shared.done = shared.total.min(shared.done + steps);
        }
    }
}
