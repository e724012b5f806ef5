//! Whether a design gives continuous coverage everywhere in a service's region.

use rayon::prelude::*;

use crate::design::{GroupOption, Timing};
use crate::earth::Point;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::groups::continuity::Least;
use crate::problem::{GroundCell, Region, Target};

/// Cells are split no finer than this, and the whole proof looks at no more cells of node longitude.
const FINEST_DEG: f64 = 2e-4;
const MOST_EFFORT: usize = 4_000_000;

impl Estimator<'_> {
    pub fn continuity(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let groups = &self.flying_beside(groups).chain(groups.iter().cloned()).collect::<Vec<_>>();
        let key = |each: &GroupCopies| {
            let survival = each.timing.survival(self.problem, at_s);
            (each.option.clone(), survival.to_bits(), each.copies.to_bits(), each.missing.clone())
        };
        let key = (service, at_s.to_bits(), groups.iter().map(key).collect());
        self.continuities.get_or(&self.meter, key, || self.prove(service, groups, at_s))
    }

    fn prove(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let Some(region) = &self.problem.services[service].region else {
            return self.at_point(Target { service, point: None }, groups, at_s);
        };
        let spots: Vec<Target> = region.spots.iter().map(|&point| Target { service, point: Some(point) }).collect();
        self.measure(&spots, at_s);
        let spots: Vec<Continuity> = spots.par_iter().map(|&target| self.at_point(target, groups, at_s)).collect();
        worst_of(&spots).unwrap_or_else(|| self.over_areas(service, region, groups, at_s))
    }

    /// A point of a region's areas that would not be shown unbroken even if no satellite failed.
    pub(super) fn hole(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Option<Point> {
        let (region, flying) =
            (self.problem.services[service].region.as_ref()?, self.flying_beside(groups).collect::<Vec<_>>());
        let present = groups.iter().chain(&flying).filter(|each| each.timing.survival(self.problem, at_s) > 0.0);
        let certain: Vec<GroupOption> =
            present.clone().map(|each| GroupOption { launches: Default::default(), ..each.option.clone() }).collect();
        let new = present.zip(&certain).map(|(each, option)| GroupCopies {
            option,
            timing: Timing::default(),
            ..each.clone()
        });
        match self.over_areas(service, region, &new.collect::<Vec<_>>(), 0.0) {
            Continuity::Shown => None,
            Continuity::Gap(target) | Continuity::Unsettled(target) => target.point,
        }
    }

    /// The fewest of the fleets and placed planes that are ever usable.
    fn fixed_least(&self, target: Target, at_s: f64) -> u32 {
        let paths = self.problem.services[target.service].paths;
        let survival = self.problem.satellite.unfailed(at_s);
        let count = self.fixed_count(target, &self.problem.view(target), Aspect::Served, at_s, survival);
        count.at(0).least().map_or(paths, |least| least as u32)
    }

    /// An upper bound on how many of the satellites that fly already are always usable.
    pub fn always_given(&self, target: Target, at_s: f64) -> u32 {
        self.fixed_least(target, at_s) + self.least(target, &GroupCopies::of(&self.in_orbit.groups), at_s, 0.0).possible
    }

    fn at_point(&self, target: Target, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let (paths, fixed) = (self.problem.services[target.service].paths, self.fixed_least(target, at_s));
        match self.least(target, groups, at_s, 0.0) {
            least if least.shown + fixed >= paths => Continuity::Shown,
            least if least.possible + fixed < paths => Continuity::Gap(target),
            _ => Continuity::Unsettled(target),
        }
    }

    /// Independent groups can be at their worst together, so their least counts add.
    fn least(&self, target: Target, groups: &[GroupCopies], at_s: f64, roam_rad: f64) -> Least {
        let Some(mut viewpoint) = self.viewpoint(target, Aspect::Served).over_cell(roam_rad) else {
            return Least { effort: 1, ..Least::default() };
        };
        let (paths, mut total) = (viewpoint.service.paths, Least::default());
        for GroupCopies { option, timing, copies, missing, .. } in groups.iter().filter(|each| each.copies > 0.0) {
            if total.shown >= paths {
                break;
            }
            let (one, copies) = (
                viewpoint.least(option, missing, timing.survival(self.problem, at_s), roam_rad),
                (copies.ceil() as u32).min(paths),
            );
            total.shown += one.shown * copies;
            total.possible += one.possible * copies;
            total.effort += one.effort + 1;
        }
        total
    }

    fn over_areas(&self, service: usize, region: &Region, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let paths = self.problem.services[service].paths;
        let tiling = Tiling { by_latitude: self.by_latitude(service, groups) };
        let (mut cells, mut effort): (Vec<GroundCell>, usize) = (region.covering_cells().collect(), 0);
        while !cells.is_empty() {
            let settle = |&cell: &GroundCell| {
                let (north_deg, east_deg) = tiling.extent_deg(cell);
                let at = |point: Point| Target { service, point: Some(point) };
                let over_cell = self.least(at(cell.centre), groups, at_s, north_deg.hypot(east_deg).to_radians());
                let inside = || at(region.nearest(cell.centre).unwrap_or(cell.centre));
                let open = (over_cell.shown < paths).then(|| (inside(), self.least(inside(), groups, at_s, 0.0)));
                (over_cell.effort + open.map_or(0, |(_, least)| least.effort), open)
            };
            let outcomes: Vec<_> = cells.par_iter().map(settle).collect();
            effort += outcomes.iter().map(|(effort, _)| effort).sum::<usize>();
            let open: Vec<_> =
                cells.iter().zip(outcomes).filter_map(|(&cell, (_, open))| Some((cell, open?))).collect();
            if let Some(&(_, (target, _))) = open.iter().find(|(_, (_, least))| least.possible < paths) {
                return Continuity::Gap(target);
            }
            let is_last = |cell: GroundCell| {
                effort > MOST_EFFORT
                    || self.meter.has_given_up()
                    || <[f64; 2]>::from(tiling.extent_deg(cell)).iter().all(|&half| half < FINEST_DEG)
            };
            if let Some(&(_, (target, _))) = open.iter().find(|(cell, _)| is_last(*cell)) {
                return Continuity::Unsettled(target);
            }
            cells =
                open.iter().flat_map(|&(cell, _)| tiling.halves(cell)).filter(|&half| region.touches(half)).collect();
        }
        Continuity::Shown
    }
}

fn worst_of(outcomes: &[Continuity]) -> Option<Continuity> {
    let gap = outcomes.iter().find(|outcome| matches!(outcome, Continuity::Gap(_)));
    gap.or_else(|| outcomes.iter().find(|outcome| **outcome != Continuity::Shown)).copied()
}

/// How a region is cut into cells.
struct Tiling {
    /// Whether longitude makes no difference, so that cells are cut by latitude alone.
    by_latitude: bool,
}

impl Tiling {
    /// How far a cell reaches from its centre on the ground, at most: north, and east.
    fn extent_deg(&self, cell: GroundCell) -> (f64, f64) {
        let widest = (cell.centre.lat_deg.abs() - cell.half_lat_deg).max(0.0).to_radians().cos();
        (cell.half_lat_deg, if self.by_latitude { 0.0 } else { cell.half_lon_deg * widest })
    }

    /// Cuts a cell across its longer side.
    fn halves(&self, cell: GroundCell) -> [GroundCell; 2] {
        let (north_deg, east_deg) = self.extent_deg(cell);
        [-1.0, 1.0].map(|side| {
            let mut half = cell;
            if north_deg >= east_deg {
                half.half_lat_deg /= 2.0;
                half.centre.lat_deg += side * half.half_lat_deg;
            } else {
                half.half_lon_deg /= 2.0;
                half.centre.lon_deg = crate::units::wrapped_lon_deg(half.centre.lon_deg + side * half.half_lon_deg);
            }
            half
        })
    }
}
