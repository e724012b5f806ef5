//! Fills the result types from the estimates, the simulations and the outcome of a search.

pub mod altitude_notes;
pub mod colocation;
pub mod conflicts;
pub mod continuity;
pub mod data;
pub mod describe;
pub mod edges;
pub mod figures;
pub mod gaps;
pub mod hopeless;
pub mod launch_effects;
pub mod manifest;
pub mod notes;
pub mod outcome;
pub mod placements;
pub mod predicted;
pub mod scope;
pub mod sensitivity;
pub mod simulated;
pub mod spacecraft;
