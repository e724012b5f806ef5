//! Writes the files that `export` makes for other tools.

pub mod czml;
pub mod element_sets;
pub mod elements;
pub mod geojson;
pub mod program;
pub mod schema;
