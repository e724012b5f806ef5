//! Whether a design gives a service without a break: at one place, or everywhere in a region.

use std::f64::consts::PI;

use itertools::Itertools;
use rayon::prelude::*;

use super::area::{self, AreaProof};
use crate::design::{GroupOption, Timing};
use crate::earth::Point;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator, design_key};
use crate::estimate::groups::continuity::Least;
use crate::estimate::groups::fix::{Body, FixProof};
use crate::estimate::groups::fixed::{self, Watch};
use crate::orbit::{Clock, Motion, Orbit, Placement};
use crate::problem::{Placed, Region, Service, Target};
use crate::sky::DopLimits;
use crate::time::DAY_S;

/// So many cells share each propagation of the satellites that are flown.
const CELLS_PER_FLIGHT: usize = 200;
/// A proof's unit of effort is about so many of the meter's.
const WORK_PER_EFFORT: usize = 8;
/// The Sun's elevation at one mean local time changes no faster than this.
const SEASON_RAD_S: f64 = 0.43 * PI / 180.0 / DAY_S;
/// Where a service may have outages, the search for one is a courtesy, and gets this share of a proof's effort.
const HOLE_EFFORT_SHARE: f64 = 0.125;

/// What a proof has to work with.
#[derive(Clone)]
pub(super) struct Prover<'a> {
    estimator: &'a Estimator<'a>,
    service: usize,
    /// With those that fly already.
    groups: &'a [GroupCopies<'a>],
    at_s: f64,
    /// The satellites whose positions are known, and that cannot fail.
    flown: &'a [Motion],
    duration_s: f64,
    sun_spare_rad: f64,
}

impl Estimator<'_> {
    pub fn continuity(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let groups = &self.flying_beside(groups).chain(groups.iter().cloned()).collect_vec();
        self.continuities.get_or(&self.meter, design_key(self.problem, service, groups, at_s), || {
            let flown = self.certain_motions(at_s);
            let (prover, region) =
                (self.prover(service, groups, at_s, &flown), self.problem.services[service].region.as_deref());
            let spots = region.map_or(vec![None], |region| region.spots.iter().copied().map(Some).collect());
            let spots = spots.into_iter().map(|point| Target { service, point }).collect_vec();
            self.measure(&spots, at_s);
            let spots: Vec<Continuity> = spots.par_iter().map(|&target| prover.at_point(target)).collect();
            worst_of(&spots)
                .unwrap_or_else(|| region.map_or(Continuity::Shown, |region| prover.over_areas(region, 1.0)))
        })
    }

    /// The same for one place.
    pub(super) fn continuity_at(&self, target: Target, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let groups = self.flying_beside(groups).chain(groups.iter().cloned()).collect_vec();
        self.prover(target.service, &groups, at_s, &self.certain_motions(at_s)).at_point(target)
    }

    /// A point of a region's areas that would not be shown unbroken even if no satellite failed.
    pub(super) fn hole(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Option<Point> {
        let (own, flying) = (&self.problem.services[service], self.flying_beside(groups).collect_vec());
        let present = groups.iter().chain(&flying).filter(|each| each.timing.survival(self.problem, at_s) > 0.0);
        let certain = present
            .clone()
            .map(|each| GroupOption { launches: Default::default(), ..each.option.clone() })
            .collect_vec();
        let new = present
            .zip(&certain)
            .map(|(each, option)| GroupCopies { option, timing: Timing::default(), ..each.clone() })
            .collect_vec();
        // Real fleets take too long to fly past every cell, unless the service asks for that.
        let flown = if self.problem.fleets.is_empty() || own.must_never_be_out() {
            self.given_motions(at_s)
        } else {
            Vec::new()
        };
        let effort_share = if flown.is_empty() && own.dop_limits.is_none() { 1.0 } else { HOLE_EFFORT_SHARE };
        match self.prover(service, &new, 0.0, &flown).over_areas(own.region.as_ref()?, effort_share) {
            Continuity::Shown => None,
            Continuity::Gap(target) | Continuity::Unsettled(target) => target.point,
        }
    }

    /// An upper bound on how many of the satellites that fly already are always usable.
    pub fn always_given(&self, target: Target, at_s: f64) -> u32 {
        let groups = GroupCopies::of(&self.in_orbit.groups);
        self.fixed_least(target, at_s) + self.prover(target.service, &groups, at_s, &[]).of_groups(target, 0.0).possible
    }

    fn certain_motions(&self, at_s: f64) -> Vec<Motion> {
        if self.problem.satellite.unfailed(at_s) < 1.0 { Vec::new() } else { self.given_motions(at_s) }
    }

    fn prover<'a>(&'a self, service: usize, groups: &'a [GroupCopies], at_s: f64, flown: &'a [Motion]) -> Prover<'a> {
        let (window_s, has_sun) =
            (self.problem.simulation.duration_s, self.problem.services[service].conditions.depend_on_sun());
        let cycle_s = shared_repeat(flown).and_then(Orbit::cycle_s).filter(|_| !has_sun);
        Prover {
            estimator: self,
            service,
            groups,
            at_s,
            flown,
            duration_s: cycle_s.map_or(window_s, |cycle_s| cycle_s.min(window_s)),
            sun_spare_rad: 0.0,
        }
    }

    /// The fewest of the fleets and placed planes that are ever usable.
    fn fixed_least(&self, target: Target, at_s: f64) -> u32 {
        let count =
            self.fixed_count(target, &self.view(target), Aspect::Served, at_s, self.problem.satellite.unfailed(at_s));
        count.at(0).least().map_or(self.problem.services[target.service].paths, |least| least as u32)
    }
}

/// The repeat orbit that all of these satellites keep, if there is one.
fn shared_repeat(satellites: &[Motion]) -> Option<&Orbit> {
    let orbits = satellites.iter().map(|motion| match motion {
        Motion::Kepler(kepler) if kepler.rates.phase_rad_s == kepler.orbit.rates().phase_rad_s => Some(&kepler.orbit),
        _ => None,
    });
    let orbit = orbits.clone().next()??;
    orbits
        .map(|each| each.map(|each| (each.repeat, each.semi_major_km, each.inclination_rad)))
        .all_equal()
        .then_some(orbit)
        .filter(|orbit| orbit.repeat.is_some())
}

fn worst_of(outcomes: &[Continuity]) -> Option<Continuity> {
    let gap = outcomes.iter().find(|outcome| matches!(outcome, Continuity::Gap(_)));
    gap.or_else(|| outcomes.iter().find(|outcome| **outcome != Continuity::Shown)).copied()
}

impl Prover<'_> {
    fn own(&self) -> &Service {
        &self.estimator.problem.services[self.service]
    }

    fn at_point(&self, target: Target) -> Continuity {
        let (paths, fixed) = (self.own().paths, self.estimator.fixed_least(target, self.at_s));
        let counted = self.of_groups(target, 0.0) + Least { shown: fixed, possible: fixed, effort: 0 };
        match self
            .own()
            .dop_limits
            .filter(|_| counted.possible >= paths)
            .map_or(counted, |limits| self.of_fix(target, limits, 0.0))
        {
            least if least.shown >= paths => Continuity::Shown,
            least if least.possible < paths => Continuity::Gap(target),
            _ => Continuity::Unsettled(target),
        }
    }

    /// Tries the cheaper proofs first: those that hold for every longitude at once.
    fn over_areas(&self, region: &Region, effort_share: f64) -> Continuity {
        let (estimator, service) = (self.estimator, self.service);
        let over = |prover: &Self, region: &Region, by_latitude: bool| {
            let standings = |cells: &[(Target, f64)]| prover.standings(cells);
            AreaProof {
                region,
                service,
                paths: self.own().paths,
                by_latitude,
                effort_share,
                meter: &estimator.meter,
                standings,
            }
            .run()
        };
        if !self.groups.is_empty() || self.flown.is_empty() {
            let without_flown =
                over(&Self { flown: &[], ..self.clone() }, region, estimator.is_zonal(service, self.groups));
            if without_flown == Continuity::Shown || self.flown.is_empty() {
                return without_flown;
            }
        }
        match self.wedge(region) {
            Some((prover, wedge)) if over(&prover, &wedge, false) == Continuity::Shown => Continuity::Shown,
            _ => over(self, region, false),
        }
    }

    /// A track of n revolutions looks the same from every nth of a turn of longitude, up to a cycle later. So one such wedge
    /// stands for all, if the Sun has what a cycle's change of season can take from it to spare.
    fn wedge(&self, region: &Region) -> Option<(Self, Region)> {
        let orbit = shared_repeat(self.flown).filter(|_| self.groups.is_empty() && !self.own().is_anchored())?;
        let (cycle_s, width_deg) = (orbit.cycle_s()?, 360.0 / f64::from(orbit.repeat?.in_lowest_terms().0));
        let has_sun = self.own().conditions.depend_on_sun();
        let prover = Self {
            duration_s: cycle_s + if has_sun { self.duration_s } else { 0.0 },
            sun_spare_rad: cycle_s * (SEASON_RAD_S + orbit.local_time_drift_rad_s().abs()),
            ..self.clone()
        };
        Some((prover, region.wedge(width_deg)?))
    }

    /// For each place, with the angle that it may roam by.
    fn standings(&self, cells: &[(Target, f64)]) -> Vec<Least> {
        if let Some(limits) = self.own().dop_limits {
            return cells
                .par_iter()
                .with_max_len(1)
                .map(|&(target, roam_rad)| self.of_fix(target, limits, roam_rad))
                .collect();
        }
        let size = if self.flown.is_empty() { 1 } else { CELLS_PER_FLIGHT.min(cells.len().div_ceil(2).max(1)) };
        let of_chunk = |cells: &[(Target, f64)]| {
            let both = cells
                .iter()
                .zip(self.of_flown(cells))
                .map(|(&(target, roam_rad), flown)| flown + self.of_groups(target, roam_rad));
            both.collect_vec()
        };
        cells.par_chunks(size).flat_map_iter(of_chunk).collect()
    }

    /// Independent groups can be at their worst together, so their least counts add.
    fn of_groups(&self, target: Target, roam_rad: f64) -> Least {
        if self.groups.is_empty() {
            return Least::default();
        }
        let Some(mut viewpoint) = self.estimator.viewpoint(target, Aspect::Served).over_cell(roam_rad) else {
            return Least { effort: 1, ..Least::default() };
        };
        let (paths, mut total) = (viewpoint.service.paths, Least::default());
        for GroupCopies { option, timing, copies, missing, .. } in self.groups.iter().filter(|each| each.copies > 0.0) {
            if total.shown >= paths {
                break;
            }
            let one = viewpoint.least(option, missing, timing.survival(self.estimator.problem, self.at_s), roam_rad);
            let copies = (copies.ceil() as u32).min(paths);
            total =
                total + Least { shown: one.shown * copies, possible: one.possible * copies, effort: one.effort + 1 };
        }
        total
    }

    /// Flies the known satellites past sites that are narrowed to stand for their cells.
    fn of_flown(&self, cells: &[(Target, f64)]) -> Vec<Least> {
        let (estimator, problem) = (self.estimator, self.estimator.problem);
        if self.flown.is_empty() || estimator.meter.must_give_up() {
            return vec![Least::default(); cells.len()];
        }
        let radii_km = self
            .flown
            .iter()
            .map(Motion::radius_range_km)
            .fold([f64::INFINITY, 0.0], |[low, high], own| [low.min(own.0), high.max(own.1)]);
        let watch = |&(target, roam_rad): &(Target, f64)| {
            let mut ends = estimator.ends(target);
            let point = ends.pop()?.with_sun_narrowed(self.sun_spare_rad);
            let shift_s = point.look_shift_s(roam_rad);
            ends.push(if roam_rad > 0.0 { point.narrowed(roam_rad, radii_km)? } else { point });
            let watch = Watch::of(problem, self.service, problem.view_from(self.service, ends));
            Some(Watch { wait_s: watch.wait_s.map(|wait_s| (wait_s - 2.0 * shift_s).max(0.0)), ..watch })
        };
        let (places, watches): (Vec<usize>, Vec<Watch>) =
            cells.iter().enumerate().filter_map(|(place, cell)| Some((place, watch(cell)?))).unzip();
        let work = fixed::flight_work(self.flown, self.duration_s + self.own().max_wait_s.unwrap_or(0.0));
        estimator.meter.spend(work * watches.len());
        let mut leasts = vec![Least::default(); cells.len()];
        for (place, measured) in places.into_iter().zip(fixed::measure(
            self.flown,
            Clock::new(problem.simulation.start),
            self.duration_s,
            &watches,
        )) {
            let least = measured.count(Aspect::Served).least().unwrap_or(0) as u32;
            leasts[place] = Least { shown: least, possible: least, effort: work / WORK_PER_EFFORT + 1 };
        }
        leasts
    }

    /// One body must give the fix, with the geostationary satellites. Its gap is the design's only if there is no other.
    fn of_fix(&self, target: Target, limits: DopLimits, roam_rad: f64) -> Least {
        let (problem, paths) = (self.estimator.problem, self.own().paths);
        let (mut bodies, mut still_km, mut has_others) =
            (Vec::new(), Vec::new(), problem.placed.iter().any(Placed::has_random_phases));
        let is_certain = |each: &&GroupCopies| {
            each.copies > 0.0 && each.timing.survival(problem, self.at_s) == 1.0 && !each.option.may_be_lost(problem)
        };
        for GroupCopies { option, copies, missing, .. } in self.groups.iter().filter(is_certain) {
            let (orbit, formation) = (&problem.candidates[option.candidate].orbit, option.formations[0]);
            if let Some(position_km) = orbit.slot_position_km() {
                still_km.extend(std::iter::repeat_n(
                    position_km,
                    (option.satellites() as usize - missing.len()) * copies.ceil() as usize,
                ));
                continue;
            }
            bodies.extend(formation.moves_as_one().then_some(Body::Shell { orbit, formation, missing }));
            has_others |= !formation.moves_as_one()
                || *copies > 1.0
                || option.formations.len() > 1
                || orbit.placement != Placement::AtRandom;
        }
        if !self.flown.is_empty() || bodies.is_empty() {
            bodies.push(Body::Flown {
                satellites: self.flown,
                clock: Clock::new(problem.simulation.start),
                duration_s: self.duration_s,
            });
        }
        let proof = FixProof {
            site: &self.estimator.ends(target)[0],
            limits,
            paths,
            still_km: &still_km,
            meter: &self.estimator.meter,
        };
        let (mut effort, mut possible) = (0, paths);
        for body in &bodies {
            let own = proof.least(body, roam_rad);
            (effort, possible) = (effort + own.effort, own.possible);
            if own.shown >= paths {
                return Least { effort, ..own };
            }
        }
        // Splitting the cell cannot help where several bodies would have to be proved together.
        let is_alone = bodies.len() == 1 && !has_others;
        if is_alone {
            Least { shown: 0, possible, effort }
        } else {
            Least { shown: 0, possible: paths, effort: effort + if possible == 0 { area::MOST_EFFORT } else { 0 } }
        }
    }
}
