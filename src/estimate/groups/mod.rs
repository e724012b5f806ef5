//! The count of usable satellites of each kind of group, and proofs of its least value.

pub mod continuity;
pub mod dop_proof;
pub mod fixed;
pub mod flight;
pub mod formation;
pub mod phase_histogram;
pub mod random_planes;
pub mod reliability;
pub mod slots_in_view;
pub mod stock;
