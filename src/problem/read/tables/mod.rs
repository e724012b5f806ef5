//! The readers of a problem file's tables, one for each kind of table.

mod conditions;
mod contradictions;
mod directory;
pub mod fleets;
mod groupings;
pub mod orbits;
pub mod planes;
pub mod radios;
pub mod regions;
pub mod satellite;
pub mod services;
pub mod settings;
pub mod shared;
pub mod stations;
pub mod vehicles;
