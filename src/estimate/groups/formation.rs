//! The distribution of a formation's usable satellites: exact in phase, and averaged over the
//! node's longitude.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::phase_histogram::{LaunchBatches, Losses, PhaseHistogram};
use crate::estimate::count::Count;
use crate::estimate::geometry::chain::{NodeSweep, Stretch};
use crate::orbit::{Formation, Phasing};

/// Returns the number that a sweep's length must be a multiple of, so that every plane falls on one
/// of its longitudes. The planes of streets fall within about a hundredth of a degree of one.
pub fn node_divisions(formation: Formation) -> u32 {
    const FOR_STREETS: RangeInclusive<u32> = 128..=256;
    let Some(spacing_deg) = formation.spacing_deg() else {
        return formation.planes * if formation.has_seam() { 2 } else { 1 };
    };
    let miss = |divisions: &u32| {
        let steps = spacing_deg / 360.0 * f64::from(*divisions);
        (steps - steps.round()).abs() + f64::from(steps < 0.5)
    };
    let choices =
        FOR_STREETS
            .chain((*FOR_STREETS.end()..).take_while(|&divisions| {
                f64::from(divisions) < (1440.0 / spacing_deg).min(4096.0)
            }));
    choices.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(1)
}

/// Where along a sweep a formation's first node lies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FirstNode {
    /// The node is equally likely to be at any longitude of the sweep.
    AtRandom,
    /// The node is at the sweep's first longitude, as that of a plane at a local time is at a given
    /// moment.
    Held,
}

/// Returns a formation's count, averaged over the sweeps and over the longitudes that its first
/// node may have.
pub fn formation_count(
    sweeps: &[NodeSweep],
    formation: Formation,
    losses: &Losses,
    first_node: FirstNode,
) -> Count {
    let mut total = Count::default();
    let mut histogram =
        PhaseHistogram::new(formation.per_plane, losses.batches.as_ref(), &losses.missing);
    let lead_rad = formation.phase_step_rad();

    for sweep in sweeps {
        let stride = (formation.node_step_rad() / TAU * sweep.len() as f64).round() as usize;
        // Turning a delta by one plane changes nothing, if its planes are all alike.
        let turns = match first_node {
            FirstNode::Held => 1,
            _ if formation.has_seam() || !losses.is_uniform() => sweep.len(),
            FirstNode::AtRandom => stride,
        };
        let weight = 1.0 / (turns * sweeps.len()) as f64;
        for turn in 0..turns {
            let planes = (0..formation.planes as usize)
                .map(|plane| &sweep[(turn + plane * stride) % sweep.len()][..]);
            match formation.phasing {
                _ if formation.moves_as_one() => {
                    histogram.add_to(&mut total, weight, |histogram| {
                        for (plane, stretches) in planes
                            .clone()
                            .enumerate()
                            .filter(|(_, stretches)| !stretches.is_empty())
                        {
                            histogram.add_plane(
                                plane,
                                lead_rad * plane as f64,
                                stretches.iter().copied(),
                            );
                        }
                    })
                }
                Phasing::Random if formation.planes == 1 && losses.is_uniform() => {
                    add_random_plane(&mut total, weight, formation.per_plane, &sweep[turn]);
                }
                _ => total.add_scaled(weight, &unphased_planes(planes, formation, losses)),
            }
        }
    }
    total
}

/// Adds `weight` times the count of one plane's satellites at random phases. It is binomial, and
/// each satellite's chance is the share of the circle that the stretches cover.
pub fn add_random_plane(total: &mut Count, weight: f64, satellites: u32, stretches: &[Stretch]) {
    if stretches.is_empty() || satellites == 0 {
        return total.add_share(0, weight);
    }
    let (length_rad, crossing_rad_s) =
        stretches.iter().fold((0.0, 0.0), |(length, speed), stretch| {
            (
                length + stretch.arc.length,
                speed + stretch.crossing_rad_s[0] + stretch.crossing_rad_s[1],
            )
        });
    total.add_independent(
        weight,
        satellites as usize,
        length_rad / TAU,
        crossing_rad_s / (2.0 * TAU),
    );
}

/// Returns the count of planes whose phases are independent of each other, at one longitude of the
/// first node. Whole planes that share a launch are lost together.
fn unphased_planes<'a>(
    planes: impl Iterator<Item = &'a [Stretch]>,
    formation: Formation,
    losses: &Losses,
) -> Count {
    let mut total = Count::exactly(0);
    let mut launch = Count::exactly(0);
    let per_plane = formation.per_plane as usize;
    for (index, stretches) in planes.enumerate() {
        let first = index * per_plane;
        let last = (index + 1) * per_plane - 1;
        let is_split = losses
            .batches
            .as_ref()
            .is_some_and(|batches| batches.of_satellite[first] != batches.of_satellite[last]);
        if !stretches.is_empty() {
            let batches = if is_split { losses.batches.as_ref() } else { None };
            let plane = one_plane(index, stretches, formation, losses, batches);
            launch = launch.and(&plane, usize::MAX);
        }
        if let Some(batches) = losses.batches.as_ref().filter(|batches| {
            batches.of_satellite.get(last + 1) != Some(&batches.of_satellite[last])
        }) {
            let reliability =
                if is_split { 1.0 } else { batches.reliability[batches.of_satellite[last]] };
            total = total.and(
                &std::mem::replace(&mut launch, Count::exactly(0)).if_launched(reliability),
                usize::MAX,
            );
        }
    }
    total.and(&launch, usize::MAX)
}

/// Returns the count of plane number `index` of a formation. With `batches`, the plane is split
/// between launches, whose losses are counted here. Otherwise it is taken as launched.
pub(super) fn one_plane(
    index: usize,
    stretches: &[Stretch],
    formation: Formation,
    losses: &Losses,
    batches: Option<&LaunchBatches>,
) -> Count {
    let mut count = Count::default();
    let mut first = index * formation.per_plane as usize;
    let per_plane = formation.per_plane as usize;
    if formation.phasing != Phasing::Random {
        let mut histogram = PhaseHistogram::new(formation.per_plane, batches, &losses.missing);
        histogram.add_to(&mut count, 1.0, |histogram| {
            histogram.add_plane(index, 0.0, stretches.iter().copied())
        });
        return count;
    }
    let Some(batches) = batches else {
        add_random_plane(&mut count, 1.0, losses.present(first..first + per_plane), stretches);
        return count;
    };
    batches.of_satellite[first..first + per_plane].chunk_by(|a, b| a == b).fold(
        Count::exactly(0),
        |total, batch| {
            let mut part = Count::default();
            add_random_plane(&mut part, 1.0, losses.present(first..first + batch.len()), stretches);
            first += batch.len();
            total.and(&part.if_launched(batches.reliability[batch[0]]), usize::MAX)
        },
    )
}
