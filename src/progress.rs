//! A progress bar that appears only on a terminal, and only once a job has proved slow.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const QUIET_START: Duration = Duration::from_millis(700);

pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn hidden() -> Self {
        Self(None)
    }

    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg:34} {wide_bar} {percent:>3}% {elapsed}");
        let bar =
            style.ok().filter(|_| std::io::stderr().is_terminal()).map(|style| ProgressBar::hidden().with_style(style));
        if let Some(waiting) = bar.as_ref().map(ProgressBar::downgrade) {
            // On a thread of its own, since the solver gives no sign of life while it works.
            std::thread::spawn(move || {
                std::thread::sleep(QUIET_START);
                if let Some(bar) = waiting.upgrade().filter(|bar| !bar.is_finished()) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(200));
                }
            });
        }
        Self(bar)
    }

    pub fn begin(&self, label: impl Into<String>, steps: u64) {
        if let Some(bar) = &self.0 {
            bar.set_message(label.into());
            bar.set_length(steps.max(1));
            bar.set_position(0);
        }
    }

    pub fn advance(&self, steps: u64) {
        self.0.iter().for_each(|bar| bar.inc(steps));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
