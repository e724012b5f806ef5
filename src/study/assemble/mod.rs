//! Estimates, simulations and outcomes of a search, put into results.

pub mod conflicts;
pub mod describe;
pub mod epoch_mismatch;
pub mod figures;
pub mod outcome;
pub mod predicted;
pub mod simulated;
