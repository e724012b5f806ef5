//! Trigonometry without calls or branches, so that a loop over it runs in vectors, with the same
//! results everywhere.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// Of a number below 2^51 in size. Adding a larger one and taking it away rounds without a call.
#[inline(always)]
pub fn nearest_whole(number: f64) -> f64 {
    const LARGE: f64 = 1.5 * (1u64 << 52) as f64;
    (number + LARGE) - LARGE
}

/// Taylor's terms in the square of the angle: those of the cosine from a power of 0, and of the
/// sine from 1.
const fn taylor_terms<const N: usize>(mut power: usize) -> [f64; N] {
    let (mut terms, mut k) = ([1.0; N], 1);
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((power + 1) * (power + 2)) as f64;
        (k, power) = (k + 1, power + 2);
    }
    terms
}

/// Those of the arcsine, from a power of 1.
const ARCSINE_TERMS: [f64; 20] = {
    let (mut terms, mut k) = ([1.0; 20], 1);
    while k < terms.len() {
        terms[k] = terms[k - 1] * ((2 * k - 1) * (2 * k - 1)) as f64 / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    terms
};

/// The terms come in fours, which the processor works on side by side.
#[inline(always)]
fn polynomial<const N: usize>(terms: [f64; N], x: f64) -> f64 {
    let square = x * x;
    let cubic =
        |at: usize| (terms[at] + terms[at + 1] * x) + (terms[at + 2] + terms[at + 3] * x) * square;
    let mut sum = cubic(N - 4);
    for four in (0..N / 4 - 1).rev() {
        sum = cubic(4 * four) + sum * (square * square);
    }
    sum
}

/// Of an angle within a quarter of a turn of zero. Good to 1e-15.
#[inline(always)]
pub fn sin_of_acute(angle_rad: f64) -> f64 {
    angle_rad * polynomial(const { taylor_terms::<12>(1) }, angle_rad * angle_rad)
}

/// Good to 1e-14. A cosine past 1 or −1 counts as that.
#[inline(always)]
pub fn acos(cosine: f64) -> f64 {
    let size = if cosine.abs() < 1.0 { cosine.abs() } else { 1.0 };
    // The series converges quickly up to a half. Past that it is taken of the half angle.
    let (is_near, half_squared) = (size > 0.5, (1.0 - size) / 2.0);
    // Both cases take the same steps, so that the compiler keeps them in one vector.
    let squared = if is_near { half_squared } else { size * size };
    let arcsine_rad = squared.sqrt() * polynomial(ARCSINE_TERMS, squared);
    let acute_rad = if is_near { 2.0 * arcsine_rad } else { FRAC_PI_2 - arcsine_rad };
    if cosine < 0.0 { PI - acute_rad } else { acute_rad }
}

/// Good to 2e-10.
#[inline(always)]
pub fn sin_cos(angle_rad: f64) -> (f64, f64) {
    let turns = angle_rad * (1.0 / TAU);
    let half_rad = PI * (turns - nearest_whole(turns));
    let square = half_rad * half_rad;
    let (sin, cos) = (
        half_rad * polynomial(const { taylor_terms::<8>(1) }, square),
        polynomial(const { taylor_terms::<8>(0) }, square),
    );
    (2.0 * sin * cos, 1.0 - 2.0 * sin * sin)
}

/// Good to 2e-8.
#[inline(always)]
pub fn atan2(y: f64, x: f64) -> f64 {
    const TERMS: [f64; 8] =
        [1.0, -1.0 / 3.0, 0.2, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0];
    const TAN_SIXTEENTH_TURN: f64 = std::f64::consts::SQRT_2 - 1.0;
    let is_steep = y.abs() > x.abs();
    let (short, long) = if is_steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    // The series converges quickly within a sixteenth of a turn of an axis or of a diagonal.
    let (from_rad, rise, run) = if short > TAN_SIXTEENTH_TURN * long {
        (FRAC_PI_4, short - long, short + long)
    } else {
        (0.0, short, long)
    };
    let tan = rise / (run + f64::MIN_POSITIVE);
    let octant_rad = from_rad + tan * polynomial(TERMS, tan * tan);
    let quadrant_rad = if is_steep { FRAC_PI_2 - octant_rad } else { octant_rad };
    (if x < 0.0 { PI - quadrant_rad } else { quadrant_rad }).copysign(y)
}

#[cfg(test)]
mod tests {
    #[test]
    fn they_agree_with_the_standard_library() {
        for angle_rad in (-100_000..100_000).map(|step| f64::from(step) * 0.0137) {
            let (sin, cos) = super::sin_cos(angle_rad);
            assert!(
                (sin - angle_rad.sin()).abs() < 2e-10 && (cos - angle_rad.cos()).abs() < 2e-10,
                "{angle_rad}"
            );
            assert!(
                (super::atan2(3.0 * sin, 3.0 * cos) - sin.atan2(cos)).abs() < 2e-8,
                "{angle_rad}"
            );
        }
        for share in (-10_000..=10_000).map(|step| f64::from(step) / 10_000.0) {
            assert!((super::acos(share) - share.acos()).abs() < 1e-14, "{share}");
            assert!(
                (super::sin_of_acute(1.571 * share) - (1.571 * share).sin()).abs() < 1e-15,
                "{share}"
            );
        }
        assert_eq!(super::atan2(0.0, 0.0), 0.0);
    }
}
