//! Quantities as people write them: numbers, units, percentages, coordinates and dates.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};

use crate::error::InputError;
use crate::text::{bit_rate, bytes, duration, suggestion, trimmed, with_prefix};
use crate::time::{DAY_S, HOUR_S, YEAR_S};

/// A kind of quantity: its units, each with its spellings and its size in the base unit.
pub struct Dimension {
    example: &'static str,
    units: &'static [(&'static [&'static str], f64)],
    notation: Notation,
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    AnyCase,
    /// Its letters' case tells bits from bytes.
    Data,
    /// The base unit is the dBW, and sizes are in watts.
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
pub const SENSITIVITY_DB_K: Dimension = Dimension {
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
    /// Whether a unit that differs from a spelling in its case alone can mean nothing else.
    fn is_clear(self, typed: &str, spelling: &str) -> bool {
        match self {
            Self::AnyCase => true,
            Self::Data => spelling.contains("bit") || typed.ends_with("bps"),
            Self::Power => spelling != "mW",
        }
    }

    fn in_base_unit(self, amount: f64, spelling: &str, size: f64) -> f64 {
        match self {
            Self::Power if spelling.starts_with("dB") => amount + 10.0 * size.log10(),
            Self::Power => 10.0 * (amount * size).log10(),
            Self::AnyCase | Self::Data => amount * size,
        }
    }
}

impl Dimension {
    /// The spelling and the size of a unit as it was typed.
    fn unit(&self, typed: &str) -> Result<Option<(&'static str, f64)>, InputError> {
        let all = || self.units.iter().flat_map(|(own, size)| own.iter().map(|own| (*own, *size)));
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

    pub fn is_time(&self) -> bool {
        self.spellings().any(|unit| unit == "min")
    }

    pub fn base_unit(&self) -> &'static str {
        self.units[0].0[0]
    }

    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        self.units.iter().flat_map(|(spellings, _)| spellings.iter().copied())
    }

    /// A value in the base unit, as a message gives it.
    pub fn shown(&self, value: f64) -> String {
        match self.base_unit() {
            "s" if self.is_time() => duration(value),
            "km" if value != 0.0 && value.abs() < 1.0 => format!("{} m", trimmed(1e3 * value, 6)),
            "bit/s" => bit_rate(value),
            "bytes" => bytes(value),
            "Hz" => with_prefix(value, "Hz"),
            base => format!("{} {base}", trimmed(value, 6)),
        }
    }

    /// Reads a number and its unit into the base unit.
    pub fn parse(&self, text: &str) -> Result<f64, InputError> {
        let text = as_typed(text);
        // A spreadsheet's time cell has hours, minutes and seconds.
        let is_clock =
            self.is_time() && text.matches(':').count() == 2 && !text.contains(char::is_alphabetic);
        if let Some(hours) = clock_hours(&text).filter(|_| is_clock) {
            return finite((hours * HOUR_S * 1e3).round() / 1e3, &text);
        }
        // A digit straight after a letter other than an exponent's is a unit's power.
        let before_power = text.strip_suffix(['2', '3']).filter(|rest| {
            rest.ends_with(|c: char| c == '^' || c.is_alphabetic() && !"eE".contains(c))
        });
        let last_digit =
            before_power.unwrap_or(&text).rfind(|c: char| c.is_ascii_digit() || c == '.');
        let unit_start = last_digit.map_or(0, |at| at + 1);
        let (digits, unit) = (&text[..unit_start], text[unit_start..].trim());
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

/// One of a few words, in any letter case.
pub fn one_of<'a, T>(
    text: &str,
    choices: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, InputError> {
    let (text, mut words) = (text.trim(), Vec::new());
    let found = choices
        .into_iter()
        .inspect(|(word, _)| words.push(*word))
        .find(|(word, _)| word.eq_ignore_ascii_case(text));
    found.map(|(_, choice)| choice).ok_or_else(|| {
        InputError::new(format!("`{text}` is not one of its choices"), suggestion(text, words))
    })
}

/// Undoes what word processors do to minus signs and spaces.
pub fn as_typed(text: &str) -> String {
    let plain = |c: char| match c {
        '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{fe63}' | '\u{ff0d}' => '-',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.chars()
        .filter(|c| !matches!(c, '\u{200b}' | '\u{feff}'))
        .map(plain)
        .collect::<String>()
        .trim()
        .to_owned()
}

fn finite(value: f64, text: &str) -> Result<f64, InputError> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(InputError::new(
        format!("`{text}` is not a finite number"),
        "write an ordinary number, such as 12.5",
    ))
}

/// A plain number. A comma is refused, since "1,200" means two different things in different
/// countries.
pub fn number(text: &str) -> Result<f64, InputError> {
    let text = as_typed(text);
    let groups: Vec<&str> = text.split([' ', '_']).collect();
    let in_thousands = groups[1..]
        .iter()
        .all(|group| group.split('.').next().is_some_and(|whole| whole.len() == 3));
    match groups.concat().parse::<f64>() {
        Ok(value) if in_thousands => finite(value, &text),
        _ if text.contains(',') => Err(InputError::new(
            format!("the comma in `{text}` could mark thousands or decimals"),
            "use a decimal point and no thousands separator, such as 1200.5",
        )),
        _ => Err(InputError::new(
            format!("`{text}` is not a number"),
            "write a number, such as 12.5",
        )),
    }
}

/// `0.999` or `99.9%`, from 0 to 1.
pub fn probability(text: &str) -> Result<f64, InputError> {
    let text = as_typed(text);
    let share = match text.strip_suffix('%') {
        // Shifting the decimal point gives the very number that the fraction would; dividing does
        // not.
        Some(percentage) => number(&format!("{}e-2", number(percentage)?))?,
        None => number(&text)?,
    };
    if (0.0..=1.0).contains(&share) {
        return Ok(share);
    }
    let fix = if share > 1.0 && share <= 100.0 && !text.ends_with('%') {
        format!("for a percentage write \"{text}%\", in quotes and with its sign")
    } else {
        "write a fraction such as 0.999, or a percentage such as \"99.9%\"".to_owned()
    };
    Err(InputError::new(format!("{text} is not between 0 and 1"), fix))
}

/// Degrees, with or without their sign, minutes and seconds.
pub fn angle_deg(text: &str) -> Result<f64, InputError> {
    let typed = as_typed(text).to_lowercase().replace("degrees", "°").replace("deg", "°");
    let marks = ['°', 'º', '˚', '′', '\'', '’', '″', '"', '”', ':', ' '];
    let (sign, unsigned) =
        typed.strip_prefix('-').map_or((1.0, typed.as_str()), |rest| (-1.0, rest));
    let parts: Vec<&str> = unsigned.split(marks).filter(|part| !part.is_empty()).collect();
    let values = parts.iter().map(|part| number(part)).collect::<Result<Vec<f64>, _>>();
    let unreadable = || {
        InputError::new(
            format!("`{}` is not an angle", text.trim()),
            "write degrees, such as 44.5 or \"44°30′\"",
        )
    };
    let values = values.map_err(|error| if typed.contains(',') { error } else { unreadable() })?;
    // "30′" alone, or seconds straight after degrees, would otherwise be read a place too high.
    let has = |kind: &[char]| typed.contains(kind);
    let skips_a_part =
        (has(&['′', '\'', '’']) && values.len() < 2) || (has(&['″', '"', '”']) && values.len() < 3);
    let well_formed = (1..=3).contains(&values.len())
        && !skips_a_part
        && values[0] >= 0.0
        && values[1..].iter().all(|part| (0.0..60.0).contains(part))
        && values[..values.len() - 1].iter().all(|part| part.fract() == 0.0);
    if !well_formed {
        return Err(unreadable());
    }
    Ok(sign
        * values
            .iter()
            .zip([1.0, 60.0, 3600.0])
            .map(|(part, per_degree)| part / per_degree)
            .sum::<f64>())
}

/// An angle with an optional hemisphere letter before or after it.
fn coordinate_deg(text: &str, [positive, negative]: [char; 2]) -> Result<f64, InputError> {
    let typed = as_typed(text).to_uppercase();
    let compass = ['N', 'S', 'E', 'W'];
    let is_letter = |c: &char| compass.contains(c) && !typed.ends_with("DEGREES");
    let Some(letter) =
        typed.chars().next_back().filter(is_letter).or(typed.chars().next().filter(is_letter))
    else {
        return angle_deg(text);
    };
    if letter != positive && letter != negative {
        return Err(InputError::new(
            format!("`{}` has {letter} where {positive} or {negative} belongs", text.trim()),
            "check whether latitude and longitude are swapped",
        ));
    }
    let digits = typed.strip_suffix(letter).or(typed.strip_prefix(letter)).unwrap_or(&typed);
    if digits.trim_start().starts_with('-') {
        return Err(InputError::new(
            format!("`{}` has both a minus sign and a hemisphere", text.trim()),
            "keep only one of the two",
        ));
    }
    Ok(angle_deg(digits)? * if letter == negative { -1.0 } else { 1.0 })
}

pub fn latitude_deg(text: &str) -> Result<f64, InputError> {
    match coordinate_deg(text, ['N', 'S'])? {
        lat if lat.abs() <= 90.0 => Ok(lat),
        lat => Err(InputError::new(
            format!("latitude {lat} is not between -90 and 90"),
            "check whether latitude and longitude are swapped",
        )),
    }
}

/// "10:30", "10:30:00", "1:30 PM" or 10.5.
pub fn clock_hours(text: &str) -> Option<f64> {
    let plain = text.trim().to_lowercase().replace(".m.", "m");
    let half_day = [("am", 0.0), ("pm", 12.0)]
        .into_iter()
        .find_map(|(end, h)| Some((plain.strip_suffix(end)?, h)));
    if let Some((clock, added_h)) = half_day {
        let hours =
            clock_hours(&clock.replace('.', ":")).filter(|hours| (1.0..13.0).contains(hours))?;
        return Some(hours % 12.0 + added_h);
    }
    let parts: Vec<f64> =
        text.split(':').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    let is_clock = parts.len() <= 3
        && parts[1..].iter().all(|part| (0.0..60.0).contains(part))
        && !text.contains('-');
    is_clock.then(|| parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))
}

/// From -180 to 360, as written: a box from 0 to 360 must keep its width.
pub fn longitude_deg(text: &str) -> Result<f64, InputError> {
    match coordinate_deg(text, ['E', 'W'])? {
        lon if (-180.0..=360.0).contains(&lon) => Ok(lon),
        lon => Err(InputError::new(
            format!("longitude {lon} is not between -180 and 360"),
            "write degrees east, negative for west",
        )),
    }
}

/// The same meridian, above -180 and up to 180.
pub fn wrapped_lon_deg(lon_deg: f64) -> f64 {
    if lon_deg > -180.0 && lon_deg <= 180.0 {
        lon_deg
    } else {
        180.0 - (180.0 - lon_deg).rem_euclid(360.0)
    }
}

/// An ISO 8601 date, or date and time, in UTC.
pub fn utc(text: &str) -> Result<NaiveDateTime, InputError> {
    let typed = as_typed(text).to_uppercase().replace(" UTC", "").replacen(' ', "T", 1);
    let unzoned = typed.strip_suffix('Z').unwrap_or(&typed);
    let with_time =
        ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M", "%Y-%jT%H:%M:%S%.f", "%Y%m%dT%H%M%S"];
    with_time
        .iter()
        .find_map(|layout| DateTime::parse_from_str(&typed, &format!("{layout}%#z")).ok())
        .map(|zoned| zoned.naive_utc())
        .or_else(|| {
            with_time.iter().find_map(|layout| NaiveDateTime::parse_from_str(unzoned, layout).ok())
        })
        .or_else(|| {
            NaiveDate::parse_from_str(unzoned, "%Y-%m-%d")
                .ok()
                .map(|day| day.and_time(NaiveTime::MIN))
        })
        .filter(|instant| (1900..2300).contains(&chrono::Datelike::year(instant)))
        .ok_or_else(|| {
            InputError::new(
                format!("`{}` is not a date between 1900 and 2299", text.trim()),
                "write it year first, as 2030-01-31 or 2030-01-31T12:00:00Z",
            )
        })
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

    #[test]
    fn a_percentage_is_the_same_number_as_its_fraction() {
        assert_eq!(probability("99.9%").unwrap(), 0.999);
        assert_eq!(probability("99.99 %").unwrap(), 0.9999);
        assert!(probability("99.9").unwrap_err().fix().contains("99.9%"));
    }

    #[test]
    fn coordinates_read_as_an_atlas_prints_them() {
        for (text, lat) in
            [("45°30′N", 45.5), ("S 0 30", -0.5), ("\u{2212}0°30'", -0.5), ("12:15:36 s", -12.26)]
        {
            assert!((latitude_deg(text).unwrap() - lat).abs() < 1e-12, "{text}");
        }
        assert_eq!(longitude_deg("70 W").unwrap(), -70.0);
        assert_eq!(longitude_deg("70 degrees").unwrap(), 70.0);
        for text in ["45 E", "-45 S", "91", "45°75′", "45.5°30′", "30′", "45°30″", "", "N", "--4"]
        {
            assert!(latitude_deg(text).is_err(), "{text}");
        }
    }

    #[test]
    fn dates_keep_their_time_of_day() {
        let noon = NaiveDate::from_ymd_opt(2026, 4, 27).unwrap().and_hms_opt(12, 0, 0).unwrap();
        for text in [
            "2026-04-27T12:00:00Z",
            "2026-04-27 12:00",
            "2026-04-27T14:00:00+02:00",
            "2026-117T12:00:00",
        ] {
            assert_eq!(utc(text).unwrap(), noon, "{text}");
        }
        for text in ["2026-04-27T14:00+02", "2026-04-27T14:00:00+0200", "20260427T120000Z"] {
            assert_eq!(utc(text).unwrap(), noon, "{text}");
        }
        assert!(utc("01/02/2026").is_err());
    }
}
