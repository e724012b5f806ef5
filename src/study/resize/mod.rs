//! Enlarging a design until the simulation passes.

pub mod budget;
pub mod shortfall;
pub mod tighten;
