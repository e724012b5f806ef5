//! Whether the satellites of a given design keep to the rules of life and disposal.

use super::Purchase;
use crate::error::InputError;
use crate::problem::Problem;
use crate::time::{after, iso_date};

/// Checks a purchase against the rules. It fails if the group cannot fly at all, and returns a note
/// if the group can fly but breaks a rule.
pub fn check(problem: &Problem, purchase: &Purchase) -> Result<Option<String>, InputError> {
    let Purchase { option, timing, .. } = purchase;
    let candidate = &problem.candidates[option.candidate];
    let launch_s = option.common_launch_s(problem, *timing);
    if launch_s.is_none() && problem.sinks(candidate) {
        return Err(InputError::new(
            format!(
                "a group of {} goes up on several dates, but without an engine its satellites sink \
                 apart",
                candidate.name
            ),
            "launch it on one date, or give [satellite] an isp",
        ));
    }
    let launch_s = launch_s.unwrap_or(0.0);
    let Some(rule) = problem.rule_broken_at(option.candidate, launch_s) else { return Ok(None) };
    let date = iso_date(after(problem.epoch(), launch_s));
    let when = if launch_s > 0.0 { format!(", launched on {date},") } else { String::new() };
    let told = format!("{}{when} {}", candidate.name, rule.told());
    if rule.can_fly() {
        return Ok(Some(told));
    }
    Err(InputError::new(told, "choose another orbit; `visibility` lists each with its figures"))
}
