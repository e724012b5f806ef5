//! What a report says beyond its figures.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NoteKind {
    Remark,
    /// Why the design is not proved best.
    NotProved,
    /// The design sits at a limit that the user set.
    AtLimit,
    /// Why no design exists.
    Conflict,
    /// Why no design was found, though one may exist.
    NotFound,
}

#[derive(Debug, Clone)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
}

impl Note {
    pub fn remark(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Remark, text: text.into() }
    }

    /// Whether it says why there is no design.
    pub fn is_failure(&self) -> bool {
        matches!(self.kind, NoteKind::Conflict | NoteKind::NotFound)
    }
}
