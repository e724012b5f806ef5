//! Finds rise and set times on a low circular orbit, working outwards from the peak (culmination)
//! of each pass. Many passes are solved at once, in vector instructions.
//!
//! The peaks are guessed from *anchors*: the satellite's position and heading at every quarter of a
//! revolution. Each rise and set is checked against the bounds of its [`PassMargin`], and the few
//! that fail are found again by bracketing.

use std::f64::consts::FRAC_PI_2;

use itertools::izip;

use super::crossings::ROOT_TOLERANCE_S;
use super::pass_margin::{Curve, MarginBounds, PassMargin, angle_from_axis};
use crate::numeric::{Vector, trig};
use crate::orbit::Circle;
use crate::sky::intervals::{Interval, append};

/// Anchors are screened this many at a time.
const BLOCK: usize = 16;
/// The guesses are padded to a multiple of this, to fill the widest vectors.
const LANES: usize = 8;
/// An allowance for the rounding of the screen, which works in single precision.
const SINGLE_PRECISION: f32 = 1e-5;

/// The satellite's unit position and heading at a block of anchors, axis by axis.
type AnchorBlock = [[[f32; BLOCK]; 3]; 2];

/// The anchors of one satellite over a span, and the working space for finding its passes.
#[derive(Default)]
pub struct Culminations {
    /// The anchors, a quarter of a revolution apart, from one before the span to one after it.
    anchors: Vec<AnchorBlock>,
    /// The number of anchors, without those that pad the last block.
    count: usize,
    guesses_rad: Vec<f64>,
    refined: Refined,
}

/// The angle through which the satellite has moved at an anchor, counted from the span's start.
fn turned_at_anchor_rad(anchor: i32) -> f64 {
    f64::from(anchor - 1) * FRAC_PI_2
}

impl Culminations {
    /// Works out the anchors of a satellite over a span. They serve every site.
    #[inline(always)]
    pub fn anchor(&mut self, circle: &Circle, span: Interval) {
        self.count = (span.length_s() * circle.phase_rad_s / FRAC_PI_2) as usize + 4;
        self.anchors.resize(self.count.div_ceil(BLOCK), Default::default());
        for (index, [place, heading]) in self.anchors.iter_mut().enumerate() {
            for k in 0..BLOCK {
                let turned_rad = turned_at_anchor_rad((index * BLOCK + k) as i32);
                let (sin, cos) = trig::sin_cos(circle.phase_rad + turned_rad);
                let (sin_node, cos_node) =
                    trig::sin_cos(circle.node_lon_rad - circle.ground_turns * turned_rad);
                let (node, apex) = (
                    [cos_node, sin_node, 0.0],
                    [-sin_node * circle.cos_tilt, cos_node * circle.cos_tilt, circle.sin_tilt],
                );
                for axis in 0..3 {
                    place[axis][k] = (node[axis] * cos + apex[axis] * sin) as f32;
                    heading[axis][k] = (apex[axis] * cos - node[axis] * sin) as f32;
                }
            }
        }
    }

    /// Replaces `passes` with the intervals in which the satellite is in the cap of a site whose
    /// vertical is `up`. [`Self::anchor`] must have been called for this circle and span.
    #[inline(always)]
    pub fn find(
        &mut self,
        circle: &Circle,
        span: Interval,
        pass_margin: &PassMargin,
        up: Vector,
        passes: &mut Vec<Interval>,
    ) {
        self.guess_peaks(pass_margin.bounds, up);
        let tolerance_rad = ROOT_TOLERANCE_S * circle.phase_rad_s;
        let s_per_rad = 1.0 / circle.phase_rad_s;
        let count = self.guesses_rad.len();
        self.guesses_rad.resize(count.next_multiple_of(LANES), 0.0);
        self.refined.refine(pass_margin, &self.guesses_rad, tolerance_rad);
        passes.clear();
        let Refined { edges_rad: [rises_rad, sets_rad], highest, .. } = &self.refined;
        for (&guess_rad, &highest, &rise_rad, &set_rad) in
            izip!(&self.guesses_rad[..count], highest, rises_rad, sets_rad)
        {
            let edges_rad = match highest {
                ..0.0 => None,
                _ if rise_rad < set_rad => Some([rise_rad, set_rad]),
                _ => pass_margin.bracketed_pass(guess_rad, tolerance_rad),
            };
            if let Some([rise_rad, set_rad]) = edges_rad {
                // Two anchors may find one pass, which this joins again.
                let pass = Interval::new(
                    span.start_s + rise_rad * s_per_rad,
                    span.start_s + set_rad * s_per_rad,
                );
                append(passes, pass.within(span));
            }
        }
    }

    /// Lists a guess at the peak of each possible pass: the angle at which the satellite passes the
    /// site's vertical, as projected on the orbit's plane at a nearby anchor.
    #[inline(always)]
    fn guess_peaks(&mut self, bounds: MarginBounds, up: Vector) {
        let x = up[0] as f32;
        let y = up[1] as f32;
        let z = up[2] as f32;
        let least_squared = bounds.least_in_plane_squared as f32 - SINGLE_PRECISION;
        let most_tangent = bounds.most_tangent as f32 + SINGLE_PRECISION;
        self.guesses_rad.clear();
        for (index, [place, heading]) in self.anchors.iter().enumerate() {
            let mut angles_rad = [0.0; BLOCK];
            let mut near = 0u32;
            for k in 0..BLOCK {
                let along = place[0][k] * x + place[1][k] * y + place[2][k] * z;
                let across = heading[0][k] * x + heading[1][k] * y + heading[2][k] * z;
                let is_near = (along * along + across * across > least_squared)
                    & (across.abs() < most_tangent * along);
                near |= u32::from(is_near) << k;
                angles_rad[k] = angle_from_axis(along, across);
            }
            near &= (1 << BLOCK.min(self.count - index * BLOCK)) - 1;
            while near != 0 {
                let k = near.trailing_zeros() as usize % BLOCK;
                self.guesses_rad.push(
                    turned_at_anchor_rad((index * BLOCK + k) as i32) + f64::from(angles_rad[k]),
                );
                near &= near - 1;
            }
        }
    }
}

/// What is worked out from the guesses. Each list has one entry for each guess.
#[derive(Default)]
struct Refined {
    /// The peak of the pass, after one step of Newton's method.
    peaks_rad: Vec<f64>,
    /// An estimate of half the pass's length.
    halves_rad: Vec<f64>,
    /// An upper bound on the margin of a pass that peaks near the guess. There is no pass if it is
    /// negative.
    highest: Vec<f64>,
    /// The rises and the sets. One that is not shown to be within the tolerance is not a number.
    edges_rad: [Vec<f64>; 2],
}

impl Refined {
    /// Works out the peak, rise and set for each guess. Each stage is a plain loop over slices,
    /// which the compiler turns into vector instructions.
    #[inline(always)]
    fn refine(&mut self, pass_margin: &PassMargin, guesses_rad: &[f64], tolerance_rad: f64) {
        let (
            pass_margin @ PassMargin { bounds: MarginBounds { slack_rad, least_bend, .. }, .. },
            count,
        ) = (*pass_margin, guesses_rad.len());
        let Self { peaks_rad, halves_rad, highest, edges_rad: [rises_rad, sets_rad] } = self;
        for list in [&mut *peaks_rad, halves_rad, highest, rises_rad, sets_rad] {
            list.resize(count, 0.0);
        }
        for (peak_rad, &guess_rad) in peaks_rad.iter_mut().zip(guesses_rad) {
            let Curve { slope, bend, .. } = pass_margin.at(guess_rad);
            let step_rad = -slope / bend;
            *peak_rad = guess_rad + if step_rad.abs() < slack_rad { step_rad } else { 0.0 };
        }
        for (&peak_rad, half_rad, highest) in izip!(&*peaks_rad, &mut *halves_rad, highest) {
            let Curve { margin, slope, bend } = pass_margin.at(peak_rad);
            *highest = margin + slope * slope * (0.5 / least_bend);
            // This is the half width of the parabola at the peak, stretched to that of a cosine.
            let squared = (2.0 * margin / bend).abs();
            *half_rad = squared.sqrt() * (1.0 + squared * (1.0 / 24.0));
        }
        for (edges_rad, side) in [(rises_rad, -1.0), (sets_rad, 1.0)] {
            for (found_rad, &peak_rad, &half_rad) in izip!(edges_rad, &*peaks_rad, &*halves_rad) {
                *found_rad = edge_rad(&pass_margin, peak_rad, side, half_rad, tolerance_rad);
            }
        }
    }
}

/// A pass's rise (`side` −1) or set (`side` 1), by one step of Halley's method from `half_rad`
/// beside its peak. The step is −2 f f′ / (2 f′² − f f″).
///
/// Taylor's theorem bounds the margin that is left there, and how fast the margin falls. The result
/// is not a number unless those bounds put it within the tolerance.
#[inline(always)]
fn edge_rad(
    pass_margin: &PassMargin,
    peak_rad: f64,
    side: f64,
    half_rad: f64,
    tolerance_rad: f64,
) -> f64 {
    let MarginBounds { most_bend, most_jerk, reach_rad, .. } = pass_margin.bounds;
    let Curve { margin, slope, bend } = pass_margin.at(peak_rad + side * half_rad);
    let step_rad = margin * slope / (0.5 * margin * bend - slope * slope);
    let unforeseen = most_jerk * step_rad * step_rad;
    let most_left = (margin + step_rad * (slope + 0.5 * bend * step_rad)).abs()
        + unforeseen * step_rad.abs() * (1.0 / 6.0);
    let least_fall =
        -side * (slope + bend * step_rad) - 0.5 * unforeseen - most_bend * tolerance_rad;
    let offset_rad = side * half_rad + step_rad;
    if (most_left < tolerance_rad * least_fall) & (offset_rad.abs() < reach_rad) {
        peak_rad + offset_rad
    } else {
        f64::NAN
    }
}
