//! The optimiser, which turns estimates of service into a design.
//!
//! `master` has the search loop, and `sources` the methods that it draws on. The integer program is
//! built by row generation: it starts with few constraints, and gains one wherever a design fails.
//! A bound counts only if its program is a relaxation, and no design is kept until it has passed
//! the *exact check*, which works out its service outside the solver and the solver's tolerances.
//!
//! A *check* is one service at one instant. A *need* is one thing that a service asks for, such as
//! its availability. A design is *sound* if it meets every need of every check that applies.

mod column;
mod conflict;
mod context;
mod demand_cuts;
mod envelope;
mod formulation;
mod hard_places;
mod heuristics;
mod inspection;
#[allow(unsafe_code)]
mod interrupt;
mod launch_cut_search;
mod launch_cuts;
mod length_tangent;
mod limit;
mod long_gaps;
mod master;
mod model;
mod objective;
mod optimizer;
mod outcome;
mod placement;
mod program;
mod pruning;
mod relaxation;
mod requirements;
mod roll_out;
mod row_form;
mod rows;
mod shells_of_size;
mod sources;
mod start;
mod stop;
mod tangent;
mod task;
mod ties;
mod tuning;

pub use column::Column;
pub use conflict::{Conflict, Conflicts, Hopeless, Reached};
pub use limit::{Limit, Limited, most_launches_by};
pub use model::{Check, Favoured, Model, dated_checks};
pub use objective::{Goal, Objective};
pub use optimizer::{Optimizer, Settings};
pub use outcome::{Bound, Designed, Outcome};
pub use placement::in_step;
pub use program::{Numbers, Program};
pub use roll_out::RollOuts;
pub use start::StartFault;
pub use stop::{Stop, StopReason, reaches_bound};
pub use task::{LEAST_OUTAGE, Mixes};
pub use tuning::TUNING;
