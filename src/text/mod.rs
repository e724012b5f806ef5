//! Wording shared by messages and reports.

mod durations;
mod numbers;

pub use durations::{duration, duration_against, exact_duration};
pub use numbers::{
    amount, bit_rate, bytes, bytes_at_least, exact_bytes, exact_percent, money, money_at_least,
    percent, percent_at_least, place, significant, trimmed, with_prefix,
};

/// Whether a character cannot be shown as it is: a terminal would act on it, it would reorder the
/// text around it, or XML cannot hold it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with anything that a terminal would act on spelled out instead.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            c if is_unprintable(c) => shown.extend(c.escape_default()),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_are_spelled_out() {
        assert_eq!(printable("a\u{1b}[31m\nb\u{202e}é"), "a\\u{1b}[31m\\nb\\u{202e}é");
    }
}
