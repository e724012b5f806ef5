//! One element set as a reader leaves it.

use sgp4::Elements;

/// A set that could not be read.
pub struct Unreadable {
    /// Its line, where the format has lines.
    pub line: Option<usize>,
    pub name: String,
    pub why: String,
}

pub type ParsedSet = Result<Elements, Unreadable>;
