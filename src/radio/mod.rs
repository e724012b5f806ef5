//! A radio link's budget, and the data rate that it gives. This module knows nothing of problems.

mod budget;
mod modem;
mod rain;

pub use budget::{Radio, SlantPath};
pub use modem::Modem;
pub use rain::Rain;
