//! Finds where along an orbit, or in one plane, a view can use a satellite.

pub mod arcs;
pub mod chain;
pub mod pass_rate;
pub mod path;
pub mod plane;
pub mod single;
pub mod sweep;
mod timeline;
pub mod trim;
pub mod usable;
pub mod wait;
