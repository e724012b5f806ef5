//! The sizes past which input is refused. `docs/limits.md` states them for users.

use std::ops::RangeInclusive;

use crate::error::InputError;
use crate::time::DAY_S;

/// The largest size of an input file.
pub const FILE_BYTES: u64 = 64 << 20;
/// The largest total size of all that is unpacked from one archive or workbook.
pub const UNPACKED_BYTES: u64 = 256 << 20;
/// The newest problem file format that this version reads.
pub const PROBLEM_FORMAT: u32 = 1;
/// The most levels of nesting in a TOML or XML file.
pub const NESTING: usize = 64;
/// The most cells (rows × columns) of a workbook's sheet, a table of features or a raster.
pub const SHEET_CELLS: usize = 20_000_000;
/// The most columns of a sheet, which is as many as a spreadsheet program allows. The limit matters
/// because each column's title is compared with all the others.
pub const SHEET_COLUMNS: usize = 16_384;

// A parsed file takes many times its size in memory. The next three limits keep every reader under
// 2 GB.

/// The most cells, numbers or XML tags in one file.
pub const FILE_VALUES: usize = 10_000_000;
/// The most objects in a JSON file.
pub const JSON_OBJECTS: usize = 1_000_000;
/// The most values that have a key of their own: those of a TOML file, the fields of JSON objects,
/// and the cells in those columns of a sheet that are read.
pub const KEYED_VALUES: usize = 4_000_000;

pub const STATIONS: usize = 100_000;
pub const SERVICES: usize = 100_000;
pub const STATIONS_PER_SERVICE: usize = 200;
/// The most stations in a service's `gateways`, and in its `deliver_to`.
pub const GATEWAYS: usize = 10_000;
/// The most stations in the lists of all the services together. A pattern counts as all the
/// stations that it matches.
pub const STATION_USES: usize = 20_000_000;
/// The most relays of one service.
pub const RELAYS: usize = 32;
/// The most satellites that a service may need at once.
pub const PATHS: u32 = 64;
pub const CANDIDATES: usize = 100_000;
/// The most columns of a search: candidates × Walker patterns × launch loads × steps of a plan.
pub const CHOICES: usize = 1_000_000;
/// The most points in the grid of one region.
pub const GRID_POINTS: usize = 2_000_000;
/// The most satellites in a design.
pub const SATELLITES: u32 = 1_000_000;
/// The most satellites in one group.
pub const GROUP_SATELLITES: u32 = 50_000;
/// The largest `max_satellites` of a search for Walker shells or streets of coverage.
pub const SEARCHED_SATELLITES: u32 = 5_000;
/// The most satellites whose places the optimiser chooses.
pub const OPTIMIZED_SATELLITES: usize = 1_000;
/// The longest repeat cycle of optimised satellites.
pub const OPTIMIZED_CYCLE_DAYS: u32 = 64;
/// The largest shell that a search lists for its mixes. Larger shells are tried alone.
pub const MIXED_SHELL_SATELLITES: u32 = 150;
/// The largest shell that is listed for mixes where a count of satellites does not decide every
/// service, as under a limit on DOP. Each mix then has to be ruled out by itself.
pub const MIXED_DOP_SHELL_SATELLITES: u32 = 12;
/// The most satellites on one launch.
pub const LAUNCH_SATELLITES: u32 = 1_000;
pub const SPARES_PER_PLANE: u32 = 50;
/// The most launches that may be lost among planes that share launches. Each such launch doubles
/// the work of predicting those planes.
pub const SHARED_RISKS: usize = 8;
pub const PLAN_STEPS: usize = 600;
pub const TRIALS: u32 = 1_000_000;
pub const DURATION_YEARS: f64 = 100.0;
/// The largest size of a simulation, as satellites × sites × days × trials.
pub const SIMULATION_WORK: f64 = 1e11;
/// The most rows of a result: services × candidates for `visibility`, and services × trials for a
/// simulation.
pub const RESULT_ROWS: usize = 20_000_000;
/// The most passes in a list of passes, and the most positions in a CZML export.
pub const PASSES: usize = 5_000_000;
/// The smallest availability or reliability that may be given.
pub const LEAST_SHARE: f64 = 1e-6;
pub const ALTITUDE_KM: RangeInclusive<f64> = 100.0..=1.5e6;
pub const MASK_DEG: RangeInclusive<f64> = -10.0..=89.0;
pub const OFF_NADIR_DEG: RangeInclusive<f64> = 0.1..=90.0;
pub const SWATH_KM: RangeInclusive<f64> = 1.0..=20_000.0;
pub const GSO_AVOIDANCE_DEG: RangeInclusive<f64> = 0.0..=60.0;
pub const DOP: RangeInclusive<f64> = 0.1..=100.0;
pub const REVISIT_S: RangeInclusive<f64> = 1.0..=30.0 * DAY_S;
/// The most coverage maps in one export.
pub const COVERAGE_MAPS: usize = 40;
pub const SWEEP_VALUES: usize = 1_000;

/// Fails if `asked` is more than `limit`. In the error message, `what` names the things that are
/// counted, and `fix` is the advice.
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
