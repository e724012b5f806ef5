//! The positions of a design's optimised satellites, and the notes on them.

use itertools::Itertools;

use super::figures::tidy;
use crate::design::Purchase;
use crate::earth::sidereal_angle_rad;
use crate::orbit::Kepler;
use crate::problem::Problem;
use crate::study::results::OptimizedSatellite;
use crate::text::{counted, duration};
use crate::time::{after, iso_date, iso_instant};
use crate::units::wrapped_lon_deg;

/// With at least this many planes for each satellite, nearly every satellite needs a launch or a
/// plane change of its own.
const MANY_PLANES: f64 = 0.7;

/// The position of each optimised satellite at the start of the simulation's window.
pub fn placements(problem: &Problem, purchases: &[Purchase]) -> Vec<OptimizedSatellite> {
    let start = problem.simulation.start;
    let degrees = |angle_rad: f64| (angle_rad.to_degrees() * 1e6).round().rem_euclid(360e6) / 1e6;
    let of_purchase = |purchase: &Purchase| {
        let entry = |kepler: Kepler| OptimizedSatellite {
            orbit: purchase.option.orbit_name(problem),
            date: purchase
                .timing
                .launch_s
                .map(|launch_s| iso_date(after(problem.epoch(), launch_s))),
            epoch: iso_instant(start),
            node_deg: degrees(kepler.node_rad),
            mean_anomaly_deg: degrees(kepler.phase_rad),
            node_longitude_deg: tidy(wrapped_lon_deg(degrees(
                kepler.node_rad
                    - sidereal_angle_rad(start)
                    - kepler.orbit.node_lon_on_track_rad(0.0, kepler.phase_rad),
            ))),
        };
        (0..purchase.copies).flat_map(|_| purchase.option.keplers(problem)).map(entry).collect_vec()
    };
    purchases.iter().flat_map(of_purchase).collect()
}

/// Returns notes if the optimised satellites need nearly a plane each, or if their ground tracks
/// slip against each other.
pub fn placement_notes(problem: &Problem, purchases: &[Purchase]) -> Vec<String> {
    let optimized = || {
        purchases
            .iter()
            .map(|purchase| &purchase.option)
            .filter(|option| option.chosen_slots().is_some())
    };
    let slots = || {
        optimized()
            .flat_map(|option| {
                option.chosen_slots().into_iter().flatten().map(|slot| (option.candidate, *slot))
            })
            .unique()
    };
    let satellites = slots().count();
    let planes =
        slots().unique_by(|(candidate, slot)| (*candidate, slot.node_deg().to_bits())).count();
    let mut notes = Vec::new();
    if planes > 2 && planes as f64 >= MANY_PLANES * satellites as f64 {
        let price = if problem.vehicles.is_empty() {
            "add a [[vehicle]] to price that, and the search will share planes where it pays"
        } else {
            "the launches are priced for that"
        };
        notes.push(format!(
            "the {satellites} optimised satellites need {}, and a launch usually fills only one; \
             {price}",
            counted(planes, "plane")
        ));
    }
    let nodal_days_s = optimized()
        .map(|option| problem.candidates[option.candidate].orbit.nodal_day_s())
        .minmax()
        .into_option();
    if let Some((shortest_s, longest_s)) =
        nodal_days_s.filter(|(shortest_s, longest_s)| longest_s - shortest_s > 0.01)
    {
        let is_one_family = crate::optimize::in_step(
            problem,
            &optimized().map(|option| option.candidate).unique().collect_vec(),
        )
        .len()
            == 1;
        let consequence = if is_one_family {
            "station keeping must hold them in step"
        } else {
            "they help each other's services differently"
        };
        notes.push(format!(
            "the optimised tracks slip against each other by {} a day; past the simulation's \
             window, {consequence}",
            duration(longest_s - shortest_s)
        ));
    }
    notes
}
