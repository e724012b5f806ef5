//! A shapefile: its shapes, with the properties and the coordinate system in the files beside it.

use std::io::Cursor;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use geo::{Area, BoundingRect, Coord, Intersects, Polygon};
use itertools::Itertools;
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{self, FieldIndex, FieldValue};
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::feature::{FeatureSet, MapFeature, MapShape, coordinate};
use crate::error::InputError;
use crate::problem::read::node::Read;

const FIX: &str = "export it again, as WGS 84 (EPSG:4326)";

/// Of each shape; `None` where its record is marked as deleted.
type ShapeRecords = Vec<Option<Vec<(String, String)>>>;

/// `beside` gives the file of the same name with another ending.
pub fn read(
    path: &Path,
    bytes: &[u8],
    beside: &mut dyn FnMut(&str) -> Read<Option<Vec<u8>>>,
    notes: &mut Vec<String>,
) -> Read<FeatureSet> {
    let name = path.display().to_string();
    let damaged = |error: &dyn std::fmt::Display| {
        InputError::new(format!("the shapefile {name} cannot be read: {error}"), FIX)
    };
    match beside("prj")? {
        Some(system) => check_system(&String::from_utf8_lossy(&system), &name)?,
        None => notes.push(format!(
            "{name} has no .prj file beside it, and is read as longitude and latitude"
        )),
    }
    let reader = match beside("shx")? {
        Some(index) => ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(index)),
        None => ShapeReader::new(Cursor::new(bytes)),
    };
    let (mut reader, mut shapes, mut corners) =
        (reader.map_err(|error| damaged(&error))?, Vec::new(), 0);
    for shape in reader.iter_shapes() {
        let own =
            drawn(shape.map_err(|error| damaged(&error))?).map_err(|error| error.about(&name))?;
        // An index can point at one large shape again and again.
        corners += own.iter().map(corner_count).sum::<usize>();
        if corners * size_of::<Coord>() > bytes.len() {
            return Err(damaged(&"its index lists more than it holds"));
        }
        shapes.push(own);
    }
    let records = match beside("dbf")? {
        Some(table) => {
            let encoding = encoding(&table, beside("cpg")?, &name, notes);
            records(&table, encoding, shapes.len())
                .map_err(|error| damaged(&format!("its .dbf file: {error}")))?
        }
        None => vec![Some(Vec::new()); shapes.len()],
    };
    let features = shapes
        .into_iter()
        .zip(records)
        .filter_map(|(shapes, record)| Some(MapFeature { properties: record?, shapes }));
    Ok(FeatureSet { features: features.collect(), is_drawn: true, name })
}

fn check_system(text: &str, file: &str) -> Read<()> {
    let (capitals, system) =
        (text.to_uppercase(), text.split('"').nth(1).unwrap_or("a system without a name"));
    let meridian =
        capitals.split_once("PRIMEM").and_then(|(_, rest)| rest.split([',', ']']).nth(1));
    let fault =
        if ["PROJCS", "PROJCRS", "LOCAL_CS", "GEOCCS"].iter().any(|word| capitals.contains(word)) {
            "is projected"
        } else if meridian.is_some_and(|degrees| degrees.trim().parse() != Ok(0.0))
            || capitals.contains("\"GRAD")
        {
            "is not in degrees from Greenwich"
        } else {
            return Ok(());
        };
    Err(InputError::new(format!("{file} {fault}: it is in {system}"), FIX))
}

fn encoding(
    table: &[u8],
    label: Option<Vec<u8>>,
    file: &str,
    notes: &mut Vec<String>,
) -> &'static Encoding {
    let label = String::from_utf8_lossy(&label.unwrap_or_default())
        .trim()
        .trim_start_matches("ANSI ")
        .to_owned();
    let stated = ["", "cp", "iso-"]
        .iter()
        .find_map(|prefix| Encoding::for_label(format!("{prefix}{label}").as_bytes()));
    let header_bytes =
        table.get(8..10).map_or(0, |size| usize::from(u16::from_le_bytes([size[0], size[1]])));
    stated.filter(|encoding| encoding.is_ascii_compatible()).unwrap_or_else(|| {
        if std::str::from_utf8(table.get(header_bytes..).unwrap_or_default()).is_ok() {
            return UTF_8;
        }
        notes.push(format!(
            "{file}: its text was read as Windows-1252; add a .cpg file if names look wrong"
        ));
        WINDOWS_1252
    })
}

fn records(
    table: &[u8],
    encoding: &'static Encoding,
    shapes: usize,
) -> Result<ShapeRecords, String> {
    let mut file = dbase::File::open_with_encoding(Cursor::new(table), EncodingRs::from(encoding))
        .map_err(|error| error.to_string())?;
    if file.num_records() != shapes {
        return Err(format!("it has {} records for {shapes} shapes", file.num_records()));
    }
    let keys = file.fields().iter().map(|field| field.name().to_owned()).collect_vec();
    let record = |index: usize| {
        let mut record = file.record(index).ok_or("a record is missing")?;
        let is_deleted = record.is_deleted().map_err(|error| error.to_string())?;
        // Most fields are never used, so one that cannot be read is refused only where it is.
        let property = |(field, key): (usize, &String)| {
            (key.clone(), record.read_field(FieldIndex(field)).map_or("(unreadable)".into(), shown))
        };
        Ok((!is_deleted).then(|| keys.iter().enumerate().map(property).collect()))
    };
    (0..shapes).map(record).collect()
}

fn shown(value: FieldValue) -> String {
    let text = match value {
        FieldValue::Character(text) => text,
        FieldValue::Memo(text) => Some(text),
        FieldValue::Numeric(number) => number.map(|number| number.to_string()),
        FieldValue::Float(number) => number.map(|number| number.to_string()),
        FieldValue::Integer(number) => Some(number.to_string()),
        FieldValue::Currency(number) | FieldValue::Double(number) => Some(number.to_string()),
        FieldValue::Logical(flag) => flag.map(|flag| flag.to_string()),
        FieldValue::Date(date) => {
            date.map(|date| format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day()))
        }
        FieldValue::DateTime(time) => return shown(FieldValue::Date(Some(time.date()))),
    };
    text.unwrap_or_default()
}

fn corner_count(shape: &MapShape) -> usize {
    match shape {
        MapShape::Spot { .. } => 1,
        MapShape::Route(corners) => corners.len(),
        MapShape::Area(rings) => rings.iter().map(Vec::len).sum(),
    }
}

fn drawn(shape: Shape) -> Read<Vec<MapShape>> {
    match shape {
        Shape::NullShape => Ok(Vec::new()),
        Shape::Point(at) => spots(&[at], |_| None),
        Shape::PointM(at) => spots(&[at], |_| None),
        Shape::PointZ(at) => spots(&[at], |at| Some(at.z)),
        Shape::Multipoint(all) => spots(all.points(), |_| None),
        Shape::MultipointM(all) => spots(all.points(), |_| None),
        Shape::MultipointZ(all) => spots(all.points(), |at| Some(at.z)),
        Shape::Polyline(line) => routes(line.parts()),
        Shape::PolylineM(line) => routes(line.parts()),
        Shape::PolylineZ(line) => routes(line.parts()),
        Shape::Polygon(outline) => areas(outline.rings()),
        Shape::PolygonM(outline) => areas(outline.rings()),
        Shape::PolygonZ(outline) => areas(outline.rings()),
        Shape::Multipatch(_) => {
            Err(InputError::new("it holds solids", "export their footprints as polygons"))
        }
    }
}

fn corners(points: &[impl HasXY]) -> Read<Vec<Coord>> {
    points.iter().map(|at| coordinate(&[at.x(), at.y()])).collect()
}

fn spots<P: HasXY>(points: &[P], height_m: fn(&P) -> Option<f64>) -> Read<Vec<MapShape>> {
    Ok(corners(points)?
        .into_iter()
        .zip(points)
        .map(|(at, own)| MapShape::Spot { at, height_m: height_m(own) })
        .collect())
}

fn routes(parts: &[Vec<impl HasXY>]) -> Read<Vec<MapShape>> {
    parts.iter().map(|part| corners(part).map(MapShape::Route)).collect()
}

/// Rings come in any order, so each hole goes to the smallest outline round it. One that has none
/// is an outline that winds the wrong way.
fn areas(rings: &[PolygonRing<impl HasXY>]) -> Read<Vec<MapShape>> {
    let (outer, inner): (Vec<_>, Vec<_>) =
        rings.iter().partition(|ring| matches!(ring, PolygonRing::Outer(_)));
    let mut areas =
        outer.iter().map(|ring| Ok(vec![corners(ring.points())?])).collect::<Read<Vec<_>>>()?;
    let outlines = areas.iter().map(|rings| Polygon::new(rings[0].clone().into(), Vec::new()));
    let by_size = outlines
        .enumerate()
        .filter_map(|(index, outline)| Some((index, outline.bounding_rect()?, outline)));
    let by_size = by_size
        .sorted_by_cached_key(|(.., outline)| outline.unsigned_area().to_bits())
        .collect_vec();
    for ring in inner {
        let hole = corners(ring.points())?;
        let holds = |(_, bounds, outline): &&(usize, geo::Rect, Polygon)| {
            hole.iter().all(|at| bounds.intersects(at))
                && hole.iter().take(3).all(|at| outline.intersects(at))
        };
        match by_size.iter().find(holds) {
            Some(&(index, ..)) => areas[index].push(hole),
            None => areas.push(vec![hole]),
        }
    }
    Ok(areas.into_iter().map(MapShape::Area).collect())
}
