//! Reads the `[[plane]]` tables, which are the fixed planes.

use chrono::NaiveDateTime;

use super::orbits;
use super::shared::Names;
use crate::earth::{Earth, right_ascension_at_local_time_rad, sidereal_angle_rad};
use crate::limits;
use crate::orbit::Orbit;
use crate::problem::fleet::{FixedPhases, FixedPlane};
use crate::problem::read::keys;
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::text::trimmed;

/// Reads every fixed plane. `epoch` is the time at which the planes have their given nodes, and
/// their default launch date.
pub fn read(
    top: KeyTable,
    earth: Earth,
    epoch: NaiveDateTime,
    notes: &mut Vec<String>,
) -> Read<Vec<FixedPlane>> {
    let mut names = Names::default();
    let mut satellites = 0.0;
    let plane = |(index, node): (usize, &Node)| {
        let table = node.table(keys::PLANE)?;
        let name =
            table.optional("name", Node::name)?.unwrap_or_else(|| format!("plane{}", index + 1));
        names.claim(&name, table, "plane")?;
        let orbit = plane_orbit(table, earth)?;
        let phases = phases(table)?;
        let plane = FixedPlane {
            name,
            orbit,
            injected: orbit,
            node_rad: node_rad(table, &orbit, &phases, epoch)?,
            phases,
            launched: table.optional("launched", Node::date)?.unwrap_or(epoch),
        };
        notes.extend(clock_read_as_angle(table, &plane));
        satellites += f64::from(plane.satellites());
        limits::at_most(satellites, limits::SATELLITES.into(), "satellites", "place fewer")
            .map_err(|error| node.blame(error))?;
        Ok(plane)
    };
    top.list("plane").iter().enumerate().map(plane).collect()
}

/// Returns a note if `node` is written like a time of day. "10:30" is read there as degrees and
/// minutes, but the user may have meant a local time.
fn clock_read_as_angle(table: KeyTable, plane: &FixedPlane) -> Option<String> {
    let text = table.get("node")?.text().ok().filter(|text| text.contains(':'))?;
    Measure::TimeOfDay.read(text).ok().map(|degrees| {
        format!(
            "{}: node = \"{text}\" is read as a right ascension of {}°; for a local time, write \
             ltan = \"{text}\" in its place",
            plane.name,
            trimmed(degrees, 4)
        )
    })
}

/// Reads the one orbit of a fixed plane.
fn plane_orbit(table: KeyTable, earth: Earth) -> Read<Orbit> {
    // An `[[orbit]]` may have lists and ranges under these keys, but a plane must have one value.
    for key in ["altitude", "repeat", "eccentricity", "perigee", "apogee", "ltan", "ltdn"] {
        table.get(key).map(Node::text).transpose()?;
    }
    let size = orbits::sizes(table)?[0];
    if table.get("perigee").is_some() {
        table.required("arg_of_perigee", "270")?;
    }
    table.exclusive(
        "arg_of_perigee",
        &["separation_speeds"],
        "dispersal is modelled on circular orbits only",
    )?;
    let inclination_node = table.required("inclination", "53")?;
    size.orbit(
        earth,
        orbits::inclination(inclination_node)?,
        table.given("arg_of_perigee")?.map(f64::to_radians),
    )
    .map_err(|error| table.get("repeat").unwrap_or(inclination_node).blame(error))
}

/// The right ascension of a plane's ascending node at `epoch`, from `node`, `ltan`, `ltdn` or
/// `node_longitude`. A right ascension is the longitude plus the Greenwich sidereal angle.
fn node_rad(
    table: KeyTable,
    orbit: &Orbit,
    phases: &FixedPhases,
    epoch: NaiveDateTime,
) -> Read<f64> {
    table.exclusive("node", &["ltan", "ltdn", "node_longitude"], "each of them places the node")?;
    table.exclusive("node_longitude", &["ltan", "ltdn"], "each of them places the node")?;
    if let Some(node) = table.get("node_longitude") {
        table.required(
            "repeat",
            "\"15/1\", since only a repeating track keeps its node_longitude",
        )?;
        let FixedPhases::Given { phases_rad } = phases else {
            return Err(node.error(
                "a track belongs to one satellite, and these have no fixed places",
                "give the plane its phases",
            ));
        };
        let track_lon_rad = node.measured(Measure::Longitude)?.to_radians();
        return Ok(
            orbit.node_lon_on_track_rad(track_lon_rad, phases_rad[0]) + sidereal_angle_rad(epoch)
        );
    }
    match orbits::local_times(table)?.first() {
        Some(time) => Ok(right_ascension_at_local_time_rad(epoch, time.ascending_h())),
        None => Ok(table.needed("node", "120, or ltan = \"10:30\"")?.to_radians()),
    }
}

/// Reads how a plane is filled, from `phases`, `separation_speeds` or `satellites`.
fn phases(table: KeyTable) -> Read<FixedPhases> {
    table.exclusive(
        "satellites",
        &["phases", "separation_speeds"],
        "each of them says how many satellites there are",
    )?;
    table.exclusive("phases", &["separation_speeds"], "the speeds decide the phases")?;
    if let Some(node) = table.get("phases") {
        return Ok(FixedPhases::Given {
            phases_rad: node.each(|phase| Ok(phase.measured(measure::TURN)?.to_radians()))?,
        });
    }
    if let Some(node) = table.get("separation_speeds") {
        return Ok(FixedPhases::Released {
            speeds_m_s: node.each(|speed| speed.measured(measure::SEPARATION_SPEED))?,
        });
    }
    let satellites = table.needed("satellites", "4, or phases = [0, 90, 180, 270]")? as u32;
    Ok(FixedPhases::Random { satellites })
}
