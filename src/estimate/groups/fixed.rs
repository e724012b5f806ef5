//! The count of satellites whose positions are known. They are one group, which is flown past each
//! place over the simulation's window.

use super::reliability::{Edge, Reliability};
use crate::estimate::aspect::Aspect;
use crate::estimate::count::Count;
use crate::estimate::meter::Meter;
use crate::estimate::moments::{ByMoment, Moments};
use crate::orbit::{Clock, Motion};
use crate::problem::{Problem, Shortcut, Target};
use crate::sky::{self, AccessCalculator, AccessInterval, Cycles, Interval, Level};
use crate::view::View;

/// The counts that a flight gives one view.
#[derive(Debug, Clone, Default)]
pub struct Measured {
    /// The satellites that are in view at an instant.
    pub plain: Count,
    /// The satellites that serve within the service's wait, if it has one.
    pub waited: Option<Count>,
    /// Whether one period of the tracks stood for the whole window, which takes far less work.
    pub is_periodic: bool,
}

impl Measured {
    /// Tallies the access intervals of one span, and those widened by the wait if there is one. The
    /// shares are of the whole `duration_s`, so those of all the spans add up.
    pub fn of_span(
        accesses: &[AccessInterval],
        waited: Option<Vec<AccessInterval>>,
        reliability: Option<&Reliability>,
        span: Interval,
        duration_s: f64,
    ) -> Self {
        let tally = |accesses: &[AccessInterval]| {
            let mut count = Count::default();
            let mut before = None;
            if let Some(reliability) = reliability {
                reliability.walk(span, accesses, Edge::Set, |during, stretch| {
                    count.add_stretch(during.length_s(), 1.0 / duration_s, stretch, true)
                });
                return count;
            }
            let inside = accesses
                .iter()
                .map(|access| access.during.within(span))
                .filter(|interval| interval.length_s() > 0.0);
            sky::levels(span, inside, |Level { during, open }| {
                count.add_share(open, during.length_s() / duration_s);
                // Falls are counted, as the simulator counts the outages that begin.
                (open..before.replace(open).unwrap_or(0))
                    .for_each(|level| count.add_rise(level, 1.0 / duration_s));
            });
            count
        };
        Self { plain: tally(accesses), waited: waited.as_deref().map(tally), is_periodic: false }
    }

    /// Returns the count that an aspect asks for.
    pub fn count(&self, aspect: Aspect) -> &Count {
        match &self.waited {
            Some(waited) if aspect == Aspect::Served => waited,
            _ => &self.plain,
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.add_scaled(1.0, other);
    }

    pub(super) fn add_scaled(&mut self, times: f64, other: &Self) {
        self.plain.add_scaled(times, &other.plain);
        if let Some(waited) = &other.waited {
            self.waited.get_or_insert_default().add_scaled(times, waited);
        }
    }
}

/// Returns, satellite by satellite, the instants from which it comes into view within the wait.
/// With `downlinks`, they are the instants from which it also delivers within the wait.
pub(super) fn within_wait(
    accesses: &[AccessInterval],
    downlinks: Option<&[AccessInterval]>,
    wait_of_s: impl Fn(u32) -> f64,
) -> Vec<AccessInterval> {
    let widened = |of_one: &[AccessInterval]| {
        let passes: Vec<Interval> = of_one.iter().map(|access| access.during).collect();
        let contacts = downlinks.map(|all| sky::of_satellite(all, of_one[0].satellite));
        let deliveries = sky::deliveries(&passes, contacts.as_ref().unwrap_or(&passes), None);
        let satellite = of_one[0].satellite;
        let wait_s = wait_of_s(satellite);
        let served =
            sky::union(deliveries.into_iter().map(|delivery| delivery.in_time_from(wait_s)));
        served.into_iter().map(move |during| AccessInterval { during, satellite })
    };
    accesses.chunk_by(|a, b| a.satellite == b.satellite).flat_map(widened).collect()
}

/// Returns the passes in one cycle of the satellites whose tracks repeat, or `None` if they would
/// take too much memory. The simulator does not take this shortcut, so it checks it.
pub(super) fn cycles(
    access: &AccessCalculator,
    satellites: &[Motion],
    clock: &Clock,
    window_s: f64,
) -> Option<Cycles> {
    match Shortcut::RepeatPasses.is_on() {
        true => access.cycles(satellites, clock, window_s),
        false => Some(Cycles::default()),
    }
}

/// Flies the satellites past one target, and returns its count at each moment.
pub fn measure_by_moment(
    problem: &Problem,
    satellites: &[Motion],
    reliability: &Reliability,
    (target, view): (Target, View),
    aspect: Aspect,
    moments: &Moments,
    meter: &Meter,
) -> ByMoment {
    let service = &problem.services[target.service];
    let duration_s = problem.simulation.duration_s;
    let clock = Clock::new(problem.simulation.start);
    let wait_s = aspect.wait_s(service);
    let open_s = duration_s * (1.0 - moments.unlit_share);
    if satellites.is_empty() || open_s == 0.0 {
        return Count::exactly(0).into();
    }
    let access = AccessCalculator::new(
        &[Some(view), problem.downlinks(service)].into_iter().flatten().collect::<Vec<_>>(),
    );
    let cycles =
        cycles(&access, satellites, &clock, duration_s + wait_s.unwrap_or(0.0)).unwrap_or_default();
    let levels_in = |span: Interval| {
        if meter.must_give_up() {
            return Vec::new();
        }
        let accesses = access.accesses_from(
            satellites,
            &cycles,
            &clock,
            Interval::new(span.start_s, span.end_s + wait_s.unwrap_or(0.0)),
        );
        let waited = wait_s.map(|wait_s| {
            within_wait(&accesses[0], accesses.get(1).map(Vec::as_slice), |_| wait_s)
        });
        let mut stretches = Vec::new();
        // The moments add a rise at each dawn, so rises are counted here too. Satellites at known
        // places may be in view at every dusk and at no dawn, so falls cannot stand for them.
        reliability.walk(
            span,
            waited.as_ref().unwrap_or(&accesses[0]),
            Edge::Rise,
            |during, count| stretches.push((during, count.clone())),
        );
        stretches
    };
    let mut counts = vec![Count::default(); moments.lit.len()];
    access.spans_from(satellites, &cycles, duration_s).for_each(levels_in, |stretches| {
        for (during, count) in stretches {
            for (moment, part) in moments.split(during) {
                let with_rises = aspect == Aspect::Timed
                    && part.start_s == during.start_s
                    && !moments.is_dawn(during.start_s);
                counts[moment].add_stretch(
                    part.length_s(),
                    1.0 / (open_s * moments.lit[moment].share),
                    &count,
                    with_rises,
                );
            }
        }
    });
    counts.into_iter().collect()
}
