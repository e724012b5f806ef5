//! The nominal time of each estimate: about how long it takes, judged from its inputs alone.
//!
//! The meter counts what is really done, which depends on the threads and the caches. A search
//! shares out its work by nominal times instead, which are the same in every run. They are in
//! microseconds of a usual machine, and good to a factor of a few.

use super::aspect::Need;
use super::copies::GroupCopies;
use super::estimator::Estimator;
use super::service::{flights, snapshots};
use crate::design::GroupOption;
use crate::problem::{Statistic, Target};
use crate::sky;
use crate::time::DAY_S;

/// One integral for p takes this long for each site.
const INTEGRAL_US: f64 = 2.0;
/// One sweep of a plane's node takes this long for each site.
const SWEEP_US: f64 = 60.0;
/// Flying one satellite for one day takes this long for each site.
const FLOWN_DAY_US: f64 = 5.0;

/// Setting one place up for a flight takes this long.
const SETTING_UP_US: f64 = 20.0;

/// A wait, a skyline, a random perigee and the time of day each slow a sweep by this factor.
const SLOWDOWN: f64 = 5.0;

/// Working out one position of a sample of DOP takes this long.
const POSITION_US: f64 = 0.08;
/// Looking at such a position from one place takes this long.
const DIRECTION_US: f64 = 0.002;

/// Combining a count that is cached already takes this long.
const LOOKUP_US: f64 = 1.0;

/// Filling the slots of a shell anew takes at least this long.
const RECOUNT_US: f64 = 30.0;
/// Filling the slots of a shell anew takes this much longer for each pair of its planes.
const RECOUNT_PLANE_PAIR_US: f64 = 0.3;

/// About how many points the climb to a region's worst place takes.
const CLIMBED_POINTS: usize = 40;
/// About how many cells a proof over a region takes.
const PROVED_CELLS: usize = 200;
/// A thinned grid of n points takes as long as √n times this many points in full.
const THINNED_POINTS_PER_ROOT: usize = 6;
/// The maximum flows that give a demand's figure take this long in all.
const FLOWS_US: f64 = 4e5;

impl Estimator<'_> {
    /// Returns the nominal time of one group's count at one place of a service.
    pub fn nominal_count_us(&self, service: usize, option: &GroupOption) -> f64 {
        let problem = self.problem;
        let spec = &problem.services[service];
        let sites =
            (spec.places() + spec.gateways.len().min(8) + spec.deliver_to.len().min(1)) as f64;
        if let Some(slots) = option.chosen_slots() {
            let window_s = problem.flown_duration_s();
            let cycle_s = problem.candidates[option.candidate].orbit.cycle_s().unwrap_or(window_s);
            return sites * slots.len() as f64 * FLOWN_DAY_US * sky::as_flown_s(cycle_s, window_s)
                / DAY_S;
        }
        let has_skyline =
            spec.stations.iter().any(|&station| !problem.stations[station].site.has_closed_form());
        let properties = spec.properties();
        let slowdowns = [
            !properties.is_instantaneous || !properties.follows_from_position,
            has_skyline
                || spec.conditions.resolution.is_some()
                || spec.conditions.gso_avoidance.is_some(),
            problem.is_estimated_by_clock(spec) && !self.repeats_daily[service],
        ];
        let slowdowns = slowdowns.into_iter().filter(|applies| *applies).count() as i32;
        if slowdowns == 0 && option.formations()[0].satellites() == 1 {
            return sites * INTEGRAL_US;
        }
        let has_random_perigee =
            problem.candidates[option.candidate].orbit.perigee_argument_rad.is_none();
        sites * SWEEP_US * SLOWDOWN.powi(slowdowns + i32::from(has_random_perigee))
    }

    /// Returns the nominal time of the exact check of one service at a number of instants, which
    /// share their counts.
    pub fn nominal_check_us(&self, service: usize, groups: &[GroupCopies], instants: usize) -> f64 {
        let spec = &self.problem.services[service];
        if spec.needs_flow() {
            return instants as f64 * FLOWS_US / self.demand_map().services.len() as f64;
        }
        let points = spec.region.as_ref().map_or(1, |region| match spec.must_never_be_out() {
            true => PROVED_CELLS,
            false if spec.is_averaged() => self.problem.places_across(service).len(),
            false if self.by_latitude(service, groups) => {
                region.grid.len().isqrt() + CLIMBED_POINTS
            }
            false if self.is_thinned(service, groups) => {
                region.grid.len().isqrt() * THINNED_POINTS_PER_ROOT
            }
            false => region.grid.len() + CLIMBED_POINTS,
        });
        let flights_us = match spec.has_simulated_lengths() {
            true => instants as f64 * self.nominal_flights_us(service, groups),
            false => 0.0,
        };
        let has_counts = spec.availability > 0.0 || spec.length_limit_s(Statistic::Mean).is_some();
        let steps = spec.min_daily_bytes.map_or(0, |_| self.rate_steps[service].len());
        let counts = points * (usize::from(has_counts) + steps);
        flights_us + self.nominal_points_us(service, groups, instants, counts)
    }

    /// Returns the nominal time of flying one deployment past a number of places for `duration_s`.
    fn nominal_flight_us(&self, places: usize, groups: &[GroupCopies], duration_s: f64) -> f64 {
        let bought = groups.iter().map(|group| group.copies * f64::from(group.option.satellites()));
        let satellites = bought.sum::<f64>() + self.in_orbit.flying.motions.len() as f64;
        places as f64 * (SETTING_UP_US + satellites * FLOWN_DAY_US * duration_s / DAY_S)
    }

    /// Returns the nominal time of the flights for the outage lengths that have no formula.
    fn nominal_flights_us(&self, service: usize, groups: &[GroupCopies]) -> f64 {
        let places = self.problem.places_across(service).len().max(1);
        let one_us = self.nominal_flight_us(places, groups, self.problem.simulation.duration_s);
        // Some designs take more than the first deployments.
        2.0 * flights::FIRST_DEPLOYMENTS as f64 * one_us
    }

    /// Returns the nominal time of a sketch of a service's flown outage lengths, or of its volume
    /// if it has only that.
    pub fn nominal_sketch_us(&self, service: usize, groups: &[GroupCopies]) -> f64 {
        if !self.problem.services[service].has_simulated_lengths()
            && !self.rate_steps[service].is_empty()
        {
            let whole = Target { service, point: None };
            let places = if self.problem.services[service].is_averaged() {
                self.places_of(whole).len()
            } else {
                1
            };
            return self.nominal_points_us(
                service,
                groups,
                1,
                places * self.rate_steps[service].len(),
            ) / 8.0;
        }
        let places = self.problem.places_across(service).len().clamp(1, flights::SKETCHED_PLACES);
        self.nominal_flight_us(places, groups, self.sketched_s(service))
    }

    /// Returns the nominal time of a figure at a place whose geometry is cached, where only the
    /// launches have changed.
    pub fn nominal_recount_us(&self, groups: &[GroupCopies]) -> f64 {
        let planes = groups.iter().map(|group| f64::from(group.option.formations()[0].planes));
        RECOUNT_US + planes.map(|planes| RECOUNT_PLANE_PAIR_US * planes * planes).sum::<f64>()
    }

    /// Returns the nominal time of one figure, at one place or over a whole region.
    pub fn nominal_figure_us(&self, (target, need): (Target, Need), groups: &[GroupCopies]) -> f64 {
        if need.is_flown(&self.problem.services[target.service]) {
            return self.nominal_flights_us(target.service, groups);
        }
        if self.problem.services[target.service].needs_flow() {
            return FLOWS_US;
        }
        let steps = if need == Need::VOLUME { self.rate_steps[target.service].len() } else { 1 };
        self.nominal_points_us(target.service, groups, 1, steps * self.places_of(target).len())
    }

    /// Returns the nominal time of a design's counts at a number of points and instants, with the
    /// samples of DOP if the service is not judged by counts alone.
    fn nominal_points_us(
        &self,
        service: usize,
        groups: &[GroupCopies],
        instants: usize,
        points: usize,
    ) -> f64 {
        let spec = &self.problem.services[service];
        let of_group = |group: &GroupCopies| {
            self.nominal_count_us(service, group.option) + instants as f64 * LOOKUP_US
        };
        let counts_us = points as f64 * (LOOKUP_US + groups.iter().map(of_group).sum::<f64>());
        if spec.properties().is_count {
            return counts_us;
        }
        let satellites =
            groups.iter().map(|group| group.copies * f64::from(group.option.satellites()));
        let positions = instants * snapshots::positions(satellites.sum::<f64>() as usize);
        counts_us + positions as f64 * (POSITION_US + points as f64 * DIRECTION_US)
    }
}
