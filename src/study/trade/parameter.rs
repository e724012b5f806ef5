//! The parameters that a sweep can vary: their names, their limits, and how their values are read
//! and written.

use std::str::FromStr;

use crate::error::InputError;
use crate::numeric::Steps;
use crate::problem::read::key_change::NumericKey;
use crate::problem::{Service, Statistic};
use crate::text::{amount, exact_duration, exact_percent, trimmed};
use crate::{limits, units};

/// A parameter that a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The availability that services require, as a share.
    Availability,
    /// The altitude of circular orbits, in km.
    Altitude,
    /// The inclination of orbits, in degrees.
    Inclination,
    /// The problem's mask, `min_elevation`, in degrees.
    Elevation,
    /// The budget of the search, in the objective's unit.
    Budget,
    /// A service's `max_revisit` or `max_wait`, or else its limit on the mean or median gap, in
    /// seconds.
    Revisit,
    /// A service's swath, in km.
    Swath,
    /// A service's greatest off-nadir angle, in degrees.
    OffNadir,
    /// Any other numeric key of the problem file, in its base unit: km, s, kg, degrees or a share.
    /// Parse one from its name, such as `"max_gsd"` or `"satellite.cost"`.
    Key(NumericKey),
}

impl FromStr for Parameter {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let is_named = |(_, names): &(Self, &[&str])| {
            names.iter().any(|name| name.eq_ignore_ascii_case(text.trim()))
        };
        match Self::NAMES.into_iter().find(is_named) {
            Some((parameter, _)) => Ok(parameter),
            None => NumericKey::named(text, &Self::NAMES.map(|(_, names)| names[0])).map(Self::Key),
        }
    }
}

impl Parameter {
    /// The names by which each parameter may be given, with its usual name first.
    pub(crate) const NAMES: [(Self, &[&str]); 8] = [
        (Self::Availability, &["availability"]),
        (Self::Altitude, &["altitude"]),
        (Self::Inclination, &["inclination"]),
        (Self::Elevation, &["elevation", "min_elevation", "min-elevation", "mask"]),
        (Self::Budget, &["budget"]),
        (Self::Revisit, &["revisit", "max_revisit", "wait", "max_wait"]),
        (Self::Swath, &["swath"]),
        (Self::OffNadir, &["off-nadir", "off_nadir", "max_off_nadir"]),
    ];

    /// Reads a value with its unit, without checking its range.
    fn read(self, text: &str) -> Result<f64, InputError> {
        match self {
            Self::Availability => units::probability(text),
            Self::Altitude | Self::Swath => units::LENGTH_KM.parse(text),
            Self::Revisit => units::DURATION_S.parse(text),
            Self::Inclination | Self::Elevation | Self::OffNadir => units::angle_deg(text),
            Self::Budget => units::number(text),
            Self::Key(key) => key.measure.parse(text),
        }
    }

    /// Returns the values in equal steps over a range. The ends and the step are written as in a
    /// problem file, as in `parse_range("500 km", "800 km", "100 km")`.
    pub fn parse_range(self, from: &str, to: &str, step: &str) -> Result<Vec<f64>, InputError> {
        let size = Some(self.read(step)?).filter(|&size| size > 0.0);
        let size = size.ok_or_else(|| {
            InputError::new(format!("a step of {step} goes nowhere"), "give a step above zero")
        })?;
        let range = Steps::new(self.parse_value(from)?, self.parse_value(to)?, size);
        let range = range.ok_or_else(|| {
            InputError::new(format!("the end, {to}, is below the start"), "swap the two")
        })?;
        limits::at_most(range.count(), limits::SWEEP_VALUES as f64, "values", "use a larger step")?;
        Ok(range.values())
    }

    /// Reads a value as it is written in a problem file, such as `"550 km"` or `"99%"`.
    pub fn parse_value(self, text: &str) -> Result<f64, InputError> {
        self.in_range(self.read(text)?, text)
    }

    /// Returns the value if it is within the parameter's limits. `text` is how an error quotes it.
    pub(super) fn in_range(self, value: f64, text: &str) -> Result<f64, InputError> {
        let range = match self {
            Self::Availability => limits::LEAST_SHARE..=1.0,
            Self::Altitude => limits::ALTITUDE_KM,
            Self::Inclination => 0.0..=180.0,
            Self::Elevation => limits::MASK_DEG,
            Self::Budget => f64::MIN_POSITIVE..=1e15,
            Self::Revisit => limits::REVISIT_S,
            Self::Swath => limits::SWATH_KM,
            Self::OffNadir => limits::OFF_NADIR_DEG,
            Self::Key(key) => key.measure.range(),
        };
        match value {
            value if range.contains(&value) => Ok(value),
            _ if self == Self::Budget => Err(InputError::new(
                format!("a budget of {text} is out of range"),
                "give one above zero",
            )),
            _ => Err(InputError::new(
                format!("{text} is out of range"),
                format!(
                    "the limits are {} and {}",
                    self.show(*range.start()),
                    self.show(*range.end())
                ),
            )),
        }
    }

    /// Writes a value with its unit, for a table or a message.
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Availability => exact_percent(value),
            Self::Altitude | Self::Swath => format!("{} km", trimmed(value, 3)),
            Self::Revisit => exact_duration(value),
            Self::Inclination | Self::Elevation | Self::OffNadir => {
                format!("{}°", trimmed(value, 6))
            }
            Self::Budget => amount(value),
            Self::Key(key) => key.measure.shown(value),
        }
    }

    /// The parameter's name in JSON and CSV, which ends in its unit.
    pub(crate) fn key(self) -> String {
        let key = match self {
            Self::Key(key) => return key.full_name() + &key.measure.unit_suffix(),
            Self::Availability => "availability",
            Self::Altitude => "altitude_km",
            Self::Inclination => "inclination_deg",
            Self::Elevation => "min_elevation_deg",
            Self::Budget => "budget",
            Self::Revisit => "max_revisit_s",
            Self::Swath => "swath_km",
            Self::OffNadir => "max_off_nadir_deg",
        };
        key.into()
    }

    /// The parameter's name as the heading of a column.
    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Availability => "Availability",
            Self::Altitude => "Altitude",
            Self::Inclination => "Inclination",
            Self::Elevation => "Mask",
            Self::Budget => "Budget",
            Self::Revisit => "Revisit",
            Self::Swath => "Swath",
            Self::OffNadir => "Off-nadir angle",
            Self::Key(key) => key.name(),
        }
    }

    /// Whether the parameter's values are in seconds.
    pub(crate) fn is_time(self) -> bool {
        matches!(self, Self::Key(key) if key.measure.unit_suffix() == "_s") || self == Self::Revisit
    }

    /// Whether the parameter is one of the named ones that each service has its own value of.
    pub(super) fn is_of_services(self) -> bool {
        matches!(self, Self::Availability | Self::Revisit | Self::Swath | Self::OffNadir)
    }

    /// A service's own value of this parameter, if it has one.
    pub(super) fn of(self, service: &mut Service) -> Option<&mut f64> {
        match self {
            Self::Availability if service.is_revisit => None,
            Self::Availability => Some(&mut service.availability),
            Self::Revisit => {
                let limits = service.length_limits.iter_mut();
                let limits = limits.filter(|limit| limit.statistic != Statistic::Transfer);
                service.max_wait_s.as_mut().or(limits.map(|limit| &mut limit.most_s).next_back())
            }
            Self::Swath => service.conditions.swath_km.as_mut(),
            Self::OffNadir => service.conditions.max_off_nadir_deg.as_mut(),
            Self::Altitude | Self::Inclination | Self::Elevation | Self::Budget | Self::Key(_) => {
                None
            }
        }
    }
}
