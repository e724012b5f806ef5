//! The keys of a `[[service]]` that say what its payload needs.

use std::sync::Arc;

use crate::limits;
use crate::problem::conditions::Conditions;
use crate::problem::read::node::{KeyTable, Read};
use crate::view::GsoAvoidance;

pub fn read(table: KeyTable) -> Read<Conditions> {
    let gso_avoidance_deg = table.optional("gso_avoidance", |node| node.angle_deg(limits::GSO_AVOIDANCE_DEG))?;
    Ok(Conditions {
        max_off_nadir_deg: table.optional("max_off_nadir", |node| node.angle_deg(limits::OFF_NADIR_DEG))?,
        swath_km: table.optional("swath", |node| node.length_km(limits::SWATH_KM))?,
        max_range_km: table.optional("max_range", |node| node.length_km(limits::ALTITUDE_KM))?,
        gso_avoidance: gso_avoidance_deg
            .filter(|&degrees| degrees > 0.0)
            .map(|degrees| Arc::new(GsoAvoidance::new(degrees))),
    })
}
