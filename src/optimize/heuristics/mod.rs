//! Ways to find good designs quickly. They give the searches something to beat, and prove nothing.

pub mod exchange;
pub mod neighbourhood;
pub mod repair;
pub mod top_ups;
