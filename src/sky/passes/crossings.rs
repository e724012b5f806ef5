//! Whether a smooth margin changes sign between two instants, from a bound on its curvature.

/// A pass, or a break in one, that is shorter than this may go unseen.
pub const SHORTEST_S: f64 = 0.02;
pub const ROOT_TOLERANCE_S: f64 = 5e-3;

#[derive(Clone, Copy)]
pub enum Crossings {
    None,
    One,
    Unsure,
}

impl Crossings {
    /// `bend_km_s2` bounds the margin's second derivative.
    #[inline(always)]
    pub fn between([from_km, to_km]: [f64; 2], length_s: f64, bend_km_s2: f64) -> Self {
        // The margin strays from its chord by at most bend · x(1 − x), where x is the share of the
        // way gone.
        let bend_km = bend_km_s2 * length_s * length_s / 2.0;
        let (a, b, too_short) = (from_km.abs(), to_km.abs(), length_s < SHORTEST_S);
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
