//! Maximum flows from satellites, which each carry so much, to the places that they serve. They are
//! found by Dinic's method.

/// Amounts below this share of the whole demand count as nothing.
const ROUNDING: f64 = 1e-12;
const UNREACHED: u32 = u32::MAX;

/// The places that each satellite serves.
#[derive(Debug, Clone, Default)]
pub struct Reach {
    /// Where each satellite's places end.
    ends: Vec<u32>,
    places: Vec<u32>,
}

impl Reach {
    /// Adds a satellite, whose places `list` appends. One that serves none is left out.
    pub fn add(&mut self, list: impl FnOnce(&mut Vec<u32>)) {
        let before = self.places.len();
        list(&mut self.places);
        if self.places.len() > before {
            self.ends.push(self.places.len() as u32);
        }
    }

    pub fn append(&mut self, other: &Self) {
        (0..other.satellites()).for_each(|own| self.add(|all| all.extend(other.places_of(own))));
    }

    pub fn satellites(&self) -> usize {
        self.ends.len()
    }

    pub fn links(&self) -> usize {
        self.places.len()
    }

    fn links_of(&self, satellite: usize) -> std::ops::Range<usize> {
        let start = satellite.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[satellite] as usize
    }

    pub fn places_of(&self, satellite: usize) -> &[u32] {
        &self.places[self.links_of(satellite)]
    }
}

/// Some places, and the satellites that are theirs alone.
struct Part {
    places: Vec<usize>,
    satellites: Vec<usize>,
}

pub struct Flow<'a> {
    reach: &'a Reach,
    throughputs: &'a [f64],
    demands: &'a [f64],
    /// The links of each place with their satellites, and where each place's begin.
    links: Vec<(u32, u32)>,
    starts: Vec<usize>,
    /// What each link carries, what each satellite has left, and what each place lacks.
    carried: Vec<f64>,
    spare: Vec<f64>,
    lacking: Vec<f64>,
    /// Of places and of satellites: the steps from a place that lacks something, and the first link
    /// that may still lead on.
    depths: [Vec<u32>; 2],
    next: [Vec<usize>; 2],
    /// Whether each satellite belongs to the part in hand.
    is_open: Vec<bool>,
    nothing: f64,
}

impl<'a> Flow<'a> {
    /// One of the flows that carry the most.
    pub fn maximum(reach: &'a Reach, throughputs: &'a [f64], demands: &'a [f64]) -> Self {
        let (places, satellites) = (demands.len(), reach.satellites());
        let mut starts = vec![0; places + 1];
        reach.places.iter().for_each(|&place| starts[place as usize + 1] += 1);
        (0..places).for_each(|place| starts[place + 1] += starts[place]);
        let (mut links, mut filled) = (vec![(0, 0); reach.links()], starts.clone());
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
            depths: [vec![UNREACHED; places], vec![UNREACHED; satellites]],
            next: [vec![0; places], vec![0; satellites]],
            is_open: vec![false; satellites],
            nothing: ROUNDING * demands.iter().sum::<f64>(),
        };
        flow.fill(&flow.whole(), |place| demands[place]);
        flow
    }

    fn whole(&self) -> Part {
        Part {
            places: (0..self.demands.len()).collect(),
            satellites: (0..self.reach.satellites()).collect(),
        }
    }

    /// What each place lacks. Their sum is the same for every maximum flow.
    pub fn lacking(&self) -> &[f64] {
        &self.lacking
    }

    /// Whether a place is on the short side of the least cut: the places whose demand exceeds their
    /// satellites' throughput by the most.
    pub fn is_short(&self, place: usize) -> bool {
        self.depths[0][place] != UNREACHED
    }

    /// What each place lacks if lower ranks come first, and the least share within a rank is as large
    /// as can be, then the next, and so on. Ranks count from zero. The places are split at the least
    /// cut until each part has one share (Fujishige 1980).
    pub fn shared_fairly(mut self, ranks: &[u32]) -> Vec<f64> {
        let (demands, mut lacking) = (self.demands, vec![0.0; self.demands.len()]);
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

    /// The rank, and the share of that rank, up to which some total meets a part's demand.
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

    /// At the least cut of the part that was filled last, with the short side first.
    fn split(&self, Part { places, satellites }: Part) -> (Part, Part) {
        let places: (Vec<_>, Vec<_>) = places.into_iter().partition(|&own| self.is_short(own));
        let satellites: (Vec<_>, Vec<_>) =
            satellites.into_iter().partition(|&own| self.depths[1][own] != UNREACHED);
        (
            Part { places: places.0, satellites: satellites.0 },
            Part { places: places.1, satellites: satellites.1 },
        )
    }

    /// Carries as much as it can within a part, beginning with nothing.
    fn fill(&mut self, part: &Part, wanted: impl Fn(usize) -> f64) {
        part.places.iter().for_each(|&place| self.lacking[place] = wanted(place));
        for &satellite in &part.satellites {
            (self.is_open[satellite], self.spare[satellite]) = (true, self.throughputs[satellite]);
            self.carried[self.reach.links_of(satellite)].fill(0.0);
        }
        while self.measure_depths(part) {
            for &place in &part.places {
                if self.depths[0][place] == 0 {
                    self.lacking[place] -= self.draw(place, self.lacking[place]);
                }
            }
        }
        part.satellites.iter().for_each(|&satellite| self.is_open[satellite] = false);
    }

    /// Says whether a place that lacks something can reach a satellite that has some to spare.
    fn measure_depths(&mut self, part: &Part) -> bool {
        let (mut queue, mut done, mut has_spare) = (Vec::new(), 0, false);
        for &satellite in &part.satellites {
            self.depths[1][satellite] = UNREACHED;
            self.next[1][satellite] = self.reach.links_of(satellite).start;
        }
        for &place in &part.places {
            let lacks = self.lacking[place] > self.nothing;
            self.depths[0][place] = if lacks { 0 } else { UNREACHED };
            self.next[0][place] = self.starts[place];
            queue.extend(lacks.then_some(place));
        }
        while let Some(&place) = queue.get(done) {
            done += 1;
            let depth = self.depths[0][place];
            for &(_, satellite) in &self.links[self.starts[place]..self.starts[place + 1]] {
                let satellite = satellite as usize;
                if !self.is_open[satellite] || self.depths[1][satellite] != UNREACHED {
                    continue;
                }
                self.depths[1][satellite] = depth;
                has_spare |= self.spare[satellite] > self.nothing;
                for link in self.reach.links_of(satellite) {
                    let other = self.reach.places[link] as usize;
                    if self.carried[link] > self.nothing && self.depths[0][other] == UNREACHED {
                        self.depths[0][other] = depth + 1;
                        queue.push(other);
                    }
                }
            }
        }
        has_spare
    }

    /// Gets a place up to so much more from its satellites, and says how much.
    fn draw(&mut self, place: usize, wanted: f64) -> f64 {
        let mut left = wanted;
        while self.next[0][place] < self.starts[place + 1] {
            let (link, satellite) = self.links[self.next[0][place]];
            let satellite = satellite as usize;
            if self.is_open[satellite] && self.depths[1][satellite] == self.depths[0][place] {
                let freed = self.free(satellite, left);
                self.carried[link as usize] += freed;
                left -= freed;
                if left <= self.nothing {
                    break;
                }
            }
            self.next[0][place] += 1;
        }
        wanted - left
    }

    /// Frees up to so much of a satellite: what it has to spare, and then what its other places can
    /// get elsewhere.
    fn free(&mut self, satellite: usize, wanted: f64) -> f64 {
        let spared = self.spare[satellite].min(wanted);
        self.spare[satellite] -= spared;
        let (mut left, end) = (wanted - spared, self.reach.links_of(satellite).end);
        while left > self.nothing && self.next[1][satellite] < end {
            let link = self.next[1][satellite];
            let place = self.reach.places[link] as usize;
            if self.carried[link] > self.nothing
                && self.depths[0][place] == self.depths[1][satellite] + 1
            {
                let moved = self.draw(place, left.min(self.carried[link]));
                self.carried[link] -= moved;
                left -= moved;
            }
            self.next[1][satellite] += usize::from(left > self.nothing);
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
                    .filter(|own| own.0 & set != 0)
                    .map(|own| own.1)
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
