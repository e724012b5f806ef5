//! Maps of a region by what only a simulation can tell: the gaps between looks, the time to
//! deliver, and PDOP.

use itertools::Itertools;
use rayon::prelude::*;

use super::bounds::MapBounds;
use super::maps::{Field, roaming_service};
use super::sample::SampleDeployment;
use crate::cutoff::Cutoff;
use crate::earth::Point;
use crate::error::InputError;
use crate::numeric::even_point;
use crate::problem::{Problem, Region, Service, Target};
use crate::simulate::{DEFAULT_WORK, Flight, Tally};
use crate::units::wrapped_lon_deg;

/// A map has about so many cells along its longer side.
const STEPS: f64 = 48.0;
/// The most work for one map, in the simulator's unit. It takes a second or two.
const MOST_WORK: f64 = DEFAULT_WORK;
/// A map reaches at least so far beyond its region, which may be a single point.
const LEAST_BORDER_DEG: f64 = 1.0;

/// The worst figure of PDOP is the one that holds for this share of the time.
pub const PDOP_QUANTILE: f64 = 0.95;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Surveyed {
    /// The longest and the mean gap between looks, in seconds.
    Gaps,
    /// The longest and the mean time until a message is on the ground, in seconds.
    Deliveries,
    /// The PDOP that holds for 95% of the time, and the median PDOP.
    Pdop,
}

/// One deployment, flown past some places in each cell of a grid. A figure is infinite where the
/// flight is too short to give it, and NaN in a cell that lies outside the service's region.
pub struct Survey {
    pub service: usize,
    pub kind: Surveyed,
    pub is_random: bool,
    /// The worst figure of any place in each cell.
    pub worst: Field,
    /// The mean of the typical figures of each cell's places.
    pub typical: Vec<f64>,
    /// The place with the worst figure of all, and that figure.
    pub worst_place: (Point, f64),
}

impl Surveyed {
    /// What a service's region is mapped by, if it has a region and any such figure.
    pub fn of(service: &Service) -> Option<Self> {
        service.region.as_ref()?;
        match service.max_wait_s {
            _ if service.dop_limits.is_some() => Some(Self::Pdop),
            None => service.has_looks().then_some(Self::Gaps),
            Some(_) if service.is_store_and_forward() => Some(Self::Deliveries),
            Some(_) => Some(Self::Gaps),
        }
    }

    /// Gaps change sharply from one ground track to the next, and a regular grid beats against the
    /// tracks. So each cell is tried at several places, which no two cells have alike.
    fn places_per_cell(self) -> usize {
        if self == Self::Pdop { 1 } else { 6 }
    }

    /// The worst and the typical figure of one place.
    fn figures(self, tally: &Tally, window_s: f64, flown_s: f64) -> (f64, f64) {
        let mean_wait_s = tally.waits.figures(1.0, window_s, flown_s).mean_s;
        let longest_s = mean_wait_s.map(|_| tally.waits.longest_s);
        let (worst, typical) = match self {
            // Without a wait nothing is flown past the window, so the longest gap lies within it.
            Self::Gaps if flown_s == window_s => {
                let is_seen = tally.out_s < window_s;
                let mean_s = (tally.out_s / tally.begun.max(1) as f64).min(tally.longest_s);
                (is_seen.then_some(tally.longest_s), is_seen.then_some(mean_s))
            }
            Self::Gaps => (
                longest_s,
                longest_s.map(|longest_s| (tally.out_s / tally.begun.max(1) as f64).min(longest_s)),
            ),
            Self::Deliveries => (longest_s, mean_wait_s),
            Self::Pdop => {
                (tally.pdop.quantile(PDOP_QUANTILE * window_s), tally.pdop.quantile(0.5 * window_s))
            }
        };
        (worst.unwrap_or(f64::INFINITY), typical.unwrap_or(f64::INFINITY))
    }
}

/// Places spread over one cell of a field, evenly in longitude. Those outside the region are moved
/// to its nearest point, or left out if that is in another cell.
fn places_in(field: &Field, node: usize, count: usize, region: &Region) -> Vec<Point> {
    let centre = field.point(node);
    let place = |index: usize| {
        if count == 1 {
            return centre;
        }
        let east = even_point(node)[0];
        let north = even_point(node * count + index)[1];
        let east = (index as f64 + east) / count as f64;
        Point {
            lat_deg: (centre.lat_deg + (north - 0.5) * field.step_deg).clamp(-90.0, 90.0),
            lon_deg: wrapped_lon_deg(centre.lon_deg + (east - 0.5) * field.step_deg),
        }
    };
    let spots = region.spots.iter().copied();
    let inside = (0..count).filter_map(|index| region.nearest(place(index))).chain(spots);
    inside.filter(|&place| field.node_at(place) == Some(node)).take(count).collect()
}

/// The places to fly past, each with its node.
fn places(field: &Field, count: usize, region: &Region) -> Vec<(usize, Point)> {
    let is_wanted = field.cells_of(region);
    let nodes = (0..field.rows * field.columns).into_par_iter();
    nodes
        .filter(|&node| is_wanted[node])
        .flat_map_iter(|node| {
            places_in(field, node, count, region).into_iter().map(move |place| (node, place))
        })
        .collect()
}

/// The survey of a service's region. `None` if the cutoff comes first.
pub fn survey(
    sample: &SampleDeployment,
    service: usize,
    kind: Surveyed,
    cutoff: &Cutoff,
) -> Result<Option<Survey>, InputError> {
    let problem = sample.problem;
    let window_s = sample.problem.simulation.duration_s;
    let Some(region) = problem.services[service].region.as_deref() else { return Ok(None) };
    let bounds = MapBounds::around(std::iter::once(region), &[], LEAST_BORDER_DEG);
    let bounds = bounds.unwrap_or(MapBounds::WORLD);
    let roaming = Service { relays: Vec::new(), ..roaming_service(problem, service)? };
    let flown_s = window_s + roaming.max_wait_s.unwrap_or(0.0);
    let alone = Problem { services: vec![roaming], ..problem.clone() };
    let target = |point: Point| Target { service: 0, point: Some(point) };

    let field = Field::across(bounds, STEPS);
    let work_each =
        Flight::uncontended(&alone, &[target(field.point(0))], window_s).work(&sample.motions);
    let is_inside = field.cells_of(region);
    let share_inside = is_inside.iter().filter(|&&is| is).count() as f64 / is_inside.len() as f64;
    let count = kind.places_per_cell();
    let field = field.coarsened(MOST_WORK / (work_each * share_inside * count as f64));
    let mut places = places(&field, count, region);
    // The point of the report's tables is flown too, so that the map is never better than they are.
    let reported = sample.targets[service].point;
    places.extend(reported.and_then(|point| Some((field.node_at(point)?, point))));

    let targets = places.iter().map(|&(_, point)| target(point)).collect_vec();
    let mut flight = Flight::uncontended(&alone, &targets, window_s);
    flight.cutoff = cutoff.clone();
    let Some(tallies) = flight.fly(&sample.motions, 0, |_, _| (), |_, ()| (), |_, _| ()) else {
        return Ok(None);
    };
    let figures = tallies.iter().map(|tally| kind.figures(tally, window_s, flown_s)).collect_vec();
    let worst_of_all = figures.iter().position_max_by(|a, b| a.0.total_cmp(&b.0));
    let by_node = places.iter().map(|place| place.0).zip(&figures).into_group_map();
    let of_cell = |node: usize| {
        by_node.get(&node).map_or((f64::NAN, f64::NAN), |figures| {
            let worst = figures.iter().map(|(worst, _)| *worst).fold(0.0, f64::max);
            (worst, figures.iter().map(|(_, mean)| mean).sum::<f64>() / figures.len() as f64)
        })
    };
    let (values, typical) = (0..field.rows * field.columns).map(of_cell).unzip();
    Ok(worst_of_all.map(|index| Survey {
        service,
        kind,
        is_random: sample.is_random,
        worst: Field { values, ..field },
        typical,
        worst_place: (places[index].1, figures[index].0),
    }))
}
