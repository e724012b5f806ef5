//! Evenly spaced satellites that advance together: how many are in view at each phase of the whole.

use std::f64::consts::TAU;
use std::ops::Range;

use super::count::Count;
use super::sweep::Stretch;

/// Which launch each satellite of a formation came on, where those launches may fail separately.
#[derive(Debug, Clone, PartialEq)]
pub struct Lots {
    /// Plane by plane.
    pub of_satellite: Vec<usize>,
    pub reliability: Vec<f64>,
}

/// How a formation differs from a whole one that flies for certain.
#[derive(Debug, Clone, Default)]
pub struct Makeup {
    pub lots: Option<Lots>,
    /// Satellites that are gone, counted plane by plane.
    pub missing: Range<usize>,
}

impl Makeup {
    pub fn is_uniform(&self) -> bool {
        self.lots.is_none() && self.missing.is_empty()
    }

    /// How many of these satellites are still there.
    pub fn present(&self, satellites: Range<usize>) -> u32 {
        (satellites.len() - (satellites.start.max(self.missing.start)..satellites.end.min(self.missing.end)).len())
            as u32
    }
}

struct Crossing {
    /// As a share of the spacing between neighbours.
    phase: f64,
    lot: usize,
    enters: bool,
    per_s: f64,
}

/// The pattern repeats each time the satellites advance by one spacing, so only that much phase is looked at.
pub struct Comb<'a> {
    per_plane: usize,
    lots: Option<&'a Lots>,
    missing: Range<usize>,
    /// Of each lot, at phase zero.
    in_view: Vec<usize>,
    crossings: Vec<Crossing>,
}

impl<'a> Comb<'a> {
    pub fn new(per_plane: u32, lots: Option<&'a Lots>, missing: &Range<usize>) -> Self {
        let in_view = vec![0; lots.map_or(1, |lots| lots.reliability.len())];
        Self { per_plane: per_plane as usize, lots, missing: missing.clone(), in_view, crossings: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.in_view.fill(0);
        self.crossings.clear();
    }

    /// Adds a plane whose satellites lead by `lead_rad`.
    pub fn add_plane(&mut self, plane: usize, lead_rad: f64, stretches: impl IntoIterator<Item = Stretch>) {
        let (per_plane, lots) = (self.per_plane, self.lots);
        let per_rad = per_plane as f64 / TAU;
        let (first_satellite, missing) = (plane * per_plane, self.missing.clone());
        let is_uniform =
            lots.is_none() && (missing.end <= first_satellite || missing.start >= first_satellite + per_plane);
        let lot = |slot: f64| {
            if is_uniform {
                return Some(0);
            }
            let satellite = first_satellite + slot.rem_euclid(per_plane as f64) as usize;
            (!missing.contains(&satellite)).then(|| lots.map_or(0, |lots| lots.of_satellite[satellite]))
        };
        for Stretch { arc, crossing_rad_s } in stretches {
            let from = if arc.is_full() { 0.0 } else { (arc.start - lead_rad) * per_rad };
            let to = if arc.is_full() { per_plane as f64 } else { from + arc.length * per_rad };
            let (first, beyond) = (from.ceil(), to.ceil());
            if is_uniform {
                self.in_view[0] += (beyond - first) as usize;
            } else {
                (0..(beyond - first) as usize)
                    .filter_map(|k| lot(first + k as f64))
                    .for_each(|lot| self.in_view[lot] += 1);
            }
            for (edge, slot, enters, rad_s) in
                [(from, first - 1.0, true, crossing_rad_s[0]), (to, beyond - 1.0, false, crossing_rad_s[1])]
            {
                if let Some(lot) = lot(slot).filter(|_| !arc.is_full()) {
                    self.crossings.push(Crossing { phase: edge - slot, lot, enters, per_s: rad_s * per_rad });
                }
            }
        }
    }

    /// Walks through the phases, with each stretch's width and the counts in it, and the crossing that ends it.
    fn walk(&mut self, mut visit: impl FnMut(f64, &[usize], Option<&Crossing>)) {
        self.crossings.sort_unstable_by(|a, b| a.phase.total_cmp(&b.phase).then(b.enters.cmp(&a.enters)));
        let mut phase = 0.0;
        for crossing in &self.crossings {
            visit(crossing.phase - phase, &self.in_view, Some(crossing));
            let count = &mut self.in_view[crossing.lot];
            (*count, phase) = (if crossing.enters { *count + 1 } else { count.saturating_sub(1) }, crossing.phase);
        }
        visit(1.0 - phase, &self.in_view, None);
    }

    /// The fewest in view at any phase.
    pub fn least(&mut self) -> usize {
        let mut least = usize::MAX;
        self.walk(|width, counts, _| least = if width > 0.0 { least.min(counts.iter().sum()) } else { least });
        least
    }

    /// Adds the distribution over phase, times `weight`. Rises and sets are equally many, so each counts as half a rise.
    pub fn add_to(&mut self, total: &mut Count, weight: f64) {
        let lots = self.lots;
        self.walk(|width, counts, crossing| {
            let moving = crossing.filter(|crossing| crossing.per_s > 0.0);
            let lower = |crossing: &Crossing| counts[crossing.lot].saturating_sub(usize::from(!crossing.enters));
            let Some(lots) = lots else {
                total.add_share(counts[0], weight * width);
                return moving
                    .into_iter()
                    .for_each(|crossing| total.add_rise(lower(crossing), weight * crossing.per_s / 2.0));
            };
            let launched_but = |skipped: Option<usize>| {
                let present = counts.iter().enumerate().filter(|&(lot, &count)| count > 0 && Some(lot) != skipped);
                present.fold(Count::exactly(0), |sum, (lot, &count)| {
                    sum.and(&Count::exactly(count).if_launched(lots.reliability[lot]), usize::MAX)
                })
            };
            total.add_scaled(weight * width, &launched_but(None));
            if let Some(crossing) = moving {
                for (others, share) in launched_but(Some(crossing.lot)).share.iter().enumerate() {
                    total.add_rise(
                        others + lower(crossing),
                        weight * share * lots.reliability[crossing.lot] * crossing.per_s / 2.0,
                    );
                }
            }
        });
    }
}
