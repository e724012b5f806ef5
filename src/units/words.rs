//! Cleans up typed text, and reads a word from a list of choices.

use crate::error::InputError;
use crate::text::suggestion;

/// Undoes what word processors do to minus signs and spaces, and trims the text.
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

/// Returns the value of the choice whose word is `text`, in any letter case. The error suggests
/// what may have been meant.
pub fn one_of<'a, T>(
    text: &str,
    choices: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, InputError> {
    let text = text.trim();
    let mut words = Vec::new();
    let found = choices
        .into_iter()
        .inspect(|(word, _)| words.push(*word))
        .find(|(word, _)| word.eq_ignore_ascii_case(text));
    found.map(|(_, choice)| choice).ok_or_else(|| {
        InputError::new(format!("`{text}` is not one of its choices"), suggestion(text, words))
    })
}
