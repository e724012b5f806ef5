//! Evenly spaced satellites that advance together: how many are in view at each phase of the whole.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::estimate::count::Count;
use crate::estimate::geometry::chain::Stretch;

/// Which launch each satellite of a formation came on, where those launches may fail separately.
#[derive(Debug, Clone, PartialEq)]
pub struct LaunchBatches {
    /// The launch of each satellite, with the satellites numbered plane by plane.
    pub of_satellite: Vec<usize>,
    /// The chance that each launch succeeds.
    pub reliability: Vec<f64>,
}

/// How a formation differs from a whole one that flies for certain.
#[derive(Debug, Clone, Default)]
pub struct Losses {
    pub batches: Option<LaunchBatches>,
    /// One satellite or one plane that is gone, with the satellites numbered plane by plane.
    pub missing: Range<usize>,
}

impl Losses {
    /// Whether nothing sets one of the formation's satellites apart from another.
    pub fn is_uniform(&self) -> bool {
        self.batches.is_none() && self.missing.is_empty()
    }

    /// Returns how many of these satellites are not missing.
    pub fn present(&self, satellites: Range<usize>) -> u32 {
        let gone = satellites.start.max(self.missing.start)..satellites.end.min(self.missing.end);
        (satellites.len() - gone.len()) as u32
    }
}

/// A phase at which a satellite enters or leaves the view.
struct PhaseCrossing {
    /// The phase, as a share of the spacing between neighbours.
    phase: f64,
    /// The entry of [`PhaseHistogram::in_view`] that changes.
    tally: usize,
    enters: bool,
    /// How many times a second a satellite crosses this edge of the view.
    per_s: f64,
}

/// Counts the satellites in view at every phase of a formation, by sorting the phases at which one
/// enters or leaves the view.
///
/// The places in view repeat each time the satellites advance by one spacing, so only that much
/// phase is looked at. Which satellite holds which place does not repeat, and is averaged over
/// where it matters.
pub struct PhaseHistogram<'a> {
    per_plane: usize,
    batches: Option<&'a LaunchBatches>,
    missing: Range<usize>,
    /// How many spacings the satellites have advanced.
    advance: usize,
    /// The number in view at phase zero, for each batch. Without batches there are two entries: one
    /// for the whole planes, and one for the places of the plane that lacks a satellite.
    in_view: Vec<usize>,
    crossings: Vec<PhaseCrossing>,
    /// A count that is kept only so that its memory is reused.
    scratch: Count,
}

impl<'a> PhaseHistogram<'a> {
    pub fn new(per_plane: u32, batches: Option<&'a LaunchBatches>, missing: &Range<usize>) -> Self {
        let in_view = vec![0; batches.map_or(2, |batches| batches.reliability.len())];
        Self {
            per_plane: per_plane as usize,
            batches,
            missing: missing.clone(),
            advance: 0,
            in_view,
            crossings: Vec::new(),
            scratch: Count::default(),
        }
    }

    /// Adds the usable stretches of one plane, whose satellites lead by `lead_rad`.
    pub fn add_plane(
        &mut self,
        plane: usize,
        lead_rad: f64,
        stretches: impl IntoIterator<Item = Stretch>,
    ) {
        let per_plane = self.per_plane;
        let batches = self.batches;
        let advance = self.advance;
        let missing = self.missing.clone();
        let first_satellite = plane * per_plane;
        let per_rad = per_plane as f64 / TAU;
        let is_hit = (first_satellite..first_satellite + per_plane).contains(&missing.start)
            && !missing.is_empty();
        if is_hit && missing.len() == per_plane {
            return;
        }
        let tally = |place: f64| {
            let Some(batches) = batches else { return Some(usize::from(is_hit)) };
            let satellite =
                first_satellite + (place + advance as f64).rem_euclid(per_plane as f64) as usize;
            (!missing.contains(&satellite)).then(|| batches.of_satellite[satellite])
        };
        for Stretch { arc, crossing_rad_s } in stretches {
            let from = if arc.is_full() { 0.0 } else { (arc.start - lead_rad) * per_rad };
            let to = if arc.is_full() { per_plane as f64 } else { from + arc.length * per_rad };
            let first = from.ceil();
            let beyond = to.ceil();
            match batches {
                None => self.in_view[usize::from(is_hit)] += (beyond - first) as usize,
                Some(_) => (0..(beyond - first) as usize)
                    .filter_map(|k| tally(first + k as f64))
                    .for_each(|batch| self.in_view[batch] += 1),
            }
            for (edge, place, enters, rad_s) in [
                (from, first - 1.0, true, crossing_rad_s[0]),
                (to, beyond - 1.0, false, crossing_rad_s[1]),
            ] {
                if let Some(tally) = tally(place)
                    && !arc.is_full()
                {
                    self.crossings.push(PhaseCrossing {
                        phase: edge - place,
                        tally,
                        enters,
                        per_s: rad_s * per_rad,
                    });
                }
            }
        }
    }

    /// Calls `visit` for each stretch of phase between crossings, with its width, the tallies in
    /// it, and the crossing that ends it. The histogram is then empty again.
    fn walk(&mut self, mut visit: impl FnMut(f64, &[usize], Option<&PhaseCrossing>)) {
        self.crossings
            .sort_unstable_by(|a, b| a.phase.total_cmp(&b.phase).then(b.enters.cmp(&a.enters)));
        let mut phase = 0.0;
        for crossing in self.crossings.drain(..) {
            visit(crossing.phase - phase, &self.in_view, Some(&crossing));
            let count = &mut self.in_view[crossing.tally];
            (*count, phase) = (
                if crossing.enters { *count + 1 } else { count.saturating_sub(1) },
                crossing.phase,
            );
        }
        visit(1.0 - phase, &self.in_view, None);
        self.in_view.fill(0);
    }

    /// Calls `visit` for each stretch of phase, with its width, `None` and the count of each batch.
    /// It also calls it for each rise, with its rate, the batch that rises, and the counts before
    /// the rise. The histogram is then empty again.
    pub fn for_each_state(&mut self, mut visit: impl FnMut(f64, Option<usize>, &[usize])) {
        self.walk(|width, counts, crossing| {
            visit(width, None, counts);
            if let Some(&PhaseCrossing { tally, enters, per_s, .. }) =
                crossing.filter(|crossing| crossing.per_s > 0.0)
            {
                let mut before = counts.to_vec();
                before[tally] = before[tally].saturating_sub(usize::from(!enters));
                visit(per_s / 2.0, Some(tally), &before);
            }
        });
    }

    /// Returns the fewest in view at any phase, of the planes that have been added, and empties the
    /// histogram. There must be no batches.
    pub fn least(&mut self) -> usize {
        let mut least = usize::MAX;
        self.walk(|width, counts, _| {
            least =
                if width > 0.0 { least.min(counts[0] + counts[1].saturating_sub(1)) } else { least }
        });
        least
    }

    /// Adds `weight` times the distribution over phase of the planes that `add_planes` adds.
    pub fn add_to(&mut self, total: &mut Count, weight: f64, add_planes: impl Fn(&mut Self)) {
        let Some(batches) = self.batches else {
            add_planes(self);
            return self.add_certain(total, weight);
        };
        let are_alike = batches
            .of_satellite
            .chunks(self.per_plane)
            .all(|plane| plane[0] == plane[self.per_plane - 1]);
        let advances = if are_alike && self.missing.len().is_multiple_of(self.per_plane) {
            1
        } else {
            self.per_plane
        };
        for advance in 0..advances {
            self.advance = advance;
            add_planes(self);
            self.add_uncertain(total, weight / advances as f64, batches);
        }
    }

    /// Adds `weight` times the distribution over phase, where no launch can be lost.
    ///
    /// Rises and sets are equally many, so each counts as half a rise. The rates take no account of
    /// a missing satellite, since they are not wanted after a loss.
    fn add_certain(&mut self, total: &mut Count, weight: f64) {
        let per_plane = self.per_plane as f64;
        self.walk(|width, counts, crossing| {
            let places = counts[0] + counts[1];
            let is_one_empty = counts[1] as f64 / per_plane;
            total.add_share(places, weight * width * (1.0 - is_one_empty));
            if counts[1] > 0 {
                total.add_share(places - 1, weight * width * is_one_empty);
            }
            if let Some(crossing) = crossing.filter(|crossing| crossing.per_s > 0.0) {
                total.add_rise(
                    places.saturating_sub(usize::from(!crossing.enters)),
                    weight * crossing.per_s / 2.0,
                );
            }
        });
    }

    /// Adds `weight` times the distribution over phase, where each batch may be lost with its
    /// launch.
    fn add_uncertain(&mut self, total: &mut Count, weight: f64, batches: &LaunchBatches) {
        let mut launched = std::mem::take(&mut self.scratch);
        self.walk(|width, counts, crossing| {
            let batches_but = |skipped: Option<usize>| {
                let present = counts
                    .iter()
                    .enumerate()
                    .filter(move |&(batch, &count)| count > 0 && Some(batch) != skipped);
                present.map(|(batch, &count)| (count, batches.reliability[batch]))
            };
            launched.set_to_launches(batches_but(None));
            total.add_scaled(weight * width, &launched);
            if let Some(PhaseCrossing { tally: batch, enters, per_s, .. }) =
                crossing.filter(|crossing| crossing.per_s > 0.0)
            {
                let of_batch = counts[*batch].saturating_sub(usize::from(!enters));
                launched.set_to_launches(batches_but(Some(*batch)));
                for (others, share) in launched.share.iter().enumerate() {
                    total.add_rise(
                        others + of_batch,
                        weight * share * batches.reliability[*batch] * per_s / 2.0,
                    );
                }
            }
        });
        self.scratch = launched;
    }
}
