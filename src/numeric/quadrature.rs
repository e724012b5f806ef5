//! Adaptive Gauss–Kronrod quadrature for integrands with square-root ends, four points at a time.

use wide::f64x4;

/// The 15-point Kronrod rule on [-1, 1], from one end to the centre: node, its weight, and its weight in the 7-point
/// Gauss rule. The centre is taken twice, at half its weights, to fill the lanes.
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
const MOST_HALVINGS: u32 = 16;

/// Maps 0..1 onto itself with flat ends, which turns a square root at either end into a smooth function.
pub fn smooth_step(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

/// Makes a function of one number into one of four.
pub fn lane_by_lane(f: impl Fn(f64) -> f64) -> impl Fn(f64x4) -> f64x4 {
    move |lanes| f64x4::from_array(lanes.to_array().map(&f))
}

/// The integral of `f` from `a` to `b`. `tolerance` bounds the Gauss rule's error on each part; the Kronrod value
/// that is returned is far closer.
pub fn integrate(f: impl Fn(f64x4) -> f64x4, a: f64, b: f64, tolerance: f64) -> f64 {
    let flattened = |t: f64x4| f(a + (b - a) * t * t * (3.0 - 2.0 * t)) * (6.0 * (b - a) * t * (1.0 - t));
    refine(&flattened, 0.5, 0.5, tolerance, MOST_HALVINGS)
}

fn refine(f: &impl Fn(f64x4) -> f64x4, centre: f64, half: f64, tolerance: f64, halvings: u32) -> f64 {
    let (mut kronrod, mut gauss) = (f64x4::ZERO, f64x4::ZERO);
    for four in RULE.as_chunks::<4>().0 {
        let offsets = half * f64x4::from_array(four.map(|row| row.0));
        let pairs = f(centre - offsets) + f(centre + offsets);
        kronrod += pairs * f64x4::from_array(four.map(|row| row.1));
        gauss += pairs * f64x4::from_array(four.map(|row| row.2));
    }
    if halvings > 0 && (kronrod - gauss).reduce_add().abs() * half > tolerance {
        let quarter = half / 2.0;
        return refine(f, centre - quarter, quarter, tolerance, halvings - 1)
            + refine(f, centre + quarter, quarter, tolerance, halvings - 1);
    }
    kronrod.reduce_add() * half
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_half_circle_has_its_area() {
        let area = integrate(lane_by_lane(|x| (1.0 - x * x).max(0.0).sqrt()), -1.0, 1.0, 1e-8);
        assert!((area - std::f64::consts::FRAC_PI_2).abs() < 1e-12);
    }

    #[test]
    fn a_kink_inside_is_resolved() {
        assert!((integrate(|x| (x - 0.3).abs(), 0.0, 1.0, 1e-10) - 0.29).abs() < 1e-9);
    }
}
