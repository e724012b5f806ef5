//! Ctrl-C.

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::monitor::Monitor;

/// A monitor that the first Ctrl-C cancels. The second ends the program, as the first would have.
pub fn watch_for_interrupt() -> Monitor {
    let monitor = Monitor::default();
    let is_set = &monitor.is_cancelled;
    // The order matters: the first signal must find the flag unset. If either fails, Ctrl-C simply
    // quits.
    flag::register_conditional_default(SIGINT, is_set.clone())
        .and_then(|_| flag::register(SIGINT, is_set.clone()))
        .ok();
    monitor
}
