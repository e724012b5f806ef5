//! Stops HiGHS in mid-solve, when its work is spent or the user asks, so that it hands back its
//! best answer and bound.
//!
//! The `highs` crate has no wrapper for callbacks, so this is the project's only unsafe code.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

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
