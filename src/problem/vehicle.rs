//! Launch vehicles, and what each can carry to an orbit.

use std::collections::HashMap;

use super::orbit_size::Inclination;
use super::orbits::{Candidate, Entry};
use super::satellite::Satellite;
use crate::orbit::Orbit;
use crate::orbit::Placement;
use crate::problem::parking::Parking;
use crate::text::trimmed;
use chrono::NaiveDateTime;

/// A candidate this near to a tabulated altitude or inclination is taken to be at it.
const ROUNDING: f64 = 1e-6;
/// An inclination that was typed as a number counts as sun-synchronous within this.
const SSO_LEEWAY_DEG: f64 = 0.1;

#[derive(Debug, Clone)]
pub struct Vehicle {
    pub name: String,
    pub cost: f64,
    /// On top of `cost`.
    pub cost_per_kg: f64,
    pub payload: Payload,
    pub max_satellites: Option<u32>,
    pub planes_per_launch: u32,
    pub reliability: f64,
    /// In a plan, a lost launch is flown again after this time.
    pub reflight_s: Option<f64>,
    pub launches_per_year: Option<u32>,
    pub site_latitude_deg: Option<f64>,
    /// The ranges that it may fly to. With none, and no sun-synchronous orbits either, it flies to
    /// any.
    pub inclinations_deg: Vec<(f64, f64)>,
    pub flies_sun_synchronous: bool,
    /// It flies once on each; at any time, if there are none.
    pub dates: Vec<NaiveDateTime>,
    pub parking: Option<Parking>,
}

#[derive(Debug, Clone)]
pub enum Payload {
    /// Only `max_satellites` limits the load.
    Unweighed,
    AnywhereKg(f64),
    /// By the name of an entry or of a candidate.
    ByOrbitKg(HashMap<String, f64>),
    Performance(Vec<PerformancePoint>),
}

#[derive(Debug, Clone, Copy)]
pub struct PerformancePoint {
    pub altitude_km: f64,
    pub inclination: Inclination,
    pub payload_kg: f64,
}

impl Vehicle {
    /// The change of speed that each satellite makes from where it is left.
    pub fn raise_m_s(&self, candidate: &Candidate) -> f64 {
        self.parking.map_or(0.0, |parking| parking.raise_m_s(&candidate.injected))
    }

    /// One satellite, with all its propellant.
    pub fn carried_kg(&self, satellite: &Satellite, candidate: &Candidate) -> Option<f64> {
        let ratio = satellite.engine.map_or(1.0, |own| own.mass_ratio(self.raise_m_s(candidate)));
        Some(candidate.spacecraft.wet_mass_kg? * ratio)
    }

    /// Whether a launch of it may be lost, and is then flown again.
    pub fn is_reflown(&self) -> bool {
        self.reflight_s.is_some() && self.reliability < 1.0
    }

    /// Whether it can leave satellites in several planes of an orbit. From a parking orbit that
    /// takes a drift.
    pub fn reaches_other_planes(&self, orbit: &Orbit) -> bool {
        self.parking.is_none_or(|parking| parking.drift_rad_s(orbit).is_some())
    }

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
            let (mass, payload) = (trimmed(mass_kg, 1), trimmed(payload_kg, 1));
            return Err(format!(
                "a satellite's mass of {mass} kg is too heavy for its payload of {payload} kg"
            ));
        }
        Ok(by_mass.min(self.max_satellites.unwrap_or(u32::MAX)))
    }
}

/// Linear in altitude along each tabulated inclination, then linear between the two nearest
/// inclinations.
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

fn has_own_curve(points: &[PerformancePoint], candidate: &Candidate) -> bool {
    candidate.sun_synchronous
        && points.iter().any(|point| point.inclination == Inclination::SunSynchronous)
}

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

/// Interpolates `value` between the knots on either side of `x`; there is nothing beyond the last
/// knot.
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
