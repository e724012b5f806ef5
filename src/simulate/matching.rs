//! Assigns satellites to services: a maximum bipartite matching that honours priority, and is kept
//! up as satellites rise and set.
//!
//! It grows by augmenting paths, which are found by breadth-first search. Where there is none, a
//! service may displace one of lower priority (docs/model.md, "The simulation").

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// A service as the matching sees it.
#[derive(Debug, Clone, Default)]
pub struct Client {
    /// Lower ranks are served first.
    pub rank: u32,
    /// The number of satellites that it wants at once.
    pub paths: usize,
    /// Its place in the order that breaks ties within a rank.
    pub turn: usize,
    /// The satellites that it can use, each with the time at which it sets.
    pub in_view: Vec<(usize, f64)>,
    /// The satellites that are assigned to it.
    pub held: Vec<usize>,
}

/// The priority of one path of a client. Lower comes first: by rank, then first paths before second
/// ones, then by turn.
type Priority = (u32, usize, usize);

impl Client {
    fn priority(&self, path: usize) -> Priority {
        (self.rank, path, self.turn)
    }

    fn wants_more(&self) -> bool {
        self.held.len() < self.paths.min(self.in_view.len())
    }
}

/// The assignment of satellites to clients at one instant.
pub struct Matching {
    pub clients: Vec<Client>,
    /// The clients that hold each satellite.
    holders: Vec<Vec<usize>>,
    /// The most clients that one satellite can serve.
    capacity: usize,
    /// The clients that may want another satellite.
    wanting: BTreeSet<usize>,
    /// The clients whose satellites have changed since this list was last emptied, each with the
    /// satellites that it held before.
    pub changed: Vec<(usize, Vec<usize>)>,
    /// For each client: the number of the last search that reached it, the client that it was
    /// reached from, and the satellite that links the two.
    reached: Vec<(u64, usize, usize)>,
    /// The number of the latest search.
    searches: u64,
}

impl Matching {
    pub fn new(clients: Vec<Client>, satellites: usize, capacity: usize) -> Self {
        let holders = vec![Vec::new(); satellites];
        let reached = vec![(0, 0, 0); clients.len()];
        Self {
            clients,
            holders,
            capacity,
            wanting: BTreeSet::new(),
            changed: Vec::new(),
            reached,
            searches: 0,
        }
    }

    /// How many more clients a satellite can serve.
    pub fn spare(&self, satellite: usize) -> usize {
        self.capacity - self.holders[satellite].len()
    }

    /// Notes that a client can use a satellite from now until `sets_s`. Call [`Self::settle`] after
    /// all the changes of an instant.
    pub fn rise(&mut self, client: usize, satellite: usize, sets_s: f64) {
        self.clients[client].in_view.push((satellite, sets_s));
        self.wanting.insert(client);
    }

    /// Notes that a client can no longer use a satellite, and releases it if it is held.
    pub fn set(&mut self, client: usize, satellite: usize) {
        self.clients[client].in_view.retain(|&(other, _)| other != satellite);
        if self.clients[client].held.contains(&satellite) {
            self.release(client, satellite);
        }
    }

    /// Records what a client holds, unless it is already among the changed.
    fn note_change(&mut self, client: usize) {
        if !self.changed.iter().any(|(known, _)| *known == client) {
            self.changed.push((client, self.clients[client].held.clone()));
        }
    }

    fn release(&mut self, client: usize, satellite: usize) {
        self.note_change(client);
        self.clients[client].held.retain(|&held| held != satellite);
        self.holders[satellite].retain(|&holder| holder != client);
        self.wanting.insert(client);
    }

    fn take(&mut self, client: usize, satellite: usize) {
        self.note_change(client);
        self.clients[client].held.push(satellite);
        self.holders[satellite].push(client);
    }

    /// Serves as many paths as can be served, in order of priority. Other clients are moved only
    /// where that serves one more.
    pub fn settle(&mut self) {
        self.wanting.retain(|&client| self.clients[client].wants_more());
        let entry = |clients: &[Client], client: usize| {
            Reverse((clients[client].priority(clients[client].held.len()), client))
        };
        let mut queue: BinaryHeap<_> =
            self.wanting.iter().map(|&client| entry(&self.clients, client)).collect();
        // The clients that a failed search has reached have nothing to give to anyone later in the
        // queue either. They are marked with this number, and later searches skip them.
        self.searches += 1;
        let dead_end = self.searches;
        while let Some(Reverse((priority, client))) = queue.pop() {
            let is_current =
                priority.1 == self.clients[client].held.len() && self.clients[client].wants_more();
            if is_current && self.reached[client].0 != dead_end {
                let affected = self.serve(client, priority, dead_end).into_iter().flatten();
                queue.extend(
                    affected
                        .filter(|&client| self.clients[client].wants_more())
                        .map(|client| entry(&self.clients, client)),
                );
            }
        }
    }

    /// Tries to get a client one more satellite. It looks for an augmenting path: a chain of
    /// handovers that ends at a satellite with spare capacity. Failing that, the chain ends at the
    /// client of lowest priority that it can reach, if that is lower than `priority`.
    ///
    /// Returns the clients whose number of satellites changed.
    fn serve(&mut self, client: usize, priority: Priority, dead_end: u64) -> [Option<usize>; 2] {
        self.searches += 1;
        let search = self.searches;
        let mut visited = vec![client];
        let mut next = 0;
        self.reached[client].0 = search;
        while let Some(&from) = visited.get(next) {
            next += 1;
            let usable = || {
                self.clients[from]
                    .in_view
                    .iter()
                    .filter(|(satellite, _)| !self.clients[from].held.contains(satellite))
            };
            // Taking the spare satellite that sets last puts off the next handover.
            if let Some(&(spare, _)) = usable()
                .filter(|(satellite, _)| self.spare(*satellite) > 0)
                .max_by(|a, b| a.1.total_cmp(&b.1))
            {
                self.take(from, spare);
                self.pass_back(from, client);
                return [Some(client), None];
            }
            for &(satellite, _) in usable() {
                for &holder in &self.holders[satellite] {
                    if ![search, dead_end].contains(&self.reached[holder].0) {
                        self.reached[holder] = (search, from, satellite);
                        visited.push(holder);
                    }
                }
            }
        }
        let claims = visited[1..].iter().map(|&other| {
            (self.clients[other].priority(self.clients[other].held.len() - 1), other)
        });
        let Some((_, loser)) = claims.max().filter(|(claim, _)| *claim > priority) else {
            visited.iter().for_each(|&other| self.reached[other].0 = dead_end);
            return [None, None];
        };
        self.pass_back(loser, client);
        [Some(client), Some(loser)]
    }

    /// Follows the search's path back from `giver` to `client`. Each client on it hands a satellite
    /// to the one that it was reached from.
    fn pass_back(&mut self, mut giver: usize, client: usize) {
        while giver != client {
            let (_, taker, satellite) = self.reached[giver];
            self.release(giver, satellite);
            self.take(taker, satellite);
            giver = taker;
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Tries every assignment, and returns the numbers served under the one that is best in order
    /// of priority.
    fn brute_force(clients: &[Client], satellites: usize, capacity: usize) -> Vec<usize> {
        let choices = clients.iter().map(|client| {
            client
                .in_view
                .iter()
                .map(|each| each.0)
                .powerset()
                .filter(|set| set.len() <= client.paths)
                .collect_vec()
        });
        let fitting = choices.multi_cartesian_product().filter(|sets| {
            (0..satellites).all(|k| sets.iter().filter(|set| set.contains(&k)).count() <= capacity)
        });
        let claims = clients
            .iter()
            .enumerate()
            .flat_map(|(index, client)| {
                (0..client.paths).map(move |path| (client.priority(path), index))
            })
            .sorted()
            .collect_vec();
        let served = |sets: &Vec<Vec<usize>>| {
            claims.iter().map(|&((_, path, _), index)| sets[index].len() > path).collect_vec()
        };
        fitting.max_by_key(served).unwrap().iter().map(Vec::len).collect()
    }

    #[test]
    fn every_change_leaves_the_assignment_that_brute_force_finds() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        for case in 0..60 {
            let satellites = 4;
            let capacity = 1 + case % 2;
            let client = |turn| Client {
                rank: rng.random_range(1..=3),
                paths: rng.random_range(1..=2),
                turn,
                ..Client::default()
            };
            let mut matching = Matching::new((0..5).map(client).collect(), satellites, capacity);
            for _ in 0..25 {
                for _ in 0..rng.random_range(1..=3) {
                    let client = rng.random_range(0..5);
                    let satellite = rng.random_range(0..satellites);
                    if matching.clients[client].in_view.iter().any(|each| each.0 == satellite) {
                        matching.set(client, satellite);
                    } else {
                        matching.rise(client, satellite, rng.random());
                    }
                }
                matching.settle();
                let served = matching.clients.iter().map(|client| client.held.len()).collect_vec();
                assert_eq!(
                    served,
                    brute_force(&matching.clients, satellites, capacity),
                    "case {case}"
                );
                for client in &matching.clients {
                    assert!(
                        client.held.iter().all_unique()
                            && client
                                .held
                                .iter()
                                .all(|held| client.in_view.iter().any(|each| each.0 == *held))
                    );
                }
            }
        }
    }
}
