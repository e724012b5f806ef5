//! Identifies a file's format from its content.

/// The magic bytes that binary files start with, and the format that each indicates.
const SIGNATURES: [(&[u8], FileKind); 16] = [
    (b"PK\x03\x04", FileKind::Zip),
    (b"PK\x05\x06", FileKind::Zip),
    (b"\0\0\x27\x0a", FileKind::Shapefile),
    (b"\xd0\xcf\x11\xe0", FileKind::Foreign("an xls workbook, or an Office file with a password")),
    (b"SQLite format 3\0", FileKind::Foreign("a GeoPackage or another SQLite database")),
    (b"%PDF-", FileKind::Foreign("a PDF")),
    (b"\x1f\x8b", FileKind::Foreign("packed with gzip")),
    (b"7z\xbc\xaf", FileKind::Foreign("a 7z archive")),
    (b"Rar!\x1a", FileKind::Foreign("a RAR archive")),
    (b"PAR1\x15", FileKind::Foreign("a Parquet table")),
    (b"fgb\x03", FileKind::Foreign("a FlatGeobuf")),
    (b"II*\0", FileKind::Tiff),
    (b"MM\0*", FileKind::Tiff),
    (b"II+\0", FileKind::Tiff),
    (b"MM\0+", FileKind::Tiff),
    (b"\x89PNG", FileKind::Foreign("a PNG image")),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileKind {
    /// Text in none of the other formats. It may be a sheet, two-line element sets or KVN.
    Lines,
    Json,
    Kml,
    /// XML that is not recognised as anything more specific.
    Xml,
    Zip,
    Shapefile,
    Tiff,
    AsciiGrid,
    /// A format that orbitmix does not read. The text completes "the file is …".
    Foreign(&'static str),
}

/// The range of bytes that holds the name of an XML text's root element, which comes after any
/// declarations and comments.
pub fn root_name(text: &str) -> Option<std::ops::Range<usize>> {
    let mut start = 0;
    loop {
        start += text[start..].find('<')? + 1;
        let tag = &text[start..];
        if tag.starts_with("!--") {
            start += tag.find("-->")?;
        } else if !tag.starts_with(['?', '!']) {
            return Some(start..start + tag.find([' ', '\t', '\n', '>', '/'])?);
        }
    }
}

impl FileKind {
    /// Identifies a binary format by its first bytes. Returns `None` if the file may be text.
    pub fn of_bytes(bytes: &[u8]) -> Option<Self> {
        SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|(_, kind)| *kind)
    }

    /// Identifies the format of a text. A sheet's title or a satellite's name may also start with a
    /// bracket, so JSON and XML are recognised by what follows their first bracket as well.
    pub fn of_text(text: &str) -> Self {
        let text = text.trim();
        let opens = |bracket: char, next: &[char]| {
            text.strip_prefix(bracket)
                .is_some_and(|rest| rest.starts_with('\n') || rest.trim_start().starts_with(next))
        };
        if opens('{', &['"', '\'', '}']) || opens('[', &['{', '[', ']', '"']) {
            return Self::Json;
        }
        let first_word = text.split_whitespace().next().unwrap_or_default();
        if ["ncols", "nrows"].iter().any(|key| key.eq_ignore_ascii_case(first_word)) {
            return Self::AsciiGrid;
        }
        if !text.starts_with('<')
            || !(text.starts_with("<?xml") || text.contains("</") || text.ends_with("/>"))
        {
            return Self::Lines;
        }
        let name = root_name(text).and_then(|name| text[name].rsplit(':').next());
        match name.unwrap_or_default().to_lowercase().as_str() {
            "kml" | "document" | "folder" | "placemark" => Self::Kml,
            "html" | "head" | "body" | "table" | "meta" => Self::Foreign("a web page"),
            "gpx" => Self::Foreign("GPX"),
            "featurecollection" => Self::Foreign("GML"),
            "workbook" => Self::Foreign("an XML workbook"),
            _ => Self::Xml,
        }
    }

    /// The format's name in messages, which completes "the file is …".
    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "plain text",
            Self::Json => "JSON",
            Self::Kml => "KML",
            Self::Xml => "XML",
            Self::Zip => "a zip archive or a workbook",
            Self::Shapefile => "a shapefile",
            Self::Tiff => "a TIFF image",
            Self::AsciiGrid => "an ESRI ASCII grid",
            Self::Foreign(name) => name,
        }
    }
}
