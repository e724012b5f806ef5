//! Orbits, the formations that satellites keep in them, and their motion.

mod eclipse;
mod element_set;
mod formation;
mod motion;
mod osculating;
mod patterns;
mod placement;
mod repeat;
mod revolutions;
mod separation;
mod shape;

pub use element_set::{ElementSet, line_checksum};
pub use formation::{Formation, Phasing, Spread};
pub use motion::{Circle, Clock, Kepler, Motion};
pub use patterns::{LISTED_SPACINGS, PatternKind, Patterns};
pub use placement::{LocalTime, Placement};
pub use repeat::RepeatCycle;
pub use separation::COLLISION_KM;
pub use shape::{Orbit, Rates};
