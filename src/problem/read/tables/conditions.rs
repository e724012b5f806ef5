//! The keys of a `[[service]]` that say what its payload needs.

use std::sync::Arc;

use crate::limits;
use crate::problem::Problem;
use crate::problem::conditions::Conditions;
use crate::problem::fleet::PlacedPhases;
use crate::problem::read::node::{KeyTable, Read};
use crate::problem::service::Service;
use crate::view::GsoAvoidance;

pub fn read(table: KeyTable) -> Read<Conditions> {
    let gso_avoidance_deg = table.optional("gso_avoidance", |node| node.angle_deg(limits::GSO_AVOIDANCE_DEG))?;
    let sun_deg = |key: &str| table.optional(key, |node| node.angle_deg(-89.0..=89.0));
    let (min_sun_elevation_deg, max_sun_elevation_deg) = (sun_deg("min_sun_elevation")?, sun_deg("max_sun_elevation")?);
    if let Some(node) = table.get("max_sun_elevation").filter(|_| max_sun_elevation_deg <= min_sun_elevation_deg) {
        return Err(
            node.error("this is not above min_sun_elevation", "swap the two, or make day and night two services")
        );
    }
    Ok(Conditions {
        min_sun_elevation_deg,
        max_sun_elevation_deg,
        max_off_nadir_deg: table.optional("max_off_nadir", |node| node.angle_deg(limits::OFF_NADIR_DEG))?,
        swath_km: table.optional("swath", |node| node.length_km(limits::SWATH_KM))?,
        max_range_km: table.optional("max_range", |node| node.length_km(limits::ALTITUDE_KM))?,
        gso_avoidance: gso_avoidance_deg
            .filter(|&degrees| degrees > 0.0)
            .map(|degrees| Arc::new(GsoAvoidance::new(degrees))),
    })
}

/// The Sun is common to all satellites, so only what can be worked out instant by instant is allowed with it.
pub fn check_sun(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    let Some(key) = service.conditions.sun_keys().next() else { return Ok(()) };
    table.exclusive(
        key,
        &["max_mean_outage"],
        "the nights would make up most of the mean; limit the wait with max_wait",
    )?;
    let refuse = |cause: &str, fix: &str| table.get(key).map_or(Ok(()), |node| Err(node.error(cause, fix)));
    if problem.has_fixed_satellites() && !problem.entries.is_empty() {
        refuse(
            "limits on the Sun cannot be combined with both an [[orbit]] and a fleet or placed plane",
            "give all the satellites as fleets and planes, or all as [[orbit]] entries",
        )?;
    }
    if problem.placed.iter().any(|plane| matches!(plane.phases, PlacedPhases::Random { .. })) {
        refuse("limits on the Sun cannot be combined with a [[plane]] at random phases", "give the plane its phases")?;
    }
    Ok(())
}
