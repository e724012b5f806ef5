//! Ways to find good designs quickly. They give the searches something to beat, and prove nothing.

mod annealing;
pub mod exchange;
pub mod replanning;

pub mod repair;
pub mod shell_descent;
pub mod top_ups;
