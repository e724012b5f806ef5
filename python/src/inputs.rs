//! The Python classes that wrap a problem and a design.

use std::collections::HashMap;
use std::path::PathBuf;

use orbitmix::build::ProblemSpec;
use orbitmix::parse;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{about, detached};

#[pyclass(frozen, module = "orbitmix._native")]
pub struct Problem(pub orbitmix::Problem);

#[pymethods]
impl Problem {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        detached(py, || orbitmix::Problem::load(path).map(Self))
    }

    #[staticmethod]
    fn from_toml(py: Python, text: &str) -> PyResult<Self> {
        detached(py, || orbitmix::Problem::from_toml(text).map(Self))
    }

    /// Builds a problem from its keys, written as JSON. `files` has the contents of files that the
    /// keys refer to, by name.
    #[staticmethod]
    fn from_json(py: Python, keys: &str, files: HashMap<String, String>) -> PyResult<Self> {
        let keys: serde_json::Value =
            serde_json::from_str(keys).map_err(|error| PyValueError::new_err(error.to_string()))?;
        detached(py, || {
            let with_file = |spec: ProblemSpec, (name, content): (String, String)| {
                spec.with_file(&name, content)
            };
            files.into_iter().fold(ProblemSpec::from_keys(&keys)?, with_file).build().map(Self)
        })
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn to_toml(&self) -> &str {
        self.0.to_toml()
    }

    fn protect_inputs(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.protect_inputs(&path))
    }
}

#[pyclass(frozen, eq, module = "orbitmix._native")]
#[derive(PartialEq)]
pub struct Design(pub orbitmix::Design);

#[pymethods]
impl Design {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        detached(py, || orbitmix::Design::load(path).map(Self))
    }

    /// Builds a design from pairs of an orbit's name and its number of satellites, written as text.
    #[staticmethod]
    fn from_mix(mix: Vec<(String, String)>) -> PyResult<Self> {
        let counted =
            mix.into_iter().map(|(orbit, count)| Ok((orbit, about("mix", parse::count(&count))?)));
        Ok(Self(orbitmix::Design::from_mix(counted.collect::<PyResult<Vec<_>>>()?)))
    }

    #[staticmethod]
    fn parse_mix(text: &str) -> PyResult<Self> {
        about("mix", parse::mix(text).map(Self))
    }

    #[staticmethod]
    fn from_counts(py: Python, problem: &Problem) -> PyResult<Self> {
        detached(py, || orbitmix::Design::from_counts(&problem.0).map(Self))
    }

    fn satellites(&self) -> u64 {
        self.0.satellites()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save(path))
    }
}
