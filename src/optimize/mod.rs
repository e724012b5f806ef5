//! Estimates in, a design out.
//!
//! The programs handed to the solver are always relaxations, so their bounds hold for the real problem; and no design
//! is returned until it has passed an exact check outside the solver.

mod column;
mod envelope;
mod heuristics;
mod inspection;
#[allow(unsafe_code)]
mod interrupt;
mod launch_cuts;
mod limit;
mod model;
mod objective;
mod optimizer;
mod outcome;
mod placement;
mod program;
mod relaxation;
mod roll_out;
mod rows;
mod search;
mod stop;
mod tangent;
mod terms;

pub use column::Column;
pub use limit::{Bounded, Limit};
pub use model::{Check, Favoured, Model, dated_checks};
pub use objective::{Goal, Objective};
pub use optimizer::{Optimizer, Settings};
pub use outcome::{Bound, Designed, Outcome};
pub use placement::in_step;
pub use program::{Numbers, Program};
pub use search::conflict::{Conflict, Conflicts, Hopeless, Reached};
pub use search::margin::LEAST_OUTAGE;
pub use stop::{Stop, StopReason, reaches_bound};
