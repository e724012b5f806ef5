//! The least value of a smooth function of an angle.

use std::f64::consts::TAU;

/// Each shortens the bracket by the golden ratio, to a billionth of a step in all.
const SECTIONS: usize = 44;
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// Samples a turn in so many steps, and closes in on each dip by golden sections.
pub fn least_round_turn(f: impl Fn(f64) -> f64, steps: usize) -> f64 {
    let step_rad = TAU / steps as f64;
    let values: Vec<f64> = (0..steps).map(|step| f(step_rad * step as f64)).collect();
    let is_dip = |&step: &usize| {
        values[step] < values[(step + steps - 1) % steps]
            && values[step] <= values[(step + 1) % steps]
    };
    let bottom = |step: usize| {
        // The inner point lies nearer to `near`, and the next is tried as near to `far`.
        let (mut near, mut far) = (step_rad * (step as f64 - 1.0), step_rad * (step as f64 + 1.0));
        let mut inner = far + GOLDEN_SHARE * (near - far);
        let mut least = f(inner);
        for _ in 0..SECTIONS {
            let next = near + GOLDEN_SHARE * (far - near);
            let value = f(next);
            if value < least {
                (near, inner, least) = (inner, next, value);
            } else {
                (near, far) = (next, near);
            }
        }
        least
    };
    (0..steps)
        .filter(is_dip)
        .map(bottom)
        .chain(values.iter().copied())
        .fold(f64::INFINITY, f64::min)
}
