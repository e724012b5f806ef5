//! Adds up one service's outages through one trial. Spans arrive in order, and outages that cross
//! their ends are joined.

use super::busy_hours::BusyHours;
use super::contention::handovers;
use super::delivery_tracker::{Contacts, DeliveryTracker};
use super::tally::Tally;
use crate::orbit::Clock;
use crate::problem::{Service, Sharing, Statistic};
use crate::sky::{Interval, PdopShares};

/// An outage, or a break in one, that is shorter than this is only rounding where two spans or two
/// passes meet.
const SHORTEST_OUTAGE_S: f64 = 1e-4;

/// What happened to one service in one span.
#[derive(Default)]
pub struct SpanResult {
    /// The outages of each path that is judged, after contention and relays.
    pub outages: Vec<Vec<Interval>>,
    /// The time out within the window, without contention or relays, as a mean over the judged
    /// paths.
    pub alone_s: f64,
    /// The time out within the window, with contention but without relays, as a mean over the
    /// judged paths.
    pub contended_s: f64,
    pub handovers: usize,
    /// The satellites held at the span's start, and at its end.
    pub held: [Vec<usize>; 2],
    /// If there are relays, each outage of the direct path, with a bit set for each relay that
    /// bridges the whole of it.
    pub direct: Vec<(Interval, u32)>,
    /// For each relay, how much of the direct path's time out it could bridge.
    pub bridged_s: Vec<f64>,
    /// The contacts of a store-and-forward service. Its outages are worked out from these instead,
    /// as the instants from which a message lands too late.
    pub contacts: Option<Contacts>,
    pub pdop: PdopShares,
}

/// What is remembered of one path from outage to outage.
#[derive(Default, Clone, Copy)]
struct PathState {
    /// The latest outage, which the next span may still extend.
    open: Option<Interval>,
    /// The end of the outage before it. A guard time reaches back no further than this.
    last_end_s: f64,
}

/// Builds one service's tally from its results, span by span.
pub struct OutageAccumulator<'p> {
    service: &'p Service,
    window: Interval,
    busy: BusyHours,
    paths: Vec<PathState>,
    /// The latest outage of the direct path, with a bit set for each relay that bridges all of it
    /// so far.
    open_direct: Option<(Interval, u32)>,
    /// The satellites that were held at the end of the last span.
    held: Vec<usize>,
    delivery_tracker: Option<DeliveryTracker>,
    /// The last path's outages that the latest call completed, cut to the window.
    completed: Vec<Interval>,
    /// The lengths of the outages that lie wholly inside the window, if the service limits their
    /// median.
    lengths_s: Option<Vec<f64>>,
    pub tally: Tally,
}

impl<'p> OutageAccumulator<'p> {
    pub fn new(service: &'p Service, window: Interval, clock: Clock) -> Self {
        let paths = vec![
            PathState::default();
            if service.sharing == Sharing::Equal { service.paths as usize } else { 1 }
        ];
        let tally = Tally { saved: vec![(0, 0.0); service.relays.len()], ..Tally::default() };
        Self {
            service,
            window,
            busy: BusyHours::new(service, clock),
            paths,
            open_direct: None,
            held: Vec::new(),
            delivery_tracker: service.delivery_wait_s().map(|_| DeliveryTracker::default()),
            completed: Vec::new(),
            lengths_s: service.length_limit_s(Statistic::Median).map(|_| Vec::new()),
            tally,
        }
    }

    /// Adds the next span's result, and returns the last path's outages that this shows to be over.
    pub fn add(&mut self, mut span_result: SpanResult) -> &[Interval] {
        self.completed.clear();
        if let (Some(delivery_tracker), Some(contacts), Some(wait_s)) =
            (&mut self.delivery_tracker, &span_result.contacts, self.service.max_wait_s)
        {
            span_result.outages =
                vec![delivery_tracker.add(contacts, wait_s, self.window, &mut self.tally.waits)];
        }
        self.tally.pdop.add(&span_result.pdop);
        self.tally.alone_s += span_result.alone_s;
        self.tally.contended_s += span_result.contended_s;
        let [first, last] = span_result.held;
        self.tally.handovers += (span_result.handovers
            + handovers(&std::mem::replace(&mut self.held, last), &first))
            as u64;
        self.tally
            .saved
            .iter_mut()
            .zip(span_result.bridged_s)
            .for_each(|(saved, bridged_s)| saved.1 += bridged_s);
        for (path, outages) in span_result.outages.iter().enumerate() {
            outages.iter().for_each(|&outage| self.extend(path, outage));
        }
        for (outage, relays) in span_result.direct {
            match &mut self.open_direct {
                Some((open, spanning)) if outage.start_s <= open.end_s => {
                    open.end_s = outage.end_s;
                    *spanning &= relays;
                }
                _ => self.close_direct_outage(Some((outage, relays))),
            }
        }
        &self.completed
    }

    /// Ends the flight and completes the tally. Returns the last path's outages that were still
    /// open.
    pub fn close(&mut self) -> &[Interval] {
        self.completed.clear();
        if let Some((mut delivery_tracker, wait_s)) =
            self.delivery_tracker.take().zip(self.service.max_wait_s)
        {
            let late = delivery_tracker.close(wait_s, self.window, &mut self.tally.waits);
            if let Some(late) = late {
                self.extend(0, late);
            }
        }
        (0..self.paths.len()).for_each(|path| self.close_outage(path, None));
        self.close_direct_outage(None);
        if let Some(mut lengths_s) = self.lengths_s.take().filter(|lengths_s| !lengths_s.is_empty())
        {
            let middle = (lengths_s.len() - 1) / 2;
            self.tally.median_s = Some(*lengths_s.select_nth_unstable_by(middle, f64::total_cmp).1);
        }
        &self.completed
    }

    /// Adds a path's next outage, joining it to the open one if the two touch.
    fn extend(&mut self, path: usize, outage: Interval) {
        match &mut self.paths[path].open {
            Some(open) if outage.start_s - open.end_s < SHORTEST_OUTAGE_S => {
                open.end_s = outage.end_s
            }
            _ => self.close_outage(path, Some(outage)),
        }
    }

    /// Adds a path's open outage to the tally, and opens `next` in its place.
    fn close_outage(&mut self, path: usize, next: Option<Interval>) {
        let Some(outage) = std::mem::replace(&mut self.paths[path].open, next)
            .filter(|outage| outage.length_s() >= SHORTEST_OUTAGE_S)
        else {
            return;
        };
        let share = 1.0 / self.paths.len() as f64;
        let counted = outage.within(self.window);
        let tally = &mut self.tally;
        let guarded_from_s =
            (outage.start_s - self.service.guard_s.unwrap_or(0.0)).max(self.paths[path].last_end_s);
        let judged =
            Interval::new(guarded_from_s, outage.end_s - self.service.forgiven_s().unwrap_or(0.0))
                .within(self.window);
        self.paths[path].last_end_s = outage.end_s;
        tally.judged_s += share * judged.length_s();
        tally.plain_s += share * counted.length_s();
        if self.service.forgiven_s().is_some() {
            tally.waits.add_outage(outage, self.window);
        }
        tally.busy_out_s += share * self.busy.within_s(judged);
        if path + 1 == self.paths.len() && counted.length_s() > 0.0 {
            tally.out_s += counted.length_s();
            tally.begun += u64::from(counted.start_s > 0.0);
            tally.longest_s = tally.longest_s.max(counted.length_s());
            let onset = Interval::new(counted.start_s, counted.start_s + SHORTEST_OUTAGE_S);
            tally.busy_begun += u64::from(
                counted.start_s > 0.0 && self.busy.within_s(onset) > SHORTEST_OUTAGE_S / 2.0,
            );
            let is_whole = counted.start_s > 0.0 && counted.end_s < self.window.end_s;
            if is_whole && let Some(lengths_s) = &mut self.lengths_s {
                lengths_s.push(counted.length_s());
            }
            self.completed.push(counted);
        }
    }

    /// Counts the direct path's open outage, and opens `next` in its place. The outage is credited
    /// to the first relay that bridges the whole of it.
    fn close_direct_outage(&mut self, next: Option<(Interval, u32)>) {
        let closed = std::mem::replace(&mut self.open_direct, next);
        if let Some((_, spanning)) =
            closed.filter(|(outage, _)| outage.within(self.window).length_s() >= SHORTEST_OUTAGE_S)
        {
            self.tally.direct_outages += 1;
            let first_relay = spanning.trailing_zeros() as usize;
            if let Some((outages, _)) = self.tally.saved.get_mut(first_relay) {
                *outages += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Problem;

    fn tally(keys: &str, spans: &[&[(f64, f64)]]) -> Tally {
        let text = format!(
            "orbit = [{{ name = 'o', altitude = '500 km', inclination = 0 }}]\nservice = [{{ \
             region = {{ lat = [0, 0] }}, availability = 0.9, {keys} }}]"
        );
        let problem = Problem::from_toml(&text).unwrap();
        let mut accumulator = OutageAccumulator::new(
            &problem.services[0],
            Interval::new(0.0, 10_000.0),
            Clock::new(problem.simulation.start),
        );
        for outages in spans {
            accumulator.add(SpanResult {
                outages: vec![outages.iter().map(|&(from, to)| Interval::new(from, to)).collect()],
                ..SpanResult::default()
            });
        }
        accumulator.close();
        accumulator.tally
    }

    const SPANS: [&[(f64, f64)]; 2] = [
        &[(0.0, 100.0), (150.0, 200.0), (3500.0, 5000.0)],
        &[(5000.0, 5100.0), (10_030.0, 10_100.0)],
    ];

    #[test]
    fn an_outage_across_two_spans_is_one_and_the_first_has_not_begun() {
        let tally = tally("busy_hours = [1, 2]", &SPANS);
        assert_eq!((tally.plain_s, tally.begun, tally.longest_s), (1750.0, 2, 1600.0));
        assert_eq!(tally.busy_out_s, 1500.0);
    }

    #[test]
    fn an_outage_belongs_to_the_hours_in_which_it_begins() {
        let begun = ["[0, 1]", "[1, 24]", "[0, 24]"]
            .map(|hours| tally(&format!("busy_hours = {hours}"), &SPANS).busy_begun);
        assert_eq!(begun, [2, 0, 2]);
    }

    #[test]
    fn a_guard_does_not_count_twice_and_looks_past_the_end() {
        assert_eq!(tally("guard = '100 s'", &SPANS).judged_s, 100.0 + 100.0 + 1700.0 + 70.0);
    }

    #[test]
    fn a_wait_forgives_the_end_of_each_outage() {
        assert_eq!(tally("max_wait = '80 s'", &SPANS).judged_s, 20.0 + 1520.0);
    }
}
