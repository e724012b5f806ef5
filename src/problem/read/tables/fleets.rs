//! Reads the `[[fleet]]` tables, and makes sure that each satellite with an element set for SGP4
//! counts only once.

use std::sync::Arc;

use chrono::NaiveDateTime;
use itertools::Itertools;

use super::shared::Names;
use crate::earth::EQUATORIAL_RADIUS_KM;
use crate::limits;
use crate::numeric::sorted;
use crate::problem::fleet::{Fleet, MeanElements, NamedElements, semi_major_km};
use crate::problem::mission::Mission;
use crate::problem::read::formats::element_sets::listed::ListedSet;
use crate::problem::read::formats::element_sets::{self, catalogue, keplerian};
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::read::source::Source;
use crate::problem::read::{keys, measure};
use crate::problem::satellite::Satellite;
use crate::text::{counted, listed};

/// The most satellites that a note on repeated or ambiguous sets names.
const MOST_NAMED: usize = 10;

/// One satellite, assigned to the first fleet that lists it. Counting it in two fleets would
/// promise paths that do not exist.
struct FleetMember {
    /// The index of its fleet.
    fleet: usize,
    /// Its catalogue number, or zero if it has none.
    number: i64,
    set: NamedElements,
}

/// Reads every fleet. `start` is `simulation.start`, if given, and decides which of a satellite's
/// element sets is flown.
pub fn read(
    top: KeyTable,
    satellite: &Satellite,
    mission: &Mission,
    start: Option<NaiveDateTime>,
    notes: &mut Vec<String>,
) -> Read<Vec<Fleet>> {
    let mut names = Names::default();
    let mut fleets = Vec::new();
    let mut sets = Vec::new();
    for node in top.list("fleet") {
        let table = node.table(keys::FLEET)?;
        let file = table.required("file", "\"fleet.tle\"")?;
        let name = table.optional("name", Node::name)?.map_or_else(|| file.name(), Ok)?;
        names.claim(&name, table, "fleet")?;
        if satellite.design_life_s.is_some() && mission.duration_s.is_some() {
            table.required("age", "\"3 yr\", since design_life retires satellites by age")?;
        }
        let (listed, keplerian) = wanted_satellites(file, table, notes)?;
        sets.extend(listed.into_iter().map(|set| (fleets.len(), set)));
        let age_s = table.value("age")?;
        fleets.push(Fleet { name, age_s, sets: Arc::default(), keplerian: Arc::new(keplerian) });
    }
    let mut members = members(&sets, &fleets, start, notes);
    tell_apart(&mut members, notes);
    members
        .into_iter()
        .for_each(|member| Arc::make_mut(&mut fleets[member.fleet].sets).push(member.set));
    let without_altitude_range = fleets.iter().zip(top.list("fleet")).filter(|(_, node)| {
        node.table(keys::FLEET).is_ok_and(|table| table.get("altitude").is_none())
    });
    notes.extend(without_altitude_range.filter_map(|(fleet, _)| outliers_note(fleet)));
    Ok(fleets)
}

/// Reads a fleet's file, and keeps the satellites that its `match` and `altitude` select. A file
/// holds either element sets for SGP4 or Keplerian elements, so one of the two lists is empty.
fn wanted_satellites(
    file: &Node,
    table: KeyTable,
    notes: &mut Vec<String>,
) -> Read<(Vec<ListedSet>, Vec<MeanElements>)> {
    let (path, bytes) = file.file()?;
    let source = Source::decode(&path, &bytes, notes).map_err(|error| file.blame(error))?;
    let source = if source.text.trim_start().starts_with('<') {
        source.with_prefixes_declared()
    } else {
        source
    };
    source.check_marks(b",;|\t\n", limits::FILE_VALUES, "values and lines")?;
    let (mut sets, mut keplerian) = match keplerian::read(&source, notes)? {
        Some(table) => (Vec::new(), table),
        None => (element_sets::read(&source, notes)?, Vec::new()),
    };
    if let Some(wanted) = table.get("match") {
        let names = sets
            .iter()
            .map(ListedSet::name)
            .chain(keplerian.iter().map(|elements| elements.name.clone()));
        let text = wanted.text()?.to_lowercase();
        let examples = listed(names, 3);
        sets.retain(|set| set.name().to_lowercase().contains(&text));
        keplerian.retain(|elements| elements.name.to_lowercase().contains(&text));
        if sets.is_empty() && keplerian.is_empty() {
            let cause = format!("no name in {} holds this text", source.name());
            return Err(wanted.error(cause, format!("its names are {examples}")));
        }
    }
    if let Some(range) = table.get("altitude") {
        let [a_km, b_km] =
            range.pair("[\"770 km\", \"790 km\"]", |end| end.measured(measure::ALTITUDE))?;
        let is_within = |axis_km: f64| {
            (a_km.min(b_km)..=a_km.max(b_km)).contains(&(axis_km - EQUATORIAL_RADIUS_KM))
        };
        sets.retain(|set| is_within(semi_major_km(&set.elements)));
        keplerian.retain(|elements| is_within(elements.kepler.orbit.semi_major_km));
        if sets.is_empty() && keplerian.is_empty() {
            return Err(range.error(
                "no satellite of the fleet has its mean altitude in this range",
                "widen it",
            ));
        }
    }
    Ok((sets, keplerian))
}

/// Returns a note that names the satellites far from a fleet's median altitude, such as spares.
/// There is none unless the fleet has at least five satellites, and most of them are near that
/// altitude.
fn outliers_note(fleet: &Fleet) -> Option<String> {
    const NEAR_KM: f64 = 15.0;
    const NEAR_SHARE: f64 = 0.005;
    const FEWEST: usize = 5;
    let altitudes = fleet
        .shapes()
        .map(|(name, axis_km, _)| (name, axis_km - EQUATORIAL_RADIUS_KM))
        .collect_vec();
    let main_km = *sorted(altitudes.iter().map(|(_, km)| *km)).get(altitudes.len() / 2)?;
    let near_km = NEAR_KM.max(NEAR_SHARE * main_km);
    let outliers = altitudes.iter().filter(|(_, km)| (km - main_km).abs() > near_km).collect_vec();
    let has_main_shell = altitudes.len() >= FEWEST && 2 * outliers.len() < altitudes.len();
    if !has_main_shell || outliers.is_empty() {
        return None;
    }
    Some(format!(
        "fleet {}: {} far from its main altitude of {main_km:.0} km, and counted as serving: \
         {}. To leave out spares and those on their way up or down, add altitude = \
         [\"{:.0} km\", \"{:.0} km\"]",
        fleet.name,
        counted(outliers.len(), "satellite"),
        listed(outliers.iter().map(|(name, km)| format!("{name} ({km:.0} km)")), 5),
        (main_km - near_km).ceil(),
        (main_km + near_km).floor()
    ))
}

/// Merges element sets, each given with the index of its fleet, into one member for each satellite.
/// The set nearest `start` is flown, or the newest if there is no start. Notes name the satellites
/// that a fleet repeats, and those that it shares with an earlier fleet.
fn members(
    sets: &[(usize, ListedSet)],
    fleets: &[Fleet],
    start: Option<NaiveDateTime>,
    notes: &mut Vec<String>,
) -> Vec<FleetMember> {
    let target_epoch = start.unwrap_or(NaiveDateTime::MAX);
    let time_from_target = |set: &&ListedSet| (set.elements.datetime - target_epoch).abs();
    let mut repeated = vec![Vec::new(); fleets.len()];
    let mut shared = vec![Vec::new(); fleets.len()];
    let member = |indices: Vec<usize>| {
        let (fleet, first) = &sets[indices[0]];
        let its_sets = || indices.iter().map(|&index| &sets[index]);
        for ((before, _), (other, set)) in its_sets().tuple_windows() {
            let names_by_fleet = if before == other { &mut repeated } else { &mut shared };
            names_by_fleet[*other].push(set.name());
        }
        let flown = its_sets().map(|(_, set)| set).min_by_key(time_from_target).unwrap_or(first);
        let named = its_sets()
            .filter(|(other, _)| other == fleet)
            .map(|(_, set)| set)
            .min_by_key(time_from_target)
            .unwrap_or(first);
        let decay = its_sets().filter_map(|(_, set)| set.decay).min();
        let set = NamedElements { name: named.name(), elements: flown.elements.clone(), decay };
        FleetMember { fleet: *fleet, number: first.number, set }
    };
    let members = catalogue::satellites(&sets.iter().map(|(_, set)| set).collect_vec())
        .into_iter()
        .map(member)
        .collect();
    let choice = if start.is_some() { "the set nearest the start" } else { "the newest set" };
    for ((Fleet { name, .. }, repeated), shared) in fleets.iter().zip(repeated).zip(shared) {
        if !repeated.is_empty() {
            let sets = counted(repeated.len(), "repeated set");
            let names = listed(repeated.iter().unique(), MOST_NAMED);
            notes.push(format!(
                "fleet {name}: {sets}; of each satellite {choice} is flown: {names}"
            ));
        }
        if !shared.is_empty() {
            let count = counted(shared.len(), "satellite");
            let names = listed(shared, MOST_NAMED);
            notes.push(format!(
                "fleet {name}: an earlier fleet has {count} of this one; each counts once, by \
                 {choice}: {names}"
            ));
        }
    }
    members
}

/// Renames satellites that share a name, by adding the catalogue number within one fleet, or a
/// running number where the catalogue number is the same too. A note lists the satellites that no
/// catalogue number tells apart.
fn tell_apart(members: &mut [FleetMember], notes: &mut Vec<String>) {
    let by_number = members.iter().counts_by(|member| member.number);
    let by_fleet_and_name =
        members.iter().counts_by(|member| (member.fleet, member.set.name.clone()));
    let by_number_and_name =
        members.iter().counts_by(|member| (member.number, member.set.name.clone()));
    let mut ambiguous = Vec::new();
    let mut numbered = 0;
    for FleetMember { fleet, number, set } in members {
        let shares_number_and_name = by_number_and_name[&(*number, set.name.clone())] > 1;
        if shares_number_and_name || (*number != 0 && by_number[number] > 1) {
            ambiguous.push(set.name.clone());
        }
        if shares_number_and_name {
            numbered += 1;
            set.name = format!("{} (set {numbered})", set.name);
        } else if by_fleet_and_name[&(*fleet, set.name.clone())] > 1 {
            set.name = format!("{} ({number})", set.name);
        }
    }
    if !ambiguous.is_empty() {
        notes.push(format!(
            "{} count as different satellites, by their designators, names or orbits, though no \
             catalogue number tells them apart: {}",
            counted(ambiguous.len(), "set"),
            listed(ambiguous.iter().unique(), MOST_NAMED)
        ));
    }
}
