//! Sweeps: the usable phases of a plane at evenly spaced longitudes of its node, as the Earth turns
//! under it.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::arcs::Arcs;
use super::chain::{Chain, NodeSweep, Stretches, nodes_rad, without_speeds};
use super::plane::{Narrowing, TiltedOrbit, look_work};
use super::usable::{HeldOrbit, UsablePhases, steps_in_pass};
use super::wait::{Sightings, WaitAhead};
use crate::estimate::cache::Cache;
use crate::estimate::meter::Meter;
use crate::estimate::moments::Moments;
use crate::numeric::{GOLDEN_STEP, OFF_CENTRE};
use crate::orbit::Orbit;
use crate::sky::Interval;
use crate::view::{Usable, View};

/// The number of arguments that a random perigee is averaged over.
const ARGUMENTS: usize = 24;
/// The sweep of each of those arguments has this many times fewer longitudes than usual.
const THINNING_PER_ARGUMENT: usize = 8;
/// Dividing this by a cap's half angle gives the number of longitudes that puts about 150 across
/// it.
const LONGITUDES_BY_CAP_RAD: f64 = 450.0;
/// The usual range of the number of longitudes. The fewest keep the averages good to about 1e-4,
/// and the most bound the time that a tiny cap takes.
const LONGITUDES: (f64, f64) = (2048.0, 16_384.0);
/// Dividing this by a cap's half angle gives the fewest longitudes for a very narrow cap, even
/// beyond the usual range. About five then cross it, so none of its passes is stepped over.
const LEAST_BY_CAP_RAD: f64 = 16.0;
const MOST_FOR_NARROW_CAP: f64 = 262_144.0;

/// The fewest longitudes between one plane of a formation and the next.
const FEWEST_PER_PLANE: usize = 8;
/// The number of longitudes from which a wait starts, in each class of sunlight. With some fifty
/// classes or more, these keep the average good to about 1e-3.
const STARTS_PER_MOMENT: usize = 192;

/// The number of longitudes is rounded up to a multiple of this. Places that differ a little then
/// take the same longitudes, and can share their stations' sweeps.
const LONGITUDES_STEP: usize = 256;
/// The most longitudes for which sightings are cached. That many take a megabyte or two.
const MOST_KEPT_LONGITUDES: usize = 4200;

/// A cache key made of the bits of a held orbit's elements and offset, and the number of
/// longitudes.
type SweepKey = ([u64; 5], usize);

/// A cache of what one view gets within its wait from the last few orbits. Planes that differ only
/// in their nodes share an entry.
pub type KeptWaits = Cache<SweepKey, Arc<WaitAhead>, 4>;

/// The stations that a service delivers to. What they see is the same for all of its places.
pub struct Downlinks {
    pub view: View,
    /// What the stations see of each orbit. It has room for all the arguments of one random
    /// perigee.
    sightings: Cache<SweepKey, Arc<Sightings>, { ARGUMENTS + 1 }>,
}

impl Downlinks {
    pub fn new(view: View) -> Self {
        Self { view, sightings: Cache::new() }
    }
}

/// What a sweep works out about a view.
#[derive(Clone)]
pub enum Detail {
    /// Only the phases that are in view.
    Shares,
    /// The phases that are in view, and how often satellites enter and leave them.
    Rates,
    /// The phases that are in view at some time within this many seconds.
    Within(f64),
    /// The phases that are in view, and are then or at once seen by a downlink, all within the
    /// wait.
    Delivered { wait_s: f64, to: Arc<Downlinks> },
}

impl Detail {
    pub fn wait_s(&self) -> Option<f64> {
        match *self {
            Self::Shares | Self::Rates => None,
            Self::Within(wait_s) | Self::Delivered { wait_s, .. } => Some(wait_s),
        }
    }

    /// Returns the factor by which a sketch has fewer longitudes. With a wait the longitudes are
    /// also the steps of time, so more of them are kept.
    pub fn sketch_thinning(&self) -> usize {
        if self.wait_s().is_some() { 4 } else { 8 }
    }

    pub fn downlinks(&self) -> Option<&View> {
        if let Self::Delivered { to, .. } = self { Some(&to.view) } else { None }
    }
}

/// Returns how many longitudes a sweep needs to resolve a view, with `thinning` times fewer for a
/// sketch. The number is a multiple of `multiple_of`.
pub fn longitudes(view: &View, orbit: &Orbit, multiple_of: u32, thinning: usize) -> usize {
    let radius_km = orbit.perigee_radius_km();
    let smallest_rad =
        view.all().iter().map(|site| site.narrowest_rad(radius_km)).fold(TAU, f64::min);
    let wanted = (LONGITUDES_BY_CAP_RAD / smallest_rad).clamp(LONGITUDES.0, LONGITUDES.1) as usize;
    let wanted = wanted.next_multiple_of(LONGITUDES_STEP);
    let shared =
        if orbit.perigee_argument_rad.is_some() { wanted } else { wanted / THINNING_PER_ARGUMENT };
    let shared = (shared / thinning)
        .max((LEAST_BY_CAP_RAD / smallest_rad).min(MOST_FOR_NARROW_CAP) as usize);
    shared.next_multiple_of(multiple_of as usize).max(FEWEST_PER_PLANE * multiple_of as usize)
}

/// Returns the work of sweeping an orbit, in the meter's unit.
pub fn work(view: &View, orbit: &Orbit, longitudes: usize, detail: &Detail) -> usize {
    // Following arcs from one longitude to the next takes a few looks' time.
    const FOLLOWING_WORK: usize = 6;

    let following = if matches!(detail, Detail::Shares) { 0 } else { FOLLOWING_WORK };
    let delivering = detail.downlinks().map_or(0, |to| look_work(to, orbit) + FOLLOWING_WORK);
    let steps = view.rules.least_s.map_or(0, |least_s| steps_in_pass(orbit, least_s) as usize);
    let looking = look_work(view, orbit) * (1 + steps.min(2));
    let trimming = if view.rules.is_empty() { 0 } else { FOLLOWING_WORK };
    longitudes * held_orbits(orbit).len() * (looking + trimming + following + delivering)
}

/// Returns one sweep for each argument of perigee that the orbit is averaged over.
pub fn sweeps(
    view: &View,
    orbit: &Orbit,
    longitudes: usize,
    detail: &Detail,
    meter: &Meter,
) -> Vec<NodeSweep> {
    Sweeper { view, detail, meter, kept: &KeptWaits::new(), shared: None }
        .at_random(orbit, longitudes)
}

/// Makes the sweeps of one view.
pub struct Sweeper<'a> {
    pub view: &'a View,
    pub detail: &'a Detail,
    pub meter: &'a Meter,
    /// A cache that must be used for this view and this detail alone.
    pub kept: &'a KeptWaits,
    /// The downlinks of the view's rules, if they and their cache are shared with other places.
    pub shared: Option<&'a Downlinks>,
}

impl Sweeper<'_> {
    /// Returns the sweeps for a random node: one for each argument of perigee that the orbit is
    /// averaged over.
    pub fn at_random(&self, orbit: &Orbit, longitudes: usize) -> Vec<NodeSweep> {
        let Self { view, detail, meter, .. } = *self;
        let ground_rad_s = orbit.rates().ground_rad_s();
        let sweep = |held: HeldOrbit| match *detail {
            Detail::Shares => {
                let usable = self.usable(view, (orbit, &held), longitudes);
                let at = |node_rad: f64| without_speeds(usable.at(node_rad));
                nodes_rad(longitudes, held.offset).map(meter.unless_given_up(at)).collect()
            }
            Detail::Rates => self
                .chain(view, orbit, held, longitudes)
                .with_speeds(ground_rad_s / (TAU / longitudes as f64)),
            Detail::Within(_) | Detail::Delivered { .. } => {
                let ahead = self.wait_ahead(orbit, held, longitudes);
                (0..longitudes)
                    .map(meter.unless_given_up(|start| without_speeds(ahead.served(start))))
                    .collect()
            }
        };
        held_orbits(orbit).into_iter().map(sweep).collect()
    }

    /// Prepares the usable phases of a view, with the sightings of its downlinks if it has a
    /// latency.
    fn usable<'u>(
        &self,
        view: &'u View,
        (orbit, held): (&Orbit, &'u HeldOrbit),
        own_longitudes: usize,
    ) -> UsablePhases<'u> {
        let downlinks = view.rules.downlink.as_ref().map(|downlink| {
            let longitudes = longitudes(&downlink.stations, orbit, 1, 1);
            let sightings = || {
                let chain = self.chain(&downlink.stations, orbit, *held, longitudes);
                Arc::new(Sightings::new(chain, orbit.nodal_day_s(), downlink.within_s))
            };
            match self.shared {
                Some(to) if longitudes <= MOST_KEPT_LONGITUDES => {
                    to.sightings.get_or(self.meter, sweep_key(*held, longitudes), sightings)
                }
                _ => sightings(),
            }
        });
        UsablePhases::new(view, (orbit, held), own_longitudes, downlinks, self.meter)
    }

    fn chain(&self, view: &View, orbit: &Orbit, held: HeldOrbit, longitudes: usize) -> Chain {
        let usable = self.usable(view, (orbit, &held), longitudes);
        let arcs = |node_rad: f64| usable.at(node_rad);
        Chain::around(arcs, longitudes, held.offset, usable.turns(), self.meter)
    }

    /// Returns what the view gets within its wait from one held orbit, from the cache if it is
    /// there.
    fn wait_ahead(&self, orbit: &Orbit, held: HeldOrbit, longitudes: usize) -> Arc<WaitAhead> {
        let Self { view, detail, meter, kept, .. } = *self;
        let wait_s = detail.wait_s().unwrap_or(0.0);
        let sightings = |view: &View| {
            Sightings::new(self.chain(view, orbit, held, longitudes), orbit.nodal_day_s(), wait_s)
        };
        if longitudes > MOST_KEPT_LONGITUDES {
            let downlinks = detail.downlinks().map(|view| Arc::new(sightings(view)));
            return Arc::new(WaitAhead::new(sightings(view), downlinks));
        }
        let key = sweep_key(held, longitudes);
        kept.get_or(meter, key, || {
            let downlinks = match detail {
                Detail::Delivered { to, .. } => {
                    Some(to.sightings.get_or(meter, key, || Arc::new(sightings(&to.view))))
                }
                _ => None,
            };
            Arc::new(WaitAhead::new(sightings(view), downlinks))
        })
    }

    /// Returns the sweeps for a random node in each class of sunlight, counting only what comes
    /// into view in that class's sunlight. The classes share the longitudes out among themselves,
    /// and each takes a multiple of `multiple_of`.
    pub fn sunlit(
        &self,
        orbit: &Orbit,
        [longitudes, multiple_of]: [usize; 2],
        moments: &Moments,
    ) -> Vec<Vec<NodeSweep>> {
        let held = held_orbits(orbit);
        let mut by_class = vec![Vec::new(); moments.classes_s.len()];
        let wanted = if by_class.len() == 1 { longitudes } else { STARTS_PER_MOMENT / held.len() };
        let starts = wanted.next_multiple_of(multiple_of).max(FEWEST_PER_PLANE * multiple_of);
        for held in held {
            let ahead = self.wait_ahead(orbit, held, longitudes);
            for (index, (&at_s, sweeps)) in moments.classes_s.iter().zip(&mut by_class).enumerate()
            {
                let offset = ((GOLDEN_STEP * index as f64 + held.offset).fract()
                    * longitudes as f64) as usize;
                let sunlight: Vec<Interval> = moments.sunlight_ahead(at_s).collect();
                let from = |start: usize| {
                    without_speeds(
                        ahead.served_in((start * longitudes + offset) / starts, &sunlight),
                    )
                };
                sweeps.push((0..starts).map(self.meter.unless_given_up(from)).collect());
            }
        }
        by_class
    }

    /// Returns the sweeps of each moment, for a plane whose node is known. Each begins at the
    /// longitude that the node has at that moment, and goes round in `divisions` steps. The node is
    /// at `node_lon_rad` when the window starts.
    pub fn clocked(
        &self,
        orbit: &Orbit,
        node_lon_rad: f64,
        [divisions, thinning]: [usize; 2],
        moments: &Moments,
    ) -> Vec<Vec<NodeSweep>> {
        let longitudes =
            longitudes(self.view, orbit, 1, thinning).max(LONGITUDES.0 as usize / thinning);
        let longitudes = longitudes.next_multiple_of(divisions);
        let ground_rad_s = orbit.rates().ground_rad_s();
        let plain = self.detail.wait_s().is_none().then(|| self.at_random(orbit, longitudes));
        let mut by_moment = vec![Vec::new(); moments.lit.len()];
        for (index, held) in held_orbits(orbit).into_iter().enumerate() {
            let mut fill = |stretches: &dyn Fn(usize, f64) -> Stretches| {
                for (moment, sweeps) in moments.lit.iter().zip(&mut by_moment) {
                    let turns = (node_lon_rad - ground_rad_s * moment.at_s) / TAU;
                    let steps = turns * longitudes as f64 - held.offset;
                    let first = steps.round().rem_euclid(longitudes as f64) as usize;
                    let starts = (first..).step_by(longitudes / divisions).take(divisions);
                    sweeps.push(
                        starts.map(|start| stretches(start % longitudes, moment.at_s)).collect(),
                    );
                }
            };
            if let Some(sweeps) = &plain {
                fill(&|start, _| sweeps[index][start].clone());
                continue;
            }
            let ahead = self.wait_ahead(orbit, held, longitudes);
            fill(&|start, at_s| {
                if self.meter.must_give_up() {
                    return Stretches::new();
                }
                without_speeds(
                    ahead.served_in(start, &moments.sunlight_ahead(at_s).collect::<Vec<_>>()),
                )
            });
        }
        by_moment
    }
}

fn sweep_key(held: HeldOrbit, longitudes: usize) -> SweepKey {
    let Orbit { semi_major_km, eccentricity, inclination_rad, .. } = held.orbit;
    let argument_rad = held.orbit.perigee_argument_rad.unwrap_or(0.0);
    let figures = [semi_major_km, eccentricity, inclination_rad, argument_rad, held.offset];
    (figures.map(f64::to_bits), longitudes)
}

/// Returns the phases of these sweeps that a further view can also use. The result has no rates.
pub fn narrowed(sweeps: &[NodeSweep], view: &View, orbit: &Orbit) -> Vec<NodeSweep> {
    let narrow = |(sweep, HeldOrbit { orbit: held, offset }): (&NodeSweep, HeldOrbit)| {
        let tilted = TiltedOrbit::new(&held);
        let step_rad = TAU / sweep.len() as f64;
        let shared = |(k, stretches): (usize, &Stretches)| {
            let known: Arcs = stretches.iter().map(|stretch| stretch.arc).collect();
            let in_further_view = || {
                tilted.phases_in_view(view, step_rad * (k as f64 + offset), Narrowing::default())
            };
            without_speeds(if known.is_nowhere() { known } else { known.and(in_further_view()) })
        };
        sweep.iter().enumerate().map(shared).collect()
    };
    sweeps.iter().zip(held_orbits(orbit)).map(narrow).collect()
}

/// Returns the orbit at each argument of perigee that it is averaged over, with the offset of its
/// longitudes.
fn held_orbits(orbit: &Orbit) -> Vec<HeldOrbit> {
    let held = |k: usize| {
        let argument_rad = TAU * (k as f64 + 0.5) / ARGUMENTS as f64;
        HeldOrbit {
            orbit: Orbit { perigee_argument_rad: Some(argument_rad), ..*orbit },
            offset: (GOLDEN_STEP * k as f64).fract(),
        }
    };
    match orbit.perigee_argument_rad {
        Some(_) => vec![HeldOrbit { orbit: *orbit, offset: OFF_CENTRE }],
        None => (0..ARGUMENTS).map(held).collect(),
    }
}
