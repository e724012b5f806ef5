//! About how long estimates take, from their inputs alone.
//!
//! The meter counts what is really done, which depends on the threads and the caches. A search
//! shares out its work by these figures, which are the same in every run. They are in microseconds
//! of a usual machine, and good to a factor of a few.

use super::aspect::Need;
use super::copies::GroupCopies;
use super::estimator::Estimator;
use super::service::{flights, snapshots};
use crate::design::GroupOption;
use crate::problem::{Statistic, Target};
use crate::time::DAY_S;

/// For each site: one integral for p, one sweep of a plane's node, and one day of one satellite.
const INTEGRAL_US: f64 = 2.0;
const SWEEP_US: f64 = 60.0;
const FLOWN_DAY_US: f64 = 5.0;

/// Setting one place up for a flight.
const SETTING_UP_US: f64 = 20.0;

/// A wait, a skyline, a random perigee and the time of day each make a sweep so many times slower.
const SLOWDOWN: f64 = 5.0;

/// For each position that DOP is sampled from: working it out, and looking at it from one place.
const POSITION_US: f64 = 0.08;
const DIRECTION_US: f64 = 0.002;

/// Combining a count that is known already.
const LOOKUP_US: f64 = 1.0;

/// Filling the slots of a shell anew: in any case, and for each pair of its planes.
const RECOUNT_US: f64 = 30.0;
const RECOUNT_PLANE_PAIR_US: f64 = 0.3;

/// The points that the climb to a region's worst takes, and the cells of a proof over it.
const CLIMBED_POINTS: usize = 40;
const PROVED_CELLS: usize = 200;
/// A grid that is thinned takes as long as so many points, times the square root of its own.
const THINNED_POINTS_PER_ROOT: usize = 6;
/// Of the flows that give a demand's figure.
const FLOWS_US: f64 = 4e5;

impl Estimator<'_> {
    /// Of one group's count at one place of a service.
    pub fn nominal_count_us(&self, service: usize, option: &GroupOption) -> f64 {
        let problem = self.problem;
        let own = &problem.services[service];
        let sites = (own.places() + own.gateways.len().min(8) + own.deliver_to.len().min(1)) as f64;
        if let Some(slots) = option.chosen_slots() {
            return sites * slots.len() as f64 * FLOWN_DAY_US * problem.flown_duration_s() / DAY_S;
        }
        let has_skyline =
            own.stations.iter().any(|&station| !problem.stations[station].site.has_closed_form());
        let slowdowns = [
            !own.properties().is_instantaneous || !own.properties().follows_from_position,
            has_skyline
                || own.conditions.resolution.is_some()
                || own.conditions.gso_avoidance.is_some(),
            problem.is_estimated_by_clock(own) && !self.repeats_daily[service],
        ];
        let slowdowns = slowdowns.into_iter().filter(|applies| *applies).count() as i32;
        if slowdowns == 0 && option.formations()[0].satellites() == 1 {
            return sites * INTEGRAL_US;
        }
        let has_random_perigee =
            problem.candidates[option.candidate].orbit.perigee_argument_rad.is_none();
        sites * SWEEP_US * SLOWDOWN.powi(slowdowns + i32::from(has_random_perigee))
    }

    /// Of the exact check of one service, at so many instants. Those share their counts.
    pub fn nominal_check_us(&self, service: usize, groups: &[GroupCopies], instants: usize) -> f64 {
        let own = &self.problem.services[service];
        if own.needs_flow() {
            return instants as f64 * FLOWS_US / self.demand_map().services.len() as f64;
        }
        let points = own.region.as_ref().map_or(1, |region| match own.must_never_be_out() {
            true => PROVED_CELLS,
            false if own.is_averaged() => self.problem.places_across(service).len(),
            false if self.by_latitude(service, groups) => {
                region.grid.len().isqrt() + CLIMBED_POINTS
            }
            false if self.is_thinned(service, groups) => {
                region.grid.len().isqrt() * THINNED_POINTS_PER_ROOT
            }
            false => region.grid.len() + CLIMBED_POINTS,
        });
        let flights_us = match own.has_simulated_lengths() {
            true => instants as f64 * self.nominal_flights_us(service, groups),
            false => 0.0,
        };
        let has_counts = own.availability > 0.0 || own.length_limit_s(Statistic::Mean).is_some();
        let steps = own.min_daily_bytes.map_or(0, |_| self.rate_steps[service].len());
        let counts = points * (usize::from(has_counts) + steps);
        flights_us + self.nominal_points_us(service, groups, instants, counts)
    }

    /// Of flying a design past a service's places for so long.
    fn nominal_flight_us(&self, places: usize, groups: &[GroupCopies], duration_s: f64) -> f64 {
        let bought = groups.iter().map(|own| own.copies * f64::from(own.option.satellites()));
        let satellites = bought.sum::<f64>() + self.in_orbit.flying.motions.len() as f64;
        places as f64 * (SETTING_UP_US + satellites * FLOWN_DAY_US * duration_s / DAY_S)
    }

    /// Of the lengths that have no formula.
    fn nominal_flights_us(&self, service: usize, groups: &[GroupCopies]) -> f64 {
        let places = self.problem.places_across(service).len().max(1);
        let one_us = self.nominal_flight_us(places, groups, self.problem.simulation.duration_s);
        // Some designs take more than the first deployments.
        2.0 * flights::FIRST_DEPLOYMENTS as f64 * one_us
    }

    /// Of a sketch of those.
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

    /// Of a figure at a place whose geometry is known, where only the launches have changed.
    pub fn nominal_recount_us(&self, groups: &[GroupCopies]) -> f64 {
        let planes = groups.iter().map(|group| f64::from(group.option.formations()[0].planes));
        RECOUNT_US + planes.map(|planes| RECOUNT_PLANE_PAIR_US * planes * planes).sum::<f64>()
    }

    /// Of one figure, at one place or over a whole region.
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

    fn nominal_points_us(
        &self,
        service: usize,
        groups: &[GroupCopies],
        instants: usize,
        points: usize,
    ) -> f64 {
        let own = &self.problem.services[service];
        let of_group = |group: &GroupCopies| {
            self.nominal_count_us(service, group.option) + instants as f64 * LOOKUP_US
        };
        let counts_us = points as f64 * (LOOKUP_US + groups.iter().map(of_group).sum::<f64>());
        if own.properties().is_count {
            return counts_us;
        }
        let satellites =
            groups.iter().map(|group| group.copies * f64::from(group.option.satellites()));
        let positions = instants * snapshots::positions(satellites.sum::<f64>() as usize);
        counts_us + positions as f64 * (POSITION_US + points as f64 * DIRECTION_US)
    }
}
