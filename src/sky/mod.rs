//! When satellites are in view, found from their positions and elevation angles.

mod access;
mod crossings;
mod delivery;
mod dilution;
mod intervals;
mod passes;
mod sunlight;
mod track;
mod trimming;

pub use access::{AccessCalculator, AccessInterval, of_satellite, steps};
pub use delivery::{Delivery, deliveries};
pub use dilution::{Dilution, DopLimits, PdopShares, poor_geometry};
pub use intervals::{Interval, Level, append, intersection, levels, total_s, union, without};
pub use sunlight::sunlit;
pub use track::Envelope;
