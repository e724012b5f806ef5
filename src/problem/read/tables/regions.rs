//! A service's `region`.

use super::stations;
use crate::problem::read::formats::{columns, outlines, sheet};
use crate::problem::read::keys;
use crate::problem::read::node::{Node, Read};
use crate::problem::region::Region;
use crate::units;

const KM_PER_DEGREE: f64 = 111.195;

/// `outer_spacing` is a spacing written beside the region instead of inside it.
pub fn read(node: &Node, outer_spacing: Option<&Node>, mask_deg: f64, notes: &mut Vec<String>) -> Read<Region> {
    let table = node.table(keys::REGION)?;
    table.exclusive("file", &["lat", "lon"], "a region is either a box or a file")?;
    if let Some(outer) = table.get("spacing").and(outer_spacing) {
        return Err(outer.error("the region has a spacing already", "keep one of the two"));
    }
    let spacing_deg = table.get("spacing").or(outer_spacing).map(spacing_deg).transpose()?;
    let unused = |key: &str, by: &str| {
        table.get(key).map_or(Ok(()), |node| Err(node.error(format!("this applies only to {by}"), "remove it")))
    };
    let (areas, spots) = match table.optional("file", |file| file.file(notes))? {
        Some(source) if source.text.trim_start().starts_with(['{', '[']) => {
            unused("columns", "a CSV file")?;
            outlines::read(&source, table.get("where"), notes)?
        }
        Some(source) => {
            unused("where", "a GeoJSON file")?;
            let rows = sheet::read(&source, table.get("columns"), &columns::POINTS, notes)?;
            (Vec::new(), rows.iter().map(|row| stations::point(row.table(keys::STATION)?)).collect::<Read<_>>()?)
        }
        None => {
            unused("where", "a GeoJSON file")?;
            unused("columns", "a CSV file")?;
            let lat = table.required("lat", "[35, 60], or a file")?;
            let [a_deg, b_deg] = lat.pair("[35, 60]", |edge| edge.parsed(units::latitude_deg))?;
            let lons_deg = table.optional("lon", |lon| {
                lon.pair("[-10, 30], west then east", |edge| edge.parsed(units::longitude_deg))
            })?;
            if let Some([west_deg, east_deg]) =
                lons_deg.filter(|[west, east]| (0.0..180.0).contains(&(west - east)) && west != east)
            {
                notes.push(format!(
                    "a region runs east from {west_deg}° to {east_deg}°, the long way round; swap its lon for the short way"
                ));
            }
            (
                vec![Region::outline_of_box([a_deg.min(b_deg), a_deg.max(b_deg)], lons_deg.unwrap_or([-180.0, 180.0]))],
                Vec::new(),
            )
        }
    };
    let mask_deg = table.optional("min_elevation", Node::mask_deg)?.unwrap_or(mask_deg);
    let region = Region::new(areas, spots, spacing_deg, mask_deg).map_err(|error| node.blame(error))?;
    if region.grid.is_empty() {
        return Err(node.error("the region holds no area and no point", "give polygons or points"));
    }
    Ok(region)
}

fn spacing_deg(node: &Node) -> Read<f64> {
    let degrees = node.angle_deg(0.0..=90.0).or_else(|as_angle| match node.length_km(0.0..=10_000.0) {
        Ok(km) => Ok(km / KM_PER_DEGREE),
        Err(_) => Err(as_angle),
    })?;
    if degrees == 0.0 {
        Err(node.error("this cannot be zero", "write degrees, such as 1, or a length, such as \"100 km\""))
    } else {
        Ok(degrees)
    }
}
