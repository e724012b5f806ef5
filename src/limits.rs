//! The sizes past which input is refused. `docs/limits.md` states them for users.

use std::ops::RangeInclusive;

use crate::error::InputError;
use crate::time::DAY_S;

pub const FILE_BYTES: u64 = 64 << 20;
/// Of all that is taken out of one archive or workbook.
pub const UNPACKED_BYTES: u64 = 256 << 20;
/// The newest problem file format that this version reads.
pub const PROBLEM_FORMAT: u32 = 1;
pub const NESTING: usize = 64;
/// Rows × columns of a workbook's sheet.
pub const SHEET_CELLS: usize = 20_000_000;
pub const STATIONS: usize = 100_000;
pub const SERVICES: usize = 100_000;
pub const STATIONS_PER_SERVICE: usize = 200;
pub const GATEWAYS: usize = 10_000;
/// Of all the services together, with each pattern counted as the stations that it matches.
pub const STATION_USES: usize = 20_000_000;
pub const RELAYS: usize = 32;
pub const PATHS: u32 = 64;
pub const CANDIDATES: usize = 100_000;
/// Candidates times Walker patterns, launch loads and plan steps.
pub const CHOICES: usize = 1_000_000;
pub const GRID_POINTS: usize = 2_000_000;
pub const SATELLITES: u32 = 1_000_000;
pub const GROUP_SATELLITES: u32 = 50_000;
pub const SEARCHED_SATELLITES: u32 = 5_000;
pub const OPTIMIZED_SATELLITES: usize = 1_000;
pub const OPTIMIZED_CYCLE_DAYS: u32 = 64;
/// Larger shells of a search are tried alone, and not in mixes.
pub const MIXED_SHELL_SATELLITES: u32 = 150;
/// The same under a limit on DOP, where each mix has to be ruled out by itself.
pub const MIXED_DOP_SHELL_SATELLITES: u32 = 12;
pub const LAUNCH_SATELLITES: u32 = 1_000;
pub const SPARES_PER_PLANE: u32 = 50;
/// Launches that may be lost and that tie some planes together. Each doubles the work of predicting
/// those planes.
pub const SHARED_RISKS: usize = 8;
pub const PLAN_STEPS: usize = 600;
pub const TRIALS: u32 = 1_000_000;
pub const DURATION_YEARS: f64 = 100.0;
/// Satellites × sites × days × trials.
pub const SIMULATION_WORK: f64 = 1e11;
/// Services × candidates for `visibility`, and services × trials for a simulation.
pub const RESULT_ROWS: usize = 20_000_000;
pub const PASSES: usize = 5_000_000;
/// Of an availability or a reliability.
pub const LEAST_SHARE: f64 = 1e-6;
pub const ALTITUDE_KM: RangeInclusive<f64> = 100.0..=1.5e6;
pub const MASK_DEG: RangeInclusive<f64> = -10.0..=89.0;
pub const OFF_NADIR_DEG: RangeInclusive<f64> = 0.1..=90.0;
pub const SWATH_KM: RangeInclusive<f64> = 1.0..=20_000.0;
pub const GSO_AVOIDANCE_DEG: RangeInclusive<f64> = 0.0..=60.0;
pub const DOP: RangeInclusive<f64> = 0.1..=100.0;
pub const REVISIT_S: RangeInclusive<f64> = 1.0..=30.0 * DAY_S;
pub const COVERAGE_MAPS: usize = 40;
pub const SWEEP_VALUES: usize = 1_000;

/// Refuses `asked` of `what` if that is more than `limit`.
pub fn at_most(asked: f64, limit: f64, what: &str, fix: &str) -> Result<(), InputError> {
    if asked <= limit {
        return Ok(());
    }
    let shown = |size: f64| if size < 1e9 { format!("{size:.0}") } else { format!("{size:.1e}") };
    Err(InputError::new(
        format!("{} {what} is past the limit of {}", shown(asked), shown(limit)),
        fix,
    ))
}

/// What a file holds takes many times its size in memory. These keep every reader under 2 GB: the
/// cells, numbers or elements of a file; the objects of JSON; and the values that have a key of
/// their own, as in TOML, in JSON's objects and in the columns that are read of a sheet.
pub const FILE_VALUES: usize = 10_000_000;
pub const JSON_OBJECTS: usize = 1_000_000;
pub const KEYED_VALUES: usize = 4_000_000;
/// As many as a spreadsheet has. Each title is compared with the others.
pub const SHEET_COLUMNS: usize = 16_384;
