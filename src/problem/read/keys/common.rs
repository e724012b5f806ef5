//! The kinds of value, and the small tables, that several tables use.

use super::declaration::ValueKind::{Either, List, Measured, Text, Word};
use super::declaration::{Key, ValueKind, key};
use crate::limits;
use crate::problem::read::measure::{self, Measure, whole};
use crate::units::{DATA_RATE_BIT_S, MASS_KG, RATIO_DB};

/// The words that ask for a sun-synchronous inclination.
pub const SUN_SYNCHRONOUS: &[&str] = &["sso", "sun-synchronous"];
pub(super) const NAMES: ValueKind = List(&Text);
pub(super) const INCLINATION_OR_SSO: ValueKind =
    Either(&[Measured(measure::INCLINATION), Word(SUN_SYNCHRONOUS)]);
pub(super) const SPACING: ValueKind =
    Either(&[Measured(measure::SPACING_AS_ANGLE), Measured(measure::SPACING_AS_LENGTH)]);
/// A number of satellites or planes in one group.
pub const GROUP: Measure = whole(1, limits::GROUP_SATELLITES);
pub(super) const LAUNCH_LOAD: Measure = whole(1, limits::LAUNCH_SATELLITES);
pub(super) const SATELLITE_MASS: Measure = Measure::Quantity(&MASS_KG, 0.001, 1e7);
pub(super) const DATA_RATE: Measure = Measure::Quantity(&DATA_RATE_BIT_S, 1e-3, 1e17);
pub(super) const SIGNAL_RATIO: Measure = Measure::Quantity(&RATIO_DB, -60.0, 100.0);

/// The keys of a range of values. Their measures depend on the key that the range is given for.
pub const RANGE: &[Key] = &[
    key("from", Text, "The first value of the range.").needed(),
    key("to", Text, "The end of the range, which no value goes past.").needed(),
    key("step", Text, "The difference between one value of the range and the next.").needed(),
];
/// The keys of an interval that is written as a table.
pub const INTERVAL: &[Key] = &[
    key("from", Text, "The start of the interval.").needed(),
    key("to", Text, "The end of the interval.").needed(),
];
