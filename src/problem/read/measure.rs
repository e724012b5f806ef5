//! The kinds of number that a problem file holds: how each is parsed and shown, and its range.

use std::ops::RangeInclusive;

use crate::error::InputError;
use crate::limits;
use crate::text::exact_percent;
use crate::time::{DAY_S, YEAR_S};
use crate::units::{self, DURATION_S, Dimension, LENGTH_KM, MASS_KG, SPEED_M_S};

/// A kind of number. Where a variant holds two numbers, they are the least and the greatest value
/// allowed. Angles are read in degrees, times of day in hours, and quantities in the base unit of
/// their dimension.
#[derive(Clone, Copy)]
pub enum Measure {
    /// A whole number.
    Whole(u64, u64),
    /// A number without a unit.
    Number(f64, f64),
    Angle(f64, f64),
    Latitude,
    Longitude,
    /// A fraction, written as 0.999 or as "99.9%".
    Share(f64, f64),
    /// A number that must be written with a unit of this dimension.
    Quantity(&'static Dimension, f64, f64),
    /// A station's height in km. A bare zero is accepted, since it is the same in every unit.
    Height,
    TimeOfDay,
}

pub const fn whole(least: u32, most: u32) -> Measure {
    Measure::Whole(least as u64, most as u64)
}

pub const fn angle(range: RangeInclusive<f64>) -> Measure {
    Measure::Angle(*range.start(), *range.end())
}

pub const fn length(range: RangeInclusive<f64>) -> Measure {
    Measure::Quantity(&LENGTH_KM, *range.start(), *range.end())
}

pub const fn time(range: RangeInclusive<f64>) -> Measure {
    Measure::Quantity(&DURATION_S, *range.start(), *range.end())
}

pub const AGE: Measure = time(0.0..=limits::DURATION_YEARS * YEAR_S);
pub const ALTITUDE: Measure = length(limits::ALTITUDE_KM);
pub const ALTITUDE_STEP: Measure = length(0.0..=*limits::ALTITUDE_KM.end());
pub const AZIMUTH: Measure = angle(0.0..=360.0);
/// A probability or a share that must be above zero.
pub const CHANCE: Measure = Measure::Share(limits::LEAST_SHARE, 1.0);
pub const COST: Measure = Measure::Number(0.0, 1e15);
pub const ECCENTRICITY: Measure = Measure::Number(0.0, 0.999_999);
pub const INCIDENCE: Measure = angle(0.0..=90.0);
pub const INCLINATION: Measure = angle(0.0..=180.0);
pub const LIFE: Measure = time(DAY_S..=1e4 * YEAR_S);
pub const MASK: Measure = angle(limits::MASK_DEG);
pub const PAYLOAD: Measure = Measure::Quantity(&MASS_KG, 0.0, 1e7);
/// The speed along the track with which a satellite leaves its launch vehicle.
pub const SEPARATION_SPEED: Measure = Measure::Quantity(&SPEED_M_S, -20.0, 20.0);
pub const SATELLITES: Measure = whole(0, limits::SATELLITES);
/// The elevation of a point on a station's horizon.
pub const SKYLINE: Measure = angle(*limits::MASK_DEG.start()..=90.0);
pub const SPACING_AS_ANGLE: Measure = angle(0.0..=90.0);
pub const SPACING_AS_LENGTH: Measure = length(0.0..=10_000.0);
/// A duration of at least a day.
pub const DELAY: Measure = time(DAY_S..=limits::DURATION_YEARS * YEAR_S);
/// A duration of at least a second.
pub const SPAN: Measure = time(1.0..=limits::DURATION_YEARS * YEAR_S);
pub const SPARES: Measure = whole(0, limits::SPARES_PER_PLANE);
pub const WEIGHT: Measure = Measure::Number(0.0, 1e18);
/// An angle of up to a full turn in either direction.
pub const TURN: Measure = angle(-360.0..=360.0);

impl Measure {
    /// The values that are allowed, in the base unit.
    pub fn range(self) -> RangeInclusive<f64> {
        match self {
            Self::Whole(least, most) => least as f64..=most as f64,
            Self::Number(least, most)
            | Self::Angle(least, most)
            | Self::Share(least, most)
            | Self::Quantity(_, least, most) => least..=most,
            Self::Latitude => -90.0..=90.0,
            Self::Longitude => -180.0..=360.0,
            Self::Height => -1.0..=50.0,
            Self::TimeOfDay => 0.0..=24.0,
        }
    }

    /// Parses a value, and refuses one that is out of range.
    pub fn read(self, text: &str) -> Result<f64, InputError> {
        let value = self.parse(text)?;
        let range = self.range();
        let (cause, fix) = match self {
            Self::Whole(..) if value.fract() != 0.0 => {
                (format!("{value} is not a whole number"), "write a whole number".to_owned())
            }
            _ if range.contains(&value) => return Ok(value),
            Self::Number(0.0, _) if value < 0.0 => {
                (format!("{value} is negative"), "give an amount of zero or more".to_owned())
            }
            Self::Share(least, _) if value < least => (
                "this is zero, or next to it".to_owned(),
                "give a share above 0, such as 0.99 or \"99%\"".to_owned(),
            ),
            _ => (
                format!("{text} is out of range"),
                format!(
                    "the limits are {} and {}",
                    self.shown(*range.start()),
                    self.shown(*range.end())
                ),
            ),
        };
        Err(InputError::new(cause, fix))
    }

    /// Parses a value without checking it against the measure's range. Use [`Self::read`] for that.
    pub fn parse(self, text: &str) -> Result<f64, InputError> {
        match self {
            Self::Whole(..) | Self::Number(..) => units::number(text),
            Self::Angle(..) => units::angle_deg(text),
            Self::Latitude => units::latitude_deg(text),
            Self::Longitude => units::longitude_deg(text),
            Self::Share(..) => units::probability(text),
            Self::Quantity(dimension, ..) => dimension.parse(text),
            Self::Height if units::number(text).is_ok_and(|bare| bare == 0.0) => Ok(0.0),
            Self::Height => LENGTH_KM.parse(text),
            Self::TimeOfDay => units::clock_hours(text)
                .filter(|hour| self.range().contains(hour))
                .ok_or_else(|| {
                    InputError::new(
                        "this is no time of day",
                        "write it as on a clock, such as \"10:30\"",
                    )
                }),
        }
    }

    /// Formats a value as text that [`Self::read`] accepts. It keeps all its digits, except that a
    /// time of day is rounded to the second.
    pub fn written(self, value: f64) -> String {
        match self {
            Self::Quantity(dimension, ..) => format!("{value} {}", dimension.base_unit()),
            Self::Height => format!("{value} km"),
            Self::TimeOfDay => {
                let seconds = (value * 3600.0).round() as u32;
                format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
            _ => value.to_string(),
        }
    }

    /// The suffix that gives the unit in a JSON key for such a value, such as `_km`.
    pub fn unit_suffix(self) -> String {
        match self {
            Self::Whole(..) | Self::Number(..) | Self::Share(..) => String::new(),
            Self::Angle(..) | Self::Latitude | Self::Longitude => "_deg".into(),
            Self::Quantity(dimension, ..) => {
                format!("_{}", dimension.base_unit().replace('/', "_").to_lowercase())
            }
            Self::Height => "_km".into(),
            Self::TimeOfDay => "_h".into(),
        }
    }

    /// Formats a value for people to read, in a message or a report.
    pub fn shown(self, value: f64) -> String {
        match self {
            Self::Number(..) if value >= 1e9 => format!("{value:e}"),
            Self::Whole(..) | Self::Number(..) | Self::TimeOfDay => value.to_string(),
            Self::Angle(..) | Self::Latitude | Self::Longitude => format!("{value}°"),
            Self::Share(..) => exact_percent(value),
            Self::Quantity(dimension, ..) => dimension.shown(value),
            Self::Height => LENGTH_KM.shown(value),
        }
    }
}
