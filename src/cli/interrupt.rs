//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// A flag that the first Ctrl-C sets. The second ends the program, as the first would have.
pub fn watch_for_interrupt() -> Arc<AtomicBool> {
    let is_set = Arc::new(AtomicBool::new(false));
    // The order matters: the first signal must find the flag unset. If either fails, Ctrl-C simply quits.
    flag::register_conditional_default(SIGINT, is_set.clone())
        .and_then(|_| flag::register(SIGINT, is_set.clone()))
        .ok();
    is_set
}
