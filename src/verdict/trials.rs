//! What the trials show about each requirement.

use super::confidence::{CONFIDENCE, Estimate, Quantiles};
use super::judge::{Judge, has_unflown_places};
use super::ruling::{Caveat, Ruling, Verdict};
use crate::estimate::{Assessment, LengthFigure};
use crate::problem::{Method, Requirement, Service, Statistic};
use crate::simulate::{ServiceRecord, Simulation, Trial};
use crate::time::DAY_S;

/// `max_outage` must hold in this share of deployments, unless the problem gives another.
pub const USUAL_DEPLOYMENT_SHARE: f64 = 0.95;
/// The confidence that it takes to stop the trials early. It is higher than [`CONFIDENCE`], because
/// looking at the result several times must not make a verdict easier to get.
const STOPPING_CONFIDENCE: f64 = 0.999;
/// Where outages are predicted to be shorter or absent, an unseen one is still taken to last this
/// long.
const SHORTEST_TYPICAL_OUTAGE_S: f64 = 60.0;

/// What the trials show about one service, and the ruling on it.
#[derive(Debug, Clone)]
pub struct Judged {
    /// The share of time out, as the requirement counts it.
    pub outage: Estimate,
    /// The mean length of outages at the place that is flown past; `None` if no outage began.
    pub mean_outage_s: Option<Estimate>,
    /// The length that each of the service's limits on lengths applies to, in the order of those
    /// limits.
    pub lengths_s: Vec<Option<Estimate>>,
    /// The share of deployments that meet all of this service's requirements.
    pub passing: Estimate,
    /// The share of deployments that keep to `max_outage`, if the service has one.
    pub within_max_outage: Option<Estimate>,
    pub ruling: Ruling,
}

/// What the trials show about all the services.
pub struct Judgement {
    pub services: Vec<Judged>,
    /// The share of deployments that meet every requirement of every service.
    pub all_passing: Estimate,
}

/// Whether one deployment meets all of a service's requirements.
pub fn passes(service: &Service, trial: &Trial) -> bool {
    trial.outage <= service.allowed_outage()
        && service.max_outage_s.is_none_or(|limit_s| trial.longest_s <= limit_s)
        && service.length_limits.iter().all(|limit| trial.length_s(limit.statistic) <= limit.most_s)
}

impl Judge<'_> {
    /// Rules on every service from a simulation and the predictions, at the given confidence.
    pub fn by_trials(
        &self,
        simulation: &Simulation,
        predicted: &[Assessment],
        confidence: f64,
    ) -> Judgement {
        let problem = self.problem;
        let quantiles = Quantiles::new(confidence, simulation.trials());
        let evidence = itertools::izip!(&problem.services, &simulation.records, predicted).map(
            |(service, record, predicted)| Evidence {
                judge: *self,
                simulation,
                service,
                record,
                trials: simulation.trials_of(predicted.target.service),
                predicted,
                quantiles,
            },
        );
        let mut services: Vec<Judged> = evidence.map(|evidence| evidence.judged()).collect();
        let all_pass = |&trial: &usize| {
            let mut due = problem
                .services
                .iter()
                .enumerate()
                .filter(|&(index, _)| simulation.is_due()[index]);
            due.all(|(index, service)| passes(service, &simulation.trials_of(index)[trial]))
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

    /// Returns the share of deployments that must keep to `max_outage`.
    pub fn wanted_share(&self) -> f64 {
        self.problem.simulation.deployment_share.unwrap_or(USUAL_DEPLOYMENT_SHARE)
    }
}

/// Returns the share of simulated missions that passed. Where nothing is left to chance, there is
/// just one mission, and its result is exact.
pub fn mission_share(passed: usize, missions: usize, is_random: bool) -> Estimate {
    if is_random {
        Quantiles::new(CONFIDENCE, missions).share(passed, missions)
    } else {
        Estimate::exact(passed as f64)
    }
}

/// Returns the share of a simulation's trials that passed. Where nothing is left to chance, there
/// is just one trial, and its result is exact.
fn share(simulation: &Simulation, passed: usize, quantiles: Quantiles) -> Estimate {
    if simulation.is_random {
        quantiles.share(passed, simulation.trials())
    } else {
        Estimate::exact(passed as f64)
    }
}

/// Adds the verdict on `deployment_share` to each service's ruling.
///
/// The wanted share is of deployments that meet every service at once. The failures that it allows
/// are divided evenly among the services that ever fail, and a service that exceeds its part gets
/// the joint verdict. So does any that ever fails, while the joint verdict is open. The others are
/// judged alone, and no worse than jointly.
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

/// All that is known of one service, from its prediction and its trials.
struct Evidence<'a> {
    judge: Judge<'a>,
    simulation: &'a Simulation<'a>,
    service: &'a Service,
    /// The record of the place that is flown past.
    record: &'a ServiceRecord,
    /// The trials as the requirements count them: at that place, or as means across the region.
    trials: &'a [Trial],
    predicted: &'a Assessment,
    quantiles: Quantiles,
}

impl Evidence<'_> {
    /// Works out the service's figures, and rules on each of its requirements.
    fn judged(&self) -> Judged {
        let service = self.service;
        let mut ruling = self.judge.opening();
        let outage = self.outage();
        let mean_outage_s = self.mean_outage_s();
        let within_max_outage =
            service.max_outage_s.map(|limit_s| self.share_of(|trial| trial.longest_s <= limit_s));
        ruling.add(Requirement::Availability, self.on_availability(outage));
        let mut lengths_s = Vec::new();
        for predicted in &self.predicted.lengths {
            let length_s = self.length_s(predicted.limit.statistic);
            ruling.add(predicted.limit.requirement, self.on_length(length_s, predicted));
            lengths_s.push(length_s);
        }
        if let Some(within) = within_max_outage {
            ruling.add(
                Requirement::MaxOutage,
                Verdict::at_most(within.complement(), 1.0 - self.judge.wanted_share()),
            );
        }
        let is_wide = service.region.as_ref().is_some_and(|region| region.grid.len() > 1);
        let is_sampled =
            is_wide && !service.is_averaged() && self.judge.rests_on_simulation(self.predicted);
        if is_sampled || has_unflown_places(service) {
            ruling.caveats.push(Caveat::RegionSampled);
        }
        Judged {
            outage,
            mean_outage_s,
            lengths_s,
            passing: self.share_of(|trial| passes(service, trial)),
            within_max_outage,
            ruling,
        }
    }

    /// Whether every deployment is known to have no outage: that is proved, none was seen, and
    /// nothing that the proof leaves out could cause one.
    fn is_unbroken(&self) -> bool {
        self.judge.problem.satellite.capacity.is_none()
            && self.predicted.outage == 0.0
            && !self.has_outage()
            && (self.service.left_out_of_prediction().is_empty()
                || !self.judge.rests_on_simulation(self.predicted))
    }

    /// Whether any trial had an outage.
    fn has_outage(&self) -> bool {
        self.trials.iter().any(|trial| trial.outage > 0.0)
    }

    /// Whether the prediction must decide. A single random trial gives no interval, so it cannot
    /// speak against the prediction, unless relays may make the service better.
    fn rests_on_prediction(&self) -> bool {
        self.simulation.is_random && self.simulation.trials() == 1 && self.service.relays.is_empty()
    }

    /// Returns the share of time out, with an interval that allows for a deployment worse than any
    /// seen.
    fn outage(&self) -> Estimate {
        let shares: Vec<f64> = self.trials.iter().map(|trial| trial.outage).collect();
        if !self.simulation.is_random || self.is_unbroken() {
            return Estimate::exact(shares[0]);
        }
        // A deployment worse than any seen is taken to have one more typical outage a day, or to
        // lack a whole group.
        let typical_s = self.predicted.mean_outage_s.max(SHORTEST_TYPICAL_OUTAGE_S)
            + self.service.guard_s.unwrap_or(0.0);
        let one_more = typical_s / self.judge.problem.simulation.duration_s.min(DAY_S);
        // One more outage at one place is next to nothing in a mean across a region, so such a
        // deployment is taken to be twice as bad as the mean.
        let outage = self.predicted.outage;
        let one_more = if self.service.is_averaged() || self.service.demand.is_some() {
            one_more.min(outage.min(1.0 - outage))
        } else {
            one_more
        };
        self.quantiles
            .outage(&shares, one_more.max(self.predicted.tail_risk_outage - self.predicted.outage))
    }

    /// Returns the mean length of outages, which is the time out over the outages begun. `None` if
    /// none began.
    fn mean_outage_s(&self) -> Option<Estimate> {
        let mean = self
            .quantiles
            .ratio(self.record.trials.iter().map(|trial| (trial.out_s, trial.begun)))?;
        Some(if self.simulation.is_random { mean } else { Estimate::exact(mean.value) })
    }

    /// Returns one statistic of the lengths of outages. `None` for the mean at one place, if no
    /// outage began.
    fn length_s(&self, statistic: Statistic) -> Option<Estimate> {
        if statistic == Statistic::Mean && !self.service.is_averaged() {
            return self.mean_outage_s();
        }
        let lengths = self.simulation.lengths(self.predicted.target.service, statistic);
        if !self.simulation.is_random || lengths.value_s.is_infinite() {
            return Some(Estimate::exact(lengths.value_s));
        }
        Some(self.quantiles.about(lengths.value_s, lengths.error_s()))
    }

    /// Returns the share of deployments for which a condition holds. It is exactly 1 where coverage
    /// is known to be continuous and no volume is asked for.
    fn share_of(&self, holds: impl Fn(&Trial) -> bool) -> Estimate {
        if self.is_unbroken()
            && self.predicted.plain_outage == 0.0
            && self.service.min_daily_bytes.is_none()
        {
            return Estimate::exact(1.0);
        }
        share(
            self.simulation,
            self.trials.iter().filter(|trial| holds(trial)).count(),
            self.quantiles,
        )
    }

    /// Returns the verdict on the availability. Lucky random trials cannot make it met if the
    /// prediction misses.
    fn on_availability(&self, outage: Estimate) -> Verdict {
        let service = self.service;
        let predicted = self.predicted;
        let is_random = self.simulation.is_random;
        // Only relays can make a service better than its prediction.
        let least_outage = predicted.outage
            - if service.must_never_be_out() { 0.0 } else { predicted.sampling_error };
        let is_predicted_to_miss =
            least_outage > service.allowed_outage() && service.relays.is_empty();
        let is_known_to_miss = is_predicted_to_miss && !predicted.unsettled;
        let has_gap =
            self.has_outage() || is_known_to_miss && (is_random || service.region.is_some());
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

    /// Returns the verdict on one limit on lengths, from the simulated length and the predicted
    /// one.
    fn on_length(&self, length_s: Option<Estimate>, predicted: &LengthFigure) -> Verdict {
        let limit_s = predicted.limit.most_s;
        let is_predicted_to_miss = predicted.length_s - predicted.error_s > limit_s;
        let has_formula =
            self.service.length_method(predicted.limit.statistic) == Method::Estimated;
        // Only one point of a region is flown, and its outages are not always the longest.
        let is_elsewhere = predicted.worst_at.is_some() && !self.service.is_averaged();
        match length_s {
            _ if is_predicted_to_miss && (is_elsewhere || self.rests_on_prediction()) => {
                Verdict::Missed
            }
            // The trials may have been too few to pass a place that is seldom served.
            Some(seen) if seen.value.is_infinite() && has_formula && !is_predicted_to_miss => {
                Verdict::Consistent
            }
            Some(seen) if is_predicted_to_miss && self.service.is_averaged() => {
                Verdict::at_most(seen, limit_s).max(Verdict::Consistent)
            }
            Some(seen) => Verdict::at_most(seen, limit_s),
            None if self.record.total.longest_s > limit_s => Verdict::Missed,
            None if !is_predicted_to_miss || !self.simulation.is_random => Verdict::Met,
            None => Verdict::Consistent,
        }
    }
}
