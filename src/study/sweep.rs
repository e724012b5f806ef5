//! `sweep`: one parameter varied, with the optimum or p at each value.

use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::compare::Optimum;
use super::results::FORMAT;
use super::visibility::{self, Visibility};
use super::{Options, optimize};
use crate::earth::Site;
use crate::error::{Error, InputError};
use crate::limits;
use crate::problem::{Family, Inclination, Problem};
use crate::progress::Progress;
use crate::text::{amount, exact_percent, listed, suggestion, trimmed};
use crate::units;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Parameter {
    Availability,
    Altitude,
    Inclination,
    #[value(alias = "min_elevation", alias = "min-elevation", alias = "mask")]
    Elevation,
    Budget,
}

#[derive(Debug, Clone, Serialize)]
pub struct Sweep {
    pub format: u32,
    pub title: Option<String>,
    /// With its unit.
    pub parameter: &'static str,
    pub objective: Option<&'static str>,
    pub points: Vec<SweepPoint>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub varied: Parameter,
}

#[derive(Debug, Clone, Serialize)]
pub struct SweepPoint {
    pub value: f64,
    #[serde(flatten)]
    pub optimum: Option<Optimum>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visibility: Vec<Visibility>,
}

/// What is varied, and over which part of the problem.
pub struct Variation {
    pub parameter: Parameter,
    pub values: Vec<f64>,
    /// Services for an availability, and orbits for an altitude or inclination; all of them if there are none.
    pub only: Vec<String>,
    pub p_alone: bool,
}

impl Parameter {
    /// Reads a value, or a step between values.
    pub fn parse(self, text: &str, is_step: bool) -> Result<f64, InputError> {
        let (value, range) = match self {
            Self::Availability => (units::probability(text)?, limits::LEAST_SHARE..=1.0),
            Self::Altitude => (units::LENGTH_KM.parse(text)?, limits::ALTITUDE_KM),
            Self::Inclination => (units::angle_deg(text)?, 0.0..=180.0),
            Self::Elevation => (units::angle_deg(text)?, limits::MASK_DEG),
            Self::Budget => (units::number(text)?, f64::MIN_POSITIVE..=1e15),
        };
        match (is_step, value > 0.0, range.contains(&value)) {
            (true, true, _) | (false, _, true) => Ok(value),
            (true, false, _) => {
                Err(InputError::new(format!("a step of {text} goes nowhere"), "give a step above zero"))
            }
            _ if self == Self::Budget => {
                Err(InputError::new(format!("a budget of {text} is out of range"), "give one above zero"))
            }
            _ => Err(InputError::new(
                format!("{text} is out of range"),
                format!("the limits are {} and {}", self.show(*range.start()), self.show(*range.end())),
            )),
        }
    }

    pub fn show(self, value: f64) -> String {
        match self {
            Self::Availability => exact_percent(value),
            Self::Altitude => format!("{} km", trimmed(value, 3)),
            Self::Inclination | Self::Elevation => format!("{}°", trimmed(value, 6)),
            Self::Budget => amount(value),
        }
    }

    fn key(self) -> &'static str {
        match self {
            Self::Availability => "availability",
            Self::Altitude => "altitude_km",
            Self::Inclination => "inclination_deg",
            Self::Elevation => "min_elevation_deg",
            Self::Budget => "budget",
        }
    }
}

pub fn sweep(problem: &Problem, variation: &Variation, options: &Options) -> Result<Sweep, Error> {
    variation.check(problem, options)?;
    let (progress, mut objective, mut notes) = (Progress::new(options.progress), None, problem.notes.clone());
    let keeping = with_own_masks(problem);
    if variation.parameter == Parameter::Elevation && !keeping.is_empty() {
        notes.push(format!("these keep their own min_elevation: {}", listed(keeping, 5)));
    }
    progress.begin("sweeping", variation.values.len() as u64);
    let mut points = Vec::new();
    for &value in &variation.values {
        let shown = variation.parameter.show(value);
        let varied = variation.applied(problem, value).map_err(|error| error.about(&format!("at {shown}")))?;
        if variation.p_alone {
            points.push(SweepPoint {
                value,
                optimum: None,
                visibility: visibility::tabulate(&varied, &Progress::new(false))?,
            });
        } else {
            let budget = (variation.parameter == Parameter::Budget).then_some(value).or(options.budget);
            let report = optimize(&varied, &Options { simulate: false, progress: false, budget, ..options.clone() })?;
            objective = report.objective;
            notes.extend(
                report
                    .notes
                    .iter()
                    .filter(|note| {
                        !report.conflicts.iter().any(|conflict| conflict.message == **note)
                            && !note.contains("not proved best")
                    })
                    .cloned(),
            );
            points.push(SweepPoint { value, optimum: Some(Optimum::of(&report)), visibility: Vec::new() });
        }
        progress.advance(1);
    }
    let (parameter, notes) = (variation.parameter.key(), notes.into_iter().unique().collect());
    Ok(Sweep {
        format: FORMAT,
        title: problem.title.clone(),
        parameter,
        objective,
        points,
        notes,
        varied: variation.parameter,
    })
}

/// The stations and regions whose mask is not the problem's.
fn with_own_masks(problem: &Problem) -> Vec<&str> {
    let stations = problem.stations.iter().filter(|station| station.site.mask_rad != problem.mask_deg.to_radians());
    let regions = problem
        .services
        .iter()
        .filter(|service| service.region.as_ref().is_some_and(|region| region.mask_deg != problem.mask_deg));
    stations.map(|station| station.name.as_str()).chain(regions.map(|service| service.name.as_str())).collect()
}

impl Variation {
    fn check(&self, problem: &Problem, options: &Options) -> Result<(), InputError> {
        let known: Vec<&str> = match self.parameter {
            Parameter::Availability => problem.services.iter().map(|service| service.name.as_str()).collect(),
            Parameter::Altitude | Parameter::Inclination => {
                problem.entries.iter().map(|entry| entry.name.as_str()).collect()
            }
            _ if self.only.is_empty() => Vec::new(),
            _ => {
                return Err(InputError::new(
                    "--only applies to availability, altitude and inclination",
                    "leave it out",
                ));
            }
        };
        if let Some(unknown) = self.only.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(InputError::new(
                format!("--only: nothing to vary is named `{unknown}`"),
                suggestion(unknown, known),
            ));
        }
        if self.p_alone && matches!(self.parameter, Parameter::Availability | Parameter::Budget) {
            return Err(InputError::new(
                "p depends on neither availability nor budget",
                "leave out --visibility, or vary altitude, inclination or elevation",
            ));
        }
        if self.parameter == Parameter::Budget && options.budget.is_some() {
            return Err(InputError::new("the budget is both fixed and varied", "leave out --budget"));
        }
        Ok(())
    }

    fn applied(&self, problem: &Problem, value: f64) -> Result<Problem, InputError> {
        let mut problem = problem.clone();
        let is_varied = |name: &String| self.only.is_empty() || self.only.contains(name);
        match self.parameter {
            Parameter::Budget => {}
            Parameter::Availability => problem
                .services
                .iter_mut()
                .filter(|service| is_varied(&service.name))
                .for_each(|service| service.availability = value),
            Parameter::Elevation => {
                let (usual_deg, sites) =
                    (problem.mask_deg, problem.stations.iter_mut().map(|station| &mut station.site));
                for site in sites.filter(|site| site.mask_rad == usual_deg.to_radians()) {
                    *site = Site::with_mask(site, value.to_radians());
                }
                let regions = problem.services.iter_mut().filter_map(|service| service.region.as_mut());
                regions
                    .filter(|region| region.mask_deg == usual_deg)
                    .for_each(|region| Arc::make_mut(region).mask_deg = value);
            }
            Parameter::Altitude | Parameter::Inclination => {
                let mut varied = 0;
                for entry in problem.entries.iter_mut().filter(|entry| is_varied(&entry.name)) {
                    match (&mut entry.family, self.parameter) {
                        (Family::Grid { inclinations, .. }, Parameter::Inclination) => {
                            *inclinations = vec![Inclination::Degrees(value)]
                        }
                        (Family::Grid { heights_km, .. }, _) if heights_km.iter().all(|(low, high)| low == high) => {
                            *heights_km = vec![(value, value)]
                        }
                        _ => continue,
                    }
                    varied += 1;
                }
                if varied == 0 {
                    return Err(InputError::new(
                        "no orbit can be varied that way",
                        "slots keep their orbit, and elliptical orbits their heights",
                    ));
                }
                let expanded =
                    problem.entries.iter().enumerate().map(|(index, entry)| entry.expand(index, problem.earth));
                problem.candidates = expanded.flatten_ok().collect::<Result<_, _>>()?;
            }
        }
        Ok(problem)
    }
}
