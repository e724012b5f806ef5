//! Chooses the places of satellites on repeating tracks.
//!
//! Satellites on one track see a place in the same windows, shifted in time, so choosing them is a covering problem. A local
//! search covers a few places in continuous time, and learns others where its designs fail. It proves nothing: its designs
//! get the exact check, and `bound` holds for every placement.

mod bound;
mod brief;
mod campaign;
mod cover;
mod family;
mod fixes;
mod placer;
mod places;
mod proposals;
mod tariff;
mod walk;
mod witness;

pub use brief::{Brief, LOWEST_LEVEL};
pub use family::in_step;
