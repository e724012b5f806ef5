//! The searches that prove their answers: for the least price, the best margin, and the cause of a conflict.

pub mod cheapest;
pub mod conflict;
pub mod cutting;
mod descent;
pub mod found;
pub mod margin;
mod placed;
mod shells;
mod upkeep;
