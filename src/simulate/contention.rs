//! Services competing for satellites of limited capacity, through one span of time.

use rand::seq::SliceRandom;

use super::deployment::trial_rng;
use super::matching::{Client, Matching};
use crate::problem::Service;
use crate::sky::{AccessInterval, Interval, append};

/// The length of a turn. Services of one rank take turns at coming first.
const TURN_S: f64 = 1800.0;

/// A service's own access intervals, and those of the two hops by way of each of its relays.
#[derive(Clone)]
pub struct Links<'a> {
    /// Whether the service takes part in the contention.
    pub is_due: bool,
    pub direct: &'a [AccessInterval],
    pub hops: Vec<[&'a [AccessInterval]; 2]>,
}

/// What one service gets under contention, in one span.
#[derive(Default, Clone)]
pub struct Granted {
    /// One interval for each stretch of each path that the service held.
    pub paths: Vec<Interval>,
    /// The time of each handover from one satellite to another.
    pub handovers_s: Vec<f64>,
    /// The satellites held at the span's start, and at its end.
    pub held: [Vec<usize>; 2],
    /// For each relay, the times at which both its hops could be had while the direct path could
    /// not.
    pub bridges: Vec<Vec<Interval>>,
}

impl Granted {
    /// Records that the service's satellites change from `before` to `after` at `now_s`. `since_s`
    /// has the time from which each of its paths has been held, and is brought up to date.
    fn note_change(
        &mut self,
        before: Vec<usize>,
        after: &[usize],
        since_s: &mut Vec<f64>,
        now_s: f64,
        span: Interval,
    ) {
        self.handovers_s.extend(std::iter::repeat_n(now_s, handovers(&before, after)));
        if now_s == span.start_s {
            self.held[0] = after.to_vec();
        } else if now_s >= span.end_s {
            self.held[1] = before;
        }
        let ended = since_s.iter().skip(after.len());
        self.paths.extend(ended.map(|&start_s| Interval::new(start_s, now_s)));
        since_s.resize(after.len(), now_s);
    }
}

/// A satellite's rise or set, for a service's direct path or for one of its hops.
struct Event {
    time_s: f64,
    service: usize,
    /// The index of the hop, counted over all of the service's relays. It is `None` for the direct
    /// path.
    hop: Option<usize>,
    satellite: usize,
    /// For a rise, the time at which the satellite sets. It is `None` for a set.
    sets_s: Option<f64>,
}

/// The rises and sets of all the services that contend, in order of time.
fn events(links: &[Links]) -> Vec<Event> {
    let mut events = Vec::new();
    for (service, of_service) in
        links.iter().enumerate().filter(|(_, of_service)| of_service.is_due)
    {
        let hops = of_service
            .hops
            .iter()
            .flatten()
            .enumerate()
            .map(|(hop, accesses)| (Some(hop), *accesses));
        for (hop, accesses) in hops.chain([(None, of_service.direct)]) {
            for &AccessInterval { during, satellite } in accesses {
                let event = |time_s, sets_s| Event {
                    time_s,
                    service,
                    hop,
                    satellite: satellite as usize,
                    sets_s,
                };
                events
                    .extend([event(during.start_s, Some(during.end_s)), event(during.end_s, None)]);
            }
        }
    }
    events.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    events
}

/// Shares the satellites among the services through a span, and returns what each gets. The
/// matching is brought up to date at every rise, set and change of turn. `capacity` is the number
/// of paths that one satellite can carry, and `seed` decides the turns.
pub fn contend(
    services: &[Service],
    links: &[Links],
    satellites: usize,
    capacity: usize,
    span: Interval,
    seed: u64,
) -> Vec<Granted> {
    let client = |service: &Service| Client {
        rank: service.rank,
        paths: service.paths as usize,
        ..Client::default()
    };
    let mut matching = Matching::new(services.iter().map(client).collect(), satellites, capacity);
    let mut granted: Vec<Granted> = links
        .iter()
        .map(|of_service| Granted {
            bridges: vec![Vec::new(); of_service.hops.len()],
            ..Granted::default()
        })
        .collect();
    let mut held_since_s: Vec<Vec<f64>> = vec![Vec::new(); services.len()];
    let mut hops_in_view: Vec<Vec<Vec<usize>>> =
        links.iter().map(|of_service| vec![Vec::new(); 2 * of_service.hops.len()]).collect();
    let mut relayed: Vec<usize> =
        (0..services.len()).filter(|&service| !links[service].hops.is_empty()).collect();
    let mut events = events(links).into_iter().peekable();
    let mut now_s = span.start_s;
    let mut turn_ends_s = span.start_s;
    loop {
        while let Some(Event { service, hop, satellite, sets_s, .. }) =
            events.next_if(|event| event.time_s <= now_s)
        {
            match (hop, sets_s) {
                (None, Some(sets_s)) => matching.rise(service, satellite, sets_s),
                (None, None) => matching.set(service, satellite),
                (Some(hop), Some(_)) => hops_in_view[service][hop].push(satellite),
                (Some(hop), None) => hops_in_view[service][hop].retain(|&other| other != satellite),
            }
        }
        if now_s >= turn_ends_s {
            let turn = (now_s / TURN_S) as u64;
            take_turns(&mut matching.clients, seed, turn);
            relayed.sort_by_key(|&service| {
                (matching.clients[service].rank, matching.clients[service].turn)
            });
            turn_ends_s = (turn + 1) as f64 * TURN_S;
        }
        matching.settle();
        for (service, before) in matching.changed.drain(..) {
            let after = &matching.clients[service].held;
            granted[service].note_change(before, after, &mut held_since_s[service], now_s, span);
        }
        if now_s >= span.end_s {
            return granted;
        }
        let next_s = events.peek().map_or(span.end_s, |event| event.time_s).min(turn_ends_s);
        let during = Interval::new(now_s, next_s);
        route_relays(&matching, &relayed, &hops_in_view, during, &mut granted);
        now_s = next_s;
    }
}

/// The number of handovers between two sets of held satellites: the paths that go on, but over
/// another satellite.
pub fn handovers(before: &[usize], after: &[usize]) -> usize {
    after.len().min(before.len())
        - after.iter().filter(|satellite| before.contains(satellite)).count()
}

/// Sets the clients' order within their ranks for a turn. Each random order is followed by its
/// reverse, so that either of any two clients comes first equally often.
fn take_turns(clients: &mut [Client], seed: u64, turn: u64) {
    let mut order: Vec<usize> = (0..clients.len()).collect();
    order.shuffle(&mut trial_rng(seed, turn / 2));
    let last = clients.len() - 1;
    clients.iter_mut().zip(order).for_each(|(client, place)| {
        client.turn = if turn.is_multiple_of(2) { place } else { last - place }
    });
}

/// Notes which relays could bridge `during`, for each service that has no direct path. `relayed`
/// lists the services with relays, in order of priority.
///
/// Two-hop routes get only the capacity that direct paths leave spare. Each service takes its first
/// route, which leaves less for those after it.
fn route_relays(
    matching: &Matching,
    relayed: &[usize],
    hops_in_view: &[Vec<Vec<usize>>],
    during: Interval,
    granted: &mut [Granted],
) {
    let mut taken: Vec<usize> = Vec::new();
    for &service in relayed.iter().filter(|&&service| matching.clients[service].held.is_empty()) {
        let spare = |satellite: usize| {
            matching.spare(satellite) - taken.iter().filter(|&&other| other == satellite).count()
        };
        let mut first_route = None;
        for (hops, bridges) in hops_in_view[service].chunks(2).zip(&mut granted[service].bridges) {
            let mut routes = itertools::iproduct!(hops[0].iter().copied(), hops[1].iter().copied());
            if let Some(route) =
                routes.find(|&(out, back)| spare(out) > 0 && spare(back) > usize::from(out == back))
            {
                append(bridges, during);
                first_route.get_or_insert(route);
            }
        }
        taken.extend(first_route.into_iter().flat_map(<[usize; 2]>::from));
    }
}
