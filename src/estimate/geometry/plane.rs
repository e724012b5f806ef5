//! The phases in one orbit plane that a view can use, for a given longitude of the plane's node.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use smallvec::{SmallVec, smallvec};

use super::arcs::{self, Arc, Arcs, SEAM_OVERLAP_RAD};
use super::trim::Trimmer;
use crate::numeric::{Vector, cross, dot, find_roots, find_roots_among, norm};
use crate::orbit::{Orbit, Rates};
use crate::view::{Cap, Radar, Site, Sloped, Usable, View};

/// On the ellipsoid the pivot and the cap's size change a little as a site turns, and more as it or
/// the perigee moves. A narrowing is enlarged by these factors to cover that.
const TURNING_SPARE: f64 = 1.02;
const MOVING_SPARE: f64 = 1.1;
/// The height above a cap's floor is close to a parabola over two of so many steps round an
/// ellipse.
const ELLIPSE_STEPS: usize = 48;

/// The true anomaly at the ends of those steps, with its sine and cosine.
static ELLIPSE_ANOMALIES: LazyLock<[(f64, (f64, f64)); ELLIPSE_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| TAU * step as f64 / ELLIPSE_STEPS as f64)
        .map(|anomaly_rad| (anomaly_rad, anomaly_rad.sin_cos()))
});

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

/// An orbit with the trigonometry of its inclination and its perigee done.
pub struct Tilted<'a> {
    orbit: &'a Orbit,
    /// Those of [`OrbitPlane`], with the node at longitude zero.
    axes: [Vector; 2],
}

impl<'a> Tilted<'a> {
    pub fn new(orbit: &'a Orbit) -> Self {
        let (sin_tilt, cos_tilt) = orbit.inclination_rad.sin_cos();
        let (sin, cos) = orbit.perigee_argument_rad.unwrap_or(0.0).sin_cos();
        let axis = |along: f64, across: f64| [along, across * cos_tilt, across * sin_tilt];
        Self { orbit, axes: [axis(cos, sin), axis(-sin, cos)] }
    }

    pub fn phases_in_view(&self, view: &View, node_lon_rad: f64, narrowing: Narrowing) -> Arcs {
        let (orbit, (sin, cos)) = (self.orbit, node_lon_rad.sin_cos());
        let axes = self.axes.map(|[x, y, z]| [x * cos - y * sin, x * sin + y * cos, z]);
        let plane = OrbitPlane { orbit, axes };
        let in_cap = |index: usize, site: &Site| {
            let cap = narrowing.cap(view, index);
            let mut arcs = Arcs::new();
            if orbit.is_circular() {
                plane.on_circle(&cap).into_iter().for_each(|arc| arcs.push(arc));
            } else {
                arcs = plane.on_ellipse(&cap);
            }
            if let Some(radar) = site.radar {
                arcs = plane.looks(site, radar, &arcs);
            }
            plane.convert(&mut arcs, Orbit::eccentric_anomaly_rad);
            arcs
        };
        let mut arcs = if view.all().iter().all(|site| site.further.is_empty()) {
            view.combine(in_cap)
        } else {
            plane.trimmed(view, narrowing, in_cap)
        };
        plane.convert(&mut arcs, Orbit::mean_of_eccentric_rad);
        arcs
    }
}

struct OrbitPlane<'a> {
    orbit: &'a Orbit,
    /// Towards the perigee, which on a circle is the ascending node, and a quarter of a turn on.
    axes: [Vector; 2],
}

impl OrbitPlane<'_> {
    /// The eccentric anomalies that are usable. Trimming takes far longer than a cap does, so only
    /// what the caps leave together is trimmed.
    fn trimmed(
        &self,
        view: &View,
        narrowing: Narrowing,
        in_cap: impl Fn(usize, &Site) -> Arcs,
    ) -> Arcs {
        let mut known: SmallVec<[Option<Arcs>; 8]> = smallvec![None; view.all().len()];
        let mut in_cap = |index: usize, site: &Site| {
            Arcs::from_slice(known[index].get_or_insert_with(|| in_cap(index, site)))
        };
        let in_caps = view.combine(&mut in_cap);
        if in_caps.is_empty() {
            return in_caps;
        }
        view.combine(|index, site| {
            let own = in_cap(index, site);
            if site.further.is_empty() {
                return own;
            }
            let turn_rad = narrowing.further_turn_rad(view, index);
            Trimmer::new(site, self.orbit, self.axes, turn_rad)
                .clear_parts(&own.and(in_caps.clone()))
        })
    }

    /// Turns arcs of one anomaly into arcs of another. On a circle all anomalies are the same.
    fn convert(&self, arcs: &mut Arcs, anomaly_rad: impl Fn(&Orbit, f64) -> f64) {
        for arc in arcs.iter_mut().filter(|arc| !self.orbit.is_circular() && !arc.is_full()) {
            let [start, end] = [arc.start, arc.end()].map(|end| anomaly_rad(self.orbit, end));
            *arc = Arc::new(start, end - start);
        }
    }

    /// The radius and the position, from the sine and the cosine of a true anomaly.
    #[inline(always)]
    fn position_at_km(&self, (sin, cos): (f64, f64)) -> (f64, Vector) {
        let (radius_km, [first, second]) = (self.orbit.radius_at_cosine_km(cos), self.axes);
        (
            radius_km,
            std::array::from_fn(|axis| radius_km * (cos * first[axis] + sin * second[axis])),
        )
    }

    /// On a sphere the cap is cut off by a plane, which meets the orbit in closed form. On the
    /// ellipsoid the cut is curved very slightly, and is replaced by its tangent plane at each end
    /// in turn.
    fn on_circle(&self, cap: &Cap) -> Option<Arc> {
        let (radius_km, [node, top]) = (self.orbit.semi_major_km, self.axes);
        let (a, b) = (dot(cap.site.observer.up, node), dot(cap.site.observer.up, top));
        let top_km = radius_km * top[2];
        // The condition a·cos + b·sin ≥ level, as it is near a given sine of the angle from the
        // node.
        let near = |sine: f64| {
            let Sloped { km: floor_km, slope } = cap.floor(radius_km, top_km * sine);
            (b - slope * top[2], (floor_km - slope * top_km * sine) / radius_km)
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

    /// The position, and the velocity against the ground.
    fn state_km(&self, rates: Rates, anomaly_rad: f64) -> (Vector, Vector) {
        let (orbit, (sin, cos)) = (self.orbit, anomaly_rad.sin_cos());
        let (radius_km, position_km) = self.position_at_km((sin, cos));
        let (anomaly_rad_s, ahead_km) = (
            rates.phase_rad_s / orbit.dwell(radius_km),
            cross(cross(self.axes[0], self.axes[1]), position_km),
        );
        let growth_per_s =
            anomaly_rad_s * orbit.eccentricity * sin / (1.0 + orbit.eccentricity * cos);
        let ground_km_s = cross([0.0, 0.0, rates.ground_rad_s()], position_km);
        let velocity_km_s = std::array::from_fn(|axis| {
            growth_per_s * position_km[axis] + anomaly_rad_s * ahead_km[axis] - ground_km_s[axis]
        });
        (position_km, velocity_km_s)
    }

    /// The radar's looks within these arcs, each as a very short arc.
    fn looks(&self, site: &Site, radar: Radar, within: &Arcs) -> Arcs {
        if within.is_empty() {
            return Arcs::new();
        }
        let rates = self.orbit.rates();
        let state = |anomaly_rad: f64| self.state_km(rates, anomaly_rad);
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
                    let rate_rad_s = rates.phase_rad_s / self.orbit.dwell(norm(position_km));
                    looks.push(Arc::new(anomaly_rad, Radar::LOOK_S * rate_rad_s));
                }
                is_closing = !is_closing;
            });
        }
        looks
    }

    fn on_ellipse(&self, cap: &Cap) -> Arcs {
        let spare = |sin_cos: (f64, f64)| {
            let (radius_km, position_km) = self.position_at_km(sin_cos);
            cap.spare_km(radius_km, position_km) / radius_km
        };
        let samples = ELLIPSE_ANOMALIES.iter().map(|&(anomaly_rad, own)| (anomaly_rad, spare(own)));
        let (mut above, mut opened) = (Arcs::new(), (spare((0.0, 1.0)) >= 0.0).then_some(0.0));
        let at_root = |root: f64| match opened.take() {
            Some(start) => arcs::include(&mut above, Arc::new(start, root - start)),
            None => opened = Some(root),
        };
        find_roots_among(|anomaly_rad: f64| spare(anomaly_rad.sin_cos()), samples, at_root);
        if let Some(start) = opened {
            arcs::include(&mut above, Arc::new(start, TAU - start + SEAM_OVERLAP_RAD));
        }
        above
    }
}
