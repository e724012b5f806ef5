//! What a search for places is asked to do.

use crate::optimize::model::{Check, Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::problem::{CONTINUOUS_STAND_IN, Problem};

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
}

impl Ask {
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
            match service.is_revisit {
                _ if allowed > 0.0 || !bends => Self { allowed, wait_s },
                true => Self { allowed, wait_s: wait_s / (1.0 + level.max(LOWEST_LEVEL)) },
                false => Self {
                    allowed: if level < 0.0 { CONTINUOUS_STAND_IN.powf(1.0 + level) } else { 0.0 },
                    wait_s,
                },
            }
        };
        model.checks.iter().enumerate().map(ask).collect()
    }
}
