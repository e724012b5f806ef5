//! Trade studies: `compare`, `sweep`, the prices of requirements, and the phased alternative.

pub mod compare;
pub mod explain;
pub mod optimum;
pub mod parameter;
pub mod phased;
pub mod side_by_side;
pub mod sweep;
pub mod variation;
pub mod vehicles;
