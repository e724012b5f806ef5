//! The Python classes that wrap a job's result and an export, and write them in each format.

use std::any::Any;
use std::path::PathBuf;

use orbitmix::{Error, Output, Report};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::calls::detached;
use crate::inputs::{Design, Problem};
use crate::settings::{Monitor, Options};

/// A result of any job, which can be cast back to its own type.
pub trait AnyOutput: Output + Any + Send + Sync {}

impl<T: Output + Any + Send + Sync> AnyOutput for T {}

/// The result of any job, with the options that it came from.
#[pyclass(frozen, module = "orbitmix._native")]
pub struct Outcome {
    result: Box<dyn AnyOutput>,
    options: orbitmix::Options,
}

impl Outcome {
    /// Runs a job without the GIL, and keeps its result.
    pub fn of<T: AnyOutput>(
        py: Python,
        options: &Options,
        job: impl FnOnce(&orbitmix::Options) -> Result<T, Error> + Send,
    ) -> PyResult<Self> {
        Ok(Self { result: Box::new(detached(py, || job(&options.0))?), options: options.0.clone() })
    }

    /// The result as a design's report. It raises `TypeError` for any other kind of result.
    fn report(&self) -> PyResult<&Report> {
        (&*self.result as &dyn Any)
            .downcast_ref()
            .ok_or_else(|| PyTypeError::new_err("this is not a design's report"))
    }

    /// The job's options with a new monitor, since the job's own may have been cancelled.
    fn options_under(&self, monitor: &Monitor) -> orbitmix::Options {
        let mut options = self.options.clone();
        options.monitor = Some(monitor.0.clone());
        options
    }
}

#[pymethods]
impl Outcome {
    fn to_text(&self, py: Python, is_full: bool) -> String {
        py.detach(|| if is_full { self.result.to_full_text() } else { self.result.to_text() })
    }

    fn to_json(&self, py: Python) -> String {
        py.detach(|| self.result.to_json())
    }

    fn to_csv(&self, py: Python) -> String {
        py.detach(|| self.result.to_csv())
    }

    fn to_json_table(&self, py: Python) -> String {
        py.detach(|| self.result.to_json_table())
    }

    fn to_html_fragment(&self, py: Python) -> String {
        py.detach(|| self.result.to_html_fragment())
    }

    fn to_html(&self, py: Python, problem: &Problem, monitor: &Monitor) -> PyResult<String> {
        detached(py, || self.result.to_html(&problem.0, &self.options_under(monitor)))
    }

    fn save_html(
        &self,
        py: Python,
        path: PathBuf,
        problem: &Problem,
        monitor: &Monitor,
    ) -> PyResult<()> {
        detached(py, || self.result.save_html(&path, &problem.0, &self.options_under(monitor)))
    }

    fn to_calendar(&self, py: Python, problem: &Problem, monitor: &Monitor) -> PyResult<String> {
        let report = self.report()?;
        detached(py, || report.to_calendar(&problem.0, &self.options_under(monitor)))
    }

    fn design(&self) -> Option<Design> {
        self.report().ok()?.design().cloned().map(Design)
    }
}

#[pyclass(frozen, module = "orbitmix._native")]
pub struct Exported(pub orbitmix::Exported);

#[pymethods]
impl Exported {
    fn text(&self) -> Option<&str> {
        self.0.text.as_deref()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save(path))
    }
}
