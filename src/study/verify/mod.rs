//! Checks a design by prediction and by simulation: its deployments if it is launched at once, or
//! its whole missions if it is a plan.

pub mod accounts;
pub mod chosen;
pub mod deployments;
pub mod pilot_run;
pub mod plan_review;
