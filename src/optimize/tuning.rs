//! How much work each part of a search gets.
//!
//! Work is counted, never timed, so that a busy machine takes the same steps as an idle one. The
//! clock only aborts a search, and the report then says so.

use std::time::Duration;

/// Counted work. One unit takes about a microsecond on a usual machine.
pub type Work = u64;

/// The work that takes about a second.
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

/// Returns the work that a usual machine does within a time limit.
pub fn allowance(time_limit: Duration) -> Work {
    (time_limit.as_secs_f64() * SECOND as f64) as Work
}

/// The amounts of work, and other limits, that steer the searches. [`TUNING`] has their values.
pub struct Tuning {
    /// A local search gives up after this much work without a better design.
    pub patience: Share,
    /// The patience of the search for optimised satellites, as a share of the allowance less
    /// `placing_overhead`. It applies where it comes to more than `patience`.
    pub placing_patience: Share,
    /// The work that is set aside for setting up and checking optimised satellites.
    pub placing_overhead: Work,
    /// The work of each round of breaking ties, and of each question about a conflict.
    pub side_question: Share,
    /// The work of the first search, where resizing or explaining must solve again.
    pub first_of_several: Share,
    /// The work of one round of resizing.
    pub resizing_round: Share,
    /// The work of each of the many searches that explain a design.
    pub explaining: Share,
    /// The work of a search that a source runs for itself: for a bound, a choice of shells or a
    /// mix.
    pub inner_search: Share,
    /// The most work that annealing a plan takes, however often it still gains.
    pub annealing: Share,
    /// The work of optimising satellites for each service by itself, summed over the services.
    pub placing_apart: Share,
    /// The work of optimising satellites for a plan, which must then still give them dates.
    pub placing_for_plan: Share,
    /// The allowance of the search for top-ups at one level of margin, under a budget.
    pub margin_level: Share,
    /// The bound on optimised satellites is left out if it would take more work than this.
    pub placement_bound: Share,
    /// The work of the bound on the plans that are not listed.
    pub supply_bound: Share,
    /// A search that has no design yet may take this many times the work that it was given.
    pub overrun_without_design: Work,
    /// The most work that the solver gets at first, before its answer so far is checked.
    pub first_solve: Work,
    /// Each time that the solver runs out of work, its next turn is this many times as long.
    pub solve_growth: Work,
    /// An exact check that takes more work than this is put off until the design holds at the
    /// places that have rows.
    pub slow_check: Work,
    /// The work of one rough solve, which seeks a quick answer and no proof.
    pub rough_solve: Work,
    /// A Walker search does this much work before small shells are stacked into a first design.
    pub stacking_delay: Work,
    /// A search for a design of shells gets this many times the work of each source of a bound.
    pub shell_search_pace: Work,
    /// The most work that the search for single shells gets before any bound is sought.
    pub shell_head_start: Share,
    /// The head start of the search for mixes of shells, which follows that of single shells.
    pub mixing_head_start: Share,
    /// The head start of the search for the order of a plan's launches.
    pub roll_out_head_start: Share,
    /// The work of a plan's search for shells that would meet all its services if they went up at
    /// once.
    pub shells_for_plan: Share,
    /// The work of each of a plan's other searches for shells that go up at once.
    pub other_shells_for_plan: Share,
    /// Once a single shell is proved best, the search ends if mixes, which are no part of that
    /// proof, have had this much work.
    pub optional_mixes: Work,
    /// The work of one turn of the local search in one family of ground tracks.
    pub family_turn: Work,
    /// The worse half of the families is dropped this many times within the patience.
    pub family_rounds: Work,
    /// The work of the search for a phased alternative.
    pub phased_alternative: Work,
    /// The most near misses that are ruled out by no-good cuts. Past this, the programs grow faster
    /// than the bound does.
    pub most_near_misses: usize,
    /// The most near misses that are ruled out where only a tie or a message is at stake.
    pub brief_near_misses: usize,
    /// The solver's nodes for each solve that breaks a tie by margin. Proving the best of many ties
    /// can cost far more than finding the optimum.
    pub tie_nodes: i32,
    /// The solver's nodes for each solve that seeks the design nearest to conflicting requirements.
    pub conflict_nodes: i32,
}

pub const TUNING: Tuning = Tuning {
    patience: Share(0.1),
    placing_patience: Share(0.4),
    placing_overhead: 5 * SECOND,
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
