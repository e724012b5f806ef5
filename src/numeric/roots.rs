//! Every root of a smooth function, including pairs that lie between two samples.

use smallvec::SmallVec;

/// A dip is given up after so many parabolas, or once one foresees its value to within this share.
const MOST_PARABOLAS: usize = 16;
const TRUSTED_ERROR: f64 = 0.05;
/// Secants usually end within the first rounds. After those every other round halves, which reaches
/// rounding in time.
const PATIENT_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 120;
const ROUNDING: f64 = 1e-14;

type Evaluation = (f64, f64);

/// Calls `found` for each sign change of `f` from `a` to `b`, in order. `f` must be close to a
/// parabola over any two of the `steps` equal steps.
pub fn find_roots(f: impl Fn(f64) -> f64, a: f64, b: f64, steps: usize, found: impl FnMut(f64)) {
    let at = |k: usize| if k == steps { b } else { a + (b - a) * k as f64 / steps as f64 };
    find_roots_among(&f, (0..=steps).map(|k| (at(k), f(at(k)))), found);
}

/// The same, from samples of `f` at equal steps that the caller can make more cheaply.
pub fn find_roots_among(
    f: impl Fn(f64) -> f64,
    samples: impl Iterator<Item = Evaluation>,
    mut found: impl FnMut(f64),
) {
    let mut samples: SmallVec<[Evaluation; 64]> = samples.collect();
    let steps = samples.len() - 1;
    for k in 1..steps {
        let three = [samples[k - 1], samples[k], samples[k + 1]];
        let [left, middle, right] = three.map(|sample| sample.1.abs());
        let nearest_zero = (middle <= left || k == 1) && (middle <= right || k + 1 == steps);
        if nearest_zero && three.iter().all(|sample| (sample.1 >= 0.0) == (three[1].1 >= 0.0)) {
            samples.extend(dip_across_zero(&f, three));
        }
    }
    if samples.len() > steps + 1 {
        samples.sort_unstable_by(|p, q| p.0.total_cmp(&q.0));
    }
    for pair in samples.windows(2) {
        if (pair[0].1 >= 0.0) != (pair[1].1 >= 0.0) {
            found(root_of_near_parabola(&f, pair[0], pair[1]));
        }
    }
}

/// A parabola through the ends and the middle often gives the root to rounding, and otherwise a
/// better bracket.
fn root_of_near_parabola(f: &impl Fn(f64) -> f64, low: Evaluation, high: Evaluation) -> f64 {
    let (middle_x, half) = (low.0.midpoint(high.0), (high.0 - low.0) / 2.0);
    let middle = f(middle_x);
    let (slope, bend) = ((high.1 - low.1) / 2.0, (high.1 + low.1) / 2.0 - middle);
    let steepness = (slope * slope - 4.0 * bend * middle).max(0.0).sqrt();
    let guess_x =
        (middle_x - half * 2.0 * middle / (slope + steepness.copysign(slope))).clamp(low.0, high.0);
    match f(guess_x) {
        value if value.abs() * half <= ROUNDING * steepness => guess_x,
        value if (value >= 0.0) == (low.1 >= 0.0) => {
            bracketed_root(f, high, (guess_x, value), ROUNDING)
        }
        value => bracketed_root(f, low, (guess_x, value), ROUNDING),
    }
}

/// Follows parabolas towards the extreme near three samples of one sign, and returns a sample of
/// the other sign.
fn dip_across_zero(f: &impl Fn(f64) -> f64, mut three: [Evaluation; 3]) -> Option<Evaluation> {
    let (low, high, positive) = (three[0].0, three[2].0, three[1].1 >= 0.0);
    for round in 0..MOST_PARABOLAS {
        let [(x0, y0), (x1, y1), (x2, y2)] = three;
        let slope = (y1 - y0) / (x1 - x0);
        let bend = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0);
        let vertex = (x0 + x1) / 2.0 - slope / (2.0 * bend);
        if (bend > 0.0) != positive || !(vertex > low && vertex < high) {
            return None;
        }
        let value = f(vertex);
        if (value >= 0.0) != positive {
            return Some((vertex, value));
        }
        let foreseen = y0 + (vertex - x0) * (slope + bend * (vertex - x1));
        if round > 0 && (value - foreseen).abs() < TRUSTED_ERROR * value.abs() {
            return None;
        }
        three.sort_unstable_by(|p, q| p.1.abs().total_cmp(&q.1.abs()));
        three[2] = (vertex, value);
    }
    None
}

/// The Illinois method, with a halving whenever the bracket shrinks too slowly.
pub fn bracketed_root(
    f: &impl Fn(f64) -> f64,
    (mut far, mut far_value): Evaluation,
    (mut near, mut near_value): Evaluation,
    tolerance: f64,
) -> f64 {
    for round in 1..MOST_ROUNDS {
        let secant = near - near_value * (near - far) / (near_value - far_value);
        let next =
            if round > PATIENT_ROUNDS && round % 2 == 0 { (near + far) / 2.0 } else { secant };
        let value = f(next);
        if value == 0.0 || (near - far).abs() < tolerance {
            return next;
        }
        if (value >= 0.0) == (near_value >= 0.0) {
            far_value /= 2.0;
        } else {
            (far, far_value) = (near, near_value);
        }
        (near, near_value) = (next, value);
    }
    near
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_close_pair_of_roots_between_samples_is_found() {
        for centre in [0.01, 0.3, 0.52, 0.99] {
            let mut roots = Vec::new();
            find_roots(
                |x| (x - centre).cos() - 1e-3f64.cos(),
                0.0,
                1.0,
                4,
                |root| roots.push(root),
            );
            assert_eq!(roots.len(), 2, "{centre}");
            assert!(
                (roots[0] - (centre - 1e-3)).abs() < 1e-11
                    && (roots[1] - (centre + 1e-3)).abs() < 1e-11
            );
        }
    }
}
