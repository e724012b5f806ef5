//! What can go wrong, and how it is told to the user.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::text::printable;

/// Why a job could not be done. An infeasible problem is not an error: see [`crate::Status`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem, a file that it names or an option is at fault.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The solver failed on a valid problem.
    #[error("the solver failed: {0}")]
    Solver(String),
    /// The program caught itself in a contradiction, and gives no answer in place of a wrong one.
    #[error("internal error: {0}. Please report it, with the problem file")]
    Internal(String),
    /// The job was cancelled, and is of a kind that has no result until it ends.
    #[error("the job was cancelled")]
    Cancelled,
    /// The time limit came, and the job is of a kind that has no result until it ends.
    #[error("the time limit came before the job had any result")]
    OutOfTime,
    /// A file could not be written. An older file of that name is left whole.
    #[error("cannot write {}: {source}", printable(&path.display().to_string()))]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

/// Bad input, with its place, its cause and the way to fix it.
#[derive(Debug, Clone)]
pub struct InputError {
    cause: String,
    fix: String,
    place: Option<Box<Place>>,
}

/// A stretch of one line of a file.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    file: String,
    line: usize,
    line_text: String,
    within_line: Range<usize>,
}

impl Place {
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

    /// The whole of a line, counted from 1.
    pub fn line(file: &str, text: &str, line: usize) -> Self {
        let start = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        Self::new(file, text, start..text.len())
    }
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into(), place: None }
    }

    /// Points at a place, unless a more exact one is known already.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.place.get_or_insert_with(|| Box::new(place));
        self
    }

    /// Names the key or flag whose value is at fault.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.cause = format!("{subject}: {}", self.cause);
        self
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// How to put it right.
    pub fn fix(&self) -> &str {
        &self.fix
    }

    /// The file at fault, if the fault lies in one. A problem from text is called `problem`.
    pub fn file(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.file.as_str())
    }

    /// The line at fault, counted from 1, if the fault lies in a file.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (cause, fix) = (printable(&self.cause), printable(&self.fix));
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
