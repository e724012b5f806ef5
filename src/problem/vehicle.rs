//! Launch vehicles, and what each can carry to an orbit.

use std::collections::HashMap;

use chrono::NaiveDateTime;

use super::orbit_size::Inclination;
use super::orbits::{Candidate, Entry};
use super::parking::Parking;
use super::satellite::Satellite;
use crate::orbit::{Orbit, Placement};
use crate::text::trimmed;

/// A candidate this near to a tabulated altitude or inclination is taken to be at it.
const ROUNDING: f64 = 1e-6;
/// An inclination that was given as a number counts as sun-synchronous if it is this near to it.
const SSO_LEEWAY_DEG: f64 = 0.1;

/// One `[[vehicle]]` table.
#[derive(Debug, Clone)]
pub struct Vehicle {
    pub name: String,
    /// The fixed cost of one launch.
    pub cost: f64,
    /// The cost of each kilogram of satellites, on top of `cost`.
    pub cost_per_kg: f64,
    pub payload: Payload,
    /// The most satellites that the dispenser holds.
    pub max_satellites: Option<u32>,
    pub planes_per_launch: u32,
    /// The chance that a launch succeeds.
    pub reliability: f64,
    /// In a plan, a lost launch is flown again after this time.
    pub reflight_s: Option<f64>,
    pub launches_per_year: Option<u32>,
    /// The launch site's latitude. The vehicle reaches no inclination nearer the equator than this.
    pub site_latitude_deg: Option<f64>,
    /// The ranges of inclination that the vehicle may fly to. If there are none and
    /// `flies_sun_synchronous` is not set either, it flies to any inclination.
    pub inclinations_deg: Vec<(f64, f64)>,
    pub flies_sun_synchronous: bool,
    /// The vehicle flies once on each of these dates. If there are none, it flies at any time.
    pub dates: Vec<NaiveDateTime>,
    pub parking: Option<Parking>,
}

/// The mass that a vehicle can carry.
#[derive(Debug, Clone)]
pub enum Payload {
    /// Only `max_satellites` limits the load.
    Unweighed,
    /// The same mass to every orbit.
    AnywhereKg(f64),
    /// A mass for each orbit, by the name of an entry or of a candidate.
    ByOrbitKg(HashMap<String, f64>),
    /// A table to interpolate, for circular orbits.
    Performance(Vec<PerformancePoint>),
}

/// The mass that a vehicle can carry to one circular orbit.
#[derive(Debug, Clone, Copy)]
pub struct PerformancePoint {
    pub altitude_km: f64,
    pub inclination: Inclination,
    pub payload_kg: f64,
}

impl Vehicle {
    /// The Δv with which each satellite climbs from the parking orbit. It is zero without one.
    pub fn raise_m_s(&self, candidate: &Candidate) -> f64 {
        self.parking.map_or(0.0, |parking| parking.raise_m_s(&candidate.injected))
    }

    /// The launch mass of one satellite, with all its propellant, including that for the climb.
    pub fn carried_kg(&self, satellite: &Satellite, candidate: &Candidate) -> Option<f64> {
        let ratio =
            satellite.engine.map_or(1.0, |engine| engine.mass_ratio(self.raise_m_s(candidate)));
        Some(candidate.spacecraft.wet_mass_kg? * ratio)
    }

    /// Whether a launch of this vehicle may be lost, and is then flown again.
    pub fn is_reflown(&self) -> bool {
        self.reflight_s.is_some() && self.reliability < 1.0
    }

    /// Whether the vehicle can leave satellites in several planes of an orbit. From a parking orbit
    /// it can do so only if the nodes drift apart.
    pub fn reaches_other_planes(&self, orbit: &Orbit) -> bool {
        self.parking.is_none_or(|parking| parking.drift_rad_s(orbit).is_some())
    }

    /// How many satellites one launch takes to a candidate, or the reason why it takes none.
    pub(super) fn load(
        &self,
        satellite: &Satellite,
        entry: &Entry,
        candidate: &Candidate,
    ) -> Result<u32, String> {
        let tilt_deg = candidate.inclination_deg;
        if let Some(lat_deg) =
            self.site_latitude_deg.filter(|lat| tilt_deg.min(180.0 - tilt_deg) < lat.abs())
        {
            return Err(format!(
                "its site_latitude of {lat_deg}° cannot reach {}°",
                trimmed(tilt_deg, 2)
            ));
        }
        let ranges = &self.inclinations_deg;
        let is_near =
            |orbit: Orbit| (orbit.inclination_rad.to_degrees() - tilt_deg).abs() <= SSO_LEEWAY_DEG;
        let is_listed = ranges.iter().any(|&(from, to)| (from..=to).contains(&tilt_deg))
            || self.flies_sun_synchronous
                && candidate.injected.sun_synchronous().is_some_and(is_near);
        if (self.flies_sun_synchronous || !ranges.is_empty()) && !is_listed {
            return Err(format!("{}° is outside its inclinations", trimmed(tilt_deg, 2)));
        }
        let payload_kg = match &self.payload {
            Payload::Unweighed => f64::INFINITY,
            Payload::AnywhereKg(kg) => *kg,
            Payload::ByOrbitKg(table) => {
                let names = [&candidate.name, &entry.name];
                *names
                    .iter()
                    .find_map(|name| table.get(*name))
                    .ok_or("its payload does not list this orbit")?
            }
            Payload::Performance(points) => {
                let parked = self.parking.map(|parking| parking.in_place_of(candidate));
                let candidate = parked.as_ref().unwrap_or(candidate);
                interpolated_kg(points, candidate).ok_or_else(|| outside(points, candidate))?
            }
        };
        let mass_kg = self.carried_kg(satellite, candidate).unwrap_or(1.0);
        // Five satellites of 200 lb must fit 1000 lb after both have become kilograms.
        let by_mass = (payload_kg / mass_kg * (1.0 + 1e-12)).floor() as u32;
        if by_mass == 0 {
            let mass = trimmed(mass_kg, 1);
            let payload = trimmed(payload_kg, 1);
            return Err(format!(
                "a satellite's mass of {mass} kg is too heavy for its payload of {payload} kg"
            ));
        }
        Ok(by_mass.min(self.max_satellites.unwrap_or(u32::MAX)))
    }
}

/// The payload to a candidate, from a performance table. It is interpolated linearly in altitude
/// along each tabulated inclination, and then between the two nearest inclinations. It is `None`
/// outside the table, and for an elliptical orbit.
fn interpolated_kg(points: &[PerformancePoint], candidate: &Candidate) -> Option<f64> {
    if !candidate.injected.is_circular() {
        return None;
    }
    // The geostationary altitude is quoted to the kilometre, and above either figure of the Earth.
    let leeway_km =
        if let Placement::Slot { .. } = candidate.injected.placement { 10.0 } else { ROUNDING };
    let along = |inclination: Inclination| {
        let curve = points.iter().filter(move |point| point.inclination == inclination);
        between(
            curve.map(|point| point.altitude_km),
            candidate.perigee_km,
            leeway_km,
            |altitude_km| {
                let is_here = |point: &&PerformancePoint| {
                    point.inclination == inclination && point.altitude_km == altitude_km
                };
                points.iter().find(is_here).map(|point| point.payload_kg)
            },
        )
    };
    let tabulated = points.iter().filter_map(|point| match point.inclination {
        Inclination::Degrees(degrees) => Some(degrees),
        Inclination::SunSynchronous => None,
    });
    if has_own_curve(points, candidate) {
        return along(Inclination::SunSynchronous);
    }
    between(tabulated, candidate.inclination_deg, ROUNDING, |degrees| {
        along(Inclination::Degrees(degrees))
    })
}

/// Whether the candidate is sun-synchronous and the table has points for such orbits, which alone
/// then count.
fn has_own_curve(points: &[PerformancePoint], candidate: &Candidate) -> bool {
    candidate.sun_synchronous
        && points.iter().any(|point| point.inclination == Inclination::SunSynchronous)
}

/// Says why a performance table gives no payload for a candidate.
fn outside(points: &[PerformancePoint], candidate: &Candidate) -> String {
    let altitude = format!("{} km", trimmed(candidate.perigee_km, 3));
    if !candidate.injected.is_circular() {
        "its performance table is for circular orbits".into()
    } else if has_own_curve(points, candidate) {
        format!("{altitude} is outside the sso curve of its performance table")
    } else {
        format!(
            "{altitude} at {}° is outside its performance table",
            trimmed(candidate.inclination_deg, 3)
        )
    }
}

/// Interpolates `value` linearly between the knots on either side of `x`. An `x` within `leeway` of
/// a knot takes that knot's value. Beyond the knots the result is `None`.
fn between(
    knots: impl Iterator<Item = f64> + Clone,
    x: f64,
    leeway: f64,
    value: impl Fn(f64) -> Option<f64>,
) -> Option<f64> {
    if let Some(knot) = knots.clone().find(|knot| (knot - x).abs() < leeway) {
        return value(knot);
    }
    let below = knots.clone().filter(|&knot| knot < x).max_by(f64::total_cmp)?;
    let above = knots.filter(|&knot| knot > x).min_by(f64::total_cmp)?;
    let share = (x - below) / (above - below);
    Some(value(below)? * (1.0 - share) + value(above)? * share)
}
