//! A whole design against one service: its worst places, its gaps and its losses.

pub mod area;
pub mod assess;
mod carried;
pub mod figures;
pub mod flights;
pub mod gaps;
mod grid_scan;
mod least_served;
pub mod losses;
pub mod peaks;
mod prover;
mod region_survey;
pub mod slack;
mod smoothness;
pub mod snapshots;
pub mod tail_risk;
mod volume;
pub mod worst_places;
