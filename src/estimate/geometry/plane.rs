//! The phases in one orbit plane that a view can use, for a given longitude of the plane's node.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use smallvec::{SmallVec, smallvec};

use super::arcs::{self, Arc, Arcs, SEAM_OVERLAP_RAD};
use super::trim::Trimmer;
use crate::numeric::{Vector, cross, dot, find_roots, find_roots_among, norm};
use crate::orbit::{Orbit, Rates};
use crate::view::{Cap, Radar, Site, Sloped, Usable, View};

/// The factor by which a narrowing is enlarged when sites only turn about the Earth's axis. On the
/// ellipsoid, the pivot and the cap's size change a little as they do.
const TURNING_SPARE: f64 = 1.02;
/// The larger factor that is used when a site or the perigee moves as well.
const MOVING_SPARE: f64 = 1.1;
/// The steps of a search for roots round an ellipse. The height above a cap's floor is close to a
/// parabola over two of them.
const ELLIPSE_STEPS: usize = 48;

/// The true anomaly at the ends of each step round an ellipse, with its sine and cosine.
static ELLIPSE_ANOMALIES: LazyLock<[(f64, (f64, f64)); ELLIPSE_STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|step| TAU * step as f64 / ELLIPSE_STEPS as f64)
        .map(|anomaly_rad| (anomaly_rad, anomaly_rad.sin_cos()))
});

/// By how much each site's view is narrowed, so that what is left holds wherever in a cell the node
/// and the site lie. A negative turn widens it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Narrowing {
    /// How far all the sites may turn about the Earth's axis.
    pub turn_rad: f64,
    /// How far a region's point may move, in any direction.
    pub roam_rad: f64,
    /// How far the orbit may turn within its own plane, as its perigee moves.
    pub perigee_rad: f64,
}

impl Narrowing {
    /// Returns how far one site of a view may move. Only a region's point moves at all.
    fn roam_of(&self, view: &View, index: usize) -> f64 {
        if view.is_region_point(index) { self.roam_rad } else { 0.0 }
    }

    /// Returns the narrowed cap of one site of a view.
    fn cap<'a>(&self, view: &'a View, index: usize) -> Cap<'a> {
        let site = &view.all()[index];
        let roam_rad = self.roam_of(view, index);
        let spare =
            if roam_rad > 0.0 || self.perigee_rad != 0.0 { MOVING_SPARE } else { TURNING_SPARE };
        let turn_rad = self.turn_rad * (site.observer.cos_lat + roam_rad).min(1.0);
        Cap::new(site, (turn_rad + roam_rad + self.perigee_rad) * spare)
    }

    /// Returns the turn of the orbit throughout which a site's further conditions must hold. Moving
    /// the site counts as such a turn, since `View::over_cell` has allowed for the difference.
    fn further_turn_rad(&self, view: &View, index: usize) -> f64 {
        self.turn_rad + self.perigee_rad + self.roam_of(view, index) * MOVING_SPARE
    }
}

/// Whether a geostationary satellite is in view, with a region's point anywhere within `roam_rad`.
pub fn sees_slot(view: &View, orbit: &Orbit, lon_rad: f64, roam_rad: f64) -> bool {
    let radius_km = orbit.semi_major_km;
    let narrowing = Narrowing { roam_rad, ..Narrowing::default() };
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

/// Returns the work of one call of [`phases_in_view`], in the meter's unit.
pub fn look_work(view: &View, orbit: &Orbit) -> usize {
    let sites: f64 = view.all().iter().map(|site| site.properties().relative_work).sum();
    sites as usize + if orbit.is_circular() { 0 } else { view.all().len() * ELLIPSE_STEPS / 2 }
}

/// Returns the mean anomalies that are in view, with the node at a given longitude. The orbit's
/// perigee must be held.
pub fn phases_in_view(view: &View, orbit: &Orbit, node_lon_rad: f64, narrowing: Narrowing) -> Arcs {
    TiltedOrbit::new(orbit).phases_in_view(view, node_lon_rad, narrowing)
}

/// An orbit with the trigonometry of its inclination and its perigee done once, for use at many
/// longitudes of its node.
pub struct TiltedOrbit<'a> {
    orbit: &'a Orbit,
    /// The axes of its [`OrbitPlane`] when the node is at longitude zero.
    axes: [Vector; 2],
}

impl<'a> TiltedOrbit<'a> {
    pub fn new(orbit: &'a Orbit) -> Self {
        let (sin_tilt, cos_tilt) = orbit.inclination_rad.sin_cos();
        let (sin, cos) = orbit.perigee_argument_rad.unwrap_or(0.0).sin_cos();
        let axis = |along: f64, across: f64| [along, across * cos_tilt, across * sin_tilt];
        Self { orbit, axes: [axis(cos, sin), axis(-sin, cos)] }
    }

    /// Returns the mean anomalies that are in view, with the node at a given longitude.
    pub fn phases_in_view(&self, view: &View, node_lon_rad: f64, narrowing: Narrowing) -> Arcs {
        let orbit = self.orbit;
        let (sin, cos) = node_lon_rad.sin_cos();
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

/// An orbit whose node is at a given longitude.
struct OrbitPlane<'a> {
    orbit: &'a Orbit,
    /// Unit vectors, fixed to the Earth, towards the perigee and a quarter of a turn on from it. On
    /// a circle the perigee is the ascending node.
    axes: [Vector; 2],
}

impl OrbitPlane<'_> {
    /// Returns the eccentric anomalies that are usable, where some sites have further conditions.
    /// Trimming takes far longer than a cap does, so only what the caps leave together is trimmed.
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
            let in_own_cap = in_cap(index, site);
            if site.further.is_empty() {
                return in_own_cap;
            }
            let turn_rad = narrowing.further_turn_rad(view, index);
            Trimmer::new(site, self.orbit, self.axes, turn_rad)
                .clear_parts(&in_own_cap.and(in_caps.clone()))
        })
    }

    /// Turns arcs of one anomaly into arcs of another. On a circle all anomalies are the same.
    fn convert(&self, arcs: &mut Arcs, anomaly_rad: impl Fn(&Orbit, f64) -> f64) {
        for arc in arcs.iter_mut().filter(|arc| !self.orbit.is_circular() && !arc.is_full()) {
            let [start, end] = [arc.start, arc.end()].map(|end| anomaly_rad(self.orbit, end));
            *arc = Arc::new(start, end - start);
        }
    }

    /// Returns the radius and the position, from the sine and the cosine of a true anomaly.
    #[inline(always)]
    fn position_at_km(&self, (sin, cos): (f64, f64)) -> (f64, Vector) {
        let radius_km = self.orbit.radius_at_cosine_km(cos);
        let [first, second] = self.axes;
        (
            radius_km,
            std::array::from_fn(|axis| radius_km * (cos * first[axis] + sin * second[axis])),
        )
    }

    /// Returns the arc of a circular orbit that lies in a cap, if any does.
    ///
    /// On a sphere the cap is cut off by a plane, so the arc is where a cos u + b sin u ≥ level,
    /// which has a closed form. Here u is the angle from the node, and a and b are the parts of the
    /// site's vertical along the two axes. On the ellipsoid the cut is curved very slightly, and is
    /// replaced by its tangent plane at each end in turn.
    fn on_circle(&self, cap: &Cap) -> Option<Arc> {
        let radius_km = self.orbit.semi_major_km;
        let [node, top] = self.axes;
        let a = dot(cap.site.observer.up, node);
        let b = dot(cap.site.observer.up, top);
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

    /// Returns the position at a true anomaly, and the velocity against the ground.
    fn state_km(&self, rates: Rates, anomaly_rad: f64) -> (Vector, Vector) {
        let orbit = self.orbit;
        let (sin, cos) = anomaly_rad.sin_cos();
        let (radius_km, position_km) = self.position_at_km((sin, cos));
        let anomaly_rad_s = rates.phase_rad_s / orbit.dwell(radius_km);
        let ahead_km = cross(cross(self.axes[0], self.axes[1]), position_km);
        let growth_per_s =
            anomaly_rad_s * orbit.eccentricity * sin / (1.0 + orbit.eccentricity * cos);
        let ground_km_s = cross([0.0, 0.0, rates.ground_rad_s()], position_km);
        let velocity_km_s = std::array::from_fn(|axis| {
            growth_per_s * position_km[axis] + anomaly_rad_s * ahead_km[axis] - ground_km_s[axis]
        });
        (position_km, velocity_km_s)
    }

    /// Returns the radar's looks within some arcs of true anomaly, each as a very short arc. A look
    /// comes where the range to the site stops falling.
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

    /// Returns the true anomalies of an ellipse that lie in a cap, from a search for the roots of
    /// the height above its floor.
    fn on_ellipse(&self, cap: &Cap) -> Arcs {
        let spare = |sin_cos: (f64, f64)| {
            let (radius_km, position_km) = self.position_at_km(sin_cos);
            cap.spare_km(radius_km, position_km) / radius_km
        };
        let samples =
            ELLIPSE_ANOMALIES.iter().map(|&(anomaly_rad, sin_cos)| (anomaly_rad, spare(sin_cos)));
        let mut above = Arcs::new();
        let mut opened = (spare((0.0, 1.0)) >= 0.0).then_some(0.0);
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
