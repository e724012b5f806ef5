//! The parts of an orbit in which a site's further conditions hold. Stretches are halved until each
//! is wholly inside or outside, so no mast or notch of a skyline can hide between samples.

use smallvec::SmallVec;

use super::arcs::{self, Arc, Arcs, SEAM_OVERLAP_RAD};
use crate::numeric::{Vector, dot, norm, trig};
use crate::orbit::Orbit;
use crate::sky::{Envelope, Interval, where_form_holds};
use crate::view::{Condition, Site};

/// Without a turn, an edge is interpolated once half of its stretch is shorter than this.
const INTERPOLATED_RAD: f64 = 1e-3;
/// With a turn, a stretch is not halved again once half of it is shorter than this.
const FINEST_RAD: f64 = 1e-4;
/// An edge form's search may misplace an edge, or miss a break, by less than this.
const FORM_ERROR_RAD: f64 = 3e-5;

/// A range of eccentric anomaly, as its start and its end.
type Run = [f64; 2];

/// Trims arcs of one orbit to the parts in which one site's further conditions hold.
///
/// It follows the orbit by its eccentric anomaly E, at which the position is (cos E − e) a + sin E
/// b for the semi-axis vectors a and b. So neither the first nor the second derivative by E is
/// longer than the semi-major axis.
pub struct Trimmer<'a> {
    site: &'a Site,
    orbit: &'a Orbit,
    /// The vectors from the centre of the ellipse to the perigee, and to the end of the minor axis.
    semi_axes_km: [Vector; 2],
    /// What is found stays clear if the orbit turns by this much about the Earth's centre. If it is
    /// negative, all that such a turn could clear is found.
    turn_rad: f64,
}

impl<'a> Trimmer<'a> {
    /// Makes a trimmer. The `axes` are unit vectors towards the perigee, and a quarter of a turn
    /// on.
    pub fn new(site: &'a Site, orbit: &'a Orbit, axes: [Vector; 2], turn_rad: f64) -> Self {
        let major_km = orbit.semi_major_km;
        let minor_km = major_km * (1.0 - orbit.eccentricity.powi(2)).sqrt();
        let semi_axes_km =
            [axes[0].map(|part| part * major_km), axes[1].map(|part| part * minor_km)];
        Self { site, orbit, semi_axes_km, turn_rad }
    }

    #[inline(always)]
    fn position_km(&self, anomaly_rad: f64) -> Vector {
        let (sin, cos) = trig::sin_cos(anomaly_rad);
        let [major, minor] = self.semi_axes_km;
        std::array::from_fn(|axis| {
            (cos - self.orbit.eccentricity) * major[axis] + sin * minor[axis]
        })
    }

    /// Returns the parts of some arcs of eccentric anomaly in which all the further conditions
    /// hold.
    pub fn clear_parts(&self, within: &Arcs) -> Arcs {
        let mut clear = Arcs::new();
        for &arc in within {
            let mut runs = vec![[arc.start, arc.end()]];
            for condition in &self.site.further {
                runs = self.clear_by_form(&**condition, &runs).unwrap_or_else(|| {
                    let mut kept = Vec::new();
                    runs.iter().for_each(|&run| self.add_clear(&**condition, run, &mut kept));
                    kept
                });
            }
            for [from, to] in runs {
                let overlap_rad = if to == arc.end() { SEAM_OVERLAP_RAD } else { 0.0 };
                arcs::include(&mut clear, Arc::new(from, to - from + overlap_rad));
            }
        }
        clear
    }

    /// Returns the most that the turn of the orbit can turn a line of sight to any point of it.
    ///
    /// By the law of cosines, a point at radius r is no nearer to the site than √(r² − 2rρ + g²),
    /// where g is the site's own radius and ρ the part of that in the plane. The ratio of that
    /// distance to r is least at r = g² / ρ.
    fn sight_turn_rad(&self) -> f64 {
        let site_km = self.site.observer.position_km;
        let [along_km, across_km] = self.semi_axes_km.map(|axis| dot(site_km, axis) / norm(axis));
        let in_plane_km = along_km.hypot(across_km);
        let ground_km = norm(site_km);
        let radius_km = (ground_km.powi(2) / in_plane_km)
            .clamp(self.orbit.perigee_radius_km(), self.orbit.apogee_radius_km());
        let range_km = (radius_km * (radius_km - 2.0 * in_plane_km) + ground_km.powi(2)).sqrt();
        let moved_km = (self.turn_rad.abs() + FORM_ERROR_RAD) * radius_km;
        (moved_km / range_km).min(1.0).asin().copysign(self.turn_rad)
    }

    /// Returns the clear parts of some runs by the quick search for a condition's edge form. It is
    /// `None` if the condition has no such form, or cannot be tightened by the turn.
    ///
    /// That search works in seconds, so the orbit is flown at a rate that suits its tolerances.
    fn clear_by_form(&self, condition: &dyn Condition, runs: &[Run]) -> Option<Vec<Run>> {
        const SECONDS_PER_RAD: f64 = 1024.0;
        let tightened;
        let form = if self.turn_rad == 0.0 {
            condition.edge_form()?
        } else {
            tightened = condition.tightened(self.sight_turn_rad())?;
            tightened.edge_form()?
        };
        let speed_km_s = self.orbit.semi_major_km / SECONDS_PER_RAD;
        let envelope = &Envelope {
            lowest_radius_km: self.orbit.perigee_radius_km(),
            speed_km_s,
            acceleration_km_s2: speed_km_s / SECONDS_PER_RAD,
            ..Envelope::default()
        };
        let position_km = |(_, time_s): (usize, f64)| self.position_km(time_s / SECONDS_PER_RAD);
        let parts: SmallVec<[Interval; 4]> = runs
            .iter()
            .map(|run| Interval::new(run[0] * SECONDS_PER_RAD, run[1] * SECONDS_PER_RAD))
            .collect();
        let clear = where_form_holds(form, (&self.site.observer, envelope), position_km, &parts);
        let in_radians = |interval: Interval| {
            [interval.start_s, interval.end_s].map(|time_s| time_s / SECONDS_PER_RAD)
        };
        Some(clear.into_iter().map(in_radians).collect())
    }

    /// Appends the clear parts of one run to `runs`, halving it until bounds on the condition's
    /// margin settle each part.
    fn add_clear(&self, condition: &dyn Condition, [from, to]: Run, runs: &mut Vec<Run>) {
        let middle = (from + to) / 2.0;
        let half_rad = (to - from) / 2.0;
        let position_km = self.position_km(middle);
        let along_km = half_rad * self.orbit.semi_major_km;
        let turned_km = self.turn_rad.abs() * norm(position_km);
        let sight = self.site.observer.sight(position_km);
        let [least, most] = condition.margin_range_rad(&sight, along_km + turned_km);
        // Where the stretch is short against the turn, halving it can settle little more.
        let is_finest = half_rad < FINEST_RAD.max(self.turn_rad.abs() / 4.0);
        let without_turn = || condition.margin_range_rad(&sight, along_km);
        let clear = if least >= 0.0 || most < 0.0 {
            (least >= 0.0).then_some([from, to])
        } else if self.turn_rad == 0.0 && half_rad < INTERPOLATED_RAD {
            self.interpolated(condition, from, to)
        } else if self.turn_rad > 0.0 && (is_finest || without_turn()[1] < 0.0) {
            None
        } else if self.turn_rad < 0.0 && (is_finest || without_turn()[0] >= 0.0) {
            Some([from, to])
        } else {
            self.add_clear(condition, [from, middle], runs);
            return self.add_clear(condition, [middle, to], runs);
        };
        match (clear, runs.last_mut()) {
            (Some([from, to]), Some(last)) if last[1] == from => last[1] = to,
            _ => runs.extend(clear),
        }
    }

    /// Returns the clear part of a short run, with its edge interpolated linearly from the margins
    /// at its ends.
    fn interpolated(&self, condition: &dyn Condition, from: f64, to: f64) -> Option<Run> {
        let [before, after] = [from, to].map(|anomaly_rad| {
            condition.margin_rad(&self.site.observer.sight(self.position_km(anomaly_rad)))
        });
        let edge = from + (to - from) * before / (before - after);
        (before >= 0.0 || after >= 0.0).then_some([
            if before >= 0.0 { from } else { edge },
            if after >= 0.0 { to } else { edge },
        ])
    }
}
