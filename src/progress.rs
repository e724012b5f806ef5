//! How a job is going, and when it must end. The bar appears only on a terminal, and only once the job has proved slow.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::cutoff::Cutoff;

const QUIET_START: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(200);

pub struct Progress {
    bar: Option<ProgressBar>,
    pub cutoff: Cutoff,
}

impl Progress {
    pub fn hidden() -> Self {
        Self { bar: None, cutoff: Cutoff::default() }
    }

    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {prefix}{wide_msg} {bar:10}");
        let bar = style
            .ok()
            .filter(|_| std::io::stderr().is_terminal())
            .map(|style| ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear));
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
        Self { bar, cutoff: Cutoff::default() }
    }

    pub fn until(mut self, cutoff: Cutoff) -> Self {
        self.cutoff = cutoff;
        self
    }

    /// The same bar, for work that may take only a share of the time left.
    pub fn part(&self, share: f64) -> Self {
        Self { bar: self.bar.clone(), cutoff: self.cutoff.share(share) }
    }

    /// Says where a search stands, ahead of the step that it is at.
    pub fn set_standing(&self, standing: impl FnOnce() -> String) {
        if let Some(bar) = &self.bar {
            bar.set_prefix(
                Some(standing()).filter(|text| !text.is_empty()).map_or_else(String::new, |text| text + ": "),
            );
        }
    }

    pub fn begin(&self, label: impl Into<String>, steps: u64) {
        if let Some(bar) = &self.bar {
            bar.set_message(label.into());
            bar.set_length(steps.max(1));
            bar.set_position(0);
        }
    }

    pub fn advance(&self, steps: u64) {
        self.bar.iter().for_each(|bar| bar.inc(steps));
    }
}
