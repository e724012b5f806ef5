//! A whole design against one service: its worst places, its gaps and its losses.

pub mod area;
pub mod assess;
pub mod gaps;
pub mod losses;
mod prover;
pub mod snapshots;
pub mod tail_risk;
pub mod worst;
