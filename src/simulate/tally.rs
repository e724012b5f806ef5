//! The sums that are kept of one service's outages.

use super::waits::Waits;
use crate::sky::PdopShares;

/// One service's sums over a trial, or over many. Times are means over the judged paths, except
/// where a field says that it is of the last path.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// The daily volume in one trial, if the service has one. It is not summed over trials.
    pub bytes_per_day: f64,
    /// The time out as the requirement counts it: less what a wait forgives, or with the guard time
    /// added.
    pub judged_s: f64,
    /// The time out with no wait or guard.
    pub plain_s: f64,
    /// The time out without contention or relays.
    pub alone_s: f64,
    /// The time out with contention, but without relays.
    pub contended_s: f64,
    /// The time out of the last path.
    pub out_s: f64,
    /// The number of the last path's outages that begin in the window. One that is under way at the
    /// start does not count.
    pub begun: u64,
    /// The longest outage of the last path, cut to the window.
    pub longest_s: f64,
    /// The median length of one trial's whole outages, if the service limits it and there are any.
    /// It is not summed over trials.
    pub median_s: Option<f64>,
    /// The distribution of waits, if the service has a `max_wait`.
    pub waits: Waits,
    /// The time at each PDOP, if the service has a limit on DOP.
    pub pdop: PdopShares,
    /// The part of `judged_s` that lies in the busy hours.
    pub busy_out_s: f64,
    /// The number of the last path's outages that begin in the busy hours.
    pub busy_begun: u64,
    pub handovers: u64,
    /// The number of outages of the direct path, if the service has relays.
    pub direct_outages: u64,
    /// For each relay: the number of direct outages that it bridges whole and no relay before it
    /// does, and the time that it could bridge.
    pub saved: Vec<(u64, f64)>,
}

impl Tally {
    /// Adds another trial's sums to these.
    pub fn add(&mut self, other: &Self) {
        self.judged_s += other.judged_s;
        self.plain_s += other.plain_s;
        self.alone_s += other.alone_s;
        self.contended_s += other.contended_s;
        self.out_s += other.out_s;
        self.begun += other.begun;
        self.longest_s = self.longest_s.max(other.longest_s);
        self.waits.add(&other.waits);
        self.pdop.add(&other.pdop);
        self.busy_out_s += other.busy_out_s;
        self.busy_begun += other.busy_begun;
        self.handovers += other.handovers;
        self.direct_outages += other.direct_outages;
        self.saved.resize(other.saved.len(), (0, 0.0));
        self.saved
            .iter_mut()
            .zip(&other.saved)
            .for_each(|(sum, more)| *sum = (sum.0 + more.0, sum.1 + more.1));
    }
}
