//! Store and forward: when the data that a satellite picks up at one place reaches the ground at
//! another.

use super::intervals::{Interval, intersection};

/// One delivery: every message that was waiting at `picked_s` is on the ground at `landed_s`.
#[derive(Debug, Clone, Copy)]
pub struct Delivery {
    pub picked_s: f64,
    pub landed_s: f64,
    /// If the satellite sees the place and a station at once, the end of that time. Until then, new
    /// messages land without delay.
    pub direct_until_s: Option<f64>,
}

impl Delivery {
    /// The instants from which a message lands with this delivery within `wait_s`.
    pub fn in_time_from(self, wait_s: f64) -> Interval {
        Interval::new(
            (self.landed_s - wait_s).max(0.0),
            self.direct_until_s.unwrap_or(self.picked_s),
        )
    }
}

/// The deliveries of one satellite, in no particular order. `pickups` are its passes over the
/// place, and `contacts` those over the stations. `carried_s` is the end of its last pickup before
/// these, if it has had one.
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
