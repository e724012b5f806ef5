//! Reads the `[[orbit]]` tables.

use std::ops::RangeInclusive;

use super::groupings;
use super::shared::Names;
use crate::earth::Earth;
use crate::numeric::Steps;
use crate::orbit::{LocalTime, RepeatCycle};
use crate::problem::orbit_size::{Inclination, OrbitSize};
use crate::problem::orbits::{Aged, Candidate, Entry, Family, Grouping};
use crate::problem::read::keys;
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::text::trimmed;
use crate::{limits, units};

/// Reads every `[[orbit]]` as an entry, and expands each entry into its candidates.
pub fn read(top: KeyTable, earth: Earth) -> Read<(Vec<Entry>, Vec<Candidate>)> {
    let mut entries = Vec::new();
    let mut candidates = Vec::new();
    let mut names = Names::default();
    for node in top.list("orbit") {
        let table = node.table(keys::ORBIT)?;
        let entry = entry(table, earth)?;
        names.claim(&entry.name, table, "orbit")?;
        let expanded = entry.expand(entries.len(), earth).map_err(|error| node.blame(error))?;
        if let Some(flying) = table.get("flying")
            && (expanded.len() > 1 || matches!(entry.grouping, Grouping::Search(_)))
        {
            return Err(flying.error(
                "this entry has several candidates",
                "give the flying satellites an [[orbit]] of their own",
            ));
        }
        candidates.extend(expanded);
        limits::at_most(
            candidates.len() as f64,
            limits::CANDIDATES as f64,
            "candidates",
            "use larger steps or narrower ranges",
        )
        .map_err(|error| node.blame(error))?;
        entries.push(entry);
    }
    Ok((entries, candidates))
}

/// Refuses a `count` or a `min` that is past the limit on optimised satellites.
fn check_optimized_count(node: &Node) -> Read<()> {
    let wanted = node.measured(measure::SATELLITES)?;
    let what = "satellites to place one by one";
    let fix = "ask for fewer, or search shells with walker";
    limits::at_most(wanted, limits::OPTIMIZED_SATELLITES as f64, what, fix)
        .map_err(|error| node.blame(error))
}

/// The numbers of satellites that one group can have, one for each choice of spares. It is just 1
/// unless the grouping is a fixed formation.
fn group_sizes(grouping: Grouping, spares: Option<RangeInclusive<u32>>) -> Vec<u32> {
    let Grouping::Fixed(formation) = grouping else { return vec![1] };
    spares.unwrap_or(0..=0).map(|spares| formation.with_spares(spares).satellites()).collect()
}

/// Reads an entry's `name`, which must not contain the `@` that the names of its candidates add.
fn entry_name(table: KeyTable) -> Read<String> {
    let node = table.required("name", "\"leo\"")?;
    let name = node.name()?;
    if name.contains('@') {
        return Err(node
            .error("`@` is kept for the names of candidates", "leave it out of the orbit's name"));
    }
    Ok(name)
}

/// Reads one `[[orbit]]`, and checks that its counts can be made up of whole groups.
fn entry(table: KeyTable, earth: Earth) -> Read<Entry> {
    let name = entry_name(table)?;
    table.exclusive("count", &["min", "max"], "a count is fixed")?;
    let grouping = groupings::read(table)?;
    let spares = groupings::spares(table, grouping)?;
    let plane_sizes = Some(groupings::plane_sizes(table)?).filter(|sizes| sizes.len() > 1);
    // Groups of several sizes add up to many totals, so any count is accepted here. The search
    // reports a count that cannot be reached.
    let sizes = if plane_sizes.is_some() { vec![1] } else { group_sizes(grouping, spares.clone()) };
    let group_size = sizes[0];
    let with_spares = if spares.is_some() { ", spares included" } else { "" };
    let whole_groups = |node: &Node| match node.measured(measure::SATELLITES)? as u32 {
        count if sizes.iter().any(|size| count % size == 0) => Ok(count),
        count => Err(node.error(
            format!(
                "{count} is no multiple of the {group_size} satellites in a group of \
                 {name}{with_spares}"
            ),
            format!(
                "use {} or {}",
                count / group_size * group_size,
                count.next_multiple_of(group_size)
            ),
        )),
    };
    let flying = |node: &Node| {
        let table = node.table(keys::FLYING)?;
        let satellites = whole_groups(table.required("satellites", "6")?)?;
        Ok(Aged { satellites, age_s: table.value("age")? })
    };
    let min = table.count("min")?;
    let max = table.given_count("max")?;
    if let Some((node, max)) = table.get("max").zip(max)
        && sizes.iter().all(|&size| min.next_multiple_of(size) > max)
    {
        let groups = if group_size > 1 {
            format!(" in groups of {group_size}{with_spares}")
        } else {
            String::new()
        };
        return Err(node.error(
            format!("no count{groups} lies between min = {min} and max = {max}"),
            "raise max or lower min",
        ));
    }
    if grouping == Grouping::Optimized {
        table.optional("count", check_optimized_count)?;
        table.optional("min", check_optimized_count)?;
    }
    Ok(Entry {
        family: family(table, earth)?,
        grouping,
        plane_sizes: plane_sizes.unwrap_or_default(),
        cost: table.given("cost")?,
        mass_kg: table.given("mass")?,
        count: table.optional("count", whole_groups)?,
        min,
        max,
        spares,
        flying: table.list("flying").iter().map(flying).collect::<Read<_>>()?,
        name,
    })
}

/// Reads which orbits an entry offers: geostationary slots, or every combination of its sizes,
/// inclinations and nodes.
fn family(table: KeyTable, earth: Earth) -> Read<Family> {
    let shape_keys = [
        "altitude",
        "inclination",
        "repeat",
        "eccentricity",
        "perigee",
        "apogee",
        "arg_of_perigee",
        "ltan",
        "ltdn",
    ];
    table.exclusive("longitude", &shape_keys, "a geostationary slot has its own orbit")?;
    table.exclusive(
        "longitude",
        &["per_plane", "planes_per_group", "phasing", "walker", "streets", "node_longitude"],
        "a slot holds single satellites",
    )?;
    for key in ["ltan", "ltdn"] {
        table.exclusive(
            key,
            &["planes_per_group", "streets"],
            "at a local time there is one plane, or the first of a Walker pattern",
        )?;
        table.exclusive(key, &["node_longitude"], "each of them places the node")?;
    }

    let longitudes_deg = |node: &Node| {
        Ok(values(node, Measure::Longitude, measure::AZIMUTH)?
            .into_iter()
            .map(units::wrapped_lon_deg)
            .collect())
    };
    if let Some(node) = table.get("longitude") {
        return Ok(Family::Slots { lons_deg: longitudes_deg(node)? });
    }
    let (sizes, altitudes_km) = match table.get("repeat").filter(|node| node.is_table()) {
        Some(node) => {
            repeats_within(table, node, earth).map(|(sizes, span)| (sizes, Some(span)))?
        }
        None => (sizes(table)?, None),
    };
    let from_pattern = groupings::walker_inclination(table)?;
    let inclination_node =
        from_pattern.as_ref().map_or_else(|| table.required("inclination", "53"), Ok)?;
    let inclinations = inclination_node.each(|item| {
        if !item.is_table() {
            return Ok(vec![inclination(item)?]);
        }
        Ok(values(item, measure::INCLINATION, measure::AZIMUTH)?
            .into_iter()
            .map(Inclination::Degrees)
            .collect())
    })?;
    Ok(Family::Grid {
        sizes,
        altitudes_km,
        inclinations: inclinations.concat(),
        perigee_argument_deg: table.given("arg_of_perigee")?,
        local_times: local_times(table)?,
        track_lons_deg: table.optional("node_longitude", longitudes_deg)?.unwrap_or_default(),
    })
}

/// Reads the local times under `ltan` or `ltdn`. There are none if both keys are absent.
pub fn local_times(table: KeyTable) -> Read<Vec<LocalTime>> {
    table.exclusive("ltan", &["ltdn"], "each of them places the node")?;
    let is_descending = table.get("ltdn").is_some();
    let times = |node: &Node| {
        node.each(|item| Ok(LocalTime { hour: item.measured(Measure::TimeOfDay)?, is_descending }))
    };
    Ok(table.optional(if is_descending { "ltdn" } else { "ltan" }, times)?.unwrap_or_default())
}

/// Reads the sizes of orbit that a table offers, from `altitude`, from `repeat`, or from `perigee`
/// and `apogee`. The result is never empty.
pub fn sizes(table: KeyTable) -> Read<Vec<OrbitSize>> {
    table.exclusive("altitude", &["repeat"], "the cycle sets the altitude")?;
    table.exclusive(
        "altitude",
        &["eccentricity", "perigee", "apogee", "arg_of_perigee"],
        "an altitude makes the orbit circular",
    )?;
    table.exclusive(
        "repeat",
        &["perigee", "apogee"],
        "the cycle and the eccentricity set the heights",
    )?;
    if let Some(node) = table.get("repeat") {
        return repeats(table, node);
    }
    if let Some(node) = table.get("eccentricity") {
        return Err(node.error(
            "only a repeat orbit takes an eccentricity",
            "add a repeat, or give perigee and apogee",
        ));
    }
    let altitudes_km = |node: &Node| values(node, measure::ALTITUDE, measure::ALTITUDE_STEP);
    if ["perigee", "apogee", "arg_of_perigee"].iter().all(|key| table.get(key).is_none()) {
        return Ok(altitudes_km(table.required("altitude", "\"550 km\"")?)?
            .into_iter()
            .map(OrbitSize::circular)
            .collect());
    }
    let apogee = table.required("apogee", "\"39000 km\"")?;
    let perigees_km = altitudes_km(table.required("perigee", "\"600 km\"")?)?;
    let apogees_km = altitudes_km(apogee)?;
    within_candidate_limit(apogee, perigees_km.len() as f64 * apogees_km.len() as f64)?;
    let size = |(perigee_km, apogee_km): (f64, f64)| {
        if apogee_km < perigee_km {
            let cause = format!(
                "{} km is below the perigee of {} km",
                trimmed(apogee_km, 3),
                trimmed(perigee_km, 3)
            );
            return Err(apogee.error(cause, "swap the two, or narrow their ranges"));
        }
        Ok(OrbitSize::Heights { perigee_km, apogee_km })
    };
    itertools::iproduct!(perigees_km, apogees_km).map(size).collect()
}

/// Reads `repeat = { max_days = … }`. Returns the repeat cycles whose orbits may lie within the
/// range under `altitude`, and that range in km.
fn repeats_within(
    table: KeyTable,
    node: &Node,
    earth: Earth,
) -> Read<(Vec<OrbitSize>, RangeInclusive<f64>)> {
    let most_days = node.table(keys::REPEATS)?.needed("max_days", "4")? as u32;
    table.exclusive(
        "repeat",
        &["eccentricity", "perigee", "apogee", "arg_of_perigee"],
        "the tracks within a range of altitude are circular",
    )?;
    let altitude = table.required("altitude", "{ from = \"400 km\", to = \"700 km\" }")?;
    if !altitude.is_table() {
        return Err(altitude.error(
            "max_days needs a range of altitude to look in",
            "write altitude = { from = \"400 km\", to = \"700 km\" }",
        ));
    }
    let fix = "leave it out";
    altitude.table(keys::RANGE)?.refuse("step", "the repeat cycles set the altitudes", fix)?;
    let span = altitude.table(keys::ALTITUDE_SPAN)?;
    let ends_km = [span.needed("from", "\"400 km\"")?, span.needed("to", "\"700 km\"")?];
    if ends_km[0] > ends_km[1] {
        return Err(altitude.error("this range ends before it begins", "make `to` at least `from`"));
    }
    let cycles = RepeatCycle::near_axes(ends_km.map(|km| earth.radius_km() + km), most_days);
    let sizes = cycles.into_iter().map(|cycle| OrbitSize::Repeat { cycle, eccentricity: 0.0 });
    Ok((sizes.collect(), ends_km[0]..=ends_km[1]))
}

/// Reads the cycles that `repeat` lists, and combines each with each `eccentricity`.
fn repeats(table: KeyTable, node: &Node) -> Read<Vec<OrbitSize>> {
    let cycles = node.each(|item| item.parsed(RepeatCycle::parse))?;

    // An ellipse needs a held perigee, because one that drifts would change the ground track from
    // one cycle to the next.
    if table.get("eccentricity").or(table.get("arg_of_perigee")).is_some() {
        table.required("eccentricity", "0.72")?;
        table.required("arg_of_perigee", "270")?;
    }
    let eccentricities = table
        .optional("eccentricity", |node| {
            values(node, measure::ECCENTRICITY, measure::ECCENTRICITY)
        })?
        .unwrap_or(vec![0.0]);
    within_candidate_limit(node, cycles.len() as f64 * eccentricities.len() as f64)?;
    Ok(itertools::iproduct!(cycles, eccentricities)
        .map(|(cycle, eccentricity)| OrbitSize::Repeat { cycle, eccentricity })
        .collect())
}

/// Reads one inclination: a number of degrees, or a word for sun-synchronous.
pub fn inclination(node: &Node) -> Read<Inclination> {
    if keys::SUN_SYNCHRONOUS
        .iter()
        .any(|word| node.text().is_ok_and(|text| text.trim().eq_ignore_ascii_case(word)))
    {
        return Ok(Inclination::SunSynchronous);
    }
    node.measured(measure::INCLINATION).map(Inclination::Degrees)
}

fn within_candidate_limit(node: &Node, count: f64) -> Read<()> {
    limits::at_most(
        count,
        limits::CANDIDATES as f64,
        "candidates",
        "use a larger step or a narrower range",
    )
    .map_err(|error| node.blame(error))
}

/// Reads a value, a range, or a list of values and ranges, and returns all the values. `value` is
/// the measure of the values, and `step` that of a range's step.
fn values(node: &Node, value: Measure, step: Measure) -> Read<Vec<f64>> {
    let mut total = 0.0;
    let expand = |item: &Node| {
        if !item.is_table() {
            return Ok(vec![item.measured(value)?]);
        }
        let range = item.table(keys::RANGE)?;
        let part = |key: &str, measure: Measure| range.required(key, "…")?.measured(measure);
        let steps = Steps::new(part("from", value)?, part("to", value)?, part("step", step)?)
            .ok_or_else(|| {
                item.error(
                    "this range never reaches its end",
                    "make `to` at least `from`, and `step` above zero",
                )
            })?;
        total += steps.count();
        within_candidate_limit(item, total)?;
        Ok(steps.values())
    };
    Ok(node.each(expand)?.concat())
}
