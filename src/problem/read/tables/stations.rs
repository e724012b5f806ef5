//! `[stations]`, and stations imported from CSV.

use std::sync::Arc;

use super::shared::Names;
use crate::earth::{Earth, Point};
use crate::problem::Station;
use crate::problem::read::formats::{columns, sheet};
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::view::{Horizon, Site};
use crate::{limits, units};

pub fn read(
    top: KeyTable,
    import: Option<KeyTable>,
    earth: Earth,
    mask_deg: f64,
    notes: &mut Vec<String>,
) -> Read<Vec<Station>> {
    let written = top.optional("stations", Node::fields)?.unwrap_or_default();
    let imported = match import.and_then(|import| import.get("stations")) {
        Some(node) => sheet::import(node, &columns::STATIONS, notes)?.into_iter().map(sheet::keyed_by_name).collect(),
        None => Ok(Vec::new()),
    }?;
    let count = written.len() + imported.len();
    limits::at_most(count as f64, limits::STATIONS as f64, "stations", "keep the stations that services use")?;
    let mut names = Names::default();
    let station = |node: &Node| {
        let table = node.table(keys::STATION)?;
        let name = node.key.trim().to_owned();
        if name.is_empty() {
            return Err(node.key_error("a station's name is empty", "give it a name"));
        }
        names.claim(&name, table, "station")?;
        let mask_deg = table.optional("min_elevation", Node::mask_deg)?.unwrap_or(mask_deg);
        let mut site = Site::new(earth, point(table)?, table.optional("height", height_km)?.unwrap_or(0.0), mask_deg);
        if let Some(horizon) = table.optional("horizon", horizon)? {
            site.further.push(Arc::new(horizon));
        }
        Ok(Station { name, site })
    };
    written.iter().chain(&imported).map(station).collect()
}

pub fn point(table: KeyTable) -> Read<Point> {
    Ok(Point {
        lat_deg: table.required("lat", "45.0")?.parsed(units::latitude_deg)?,
        lon_deg: units::wrapped_lon_deg(table.required("lon", "-70.0")?.parsed(units::longitude_deg)?),
    })
}

fn height_km(node: &Node) -> Read<f64> {
    // Zero is the same in every unit.
    if node.parsed(units::number).is_ok_and(|bare| bare == 0.0) { Ok(0.0) } else { node.length_km(-1.0..=50.0) }
}

fn horizon(node: &Node) -> Read<Horizon> {
    let corner = |item: &Node| match item.items() {
        [azimuth, elevation] => Ok((azimuth.angle_deg(0.0..=360.0)?, elevation.mask_deg()?)),
        _ => Err(item.error("each corner is [azimuth, elevation]", "write horizon = [[0, 5], [90, 20], [180, 5]]")),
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
