//! The place of one satellite in its orbit.

use crate::orbit::{Kepler, Orbit};

const TURN_MICRODEG: f64 = 360e6;

/// A satellite's node and phase at the problem's epoch. They are kept in whole millionths of a
/// degree (about 12 cm in a low orbit), so that saving and loading does not change them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OrbitSlot {
    node_microdeg: u32,
    phase_microdeg: u32,
}

impl OrbitSlot {
    /// The slot of a satellite. An equatorial ring has no node, so there the node is set to zero
    /// and folded into the phase.
    pub fn of(kepler: &Kepler) -> Self {
        let whole = |angle_rad: f64| {
            (angle_rad.to_degrees() * 1e6).round().rem_euclid(TURN_MICRODEG) as u32
        };
        let Kepler { orbit, node_rad, phase_rad, .. } = *kepler;
        let [node_rad, phase_rad] = if orbit.is_equatorial_ring() {
            [0.0, phase_rad + node_rad * orbit.inclination_rad.cos()]
        } else {
            [node_rad, phase_rad]
        };
        Self { node_microdeg: whole(node_rad), phase_microdeg: whole(phase_rad) }
    }

    /// The satellite in this slot of `orbit`, at the problem's epoch.
    pub fn kepler(self, orbit: Orbit) -> Kepler {
        Kepler::new(orbit, self.node_deg().to_radians(), self.phase_deg().to_radians())
    }

    pub fn node_deg(self) -> f64 {
        f64::from(self.node_microdeg) / 1e6
    }

    /// The mean anomaly; on a circular orbit, the angle from the node.
    pub fn phase_deg(self) -> f64 {
        f64::from(self.phase_microdeg) / 1e6
    }

    /// Moves this slot into the plane of `other` if their nodes differ by rounding alone, and
    /// otherwise returns `None`.
    pub fn joining(self, other: Self) -> Option<Self> {
        (self.node_microdeg.abs_diff(other.node_microdeg) <= 2)
            .then_some(Self { node_microdeg: other.node_microdeg, ..self })
    }
}
