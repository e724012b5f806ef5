//! Enlarges a design until it passes the simulation. See "Resizing" in `docs/model.md`.

pub mod budget;
pub mod shortfall;
pub mod tighten;
