//! A design with a part taken away.

use super::{Estimator, Need, Stock};
use crate::problem::Target;

#[derive(Debug, Clone, Copy)]
pub enum Loss {
    Satellite,
    Plane,
}

impl Estimator<'_> {
    /// The outage after the loss that hurts most at `target`; for a region, at the point that is then worst.
    pub fn outage_after(&self, loss: Loss, target: Target, stock: &[Stock], at_s: f64) -> Option<f64> {
        let ways = stock.iter().enumerate().flat_map(|(index, each)| {
            let formation = each.batch.formations[0];
            let per_plane = formation.per_plane as usize;
            // The planes of a delta are all alike; those of a star differ by their distance from the seam.
            (0..if formation.is_star() { formation.planes as usize } else { 1 }).map(move |plane| {
                let (first, mut damaged) = (plane * per_plane, one_fewer(stock, index));
                let lost = if let Loss::Plane = loss { per_plane } else { 1 };
                if each.batch.satellites() as usize > lost {
                    damaged.push(Stock { copies: 1.0, missing: first..first + lost, ..each.clone() });
                }
                (self.figure(target, Need::Availability, &damaged, at_s), damaged)
            })
        });
        let (outage, damaged) = ways.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(if target.point.is_some() {
            self.worst_outage(target.service, &damaged, at_s).outage.max(outage)
        } else {
            outage
        })
    }

    pub(super) fn outage_if_unlucky(&self, target: Target, stock: &[Stock], at_s: f64) -> f64 {
        let is_mortal = self.problem.satellite.unfailed(at_s) < 1.0;
        if is_mortal && stock.is_empty() {
            return 1.0;
        }
        let at_risk = (0..stock.len()).filter(|&index| is_mortal || stock[index].batch.may_be_lost(self.problem));
        at_risk.map(|index| self.figure(target, Need::Availability, &one_fewer(stock, index), at_s)).fold(0.0, f64::max)
    }

    /// Whether the design would miss the service, at `target`, without one of its groups.
    pub fn binds(&self, target: Target, stock: &[Stock], at_s: f64, allowed: f64) -> bool {
        let limit_s = self.problem.services[target.service].max_mean_outage_s;
        (0..stock.len()).map(|index| one_fewer(stock, index)).any(|fewer| {
            let figure = |need| self.figure(target, need, &fewer, at_s);
            figure(Need::Availability) > allowed || limit_s.is_some_and(|limit_s| figure(Need::MeanOutage) > limit_s)
        })
    }
}

fn one_fewer<'a>(stock: &[Stock<'a>], index: usize) -> Vec<Stock<'a>> {
    let mut fewer = stock.to_vec();
    fewer[index].copies -= 1.0;
    fewer.retain(|each| each.copies > 0.0);
    fewer
}
