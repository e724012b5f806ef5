//! A file's text, whatever it was saved as.

use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::formats::kind::{FileKind, root_name};
use crate::error::{InputError, Place};
use crate::limits;

#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// Decoded, with every line ending made `\n`.
    pub text: String,
    /// The files that this one names, as they are loaded.
    pub named: Mutex<Vec<PathBuf>>,
    /// Files that a program has handed in, by the names that this one gives them.
    pub in_memory: HashMap<PathBuf, Vec<u8>>,
}

impl Source {
    pub fn load(path: &Path, notes: &mut Vec<String>) -> Result<Self, InputError> {
        Self::decode(path, &bytes_of(path)?, notes)
    }

    pub fn decode(path: &Path, bytes: &[u8], notes: &mut Vec<String>) -> Result<Self, InputError> {
        let name = path.display();
        if let Some(kind) = FileKind::of_bytes(bytes) {
            let cause = format!("{name} is {}, and text is needed here", kind.name());
            return Err(InputError::new(cause, "unpack it, or save it as text"));
        }
        let (encoding, mark) =
            Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        if damaged || text.contains('\0') {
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

    /// The content of a file that this one needs. The file is noted, so that no output is written
    /// over it.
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

    pub fn place(&self, bytes: Range<usize>) -> Place {
        Place::new(&self.name(), &self.text, bytes)
    }

    pub fn line(&self, line: usize) -> Place {
        Place::line(&self.name(), &self.text, line)
    }

    /// Refuses a text that has too many of some marks, each of which stands for a value, before a
    /// parser makes room for them.
    pub fn check_marks(&self, marks: &[u8], most: usize, what: &str) -> Result<(), InputError> {
        let count = self.text.bytes().filter(|byte| marks.contains(byte)).count();
        let fix = "keep only what the problem needs, or simplify the outlines";
        limits::at_most(count as f64, most as f64, what, fix)
            .map_err(|error| error.about(&self.name()))
    }

    /// The same text, with each namespace prefix that it uses and does not declare declared at its
    /// root. Map services write such files, and map viewers open them.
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

    fn parsed_xml(&self) -> Result<Result<roxmltree::Document<'_>, roxmltree::Error>, InputError> {
        // An entity can stand for far more text than the file has.
        if let Some(at) = self.text.find("<!ENTITY") {
            let error = InputError::new("this XML defines entities", "write their text out");
            return Err(error.at(self.place(at..at + 1)));
        }
        self.check_marks(b"<=,", limits::FILE_VALUES, "tags and numbers")?;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        Ok(roxmltree::Document::parse_with_options(self.text.trim_start(), options))
    }

    /// Parses the text as JSON.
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

    /// Parses the text as XML.
    pub fn xml(&self, fix: &str) -> Result<roxmltree::Document<'_>, InputError> {
        let text = self.text.trim_start();
        let document = self.parsed_xml()?.map_err(|error| {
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

fn bytes_of(path: &Path) -> Result<Vec<u8>, InputError> {
    let (name, mut bytes) = (path.display(), Vec::new());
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
