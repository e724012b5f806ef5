//! Figures over the globe: where a satellite must be to serve a link, and how well each place is served.

use std::sync::Arc;

use geo::BoundingRect;
use itertools::Itertools;
use rayon::prelude::*;

use crate::design::{Design, Flying, Purchase};
use crate::earth::Point;
use crate::error::InputError;
use crate::estimate::{Estimator, GroupCopies, Need};
use crate::limits;
use crate::problem::{Problem, Region, Sharing, Target};
use crate::progress::Progress;
use crate::study::assemble::figures::availability;
use crate::time::DAY_S;
use crate::units::wrapped_lon_deg;

/// Satellites × days × points of one map; a few seconds.
const MOST_MAP_WORK: f64 = 4e6;
/// A region that is wider is mapped on the whole world.
const WORLDWIDE_DEG: f64 = 200.0;
/// A regional map has a border, and is wider than it is high.
const BORDER_SHARE: f64 = 0.15;
const LEAST_BORDER_DEG: f64 = 2.0;
const LEAST_ASPECT: f64 = 1.5;

struct Resolution {
    region_steps: f64,
    world_step_deg: f64,
}

/// A group takes a sweep at every point, where a single satellite takes one integral, so its map is coarser.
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
    fn over([south_deg, north_deg]: [f64; 2], [west_deg, east_deg]: [f64; 2], step_deg: f64) -> Self {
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

    /// The same area, with longer steps if it has more than so many nodes.
    fn coarsened(self, most_nodes: f64) -> Self {
        let [height_deg, width_deg] = [self.rows, self.columns].map(|nodes| self.step_deg * (nodes - 1) as f64);
        let shrink = (most_nodes / (self.rows * self.columns) as f64).sqrt();
        if shrink >= 1.0 {
            return self;
        }
        let step_deg = height_deg / ((self.rows - 1) as f64 * shrink).ceil().max(4.0);
        Self::over([self.south_deg, self.south_deg + height_deg], [self.west_deg, self.west_deg + width_deg], step_deg)
    }

    pub fn point(&self, index: usize) -> Point {
        let (row, column) = ((index / self.columns) as f64, (index % self.columns) as f64);
        Point {
            lat_deg: (self.south_deg + self.step_deg * row).min(90.0),
            lon_deg: wrapped_lon_deg(self.west_deg + self.step_deg * column),
        }
    }

    fn points(&self) -> Vec<Point> {
        (0..self.rows * self.columns).map(|index| self.point(index)).collect()
    }
}

/// The margin, in degrees, of a satellite at this radius over each point; the service can use
/// it where that is positive.
pub fn mutual_visibility(problem: &Problem, target: Target, radius_km: f64) -> Field {
    let (field, view) = (Field::world(1.0), problem.view(target));
    let margin_deg = |point: &Point| {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
            (point.lat_deg.to_radians().sin_cos(), point.lon_deg.to_radians().sin_cos());
        let position_km = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * radius_km);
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

/// Over a region and its surroundings; for a link, over the world from its first station; for a site, over the world.
pub fn coverage(
    problem: &Problem,
    purchases: &[Purchase],
    service: usize,
    progress: &Progress,
) -> Result<Coverage, InputError> {
    let mut roaming = problem.services[service].clone();
    let has_groups = purchases.iter().any(|purchase| purchase.option.satellites() > 1)
        || problem.has_flying_satellites()
        || roaming.max_wait_s.is_some();
    let field = roaming
        .region
        .as_deref()
        .and_then(|region| around(region, if has_groups { COARSE.region_steps } else { FINE.region_steps }));
    let field = field.unwrap_or_else(|| {
        Field::world(if has_groups && roaming.is_anchored() { COARSE.world_step_deg } else { FINE.world_step_deg })
    });
    let field = field.coarsened(MOST_MAP_WORK / fleet_days(problem));
    if roaming.region.is_none() {
        let moved = roaming
            .stations
            .last()
            .or(roaming.gateways.first())
            .map_or(0.0, |&station| problem.stations[station].site.mask.elevation_rad);
        roaming.stations.pop();
        roaming.region = Some(Arc::new(Region::new(Vec::new(), Vec::new(), None, moved.to_degrees())?));
    }
    let hubs = [&roaming.stations[..], &roaming.gateways].concat();
    let alone = Problem { services: vec![roaming], ..problem.clone() };
    let (estimator, groups, at_s) = (Estimator::new(&alone), GroupCopies::of(purchases), problem.end_of_life_s());
    let by_latitude = estimator.by_latitude(0, &groups);
    let points = field.points().into_iter().step_by(if by_latitude { field.columns } else { 1 });
    let targets: Vec<Target> = points.map(|point| Target { service: 0, point: Some(point) }).collect();
    progress.begin("mapping", targets.len() as u64);
    estimator.measure(&targets, at_s);
    let figure = |&target: &Target| availability(estimator.figure(target, Need::Availability, &groups, at_s));
    let values: Vec<f64> = targets.par_iter().map(figure).inspect(|_| progress.advance(1)).collect();
    let values = values
        .into_iter()
        .flat_map(|value| std::iter::repeat_n(value, if by_latitude { field.columns } else { 1 }))
        .collect();
    Ok(Coverage { service, hubs, field: Field { values, ..field } })
}

/// Satellites that are given outright are flown past every point of a map.
fn fleet_days(problem: &Problem) -> f64 {
    let sets: usize = problem.fleets.iter().map(|fleet| fleet.sets.len()).sum();
    let placed: u32 = problem.placed.iter().map(|plane| plane.satellites()).sum();
    (sets as f64 + f64::from(placed)) * problem.flown_duration_s() / DAY_S
}

/// One for each region, and one for each set of hubs that the other services have.
pub fn all_coverages(
    problem: &Problem,
    design: &Design,
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Vec<Coverage>, InputError> {
    notes.extend(Flying::new(problem).notes);
    let purchases = design.purchases(problem, notes)?;
    let distinct = (0..problem.services.len()).unique_by(|&index| {
        let service = &problem.services[index];
        let needs = (service.paths, service.sharing == Sharing::Equal, service.max_wait_s.map(f64::to_bits));
        (
            service.region.as_ref().map(|_| index),
            service.stations.split_last().map(|(_, hubs)| hubs),
            &service.gateways,
            needs,
        )
    });
    let distinct: Vec<usize> = distinct.collect();
    limits::at_most(
        distinct.len() as f64,
        limits::COVERAGE_MAPS as f64,
        "coverage maps",
        "keep the services whose maps you want",
    )?;
    distinct.into_iter().map(|service| coverage(problem, &purchases, service, progress)).collect()
}

/// A grid over a region with a border, so many steps across; `None` if that is most of the world.
fn around(region: &Region, steps: f64) -> Option<Field> {
    let lats = crate::numeric::sorted(region.grid.iter().map(|each| each.point.lat_deg));
    let lons = crate::numeric::sorted(region.grid.iter().map(|each| each.point.lon_deg));
    // The region lies opposite its widest gap in longitude.
    let gaps = lons
        .windows(2)
        .map(|pair| (pair[1] - pair[0], pair[1]))
        .chain([(lons[0] + 360.0 - lons[lons.len() - 1], lons[0])]);
    let (gap_deg, west_deg) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (width_deg, height_deg) = (360.0 - gap_deg, lats[lats.len() - 1] - lats[0]);
    if width_deg > WORLDWIDE_DEG
        || region.outlines().filter_map(|area| area.bounding_rect()).any(|bounds| bounds.width() > WORLDWIDE_DEG)
    {
        return None;
    }
    let border_deg = (BORDER_SHARE * width_deg.max(height_deg)).max(LEAST_BORDER_DEG);
    let side_deg = border_deg
        .max((LEAST_ASPECT * (height_deg + 2.0 * border_deg) - width_deg) / 2.0)
        .min((360.0 - width_deg) / 2.0);
    let (south_deg, north_deg) = ((lats[0] - border_deg).max(-90.0), (lats[lats.len() - 1] + border_deg).min(90.0));
    let wanted_deg = (width_deg + 2.0 * side_deg).max(north_deg - south_deg) / steps;
    let step_deg = (north_deg - south_deg) / ((north_deg - south_deg) / wanted_deg).ceil();
    Some(Field::over([south_deg, north_deg], [west_deg - side_deg, west_deg + width_deg + side_deg], step_deg))
}
