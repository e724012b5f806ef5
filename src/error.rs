//! The library's errors, and how they are shown to the user.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::text::printable;

/// Why a job could not be done. An infeasible problem is not an error: see [`crate::Status`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem, a file that it names, or an option is invalid.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The solver failed on a valid problem.
    #[error("the solver failed: {0}")]
    Solver(String),
    /// One of orbitmix's checks on its own answer failed, so it gives no answer rather than a wrong
    /// one. This is a bug in orbitmix.
    #[error("internal error: {0}. Please report it, with the problem file")]
    Internal(String),
    /// The job was cancelled through its [`Monitor`](crate::Monitor), and it is of a kind that has
    /// no partial result.
    #[error("the job was cancelled")]
    Cancelled,
    /// The time limit was reached, and the job is of a kind that has no partial result.
    #[error("the time limit came before the job had any result")]
    OutOfTime,
    /// A file could not be written. An existing file of that name is left unchanged.
    #[error("cannot write {}: {source}", printable(&path.display().to_string()))]
    Write {
        /// The path of the file that could not be written.
        path: PathBuf,
        /// The error that the operating system gave.
        source: std::io::Error,
    },
}

/// An error in the input: what is wrong, how to fix it, and where it is.
///
/// Its `Display` form gives all three, and quotes the line at fault if there is one.
#[derive(Debug, Clone)]
pub struct InputError {
    cause: String,
    fix: String,
    place: Option<Box<Place>>,
}

/// The stretch of one line of a file that an error points at.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    file: String,
    /// The line's number, counted from 1.
    line: usize,
    /// The text of the line, or of the part around the fault if the line is very long.
    line_text: String,
    /// The bytes of `line_text` that are underlined.
    within_line: Range<usize>,
}

impl Place {
    /// The place of `bytes` in `text`, which is the content of `file`. A range that runs over
    /// several lines is cut at the end of the first.
    pub fn new(file: &str, text: &str, bytes: Range<usize>) -> Self {
        // Minified JSON is one huge line; this much of it either side is enough to find the spot.
        const CONTEXT_BYTES: usize = 200;
        let start = text.floor_char_boundary(bytes.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let from = line_start.max(text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)));
        let to = line_end.min(text.floor_char_boundary(start + CONTEXT_BYTES));
        let end = text.floor_char_boundary(bytes.end).clamp(start, to);
        let [before, marked, after] =
            [from..start, start..end, end..to].map(|part| printable(&text[part]));
        Self {
            file: printable(file),
            line: text[..start].matches('\n').count() + 1,
            within_line: before.len()..before.len() + marked.len(),
            line_text: before + &marked + &after,
        }
    }

    /// The place that spans the whole of a line. Lines are counted from 1.
    pub fn line(file: &str, text: &str, line: usize) -> Self {
        let start = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        Self::new(file, text, start..text.len())
    }
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into(), place: None }
    }

    /// Points the error at `place`, unless it has a place already. The first place that it is given
    /// is the most exact.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.place.get_or_insert_with(|| Box::new(place));
        self
    }

    /// Puts `subject`, the key or flag whose value is at fault, in front of the cause.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.cause = format!("{subject}: {}", self.cause);
        self
    }

    /// Returns what is wrong with the input.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// Returns advice on how to correct the input.
    pub fn fix(&self) -> &str {
        &self.fix
    }

    /// Returns the name of the file at fault, or `None` if the fault does not lie in a file. A
    /// problem that was read from a string has the name `problem`.
    pub fn file(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.file.as_str())
    }

    /// Returns the number of the line at fault, counted from 1, or `None` if the fault does not lie
    /// in a file.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = printable(&self.cause);
        let fix = printable(&self.fix);
        let Some(place) = &self.place else {
            return write!(out, "{cause}\n  = help: {fix}");
        };
        let excerpt = Snippet::source(&place.line_text)
            .line_start(place.line)
            .path(&place.file)
            .annotation(AnnotationKind::Primary.span(place.within_line.clone()));
        let report = Level::ERROR
            .no_name()
            .primary_title(cause)
            .element(excerpt)
            .element(Level::HELP.message(fix));
        out.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for InputError {}
