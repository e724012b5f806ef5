//! The patterns that a search for a shell may try.

use super::formation::{Formation, Phasing, Spread};

/// The range of spacings between the planes of streets is cut into at most this many steps.
const MOST_SPACINGS: u32 = 600;
/// The round steps between those spacings. The finest that keeps within `MOST_SPACINGS` is used.
const SPACING_STEPS_MICRODEG: [u32; 8] =
    [1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000];
/// The most spacings that one layout of streets keeps, where patterns are listed for mixes.
pub const LISTED_SPACINGS: usize = 8;

/// The family of patterns that a search tries: Walker deltas, stars too, or streets of coverage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PatternKind {
    Deltas,
    DeltasAndStars,
    Streets,
}

/// A family of patterns, with limits on their size and shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Patterns {
    pub kind: PatternKind,
    /// The most satellites in a shell.
    pub most: u32,
    pub most_planes: Option<u32>,
    pub least_per_plane: Option<u32>,
    pub most_per_plane: Option<u32>,
}

impl Patterns {
    /// Every Walker delta of up to `most` satellites.
    pub fn deltas(most: u32) -> Self {
        Self {
            kind: PatternKind::Deltas,
            most,
            most_planes: None,
            least_per_plane: None,
            most_per_plane: None,
        }
    }

    /// The patterns of `total` satellites, fewest planes first. The patterns in one list differ
    /// only in their phasing or spacing. A star of one plane is left out, since it is also a delta.
    pub fn layouts(self, total: u32) -> impl Iterator<Item = Vec<Formation>> {
        let per_plane = self.least_per_plane.unwrap_or(1)..=self.most_per_plane.unwrap_or(total);
        let planes = (1..=total.min(self.most_planes.unwrap_or(total))).filter(move |&planes| {
            total.is_multiple_of(planes) && per_plane.contains(&(total / planes))
        });
        planes.flat_map(move |planes| {
            let with = |phasing| Formation { planes, per_plane: total / planes, phasing };
            let walker =
                |spread| (0..planes).map(|shift| with(Phasing::Walker { shift, spread })).collect();
            match self.kind {
                PatternKind::Streets if planes == 1 => Vec::new(),
                PatternKind::Streets => vec![
                    spacings_microdeg(planes)
                        .map(|spacing_microdeg| with(Phasing::Streets { spacing_microdeg }))
                        .collect(),
                ],
                PatternKind::DeltasAndStars if planes > 1 => {
                    vec![walker(Spread::Delta), walker(Spread::Star)]
                }
                _ => vec![walker(Spread::Delta)],
            }
        })
    }

    /// The patterns of `total` satellites that are listed for mixes: every Walker pattern, or a few
    /// evenly picked spacings of each layout of streets.
    pub fn listed(self, total: u32) -> impl Iterator<Item = Formation> {
        self.layouts(total).flat_map(move |alike| {
            let are_streets = self.kind == PatternKind::Streets;
            let stride = if are_streets { alike.len().div_ceil(LISTED_SPACINGS) } else { 1 };
            alike.into_iter().step_by(stride)
        })
    }

    /// The listed patterns of up to `most` satellites, smallest first.
    pub fn up_to(self, most: u32) -> impl Iterator<Item = Formation> {
        (1..=most.min(self.most)).flat_map(move |total| self.listed(total))
    }
}

/// The spacings to try for streets of P planes. They run from 180°/P, where the seam is as wide as
/// the other spaces, to 180°/(P − 1), where it has no width.
fn spacings_microdeg(planes: u32) -> impl Iterator<Item = u32> {
    let least = 180_000_000 / planes;
    let most = 180_000_000 / (planes - 1);
    let step = SPACING_STEPS_MICRODEG
        .into_iter()
        .find(|step| (most - least) / step <= MOST_SPACINGS)
        .unwrap_or(1);
    (least / step * step..=most).step_by(step as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patterns_of_each_size_number_the_sum_of_its_divisors() {
        assert_eq!(Patterns::deltas(6).up_to(6).count(), 1 + 3 + 4 + 7 + 6 + 12);
    }
}
