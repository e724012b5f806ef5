//! What is made from a design for other uses: maps, passes, element sets and the exported program.

pub mod bounds;
pub mod calendar;
pub mod featured;
pub mod fit;
pub mod footprint;
pub mod maps;
pub mod pictures;
pub mod program;
pub mod sample;
pub mod scene;
pub mod survey;
