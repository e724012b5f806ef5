//! Follows the DOP at a place through time.
//!
//! DOP jumps where a satellite rises or sets, and can spike in between. So each step is only as
//! long as a bound on the turning of the lines of sight shows to be safe.

use super::access::AccessInterval;
use super::dop::{Dop, DopLimits};
use super::intervals::{Interval, Level, append, levels};
use super::track::{Piece, Track};
use crate::numeric::{Vector, minus, norm};
use crate::view::{Observer, RateBound};

/// The shortest step, and so the accuracy of the instants at which DOP crosses a limit.
const SHORTEST_STEP_S: f64 = 0.1;
/// The longest step, which keeps the statistics of PDOP good to about 0.3%.
const LONGEST_STEP_S: f64 = 180.0;
/// The shortest step while there is no fix, and so no bound to go by.
const NO_FIX_STEP_S: f64 = 10.0;
/// The ratio of the PDOPs of two neighbouring classes of the histogram.
const CLASS_RATIO: f64 = 1.004;
const LEAST_PDOP: f64 = 0.2;

/// A histogram of the time spent at each PDOP, in geometric classes that start from `LEAST_PDOP`.
#[derive(Debug, Clone, Default)]
pub struct PdopShares(Vec<f64>);

impl PdopShares {
    fn add_time(&mut self, pdop: f64, time_s: f64) {
        let class = ((pdop / LEAST_PDOP).ln() / CLASS_RATIO.ln() + 0.5) as usize;
        self.0.resize(self.0.len().max(class + 1), 0.0);
        self.0[class] += time_s;
    }

    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0.0);
        self.0.iter_mut().zip(&other.0).for_each(|(class_s, more_s)| *class_s += more_s);
    }

    /// The least PDOP such that a total of `time_s` is spent at or below it, which is a quantile.
    /// Returns `None` if there is a fix for less time than that.
    pub fn quantile(&self, mut time_s: f64) -> Option<f64> {
        let reached = self.0.iter().position(|class_s| {
            time_s -= class_s;
            time_s <= 0.0
        });
        reached.map(|class| LEAST_PDOP * CLASS_RATIO.powi(class as i32))
    }
}

/// A place with limits on DOP, and the satellites that pass over it in one span.
pub struct Dilution<'a> {
    pub place: &'a Observer,
    pub limits: DopLimits,
    /// The track of every satellite over the span.
    pub tracks: &'a [Track],
}

/// A usable satellite, with the piece of its track that was last needed.
struct InUse {
    access: AccessInterval,
    piece: Piece,
    /// The end of the step that `piece` covers.
    until_s: f64,
}

impl Dilution<'_> {
    /// The parts of a span in which four or more satellites are usable, and their geometry breaks a
    /// limit. The time within `window` is added to `shares`.
    pub fn poor_geometry(
        &self,
        accesses: &[AccessInterval],
        span: Interval,
        window: Interval,
        shares: &mut PdopShares,
    ) -> Vec<Interval> {
        let mut poor = Vec::new();
        let mut coming = accesses.to_vec();
        let mut open = Vec::<InUse>::new();
        let mut directions = Vec::new();
        coming.sort_by(|a, b| b.during.start_s.total_cmp(&a.during.start_s));
        levels(span, accesses.iter().map(|access| access.during), |Level { during, .. }| {
            let risen =
                std::iter::from_fn(|| coming.pop_if(|next| next.during.start_s <= during.start_s));
            open.extend(risen.map(|access| self.in_use_at(access, during.start_s)));
            open.retain(|satellite| satellite.access.during.end_s > during.start_s);
            let mut time_s = during.start_s;
            while open.len() >= 4 && time_s < during.end_s {
                let (dop, holds, steady_s) = self.examine(&mut open, time_s, &mut directions);
                let step = Interval::new(time_s, (time_s + steady_s).min(during.end_s));
                if dop.position.is_finite() {
                    shares.add_time(dop.position, step.within(window).length_s());
                }
                if !holds {
                    append(&mut poor, step);
                }
                time_s = step.end_s;
            }
        });
        poor
    }

    /// A satellite in use, with the piece of its track that holds `time_s`.
    fn in_use_at(&self, access: AccessInterval, time_s: f64) -> InUse {
        let track = &self.tracks[access.satellite as usize];
        let step = track.step_at(time_s);
        InUse { access, piece: track.piece(step), until_s: track.time_s(step + 1) }
    }

    /// Returns the DOP at `time_s`, whether it is within the limits, and how long the next step may
    /// be. `directions` is working space.
    fn examine(
        &self,
        usable: &mut [InUse],
        time_s: f64,
        directions: &mut Vec<Vector>,
    ) -> (Dop, bool, f64) {
        let mut rates_squared = 0.0;
        let mut longest_s = LONGEST_STEP_S;
        directions.clear();
        for satellite in usable {
            if time_s > satellite.until_s {
                *satellite = self.in_use_at(satellite.access, time_s);
            }
            let line_km = minus(satellite.piece.position_km(time_s), self.place.position_km);
            let range_km = norm(line_km);
            let speed_km_s = self.tracks[satellite.access.satellite as usize].envelope.speed_km_s;
            let turn = RateBound::of_line_of_sight(range_km);
            let per_km = 1.0 / range_km;
            directions.push(line_km.map(|part| part * per_km));
            rates_squared += (speed_km_s * turn.rad_per_km).powi(2);
            if turn.within_km < longest_s * speed_km_s {
                longest_s = turn.within_km / speed_km_s;
            }
        }
        let dop = Dop::of(directions, self.place.up);
        let (holds, reach) = dop.standing(self.limits);
        let shortest_s = if dop.position.is_finite() { SHORTEST_STEP_S } else { NO_FIX_STEP_S };
        (dop, holds, (reach / rates_squared.sqrt()).min(longest_s).max(shortest_s))
    }
}
