//! Chooses the places of satellites on repeating tracks.
//!
//! Satellites on one track see a place in the same windows, shifted in time, so choosing them is a
//! covering problem. A local search covers a few places in continuous time, and learns others where
//! its designs fail. It proves nothing: its designs get the exact check, and `bound` holds for
//! every placement.

mod bound;
mod cheapest;
mod cost_model;
mod cover;
mod covering;
mod family;
mod family_search;
mod fixes;
mod placer;
mod places;
mod proposals;
mod task;
mod test_point;
mod walk;
mod widest;

pub use bound::time_in_view_bound;
pub use cheapest::CheapestPlacement;
pub use family::in_step;
pub use task::PlacementTask;
pub use widest::WidestPlacement;
