//! The places that want data, and which of them a satellite can serve.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use itertools::Itertools;

use super::region::{GridPoint, Region};
use super::service::{Service, Sharing};
use super::{Problem, Target};
use crate::earth::Point;
use crate::flow::{Flow, Reach};
use crate::limits;
use crate::numeric::{Vector, dot, norm};
use crate::view::{Site, View};

/// Places are joined in cells, of which so many span the radius of the smallest footprint. The cells
/// grow until a region has no more places than this.
const CELLS_ACROSS: f64 = 5.0;
const MOST_PLACES: usize = 6000;
/// They are looked up in bands of latitude this high.
const BAND_DEG: f64 = 3.0;
/// No place is nearer the Earth's centre, and no vertical leans further from it.
const LOWEST_GROUND_KM: f64 = 6355.0;
const LEAN_RAD: f64 = 0.008;

/// The places of all the services that share satellites' throughput.
#[derive(Debug)]
pub struct DemandMap {
    /// Of each place.
    pub demands_bps: Vec<f64>,
    pub points: Vec<Point>,
    pub throughput_bps: f64,
    pub services: Vec<ServicePlaces>,
    /// Counted from zero, without gaps.
    ranks: Vec<u32>,
}

#[derive(Debug)]
pub struct ServicePlaces {
    pub service: usize,
    pub places: Range<usize>,
    pub demand_bps: f64,
    /// Its stations and gateways, which every one of its places needs.
    anchors: View,
    /// Of its region's points, by band and then by longitude. There are none without a region.
    sites: Vec<Site>,
    band_starts: Vec<usize>,
    lowest_mask_rad: f64,
}

/// The angle at the Earth's centre within which a satellite is above a mask.
fn cap_rad(radius_km: f64, mask_rad: f64) -> f64 {
    (LOWEST_GROUND_KM * mask_rad.cos() / radius_km).min(1.0).acos() - mask_rad + LEAN_RAD
}

fn band(lat_deg: f64) -> usize {
    ((lat_deg.clamp(-90.0, 90.0) + 90.0) / BAND_DEG) as usize
}

/// Each cell's weight at its centre of weight.
fn in_cells(region: &Region, cell_deg: f64) -> Vec<GridPoint> {
    let mut cells = BTreeMap::<(i64, i64), [f64; 3]>::new();
    for GridPoint { point, weight } in region.grid.iter().filter(|each| each.weight > 0.0) {
        let row = (point.lat_deg / cell_deg).floor();
        let width_deg = cell_deg / ((row + 0.5) * cell_deg).to_radians().cos().max(0.05);
        let sums =
            cells.entry((row as i64, (point.lon_deg / width_deg).floor() as i64)).or_default();
        *sums =
            [sums[0] + weight, sums[1] + weight * point.lat_deg, sums[2] + weight * point.lon_deg];
    }
    if cells.len() > MOST_PLACES {
        return in_cells(region, 1.15 * cell_deg);
    }
    let place = |[weight, lat, lon]: [f64; 3]| GridPoint {
        point: Point {
            lat_deg: lat / weight,
            lon_deg: crate::units::wrapped_lon_deg(lon / weight),
        },
        weight,
    };
    cells.into_values().map(place).collect()
}

impl ServicePlaces {
    fn list(&self, satellite_km: Vector, served: &mut Vec<u32>) {
        if self.sites.is_empty() {
            return served
                .extend(self.anchors.sees(satellite_km).then_some(self.places.start as u32));
        }
        let before = served.len();
        let mut try_all = |sites: Range<usize>| {
            let seeing =
                sites.filter(|&own| self.sites[own].direction_if_usable(satellite_km).is_some());
            served.extend(seeing.map(|own| (self.places.start + own) as u32));
        };
        // So few are quicker to try than to look up.
        if self.sites.len() <= 8 {
            try_all(0..self.sites.len());
        } else {
            self.near(satellite_km, try_all);
        }
        if served.len() > before && !self.anchors.sees(satellite_km) {
            served.truncate(before);
        }
    }

    /// Calls `found` with runs of sites, among which are all that have the satellite above the mask.
    fn near(&self, satellite_km: Vector, mut found: impl FnMut(Range<usize>)) {
        let radius_km = norm(satellite_km);
        let (lat_rad, cap_rad) =
            ((satellite_km[2] / radius_km).asin(), cap_rad(radius_km, self.lowest_mask_rad));
        let [first, last] = [-1.0, 1.0].map(|side| band((lat_rad + side * cap_rad).to_degrees()));
        let all = self.band_starts[first]..self.band_starts[last + 1];
        if all.is_empty() || lat_rad.abs() + cap_rad >= FRAC_PI_2 {
            return found(all);
        }
        let half_deg = (cap_rad.sin() / lat_rad.cos()).asin().to_degrees();
        let lon_deg = satellite_km[1].atan2(satellite_km[0]).to_degrees();
        let wraps = lon_deg.abs() + half_deg > 180.0;
        let centres_deg = [Some(lon_deg), wraps.then(|| lon_deg - 360f64.copysign(lon_deg))];
        for (band, centre_deg) in
            itertools::iproduct!(first..=last, centres_deg.into_iter().flatten())
        {
            let start = self.band_starts[band];
            let sites = &self.sites[start..self.band_starts[band + 1]];
            let before =
                |deg: f64| start + sites.partition_point(|own| own.observer.point.lon_deg < deg);
            found(before(centre_deg - half_deg)..before(centre_deg + half_deg));
        }
    }

    /// The share of its demand that some amounts for all the places come to.
    pub fn share_of(&self, by_place_bps: &[f64]) -> f64 {
        (by_place_bps[self.places.clone()].iter().sum::<f64>() / self.demand_bps).clamp(0.0, 1.0)
    }
}

impl DemandMap {
    pub fn of(&self, service: usize) -> Option<&ServicePlaces> {
        self.services.iter().find(|own| own.service == service)
    }

    pub fn add_satellite(&self, reach: &mut Reach, satellite_km: Vector) {
        reach.add(|served| self.services.iter().for_each(|own| own.list(satellite_km, served)));
    }

    /// Of each place, where only some services want anything.
    pub fn demands_of_bps(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut demands_bps = self.demands_bps.clone();
        for own in self.services.iter().filter(|own| !is_wanted(own.service)) {
            demands_bps[own.places.clone()].fill(0.0);
        }
        demands_bps
    }

    /// What each place lacks at one instant. With one service, and unless each place's own figure is
    /// wanted, only their sum is meant.
    pub fn lacking_bps(&self, reach: &Reach, demands_bps: &[f64], is_by_place: bool) -> Vec<f64> {
        let throughputs_bps = vec![self.throughput_bps; reach.satellites()];
        let flow = Flow::maximum(reach, &throughputs_bps, demands_bps);
        if is_by_place || self.services.len() > 1 {
            return flow.shared_fairly(&self.ranks);
        }
        flow.lacking().to_vec()
    }
}

impl Problem {
    /// Decides how each demand is worked out. One place that shares no satellite with another needs
    /// only the count of its satellites, which is exact. All others are settled by flows.
    pub(super) fn sort_demands(&mut self) {
        let Some(throughput_bps) = self.satellite.throughput_bps else { return };
        let radius_km = 1.02 * self.highest_radius_km();
        let cap_of = |service: &Service| {
            let site = &self.stations[*service.stations.first()?].site;
            Some((site.observer.up, cap_rad(radius_km, site.mask.elevation_rad)))
        };
        let caps = self.services.iter().enumerate().filter(|own| own.1.demand.is_some());
        let caps = caps.map(|(index, service)| (index, cap_of(service))).collect_vec();
        for &(index, own) in &caps {
            let is_apart = |&(other, cap): &(usize, Option<(Vector, f64)>)| {
                other == index
                    || own.zip(cap).is_some_and(|(a, b)| dot(a.0, b.0).acos() > a.1 + b.1)
            };
            let service = &mut self.services[index];
            let Some(demand) = &mut service.demand else { continue };
            let satellites = demand.rate_bps / throughput_bps;
            demand.needs_flow = service.region.is_some()
                || satellites > limits::PATHS.into()
                || !caps.iter().all(is_apart);
            (service.paths, service.sharing) = match demand.needs_flow {
                true => (1, Sharing::Ordered),
                false => {
                    ((satellites - 1e-9).ceil().max(1.0) as u32, Sharing::Demand { satellites })
                }
            };
        }
    }

    pub(crate) fn has_demand(&self) -> bool {
        self.services.iter().any(|service| service.demand.is_some())
    }

    /// The places of a region, in the order in which they are looked up.
    fn demand_points(&self, service: usize, region: &Region) -> Vec<GridPoint> {
        let radius_km = self.lowest_radius_km();
        let ends = self.ends(Target { service, point: Some(region.middle()) });
        let mask_rad =
            ends.last().map_or(0.0, |own| own.enclosing([radius_km; 2]).mask.elevation_rad);
        let cell_deg = (cap_rad(radius_km, mask_rad) - LEAN_RAD).to_degrees() / CELLS_ACROSS;
        // A short list of points is kept as it is.
        let is_few = !region.has_extent() && region.grid.len() <= MOST_PLACES / 4;
        let mut points = in_cells(region, if is_few { 1e-6 } else { cell_deg.max(1e-3) });
        let order = |own: &GridPoint| (band(own.point.lat_deg), own.point.lon_deg);
        points.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
        points
    }

    /// Of the services that have a demand and that `is_wanted` picks.
    pub(crate) fn demand_map(&self, is_wanted: impl Fn(&Service) -> bool) -> DemandMap {
        let wanted = self.services.iter().enumerate().filter(|own| is_wanted(own.1));
        let wanted = wanted.filter_map(|(index, own)| Some((index, own, own.demand?.rate_bps)));
        let ranks = self.services.iter().map(|own| own.rank).sorted().dedup().collect_vec();
        let mut map = DemandMap {
            demands_bps: Vec::new(),
            points: Vec::new(),
            throughput_bps: self.satellite.throughput_bps.unwrap_or(0.0),
            services: Vec::new(),
            ranks: Vec::new(),
        };
        for (service, own, demand_bps) in wanted {
            let anchors = self.view(Target { service, point: None });
            let at_anchor =
                || vec![GridPoint { point: anchors.all()[0].observer.point, weight: 1.0 }];
            let points =
                own.region.as_ref().map_or_else(at_anchor, |own| self.demand_points(service, own));
            let site =
                |each: &GridPoint| self.ends(Target { service, point: Some(each.point) }).pop();
            let sites =
                points.iter().filter(|_| own.region.is_some()).filter_map(site).collect_vec();
            let start = |of: usize| points.partition_point(|each| band(each.point.lat_deg) < of);
            let (first, total) =
                (map.points.len(), points.iter().map(|each| each.weight).sum::<f64>());
            map.demands_bps.extend(points.iter().map(|each| demand_bps * each.weight / total));
            map.points.extend(points.iter().map(|each| each.point));
            map.ranks
                .resize(map.points.len(), ranks.partition_point(|&rank| rank < own.rank) as u32);
            map.services.push(ServicePlaces {
                service,
                places: first..map.points.len(),
                demand_bps,
                lowest_mask_rad: sites
                    .iter()
                    .map(|own| own.mask.elevation_rad)
                    .fold(FRAC_PI_2, f64::min),
                band_starts: (0..=band(90.0) + 1).map(start).collect(),
                anchors,
                sites,
            });
        }
        map
    }
}
