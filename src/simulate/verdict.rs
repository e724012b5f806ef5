//! What the trials show about each requirement.

use super::confidence::{Estimate, Quantiles};
use super::{ServiceRecord, Simulation, Trial};
use crate::estimate::Assessment;
use crate::problem::Service;
use crate::time::DAY_S;

/// `max_outage` must hold in this share of deployments, unless the problem gives another.
pub const USUAL_DEPLOYMENT_SHARE: f64 = 0.95;

/// How a service stands against its requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Shown to hold.
    Met,
    /// The confidence interval holds the requirement, so the simulation cannot tell.
    Consistent,
    /// Shown not to hold.
    Missed,
}

impl Verdict {
    fn at_most(estimate: Estimate, limit: f64) -> Self {
        match estimate {
            Estimate { high, .. } if high <= limit => Self::Met,
            Estimate { low, .. } if low > limit => Self::Missed,
            _ => Self::Consistent,
        }
    }

    pub(crate) fn of_prediction(predicted: &Assessment) -> Self {
        match (predicted.holds, predicted.unsettled) {
            (true, _) => Self::Met,
            (false, true) => Self::Consistent,
            (false, false) => Self::Missed,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Met => "met",
            Self::Consistent => "consistent",
            Self::Missed => "missed",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Judged {
    pub outage: Estimate,
    pub mean_outage_s: Option<Estimate>,
    /// The share of deployments that meet all of this service's requirements.
    pub passing: Estimate,
    /// The share of deployments within `max_outage`, and the share that must be.
    pub within_max_outage: Option<(Estimate, f64)>,
    pub verdict: Verdict,
    /// The keys whose requirements are missed.
    pub missed: Vec<&'static str>,
}

pub struct Judgement {
    pub services: Vec<Judged>,
    /// The share of deployments that meet every requirement of every service.
    pub all_passing: Estimate,
}

fn passes(service: &Service, trial: &Trial) -> bool {
    trial.outage <= service.allowed_outage()
        && service.max_outage_s.is_none_or(|limit_s| trial.longest_s <= limit_s)
        && service.max_mean_outage_s.is_none_or(|limit_s| trial.out_s <= limit_s * trial.begun.max(1.0))
}

impl Simulation<'_> {
    pub fn judge(&self, predicted: &[Assessment], confidence: f64) -> Judgement {
        let (problem, quantiles) = (self.estimator.problem, Quantiles::new(confidence, self.trials()));
        let judge_one = |(service, record, predicted)| self.judge_service(service, record, predicted, quantiles);
        let mut services: Vec<Judged> =
            itertools::izip!(&problem.services, &self.records, predicted).map(judge_one).collect();
        let all_pass = |&trial: &usize| {
            itertools::izip!(&problem.services, &self.records, &self.flight.is_due)
                .all(|(service, record, is_due)| !is_due || passes(service, &record.trials[trial]))
        };
        let all_passing = self.share((0..self.trials()).filter(all_pass).count(), quantiles);
        if let Some(wanted) = problem.simulation.deployment_share {
            // The share is of deployments that meet everything at once; blame goes to those who use more than their part.
            let together = Verdict::at_most(all_passing.complement(), 1.0 - wanted);
            let due = services.iter().zip(&self.flight.is_due).filter(|(_, is_due)| **is_due);
            let failing = due.filter(|(judged, _)| judged.passing.value < 1.0).count().max(1) as f64;
            for judged in &mut services {
                let is_blamed = 1.0 - judged.passing.value > (1.0 - wanted) / failing;
                let shares_uncertainty = judged.passing.value < 1.0 && together == Verdict::Consistent;
                let alone = Verdict::at_most(judged.passing.complement(), 1.0 - wanted).min(together);
                judged.note("deployment_share", if is_blamed || shares_uncertainty { together } else { alone });
            }
        }
        Judgement { services, all_passing }
    }

    fn share(&self, passed: usize, quantiles: Quantiles) -> Estimate {
        if self.is_random { quantiles.share(passed, self.trials()) } else { Estimate::exact(passed as f64) }
    }

    fn judge_service(
        &self,
        service: &Service,
        record: &ServiceRecord,
        predicted: &Assessment,
        quantiles: Quantiles,
    ) -> Judged {
        let problem = self.estimator.problem;
        let shares: Vec<f64> = record.trials.iter().map(|trial| trial.outage).collect();
        let is_uncontended = problem.satellite.capacity.is_none();
        // Where it is proved that there is no outage, and none was seen, no deployment is left to doubt.
        let is_unbroken = is_uncontended && predicted.outage == 0.0 && record.total.judged_s == 0.0;
        let outage = if !self.is_random || is_unbroken {
            Estimate::exact(shares[0])
        } else {
            // A deployment worse than any seen is taken to have one more typical outage a day, or to lack a whole group.
            let typical_s = predicted.mean_outage_s.max(60.0) + service.guard_s.unwrap_or(0.0);
            quantiles.outage(
                &shares,
                (typical_s / problem.simulation.duration_s.min(DAY_S))
                    .max(predicted.tail_risk_outage - predicted.outage),
            )
        };
        let mean_outage_s = quantiles.ratio(record.trials.iter().map(|trial| (trial.out_s, trial.begun)));
        let count = |holds: &dyn Fn(&Trial) -> bool| {
            let passed = record.trials.iter().filter(|trial| holds(trial)).count();
            if is_unbroken && predicted.plain_outage == 0.0 {
                Estimate::exact(1.0)
            } else {
                self.share(passed, quantiles)
            }
        };
        let wanted_share = problem.simulation.deployment_share.unwrap_or(USUAL_DEPLOYMENT_SHARE);
        let mut judged = Judged {
            outage,
            mean_outage_s: mean_outage_s.map(|mean| if self.is_random { mean } else { Estimate::exact(mean.value) }),
            passing: count(&|trial| passes(service, trial)),
            within_max_outage: service
                .max_outage_s
                .map(|limit_s| (count(&|trial| trial.longest_s <= limit_s), wanted_share)),
            verdict: Verdict::Met,
            missed: Vec::new(),
        };
        let has_known_gap = predicted.outage > 0.0
            && !predicted.unsettled
            && service.relays.is_empty()
            && (self.is_random || service.region.is_some());
        // One random trial gives no interval, so it cannot speak against the prediction.
        let rests_on_prediction = self.is_random && self.trials() == 1 && service.relays.is_empty();
        if service.must_never_be_out() && (record.total.judged_s > 0.0 || has_known_gap)
            || rests_on_prediction && !predicted.unsettled && predicted.outage > service.allowed_outage()
        {
            judged.note("availability", Verdict::Missed);
        } else {
            // Only relays can make a service better than its prediction; otherwise the trials have been lucky.
            let is_lucky = self.is_random && service.relays.is_empty() && predicted.outage > service.allowed_outage();
            let at_best = if is_lucky || predicted.unsettled { Verdict::Consistent } else { Verdict::Met };
            judged.note("availability", Verdict::at_most(outage, service.allowed_outage()).max(at_best));
        }
        if let Some(limit_s) = service.max_mean_outage_s {
            let worst_s = predicted.worst_mean_outage_s.unwrap_or(0.0);
            let verdict = match judged.mean_outage_s {
                // Only one point of a region is flown, and its outages are not always the longest.
                _ if worst_s > limit_s && (predicted.longest_at.is_some() || rests_on_prediction) => Verdict::Missed,
                Some(mean) => Verdict::at_most(mean, limit_s),
                None if record.total.longest_s > limit_s => Verdict::Missed,
                None if worst_s <= limit_s || !self.is_random => Verdict::Met,
                None => Verdict::Consistent,
            };
            judged.note("max_mean_outage", verdict);
        }
        if let Some((within, wanted)) = judged.within_max_outage {
            judged.note("max_outage", Verdict::at_most(within.complement(), 1.0 - wanted));
        }
        judged
    }
}

impl Judged {
    fn note(&mut self, key: &'static str, verdict: Verdict) {
        self.verdict = self.verdict.max(verdict);
        self.missed.extend((verdict == Verdict::Missed).then_some(key));
    }
}
