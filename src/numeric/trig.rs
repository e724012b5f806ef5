//! Trigonometric functions from Taylor series, without calls or branches. A loop over them can use
//! vector instructions, and gives the same results on every processor.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// Rounds a number below 2^51 in size to the nearest whole number. Adding a large constant and
/// subtracting it again does that without a call.
#[inline(always)]
pub fn nearest_whole(number: f64) -> f64 {
    const LARGE: f64 = 1.5 * (1u64 << 52) as f64;
    (number + LARGE) - LARGE
}

/// The Taylor coefficients of cos x (for a `power` of 0) or of sin x / x (for a `power` of 1), as a
/// polynomial in x².
const fn taylor_terms<const N: usize>(mut power: usize) -> [f64; N] {
    let mut terms = [1.0; N];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((power + 1) * (power + 2)) as f64;
        (k, power) = (k + 1, power + 2);
    }
    terms
}

/// The Taylor coefficients of arcsin x / x, as a polynomial in x².
const ARCSINE_TERMS: [f64; 20] = {
    let mut terms = [1.0; 20];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] * ((2 * k - 1) * (2 * k - 1)) as f64 / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    terms
};

/// Evaluates a polynomial, given its coefficients from the constant up. `N` must be a multiple of
/// four. Each four are summed by Estrin's scheme, so that the processor can overlap the work.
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

/// The sine of an angle from −π/2 to π/2, to within 1e-15.
#[inline(always)]
pub fn sin_of_acute(angle_rad: f64) -> f64 {
    angle_rad * polynomial(const { taylor_terms::<12>(1) }, angle_rad * angle_rad)
}

/// The arccosine, to within 1e-14. An argument beyond 1 or −1 is clamped.
#[inline(always)]
pub fn acos(cosine: f64) -> f64 {
    let size = if cosine.abs() < 1.0 { cosine.abs() } else { 1.0 };
    // The arcsine's series converges quickly up to 1/2. Above that, the half-angle formula acos x =
    // 2 asin √((1 − x)/2) brings the argument back into range.
    let is_near = size > 0.5;
    let half_squared = (1.0 - size) / 2.0;
    // Both cases take the same steps, so that the compiler keeps them in one vector.
    let squared = if is_near { half_squared } else { size * size };
    let arcsine_rad = squared.sqrt() * polynomial(ARCSINE_TERMS, squared);
    let acute_rad = if is_near { 2.0 * arcsine_rad } else { FRAC_PI_2 - arcsine_rad };
    if cosine < 0.0 { PI - acute_rad } else { acute_rad }
}

/// The sine and cosine of an angle, to within 2e-10. They come from the series for half the angle,
/// by the double-angle formulas.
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

/// The angle of the vector (x, y), from −π to π, to within 2e-8.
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
