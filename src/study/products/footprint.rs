//! How far from under a satellite one of a service's places can use it, for the globe to shade.

use std::f64::consts::FRAC_PI_2;

use crate::numeric::{Vector, cross, norm};
use crate::problem::{Problem, Target};
use crate::view::{LookSide, Mask, Site};

/// The footprint is worked out at so many radii, evenly spread over those of the satellites.
const RADII: usize = 48;
/// Further conditions are tried at so many distances across the cap.
const DISTANCES: u32 = 200;

pub struct Footprint {
    pub service: usize,
    /// The station whose conditions these are, unless they are those of the service's region.
    pub station: Option<usize>,
    pub mask_deg: f64,
    /// The least and the greatest distance of any satellite from the Earth's centre.
    pub radii_km: [f64; 2],
    /// At each radius, the least and the greatest angle at the Earth's centre between the satellite
    /// and a place that it serves. The least is zero unless a radar looks to the side.
    pub angles_rad: Vec<[f64; 2]>,
    pub look_side: Option<LookSide>,
}

impl Footprint {
    /// The footprint for a service's region, or else of its last station or its first gateway.
    pub fn of(problem: &Problem, target: Target, radii_km: [f64; 2]) -> Option<Self> {
        let service = &problem.services[target.service];
        let gateway = || problem.view(target).alternatives().first().cloned();
        let site = problem.ends(target).pop().or_else(gateway)?;
        let station = match service.region {
            Some(_) => None,
            None => service.stations.last().or(service.gateways.first()).copied(),
        };
        let angles_rad = |step: usize| {
            let share = step as f64 / (RADII - 1) as f64;
            let radius_km = radii_km[0] + share * (radii_km[1] - radii_km[0]);
            [least_angle_rad(&site, radius_km), greatest_angle_rad(&site, radius_km)]
        };
        Some(Self {
            service: target.service,
            station,
            mask_deg: site.mask.elevation_rad.to_degrees(),
            radii_km,
            angles_rad: (0..RADII).map(angles_rad).collect(),
            look_side: site.radar.map(|radar| radar.side),
        })
    }
}

/// A radar's least incidence is the greatest elevation at which it looks.
fn least_angle_rad(site: &Site, radius_km: f64) -> f64 {
    site.radar.map_or(0.0, |radar| {
        site.cap_above(Mask::new(90.0 - radar.incidence_deg[0])).cap_rad(radius_km)
    })
}

/// The mask and the payload's limits leave a cap. Further conditions, such as rain or a skyline,
/// may depend on the azimuth, so the furthest that they allow in any of four directions is taken.
fn greatest_angle_rad(site: &Site, radius_km: f64) -> f64 {
    let cap_rad = site.cap_rad(radius_km).min(FRAC_PI_2);
    if site.further.is_empty() {
        return cap_rad;
    }
    let place_km = site.observer.position_km;
    let up = place_km.map(|part| part / norm(place_km));
    let east = [-site.observer.lon_rad.sin(), site.observer.lon_rad.cos(), 0.0];
    let is_usable = |angle_rad: f64, level: Vector| {
        let (sin, cos) = angle_rad.sin_cos();
        site.sees(std::array::from_fn(|axis| radius_km * (cos * up[axis] + sin * level[axis])))
    };
    let reaches = |&angle_rad: &f64| {
        let mut ways = itertools::iproduct!([east, cross(up, east)], [angle_rad, -angle_rad]);
        ways.any(|(level, angle_rad)| is_usable(angle_rad, level))
    };
    let mut angles_rad =
        (0..=DISTANCES).map(|step| cap_rad * f64::from(step) / f64::from(DISTANCES));
    angles_rad.rfind(reaches).unwrap_or(0.0)
}
