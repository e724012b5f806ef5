//! Numbers as reports show them, each rounded so that it claims no more than is known.

/// A number with at most `decimals` decimals and no trailing zeros.
pub fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// A figure that the user gave, or may give again, to seven significant digits.
pub fn amount(value: f64) -> String {
    trimmed(value, (6.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize)
}

/// A cost as people say it: four digits or so, and commas between the thousands.
pub fn money(value: f64) -> String {
    // A half that the arithmetic left a hair short is still rounded up.
    money_rounded(value, |scaled| (scaled * (1.0 + 1e-12)).round())
}

/// A lower bound on a cost, which is rounded down so that it still holds.
pub fn money_at_least(value: f64) -> String {
    money_rounded(value, |scaled| (scaled * (1.0 + 1e-12)).floor())
}

fn money_rounded(value: f64, round: fn(f64) -> f64) -> String {
    if value < 0.0 {
        return format!("-{}", money_rounded(-value, round));
    }
    let (unit, name) = [(1e9, " billion"), (1e6, " million")]
        .into_iter()
        .find(|(unit, _)| value >= *unit)
        .unwrap_or((1.0, ""));
    let decimals = (3.0 - (value / unit).log10().floor()).clamp(0.0, 12.0);
    let text = trimmed(
        round(value / unit * 10f64.powf(decimals)) / 10f64.powf(decimals),
        decimals as usize,
    );
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let mut grouped = whole.to_owned();
    (1..whole.len())
        .rev()
        .filter(|at| (whole.len() - at).is_multiple_of(3))
        .for_each(|at| grouped.insert(at, ','));
    grouped + fraction + name
}

/// A share of time as a percentage, with digits enough to show what it lacks of 100%. It is rounded
/// down, so that a miss never reads as the requirement.
pub fn percent(share: f64) -> String {
    let lack = 1.0 - share;
    match share {
        1.0.. => "100%".to_owned(),
        ..=0.0 => "0%".to_owned(),
        ..1e-4 => "<0.01%".to_owned(),
        _ if lack < 1e-8 => ">99.999999%".to_owned(),
        _ => {
            let decimals = ((-lack.log10() - 1e-6).ceil() - 1.0).clamp(2.0, 7.0);
            let scale = 10f64.powf(decimals);
            format!(
                "{:.*}%",
                decimals as usize,
                (share * (1.0 + 1e-15) * 100.0 * scale).floor() / scale
            )
        }
    }
}

/// A requirement as it was asked for: "99.9%".
pub fn exact_percent(share: f64) -> String {
    format!("{}%", trimmed(share * 100.0, 12))
}

/// A lower bound on a share, which is never rounded up.
pub fn percent_at_least(share: f64) -> String {
    let decimals = (1.0 - share.min(1.0 - share).clamp(1e-9, 0.1).log10()).floor() as i32 + 1;
    let scale = 10f64.powi(decimals);
    format!(
        "{}%",
        trimmed((share.min(1.0 - 1e-9) * scale).floor() / scale * 100.0, decimals as usize)
    )
}

/// A value scaled to the decimal prefix that suits it, and that prefix.
fn prefixed(value: f64) -> (f64, &'static str) {
    const PREFIXES: [&str; 6] = ["", "k", "M", "G", "T", "P"];
    let step = ((value.abs().log10() / 3.0).floor().max(0.0) as usize).min(PREFIXES.len() - 1);
    (value / 1e3f64.powi(step as i32), PREFIXES[step])
}

/// The decimals that give four digits to a value below a thousand.
fn decimals_for_four_digits(value: f64) -> usize {
    3 - (value.abs().log10().max(0.0) as usize).min(3)
}

/// A value with its decimal prefix and unit, to four digits: "1.25 GHz".
pub fn with_prefix(value: f64, unit: &str) -> String {
    let (scaled, prefix) = prefixed(value);
    format!("{} {prefix}{unit}", trimmed(scaled, decimals_for_four_digits(scaled)))
}

pub fn bit_rate(bits_per_s: f64) -> String {
    with_prefix(bits_per_s, "bit/s")
}

pub fn bytes(count: f64) -> String {
    with_prefix(count, "B")
}

/// A volume as it was asked for.
pub fn exact_bytes(count: f64) -> String {
    let (scaled, prefix) = prefixed(count);
    format!("{} {prefix}B", amount(scaled))
}

/// A volume that is held against a least one. It is rounded down, so that a miss reads as a miss.
pub fn bytes_at_least(count: f64) -> String {
    let (scaled, prefix) = prefixed(count);
    let decimals = decimals_for_four_digits(scaled);
    let scale = 10f64.powi(decimals as i32);
    format!("{} {prefix}B", trimmed((scaled * scale * (1.0 + 1e-12)).floor() / scale, decimals))
}

/// A place by its latitude and longitude: "45.2°N 70°W".
pub fn place(lat_deg: f64, lon_deg: f64) -> String {
    let part = |degrees: f64, [positive, negative]: [char; 2]| {
        format!("{}°{}", trimmed(degrees.abs(), 2), if degrees < 0.0 { negative } else { positive })
    };
    format!("{} {}", part(lat_deg, ['N', 'S']), part(lon_deg, ['E', 'W']))
}

/// Two significant digits, or all those before the point.
pub fn significant(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        value if value < 1e-4 => format!("{value:.0e}"),
        value => format!("{value:.*}", (1.0 - value.log10().floor()).max(0.0) as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_certainty_reads_as_a_hundred_percent() {
        assert_eq!(percent(0.99996), "99.9960%");
        assert_eq!(percent(0.9909581), "99.09%");
        assert_eq!(percent(0.98999), "98.99%");
        assert_eq!(percent(0.999), "99.90%");
        assert_eq!(percent(1.0 - 1e-15), ">99.999999%");
        assert_eq!(percent(1.0), "100%");
        assert_eq!(percent(1e-9), "<0.01%");
    }

    #[test]
    fn costs_are_rounded_as_people_do_and_bounds_never_up() {
        let costs =
            [0.0, 0.012_345_6, 45.0, 112.5, 819.347_2, 1280.4, 999_999.0, 67_512_345.0, -2500.0];
        assert_eq!(
            costs.map(money),
            ["0", "0.01235", "45", "112.5", "819.3", "1,280", "999,999", "67.51 million", "-2,500"]
        );
        assert_eq!([819.399, 0.3, 1280.9].map(money_at_least), ["819.3", "0.3", "1,280"]);
    }

    #[test]
    fn a_volume_that_falls_short_never_reads_as_its_limit() {
        assert_eq!(bytes_at_least(1.499_99e12), "1.499 TB");
        assert_eq!(bytes_at_least(1.5e12), "1.5 TB");
        assert_eq!(exact_bytes(1.500_25e12), "1.50025 TB");
    }
}
