//! What the satellites of one deployment carry, at instants spread over the window.

use super::accumulator::Tally;
use crate::flow::Reach;
use crate::numeric::Vector;
use crate::orbit::{Clock, Motion};
use crate::problem::{DemandMap, Problem, RadioLink, Target, bytes_per_day};

/// A trial takes so many instants, as far as they fit in so much of [`super::Flight::work`].
const INSTANTS: [f64; 2] = [24.0, 2000.0];
const TRIAL_WORK: f64 = 1e6;
/// For one instant: of placing a satellite, of trying it on a link, and of a place in a flow.
const POSITION_WORK: f64 = 15.0;
const LINK_WORK: f64 = 5.0;
const PLACE_WORK: f64 = 100.0;

pub struct Traffic {
    demand: DemandMap,
    /// Of each target that has a volume, with its index.
    links: Vec<(usize, RadioLink)>,
    clock: Clock,
    window_s: f64,
}

/// Where the satellites are that have not come down.
pub fn positions_km<'a>(
    satellites: &'a [Motion],
    clock: &'a Clock,
    time_s: f64,
) -> impl Iterator<Item = Vector> + 'a {
    let aloft = satellites.iter().filter(move |each| time_s < each.end_s());
    aloft.map(move |each| each.position_km(clock, time_s))
}

impl Traffic {
    /// `None` if no service has a demand or a volume. The first targets are one for each service.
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

    /// Of one trial.
    pub fn work(&self, satellites: usize) -> f64 {
        self.instants(satellites) * self.instant_work(satellites)
    }

    /// Gives each demand the time out that equals what it lacks, and each link its volume. One
    /// instant is drawn in each of equal parts of the window.
    pub fn add_to(
        &self,
        tallies: &mut [Tally],
        satellites: &[Motion],
        is_due: &[bool],
        mut draw: impl FnMut() -> f64,
    ) {
        let (map, instants) = (&self.demand, self.instants(satellites.len()));
        let of_due_bps = map.demands_of_bps(|service| is_due[service]);
        map.services.iter().for_each(|own| tallies[own.service].judged_s = 0.0);
        for part in 0..instants as u32 {
            let time_s = self.window_s * (f64::from(part) + draw()) / instants;
            let positions_km: Vec<_> = positions_km(satellites, &self.clock, time_s).collect();
            for (index, link) in &self.links {
                let best_bps =
                    positions_km.iter().map(|&own| link.rate_bps(own)).fold(0.0, f64::max);
                tallies[*index].bytes_per_day += bytes_per_day(best_bps) / instants;
            }
            if map.services.is_empty() {
                continue;
            }
            let mut reach = Reach::default();
            positions_km.iter().for_each(|&own| map.add_satellite(&mut reach, own));
            let lacking_bps = map.lacking_bps(&reach, &of_due_bps, false);
            for own in &map.services {
                // A service that is not in use is shown with the sky to itself.
                let alone =
                    || map.lacking_bps(&reach, &map.demands_of_bps(|k| k == own.service), false);
                let share = if is_due[own.service] {
                    own.share_of(&lacking_bps)
                } else {
                    own.share_of(&alone())
                };
                tallies[own.service].judged_s += share * self.window_s / instants;
            }
        }
    }
}
