//! Follows a store-and-forward service from span to span: how long a message from each instant
//! waits until it is on the ground.

use std::collections::HashMap;

use itertools::Itertools;

use super::waits::Waits;
use crate::sky::{self, AccessInterval, Delivery, Interval};

/// One span's access intervals at a service's place, and at the stations that it delivers to.
pub struct Contacts {
    pub pickups: Vec<AccessInterval>,
    pub downlinks: Vec<AccessInterval>,
    pub span: Interval,
}

/// What one service's deliveries carry over from one span to the next.
#[derive(Default)]
pub struct DeliveryTracker {
    /// The end of each satellite's last pickup in the spans so far.
    carried_s: HashMap<u32, f64>,
    /// Every message from before this time has landed.
    cleared_s: f64,
    /// The end of the last span that was added.
    flown_s: f64,
}

impl DeliveryTracker {
    /// Adds the waits that end in the next span to `waits`, and returns the instants from which
    /// they were longer than `wait_s`.
    pub fn add(
        &mut self,
        contacts: &Contacts,
        wait_s: f64,
        window: Interval,
        waits: &mut Waits,
    ) -> Vec<Interval> {
        let deliveries_of = |satellite: u32| {
            let [pickups, downlinks] = [&contacts.pickups, &contacts.downlinks]
                .map(|all| sky::of_satellite(all, satellite));
            sky::deliveries(&pickups, &downlinks, self.carried_s.get(&satellite).copied())
        };
        let all = contacts
            .downlinks
            .iter()
            .map(|access| access.satellite)
            .dedup()
            .flat_map(deliveries_of);
        let in_order = all.sorted_by(|a, b| a.landed_s.total_cmp(&b.landed_s));
        self.carried_s
            .extend(contacts.pickups.iter().map(|access| (access.satellite, access.during.end_s)));
        self.flown_s = contacts.span.end_s;
        in_order.filter_map(|delivery| self.land(delivery, wait_s, window, waits)).collect()
    }

    /// Ends the flight, and returns the instants that are known to be late among those still
    /// waiting. A message that has not landed is counted as landing at the flight's end, since it
    /// waits at least that long.
    pub fn close(&mut self, wait_s: f64, window: Interval, waits: &mut Waits) -> Option<Interval> {
        self.land(
            Delivery { picked_s: self.flown_s, landed_s: self.flown_s, direct_until_s: None },
            wait_s,
            window,
            waits,
        )
    }

    /// Adds the waits of the messages that a delivery is the first to land. Returns the instants
    /// from which they were longer than `wait_s`, if there are any.
    fn land(
        &mut self,
        delivery: Delivery,
        wait_s: f64,
        window: Interval,
        waits: &mut Waits,
    ) -> Option<Interval> {
        let waiting = Interval::new(self.cleared_s, delivery.picked_s);
        self.cleared_s = self.cleared_s.max(delivery.direct_until_s.unwrap_or(delivery.picked_s));
        waits.add_instants(waiting.within(window), delivery.landed_s);
        let late = Interval::new(waiting.start_s, waiting.end_s.min(delivery.landed_s - wait_s));
        (late.length_s() > 0.0).then_some(late)
    }
}
