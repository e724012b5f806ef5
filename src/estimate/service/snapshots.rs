//! The share of time in which enough satellites are usable and their DOP is still too high.
//!
//! DOP is not a count, so it has no convolution. It is sampled instead, from snapshots of whole
//! deployments.

use std::sync::Arc;

use itertools::Itertools;
use wide::f32x8;

use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Estimator, Snapshots, design_key};
use crate::estimate::precision::Precision;
use crate::estimate::sampled::Sampled;
use crate::numeric::even_point;
use crate::orbit::{Clock, Motion};
use crate::problem::Target;
use crate::sky::{self, Dop, Interval};

const INSTANTS_PER_DEPLOYMENT: usize = 64;
/// The number of satellites in one SIMD vector.
const BATCH: usize = 8;
/// The fewest and the most deployments that are drawn.
const DEPLOYMENTS: (usize, usize) = (64, 1024);
/// Within that range, as many deployments are drawn as have this many positions in all.
const MOST_POSITIONS: usize = 3_000_000;
/// A position from SGP4 counts as this many, since it is slower.
const SGP4_POSITIONS: usize = 4;
/// A rough figure or a sketch looks at one deployment in this many.
const ROUGH_STRIDE: usize = 8;
/// The error that is stated, in standard errors. It is about 99% of a normal distribution.
const STATED_ERRORS: f64 = 2.6;

/// Returns how many deployments are drawn of a design with this many satellites.
fn deployments(satellites: usize) -> usize {
    let affordable = MOST_POSITIONS / (INSTANTS_PER_DEPLOYMENT * satellites.max(1));
    affordable.clamp(DEPLOYMENTS.0, DEPLOYMENTS.1)
}

/// Returns the number of positions in all the snapshots of a design with this many satellites.
pub fn positions(satellites: usize) -> usize {
    deployments(satellites) * INSTANTS_PER_DEPLOYMENT * satellites
}

impl Estimator<'_> {
    /// Returns the snapshots of each deployment of a design, from the cache if they are there.
    fn snapshots(
        &self,
        groups: &[GroupCopies],
        at_s: f64,
        precision: Precision,
    ) -> Arc<Vec<Snapshots>> {
        let stride = match precision {
            Precision::Sketch | Precision::Rough => ROUGH_STRIDE,
            Precision::Fine | Precision::Unproved | Precision::Proved => 1,
        };
        let clock = Clock::new(self.problem.simulation.start);
        let motions = self.deployments(groups, at_s);
        let take = |number: usize| {
            let motions = motions(number);
            let step_s = self.snapshot_step_s();
            let first_s = step_s * even_point(number)[0];
            let mut path_km = [[0.0; 3]; INSTANTS_PER_DEPLOYMENT];
            let batches = motions.len().div_ceil(BATCH).max(1);
            let mut positions_km = vec![[[f32::NAN; BATCH]; 3]; batches * INSTANTS_PER_DEPLOYMENT];
            for (satellite, motion) in motions.iter().enumerate() {
                motion.trace(&clock, first_s, step_s, &mut path_km);
                let aloft = path_km.iter().enumerate().take_while(|(instant, _)| {
                    first_s + step_s * (*instant as f64) < motion.end_s()
                });
                for (instant, at) in aloft {
                    let batch = &mut positions_km[instant * batches + satellite / BATCH];
                    (0..3).for_each(|axis| batch[axis][satellite % BATCH] = at[axis] as f32);
                }
            }
            let positions_km =
                positions_km.into_iter().map(|batch| batch.map(f32x8::from_array)).collect();
            Snapshots { first_s, batches, positions_km }
        };
        self.snapshots.get_or(&self.meter, (design_key(0, groups, at_s), stride), || {
            let cost: usize = motions(0)
                .iter()
                .map(|motion| if let Motion::Sgp4(_) = motion { SGP4_POSITIONS } else { 1 })
                .sum();
            self.meter.spend(positions(cost) / (4 * stride));
            let in_time =
                (0..deployments(cost)).step_by(stride).take_while(|_| !self.meter.must_give_up());
            Arc::new(in_time.map(take).collect())
        })
    }

    fn snapshot_step_s(&self) -> f64 {
        self.problem.simulation.duration_s / INSTANTS_PER_DEPLOYMENT as f64
    }

    /// Draws and caches a design's snapshots if the service needs them. Call it before a parallel
    /// loop, in which each thread would otherwise draw its own.
    pub(super) fn prepare_snapshots(
        &self,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
        precision: Precision,
    ) {
        if self.problem.services[service].predicted_dop().is_some() {
            self.snapshots(groups, at_s, precision);
        }
    }

    /// Returns the sampled share of time in which a target has enough usable satellites and their
    /// DOP is too high. It is zero for a service without predicted limits on DOP.
    pub(super) fn poor_geometry(
        &self,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
        precision: Precision,
    ) -> Sampled {
        let service = &self.problem.services[target.service];
        let simulation = &self.problem.simulation;
        let limits = match service.predicted_dop() {
            Some(limits) if !self.meter.must_give_up() => limits,
            _ => return Sampled::default(),
        };
        let site = self.problem.ends(target).swap_remove(0);
        let snapshots = self.snapshots(groups, at_s, precision);
        let sunlit = sky::sunlit(
            [&site],
            &Clock::new(simulation.start),
            Interval::new(0.0, simulation.duration_s),
        );
        let is_lit = |time_s: f64| {
            sunlit
                .get(sunlit.partition_point(|lit| lit.end_s <= time_s))
                .is_some_and(|lit| lit.start_s <= time_s)
        };
        let mut directions = Vec::new();
        let up = site.observer.up.map(|part| f32x8::splat(part as f32));
        let floor_km = f32x8::splat(site.lowest_floor_km() as f32);
        let poor_share = |deployment: &Snapshots| {
            let is_poor = |(instant, batches): &(usize, &[[f32x8; 3]])| {
                directions.clear();
                for together in batches.chunks(u64::BITS as usize / BATCH) {
                    // Most are below the horizon, and are passed over without a branch.
                    let mut risen = together.iter().rev().fold(0, |risen: u64, &[x, y, z]| {
                        let heights_km = x * up[0] + y * up[1] + z * up[2];
                        risen << BATCH | u64::from(heights_km.simd_ge(floor_km).to_bitmask())
                    });
                    while risen != 0 {
                        let satellite = risen.trailing_zeros() as usize;
                        let [x, y, z] = &together[satellite / BATCH];
                        let at_km = [x, y, z].map(|axis| axis.as_array()[satellite % BATCH].into());
                        directions.extend(site.direction_if_usable(at_km));
                        risen &= risen - 1;
                    }
                }
                directions.len() >= service.paths as usize
                    && !Dop::of(&directions, site.observer.up).standing(limits).0
                    && is_lit(deployment.first_s + self.snapshot_step_s() * *instant as f64)
            };
            deployment.positions_km.chunks(deployment.batches).enumerate().filter(is_poor).count()
                as f64
                / INSTANTS_PER_DEPLOYMENT as f64
        };
        let shares = snapshots
            .iter()
            .take_while(|_| !self.meter.must_give_up())
            .map(poor_share)
            .collect_vec();
        self.meter.spend(2 * shares.len() * INSTANTS_PER_DEPLOYMENT);
        if self.meter.must_give_up() {
            return Sampled::default();
        }
        mean_share(&shares)
    }
}

/// Returns the mean of the deployments' shares of time with poor geometry, and its error. The
/// variance of the mean of n shares x is Σ (x − mean)² / (n (n − 1)).
fn mean_share(shares: &[f64]) -> Sampled {
    let count = shares.len() as f64;
    let one_sample = 1.0 / (shares.len() * INSTANTS_PER_DEPLOYMENT) as f64;
    let mean = shares.iter().sum::<f64>() / count;
    let variance =
        shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (count * (count - 1.0));
    // Even where none was seen, a few samples' worth may have been missed.
    Sampled { value: mean, error: STATED_ERRORS * (variance.sqrt() + one_sample) }
}
