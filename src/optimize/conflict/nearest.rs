//! The design that comes nearest to requirements that cannot be met, and what it gives.

use super::{Diagnosis, Nearest};
use crate::error::Error;
use crate::estimate::{Assessment, Depth, LengthFigure};
use crate::optimize::model::Selection;
use crate::optimize::objective::Goal;
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::sources;
use crate::optimize::stop::Stop;
use crate::optimize::task::{Mixes, Task};
use crate::optimize::tuning::TUNING;
use crate::problem::CONTINUOUS_STAND_IN;

/// The shortest mean outage that can be had is found to within this share.
const LENGTH_RESOLUTION: f64 = 1e-3;

/// The best margin only goes into a message, so it is sought no further than this gap.
const REACH_GAP: f64 = 1e-4;

impl Diagnosis<'_, '_> {
    /// Finds the design with the best worst margin. If that design meets every availability, it
    /// finds the one that does so with the shortest outages instead.
    pub(super) fn nearest(&mut self, requirements: &Requirements) -> Result<Nearest, Error> {
        let finite = |&allowed: &f64| if allowed == 0.0 { CONTINUOUS_STAND_IN } else { allowed };
        let allowed = requirements.allowed.iter().map(finite).collect();
        let any_length =
            Requirements { allowed, outage_stretch: f64::INFINITY, ..requirements.clone() };
        let task = Task {
            nodes: Some(TUNING.conflict_nodes),
            ..self.task(&any_length, Goal::Margin, REACH_GAP)
        };
        let widest = sources::search(self.master, task, None)?;
        let is_proved = matches!(widest.stop, None | Some(Stop::Gap))
            && widest.mixes != Mixes::None
            && (widest.roll_outs == RollOuts::Any || self.roll_outs == RollOuts::Listed);
        let Some(best) = widest.best else {
            // Where it is shown that nothing helps, the nearest design is the empty one.
            return Ok(Nearest { selection: is_proved.then(Selection::new), is_proved });
        };
        let shortest = if -best.value >= requirements.level {
            self.shortest_outages(requirements, &best.design)?
        } else {
            None
        };
        Ok(shortest.unwrap_or(Nearest { selection: Some(best.design), is_proved }))
    }

    /// Finds, by bisection, the design that exceeds the limits on the lengths of outages by the
    /// least factor. `start` must meet all else. `None` if `start` exceeds no such limit, or has
    /// outages that never end.
    fn shortest_outages(
        &mut self,
        requirements: &Requirements,
        start: &Selection,
    ) -> Result<Option<Nearest>, Error> {
        let stretch_of = |diagnosis: &Self, selection: &Selection| {
            let worst = diagnosis
                .master
                .context
                .inspect(selection, requirements, Depth::Thorough)
                .only(|slack| slack.need.is_length())
                .least(|finding| finding.slack.margin);
            (1.0 / (1.0 + worst)).max(1.0)
        };
        let mut best = start.clone();
        let mut too_short = 1.0;
        let mut enough = stretch_of(self, start);
        if enough == 1.0 || enough.is_infinite() {
            return Ok(None);
        }
        while enough > too_short * (1.0 + LENGTH_RESOLUTION) {
            let outage_stretch = (too_short * enough).sqrt();
            let found =
                self.any_design(&Requirements { outage_stretch, ..requirements.clone() })?;
            match found.best.clone() {
                Some(better) => {
                    enough = stretch_of(self, &better.design).min(outage_stretch);
                    best = better.design;
                }
                None if found.is_infeasible() => too_short = outage_stretch,
                None => return Ok(Some(Nearest { selection: Some(best), is_proved: false })),
            }
        }
        Ok(Some(Nearest { selection: Some(best), is_proved: true }))
    }

    /// Returns what a design gives a service in its worst check, with the longest outages of any
    /// check.
    pub(super) fn at_worst(
        &self,
        service: usize,
        selection: &Selection,
        requirements: &Requirements,
    ) -> Option<Assessment> {
        let groups = self.master.context.model.groups(selection);
        let checks = self.due(requirements).filter(|check| check.service == service);
        // The longest outages can come in another step than the least availability.
        let worse = |a: Assessment, b: Assessment| {
            let longer = |(first, second): (&LengthFigure, &LengthFigure)| {
                if second.length_s > first.length_s { *second } else { *first }
            };
            let lengths = a.lengths.iter().zip(&b.lengths).map(longer).collect();
            Assessment { lengths, ..if b.outage > a.outage { b } else { a } }
        };
        checks
            .map(|check| self.master.context.estimator.assess(service, &groups, check.at_s))
            .reduce(worse)
    }
}
