//! The formats of the files: TOML, sheets, element sets and outlines.

pub mod columns;
pub mod element_sets;
pub mod hemispheres;
pub mod omm;
pub mod outlines;
pub mod parsed_set;
pub mod sheet;
pub mod toml_tree;
