//! What a search for places is asked to do.

use crate::optimize::model::{Check, Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::problem::{CONTINUOUS_STAND_IN, Problem, Service};

/// At this level, a need counts as met as amply as can be told.
pub const AMPLE_LEVEL: f64 = 20.0;
/// No wait is stretched further than at this level.
pub const LOWEST_LEVEL: f64 = -0.97;

#[derive(Clone)]
pub struct PlacementTask {
    pub candidates: Vec<usize>,
    pub requirements: Requirements,
    pub objective: Objective,
    /// Other groups that every design has.
    pub base: Selection,
}

/// What one check asks for.
#[derive(Debug, Clone, Copy)]
pub struct Ask {
    pub allowed: f64,
    pub wait_s: f64,
    /// The outage that the exact check allows, where the two above only stand in for the need.
    pub exactly: Option<f64>,
}

/// A limit on the lengths of gaps begins as a wait of that length, which may fail so often.
const FIRST_OUTAGE_FOR_LENGTHS: f64 = 0.3;
/// A daily volume begins as some time in view.
const FIRST_OUTAGE_FOR_VOLUMES: f64 = 0.9;

impl Ask {
    /// Test points know only the outage within a wait at one place. For a mean across a region, or
    /// a limit on lengths alone, they begin with a need of that kind, which the search tightens or
    /// eases by what the exact check finds.
    fn standing_in(self, service: &Service, stretch: f64) -> Self {
        let exactly = Some(self.allowed);
        let shortest_s = service.length_limits.iter().map(|limit| limit.most_s).reduce(f64::min);
        match shortest_s.filter(|_| self.allowed == 1.0 && stretch.is_finite()) {
            Some(_) if service.gap_limits().next().is_none() => {
                Self { allowed: FIRST_OUTAGE_FOR_VOLUMES, exactly, ..self }
            }
            Some(limit_s) => {
                let wait_s = limit_s * stretch.min(1.0 / (1.0 + LOWEST_LEVEL));
                Self { allowed: FIRST_OUTAGE_FOR_LENGTHS, wait_s, exactly }
            }
            None if service.is_averaged() || service.demand.is_some() => Self { exactly, ..self },
            None => self,
        }
    }

    /// What every sound design must give at each place.
    pub fn at_least(self) -> Self {
        if self.exactly.is_some() {
            Self { allowed: 1.0, wait_s: 0.0, exactly: None }
        } else {
            self
        }
    }

    /// With a margin on top of the requirements. A service that must never be out has none, so
    /// where `bends`, its revisit is shortened or stretched instead, or it is allowed an outage if
    /// the margin is negative.
    pub fn of_each(
        problem: &Problem,
        model: &Model,
        requirements: &Requirements,
        level: f64,
        bends: bool,
    ) -> Vec<Self> {
        let requirements = Requirements { level, ..requirements.clone() };
        let ask = |(index, check): (usize, &Check)| {
            let service = &problem.services[check.service];
            let (allowed, wait_s) =
                (requirements.allowance(index).outage, service.max_wait_s.unwrap_or(0.0));
            let own = Self { allowed, wait_s, exactly: None };
            match service.is_revisit {
                _ if allowed > 0.0 => {
                    own.standing_in(service, requirements.allowance(index).stretch)
                }
                _ if !bends => own,
                true => Self { wait_s: wait_s / (1.0 + level.max(LOWEST_LEVEL)), ..own },
                false if level < 0.0 => {
                    Self { allowed: CONTINUOUS_STAND_IN.powf(1.0 + level), ..own }
                }
                false => own,
            }
        };
        model.checks.iter().enumerate().map(ask).collect()
    }
}
