//! Converts between a design, which refers to orbits and vehicles by name, and its purchases in a
//! problem.

use itertools::Itertools;

use super::saved_group::example_name;
use super::tally::broken_limits;
use super::{Design, NamedFormation, NamedGroup, NamedPlace, Purchase};
use crate::error::InputError;
use crate::limits;
use crate::orbit::LocalTime;
use crate::problem::Problem;
use crate::setting::{Naming, Setting};
use crate::time::{after, iso_date, iso_instant};

impl Design {
    /// Creates the design that the `count` keys of a problem's `[[orbit]]` entries give.
    ///
    /// It fails if an entry with a count has several candidates. If there are no counts, the design
    /// is empty where the problem has satellites that fly already, and is otherwise an error.
    pub fn from_counts(problem: &Problem) -> Result<Self, InputError> {
        Self::counted(problem, Naming::LIBRARY)
    }

    /// [`Self::from_counts`], with the settings in its error messages named by `naming`.
    pub(crate) fn counted(problem: &Problem, naming: Naming) -> Result<Self, InputError> {
        let mut mix = Vec::new();
        for (index, entry) in problem.entries.iter().enumerate() {
            let Some(count) = entry.count else { continue };
            let mut candidates =
                problem.candidates.iter().filter(|candidate| candidate.entry == index);
            match candidates.next() {
                Some(first) if entry.is_optimized() => mix.push((first.name.clone(), count)),
                Some(only) if only.name == entry.name => mix.push((entry.name.clone(), count)),
                Some(first) if count > 0 => {
                    let cause =
                        format!("{} has a count, but several candidates to put it in", entry.name);
                    return Err(InputError::new(
                        cause,
                        format!(
                            "choose with {mix_name} {}={count}",
                            example_name(problem, first),
                            mix_name = naming.of(Setting::Mix)
                        ),
                    ));
                }
                _ => {}
            }
        }
        if mix.is_empty()
            && !problem.has_flying_satellites()
            && let Some(first) = problem.candidates.first()
        {
            if problem.entries[first.entry].is_optimized() {
                return Err(InputError::new(
                    "no design is given",
                    format!(
                        "save the one that `optimize` finds, and give it with {} FILE",
                        naming.of(Setting::Design)
                    ),
                ));
            }
            let satellites =
                12u32.next_multiple_of(problem.entries[first.entry].formation().satellites());
            let fix = format!(
                "give {mix_name} {}={satellites}, or {design_name} FILE, or a count in each \
                 [[orbit]]",
                example_name(problem, first),
                mix_name = naming.of(Setting::Mix),
                design_name = naming.of(Setting::Design)
            );
            return Err(InputError::new("no design is given", fix));
        }
        Ok(Self::from_mix(mix))
    }

    /// The design that names these purchases, with all the detail that a design file keeps.
    pub(crate) fn from_purchases(problem: &Problem, purchases: &[Purchase]) -> Self {
        let group = |purchase: &Purchase| {
            let candidate = &problem.candidates[purchase.option.candidate];

            NamedGroup {
                orbit: purchase.option.orbit_name(problem),
                satellites: purchase.satellites() as u32,
                perigee_km: Some(candidate.perigee_km),
                apogee_km: Some(candidate.apogee_km),
                inclination_deg: Some(candidate.inclination_deg),
                arg_of_perigee_deg: problem.entries[candidate.entry].perigee_argument_deg(),
                longitude_deg: candidate.orbit.placement.longitude_deg(),
                ltan_h: candidate.orbit.placement.local_time().map(LocalTime::ascending_h),
                date: purchase
                    .timing
                    .launch_s
                    .map(|launch_s| iso_date(after(problem.epoch(), launch_s))),
                formations: purchase.option.formations().iter().map(NamedFormation::from).collect(),
                epoch: purchase.option.chosen_slots().map(|_| iso_instant(problem.epoch())),
                places: purchase
                    .option
                    .chosen_slots()
                    .into_iter()
                    .flatten()
                    .map(NamedPlace::from)
                    .collect(),
                ..NamedGroup::with_manifest(problem, purchase)
            }
        };
        Self { groups: purchases.iter().map(group).collect(), is_idle_plan: false }
    }

    /// Resolves the design's groups in `problem`. Wherever the design differs from what the problem
    /// offers or allows, a note is added to `notes`.
    pub(crate) fn purchases(
        &self,
        problem: &Problem,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Purchase>, InputError> {
        limits::at_most(
            self.satellites() as f64,
            limits::SATELLITES.into(),
            "satellites",
            "use a smaller design",
        )?;
        let mut purchases: Vec<Purchase> = Vec::new();
        for group in &self.groups {
            purchases.extend(
                group.purchases(problem, notes).map_err(|error| error.about(&group.orbit))?,
            );
        }
        for purchase in &purchases {
            notes.extend(super::rules::check(problem, purchase)?);
        }
        for (index, entry) in problem.entries.iter().enumerate() {
            let in_entry = purchases
                .iter()
                .filter(|purchase| problem.candidates[purchase.option.candidate].entry == index);
            let satellites = in_entry.map(Purchase::satellites).sum::<u64>();
            let (least, most) = entry.bounds();
            if satellites < least.into() || most.is_some_and(|most| satellites > most.into()) {
                let key = if entry.count.is_some() {
                    "count"
                } else if satellites < least.into() {
                    "min"
                } else {
                    "max"
                };
                notes.push(format!(
                    "the design's {satellites} satellites in {} do not keep to its {key}",
                    entry.name
                ));
            }
        }
        notes.extend(broken_limits(problem, &purchases));
        *notes = notes.drain(..).unique().collect();
        Ok(purchases)
    }
}
