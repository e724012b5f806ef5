//! Results as tables, JSON, CSV, HTML and files for other tools. Nothing is computed here.

pub mod csv;
pub mod export;
pub mod html;
pub mod pages;
mod template;
pub mod terminal;

use std::io::{BufWriter, Write};

use serde::Serialize;

/// A part of a page, which the terminal and HTML each lay out in their own way.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "lowercase")]
pub enum Block {
    Title(String),
    /// The result in a sentence.
    Answer(String),
    Text(String),
    /// A sentence that holds names to be copied, and so is never wrapped.
    Line(String),
    /// Short items under a heading.
    List {
        heading: &'static str,
        items: Vec<String>,
    },
    Table(Table),
    /// Lines whose spacing matters.
    Verbatim(Vec<String>),
}

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CellContent {
    Figures,
    /// Set to the left, and wrapped at need.
    Words,
    /// Names that users copy, one to a line of the cell. They are never wrapped.
    Names,
}

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub caption: String,
    pub headers: Vec<String>,
    pub contents: Vec<CellContent>,
    pub rows: Vec<Vec<String>>,
    pub footnote: String,
}

impl Table {
    /// A header that starts with `<` marks a column of words, and one that starts with `=` a column
    /// of names.
    pub fn new<H: AsRef<str>>(
        caption: impl Into<String>,
        headers: impl IntoIterator<Item = H>,
    ) -> Self {
        let split = |header: H| match header.as_ref().split_at_checked(1) {
            Some(("<", rest)) => (rest.to_owned(), CellContent::Words),
            Some(("=", rest)) => (rest.to_owned(), CellContent::Names),
            _ => (header.as_ref().to_owned(), CellContent::Figures),
        };
        let (headers, contents) = headers.into_iter().map(split).unzip();
        Self {
            caption: caption.into(),
            headers,
            contents,
            rows: Vec::new(),
            footnote: String::new(),
        }
    }

    /// Adds a column of figures under a header of the user's making.
    pub fn add_column(&mut self, header: impl Into<String>) {
        self.headers.push(header.into());
        self.contents.push(CellContent::Figures);
    }

    pub fn with_rows<R: Into<Vec<String>>>(mut self, rows: impl IntoIterator<Item = R>) -> Self {
        self.rows.extend(rows.into_iter().map(Into::into));
        self
    }

    pub fn with_footnote(self, footnote: impl Into<String>) -> Self {
        Self { footnote: footnote.into(), ..self }
    }

    /// The table as a block, without the columns that say nothing. `None` if at most one is left.
    pub fn block(mut self) -> Option<Block> {
        for column in (0..self.headers.len()).rev() {
            if self.rows.iter().all(|row| ["", NO_FIGURE].contains(&row[column].as_str())) {
                self.headers.remove(column);
                self.contents.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        (self.headers.len() > 1).then_some(Block::Table(self))
    }
}

/// Stands in a cell whose figure does not exist.
const NO_FIGURE: &str = "–";

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> std::io::Result<()> {
    let mut safe = TerminalSafe::new(out);
    serde_json::to_writer_pretty(&mut safe, value)?;
    safe.end_line()
}

/// Writes JSON without indentation, for the long lists of numbers that only programs read.
pub fn write_compact_json(out: &mut dyn Write, value: &impl Serialize) -> std::io::Result<()> {
    let mut safe = TerminalSafe::new(out);
    serde_json::to_writer(&mut safe, value)?;
    safe.end_line()
}

/// A writer that escapes all characters which terminals act on. JSON escapes only the first 32.
/// It has a buffer of its own, since JSON is written a few bytes at a time.
struct TerminalSafe<'a>(BufWriter<&'a mut dyn Write>);

impl<'a> TerminalSafe<'a> {
    fn new(out: &'a mut dyn Write) -> Self {
        Self(BufWriter::new(out))
    }

    fn end_line(mut self) -> std::io::Result<()> {
        self.0.write_all(b"\n")?;
        self.0.into_inner()?;
        Ok(())
    }

    #[cold]
    fn write_escaped(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        for c in String::from_utf8_lossy(bytes).chars() {
            if c > '~' && crate::text::is_unprintable(c) {
                write!(self.0, "\\u{:04x}", c as u32)?
            } else {
                write!(self.0, "{c}")?
            }
        }
        Ok(())
    }
}

impl Write for TerminalSafe<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        let is_plain = bytes.iter().all(|&byte| byte < 0x7f);
        if is_plain { self.0.write_all(bytes) } else { self.write_escaped(bytes) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}
