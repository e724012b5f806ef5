//! The dilution of precision (DOP) of a position fix that uses all usable satellites, with equal
//! weights and one receiver clock.

use crate::numeric::{Vector, dot, minus};

/// A PDOP of this or more counts as no fix.
const HOPELESS_PDOP: f64 = 1000.0;

/// The greatest PDOP, GDOP and HDOP that a service allows.
#[derive(Debug, Clone, Copy)]
pub struct DopLimits {
    pub position: Option<f64>,
    pub geometric: Option<f64>,
    pub horizontal: Option<f64>,
}

/// The PDOP, GDOP and HDOP of one geometry. All are infinite if it gives no fix.
#[derive(Debug, Clone, Copy)]
pub struct Dop {
    pub position: f64,
    geometric: f64,
    horizontal: f64,
}

impl Dop {
    /// The DOP from the unit vectors towards the satellites, at a place with the vertical `up`.
    ///
    /// DOP is defined by the covariance (GᵀG)⁻¹, where each row of G is a direction u and a 1 for
    /// the clock (Kaplan and Hegarty, Understanding GPS). Eliminating the clock, by a Schur
    /// complement, leaves the scatter matrix S = Σ (u − m)(u − m)ᵀ of the n directions about their
    /// mean m. Then
    ///
    /// ```text
    /// PDOP² = trace S⁻¹
    /// GDOP² = PDOP² + 1/n + mᵀ S⁻¹ m
    /// HDOP² = PDOP² − upᵀ S⁻¹ up
    /// ```
    pub fn of(directions: &[Vector], up: Vector) -> Self {
        let count = directions.len() as f64;
        let mean: Vector = std::array::from_fn(|axis| {
            directions.iter().map(|direction| direction[axis]).sum::<f64>() / count
        });
        let mut scatter = [[0.0; 3]; 3];
        for offset in directions.iter().map(|&direction| minus(direction, mean)) {
            for (row, part) in scatter.iter_mut().zip(offset) {
                *row = std::array::from_fn(|axis| row[axis] + part * offset[axis]);
            }
        }
        let cofactor = |a: usize, b: usize| {
            let ([r, s], [c, d]) = ([a + 1, a + 2].map(|k| k % 3), [b + 1, b + 2].map(|k| k % 3));
            scatter[r][c] * scatter[s][d] - scatter[r][d] * scatter[s][c]
        };
        let adjugate: [Vector; 3] =
            std::array::from_fn(|a| std::array::from_fn(|b| cofactor(a, b)));
        let determinant = dot(scatter[0], adjugate[0]);
        let position = (adjugate[0][0] + adjugate[1][1] + adjugate[2][2]) / determinant;
        // With rounding, a singular geometry can have any determinant near zero.
        if directions.len() < 4
            || determinant < 1e-15
            || !(0.0..HOPELESS_PDOP.powi(2)).contains(&position)
        {
            return Self {
                position: f64::INFINITY,
                geometric: f64::INFINITY,
                horizontal: f64::INFINITY,
            };
        }
        let along = |axis: Vector| dot(axis, adjugate.map(|row| dot(row, axis))) / determinant;
        Self {
            position: position.sqrt(),
            geometric: (position + 1.0 / count + along(mean)).sqrt(),
            horizontal: (position - along(up)).sqrt(),
        }
    }

    /// Returns whether every limit holds, and how far the directions can move before that may
    /// change. The distance is the root sum of squares of their moves.
    pub fn standing(self, limits: DopLimits) -> (bool, f64) {
        // The inverse of PDOP or GDOP moves no faster than the directions do, and the logarithm of
        // HDOP no faster than PDOP times that.
        let by_inverse = |dop: f64, limit: f64| 1.0 / dop - 1.0 / limit;
        let by_logarithm = |dop: f64, limit: f64| (limit - dop) / (limit.max(dop) * self.position);
        let margins = [
            limits.position.map(|limit| by_inverse(self.position, limit)),
            limits.geometric.map(|limit| by_inverse(self.geometric, limit)),
            limits.horizontal.map(|limit| {
                if self.position.is_finite() {
                    by_logarithm(self.horizontal, limit)
                } else {
                    -f64::MIN_POSITIVE
                }
            }),
        ];
        let least = margins.into_iter().flatten().fold(f64::INFINITY, f64::min);
        (least >= 0.0, least.abs())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const UP: Vector = [0.0, 0.0, 1.0];

    #[test]
    fn one_overhead_and_three_on_the_horizon_have_the_textbook_figures() {
        let half_root = 3f64.sqrt() / 2.0;
        let dop =
            Dop::of(&[UP, [1.0, 0.0, 0.0], [-0.5, half_root, 0.0], [-0.5, -half_root, 0.0]], UP);
        for (found, squared) in
            [(dop.horizontal, 4.0 / 3.0), (dop.position, 8.0 / 3.0), (dop.geometric, 3.0f64)]
        {
            assert!((found - squared.sqrt()).abs() < 1e-12);
        }
        assert!(Dop::of(&[[0.6, 0.0, 0.8]; 4], UP).horizontal.is_infinite());
    }

    #[test]
    fn no_limit_is_crossed_within_the_reach() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for case in 0..30_000 {
            let mut draw = || {
                (0..4 + case % 4)
                    .map(|_| [(); 3].map(|()| rng.random_range(-1.0..1.0)))
                    .collect::<Vec<Vector>>()
            };
            let here = draw();
            let push = draw();
            let only = |kind: usize| (case % 3 == kind).then_some(3.0);
            let limits = DopLimits { position: only(0), geometric: only(1), horizontal: only(2) };
            let (holds, reach) = Dop::of(&here, UP).standing(limits);
            let scale =
                0.999 * reach / push.iter().map(|each| dot(*each, *each)).sum::<f64>().sqrt();
            let there: Vec<Vector> = here
                .iter()
                .zip(push)
                .map(|(&direction, push)| minus(direction, push.map(|part| part * scale)))
                .collect();
            assert_eq!(Dop::of(&there, UP).standing(limits).0, holds, "{here:?}");
        }
    }
}
