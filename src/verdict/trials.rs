//! What the trials show about each requirement.

use super::confidence::CONFIDENCE;
use super::confidence::{Estimate, Quantiles};
use super::judge::Judge;
use super::ruling::{Caveat, Ruling, Verdict};
use crate::estimate::Assessment;
use crate::problem::{Requirement, Service};
use crate::simulate::{ServiceRecord, Simulation, Trial};
use crate::time::DAY_S;

/// `max_outage` must hold in this share of deployments, unless the problem gives another.
pub const USUAL_DEPLOYMENT_SHARE: f64 = 0.95;
/// Looking at the result several times must not make a verdict easier to get, so stopping early
/// takes more.
const STOPPING_CONFIDENCE: f64 = 0.999;
/// Where outages are predicted to be shorter or absent, an unseen one is still taken to last this
/// long.
const SHORTEST_TYPICAL_OUTAGE_S: f64 = 60.0;

#[derive(Debug, Clone)]
pub struct Judged {
    pub outage: Estimate,
    pub mean_outage_s: Option<Estimate>,
    /// The share of deployments that meet all of this service's requirements.
    pub passing: Estimate,
    /// The share of deployments within `max_outage`.
    pub within_max_outage: Option<Estimate>,
    pub ruling: Ruling,
}

pub struct Judgement {
    pub services: Vec<Judged>,
    /// The share of deployments that meet every requirement of every service.
    pub all_passing: Estimate,
}

/// Whether one deployment meets all of a service's requirements.
pub fn passes(service: &Service, trial: &Trial) -> bool {
    trial.outage <= service.allowed_outage()
        && service.max_outage_s.is_none_or(|limit_s| trial.longest_s <= limit_s)
        && service
            .max_mean_outage_s
            .is_none_or(|limit_s| trial.out_s <= limit_s * trial.begun.max(1.0))
}

impl Judge<'_> {
    pub fn by_trials(
        &self,
        simulation: &Simulation,
        predicted: &[Assessment],
        confidence: f64,
    ) -> Judgement {
        let (problem, quantiles) = (self.problem, Quantiles::new(confidence, simulation.trials()));
        let evidence = itertools::izip!(&problem.services, &simulation.records, predicted).map(
            |(service, record, predicted)| Evidence {
                judge: *self,
                simulation,
                service,
                record,
                predicted,
                quantiles,
            },
        );
        let mut services: Vec<Judged> = evidence.map(|each| each.judged()).collect();
        let all_pass = |&trial: &usize| {
            itertools::izip!(&problem.services, &simulation.records, simulation.is_due())
                .all(|(service, record, is_due)| !is_due || passes(service, &record.trials[trial]))
        };
        let all_passing =
            share(simulation, (0..simulation.trials()).filter(all_pass).count(), quantiles);
        if let Some(wanted) = problem.simulation.deployment_share {
            rule_on_deployment_share(&mut services, simulation.is_due(), all_passing, wanted);
        }
        Judgement { services, all_passing }
    }

    /// Whether the trials so far leave no verdict open, so that no more are needed.
    pub fn is_settled(&self, simulation: &Simulation, predicted: &[Assessment]) -> bool {
        let services = self.by_trials(simulation, predicted, STOPPING_CONFIDENCE).services;
        services.iter().all(|judged| judged.ruling.evidence != Verdict::Consistent)
    }

    /// The share of deployments that must keep to `max_outage`.
    pub fn wanted_share(&self) -> f64 {
        self.problem.simulation.deployment_share.unwrap_or(USUAL_DEPLOYMENT_SHARE)
    }
}

/// The share of whole missions that passed. Where nothing is left to chance, one tells all.
pub fn mission_share(passed: usize, missions: usize, is_random: bool) -> Estimate {
    if is_random {
        Quantiles::new(CONFIDENCE, missions).share(passed, missions)
    } else {
        Estimate::exact(passed as f64)
    }
}

fn share(simulation: &Simulation, passed: usize, quantiles: Quantiles) -> Estimate {
    if simulation.is_random {
        quantiles.share(passed, simulation.trials())
    } else {
        Estimate::exact(passed as f64)
    }
}

/// The share is of deployments that meet everything at once; blame goes to those who use more than
/// their part.
fn rule_on_deployment_share(
    services: &mut [Judged],
    is_due: &[bool],
    all_passing: Estimate,
    wanted: f64,
) {
    let together = Verdict::at_most(all_passing.complement(), 1.0 - wanted);
    let due = services.iter().zip(is_due).filter(|(_, is_due)| **is_due);
    let failing = due.filter(|(judged, _)| judged.passing.value < 1.0).count().max(1) as f64;
    for judged in services {
        let is_blamed = 1.0 - judged.passing.value > (1.0 - wanted) / failing;
        let shares_uncertainty = judged.passing.value < 1.0 && together == Verdict::Consistent;
        let alone = Verdict::at_most(judged.passing.complement(), 1.0 - wanted).min(together);
        judged.ruling.add(
            Requirement::DeploymentShare,
            if is_blamed || shares_uncertainty { together } else { alone },
        );
    }
}

/// All that is known of one service.
struct Evidence<'a> {
    judge: Judge<'a>,
    simulation: &'a Simulation<'a>,
    service: &'a Service,
    record: &'a ServiceRecord,
    predicted: &'a Assessment,
    quantiles: Quantiles,
}

impl Evidence<'_> {
    fn judged(&self) -> Judged {
        let (service, mut ruling) = (self.service, self.judge.opening());
        let (outage, mean_outage_s) = (self.outage(), self.mean_outage_s());
        let within_max_outage =
            service.max_outage_s.map(|limit_s| self.share_of(|trial| trial.longest_s <= limit_s));
        ruling.add(Requirement::Availability, self.on_availability(outage));
        if let Some(limit_s) = service.max_mean_outage_s {
            ruling.add(Requirement::MaxMeanOutage, self.on_mean_outage(mean_outage_s, limit_s));
        }
        if let Some(within) = within_max_outage {
            ruling.add(
                Requirement::MaxOutage,
                Verdict::at_most(within.complement(), 1.0 - self.judge.wanted_share()),
            );
        }
        let is_wide = service.region.as_ref().is_some_and(|region| region.grid.len() > 1);
        ruling.caveats.extend(
            (is_wide && self.judge.rests_on_simulation(self.predicted))
                .then_some(Caveat::RegionSampled),
        );
        Judged {
            outage,
            mean_outage_s,
            passing: self.share_of(|trial| passes(service, trial)),
            within_max_outage,
            ruling,
        }
    }

    /// Where it is proved that there is no outage, and none was seen, every deployment is known to
    /// have none.
    fn is_unbroken(&self) -> bool {
        self.judge.problem.satellite.capacity.is_none()
            && self.predicted.outage == 0.0
            && self.record.total.judged_s == 0.0
    }

    /// One random trial gives no interval, so it cannot speak against the prediction.
    fn rests_on_prediction(&self) -> bool {
        self.simulation.is_random && self.simulation.trials() == 1 && self.service.relays.is_empty()
    }

    fn outage(&self) -> Estimate {
        let shares: Vec<f64> = self.record.trials.iter().map(|trial| trial.outage).collect();
        if !self.simulation.is_random || self.is_unbroken() {
            return Estimate::exact(shares[0]);
        }
        // A deployment worse than any seen is taken to have one more typical outage a day, or to
        // lack a whole group.
        let typical_s = self.predicted.mean_outage_s.max(SHORTEST_TYPICAL_OUTAGE_S)
            + self.service.guard_s.unwrap_or(0.0);
        let one_more = typical_s / self.judge.problem.simulation.duration_s.min(DAY_S);
        self.quantiles
            .outage(&shares, one_more.max(self.predicted.tail_risk_outage - self.predicted.outage))
    }

    fn mean_outage_s(&self) -> Option<Estimate> {
        let mean = self
            .quantiles
            .ratio(self.record.trials.iter().map(|trial| (trial.out_s, trial.begun)))?;
        Some(if self.simulation.is_random { mean } else { Estimate::exact(mean.value) })
    }

    fn share_of(&self, holds: impl Fn(&Trial) -> bool) -> Estimate {
        if self.is_unbroken() && self.predicted.plain_outage == 0.0 {
            return Estimate::exact(1.0);
        }
        share(
            self.simulation,
            self.record.trials.iter().filter(|trial| holds(trial)).count(),
            self.quantiles,
        )
    }

    fn on_availability(&self, outage: Estimate) -> Verdict {
        let (service, predicted, is_random) =
            (self.service, self.predicted, self.simulation.is_random);
        // Only relays can make a service better than its prediction.
        let least_outage = predicted.outage
            - if service.must_never_be_out() { 0.0 } else { predicted.sampling_error };
        let is_predicted_to_miss =
            least_outage > service.allowed_outage() && service.relays.is_empty();
        let is_known_to_miss = is_predicted_to_miss && !predicted.unsettled;
        let has_gap = self.record.total.judged_s > 0.0
            || is_known_to_miss && (is_random || service.region.is_some());
        if service.must_never_be_out() && has_gap || self.rests_on_prediction() && is_known_to_miss
        {
            return Verdict::Missed;
        }
        let were_trials_lucky = is_random && is_predicted_to_miss;
        let at_best = if were_trials_lucky || predicted.unsettled {
            Verdict::Consistent
        } else {
            Verdict::Met
        };
        let is_asked = service.availability > 0.0;
        if is_asked {
            Verdict::at_most(outage, service.allowed_outage()).max(at_best)
        } else {
            Verdict::Met
        }
    }

    fn on_mean_outage(&self, mean_s: Option<Estimate>, limit_s: f64) -> Verdict {
        let worst_s = self.predicted.worst_mean_outage_s.unwrap_or(0.0);
        match mean_s {
            // Only one point of a region is flown, and its outages are not always the longest.
            _ if worst_s > limit_s
                && (self.predicted.longest_at.is_some() || self.rests_on_prediction()) =>
            {
                Verdict::Missed
            }
            Some(mean_s) => Verdict::at_most(mean_s, limit_s),
            None if self.record.total.longest_s > limit_s => Verdict::Missed,
            None if worst_s <= limit_s || !self.simulation.is_random => Verdict::Met,
            None => Verdict::Consistent,
        }
    }
}
