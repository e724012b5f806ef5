//! Resolves one group of a design: finds its candidate, and turns it into purchases.

use itertools::Itertools;

use super::group::Formations;
use super::manifest::{damaged, launch_s};
use super::optimized::optimized_options;
use super::options::{LaunchPrice, cheapest_options};
use super::{GroupOption, Layout, NamedFormation, NamedGroup, Purchase, Timing};
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, LocalTime, PatternKind, Phasing, Placement};
use crate::problem::{Candidate, Entry, Grouping, Problem};
use crate::text::{counted, suggestion, trimmed};

/// A name that a mix could use for a candidate, for error messages. For a search it ends in an
/// example of a pattern.
pub(super) fn example_name(problem: &Problem, candidate: &Candidate) -> String {
    let pattern = problem.entries[candidate.entry].patterns().map(|patterns| {
        if patterns.kind == PatternKind::Streets { "@12/3/70@streets" } else { "@12/3/1" }
    });
    format!("{}{}", candidate.name, pattern.unwrap_or_default())
}

/// The index of the candidate that a name means, and the formation of its groups. The formation is
/// the pattern at the name's end or the entry's own, and is `None` for loose and optimised
/// satellites.
fn find(problem: &Problem, name: &str) -> Result<(usize, Option<Formation>), InputError> {
    // The name of a candidate on a repeating track has a slash of its own.
    let (stem, pattern) = if problem.candidates.iter().any(|candidate| candidate.name == name) {
        (name, None)
    } else {
        Formation::from_name(name)?
    };
    let by_entry = || {
        problem
            .candidates
            .iter()
            .positions(|candidate| problem.entries[candidate.entry].name == stem)
            .exactly_one()
            .ok()
    };
    let Some(index) =
        problem.candidates.iter().position(|candidate| candidate.name == stem).or_else(by_entry)
    else {
        let is_entry = problem.entries.iter().any(|entry| entry.name == stem);
        let cause = if is_entry {
            "this orbit has several candidates"
        } else {
            "the problem has no such orbit"
        };
        return Err(InputError::new(
            cause,
            suggestion(stem, problem.candidates.iter().map(|candidate| candidate.name.as_str())),
        ));
    };
    match (problem.grouping_of(index), pattern) {
        (Grouping::Search(_), None) => {
            let fix = format!(
                "name a pattern, as in {}",
                example_name(problem, &problem.candidates[index])
            );
            Err(InputError::new("this orbit is a search", fix))
        }
        (Grouping::Search(_), pattern) => Ok((index, pattern)),
        (Grouping::Loose | Grouping::Optimized, None) => Ok((index, None)),
        (Grouping::Fixed(formation), pattern)
            if pattern.is_none_or(|pattern| pattern == formation) =>
        {
            Ok((index, Some(formation)))
        }
        _ => Err(InputError::new(
            "this orbit does not offer that pattern",
            "give the orbit walker = { max_satellites = … }",
        )),
    }
}

impl NamedGroup {
    /// One copy of the group: as the design file spells it out, or else as its entry offers it.
    fn group(
        &self,
        problem: &Problem,
        candidate: usize,
        formation: Option<Formation>,
        notes: &mut Vec<String>,
    ) -> Result<GroupOption, InputError> {
        let option = if self.formations.is_empty()
            && self.launches.is_empty()
            && self.shipments.is_empty()
        {
            let formation = formation.unwrap_or(Formation::SINGLE);
            let spares = self.spares_in(problem.entry_of(candidate), formation, notes);
            GroupOption::unlaunched(candidate, formation.with_spares(spares))
                .with_spares_set_aside(spares, problem)
        } else {
            self.option(problem, candidate)?
        };
        let slots = self.slots(
            problem,
            candidate,
            if self.satellites == 0 { &[] } else { option.formations() },
        )?;
        Ok(if slots.is_empty() { option } else { option.in_slots(slots) })
    }

    /// The number of copies of `option` that the saved group's satellites make. It fails unless
    /// that is a whole number.
    fn copies_of(&self, option: &GroupOption) -> Result<u32, InputError> {
        let satellites = self.satellites;
        let size = option.satellites();
        if satellites.is_multiple_of(size) {
            return Ok(satellites / size);
        }
        let cause = format!("{satellites} is no multiple of the {size} satellites in its group");
        let fix =
            format!("use {} or {}", satellites / size * size, satellites.next_multiple_of(size));
        Err(InputError::new(cause, fix))
    }

    /// Resolves the saved group in `problem`. If it names no launches and the problem has vehicles,
    /// it is put on the cheapest launches, which may make several purchases.
    pub(super) fn purchases(
        &self,
        problem: &Problem,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Purchase>, InputError> {
        let (candidate, formation) = find(problem, &self.orbit)?;
        let current = &problem.candidates[candidate];
        notes.extend(self.changes(problem, current));
        let timing =
            Timing::launched(self.date.as_deref().map(|date| launch_s(problem, date)).transpose()?);
        let option = self.group(problem, candidate, formation, notes)?;
        let has_launches = option.launches().next().is_some();
        let is_offered = |saved: &Formation| {
            formation.map_or(
                (saved.planes == 1 || matches!(option.layout, Layout::Stocked { .. }))
                    && matches!(saved.phasing, Phasing::Random | Phasing::Chosen),
                |offered| offered == *saved,
            )
        };
        if !option.formations().iter().all(is_offered) {
            notes.push(format!(
                "{} is now grouped otherwise than when the design was saved; the design's planes \
                 and phasing are used",
                self.orbit
            ));
        }
        let copies = self.copies_of(&option)?;
        if copies == 0 {
            return Ok(Vec::new());
        }
        if option.shipments.iter().any(|shipment| shipment.date.is_some() || shipment.is_top_up)
            && !has_launches
            && !problem.vehicles.is_empty()
        {
            return Err(InputError::new(
                "its shipments name no vehicle, and the problem has some",
                "plan again with these vehicles",
            ));
        }
        if problem.vehicles.is_empty() || has_launches {
            return Ok(vec![Purchase { option, timing, copies }]);
        }
        let saved = option.formations()[0];
        let is_loose = formation.is_none() && saved == Formation::SINGLE;
        let formation = if is_loose { None } else { Some(saved) };
        let counted = self
            .on_cheapest_launches(problem, &option, formation, notes)?
            .into_iter()
            .sorted()
            .rev()
            .dedup_with_count();
        Ok(counted
            .map(|(copies, option)| Purchase { option, timing, copies: copies as u32 })
            .collect())
    }

    /// The spares in each plane of a group that is given by its count alone. Of the numbers that
    /// the entry allows, this is the largest that divides the count into whole groups. A note says
    /// so if several do.
    fn spares_in(&self, entry: &Entry, formation: Formation, notes: &mut Vec<String>) -> u32 {
        let choices = self.spares_per_plane.map_or(entry.spare_choices(), |spares| spares..=spares);
        let size =
            |spares: u32| formation.with_spares(spares.min(limits::SPARES_PER_PLANE)).satellites();
        let fitting = choices
            .clone()
            .filter(|&spares| self.satellites.is_multiple_of(size(spares)))
            .collect_vec();
        let spares =
            fitting.last().copied().unwrap_or(*choices.start()).min(limits::SPARES_PER_PLANE);
        if fitting.len() > 1 && self.satellites > 0 {
            notes.push(format!(
                "{} in {} is taken as {} with {} a plane; a saved design can say otherwise",
                self.satellites,
                self.orbit,
                counted(self.satellites / size(spares), "group"),
                counted(spares, "spare")
            ));
        }
        spares
    }

    /// Puts the saved group's satellites on the cheapest launches. `formation` is `None` for loose
    /// satellites.
    fn on_cheapest_launches(
        &self,
        problem: &Problem,
        option: &GroupOption,
        formation: Option<Formation>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<GroupOption>, InputError> {
        let candidate = option.candidate;
        let current = &problem.candidates[option.candidate];
        let options = if let Some(slots) = option.chosen_slots() {
            let satellites =
                slots.iter().cycle().take(self.satellites as usize).map(|&slot| (candidate, slot));
            optimized_options(problem, &satellites.collect_vec(), LaunchPrice::Cost, false)
        } else {
            cheapest_options(problem, candidate, formation, option.spares(), self.satellites)
        };
        let options = options.ok_or_else(|| {
            let reasons = problem.vehicles.iter().filter_map(|vehicle| {
                Some(format!("{}: {}", vehicle.name, problem.launch_load(vehicle, current).err()?))
            });
            InputError::new(
                format!("no vehicle can launch there ({})", reasons.format("; ")),
                "offer one that can, or leave the orbit out",
            )
        })?;
        if formation.is_none() && options.iter().any(|option| option.satellites() > 1) {
            notes.push(format!(
                "{} goes up on the cheapest launches, and satellites on one launch share its \
                 planes; other loads serve differently, and only a saved design keeps them",
                self.orbit
            ));
        }
        Ok(options)
    }

    /// A note on how the problem's candidate `now` differs from the orbit that was saved, if it
    /// does.
    fn changes(&self, problem: &Problem, now: &Candidate) -> Option<String> {
        let argument_deg = problem.entries[now.entry].perigee_argument_deg();
        let figures = [
            ("perigee", self.perigee_km, Some(now.perigee_km), " km"),
            ("apogee", self.apogee_km, Some(now.apogee_km), " km"),
            ("inclination", self.inclination_deg, Some(now.inclination_deg), "°"),
            ("longitude", self.longitude_deg, now.orbit.placement.longitude_deg(), "°"),
            ("arg_of_perigee", self.arg_of_perigee_deg, argument_deg, "°"),
            (
                "ltan",
                self.ltan_h,
                now.orbit.placement.local_time().map(LocalTime::ascending_h),
                " h",
            ),
        ];
        let is_changed =
            |&(key, saved, now, _): &(&str, Option<f64>, Option<f64>, &str)| match saved {
                Some(saved) => now.is_none_or(|now| (saved - now).abs() > 1e-6),
                // A saved orbit without one had a random perigee or node.
                None => {
                    ["arg_of_perigee", "ltan"].contains(&key)
                        && now.is_some()
                        && self.perigee_km.is_some()
                }
            };
        let changes = figures.into_iter().filter(is_changed).map(|(key, _, now, unit)| {
            now.map_or_else(
                || format!("no {key}"),
                |now| format!("{key} {}{unit}", trimmed(now, 2)),
            )
        });
        let changes = changes.format(", ").to_string();
        (!changes.is_empty()).then(|| {
            format!(
                "{} has changed since the design was saved, and is used as it is now: {changes}",
                self.orbit
            )
        })
    }

    /// The option that a design file spells out.
    fn option(&self, problem: &Problem, candidate: usize) -> Result<GroupOption, InputError> {
        let formations =
            self.formations.iter().map(NamedFormation::formation).collect::<Option<Formations>>();
        let formations = formations.ok_or_else(|| damaged("a formation is impossible"))?;
        let size: u64 = formations.iter().map(|formation| u64::from(formation.satellites())).sum();
        if size == 0
            || size > limits::GROUP_SATELLITES.into()
            || (formations.len() > 1 && self.launches.len() + self.shipments.len() != 1)
        {
            return Err(damaged("a group is one formation, or several on one launch"));
        }
        let option = GroupOption::new(candidate, formations, &[]);
        if matches!(problem.placement_of(candidate), Placement::Slot { .. })
            && (self.launches.len() > 1
                || option.formations().iter().any(|each| each.planes > 1 || each.is_controlled()))
        {
            return Err(damaged(
                "a group in a geostationary slot is loose satellites from one launch",
            ));
        }
        if problem.placement_of(candidate).local_time().is_some()
            && option.formations().iter().any(|each| each.planes > 1 && each.pattern().is_none())
        {
            return Err(damaged("a group at a local time is one plane or a Walker pattern"));
        }
        if self.shipments.is_empty() && self.spares_per_plane.is_none() {
            self.launched(problem, &option)
        } else {
            self.shipped(problem, &option)
        }
    }
}
