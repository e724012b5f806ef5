//! Finds what the number format of a workbook's cell adds to its value: a percent sign, a
//! hemisphere or a unit.

/// The hemispheres that change a number's meaning when its format shows one.
const HEMISPHERES: [&str; 4] = ["N", "S", "E", "W"];
/// The units that change a number's meaning when its format shows one.
const UNITS: [&str; 9] = ["m", "km", "ft", "nmi", "mi", "s", "min", "h", "d"];

/// Splits a format into its formatting codes, and the literal text that it has in quotes or after
/// backslashes.
fn codes_and_text(format: &str) -> (String, String) {
    let mut codes = String::new();
    let mut text = String::new();
    let mut is_quoted = false;
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => text.push(character),
            '\\' => text.extend(characters.next()),
            _ => codes.push(character),
        }
    }
    (codes, text)
}

/// Whether a format shows its number as a percentage. A percent sign in quotes or after a backslash
/// is only a label, and does not scale the number.
pub fn scales_by_a_hundred(format: &str) -> bool {
    codes_and_text(format).0.contains('%')
}

/// Returns the number followed by the hemisphere or the unit that its format shows, or `None` if
/// the format shows neither.
pub fn label(number: f64, format: &str) -> Option<String> {
    let mut sections = format.split(';');
    let first = sections.next()?;
    let for_negative = if number < 0.0 { sections.next() } else { None };
    let (codes, text) = codes_and_text(for_negative.unwrap_or(first));
    let word = text.trim_matches(|character: char| !character.is_alphabetic() || character == 'º');
    if HEMISPHERES.contains(&word) {
        // A format's second section is for negative numbers, and shows no minus sign unless it has
        // one of its own.
        let has_sign = for_negative.is_none() || codes.contains('-') || text.contains('-');
        return Some(format!("{} {word}", if has_sign { number } else { number.abs() }));
    }
    // A comma after the last digit shows the number in thousands, so the unit is not that of the
    // stored value.
    let is_scaled = codes.trim_end().ends_with(',');
    (UNITS.contains(&word) && !is_scaled).then(|| format!("{number} {word}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_reads_as_its_format_shows_it() {
        for (number, format, shown) in [
            (33.5, "0.00\"°S\"", Some("33.5 S")),
            (-70.5, "0.0\"°E\";0.0\"°W\"", Some("70.5 W")),
            (70.5, "0.0\\°\\E;0.0\\°\\W", Some("70.5 E")),
            (120.0, "0\" ft\"", Some("120 ft")),
            (1200.0, "0.0,\" km\"", None),
            (-3.0, "0.00E+00", None),
            (5.0, "0\"°\"", None),
        ] {
            assert_eq!(label(number, format).as_deref(), shown, "{format}");
        }
    }
}
