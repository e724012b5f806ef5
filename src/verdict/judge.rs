//! The judge of one problem's services, and its ruling on predictions alone.

use super::epoch_mismatch;
use super::ruling::{Caveat, Ruling, Verdict};
use crate::estimate::Assessment;
use crate::problem::{Problem, Requirement, Schedule};

#[derive(Clone, Copy)]
pub struct Judge<'p> {
    pub problem: &'p Problem,
    pub have_planes_drifted: bool,
}

impl<'p> Judge<'p> {
    /// For a design that is judged once, at the end of the mission.
    pub fn at_end(problem: &'p Problem) -> Self {
        Self {
            problem,
            have_planes_drifted: epoch_mismatch::have_drifted_by(problem, problem.end_of_life_s()),
        }
    }

    /// For a plan, which is judged from its start to its end.
    pub fn throughout(problem: &'p Problem, schedule: &Schedule) -> Self {
        let end_s = schedule.elapsed_s(schedule.steps());
        let have_planes_drifted = epoch_mismatch::have_drifted_by(problem, end_s)
            || epoch_mismatch::have_drifted_before_window(problem);
        Self { problem, have_planes_drifted }
    }

    pub(super) fn opening(&self) -> Ruling {
        Ruling {
            caveats: Vec::from_iter(self.have_planes_drifted.then_some(Caveat::PlanesDrift)),
            ..Ruling::new()
        }
    }

    pub fn by_prediction(&self, predicted: &Assessment) -> Ruling {
        let (service, mut ruling) =
            (&self.problem.services[predicted.target.service], self.opening());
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
        if predicted.worst_mean_outage_s > service.max_mean_outage_s {
            ruling.add(Requirement::MaxMeanOutage, Verdict::Missed);
        }
        self.unpredicted(predicted)
            .for_each(|requirement| ruling.add(requirement, Verdict::Consistent));
        ruling
    }

    /// The requirements that a prediction leaves open. Only contention can break continuous
    /// coverage.
    fn unpredicted(&self, predicted: &Assessment) -> impl Iterator<Item = Requirement> {
        let requirements =
            self.problem.simulated_only(&self.problem.services[predicted.target.service]);
        requirements
            .into_iter()
            .filter(|&each| each == Requirement::Capacity || predicted.plain_outage > 0.0)
    }

    /// Whether the prediction alone leaves the verdict open.
    pub fn rests_on_simulation(&self, predicted: &Assessment) -> bool {
        let service = &self.problem.services[predicted.target.service];
        let leans_on_relays =
            !service.relays.is_empty() && predicted.outage > service.allowed_outage();
        leans_on_relays || self.unpredicted(predicted).next().is_some()
    }
}
