//! The phases that are served within a wait: those that come into view in its sunlight, and then
//! deliver if they must.

use std::f64::consts::TAU;

use super::arcs::{self, Arc, Arcs};
use super::chain::{Chain, Lookahead};
use crate::sky::Interval;
use crate::view::Usable;

/// A turn of the Earth is cut into about so many parts. A pickup counts as made in the middle of
/// its part, which puts its order against a downlink in doubt by 40 s, as often one way as the
/// other.
const PARTS: usize = 1024;

pub struct WaitAhead<'a> {
    pickups: Lookahead<'a>,
    downlinks: Option<Lookahead<'a>>,
    /// With downlinks: for each longitude, whether the part that begins there has a pickup.
    may_pick_up: Vec<bool>,
    /// The longitudes in a part, and its angle.
    steps: usize,
    part_rad: f64,
    ground_rad_s: f64,
    wait_s: f64,
}

impl<'a> WaitAhead<'a> {
    pub fn new(
        pickups: &'a Chain,
        downlinks: Option<&'a Chain>,
        ground_rad_s: f64,
        wait_s: f64,
    ) -> Self {
        let (longitudes, pickups) = (pickups.longitudes(), pickups.lookahead());
        let steps = (longitudes / PARTS).max(1).next_multiple_of(2);
        let part_rad = TAU / longitudes as f64 * steps as f64;
        let starts = 0..downlinks.map_or(0, |_| longitudes);
        let may_pick_up = starts.map(|start| !pickups.within(start, part_rad).is_empty()).collect();
        Self {
            pickups,
            downlinks: downlinks.map(Chain::lookahead),
            may_pick_up,
            steps,
            part_rad,
            ground_rad_s,
            wait_s,
        }
    }

    /// From one longitude of the node, where the Sun does not matter.
    pub fn served(&self, start: usize) -> Arcs {
        match self.downlinks {
            None => self.pickups.within(start, self.wait_s * self.ground_rad_s),
            Some(_) => self.served_in(start, std::iter::once(Interval::new(0.0, self.wait_s))),
        }
    }

    /// The same, counting only what comes into view in these parts of the wait.
    pub fn served_in(&self, start: usize, sunlight: impl Iterator<Item = Interval>) -> Arcs {
        let ranges_rad =
            sunlight.map(|lit| [lit.start_s, lit.end_s].map(|time_s| time_s * self.ground_rad_s));
        match &self.downlinks {
            None => self.pickups.during(start, ranges_rad),
            Some(downlinks) => self.delivered(downlinks, start, &ranges_rad.collect::<Vec<_>>()),
        }
    }

    /// Goes backwards through the wait, so that each downlink is gathered once.
    fn delivered(&self, downlinks: &Lookahead, start: usize, ranges_rad: &[[f64; 2]]) -> Arcs {
        let (mut delivered, mut landed, mut gathered_rad) =
            (Arcs::new(), Arcs::new(), self.wait_s * self.ground_rad_s);
        let mut land = |picked: Arcs, from_rad: f64| {
            if !arcs::covers(&delivered, &picked) {
                if from_rad < gathered_rad {
                    let sooner = downlinks.during(start, std::iter::once([from_rad, gathered_rad]));
                    (landed, gathered_rad) =
                        (arcs::union(sooner.into_iter().chain(landed.iter().copied())), from_rad);
                }
                delivered = arcs::union(
                    picked.and(landed.clone()).into_iter().chain(delivered.iter().copied()),
                );
            }
            delivered.first().is_some_and(Arc::is_full)
        };
        let (longitudes, step_rad) = (self.may_pick_up.len(), self.part_rad / self.steps as f64);
        'wait: for &[dawn_rad, dusk_rad] in ranges_rad.iter().rev() {
            for part in ((dawn_rad / self.part_rad).round() as usize
                ..(dusk_rad / self.part_rad).ceil() as usize)
                .rev()
            {
                let (from_rad, to_rad) =
                    (self.part_rad * part as f64, dusk_rad.min(self.part_rad * (part + 1) as f64));
                if self.may_pick_up
                    [(start + longitudes - part * self.steps % longitudes) % longitudes]
                    && land(
                        self.pickups.during(start, std::iter::once([from_rad, to_rad])),
                        step_rad * (from_rad.midpoint(to_rad) / step_rad + 1e-6).floor(),
                    )
                {
                    break 'wait;
                }
            }
        }
        if ranges_rad.first().is_some_and(|range| range[0] == 0.0) {
            land(self.pickups.within(start, 0.0), 0.0);
        }
        delivered
    }
}
