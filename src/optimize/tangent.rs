//! Linear inequalities for a need that is averaged over moments: an outer approximation by
//! tangents.
//!
//! The outage is Σ w · exp(−gain), where w is a moment's share and its gain is linear in the
//! copies. For any weights π over the moments that sum to 1, Jensen's inequality gives
//!
//! log(outage) ≥ −Σ π · (gain + log(π / w)).
//!
//! So each π gives a valid inequality. The π in proportion to a design's own outage at each moment
//! gives the tangent at that design.

use super::envelope::Inequality;

/// A group's gain at a moment is capped at this many nepers more than is needed there. That keeps
/// every slope finite where a group is never out, and overstates an outage by at most e^−20, or
/// about 2e-9, of what is allowed.
const AMPLE_GAIN: f64 = 20.0;
/// Each inequality is relaxed by this many nepers, to make up for the cap on gains.
const OVERSTATEMENT: f64 = 3e-9;

/// A tangent, given by its weights π over the moments.
pub struct Tangent(Vec<f64>);

/// Returns what a group gives at a moment, in nepers: −log of its chance of being out then.
pub fn gain(outage: f64) -> f64 {
    (-outage.ln()).max(0.0)
}

/// Returns the gains, each capped at [`AMPLE_GAIN`] above what the allowed outage needs.
fn capped(gains: &[f64], allowed: f64) -> impl Iterator<Item = f64> {
    let ample = AMPLE_GAIN - allowed.ln();
    gains.iter().map(move |gain| gain.min(ample))
}

impl Tangent {
    /// Returns the tangent at a design, and the logarithm of that design's outage. `groups` gives
    /// each group's gains by moment, with its copies.
    pub fn at<'a>(
        shares: &[f64],
        groups: impl Iterator<Item = (&'a [f64], f64)>,
        allowed: f64,
    ) -> (Self, f64) {
        let mut logs: Vec<f64> = shares.iter().map(|share| share.ln()).collect();
        for (gains, copies) in groups {
            logs.iter_mut()
                .zip(capped(gains, allowed))
                .for_each(|(log, gain)| *log -= copies * gain);
        }
        let most = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total = most + logs.iter().map(|log| (log - most).exp()).sum::<f64>().ln();
        (Self(logs.iter().map(|log| (log - total).exp()).collect()), total)
    }

    /// Returns the tangent's inequality in nepers, with a weight for each of `groups`. Those and
    /// `given`, which is what flies already, hold the gain at each moment.
    pub fn inequality(
        &self,
        shares: &[f64],
        given: &[f64],
        groups: &[&[f64]],
        allowed: f64,
    ) -> Inequality {
        let gain = |gains: &[f64]| {
            capped(gains, allowed).zip(&self.0).map(|(gain, weight)| gain * weight).sum::<f64>()
        };
        let used = self.0.iter().zip(shares).filter(|(weight, _)| **weight > 0.0);
        let divergence: f64 = used.map(|(weight, share)| weight * (weight / share).ln()).sum();
        Inequality {
            weights: groups.iter().map(|gains| gain(gains)).collect(),
            least: -allowed.ln() - OVERSTATEMENT - divergence - gain(given),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tangent_passes_every_sound_design_and_cuts_off_its_own() {
        let shares = [0.2, 0.5, 0.3];
        let given = [1.0, 0.9, 1.0];
        let allowed = 0.05;
        let groups: [&[f64]; 2] = [&[0.9, 0.2, 0.0], &[0.5, 0.8, 1.0]];
        let designs =
            || itertools::iproduct!(0..12, 0..12).map(|(a, b)| [f64::from(a), f64::from(b)]);
        let outage = |[a, b]: [f64; 2]| {
            (0..3)
                .map(|k| shares[k] * given[k] * groups[0][k].powf(a) * groups[1][k].powf(b))
                .sum::<f64>()
        };
        let gains = |outages: &[f64]| outages.iter().copied().map(gain).collect::<Vec<_>>();
        let (given, [first, second]) = (gains(&given), groups.map(gains));
        let groups = [&first[..], &second[..]];
        for design in designs() {
            let (tangent, _) = Tangent::at(
                &shares,
                groups.into_iter().zip(design).chain([(&given[..], 1.0)]),
                allowed,
            );
            let Inequality { weights, least } =
                tangent.inequality(&shares, &given, &groups, allowed);
            let passes = |[a, b]: [f64; 2]| a * weights[0] + b * weights[1] >= least;
            assert_eq!(passes(design), outage(design) <= allowed);
            assert!(designs().filter(|&design| outage(design) <= allowed).all(passes));
        }
    }
}
