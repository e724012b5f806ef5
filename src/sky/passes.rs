//! Rise and set times of one satellite at one site. Bounds on the path's curvature, not a step, rule passes out.

use super::track::{Envelope, Piece, Track};
use super::{Interval, append};
use crate::earth::{Horizon, Site};
use crate::numeric::{Vector, dot, minus, norm};

/// A pass, or a break in one, that is shorter than this may go unseen.
const SHORTEST_S: f64 = 0.02;
const ROOT_TOLERANCE_S: f64 = 1e-3;

/// Replaces `passes` with the intervals in which the site sees the satellite.
pub fn find_passes(track: &Track, site: &Site, passes: &mut Vec<Interval>) {
    passes.clear();
    let finder = Finder::new(site, track.envelope);
    let sag_km = track.envelope.acceleration_km_s2 * track.step_s * track.step_s / 8.0;
    let mut last: Option<(usize, Sight)> = None;
    track.for_steps_reaching(site.up, finder.least_height_km() - sag_km, |step| {
        let at_node = |node: usize| finder.sight(track.time_s(node), track.position_km(node));
        let from = last.filter(|(node, _)| *node == step).map_or_else(|| at_node(step), |(_, sight)| sight);
        let to = at_node(step + 1);
        last = Some((step + 1, to));
        match (&site.horizon, finder.judge(from, to)) {
            (_, Stretch::Hidden) => {}
            (None, Stretch::Visible) => append(passes, Interval::new(from.time_s, to.time_s)),
            (None, stretch) => finder.resolve(&track.piece(step), from, to, stretch, passes),
            (Some(horizon), stretch) => {
                let (piece, mut above_mask) = (track.piece(step), Vec::new());
                finder.resolve(&piece, from, to, stretch, &mut above_mask);
                above_mask.into_iter().for_each(|part| finder.trim_to_horizon(&piece, horizon, part, passes));
            }
        }
    });
}

/// The satellite as the site sees it at one instant.
#[derive(Clone, Copy)]
struct Sight {
    time_s: f64,
    range_km: f64,
    /// Range times (sine of elevation − sine of mask): not negative while in view.
    margin_km: f64,
}

#[derive(Clone, Copy)]
enum Stretch {
    Hidden,
    Visible,
    OneCrossing,
    Unsure,
}

struct Finder<'a> {
    site: &'a Site,
    envelope: Envelope,
    least_range_km: f64,
}

impl<'a> Finder<'a> {
    fn new(site: &'a Site, envelope: Envelope) -> Self {
        Self { site, envelope, least_range_km: (envelope.lowest_radius_km - norm(site.position_km)).max(1.0) }
    }

    /// No satellite in view is lower than this along the site's vertical, measured from the Earth's centre.
    fn least_height_km(&self) -> f64 {
        let (site, offset_km) = (self.site, self.site.pivot_z_km.abs());
        let range_km = if site.sin_mask >= 0.0 {
            self.envelope.lowest_radius_km - offset_km
        } else {
            self.envelope.highest_radius_km + offset_km
        };
        site.clearance_km(range_km * range_km).0 + site.pivot_z_km * site.sin_lat
    }

    #[inline]
    fn sight(&self, time_s: f64, position_km: Vector) -> Sight {
        let line = minus(position_km, self.site.position_km);
        let range_km = norm(line);
        Sight { time_s, range_km, margin_km: dot(self.site.up, line) - self.site.sin_mask * range_km }
    }

    /// A bound on the margin's second derivative between two sights.
    #[inline]
    fn bend_km_s2(&self, from: Sight, to: Sight) -> f64 {
        let Envelope { speed_km_s, acceleration_km_s2, .. } = self.envelope;
        let nearest_km = (from.range_km + to.range_km - speed_km_s * (to.time_s - from.time_s)) / 2.0;
        let range_bend = acceleration_km_s2 + speed_km_s * speed_km_s / nearest_km.max(self.least_range_km);
        acceleration_km_s2 + self.site.sin_mask.abs() * range_bend
    }

    #[inline]
    fn judge(&self, from: Sight, to: Sight) -> Stretch {
        let length_s = to.time_s - from.time_s;
        let bend_km = self.bend_km_s2(from, to) * length_s * length_s / 2.0;
        let (a, b) = (from.margin_km.abs(), to.margin_km.abs());
        // The margin strays from its chord by at most bend · x(1 − x), where x is the share of the way gone.
        let (visible, too_short) = (from.margin_km >= 0.0, length_s < SHORTEST_S);
        if visible != (to.margin_km >= 0.0) {
            return if a + b > bend_km || too_short { Stretch::OneCrossing } else { Stretch::Unsure };
        }
        let short_km = bend_km - a - b;
        match (short_km < 0.0 || short_km * short_km < 4.0 * a * b || too_short, visible) {
            (true, true) => Stretch::Visible,
            (true, false) => Stretch::Hidden,
            (false, _) => Stretch::Unsure,
        }
    }

    fn resolve(&self, piece: &Piece, from: Sight, to: Sight, stretch: Stretch, passes: &mut Vec<Interval>) {
        match stretch {
            Stretch::Hidden => {}
            Stretch::Visible => append(passes, Interval::new(from.time_s, to.time_s)),
            Stretch::OneCrossing => {
                let crossing_s = self.crossing_s(piece, from, to);
                let (start_s, end_s) =
                    if to.margin_km >= 0.0 { (crossing_s, to.time_s) } else { (from.time_s, crossing_s) };
                append(passes, Interval::new(start_s, end_s));
            }
            Stretch::Unsure => {
                let middle_s = (from.time_s + to.time_s) / 2.0;
                let middle = self.sight(middle_s, piece.position_km(middle_s));
                self.resolve(piece, from, middle, self.judge(from, middle), passes);
                self.resolve(piece, middle, to, self.judge(middle, to), passes);
            }
        }
    }

    /// Newton's method, kept inside its bracket.
    fn crossing_s(&self, piece: &Piece, from: Sight, to: Sight) -> f64 {
        let bend_km_s2 = self.bend_km_s2(from, to);
        let (mut early_s, mut late_s) = (from.time_s, to.time_s);
        let mut time_s = early_s + (late_s - early_s) * from.margin_km / (from.margin_km - to.margin_km);
        for _ in 0..60 {
            let (position, velocity) = (piece.position_km(time_s), piece.velocity_km_s(time_s));
            let sight = self.sight(time_s, position);
            let range_km_s = dot(minus(position, self.site.position_km), velocity) / sight.range_km;
            let slope_km_s = dot(self.site.up, velocity) - self.site.sin_mask * range_km_s;
            let step_s = sight.margin_km / slope_km_s;
            *(if (sight.margin_km >= 0.0) == (from.margin_km >= 0.0) { &mut early_s } else { &mut late_s }) = time_s;
            let inside = (early_s..=late_s).contains(&(time_s - step_s));
            time_s = if inside { time_s - step_s } else { (early_s + late_s) / 2.0 };
            let converged = inside && bend_km_s2 * step_s * step_s < 2.0 * ROOT_TOLERANCE_S * slope_km_s.abs();
            if converged || late_s - early_s < ROOT_TOLERANCE_S {
                break;
            }
        }
        time_s
    }

    /// Keeps what is above the skyline, stepping no further than elevation and azimuth can move towards it.
    fn trim_to_horizon(&self, piece: &Piece, horizon: &Horizon, part: Interval, passes: &mut Vec<Interval>) {
        let mut time_s = part.start_s;
        while time_s < part.end_s {
            let position = piece.position_km(time_s);
            let (headroom_rad, elevation_rad) = (self.site.headroom_rad(position), self.site.elevation_rad(position));
            // Within this time the range stays above four fifths of what it is, and the satellite off the zenith.
            let turn_rad_s = 1.25 * self.envelope.speed_km_s / self.sight(time_s, position).range_km;
            let steady_s = (0.25f64).min(elevation_rad.cos() / 2.0) / turn_rad_s;
            let closing_rad_s = turn_rad_s * (1.0 + horizon.steepest * 2.0 / elevation_rad.cos().max(1e-6));
            let over_all_s = ((elevation_rad - horizon.highest_rad) / turn_rad_s).min(0.25 / turn_rad_s);
            let safe_s = (headroom_rad.abs() / closing_rad_s).min(steady_s).max(over_all_s);
            let next_s = (time_s + safe_s.max(SHORTEST_S)).min(part.end_s);
            if headroom_rad >= 0.0 || elevation_rad > horizon.highest_rad {
                append(passes, Interval::new(time_s, next_s));
            }
            time_s = next_s;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::earth::{Earth, Point};
    use crate::orbit::{Clock, Kepler, Motion, Orbit};

    #[test]
    fn passes_agree_with_elevation_sampled_every_second() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        let mut found = 0;
        for case in 0..120 {
            let perigee = 6600.0 + 30_000.0 * rng.random::<f64>().powi(5);
            let apogee = perigee + if case % 3 == 0 { rng.random_range(0.0..60_000.0) } else { 0.0 };
            let orbit = Orbit::elliptical(perigee, apogee, rng.random_range(0.0..3.1), None);
            let motion = Motion::Kepler(Kepler::new(orbit, rng.random_range(0.0..6.0), rng.random_range(0.0..6.0)));
            let point = Point { lat_deg: rng.random_range(-90.0..90.0), lon_deg: rng.random_range(-180.0..180.0) };
            let mut site = Site::new(Earth::Wgs84, point, 1.0, rng.random_range(-5.0..50.0));
            if case % 4 == 0 {
                site.horizon = Some(Arc::new(Horizon::new(&[(0.0, 0.0), (80.0, 5.0), (85.0, 60.0), (200.0, 20.0)])));
            }
            let (mut track, mut passes) = (Track::default(), Vec::new());
            track.fly(&motion, &clock, Interval::new(0.0, 60_000.0));
            find_passes(&track, &site, &mut passes);
            found += passes.len();

            let mut positions = vec![[0.0; 3]; 60_000];
            motion.trace(&clock, 0.5, 1.0, &mut positions);
            for (second, &position) in positions.iter().enumerate() {
                let time_s = second as f64 + 0.5;
                let inside_s =
                    passes.iter().map(|pass| (time_s - pass.start_s).min(pass.end_s - time_s)).fold(f64::MIN, f64::max);
                assert!(
                    inside_s.abs() < 0.1 || (inside_s > 0.0) == (site.headroom_rad(position) >= 0.0),
                    "case {case} at {time_s}"
                );
            }
            let sees = |time_s: f64| site.headroom_rad(motion.position_km(&clock, time_s)) >= 0.0;
            for pass in passes.iter().filter(|pass| pass.length_s() > 0.2) {
                assert!(sees(pass.start_s + 0.1) && (pass.start_s == 0.0 || !sees(pass.start_s - 0.1)), "case {case}");
                assert!(sees(pass.end_s - 0.1) && (pass.end_s == 60_000.0 || !sees(pass.end_s + 0.1)), "case {case}");
            }
        }
        assert!(found > 100);
    }
}
