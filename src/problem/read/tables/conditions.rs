//! Reads the keys of a `[[service]]` that say what its payload needs.

use std::sync::Arc;

use super::shared::stretches;
use crate::problem::conditions::Conditions;
use crate::problem::radios::Radios;
use crate::problem::read::measure;
use crate::problem::read::node::{KeyTable, Read};
use crate::problem::satellite::Satellite;
use crate::sky::DopLimits;
use crate::view::{GsoAvoidance, LookSide, Radar, Resolution};

/// Reads the conditions, apart from the mask, under which a satellite is usable for a service.
pub fn read(table: KeyTable, satellite: &Satellite, radios: Radios) -> Read<Conditions> {
    let gso_avoidance_deg = table.given("gso_avoidance")?;
    let min_sun_elevation_deg = table.given("min_sun_elevation")?;
    let max_sun_elevation_deg = table.given("max_sun_elevation")?;
    if let Some(node) = table.get("max_sun_elevation")
        && max_sun_elevation_deg <= min_sun_elevation_deg
    {
        return Err(node.error(
            "this is not above min_sun_elevation",
            "swap the two, or make day and night two services",
        ));
    }
    Ok(Conditions {
        radar: radar(table)?,
        radios,
        min_sun_elevation_deg,
        max_sun_elevation_deg,
        max_off_nadir_deg: table.given("max_off_nadir")?,
        swath_km: table.given("swath")?,
        max_range_km: table.given("max_range")?,
        resolution: resolution(table, satellite)?,
        min_duration_s: table.given("min_duration")?.filter(|&least_s| least_s > 0.0),
        max_latency_s: table.given("max_latency")?,
        gso_avoidance: gso_avoidance_deg
            .filter(|&degrees| degrees > 0.0)
            .map(|degrees| Arc::new(GsoAvoidance::new(degrees))),
    })
}

/// Reads `max_gsd`, which needs the satellite's `ifov`.
fn resolution(table: KeyTable, satellite: &Satellite) -> Read<Option<Arc<Resolution>>> {
    if satellite.ifov_rad.is_none() {
        let fix = "add it under [satellite], such as ifov = \"1.2 urad\"; it is the GSD at the \
                   nadir over the altitude";
        table.refuse("max_gsd", "a pixel's size on the ground follows from satellite.ifov", fix)?;
    }
    let given = table.given("max_gsd")?.zip(satellite.ifov_rad);
    Ok(given.map(|(max_gsd_km, ifov_rad)| Arc::new(Resolution::new(max_gsd_km, ifov_rad))))
}

/// Reads `incidence` and `look`. Returns `None` if the service is not a radar's.
fn radar(table: KeyTable) -> Read<Option<Radar>> {
    // A narrower band of incidence could fall between the longitudes that the estimates sample.
    const NARROWEST_DEG: f64 = 0.5;
    let Some(node) = table.get("incidence") else {
        table.refuse(
            "look",
            "only a radar looks to a side",
            "add its incidence, such as [29, 46]",
        )?;
        return Ok(None);
    };
    let [band] = stretches(node, "[29, 46]", |angle| angle.measured(measure::INCIDENCE))?[..]
    else {
        return Err(node.error(
            "a radar has one band of incidence",
            "write its least and greatest, such as [29, 46]",
        ));
    };
    let incidence_deg = <[f64; 2]>::from(band);
    if incidence_deg[1] - incidence_deg[0] < NARROWEST_DEG {
        return Err(node.error(
            "the second angle must be at least 0.5° above the first",
            "write the least and the greatest, such as [29, 46]",
        ));
    }
    let sides = [("right", LookSide::Right), ("left", LookSide::Left), ("both", LookSide::Both)];
    Ok(Some(Radar { incidence_deg, side: table.defaulted("look", |node| node.choice(&sides))? }))
}

pub const DOP_KEYS: [&str; 3] = ["max_pdop", "max_gdop", "max_hdop"];

/// Reads the limits on the dilution of precision. Returns `None` if the service has none.
pub fn dop_limits(table: KeyTable) -> Read<Option<DopLimits>> {
    let [position, geometric, horizontal] = DOP_KEYS.map(|key| table.given(key));
    let limits = DopLimits { position: position?, geometric: geometric?, horizontal: horizontal? };
    Ok(limits.position.or(limits.geometric).or(limits.horizontal).map(|_| limits))
}
