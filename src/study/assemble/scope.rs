//! Puts the scope of a search into words: the designs that it considered, and for which "optimal"
//! and the bound hold.

use itertools::Itertools;

use crate::optimize::{Mixes, Model, RollOuts};
use crate::orbit::{Formation, LISTED_SPACINGS, PatternKind, Patterns, Phasing, Placement};
use crate::problem::{Candidate, Entry, Grouping, Problem, Schedule};
use crate::text::{counted, listed};

/// If there are more arrangements than this, they are summed up in one item, so that the list stays
/// short.
const MOST_ARRANGEMENTS: usize = 4;

/// The items of a report's list of what was searched, such as "the 3 orbits offered" and
/// "satellites placed at random".
pub fn searched(
    problem: &Problem,
    model: &Model,
    mixes: Mixes,
    roll_outs: RollOuts,
) -> Vec<String> {
    let schedule = model.schedule.as_ref();
    let is_reached = |candidate: &&Candidate| {
        problem.vehicles.is_empty()
            || problem
                .vehicles
                .iter()
                .any(|vehicle| problem.launch_load(vehicle, candidate).is_ok())
    };
    let offered = problem.candidates.iter().filter(|candidate| problem.offers(candidate));
    let (reached, unreached): (Vec<&Candidate>, Vec<&Candidate>) = offered.partition(is_reached);
    let mut items = vec![orbits(problem, reached.len(), unreached.len())];
    if reached.is_empty() {
        return items;
    }
    let arrangement_of = |candidate: &&Candidate| {
        let has_unlisted = model.has_unlisted_shells(&problem.entries[candidate.entry]);
        let mixes = if has_unlisted { Mixes::All } else { mixes };
        arrangement(problem, candidate, schedule.is_some(), mixes)
    };
    let arrangements = reached.iter().map(arrangement_of).unique().collect_vec();
    if arrangements.len() > MOST_ARRANGEMENTS {
        // What a Walker search skips must be named, however long that makes the list.
        let is_search =
            |candidate: &&&Candidate| problem.entries[candidate.entry].patterns().is_some();
        items.push("the groups that the problem gives".into());
        items.extend(reached.iter().filter(is_search).map(arrangement_of).unique());
    } else {
        items.extend(arrangements);
    }
    items.extend(spares(problem));
    if schedule.is_some() && problem.has_top_ups() {
        items.push("top-ups of single planes".into());
    }
    if let RollOuts::Listed = roll_outs {
        items.push(
            "each group launched in one step, or as late as it can be in one order of its planes"
                .into(),
        );
    }
    let limits = limit_keys(problem, schedule);
    if !limits.is_empty() {
        items.push(format!("only designs within your limits ({})", limits.join(", ")));
    }
    items.extend(unproved_groups(problem));
    items
}

/// Describes the orbits that were searched. `reached` is the number that some vehicle reaches, and
/// `unreached` the number that none does.
fn orbits(problem: &Problem, reached: usize, unreached: usize) -> String {
    let has_left_out =
        problem.candidates.iter().any(|candidate| candidate.spacecraft.broken_rule.is_some());
    let which = match (has_left_out, unreached) {
        (true, _) => "not left out",
        (false, 0) => "offered",
        (false, _) => "within the vehicles' reach",
    };
    match reached {
        0 if has_left_out => "no orbit, since every one is left out".into(),
        0 => format!("no orbit, since none is {which}"),
        1 => format!("the one orbit {which}"),
        count => format!("the {count} orbits {which}"),
    }
}

/// Returns an item if some groups count for less than they may really give, because their coverage
/// cannot be proved.
fn unproved_groups(problem: &Problem) -> Option<String> {
    let unprovable = problem.unprovable_services().map(|service| &service.name).collect_vec();
    if !unprovable.is_empty() {
        let services = listed(unprovable, 3);
        return Some(format!("for {services}, only satellites at known places are counted"));
    }
    let at_local_times = |entry: &Entry| entry.has_local_times() && entry.is_on_offer();
    let is_apart = problem.entries.iter().any(at_local_times)
        && problem.services.iter().any(|service| service.must_never_be_out());
    is_apart.then(|| "each group at a local time must prove its coverage by itself".into())
}

/// Describes the spares on offer, if there are any.
fn spares(problem: &Problem) -> Option<String> {
    let offered = problem.entries.iter().filter(|entry| entry.is_on_offer());
    let choices = offered.filter_map(|entry| entry.spares.clone()).unique().collect_vec();
    match &choices[..] {
        [] => None,
        [only] if only.start() == only.end() => {
            Some(format!("{} in each plane", counted(*only.end(), "spare")))
        }
        [only] => Some(format!("{} to {} spares in each plane", only.start(), only.end())),
        _ => Some("the spares offered".into()),
    }
}

/// Describes how a candidate's satellites may be arranged.
fn arrangement(problem: &Problem, candidate: &Candidate, is_plan: bool, mixes: Mixes) -> String {
    let entry = &problem.entries[candidate.entry];
    let sizes = match entry.plane_sizes[..] {
        [fewest, .., most] => format!("the sizes offered, from {fewest} to {most} satellites"),
        _ => counted(entry.formation().per_plane, "satellite"),
    };
    let is_shell = entry.patterns().is_some() || entry.formation().pattern().is_some();
    let local_time = match candidate.orbit.placement {
        Placement::AtLocalTime(_) => ", with the first plane at a local time given",
        _ => "",
    };
    match (candidate.orbit.placement, entry.grouping) {
        (Placement::Slot { .. }, _) => "satellites in geostationary slots".into(),
        (Placement::AtLocalTime(_), Grouping::Fixed(Formation { phasing: Phasing::Even, .. })) => {
            format!("evenly spaced rings at the local times given, of {sizes}")
        }
        (Placement::AtLocalTime(_), _) if !is_shell => {
            "satellites at the local times given, at random phases".into()
        }
        (_, Grouping::Loose) if problem.vehicles.is_empty() => "satellites placed at random".into(),
        (_, Grouping::Loose) => {
            "satellites placed at random, in the planes that their launches go to".into()
        }
        (_, Grouping::Search(patterns)) => {
            let largest_mixed = match mixes {
                Mixes::None => 0,
                Mixes::Listed => problem.mixed_shell_size(entry, is_plan),
                Mixes::All => u32::MAX,
            };
            searched_shells(patterns, largest_mixed, mixes) + local_time
        }
        (Placement::Chosen { local_time: Some(_), .. }, _) => {
            "satellites optimised one by one, at the local times given".into()
        }
        (Placement::Chosen { track_lon_deg: Some(_), .. }, _) => {
            "satellites optimised one by one, on the ground tracks given".into()
        }
        (_, Grouping::Optimized) => "satellites optimised one by one".into(),
        (_, Grouping::Fixed(Formation { planes, per_plane, phasing: Phasing::Streets { .. } })) => {
            format!("streets of coverage, with {} of {per_plane}", counted(planes, "plane"))
        }
        (_, Grouping::Fixed(formation)) => {
            if let Some(pattern) = formation.pattern() {
                let kind = if formation.has_seam() { "stars" } else { "deltas" };
                return format!("Walker {kind} {pattern}{local_time}");
            }
            let planes = match formation.planes {
                1 => "planes".into(),
                several => format!("sets of {several} planes"),
            };
            let is_even = formation.phasing == Phasing::Even;
            let within = if is_even { "evenly spaced" } else { "at random phases" };
            format!("{planes} of {sizes}, {within}")
        }
    }
}

/// Describes the shells of a Walker or streets search. Shells of up to `largest_mixed` satellites
/// are also tried in mixes.
fn searched_shells(
    Patterns { kind, most, most_planes, least_per_plane, most_per_plane }: Patterns,
    largest_mixed: u32,
    mixes: Mixes,
) -> String {
    let (kinds, spacings) = match kind {
        PatternKind::Deltas => ("Walker deltas", String::new()),
        PatternKind::DeltasAndStars => ("Walker deltas and stars", String::new()),
        PatternKind::Streets if largest_mixed >= most && mixes != Mixes::All => {
            ("streets of coverage", format!(" at {LISTED_SPACINGS} spacings"))
        }
        PatternKind::Streets => ("streets of coverage", " at a grid of spacings".to_owned()),
    };
    let planes = most_planes
        .map_or_else(String::new, |planes| format!(" in at most {}", counted(planes, "plane")));
    let plane_sizes = match (least_per_plane, most_per_plane) {
        (None, None) => String::new(),
        (Some(least), None) => format!(" with at least {least} in a plane"),
        (least, Some(most)) => format!(" with {} to {most} in a plane", least.unwrap_or(1)),
    };
    let shells =
        format!("{kinds} of up to {}{planes}{plane_sizes}{spacings}", counted(most, "satellite"));
    match largest_mixed {
        _ if largest_mixed >= most => format!("{shells}, alone or mixed"),
        0 => format!("single {shells}, but no mixes"),
        _ => format!("single {shells}, and mixes of those of up to {largest_mixed} satellites"),
    }
}

/// The keys with which the problem limits the designs that are searched.
fn limit_keys(problem: &Problem, schedule: Option<&Schedule>) -> Vec<&'static str> {
    let any = |is_set: fn(&Entry) -> bool| {
        problem.entries.iter().any(|entry| entry.is_on_offer() && is_set(entry))
    };
    let keys = [
        ("limits.planes", problem.limits.planes.is_some()),
        ("limits.shells", problem.limits.shells.is_some()),
        ("min_separation", problem.limits.min_separation_km.is_some()),
        ("count", any(|entry| entry.count.is_some())),
        ("min", any(|entry| entry.min > 0)),
        ("max", any(|entry| entry.max.is_some())),
        (
            "launches_per_year",
            schedule.is_some()
                && problem.vehicles.iter().any(|vehicle| vehicle.launches_per_year.is_some()),
        ),
        (
            "dates",
            schedule.is_some() && problem.vehicles.iter().any(|vehicle| !vehicle.dates.is_empty()),
        ),
        ("budget_per_year", schedule.and(problem.mission.budget_per_year).is_some()),
    ];
    keys.into_iter().filter(|(_, is_set)| *is_set).map(|(key, _)| key).collect()
}
