//! Wording shared by messages and reports.

use crate::time::{DAY_S, HOUR_S, YEAR_S};

/// Or is no character at all, which XML cannot hold.
pub fn steers_terminal(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with anything that a terminal would act on spelled out instead.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            c if steers_terminal(c) => shown.extend(c.escape_default()),
            c => shown.push(c),
        }
    }
    shown
}

/// "did you mean …?" for the closest known word, or else the known words.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let likeness = |word: &str| {
        let word = word.to_lowercase();
        let shortened =
            typed.len() >= 3 && word.len() >= 3 && (word.contains(&typed) || typed.contains(&word));
        strsim::normalized_damerau_levenshtein(&typed, &word).max(if shortened {
            0.61
        } else {
            0.0
        })
    };
    match known.iter().rev().map(|word| (likeness(word), word)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, word)) if score >= 0.6 => format!("did you mean `{word}`?"),
        Some(_) => {
            format!("use one of {}", listed(known.iter().map(|word| format!("`{word}`")), 24))
        }
        None => "none is defined; add it first".to_owned(),
    }
}

/// "a, b and c", cut after `most` items.
pub fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    if items.len() > most {
        let more = items.len() - most;
        items.truncate(most);
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// "1 launch", "2 launches".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") || noun.ends_with("ss") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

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

/// The same for a bound from below, which must not be rounded up.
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

/// A duration in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        s if s < 100.0 => (s, "s"),
        s if s < 100.0 * 60.0 => (s / 60.0, "min"),
        s if s < 2.0 * DAY_S && s != DAY_S => (s / HOUR_S, "h"),
        s if s < YEAR_S => (s / DAY_S, "d"),
        s => (s / YEAR_S, "yr"),
    };
    format!(
        "{} {unit}",
        trimmed(
            value,
            if value < 1.0 {
                3
            } else if value < 10.0 {
                1
            } else {
                usize::from(unit != "min" && unit != "s")
            }
        )
    )
}

/// "1.25 GHz": with the decimal prefix that suits it, to four digits.
pub fn with_prefix(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 6] = ["", "k", "M", "G", "T", "P"];
    let step = ((value.abs().log10() / 3.0).floor().max(0.0) as usize).min(PREFIXES.len() - 1);
    let scaled = value / 1e3f64.powi(step as i32);
    let decimals = 3 - (scaled.abs().log10().max(0.0) as usize).min(3);
    format!("{} {}{unit}", trimmed(scaled, decimals), PREFIXES[step])
}

pub fn bit_rate(bits_per_s: f64) -> String {
    with_prefix(bits_per_s, "bit/s")
}

pub fn bytes(count: f64) -> String {
    with_prefix(count, "B")
}

/// "45.2°N 70°W".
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
    fn control_codes_are_spelled_out() {
        assert_eq!(printable("a\u{1b}[31m\nb\u{202e}é"), "a\\u{1b}[31m\\nb\\u{202e}é");
    }
}
