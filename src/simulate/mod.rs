//! A problem and a design in, outage statistics out. It works from positions and conditions, never
//! from the estimates.

mod accumulator;
mod contention;
mod delivery_tracker;
mod deployment;
mod flight;
mod launches;
mod matching;
mod record;
mod slot_assignment;
mod spread;
mod traffic;
mod trials;
mod waits;

pub use accumulator::{BusyHours, Tally};
pub use deployment::{Deployment, Origin, trial_rng};
pub use flight::Flight;
pub use launches::mission_costs;
pub use record::{Lengths, ServiceRecord, Trial};
pub use spread::Spread;
pub use traffic::positions_km;
pub use trials::{DEFAULT_WORK, Simulation, TICKS_PER_TRIAL, affordable_trials};
