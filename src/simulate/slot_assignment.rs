//! Which slot of a plane each of its satellites takes, and when.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Assigns a plane's slots to its satellites. `stays_s` gives the time at which each satellite
/// arrives and the time at which its service ends, in the order of arrival.
///
/// A satellite takes a random empty slot, or waits as a spare for the next to fall empty, and then
/// stays in it. The result has each one's slot and the time from which it holds that, or `None` if
/// its stay ends first.
pub fn assign_slots(
    slots: usize,
    stays_s: &[(f64, f64)],
    rng: &mut ChaCha8Rng,
) -> Vec<Option<(usize, f64)>> {
    let mut empty_from_s = vec![f64::NEG_INFINITY; slots];
    let assign = |&(arrival_s, end_s): &(f64, f64)| {
        let assigned_s = empty_from_s.iter().copied().fold(f64::INFINITY, f64::min).max(arrival_s);
        if assigned_s < end_s {
            let empty: Vec<usize> =
                (0..slots).filter(|&slot| empty_from_s[slot] <= assigned_s).collect();
            let slot = empty[rng.random_range(0..empty.len())];
            empty_from_s[slot] = end_s;
            Some((slot, assigned_s))
        } else {
            None
        }
    };
    stays_s.iter().map(assign).collect()
}
