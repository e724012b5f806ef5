//! Maximum flows from satellites, each with a limited throughput, to the places that they serve.
//! The flows are found by Dinic's method.

/// Amounts below this share of the whole demand count as nothing.
const ROUNDING: f64 = 1e-12;
/// The depth of a place or satellite that the breadth-first search has not reached.
const UNREACHED: u32 = u32::MAX;

/// The places that each satellite serves. A pair of a satellite and one of its places is a *link*.
#[derive(Debug, Clone, Default)]
pub struct Reach {
    /// For each satellite, the index in `places` at which its places end.
    ends: Vec<u32>,
    /// The place of each link, satellite by satellite.
    places: Vec<u32>,
}

impl Reach {
    /// Adds a satellite, whose places `list` appends to the vector that it is given. A satellite
    /// that serves no place is left out.
    pub fn add(&mut self, list: impl FnOnce(&mut Vec<u32>)) {
        let before = self.places.len();
        list(&mut self.places);
        if self.places.len() > before {
            self.ends.push(self.places.len() as u32);
        }
    }

    /// Adds all the satellites of another reach.
    pub fn append(&mut self, other: &Self) {
        (0..other.satellites())
            .for_each(|satellite| self.add(|all| all.extend(other.places_of(satellite))));
    }

    pub fn satellites(&self) -> usize {
        self.ends.len()
    }

    pub fn links(&self) -> usize {
        self.places.len()
    }

    /// Returns the indices of a satellite's links.
    fn links_of(&self, satellite: usize) -> std::ops::Range<usize> {
        let start = satellite.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[satellite] as usize
    }

    pub fn places_of(&self, satellite: usize) -> &[u32] {
        &self.places[self.links_of(satellite)]
    }
}

/// A part of the network that is solved by itself: some places, and the satellites that carry for
/// them alone.
struct Part {
    places: Vec<usize>,
    satellites: Vec<usize>,
}

/// A flow from satellites to places, with the working state of Dinic's method.
pub struct Flow<'a> {
    reach: &'a Reach,
    throughputs: &'a [f64],
    demands: &'a [f64],
    /// Pairs of a link and its satellite, place by place.
    links: Vec<(u32, u32)>,
    /// For each place, the index in `links` at which its links begin. A last entry marks the end.
    starts: Vec<usize>,
    /// What each link carries.
    carried: Vec<f64>,
    /// The throughput that each satellite has left.
    spare: Vec<f64>,
    /// The demand that each place still lacks.
    lacking: Vec<f64>,
    /// For each place, its depth in the level graph: the steps from a place that lacks something.
    place_depths: Vec<u32>,
    /// For each satellite, the depth of the place from which it was first reached.
    satellite_depths: Vec<u32>,
    /// For each place, the first of its entries in `links` that may still lead to spare throughput.
    next_of_place: Vec<usize>,
    /// For each satellite, the first of its links that may still lead to spare throughput.
    next_of_satellite: Vec<usize>,
    /// Whether each satellite belongs to the part that is being filled.
    is_open: Vec<bool>,
    /// The amount at or below which a flow counts as zero.
    negligible: f64,
}

impl<'a> Flow<'a> {
    /// Finds a maximum flow, given the throughput of each satellite and the demand of each place.
    pub fn maximum(reach: &'a Reach, throughputs: &'a [f64], demands: &'a [f64]) -> Self {
        let places = demands.len();
        let satellites = reach.satellites();
        let mut starts = vec![0; places + 1];
        reach.places.iter().for_each(|&place| starts[place as usize + 1] += 1);
        (0..places).for_each(|place| starts[place + 1] += starts[place]);
        let mut links = vec![(0, 0); reach.links()];
        let mut filled = starts.clone();
        for satellite in 0..satellites {
            for link in reach.links_of(satellite) {
                let slot = &mut filled[reach.places[link] as usize];
                links[*slot] = (link as u32, satellite as u32);
                *slot += 1;
            }
        }
        let mut flow = Self {
            reach,
            throughputs,
            demands,
            links,
            starts,
            carried: vec![0.0; reach.links()],
            spare: vec![0.0; satellites],
            lacking: vec![0.0; places],
            place_depths: vec![UNREACHED; places],
            satellite_depths: vec![UNREACHED; satellites],
            next_of_place: vec![0; places],
            next_of_satellite: vec![0; satellites],
            is_open: vec![false; satellites],
            negligible: ROUNDING * demands.iter().sum::<f64>(),
        };
        flow.fill(&flow.whole(), |place| demands[place]);
        flow
    }

    /// Returns the whole network as one part.
    fn whole(&self) -> Part {
        Part {
            places: (0..self.demands.len()).collect(),
            satellites: (0..self.reach.satellites()).collect(),
        }
    }

    /// Returns what each place lacks. The sum is the same for every maximum flow.
    pub fn lacking(&self) -> &[f64] {
        &self.lacking
    }

    /// Whether a place is on the short side of the minimum cut. That side is the set of places
    /// whose demand exceeds their satellites' throughput by the most.
    pub fn is_short(&self, place: usize) -> bool {
        self.place_depths[place] != UNREACHED
    }

    /// Returns what each place lacks under max-min fair sharing, with lower ranks served first.
    ///
    /// Within a rank, the least share of its demand that any place gets is as large as it can be,
    /// then the next least, and so on. Ranks count from zero. The places are split at the minimum
    /// cut until each part has one share (Fujishige 1980).
    pub fn shared_fairly(mut self, ranks: &[u32]) -> Vec<f64> {
        let demands = self.demands;
        let mut lacking = vec![0.0; self.demands.len()];
        let (short, _) = self.split(self.whole());
        let mut parts = vec![(self.throughput_of(&short), short)];
        while let Some((total, part)) = parts.pop() {
            let level = self.level(&part, ranks, total);
            let wanted =
                |place: usize| demands[place] * (level - f64::from(ranks[place])).clamp(0.0, 1.0);
            self.fill(&part, wanted);
            let short = part.places.iter().filter(|&&place| self.is_short(place)).count();
            if short == 0 || short == part.places.len() {
                for &place in &part.places {
                    lacking[place] = demands[place] - wanted(place) + self.lacking[place];
                }
                continue;
            }
            let (short, rest) = self.split(part);
            let of_short = self.throughput_of(&short);
            parts.extend([(of_short, short), (total - of_short, rest)]);
        }
        lacking
    }

    fn throughput_of(&self, part: &Part) -> f64 {
        part.satellites.iter().map(|&satellite| self.throughputs[satellite]).sum()
    }

    /// Returns how far a total throughput meets a part's demand, rank by rank. The whole part of
    /// the result is the first rank that is not met in full, and the fraction is the share that it
    /// gets. It is infinite if all are met.
    fn level(&self, part: &Part, ranks: &[u32], mut total: f64) -> f64 {
        let mut by_rank = std::collections::BTreeMap::new();
        for &place in &part.places {
            *by_rank.entry(ranks[place]).or_insert(0.0) += self.demands[place];
        }
        for (rank, demand) in by_rank {
            if total < demand {
                return f64::from(rank) + total.max(0.0) / demand;
            }
            total -= demand;
        }
        f64::INFINITY
    }

    /// Splits the part that was filled last at its minimum cut, and returns the short side first.
    fn split(&self, Part { places, satellites }: Part) -> (Part, Part) {
        let places: (Vec<_>, Vec<_>) = places.into_iter().partition(|&place| self.is_short(place));
        let satellites: (Vec<_>, Vec<_>) = satellites
            .into_iter()
            .partition(|&satellite| self.satellite_depths[satellite] != UNREACHED);
        (
            Part { places: places.0, satellites: satellites.0 },
            Part { places: places.1, satellites: satellites.1 },
        )
    }

    /// Finds a maximum flow within a part, starting from no flow. `wanted` gives each place's
    /// demand.
    fn fill(&mut self, part: &Part, wanted: impl Fn(usize) -> f64) {
        part.places.iter().for_each(|&place| self.lacking[place] = wanted(place));
        for &satellite in &part.satellites {
            self.is_open[satellite] = true;
            self.spare[satellite] = self.throughputs[satellite];
            self.carried[self.reach.links_of(satellite)].fill(0.0);
        }
        while self.measure_depths(part) {
            for &place in &part.places {
                if self.place_depths[place] == 0 {
                    self.lacking[place] -= self.draw(place, self.lacking[place]);
                }
            }
        }
        part.satellites.iter().for_each(|&satellite| self.is_open[satellite] = false);
    }

    /// Builds the level graph, by a breadth-first search from the places that lack something.
    /// Returns whether it reaches a satellite with throughput to spare.
    fn measure_depths(&mut self, part: &Part) -> bool {
        let mut queue = Vec::new();
        let mut done = 0;
        let mut has_spare = false;
        for &satellite in &part.satellites {
            self.satellite_depths[satellite] = UNREACHED;
            self.next_of_satellite[satellite] = self.reach.links_of(satellite).start;
        }
        for &place in &part.places {
            let lacks = self.lacking[place] > self.negligible;
            self.place_depths[place] = if lacks { 0 } else { UNREACHED };
            self.next_of_place[place] = self.starts[place];
            queue.extend(lacks.then_some(place));
        }
        while let Some(&place) = queue.get(done) {
            done += 1;
            let depth = self.place_depths[place];
            for &(_, satellite) in &self.links[self.starts[place]..self.starts[place + 1]] {
                let satellite = satellite as usize;
                if !self.is_open[satellite] || self.satellite_depths[satellite] != UNREACHED {
                    continue;
                }
                self.satellite_depths[satellite] = depth;
                has_spare |= self.spare[satellite] > self.negligible;
                for link in self.reach.links_of(satellite) {
                    let other = self.reach.places[link] as usize;
                    if self.carried[link] > self.negligible && self.place_depths[other] == UNREACHED
                    {
                        self.place_depths[other] = depth + 1;
                        queue.push(other);
                    }
                }
            }
        }
        has_spare
    }

    /// Draws up to `wanted` more for a place from its satellites, along the level graph. Returns
    /// the amount drawn.
    fn draw(&mut self, place: usize, wanted: f64) -> f64 {
        let mut left = wanted;
        while self.next_of_place[place] < self.starts[place + 1] {
            let (link, satellite) = self.links[self.next_of_place[place]];
            let satellite = satellite as usize;
            if self.is_open[satellite]
                && self.satellite_depths[satellite] == self.place_depths[place]
            {
                let freed = self.free(satellite, left);
                self.carried[link as usize] += freed;
                left -= freed;
                if left <= self.negligible {
                    break;
                }
            }
            self.next_of_place[place] += 1;
        }
        wanted - left
    }

    /// Frees up to `wanted` of a satellite's throughput: first what it has to spare, and then what
    /// its other places can draw elsewhere. Returns the amount freed.
    fn free(&mut self, satellite: usize, wanted: f64) -> f64 {
        let spared = self.spare[satellite].min(wanted);
        self.spare[satellite] -= spared;
        let mut left = wanted - spared;
        let end = self.reach.links_of(satellite).end;
        while left > self.negligible && self.next_of_satellite[satellite] < end {
            let link = self.next_of_satellite[satellite];
            let place = self.reach.places[link] as usize;
            if self.carried[link] > self.negligible
                && self.place_depths[place] == self.satellite_depths[satellite] + 1
            {
                let moved = self.draw(place, left.min(self.carried[link]));
                self.carried[link] -= moved;
                left -= moved;
            }
            self.next_of_satellite[satellite] += usize::from(left > self.negligible);
        }
        wanted - left
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const PLACES: usize = 7;

    fn members(set: u32) -> impl Iterator<Item = usize> {
        (0..PLACES).filter(move |place| set >> place & 1 == 1)
    }

    /// A sharing is feasible if no set of places gets more than its satellites carry. It is fair if
    /// each place that lacks something is in a set that is full, where none has come further.
    #[test]
    fn flows_are_maximal_and_fair_by_every_cut() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let sets: Vec<u32> =
                (0..6).map(|_| (rng.random::<u32>() & rng.random::<u32>()) % 127 + 1).collect();
            let mut reach = Reach::default();
            sets.iter()
                .for_each(|&set| reach.add(|all| all.extend(members(set).map(|k| k as u32))));
            let throughputs: Vec<f64> = sets.iter().map(|_| rng.random_range(0.1..1.5)).collect();
            let demands: Vec<f64> = (0..PLACES).map(|_| rng.random_range(0.1..2.0)).collect();
            let ranks: Vec<u32> = (0..PLACES).map(|_| rng.random_range(0..2)).collect();
            let serving = |set: u32| {
                sets.iter()
                    .zip(&throughputs)
                    .filter(|&(served, _)| served & set != 0)
                    .map(|(_, throughput)| throughput)
                    .sum::<f64>()
            };
            let excess =
                |set: u32, of: &[f64]| members(set).map(|k| of[k]).sum::<f64>() - serving(set);
            let most = (0..128).map(|set| excess(set, &demands)).fold(0.0, f64::max);

            let flow = Flow::maximum(&reach, &throughputs, &demands);
            assert!((flow.lacking().iter().sum::<f64>() - most).abs() < 1e-9);
            let cut = (0..PLACES).filter(|&k| flow.is_short(k)).map(|k| 1 << k).sum();
            assert!((excess(cut, &demands) - most).abs() < 1e-9);

            let lacking = flow.shared_fairly(&ranks);
            let got: Vec<f64> = (0..PLACES).map(|k| demands[k] - lacking[k]).collect();
            assert!((lacking.iter().sum::<f64>() - most).abs() < 1e-9);
            assert!((0..128).all(|set| excess(set, &got) < 1e-9));
            let level = |k: usize| f64::from(ranks[k]) + got[k] / demands[k];
            for place in (0..PLACES).filter(|&k| lacking[k] > 1e-9) {
                let holds_back = |set: u32| {
                    set >> place & 1 == 1
                        && excess(set, &got) > -1e-9
                        && members(set).all(|k| got[k] < 1e-9 || level(k) <= level(place) + 1e-7)
                };
                assert!((0..128).any(holds_back), "{sets:?} {lacking:?}");
            }
        }
    }
}
