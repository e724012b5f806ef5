//! The native half of the Python package, which wraps the library's types and jobs one for one.
//! `orbitmix/_native.pyi` declares them, and the Python files beside it give them the form that
//! users see.

mod calls;
mod inputs;
mod jobs;
mod outputs;
mod settings;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::inputs::{Design, Problem};
    #[pymodule_export]
    use crate::jobs::{
        compare_designs, compare_orbits, compare_vehicles, disperse, drift, export, judge,
        optimize, passes, plan, run_command_line, schema, sweep, visibility,
    };
    #[pymodule_export]
    use crate::outputs::{Exported, Outcome};
    #[pymodule_export]
    use crate::settings::{Monitor, Options, Variation};

    #[pymodule_export]
    const STARTER_PROBLEM: &str = orbitmix::STARTER_PROBLEM;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
