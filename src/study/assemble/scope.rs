//! What a search looked at, and so what "optimal" and a bound speak of.

use itertools::Itertools;

use crate::optimize::{Mixes, Model, RollOuts};
use crate::orbit::{Formation, LISTED_SPACINGS, PatternKind, Patterns, Phasing, Placement};
use crate::problem::{Candidate, Entry, Grouping, Problem, Schedule};
use crate::text::{counted, listed};
use std::ops::RangeInclusive;

/// More ways of placing than this are summed up, so that a headline stays readable.
const MOST_WAYS: usize = 3;

/// "among the 3 orbits offered, placed at random".
pub fn scope(problem: &Problem, model: &Model, mixes: Mixes, roll_outs: RollOuts) -> String {
    let schedule = model.schedule.as_ref();
    let way = |candidate: &&Candidate| {
        let has_unlisted = model.has_unlisted_shells(&problem.entries[candidate.entry]);
        way(problem, candidate, schedule.is_some(), if has_unlisted { Mixes::All } else { mixes })
    };
    let is_reached = |candidate: &Candidate| {
        problem.vehicles.is_empty()
            || problem
                .vehicles
                .iter()
                .any(|vehicle| problem.launch_load(vehicle, candidate).is_ok())
    };
    let offered = problem.candidates.iter().filter(|candidate| problem.offers(candidate));
    let (reached, unreached): (Vec<&Candidate>, Vec<&Candidate>) =
        offered.partition(|candidate| is_reached(candidate));
    let has_left_out = problem.candidates.iter().any(|each| each.spacecraft.broken_rule.is_some());
    let how = match (has_left_out, unreached.is_empty()) {
        (true, _) => "not left out",
        (false, true) => "offered",
        (false, false) => "within reach",
    };
    let orbits = match reached.len() {
        0 if has_left_out => return "with every orbit left out".into(),
        0 => return "with no orbit offered".into(),
        1 => format!("in the one orbit {how}"),
        count => format!("among the {count} orbits {how}"),
    };
    let ways = reached.iter().map(way).unique().collect_vec();
    let ways = if ways.len() > MOST_WAYS {
        // What a search skips must be named, however long that makes the headline.
        let searches = reached
            .iter()
            .filter(|candidate| problem.entries[candidate.entry].patterns().is_some());
        let searches = searches.map(way).unique();
        std::iter::once("in the groups that the problem gives".into()).chain(searches).join(" or ")
    } else {
        ways.join(" or ")
    };
    let limits = limit_keys(problem, schedule);
    let limits = if limits.is_empty() {
        String::new()
    } else {
        format!(", within the {} given", listed(limits, 9))
    };
    format!(
        "{orbits}, placed {ways}{}{limits}{}",
        upkeep(problem, schedule.is_some(), roll_outs),
        proofs(problem)
    )
}

/// What is said of the groups that count for less than they may give, for want of a proof.
fn proofs(problem: &Problem) -> String {
    let unprovable = problem.unprovable_services().map(|service| &service.name).collect_vec();
    let at_local_times = |entry: &Entry| entry.has_local_times() && entry.is_on_offer();
    if !unprovable.is_empty() {
        format!(", counting only satellites at known places for {}", listed(unprovable, 3))
    } else if problem.entries.iter().any(at_local_times)
        && problem.services.iter().any(|service| service.must_never_be_out())
    {
        ", proving each group at a local time by itself".into()
    } else {
        String::new()
    }
}

/// What is said of spares and, in a plan, of groups that take several launches.
fn upkeep(problem: &Problem, is_plan: bool, roll_outs: RollOuts) -> String {
    let offered = || problem.entries.iter().filter(|entry| entry.is_on_offer());
    let spares = match offered()
        .filter_map(|entry| entry.spares.clone())
        .all_equal_value()
        .map(RangeInclusive::into_inner)
    {
        Ok((fewest, most)) if fewest == most => {
            format!(", with {} a plane", counted(most, "spare"))
        }
        Ok((fewest, most)) => format!(", with {fewest} to {most} spares a plane"),
        Err(_) if offered().any(|entry| entry.spares.is_some()) => {
            ", with the spares offered".into()
        }
        Err(_) => String::new(),
    };
    let top_ups = if is_plan && problem.has_top_ups() { " and top-ups" } else { "" };
    let order = match roll_outs {
        RollOuts::Listed => {
            ", each group launched in one step, or as late as it can be in one order of its planes"
        }
        RollOuts::Any => "",
    };
    format!("{spares}{top_ups}{order}")
}

fn way(problem: &Problem, candidate: &Candidate, is_plan: bool, mixes: Mixes) -> String {
    let entry = &problem.entries[candidate.entry];
    let sizes = match entry.plane_sizes[..] {
        [fewest, .., most] => format!("the sizes offered from {fewest} to {most}"),
        _ => entry.formation().per_plane.to_string(),
    };
    let is_shell = entry.patterns().is_some() || entry.formation().pattern().is_some();
    let local_time = match candidate.orbit.placement {
        Placement::AtLocalTime(_) => " with a first plane at the local times given",
        _ => "",
    };
    match (candidate.orbit.placement, entry.grouping) {
        (Placement::Slot { .. }, _) => "in geostationary slots".into(),
        (Placement::AtLocalTime(_), Grouping::Fixed(Formation { phasing: Phasing::Even, .. })) => {
            format!("at the local times given, in even rings of {sizes}")
        }
        (Placement::AtLocalTime(_), _) if !is_shell => {
            "at the local times given, at random phases".into()
        }
        (_, Grouping::Loose) if problem.vehicles.is_empty() => "at random".into(),
        (_, Grouping::Loose) => "at random, launch by launch".into(),
        (_, Grouping::Search(patterns)) => {
            let mixed = match mixes {
                Mixes::None => 0,
                Mixes::Listed => problem.mixed_shell_size(entry, is_plan),
                Mixes::All => u32::MAX,
            };
            searched(patterns, mixed, mixes) + local_time
        }
        (Placement::Chosen { local_time: Some(_), .. }, _) => {
            "one by one at the local times given".into()
        }
        (Placement::Chosen { track_lon_deg: Some(_), .. }, _) => {
            "one by one on the tracks given".into()
        }
        (_, Grouping::Optimized) => "one by one".into(),
        (_, Grouping::Fixed(Formation { planes, per_plane, phasing: Phasing::Streets { .. } })) => {
            format!("in streets of {planes} × {per_plane}")
        }
        (_, Grouping::Fixed(formation)) => match (formation.pattern(), formation.phasing) {
            (Some(pattern), _) => {
                format!(
                    "in Walker {} {pattern}{local_time}",
                    if formation.has_seam() { "stars" } else { "deltas" }
                )
            }
            (None, phasing) => {
                let within = if phasing == Phasing::Even { "evenly" } else { "at random" };
                let sets = if formation.planes > 1 {
                    format!("sets of {}", counted(formation.planes, "plane"))
                } else {
                    "planes".into()
                };
                format!("{within} in {sets} of {sizes}")
            }
        },
    }
}

/// Shells of up to `mixed` satellites are also tried together.
fn searched(
    Patterns { kind, most, most_planes, least_per_plane, most_per_plane }: Patterns,
    mixed: u32,
    mixes: Mixes,
) -> String {
    let kinds = match kind {
        PatternKind::Deltas => "Walker deltas".to_owned(),
        PatternKind::DeltasAndStars => "Walker deltas and stars".to_owned(),
        PatternKind::Streets if mixed >= most && mixes != Mixes::All => {
            format!("streets, at {LISTED_SPACINGS} spacings,")
        }
        PatternKind::Streets => "streets, at a grid of spacings,".to_owned(),
    };
    let planes = most_planes
        .map_or_else(String::new, |planes| format!(" in at most {}", counted(planes, "plane")));
    let each = match (least_per_plane, most_per_plane) {
        (None, None) => String::new(),
        (Some(least), None) => format!(" with at least {least} a plane"),
        (least, Some(most)) => format!(" with {} to {most} a plane", least.unwrap_or(1)),
    };
    let apiece = if mixed > 0 && most_planes.is_some() { ", each" } else { "" };
    let shells = format!("{kinds} of up to {most}{apiece}{planes}{each}");
    match mixed {
        _ if mixed >= most => format!("in {shells}"),
        0 => format!("in single {shells}"),
        _ => format!("in single {shells}, or mixes of those of up to {mixed}"),
    }
}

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
                && problem.vehicles.iter().any(|each| each.launches_per_year.is_some()),
        ),
        ("dates", schedule.is_some() && problem.vehicles.iter().any(|each| !each.dates.is_empty())),
        ("budget_per_year", schedule.and(problem.mission.budget_per_year).is_some()),
    ];
    keys.into_iter().filter(|(_, is_set)| *is_set).map(|(key, _)| key).collect()
}
