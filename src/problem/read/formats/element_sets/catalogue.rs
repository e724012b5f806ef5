//! Decides which element sets belong to the same satellite. The catalogue number alone does not
//! settle that, because generated files often reuse the same numbers.

use std::collections::HashMap;

use itertools::Itertools;

use super::listed::ListedSet;
use crate::time::{DAY_S, seconds_between};
use crate::units::wrapped_lon_deg;

/// Two sets whose epochs are at most this far apart are compared by where they put the satellite.
const SIMULTANEOUS_DAYS: f64 = 0.25;
/// How far two such sets of one satellite may differ if their epochs are equal.
const APART_DEG: f64 = 0.5;
/// How much more they may differ for each day between their epochs, since the comparison leaves out
/// the drift from J2.
const APART_DEG_A_DAY: f64 = 16.0;
/// How far two such sets may differ if they have the same name and designator. They may then be
/// from before and after a manoeuvre.
const MANOEUVRE_DEG: f64 = 10.0;
/// How far the inclination may differ between sets of one satellite whose epochs are further apart,
/// if either has no designator.
const INCLINATION_CHANGE_DEG: f64 = 2.0;

/// Groups the sets by satellite, and returns the indices of each satellite's sets. The indices
/// ascend, and the satellites are in the order of their first sets.
pub fn satellites(sets: &[&ListedSet]) -> Vec<Vec<usize>> {
    let identities = sets.iter().map(|set| SetIdentity::of(set)).collect_vec();
    let mut by_number: HashMap<_, Vec<Vec<usize>>> = HashMap::new();
    for index in (0..sets.len()).sorted_by_key(|&index| sets[index].elements.datetime) {
        let ListedSet { number, elements, .. } = sets[index];
        // Sets without a catalogue number are of one satellite only if their epochs and these
        // elements are identical.
        let orbit = [
            elements.mean_motion,
            elements.inclination,
            elements.right_ascension,
            elements.argument_of_perigee,
            elements.mean_anomaly,
        ];
        let known = by_number
            .entry((*number, (*number == 0).then(|| (elements.datetime, orbit.map(f64::to_bits)))))
            .or_default();
        let is_same = |earlier: &&mut Vec<usize>| {
            *number == 0
                || identities[earlier[earlier.len() - 1]].is_same_satellite_as(&identities[index])
        };
        match known.iter_mut().find(is_same) {
            Some(earlier) => earlier.push(index),
            None => known.push(vec![index]),
        }
    }
    by_number.into_values().flatten().update(|indices| indices.sort_unstable()).sorted().collect()
}

/// What identifies a set's satellite, apart from its catalogue number.
struct SetIdentity<'a> {
    elements: &'a sgp4::Elements,
    /// The name in capitals, with only its letters and digits.
    name: String,
    /// The international designator in the form of a two-line set, if the set has a real one.
    designator: Option<String>,
}

impl<'a> SetIdentity<'a> {
    fn of(set: &'a ListedSet) -> Self {
        let plain = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
        // An OMM's "1998-067A" is "98067A" in a two-line set. Placeholders such as "UNKNOWN" and
        // "00000A" count as no designator.
        let designator = set.elements.international_designator.as_deref().map(|text| {
            match text.split_once('-') {
                Some((year, rest)) => plain(year.get(2..).unwrap_or_default()) + &plain(rest),
                None => plain(text),
            }
        });
        Self {
            elements: &set.elements,
            name: plain(set.own_name().unwrap_or_default()),
            designator: designator.filter(|text| text.contains(|c: char| ('1'..='9').contains(&c))),
        }
    }

    /// Whether a later set with the same catalogue number is of the same satellite.
    ///
    /// Sets that are far apart in time are compared by designator, or without one by name and
    /// inclination. Sets that are close in time must agree in four angles, which follow from
    /// Keplerian motion to first order in the differences: `Δω + ΔM + ΔΩ cos i − n Δt` along the
    /// track, `ΔΩ sin i` and `Δi` across it, and the drift `360° Δn / n` in one revolution.
    fn is_same_satellite_as(&self, later: &Self) -> bool {
        let a = self.elements;
        let b = later.elements;
        let days = seconds_between(a.datetime, b.datetime) / DAY_S;
        let has_same_designator =
            self.designator.as_ref().zip(later.designator.as_ref()).map(|(a, b)| a == b);
        if days > SIMULTANEOUS_DAYS {
            let is_named_alike =
                || self.name.contains(&later.name) || later.name.contains(&self.name);
            return has_same_designator.unwrap_or_else(|| {
                (a.inclination - b.inclination).abs() < INCLINATION_CHANGE_DEG && is_named_alike()
            });
        }
        let has_same_labels = has_same_designator == Some(true) && self.name == later.name;
        let allowed_deg =
            if has_same_labels { MANOEUVRE_DEG } else { APART_DEG + APART_DEG_A_DAY * days };
        let node_deg = wrapped_lon_deg(b.right_ascension - a.right_ascension);
        let advance_deg =
            b.argument_of_perigee + b.mean_anomaly - a.argument_of_perigee - a.mean_anomaly;
        let (sin_inclination, cos_inclination) = a.inclination.to_radians().sin_cos();
        let along_deg = wrapped_lon_deg(
            advance_deg + node_deg * cos_inclination - 360.0 * a.mean_motion * days,
        );
        // A difference in mean motion counts by how far it separates the two in one revolution.
        let drift_deg = 360.0 * (b.mean_motion / a.mean_motion - 1.0);
        [along_deg, node_deg * sin_inclination, b.inclination - a.inclination, drift_deg]
            .iter()
            .all(|part| part.abs() <= allowed_deg)
    }
}
