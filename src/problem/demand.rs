//! The places that want data, and which of them a satellite can serve.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use itertools::Itertools;

use super::radius_bounds::cap_rad;
use super::region::{GridPoint, Region};
use super::service::{Service, Sharing};
use super::{Problem, Target};
use crate::earth::Point;
use crate::flow::{Flow, Reach};
use crate::limits;
use crate::numeric::{Vector, dot, norm};
use crate::view::{Site, View};

/// A region's points are merged into cells, of which this many span the radius of the smallest
/// footprint.
const CELLS_ACROSS: f64 = 5.0;
/// The cells are enlarged until a region has no more than this many.
const MOST_PLACES: usize = 6000;
/// The height of the bands of latitude by which places are looked up.
const BAND_DEG: f64 = 3.0;
/// An upper bound on the angle between a place's vertical and the line from the Earth's centre.
const LEAN_RAD: f64 = 0.008;

/// The places of all the services that share satellites' throughput.
#[derive(Debug)]
pub struct DemandMap {
    /// The demand of each place.
    pub demands_bps: Vec<f64>,
    /// The position of each place.
    pub points: Vec<Point>,
    /// The data rate that one satellite can carry.
    pub throughput_bps: f64,
    pub services: Vec<ServicePlaces>,
    /// The priority of each place: the position of its service's `rank` among the problem's
    /// distinct ranks, counted from zero.
    ranks: Vec<u32>,
}

/// The places of one service in a [`DemandMap`].
#[derive(Debug)]
pub struct ServicePlaces {
    pub service: usize,
    /// The indices of the service's places in the map.
    pub places: Range<usize>,
    /// The total demand of those places.
    pub demand_bps: f64,
    /// The service's stations and gateways, which must see a satellite for it to serve any of the
    /// places.
    anchors: View,
    /// A site for each place of the region, sorted by band of latitude and then by longitude. There
    /// are none if the service has no region.
    sites: Vec<Site>,
    /// The index in `sites` at which each band starts, and then the end of the last band.
    band_starts: Vec<usize>,
    /// The lowest mask of any of `sites`.
    lowest_mask_rad: f64,
}

/// An upper bound on the Earth central angle within which a satellite is above a mask, with room
/// for the lean of a place's vertical.
fn padded_cap_rad(radius_km: f64, mask_rad: f64) -> f64 {
    cap_rad(radius_km, mask_rad) + LEAN_RAD
}

/// The index of the band that holds a latitude, counted from the south pole.
fn band(lat_deg: f64) -> usize {
    ((lat_deg.clamp(-90.0, 90.0) + 90.0) / BAND_DEG) as usize
}

/// Merges a region's grid into cells about `cell_deg` across, or into larger ones if those would be
/// too many. Each cell becomes one point at its weighted centroid, with its total weight.
fn in_cells(region: &Region, cell_deg: f64) -> Vec<GridPoint> {
    let mut cells = BTreeMap::<(i64, i64), [f64; 3]>::new();
    for GridPoint { point, weight } in
        region.grid.iter().filter(|grid_point| grid_point.weight > 0.0)
    {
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
    /// Appends to `served` the index of each place that a satellite at this position can serve.
    fn list(&self, satellite_km: Vector, served: &mut Vec<u32>) {
        if self.sites.is_empty() {
            return served
                .extend(self.anchors.sees(satellite_km).then_some(self.places.start as u32));
        }
        let before = served.len();
        let mut try_all = |sites: Range<usize>| {
            let seeing = sites
                .filter(|&index| self.sites[index].direction_if_usable(satellite_km).is_some());
            served.extend(seeing.map(|index| (self.places.start + index) as u32));
        };
        // A few sites are quicker to try one by one than to look up.
        if self.sites.len() <= 8 {
            try_all(0..self.sites.len());
        } else {
            self.near(satellite_km, try_all);
        }
        if served.len() > before && !self.anchors.sees(satellite_km) {
            served.truncate(before);
        }
    }

    /// Calls `found` with ranges of `sites` that include every site at which the satellite is above
    /// the mask.
    ///
    /// The ranges cover the bounding box of the satellite's cap. By the spherical law of sines, a
    /// cap of radius θ about a latitude φ reaches asin(sin θ / cos φ) of longitude to either side.
    fn near(&self, satellite_km: Vector, mut found: impl FnMut(Range<usize>)) {
        let radius_km = norm(satellite_km);
        let lat_rad = (satellite_km[2] / radius_km).asin();
        let cap_rad = padded_cap_rad(radius_km, self.lowest_mask_rad);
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
                |deg: f64| start + sites.partition_point(|site| site.observer.point.lon_deg < deg);
            found(before(centre_deg - half_deg)..before(centre_deg + half_deg));
        }
    }

    /// Sums the service's part of `by_place_bps`, which has a rate for each place of the map, and
    /// returns it as a share of the service's demand.
    pub fn share_of(&self, by_place_bps: &[f64]) -> f64 {
        (by_place_bps[self.places.clone()].iter().sum::<f64>() / self.demand_bps).clamp(0.0, 1.0)
    }
}

impl DemandMap {
    /// The places of a service, or `None` if it is not in the map.
    pub fn of(&self, service: usize) -> Option<&ServicePlaces> {
        self.services.iter().find(|places| places.service == service)
    }

    /// Adds to `reach` a satellite at this position, with the places that it can serve.
    pub fn add_satellite(&self, reach: &mut Reach, satellite_km: Vector) {
        reach.add(|served| {
            self.services.iter().for_each(|places| places.list(satellite_km, served))
        });
    }

    /// The demand of each place, with zero for the services that `is_wanted` does not pick.
    pub fn demands_of_bps(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut demands_bps = self.demands_bps.clone();
        for unwanted in self.services.iter().filter(|places| !is_wanted(places.service)) {
            demands_bps[unwanted.places.clone()].fill(0.0);
        }
        demands_bps
    }

    /// The unmet demand of each place at one instant, from a maximum flow.
    ///
    /// If `is_by_place` is set or there are several services, the shortfall is shared by rank and
    /// then max-min fairly. Otherwise it is that of any maximum flow, and only its sum has a
    /// meaning.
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
    /// Decides how each demand is worked out. A single place that can share no satellite with
    /// another demand needs only the count of its satellites, which is exact. Every other demand
    /// needs a maximum flow.
    pub(super) fn classify_demands(&mut self) {
        let Some(throughput_bps) = self.satellite.throughput_bps else { return };
        let radius_km = 1.02 * self.highest_radius_km();
        let cap_of = |service: &Service| {
            let site = &self.stations[*service.stations.first()?].site;
            Some((site.observer.up, padded_cap_rad(radius_km, site.mask.elevation_rad)))
        };
        let caps = self.services.iter().enumerate().filter(|(_, service)| service.demand.is_some());
        let caps = caps.map(|(index, service)| (index, cap_of(service))).collect_vec();
        for &(index, this_cap) in &caps {
            let is_apart = |&(other, cap): &(usize, Option<(Vector, f64)>)| {
                other == index
                    || this_cap.zip(cap).is_some_and(|(a, b)| dot(a.0, b.0).acos() > a.1 + b.1)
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

    /// The places of a region, sorted by band of latitude and then by longitude.
    fn demand_points(&self, service: usize, region: &Region) -> Vec<GridPoint> {
        let radius_km = self.lowest_radius_km();
        let ends = self.ends(Target { service, point: Some(region.middle()) });
        let mask_rad =
            ends.last().map_or(0.0, |site| site.enclosing([radius_km; 2]).mask.elevation_rad);
        let cell_deg = (padded_cap_rad(radius_km, mask_rad) - LEAN_RAD).to_degrees() / CELLS_ACROSS;
        // A short list of points is kept as it is.
        let is_few = !region.has_extent() && region.grid.len() <= MOST_PLACES / 4;
        let mut points = in_cells(region, if is_few { 1e-6 } else { cell_deg.max(1e-3) });
        let order = |place: &GridPoint| (band(place.point.lat_deg), place.point.lon_deg);
        points.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
        points
    }

    /// Builds the map of the services that have a demand and that `is_wanted` picks.
    pub(crate) fn demand_map(&self, is_wanted: impl Fn(&Service) -> bool) -> DemandMap {
        let wanted = self.services.iter().enumerate().filter(|(_, service)| is_wanted(service));
        let wanted =
            wanted.filter_map(|(index, service)| Some((index, service, service.demand?.rate_bps)));
        let ranks = self.services.iter().map(|service| service.rank).sorted().dedup().collect_vec();
        let mut map = DemandMap {
            demands_bps: Vec::new(),
            points: Vec::new(),
            throughput_bps: self.satellite.throughput_bps.unwrap_or(0.0),
            services: Vec::new(),
            ranks: Vec::new(),
        };
        for (index, service, demand_bps) in wanted {
            let anchors = self.view(Target { service: index, point: None });
            let at_anchor =
                || vec![GridPoint { point: anchors.all()[0].observer.point, weight: 1.0 }];
            let points = service
                .region
                .as_ref()
                .map_or_else(at_anchor, |region| self.demand_points(index, region));
            let site = |place: &GridPoint| {
                self.ends(Target { service: index, point: Some(place.point) }).pop()
            };
            let sites = if service.region.is_some() {
                points.iter().filter_map(site).collect_vec()
            } else {
                Vec::new()
            };
            let start = |of: usize| points.partition_point(|place| band(place.point.lat_deg) < of);
            let first = map.points.len();
            let total = points.iter().map(|place| place.weight).sum::<f64>();
            map.demands_bps.extend(points.iter().map(|place| demand_bps * place.weight / total));
            map.points.extend(points.iter().map(|place| place.point));
            map.ranks.resize(
                map.points.len(),
                ranks.partition_point(|&rank| rank < service.rank) as u32,
            );
            map.services.push(ServicePlaces {
                service: index,
                places: first..map.points.len(),
                demand_bps,
                lowest_mask_rad: sites
                    .iter()
                    .map(|site| site.mask.elevation_rad)
                    .fold(FRAC_PI_2, f64::min),
                band_starts: (0..=band(90.0) + 1).map(start).collect(),
                anchors,
                sites,
            });
        }
        map
    }
}
