//! Every key of the problem file, with its kind, range, default and description, and the builder
//! method that sets it from Rust.
//!
//! The reader, the builder, the columns of sheets, `sweep` and the JSON Schema all follow these
//! tables.

mod common;
mod declaration;
mod known;
mod orbits;
mod places;
mod radios;
mod satellite;
mod services;
mod settings;
mod top;
mod vehicles;

pub use common::{GROUP, INTERVAL, RANGE, SUN_SYNCHRONOUS};
pub use declaration::{Absence, Key, ValueKind, measure_of};
pub use known::{FLEET, PLANE};
pub use orbits::{ALTITUDE_SPAN, FLYING, ORBIT, PLANE_SIZES, REPEATS, SPARES, STREETS, WALKER};
pub use places::{IMPORT, REGION, SHEET, STATION, WEIGHTED_POINT};
pub use radios::{FIXED_MODEM, RADIO, RAIN};
pub use satellite::{AT_ALTITUDE, SATELLITE};
pub use services::{IN_PLACE_OF_AVAILABILITY, SERVICE};
pub use settings::{INJECTION, LIMITS, MISSION, SIMULATION};
pub use top::{FORMAT, TOP, home_of};
pub use vehicles::{PERFORMANCE, VEHICLE};
