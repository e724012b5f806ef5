//! How a job is going, and when it must end. The bar appears only on a terminal, and only once the
//! job has proved slow.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::cutoff::Cutoff;
use crate::error::Error;
use crate::monitor::Monitor;

const QUIET_START: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(200);

pub struct Progress {
    bar: Option<ProgressBar>,
    monitor: Option<Monitor>,
    pub cutoff: Cutoff,
}

impl Progress {
    pub fn hidden() -> Self {
        Self { bar: None, monitor: None, cutoff: Cutoff::default() }
    }

    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {prefix}{wide_msg} {bar:10}");
        let bar = style.ok().filter(|_| std::io::stderr().is_terminal()).map(|style| {
            ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear)
        });
        if let Some(waiting) = bar.as_ref().map(ProgressBar::downgrade) {
            // It has a thread of its own, since most of the work gives no sign of life.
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

    pub fn until(mut self, cutoff: Cutoff) -> Self {
        self.cutoff = cutoff;
        self
    }

    pub fn watched_by(self, monitor: Option<Monitor>) -> Self {
        Self { monitor, ..self }
    }

    /// For a job whose parts simply stop at the cutoff, so that what they leave must not be shown.
    pub fn unless_cut_short<T>(&self, result: T) -> Result<T, Error> {
        if self.cutoff.has_come() { Err(self.why_cut_short()) } else { Ok(result) }
    }

    pub fn why_cut_short(&self) -> Error {
        if self.cutoff.is_interrupted() { Error::Cancelled } else { Error::OutOfTime }
    }

    /// Says where a search stands, ahead of the step that it is at.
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

    pub fn begin(&self, label: impl Into<String>, steps: u64) {
        let (label, steps) = (label.into(), steps.max(1));
        if let Some(mut shared) = self.monitor.as_ref().map(Monitor::shared) {
            (shared.stage, shared.done, shared.total) = (label.clone(), 0, steps);
        }
        if let Some(bar) = &self.bar {
            bar.set_message(label);
            bar.set_length(steps);
            bar.set_position(0);
        }
    }

    pub fn advance(&self, steps: u64) {
        self.bar.iter().for_each(|bar| bar.inc(steps));
        if let Some(mut shared) = self.monitor.as_ref().map(Monitor::shared) {
            shared.done = shared.total.min(shared.done + steps);
        }
    }
}
