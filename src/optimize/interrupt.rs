//! Stops HiGHS in mid-solve when the user asks, so that it hands back its best answer and bound.
//!
//! The `highs` crate has no wrapper for callbacks, so this is the project's only unsafe code.

use std::ffi::{c_char, c_int, c_void};

use highs_sys::{Highs_setCallback, Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut};

use crate::cutoff::Cutoff;

/// HiGHS's numbers for the callbacks that may interrupt the simplex method and the search for whole numbers.
const INTERRUPT_CALLBACKS: [highs_sys::HighsInt; 2] = [1, 6];

unsafe extern "C" fn poll(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    cutoff: *mut c_void,
) {
    // SAFETY: `cutoff` is the reference that `solve` holds throughout, and HiGHS lends `reply` for this call alone.
    if let (Some(cutoff), Some(reply)) = unsafe { (cutoff.cast::<Cutoff>().as_ref(), reply.as_mut()) } {
        reply.user_interrupt = (cutoff.is_interrupted() && cutoff.has_come()).into();
    }
}

pub fn solve(mut model: highs::Model, cutoff: &Cutoff) -> Result<highs::SolvedModel, highs::HighsStatus> {
    // SAFETY: The model is alive, and the callback only reads `cutoff`. It is called only while the model is being
    // solved, which ends within this function; no caller solves the result again.
    unsafe {
        Highs_setCallback(model.as_mut_ptr(), Some(poll), std::ptr::from_ref(cutoff).cast_mut().cast());
        for callback in INTERRUPT_CALLBACKS {
            Highs_startCallback(model.as_mut_ptr(), callback);
        }
    }
    model.try_solve()
}
