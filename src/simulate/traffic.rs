//! Samples the traffic of one deployment at instants spread over the window: the demand that is
//! carried, and each link's daily volume.

use super::tally::Tally;
use crate::flow::Reach;
use crate::numeric::Vector;
use crate::orbit::{Clock, Motion};
use crate::problem::{DemandMap, Problem, RadioLink, Target, bytes_per_day};

/// The fewest and the most instants that a trial samples.
const INSTANTS: [f64; 2] = [24.0, 2000.0];
/// Within those limits, a trial samples as many instants as fit in this much of
/// [`super::Flight::work`].
const TRIAL_WORK: f64 = 1e6;
/// The work of finding one satellite's position at one instant.
const POSITION_WORK: f64 = 15.0;
/// The work of trying one satellite on one link at one instant.
const LINK_WORK: f64 = 5.0;
/// The work that one place adds to the maximum flow at one instant.
const PLACE_WORK: f64 = 100.0;

/// The demands and the radio links whose traffic a simulation samples.
pub struct Traffic {
    demand: DemandMap,
    /// The index and the radio link of each target that has a daily volume.
    links: Vec<(usize, RadioLink)>,
    clock: Clock,
    window_s: f64,
}

/// The positions at `time_s` of the satellites that have not come down.
pub fn positions_km<'a>(
    satellites: &'a [Motion],
    clock: &'a Clock,
    time_s: f64,
) -> impl Iterator<Item = Vector> + 'a {
    let aloft = satellites.iter().filter(move |satellite| time_s < satellite.end_s());
    aloft.map(move |satellite| satellite.position_km(clock, time_s))
}

impl Traffic {
    /// The traffic of a problem, or `None` if no service has a demand or a volume. `targets` begins
    /// with one for each service.
    pub fn new(problem: &Problem, targets: &[Target]) -> Option<Self> {
        let has_volume =
            |(_, target): &(usize, &Target)| problem.services[target.service].has_volume();
        let links = targets.iter().enumerate().filter(has_volume);
        let links: Vec<_> =
            links.map(|(index, &target)| (index, problem.radio_link(target))).collect();
        (problem.has_demand() || !links.is_empty()).then(|| Self {
            demand: problem.demand_map(|_| true),
            links,
            clock: Clock::new(problem.simulation.start),
            window_s: problem.simulation.duration_s,
        })
    }

    fn instant_work(&self, satellites: usize) -> f64 {
        let tries = (self.links.len() + self.demand.services.len()) as f64;
        satellites as f64 * (POSITION_WORK + LINK_WORK * tries)
            + PLACE_WORK * self.demand.points.len() as f64
    }

    fn instants(&self, satellites: usize) -> f64 {
        (TRIAL_WORK / self.instant_work(satellites)).clamp(INSTANTS[0], INSTANTS[1]).floor()
    }

    /// The work of one trial, in the unit of [`super::Flight::work`].
    pub fn work(&self, satellites: usize) -> f64 {
        self.instants(satellites) * self.instant_work(satellites)
    }

    /// Samples one trial's traffic into the tallies. Each link gets its daily volume. Each demand
    /// gets, as its time out, the window's length times the mean share of it that is not carried.
    ///
    /// The sample is stratified: one instant is drawn in each of equal parts of the window. `draw`
    /// gives uniform numbers from 0 to 1.
    pub fn add_to(
        &self,
        tallies: &mut [Tally],
        satellites: &[Motion],
        is_due: &[bool],
        mut draw: impl FnMut() -> f64,
    ) {
        let map = &self.demand;
        let instants = self.instants(satellites.len());
        let of_due_bps = map.demands_of_bps(|service| is_due[service]);
        map.services.iter().for_each(|demand| tallies[demand.service].judged_s = 0.0);
        for part in 0..instants as u32 {
            let time_s = self.window_s * (f64::from(part) + draw()) / instants;
            let positions_km: Vec<_> = positions_km(satellites, &self.clock, time_s).collect();
            for (index, link) in &self.links {
                let best_bps =
                    positions_km.iter().map(|&at_km| link.rate_bps(at_km)).fold(0.0, f64::max);
                tallies[*index].bytes_per_day += bytes_per_day(best_bps) / instants;
            }
            if map.services.is_empty() {
                continue;
            }
            let mut reach = Reach::default();
            positions_km.iter().for_each(|&at_km| map.add_satellite(&mut reach, at_km));
            let lacking_bps = map.lacking_bps(&reach, &of_due_bps, false);
            for demand in &map.services {
                // A service that is not in use is judged as if it had the satellites to itself.
                let alone =
                    || map.lacking_bps(&reach, &map.demands_of_bps(|k| k == demand.service), false);
                let share = if is_due[demand.service] {
                    demand.share_of(&lacking_bps)
                } else {
                    demand.share_of(&alone())
                };
                tallies[demand.service].judged_s += share * self.window_s / instants;
            }
        }
    }
}
