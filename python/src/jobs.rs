//! The Python functions that wrap the library's jobs, one for each.

use std::ffi::OsString;

use orbitmix::{ExportKind, ExportRequest};
use pyo3::prelude::*;

use crate::calls::{about, detached};
use crate::inputs::{Design, Problem};
use crate::outputs::{Exported, Outcome};
use crate::settings::{Keywords, Options, Variation};

#[pyfunction]
pub fn optimize(py: Python, problem: &Problem, options: &Options) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::optimize(&problem.0, options))
}

#[pyfunction]
pub fn plan(py: Python, problem: &Problem, options: &Options) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::plan(&problem.0, options))
}

#[pyfunction]
pub fn visibility(py: Python, problem: &Problem, options: &Options) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::visibility_table(&problem.0, options))
}

#[pyfunction]
pub fn compare_orbits(py: Python, problem: &Problem, options: &Options) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::compare_orbits(&problem.0, options))
}

#[pyfunction]
pub fn compare_vehicles(py: Python, problem: &Problem, options: &Options) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::compare_vehicles(&problem.0, options))
}

#[pyfunction]
pub fn judge(
    py: Python,
    problem: &Problem,
    design: &Design,
    options: &Options,
) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::judge(&problem.0, &design.0, options))
}

#[pyfunction]
pub fn passes(
    py: Python,
    problem: &Problem,
    design: &Design,
    options: &Options,
) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::passes(&problem.0, &design.0, options))
}

#[pyfunction]
pub fn compare_designs(
    py: Python,
    problem: &Problem,
    designs: Vec<(String, PyRef<Design>)>,
    options: &Options,
) -> PyResult<Outcome> {
    let designs: Vec<_> =
        designs.into_iter().map(|(name, design)| (name, design.0.clone())).collect();
    Outcome::of(py, options, |options| orbitmix::compare_designs(&problem.0, &designs, options))
}

#[pyfunction]
pub fn sweep(
    py: Python,
    problem: &Problem,
    variation: &Variation,
    options: &Options,
) -> PyResult<Outcome> {
    Outcome::of(py, options, |options| orbitmix::sweep(&problem.0, &variation.0, options))
}

#[pyfunction]
pub fn drift(
    py: Python,
    problem: &Problem,
    design: &Design,
    repair: Keywords,
    options: &Options,
) -> PyResult<Outcome> {
    let repair = repair.repair()?;
    Outcome::of(py, options, |options| orbitmix::drift(&problem.0, &design.0, &repair, options))
}

#[pyfunction]
pub fn disperse(
    py: Python,
    problem: &Problem,
    search: Option<Keywords>,
    options: &Options,
) -> PyResult<Outcome> {
    let search = search.as_ref().map(Keywords::release_search).transpose()?;
    Outcome::of(py, options, |options| orbitmix::disperse(&problem.0, search.as_ref(), options))
}

#[pyfunction]
pub fn export(
    py: Python,
    problem: &Problem,
    to: &str,
    design: Option<&Design>,
    plan: bool,
    options: &Options,
) -> PyResult<Exported> {
    let mut request = ExportRequest::from(about("to", to.parse::<ExportKind>())?);
    request.design = design.map(|design| design.0.clone());
    request.plan = plan;
    detached(py, || orbitmix::export(&problem.0, &request, &options.0).map(Exported))
}

#[pyfunction]
pub fn schema() -> Exported {
    Exported(orbitmix::schema())
}

#[pyfunction]
pub fn run_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| orbitmix::run_command_line_with(arguments))
}
