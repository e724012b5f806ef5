//! Estimates in, a design out.
//!
//! The programs handed to the solver are always relaxations, so their bounds hold for the real problem; and no design
//! is returned until it has passed an exact check outside the solver.

mod envelope;
mod heuristics;
mod model;
mod optimizer;
mod program;
mod relaxation;
mod rows;
mod search;
mod stop;
mod terms;

pub use model::{Check, Model, Objective, dated_checks};
pub use optimizer::{Designed, Optimizer, Outcome, Settings};
pub use program::Program;
pub use search::conflict::{Conflict, Conflicts, Hopeless};
pub use stop::Stop;
