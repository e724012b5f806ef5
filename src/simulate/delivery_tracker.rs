//! The time from each instant until a message is on the ground, followed from span to span.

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

#[derive(Default)]
pub struct DeliveryTracker {
    /// Each satellite's last pickup in the spans so far.
    carried_s: HashMap<u32, f64>,
    /// Every message from before this has landed.
    cleared_s: f64,
    flown_s: f64,
}

impl DeliveryTracker {
    /// Books the waits that end in this span, and returns the instants from which they were longer
    /// than `wait_s`.
    pub fn add(
        &mut self,
        contacts: &Contacts,
        wait_s: f64,
        window: Interval,
        waits: &mut Waits,
    ) -> Vec<Interval> {
        let of = |satellite: u32| {
            let [pickups, downlinks] = [&contacts.pickups, &contacts.downlinks]
                .map(|all| sky::of_satellite(all, satellite));
            sky::deliveries(&pickups, &downlinks, self.carried_s.get(&satellite).copied())
        };
        let all = contacts.downlinks.iter().map(|access| access.satellite).dedup().flat_map(of);
        let in_order = all.sorted_by(|a, b| a.landed_s.total_cmp(&b.landed_s));
        self.carried_s
            .extend(contacts.pickups.iter().map(|access| (access.satellite, access.during.end_s)));
        self.flown_s = contacts.span.end_s;
        in_order.filter_map(|delivery| self.land(delivery, wait_s, window, waits)).collect()
    }

    /// What has not landed by the end of the flight has waited that long at least.
    pub fn close(&mut self, wait_s: f64, window: Interval, waits: &mut Waits) -> Option<Interval> {
        self.land(
            Delivery { picked_s: self.flown_s, landed_s: self.flown_s, direct_until_s: None },
            wait_s,
            window,
            waits,
        )
    }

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
        Some(Interval::new(waiting.start_s, waiting.end_s.min(delivery.landed_s - wait_s)))
            .filter(|late| late.length_s() > 0.0)
    }
}
