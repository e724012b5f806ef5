//! `[[fleet]]`.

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

const MOST_NAMED: usize = 10;

/// A satellite, in the first fleet that lists it. Counting it in two would promise paths that are
/// not there.
struct FleetMember {
    fleet: usize,
    number: i64,
    set: NamedElements,
}

pub fn read(
    top: KeyTable,
    satellite: &Satellite,
    mission: &Mission,
    start: Option<NaiveDateTime>,
    notes: &mut Vec<String>,
) -> Read<Vec<Fleet>> {
    let (mut names, mut fleets, mut sets) = (Names::default(), Vec::new(), Vec::new());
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
    let unlimited = fleets.iter().zip(top.list("fleet")).filter(|(_, node)| {
        node.table(keys::FLEET).is_ok_and(|table| table.get("altitude").is_none())
    });
    notes.extend(unlimited.filter_map(|(fleet, _)| strays_note(fleet)));
    Ok(fleets)
}

/// Those of a file that a fleet's `match` and `altitude` keep.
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
        let names =
            sets.iter().map(ListedSet::name).chain(keplerian.iter().map(|own| own.name.clone()));
        let (text, examples) = (wanted.text()?.to_lowercase(), listed(names, 3));
        sets.retain(|set| set.name().to_lowercase().contains(&text));
        keplerian.retain(|own| own.name.to_lowercase().contains(&text));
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
        keplerian.retain(|own| is_within(own.kepler.orbit.semi_major_km));
        if sets.is_empty() && keplerian.is_empty() {
            return Err(range.error(
                "no satellite of the fleet has its mean altitude in this range",
                "widen it",
            ));
        }
    }
    Ok((sets, keplerian))
}

/// Names the satellites that are far from the altitude that most of a fleet share.
fn strays_note(fleet: &Fleet) -> Option<String> {
    const NEAR_KM: f64 = 15.0;
    const NEAR_SHARE: f64 = 0.005;
    const FEWEST: usize = 5;
    let altitudes = fleet
        .shapes()
        .map(|(name, axis_km, _)| (name, axis_km - EQUATORIAL_RADIUS_KM))
        .collect_vec();
    let main_km = *sorted(altitudes.iter().map(|own| own.1)).get(altitudes.len() / 2)?;
    let near_km = NEAR_KM.max(NEAR_SHARE * main_km);
    let strays = altitudes.iter().filter(|own| (own.1 - main_km).abs() > near_km).collect_vec();
    let has_main_shell = altitudes.len() >= FEWEST && 2 * strays.len() < altitudes.len();
    (has_main_shell && !strays.is_empty()).then(|| {
        format!(
            "fleet {}: {} far from its main altitude of {main_km:.0} km, and counted as serving: {}. \
             To leave out spares and those on their way up or down, add altitude = [\"{:.0} km\", \"{:.0} km\"]",
            fleet.name,
            counted(strays.len(), "satellite"),
            listed(strays.iter().map(|(name, km)| format!("{name} ({km:.0} km)")), 5),
            (main_km - near_km).ceil(),
            (main_km + near_km).floor()
        )
    })
}

/// Each satellite once, by its set that is nearest a given start, or else by its newest.
fn members(
    sets: &[(usize, ListedSet)],
    fleets: &[Fleet],
    start: Option<NaiveDateTime>,
    notes: &mut Vec<String>,
) -> Vec<FleetMember> {
    let aim = start.unwrap_or(NaiveDateTime::MAX);
    let remoteness = |set: &&ListedSet| (set.elements.datetime - aim).abs();
    let (mut repeated, mut shared) =
        (vec![Vec::new(); fleets.len()], vec![Vec::new(); fleets.len()]);
    let member = |own: Vec<usize>| {
        let ((fleet, first), all) = (&sets[own[0]], || own.iter().map(|&index| &sets[index]));
        for ((before, _), (other, set)) in all().tuple_windows() {
            let told = if before == other { &mut repeated } else { &mut shared };
            told[*other].push(set.name());
        }
        let flown = all().map(|(_, set)| set).min_by_key(remoteness).unwrap_or(first);
        let named = all()
            .filter(|(other, _)| other == fleet)
            .map(|(_, set)| set)
            .min_by_key(remoteness)
            .unwrap_or(first);
        let decay = all().filter_map(|(_, set)| set.decay).min();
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
            let (sets, names) = (
                counted(repeated.len(), "repeated set"),
                listed(repeated.iter().unique(), MOST_NAMED),
            );
            notes.push(format!(
                "fleet {name}: {sets}; of each satellite {choice} is flown: {names}"
            ));
        }
        if !shared.is_empty() {
            let (count, names) = (counted(shared.len(), "satellite"), listed(shared, MOST_NAMED));
            notes.push(format!(
                "fleet {name}: an earlier fleet has {count} of this one; each counts once, by \
                 {choice}: {names}"
            ));
        }
    }
    members
}

/// Gives different satellites of one name their own names, and says where a number does not show
/// that they differ.
fn tell_apart(members: &mut [FleetMember], notes: &mut Vec<String>) {
    let by_number = members.iter().counts_by(|member| member.number);
    let in_fleet = members.iter().counts_by(|member| (member.fleet, member.set.name.clone()));
    let alike = members.iter().counts_by(|member| (member.number, member.set.name.clone()));
    let (mut doubtful, mut marked) = (Vec::new(), 0);
    for FleetMember { fleet, number, set } in members {
        let has_double = alike[&(*number, set.name.clone())] > 1;
        if has_double || (*number != 0 && by_number[number] > 1) {
            doubtful.push(set.name.clone());
        }
        if has_double {
            marked += 1;
            set.name = format!("{} (set {marked})", set.name);
        } else if in_fleet[&(*fleet, set.name.clone())] > 1 {
            set.name = format!("{} ({number})", set.name);
        }
    }
    if !doubtful.is_empty() {
        notes.push(format!(
            "{} count as different satellites, by their designators, names or orbits, though no \
             catalogue number tells them apart: {}",
            counted(doubtful.len(), "set"),
            listed(doubtful.iter().unique(), MOST_NAMED)
        ));
    }
}
