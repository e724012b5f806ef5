//! The test points that a search must cover with a count of satellites, and the passes of every
//! track at each of them.

use itertools::Itertools;

use super::family::{TrackFamily, TrackSlot};
use super::task::Criterion;
use super::test_point::{Recurrence, Sightings, TestPoint, WindowSpec};
use crate::orbit::Motion;
use crate::sky::{self, Interval, Level};

/// The least time that is trimmed from each end of a window at a place that must never be out. The
/// exact check finds the windows' edges by itself, and may put them slightly elsewhere.
pub const LEAST_SPARE_S: f64 = 0.25;

/// The test points of one family's search.
#[derive(Default)]
pub struct Cover {
    pub places: Vec<CoverPlace>,
}

/// A test point, with the passes of a family's tracks and what the exact check has taught about it.
pub struct CoverPlace {
    pub test_point: TestPoint,
    /// For each track, its passes over one cycle.
    pub passes: Vec<Sightings>,
    /// The share of the allowed outage that the search may use. Failures of the exact check lower
    /// it.
    pub strictness: f64,
    /// The time that is trimmed from each end of a window, if the place must never be out. Failures
    /// of the exact check raise it.
    pub spare_s: f64,
}

impl Cover {
    /// Adds test points, and flies every track of the family past them.
    pub fn extend(&mut self, family: &TrackFamily, test_points: Vec<TestPoint>, spare_s: f64) {
        let mut by_track = track_passes(family, &test_points, 0..family.tracks.len())
            .into_iter()
            .map(Vec::into_iter)
            .collect_vec();
        let place = |test_point| CoverPlace {
            test_point,
            passes: by_track.iter_mut().filter_map(Iterator::next).collect(),
            strictness: 1.0,
            spare_s,
        };
        self.places.extend(test_points.into_iter().map(place));
    }
}

/// For each of some tracks, its passes at each test point over one cycle.
pub fn track_passes(
    family: &TrackFamily,
    test_points: &[TestPoint],
    tracks: impl Iterator<Item = usize>,
) -> Vec<Vec<Sightings>> {
    let leaders = tracks
        .map(|track| family.leader(track))
        .map(|slot| (Motion::Kepler(family.kepler(slot)), family.member(slot).cycle_s));
    TestPoint::passes(test_points, &leaders.collect_vec(), &family.clock)
}

impl TrackFamily {
    /// How the passes of a slot's track recur for the satellite in that slot.
    pub fn recurrence(&self, slot: TrackSlot) -> Recurrence {
        Recurrence { shift_s: slot.shift_s, cycle_s: self.member(slot).cycle_s }
    }

    /// The share of the time by which a design's outage at a test point exceeds what is allowed. It
    /// is zero if the outage is within that. `passes_of` gives a track's passes at the test point.
    pub fn excess_at<'a>(
        &self,
        test_point: &TestPoint,
        criterion: Criterion,
        slots: &[TrackSlot],
        passes_of: impl Fn(usize) -> &'a Sightings,
    ) -> f64 {
        let horizon_s = self.horizon_s;
        let spec = WindowSpec { horizon_s, wait_s: criterion.wait_s, spare_s: 0.0 };
        let mut windows = test_point.given_windows(spec);
        let mut of_slot = Vec::new();
        for &slot in slots {
            test_point.windows(passes_of(slot.track), self.recurrence(slot), spec, &mut of_slot);
            windows.extend_from_slice(&of_slot);
        }
        let mut out_s = 0.0;
        let outages = &test_point.outages;
        sky::levels(
            Interval::new(0.0, horizon_s),
            windows.into_iter(),
            |Level { during, open }| {
                out_s += during.length_s() * outages[open.min(outages.len() - 1)]
            },
        );
        (out_s / horizon_s - criterion.allowed).max(0.0)
    }
}
