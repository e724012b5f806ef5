//! Results as tables, JSON, CSV, HTML and files for other tools. Nothing is computed here.

pub mod csv;
pub mod export;
pub mod html;
pub mod pages;
mod template;
pub mod terminal;

use serde::Serialize;

/// A part of a page, which the terminal and HTML each lay out in their own way.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "lowercase")]
pub enum Block {
    Title(String),
    /// The result in a sentence.
    Answer(String),
    Text(String),
    Table(Table),
    /// Lines whose spacing matters.
    Verbatim(Vec<String>),
}

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub caption: String,
    pub headers: Vec<String>,
    /// For each column, whether it holds words: those are set to the left, and may wrap.
    pub is_text: Vec<bool>,
    pub rows: Vec<Vec<String>>,
    pub footnote: String,
}

impl Table {
    /// A header that starts with `<` marks a column of words.
    pub fn new<H: AsRef<str>>(caption: impl Into<String>, headers: impl IntoIterator<Item = H>) -> Self {
        let split = |header: H| {
            header
                .as_ref()
                .strip_prefix('<')
                .map_or_else(|| (header.as_ref().to_owned(), false), |rest| (rest.to_owned(), true))
        };
        let (headers, is_text) = headers.into_iter().map(split).unzip();
        Self { caption: caption.into(), headers, is_text, rows: Vec::new(), footnote: String::new() }
    }

    /// Adds a column of figures under a header of the user's making.
    pub fn add_column(&mut self, header: impl Into<String>) {
        self.headers.push(header.into());
        self.is_text.push(false);
    }

    pub fn with_rows<R: Into<Vec<String>>>(mut self, rows: impl IntoIterator<Item = R>) -> Self {
        self.rows.extend(rows.into_iter().map(Into::into));
        self
    }

    pub fn with_footnote(self, footnote: impl Into<String>) -> Self {
        Self { footnote: footnote.into(), ..self }
    }

    /// Without its empty columns; `None` if it has no rows.
    pub fn block(mut self) -> Option<Block> {
        for column in (0..self.headers.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.headers.remove(column);
                self.is_text.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        (!self.rows.is_empty()).then_some(Block::Table(self))
    }
}

pub fn write_json(out: &mut dyn std::io::Write, value: &impl Serialize) -> std::io::Result<()> {
    serde_json::to_writer_pretty(&mut TerminalSafe(&mut *out), value)?;
    out.write_all(b"\n")
}

/// For the long lists of numbers that only programs read.
pub fn write_compact_json(out: &mut dyn std::io::Write, value: &impl Serialize) -> std::io::Result<()> {
    serde_json::to_writer(&mut TerminalSafe(&mut *out), value)?;
    out.write_all(b"\n")
}

/// JSON escapes the first 32 control codes only; terminals act on a few more.
struct TerminalSafe<'a>(&'a mut dyn std::io::Write);

impl std::io::Write for TerminalSafe<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write(bytes);
        }
        for c in String::from_utf8_lossy(bytes).chars() {
            if c > '~' && crate::text::steers_terminal(c) {
                write!(self.0, "\\u{:04x}", c as u32)?
            } else {
                write!(self.0, "{c}")?
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}
