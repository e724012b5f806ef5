//! The parts of the public interface other than the jobs: building a problem, parsing settings, and
//! writing results.

pub mod build;
pub mod export;
pub mod output;
pub mod parse;
