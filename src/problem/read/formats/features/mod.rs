//! Reads features, which are things with properties and shapes, from GeoJSON, lists in JSON, KML
//! and shapefiles.

pub mod feature;
mod geojson;
pub mod json;
pub mod kml;
pub mod outlines;
pub mod shapefile;
pub mod tabulate;
