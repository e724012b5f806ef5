//! Opens a file of stations, services or regions, and passes it to the reader for its format.

use std::path::Path;

use itertools::Itertools;

use super::archive::Archive;
use super::features::feature::FeatureSet;
use super::features::{json, kml, shapefile};
use super::kind::FileKind;
use super::layers;
use super::raster::{self, Raster};
use super::sheets::{rows, workbook};
use crate::error::InputError;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;

/// The extensions of the members that can be an archive's layers, in two ranks. The second rank
/// counts only if no member has an extension of the first, because such files often just accompany
/// a map file.
const LAYER_ENDINGS: [&[&str]; 2] =
    [&["shp", "kml", "geojson"], &["csv", "tsv", "json", "asc", "tif", "tiff"]];

/// What an opened file holds.
pub enum Contents {
    /// A table as CSV text, from a CSV file or from a sheet of a workbook.
    Sheet(Source),
    Features(FeatureSet),
    Raster(Raster),
}

/// Opens the file that `file` names. If no `layer` is given, `is_wanted` picks among a workbook's
/// sheets or the lists in JSON: it says whether a table, as CSV, has the columns that are needed.
pub fn open(
    file: &Node,
    layer: Option<&Node>,
    is_wanted: &dyn Fn(&Source) -> bool,
    notes: &mut Vec<String>,
) -> Read<Contents> {
    let (path, bytes) = file.file()?;
    let mut beside = |ending: &str| {
        let spellings =
            [ending.to_owned(), ending.to_uppercase()].map(|ending| path.with_extension(ending));
        let found = spellings.iter().find(|other| other.is_file());
        found.map(|other| file.source.named_file(other)).transpose()
    };
    let opened = match FileKind::of_bytes(&bytes) {
        Some(FileKind::Zip) => unzipped(&path, &bytes, layer, is_wanted, notes),
        _ => plain(&path, &bytes, layer, is_wanted, &mut beside, notes),
    };
    opened.map_err(|error| file.blame(error))
}

/// Reads a file that is not an archive. `beside` returns the content of the file with the same name
/// and another extension, if there is one.
fn plain(
    path: &Path,
    bytes: &[u8],
    layer: Option<&Node>,
    is_wanted: &dyn Fn(&Source) -> bool,
    beside: &mut dyn FnMut(&str) -> Read<Option<Vec<u8>>>,
    notes: &mut Vec<String>,
) -> Read<Contents> {
    match FileKind::of_bytes(bytes) {
        Some(FileKind::Shapefile) if !has_ending(path, &["shx"]) => {
            return layers::refuse(layer)
                .and_then(|()| shapefile::read(path, bytes, beside, notes))
                .map(Contents::Features);
        }
        _ if has_ending(path, &["shx", "dbf", "prj"]) && beside("shp")?.is_some() => {
            let cause = format!("{} is only a part of a shapefile", path.display());
            return Err(InputError::new(cause, "name the .shp file beside it"));
        }
        Some(FileKind::Tiff) => {
            layers::refuse(layer)?;
            return raster::geotiff(path, bytes).map(Contents::Raster);
        }
        Some(kind) => return Err(not_read(path, kind.name())),
        None => {}
    }
    let source = Source::decode(path, bytes, notes)?;
    match FileKind::of_text(&source.text) {
        FileKind::Json => json::read(&source, layer, is_wanted, notes).map(Contents::Features),
        FileKind::Kml => {
            layers::refuse(layer).and_then(|()| kml::read(source, notes)).map(Contents::Features)
        }
        FileKind::Lines => layers::refuse(layer)
            .and_then(|()| rows::check_size(&source))
            .map(|()| Contents::Sheet(source)),
        FileKind::AsciiGrid => {
            layers::refuse(layer).and_then(|()| raster::esri_ascii(&source)).map(Contents::Raster)
        }
        other => Err(not_read(path, other.name())),
    }
}

/// Reads one layer of a zip archive: a sheet if it is an xlsx workbook, and otherwise a member.
fn unzipped(
    path: &Path,
    bytes: &[u8],
    layer: Option<&Node>,
    is_wanted: &dyn Fn(&Source) -> bool,
    notes: &mut Vec<String>,
) -> Read<Contents> {
    let mut archive = Archive::open(path, bytes)?;
    if archive.position("xl/workbook.xml").is_some() {
        archive.check_size()?;
        let mut sheets = workbook::sheets(path, bytes)?;
        let names = sheets.iter().map(|sheet| sheet.name.as_str()).collect_vec();
        // A hidden sheet is read only if it is named, or if no other fits.
        let fits = sheets.iter().map(|sheet| is_wanted(&sheet.source)).collect_vec();
        let has_visible = sheets.iter().zip(&fits).any(|(sheet, fits)| *fits && !sheet.is_hidden);
        let may_be_chosen = |index: usize| fits[index] && !(has_visible && sheets[index].is_hidden);
        let chosen = layers::choose(path, &names, layer, may_be_chosen, notes)?;
        let sheet = sheets.swap_remove(chosen);
        notes.extend(workbook::hidden_note(path, bytes, &sheet));
        rows::check_size(&sheet.source)?;
        return Ok(Contents::Sheet(sheet.source));
    }
    let foreign = [
        ("content.xml", "an OpenDocument file"),
        ("xl/workbook.bin", "an xlsb workbook"),
        ("word/document.xml", "a Word document"),
    ];
    if let Some((_, name)) = foreign.iter().find(|(member, _)| archive.position(member).is_some()) {
        return Err(not_read(path, name));
    }
    let with_endings = |endings: &[&str]| {
        // macOS adds a file of attributes for each member, with the same extension, under
        // `__MACOSX`.
        let is_layer =
            |name: &String| has_ending(Path::new(name), endings) && !name.starts_with("__MACOSX");
        archive.names.iter().positions(is_layer).collect_vec()
    };
    let members = LAYER_ENDINGS.into_iter().map(with_endings).find(|members| !members.is_empty());
    let members = members.ok_or_else(|| {
        not_read(path, "an archive with no shapefile, KML, JSON or CSV file in it")
    })?;
    let names = members.iter().map(|&member| archive.names[member].as_str()).collect_vec();
    let member = members[layers::choose(path, &names, layer, |_| true, notes)?];
    let name = archive.names[member].clone();
    let bytes = archive.unpack(member)?;
    let mut beside = |ending: &str| {
        let other = archive.position(&Path::new(&name).with_extension(ending).to_string_lossy());
        other.map(|other| archive.unpack(other)).transpose()
    };
    plain(
        Path::new(&format!("{}/{name}", path.display())),
        &bytes,
        None,
        is_wanted,
        &mut beside,
        notes,
    )
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|extension| {
        endings.iter().any(|ending| extension.eq_ignore_ascii_case(ending))
    })
}

/// The error for a file in a format that is not supported. `what` completes "the file is …".
fn not_read(path: &Path, what: &str) -> InputError {
    InputError::new(
        format!("{} is {what}, which is not read here", path.display()),
        "save it as CSV, xlsx, GeoJSON, KML, KMZ or a shapefile",
    )
}
