//! Which slot of a plane each of its satellites takes, and when.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// For satellites that are in a plane from one time until another, in the order of their arrival:
/// the slot that each takes, and from when. Each takes any empty one, or waits as a spare for the
/// next, and then stays in it.
pub fn assign_slots(
    slots: usize,
    stays_s: &[(f64, f64)],
    rng: &mut ChaCha8Rng,
) -> Vec<Option<(usize, f64)>> {
    let mut empty_from_s = vec![f64::NEG_INFINITY; slots];
    let assign = |&(arrival_s, end_s): &(f64, f64)| {
        let assigned_s = empty_from_s.iter().copied().fold(f64::INFINITY, f64::min).max(arrival_s);
        (assigned_s < end_s).then_some(())?;
        let empty: Vec<usize> =
            (0..slots).filter(|&slot| empty_from_s[slot] <= assigned_s).collect();
        let slot = empty[rng.random_range(0..empty.len())];
        empty_from_s[slot] = end_s;
        Some((slot, assigned_s))
    };
    stays_s.iter().map(assign).collect()
}
