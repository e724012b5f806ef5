//! Predicts how often each group is in view of each service, and what a design of such groups
//! gives.
//!
//! The central value is a `Count`: the distribution of the number of usable satellites. It is built
//! in four layers. `geometry` finds the usable phases of one plane, `groups` turns those into the
//! count of one group, `viewpoint` combines the groups of a design at one target, and `service`
//! judges the design against a whole service. docs/model.md describes the method.

mod aspect;
mod cache;
mod copies;
mod count;
mod estimator;
mod flown;
mod geometry;
mod glance;
mod groups;
mod meter;
mod moments;
mod nominal_work;
mod precision;
mod sampled;
mod screen;
mod service;
mod sunlight;
#[cfg(test)]
mod tests;
mod viewpoint;

pub use aspect::{Aspect, Need, SunlitTimes};
pub use copies::GroupCopies;
pub use count::Count;
pub use estimator::{Continuity, Estimator};
pub use geometry::sweep::Detail;
pub use glance::{Glance, GlancePoint, GlancedShell};
pub use groups::fixed::Measured;
pub use groups::random_planes::PlaneCounts;
pub use meter::Meter;
pub use moments::{ByMoment, Moments};
pub use precision::Precision;
pub use sampled::Presence;
pub use screen::{ShellLayout, ShellScreen, TestPoint};
pub use service::assess::{Assessment, LengthFigure};
pub use service::figures::UNPROVED_OUTAGE;
pub use service::losses::Loss;
pub use service::slack::{Allowance, Depth, Slack};
pub use viewpoint::Viewpoint;
