//! The proofs of one design for one service, from the cheapest to the most general.

mod dop;

use itertools::Itertools;
use rayon::prelude::*;

use super::area::AreaProof;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::groups::continuity::{ContinuityProof, Least};
use crate::estimate::groups::flight::{self, Flight, FlightTarget};
use crate::estimate::precision::CountPrecision;
use crate::orbit::{Formation, Kepler, Motion, Orbit, Phasing, Placement};
use crate::problem::{GroupKind, Region, Service, Shortcut, Target};
use crate::sun::SEASON_RAD_S;

/// The most cells that share one propagation of the flown satellites.
const CELLS_PER_FLIGHT: usize = 200;

/// One unit of a proof's effort is about this many units of the meter's work.
const WORK_PER_EFFORT: usize = 8;

/// One design and one service, for which continuous coverage is to be proved.
#[derive(Clone)]
pub(super) struct Prover<'a> {
    estimator: &'a Estimator<'a>,
    service: usize,
    /// The whole design, with the groups that fly already.
    design: &'a [GroupCopies<'a>],
    /// The groups of `design` that are not optimised.
    groups: Vec<GroupCopies<'a>>,
    at_s: f64,
    /// The satellites whose positions are known, and that cannot fail.
    flown: &'a [Motion],
    /// How long those satellites are flown for.
    duration_s: f64,
    /// The angle by which the limits on the Sun are narrowed in that flight.
    sun_spare_rad: f64,
}

/// Returns the orbit in which all these satellites keep station, with each one's elements, or
/// `None` if they do not share one.
fn shared_orbit(satellites: &[Motion]) -> Option<(&Orbit, Vec<&Kepler>)> {
    let keplers = satellites.iter().map(|motion| match motion {
        Motion::Kepler(kepler) if kepler.rates.phase_rad_s == kepler.orbit.rates().phase_rad_s => {
            Some(kepler)
        }
        _ => None,
    });
    let keplers: Vec<&Kepler> = keplers.collect::<Option<_>>()?;
    let is_shared = keplers
        .iter()
        .map(|kepler| Orbit { placement: Placement::AtRandom, ..kepler.orbit })
        .all_equal();
    if is_shared { Some((&keplers.first()?.orbit, keplers)) } else { None }
}

/// Returns the orbit that all these satellites share, if it has a repeating ground track.
fn shared_repeat(satellites: &[Motion]) -> Option<&Orbit> {
    Some(shared_orbit(satellites)?.0).filter(|orbit| orbit.repeat.is_some())
}

impl Prover<'_> {
    /// Returns the service as the problem states it.
    fn spec(&self) -> &Service {
        &self.estimator.problem.services[self.service]
    }

    /// Tries to prove continuous coverage at one place.
    pub(super) fn at_point(&self, target: Target) -> Continuity {
        let paths = self.spec().paths;
        let fixed = self.estimator.fixed_least(target, self.design, self.at_s);
        let counted =
            self.of_groups(target, 0.0) + Least { shown: fixed, possible: fixed, effort: 0 };
        let bounds = match self.spec().predicted_dop() {
            Some(limits) if counted.possible >= paths => self.of_dop(target, limits, 0.0),
            _ => counted,
        };
        match bounds {
            least if least.shown >= paths => Continuity::Shown,
            least if least.possible < paths => Continuity::Gap(target),
            _ => Continuity::Unsettled(target),
        }
    }

    /// Tries to prove continuous coverage over a region's areas. The cheaper proofs come first:
    /// those that hold for every longitude at once.
    pub(super) fn over_areas(&self, region: &Region, effort_share: f64) -> Continuity {
        let estimator = self.estimator;
        let service = self.service;
        let over = |prover: &Self, region: &Region, by_latitude: bool| {
            let bounds_at = |cells: &[(Target, f64)]| prover.bounds_at(cells);
            AreaProof {
                region,
                service,
                paths: self.spec().paths,
                by_latitude,
                effort_share,
                meter: &estimator.meter,
                bounds_at,
            }
            .run()
        };
        if !self.groups.is_empty() || self.flown.is_empty() {
            let without_flown = over(
                &Self { flown: &[], ..self.clone() },
                region,
                estimator.is_zonal(service, &self.groups),
            );
            if without_flown == Continuity::Shown || self.flown.is_empty() {
                return without_flown;
            }
        }
        if self.holds_in_every_pose(region, effort_share) {
            return Continuity::Shown;
        }
        match self.wedge(region) {
            Some((prover, wedge)) if over(&prover, &wedge, false) == Continuity::Shown => {
                Continuity::Shown
            }
            _ => over(self, region, false),
        }
    }

    /// Whether the flown satellites share one orbit, and are proved to cover the region at every
    /// longitude of their nodes and every phase. Satellites in one orbit move as one body, so they
    /// then always cover it.
    fn holds_in_every_pose(&self, region: &Region, effort_share: f64) -> bool {
        let spec = self.spec();
        let meter = &self.estimator.meter;
        if !Shortcut::ProveByPoses.suits(spec) {
            return false;
        }
        let Some((orbit, keplers)) = shared_orbit(self.flown) else { return false };
        let places_rad =
            keplers.iter().map(|kepler| [kepler.node_rad, kepler.phase_rad]).collect_vec();
        let formation =
            Formation { planes: places_rad.len() as u32, per_plane: 1, phasing: Phasing::Chosen };
        let least = |&(target, roam_rad): &(Target, f64)| {
            let Some(view) = self.estimator.view(target).over_cell(roam_rad) else {
                return Least { effort: 1, ..Least::default() };
            };
            ContinuityProof {
                view: &view,
                orbit,
                formation,
                places_rad: Some(&places_rad),
                missing: &(0..0),
                planes_up: None,
                wait_s: spec.max_wait_s,
                roam_rad,
                meter,
            }
            .least(spec.paths)
        };
        let bounds_at =
            |cells: &[(Target, f64)]| cells.par_iter().with_max_len(1).map(least).collect();
        // With a wait or on an ellipse, a repeating track serves far better than its poses do, and
        // they are slow to go through.
        (orbit.repeat.is_none() || spec.max_wait_s.is_none() && orbit.is_circular())
            && AreaProof {
                region,
                service: self.service,
                paths: spec.paths,
                by_latitude: Shortcut::FoldLongitudes.suits(spec),
                effort_share,
                meter,
                bounds_at,
            }
            .run()
                == Continuity::Shown
    }

    /// Returns a wedge of longitude that stands for the whole region, and the prover for it, if the
    /// design is only satellites in one repeating orbit.
    ///
    /// A track of n revolutions looks the same from every nth of a turn of longitude, up to a cycle
    /// later. So one such wedge stands for all, if the limits on the Sun are narrowed by as much as
    /// its elevation can change in a cycle.
    fn wedge(&self, region: &Region) -> Option<(Self, Region)> {
        let orbit = shared_repeat(self.flown)?;
        if !self.groups.is_empty() || !Shortcut::FoldLongitudes.suits(self.spec()) {
            return None;
        }
        let cycle_s = orbit.cycle_s()?;
        let width_deg = 360.0 / f64::from(orbit.repeat?.in_lowest_terms().0);
        let has_sun = self.spec().properties().depends_on_time;
        let prover = Self {
            duration_s: cycle_s + if has_sun { self.duration_s } else { 0.0 },
            sun_spare_rad: cycle_s * (SEASON_RAD_S + orbit.local_time_drift_rad_s().abs()),
            ..self.clone()
        };
        Some((prover, region.wedge(width_deg)?))
    }

    /// Returns the bounds for each of some places, each of which comes with the angle that it may
    /// roam by. With limits on DOP, they say whether there is always a fix.
    fn bounds_at(&self, cells: &[(Target, f64)]) -> Vec<Least> {
        let Some(limits) = self.spec().predicted_dop() else { return self.counts(cells) };
        let fixes = cells
            .par_iter()
            .with_max_len(1)
            .map(|&(target, roam_rad)| self.of_dop(target, limits, roam_rad));
        if !self.spec().properties().depends_on_time {
            return fixes.collect();
        }
        // The proof of a fix knows only geometry, so the count must show that the time allows it.
        let both = |(fix, count): (Least, Least)| Least {
            shown: fix.shown.min(count.shown),
            possible: fix.possible.min(count.possible),
            effort: fix.effort + count.effort,
        };
        fixes.zip(self.counts(cells)).map(both).collect()
    }

    /// Returns bounds on the fewest usable satellites at each of some places, flown or not, without
    /// regard to DOP.
    fn counts(&self, cells: &[(Target, f64)]) -> Vec<Least> {
        let size = if self.flown.is_empty() {
            1
        } else {
            CELLS_PER_FLIGHT.min(cells.len().div_ceil(2).max(1))
        };
        let of_chunk = |cells: &[(Target, f64)]| {
            let both = cells
                .iter()
                .zip(self.of_flown(cells))
                .map(|(&(target, roam_rad), flown)| flown + self.of_groups(target, roam_rad));
            both.collect_vec()
        };
        cells.par_chunks(size).flat_map_iter(of_chunk).collect()
    }

    /// Returns bounds on the fewest usable satellites of the groups that are not flown. Independent
    /// groups can be at their worst together, so their least counts add.
    pub(super) fn of_groups(&self, target: Target, roam_rad: f64) -> Least {
        if self.groups.is_empty() || self.estimator.meter.must_give_up() {
            return Least::default();
        }
        let Some(mut viewpoint) =
            self.estimator.viewpoint(target, Aspect::Served).over_cell(roam_rad)
        else {
            return Least { effort: 1, ..Least::default() };
        };
        let paths = viewpoint.service.paths;
        let mut total = Least::default();
        for group in self.groups.iter().filter(|group| group.copies > 0.0) {
            if total.shown >= paths {
                break;
            }
            let one = viewpoint.least(group, self.at_s, roam_rad);
            let copies = (group.copies.ceil() as u32).min(paths);
            total = total
                + Least {
                    shown: one.shown * copies,
                    possible: one.possible * copies,
                    effort: one.effort + 1,
                };
        }
        total
    }

    /// Returns the fewest usable flown satellites in each cell, by flying them past sites that are
    /// narrowed to stand for their cells.
    fn of_flown(&self, cells: &[(Target, f64)]) -> Vec<Least> {
        let estimator = self.estimator;
        let problem = self.estimator.problem;
        if self.flown.is_empty() || estimator.meter.must_give_up() {
            return vec![Least::default(); cells.len()];
        }
        let radii_km = self
            .flown
            .iter()
            .map(Motion::radius_range_km)
            .fold([f64::INFINITY, 0.0], |[low, high], range| [low.min(range.0), high.max(range.1)]);
        let flight_target = |&(target, roam_rad): &(Target, f64)| {
            let mut ends = estimator.ends(target);
            let point = ends.pop()?.with_sun_narrowed(self.sun_spare_rad);
            let shift_s = point.look_shift_s(roam_rad);
            ends.push(if roam_rad > 0.0 { point.narrowed(roam_rad, radii_km)? } else { point });
            let mut view = problem.view_from(self.service, ends, estimator.radios(self.service));
            view.rules.downlink.iter_mut().for_each(|downlink| downlink.spare_s = shift_s);
            Some(FlightTarget {
                look_shift_s: shift_s,
                ..FlightTarget::of(problem, self.service, view)
            })
        };
        let (places, flight_targets): (Vec<usize>, Vec<FlightTarget>) = cells
            .iter()
            .enumerate()
            .filter_map(|(place, cell)| Some((place, flight_target(cell)?)))
            .unzip();
        let flown_s = self.duration_s + self.spec().max_wait_s.unwrap_or(0.0);
        let full_work = flight::flight_work(self.flown, flown_s);
        let periodic_work = flight::periodic_work(self.flown, flown_s);
        let flight = Flight { duration_s: self.duration_s, ..estimator.flight(self.flown) };
        let mut leasts = vec![Least::default(); cells.len()];
        for (place, measured) in places.into_iter().zip(flight.measure(&flight_targets)) {
            let work = if measured.is_periodic { periodic_work } else { full_work };
            estimator.meter.spend(work);
            let least = measured.count(Aspect::Served).least().unwrap_or(0) as u32;
            leasts[place] =
                Least { shown: least, possible: least, effort: work / WORK_PER_EFFORT + 1 };
        }
        leasts
    }
}

impl Estimator<'_> {
    /// Sets up the proofs for a service. `groups` must include those that fly already, and `flown`
    /// holds the satellites with known positions that the proofs may count on.
    pub(super) fn prover<'a>(
        &'a self,
        service: usize,
        groups: &'a [GroupCopies],
        at_s: f64,
        flown: &'a [Motion],
    ) -> Prover<'a> {
        let window_s = self.problem.simulation.duration_s;
        let is_cycle_enough = Shortcut::FlyOneCycle.suits(&self.problem.services[service]);
        let cycle_s =
            if is_cycle_enough { shared_repeat(flown).and_then(Orbit::cycle_s) } else { None };
        Prover {
            estimator: self,
            service,
            design: groups,
            groups: groups.iter().filter(|group| !group.is_flown()).cloned().collect(),
            at_s,
            flown,
            duration_s: cycle_s.map_or(window_s, |cycle_s| cycle_s.min(window_s)),
            sun_spare_rad: 0.0,
        }
    }

    /// Returns the fewest satellites of the fleets, fixed planes and optimised groups that are ever
    /// usable, up to the service's paths.
    pub(super) fn fixed_least(&self, target: Target, groups: &[GroupCopies], at_s: f64) -> u32 {
        let service = &self.problem.services[target.service];
        // A proof covers all the moments at once, and some services have no proof for planes at
        // random phases.
        let mut count = self.flown_working(target, Aspect::Served, None, groups, at_s, 1.0);
        if service.has_proof(GroupKind::Unplaced) {
            let asked = (Aspect::Served, CountPrecision::PROVED);
            let planes = self.planes_count(target, &self.view(target), asked, None, at_s, 1.0);
            count = count.and(&planes, service.paths as usize);
        }
        count.at(0).least().map_or(service.paths, |least| least as u32)
    }
}
