//! Motion over the years: drift, its repair, and dispersal from a launch.

pub mod bunching;
pub mod dispersal;
pub mod drift;
pub mod history;
pub mod planes;
pub mod repair;
mod whole_mission;
