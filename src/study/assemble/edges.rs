//! The notes on a design that sits at a limit which the user set. Each note names the key to widen.

use itertools::Itertools;

use super::altitude_notes::unpriced_above;
use crate::design::{self, Purchase};
use crate::optimize::{Column, Limit, Limited, Model};
use crate::orbit::Patterns;
use crate::problem::{Candidate, Entry, Grouping, Problem};
use crate::setting::Naming;
use crate::text::{listed, trimmed};

/// Returns a note for each limit, and each end of a range, beyond which a better design may lie.
pub fn edge_notes(
    problem: &Problem,
    model: &Model,
    purchases: &[Purchase],
    naming: Naming,
) -> Vec<String> {
    let most_paths = problem.services.iter().map(|service| service.paths).max().unwrap_or(0);
    // No orbit can do with fewer satellites than there are paths.
    let may_shrink = problem.has_prices()
        || problem.has_flying_satellites()
        || design::satellites(purchases) > most_paths.into();
    let mut notes = Vec::new();
    for (index, entry) in
        problem.entries.iter().enumerate().filter(|(_, entry)| entry.is_on_offer())
    {
        let of_entry = purchases
            .iter()
            .filter(|purchase| problem.candidates[purchase.option.candidate].entry == index)
            .collect_vec();
        notes.extend(at_search_cap(entry, &of_entry, purchases));
        notes.extend(at_most_spares(entry, &of_entry));

        let offered =
            problem.candidates.iter().filter(|candidate| candidate.entry == index).collect_vec();
        let used = of_entry
            .iter()
            .map(|purchase| &problem.candidates[purchase.option.candidate])
            .collect_vec();
        if may_shrink {
            notes.extend(at_range_edges(problem, entry, &offered, &used));
        }
    }
    notes.extend(past_max_planes(problem, purchases));
    notes.extend(at_limits(problem, model, purchases, naming));
    notes
}

/// Returns a note if the `max_satellites` of a Walker search may have kept out a better shell.
/// `of_entry` has the entry's purchases, and `all` those of the whole design.
fn at_search_cap(entry: &Entry, of_entry: &[&Purchase], all: &[Purchase]) -> Option<String> {
    let (Grouping::Search(Patterns { most, .. }), name) = (entry.grouping, &entry.name) else {
        return None;
    };
    let slots = |purchase: &Purchase| {
        u64::from(purchase.copies) * u64::from(purchase.option.plane_sizes().sum::<u32>())
    };
    let satellites = all.iter().map(slots).sum::<u64>();
    let shells = of_entry.iter().map(|purchase| purchase.copies).sum::<u32>();
    if satellites > u64::from(most) + 1 {
        let stacked = if shells > 1 {
            format!("the design stacks {shells} shells of {name}, and none")
        } else {
            format!("no shell of {name}")
        };
        return Some(format!(
            "{stacked} may have more than {most} satellites; one larger shell may do better, so \
             raise its max_satellites to {satellites}"
        ));
    }
    of_entry.iter().any(|purchase| purchase.option.formations()[0].satellites() == most).then(|| {
        format!(
            "the shell of {name} is as large as its max_satellites of {most} allows; raise that \
             to try larger ones too"
        )
    })
}

/// Returns a note if the design has more planes than `max_planes`. That key limits each shell, but
/// is easily taken for a limit on the whole design.
fn past_max_planes(problem: &Problem, purchases: &[Purchase]) -> Option<String> {
    let entries = purchases.iter().map(|purchase| problem.entry_of(purchase.option.candidate));
    let most = entries.filter_map(|entry| entry.patterns()?.most_planes).max()?;
    let planes = design::planes(problem, purchases);
    (planes > most.into() && problem.limits.planes.is_none()).then(|| {
        format!(
            "the design has {planes} planes, since max_planes holds for each shell. To limit the \
             whole design, write planes = {most} under [limits]"
        )
    })
}

/// Returns a note if some of an entry's purchases have the most spares of the range that it offers.
fn at_most_spares(entry: &Entry, of_entry: &[&Purchase]) -> Option<String> {
    let (fewest, most) = entry.spare_choices().into_inner();
    (fewest < most && of_entry.iter().any(|purchase| purchase.option.spares() == most)).then(|| {
        format!(
            "{} has the most spares_per_plane offered ({most}); raise that to see whether a \
             better design lies beyond",
            entry.name
        )
    })
}

/// A key of an `[[orbit]]` entry that may hold a list or a range.
struct RangedKey {
    key: &'static str,
    /// The unit as it is written after a value.
    unit: &'static str,
    /// Gives a candidate's value of the key, or `None` if the key does not apply to it.
    of: fn(&Candidate) -> Option<f64>,
    /// The values beyond which there is nothing new to try.
    natural_ends: &'static [f64],
}

const RANGED_KEYS: [RangedKey; 8] = [
    RangedKey {
        key: "per_plane",
        unit: "",
        of: |candidate| candidate.per_plane.map(f64::from),
        natural_ends: &[1.0],
    },
    RangedKey {
        key: "repeat",
        unit: " revolutions a day",
        of: |candidate| Some(candidate.injected.repeat?.revolutions_per_day()),
        natural_ends: &[1.0],
    },
    RangedKey {
        key: "eccentricity",
        unit: "",
        of: |candidate| {
            candidate.injected.repeat.map(|_| (candidate.injected.eccentricity * 1e6).round() / 1e6)
        },
        natural_ends: &[0.0],
    },
    RangedKey {
        key: "altitude",
        unit: " km",
        of: |candidate| {
            (candidate.injected.is_circular() && candidate.injected.repeat.is_none())
                .then_some(candidate.perigee_km)
        },
        natural_ends: &[],
    },
    RangedKey {
        key: "perigee",
        unit: " km",
        of: |candidate| {
            (!candidate.injected.is_circular() && candidate.injected.repeat.is_none())
                .then_some(candidate.perigee_km)
        },
        natural_ends: &[],
    },
    RangedKey {
        key: "apogee",
        unit: " km",
        of: |candidate| {
            (!candidate.injected.is_circular() && candidate.injected.repeat.is_none())
                .then_some(candidate.apogee_km)
        },
        natural_ends: &[],
    },
    RangedKey {
        key: "inclination",
        unit: "°",
        // A sun-synchronous orbit has no neighbours to try, and lies beyond the prograde ones.
        of: |candidate| {
            Some(if candidate.sun_synchronous { 180.0 } else { candidate.inclination_deg })
        },
        natural_ends: &[0.0, 90.0, 180.0],
    },
    RangedKey {
        key: "longitude",
        unit: "°",
        of: |candidate| candidate.orbit.placement.longitude_deg(),
        natural_ends: &[180.0],
    },
];

/// Returns a note if the design uses an entry at the lowest or the highest value that it offers for
/// some key.
fn at_range_edges(
    problem: &Problem,
    entry: &Entry,
    offered: &[&Candidate],
    used: &[&Candidate],
) -> Option<String> {
    let mut edges = Vec::new();
    let mut unpriced = Vec::new();
    for RangedKey { key, unit, of, natural_ends } in RANGED_KEYS {
        let range = offered
            .iter()
            .filter_map(|candidate| of(candidate))
            .minmax()
            .into_option()
            .filter(|(least, most)| least < most);
        for (end, value) in
            range.into_iter().flat_map(|(least, most)| [("lowest", least), ("highest", most)])
        {
            if used.iter().any(|candidate| of(candidate) == Some(value))
                && !natural_ends.contains(&value)
            {
                edges.push((key, format!("the {end} {key} offered ({}{unit})", trimmed(value, 2))));
                match (unit, end) {
                    (" km", "highest") => unpriced.push(unpriced_above(problem)),
                    (" km", _) if problem.satellite.drag_area_m2.is_none() => {
                        unpriced.push("drag (see area)".into())
                    }
                    _ => {}
                }
            }
        }
    }
    let keys = edges.iter().map(|edge| edge.0).unique();
    let places = edges.iter().map(|edge| &edge.1);
    let caveat = match unpriced.iter().unique().join(", or ") {
        unpriced if unpriced.is_empty() => unpriced,
        unpriced => format!(". These figures do not price {unpriced}"),
    };
    (!edges.is_empty()).then(|| {
        format!(
            "{} is used at {}; widen its {} to see whether a better design lies beyond{caveat}",
            entry.name,
            listed(places, 9),
            listed(keys, 9)
        )
    })
}

/// How near a design is to a limit.
#[derive(PartialEq)]
enum Nearness {
    /// The design is exactly at the limit.
    At,
    /// The design is below a ceiling, but one more of its own groups would exceed it.
    NoRoom,
    /// The limit does not hold the design back.
    Clear,
}

/// How near a design is to a limit. `bought` has the design's columns, each with its number of
/// copies.
fn nearness(problem: &Problem, limit: &Limit, bought: &[(Column, u32)]) -> Nearness {
    let copies = bought.iter().map(|(column, copies)| (column, f64::from(*copies)));
    let total = limit.total(problem, copies);
    let entry =
        if let Limited::Entry(entry) = limit.on { problem.entries.get(entry) } else { None };
    if total == 0.0 || entry.is_some_and(|entry| entry.count.is_some()) {
        return Nearness::Clear;
    }
    let equals = |value: f64| (total - value).abs() <= 1e-9 * total;
    if equals(limit.most) || equals(limit.least) {
        return Nearness::At;
    }
    // Where the search chooses a group's size, there is room for a larger group.
    let has_free_size = limit.on == Limited::Planes
        || entry.is_some_and(|entry| !matches!(entry.grouping, Grouping::Fixed(_)));
    let mut usages = bought.iter().map(|(column, _)| limit.usage(problem, column));
    if has_free_size || usages.any(|usage| usage > 0.0 && total + usage <= limit.ceiling()) {
        Nearness::Clear
    } else {
        Nearness::NoRoom
    }
}

/// Returns notes that name the limits which the design reaches, and those which leave it no room to
/// grow.
fn at_limits(
    problem: &Problem,
    model: &Model,
    purchases: &[Purchase],
    naming: Naming,
) -> Vec<String> {
    let column_of = |purchase: &Purchase| {
        let part = model
            .columns
            .iter()
            .flat_map(Column::parts)
            .find(|part| part.option == purchase.option && part.timing == purchase.timing)?;
        Some((Column { rest: Vec::new(), ..part.clone() }, purchase.copies))
    };
    let bought = purchases.iter().filter_map(column_of).collect_vec();
    let is_of_dates = |limit: &&Limit| matches!(limit.on, Limited::Flights { .. });
    let names = |wanted: Nearness| {
        let limits = model.limits.iter().filter(|limit| !is_of_dates(limit));
        let limits = limits.filter(|limit| nearness(problem, limit, &bought) == wanted);
        limits.map(|limit| limit.name(problem, naming)).unique().collect_vec()
    };
    let reached = names(Nearness::At);
    let mut near = names(Nearness::NoRoom);
    // The years of a yearly limit share one name.
    near.retain(|name| !reached.contains(name));
    let advice = "loosen that to see whether a better design lies beyond";
    let mut notes = Vec::new();
    if !reached.is_empty() {
        notes.push(format!("the design sits at {}; {advice}", listed(reached, 6)));
    }
    if !near.is_empty() {
        let limits = listed(near, 6);
        notes.push(format!("one more of the design's groups would exceed {limits}; {advice}"));
    }
    // Each of a vehicle's dates is a limit, but one date that is used says nothing of the others.
    let dates = model.limits.iter().filter(is_of_dates).filter(|limit| limit.most > 0.0);
    let by_vehicle = dates.into_group_map_by(|limit| limit.name(problem, naming));
    for (name, dates) in by_vehicle.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
        if dates.iter().all(|limit| nearness(problem, limit, &bought) == Nearness::At) {
            notes.push(format!("the design uses all {name}; with more, a better one may exist"));
        }
    }
    notes
}
