//! The minimum of a smooth, periodic function of an angle.

use std::f64::consts::TAU;

/// The number of rounds of golden-section search. Each shortens the bracket by the golden ratio, to
/// about a billionth of a step in all.
const SECTIONS: usize = 44;
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// The least value of `f` over a whole turn. It samples `f` at `steps` equal steps, and refines
/// each local minimum of the samples by golden-section search.
pub fn minimum_over_turn(f: impl Fn(f64) -> f64, steps: usize) -> f64 {
    let step_rad = TAU / steps as f64;
    let values: Vec<f64> = (0..steps).map(|step| f(step_rad * step as f64)).collect();
    let is_local_minimum = |&step: &usize| {
        values[step] < values[(step + steps - 1) % steps]
            && values[step] <= values[(step + 1) % steps]
    };
    let refined_minimum = |step: usize| {
        // `near` and `far` are the bracket's ends, in either order. The best point so far, `inner`,
        // is closer to `near`, and the next trial is its mirror image in the bracket.
        let mut near = step_rad * (step as f64 - 1.0);
        let mut far = step_rad * (step as f64 + 1.0);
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
        .filter(is_local_minimum)
        .map(refined_minimum)
        .chain(values.iter().copied())
        .fold(f64::INFINITY, f64::min)
}
