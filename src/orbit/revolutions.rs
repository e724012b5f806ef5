//! A path whose revolutions are nearly alike, from a few of them.
//!
//! With a whole number of steps to a revolution, the position at one phase changes only slowly from
//! one revolution to the next. So it is a polynomial through the revolutions that are worked out.

use crate::numeric::{Vector, minus, norm, with_widest_instructions};

/// Revolutions are added until two in a row were foreseen to within this.
const TOLERANCE_KM: f64 = 0.025;
const MOST_ROUNDS: usize = 24;

/// `exact` fills in positions from an index onwards. It is asked for all of them if no polynomial
/// will do.
pub fn fill(
    per_revolution: usize,
    positions_km: &mut [Vector],
    mut exact: impl FnMut(usize, &mut [Vector]),
) {
    // Zero at each revolution that is known. The next is where this is largest, and so the error:
    // Leja's points.
    let mut nodal = vec![1.0f64; positions_km.len().div_ceil(per_revolution)];
    let (mut misses_km, mut foreseen) = (vec![[0.0; 3]; per_revolution], 0);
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
            .for_each(|(own, known)| *own = minus(*own, *known));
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
        foreseen = if misses_km.iter().all(|&miss_km| norm(miss_km) < TOLERANCE_KM) {
            foreseen + 1
        } else {
            0
        };
        if foreseen == 2 || nodal.iter().all(|&weight| weight == 0.0) {
            return positions_km.copy_from_slice(&path_km[..positions_km.len()]);
        }
    }
    exact(0, positions_km);
}
