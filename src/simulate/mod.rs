//! The simulator, which flies a design and gathers each service's outage statistics.
//!
//! It works from positions and conditions, and never from the estimates, so it is an independent
//! check of them (docs/model.md, "The simulation").

mod accumulator;
mod busy_hours;
mod contention;
mod delivery_tracker;
mod deployment;
mod flight;
mod launches;
mod matching;
mod record;
mod sampler;
mod slot_assignment;
mod spread;
mod tally;
mod traffic;
mod trials;
mod waits;

pub use busy_hours::BusyHours;
pub use deployment::{Deployment, trial_rng};
pub use flight::Flight;
pub use launches::mission_costs;
pub use record::{Lengths, ServiceRecord, Trial};
pub use sampler::Origin;
pub use spread::Spread;
pub use tally::Tally;
pub use traffic::positions_km;
pub use trials::{DEFAULT_WORK, Simulation, TICKS_PER_TRIAL, affordable_trials};
