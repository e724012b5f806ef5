//! Where a group is put in its orbit.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Placement {
    /// Its node and phase are left to chance, so in the long run it serves every longitude alike.
    AtRandom,
    /// It stays over one point of the equator.
    Slot { lon_deg: f64 },
}

impl Placement {
    /// Whether deployments differ in where the group is, and predictions average over that.
    pub fn is_random(self) -> bool {
        self == Self::AtRandom
    }

    /// Whether what the group gives a place depends on that place's longitude, and can end at a sharp edge.
    pub fn is_tied_to_ground(self) -> bool {
        matches!(self, Self::Slot { .. })
    }

    pub fn longitude_deg(self) -> Option<f64> {
        match self {
            Self::AtRandom => None,
            Self::Slot { lon_deg } => Some(lon_deg),
        }
    }
}
