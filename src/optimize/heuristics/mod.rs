//! Heuristics that find good designs quickly. They give the exact searches a design to beat, and
//! prove no bound.

mod annealing;
pub mod exchange;
pub mod fuller_launches;
mod moment_needs;
pub mod repair;
pub mod replanning;
pub mod shell_descent;
pub mod staging;
pub mod top_ups;
