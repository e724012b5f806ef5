//! Optimises the places of satellites on repeating ground tracks.
//!
//! Satellites on one track see a place in the same windows, shifted in time, so choosing them is a
//! covering problem. A weighted local search covers a few test points in continuous time, and adds
//! others where its designs fail. That search proves nothing: its designs get the exact check, and
//! `bound` gives a lower bound that holds for every placement.
//!
//! A *level* in this module is a margin that is asked for on top of the requirements. A design's
//! *excess* is how far it misses what is asked at the test points, and is zero if it meets them.

mod bound;
mod cheapest;
mod cost_model;
mod cover;
mod covering;
mod dop;
mod family;
mod family_search;
mod placer;
mod places;
mod point_state;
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
