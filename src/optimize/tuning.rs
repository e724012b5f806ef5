//! How much work each part of a search gets.
//!
//! Work is counted, never timed, so that a busy machine takes the same steps as an idle one. The
//! clock only aborts a search, and the report then says so.

use std::time::Duration;

/// Counted work. One unit takes about a microsecond on a usual machine.
pub type Work = u64;

/// About a second of it.
pub const SECOND: Work = 1_000_000;

/// A share of a job's allowance, which is the work that a usual machine does in its time limit.
#[derive(Debug, Clone, Copy)]
pub struct Share(f64);

impl Share {
    pub const WHOLE: Self = Self(1.0);

    pub fn of(self, allowance: Work) -> Work {
        (self.0 * allowance as f64) as Work
    }
}

pub fn allowance(time_limit: Duration) -> Work {
    (time_limit.as_secs_f64() * SECOND as f64) as Work
}

pub struct Tuning {
    /// A local search gives up after this much without a better design.
    pub patience: Share,
    /// That for optimised satellites goes on longer, if this share of what is left after setting up
    /// and checking comes to more.
    pub placing_patience: Share,
    pub placing_overhead: Work,
    /// Each round of breaking ties, and each question about a conflict.
    pub side_question: Share,
    /// The first search, where resizing or explaining must solve again.
    pub first_of_several: Share,
    /// One round of resizing.
    pub resizing_round: Share,
    /// One of the many searches that explain a design.
    pub explaining: Share,
    /// A search that a source runs for itself: for a bound, a choice of shells or a mix.
    pub inner_search: Share,
    /// Annealing a plan, however often it still gains.
    pub annealing: Share,
    /// Optimising satellites for each service by itself, for all the services together.
    pub placing_apart: Share,
    /// Optimising them for a plan, which must then still date them.
    pub placing_for_plan: Share,
    /// Top-ups for one level of margin, under a budget.
    pub margin_level: Share,
    /// The bound on optimised placements is left out if it would take more.
    pub placement_bound: Share,
    /// The bound on the plans that are not listed.
    pub supply_bound: Share,
    /// A search that has no design yet may take so many times the work that it was given.
    pub overrun_without_design: Work,
    /// The most that the solver gets before its answer so far is checked.
    pub first_solve: Work,
    /// Each time that the solver runs out of work, it gets so many times more.
    pub solve_growth: Work,
    /// An exact check that takes more than this is put off until the places with rows hold.
    pub slow_check: Work,
    /// One rough solve that only looks for a design.
    pub rough_solve: Work,
    /// A Walker search does this much before small shells are stacked into a first design.
    pub stacking_delay: Work,
    /// A search for a design of shells gets so many times the work of each source of a bound.
    pub shell_search_pace: Work,
    /// Before any bound is sought, single shells get up to this much, and then mixes of them.
    pub shell_head_start: Share,
    pub mixing_head_start: Share,
    /// The same for the order of a plan's launches.
    pub roll_out_head_start: Share,
    /// A plan's search for shells that would do if they went up at once: for all its services, and
    /// for each other question of that kind.
    pub shells_for_plan: Share,
    pub other_shells_for_plan: Share,
    /// Mixes that are no part of a proof get this much once the proof is complete.
    pub optional_mixes: Work,
    /// One turn of the local search in one family of tracks.
    pub family_turn: Work,
    /// The worse half of the families is dropped so many times within the patience.
    pub family_rounds: Work,
    /// The search for a phased alternative.
    pub phased_alternative: Work,
    /// Past so many no-good cuts, the programs grow faster than the bound does.
    pub most_near_misses: usize,
    /// The same where only a tie or a message is at stake.
    pub brief_near_misses: usize,
    /// The solver's nodes for each solve there, since proving the best of many ties can cost far
    /// more than the optimum.
    pub tie_nodes: i32,
    pub conflict_nodes: i32,
}

pub const TUNING: Tuning = Tuning {
    patience: Share(0.1),
    placing_patience: Share(0.5),
    placing_overhead: 8 * SECOND,
    side_question: Share(1.0 / 6.0),
    first_of_several: Share(0.4),
    resizing_round: Share(0.1),
    explaining: Share(0.1),
    inner_search: Share(0.15),
    annealing: Share(0.5),
    placing_apart: Share(0.25),
    placing_for_plan: Share(0.5),
    margin_level: Share(1.0 / 7.0),
    placement_bound: Share(0.2),
    supply_bound: Share(0.2),
    overrun_without_design: 4,
    first_solve: 6 * SECOND,
    solve_growth: 3,
    slow_check: SECOND / 10,
    rough_solve: SECOND / 2,
    stacking_delay: SECOND / 2,
    shell_search_pace: 6,
    shell_head_start: Share(0.3),
    mixing_head_start: Share(0.25),
    roll_out_head_start: Share(0.1),
    shells_for_plan: Share(0.2),
    other_shells_for_plan: Share(0.05),
    optional_mixes: SECOND,
    family_turn: SECOND / 10,
    family_rounds: 10,
    phased_alternative: 2 * SECOND,
    most_near_misses: 200,
    brief_near_misses: 40,
    tie_nodes: 300,
    conflict_nodes: 2000,
};
