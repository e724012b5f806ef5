//! The phases in one orbit plane that a view can use, for a given longitude of the plane's node.

use std::f64::consts::{PI, TAU};

use super::arcs::{self, Arc, Arcs};
use super::skyline::Skyline;
use crate::earth::{Site, View};
use crate::numeric::{Vector, dot, find_roots};
use crate::orbit::Orbit;

/// By how much each site's view is narrowed, so that what is left holds wherever in a cell the node and the site lie.
/// A negative turn widens it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Narrowing {
    /// Of all sites about the Earth's axis.
    pub turn_rad: f64,
    /// Of the last needed site, which is a region's point, in any direction.
    pub roam_rad: f64,
    /// Of the orbit within its own plane, as its perigee moves.
    pub perigee_rad: f64,
}

impl Narrowing {
    pub fn of(&self, view: &View, index: usize) -> f64 {
        let site = &view.sites[index];
        let roam_rad = if index + 1 == view.needed { self.roam_rad } else { 0.0 };
        // On the ellipsoid the pivot and the cap's size move a little with the site.
        let spare = if roam_rad > 0.0 || self.perigee_rad != 0.0 { 1.1 } else { 1.02 };
        (self.turn_rad * (site.cos_lat + roam_rad).min(1.0) + roam_rad + self.perigee_rad) * spare
    }
}

/// A site's cap of satellite positions, narrowed by an angle.
struct Cap<'a> {
    site: &'a Site,
    narrowing: (f64, f64),
}

impl<'a> Cap<'a> {
    fn new(view: &'a View, index: usize, narrowing: Narrowing) -> Self {
        let narrowing_rad = narrowing.of(view, index);
        let turn = if narrowing_rad == 0.0 { (0.0, 1.0) } else { narrowing_rad.clamp(-1.5, 3.0).sin_cos() };
        Self { site: &view.sites[index], narrowing: turn }
    }

    /// The least height along the site's vertical, from the Earth's centre, and its slope with z.
    fn floor_km(&self, radius_km: f64, z_km: f64) -> (f64, f64) {
        let (site, (sin, cos)) = (self.site, self.narrowing);
        let range_squared = site.pivot_range_squared(radius_km, z_km);
        let (mut clearance_km, growth) = site.clearance_km(range_squared);
        if sin != 0.0 {
            let aside_km = (range_squared - clearance_km * clearance_km).max(0.0).sqrt();
            let is_gone = aside_km * cos < clearance_km * sin || (cos < 0.0 && sin > 0.0);
            clearance_km = if is_gone { 2.0 * radius_km } else { clearance_km * cos + aside_km * sin };
        }
        (clearance_km + site.pivot_z_km * site.sin_lat, -2.0 * site.pivot_z_km * growth)
    }

    fn spare_km(&self, radius_km: f64, position_km: Vector) -> f64 {
        dot(self.site.up, position_km) - self.floor_km(radius_km, position_km[2]).0
    }
}

/// Whether a geostationary satellite is in view.
pub fn sees_slot(view: &View, orbit: &Orbit, lon_rad: f64, narrowing: Narrowing) -> bool {
    let position_km = [lon_rad.cos(), lon_rad.sin(), 0.0].map(|part| part * orbit.semi_major_km);
    if narrowing.roam_rad == 0.0 {
        return view.sees(position_km);
    }
    // Only a region's point roams, and that has no skyline.
    let sees = |cap: Cap| match cap.site.horizon {
        Some(_) => cap.site.headroom_rad(position_km) >= 0.0,
        None => cap.spare_km(orbit.semi_major_km, position_km) >= 0.0,
    };
    let whole_or_none = |index| sees(Cap::new(view, index, narrowing)).then_some(Arc::FULL).into_iter().collect();
    !arcs::in_view(view.sites.len(), view.needed, whole_or_none).is_empty()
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
        let site_arcs = |index: usize| {
            let cap = Cap::new(view, index, narrowing);
            let above_mask = if self.orbit.is_circular() {
                plane.on_circle(&cap).into_iter().collect()
            } else {
                plane.on_ellipse(&cap)
            };
            let Some(horizon) = &cap.site.horizon else { return above_mask };
            let skyline = Skyline {
                site: cap.site,
                horizon,
                position_km: |anomaly_rad| plane.position_km(anomaly_rad).1,
                pace_km: self.orbit.apogee_radius_km() / (1.0 - self.orbit.eccentricity.powi(2)).sqrt(),
                turn_rad: narrowing.turn_rad + narrowing.perigee_rad,
            };
            arcs::union(above_mask.iter().flat_map(|&arc| skyline.clear_parts(arc)))
        };
        let mut arcs = arcs::in_view(view.sites.len(), view.needed, site_arcs);
        for arc in arcs.iter_mut().filter(|arc| !self.orbit.is_circular() && !arc.is_full()) {
            let [start, end] = [arc.start, arc.end()].map(|anomaly_rad| self.orbit.mean_anomaly_rad(anomaly_rad));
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
        (radius_km, std::array::from_fn(|axis| radius_km * (cos * self.node[axis] + sin * self.top[axis])))
    }

    /// On a sphere the cap is cut off by a plane, which meets the orbit in closed form. On the ellipsoid the cut is
    /// curved very slightly, and is replaced by its tangent plane at each end in turn.
    fn on_circle(&self, cap: &Cap) -> Option<Arc> {
        let radius_km = self.orbit.semi_major_km;
        let (a, b) = (dot(cap.site.up, self.node), dot(cap.site.up, self.top));
        let top_km = radius_km * self.top[2];
        // The condition a·cos + b·sin ≥ level, as it is near a given sine of the angle from the node.
        let near = |sine: f64| {
            let (floor_km, slope) = cap.floor_km(radius_km, top_km * sine);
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
            let condition = if cap.site.pivot_z_km == 0.0 { nearest } else { near(end(nearest, side).0) };
            let (sine, scaled_cosine) = end(condition, side);
            (sine * (a * a + condition.0 * condition.0)).atan2(scaled_cosine)
        });
        let length = (stop - start).rem_euclid(TAU);
        // At a graze the two ends can swap by rounding.
        (length > 0.0 && (length < 1.5 * PI || nearest.1 < 0.0)).then(|| Arc::new(start, length))
    }

    fn on_ellipse(&self, cap: &Cap) -> Arcs {
        let spare_km = |anomaly_rad: f64| {
            let (radius_km, position_km) = self.position_km(anomaly_rad);
            cap.spare_km(radius_km, position_km) / radius_km
        };
        arcs::union(where_positive(spare_km, 48))
    }
}

/// The parts of the circle on which a function is not negative.
fn where_positive(f: impl Fn(f64) -> f64, steps: usize) -> Arcs {
    let (mut parts, mut opened) = (Arcs::new(), (f(0.0) >= 0.0).then_some(0.0));
    find_roots(&f, 0.0, TAU, steps, |root| match opened.take() {
        Some(start) => parts.push(Arc::new(start, root - start)),
        None => opened = Some(root),
    });
    // A hair over the end, so that the two halves of an arc across zero join.
    parts.extend(opened.map(|start| Arc::new(start, TAU - start + 1e-12)));
    parts
}
