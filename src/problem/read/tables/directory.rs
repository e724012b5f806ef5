//! Finds stations by name or by pattern, and gives unique names to stations that share one.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use wildmatch::WildMatchPattern;

use crate::problem::Station;
use crate::problem::read::node::{Node, Read};
use crate::text::{listed, place, suggestion};

/// The names of a problem's stations, for looking up their indices.
pub struct StationDirectory {
    /// For each station, its name as it was listed and then its unique name.
    names: Vec<[String; 2]>,
    /// The index of each station, by its unique name.
    by_name: HashMap<String, usize>,
}

impl StationDirectory {
    /// Makes the directory, and makes the names in `stations` unique. A station that is listed
    /// again with the same name and site is dropped. Stations that only share a name get their
    /// place added to it, as in `Newtown@10N20E`, and then a number if that is taken too.
    pub fn new(stations: &mut Vec<Station>) -> Self {
        let mut seen = HashSet::new();
        stations.retain(|station| seen.insert((station.name.clone(), station.site.key())));
        let mut uses = stations.iter().counts_by(|station| station.name.clone());
        let rename = |station: &mut Station| {
            let listed = station.name.clone();
            let point = station.site.observer.point;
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
        Self {
            by_name: names.iter().map(|[_, unique_name]| unique_name.clone()).zip(0..).collect(),
            names,
        }
    }

    /// Whether this is the unique name of a station.
    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// Whether this is a pattern: it has a `*`, and is not itself the name of a station.
    pub fn is_pattern(&self, name: &str) -> bool {
        name.contains('*') && !self.has(name)
    }

    /// Returns the index of the station that `item` names, or the indices of all that its pattern
    /// matches. It is an error if there is none, or if several stations were listed with that name.
    pub fn find(&self, item: &Node) -> Read<Vec<usize>> {
        let name = item.text()?.trim();
        if let Some(&index) = self.by_name.get(name) {
            return Ok(vec![index]);
        }
        let namesakes = self
            .names
            .iter()
            .filter(|[listed, _]| listed == name)
            .map(|[_, unique_name]| unique_name)
            .collect_vec();
        if !namesakes.is_empty() {
            let choices = listed(namesakes.iter().map(|namesake| format!("`{namesake}`")), 8);
            return Err(item.error(
                format!("{} stations are named `{name}`", namesakes.len()),
                format!(
                    "add the place to tell them apart: they are {choices}; or take them all with \
                     `{name}@*`"
                ),
            ));
        }
        // Only `*` is a wildcard. A question mark is an ordinary character of a name.
        let pattern = WildMatchPattern::<'*', '\0'>::new(name);
        let found = self
            .names
            .iter()
            .positions(|names| names.iter().any(|known| pattern.matches(known)))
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
