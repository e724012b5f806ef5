//! A service's `region`.

use geo::Polygon;

use super::stations;
use crate::problem::read::formats::features::outlines;
use crate::problem::read::formats::import::{self, Imported};
use crate::problem::read::formats::sheets::columns;
use crate::problem::read::keys;
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::region::Region;

const KM_PER_DEGREE: f64 = 111.195;

/// `outer_spacing` is a spacing written beside the region instead of inside it.
pub fn read(
    node: &Node,
    outer_spacing: Option<&Node>,
    mask_deg: f64,
    notes: &mut Vec<String>,
) -> Read<Region> {
    let table = node.table(keys::REGION)?;
    table.exclusive("file", &["lat", "lon"], "a region is either a box or a file")?;
    if let Some(outer) = table.get("spacing").and(outer_spacing) {
        return Err(outer.error("the region has a spacing already", "keep one of the two"));
    }
    let spacing_deg = table.get("spacing").or(outer_spacing).map(spacing_deg).transpose()?;
    let (parts, spots) = match table
        .optional("file", |file| import::rows_or_shapes(file, table, &columns::POINTS, notes))?
    {
        Some(Imported::Shapes(features)) => {
            let drawn = outlines::of(features, notes).map_err(|error| node.blame(error))?;
            (drawn.parts, drawn.spots)
        }
        Some(Imported::Rows(rows)) => (
            Vec::new(),
            rows.iter()
                .map(|row| stations::point(row.table(keys::STATION)?))
                .collect::<Read<_>>()?,
        ),
        None => (vec![boxed(table, notes)?.into()], Vec::new()),
    };
    let mask_deg = table.given("min_elevation")?.unwrap_or(mask_deg);
    let region =
        Region::new(parts, spots, spacing_deg, mask_deg).map_err(|error| node.blame(error))?;
    if region.grid.is_empty() {
        return Err(node.error(
            "the region holds no area, no route and no point",
            "give polygons, lines or points",
        ));
    }
    Ok(region)
}

fn boxed(table: KeyTable, notes: &mut Vec<String>) -> Read<Polygon> {
    ["layer", "where", "columns"]
        .iter()
        .try_for_each(|key| table.refuse(key, "this applies only to a file", "remove it"))?;
    let [a_deg, b_deg] = table
        .required("lat", "[35, 60], or a file")?
        .pair("[35, 60]", |edge| edge.measured(Measure::Latitude))?;
    let lons_deg = table.optional("lon", |lon| {
        lon.pair("[-10, 30], west then east", |edge| edge.measured(Measure::Longitude))
    })?;
    if let Some([west_deg, east_deg]) =
        lons_deg.filter(|[west, east]| (0.0..180.0).contains(&(west - east)) && west != east)
    {
        notes.push(format!(
            "a region runs east from {west_deg}° to {east_deg}°, the long way round; swap its lon \
             for the short way"
        ));
    }
    Ok(Region::outline_of_box(
        [a_deg.min(b_deg), a_deg.max(b_deg)],
        lons_deg.unwrap_or([-180.0, 180.0]),
    ))
}

fn spacing_deg(node: &Node) -> Read<f64> {
    let degrees = node.measured(measure::SPACING_AS_ANGLE).or_else(|as_angle| {
        match node.measured(measure::SPACING_AS_LENGTH) {
            Ok(km) => Ok(km / KM_PER_DEGREE),
            Err(_) => Err(as_angle),
        }
    })?;
    if degrees == 0.0 {
        Err(node.error(
            "this cannot be zero",
            "write degrees, such as 1, or a length, such as \"100 km\"",
        ))
    } else {
        Ok(degrees)
    }
}
