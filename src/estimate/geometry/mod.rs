//! Where along an orbit, or in one plane, a view can use a satellite.

pub mod arcs;
pub mod plane;
pub mod single;
pub mod skyline;
pub mod sweep;
