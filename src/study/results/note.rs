//! The notes of a report, each with a kind that decides where it is shown.

/// What a note is about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NoteKind {
    /// The note is a general remark or warning.
    Remark,
    /// The note says why the design is not proved best.
    NotProved,
    /// The note says that the design sits at a limit that the user set.
    AtLimit,
    /// The note says what became of the design that the search was given to beat.
    Start,
    /// The note says why no design exists.
    Conflict,
    /// The note says why no design was found, though one may exist.
    NotFound,
}

/// Something that a report says beyond its figures.
#[derive(Debug, Clone)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
}

impl Note {
    pub fn remark(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Remark, text: text.into() }
    }

    /// Whether the note says why there is no design.
    pub fn is_failure(&self) -> bool {
        matches!(self.kind, NoteKind::Conflict | NoteKind::NotFound)
    }
}
