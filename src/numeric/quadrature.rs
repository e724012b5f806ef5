//! Adaptive Gauss–Kronrod quadrature, for integrands that may behave like a square root at their
//! ends.
//!
//! The integrand is asked for all the points of a rule at once, so that it can use vector
//! instructions.

use std::array::from_fn;

/// The 15-point Kronrod rule on `[-1, 1]`, from one end to the centre, as in QUADPACK's QK15
/// (Piessens and others, 1983). Each row has a node, its weight, and its weight in the embedded
/// 7-point Gauss rule. The centre is taken twice, at half its weights, to make 16 points, which
/// fill the vectors.
const RULE: [(f64, f64, f64); 8] = [
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_22, 0.0),
    (0.949_107_912_342_758_5, 0.063_092_092_629_978_55, 0.129_484_966_168_869_7),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (0.741_531_185_599_394_4, 0.140_653_259_715_525_92, 0.279_705_391_489_276_7),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (0.405_845_151_377_397_2, 0.190_350_578_064_785_4, 0.381_830_050_505_118_9),
    (0.207_784_955_007_898_47, 0.204_432_940_075_298_9, 0.0),
    (0.0, 0.209_482_141_084_727_83 / 2.0, 0.417_959_183_673_469_4 / 2.0),
];
/// The greatest depth to which an interval is bisected.
const MOST_HALVINGS: u32 = 16;

/// The smoothstep function, 3t² − 2t³, which maps 0..1 onto itself with zero slope at both ends. As
/// a change of variable, it turns a square root at either end into a smooth function.
pub fn smooth_step(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

/// The points at which the rule needs an integrand, or the integrand's values there.
pub type RulePoints = [f64; 2 * RULE.len()];

/// Adapts a function of one number for [`integrate`], by calling it at each point in turn.
pub fn point_by_point(f: impl Fn(f64) -> f64) -> impl Fn(RulePoints) -> RulePoints {
    move |points| points.map(&f)
}

/// The integral of `f` from `a` to `b`. An interval is bisected while its Gauss and Kronrod values
/// differ by more than `tolerance`. The Kronrod value is returned, and its error is far smaller.
pub fn integrate(f: impl Fn(RulePoints) -> RulePoints, a: f64, b: f64, tolerance: f64) -> f64 {
    let flattened = |shares: RulePoints| {
        let values = f(from_fn(|k| a + (b - a) * smooth_step(shares[k])));
        from_fn(|k| values[k] * (6.0 * (b - a) * shares[k] * (1.0 - shares[k])))
    };
    refine(&flattened, 0.5, 0.5, tolerance, MOST_HALVINGS)
}

/// The integral of `f` over `centre` ± `half`, bisecting at most `halvings` more times.
fn refine(
    f: &impl Fn(RulePoints) -> RulePoints,
    centre: f64,
    half: f64,
    tolerance: f64,
    halvings: u32,
) -> f64 {
    let values = f(from_fn(|k| {
        centre + half * RULE[k % RULE.len()].0 * if k < RULE.len() { -1.0 } else { 1.0 }
    }));
    let mut kronrod = 0.0;
    let mut gauss = 0.0;
    for (k, (_, kronrod_weight, gauss_weight)) in RULE.into_iter().enumerate() {
        let pair = values[k] + values[k + RULE.len()];
        (kronrod, gauss) = (kronrod + pair * kronrod_weight, gauss + pair * gauss_weight);
    }
    if halvings > 0 && (kronrod - gauss).abs() * half > tolerance {
        let quarter = half / 2.0;
        return refine(f, centre - quarter, quarter, tolerance, halvings - 1)
            + refine(f, centre + quarter, quarter, tolerance, halvings - 1);
    }
    kronrod * half
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_half_circle_has_its_area() {
        let area = integrate(point_by_point(|x| (1.0 - x * x).max(0.0).sqrt()), -1.0, 1.0, 1e-8);
        assert!((area - std::f64::consts::FRAC_PI_2).abs() < 1e-12);
    }

    #[test]
    fn a_kink_inside_is_resolved() {
        assert!(
            (integrate(point_by_point(|x| (x - 0.3).abs()), 0.0, 1.0, 1e-10) - 0.29).abs() < 1e-9
        );
    }
}
