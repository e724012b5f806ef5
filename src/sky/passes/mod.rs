//! Finds when one site can use one satellite: the passes through its cap, less what its other
//! conditions rule out.
//!
//! Passes through the cap come from `culminations` on a low circular orbit, and from `stepping` on
//! any other. `trimming` then applies the other conditions. Throughout, a *margin* is a number that
//! is not negative where a condition holds, an *edge* is an instant at which it changes sign, and
//! its *bend* is its second derivative.

mod crossings;
mod culminations;
mod cutting;
mod pass_margin;
mod skyline;
mod smooth;
mod stepping;
mod trimming;

pub use trimming::where_form_holds;

use crate::numeric::with_widest_instructions;
use crate::orbit::{Circle, Clock, Motion};
use crate::sky::intervals::{Interval, intersection, union, without};
use crate::sky::track::Track;
use crate::view::{EdgeForm, Horizon, Site};
use culminations::Culminations;
use pass_margin::PassMargin;
use stepping::Stepping;
use trimming::{keep_looks, keep_where_holds, trimmed_by_form};

/// The closed form is used only if the satellite moves through more than this angle in the span.
/// Over fewer revolutions, setting it up for each site takes longer than stepping does.
const LEAST_CLOSED_FORM_RAD: f64 = 20.0;

/// The working space for finding passes, which is kept from one satellite to the next.
#[derive(Default)]
pub struct PassFinder {
    track: Track,
    stepping: Stepping,
    culminations: Culminations,
    untrimmed: Vec<Interval>,
}

/// One satellite over a span, whose passes over any site can be found. Its track and its anchors
/// are worked out only if a site needs them.
pub struct Followed<'a> {
    space: &'a mut PassFinder,
    motion: &'a Motion,
    clock: &'a Clock,
    span: Interval,
    /// The satellite's circular orbit, if the closed form may be tried.
    circle: Option<Circle>,
    /// Whether the working space holds this satellite's track.
    is_flown: bool,
    /// Whether the working space holds this satellite's anchors.
    is_anchored: bool,
}

impl PassFinder {
    /// Starts on a satellite over a span.
    pub fn follow<'a>(
        &'a mut self,
        motion: &'a Motion,
        clock: &'a Clock,
        span: Interval,
    ) -> Followed<'a> {
        let circle = motion
            .circle(clock, span.start_s)
            .filter(|circle| circle.phase_rad_s * span.length_s() > LEAST_CLOSED_FORM_RAD);
        Followed { space: self, motion, clock, span, circle, is_flown: false, is_anchored: false }
    }
}

impl Followed<'_> {
    /// Replaces `passes` with the intervals in which the site can use the satellite.
    pub fn find(&mut self, site: &Site, passes: &mut Vec<Interval>) {
        let skylines = site.further.iter().filter_map(|condition| condition.edge_form()?.skyline());
        match skylines.map(Horizon::lowest).max_by(|a, b| a.sin.total_cmp(&b.sin)) {
            Some(lowest) => self.find_in_cap(&site.cap_above(lowest), passes),
            None => self.find_in_cap(site, passes),
        }
        if let Some(radar) = site.radar {
            self.trim(passes, |track, pass, kept| keep_looks(track, site, radar, pass, kept));
        }
        for condition in &site.further {
            match condition.edge_form() {
                None => self.trim(passes, |track, pass, kept| {
                    keep_where_holds(track, site, &**condition, pass, kept)
                }),
                Some(form @ EdgeForm::Smooth(_)) => self.trim_by_form(site, form, passes),
                // Above the skyline's highest corner the azimuth does not matter, so only the lower
                // parts of the passes are trimmed.
                Some(form @ EdgeForm::Skyline(horizon)) => {
                    let mut clear = Vec::new();
                    self.find_in_cap(&site.cap_above(horizon.highest()), &mut clear);
                    let clear = intersection(passes, &clear);
                    *passes = intersection(passes, &without(self.span, &clear));
                    self.trim_by_form(site, form, passes);
                    *passes = union(passes.drain(..).chain(clear));
                }
            }
        }
    }

    /// Replaces `passes` with the intervals in which the satellite is within the site's mask and
    /// footprint. Other conditions are left out.
    fn find_in_cap(&mut self, site: &Site, passes: &mut Vec<Interval>) {
        if let Some((circle, pass_margin)) =
            self.circle.as_ref().and_then(|circle| Some((circle, PassMargin::new(circle, site)?)))
        {
            let culminations = &mut self.space.culminations;
            let span = self.span;
            let is_anchored = std::mem::replace(&mut self.is_anchored, true);
            return with_widest_instructions(
                #[inline(always)]
                || {
                    if !is_anchored {
                        culminations.anchor(circle, span);
                    }
                    culminations.find(circle, span, &pass_margin, site.observer.up, passes);
                },
            );
        }
        self.fly();
        let PassFinder { track, stepping, .. } = &mut *self.space;
        let radii_km = [track.envelope.lowest_radius_km, track.envelope.highest_radius_km];
        let enclosing = (!site.footprint.is_empty()).then(|| site.enclosing(radii_km));
        with_widest_instructions(
            #[inline(always)]
            || stepping.find(track, enclosing.as_ref().unwrap_or(site), passes),
        );
        for limit in &site.footprint {
            self.trim_by_form(site, EdgeForm::Smooth(limit), passes);
        }
    }

    /// Propagates the satellite's track, unless that is done already.
    fn fly(&mut self) {
        if !std::mem::replace(&mut self.is_flown, true) {
            self.space.track.fly(self.motion, self.clock, self.span);
        }
    }

    /// Keeps only the parts of the passes in which a condition with this form holds.
    fn trim_by_form(&mut self, site: &Site, form: EdgeForm, passes: &mut Vec<Interval>) {
        if !passes.is_empty() {
            self.fly();
            *passes = trimmed_by_form(&self.space.track, site, form, passes);
        }
    }

    /// Replaces each pass with the parts of it that `keep` adds.
    fn trim(
        &mut self,
        passes: &mut Vec<Interval>,
        keep: impl Fn(&Track, Interval, &mut Vec<Interval>),
    ) {
        if !passes.is_empty() {
            self.fly();
            let PassFinder { track, untrimmed, .. } = &mut *self.space;
            std::mem::swap(passes, untrimmed);
            untrimmed.drain(..).for_each(|pass| keep(track, pass, passes));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::earth::{Earth, Point};
    use crate::orbit::{Kepler, Orbit};
    use crate::view::{FootprintLimit, GsoAvoidance};

    /// A random site. Some cases have a skyline, and some a footprint that suits an orbit with this
    /// perigee radius.
    fn random_site(rng: &mut rand_chacha::ChaCha8Rng, case: usize, perigee: f64) -> Site {
        let point = Point {
            lat_deg: rng.random_range(-90.0..90.0),
            lon_deg: rng.random_range(-180.0..180.0),
        };
        let mut site = Site::new(Earth::Wgs84, point, 1.0, rng.random_range(-5.0..50.0));
        if case.is_multiple_of(4) {
            site.further.push(Arc::new(Horizon::new(&[
                (0.0, 0.0),
                (80.0, 5.0),
                (85.0, 60.0),
                (200.0, 20.0),
            ])));
        }
        let narrow = rng.random::<f64>().powi(2);
        site.footprint = match case % 5 {
            1 => vec![FootprintLimit::off_nadir(narrow)],
            2 => vec![FootprintLimit::swath(9000.0 * narrow, 6378.0)],
            3 => vec![
                FootprintLimit::SlantRange { km: (perigee - 6378.0) * (1.0 + 2.0 * narrow) },
                FootprintLimit::off_nadir(1.0),
            ],
            _ => Vec::new(),
        };
        if !site.footprint.is_empty() {
            site.observer = site.observer.geocentric();
        }
        site
    }

    #[test]
    fn passes_agree_with_elevation_sampled_every_second() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        let mut found = 0;
        for case in 0..300 {
            let perigee = 6600.0 + 30_000.0 * rng.random::<f64>().powi(5);
            let apogee =
                perigee + if case % 3 == 0 { rng.random_range(0.0..60_000.0) } else { 0.0 };
            let orbit = Orbit::elliptical(perigee, apogee, rng.random_range(0.0..3.1), None);
            let motion = Motion::Kepler(Kepler::new(
                orbit,
                rng.random_range(0.0..6.0),
                rng.random_range(0.0..6.0),
            ));
            let site = random_site(&mut rng, case, perigee);
            let mut passes = Vec::new();
            PassFinder::default()
                .follow(&motion, &clock, Interval::new(0.0, 60_000.0))
                .find(&site, &mut passes);
            found += passes.len();

            let mut positions = vec![[0.0; 3]; 60_000];
            motion.trace(&clock, 0.5, 1.0, &mut positions);
            for (second, &position) in positions.iter().enumerate() {
                let time_s = second as f64 + 0.5;
                let inside_s = passes
                    .iter()
                    .map(|pass| (time_s - pass.start_s).min(pass.end_s - time_s))
                    .fold(f64::MIN, f64::max);
                assert!(
                    inside_s.abs() < 0.1 || (inside_s > 0.0) == site.sees(position),
                    "case {case} at {time_s}"
                );
            }
            let sees = |time_s: f64| site.sees(motion.position_km(&clock, time_s));
            for pass in passes.iter().filter(|pass| pass.length_s() > 0.2) {
                assert!(
                    sees(pass.start_s + 0.1) && (pass.start_s == 0.0 || !sees(pass.start_s - 0.1)),
                    "case {case}"
                );
                assert!(
                    sees(pass.end_s - 0.1) && (pass.end_s == 60_000.0 || !sees(pass.end_s + 0.1)),
                    "case {case}"
                );
            }
        }
        assert!(found > 100);
    }

    /// Tests rough skylines with cliffs, on any orbit, against the condition itself at instants
    /// that the search never saw.
    #[test]
    fn no_edge_of_a_skyline_or_of_the_arc_is_missed() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        let mut edges = 0;
        for case in 0..400 {
            let perigee = 6600.0 + 20_000.0 * rng.random::<f64>().powi(6);
            let apogee =
                perigee + if case % 5 == 0 { rng.random_range(0.0..30_000.0) } else { 0.0 };
            let orbit = Orbit::elliptical(perigee, apogee, rng.random_range(0.0..3.1), None);
            let motion = Motion::Kepler(Kepler::new(
                orbit,
                rng.random_range(0.0..6.0),
                rng.random_range(0.0..6.0),
            ));
            let point = Point { lat_deg: rng.random_range(-70.0..70.0), lon_deg: 0.0 };
            let mut site = Site::new(Earth::Wgs84, point, 0.0, rng.random_range(-5.0..10.0));
            let corners = [2, 5, 12, 200][case % 4];
            let highest_deg = rng.random_range(5.0..90.0);
            let mut corner =
                |_| (rng.random_range(0.0..360.0), rng.random_range(-5.0..highest_deg));
            site.further
                .push(Arc::new(Horizon::new(&(0..corners).map(&mut corner).collect::<Vec<_>>())));
            if case % 3 == 0 {
                site.further.push(Arc::new(GsoAvoidance::new(rng.random_range(0.5..40.0))));
            }
            let mut passes = Vec::new();
            let mut positions = vec![[0.0; 3]; 40_000];
            PassFinder::default()
                .follow(&motion, &clock, Interval::new(0.0, 40_000.0))
                .find(&site, &mut passes);
            motion.trace(&clock, 0.37, 1.0, &mut positions);
            let ends_s: Vec<f64> =
                passes.iter().flat_map(|pass| [pass.start_s, pass.end_s]).collect();
            for (time_s, &position) in (0..).map(|second| f64::from(second) + 0.37).zip(&positions)
            {
                let is_inside = ends_s.partition_point(|&end_s| end_s < time_s) % 2 == 1;
                let is_at_edge = || ends_s.iter().any(|end_s| (end_s - time_s).abs() < 0.1);
                // A spike that is crossed within 0.02 s may go unseen.
                let differs =
                    |off_s: f64| site.sees(motion.position_km(&clock, time_s + off_s)) != is_inside;
                let is_wrong = site.sees(position) != is_inside
                    && !is_at_edge()
                    && (differs(-0.02) || differs(0.02));
                assert!(!is_wrong, "case {case} at {time_s}");
            }
            edges += ends_s.len();
        }
        assert!(edges > 2000, "{edges}");
    }

    /// The two methods share no formula for the path. Either may miss a pass that is so shallow
    /// that a metre moves its edges, so those are not compared.
    #[test]
    fn the_closed_form_finds_the_passes_that_stepping_does() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let clock = Clock::new(crate::units::utc("2030-01-01").unwrap());
        let mut compared = 0;
        for case in 0..20_000 {
            let inclination_rad = [0.0, 90.0, rng.random_range(0.0..180.0f64)].map(f64::to_radians)
                [(case % 9).min(2)];
            let orbit =
                Orbit::circular(6530.0 + 4000.0 * rng.random::<f64>().powi(2), inclination_rad);
            let motion = Motion::Kepler(Kepler::new(
                orbit,
                rng.random_range(0.0..6.0),
                rng.random_range(0.0..6.0),
            ));
            let lat_deg = [0.0, 90.0, rng.random_range(-90.0..90.0)][(case % 11).min(2)];
            let point = Point { lat_deg, lon_deg: 20.0 };
            let earth = [Earth::Sphere, Earth::Wgs84][(case % 4).min(1)];
            let site = Site::new(
                earth,
                point,
                rng.random_range(0.0..5.0),
                95.0 * rng.random::<f64>().powi(2) - 8.0,
            );
            let mut finder = PassFinder::default();
            let mut found = [Vec::new(), Vec::new()];
            let mut followed = finder.follow(&motion, &clock, Interval::new(7e6, 7.3e6));
            if PassMargin::new(&followed.circle.unwrap(), &site).is_none() {
                continue;
            }
            followed.find(&site, &mut found[0]);
            followed.circle = None;
            followed.find(&site, &mut found[1]);
            let is_clear = |pass: &&Interval| {
                let margin_rad = |time_s: f64| site.margin_rad(motion.position_km(&clock, time_s));
                margin_rad(pass.start_s.midpoint(pass.end_s)) > 1e-3
            };
            for [one, other] in [[&found[0], &found[1]], [&found[1], &found[0]]] {
                for pass in one.iter().filter(is_clear) {
                    let apart_s = |to: &Interval| {
                        (pass.start_s - to.start_s).abs().max((pass.end_s - to.end_s).abs())
                    };
                    assert!(other.iter().any(|to| apart_s(to) < 0.05), "case {case}: {pass:?}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 200_000, "{compared}");
    }
}
