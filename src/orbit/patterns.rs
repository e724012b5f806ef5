//! The patterns that a search for a shell may try.

use super::formation::{Formation, Phasing, Spread};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Patterns {
    pub most: u32,
    pub spreads: &'static [Spread],
}

impl Patterns {
    pub fn deltas(most: u32) -> Self {
        Self { most, spreads: &[Spread::Delta] }
    }

    /// Those of one size, fewest planes first. Each list differs in phasing alone. A star of one plane is a delta.
    pub fn layouts(self, total: u32) -> impl Iterator<Item = Vec<Formation>> {
        let layouts = itertools::iproduct!(1..=total, self.spreads.iter().copied())
            .filter(move |&(planes, spread)| total.is_multiple_of(planes) && (spread == Spread::Delta || planes > 1));
        layouts.map(move |(planes, spread)| {
            (0..planes)
                .map(|shift| Formation {
                    planes,
                    per_plane: total / planes,
                    phasing: Phasing::Walker { shift, spread },
                })
                .collect()
        })
    }

    /// Those of up to so many satellites, smallest first.
    pub fn up_to(self, most: u32) -> impl Iterator<Item = Formation> {
        (1..=most.min(self.most)).flat_map(move |total| self.layouts(total).flatten())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patterns_of_each_size_number_the_sum_of_its_divisors() {
        assert_eq!(Patterns::deltas(6).up_to(6).count(), 1 + 3 + 4 + 7 + 6 + 12);
    }
}
