//! Reads grids of weights in degrees of latitude and longitude, from ESRI ASCII grids and GeoTIFF.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::earth::Point;
use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::units::wrapped_lon_deg;

/// The cells of a grid that have a weight above zero.
#[derive(Default)]
pub struct Raster {
    pub centres: Vec<Point>,
    /// The weight of each cell, in the order of `centres`.
    pub weights: Vec<f64>,
    /// The height of a cell in degrees of latitude.
    pub cell_deg: f64,
}

/// Where a grid's cells lie. Its rows run from north to south, and its columns from west to east.
struct Frame {
    columns: usize,
    /// The centre of the north-western cell.
    first: Point,
    /// The step southwards to the next row, and the step eastwards to the next column.
    steps_deg: [f64; 2],
    /// The value that marks a cell with no data.
    no_data: Option<f64>,
}

impl Frame {
    /// Places `values`, which come row by row, and keeps the cells that have a weight. `name` is
    /// the file's name for messages.
    fn raster(&self, name: &str, values: impl Iterator<Item = f64>) -> Read<Raster> {
        let mut raster = Raster { cell_deg: self.steps_deg[0], ..Raster::default() };
        for (index, value) in values.enumerate() {
            let row = index / self.columns;
            let column = index % self.columns;
            let lat_deg = self.first.lat_deg - self.steps_deg[0] * row as f64;
            let lon_deg = self.first.lon_deg + self.steps_deg[1] * column as f64;
            let is_on_earth = lat_deg.abs() <= 90.0 && lon_deg.abs() <= 360.0;
            if !is_on_earth || !self.steps_deg.iter().all(|step_deg| *step_deg > 0.0) {
                return Err(not_in_degrees(name));
            }
            // The comparison is in single precision, because a grid of that precision holds its
            // no-data value rounded.
            let is_marked = self.no_data.is_some_and(|mark| mark as f32 == value as f32);
            if is_marked || value.is_nan() || value == 0.0 {
                continue;
            }
            if !(0.0..f64::INFINITY).contains(&value) {
                return Err(InputError::new(
                    format!("{name} has {value} in row {}, column {}", row + 1, column + 1),
                    "a weight is zero or more; if this stands for no data, say so in the header",
                ));
            }
            raster.centres.push(Point { lat_deg, lon_deg: wrapped_lon_deg(lon_deg) });
            raster.weights.push(value);
            let cells = raster.centres.len() as f64;
            let most = limits::GRID_POINTS as f64;
            limits::at_most(cells, most, "cells with a weight", "use a coarser grid")?;
        }
        Ok(raster)
    }
}

fn not_in_degrees(name: &str) -> InputError {
    InputError::new(
        format!("{name} is not a grid in degrees of longitude and latitude, with north up"),
        "export it as WGS 84 (EPSG:4326)",
    )
}

/// Reads an ESRI ASCII grid: a header of keys and numbers, and then the values row by row from the
/// north. The header places the south-western cell, by its corner or by its centre.
pub fn esri_ascii(source: &Source) -> Read<Raster> {
    let name = source.name();
    let mut header = HashMap::new();
    let mut values = Vec::new();
    for (number, line) in (1..).zip(source.text.lines()) {
        let parse_number = |word: &str| {
            word.parse::<f64>().map_err(|_| {
                let fix = "write numbers with a decimal point, and spaces between them";
                InputError::new(format!("`{word}` is not a number"), fix).at(source.line(number))
            })
        };
        let mut words = line.split_whitespace().peekable();
        if let Some(key) = words.next_if(|word| values.is_empty() && word.parse::<f64>().is_err()) {
            header.insert(key.to_lowercase(), parse_number(words.next().unwrap_or_default())?);
        }
        for word in words {
            values.push(parse_number(word)?);
        }
    }
    let get = |key: &str| header.get(key).copied();
    let needed = |found: Option<f64>, key: &str| {
        let missing = || InputError::new(format!("the header has no {key}"), "add a line for it");
        found.ok_or_else(|| missing().at(source.line(1)))
    };
    let columns = needed(get("ncols"), "ncols")?;
    let rows = needed(get("nrows"), "nrows")?;
    let step_deg = |axis_key: &str| needed(get(axis_key).or(get("cellsize")), "cellsize");
    let steps_deg = [step_deg("dy")?, step_deg("dx")?];
    let centre_deg = |axis: &str, step_deg: f64| {
        let corner = format!("{axis}llcorner");
        let from_corner = get(&corner).map(|corner_deg| corner_deg + step_deg / 2.0);
        needed(get(&format!("{axis}llcenter")).or(from_corner), &corner)
    };
    if columns < 1.0 || columns.fract() != 0.0 || values.len() as f64 != columns * rows {
        let cause = format!("{} values do not fill {rows} rows of {columns}", values.len());
        return Err(InputError::new(cause, "check nrows and ncols").at(source.line(1)));
    }
    let first = Point {
        lat_deg: centre_deg("y", steps_deg[0])? + steps_deg[0] * (rows - 1.0),
        lon_deg: centre_deg("x", steps_deg[1])?,
    };
    let frame = Frame { columns: columns as usize, first, steps_deg, no_data: get("nodata_value") };
    frame.raster(&name, values.into_iter())
}

/// Reads a GeoTIFF with one band, which is placed by a pixel scale and one tie point. The tags and
/// keys are those of the OGC GeoTIFF standard 1.1, and GDAL's tag for the no-data value.
pub fn geotiff(path: &Path, bytes: &[u8]) -> Read<Raster> {
    const MODEL_TYPE: u16 = 1024;
    const RASTER_TYPE: u16 = 1025;
    const GEOGRAPHIC: u16 = 2;
    const PIXEL_IS_POINT: u16 = 2;
    let name = path.display().to_string();
    let unreadable = |error: tiff::TiffError| {
        let fix = "save it as one band, packed with deflate or LZW, or as an ESRI ASCII grid";
        InputError::new(format!("the TIFF image {name} cannot be read: {error}"), fix)
    };
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (columns, rows) = decoder.dimensions().map_err(unreadable)?;
    let cells = f64::from(columns) * f64::from(rows);
    limits::at_most(cells, limits::SHEET_CELLS as f64, "cells", "use a coarser grid")?;
    let scale = decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap_or_default();
    let tie_point = decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap_or_default();
    let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    // The key directory is a header of four numbers, and then four for each key. The first of those
    // is its ID, and the last its value.
    let key =
        |id: u16| keys.chunks_exact(4).skip(1).find(|entry| entry[0] == id).map(|entry| entry[3]);
    let (&[east_deg, south_deg, ..], &[column, row, _, lon_deg, lat_deg, _]) =
        (&*scale, &*tie_point)
    else {
        return Err(not_in_degrees(&name));
    };
    if key(MODEL_TYPE).is_some_and(|model| model != GEOGRAPHIC) {
        return Err(not_in_degrees(&name));
    }
    let to_centre = if key(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    let first = Point {
        lat_deg: lat_deg - (to_centre - row) * south_deg,
        lon_deg: lon_deg + (to_centre - column) * east_deg,
    };
    let mark = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    let no_data = mark.and_then(|mark| mark.trim().parse().ok());
    let bands = decoder.get_tag_u32(Tag::SamplesPerPixel).unwrap_or(1);
    if bands != 1 {
        return Err(InputError::new(
            format!("{name} has {bands} bands"),
            "keep that of the weights",
        ));
    }
    let frame =
        Frame { columns: columns as usize, first, steps_deg: [south_deg, east_deg], no_data };
    frame.raster(&name, values(decoder.read_image().map_err(unreadable)?))
}

/// The pixels of an image as `f64`, whatever their type in the file.
fn values(image: DecodingResult) -> Box<dyn Iterator<Item = f64>> {
    fn exactly<T: Into<f64> + 'static>(values: Vec<T>) -> Box<dyn Iterator<Item = f64>> {
        Box::new(values.into_iter().map(Into::into))
    }
    match image {
        DecodingResult::U8(values) => exactly(values),
        DecodingResult::U16(values) => exactly(values),
        DecodingResult::U32(values) => exactly(values),
        DecodingResult::I8(values) => exactly(values),
        DecodingResult::I16(values) => exactly(values),
        DecodingResult::I32(values) => exactly(values),
        DecodingResult::F16(values) => exactly(values),
        DecodingResult::F32(values) => exactly(values),
        DecodingResult::F64(values) => exactly(values),
        DecodingResult::U64(values) => Box::new(values.into_iter().map(|value| value as f64)),
        DecodingResult::I64(values) => Box::new(values.into_iter().map(|value| value as f64)),
    }
}
