//! The keys of a `[[service]]` that say what its payload needs.

use std::sync::Arc;

use super::shared::stretches;
use crate::problem::conditions::Conditions;
use crate::problem::read::measure;
use crate::problem::read::node::{KeyTable, Read};
use crate::problem::service::Service;
use crate::sky::DopLimits;
use crate::view::{GsoAvoidance, LookSide, Radar};

pub fn read(table: KeyTable) -> Read<Conditions> {
    let gso_avoidance_deg = table.given("gso_avoidance")?;
    let (min_sun_elevation_deg, max_sun_elevation_deg) =
        (table.given("min_sun_elevation")?, table.given("max_sun_elevation")?);
    if let Some(node) =
        table.get("max_sun_elevation").filter(|_| max_sun_elevation_deg <= min_sun_elevation_deg)
    {
        return Err(node.error(
            "this is not above min_sun_elevation",
            "swap the two, or make day and night two services",
        ));
    }
    Ok(Conditions {
        radar: radar(table)?,
        min_sun_elevation_deg,
        max_sun_elevation_deg,
        max_off_nadir_deg: table.given("max_off_nadir")?,
        swath_km: table.given("swath")?,
        max_range_km: table.given("max_range")?,
        gso_avoidance: gso_avoidance_deg
            .filter(|&degrees| degrees > 0.0)
            .map(|degrees| Arc::new(GsoAvoidance::new(degrees))),
    })
}

fn radar(table: KeyTable) -> Read<Option<Radar>> {
    // A narrower band could fall between the longitudes that the estimates look at.
    const NARROWEST_DEG: f64 = 0.5;
    let Some(node) = table.get("incidence") else {
        return table
            .refuse("look", "only a radar looks to a side", "add its incidence, such as [29, 46]")
            .map(|()| None);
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

pub fn check_radar(table: KeyTable, service: &Service) -> Read<()> {
    table.exclusive(
        "incidence",
        &["relays", "gso_avoidance"],
        "a look is an instant at one place",
    )?;
    let refuse = |cause: &str, fix: &str| table.refuse("incidence", cause, fix);
    if service.max_wait_s.is_none() {
        refuse(
            "a look is an instant, so it has no availability of its own",
            "add max_wait or max_revisit",
        )?;
    }
    if service.places() != 1 {
        refuse("a radar looks at one place at a time", "give one station or a region")?;
    }

    Ok(())
}

pub fn check_sun(table: KeyTable, service: &Service) -> Read<()> {
    let why = "the nights would make up most of the mean; limit the wait with max_wait";
    service
        .conditions
        .sun_keys()
        .try_for_each(|key| table.exclusive(key, &["max_mean_outage"], why))
}

pub fn check_delivery(table: KeyTable, service: &Service) -> Read<()> {
    let others = ["max_revisit", "max_mean_outage", "max_outage", "relays"];
    table.exclusive("deliver_to", &others, "a delivery is judged by the time until it lands")?;
    if service.max_wait_s.is_none() {
        table.refuse(
            "deliver_to",
            "a delivery needs a time to land within",
            "add max_wait, such as \"2 h\"",
        )?;
    }
    Ok(())
}

/// Contention shares out links, and these needs are not links.
pub fn refuse_with_capacity(table: KeyTable) -> Read<()> {
    let refuse = |key| {
        table.refuse(
            key,
            &format!("{key} cannot be combined with satellite.capacity"),
            "leave the capacity out",
        )
    };
    ["incidence", "deliver_to"].into_iter().chain(DOP_KEYS).try_for_each(refuse)
}

const DOP_KEYS: [&str; 3] = ["max_pdop", "max_gdop", "max_hdop"];

pub fn dop_limits(table: KeyTable) -> Read<Option<DopLimits>> {
    let [position, geometric, horizontal] = DOP_KEYS.map(|key| table.given(key));
    let limits = DopLimits { position: position?, geometric: geometric?, horizontal: horizontal? };
    Ok(limits.position.or(limits.geometric).or(limits.horizontal).map(|_| limits))
}

pub fn check_dop(table: KeyTable, service: &Service) -> Read<()> {
    for key in DOP_KEYS {
        let others = [
            "gateways",
            "relays",
            "deliver_to",
            "path_sharing",
            "max_wait",
            "max_revisit",
            "max_mean_outage",
        ];
        table.exclusive(
            key,
            &others,
            "a position fix needs several satellites at one place at once",
        )?;
        if service.places() != 1 {
            table.refuse(
                key,
                "a position fix is made at one place",
                "give one station or a region",
            )?;
        }
    }
    Ok(())
}
