//! Finds every root of a smooth function, including pairs of roots that lie between two samples.

use smallvec::SmallVec;

/// The search for a pair of roots in a dip ends after this many parabolas.
const MOST_PARABOLAS: usize = 16;
/// The search in a dip also ends once a parabola predicts the function's value to within this share
/// of it. The dip is then taken not to reach zero.
const TRUSTED_ERROR: f64 = 0.05;
/// The number of rounds in which [`bracketed_root`] takes only secant steps, which usually suffice.
/// After them every other round bisects, so that the bracket is sure to shrink.
const SECANT_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 120;
/// The tolerance to which [`find_roots`] locates a root, which is close to the rounding error.
const ROUNDING: f64 = 1e-14;

/// An argument, and the function's value there.
type Evaluation = (f64, f64);

/// Calls `found` with each point from `a` to `b` at which `f` changes sign, in order. The range is
/// sampled in `steps` equal steps, and `f` must be close to a parabola over any two in a row.
pub fn find_roots(f: impl Fn(f64) -> f64, a: f64, b: f64, steps: usize, found: impl FnMut(f64)) {
    let at = |k: usize| if k == steps { b } else { a + (b - a) * k as f64 / steps as f64 };
    find_roots_among(&f, (0..=steps).map(|k| (at(k), f(at(k)))), found);
}

/// Calls `found` with each point at which `f` changes sign, in order, given samples of `f` at equal
/// steps. Use it in place of [`find_roots`] where the samples can be made more cheaply than by
/// calling `f`.
pub fn find_roots_among(
    f: impl Fn(f64) -> f64,
    given: impl Iterator<Item = Evaluation>,
    mut found: impl FnMut(f64),
) {
    // Collecting would copy the whole buffer, however few samples it holds.
    let mut samples = SmallVec::<[Evaluation; 64]>::new();
    samples.extend(given);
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

/// The root between two samples of opposite sign. The parabola through them and their midpoint
/// often gives it to rounding. Otherwise it gives a smaller bracket for [`bracketed_root`].
fn root_of_near_parabola(f: &impl Fn(f64) -> f64, low: Evaluation, high: Evaluation) -> f64 {
    let middle_x = low.0.midpoint(high.0);
    let half = (high.0 - low.0) / 2.0;
    let middle = f(middle_x);
    let slope = (high.1 - low.1) / 2.0;
    let bend = (high.1 + low.1) / 2.0 - middle;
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

/// Looks for a sample of the opposite sign between three samples of one sign. It approaches the
/// function's extreme by successive parabolic interpolation, and returns `None` if that stays on
/// the same side of zero.
fn dip_across_zero(f: &impl Fn(f64) -> f64, mut three: [Evaluation; 3]) -> Option<Evaluation> {
    let low = three[0].0;
    let high = three[2].0;
    let positive = three[1].1 >= 0.0;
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
        let predicted = y0 + (vertex - x0) * (slope + bend * (vertex - x1));
        if round > 0 && (value - predicted).abs() < TRUSTED_ERROR * value.abs() {
            return None;
        }
        three.sort_unstable_by(|p, q| p.1.abs().total_cmp(&q.1.abs()));
        three[2] = (vertex, value);
    }
    None
}

/// The root between two samples of opposite sign, to within `tolerance`. It uses the Illinois
/// variant of regula falsi (Dowell and Jarratt, BIT 11, 1971), and mixes in bisections if that is
/// slow to converge.
pub fn bracketed_root(
    f: &impl Fn(f64) -> f64,
    (mut far, mut far_value): Evaluation,
    (mut near, mut near_value): Evaluation,
    tolerance: f64,
) -> f64 {
    for round in 1..MOST_ROUNDS {
        let secant = near - near_value * (near - far) / (near_value - far_value);
        let next =
            if round > SECANT_ROUNDS && round % 2 == 0 { (near + far) / 2.0 } else { secant };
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
