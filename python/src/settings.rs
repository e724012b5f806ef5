//! The Python classes for how a job is run. Each setting arrives as text, and is parsed as the
//! command parses its flag.

use std::collections::HashMap;

use orbitmix::{InputError, Parameter, ReleaseSearch, RepairOptions, parse};
use pyo3::prelude::*;

use crate::calls::about;
use crate::inputs::Design;

/// The keyword arguments that a caller gave, each written as text.
#[derive(FromPyObject)]
pub struct Keywords(HashMap<String, String>);

impl Keywords {
    /// Parses the value of one keyword, or returns `None` if it was not given.
    fn read<T>(
        &self,
        keyword: &str,
        read: fn(&str) -> Result<T, InputError>,
    ) -> PyResult<Option<T>> {
        about(keyword, self.0.get(keyword).map(|text| read(text)).transpose())
    }

    /// The keywords of `drift` that fix the plane to add.
    pub fn repair(&self) -> PyResult<RepairOptions> {
        let mut repair = RepairOptions::default();
        repair.at = self.read("at", parse::duration)?;
        repair.satellites = self.read("add", parse::count)?;
        repair.inclination_deg = self.read("inclination", parse::angle_deg)?;
        Ok(repair)
    }

    /// The keywords of `disperse` that limit its search.
    pub fn release_search(&self) -> PyResult<ReleaseSearch> {
        let mut search = ReleaseSearch::default();
        search.max_speed_m_s = self.read("max_speed", parse::speed_m_s)?;
        search.max_interval =
            self.read("max_interval", parse::duration)?.unwrap_or(search.max_interval);
        search.spread_within =
            self.read("spread_within", parse::duration)?.unwrap_or(search.spread_within);
        Ok(search)
    }
}

#[pyclass(frozen, module = "orbitmix._native")]
pub struct Options(pub orbitmix::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(
        given: Keywords,
        simulate: bool,
        explain: bool,
        monitor: &Monitor,
        variation: Option<&Variation>,
        start: Option<&Design>,
    ) -> PyResult<Self> {
        let mut options = orbitmix::Options::default();
        let usual_time_limit =
            variation.map_or(options.time_limit, |variation| variation.0.usual_time_limit());
        options.job_time_limit = given.read("time_limit", parse::time_limit)?;
        options.time_limit = options.job_time_limit.unwrap_or(usual_time_limit);
        options.objective = given.read("objective", str::parse)?;
        options.budget = given.read("budget", parse::number)?;
        options.gap = given.read("gap", parse::share)?.unwrap_or(options.gap);
        options.duration = given.read("duration", parse::duration)?;
        options.trials = given.read("trials", parse::count)?;
        options.seed = given.read("seed", parse::seed)?;
        options.start = start.map(|design| design.0.clone());
        options.simulate = simulate;
        options.explain = explain;
        options.monitor = Some(monitor.0.clone());
        Ok(Self(options))
    }
}

#[pyclass(frozen, module = "orbitmix._native")]
pub struct Variation(pub orbitmix::Variation);

#[pymethods]
impl Variation {
    #[new]
    fn new(
        vary: &str,
        values: Vec<String>,
        steps: Option<(String, String, String)>,
        only: Vec<String>,
        visibility: bool,
    ) -> PyResult<Self> {
        let parameter: Parameter = about("vary", vary.parse())?;
        let values = match steps {
            Some((from, to, step)) => {
                about("from_, to and step", parameter.parse_range(&from, &to, &step))
            }
            None => {
                about("values", values.iter().map(|text| parameter.parse_value(text)).collect())
            }
        };
        let mut variation = orbitmix::Variation::new(parameter, values?);
        variation.only = only;
        variation.visibility = visibility;
        Ok(Self(variation))
    }
}

#[pyclass(frozen, module = "orbitmix._native")]
pub struct Monitor(pub orbitmix::Monitor);

#[pymethods]
impl Monitor {
    #[new]
    fn new() -> Self {
        Self(orbitmix::Monitor::default())
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    /// Returns the job's stage, the steps done in it, its total of steps, and how the search
    /// stands.
    fn progress(&self) -> (String, u64, u64, String) {
        let progress = self.0.progress();
        (progress.stage, progress.done, progress.total, progress.standing)
    }
}
