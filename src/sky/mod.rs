//! When satellites are in view, found from their positions and elevation angles.

mod intervals;
mod passes;
mod survey;
mod track;

pub use intervals::{Interval, Level, append, intersection, levels, total_s, union, without};
pub use survey::{Lookouts, Window, steps};
pub use track::Envelope;
