//! The exit codes.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Infeasible = 3,
    Missed = 4,
}
