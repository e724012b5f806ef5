//! What a cell's number format adds to its value: a percent sign, a hemisphere or a unit.

/// A format that shows one of these changes what the number means.
const HEMISPHERES: [&str; 4] = ["N", "S", "E", "W"];
const UNITS: [&str; 9] = ["m", "km", "ft", "nmi", "mi", "s", "min", "h", "d"];

/// The signs of a format that are codes, and those that are shown as they stand.
fn codes_and_text(format: &str) -> (String, String) {
    let (mut codes, mut text, mut is_quoted) = (String::new(), String::new(), false);
    let mut signs = format.chars();
    while let Some(sign) = signs.next() {
        match sign {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => text.push(sign),
            '\\' => text.extend(signs.next()),
            _ => codes.push(sign),
        }
    }
    (codes, text)
}

/// A percent sign in quotes or after a backslash is only a label.
pub fn scales_by_a_hundred(format: &str) -> bool {
    codes_and_text(format).0.contains('%')
}

/// The number with the hemisphere or the unit that its format shows, if there is one.
pub fn label(number: f64, format: &str) -> Option<String> {
    let mut sections = format.split(';');
    let (first, second) = (sections.next()?, sections.next().filter(|_| number < 0.0));
    let (codes, text) = codes_and_text(second.unwrap_or(first));
    let word = text.trim_matches(|sign: char| !sign.is_alphabetic() || sign == 'º');
    if HEMISPHERES.contains(&word) {
        // The section for negative numbers shows no sign, unless it has one of its own.
        let has_sign = second.is_none() || codes.contains('-') || text.contains('-');
        return Some(format!("{} {word}", if has_sign { number } else { number.abs() }));
    }
    // A comma after the last digit shows thousands, so the unit is not the value's.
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
