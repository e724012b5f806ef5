//! Puts into words why a service cannot be met even with no limits, and what to change.

use itertools::Itertools;

use super::notes::why_unprovable;
use crate::earth::Point;
use crate::estimate::SunlitTimes;
use crate::limits;
use crate::optimize::{Conflict, Hopeless};
use crate::problem::{Entry, Grouping, Problem, Schedule, Service};
use crate::text::{listed, percent, place};

/// If less than this share of the satellites live until they are judged, their short life is given
/// as the cause of a conflict.
const HARDLY_ANY: f64 = 1e-4;

/// Says why services cannot be met even with no limits at all, and what to change. `asks` names
/// the services with their requirements.
pub fn hopeless_cause(
    problem: &Problem,
    schedule: Option<&Schedule>,
    conflict: &Conflict,
    hopeless: Hopeless,
    asks: &str,
) -> String {
    let at = |point: Point| format!(" at {}", place(point.lat_deg, point.lon_deg));
    let at = conflict.point.map_or_else(String::new, at);
    if let Some(cause) = nothing_to_add(problem, schedule, &at) {
        return format!("{asks} cannot be met: {cause}");
    }
    let services = || conflict.services.iter().map(|reached| &problem.services[reached.service]);
    match hopeless {
        Hopeless::NeverInView | Hopeless::TooManySatellites
            if is_short_lived(problem, schedule) =>
        {
            format!(
                "{asks} cannot be met: hardly a satellite lives until it is judged. Check \
                 mean_life and design_life against the mission's duration and step"
            )
        }
        Hopeless::NeverInView => format!(
            "{asks} cannot be met: no candidate orbit can ever serve it{at}. {}",
            advice_if_never_in_view(problem, services())
        ),
        Hopeless::Unprovable => {
            format!(
                "{asks} cannot be shown to be met: {}",
                services().map(why_unprovable).join(". ")
            )
        }
        Hopeless::NothingUnbroken if services().all(|service| service.max_wait_s.is_some()) => {
            format!(
                "{asks} cannot be met: no candidate is shown to come back in time, every \
                 time{at}. {}; or write max_wait with an availability such as 99%",
                advice_for_continuity(problem)
            )
        }
        Hopeless::NothingUnbroken => format!(
            "{asks} cannot be met: no candidate is shown to give continuous coverage{at}. {}; \
             or ask for less, such as 99.99%",
            advice_for_continuity(problem)
        ),
        Hopeless::Sunlight { unlit_share, times } => too_dark(asks, &at, unlit_share, times),
        Hopeless::EndlessOutages => format!(
            "{asks} cannot be met: no candidate orbit comes and goes{at}, so an outage never \
             ends. A slot that fails or is out of view stays so"
        ),
        Hopeless::WeakLink => format!(
            "{asks} cannot be met: its link closes from no candidate orbit{at}. Offer lower \
             orbits, or strengthen its radio"
        ),
        Hopeless::NoShell => format!(
            "{asks} cannot be met by any one shell of the search. Raise its max_satellites, \
             offer other orbits, or ask for less"
        ),
        Hopeless::TooManySatellites => {
            format!("{asks} cannot be met within the limit of {} satellites", limits::SATELLITES)
        }
    }
}

/// Says that the limits on the Sun rule a service out. `at` names the place, if there is one.
fn too_dark(asks: &str, at: &str, unlit_share: f64, times: SunlitTimes) -> String {
    let most = percent(1.0 - unlit_share);
    match times {
        SunlitTimes::Any => format!(
            "{asks} cannot be met: the Sun alone holds it to {most}{at}, whatever the satellites. \
             Ask for less, lengthen its max_wait, or loosen its limits on the Sun"
        ),
        SunlitTimes::UnderPlanes => format!(
            "{asks} cannot be met{at}: the planes at the local times offered pass too seldom \
             while the Sun is within its limits. With any number of satellites, it is served for \
             at most {most} of the time. Offer more local times, ask for less, or loosen its \
             limits on the Sun"
        ),
    }
}

/// Whether hardly any satellite lives until it is first judged.
fn is_short_lived(problem: &Problem, schedule: Option<&Schedule>) -> bool {
    let judged_after_s = schedule.map_or(problem.mission_end_s(), |schedule| schedule.elapsed_s(1));
    problem.satellite.is_retired(judged_after_s)
        || problem.satellite.unfailed_share(judged_after_s) < HARDLY_ANY
}

/// Returns the cause of a conflict if no satellite can be bought, or if all retire before they
/// are judged. `at` names the place, or is empty.
fn nothing_to_add(problem: &Problem, schedule: Option<&Schedule>, at: &str) -> Option<String> {
    if problem.candidates.is_empty() {
        return Some(format!("what flies falls short{at}, and no [[orbit]] offers more"));
    }
    let is_retired = problem.satellite.is_retired(problem.mission_end_s());
    (schedule.is_none() && is_retired).then(|| {
        "every satellite reaches its design_life before the mission ends. Use `plan`, which \
         replaces them"
            .into()
    })
}

/// The first Walker search on offer, if a shell larger than its `max_satellites` might give
/// continuous coverage. That is so only if no satellite can fail, and some launch is sure to
/// succeed.
pub fn capped_search(problem: &Problem) -> Option<&Entry> {
    let may_launch_surely = problem.vehicles.is_empty()
        || problem.vehicles.iter().any(|vehicle| vehicle.reliability == 1.0);
    let never_fails = problem.satellite.unfailed_share(problem.mission_end_s()) == 1.0;
    if !(may_launch_surely && never_fails) {
        return None;
    }
    let mut entries = problem.candidates.iter().map(|candidate| &problem.entries[candidate.entry]);
    entries.find(|entry| entry.is_on_offer() && matches!(entry.grouping, Grouping::Search(_)))
}

/// Returns advice for services that no candidate ever serves.
fn advice_if_never_in_view<'a>(
    problem: &Problem,
    services: impl Iterator<Item = &'a Service>,
) -> String {
    let keys = services.flat_map(|service| service.conditions.keys()).unique().collect_vec();
    if !keys.is_empty() {
        return format!(
            "Offer other orbits, lower min_elevation, or loosen its {}",
            listed(keys, 9)
        );
    }
    let has_only_slots = problem
        .candidates
        .iter()
        .all(|candidate| candidate.orbit.placement.longitude_deg().is_some());
    let offer = if has_only_slots {
        "a longitude nearer to it or an inclined orbit"
    } else {
        "a higher or more inclined orbit"
    };
    format!("Offer {offer}, or lower min_elevation")
}

/// Returns advice for services that no candidate is shown to cover continuously.
fn advice_for_continuity(problem: &Problem) -> String {
    if problem.satellite.unfailed_share(problem.mission_end_s()) < 1.0 {
        return "Any satellite with a mean_life can fail, and so can any spare, so leave that out"
            .into();
    }
    if !problem.vehicles.is_empty()
        && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0)
    {
        return "Any launch with a reliability below 1 can be lost, so leave that out".into();
    }
    match capped_search(problem) {
        Some(entry) => format!("Raise the max_satellites of {}", entry.name),
        None => "That takes a geostationary slot, or enough satellites that are phased".into(),
    }
}
