//! Parses TOML text into a tree of [`Node`]s.

use std::ops::Range;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::{Node, Read, Value};
use crate::problem::read::source::Source;

/// Checks the size of a TOML text, replaces its typographic characters, and parses it.
pub fn parse(source: Source) -> Read<Node> {
    source.check_marks(b",=[{.\n", limits::KEYED_VALUES, "keys, values and lines")?;
    parse_again(Source { text: as_typed(&source.text), ..source }.shared())
}

/// Parses the source of a tree that [`parse`] has made, which is checked and cleaned already.
pub fn parse_again(source: Arc<Source>) -> Read<Node> {
    let table = DeTable::parse(&source.text).map_err(|error| syntax_error(&source, &error))?;
    convert(&source, "".into(), 0..0, 0..0, &DeValue::Table(table.into_inner()), 0)
}

/// Turns the TOML parser's error into one that points at its place and suggests a fix.
pub fn syntax_error(source: &Source, error: &toml::de::Error) -> InputError {
    let message = error.message().trim();
    let (cause, fix) = if message.contains("recurs") {
        (
            format!("the file is nested past the limit of {} levels", limits::NESTING),
            "remove the extra brackets",
        )
    } else if message.contains("duplicate") {
        (
            message.to_owned(),
            "give each key and each station once; write [[orbit]] and [[service]] with double \
             brackets",
        )
    } else {
        let fix = "put text, percentages and values with a unit in quotes (\"550 km\"), use a \
                   decimal point, and close every bracket";
        (format!("this is not valid TOML: {message}"), fix)
    };
    InputError::new(cause, fix).at(source.place(error.span().unwrap_or(0..0)))
}

/// Converts a parsed TOML value, and all that it holds, into a node. `depth` is the number of lists
/// and tables around it.
fn convert(
    source: &Arc<Source>,
    key: Arc<str>,
    key_bytes: Range<usize>,
    bytes: Range<usize>,
    value: &DeValue,
    depth: usize,
) -> Read<Node> {
    if depth > limits::NESTING {
        let cause = format!("the file is nested past the limit of {} levels", limits::NESTING);
        return Err(InputError::new(cause, "remove the extra brackets").at(source.place(bytes)));
    }
    let value = match value {
        DeValue::String(text) => Value::Scalar(text.to_string()),
        DeValue::Integer(number) => {
            let decimal = i128::from_str_radix(number.as_str(), number.radix());
            Value::Scalar(decimal.map_or_else(|_| number.to_string(), |whole| whole.to_string()))
        }
        DeValue::Float(number) => Value::Scalar(number.as_str().to_owned()),
        DeValue::Boolean(flag) => Value::Scalar(flag.to_string()),
        DeValue::Datetime(date) => Value::Scalar(date.to_string()),
        DeValue::Array(items) => Value::List(
            items
                .iter()
                .map(|item| {
                    convert(
                        source,
                        key.clone(),
                        key_bytes.clone(),
                        item.span(),
                        item.get_ref(),
                        depth + 1,
                    )
                })
                .collect::<Read<_>>()?,
        ),
        DeValue::Table(fields) => Value::Table(
            fields
                .iter()
                .map(|(name, field)| {
                    convert(
                        source,
                        name.get_ref().as_ref().into(),
                        name.span(),
                        field.span(),
                        field.get_ref(),
                        depth + 1,
                    )
                })
                .collect::<Read<_>>()?,
        ),
    };
    Ok(Node { source: source.clone(), key, key_bytes, bytes, value })
}

/// Replaces the characters that a word processor pastes with those that TOML needs, outside strings
/// and comments. Curly quotes become straight ones, dashes become minus signs, special spaces
/// become plain ones, and a degree sign that ends a number is dropped.
fn as_typed(text: &str) -> String {
    let mut typed = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let mut taken = c.len_utf8();
        match c {
            '#' | '"' | '\'' => {
                taken = verbatim_length(rest);
                typed.push_str(&rest[..taken]);
            }
            '“' | '„' | '‘' => {
                let inner = &rest[taken..];
                let closers = if c == '‘' { ['’', '\n', '\n'] } else { ['”', '“', '\n'] };
                match inner
                    .split_once(closers)
                    .filter(|(quoted, _)| !inner[quoted.len()..].starts_with('\n'))
                {
                    Some((quoted, after)) => {
                        typed.extend(["\"", quoted, "\""]);
                        taken = rest.len() - after.len();
                    }
                    None => typed.push(c),
                }
            }
            '\u{2212}' | '\u{2010}'..='\u{2014}' => typed.push('-'),
            '\u{a0}' | '\u{2009}' | '\u{202f}' => typed.push(' '),
            '\u{200b}' => {}
            '°' | 'º'
                if typed.trim_end_matches(' ').ends_with(|last: char| last.is_ascii_digit())
                    && ends_value(&rest[taken..]) => {}
            c => typed.push(c),
        }
        rest = &rest[taken..];
    }
    typed
}

/// Whether the text `after` a degree sign shows that the value ends there. Only then can the sign
/// be dropped: dropping it from "45°30" would give 4530.
fn ends_value(after: &str) -> bool {
    after
        .trim_start_matches([' ', '\t'])
        .chars()
        .next()
        .is_none_or(|c| matches!(c, ',' | ']' | '}' | '#' | '\n'))
}

/// The length in bytes of the comment or string that `text` starts with.
fn verbatim_length(text: &str) -> usize {
    let Some(quote) =
        ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| text.starts_with(quote))
    else {
        return text.find('\n').unwrap_or(text.len());
    };
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, c)) = characters.next() {
        if c == '\\' && quote.starts_with('"') {
            characters.next();
        } else if text[at..].starts_with(quote) {
            // The content of a multi-line string may end in quotes, just before the closing three.
            let extra_quotes = if quote.len() == 3 {
                text[at + 3..].len() - text[at + 3..].trim_start_matches(c).len()
            } else {
                0
            };
            return at + quote.len() + extra_quotes;
        } else if c == '\n' && quote.len() == 1 {
            return at;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_marks_change_only_outside_strings() {
        assert_eq!(
            as_typed("a = \u{2212}70° # 5°\nb = \"x – \\\"5°\"\nc = “5 km”"),
            "a = -70 # 5°\nb = \"x – \\\"5°\"\nc = \"5 km\""
        );
        assert_eq!(as_typed("a = 45°30"), "a = 45°30");
    }
}
