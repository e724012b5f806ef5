//! The notes on altitude: the orbits that the spacecraft's rules leave out, what drag does to a
//! design, and what the model does not price.

use itertools::Itertools;

use crate::design::Purchase;
use crate::drag::{Apsides, TOP_KM};
use crate::problem::{BrokenRule, Candidate, Entry, PROTECTED_KM, Problem};
use crate::text::{counted, duration, listed, significant, trimmed};
use crate::time::{DAY_S, YEAR_S};

/// Below this altitude, drag shortens most missions.
const DRAG_MATTERS_KM: f64 = 600.0;
/// Above this apogee, the Sun and the Moon move a perigee more than drag does.
const THIRD_BODIES_KM: f64 = 10_000.0;
/// The step between the altitudes that are tried for the advice on which orbits to offer.
const ALTITUDE_STEP_KM: usize = 2;

/// The candidates that are on offer, but that a search leaves out.
fn left_out(problem: &Problem) -> impl Iterator<Item = &Candidate> {
    let candidates = problem.candidates.iter();
    candidates.filter(|candidate| {
        problem.entries[candidate.entry].is_on_offer() && !problem.offers(candidate)
    })
}

/// Returns one note for each rule that leaves candidates out of a search.
pub fn left_out_notes(problem: &Problem) -> Vec<String> {
    let by_rule = left_out(problem)
        .filter_map(|candidate| Some((candidate.spacecraft.broken_rule?, candidate)))
        .into_group_map_by(|(rule, _)| rule.word());
    let note = |(_, broken): (&str, Vec<(BrokenRule, &Candidate)>)| {
        let (rule, first) = broken[0];
        if broken.len() == 1 {
            return format!("{} is left out: it {}", first.name, rule.told());
        }
        let names = listed(broken.iter().map(|(_, candidate)| &candidate.name), 3);
        let count = counted(broken.len(), "candidate");
        format!("{count} are left out: {names}. The first {}", rule.told())
    };
    by_rule.into_iter().sorted_by_key(|(word, _)| *word).map(note).collect()
}

/// Returns advice that names the altitudes of the circular orbits in which an entry's satellites
/// would break no rule.
fn altitudes_that_would_do(problem: &Problem, entry: &Entry) -> String {
    let keeps_rules = |&km: &u32| {
        problem.spacecraft_in(entry, Apsides::circular(km.into())).0.broken_rule.is_none()
    };
    let altitudes_km = (100..PROTECTED_KM as u32).step_by(ALTITUDE_STEP_KM);
    let runs = altitudes_km.chunk_by(keeps_rules);
    let kept = runs.into_iter().filter(|(is_kept, _)| *is_kept);
    let ranges = kept.filter_map(|(_, run)| run.minmax().into_option()).map(|(low_km, high_km)| {
        match f64::from(high_km) + ALTITUDE_STEP_KM as f64 >= PROTECTED_KM {
            true => format!("from {low_km} km up"),
            false => format!("from {low_km} km to {high_km} km"),
        }
    });
    let engine = if problem.satellite.sinks() { ", or give [satellite] an isp" } else { "" };
    match ranges.collect_vec()[..] {
        [] => format!("No circular orbit below {PROTECTED_KM} km would do: loosen a rule{engine}"),
        ref ranges => format!("Offer a circular orbit {}{engine}", ranges.join(" or ")),
    }
}

/// Returns a message if the rules leave out every orbit on offer, or every orbit of an entry that
/// must be used.
pub fn nothing_left(problem: &Problem) -> Option<String> {
    let has_offer = |entry: Option<usize>| {
        let mut offered = problem.candidates.iter().filter(|candidate| problem.offers(candidate));
        offered.any(|candidate| entry.is_none_or(|entry| candidate.entry == entry))
    };
    let mut firsts = left_out(problem).unique_by(|candidate| candidate.entry);
    let is_needed = |candidate: &&Candidate| problem.entries[candidate.entry].bounds().0 > 0;
    let first = match has_offer(None) {
        true => firsts.filter(is_needed).find(|candidate| !has_offer(Some(candidate.entry)))?,
        false => firsts.next()?,
    };
    let entry = &problem.entries[first.entry];
    let which = if has_offer(None) { format!("of {}", entry.name) } else { "on offer".into() };
    Some(format!(
        "every orbit {which} is left out: {} {}. {}",
        first.name,
        first.spacecraft.broken_rule?.told(),
        altitudes_that_would_do(problem, entry)
    ))
}

/// Lists the costs of a higher orbit that the problem does not price. It goes with advice to try
/// higher orbits.
pub fn unpriced_above(problem: &Problem) -> String {
    let satellite = &problem.satellite;
    let unpriced = [
        (!satellite.varies_with_altitude()).then_some("a larger payload (see by_altitude)"),
        satellite.dispose_within_s.is_none().then_some("disposal (see dispose_within)"),
        Some("radiation"),
    ];
    listed(unpriced.into_iter().flatten(), 3)
}

/// Returns the notes on what drag does to a design, or a warning that drag was left out for low
/// orbits.
pub fn drag_notes(problem: &Problem, purchases: &[Purchase]) -> Vec<String> {
    let used = purchases.iter().map(|purchase| purchase.option.candidate).unique();
    let used = used.map(|candidate| &problem.candidates[candidate]).collect_vec();
    let named = |is_meant: &dyn Fn(&Candidate) -> bool| {
        let names = used
            .iter()
            .filter(|candidate| is_meant(candidate))
            .map(|candidate| &candidate.name)
            .collect_vec();
        (!names.is_empty()).then(|| listed(names, 3))
    };
    if problem.satellite.drag_area_m2.is_none() {
        let note = |names| {
            format!(
                "drag is left out, and below {DRAG_MATTERS_KM} km it can end a mission ({names}); \
                 give [satellite] its area and mass"
            )
        };
        return Vec::from_iter(
            named(&|candidate| candidate.perigee_km < DRAG_MATTERS_KM).map(note),
        );
    }
    let far =
        named(&|candidate| candidate.apogee_km > THIRD_BODIES_KM && candidate.perigee_km < TOP_KM);
    let far = far.map(|names| {
        format!(
            "the lifetime of {names} is by drag alone; the Sun and the Moon move its perigee more"
        )
    });
    let drifting = used.iter().filter_map(|candidate| local_time_note(candidate));
    let parked = purchases.iter().find_map(|purchase| parking_note(problem, purchase));
    far.into_iter().chain(drifting).chain(parked).collect()
}

/// Returns a note if a sun-synchronous orbit stops keeping its local time as it sinks.
fn local_time_note(candidate: &Candidate) -> Option<String> {
    let Candidate { orbit, injected, name, .. } = candidate;
    let has_local_time = orbit.placement.local_time().is_some();
    if !has_local_time || !injected.keeps_local_time() || orbit.keeps_local_time() {
        return None;
    }
    let yearly_s = orbit.local_time_drift_rad_s().abs() * YEAR_S / std::f64::consts::TAU * DAY_S;
    Some(format!(
        "{name} stops being sun-synchronous as it sinks. At the end its local time moves by {} a \
         year, and the figures take that rate for the whole mission",
        duration(yearly_s)
    ))
}

/// Returns a note on the greatest change of speed that a purchase's satellites spend against drag
/// while they wait in a parking orbit, if they spend any.
fn parking_note(problem: &Problem, Purchase { option, .. }: &Purchase) -> Option<String> {
    let drag = problem.candidates[option.candidate].spacecraft.drag?;
    let upkeeps = option.shipments.iter().filter_map(|shipment| {
        let altitude_km = shipment.parking(problem)?.altitude_km;
        let wait_s = option.waits_s(problem, shipment).into_iter().fold(0.0, f64::max);
        Some((drag.upkeep_m_s(Apsides::circular(altitude_km), 0.0, wait_s), altitude_km, wait_s))
    });
    let (upkeep_m_s, altitude_km, wait_s) =
        upkeeps.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|most| most.0 > 0.0)?;
    Some(format!(
        "waiting {} at {} km for its plane takes a satellite about {} m/s against drag, which its \
         propellant does not include",
        duration(wait_s),
        trimmed(altitude_km, 1),
        significant(upkeep_m_s)
    ))
}
