//! Flies one deployment through the window, and turns its access intervals into each service's
//! outages.

use super::accumulator::{OutageAccumulator, SpanResult};
use super::contention::{Granted, Links, contend};
use super::delivery_tracker::Contacts;
use super::tally::Tally;
use crate::cutoff::Cutoff;
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Clock, Motion};
use crate::problem::{Problem, Service, Sharing, Target};
use crate::sky::{
    self, AccessCalculator, AccessInterval, Dilution, DopLimits, Interval, Level, Track,
};
use crate::time::DAY_S;
use crate::view::{Observer, View};

/// The work of recording one service's outages, for each step of a satellite. The unit of work is
/// one step of one satellite past one plain site.
const BOOKING_WORK: f64 = 0.5;
/// The work of matching one service to satellites, for each step.
const MATCHING_WORK: f64 = 2.0;
/// The work that each competing service adds to that matching.
const RIVAL_WORK: f64 = 0.05;
/// The work of setting one service up, once in a trial.
const SETTING_UP_WORK: f64 = 1000.0;
/// The work of following one service's DOP, for each step.
const DILUTION_WORK: f64 = 8.0;

/// What every trial of a simulation shares: the targets, their views, and the window.
pub struct Flight<'p> {
    pub problem: &'p Problem,
    /// The service of each target.
    pub(super) services: Vec<&'p Service>,
    /// The index of each target's service, if services contend for the satellites' capacity.
    rivals: Option<Vec<usize>>,
    pub access: AccessCalculator,
    pub clock: Clock,
    /// The time that counts. Waits and guards look ahead past its end.
    pub window: Interval,
    /// For each service, whether it is in use. One that is not takes no capacity, and its figures
    /// are those without contention.
    pub is_due: Vec<bool>,
    pub cutoff: Cutoff,
    /// How long the flight goes on after the window, for waits and guards to look ahead.
    ahead_s: f64,
    /// For each target whose service limits DOP, its place and those limits.
    fixes: Vec<Option<(Observer, DopLimits)>>,
    /// For each target, the index of its first extra view: that of the stations that it delivers
    /// to, or of the first hop by way of its first relay.
    first_hops: Vec<usize>,
}

impl<'p> Flight<'p> {
    /// A flight in which services contend, if satellites have a limited capacity.
    ///
    /// `targets` begins with one for each service. Any others are further places, each of which
    /// contends in place of its service's first target.
    pub fn new(problem: &'p Problem, targets: &[Target], duration_s: f64) -> Self {
        let has_contention = problem.satellite.capacity.is_some();
        let rivals = has_contention.then(|| targets.iter().map(|target| target.service).collect());
        Self { rivals, ..Self::uncontended(problem, targets, duration_s) }
    }

    /// A flight past any list of targets, with no contention between them.
    pub fn uncontended(problem: &'p Problem, targets: &[Target], duration_s: f64) -> Self {
        let services: Vec<_> =
            targets.iter().map(|target| &problem.services[target.service]).collect();
        let mut views: Vec<View> = targets.iter().map(|&target| problem.view(target)).collect();
        let mut first_hops = Vec::new();
        for (&target, service) in targets.iter().zip(&services) {
            first_hops.push(views.len());
            views.extend(problem.downlinks(service));
            for (&relay, end) in itertools::iproduct!(&service.relays, problem.ends(target)) {
                let mut hop =
                    View::from_places(vec![end, problem.stations[relay].site.clone()], []);
                hop.rules.least_s = service.conditions.min_duration_s;
                views.push(hop);
            }
        }
        let fix = |(&target, service): (&Target, &&Service)| {
            service
                .dop_limits
                .and_then(|limits| Some((problem.ends(target).pop()?.observer, limits)))
        };
        Self {
            problem,
            access: AccessCalculator::new(&views),
            clock: Clock::new(problem.simulation.start),
            window: Interval::new(0.0, duration_s),
            ahead_s: problem.flown_duration_s() - problem.simulation.duration_s,
            is_due: vec![true; problem.services.len()],
            cutoff: Cutoff::default(),
            fixes: targets.iter().zip(&services).map(fix).collect(),
            services,
            rivals: None,
            first_hops,
        }
    }

    /// Flies the satellites, and returns each target's tally, or `None` if the cutoff comes first.
    /// `seed` decides whose turn it is under contention.
    ///
    /// `inspect` is shown each span's access intervals, target by target, on any thread.
    /// `after_span` gets its results in order, each with the share of the flight that is done.
    /// `on_outages` gets a target's index and its outages, as they become known.
    pub fn fly<T: Send>(
        &self,
        satellites: &[Motion],
        seed: u64,
        inspect: impl Fn(&[Vec<AccessInterval>], Interval) -> T + Sync,
        mut after_span: impl FnMut(f64, T) + Send,
        mut on_outages: impl FnMut(usize, &[Interval]) + Send,
    ) -> Option<Vec<Tally>> {
        let services = &self.services;
        let mut accumulators: Vec<OutageAccumulator> = services
            .iter()
            .map(|service| OutageAccumulator::new(service, self.window, self.clock))
            .collect();
        let flown_s = self.window.end_s + self.ahead_s;
        let fly_span = |span: Interval| {
            let accesses = self.access.accesses(satellites, &self.clock, span);
            let inspected = inspect(&accesses[..services.len()], span);
            (self.span_results(&accesses, satellites, span, seed), span.end_s / flown_s, inspected)
        };
        let unless_cut_off =
            |span| if self.cutoff.has_come() { None } else { Some(fly_span(span)) };
        let mut is_whole = true;
        self.access.spans(satellites, flown_s).for_each(unless_cut_off, |flown| match flown {
            Some((results, done, inspected)) if is_whole => {
                for (service, (accumulator, result)) in
                    accumulators.iter_mut().zip(results).enumerate()
                {
                    on_outages(service, accumulator.add(result));
                }
                after_span(done, inspected);
            }
            _ => is_whole = false,
        });
        let close = |(service, mut accumulator): (usize, OutageAccumulator)| {
            on_outages(service, accumulator.close());
            accumulator.tally
        };
        is_whole.then(|| accumulators.into_iter().enumerate().map(close).collect())
    }

    /// Flies the satellites only to pass each target's outages to `on_outages`, as [`Self::fly`]
    /// does.
    pub fn find_outages(
        &self,
        satellites: &[Motion],
        seed: u64,
        on_outages: impl FnMut(usize, &[Interval]) + Send,
    ) {
        self.fly(satellites, seed, |_, _| (), |_, ()| (), on_outages);
    }

    /// A measure of the time that one trial takes, which is the same on every machine. Its unit is
    /// one step of one satellite past one plain site.
    pub fn work(&self, satellites: &[Motion]) -> f64 {
        let services = self.services.len() as f64;
        let rivals = self.problem.services.len() as f64;
        // The services contend once, and once more for each further place.
        let contests = if self.rivals.is_some() { 1.0 + services - rivals } else { 0.0 };
        let matching = contests * rivals * (MATCHING_WORK + rivals * RIVAL_WORK);
        let fixes = self.fixes.iter().flatten().count() as f64;
        let per_step =
            1.0 + fixes * DILUTION_WORK + self.access.work() + services * BOOKING_WORK + matching;
        SETTING_UP_WORK * services
            + per_step * sky::steps(satellites, self.window.end_s + self.ahead_s)
    }

    /// Refuses a simulation that would take too long, or give too many results.
    pub fn check_size(&self, satellites: usize, trials: usize) -> Result<(), InputError> {
        let fix = "use fewer trials or a shorter duration";
        let services = self.services.len();
        let work = satellites as f64
            * self.access.sites().max(services) as f64
            * ((self.window.end_s + self.ahead_s) / DAY_S)
            * trials as f64;
        limits::at_most(work, limits::SIMULATION_WORK, "satellites × sites × days × trials", fix)?;
        limits::at_most(
            services as f64 * trials as f64,
            limits::RESULT_ROWS as f64,
            "services × trials",
            fix,
        )
    }

    /// Each target's result in one span, from the access intervals of all the views.
    fn span_results(
        &self,
        accesses: &[Vec<AccessInterval>],
        satellites: &[Motion],
        span: Interval,
        seed: u64,
    ) -> Vec<SpanResult> {
        let services = &self.services;
        let links_of = |(index, service): (usize, &&Service)| {
            let hops = accesses[self.first_hops[index]..].chunks(2).take(service.relays.len());
            let is_due = self.rivals.as_ref().is_some_and(|rivals| self.is_due[rivals[index]]);
            Links {
                is_due: is_due && service.takes_link(),
                direct: &accesses[index],
                hops: hops.map(|pair| [&pair[0][..], &pair[1][..]]).collect(),
            }
        };
        let links: Vec<Links> = services.iter().enumerate().map(links_of).collect();
        let granted = self.granted(&links, satellites.len(), span, seed);
        let granted = |index: usize| if links[index].is_due { granted.get(index) } else { None };
        let tracks = if self.fixes.iter().any(Option::is_some) {
            Track::of_each(satellites, &self.clock, span)
        } else {
            Vec::new()
        };
        let result = |(index, (service, links)): (usize, (&&Service, &Links))| {
            let mut result = self.span_result(service, links, granted(index), span);
            if service.delivery_wait_s().is_some() {
                result.contacts = Some(Contacts {
                    pickups: links.direct.to_vec(),
                    downlinks: accesses[self.first_hops[index]].clone(),
                    span,
                });
            }
            if let Some((place, limits)) = &self.fixes[index] {
                let poor = Dilution { place, limits: *limits, tracks: &tracks }.poor_geometry(
                    links.direct,
                    span,
                    self.window,
                    &mut result.pdop,
                );
                result.outages = vec![sky::union(result.outages.concat().into_iter().chain(poor))];
            }
            result
        };
        services.iter().zip(&links).enumerate().map(result).collect()
    }

    /// What each target gets under contention in one span. The list is empty if there is no
    /// contention.
    fn granted(
        &self,
        links: &[Links],
        satellites: usize,
        span: Interval,
        seed: u64,
    ) -> Vec<Granted> {
        let Some((rivals, capacity)) = self.rivals.as_ref().zip(self.problem.satellite.capacity)
        else {
            return Vec::new();
        };
        let services = &self.problem.services;
        let among =
            |links: &[Links]| contend(services, links, satellites, capacity as usize, span, seed);
        let (first, further) = links.split_at(services.len());
        let mut granted = among(first);
        for (of_place, &service) in further.iter().zip(&rivals[services.len()..]) {
            let mut links = first.to_vec();
            links[service] = of_place.clone();
            granted.push(among(&links).swap_remove(service));
        }
        granted
    }

    /// One target's outages in a span, after contention and relays. `granted` is what it gets under
    /// contention, if it contends.
    fn span_result(
        &self,
        service: &Service,
        links: &Links,
        granted: Option<&Granted>,
        span: Interval,
    ) -> SpanResult {
        let times = |accesses: &[AccessInterval]| {
            accesses.iter().map(|access| access.during).collect::<Vec<_>>()
        };
        let counted_s = |levels: &[Vec<Interval>]| {
            levels.iter().flatten().map(|outage| outage.within(self.window).length_s()).sum::<f64>()
                / levels.len() as f64
        };
        let mut outages = outages_by_path(service, span, times(links.direct));
        let alone_s = counted_s(&outages);
        if let Some(granted) = granted {
            outages = outages_by_path(service, span, granted.paths.clone());
        }
        let mut span_result = SpanResult {
            alone_s,
            contended_s: if granted.is_some() { counted_s(&outages) } else { alone_s },
            handovers: granted.map_or(0, |granted| {
                granted.handovers_s.iter().filter(|&&time_s| time_s < self.window.end_s).count()
            }),
            held: match granted {
                Some(granted) if span.start_s < self.window.end_s => granted.held.clone(),
                _ => Default::default(),
            },
            ..SpanResult::default()
        };
        if !links.hops.is_empty() {
            let both_hops = |[out, back]: &[&[AccessInterval]; 2]| {
                sky::intersection(&sky::union(times(out)), &sky::union(times(back)))
            };
            let bridges = granted.map_or_else(
                || links.hops.iter().map(both_hops).collect(),
                |granted| granted.bridges.clone(),
            );
            outages[0] = self.bridge(&outages[0], &bridges, span, &mut span_result);
        }
        SpanResult { outages, ..span_result }
    }

    /// Returns what is left of the direct path's outages once the relays have served. `bridges` has
    /// the times at which each relay could serve. What each would do alone is noted in
    /// `span_result`.
    fn bridge(
        &self,
        direct: &[Interval],
        bridges: &[Vec<Interval>],
        span: Interval,
        span_result: &mut SpanResult,
    ) -> Vec<Interval> {
        let spans_outage = |of_relay: &[Interval], outage: &Interval| {
            of_relay
                .get(of_relay.partition_point(|bridge| bridge.end_s < outage.end_s))
                .is_some_and(|bridge| bridge.start_s <= outage.start_s)
        };
        let relays_spanning = |outage: &Interval| {
            (0..)
                .zip(bridges)
                .filter(|(_, of_relay)| spans_outage(of_relay, outage))
                .map(|(relay, _)| 1u32 << relay)
                .sum()
        };
        span_result.direct =
            direct.iter().map(|outage| (*outage, relays_spanning(outage))).collect();
        let counted = sky::intersection(direct, &[self.window]);
        span_result.bridged_s = bridges
            .iter()
            .map(|of_relay| sky::total_s(&sky::intersection(&counted, of_relay)))
            .collect();
        sky::intersection(direct, &sky::without(span, &sky::union(bridges.concat())))
    }
}

/// The outages of each path that is judged: every path under equal sharing, and otherwise only the
/// last. Path k is out while fewer than k of the `usable` intervals are open.
fn outages_by_path(service: &Service, span: Interval, usable: Vec<Interval>) -> Vec<Vec<Interval>> {
    // For a service with a demand, only the times with no satellite at all are outages.
    if service.paths == 1 || service.demand.is_some() {
        return vec![sky::without(span, &sky::union(usable))];
    }
    let paths = service.paths as usize;
    let first = if service.sharing == Sharing::Equal { 1 } else { paths };
    let mut outages = vec![Vec::new(); paths - first + 1];
    sky::levels(span, usable.into_iter(), |Level { during, open }| {
        (first..=paths)
            .zip(&mut outages)
            .filter(|(path, _)| open < *path)
            .for_each(|(_, of_path)| sky::append(of_path, during));
    });
    outages
}
