//! The part of the world that a map shows.

use geo::BoundingRect;
use itertools::Itertools;

use crate::earth::Point;
use crate::numeric::sorted;
use crate::problem::{Problem, Region, Service};

/// Places that spread wider are mapped on the whole world.
pub const WORLDWIDE_DEG: f64 = 200.0;
/// A map has a border round its places, and is wider than it is high.
const BORDER_SHARE: f64 = 0.15;
const LEAST_ASPECT: f64 = 1.5;

/// A box of latitude and longitude. It runs east from its west edge, past 180° if need be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MapBounds {
    pub lat_deg: [f64; 2],
    pub lon_deg: [f64; 2],
}

impl MapBounds {
    pub const WORLD: Self = Self { lat_deg: [-90.0, 90.0], lon_deg: [-180.0, 180.0] };

    pub fn width_deg(&self) -> f64 {
        self.lon_deg[1] - self.lon_deg[0]
    }

    pub fn height_deg(&self) -> f64 {
        self.lat_deg[1] - self.lat_deg[0]
    }

    /// The box round some regions and further points, with a border of at least so much. `None` if
    /// that is most of the world.
    pub fn around<'a>(
        regions: impl Iterator<Item = &'a Region> + Clone,
        others: &[Point],
        least_border_deg: f64,
    ) -> Option<Self> {
        let points = || {
            regions.clone().flat_map(|region| &region.grid).map(|each| &each.point).chain(others)
        };
        let lats = sorted(points().map(|each| each.lat_deg));
        let lons = sorted(points().map(|each| each.lon_deg));
        // The places lie opposite their widest gap in longitude.
        let gaps = lons
            .windows(2)
            .map(|pair| (pair[1] - pair[0], pair[1]))
            .chain([(lons.first()? + 360.0 - lons.last()?, lons[0])]);
        let (gap_deg, west_deg) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let width_deg = 360.0 - gap_deg;
        let height_deg = lats[lats.len() - 1] - lats[0];
        let mut outlines =
            regions.clone().flat_map(Region::outlines).filter_map(|line| line.bounding_rect());
        if width_deg > WORLDWIDE_DEG || outlines.any(|bounds| bounds.width() > WORLDWIDE_DEG) {
            return None;
        }
        let border_deg = (BORDER_SHARE * width_deg.max(height_deg)).max(least_border_deg);
        let side_deg = border_deg
            .max((LEAST_ASPECT * (height_deg + 2.0 * border_deg) - width_deg) / 2.0)
            .min((360.0 - width_deg) / 2.0);
        Some(Self {
            lat_deg: [
                (lats[0] - border_deg).max(-90.0),
                (lats[lats.len() - 1] + border_deg).min(90.0),
            ],
            lon_deg: [west_deg - side_deg, west_deg + width_deg + side_deg],
        })
    }

    /// The box round all the places of some services, wide enough to show where on Earth they are.
    pub fn of_services(problem: &Problem, services: &[Service]) -> Self {
        const LEAST_BORDER_DEG: f64 = 20.0;
        let stations = services.iter().flat_map(|service| service.all_stations());
        let points =
            stations.map(|&station| problem.stations[station].site.observer.point).collect_vec();
        let regions = services.iter().filter_map(|service| service.region.as_deref());
        Self::around(regions, &points, LEAST_BORDER_DEG).unwrap_or(Self::WORLD)
    }
}
