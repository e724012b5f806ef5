//! Reads plain numbers and percentages.

use super::words::as_typed;
use crate::error::InputError;

/// Returns `value` if it is finite, and otherwise an error that quotes `text`.
pub(super) fn finite(value: f64, text: &str) -> Result<f64, InputError> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(InputError::new(
        format!("`{text}` is not a finite number"),
        "write an ordinary number, such as 12.5",
    ))
}

/// Parses a plain number, whose thousands may be set apart by spaces or underscores. A comma is
/// refused, since "1,200" means different things in different countries.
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

/// Parses a probability from 0 to 1, written as `0.999` or as `99.9%`.
pub fn probability(text: &str) -> Result<f64, InputError> {
    let text = as_typed(text);
    let share = match text.strip_suffix('%') {
        // Shifting the decimal point gives exactly the number that the fraction would. Dividing by
        // 100 can differ from that in the last bit.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentage_is_the_same_number_as_its_fraction() {
        assert_eq!(probability("99.9%").unwrap(), 0.999);
        assert_eq!(probability("99.99 %").unwrap(), 0.9999);
        assert!(probability("99.9").unwrap_err().fix().contains("99.9%"));
    }
}
