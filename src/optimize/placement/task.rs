//! What a search for optimised places is asked to do, and what that asks of each test point.

use crate::optimize::model::{Check, Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::problem::{CONTINUOUS_STAND_IN, Problem, Service};

/// The highest level that is sought. A need that is met at this level counts as met as amply as can
/// be told.
pub const AMPLE_LEVEL: f64 = 20.0;
/// No wait is stretched further than it is at this level.
pub const LOWEST_LEVEL: f64 = -0.97;

/// What one search for optimised places may choose from, and must meet.
#[derive(Clone)]
pub struct PlacementTask {
    /// The candidates whose satellites are to be placed.
    pub candidates: Vec<usize>,
    pub requirements: Requirements,
    pub objective: Objective,
    /// The other groups that every design has.
    pub base: Selection,
}

/// What one check asks of its test points: an outage of at most `allowed`, where an instant counts
/// as served if a satellite comes within `wait_s`.
#[derive(Debug, Clone, Copy)]
pub struct Criterion {
    pub allowed: f64,
    pub wait_s: f64,
    /// The outage that the exact check allows. It is set only where `allowed` and `wait_s` are a
    /// stand-in for a need that test points cannot express.
    pub exact_outage: Option<f64>,
}

/// The first stand-in for a limit on the lengths of gaps is a wait of that length, with this
/// outage.
const FIRST_OUTAGE_FOR_LENGTHS: f64 = 0.3;
/// The first stand-in for a daily volume is some time in view, with this outage.
const FIRST_OUTAGE_FOR_VOLUMES: f64 = 0.9;

impl Criterion {
    /// Replaces a need that test points cannot express by a stand-in, and leaves others as they
    /// are.
    ///
    /// Test points know only the outage within a wait at one place. For a mean across a region, a
    /// demand, or a limit on lengths alone, they begin with a need of that kind, which the search
    /// then tightens or eases by what the exact check finds.
    fn standing_in(self, service: &Service, stretch: f64) -> Self {
        let exact_outage = Some(self.allowed);
        let shortest_s = service.length_limits.iter().map(|limit| limit.most_s).reduce(f64::min);
        let has_lengths_alone = self.allowed == 1.0 && stretch.is_finite();
        match shortest_s {
            Some(_) if has_lengths_alone && service.gap_limits().next().is_none() => {
                Self { allowed: FIRST_OUTAGE_FOR_VOLUMES, exact_outage, ..self }
            }
            Some(limit_s) if has_lengths_alone => {
                let wait_s = limit_s * stretch.min(1.0 / (1.0 + LOWEST_LEVEL));
                Self { allowed: FIRST_OUTAGE_FOR_LENGTHS, wait_s, exact_outage }
            }
            _ if service.is_averaged() || service.demand.is_some() => Self { exact_outage, ..self },
            _ => self,
        }
    }

    /// What every sound design must give at each place, for use in a bound. A stand-in proves
    /// nothing, so it becomes a criterion that asks for nothing.
    pub fn at_least(self) -> Self {
        if self.exact_outage.is_some() {
            Self { allowed: 1.0, wait_s: 0.0, exact_outage: None }
        } else {
            self
        }
    }

    /// The criterion of each of the model's checks, with a margin of `level` on top of the
    /// requirements.
    ///
    /// A service that must never be out has no margin. If `is_elastic`, the level shortens or
    /// stretches its revisit time instead. If it has no revisit time, a negative level allows it an
    /// outage.
    pub fn of_each_check(
        problem: &Problem,
        model: &Model,
        requirements: &Requirements,
        level: f64,
        is_elastic: bool,
    ) -> Vec<Self> {
        let requirements = Requirements { level, ..requirements.clone() };
        let criterion = |(index, check): (usize, &Check)| {
            let service = &problem.services[check.service];
            let allowed = requirements.allowance(index).outage;
            let wait_s = service.max_wait_s.unwrap_or(0.0);
            let plain = Self { allowed, wait_s, exact_outage: None };
            match service.is_revisit {
                _ if allowed > 0.0 => {
                    plain.standing_in(service, requirements.allowance(index).stretch)
                }
                _ if !is_elastic => plain,
                true => Self { wait_s: wait_s / (1.0 + level.max(LOWEST_LEVEL)), ..plain },
                false if level < 0.0 => {
                    Self { allowed: CONTINUOUS_STAND_IN.powf(1.0 + level), ..plain }
                }
                false => plain,
            }
        };
        model.checks.iter().enumerate().map(criterion).collect()
    }
}
