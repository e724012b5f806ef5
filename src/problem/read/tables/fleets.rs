//! `[[fleet]]`.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::NaiveDateTime;
use itertools::Itertools;

use super::shared::Names;
use crate::problem::fleet::{Fleet, NamedElements};
use crate::problem::mission::Mission;
use crate::problem::read::formats::element_sets;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::satellite::Satellite;
use crate::text::{counted, listed};

pub fn read_fleets(
    top: KeyTable,
    satellite: &Satellite,
    mission: &Mission,
    notes: &mut Vec<String>,
) -> Read<Vec<Fleet>> {
    let (mut names, mut fleets, mut owners) = (Names::default(), Vec::new(), HashMap::new());
    for node in top.list("fleet") {
        let table = node.table(keys::FLEET)?;
        let file = table.required("file", "\"fleet.tle\"")?;
        let name = table.optional("name", Node::name)?.map_or_else(|| file.name(), Ok)?;
        names.claim(&name, table, "fleet")?;
        if satellite.design_life_s.is_some() && mission.duration_s.is_some() {
            table.required("age", "\"3 yr\", since design_life retires satellites by age")?;
        }
        let source = file.file(notes)?;
        let mut sets = element_sets::read(&source, notes)?;
        if let Some(wanted) = table.get("match") {
            let (text, examples) = (wanted.text()?.to_lowercase(), listed(sets.iter().map(|set| &set.name), 3));
            sets.retain(|set| set.name.to_lowercase().contains(&text));
            if sets.is_empty() {
                return Err(wanted.error(
                    format!("no name in {} holds this text", source.name()),
                    format!("its names are {examples}"),
                ));
            }
        }
        // Counting one satellite in two fleets would promise paths that are not there.
        let (mut own, mut shared) = (Vec::new(), Vec::new());
        for set in newest_of_each(sets, &name, notes) {
            let (fleet, place) = *owners.entry(identity(&set.elements)).or_insert((fleets.len(), own.len()));
            match fleets.get_mut(fleet) {
                None => own.push(set),
                Some(Fleet { sets, .. }) => {
                    shared.push(set.name);
                    if set.elements.datetime > sets[place].elements.datetime {
                        Arc::make_mut(sets)[place].elements = set.elements;
                    }
                }
            }
        }
        if !shared.is_empty() {
            notes.push(format!(
                "fleet {name}: an earlier fleet has the same satellites, so these count once, by their newest sets: {}",
                listed(shared, usize::MAX)
            ));
        }
        fleets.push(Fleet { name, age_s: table.optional("age", Node::age_s)?.unwrap_or(0.0), sets: Arc::new(own) });
    }
    Ok(fleets)
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Number(u64),
    /// Without one, only the very same orbit is the same satellite.
    Elements(NaiveDateTime, [u64; 5]),
}

fn identity(set: &sgp4::Elements) -> Identity {
    let orbit = [set.mean_motion, set.inclination, set.right_ascension, set.argument_of_perigee, set.mean_anomaly];
    match set.norad_id {
        0 => Identity::Elements(set.datetime, orbit.map(f64::to_bits)),
        number => Identity::Number(number),
    }
}

/// Keeps the newest set of each satellite, and tells apart different satellites of one name.
fn newest_of_each(sets: Vec<NamedElements>, fleet: &str, notes: &mut Vec<String>) -> Vec<NamedElements> {
    let (mut kept, mut places, mut repeated) = (Vec::<NamedElements>::new(), HashMap::new(), Vec::new());
    for set in sets {
        let place = *places.entry(identity(&set.elements)).or_insert(kept.len());
        match kept.get_mut(place) {
            None => kept.push(set),
            Some(earlier) => {
                repeated.push(set.name.clone());
                if set.elements.datetime > earlier.elements.datetime {
                    *earlier = set;
                }
            }
        }
    }
    if !repeated.is_empty() {
        let sets = counted(repeated.len(), "repeated set");
        notes.push(format!(
            "fleet {fleet}: {sets}; the newest of each satellite is used: {}",
            listed(repeated, usize::MAX)
        ));
    }
    let uses = kept.iter().map(|set| set.name.clone()).counts();
    let mut unnumbered = Vec::new();
    for set in kept.iter_mut().filter(|set| uses[&set.name] > 1) {
        let mark = if set.elements.norad_id == 0 {
            unnumbered.push(set.name.clone());
            format!("set {}", unnumbered.len())
        } else {
            set.elements.norad_id.to_string()
        };
        set.name = format!("{} ({mark})", set.name);
    }
    if !unnumbered.is_empty() {
        notes.push(format!(
            "fleet {fleet}: sets of one name without a catalogue number count as different satellites: {}",
            listed(unnumbered.iter().unique(), 5)
        ));
    }
    kept
}
