//! Figures over the globe: where a satellite must be to serve a link, and how well each place is
//! served.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::bounds::MapBounds;
use crate::design::{Design, Flying, Purchase};
use crate::earth::Point;
use crate::error::InputError;
use crate::estimate::{Estimator, GroupCopies, Precision};
use crate::limits;
use crate::numeric::even_point;
use crate::problem::{GroundCell, Problem, Region, Schedule, Service, Sharing, Target};
use crate::progress::Progress;
use crate::study::assemble::figures::availability;
use crate::time::DAY_S;
use crate::units::wrapped_lon_deg;

/// The most satellites × days × points for one map, which takes a few seconds.
const MOST_MAP_WORK: f64 = 4e6;
/// The meter's work for a sketched map, which is also a few seconds. It is foreseen from so many
/// points.
const MOST_SKETCH_LOOKS: f64 = 6e7;
const PROBES: usize = 4;
/// A map reaches at least so far beyond its region.
const LEAST_BORDER_DEG: f64 = 2.0;

struct Resolution {
    region_steps: f64,
    world_step_deg: f64,
}

/// A group takes a sweep at every point, where a single satellite takes one integral, so its map is
/// coarser.
const FINE: Resolution = Resolution { region_steps: 100.0, world_step_deg: 2.0 };
const COARSE: Resolution = Resolution { region_steps: 48.0, world_step_deg: 4.0 };

/// Values at the nodes of a grid that includes its edges, row by row from the south-west.
#[derive(Debug, Clone)]
pub struct Field {
    pub south_deg: f64,
    /// The grid runs east from here, past 180° if need be.
    pub west_deg: f64,
    pub step_deg: f64,
    pub rows: usize,
    pub columns: usize,
    pub values: Vec<f64>,
}

impl Field {
    fn over(
        [south_deg, north_deg]: [f64; 2],
        [west_deg, east_deg]: [f64; 2],
        step_deg: f64,
    ) -> Self {
        let nodes = |span_deg: f64| (span_deg / step_deg - 1e-9).ceil().max(1.0) as usize + 1;
        Self {
            south_deg,
            west_deg,
            step_deg,
            rows: nodes(north_deg - south_deg),
            columns: nodes(east_deg - west_deg),
            values: Vec::new(),
        }
    }

    fn world(step_deg: f64) -> Self {
        Self::over([-90.0, 90.0], [-180.0, 180.0], step_deg)
    }

    /// A grid with about so many steps along its longer side, and a whole number of them from south
    /// to north.
    pub(super) fn across(bounds: MapBounds, steps: f64) -> Self {
        let wanted_deg = bounds.width_deg().max(bounds.height_deg()) / steps;
        Self::over(
            bounds.lat_deg,
            bounds.lon_deg,
            bounds.height_deg() / (bounds.height_deg() / wanted_deg).ceil(),
        )
    }

    /// This grid, with longer steps if it has more than so many nodes.
    pub(super) fn coarsened(self, most_nodes: f64) -> Self {
        let [height_deg, width_deg] =
            [self.rows, self.columns].map(|nodes| self.step_deg * (nodes - 1) as f64);
        let shrink = (most_nodes / (self.rows * self.columns) as f64).sqrt();
        if shrink >= 1.0 {
            return self;
        }
        let step_deg = height_deg / ((self.rows - 1) as f64 * shrink).ceil().max(4.0);
        Self::over(
            [self.south_deg, self.south_deg + height_deg],
            [self.west_deg, self.west_deg + width_deg],
            step_deg,
        )
    }

    pub fn bounds(&self) -> MapBounds {
        let far_deg = |near_deg: f64, nodes: usize| near_deg + self.step_deg * (nodes - 1) as f64;
        MapBounds {
            lat_deg: [self.south_deg, far_deg(self.south_deg, self.rows)],
            lon_deg: [self.west_deg, far_deg(self.west_deg, self.columns)],
        }
    }

    pub fn point(&self, index: usize) -> Point {
        let row = (index / self.columns) as f64;
        let column = (index % self.columns) as f64;
        Point {
            lat_deg: (self.south_deg + self.step_deg * row).min(90.0),
            lon_deg: wrapped_lon_deg(self.west_deg + self.step_deg * column),
        }
    }

    /// The cell that reaches half a step to each side of a node.
    pub fn cell(&self, index: usize) -> GroundCell {
        let half_deg = self.step_deg / 2.0;
        GroundCell { centre: self.point(index), half_lat_deg: half_deg, half_lon_deg: half_deg }
    }

    /// The node whose cell holds a point, if one does.
    pub fn node_at(&self, point: Point) -> Option<usize> {
        let east_deg = (point.lon_deg - self.west_deg + self.step_deg / 2.0).rem_euclid(360.0);
        let column = (east_deg / self.step_deg) as usize;
        let row = ((point.lat_deg - self.south_deg) / self.step_deg).round();
        let is_inside = column < self.columns && (0.0..self.rows as f64).contains(&row);
        is_inside.then(|| row as usize * self.columns + column)
    }

    /// For each node, whether its cell holds any of a region.
    pub fn cells_of(&self, region: &Region) -> Vec<bool> {
        let nodes = (0..self.rows * self.columns).into_par_iter();
        let mut holds: Vec<bool> = nodes.map(|node| region.touches(self.cell(node))).collect();
        for node in region.spots.iter().filter_map(|&spot| self.node_at(spot)) {
            holds[node] = true;
        }
        holds
    }

    pub(super) fn points(&self) -> Vec<Point> {
        (0..self.rows * self.columns).map(|index| self.point(index)).collect()
    }
}

/// The margin, in degrees, of a satellite at this radius over each point; the service can use
/// it where that is positive.
pub fn mutual_visibility(
    problem: &Problem,
    target: Target,
    radius_km: f64,
    bounds: MapBounds,
) -> Field {
    // One step for each degree of a map of the world.
    const STEPS: f64 = 360.0;
    let field = Field::across(bounds, STEPS);
    let view = problem.view(target);
    let margin_deg = |point: &Point| {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
            (point.lat_deg.to_radians().sin_cos(), point.lon_deg.to_radians().sin_cos());
        let position_km =
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * radius_km);
        view.margin_rad(position_km).to_degrees()
    };
    Field { values: field.points().par_iter().map(margin_deg).collect(), ..field }
}

/// The predicted availability at each point, were one end of a service there.
pub struct Coverage {
    pub service: usize,
    /// The stations that stay where they are.
    pub hubs: Vec<usize>,
    pub field: Field,
}

/// A design at the time into the mission for which it is mapped.
#[derive(Clone, Copy)]
pub struct Judged<'a> {
    pub purchases: &'a [Purchase],
    /// The steps of a plan.
    pub schedule: Option<&'a Schedule>,
    pub at_s: f64,
}

/// The map of a region and its surroundings. Any other service is mapped over `elsewhere`, a link
/// from its first station. `None` if the cutoff comes first.
pub fn coverage(
    problem: &Problem,
    Judged { purchases, schedule, at_s }: Judged,
    service: usize,
    elsewhere: MapBounds,
    precision: Precision,
    progress: &Progress,
) -> Result<Option<Coverage>, InputError> {
    let roaming = &problem.services[service];
    let has_groups = purchases.iter().any(|purchase| {
        purchase.option.satellites() > 1 || purchase.option.chosen_slots().is_some()
    }) || problem.has_flying_satellites()
        || roaming.max_wait_s.is_some()
        || roaming.dop_limits.is_some()
        || problem.has_local_times();
    let bounds = match roaming.region.as_deref() {
        Some(region) => MapBounds::around(std::iter::once(region), &[], LEAST_BORDER_DEG),
        None => Some(elsewhere).filter(|bounds| *bounds != MapBounds::WORLD),
    };
    let field = match bounds {
        Some(bounds) => Field::across(bounds, if has_groups { COARSE } else { FINE }.region_steps),
        None => Field::world(
            if has_groups && roaming.properties().is_anchored { COARSE } else { FINE }
                .world_step_deg,
        ),
    };
    let field = field.coarsened(MOST_MAP_WORK / fleet_days(problem, purchases));
    let roaming = roaming_service(problem, service)?;
    let hubs = [&roaming.stations[..], &roaming.gateways].concat();
    let alone = Problem { services: vec![roaming], ..problem.clone() };
    let estimator = Estimator::in_steps(&alone, schedule);
    let groups = GroupCopies::of(purchases);
    let by_latitude = estimator.by_latitude(0, &groups);
    let figure =
        |&target: &Target| availability(estimator.outage(target, &groups, at_s, precision));
    let field = if precision == Precision::Sketch && !by_latitude {
        let probes = (0..PROBES).map(|k| {
            field.point((even_point(k)[0] * (field.rows * field.columns) as f64) as usize)
        });
        let probe =
            || probes.for_each(|point| _ = figure(&Target { service: 0, point: Some(point) }));
        estimator.meter.before(&progress.cutoff, probe);
        field.coarsened(MOST_SKETCH_LOOKS * PROBES as f64 / estimator.meter.work() as f64)
    } else {
        field
    };
    let points = field.points().into_iter().step_by(if by_latitude { field.columns } else { 1 });
    let targets: Vec<Target> =
        points.map(|point| Target { service: 0, point: Some(point) }).collect();
    progress.begin("mapping", targets.len() as u64);

    let all = || {
        estimator.measure(&targets, &groups, at_s);
        targets.par_iter().map(figure).inspect(|_| progress.advance(1)).collect::<Vec<f64>>()
    };
    let Some(values) = estimator.meter.before(&progress.cutoff, all) else { return Ok(None) };
    let values = values
        .into_iter()
        .flat_map(|value| std::iter::repeat_n(value, if by_latitude { field.columns } else { 1 }))
        .collect();
    Ok(Some(Coverage { service, hubs, field: Field { values, ..field } }))
}

/// The service with one end free to move: its region's point, or else its last station.
pub(super) fn roaming_service(problem: &Problem, service: usize) -> Result<Service, InputError> {
    let mut roaming = Service { is_across_mean: false, ..problem.services[service].clone() };
    roaming.drop_demand();
    if roaming.region.is_none() {
        let moved = roaming.stations.pop().or(roaming.gateways.first().copied());
        let mask_rad =
            moved.map_or(0.0, |station| problem.stations[station].site.mask.elevation_rad);
        roaming.region =
            Some(Arc::new(Region::new(Vec::new(), Vec::new(), None, mask_rad.to_degrees())?));
    }
    Ok(roaming)
}

/// The satellites at known places times the days that they are flown past each point of a map.
fn fleet_days(problem: &Problem, purchases: &[Purchase]) -> f64 {
    let sets: usize = problem.fleets.iter().map(|fleet| fleet.sets.len()).sum();
    let in_planes: u32 = problem.fixed_planes.iter().map(|plane| plane.satellites()).sum();
    let chosen: usize =
        purchases.iter().filter_map(|each| each.option.chosen_slots()).map(<[_]>::len).sum();
    ((sets + chosen) as f64 + f64::from(in_planes)) * problem.flown_duration_s() / DAY_S
}

/// A map for each region, and one for each set of hubs that the other services have.
pub fn all_coverages(
    problem: &Problem,
    design: &Design,
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Vec<Coverage>, InputError> {
    notes.extend(Flying::new(problem).notes);
    let purchases = design.purchases(problem, notes)?;
    let judged = Judged { purchases: &purchases, schedule: None, at_s: problem.mission_end_s() };
    let distinct = (0..problem.services.len()).unique_by(|&index| {
        let service = &problem.services[index];
        let needs = (
            service.paths,
            service.sharing == Sharing::Equal,
            service.max_wait_s.map(f64::to_bits),
        );
        (
            (service.region.is_some()
                || service.dop_limits.is_some()
                || !service.conditions.keys().is_empty())
            .then_some(index),
            &service.deliver_to,
            service.stations.split_last().map(|(_, hubs)| hubs),
            &service.gateways,
            needs,
        )
    });
    let distinct = distinct.collect_vec();
    limits::at_most(
        distinct.len() as f64,
        limits::COVERAGE_MAPS as f64,
        "coverage maps",
        "keep the services whose maps you want",
    )?;
    distinct
        .into_iter()
        .filter_map(|service| {
            coverage(problem, judged, service, MapBounds::WORLD, Precision::Rough, progress)
                .transpose()
        })
        .collect()
}
