//! The notes on what altitude costs, and on what of that the model leaves out.

use itertools::Itertools;

use crate::design::Purchase;
use crate::drag::{Apsides, TOP_KM};
use crate::problem::{BrokenRule, Candidate, Entry, PROTECTED_KM, Problem};
use crate::text::{counted, duration, listed, significant, trimmed};
use crate::time::{DAY_S, YEAR_S};

/// Below this, drag shortens most missions.
const DRAG_MATTERS_KM: f64 = 600.0;
/// Above this apogee, the Sun and the Moon move a perigee more than drag does.
const THIRD_BODIES_KM: f64 = 10_000.0;
const ALTITUDE_STEP_KM: usize = 2;

fn left_out(problem: &Problem) -> impl Iterator<Item = &Candidate> {
    let candidates = problem.candidates.iter();
    candidates.filter(|each| problem.entries[each.entry].is_on_offer() && !problem.offers(each))
}

/// One for each rule that leaves candidates out of a search.
pub fn left_out_notes(problem: &Problem) -> Vec<String> {
    let by_rule = left_out(problem)
        .filter_map(|each| Some((each.spacecraft.broken_rule?, each)))
        .into_group_map_by(|(rule, _)| rule.word());
    let note = |(_, broken): (&str, Vec<(BrokenRule, &Candidate)>)| {
        let (rule, first) = broken[0];
        if broken.len() == 1 {
            return format!("{} is left out: it {}", first.name, rule.told());
        }
        let names = listed(broken.iter().map(|(_, each)| &each.name), 3);
        let count = counted(broken.len(), "candidate");
        format!("{count} are left out: {names}. The first {}", rule.told())
    };
    by_rule.into_iter().sorted_by_key(|(word, _)| *word).map(note).collect()
}

/// The altitudes of the circular orbits that would keep an entry's satellites to the rules.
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

/// Says so if the rules leave out every orbit on offer, or every one of an entry that must be used.
pub fn nothing_left(problem: &Problem) -> Option<String> {
    let has_offer = |entry: Option<usize>| {
        let mut offered = problem.candidates.iter().filter(|each| problem.offers(each));
        offered.any(|each| entry.is_none_or(|entry| each.entry == entry))
    };
    let mut firsts = left_out(problem).unique_by(|each| each.entry);
    let is_needed = |each: &&Candidate| problem.entries[each.entry].bounds().0 > 0;
    let first = match has_offer(None) {
        true => firsts.filter(is_needed).find(|each| !has_offer(Some(each.entry)))?,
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

/// What is not priced, for an advice to try higher orbits.
pub fn unpriced_above(problem: &Problem) -> String {
    let satellite = &problem.satellite;
    let unpriced = [
        (!satellite.varies_with_altitude()).then_some("a larger payload (see by_altitude)"),
        satellite.dispose_within_s.is_none().then_some("disposal (see dispose_within)"),
        Some("radiation"),
    ];
    listed(unpriced.into_iter().flatten(), 3)
}

/// What drag does to a design, or that it was left out.
pub fn drag_notes(problem: &Problem, purchases: &[Purchase]) -> Vec<String> {
    let used = purchases.iter().map(|purchase| purchase.option.candidate).unique();
    let used = used.map(|candidate| &problem.candidates[candidate]).collect_vec();
    let named = |is_meant: &dyn Fn(&Candidate) -> bool| {
        let names = used.iter().filter(|each| is_meant(each)).map(|each| &each.name).collect_vec();
        (!names.is_empty()).then(|| listed(names, 3))
    };
    if problem.satellite.drag_area_m2.is_none() {
        let note = |names| {
            format!(
                "drag is left out, and below {DRAG_MATTERS_KM} km it can end a mission ({names}); \
                 give [satellite] its area and mass"
            )
        };
        return Vec::from_iter(named(&|each| each.perigee_km < DRAG_MATTERS_KM).map(note));
    }
    let far = named(&|each| each.apogee_km > THIRD_BODIES_KM && each.perigee_km < TOP_KM);
    let far = far.map(|names| {
        format!(
            "the lifetime of {names} is by drag alone; the Sun and the Moon move its perigee more"
        )
    });
    let drifting = used.iter().filter_map(|each| local_time_note(each));
    let parked = purchases.iter().find_map(|purchase| parking_note(problem, purchase));
    far.into_iter().chain(drifting).chain(parked).collect()
}

fn local_time_note(candidate: &Candidate) -> Option<String> {
    let Candidate { orbit, injected, name, .. } = candidate;
    orbit
        .placement
        .local_time()
        .filter(|_| injected.keeps_local_time() && !orbit.keeps_local_time())?;
    let yearly_s = orbit.local_time_drift_rad_s().abs() * YEAR_S / std::f64::consts::TAU * DAY_S;
    Some(format!(
        "{name} stops being sun-synchronous as it sinks. At the end its local time moves by {} a \
         year, and the figures take that rate for the whole mission",
        duration(yearly_s)
    ))
}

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
