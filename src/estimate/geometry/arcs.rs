//! Sets of angles on a circle.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use crate::view::Usable;

/// The angles from `start`, which lies from 0 up to 2π, onwards by `length`. Both are in radians.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Arc {
    pub start: f64,
    pub length: f64,
}

/// An arc that ends at a whole turn is lengthened by this, so that it joins one that starts at
/// zero.
pub const SEAM_OVERLAP_RAD: f64 = 1e-12;

/// A set of angles, as arcs that do not touch each other, in no order.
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

    pub fn turned(self, by_rad: f64) -> Self {
        Self::new(self.start + by_rad, self.length)
    }

    /// Returns how far past this arc's start another arc starts, from 0 up to 2π.
    fn lead_of(self, other: Self) -> f64 {
        let lead = other.start - self.start;
        if lead < 0.0 { lead + TAU } else { lead }
    }

    /// Returns the union of two arcs as one arc, or `None` if they do not touch.
    fn joined(self, other: Self) -> Option<Self> {
        let lead = self.lead_of(other);
        let (start, length) = if lead <= self.length {
            (self.start, self.length.max(lead + other.length))
        } else if TAU - lead <= other.length {
            (other.start, other.length.max(TAU - lead + self.length))
        } else {
            return None;
        };
        Some(if length >= TAU { Self::FULL } else { Self { start, length } })
    }
}

pub fn total_length(arcs: &[Arc]) -> f64 {
    arcs.iter().fold(0.0, |sum, arc| sum + arc.length)
}

/// Whether each of the parts lies inside one of the arcs.
pub fn covers(arcs: &[Arc], parts: &[Arc]) -> bool {
    let holds =
        |arc: &Arc, part: &Arc| arc.is_full() || arc.lead_of(*part) + part.length <= arc.length;
    parts.iter().all(|part| arcs.iter().any(|arc| holds(arc, part)))
}

pub fn is_full(arcs: &[Arc]) -> bool {
    arcs.first().is_some_and(Arc::is_full)
}

/// Adds an arc to a set, merging it with every arc that it touches.
pub fn include(arcs: &mut Arcs, mut new: Arc) {
    if new.length <= 0.0 {
        return;
    }
    for index in (0..arcs.len()).rev() {
        if let Some(joined) = arcs[index].joined(new) {
            arcs.swap_remove(index);
            new = joined;
        }
    }
    arcs.push(new);
}

pub fn union(arcs: impl IntoIterator<Item = Arc>) -> Arcs {
    let mut all = Arcs::new();
    arcs.into_iter().for_each(|arc| include(&mut all, arc));
    all
}

/// Calls `found` for each arc of the intersection of two sets. Two arcs can overlap at both their
/// ends, and then give two.
pub fn for_each_common(first: &[Arc], second: &[Arc], mut found: impl FnMut(Arc)) {
    if is_full(first) || is_full(second) {
        return if is_full(first) { second } else { first }.iter().copied().for_each(found);
    }
    for &one in first {
        for &other in second {
            let lead = one.lead_of(other);
            if lead < one.length {
                found(Arc { start: other.start, length: other.length.min(one.length - lead) });
            }
            if TAU - lead < other.length {
                let left = other.length - (TAU - lead);
                found(Arc { start: one.start, length: one.length.min(left) });
            }
        }
    }
}

impl Usable for Arcs {
    fn and(self, other: Self) -> Self {
        let mut both = Self::new();
        for_each_common(&self, &other, |arc| both.push(arc));
        both
    }

    fn any(alternatives: impl Iterator<Item = Self>) -> Self {
        union(alternatives.flatten())
    }

    fn and_any(self, alternatives: impl Iterator<Item = Self>) -> Self {
        let mut reached = Self::new();
        for more in alternatives {
            if !covers(&reached, &more) {
                more.into_iter().for_each(|arc| include(&mut reached, arc));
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

    #[test]
    fn unions_and_intersections_hold_the_angles_that_their_arcs_do() {
        use rand::{RngExt, SeedableRng};
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let holding = |arcs: &[Arc], angle: f64| {
            arcs.iter().filter(|arc| (angle - arc.start).rem_euclid(TAU) < arc.length).count()
        };
        for case in 0..3000 {
            let [first, second] = [(); 2].map(|()| {
                let longest = [0.5, 2.0, 7.0][case % 3];
                let arc = |_| Arc::new(rng.random_range(-9.0..9.0), rng.random_range(0.0..longest));
                (0..case % 7).map(arc).collect::<Vec<_>>()
            });
            let joined = union(first.iter().copied());
            let both = joined.clone().and(union(second.iter().copied()));
            for angle in (0..50).map(|step| 0.1 + f64::from(step) * TAU / 50.0) {
                let [in_first, in_second] =
                    [&first, &second].map(|arcs| holding(arcs, angle).min(1));
                assert_eq!(holding(&joined, angle), in_first);
                assert_eq!(holding(&both, angle), in_first * in_second);
            }
        }
    }
}
