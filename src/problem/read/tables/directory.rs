//! Finding stations by name, where long lists repeat names and services name many at once.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use wildmatch::WildMatchPattern;

use crate::problem::Station;
use crate::problem::read::node::{Node, Read};
use crate::text::{listed, place, suggestion};

pub struct StationDirectory {
    /// For each station: its name as it was listed, and the one that only it has.
    names: Vec<[String; 2]>,
    by_name: HashMap<String, usize>,
}

impl StationDirectory {
    /// Drops the stations that are listed again, and adds its place to the name of each that has a
    /// namesake.
    pub fn new(stations: &mut Vec<Station>) -> Self {
        let mut seen = HashSet::new();
        stations.retain(|station| seen.insert((station.name.clone(), station.site.key())));
        let mut uses = stations.iter().counts_by(|station| station.name.clone());
        let rename = |station: &mut Station| {
            let (listed, point) = (station.name.clone(), station.site.observer.point);
            let mut is_taken = uses[&listed] > 1;
            while is_taken {
                let placed = format!(
                    "{listed}@{}",
                    place(point.lat_deg, point.lon_deg).replace(['°', ' '], "")
                );
                let count =
                    *uses.entry(placed.clone()).and_modify(|count| *count += 1).or_insert(1);
                station.name = if count == 1 { placed } else { format!("{placed}#{count}") };
                is_taken = count > 1 && uses.contains_key(&station.name);
            }
            [listed, station.name.clone()]
        };
        let names = stations.iter_mut().map(rename).collect_vec();
        Self { by_name: names.iter().map(|[_, own]| own.clone()).zip(0..).collect(), names }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn is_pattern(&self, name: &str) -> bool {
        name.contains('*') && !self.has(name)
    }

    /// The station of a name, or all those that a pattern matches.
    pub fn find(&self, item: &Node) -> Read<Vec<usize>> {
        let name = item.text()?.trim();
        if let Some(&index) = self.by_name.get(name) {
            return Ok(vec![index]);
        }
        let namesakes = self
            .names
            .iter()
            .filter(|[listed, _]| listed == name)
            .map(|[_, own]| own)
            .collect_vec();
        if !namesakes.is_empty() {
            let each = listed(namesakes.iter().map(|own| format!("`{own}`")), 8);
            return Err(item.error(
                format!("{} stations are named `{name}`", namesakes.len()),
                format!(
                    "add the place to tell them apart: they are {each}; or take them all with \
                     `{name}@*`"
                ),
            ));
        }
        // A question mark stays a letter of the name.
        let pattern = WildMatchPattern::<'*', '\0'>::new(name);
        let found = self
            .names
            .iter()
            .positions(|names| names.iter().any(|own| pattern.matches(own)))
            .collect_vec();
        if found.is_empty() {
            let cause =
                if self.is_pattern(name) { "no station matches" } else { "unknown station" };
            let known = self.names.iter().map(|[listed, _]| listed.as_str()).unique();
            return Err(item.error(format!("{cause} `{name}`"), suggestion(name, known)));
        }
        Ok(found)
    }
}
