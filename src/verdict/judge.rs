//! The judge of one problem's services, and its ruling on predictions alone.

use super::confidence::Estimate;
use super::epoch_mismatch;
use super::ruling::{Caveat, Ruling, Verdict};
use crate::estimate::{Assessment, LengthFigure};
use crate::problem::{GroupKind, Method, Problem, Requirement, Schedule, Service};

/// Decides the verdicts on one problem's services.
#[derive(Clone, Copy)]
pub struct Judge<'p> {
    pub problem: &'p Problem,
    /// Whether the fixed planes lie otherwise at some instant judged than in the simulation's
    /// window.
    pub have_planes_drifted: bool,
}

/// Whether a service limits a length that has no formula, in a region of which only some places are
/// flown past.
pub(super) fn has_unflown_places(service: &Service) -> bool {
    service.has_simulated_lengths()
        && !service.is_averaged()
        && service.region.as_ref().is_some_and(|region| !region.is_flown_whole())
}

impl<'p> Judge<'p> {
    /// Makes the judge for a design that is judged once, at the end of the mission.
    pub fn at_end(problem: &'p Problem) -> Self {
        Self {
            problem,
            have_planes_drifted: epoch_mismatch::have_drifted_by(problem, problem.mission_end_s()),
        }
    }

    /// Makes the judge for a plan, which is judged from its start to its end.
    pub fn throughout(problem: &'p Problem, schedule: &Schedule) -> Self {
        let end_s = schedule.elapsed_s(schedule.steps());
        let have_planes_drifted = epoch_mismatch::have_drifted_by(problem, end_s)
            || epoch_mismatch::have_drifted_before_window(problem);
        Self { problem, have_planes_drifted }
    }

    /// Returns the ruling that every service starts from: met, with a caveat if the planes have
    /// drifted.
    pub(super) fn opening(&self) -> Ruling {
        let mut ruling = Ruling::new();
        if self.have_planes_drifted {
            ruling.caveats.push(Caveat::PlanesDrift);
        }
        ruling
    }

    /// Rules on a service from its prediction alone. A requirement that only the simulation can
    /// check is at best [`Verdict::Consistent`].
    pub fn by_prediction(&self, predicted: &Assessment) -> Ruling {
        let service = &self.problem.services[predicted.target.service];
        let mut ruling = self.opening();
        let Assessment { outage, sampling_error, unsettled, .. } = *predicted;
        if outage + sampling_error > service.allowed_outage() {
            let is_sure = !unsettled
                && (outage - sampling_error > service.allowed_outage()
                    || service.must_never_be_out());
            ruling.add(
                Requirement::Availability,
                if is_sure { Verdict::Missed } else { Verdict::Consistent },
            );
        }
        for &LengthFigure { limit, length_s, error_s, .. } in &predicted.lengths {
            let low = length_s - error_s;
            let high = length_s + error_s;
            let verdict = Verdict::at_most(Estimate { value: length_s, low, high }, limit.most_s);
            ruling.add(limit.requirement, verdict);
        }
        if has_unflown_places(service) {
            ruling.caveats.push(Caveat::RegionSampled);
        }
        for requirement in self.unpredicted(predicted) {
            ruling.add(requirement, Verdict::Consistent);
        }
        ruling
    }

    /// Returns the requirements that a prediction leaves open. Where coverage is continuous, those
    /// that depend on outages cannot fail, so only capacity and DOP remain.
    fn unpredicted(&self, predicted: &Assessment) -> impl Iterator<Item = Requirement> {
        let requirements =
            self.problem.simulated_only(&self.problem.services[predicted.target.service]);
        requirements.into_iter().filter(|requirement| {
            matches!(requirement, Requirement::Capacity | Requirement::Dop(_))
                || predicted.plain_outage > 0.0
        })
    }

    /// Returns what stands behind a service's verdict: the weakest method that any of its
    /// requirements rests on.
    pub fn method(&self, predicted: &Assessment) -> Method {
        let service = &self.problem.services[predicted.target.service];
        let lengths =
            service.length_limits.iter().map(|limit| service.length_method(limit.statistic));
        let of_availability = match service.availability_method(GroupKind::AtKnownPlaces) {
            _ if self.rests_on_simulation(predicted) => Method::Simulated,
            _ if predicted.outage == 0.0 => Method::Proved,
            // A gap that a proof has found is as sure as one that it has ruled out.
            Some(Method::Proved)
                if service.has_proof(GroupKind::Unplaced) && !predicted.unsettled =>
            {
                Method::Proved
            }
            _ => Method::Estimated,
        };
        lengths.fold(of_availability, Method::max)
    }

    /// Whether the prediction alone leaves the verdict open.
    pub fn rests_on_simulation(&self, predicted: &Assessment) -> bool {
        let service = &self.problem.services[predicted.target.service];
        let leans_on_relays =
            !service.relays.is_empty() && predicted.outage > service.allowed_outage();
        leans_on_relays || self.unpredicted(predicted).next().is_some()
    }
}
