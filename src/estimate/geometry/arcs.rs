//! Sets of angles on a circle.

use std::f64::consts::TAU;

use smallvec::SmallVec;

/// From `start`, which lies from 0 up to 2π, onwards by `length`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Arc {
    pub start: f64,
    pub length: f64,
}

/// Arcs that do not touch.
pub type Arcs = SmallVec<[Arc; 2]>;

impl Arc {
    pub const FULL: Self = Self { start: 0.0, length: TAU };

    pub fn new(start: f64, length: f64) -> Self {
        if length >= TAU { Self::FULL } else { Self { start: start - TAU * (start / TAU).floor(), length } }
    }

    pub fn end(&self) -> f64 {
        self.start + self.length
    }

    pub fn middle(&self) -> f64 {
        self.start + self.length / 2.0
    }

    pub fn is_full(&self) -> bool {
        self.length >= TAU
    }
}

pub fn total_length(arcs: &[Arc]) -> f64 {
    arcs.iter().fold(0.0, |sum, arc| sum + arc.length)
}

/// Where the arcs that cover an angle weigh at least `threshold` together.
fn at_least(threshold: i32, weighted: impl IntoIterator<Item = (Arc, i32)>) -> Arcs {
    let (mut weight, mut edges) = (0, SmallVec::<[(f64, i32); 8]>::new());
    for (arc, own) in weighted {
        let wraps = arc.end() >= TAU;
        weight += if wraps { own } else { 0 };
        if !arc.is_full() {
            edges.extend([(arc.start, own), (arc.end() - if wraps { TAU } else { 0.0 }, -own)]);
        }
    }
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut set, mut opened, mut first_end) = (Arcs::new(), None, None);
    for (angle, change) in edges {
        let was_inside = weight >= threshold;
        weight += change;
        match (was_inside, weight >= threshold, opened) {
            (false, true, _) => opened = Some(angle),
            (true, false, None) => first_end = Some(angle),
            (true, false, Some(start)) if angle > start => set.push(Arc { start, length: angle - start }),
            _ => {}
        }
    }
    match (weight >= threshold, opened.zip(first_end)) {
        (true, Some((start, end))) => set.push(Arc::new(start, end + TAU - start)),
        (true, None) => set.push(Arc::FULL),
        (false, _) => {}
    }
    set
}

pub fn union(arcs: impl IntoIterator<Item = Arc>) -> Arcs {
    at_least(1, arcs.into_iter().map(|arc| (arc, 1)))
}

/// What all of the first `needed` of `sites` sets share with at least one of the rest, if there are more.
pub fn in_view(sites: usize, needed: usize, mut arcs_of: impl FnMut(usize) -> Arcs) -> Arcs {
    if sites == 1 {
        return arcs_of(0);
    }
    let alternatives = (sites - needed) as i32;
    let mut weighted = SmallVec::<[(Arc, i32); 4]>::new();
    for site in 0..sites {
        let arcs = arcs_of(site);
        if site < needed && arcs.is_empty() {
            return arcs;
        }
        // A needed site outweighs all the alternatives together.
        weighted.extend(arcs.into_iter().map(|arc| (arc, if site < needed { alternatives + 1 } else { 1 })));
    }
    at_least(needed as i32 * (alternatives + 1) + alternatives.min(1), weighted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_arcs_can_meet_in_two_pieces() {
        let arcs = [Arc::new(0.0, 4.0), Arc::new(3.0, 4.0)];
        let both = in_view(2, 2, |site| [arcs[site]].into_iter().collect());
        assert_eq!(both.len(), 2);
        assert!((total_length(&both) - (8.0 - TAU)).abs() < 1e-12);
        assert_eq!(union(arcs)[..], [Arc::FULL]);
    }
}
