//! The DOP of a place, followed through time.
//!
//! It jumps where a satellite rises or sets, and can spike in between. So each step is only as long
//! as a bound on the turning of the lines of sight shows to be safe.

use super::access::AccessInterval;
use super::dop::{Dop, DopLimits};
use super::intervals::{Interval, Level, append, levels};
use super::track::{Piece, Track};
use crate::numeric::{Vector, minus, norm};
use crate::view::{Observer, RateBound};

/// Edges are found to within the first. The second keeps the statistics of PDOP good to about 0.3%.
const STEP_S: (f64, f64) = (0.1, 180.0);
/// Without a fix there is no bound either, so it is looked at again after so long.
const NO_FIX_STEP_S: f64 = 10.0;
const CLASS_RATIO: f64 = 1.004;
const LEAST_PDOP: f64 = 0.2;

/// The time spent at each PDOP, in classes that start from `LEAST_PDOP`.
#[derive(Debug, Clone, Default)]
pub struct PdopShares(Vec<f64>);

impl PdopShares {
    fn book(&mut self, pdop: f64, time_s: f64) {
        let class = ((pdop / LEAST_PDOP).ln() / CLASS_RATIO.ln() + 0.5) as usize;
        self.0.resize(self.0.len().max(class + 1), 0.0);
        self.0[class] += time_s;
    }

    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0.0);
        self.0.iter_mut().zip(&other.0).for_each(|(own_s, more_s)| *own_s += more_s);
    }

    /// The PDOP that is not passed for so long in all; `None` if there is a fix for less time than
    /// that.
    pub fn kept_for(&self, mut time_s: f64) -> Option<f64> {
        let reached = self.0.iter().position(|own_s| {
            time_s -= own_s;
            time_s <= 0.0
        });
        reached.map(|class| LEAST_PDOP * CLASS_RATIO.powi(class as i32))
    }
}

pub struct Dilution<'a> {
    pub place: &'a Observer,
    pub limits: DopLimits,
    /// Of every satellite, over the span.
    pub tracks: &'a [Track],
}

/// A usable satellite, with the piece of its track that was last needed.
struct InUse {
    access: AccessInterval,
    piece: Piece,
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
        let (mut poor, mut coming, mut open, mut directions) =
            (Vec::new(), accesses.to_vec(), Vec::<InUse>::new(), Vec::new());
        coming.sort_by(|a, b| b.during.start_s.total_cmp(&a.during.start_s));
        levels(span, accesses.iter().map(|access| access.during), |Level { during, .. }| {
            let risen =
                std::iter::from_fn(|| coming.pop_if(|next| next.during.start_s <= during.start_s));
            open.extend(risen.map(|access| self.followed(access, during.start_s)));
            open.retain(|each| each.access.during.end_s > during.start_s);
            let mut time_s = during.start_s;
            while open.len() >= 4 && time_s < during.end_s {
                let (dop, holds, steady_s) = self.look(&mut open, time_s, &mut directions);
                let step = Interval::new(time_s, (time_s + steady_s).min(during.end_s));
                if dop.position.is_finite() {
                    shares.book(dop.position, step.within(window).length_s());
                }
                if !holds {
                    append(&mut poor, step);
                }
                time_s = step.end_s;
            }
        });
        poor
    }

    fn followed(&self, access: AccessInterval, time_s: f64) -> InUse {
        let track = &self.tracks[access.satellite as usize];
        let step = track.step_at(time_s);
        InUse { access, piece: track.piece(step), until_s: track.time_s(step + 1) }
    }

    /// The DOP now, whether it keeps the limits, and for how long that cannot change. `directions`
    /// is working space.
    fn look(
        &self,
        usable: &mut [InUse],
        time_s: f64,
        directions: &mut Vec<Vector>,
    ) -> (Dop, bool, f64) {
        let (mut rates_squared, mut longest_s) = (0.0, STEP_S.1);
        directions.clear();
        for each in usable {
            if time_s > each.until_s {
                *each = self.followed(each.access, time_s);
            }
            let line_km = minus(each.piece.position_km(time_s), self.place.position_km);
            let (range_km, speed_km_s) =
                (norm(line_km), self.tracks[each.access.satellite as usize].envelope.speed_km_s);
            let (turn, per_km) = (RateBound::of_line_of_sight(range_km), 1.0 / range_km);
            directions.push(line_km.map(|part| part * per_km));
            rates_squared += (speed_km_s * turn.rad_per_km).powi(2);
            if turn.within_km < longest_s * speed_km_s {
                longest_s = turn.within_km / speed_km_s;
            }
        }
        let dop = Dop::of(directions, self.place.up);
        let (holds, reach) = dop.standing(self.limits);
        let shortest_s = if dop.position.is_finite() { STEP_S.0 } else { NO_FIX_STEP_S };
        (dop, holds, (reach / rates_squared.sqrt()).min(longest_s).max(shortest_s))
    }
}
