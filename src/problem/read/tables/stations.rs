//! Reads the `[stations]` table, and the stations that are imported from a file.

use std::sync::Arc;

use super::directory::StationDirectory;
use crate::earth::{Earth, Point};
use crate::problem::Station;
use crate::problem::read::formats::import;
use crate::problem::read::formats::sheets::columns;
use crate::problem::read::node::{KeyTable, Node, Read, Value};
use crate::problem::read::{keys, measure};
use crate::view::{Horizon, Site};
use crate::{limits, units};

/// Reads all the stations, the written ones first, and makes the directory of their names.
/// `mask_deg` applies to those without a `min_elevation` of their own.
pub fn read(
    top: KeyTable,
    import: KeyTable,
    earth: Earth,
    mask_deg: f64,
    notes: &mut Vec<String>,
) -> Read<(Vec<Station>, StationDirectory)> {
    let written = top.optional("stations", Node::fields)?.unwrap_or_default();
    let rows = import
        .optional("stations", |node| import::rows(node, &columns::STATIONS, notes))?
        .unwrap_or_default();
    let imported = rows.into_iter().map(keyed_by_name).collect::<Read<Vec<_>>>()?;
    let count = written.len() + imported.len();
    limits::at_most(
        count as f64,
        limits::STATIONS as f64,
        "stations",
        "keep the stations that services use",
    )?;
    let station = |node: &Node| {
        let table = node.table(keys::STATION)?;
        let name = node.key.trim().to_owned();
        if name.is_empty() {
            return Err(node.key_error("a station's name is empty", "give it a name"));
        }
        let mask_deg = table.given("min_elevation")?.unwrap_or(mask_deg);
        let mut site = Site::new(earth, point(table)?, table.value("height")?, mask_deg);
        if let Some(horizon) = table.optional("horizon", horizon)? {
            site.further.push(Arc::new(horizon));
        }
        Ok(Station { name, site })
    };
    let mut stations = written.iter().chain(&imported).map(station).collect::<Read<_>>()?;
    let directory = StationDirectory::new(&mut stations);
    Ok((stations, directory))
}

/// Turns an imported row into the form of an entry of `[stations]`: a table whose key is the
/// station's name.
fn keyed_by_name(row: Node) -> Read<Node> {
    let (names, others): (Vec<Node>, Vec<Node>) =
        row.fields()?.iter().cloned().partition(|field| &*field.key == "name");
    let key = names.first().map_or(Ok("unnamed"), Node::text)?.into();
    Ok(Node { key, value: Value::Table(others), ..row })
}

/// Reads the `lat` and `lon` of a table.
pub fn point(table: KeyTable) -> Read<Point> {
    Ok(Point {
        lat_deg: table.needed("lat", "45.0")?,
        lon_deg: units::wrapped_lon_deg(table.needed("lon", "-70.0")?),
    })
}

/// Reads a station's `horizon`, and refuses two different points at nearly the same azimuth.
fn horizon(node: &Node) -> Read<Horizon> {
    let corner = |item: &Node| match item.items() {
        [azimuth, elevation] => {
            Ok((azimuth.measured(measure::AZIMUTH)?, elevation.measured(measure::SKYLINE)?))
        }
        _ => Err(item.error(
            "each corner is [azimuth, elevation]",
            "write horizon = [[0, 5], [90, 20], [180, 5]]",
        )),
    };
    let mut corners = node.each(corner)?;
    corners.iter_mut().for_each(|corner| corner.0 %= 360.0);
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    corners.dedup();
    match corners.windows(2).find(|pair| pair[1].0 - pair[0].0 < 0.005) {
        Some(pair) => Err(node.error(
            format!("azimuth {} has two elevations", pair[0].0),
            "for a cliff, put its two corners at least 0.01° apart",
        )),
        None => Ok(Horizon::new(&corners)),
    }
}
