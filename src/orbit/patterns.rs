//! The patterns that a search for a shell may try.

use super::formation::{Formation, Phasing, Spread};

/// Streets are tried at up to so many spacings, a round step apart. Where they are listed for
/// mixes, so many of those are kept.
const MOST_SPACINGS: u32 = 600;
const SPACING_STEPS_MICRODEG: [u32; 8] =
    [1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000];
pub const LISTED_SPACINGS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PatternKind {
    Deltas,
    DeltasAndStars,
    Streets,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Patterns {
    pub kind: PatternKind,
    pub most: u32,
    pub most_planes: Option<u32>,
    pub least_per_plane: Option<u32>,
    pub most_per_plane: Option<u32>,
}

impl Patterns {
    pub fn deltas(most: u32) -> Self {
        Self {
            kind: PatternKind::Deltas,
            most,
            most_planes: None,
            least_per_plane: None,
            most_per_plane: None,
        }
    }

    /// Those of one size, fewest planes first. Each list differs in phasing or spacing alone. A
    /// star of one plane is a delta.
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

    /// Those of one size that are listed for mixes.
    pub fn listed(self, total: u32) -> impl Iterator<Item = Formation> {
        self.layouts(total).flat_map(move |alike| {
            let are_streets = self.kind == PatternKind::Streets;
            let stride = if are_streets { alike.len().div_ceil(LISTED_SPACINGS) } else { 1 };
            alike.into_iter().step_by(stride)
        })
    }

    /// Those of up to so many satellites, smallest first.
    pub fn up_to(self, most: u32) -> impl Iterator<Item = Formation> {
        (1..=most.min(self.most)).flat_map(move |total| self.listed(total))
    }
}

/// From a seam as wide as the other spaces to none at all.
fn spacings_microdeg(planes: u32) -> impl Iterator<Item = u32> {
    let (least, most) = (180_000_000 / planes, 180_000_000 / (planes - 1));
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
