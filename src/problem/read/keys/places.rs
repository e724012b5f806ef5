//! The keys of stations and regions, and of the files that list them.

use super::common::SPACING;
use super::declaration::ValueKind::{Either, List, Named, Pair, Table, Text};
use super::declaration::{Key, key, table, value};
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::specs::{ImportSpec, RegionSpec, SheetSpec, StationSpec};
use crate::problem::read::values::Length;

/// Defines a table that names a file, and adds the keys that say which part of the file to read.
macro_rules! table_with_file {
    ($($declaration:tt)*) => {
        table! {
            $($declaration)*
            key(
                "layer",
                Text,
                "The sheet of a workbook, the file of an archive, or the list in JSON to read.",
            ) => set layer(&str);
            key(
                "where",
                Named(&List(&Text)),
                "Keeps only the features of a map file or JSON whose properties have these values.",
            );
            key(
                "columns",
                Either(&[List(&Text), Named(&Text)]),
                "A table that gives the column title for each key. For a file with no header, a \
                 list of its columns' keys in order.",
            ) => set column_order(&[&str]);
        }
    };
}

table! {
    STATION, StationSpec;
    value("lat", Measure::Latitude, "The station's latitude in degrees. North is positive.")
        .needed() => set lat_deg(f64);
    value("lon", Measure::Longitude, "The station's longitude in degrees. East is positive.")
        .needed() => set lon_deg(f64);
    value(
        "height",
        Measure::Height,
        "The station's height above the ellipsoid or sphere, with a unit.",
    )
    .or("0") => set height(Length);
    value(
        "min_elevation",
        measure::MASK,
        "The lowest elevation, in degrees, at which this station can use a satellite. It replaces \
         the min_elevation at the top of the file.",
    ) => set min_elevation_deg(f64);
    key(
        "horizon",
        List(&Pair(measure::AZIMUTH, measure::SKYLINE)),
        "The station's skyline, as [azimuth, elevation] pairs in degrees, joined by straight \
         lines. A satellite must be above both the skyline and min_elevation.",
    ) => set horizon_deg(&[(f64, f64)]);
}
table! {
    IMPORT, ImportSpec;
    key(
        "stations",
        Either(&[Text, Table(SHEET)]),
        "A sheet or a map file of stations: its path, or a table that says how to read it.",
    ) => set stations(SheetSpec);
    key(
        "services",
        Either(&[Text, Table(SHEET)]),
        "A sheet of services: its path, or a table that says how to read it.",
    ) => set services(SheetSpec);
}
table_with_file! {
    SHEET, SheetSpec;
    key("file", Text, "The path of the file, relative to the problem file.")
        .needed() => set file(&str);
}
table_with_file! {
    REGION, RegionSpec;
    key(
        "lat",
        Pair(Measure::Latitude, Measure::Latitude),
        "The latitudes of a box's southern and northern edges, in degrees.",
    )
    .needed_unless(&["file"]) => set lat_deg((f64, f64));
    key(
        "lon",
        Pair(Measure::Longitude, Measure::Longitude),
        "The longitudes of a box's western and eastern edges, in degrees. Without them, the \
         region is a band round the Earth.",
    ) => set lon_deg((f64, f64));
    key(
        "file",
        Text,
        "The path of a file with the region's areas, routes or points: a map file, a sheet or a \
         grid of weights.",
    ) => set file(&str);
    key(
        "weight",
        Text,
        "The column or property that holds each point's or feature's weight in the region's mean.",
    ) => set weight(&str);
    key("spacing", SPACING, "The spacing of the region's grid, in degrees or as a length.")
        => set spacing_deg(f64), set spacing(Length);
    value(
        "min_elevation",
        measure::MASK,
        "The lowest elevation, in degrees, at which the region's points can use a satellite. It \
         replaces the min_elevation at the top of the file.",
    ) => set min_elevation_deg(f64);
}

/// The keys of one row in a region's sheet of points.
pub const WEIGHTED_POINT: &[Key] = &[
    value("lat", Measure::Latitude, "The point's latitude in degrees. North is positive.").needed(),
    value("lon", Measure::Longitude, "The point's longitude in degrees. East is positive.")
        .needed(),
    value("weight", measure::WEIGHT, "How much the point counts in the region's mean.").needed(),
];
