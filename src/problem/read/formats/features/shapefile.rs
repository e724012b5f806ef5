//! Reads a shapefile as features: the shapes from its `.shp`, their properties from its `.dbf`, and
//! their coordinate system from its `.prj`.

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
use crate::limits;
use crate::problem::read::node::Read;

const FIX: &str = "export it again, as WGS 84 (EPSG:4326)";

/// The properties of each shape, or `None` where its record is marked as deleted.
type ShapeRecords = Vec<Option<Vec<(String, String)>>>;

/// Reads a shapefile from the bytes of its `.shp`. `beside` returns the content of the file with
/// the same name and another extension, if there is one.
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
    let system = beside("prj")?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match &system {
        Some(system) => check_system(system, &name)?,
        None => notes.push(format!(
            "{name} has no .prj file beside it, and is read as longitude and latitude"
        )),
    }
    let reader = match beside("shx")? {
        Some(index) => ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(index)),
        None => ShapeReader::new(Cursor::new(bytes)),
    };
    let mut reader = reader.map_err(|error| damaged(&error))?;
    let mut shapes = Vec::new();
    let mut corners = 0;
    // The `.shx` index gives the order of the records, which need not be their order in the file.
    let file_shapes: Box<dyn Iterator<Item = _>> = match reader.shape_count() {
        Ok(count) => Box::new((0..count).map_while(|index| reader.read_nth_shape(index))),
        Err(_) => Box::new(reader.iter_shapes()),
    };
    for shape in file_shapes {
        let count = (shapes.len() + 1) as f64;
        limits::at_most(count, limits::GRID_POINTS as f64, "shapes", "keep fewer")?;
        let parts = map_shapes(shape.map_err(|error| damaged(&error))?)
            .map_err(|error| error.about(&name))?;
        // A damaged index can list one large shape many times, so the corners that are read must
        // fit in the file.
        corners += parts.iter().map(corner_count).sum::<usize>();
        if corners * size_of::<Coord>() > bytes.len() {
            return Err(damaged(&"its index lists more than it holds"));
        }
        limits::at_most(
            corners as f64,
            limits::FILE_VALUES as f64,
            "corners",
            "simplify the outlines",
        )?;
        shapes.push(parts);
    }
    scale_heights(&mut shapes, system.as_deref().and_then(height_unit_m).unwrap_or(1.0));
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
    Ok(FeatureSet { features: features.collect(), format_has_shapes: true, name })
}

/// Converts the heights of points to metres, from a unit that is `unit_m` metres long.
fn scale_heights(shapes: &mut [Vec<MapShape>], unit_m: f64) {
    for shape in shapes.iter_mut().flatten() {
        if let MapShape::Point { height_m: Some(height), .. } = shape {
            *height *= unit_m;
        }
    }
}

/// The length in metres of the unit of height in the well-known text (WKT) of a `.prj`, if that has
/// a vertical coordinate system.
fn height_unit_m(system: &str) -> Option<f64> {
    let capitals = system.to_uppercase();
    let (_, vertical) =
        ["VERTCS", "VERT_CS", "VERTCRS"].iter().find_map(|keyword| capitals.split_once(keyword))?;
    vertical.split_once("UNIT[")?.1.split([',', ']']).nth(1)?.trim().parse().ok()
}

/// The `encoding_rs` label of a Windows code page, for those pages whose label is not just the
/// number with a prefix.
fn code_page(number: &str) -> Option<&'static str> {
    let pages = [("932", "shift_jis"), ("936", "gbk"), ("949", "euc-kr"), ("950", "big5")];
    let more =
        [("874", "windows-874"), ("65001", "utf-8"), ("20866", "koi8-r"), ("54936", "gb18030")];
    pages.into_iter().chain(more).find(|page| page.0 == number).map(|page| page.1)
}

/// The code page that the language driver ID in a `.dbf` header stands for. The IDs for Western
/// Europe are ignored, because many programs write one of them whatever encoding they use.
fn code_page_of_driver(table: &[u8]) -> Option<&'static str> {
    const DRIVER_BYTE: usize = 29;
    Some(match table.get(DRIVER_BYTE)? {
        0x13 | 0x7b => "932",
        0x4d | 0x7a => "936",
        0x4e | 0x79 => "949",
        0x4f | 0x78 => "950",
        0x50 | 0x7c => "874",
        0x26 | 0x65 => "866",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        0x7d => "1255",
        0x7e => "1256",
        _ => return None,
    })
}

/// Refuses a coordinate system, given as the WKT of a `.prj`, that is projected or is not in
/// degrees from Greenwich.
fn check_system(text: &str, file: &str) -> Read<()> {
    let capitals = text.to_uppercase();
    let system = text.split('"').nth(1).unwrap_or("a system without a name");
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

/// The encoding of a `.dbf` table. It comes from `label`, which is the content of the `.cpg`, or
/// without one from the table's header. If that gives no usable encoding, it is UTF-8 where the
/// records are valid as that, and otherwise Windows-1252, with a note.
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
    let label =
        if label.is_empty() { code_page_of_driver(table).unwrap_or_default() } else { &label };
    let label = code_page(label.trim_start_matches(|c: char| !c.is_ascii_digit())).unwrap_or(label);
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

/// Reads the records of a `.dbf` table, which must have one for each of the `shapes`.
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
    if shapes * file.fields().len() > limits::FILE_VALUES {
        return Err(format!("its records × fields are past the limit of {}", limits::FILE_VALUES));
    }
    let keys = file.fields().iter().map(|field| field.name().to_owned()).collect_vec();
    let record = |index: usize| {
        let mut record = file.record(index).ok_or("a record is missing")?;
        let is_deleted = record.is_deleted().map_err(|error| error.to_string())?;
        // Most fields are never used, so an unreadable one gets a placeholder, and causes an error
        // only if its value is needed.
        let property = |(field, key): (usize, &String)| {
            (
                key.clone(),
                record.read_field(FieldIndex(field)).map_or("(unreadable)".into(), field_text),
            )
        };
        Ok((!is_deleted).then(|| keys.iter().enumerate().map(property).collect()))
    };
    (0..shapes).map(record).collect()
}

/// A field's value as text, which is empty for a null. A date and time gives only its date.
fn field_text(value: FieldValue) -> String {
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
        FieldValue::DateTime(time) => return field_text(FieldValue::Date(Some(time.date()))),
    };
    text.unwrap_or_default()
}

fn corner_count(shape: &MapShape) -> usize {
    match shape {
        MapShape::Point { .. } => 1,
        MapShape::Route(corners) => corners.len(),
        MapShape::Area(rings) => rings.iter().map(Vec::len).sum(),
    }
}

/// Converts one shape of a shapefile into its points, routes or areas.
fn map_shapes(shape: Shape) -> Read<Vec<MapShape>> {
    match shape {
        Shape::NullShape => Ok(Vec::new()),
        Shape::Point(at) => point_shapes(&[at], |_| None),
        Shape::PointM(at) => point_shapes(&[at], |_| None),
        Shape::PointZ(at) => point_shapes(&[at], |at| Some(at.z)),
        Shape::Multipoint(all) => point_shapes(all.points(), |_| None),
        Shape::MultipointM(all) => point_shapes(all.points(), |_| None),
        Shape::MultipointZ(all) => point_shapes(all.points(), |at| Some(at.z)),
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

fn point_shapes<P: HasXY>(points: &[P], height_m: fn(&P) -> Option<f64>) -> Read<Vec<MapShape>> {
    Ok(corners(points)?
        .into_iter()
        .zip(points)
        .map(|(at, point)| MapShape::Point { at, height_m: height_m(point) })
        .collect())
}

fn routes(parts: &[Vec<impl HasXY>]) -> Read<Vec<MapShape>> {
    parts.iter().map(|part| corners(part).map(MapShape::Route)).collect()
}

/// Sorts a polygon's rings into areas with their holes. Rings come in any order, so each hole goes
/// to the smallest outer ring that contains it. A hole that lies in none is taken as an outer ring
/// that winds the wrong way.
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
