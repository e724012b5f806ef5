//! When what a satellite picks up at one place reaches the ground at another.

use super::intervals::{Interval, intersection};

/// All that was waiting until `picked_s` is on the ground at `landed_s`. Until `direct_until_s`,
/// more lands at once.
#[derive(Debug, Clone, Copy)]
pub struct Delivery {
    pub picked_s: f64,
    pub landed_s: f64,
    pub direct_until_s: Option<f64>,
}

impl Delivery {
    /// The instants from which this delivery comes within a wait.
    pub fn in_time_from(self, wait_s: f64) -> Interval {
        Interval::new(
            (self.landed_s - wait_s).max(0.0),
            self.direct_until_s.unwrap_or(self.picked_s),
        )
    }
}

/// Of one satellite, in no order. `carried_s` is its last pickup before these.
pub fn deliveries(
    pickups: &[Interval],
    contacts: &[Interval],
    carried_s: Option<f64>,
) -> Vec<Delivery> {
    let stored = |contact: &Interval| {
        let before =
            &pickups[..pickups.partition_point(|pickup| pickup.start_s <= contact.start_s)];
        let picked_s =
            before.last().map(|pickup| pickup.end_s.min(contact.start_s)).or(carried_s)?;
        Some(Delivery { picked_s, landed_s: contact.start_s, direct_until_s: None })
    };
    let direct = |both: Interval| Delivery {
        picked_s: both.start_s,
        landed_s: both.start_s,
        direct_until_s: Some(both.end_s),
    };
    contacts
        .iter()
        .filter_map(stored)
        .chain(intersection(pickups, contacts).into_iter().map(direct))
        .collect()
}
