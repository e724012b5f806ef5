//! A whole design against one service: its worst places, its gaps and its losses.

pub mod assess;
pub mod gaps;
pub mod losses;
pub mod tail_risk;
pub mod worst;
