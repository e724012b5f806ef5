//! Finds rise and set times along any track, step by step. Short passes are ruled out by bounds on
//! the path's curvature, and not by taking small steps.

use super::crossings::{Crossings, ROOT_TOLERANCE_S};
use crate::earth::MU_KM3_S2;
use crate::numeric::{Vector, dot, minus, norm};
use crate::sky::intervals::{Interval, append};
use crate::sky::track::{Envelope, Piece, Track};
use crate::view::Site;

/// The most steps towards one rise or set. Bisection alone would reach the tolerance in half as
/// many.
const MOST_ROOT_STEPS: usize = 60;

/// A step that holds exactly one rise or set.
struct Crossing {
    step: usize,
    from: MaskSight,
    to: MaskSight,
    /// The index of its rise or set among the edges.
    edge: usize,
}

/// The working space for stepping along a track, which is kept from one search to the next.
#[derive(Default)]
pub struct Stepping {
    /// The times of the rises and sets, which alternate.
    edges_s: Vec<f64>,
    /// The steps that the screen could not settle.
    steps: Vec<usize>,
    crossings: Vec<Crossing>,
    pieces: Vec<Piece>,
}

impl Stepping {
    /// Replaces `passes` with the intervals in which the satellite is above the site's mask.
    #[inline(always)]
    pub fn find(&mut self, track: &Track, site: &Site, passes: &mut Vec<Interval>) {
        let finder = Finder::new(site, track);
        self.bracket(track, &finder);
        // Solving for a crossing is a long chain of dependent operations. With each stage in a loop
        // of its own, the processor overlaps several crossings.
        self.pieces.clear();
        for crossing in &self.crossings {
            self.pieces.push(track.piece(crossing.step));
        }
        for (crossing, piece) in self.crossings.iter().zip(&self.pieces) {
            self.edges_s[crossing.edge] = finder.guess_s(piece, crossing.from, crossing.to);
        }
        for (crossing, piece) in self.crossings.iter().zip(&self.pieces) {
            self.edges_s[crossing.edge] =
                finder.crossing_s(piece, crossing.from, crossing.to, self.edges_s[crossing.edge]);
        }
        passes.clear();
        for &[rise_s, set_s] in self.edges_s.as_chunks::<2>().0 {
            append(passes, Interval::new(rise_s, set_s));
        }
    }

    /// Lists every edge in order. An edge that is alone in its step is only bracketed: it gets a
    /// placeholder time and a `Crossing`, to be solved for later.
    #[inline(always)]
    fn bracket(&mut self, track: &Track, finder: &Finder) {
        let Self { edges_s, steps, crossings, .. } = self;
        let mut last = (0, finder.at_node(track, 0));
        edges_s.clear();
        crossings.clear();
        edges_s.extend((last.1.margin_km >= 0.0).then_some(last.1.time_s));
        track.steps_between(finder.site.observer.up, finder.screen_km, steps);
        for &step in steps.iter() {
            let (from, to) = (
                if last.0 == step { last.1 } else { finder.at_node(track, step) },
                finder.at_node(track, step + 1),
            );
            last = (step + 1, to);
            match finder.count_crossings(from, to) {
                Crossings::None => {}
                Crossings::One => {
                    crossings.push(Crossing { step, from, to, edge: edges_s.len() });
                    edges_s.push(from.time_s);
                }
                Crossings::Unsure => finder.bisect(&track.piece(step), from, to, edges_s),
            }
        }
        edges_s.extend((edges_s.len() % 2 == 1).then(|| track.time_s(track.steps)));
    }
}

/// The satellite as the site sees it at one instant.
#[derive(Clone, Copy)]
struct MaskSight {
    time_s: f64,
    range_km: f64,
    /// The mask's linear margin.
    margin_km: f64,
}

/// One site's mask against one track, with the bounds that hold all along that track.
struct Finder<'a> {
    site: &'a Site,
    envelope: Envelope,
    least_range_km: f64,
    /// Two heights along the site's vertical, from the Earth's centre. A step with both ends below
    /// the first is wholly out of view, and one with both ends above the second is wholly in view.
    screen_km: [f64; 2],
    /// Whether gravity bends the margin downwards throughout every step that the screen does not
    /// settle. The margin then peaks at most once in such a step.
    is_concave: bool,
}

impl<'a> Finder<'a> {
    fn new(site: &'a Site, track: &Track) -> Self {
        let envelope = track.envelope;
        let step_s = track.step_s;
        let Envelope { lowest_radius_km, highest_radius_km, acceleration_km_s2, .. } = envelope;
        let pivot_km = site.observer.pivot_z_km.abs();
        let [near_km, far_km] = [lowest_radius_km - pivot_km, highest_radius_km + pivot_km]
            .map(|range_km| site.floor_km(range_km * range_km));
        // The path strays from its chord by at most acceleration · step² / 8.
        let sag_km = acceleration_km_s2 * step_s * step_s / 8.0;
        let screen_km = [near_km.min(far_km) - sag_km, near_km.max(far_km) + sag_km];
        let least_pull_km_s2 =
            MU_KM3_S2 * (screen_km[0] - envelope.speed_km_s * step_s) / highest_radius_km.powi(3);
        Self {
            site,
            envelope,
            least_range_km: (lowest_radius_km - norm(site.observer.position_km)).max(1.0),
            screen_km,
            is_concave: site.mask.sin >= 0.0
                && least_pull_km_s2
                    > envelope.besides_gravity_km_s2 + site.mask.sin * acceleration_km_s2,
        }
    }

    #[inline(always)]
    fn sight(&self, time_s: f64, position_km: Vector) -> MaskSight {
        let line = minus(position_km, self.site.observer.position_km);
        let range_km = norm(line);
        MaskSight {
            time_s,
            range_km,
            margin_km: self.site.mask.linear_margin(dot(self.site.observer.up, line), range_km),
        }
    }

    #[inline(always)]
    fn at_node(&self, track: &Track, node: usize) -> MaskSight {
        self.sight(track.time_s(node), track.position_km(node))
    }

    /// A bound on the margin's second derivative between two sights. The margin is height − range ·
    /// sin(mask). The height's second derivative is at most the acceleration, and the range's is at
    /// most acceleration + speed² / range.
    #[inline(always)]
    fn bend_km_s2(&self, from: MaskSight, to: MaskSight) -> f64 {
        let Envelope { speed_km_s, acceleration_km_s2, .. } = self.envelope;
        let nearest_km =
            (from.range_km + to.range_km - speed_km_s * (to.time_s - from.time_s)) / 2.0;
        let range_bend =
            acceleration_km_s2 + speed_km_s * speed_km_s / nearest_km.max(self.least_range_km);
        acceleration_km_s2 + self.site.mask.sin.abs() * range_bend
    }

    /// How often the satellite rises or sets between two sights.
    #[inline(always)]
    fn count_crossings(&self, from: MaskSight, to: MaskSight) -> Crossings {
        match (from.margin_km >= 0.0, to.margin_km >= 0.0) {
            (true, true) if self.is_concave => return Crossings::None,
            (true, false) | (false, true) if self.is_concave => return Crossings::One,
            _ => {}
        }
        Crossings::between(
            [from.margin_km, to.margin_km],
            to.time_s - from.time_s,
            self.bend_km_s2(from, to),
        )
    }

    /// Bisects the time between two sights until each part has at most one edge, and appends the
    /// edges in order.
    fn bisect(&self, piece: &Piece, from: MaskSight, to: MaskSight, edges_s: &mut Vec<f64>) {
        let middle_s = (from.time_s + to.time_s) / 2.0;
        let middle = self.sight(middle_s, piece.position_km(middle_s));
        for (from, to) in [(from, middle), (middle, to)] {
            match self.count_crossings(from, to) {
                Crossings::None => {}
                Crossings::One => {
                    edges_s.push(self.crossing_s(piece, from, to, self.guess_s(piece, from, to)))
                }
                Crossings::Unsure => self.bisect(piece, from, to, edges_s),
            }
        }
    }

    /// A first guess at the time of a crossing: where the piece's parabola reaches the cap's floor,
    /// with the floor taken at the step's middle. The guess may be outside the step, or not a
    /// number.
    #[inline(always)]
    fn guess_s(&self, piece: &Piece, from: MaskSight, to: MaskSight) -> f64 {
        let (site, (middle_s, step_s, [middle, slope, bend])) = (self.site, piece.parabola());
        let range_squared = dot(middle, middle)
            + site.observer.pivot_z_km * (site.observer.pivot_z_km - 2.0 * middle[2]);
        let c = dot(site.observer.up, middle) - site.floor_km(range_squared);
        let a = dot(site.observer.up, bend);
        let b = dot(site.observer.up, slope);
        let root = (b * b - 4.0 * a * c).sqrt();
        middle_s - step_s * 2.0 * c / (b + root.copysign(to.margin_km - from.margin_km))
    }

    /// The time of the one crossing between two sights, by Newton's method from the guess `time_s`.
    /// A step that would leave the bracket is replaced by a bisection.
    #[inline(always)]
    fn crossing_s(&self, piece: &Piece, from: MaskSight, to: MaskSight, mut time_s: f64) -> f64 {
        let bend_km_s2 = self.bend_km_s2(from, to);
        let mut early_s = from.time_s;
        let mut late_s = to.time_s;
        if !(early_s..=late_s).contains(&time_s) {
            time_s =
                early_s + (late_s - early_s) * from.margin_km / (from.margin_km - to.margin_km);
        }
        for _ in 0..MOST_ROOT_STEPS {
            let position = piece.position_km(time_s);
            let velocity = piece.velocity_km_s(time_s);
            let sight = self.sight(time_s, position);
            let range_km_s =
                dot(minus(position, self.site.observer.position_km), velocity) / sight.range_km;
            let slope_km_s =
                self.site.mask.linear_margin(dot(self.site.observer.up, velocity), range_km_s);
            let step_s = sight.margin_km / slope_km_s;
            let (next_s, is_close) = (
                time_s - step_s,
                bend_km_s2 * step_s * step_s < 2.0 * ROOT_TOLERANCE_S * slope_km_s.abs(),
            );
            if is_close && (early_s..=late_s).contains(&next_s) {
                return next_s;
            }
            *(if (sight.margin_km >= 0.0) == (from.margin_km >= 0.0) {
                &mut early_s
            } else {
                &mut late_s
            }) = time_s;
            time_s = if (early_s..=late_s).contains(&next_s) {
                next_s
            } else {
                (early_s + late_s) / 2.0
            };
            if late_s - early_s < ROOT_TOLERANCE_S {
                break;
            }
        }
        time_s
    }
}
