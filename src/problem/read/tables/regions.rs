//! Reads a service's `region`, which is a box or the content of a file.

use geo::{Geometry, Polygon};

use super::stations;
use crate::earth::Point;
use crate::problem::read::formats::features::outlines;
use crate::problem::read::formats::import::{self, Imported};
use crate::problem::read::formats::raster::Raster;
use crate::problem::read::formats::sheets::columns;
use crate::problem::read::keys;
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::node::{KeyTable, Node, Read, Value};
use crate::problem::region::{FeatureWeights, Region};

/// The length of one degree of a great circle on a sphere of radius 6371 km: 6371 km × π / 180.
const KM_PER_DEGREE: f64 = 111.195;

/// Reads a region and lays its grid. `outer_spacing` is a `spacing` that is written in the service
/// beside the region. `mask_deg` applies unless the region has its own `min_elevation`.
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
    let mask_deg = table.given("min_elevation")?.unwrap_or(mask_deg);
    let layout = match table.get("weight") {
        Some(_) => &columns::WEIGHTED_POINTS,
        None => &columns::POINTS,
    };
    let titles = columns_with_weight(table)?;
    let open = |file| import::rows_or_shapes(file, table, titles.as_ref(), layout, notes);
    let RegionInput { parts, spots, weights, cell_deg } = match table.optional("file", open)? {
        Some(imported) => region_input(imported, table, notes)?,
        None => {
            RegionInput { parts: vec![box_outline(table, notes)?.into()], ..RegionInput::default() }
        }
    };
    let mut region = Region::weighted(parts, spots, weights.as_ref(), spacing_deg, mask_deg)
        .map_err(|error| node.blame(error))?;
    region.spacing_deg = cell_deg.unwrap_or(region.spacing_deg);
    if region.is_weighted && region.grid.iter().all(|point| point.weight == 0.0) {
        return Err(node.error("every weight is zero", "give some place a weight above zero"));
    }
    if region.grid.is_empty() {
        return Err(node.error(
            "the region holds no area, no route and no point",
            "give polygons, lines or points",
        ));
    }
    Ok(region)
}

/// The shapes, points and weights that a region is made from.
#[derive(Default)]
struct RegionInput {
    /// The areas and routes.
    parts: Vec<Geometry>,
    /// The single points.
    spots: Vec<Point>,
    weights: Option<FeatureWeights>,
    /// The height of a cell in degrees, if the points come from a grid of weights.
    cell_deg: Option<f64>,
}

/// Takes the shapes, points and weights from an imported file, whatever its format.
fn region_input(imported: Imported, table: KeyTable, notes: &mut Vec<String>) -> Read<RegionInput> {
    Ok(match imported {
        Imported::Shapes(features) => {
            let totals = table.optional("weight", |property| features.weights(property))?;
            let outlines =
                outlines::of(features, notes).map_err(|error| table.node.blame(error))?;
            let [of_parts, of_spots] = outlines.features;
            let weights = totals.map(|totals| FeatureWeights { totals, of_parts, of_spots });
            RegionInput { parts: outlines.parts, spots: outlines.points, weights, cell_deg: None }
        }
        Imported::Rows(rows) => {
            let rows = rows.iter().map(|row| row.table(keys::WEIGHTED_POINT));
            let rows = rows.collect::<Read<Vec<_>>>()?;
            let totals = |_| rows.iter().map(|row| row.needed("weight", "0")).collect();
            let spots: Vec<Point> =
                rows.iter().map(|&row| stations::point(row)).collect::<Read<_>>()?;
            if spots.len() > 3 && spots.first() == spots.last() {
                notes.push(format!(
                    "{} ends where it begins, like an outline, but each row of a sheet is one \
                     point to serve. To serve the area within, give it as a polygon in GeoJSON or \
                     KML",
                    rows[0].node.source.name()
                ));
            }
            RegionInput {
                spots,
                weights: table.optional("weight", totals)?.map(FeatureWeights::of_spots),
                ..RegionInput::default()
            }
        }
        Imported::Raster(Raster { centres, weights, cell_deg }) => RegionInput {
            spots: centres,
            weights: Some(FeatureWeights::of_spots(weights)),
            cell_deg: Some(cell_deg),
            ..RegionInput::default()
        },
    })
}

/// Returns the region's `columns`, extended so that the column which `weight` names is read as the
/// key `weight`.
fn columns_with_weight(table: KeyTable) -> Read<Option<Node>> {
    let (columns, Some(weight)) = (table.get("columns"), table.get("weight")) else {
        return Ok(table.get("columns").cloned());
    };
    let title = weight.name()?;
    let value = match columns {
        Some(list) if list.is_list() => Value::List(list.each(|item| {
            let is_weight = item.text()?.trim() == title;
            let value = if is_weight { Value::Scalar("weight".into()) } else { item.value.clone() };
            Ok(Node { value, ..item.clone() })
        })?),
        _ => {
            let others = columns.map(Node::fields).transpose()?.unwrap_or_default();
            Value::Table(others.iter().chain([weight]).cloned().collect())
        }
    };
    Ok(Some(Node { value, ..columns.unwrap_or(weight).clone() }))
}

/// Reads a region that is given by `lat` and `lon`. Without `lon` it is a band round the Earth.
fn box_outline(table: KeyTable, notes: &mut Vec<String>) -> Read<Polygon> {
    ["layer", "where", "columns", "weight"]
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

/// Reads a grid's spacing, which may be an angle or a length, in degrees.
fn spacing_deg(node: &Node) -> Read<f64> {
    let degrees = node.measured(measure::SPACING_AS_ANGLE).or_else(|angle_error| {
        match node.measured(measure::SPACING_AS_LENGTH) {
            Ok(km) => Ok(km / KM_PER_DEGREE),
            Err(_) => Err(angle_error),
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
