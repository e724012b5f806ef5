//! The formats of the files: TOML, sheets, map features and element sets.

mod archive;
mod contents;
pub mod element_sets;
pub mod features;
pub mod import;
pub mod kind;
mod layers;
pub mod raster;
pub mod sheets;
pub mod toml_tree;
