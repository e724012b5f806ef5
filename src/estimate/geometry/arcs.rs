//! Sets of angles on a circle.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use crate::view::Usable;

/// From `start`, which lies from 0 up to 2π, onwards by `length`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Arc {
    pub start: f64,
    pub length: f64,
}

/// An arc that ends at a whole turn is lengthened by this, so that it joins one that starts at
/// zero.
pub const SEAM_OVERLAP_RAD: f64 = 1e-12;

/// Arcs that do not touch.
pub type Arcs = SmallVec<[Arc; 2]>;

impl Arc {
    pub const FULL: Self = Self { start: 0.0, length: TAU };

    pub fn new(start: f64, length: f64) -> Self {
        if length >= TAU {
            Self::FULL
        } else {
            Self { start: start - TAU * (start / TAU).floor(), length }
        }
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

/// Whether each of the parts lies inside one of the arcs.
pub fn covers(arcs: &[Arc], parts: &[Arc]) -> bool {
    let holds = |arc: &Arc, part: &Arc| {
        arc.is_full() || (part.start - arc.start).rem_euclid(TAU) + part.length <= arc.length
    };
    parts.iter().all(|part| arcs.iter().any(|arc| holds(arc, part)))
}

/// The angles that at least `threshold` of the arcs cover.
fn at_least(threshold: i32, arcs: impl IntoIterator<Item = Arc>) -> Arcs {
    let (mut depth, mut edges) = (0, SmallVec::<[(f64, i32); 8]>::new());
    for arc in arcs {
        let wraps = arc.end() >= TAU;
        depth += i32::from(wraps);
        if !arc.is_full() {
            edges.extend([(arc.start, 1), (arc.end() - if wraps { TAU } else { 0.0 }, -1)]);
        }
    }
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut set, mut opened, mut first_end) = (Arcs::new(), None, None);
    for (angle, change) in edges {
        let was_inside = depth >= threshold;
        depth += change;
        match (was_inside, depth >= threshold, opened) {
            (false, true, _) => opened = Some(angle),
            (true, false, None) => first_end = Some(angle),
            (true, false, Some(start)) if angle > start => {
                set.push(Arc { start, length: angle - start })
            }
            _ => {}
        }
    }
    match (depth >= threshold, opened.zip(first_end)) {
        (true, Some((start, end))) => set.push(Arc::new(start, end + TAU - start)),
        (true, None) => set.push(Arc::FULL),
        (false, _) => {}
    }
    set
}

pub fn union(arcs: impl IntoIterator<Item = Arc>) -> Arcs {
    at_least(1, arcs)
}

impl Usable for Arcs {
    fn and(self, other: Self) -> Self {
        if other.is_empty() { other } else { at_least(2, self.into_iter().chain(other)) }
    }

    fn any(alternatives: impl Iterator<Item = Self>) -> Self {
        union(alternatives.flatten())
    }

    fn and_any(self, alternatives: impl Iterator<Item = Self>) -> Self {
        let mut reached = Self::new();
        for more in alternatives {
            if !covers(&reached, &more) {
                reached = union(reached.into_iter().chain(more));
                if covers(&reached, &self) {
                    return self;
                }
            }
        }
        self.and(reached)
    }

    fn is_nowhere(&self) -> bool {
        self.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_arcs_can_meet_in_two_pieces() {
        let arcs = [Arc::new(0.0, 4.0), Arc::new(3.0, 4.0)];
        let both = union([arcs[0]]).and(union([arcs[1]]));
        assert_eq!(both.len(), 2);
        assert!((total_length(&both) - (8.0 - TAU)).abs() < 1e-12);
        assert_eq!(union(arcs)[..], [Arc::FULL]);
    }
}
