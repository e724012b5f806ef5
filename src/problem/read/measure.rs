//! The kinds of number that a problem holds, each with its range.

use std::ops::RangeInclusive;

use crate::error::InputError;
use crate::limits;
use crate::text::exact_percent;
use crate::time::{DAY_S, YEAR_S};
use crate::units::{self, DURATION_S, Dimension, LENGTH_KM, MASS_KG, SPEED_M_S};

/// Each is read in its base unit: degrees, hours of the day, or that of its dimension.
#[derive(Clone, Copy)]
pub enum Measure {
    Whole(u64, u64),
    Number(f64, f64),
    Angle(f64, f64),
    Latitude,
    Longitude,
    Share(f64, f64),
    Quantity(&'static Dimension, f64, f64),
    /// A length at which a bare zero is taken too, since that is the same in every unit.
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
pub const CHANCE: Measure = Measure::Share(limits::LEAST_SHARE, 1.0);
pub const COST: Measure = Measure::Number(0.0, 1e15);
pub const ECCENTRICITY: Measure = Measure::Number(0.0, 0.999_999);
pub const INCIDENCE: Measure = angle(0.0..=90.0);
pub const INCLINATION: Measure = angle(0.0..=180.0);
pub const LIFE: Measure = time(DAY_S..=1e4 * YEAR_S);
pub const MASK: Measure = angle(limits::MASK_DEG);
pub const PAYLOAD: Measure = Measure::Quantity(&MASS_KG, 0.0, 1e7);
pub const PUSH: Measure = Measure::Quantity(&SPEED_M_S, -20.0, 20.0);
pub const SATELLITES: Measure = whole(0, limits::SATELLITES);
pub const SKYLINE: Measure = angle(*limits::MASK_DEG.start()..=90.0);
pub const SPACING_AS_ANGLE: Measure = angle(0.0..=90.0);
pub const SPACING_AS_LENGTH: Measure = length(0.0..=10_000.0);
pub const DELAY: Measure = time(DAY_S..=limits::DURATION_YEARS * YEAR_S);
pub const SPAN: Measure = time(1.0..=limits::DURATION_YEARS * YEAR_S);
pub const SPARES: Measure = whole(0, limits::SPARES_PER_PLANE);
pub const WEIGHT: Measure = Measure::Number(0.0, 1e18);
pub const TURN: Measure = angle(-360.0..=360.0);

impl Measure {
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

    pub fn read(self, text: &str) -> Result<f64, InputError> {
        let (value, range) = (self.parse(text)?, self.range());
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

    /// Whatever its range.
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

    /// A value as a file would have it, with all its digits.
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

    /// What a JSON key for it ends with.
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
