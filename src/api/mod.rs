//! What programs need beside the jobs: building a problem, reading settings, and writing results.

pub mod build;
pub mod export;
pub mod output;
pub mod parse;
