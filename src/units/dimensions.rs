//! The kinds of physical quantity and their units, and how a number with a unit is read.

use super::dates::clock_hours;
use super::numbers::{finite, number};
use super::words::as_typed;
use crate::error::InputError;
use crate::text::{bit_rate, exact_bytes, exact_duration, trimmed, with_prefix};
use crate::time::{DAY_S, HOUR_S, YEAR_S};

/// A kind of quantity, such as a length, and the units in which it may be written.
pub struct Dimension {
    /// A valid value, for error messages.
    example: &'static str,
    /// Each unit's spellings, and its size in the base unit. The base unit comes first, and the
    /// first spelling of a unit is its symbol.
    units: &'static [(&'static [&'static str], f64)],
    notation: Notation,
}

/// How a dimension's units are matched and converted.
#[derive(Clone, Copy, PartialEq)]
enum Notation {
    /// Letter case does not matter.
    AnyCase,
    /// Letter case tells bits from bytes.
    Data,
    /// The base unit is the dBW, but the units' sizes are in watts. Letter case tells milliwatts
    /// from megawatts.
    Power,
}

pub const LENGTH_KM: Dimension = Dimension {
    example: "550 km",
    notation: Notation::AnyCase,
    units: &[
        (&["km", "kilometres", "kilometers"], 1.0),
        (&["m", "metres", "meters"], 1e-3),
        (&["nmi", "nautical miles"], 1.852),
        (&["mi", "statute miles"], 1.609_344),
        (&["ft", "feet"], 0.000_304_8),
    ],
};
pub const MASS_KG: Dimension = Dimension {
    example: "200 kg",
    notation: Notation::AnyCase,
    units: &[
        (&["kg", "kilograms"], 1.0),
        (&["t", "tonne", "tonnes"], 1000.0),
        (&["lb", "lbs", "pounds"], 0.453_592_37),
    ],
};
pub const DURATION_S: Dimension = Dimension {
    example: "30 min",
    notation: Notation::AnyCase,
    units: &[
        (&["s", "sec", "second", "seconds"], 1.0),
        (&["min", "mins", "minute", "minutes"], 60.0),
        (&["h", "hr", "hour", "hours"], HOUR_S),
        (&["d", "day", "days"], DAY_S),
        (&["month", "months"], YEAR_S / 12.0),
        (&["yr", "y", "yrs", "year", "years"], YEAR_S),
    ],
};
pub const SPEED_M_S: Dimension = Dimension {
    example: "0.5 m/s",
    notation: Notation::AnyCase,
    units: &[(&["m/s"], 1.0), (&["cm/s"], 0.01), (&["ft/s"], 0.3048)],
};

pub const AREA_M2: Dimension = Dimension {
    example: "1.5 m2",
    notation: Notation::AnyCase,
    units: &[
        (&["m2", "m²", "m^2"], 1.0),
        (&["cm2", "cm²", "cm^2"], 1e-4),
        (&["ft2", "ft²", "ft^2"], 0.092_903_04),
    ],
};
pub const SPECIFIC_IMPULSE_S: Dimension = Dimension {
    example: "220 s",
    notation: Notation::AnyCase,
    units: &[(&["s", "sec", "seconds"], 1.0)],
};

pub const SMALL_ANGLE_URAD: Dimension = Dimension {
    example: "1.2 urad",
    notation: Notation::AnyCase,
    units: &[
        (&["urad", "µrad", "μrad", "microradians"], 1.0),
        (&["mrad", "milliradians"], 1e3),
        (&["arcsec", "arcseconds"], 1e6 * std::f64::consts::PI / 648_000.0),
        (&["deg", "degrees", "°"], 1e6 * std::f64::consts::PI / 180.0),
    ],
};

pub const FREQUENCY_HZ: Dimension = Dimension {
    example: "20 GHz",
    notation: Notation::AnyCase,
    units: &[(&["Hz"], 1.0), (&["kHz"], 1e3), (&["MHz"], 1e6), (&["GHz"], 1e9)],
};
pub const RATIO_DB: Dimension =
    Dimension { example: "3 dB", notation: Notation::AnyCase, units: &[(&["dB"], 1.0)] };
/// A receiver's figure of merit G/T.
pub const FIGURE_OF_MERIT_DB_K: Dimension = Dimension {
    example: "15.9 dB/K",
    notation: Notation::AnyCase,
    units: &[(&["dB/K", "dBi/K"], 1.0)],
};
pub const RAIN_MM_H: Dimension = Dimension {
    example: "26.5 mm/h",
    notation: Notation::AnyCase,
    units: &[(&["mm/h", "mm/hr"], 1.0)],
};
pub const POWER_DBW: Dimension = Dimension {
    example: "30 dBW",
    notation: Notation::Power,
    units: &[(&["dBW"], 1.0), (&["dBm"], 1e-3), (&["W"], 1.0), (&["kW"], 1e3), (&["mW"], 1e-3)],
};
pub const DATA_RATE_BIT_S: Dimension = Dimension {
    example: "20 Gbit/s",
    notation: Notation::Data,
    units: &[
        (&["bit/s", "bps", "b/s"], 1.0),
        (&["kbit/s", "kbps", "Kbps", "kb/s"], 1e3),
        (&["Mbit/s", "Mbps", "Mb/s"], 1e6),
        (&["Gbit/s", "Gbps", "Gb/s"], 1e9),
        (&["Tbit/s", "Tbps", "Tb/s"], 1e12),
        (&["B/s"], 8.0),
        (&["kB/s"], 8e3),
        (&["MB/s"], 8e6),
        (&["GB/s"], 8e9),
    ],
};
pub const DATA_BYTES: Dimension = Dimension {
    example: "200 GB",
    notation: Notation::Data,
    units: &[
        (&["bytes", "B"], 1.0),
        (&["kB"], 1e3),
        (&["MB"], 1e6),
        (&["GB"], 1e9),
        (&["TB"], 1e12),
        (&["PB"], 1e15),
        (&["MiB"], 1_048_576.0),
        (&["GiB"], 1_073_741_824.0),
        (&["TiB"], 1_099_511_627_776.0),
        (&["kbit"], 125.0),
        (&["Mbit"], 125e3),
        (&["Gbit"], 125e6),
        (&["Tbit"], 125e9),
    ],
};

impl Notation {
    /// Whether `typed`, which differs from the unit `spelling` in letter case alone, can only mean
    /// that unit.
    fn is_clear(self, typed: &str, spelling: &str) -> bool {
        match self {
            Self::AnyCase => true,
            Self::Data => spelling.contains("bit") || typed.ends_with("bps"),
            Self::Power => spelling != "mW",
        }
    }

    /// Converts `amount` of the unit that has this `spelling` and `size` into the base unit. A
    /// power of P watts is 10 log₁₀ P dBW.
    fn in_base_unit(self, amount: f64, spelling: &str, size: f64) -> f64 {
        match self {
            Self::Power if spelling.starts_with("dB") => amount + 10.0 * size.log10(),
            Self::Power => 10.0 * (amount * size).log10(),
            Self::AnyCase | Self::Data => amount * size,
        }
    }
}

impl Dimension {
    /// Looks up a unit as it was typed, and returns its proper spelling and its size. The result is
    /// `None` for an unknown unit, and an error if its letter case makes it ambiguous.
    fn unit(&self, typed: &str) -> Result<Option<(&'static str, f64)>, InputError> {
        let all =
            || self.units.iter().flat_map(|(names, size)| names.iter().map(|name| (*name, *size)));
        let lowered = typed.to_lowercase();
        let alike = all().find(|(spelling, _)| spelling.to_lowercase() == lowered);
        match all().find(|(spelling, _)| *spelling == typed).or(alike) {
            Some((spelling, _))
                if spelling != typed && !self.notation.is_clear(typed, spelling) =>
            {
                Err(match self.notation {
                    Notation::Power => InputError::new(
                        format!("`{typed}` could be milliwatts or megawatts"),
                        "write mW, or give it in W or dBW",
                    ),
                    _ => InputError::new(
                        format!("`{typed}` could be bits or bytes"),
                        "write bits in full, as in Gbit or Gbit/s, and bytes as in GB or GB/s",
                    ),
                })
            }
            found => Ok(found),
        }
    }

    /// Whether this is the dimension of durations. A specific impulse, though in seconds, is not.
    pub fn is_time(&self) -> bool {
        self.spellings().any(|unit| unit == "min")
    }

    pub fn base_unit(&self) -> &'static str {
        self.units[0].0[0]
    }

    /// Every spelling of every unit.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        self.units.iter().flat_map(|(spellings, _)| spellings.iter().copied())
    }

    /// Formats a value, which is given in the base unit, for a message.
    pub fn shown(&self, value: f64) -> String {
        match self.base_unit() {
            "s" if self.is_time() => exact_duration(value),
            "km" if value != 0.0 && value.abs() < 1.0 => format!("{} m", trimmed(1e3 * value, 6)),
            "bit/s" => bit_rate(value),
            "bytes" => exact_bytes(value),
            "Hz" => with_prefix(value, "Hz"),
            base => format!("{} {base}", trimmed(value, 6)),
        }
    }

    /// Parses a number and its unit, such as `550 km`, and returns the value in the base unit.
    pub fn parse(&self, text: &str) -> Result<f64, InputError> {
        let text = as_typed(text);
        // A spreadsheet's time cell has hours, minutes and seconds.
        let is_clock =
            self.is_time() && text.matches(':').count() == 2 && !text.contains(char::is_alphabetic);
        if is_clock && let Some(hours) = clock_hours(&text) {
            return finite((hours * HOUR_S * 1e3).round() / 1e3, &text);
        }
        // A final 2 or 3 after `^`, or after any letter but an exponent's e, is part of the unit.
        let before_power = text.strip_suffix(['2', '3']).filter(|rest| {
            rest.ends_with(|c: char| c == '^' || c.is_alphabetic() && !"eE".contains(c))
        });
        let last_digit =
            before_power.unwrap_or(&text).rfind(|c: char| c.is_ascii_digit() || c == '.');
        let unit_start = last_digit.map_or(0, |at| at + 1);
        let digits = &text[..unit_start];
        let unit = text[unit_start..].trim();
        let symbols =
            self.units.iter().map(|(spellings, _)| spellings[0]).collect::<Vec<_>>().join(", ");
        let fix =
            format!("write a number and one of {symbols} in quotes, such as \"{}\"", self.example);
        if digits.is_empty() {
            return Err(InputError::new(format!("`{text}` is not a number with a unit"), fix));
        }
        match self.unit(unit)? {
            Some((spelling, size)) => {
                finite(self.notation.in_base_unit(number(digits)?, spelling, size), &text)
            }
            None if unit.is_empty() => Err(InputError::new(format!("`{text}` has no unit"), fix)),
            None if unit.to_lowercase().starts_with("mile") && symbols.contains("nmi") => {
                Err(InputError::new(
                    format!("`{text}` could be statute or nautical miles"),
                    "write mi for statute miles (1.609 km) or nmi for nautical miles (1.852 km)",
                ))
            }
            None => Err(InputError::new(format!("`{unit}` is not a unit that fits here"), fix)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_read_in_any_case_and_spacing() {
        for text in ["6000 nmi", "6000NMI", " 6 000\u{a0}nmi", "6e3 nmi", "11112 km", "11112000m"] {
            assert!((LENGTH_KM.parse(text).unwrap() - 11_112.0).abs() < 1e-9, "{text}");
        }
        for text in ["6000", "6000 miles", "6,000 km", "km", "60 00 km", "1e999 km", "6000 kg"] {
            assert!(LENGTH_KM.parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn bits_and_bytes_are_never_confused() {
        for text in ["8 Gbit/s", "8Gbps", "8 gbps", "8000 Mb/s", "1 GB/s", "8 GBIT/S"] {
            assert_eq!(DATA_RATE_BIT_S.parse(text).unwrap(), 8e9, "{text}");
        }
        for text in ["1 GB", "8 Gbit", "1000 MB"] {
            assert_eq!(DATA_BYTES.parse(text).unwrap(), 1e9, "{text}");
        }
        let unclear = [DATA_BYTES.parse("1 Gb"), DATA_BYTES.parse("1 gb")]
            .into_iter()
            .chain(["1 GBps", "1 GBPS", "1 gb/s"].map(|text| DATA_RATE_BIT_S.parse(text)));
        unclear.for_each(|read| assert!(read.unwrap_err().to_string().contains("bits or bytes")));
    }

    #[test]
    fn a_power_reads_in_watts_and_in_decibels() {
        for text in ["30 dBW", "60 dBm", "1 kW", "1000 w", "1e6 mW", "30 DBW"] {
            assert!((POWER_DBW.parse(text).unwrap() - 30.0).abs() < 1e-9, "{text}");
        }
        assert!(["1 MW", "0 W", "30 dB"].iter().all(|text| POWER_DBW.parse(text).is_err()));
    }
}
