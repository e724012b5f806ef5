//! Upper bounds on what one shell gives one place, which are linear in its launches.
//!
//! What a shell gives is the mean of min(K, paths), where K counts its usable satellites. That is a
//! submodular function of the slots that are filled. So it is at most what a reference gives, plus
//! the gain at the reference of each slot that is filled besides, less the least gain of each that
//! is not (Nemhauser, Wolsey and Fisher 1978, proposition 2.1). In the reference here, each slot is
//! filled independently with the same chance. If the shell's node is at random and its planes are
//! evenly spaced, all slots have the same gains, so the bound holds in any order of planes.
//!
//! For one path, the planes that are fuller than the reference are also bounded all together.
//! Suppose that any n slots of plane p are all empty with a chance of at least u_p^n. Then the mean
//! outage over the shell's turns is at least what it would be with the geometric mean of the u_p in
//! every plane. That outage is convex in the mean of ln u_p, which is linear in the launches, so it
//! lies above its tangents.

use itertools::Itertools;

use super::launches::{LaunchKind, LaunchVariable};
use crate::design::{GroupOption, LaunchOutcome, Timing};
use crate::estimate::{Count, GroupCopies, Viewpoint};
use crate::orbit::Formation;
use crate::problem::Problem;

/// The mean number of paths that are served, E\[min(K, paths)\], for a count K.
fn mean_served(count: &Count, paths: usize) -> f64 {
    (1..=paths).map(|path| 1.0 - count.short_of(path)).sum()
}

/// What some planes of a shell are worth when every slot of theirs is filled.
#[derive(Clone, Copy)]
struct Planes {
    /// What they give when no other plane is up.
    alone: f64,
    /// What the whole shell loses without them.
    missed: f64,
}

/// The geometry of one shell at one place, from which its bounds are made.
pub struct ShellAtPlace {
    paths: usize,
    formation: Formation,
    /// The distribution of the number of its slots in view.
    in_view: Count,
    /// The most that one satellite adds.
    per_satellite: f64,
    /// The worth of any one plane, and that of the planes of each kind of launch. It is `None`
    /// unless all the shell's slots serve alike.
    planes: Option<(Planes, Vec<Planes>)>,
}

/// The reference at which a bound is taken.
#[derive(Clone, Copy)]
pub enum Reference {
    /// The planes that are up count as full, so top-ups add nothing.
    FullPlanes,
    /// Each slot is filled independently with this chance.
    Even { fill: f64 },
    /// Each slot is filled with the chance `fill`, and fuller planes are bounded by the tangent at
    /// which only `vacancy_share` of the empty slots are still empty.
    Tangent { fill: f64, vacancy_share: f64 },
}

/// One linear bound on what a shell gives: a constant for each copy, and a term for each launch.
pub struct ShellBound<'a> {
    shell: &'a ShellAtPlace,
    reference: Reference,
    /// The constant for each copy of the shell.
    pub per_copy: f64,
    /// The gain of one slot at the reference.
    gain: f64,
    /// The gain of one slot when all the others are filled, which is the least that it can be.
    least_gain: f64,
    /// For a tangent, the gain for each unit by which the mean of ln u_p falls. It is zero for
    /// other references.
    log_gain: f64,
}

impl ShellAtPlace {
    pub fn new(
        problem: &Problem,
        viewpoint: &mut Viewpoint,
        whole: &GroupOption,
        kinds: &[LaunchKind],
    ) -> Self {
        let formation = whole.formations()[0];
        let paths = viewpoint.service.paths as usize;
        let in_view = viewpoint.formation(whole.candidate, formation);
        let has_random_node = problem.placement_of(whole.candidate).local_time().is_none();
        let is_even = formation.planes == 1 || has_random_node && !formation.has_seam();
        let mean: f64 =
            in_view.share.iter().enumerate().map(|(slots, share)| slots as f64 * share).sum();
        // At a node that is held, one plane may do all the serving.
        let sharing = if has_random_node { formation.satellites() } else { formation.per_plane };
        let mut served_by = |is_up: &dyn Fn(u32) -> bool| {
            let up = whole.shipments.iter().filter(|shipment| shipment.planes().all(is_up));
            let up = up.cloned().collect_vec();
            if up.is_empty() {
                return 0.0;
            }
            let part = whole.restocked(up);
            let group = GroupCopies {
                assumed_fill: Some(1.0),
                ..GroupCopies::new(&part, Timing::default(), 1.0)
            };
            mean_served(&viewpoint.alone(&group, 0.0), paths)
        };
        let mut of_planes = |planes: &[u32]| Planes {
            alone: served_by(&|plane| planes.contains(&plane)),
            missed: mean_served(&in_view, paths) - served_by(&|plane| !planes.contains(&plane)),
        };
        let planes = is_even.then(|| {
            let by_kind = kinds.iter().map(|kind| of_planes(&kind.shipment.planes().collect_vec()));
            let by_kind = by_kind.collect();
            (of_planes(&[0]), by_kind)
        });
        Self { paths, formation, in_view, per_satellite: mean / f64::from(sharing), planes }
    }

    /// What one copy gives with every slot filled.
    pub fn whole(&self) -> f64 {
        mean_served(&self.in_view, self.paths)
    }

    /// The gain of one slot where each of the others is filled with the chance `fill`. It is the
    /// chance that this slot is in view while fewer than `paths` of the others serve.
    fn gain(&self, fill: f64) -> f64 {
        let mut others = Count::default();
        for (slots, share) in self.in_view.share.iter().enumerate().skip(1) {
            others.add_share(slots - 1, slots as f64 * share);
        }
        others.thinned(fill, self.paths).short_of(self.paths)
            / f64::from(self.formation.satellites())
    }

    /// The bound at a reference, or `None` if that bound does not hold for this shell and need.
    pub fn bound(&self, reference: Reference) -> Option<ShellBound<'_>> {
        let nothing = ShellBound {
            shell: self,
            reference,
            per_copy: 0.0,
            gain: 0.0,
            least_gain: 0.0,
            log_gain: 0.0,
        };
        match reference {
            Reference::Even { fill: 0.0 } => {
                Some(ShellBound { gain: self.per_satellite, ..nothing })
            }
            _ if self.planes.is_none() => None,
            Reference::FullPlanes => Some(nothing),
            Reference::Even { fill } => Some(ShellBound {
                per_copy: mean_served(&self.in_view.thinned(fill, self.paths), self.paths),
                gain: self.gain(fill),
                least_gain: self.gain(1.0),
                ..nothing
            }),
            Reference::Tangent { fill, vacancy_share } => {
                (self.paths == 1 && fill < 1.0).then(|| {
                    let mut outage = 0.0;
                    let mut slope = 0.0;
                    for (slots, share) in self.in_view.share.iter().enumerate() {
                        let all_empty = share * (vacancy_share * (1.0 - fill)).powi(slots as i32);
                        outage += all_empty;
                        slope += slots as f64 * all_empty;
                    }
                    let per_copy = 1.0 - outage + slope * vacancy_share.ln();
                    ShellBound { per_copy, gain: self.gain(fill), log_gain: slope, ..nothing }
                })
            }
        }
    }

    /// The largest u such that any n slots of a plane that are in view together are all empty with
    /// a chance of at least u^n. The plane has so many spares, and each of its satellites works
    /// with the chance `survival`.
    fn vacancy(&self, spares: u32, survival: f64) -> f64 {
        let slots = self.formation.per_plane as usize;
        let mut working = Count::default();
        working.add_independent(1.0, slots + spares as usize, survival, 0.0);
        let mut chances = working.share.iter().copied().take(slots).collect_vec();
        let least_root = (0..slots.min(self.in_view.share.len() - 1)).map(|before| {
            for (filled, chance) in chances.iter_mut().enumerate() {
                *chance *= (slots - filled).saturating_sub(before) as f64 / (slots - before) as f64;
            }
            chances.iter().sum::<f64>().powf(1.0 / (before + 1) as f64)
        });
        least_root.fold(1.0 - survival, f64::min)
    }
}

impl ShellBound<'_> {
    /// The term of a top-up in a step: each of its working satellites adds at most one slot's gain.
    pub fn of_top_up(&self, top_up: &LaunchVariable, step: usize) -> f64 {
        self.gain * top_up.working(step)
    }

    /// The term of one of the shell's first launches in a step: what it adds to the reference, or
    /// takes from it. `kind` is the launch's kind, and `index` is that kind's index.
    pub fn of_launch(
        &self,
        launch: &LaunchVariable,
        step: usize,
        (index, kind): (usize, &LaunchKind),
    ) -> f64 {
        let loads = &kind.shipment.loads;
        let planes = self.shell.planes.as_ref().map(|(one, by_kind)| (*one, by_kind[index]));
        // No top-up goes to a plane whose first launches are still to come.
        let waiting = launch.first_steps.iter().filter(|&&first| first > step).count();
        let at_most_full = planes.map_or(f64::INFINITY, |(one, of_kind)| {
            of_kind.alone.min((loads.len() - waiting) as f64 * one.alone)
        });
        let fill = match self.reference {
            Reference::FullPlanes => return at_most_full,
            Reference::Even { fill } | Reference::Tangent { fill, .. } => fill,
        };
        let spares = kind.option.spares();
        let of_outcome = |LaunchOutcome { chance, survivals }: &LaunchOutcome| {
            let by_load = loads
                .iter()
                .zip(survivals)
                .map(|(load, &survival)| self.of_load(fill, load.satellites, spares, survival));
            chance * by_load.sum::<f64>()
        };
        let by_slots = match &launch.outcomes[step][..] {
            [] => loads.iter().map(|load| self.of_load(fill, load.satellites, spares, 0.0)).sum(),
            outcomes => outcomes.iter().map(of_outcome).sum::<f64>(),
        };
        let fills_planes =
            loads.iter().all(|load| load.satellites >= self.shell.formation.per_plane);
        let planes = if fills_planes { planes } else { None };
        match (self.reference, planes) {
            (Reference::Even { fill: 0.0 }, _) => by_slots.min(at_most_full),
            (Reference::Even { .. }, Some((_, of_kind))) if waiting == loads.len() => {
                by_slots.min(-fill * of_kind.missed)
            }
            (Reference::Even { .. }, Some((one, _))) => {
                let by_its_slots =
                    self.of_load(fill, self.shell.formation.per_plane + spares, spares, 0.0);
                by_slots + waiting as f64 * (-fill * one.missed - by_its_slots).min(0.0)
            }
            _ => by_slots,
        }
    }

    /// The term of a load of so many satellites for one plane, each of which works with the chance
    /// `survival`.
    fn of_load(&self, fill: f64, satellites: u32, spares: u32, survival: f64) -> f64 {
        let Formation { planes, per_plane, .. } = self.shell.formation;
        let in_slots = f64::from(per_plane) / f64::from(per_plane + spares);
        let beyond = survival - fill;
        let in_slot = beyond * if beyond > 0.0 { self.gain } else { self.least_gain };
        let by_slots =
            f64::from(satellites) * (in_slots * in_slot + (1.0 - in_slots) * survival * self.gain);
        if self.log_gain == 0.0 || satellites != per_plane + spares || by_slots == 0.0 {
            return by_slots;
        }
        let vacancy = self.shell.vacancy(spares, survival.max(fill));
        by_slots.min(self.log_gain * ((1.0 - fill) / vacancy).ln() / f64::from(planes))
    }
}
