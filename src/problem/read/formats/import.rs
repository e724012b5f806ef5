//! Applies the keys `file`, `layer`, `where` and `columns` to get rows, or a region's shapes, from
//! a file.

use super::contents::{self, Contents};
use super::features::feature::FeatureSet;
use super::features::tabulate;
use super::raster::Raster;
use super::sheets::columns::Layout;
use super::sheets::sheet;
use crate::error::InputError;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::read::source::Source;

/// What a region's file gives.
pub enum Imported {
    /// One table node for each row.
    Rows(Vec<Node>),
    Shapes(FeatureSet),
    Raster(Raster),
}

/// Reads a file as one table node for each row. `node` is either the file's path, or a table with
/// `file` and the keys that say how to read it.
pub fn rows(node: &Node, layout: &Layout, notes: &mut Vec<String>) -> Read<Vec<Node>> {
    let table = node.is_table().then(|| node.table(keys::SHEET)).transpose()?;
    let file = table.map_or(Ok(node), |table| table.required("file", "\"sites.csv\""))?;
    let columns = table.and_then(|table| table.get("columns"));
    let contents = opened(file, table, columns, layout, notes)?;
    rows_of(contents, columns, layout, notes).map_err(|error| file.blame(error))
}

/// Reads a region's file: as shapes if its format has them, as a grid of weights if it is one, and
/// otherwise as rows.
pub fn rows_or_shapes(
    file: &Node,
    table: KeyTable,
    columns: Option<&Node>,
    layout: &Layout,
    notes: &mut Vec<String>,
) -> Read<Imported> {
    match opened(file, Some(table), columns, layout, notes)? {
        Contents::Raster(raster) => {
            let cause = "a grid has one value in each cell, which is its weight";
            ["columns", "weight"]
                .iter()
                .try_for_each(|key| table.refuse(key, cause, "remove it"))?;
            Ok(Imported::Raster(raster))
        }
        Contents::Features(set) if set.format_has_shapes => {
            table.refuse(
                "columns",
                "this applies only to a sheet or a list of points",
                "remove it",
            )?;
            Ok(Imported::Shapes(set))
        }
        contents => rows_of(contents, columns, layout, notes)
            .map(Imported::Rows)
            .map_err(|error| file.blame(error)),
    }
}

/// Opens a file at the table's `layer`, and keeps the features that its `where` selects.
fn opened(
    file: &Node,
    table: Option<KeyTable>,
    columns: Option<&Node>,
    layout: &Layout,
    notes: &mut Vec<String>,
) -> Read<Contents> {
    let get = |key: &str| table.and_then(|table| table.get(key));
    let is_wanted = |source: &Source| sheet::may_fit(source, columns, layout);
    match (contents::open(file, get("layer"), &is_wanted, notes)?, get("where")) {
        (Contents::Features(set), Some(filter)) => {
            filter.fields()?.iter().try_fold(set, FeatureSet::matching).map(Contents::Features)
        }
        (Contents::Sheet(_) | Contents::Raster(_), Some(filter)) => {
            Err(filter.error("this applies only to map files and JSON", "remove it"))
        }
        (contents, None) => Ok(contents),
    }
}

/// Turns a file's contents into one table node for each row. Features are first written as a sheet,
/// so that their properties are matched to keys as columns are.
fn rows_of(
    contents: Contents,
    columns: Option<&Node>,
    layout: &Layout,
    notes: &mut Vec<String>,
) -> Read<Vec<Node>> {
    match (contents, columns) {
        (Contents::Raster(_), _) => Err(InputError::new(
            "this is a grid of weights, and not a list",
            "give it as a service's region",
        )),
        (Contents::Sheet(source), _) => sheet::read(&source.shared(), columns, layout, notes),
        (Contents::Features(_), Some(columns)) if columns.is_list() => Err(columns.error(
            "this file's fields have names, and no order",
            "give the name of each, as in columns = { name = \"title\" }",
        )),
        (Contents::Features(set), _) => {
            let source = tabulate::as_sheet(&set, layout, notes)?.shared();
            sheet::read(&source, columns, &Layout { has_heights_in_metres: true, ..*layout }, notes)
        }
    }
}
