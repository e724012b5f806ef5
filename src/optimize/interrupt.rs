//! Stops HiGHS in mid-solve, when its work is spent or the user asks, so that it hands back its
//! best answer and bound.
//!
//! It also holds up the process's exit while a solve that was abandoned still runs. Neither has a
//! safe wrapper, so this is the project's only unsafe code.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::sync::{Condvar, Mutex, Once, PoisonError};
use std::time::Duration;

use highs_sys::{
    Highs_setCallback, Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut,
};

use super::tuning::Work;
use crate::cutoff::Cutoff;

/// HiGHS's number for the callback that may interrupt the simplex method.
const SIMPLEX_INTERRUPT: c_int = 1;
/// HiGHS's number for the callback that may interrupt branch and bound.
const MIP_INTERRUPT: c_int = 6;

/// HiGHS's number for the callback that reports a better integer solution.
const MIP_IMPROVING_SOLUTION: c_int = 4;

/// A branch-and-bound node takes about as long as this many iterations of the simplex method.
const ITERATIONS_PER_NODE: f64 = 4.0;

/// The state of the callback. It counts a solve's work from HiGHS's own counts, which are the same
/// in every run.
pub struct Watch<'a> {
    pub cutoff: &'a Cutoff,
    pub work_per_iteration: f64,
    /// The work after which branch and bound is interrupted. A linear program is not held to it.
    pub most_work: Work,
    /// The work counted so far.
    pub work: Cell<Work>,
    /// The number of the model's variables.
    pub variables: usize,
    /// The price that one unit of the model's scaled cost stands for.
    pub cost_unit: f64,
    pub latest: &'a Mutex<Latest>,
}

/// The best solution and bound that branch and bound has so far, for a caller that cannot wait for
/// its end.
#[derive(Default)]
pub struct Latest {
    pub values: Option<Vec<f64>>,
    pub bound: Option<f64>,
}

impl Watch<'_> {
    pub fn is_spent(&self) -> bool {
        self.work.get() > self.most_work
    }
}

/// The callback that HiGHS calls. It records the latest solution, bound and work, and asks HiGHS to
/// stop once the work is spent or the cutoff has come.
unsafe extern "C" fn poll(
    kind: c_int,
    _: *const c_char,
    counts: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is the reference that `solve` holds throughout, and HiGHS lends the other two
    // for this call alone.
    let lent = unsafe { (watch.cast::<Watch>().as_ref(), counts.as_ref(), reply.as_mut()) };
    let (Some(watch), Some(counts), reply) = lent else { return };
    let latest = || watch.latest.lock().unwrap_or_else(PoisonError::into_inner);
    if kind == MIP_IMPROVING_SOLUTION && !counts.mip_solution.is_null() {
        // SAFETY: HiGHS lends a value for each variable of the model as it was given.
        let values = unsafe { std::slice::from_raw_parts(counts.mip_solution, watch.variables) };
        latest().values = Some(values.to_vec());
    }
    if kind == MIP_INTERRUPT && counts.mip_dual_bound.is_finite() {
        latest().bound = Some(counts.mip_dual_bound * watch.cost_unit);
    }
    if kind == MIP_IMPROVING_SOLUTION {
        return;
    }
    let Some(reply) = reply else { return };
    let iterations = match kind {
        MIP_INTERRUPT => {
            counts.mip_total_lp_iterations as f64
                + ITERATIONS_PER_NODE * counts.mip_node_count as f64
        }
        _ => f64::from(counts.simplex_iteration_count),
    };
    watch.work.set(watch.work.get().max((iterations * watch.work_per_iteration) as Work));
    reply.user_interrupt =
        (kind == MIP_INTERRUPT && watch.is_spent() || watch.cutoff.has_come()).into();
}

/// Solves a model with the callback installed.
pub fn solve(
    mut model: highs::Model,
    watch: &Watch,
) -> Result<highs::SolvedModel, highs::HighsStatus> {
    // SAFETY: The model is alive, and HiGHS runs on this thread alone. The callback is called only
    // while the model is being solved, which ends within this function; no caller solves the result
    // again.
    unsafe {
        Highs_setCallback(
            model.as_mut_ptr(),
            Some(poll),
            std::ptr::from_ref(watch).cast_mut().cast(),
        );
        for callback in [SIMPLEX_INTERRUPT, MIP_INTERRUPT, MIP_IMPROVING_SOLUTION] {
            Highs_startCallback(model.as_mut_ptr(), callback);
        }
    }
    model.try_solve()
}

/// The number of solves that are running, and a signal that one has ended.
static RUNNING: (Mutex<usize>, Condvar) = (Mutex::new(0), Condvar::new());

/// The longest that an exit waits. A forked child inherits the count, but not the solves.
const LONGEST_WAIT_AT_EXIT: Duration = Duration::from_secs(30);

/// Counts a solve as running for as long as it is held.
pub struct Running(());

impl Running {
    pub fn new() -> Self {
        *RUNNING.0.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        Self(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        *RUNNING.0.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        RUNNING.1.notify_all();
    }
}

extern "C" fn wait_for_solves() {
    let running = RUNNING.0.lock().unwrap_or_else(PoisonError::into_inner);
    drop(RUNNING.1.wait_timeout_while(running, LONGEST_WAIT_AT_EXIT, |running| *running > 0));
}

/// Has the process wait at its exit for the solves that are then running. An exit destroys HiGHS's
/// global objects, and a solve that reads one afterwards crashes.
///
/// Exit handlers run in the reverse of the order in which they were added, and HiGHS adds its own
/// as it first needs each object. So this is best called late, when a solve is abandoned.
pub fn wait_for_solves_at_exit() {
    static REGISTER: Once = Once::new();
    unsafe extern "C" {
        // SAFETY: This is the C standard's signature, and any function may be registered.
        safe fn atexit(handler: extern "C" fn()) -> c_int;
    }
    // If there is no room for a handler, the exit merely does not wait.
    REGISTER.call_once(|| _ = atexit(wait_for_solves));
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use super::*;

    #[test]
    fn the_exit_handler_returns_only_once_a_running_solve_has_ended() {
        let has_ended = &AtomicBool::new(false);
        let running = Running::new();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                std::thread::sleep(Duration::from_millis(100));
                has_ended.store(true, SeqCst);
                drop(running);
            });
            wait_for_solves();
            assert!(has_ended.load(SeqCst));
        });
    }
}
