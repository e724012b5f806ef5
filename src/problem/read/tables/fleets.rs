//! `[[fleet]]`.

use std::sync::Arc;

use chrono::NaiveDateTime;
use itertools::Itertools;

use super::shared::Names;
use crate::problem::fleet::{Fleet, NamedElements};
use crate::problem::mission::Mission;
use crate::problem::read::formats::element_sets::listed::ListedSet;
use crate::problem::read::formats::element_sets::{self, catalogue};
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::read::source::Source;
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
        sets.extend(
            matching_sets(file, table.get("match"), notes)?
                .into_iter()
                .map(|set| (fleets.len(), set)),
        );
        fleets.push(Fleet { name, age_s: table.value("age")?, sets: Arc::default() });
    }
    let mut members = members(&sets, &fleets, start, notes);
    tell_apart(&mut members, notes);
    members
        .into_iter()
        .for_each(|member| Arc::make_mut(&mut fleets[member.fleet].sets).push(member.set));
    Ok(fleets)
}

fn matching_sets(
    file: &Node,
    wanted: Option<&Node>,
    notes: &mut Vec<String>,
) -> Read<Vec<ListedSet>> {
    let (path, bytes) = file.file()?;
    let source = Source::decode(&path, &bytes, notes).map_err(|error| file.blame(error))?;
    let mut sets = element_sets::read(&source, notes)?;
    if let Some(wanted) = wanted {
        let (text, examples) =
            (wanted.text()?.to_lowercase(), listed(sets.iter().map(ListedSet::name), 3));
        sets.retain(|set| set.name().to_lowercase().contains(&text));
        if sets.is_empty() {
            return Err(wanted.error(
                format!("no name in {} holds this text", source.name()),
                format!("its names are {examples}"),
            ));
        }
    }
    Ok(sets)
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
