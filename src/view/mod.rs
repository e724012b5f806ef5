//! When a satellite is usable: the conditions at each site, and the sites that a service needs.

mod above_horizon;
mod cap;
mod cell;
mod condition;
mod ends;
mod footprint;
mod gso;
mod horizon;
mod link_range;
mod mask;
mod observer;
mod radar;
mod resolution;
mod round_cap;
mod site;
#[cfg(test)]
mod tests;

pub use cap::{Cap, LatitudeRing, Sloped};
pub use condition::{Condition, EdgeForm, PathBounds, Smooth};
pub use ends::{Downlink, Ends, PassRules, Usable, View};
pub use footprint::FootprintLimit;
pub use gso::GsoAvoidance;
pub use horizon::Horizon;
pub use link_range::LinkRange;
pub use mask::Mask;
pub use observer::{Observer, RateBound};
pub use radar::{LookSide, Radar};
pub use resolution::Resolution;
pub use site::Site;
