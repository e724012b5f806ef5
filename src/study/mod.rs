//! The jobs that drive several stages.

mod budget;
pub mod compare;
mod conflicts;
mod describe;
pub mod dispersal;
pub mod drift;
pub mod explain;
pub mod fit;
mod frozen;
pub mod given;
pub mod history;
pub mod maps;
pub mod mission;
mod options;
mod outcome;
pub mod pictures;
pub mod plan;
pub mod program;
pub mod repair;
pub mod results;
pub mod sample;
mod scout;
mod search;
mod services;
mod shortfall;
pub mod sweep;
mod tighten;
pub mod variation;
pub mod visibility;

pub use options::Options;
pub use search::optimize;
