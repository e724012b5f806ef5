//! Whether a smooth margin changes sign between two instants, from a bound on its curvature.

/// A pass, or a break in one, that is shorter than this may go unseen.
pub const SHORTEST_S: f64 = 0.02;
/// Rises, sets and other edges are solved for to within this time.
pub const ROOT_TOLERANCE_S: f64 = 5e-3;

/// How often a margin changes sign between two instants, as far as the bounds show.
#[derive(Clone, Copy)]
pub enum Crossings {
    None,
    One,
    Unsure,
}

impl Crossings {
    /// Counts the sign changes of a margin from its values at two instants `length_s` apart.
    /// `bend_km_s2` bounds its second derivative.
    ///
    /// Let a and b be the sizes of the two values, and B = bend · length² / 2. By the error bound
    /// of linear interpolation, the margin is within B x(1 − x) of its chord, at a share x of the
    /// way. With opposite signs, it is monotonic if a + b > B. With equal signs, it cannot reach
    /// zero if B < (√a + √b)². A stretch shorter than `SHORTEST_S` is judged by its ends alone.
    #[inline(always)]
    pub fn between([from_km, to_km]: [f64; 2], length_s: f64, bend_km_s2: f64) -> Self {
        let bend_km = bend_km_s2 * length_s * length_s / 2.0;
        let a = from_km.abs();
        let b = to_km.abs();
        let too_short = length_s < SHORTEST_S;
        if (from_km >= 0.0) != (to_km >= 0.0) {
            return if a + b > bend_km || too_short { Self::One } else { Self::Unsure };
        }
        let short_km = bend_km - a - b;
        if short_km < 0.0 || short_km * short_km < 4.0 * a * b || too_short {
            Self::None
        } else {
            Self::Unsure
        }
    }
}
