//! The satellites whose positions are given: element sets, and fixed planes with their phases.

use std::sync::Arc;

use rayon::prelude::*;

use crate::orbit::{ElementSet, Motion};
use crate::problem::{Fleet, NamedElements, Problem};
use crate::text::{counted, listed};
use crate::time::{DAY_S, after, iso_instant, seconds_between};

/// An element set whose epoch is further than this from some part of the window gives passes that
/// are off by minutes.
const STALE_S: f64 = 14.0 * DAY_S;

/// The satellites whose positions are known throughout the simulation's window.
#[derive(Debug, Clone, Default)]
pub struct Flying {
    pub names: Vec<String>,
    /// Each satellite's motion, with time counted from the window's start.
    pub motions: Vec<Motion>,
    /// Each satellite's age at the problem's epoch. It is negative if the satellite is launched
    /// later.
    pub ages_s: Vec<f64>,
    /// The number of satellites that belong to fleets. They come before those of fixed planes.
    pub in_fleets: usize,
    /// Remarks for the user on element sets that are stale, decay or cannot be flown.
    pub notes: Vec<String>,
}

impl Flying {
    pub fn new(problem: &Problem) -> Self {
        let mut flying = Self::default();
        problem.fleets.iter().for_each(|fleet| flying.add_fleet(fleet, problem));
        flying.in_fleets = flying.motions.len();
        let since_epoch_s = problem.before_window_s();
        for plane in &problem.fixed_planes {
            for (index, kepler) in plane.keplers(problem.epoch()).iter().enumerate() {
                let motion = Motion::Kepler(kepler.advanced(since_epoch_s));
                let age_s = seconds_between(plane.launched, problem.epoch());
                flying.add(format!("{}-{}", plane.name, index + 1), motion, age_s);
            }
        }
        flying
    }

    fn add(&mut self, name: String, motion: Motion, age_s: f64) {
        self.names.push(name);
        self.motions.push(motion);
        self.ages_s.push(age_s);
    }

    /// Adds a fleet's satellites. It leaves out, with a note, those that SGP4 cannot fly and those
    /// that re-enter before the window starts or before the mission ends.
    fn add_fleet(&mut self, fleet: &Fleet, problem: &Problem) {
        let start = problem.simulation.start;
        let duration_s = problem.flown_duration_s();
        for row in fleet.keplerian.iter() {
            let kepler = row.kepler.advanced(seconds_between(row.epoch, start));
            self.add(row.name.clone(), Motion::Kepler(kepler), fleet.age_s);
        }
        let mission_left_s =
            problem.mission.duration_s.map_or(0.0, |all_s| all_s - problem.before_window_s());
        let prepare = |listed: &NamedElements| {
            let stated_s = listed.decay.map(|date| seconds_between(start, date));
            let mut set = ElementSet::new(&listed.elements, start, duration_s)?;
            let in_time_s = stated_s.filter(|&stated_s| stated_s < duration_s.max(mission_left_s));
            set.decay_s = set.decay_s.into_iter().chain(in_time_s).reduce(f64::min);
            Ok(set)
        };
        let prepared: Vec<Result<_, String>> = fleet.sets.par_iter().map(prepare).collect();
        let mut stale = Vec::new();
        let mut fates = Vec::new();
        for (NamedElements { name, elements, .. }, prepared) in fleet.sets.iter().zip(prepared) {
            let instant = |decay_s: f64| iso_instant(after(start, decay_s.round()));
            match prepared {
                Err(why) => fates.push((Fate::Unflyable, name, why)),
                Ok(ElementSet { decay_s: Some(..=0.0), .. }) => {
                    fates.push((Fate::Gone, name, String::new()))
                }
                // The window stands for the mission's end, and by then the satellite is gone.
                Ok(ElementSet { decay_s: Some(decay_s), .. }) if decay_s < mission_left_s => {
                    fates.push((Fate::GoneByTheEnd, name, instant(decay_s)));
                }
                Ok(set) => {
                    fates
                        .extend(set.decay_s.map(|decay_s| (Fate::Falling, name, instant(decay_s))));
                    let epoch_s = seconds_between(start, elements.datetime);
                    let furthest_s =
                        epoch_s.abs().max((problem.simulation.duration_s - epoch_s).abs());
                    if furthest_s > STALE_S {
                        stale.push(format!("{name} ({:.0} d)", furthest_s / DAY_S));
                    }
                    self.add(name.clone(), Motion::Sgp4(Arc::new(set)), fleet.age_s);
                }
            }
        }
        fates.sort_by_key(|(fate, ..)| *fate);
        self.notes.extend(
            fates
                .chunk_by(|a, b| a.0 == b.0)
                .map(|alike| format!("fleet {}: {}", fleet.name, told(alike))),
        );
        if !stale.is_empty() {
            self.notes.push(format!(
                "fleet {}: the window reaches more than 14 days from the epoch of {}, so pass \
                 times are stale: {}",
                fleet.name,
                counted(stale.len(), "element set"),
                listed(stale, 5),
            ));
        }
    }
}

/// Why a satellite does not count throughout.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// SGP4 cannot propagate its element set.
    Unflyable,
    /// It has re-entered before the window starts.
    Gone,
    /// It re-enters before the mission ends.
    GoneByTheEnd,
    /// It re-enters within the window, and counts until then.
    Falling,
}

/// Describes in one sentence some satellites that have the same fate. Each is given with its name,
/// and with the reason or the date of its fate.
fn told(alike: &[(Fate, &String, String)]) -> String {
    let (fate, name, detail) = &alike[0];
    let (of_one, of_several) = match fate {
        Fate::Unflyable => (
            format!("is left out, since SGP4 cannot fly it: {detail}"),
            "are left out, since SGP4 cannot fly them",
        ),
        Fate::Gone => (
            "has decayed before the window, and is left out".into(),
            "have decayed before the window, and are left out",
        ),
        Fate::GoneByTheEnd => (
            format!("decays at {detail}, before the mission ends, and is left out"),
            "decay before the mission ends, and are left out",
        ),
        Fate::Falling => (
            format!("decays at {detail}, and counts until then"),
            "decay in the window, and each counts until then",
        ),
    };
    if alike.len() == 1 {
        return format!("{name} {of_one}");
    }
    let names = alike.iter().map(|(_, name, detail)| {
        if detail.is_empty() { (*name).clone() } else { format!("{name} ({detail})") }
    });
    format!("{} satellites {of_several}: {}", alike.len(), listed(names, 10))
}
