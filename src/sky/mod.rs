//! When satellites are in view, found from their positions and elevation angles.

mod access;
mod crossings;
mod intervals;
mod passes;
mod sunlight;
mod track;
mod trimming;

pub use access::{AccessCalculator, AccessInterval, steps};
pub use intervals::{Interval, Level, append, intersection, levels, total_s, union, without};
pub use sunlight::sunlit;
pub use track::Envelope;
