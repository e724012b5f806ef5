//! Which sets are of one satellite. Generated files all number theirs alike, so a number alone does
//! not tell.

use std::collections::HashMap;

use itertools::Itertools;

use super::listed::ListedSet;
use crate::time::{DAY_S, seconds_between};
use crate::units::wrapped_lon_deg;

/// Sets whose epochs are this close show where their satellites are at one time.
const SIMULTANEOUS_DAYS: f64 = 0.25;
/// They then agree to this, and to so much more a day, since the Earth's flattening is left out.
const APART_DEG: f64 = 0.5;
const APART_DEG_A_DAY: f64 = 16.0;
/// With the same name and designator, they may be from before and after a manoeuvre.
const MANOEUVRE_DEG: f64 = 10.0;
/// Without a designator, sets from different times must at least be about as inclined.
const INCLINATION_CHANGE_DEG: f64 = 2.0;

/// For each satellite the indices of its sets, all in the order that they are listed in.
pub fn satellites(sets: &[&ListedSet]) -> Vec<Vec<usize>> {
    let marks = sets.iter().map(|set| SetMarks::of(set)).collect_vec();
    let mut by_number: HashMap<_, Vec<Vec<usize>>> = HashMap::new();
    for index in (0..sets.len()).sorted_by_key(|&index| sets[index].elements.datetime) {
        let ListedSet { number, elements: own, .. } = sets[index];
        // Without a number, only the very same orbit is the same satellite.
        let orbit = [
            own.mean_motion,
            own.inclination,
            own.right_ascension,
            own.argument_of_perigee,
            own.mean_anomaly,
        ];
        let known = by_number
            .entry((*number, (*number == 0).then(|| (own.datetime, orbit.map(f64::to_bits)))))
            .or_default();
        let is_same = |earlier: &&mut Vec<usize>| {
            *number == 0 || marks[earlier[earlier.len() - 1]].go_with(&marks[index])
        };
        match known.iter_mut().find(is_same) {
            Some(earlier) => earlier.push(index),
            None => known.push(vec![index]),
        }
    }
    by_number.into_values().flatten().update(|own| own.sort_unstable()).sorted().collect()
}

struct SetMarks<'a> {
    elements: &'a sgp4::Elements,
    name: String,
    designator: Option<String>,
}

impl<'a> SetMarks<'a> {
    fn of(set: &'a ListedSet) -> Self {
        let plain = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
        // "1998-067A" is "98067A" in two-line sets. "UNKNOWN" and "00000A" are no designators.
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

    /// Whether a later set with the same number is of the same satellite.
    fn go_with(&self, later: &Self) -> bool {
        let (a, b) = (self.elements, later.elements);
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
        let is_twin = has_same_designator == Some(true) && self.name == later.name;
        let allowed_deg = if is_twin { MANOEUVRE_DEG } else { APART_DEG + APART_DEG_A_DAY * days };
        let node_deg = wrapped_lon_deg(b.right_ascension - a.right_ascension);
        let advance_deg =
            b.argument_of_perigee + b.mean_anomaly - a.argument_of_perigee - a.mean_anomaly;
        let (sin_tilt, cos_tilt) = a.inclination.to_radians().sin_cos();
        let along_deg =
            wrapped_lon_deg(advance_deg + node_deg * cos_tilt - 360.0 * a.mean_motion * days);
        // A difference in mean motion counts by how far it parts them in one revolution.
        let pace_deg = 360.0 * (b.mean_motion / a.mean_motion - 1.0);
        [along_deg, node_deg * sin_tilt, b.inclination - a.inclination, pace_deg]
            .iter()
            .all(|part| part.abs() <= allowed_deg)
    }
}
