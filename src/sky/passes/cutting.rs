//! The parts of a path in which a margin is not negative. Stretches are cut until each is shown to
//! hold no edge or one, all of them round by round, so that the margin is worked out in vectors.

use super::crossings::{ROOT_TOLERANCE_S, SHORTEST_S};
use crate::numeric::with_widest_instructions;
use crate::sky::intervals::{Interval, append};

/// Secants usually end within so many rounds. After those every other round halves.
const PATIENT_ROUNDS: usize = 8;

/// A least and a greatest value.
pub type Between = [f64; 2];

/// A part of the path, and a time in it.
pub type PathInstant = (usize, f64);

#[derive(Clone, Copy)]
pub struct Probe<T> {
    pub time_s: f64,
    pub margin: f64,
    pub detail: T,
}

/// What is known of a margin between two probes.
pub enum Trend {
    KeepsSign,
    /// It only rises or only falls, so fast.
    Steady(Between),
    Unknown,
}

pub trait PathMargin {
    type Detail: Copy;

    fn add_probes(&self, wanted: &[PathInstant], probes: &mut Vec<Probe<Self::Detail>>);

    fn trend(&self, from: &Probe<Self::Detail>, to: &Probe<Self::Detail>) -> Trend;
}

#[derive(Clone, Copy)]
struct OpenStretch {
    part: usize,
    /// Places among the probes.
    ends: [usize; 2],
    /// Once its trend is known to be steady.
    rates: Option<Between>,
}

enum Examined {
    NoEdge,
    Edge(f64),
    CutAt(f64),
}

/// The parts must not overlap.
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

/// With the ends of the parts, where it holds at those.
#[inline(always)]
fn edges_s(margin: &impl PathMargin, parts: &[Interval]) -> Vec<f64> {
    let mut wanted: Vec<PathInstant> = parts
        .iter()
        .enumerate()
        .flat_map(|(at, part)| [(at, part.start_s), (at, part.end_s)])
        .collect();
    let (mut probes, mut edges_s) =
        (Vec::with_capacity(16 * parts.len()), Vec::with_capacity(4 * parts.len()));
    margin.add_probes(&wanted, &mut probes);
    edges_s.extend(probes.iter().filter(|end| end.margin >= 0.0).map(|end| end.time_s));
    let whole = |part: usize| OpenStretch { part, ends: [2 * part, 2 * part + 1], rates: None };
    let (mut open, mut next) =
        ((0..parts.len()).map(whole).collect::<Vec<_>>(), Vec::with_capacity(4 * parts.len()));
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

#[inline(always)]
fn examine<M: PathMargin>(
    margin: &M,
    [from, to]: [&Probe<M::Detail>; 2],
    rates: &mut Option<Between>,
    round: usize,
) -> Examined {
    let (crosses, length_s) = ((from.margin >= 0.0) != (to.margin >= 0.0), to.time_s - from.time_s);
    let (before, after, middle_s) =
        (from.margin.abs(), to.margin.abs(), from.time_s + length_s / 2.0);
    if rates.is_none() && length_s >= SHORTEST_S {
        match margin.trend(from, to) {
            Trend::Steady(own) => *rates = Some(own),
            Trend::KeepsSign if !crosses => {}
            _ => return Examined::CutAt(middle_s),
        }
    }
    if !crosses {
        return Examined::NoEdge;
    }
    // The secant's rate and the true one both lie between these, which bounds its error from the
    // nearer end.
    let secant_s = (from.time_s + length_s * before / (before + after)).min(to.time_s);
    let is_close = |[least, most]: Between| {
        before.min(after) * (most - least) < ROOT_TOLERANCE_S * least * most
    };
    match *rates {
        _ if length_s < ROOT_TOLERANCE_S => Examined::Edge(middle_s),
        Some(own) if is_close(own) => Examined::Edge(secant_s),
        Some(_) if round < PATIENT_ROUNDS || round.is_multiple_of(2) => Examined::CutAt(secant_s),
        _ => Examined::CutAt(middle_s),
    }
}
