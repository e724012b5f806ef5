//! The exit codes of the command.

/// How a command ended. Each value is the process's exit code.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Exit {
    /// The command finished.
    Done = 0,
    /// No answer came within the time limit, or there was a failure that the input did not cause.
    Failed = 1,
    /// The input or the command line is wrong.
    BadInput = 2,
    /// The problem is proved to have no design.
    Infeasible = 3,
    /// The design is shown to miss a requirement.
    Missed = 4,
}
