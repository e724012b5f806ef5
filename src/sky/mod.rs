//! When satellites are in view, found from their positions and elevation angles.

mod access;

mod crossings;
mod culminations;
mod cutting;
mod delivery;
mod dilution;
mod dop;
mod fleet_memory;
mod hump;
mod intervals;
mod passes;
mod skyline;
mod smooth;
mod stepping;
mod sunlight;
mod track;
mod trimming;

pub use access::{AccessCalculator, AccessInterval, of_satellite, steps};
pub use delivery::{Delivery, deliveries};
pub use dilution::{Dilution, PdopShares};
pub use dop::{Dop, DopLimits};
pub use intervals::{Interval, Level, append, intersection, levels, total_s, union, without};

pub use sunlight::sunlit;
pub use track::{Envelope, Track};
pub use trimming::where_form_holds;
