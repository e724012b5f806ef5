//! Flies the satellites whose positions are known past many places at once, and prices that work.

use super::fixed::{Measured, cycles, within_wait};
use super::reliability::Reliability;
use crate::estimate::meter::Meter;
use crate::orbit::{Clock, Motion};
use crate::problem::Problem;
use crate::sky::{self, AccessCalculator, AccessInterval, Cycles, Interval};
use crate::view::{Radar, View};

/// This many steps of a flight take as long as one unit of the meter's work.
const STEPS_PER_LOOK: usize = 20;
/// The same for the one cycle of a periodic place, where few passes must be tallied.
const STEPS_PER_CYCLE_LOOK: usize = 80;

/// Returns the work of flying the satellites past one site, in the meter's unit.
pub fn flight_work(satellites: &[Motion], duration_s: f64) -> usize {
    let steps = |motion: &Motion| {
        let cycle_s = sky::cycle_worth_repeating_s(motion, duration_s).unwrap_or(duration_s);
        sky::steps(std::slice::from_ref(motion), sky::as_flown_s(cycle_s, duration_s))
    };
    satellites.iter().map(steps).sum::<f64>() as usize / STEPS_PER_LOOK + 1
}

/// Returns the work of a place whose counts are [periodic](Measured::is_periodic).
pub fn periodic_work(satellites: &[Motion], duration_s: f64) -> usize {
    let steps = |motion: &Motion| {
        sky::steps(
            std::slice::from_ref(motion),
            sky::cycle_s(motion, duration_s).unwrap_or(duration_s),
        )
    };
    satellites.iter().map(steps).sum::<f64>() as usize / STEPS_PER_CYCLE_LOOK + 1
}

/// A place that satellites are flown past, with its service's wait and the stations it delivers to.
pub struct FlightTarget {
    pub view: View,
    pub wait_s: Option<f64>,
    pub downlinks: Option<View>,
    /// Where the place stands for a cell, how much earlier or later the cell's other places may
    /// have the same radar look.
    pub look_shift_s: f64,
}

impl FlightTarget {
    pub fn of(problem: &Problem, service: usize, view: View) -> Self {
        let service = &problem.services[service];
        Self {
            view,
            wait_s: service.max_wait_s,
            downlinks: problem.downlinks(service),
            look_shift_s: 0.0,
        }
    }

    /// Returns the wait that a satellite is held to here, so that it serves every place of the cell
    /// within `wait_s`. `cycle_s` is the time after which its track repeats, if it does.
    ///
    /// Two looks may shift in opposite directions. But one look shifts alike in every cycle, so a
    /// look that recurs within the wait needs no allowance, unless the Sun can rule it out.
    fn sure_wait_s(&self, wait_s: f64, cycle_s: Option<f64>) -> f64 {
        if self.look_shift_s == 0.0 {
            return wait_s;
        }
        let always_counts = self.downlinks.is_none()
            && self.view.rules.is_empty()
            && self.view.all().iter().all(|site| site.sun_elevations_deg.is_none());
        let recurs_in_time = cycle_s.is_some_and(|cycle_s| cycle_s <= wait_s + Radar::LOOK_S);
        if always_counts && recurs_in_time {
            wait_s
        } else {
            (wait_s - 2.0 * self.look_shift_s).max(0.0)
        }
    }
}

/// Satellites that are flown over a window, to count them at some places.
pub struct Flight<'a> {
    pub satellites: &'a [Motion],
    pub reliability: Option<&'a Reliability>,
    pub clock: Clock,
    pub duration_s: f64,
    pub meter: &'a Meter,
}

impl Flight<'_> {
    /// Flies the satellites once for all the places, and returns the counts of each place.
    ///
    /// Where the tracks repeat together, and the Sun allows the same passes every time, one period
    /// stands for all the others.
    pub fn measure(&self, targets: &[FlightTarget]) -> Vec<Measured> {
        let places = Places::new(targets.iter().collect(), self);
        let window_s = self.duration_s + places.ahead_s;
        let cycles = match cycles(&places.access, self.satellites, &self.clock, window_s) {
            None if targets.len() > 1 => {
                let halves = targets.chunks(targets.len().div_ceil(2));
                return halves.flat_map(|half| self.measure(half)).collect();
            }
            cycles => cycles.unwrap_or_default(),
        };
        let Some(periodic) = places.access.periodic(&cycles, &self.clock, window_s) else {
            return self.over_window(&places, &cycles);
        };
        let is_seasonal = |&index: &usize| periodic.is_seasonal[index];
        let seasonal: Vec<usize> = (0..targets.len()).filter(is_seasonal).collect();
        if seasonal.len() == targets.len() {
            return self.over_window(&places, &cycles);
        }
        let mut totals = self.over_one_period(&places, &periodic.cycles, periodic.period_s);
        if !seasonal.is_empty() {
            let rest = Places::new(seasonal.iter().map(|&index| &targets[index]).collect(), self);
            let cycles = rest.access.cycles(self.satellites, &self.clock, window_s);
            let measured = self.over_window(&rest, &cycles.unwrap_or_default());
            seasonal.iter().zip(measured).for_each(|(&index, counts)| totals[index] = counts);
        }
        totals
    }

    fn over_window(&self, places: &Places, cycles: &Cycles) -> Vec<Measured> {
        let mut totals = vec![Measured::default(); places.targets.len()];
        places.access.spans_from(self.satellites, cycles, self.duration_s).for_each(
            |span| self.over_span(places, cycles, span),
            |parts| totals.iter_mut().zip(&parts).for_each(|(total, part)| total.add(part)),
        );
        totals
    }

    /// Returns the counts of the window from those of its first period, and of the part of a period
    /// that is left at its end.
    fn over_one_period(&self, places: &Places, cycles: &Cycles, period_s: f64) -> Vec<Measured> {
        let periods = (self.duration_s / period_s).floor();
        let parts = [(periods, period_s), (1.0, self.duration_s - periods * period_s)];
        let mut totals =
            vec![Measured { is_periodic: true, ..Measured::default() }; places.targets.len()];
        for (times, length_s) in
            parts.into_iter().filter(|(times, length_s)| times * length_s > 0.0)
        {
            let parts = self.over_span(places, cycles, Interval::new(0.0, length_s));
            totals.iter_mut().zip(&parts).for_each(|(total, part)| total.add_scaled(times, part));
        }
        totals
    }

    /// Returns what one span adds to the counts of each place. The list is empty if the meter gives
    /// up.
    fn over_span(&self, places: &Places, cycles: &Cycles, span: Interval) -> Vec<Measured> {
        if self.meter.must_give_up() {
            return Vec::new();
        }
        let flown = Interval::new(span.start_s, span.end_s + places.ahead_s);
        let accesses = places.access.accesses_from(self.satellites, cycles, &self.clock, flown);
        let mut downlinks = accesses[places.targets.len()..].iter().map(Vec::as_slice);
        let measured = |(seen, target): (&Vec<AccessInterval>, &&FlightTarget)| {
            let downlinks = target.downlinks.as_ref().and_then(|_| downlinks.next());
            let waited = |wait_s: f64| {
                within_wait(seen, downlinks, |satellite| {
                    target.sure_wait_s(wait_s, places.cycles_s[satellite as usize])
                })
            };
            Measured::of_span(
                seen,
                target.wait_s.map(waited),
                self.reliability,
                span,
                self.duration_s,
            )
        };
        accesses.iter().zip(&places.targets).map(measured).collect()
    }
}

/// Some targets of a flight, with what finds their passes.
struct Places<'a> {
    targets: Vec<&'a FlightTarget>,
    /// Its views are those of the targets, and then those of their downlinks.
    access: AccessCalculator,
    /// The longest wait, which is how far the passes must be known past a span.
    ahead_s: f64,
    /// For each satellite, the time after which its track repeats, if it does.
    cycles_s: Vec<Option<f64>>,
}

impl<'a> Places<'a> {
    fn new(targets: Vec<&'a FlightTarget>, flight: &Flight) -> Self {
        let views = targets.iter().map(|target| &target.view);
        let downlinks = targets.iter().flat_map(|target| &target.downlinks);
        let ahead_s = targets.iter().filter_map(|target| target.wait_s).fold(0.0, f64::max);
        let cycle_s = |motion| sky::cycle_s(motion, flight.duration_s + ahead_s);
        Self {
            access: AccessCalculator::new(views.chain(downlinks)),
            ahead_s,
            cycles_s: flight.satellites.iter().map(cycle_s).collect(),
            targets,
        }
    }
}
