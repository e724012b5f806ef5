//! Services competing for satellites of limited capacity, through one span of time.

use rand::seq::SliceRandom;

use super::deployment::trial_rng;
use super::matching::{Client, Matching};
use crate::problem::Service;
use crate::sky::{AccessInterval, Interval, append};

/// Services of one rank take turns at coming first. Each random order is followed by its reverse,
/// so that any two of them come first equally often.
const TURN_S: f64 = 1800.0;

/// A service's own access intervals, and those of the two hops by way of each of its relays.
#[derive(Clone)]
pub struct Links<'a> {
    pub is_due: bool,
    pub direct: &'a [AccessInterval],
    pub hops: Vec<[&'a [AccessInterval]; 2]>,
}

#[derive(Default, Clone)]
pub struct Granted {
    /// One interval for each stretch of each path that the service held.
    pub paths: Vec<Interval>,
    pub handovers_s: Vec<f64>,
    /// The satellites held at the span's start, and at its end.
    pub held: [Vec<usize>; 2],
    /// For each relay, when both its hops could be had while the direct path could not.
    pub bridges: Vec<Vec<Interval>>,
}

struct Event {
    time_s: f64,
    service: usize,
    /// The hop, counted over all of the service's relays; `None` for the direct path.
    hop: Option<usize>,
    satellite: usize,
    /// For a rise, when the satellite sets.
    sets_s: Option<f64>,
}

fn events(links: &[Links]) -> Vec<Event> {
    let mut events = Vec::new();
    for (service, own) in links.iter().enumerate().filter(|(_, own)| own.is_due) {
        let hops =
            own.hops.iter().flatten().enumerate().map(|(hop, accesses)| (Some(hop), *accesses));
        for (hop, accesses) in hops.chain([(None, own.direct)]) {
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
        .map(|own| Granted { bridges: vec![Vec::new(); own.hops.len()], ..Granted::default() })
        .collect();
    let mut held_since_s: Vec<Vec<f64>> = vec![Vec::new(); services.len()];
    let mut hops_in_view: Vec<Vec<Vec<usize>>> =
        links.iter().map(|own| vec![Vec::new(); 2 * own.hops.len()]).collect();
    let mut relayed: Vec<usize> =
        (0..services.len()).filter(|&service| !links[service].hops.is_empty()).collect();
    let (mut events, mut now_s, mut turn_ends_s) =
        (events(links).into_iter().peekable(), span.start_s, span.start_s);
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
            let (own, since_s) = (&mut granted[service], &mut held_since_s[service]);
            own.handovers_s.extend(std::iter::repeat_n(now_s, handovers(&before, after)));
            if now_s == span.start_s {
                own.held[0] = after.clone();
            } else if now_s >= span.end_s {
                own.held[1] = before;
            }
            let ended = since_s.iter().skip(after.len());
            own.paths.extend(ended.map(|&start_s| Interval::new(start_s, now_s)));
            since_s.resize(after.len(), now_s);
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

/// How many paths go on over another satellite.
pub fn handovers(before: &[usize], after: &[usize]) -> usize {
    after.len().min(before.len())
        - after.iter().filter(|satellite| before.contains(satellite)).count()
}

fn take_turns(clients: &mut [Client], seed: u64, turn: u64) {
    let mut order: Vec<usize> = (0..clients.len()).collect();
    order.shuffle(&mut trial_rng(seed, turn / 2));
    let last = clients.len() - 1;
    clients.iter_mut().zip(order).for_each(|(client, place)| {
        client.turn = if turn.is_multiple_of(2) { place } else { last - place }
    });
}

/// Two-hop routes take only the capacity that direct paths leave spare.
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
