//! The readers of file formats: TOML, sheets, map features, grids of weights and element sets.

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
