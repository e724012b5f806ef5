//! Interpolates a path whose revolutions are nearly alike, from a few that are propagated exactly.
//!
//! With a whole number of steps to a revolution, the position at any one step changes only slowly
//! from one revolution to the next. So it is close to a polynomial in the revolution's number. That
//! is built by Newton interpolation at Leja points (Reichel, BIT 30, 1990).

use crate::numeric::{Vector, minus, norm, with_widest_instructions};

/// Revolutions are added until the polynomial has predicted two in a row to within this distance.
const TOLERANCE_KM: f64 = 0.025;
/// The most revolutions that the polynomial goes through.
const MOST_ROUNDS: usize = 24;

/// Fills in a path that has `per_revolution` steps in each revolution. `exact` fills a slice with
/// the exact positions from a given step onwards. It is asked for the whole path if the polynomial
/// does not reach the tolerance.
pub fn fill(
    per_revolution: usize,
    positions_km: &mut [Vector],
    mut exact: impl FnMut(usize, &mut [Vector]),
) {
    // The nodal polynomial at each revolution, which is zero at those that are known. The error is
    // about proportional to it, so the next revolution is the one where it is largest.
    let mut nodal = vec![1.0f64; positions_km.len().div_ceil(per_revolution)];
    let mut misses_km = vec![[0.0; 3]; per_revolution];
    let mut predicted_in_a_row = 0;
    // The last revolution may be cut short, so the polynomial is kept apart from the positions.
    let mut path_km = vec![[0.0; 3]; nodal.len() * per_revolution];
    for _ in 0..MOST_ROUNDS.min(nodal.len()) {
        let next = (0..nodal.len())
            .max_by(|&a, &b| nodal[a].abs().total_cmp(&nodal[b].abs()))
            .unwrap_or(0);
        exact(next * per_revolution, &mut misses_km);
        misses_km
            .iter_mut()
            .zip(&path_km[next * per_revolution..])
            .for_each(|(miss_km, predicted_km)| *miss_km = minus(*miss_km, *predicted_km));
        let largest = nodal[next];
        with_widest_instructions(
            #[inline(always)]
            || {
                for (index, (revolution, weight)) in
                    path_km.chunks_mut(per_revolution).zip(&mut nodal).enumerate()
                {
                    let share = *weight / largest;
                    let parts =
                        revolution.as_flattened_mut().iter_mut().zip(misses_km.as_flattened());
                    parts.for_each(|(part_km, miss_km)| *part_km += share * miss_km);
                    *weight = share * (index as f64 - next as f64);
                }
            },
        );
        predicted_in_a_row = if misses_km.iter().all(|&miss_km| norm(miss_km) < TOLERANCE_KM) {
            predicted_in_a_row + 1
        } else {
            0
        };
        if predicted_in_a_row == 2 || nodal.iter().all(|&weight| weight == 0.0) {
            return positions_km.copy_from_slice(&path_km[..positions_km.len()]);
        }
    }
    exact(0, positions_km);
}
