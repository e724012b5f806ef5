//! One service's account through one trial. Spans arrive in order, and outages that cross their
//! ends are joined.

use chrono::Timelike;

use super::contention::handovers;
use super::delivery_tracker::{Contacts, DeliveryTracker};
use super::waits::Waits;
use crate::orbit::Clock;
use crate::problem::{Service, Sharing, Statistic};
use crate::sky::{self, Interval, PdopShares};
use crate::time::{DAY_S, HOUR_S};

/// Anything shorter is rounding where two spans or two passes meet.
const SHORTEST_OUTAGE_S: f64 = 1e-4;

/// A service through one span.
#[derive(Default)]
pub struct SpanResult {
    /// For each path that is judged, with contention and relays.
    pub outages: Vec<Vec<Interval>>,
    /// Time out on the direct path: with the sky to itself, and with contention.
    pub alone_s: f64,
    pub contended_s: f64,
    pub handovers: usize,
    /// The satellites held at the span's start, and at its end.
    pub held: [Vec<usize>; 2],
    /// Where there are relays: each direct outage, with a bit for each relay that spans the whole
    /// of it.
    pub direct: Vec<(Interval, u32)>,
    pub bridged_s: Vec<f64>,
    /// With `deliver_to`, these give the outages instead: the instants from which a message lands
    /// too late.
    pub contacts: Option<Contacts>,
    pub pdop: PdopShares,
}

/// Sums over a trial, or over many. Times are means over the judged paths; outages are those of the
/// last path.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// Of one trial, where the service has a volume.
    pub bytes_per_day: f64,
    /// Out as the requirement counts it: less what a wait forgives, or with the guard time.
    pub judged_s: f64,
    pub plain_s: f64,
    pub alone_s: f64,
    pub contended_s: f64,
    pub out_s: f64,
    /// An outage that is under way at the start has not begun in the window.
    pub begun: u64,
    pub longest_s: f64,
    /// Of one trial's whole outages, where the service limits it and there are any.
    pub median_s: Option<f64>,
    /// Where the service has a `max_wait`.
    pub waits: Waits,
    /// Where it has a limit on DOP.
    pub pdop: PdopShares,
    pub busy_out_s: f64,
    pub busy_begun: u64,
    pub handovers: u64,
    pub direct_outages: u64,
    /// For each relay: the direct outages that it spans and no relay before it does, and the time
    /// that it bridges.
    pub saved: Vec<(u64, f64)>,
}

impl Tally {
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

/// A service's busy hours, against the simulation's clock.
pub struct BusyHours {
    /// Within one day, in seconds from midnight.
    daily: Vec<Interval>,
    start_of_day_s: f64,
}

impl BusyHours {
    pub fn new(service: &Service, clock: Clock) -> Self {
        let split = |&(from, to): &(f64, f64)| {
            if from < to { [(from, to), (0.0, 0.0)] } else { [(from, 24.0), (0.0, to)] }
        };
        let daily = service
            .busy_hours
            .iter()
            .flat_map(split)
            .map(|(from, to)| Interval::new(from * HOUR_S, to * HOUR_S));
        Self {
            daily: sky::union(daily),
            start_of_day_s: clock.start.num_seconds_from_midnight().into(),
        }
    }

    /// The busy time in an interval.
    pub fn within_s(&self, interval: Interval) -> f64 {
        let up_to = |time_s: f64| {
            let (days, rest_s) = (
                (time_s + self.start_of_day_s).div_euclid(DAY_S),
                (time_s + self.start_of_day_s).rem_euclid(DAY_S),
            );
            days * sky::total_s(&self.daily)
                + self
                    .daily
                    .iter()
                    .map(|busy| busy.within(Interval::new(0.0, rest_s)).length_s())
                    .sum::<f64>()
        };
        if self.daily.is_empty() {
            0.0
        } else {
            (up_to(interval.end_s) - up_to(interval.start_s)).max(0.0)
        }
    }
}

#[derive(Default, Clone, Copy)]
struct PathState {
    open: Option<Interval>,
    last_end_s: f64,
}

pub struct OutageAccumulator<'p> {
    service: &'p Service,
    window: Interval,
    busy: BusyHours,
    paths: Vec<PathState>,
    open_direct: Option<(Interval, u32)>,
    held: Vec<usize>,
    delivery_tracker: Option<DeliveryTracker>,
    /// The last path's outages that the latest call completed, cut to the window.
    completed: Vec<Interval>,
    /// Of those that lie wholly inside the window, where the service limits their median.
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

    /// Returns the outages that are now known to be over.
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
                    (open.end_s, *spanning) = (outage.end_s, *spanning & relays)
                }
                _ => self.turn_to_direct(Some((outage, relays))),
            }
        }
        &self.completed
    }

    /// Returns the last outage, if one was still open.
    pub fn close(&mut self) -> &[Interval] {
        self.completed.clear();
        if let Some((mut delivery_tracker, wait_s)) =
            self.delivery_tracker.take().zip(self.service.max_wait_s)
        {
            delivery_tracker
                .close(wait_s, self.window, &mut self.tally.waits)
                .into_iter()
                .for_each(|late| self.extend(0, late));
        }
        (0..self.paths.len()).for_each(|path| self.turn_to(path, None));
        self.turn_to_direct(None);
        if let Some(mut lengths_s) = self.lengths_s.take().filter(|own| !own.is_empty()) {
            let middle = (lengths_s.len() - 1) / 2;
            self.tally.median_s = Some(*lengths_s.select_nth_unstable_by(middle, f64::total_cmp).1);
        }
        &self.completed
    }

    fn extend(&mut self, path: usize, outage: Interval) {
        match &mut self.paths[path].open {
            Some(open) if outage.start_s - open.end_s < SHORTEST_OUTAGE_S => {
                open.end_s = outage.end_s
            }
            _ => self.turn_to(path, Some(outage)),
        }
    }

    /// Books a path's open outage, and opens the next.
    fn turn_to(&mut self, path: usize, next: Option<Interval>) {
        let Some(outage) = std::mem::replace(&mut self.paths[path].open, next)
            .filter(|outage| outage.length_s() >= SHORTEST_OUTAGE_S)
        else {
            return;
        };
        let (share, counted, tally) =
            (1.0 / self.paths.len() as f64, outage.within(self.window), &mut self.tally);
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
            if counted.start_s > 0.0 && counted.end_s < self.window.end_s {
                self.lengths_s.iter_mut().for_each(|all_s| all_s.push(counted.length_s()));
            }
            self.completed.push(counted);
        }
    }

    fn turn_to_direct(&mut self, next: Option<(Interval, u32)>) {
        let closed = std::mem::replace(&mut self.open_direct, next);
        if let Some((_, spanning)) =
            closed.filter(|(outage, _)| outage.within(self.window).length_s() >= SHORTEST_OUTAGE_S)
        {
            self.tally.direct_outages += 1;
            self.tally
                .saved
                .get_mut(spanning.trailing_zeros() as usize)
                .into_iter()
                .for_each(|saved| saved.0 += 1);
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
