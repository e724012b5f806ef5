//! Simulating a design, or the missions of a plan.

pub mod accounts;
pub mod chosen;
pub mod deployments;
pub mod pilot_run;
pub mod plan_review;
