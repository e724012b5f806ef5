//! Atmospheric drag on an orbit, and the burns that make up for it. This module knows nothing of
//! problems.

mod atmosphere;
mod burns;
mod decay;
mod solar_activity;

pub use atmosphere::TOP_KM;
pub use burns::{Engine, lowering_m_s, transfer_m_s};
pub use decay::{Apsides, Drag, Fate};
pub use solar_activity::{ACTIVE_FLUX, QUIET_FLUX, SolarActivity};
