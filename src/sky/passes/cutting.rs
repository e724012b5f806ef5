//! Finds the parts of a path in which a margin is not negative.
//!
//! Stretches of the path are cut until each is shown to hold no edge, or one edge whose time is
//! known. All stretches are cut together, round by round, so that the margin can be worked out in
//! vector instructions.

use super::crossings::{ROOT_TOLERANCE_S, SHORTEST_S};
use crate::numeric::with_widest_instructions;
use crate::sky::intervals::{Interval, append};

/// The number of rounds in which a monotonic stretch is always cut at its secant's root, which
/// usually suffices. After them every other round bisects.
const SECANT_ROUNDS: usize = 8;

/// A least and a greatest value.
pub type Between = [f64; 2];

/// The index of a part of the path, and a time within that part.
pub type PathInstant = (usize, f64);

/// The margin at one instant, with whatever else is needed to bound its trend.
#[derive(Clone, Copy)]
pub struct Probe<T> {
    pub time_s: f64,
    pub margin: f64,
    pub detail: T,
}

/// What is known of a margin between two probes.
pub enum Trend {
    /// If the margin has the same sign at both probes, it keeps that sign between them.
    KeepsSign,
    /// The margin only rises or only falls, and the size of its rate lies within these bounds.
    Steady(Between),
    /// The bounds show nothing, so the stretch must be cut.
    Unknown,
}

/// A condition's margin along a satellite's path.
pub trait PathMargin {
    /// What a probe keeps besides the margin, for `trend` to use.
    type Detail: Copy;

    /// Appends a probe for each wanted instant, in order.
    fn add_probes(&self, wanted: &[PathInstant], probes: &mut Vec<Probe<Self::Detail>>);

    /// What the bounds show of the margin between two probes.
    fn trend(&self, from: &Probe<Self::Detail>, to: &Probe<Self::Detail>) -> Trend;
}

/// A stretch between two probes that has yet to be settled.
#[derive(Clone, Copy)]
struct OpenStretch {
    part: usize,
    /// The indices of the probes at its start and its end.
    ends: [usize; 2],
    /// The bounds on the margin's rate, once its trend is known to be steady.
    rates: Option<Between>,
}

/// The outcome of examining a stretch: it has no edge, has one at a time, or must be cut at a time.
enum Examined {
    NoEdge,
    Edge(f64),
    CutAt(f64),
}

/// The times within `parts` at which the margin is not negative. The parts must not overlap.
pub fn where_holds(margin: &impl PathMargin, parts: &[Interval]) -> Vec<Interval> {
    let mut edges_s = with_widest_instructions(
        #[inline(always)]
        || edges_s(margin, parts),
    );
    edges_s.sort_unstable_by(f64::total_cmp);
    let mut holding = Vec::with_capacity(edges_s.len() / 2);
    edges_s
        .as_chunks()
        .0
        .iter()
        .for_each(|&[from_s, to_s]| append(&mut holding, Interval::new(from_s, to_s)));
    holding
}

/// The times at which the margin changes sign, and each end of a part at which it is not negative,
/// in no particular order.
#[inline(always)]
fn edges_s(margin: &impl PathMargin, parts: &[Interval]) -> Vec<f64> {
    // Each list starts with the room that it usually needs, since this runs for every pass.
    let mut wanted: Vec<PathInstant> = Vec::with_capacity(4 * parts.len());
    wanted.extend(
        parts.iter().enumerate().flat_map(|(at, part)| [(at, part.start_s), (at, part.end_s)]),
    );
    let mut probes = Vec::with_capacity(16 * parts.len());
    let mut edges_s = Vec::with_capacity(4 * parts.len());
    margin.add_probes(&wanted, &mut probes);
    edges_s.extend(probes.iter().filter(|end| end.margin >= 0.0).map(|end| end.time_s));
    let whole = |part: usize| OpenStretch { part, ends: [2 * part, 2 * part + 1], rates: None };
    let [mut open, mut next] = [(); 2].map(|()| Vec::with_capacity(8 * parts.len()));
    open.extend((0..parts.len()).map(whole));
    for round in 0.. {
        wanted.clear();
        for mut stretch in open.drain(..) {
            let ([from, to], cut) = (stretch.ends, probes.len() + wanted.len());
            match examine(margin, [&probes[from], &probes[to]], &mut stretch.rates, round) {
                Examined::NoEdge => {}
                Examined::Edge(time_s) => edges_s.push(time_s),
                Examined::CutAt(time_s) => {
                    wanted.push((stretch.part, time_s));
                    next.push(OpenStretch { ends: [from, cut], ..stretch });
                    next.push(OpenStretch { ends: [cut, to], ..stretch });
                }
            }
        }
        if wanted.is_empty() {
            break;
        }
        margin.add_probes(&wanted, &mut probes);
        std::mem::swap(&mut open, &mut next);
    }
    edges_s
}

/// Settles a stretch between two probes, or says where to cut it. It sets `rates` if it finds that
/// the trend is steady.
#[inline(always)]
fn examine<M: PathMargin>(
    margin: &M,
    [from, to]: [&Probe<M::Detail>; 2],
    rates: &mut Option<Between>,
    round: usize,
) -> Examined {
    let crosses = (from.margin >= 0.0) != (to.margin >= 0.0);
    let length_s = to.time_s - from.time_s;
    let before = from.margin.abs();
    let after = to.margin.abs();
    let middle_s = from.time_s + length_s / 2.0;
    if rates.is_none() && length_s >= SHORTEST_S {
        match margin.trend(from, to) {
            Trend::Steady(bounds) => *rates = Some(bounds),
            Trend::KeepsSign if !crosses => {}
            _ => return Examined::CutAt(middle_s),
        }
    }
    if !crosses {
        return Examined::NoEdge;
    }
    // The secant's rate and the true rate both lie between the least and the most. That bounds the
    // error of the secant's root, given the margin at the nearer end.
    let secant_s = (from.time_s + length_s * before / (before + after)).min(to.time_s);
    let is_close = |[least, most]: Between| {
        before.min(after) * (most - least) < ROOT_TOLERANCE_S * least * most
    };
    match *rates {
        _ if length_s < ROOT_TOLERANCE_S => Examined::Edge(middle_s),
        Some(bounds) if is_close(bounds) => Examined::Edge(secant_s),
        Some(_) if round < SECANT_ROUNDS || round.is_multiple_of(2) => Examined::CutAt(secant_s),
        _ => Examined::CutAt(middle_s),
    }
}
