//! The text of an input file: loading it, decoding it, and parsing it as JSON or XML within the
//! limits on size.

use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::formats::kind::{FileKind, root_name};
use crate::error::{InputError, Place};
use crate::limits;

/// The text of an input file, with the path that messages give for it.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The decoded text, with every line ending turned into `\n`.
    pub text: String,
    /// The paths of the files that this one names. Each is added when it is read from disk.
    pub named: Mutex<Vec<PathBuf>>,
    /// The contents of files that a program has supplied, keyed by the paths that this file uses
    /// for them.
    pub in_memory: HashMap<PathBuf, Vec<u8>>,
}

impl Source {
    /// Reads a file from disk and decodes it.
    pub fn load(path: &Path, notes: &mut Vec<String>) -> Result<Self, InputError> {
        Self::decode(path, &bytes_of(path)?, notes)
    }

    /// Decodes UTF-8, UTF-16 or Windows-1252, and refuses binary files. Windows-1252 is only a
    /// guess, so it adds a note.
    pub fn decode(path: &Path, bytes: &[u8], notes: &mut Vec<String>) -> Result<Self, InputError> {
        let name = path.display();
        if let Some(kind) = FileKind::of_bytes(bytes) {
            let cause = format!("{name} is {}, and text is needed here", kind.name());
            return Err(InputError::new(cause, "unpack it, or save it as text"));
        }
        let (encoding, bom_bytes) =
            Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
        let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[bom_bytes..]);
        if is_damaged || text.contains('\0') {
            let fix = "save it as UTF-8 text; from a spreadsheet, choose CSV";
            return Err(InputError::new(
                format!("{name} is not text in UTF-8, UTF-16 or Windows-1252"),
                fix,
            ));
        }
        if encoding == WINDOWS_1252 {
            notes.push(format!(
                "{name} is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names \
                 look wrong"
            ));
        }
        Ok(Self::new(path, &text))
    }

    /// Makes a source from decoded text. It drops a leading byte-order mark and a trailing DOS
    /// end-of-file character, and turns every line ending into `\n`.
    pub fn new(path: &Path, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let text = if text.contains('\r') {
            text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        };
        Self { path: path.to_owned(), text, named: Mutex::default(), in_memory: HashMap::new() }
    }

    pub fn shared(self) -> Arc<Self> {
        Arc::new(self)
    }

    /// Returns the content of a file that this one names. The path of a file on disk is recorded,
    /// so that no output is written over it.
    pub fn named_file(&self, path: &Path) -> Result<Vec<u8>, InputError> {
        if let Some(bytes) = self.in_memory.get(path) {
            return Ok(bytes.clone());
        }
        self.named.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_owned());
        bytes_of(path)
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The location of a range of the text's bytes, for an error to point at.
    pub fn place(&self, bytes: Range<usize>) -> Place {
        Place::new(&self.name(), &self.text, bytes)
    }

    /// The location of a whole line, counted from 1, for an error to point at.
    pub fn line(&self, line: usize) -> Place {
        Place::line(&self.name(), &self.text, line)
    }

    /// Refuses the text if more than `most` of its bytes are among `marks`.
    ///
    /// The marks are punctuation that comes with each value, such as commas. Counting them limits
    /// the number of values before a parser allocates memory for them. `what` names those values in
    /// the message.
    pub fn check_marks(&self, marks: &[u8], most: usize, what: &str) -> Result<(), InputError> {
        let count = self.text.bytes().filter(|byte| marks.contains(byte)).count();
        self.check_count(count, most, what)
    }

    /// Refuses the file if its `count` of `what` is more than `most`.
    pub fn check_count(&self, count: usize, most: usize, what: &str) -> Result<(), InputError> {
        let fix = "keep only what the problem needs, or simplify the outlines";
        limits::at_most(count as f64, most as f64, what, fix)
            .map_err(|error| error.about(&self.name()))
    }

    /// Repairs XML that uses namespace prefixes without declaring them, by declaring up to eight of
    /// them on the root element. Map services write such files, and map viewers accept them.
    pub fn with_prefixes_declared(mut self) -> Self {
        const MOST_PREFIXES: usize = 8;
        for _ in 0..MOST_PREFIXES {
            let Ok(Err(roxmltree::Error::UnknownNamespace(prefix, _))) = self.parsed_xml() else {
                break;
            };
            let Some(name) = root_name(&self.text) else { break };
            self.text.insert_str(name.end, &format!(" xmlns:{prefix}=\"{prefix}\""));
        }
        self
    }

    /// Parses the text as XML, unless it defines entities or is too large. The outer error is such
    /// a refusal, and the inner one is the parser's own.
    fn parsed_xml(&self) -> Result<Result<roxmltree::Document<'_>, roxmltree::Error>, InputError> {
        // Entities can expand to far more text than the file holds, which would defeat the limits.
        if let Some(at) = self.text.find("<!ENTITY") {
            let error = InputError::new("this XML defines entities", "write their text out");
            return Err(error.at(self.place(at..at + 1)));
        }
        self.check_marks(b"<=,", limits::FILE_VALUES, "tags and numbers")?;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        Ok(roxmltree::Document::parse_with_options(self.text.trim_start(), options))
    }

    /// Parses the text as JSON. `fix` is the advice that an error in its syntax gives.
    pub fn json<T: serde::de::DeserializeOwned>(&self, fix: &str) -> Result<T, InputError> {
        self.check_marks(b",[", limits::FILE_VALUES, "values")?;
        self.check_marks(b":", limits::KEYED_VALUES, "fields")?;
        self.check_marks(b"{", limits::JSON_OBJECTS, "objects")?;
        serde_json::from_str(&self.text).map_err(|error| {
            let line_start: usize = self
                .text
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum();
            let at = line_start + error.column().saturating_sub(1);
            let cause = if error.to_string().starts_with("recursion limit") {
                "the JSON is nested past the limit of 128 levels".to_owned()
            } else {
                format!("this JSON cannot be read: {error}")
            };
            InputError::new(cause, fix).at(self.place(at..at + 1))
        })
    }

    /// Parses the text as XML. `fix` is the advice that an error in its syntax gives. Positions in
    /// the document count from the end of any leading white space.
    pub fn xml(&self, fix: &str) -> Result<roxmltree::Document<'_>, InputError> {
        self.checked_xml(self.parsed_xml()?, fix)
    }

    /// Parses the text as XML, after declaring any namespace prefixes that it lacks, and passes the
    /// source and its document to `read`. A text that needs no repair is parsed only once.
    pub fn read_repaired_xml<T>(
        self,
        fix: &str,
        read: impl FnOnce(&Self, &roxmltree::Document) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        match self.parsed_xml()? {
            Err(roxmltree::Error::UnknownNamespace(..)) => {}
            parsed => return read(&self, &self.checked_xml(parsed, fix)?),
        }
        let repaired = self.with_prefixes_declared();
        read(&repaired, &repaired.xml(fix)?)
    }

    /// Turns the XML parser's error into one that points at its line, and refuses a document that
    /// is nested too deeply.
    fn checked_xml<'a>(
        &self,
        parsed: Result<roxmltree::Document<'a>, roxmltree::Error>,
        fix: &str,
    ) -> Result<roxmltree::Document<'a>, InputError> {
        let text = self.text.trim_start();
        let document = parsed.map_err(|error| {
            let blank_lines = self.text[..self.text.len() - text.len()].matches('\n').count();
            InputError::new(format!("this XML cannot be read: {error}"), fix)
                .at(self.line(blank_lines + error.pos().row as usize))
        })?;
        if document.descendants().any(|node| node.ancestors().nth(limits::NESTING).is_some()) {
            let cause = format!("the XML is nested past the limit of {} levels", limits::NESTING);
            return Err(InputError::new(cause, fix).at(self.line(1)));
        }
        Ok(document)
    }
}

/// Reads a whole file from disk, and refuses one that is past the limit on size.
fn bytes_of(path: &Path) -> Result<Vec<u8>, InputError> {
    let name = path.display();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            InputError::new(
                format!("cannot read {name}: {error}"),
                "check the path; one in a problem file is relative to that file",
            )
        })?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let cause =
            format!("{name} is past the limit of {} MiB for a file", limits::FILE_BYTES >> 20);
        return Err(InputError::new(
            cause,
            "keep only what the problem needs, or simplify the outlines",
        ));
    }
    Ok(bytes)
}

/// Guesses the encoding of a text that has no byte-order mark. In UTF-16, every second byte of
/// Latin text is zero. Other text is UTF-8 if it is valid as that, and otherwise Windows-1252.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(400)];
    let mostly_zero = |first: usize| {
        head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
