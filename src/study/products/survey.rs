//! Maps of what only a flight can tell: the gaps between looks, the time to deliver, and PDOP.

use itertools::Itertools;

use super::bounds::MapBounds;
use super::maps::{Field, roaming_service};
use super::sample::SampleDeployment;
use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::problem::{Problem, Service, Target};
use crate::simulate::{DEFAULT_WORK, Flight, Tally};

const STEPS: f64 = 48.0;
/// In the simulator's unit; a second or two.
const MOST_WORK: f64 = DEFAULT_WORK;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Surveyed {
    /// The longest and the mean, in seconds.
    Gaps,
    /// The longest and the mean time until a message is on the ground, in seconds.
    Deliveries,
    /// That which holds for 95% of the time, and the median.
    Pdop,
}

/// One deployment, flown past every point of a grid. A figure is infinite where the flight is too
/// short to give it.
pub struct Survey {
    pub service: usize,
    pub kind: Surveyed,
    pub is_random: bool,
    pub worst: Field,
    pub typical: Vec<f64>,
}

impl Surveyed {
    pub fn of(service: &Service) -> Option<Self> {
        match service.max_wait_s {
            _ if service.dop_limits.is_some() => Some(Self::Pdop),
            None => service.has_looks().then_some(Self::Gaps),
            Some(_) if service.is_store_and_forward() => Some(Self::Deliveries),
            Some(_) => Some(Self::Gaps),
        }
    }

    fn figures(self, tally: &Tally, window_s: f64, flown_s: f64) -> (f64, f64) {
        let mean_wait_s = tally.waits.figures(1.0, window_s, flown_s).mean_s;
        let longest_s = mean_wait_s.map(|_| tally.waits.longest_s);
        let (worst, typical) = match self {
            // Without a wait nothing is flown past the window, so the longest gap is that within it.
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
                (tally.pdop.kept_for(0.95 * window_s), tally.pdop.kept_for(0.5 * window_s))
            }
        };
        (worst.unwrap_or(f64::INFINITY), typical.unwrap_or(f64::INFINITY))
    }
}

/// Over the service's region, or else over `elsewhere`. `None` if the cutoff comes first.
pub fn survey(
    sample: &SampleDeployment,
    service: usize,
    kind: Surveyed,
    elsewhere: MapBounds,
    cutoff: &Cutoff,
) -> Result<Option<Survey>, InputError> {
    let (problem, window_s) = (sample.problem, sample.problem.simulation.duration_s);
    let region = problem.services[service].region.as_deref();
    let bounds = region
        .and_then(|region| MapBounds::around(std::iter::once(region), &[], 0.0))
        .unwrap_or(elsewhere);
    let roaming = Service { relays: Vec::new(), ..roaming_service(problem, service)? };
    let flown_s = window_s + roaming.max_wait_s.unwrap_or(0.0);
    let alone = Problem { services: vec![roaming], ..problem.clone() };
    let targets = |field: &Field| {
        field
            .points()
            .into_iter()
            .map(|point| Target { service: 0, point: Some(point) })
            .collect_vec()
    };
    let field = Field::across(bounds, STEPS);
    let work_each =
        Flight::uncontended(&alone, &targets(&field)[..1], window_s).work(&sample.motions);
    let field = field.coarsened(MOST_WORK / work_each);
    let mut flight = Flight::uncontended(&alone, &targets(&field), window_s);
    flight.cutoff = cutoff.clone();
    Ok(flight.fly(&sample.motions, 0, |_, _| (), |_, ()| (), |_, _| ()).map(|tallies| {
        let (values, typical) =
            tallies.iter().map(|tally| kind.figures(tally, window_s, flown_s)).unzip();
        Survey {
            service,
            kind,
            is_random: sample.is_random,
            worst: Field { values, ..field },
            typical,
        }
    }))
}
