//! Reads the keys of an `[[orbit]]` that say how its satellites are grouped and phased.

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::limits;
use crate::orbit::{Formation, PatternKind, Patterns, Phasing, RepeatCycle, Spread};
use crate::problem::orbits::Grouping;
use crate::problem::read::node::{KeyTable, Node, Read, Value};
use crate::problem::read::{keys, measure};

/// The keys that make `walker` or `streets` a search, in place of one given pattern.
const SEARCH_KEYS: [&str; 4] = ["max_satellites", "max_planes", "min_per_plane", "max_per_plane"];

/// Reads how an entry's satellites are grouped. If `per_plane` offers several sizes, the formation
/// that is returned has the smallest.
pub fn read(table: KeyTable) -> Read<Grouping> {
    let plane_keys = ["per_plane", "planes_per_group", "phasing"];
    table.exclusive("walker", &plane_keys, "a Walker pattern sets the planes and their phasing")?;
    table.exclusive(
        "streets",
        &[&plane_keys[..], &["walker"]].concat(),
        "streets set the planes and their phasing",
    )?;
    let phasings =
        [("random", Phasing::Random), ("even", Phasing::Even), ("optimized", Phasing::Chosen)];
    let phasing = table.defaulted("phasing", |node| node.choice(&phasings))?;
    if phasing == Phasing::Chosen {
        return optimized(table);
    }
    table.refuse(
        "node_longitude",
        "only optimised satellites keep to a given track",
        "add phasing = \"optimized\", or give a [[plane]]",
    )?;
    if let Some(shell) = table.optional("walker", walker)?.or(table.optional("streets", streets)?) {
        return Ok(shell);
    }
    let Some(last_plane_key) = plane_keys.iter().filter_map(|key| table.get(key)).next_back()
    else {
        return Ok(Grouping::Loose);
    };
    let sizes = plane_sizes(table)?;
    let planes = table.count("planes_per_group")?;
    let per_plane = sizes[0];
    let satellites = f64::from(sizes[sizes.len() - 1]) * f64::from(planes);
    limits::at_most(
        satellites,
        limits::GROUP_SATELLITES.into(),
        "satellites in a group",
        "use smaller groups",
    )
    .map_err(|error| last_plane_key.blame(error))?;
    match phasing {
        Phasing::Even if table.get("per_plane").is_none() => Err(last_plane_key.error(
            "even phasing needs per_plane",
            "add per_plane, or search the sizes with walker = { max_satellites = 24 }",
        )),
        Phasing::Random if table.get("per_plane").is_none() && planes == 1 => Ok(Grouping::Loose),
        phasing => Ok(Grouping::Fixed(Formation { planes, per_plane, phasing })),
    }
}

/// The numbers of satellites in a plane that `per_plane` offers, smallest first.
pub fn plane_sizes(table: KeyTable) -> Read<Vec<u32>> {
    let mut total = 0;
    let mut sizes = |item: &Node| {
        if !item.is_table() {
            return Ok(vec![item.measured(keys::GROUP)? as u32]);
        }
        let range = item.table(keys::PLANE_SIZES)?;
        let sizes = range.count("from")?..=range.needed("to", "12")? as u32;
        if sizes.is_empty() {
            return Err(item.error("this range ends before it begins", "make `to` at least `from`"));
        }
        let sizes = sizes.step_by(range.count("step")? as usize).collect_vec();
        total += sizes.len();
        limits::at_most(total as f64, limits::CANDIDATES as f64, "sizes", "use narrower ranges")
            .map_err(|error| item.blame(error))?;
        Ok(sizes)
    };
    let lists = table.defaulted("per_plane", |node| node.each(&mut sizes))?;
    Ok(lists.concat().into_iter().sorted().collect())
}

/// Splits a pattern in Walker's notation i:T/P/F, such as "53:1584/72/1", into its inclination, if
/// it has one, and the rest.
fn with_inclination(pattern: &str) -> (Option<&str>, &str) {
    pattern.split_once(':').map_or((None, pattern), |(inclination, rest)| (Some(inclination), rest))
}

/// Returns the inclination that a Walker pattern begins with, as a node whose errors point at the
/// pattern. It is an error if the entry has an `inclination` as well.
pub fn walker_inclination(table: KeyTable) -> Read<Option<Node>> {
    let pattern = match table.get("walker") {
        Some(node) if node.is_table() => node.table(keys::WALKER)?.get("pattern"),
        other => other,
    };
    let Some(pattern) = pattern else { return Ok(None) };
    let Some(inclination) = with_inclination(pattern.text()?).0 else { return Ok(None) };
    table.refuse(
        "inclination",
        "the Walker pattern gives the inclination already",
        "leave this out, or the part of the pattern before its colon",
    )?;
    Ok(Some(Node { value: Value::Scalar(inclination.to_owned()), ..pattern.clone() }))
}

/// Reads `walker`, which is one pattern or a search.
fn walker(node: &Node) -> Read<Grouping> {
    let fixed = |pattern: &Node, spread| {
        pattern
            .parsed(|text| Formation::walker(with_inclination(text).1, spread))
            .map(Grouping::Fixed)
    };
    if !node.is_table() {
        return fixed(node, Spread::Delta);
    }
    let table = node.table(keys::WALKER)?;
    table.exclusive(
        "pattern",
        &SEARCH_KEYS,
        "one fixes the pattern and the other searches for it",
    )?;
    let is_star = table.defaulted("star", Node::flag)?;
    if SEARCH_KEYS.iter().any(|key| table.get(key).is_some()) {
        return search(
            table,
            if is_star { PatternKind::DeltasAndStars } else { PatternKind::Deltas },
        );
    }
    fixed(
        table.required("pattern", "\"24/3/1\"")?,
        if is_star { Spread::Star } else { Spread::Delta },
    )
}

/// Reads `streets`, which is one layout or a search.
fn streets(node: &Node) -> Read<Grouping> {
    let table = node.table(keys::STREETS)?;
    for key in ["planes", "per_plane", "spacing"] {
        table.exclusive(
            key,
            &SEARCH_KEYS,
            "one fixes the streets and the other searches for them",
        )?;
    }
    if SEARCH_KEYS.iter().any(|key| table.get(key).is_some()) {
        return search(table, PatternKind::Streets);
    }
    let count = |key: &str, example: &str| table.needed(key, example).map(|whole| whole as u32);
    let planes = count("planes", "6, or search with max_satellites = 100")?;
    let per_plane = count("per_plane", "11")?;
    let spacing_deg = table.needed("spacing", "31.6")?;
    Formation::streets(planes, per_plane, spacing_deg)
        .map(Grouping::Fixed)
        .map_err(|error| node.blame(error))
}

/// Reads the limits of a search over patterns, and refuses limits that no pattern keeps to.
fn search(table: KeyTable, kind: PatternKind) -> Read<Grouping> {
    let patterns = Patterns {
        kind,
        most: table.needed("max_satellites", "100")? as u32,
        most_planes: table.given_count("max_planes")?,
        least_per_plane: table.given_count("min_per_plane")?,
        most_per_plane: table.given_count("max_per_plane")?,
    };
    if (1..=patterns.most).all(|total| patterns.layouts(total).next().is_none()) {
        return Err(table.node.error(
            "no pattern keeps to these limits",
            "raise max_satellites, max_planes or max_per_plane, or lower min_per_plane",
        ));
    }
    Ok(Grouping::Search(patterns))
}

/// Checks that an entry with `phasing = "optimized"` has repeating tracks whose cycles are short
/// enough, and no key that fixes its planes.
fn optimized(table: KeyTable) -> Read<Grouping> {
    table.exclusive(
        "phasing",
        &["per_plane", "planes_per_group"],
        "optimized phasing chooses the planes",
    )?;
    table.refuse(
        "flying",
        "satellites that fly already cannot have their places optimised",
        "give them as a [[plane]] or a [[fleet]]",
    )?;
    if table.get("repeat").is_none() {
        table.refuse(
            "phasing",
            "only satellites on a repeating track can have their places optimised",
            "give a repeat, such as \"15/1\", in place of the heights",
        )?;
    }
    let check = |item: &Node| {
        let days = item.parsed(RepeatCycle::parse)?.in_lowest_terms().1;
        limits::at_most(
            days.into(),
            limits::OPTIMIZED_CYCLE_DAYS.into(),
            "days in the cycle of optimised satellites",
            "use a shorter repeat",
        )
        .map_err(|error| item.blame(error))
    };
    let cycles = table.get("repeat").filter(|node| !node.is_table());
    if let Some(cycles) = cycles {
        cycles.each(check)?;
    }
    Ok(Grouping::Optimized)
}

/// Reads `spares_per_plane` as the range of numbers to choose from. Only groups with evenly spaced
/// slots can have spares.
pub fn spares(table: KeyTable, grouping: Grouping) -> Read<Option<RangeInclusive<u32>>> {
    table.exclusive("spares_per_plane", &["flying"], "only planes that are bought get spares")?;
    let has_slots = match grouping {
        Grouping::Fixed(formation) => formation.is_controlled(),
        Grouping::Search(_) => true,
        Grouping::Loose | Grouping::Optimized => false,
    };
    if !has_slots {
        let fix = "use it with walker, streets or phasing = \"even\"; other groups get more \
                   satellites in place of spares";
        table.refuse(
            "spares_per_plane",
            "a spare needs a plane of evenly spaced slots to step into",
            fix,
        )?;
    }

    let choices = |node: &Node| {
        if !node.is_table() {
            return node.measured(measure::SPARES).map(|spares| spares as u32..=spares as u32);
        }
        let range = node.table(keys::SPARES)?;
        let choices = range.count("from")?..=range.needed("to", "6")? as u32;
        if choices.is_empty() {
            Err(node.error("this range ends before it begins", "make `to` at least `from`"))
        } else {
            Ok(choices)
        }
    };
    table.optional("spares_per_plane", choices)
}
