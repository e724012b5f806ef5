//! Reads values as people write them: numbers, quantities with units, angles and dates.

mod angles;
mod dates;
mod dimensions;
mod numbers;
mod words;

pub use angles::{angle_deg, latitude_deg, longitude_deg, wrapped_lon_deg};
pub use dates::{clock_hours, utc};
pub use dimensions::{
    AREA_M2, DATA_BYTES, DATA_RATE_BIT_S, DURATION_S, Dimension, FIGURE_OF_MERIT_DB_K,
    FREQUENCY_HZ, LENGTH_KM, MASS_KG, POWER_DBW, RAIN_MM_H, RATIO_DB, SMALL_ANGLE_URAD,
    SPECIFIC_IMPULSE_S, SPEED_M_S,
};
pub use numbers::{number, probability};
pub use words::{as_typed, one_of};
