//! The jobs that the commands run, each of which drives several stages of the library. Each main
//! command has a file here.

pub mod assemble;
pub mod evaluate;
pub mod evolution;
pub mod optimize;
pub mod options;
pub mod passes;
pub mod plan;
pub mod products;
pub mod resize;
pub mod results;
mod search;
mod start;
pub mod trade;
pub mod verify;
pub mod visibility;

pub use options::Options;
