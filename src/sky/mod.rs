//! When satellites are in view, found from their positions and elevation angles.

mod access;
mod delivery;
mod dilution;
mod dop;
mod fleet_memory;
mod intervals;
mod pass_rules;
mod passes;
mod repeating;
mod sunlight;
mod track;

pub use access::{AccessCalculator, AccessInterval, of_satellite, steps};
pub use delivery::{Delivery, deliveries};
pub use dilution::{Dilution, PdopShares};
pub use dop::{Dop, DopLimits};
pub use intervals::{
    Interval, Level, append, intersection, levels, repeated, total_s, union, without,
};
pub use passes::where_form_holds;
pub use repeating::{Cycles, as_flown_s, cycle_s, cycle_worth_repeating_s};
pub use sunlight::sunlit;
pub use track::{Envelope, Track};
