//! Trade studies: `compare`, `sweep`, and the prices of requirements.

pub mod compare;
pub mod explain;
pub mod phased;
pub mod sweep;
pub mod variation;
pub mod vehicles;
