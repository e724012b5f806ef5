//! A smooth condition's margin along a path. Short breaks are ruled out by a bound on the margin's
//! curvature, and not by taking small steps.

use super::crossings::Crossings;
use super::cutting::{PathInstant, PathMargin, Probe, Trend};
use crate::numeric::{Vector, minus, norm};
use crate::sky::track::Envelope;
use crate::view::{Observer, PathBounds, Smooth};

/// The margins that one vector instruction works on.
const LANES: usize = 4;
/// The most margins that are asked of a condition in one call.
const BATCH: usize = 2 * LANES;

/// A smooth condition at a place, along the path that `position_km` gives.
pub struct SmoothMargin<'a, P> {
    pub condition: &'a dyn Smooth,
    pub place: &'a Observer,
    pub envelope: &'a Envelope,
    pub position_km: P,
}

impl<P: Fn(PathInstant) -> Vector> PathMargin for SmoothMargin<'_, P> {
    /// The range from the place to the satellite, in km.
    type Detail = f64;

    #[inline(always)]
    fn add_probes(&self, wanted: &[PathInstant], probes: &mut Vec<Probe<f64>>) {
        for wanted in wanted.chunks(BATCH) {
            let mut positions_km = [[1.0; 3]; BATCH];
            let mut margins = [0.0; BATCH];
            for (position_km, &instant) in positions_km.iter_mut().zip(wanted) {
                *position_km = (self.position_km)(instant);
            }
            let filled = wanted.len().next_multiple_of(LANES);
            self.condition.margins(self.place, &positions_km[..filled], &mut margins[..filled]);
            for (k, &(_, time_s)) in wanted.iter().enumerate() {
                probes.push(Probe {
                    time_s,
                    margin: margins[k],
                    detail: norm(minus(positions_km[k], self.place.position_km)),
                });
            }
        }
    }

    #[inline(always)]
    fn trend(&self, from: &Probe<f64>, to: &Probe<f64>) -> Trend {
        let envelope = self.envelope;
        let length_s = to.time_s - from.time_s;
        let nearest_km = (from.detail + to.detail - envelope.speed_km_s * length_s) / 2.0;
        let bend_per_s2 = self.condition.bend_per_s2(PathBounds {
            speed_km_s: envelope.speed_km_s,
            acceleration_km_s2: envelope.acceleration_km_s2,
            least_radius_km: envelope.lowest_radius_km,
            least_range_km: nearest_km
                .max(envelope.lowest_radius_km - norm(self.place.position_km))
                .max(1.0),
        });
        match Crossings::between([from.margin, to.margin], length_s, bend_per_s2) {
            Crossings::None => Trend::KeepsSign,
            Crossings::One => {
                let mean = (to.margin - from.margin).abs() / length_s;
                let spread = bend_per_s2 * length_s / 2.0;
                Trend::Steady([mean - spread, mean + spread])
            }
            Crossings::Unsure => Trend::Unknown,
        }
    }
}
