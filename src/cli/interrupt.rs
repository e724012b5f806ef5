//! Turns Ctrl-C into the cancellation of a search.

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::monitor::Monitor;

/// Returns a monitor that the first Ctrl-C cancels. A second Ctrl-C ends the program.
pub fn watch_for_interrupt() -> Monitor {
    let monitor = Monitor::default();
    let is_set = &monitor.is_cancelled;
    // The handler that quits must be registered first, so that the first signal finds the flag
    // still unset. If registering fails, Ctrl-C simply quits.
    flag::register_conditional_default(SIGINT, is_set.clone())
        .and_then(|_| flag::register(SIGINT, is_set.clone()))
        .ok();
    monitor
}
