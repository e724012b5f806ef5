//! Writes features as a sheet with one row for each point, so that their properties are matched to
//! keys in the same way as a sheet's columns.

use std::collections::HashMap;

use itertools::Itertools;

use super::feature::{FeatureSet, MapFeature, MapShape};
use crate::error::InputError;
use crate::limits;
use crate::problem::read::formats::sheets::columns::Layout;
use crate::problem::read::formats::sheets::{rows, titles};
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::counted;
use crate::units::wrapped_lon_deg;

/// The latitude, longitude and height in metres of each of a feature's points, as cells. The height
/// is empty if it is zero or unknown.
fn point_cells(feature: &MapFeature) -> impl Iterator<Item = [String; 3]> {
    feature.shapes.iter().filter_map(|shape| match shape {
        MapShape::Point { at, height_m } => {
            let height =
                height_m.filter(|&height_m| height_m != 0.0).map(|height_m| height_m.to_string());
            Some([at.y.to_string(), wrapped_lon_deg(at.x).to_string(), height.unwrap_or_default()])
        }
        MapShape::Route(_) | MapShape::Area(_) => None,
    })
}

/// The features that get rows: those with a point, or all of them if none has a shape. It is an
/// error if there are none.
fn features_with_rows<'a>(
    set: &'a FeatureSet,
    has_shapes: bool,
    notes: &mut Vec<String>,
) -> Read<Vec<&'a MapFeature>> {
    let (kept, skipped): (Vec<_>, Vec<_>) = set
        .features
        .iter()
        .partition(|feature| !has_shapes || point_cells(feature).next().is_some());
    if kept.is_empty() {
        let fix = "give points; lines and areas belong in a service's region";
        return Err(InputError::new(format!("{} holds no points", set.name), fix));
    }
    if !skipped.is_empty() {
        notes.push(format!(
            "{}: skipped {} without a point",
            set.name,
            counted(skipped.len(), "feature")
        ));
    }
    Ok(kept)
}

/// Writes features as CSV, with a column for each property and then columns for the position. If
/// the features have shapes, each point gets a row, and features without a point are skipped with a
/// note. Otherwise each feature gets a row.
pub fn as_sheet(set: &FeatureSet, layout: &Layout, notes: &mut Vec<String>) -> Read<Source> {
    let has_shapes = set.features.iter().any(|feature| !feature.shapes.is_empty());
    let kept = features_with_rows(set, has_shapes, notes)?;
    // A point's own position is used in place of any properties that look like coordinates.
    let is_coordinate =
        |key: &str| titles::possible_keys(key).iter().any(|key| matches!(*key, "lat" | "lon"));
    let keys = kept.iter().flat_map(|feature| &feature.properties).map(|(key, _)| key).unique();
    let keys =
        keys.filter(|key| !(has_shapes && is_coordinate(key))).unique_by(|key| key.to_lowercase());
    let mut header = keys.cloned().collect_vec();
    let size = header.len() as f64 * kept.len() as f64;
    limits::at_most(
        size,
        limits::SHEET_CELLS as f64,
        "features × properties",
        "keep the properties that matter",
    )?;
    let columns: HashMap<String, usize> =
        header.iter().map(|key| key.to_lowercase()).zip(0..).collect();

    let has_column_for = |key: &str| {
        layout.headings(&header, &[]).iter().any(|heading| heading.column.key == key)
            || header
                .iter()
                .any(|title| titles::plain_meaning(title).is_some_and(|(meant, _)| meant == key))
    };
    let has_heights = !has_column_for("height")
        && kept.iter().flat_map(|feature| point_cells(feature)).any(|point| !point[2].is_empty());
    let position_columns = if has_shapes { 2 + usize::from(has_heights) } else { 0 };
    if layout.required.contains(&"name") && !has_column_for("name") {
        header.push("name".into());
    }
    let width = header.len();
    header
        .extend(["lat", "lon", "height (m)"].into_iter().take(position_columns).map(String::from));

    let rows_of = |feature: &MapFeature| {
        let mut cells = vec![String::new(); width];
        for (key, value) in feature.properties.iter().rev().filter(|(_, value)| !value.is_empty()) {
            columns
                .get(&key.to_lowercase())
                .into_iter()
                .for_each(|&column| cells[column].clone_from(value));
        }
        let places =
            if has_shapes { point_cells(feature).collect() } else { vec![Default::default()] };
        places
            .into_iter()
            .map(move |point: [String; 3]| [&cells[..], &point[..position_columns]].concat())
    };
    rows::as_csv(
        &format!("{} (as a table)", set.name),
        std::iter::once(header).chain(kept.into_iter().flat_map(rows_of)),
    )
}
