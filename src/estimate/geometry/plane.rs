//! The phases in one orbit plane that a view can use, for a given longitude of the plane's node.

use std::f64::consts::{PI, TAU};

use super::arcs::{self, Arc, Arcs, SEAM_OVERLAP_RAD};
use super::trim::Trimmer;
use crate::numeric::{Vector, cross, dot, find_roots, norm};
use crate::orbit::Orbit;
use crate::view::{Cap, Radar, Site, Sloped, View};

/// On the ellipsoid the pivot and the cap's size change a little as a site turns, and more as it or
/// the perigee moves. A narrowing is enlarged by these factors to cover that.
const TURNING_SPARE: f64 = 1.02;
const MOVING_SPARE: f64 = 1.1;
/// The height above a cap's floor is close to a parabola over two of so many steps round an
/// ellipse.
const ELLIPSE_STEPS: usize = 48;

/// By how much each site's view is narrowed, so that what is left holds wherever in a cell the node
/// and the site lie. A negative turn widens it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Narrowing {
    /// Of all sites about the Earth's axis.
    pub turn_rad: f64,
    /// Of a region's point, in any direction.
    pub roam_rad: f64,
    /// Of the orbit within its own plane, as its perigee moves.
    pub perigee_rad: f64,
}

impl Narrowing {
    fn roam_of(&self, view: &View, index: usize) -> f64 {
        if view.is_region_point(index) { self.roam_rad } else { 0.0 }
    }

    fn cap<'a>(&self, view: &'a View, index: usize) -> Cap<'a> {
        let (site, roam_rad) = (&view.all()[index], self.roam_of(view, index));
        let spare =
            if roam_rad > 0.0 || self.perigee_rad != 0.0 { MOVING_SPARE } else { TURNING_SPARE };
        let turn_rad = self.turn_rad * (site.observer.cos_lat + roam_rad).min(1.0);
        Cap::new(site, (turn_rad + roam_rad + self.perigee_rad) * spare)
    }

    /// The turn of the orbit that a site's further conditions must outlast. Moving a site counts as
    /// one, since `View::over_cell` has allowed for the difference.
    fn further_turn_rad(&self, view: &View, index: usize) -> f64 {
        self.turn_rad + self.perigee_rad + self.roam_of(view, index) * MOVING_SPARE
    }
}

/// Whether a geostationary satellite is in view, with a region's point anywhere within `roam_rad`.
pub fn sees_slot(view: &View, orbit: &Orbit, lon_rad: f64, roam_rad: f64) -> bool {
    let (radius_km, narrowing) =
        (orbit.semi_major_km, Narrowing { roam_rad, ..Narrowing::default() });
    let position_km = [lon_rad.cos(), lon_rad.sin(), 0.0].map(|part| part * radius_km);
    view.combine(|index, site| {
        if narrowing.roam_of(view, index) == 0.0 {
            return site.sees(position_km) && site.radar.is_none();
        }
        let outlasts = |turn_rad: f64| {
            site.further_margin_range_rad(position_km, turn_rad * radius_km)[0] >= 0.0
        };
        narrowing.cap(view, index).spare_km(radius_km, position_km) >= 0.0
            && outlasts(narrowing.further_turn_rad(view, index))
    })
}

/// What one call of [`phases_in_view`] takes, in the meter's unit.
pub fn look_work(view: &View, orbit: &Orbit) -> usize {
    let sites: f64 = view.all().iter().map(|site| site.properties().relative_work).sum();
    sites as usize + if orbit.is_circular() { 0 } else { view.all().len() * ELLIPSE_STEPS / 2 }
}

/// The mean anomalies that are in view. The orbit's perigee must be held.
pub fn phases_in_view(view: &View, orbit: &Orbit, node_lon_rad: f64, narrowing: Narrowing) -> Arcs {
    Tilted::new(orbit).phases_in_view(view, node_lon_rad, narrowing)
}

/// An orbit with the trigonometry of its inclination done.
pub struct Tilted<'a> {
    orbit: &'a Orbit,
    tilt: (f64, f64),
}

impl<'a> Tilted<'a> {
    pub fn new(orbit: &'a Orbit) -> Self {
        Self { orbit, tilt: orbit.inclination_rad.sin_cos() }
    }

    pub fn phases_in_view(&self, view: &View, node_lon_rad: f64, narrowing: Narrowing) -> Arcs {
        let ((sin_node, cos_node), (sin_tilt, cos_tilt)) = (node_lon_rad.sin_cos(), self.tilt);
        let plane = OrbitPlane {
            orbit: self.orbit,
            node: [cos_node, sin_node, 0.0],
            top: [-sin_node * cos_tilt, cos_node * cos_tilt, sin_tilt],
        };
        let site_arcs = |index: usize, site: &Site| {
            let cap = narrowing.cap(view, index);
            let above_mask = if self.orbit.is_circular() {
                plane.on_circle(&cap).into_iter().collect()
            } else {
                plane.on_ellipse(&cap)
            };
            let above_mask = match site.radar {
                Some(radar) => plane.looks(site, radar, &above_mask),
                None => above_mask,
            };
            if site.further.is_empty() {
                return above_mask;
            }

            let trimmer = Trimmer {
                site,
                is_circular: self.orbit.is_circular(),
                position_km: |anomaly_rad| plane.position_km(anomaly_rad).1,
                pace_km: self.orbit.apogee_radius_km()
                    / (1.0 - self.orbit.eccentricity.powi(2)).sqrt(),
                turn_rad: narrowing.further_turn_rad(view, index),
            };
            arcs::union(above_mask.iter().flat_map(|&arc| trimmer.clear_parts(arc)))
        };
        let mut arcs = view.combine(site_arcs);
        for arc in arcs.iter_mut().filter(|arc| !self.orbit.is_circular() && !arc.is_full()) {
            let [start, end] =
                [arc.start, arc.end()].map(|anomaly_rad| self.orbit.mean_anomaly_rad(anomaly_rad));
            *arc = Arc::new(start, end - start);
        }
        arcs
    }
}

struct OrbitPlane<'a> {
    orbit: &'a Orbit,
    /// Towards the ascending node, and a quarter of a turn on from it.
    node: Vector,
    top: Vector,
}

impl OrbitPlane<'_> {
    fn position_km(&self, anomaly_rad: f64) -> (f64, Vector) {
        let radius_km = self.orbit.radius_km(anomaly_rad);
        let (sin, cos) = (anomaly_rad + self.orbit.perigee_argument_rad.unwrap_or(0.0)).sin_cos();
        (
            radius_km,
            std::array::from_fn(|axis| radius_km * (cos * self.node[axis] + sin * self.top[axis])),
        )
    }

    /// On a sphere the cap is cut off by a plane, which meets the orbit in closed form. On the
    /// ellipsoid the cut is curved very slightly, and is replaced by its tangent plane at each end
    /// in turn.
    fn on_circle(&self, cap: &Cap) -> Option<Arc> {
        let radius_km = self.orbit.semi_major_km;
        let (a, b) = (dot(cap.site.observer.up, self.node), dot(cap.site.observer.up, self.top));
        let top_km = radius_km * self.top[2];
        // The condition a·cos + b·sin ≥ level, as it is near a given sine of the angle from the
        // node.
        let near = |sine: f64| {
            let Sloped { km: floor_km, slope } = cap.floor(radius_km, top_km * sine);
            (b - slope * self.top[2], (floor_km - slope * top_km * sine) / radius_km)
        };
        let end = |(b, level): (f64, f64), side: f64| {
            let across = side * (a * a + b * b - level * level).max(0.0).sqrt();
            ((b * level + a * across) / (a * a + b * b), a * level - b * across)
        };
        let nearest = near(b / (a * a + b * b).sqrt().max(1e-12));
        if nearest.1 * nearest.1 >= a * a + nearest.0 * nearest.0 {
            return (nearest.1 < 0.0).then_some(Arc::FULL);
        }
        let [start, stop] = [-1.0, 1.0].map(|side| {
            let condition = if cap.site.observer.pivot_z_km == 0.0 {
                nearest
            } else {
                near(end(nearest, side).0)
            };
            let (sine, scaled_cosine) = end(condition, side);
            (sine * (a * a + condition.0 * condition.0)).atan2(scaled_cosine)
        });
        let length = (stop - start).rem_euclid(TAU);
        // At a graze the two ends can swap by rounding.
        (length > 0.0 && (length < 1.5 * PI || nearest.1 < 0.0)).then(|| Arc::new(start, length))
    }

    /// Against the ground.
    fn velocity_km_s(&self, anomaly_rad: f64) -> Vector {
        let (orbit, rates, (radius_km, position_km)) =
            (self.orbit, self.orbit.rates(), self.position_km(anomaly_rad));
        let (anomaly_rad_s, ahead_km) = (
            rates.phase_rad_s / orbit.dwell(radius_km),
            cross(cross(self.node, self.top), position_km),
        );
        let growth_per_s = anomaly_rad_s * orbit.eccentricity * anomaly_rad.sin()
            / (1.0 + orbit.eccentricity * anomaly_rad.cos());
        let ground_km_s = cross([0.0, 0.0, rates.ground_rad_s()], position_km);
        std::array::from_fn(|axis| {
            growth_per_s * position_km[axis] + anomaly_rad_s * ahead_km[axis] - ground_km_s[axis]
        })
    }

    /// The radar's looks within these arcs, each as a very short arc.
    fn looks(&self, site: &Site, radar: Radar, within: &Arcs) -> Arcs {
        let state =
            |anomaly_rad: f64| (self.position_km(anomaly_rad).1, self.velocity_km_s(anomaly_rad));
        let receding = |anomaly_rad: f64| {
            let (position_km, velocity_km_s) = state(anomaly_rad);
            Radar::receding_km2_s(&site.observer, position_km, velocity_km_s)
        };
        let mut looks = Arcs::new();
        for arc in within {
            let mut is_closing = receding(arc.start) < 0.0;
            let steps = 2 + (arc.length / TAU * ELLIPSE_STEPS as f64) as usize;
            find_roots(receding, arc.start, arc.end(), steps, |anomaly_rad| {
                let (position_km, velocity_km_s) = state(anomaly_rad);
                if is_closing && radar.looks(&site.observer, position_km, velocity_km_s) {
                    let rate_rad_s =
                        self.orbit.rates().phase_rad_s / self.orbit.dwell(norm(position_km));
                    looks.push(Arc::new(anomaly_rad, Radar::LOOK_S * rate_rad_s));
                }
                is_closing = !is_closing;
            });
        }
        looks
    }

    fn on_ellipse(&self, cap: &Cap) -> Arcs {
        let spare_km = |anomaly_rad: f64| {
            let (radius_km, position_km) = self.position_km(anomaly_rad);
            cap.spare_km(radius_km, position_km) / radius_km
        };
        arcs::union(where_positive(spare_km, ELLIPSE_STEPS))
    }
}

/// The parts of the circle on which a function is not negative.
fn where_positive(f: impl Fn(f64) -> f64, steps: usize) -> Arcs {
    let (mut parts, mut opened) = (Arcs::new(), (f(0.0) >= 0.0).then_some(0.0));
    find_roots(&f, 0.0, TAU, steps, |root| match opened.take() {
        Some(start) => parts.push(Arc::new(start, root - start)),
        None => opened = Some(root),
    });

    parts.extend(opened.map(|start| Arc::new(start, TAU - start + SEAM_OVERLAP_RAD)));
    parts
}
