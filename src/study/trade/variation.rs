//! The variation of a sweep: checks it, and applies one of its values to a problem.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::parameter::Parameter;
use crate::error::InputError;
use crate::limits;
use crate::problem::read::key_change::KeyChange;
use crate::problem::{Family, Inclination, OrbitSize, Payload, Problem, Service};
use crate::setting::Setting;
use crate::study::options::Options;
use crate::text::{listed, suggestion};
use crate::view::Mask;

/// The parameter that a sweep varies, its values, and the part of the problem that it applies to.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Variation {
    /// The parameter that is varied.
    pub parameter: Parameter,
    /// The values to try, in the unit that [`Parameter`] gives for the parameter.
    pub values: Vec<f64>,
    /// The names of the services, orbits or other tables in which the parameter is varied. If the
    /// list is empty, it is varied in all that have it.
    pub only: Vec<String>,
    /// Whether the sweep gives p at each value, in place of the best design.
    pub visibility: bool,
}

/// The names of the stations and regions whose mask differs from the problem's.
fn with_own_masks(problem: &Problem) -> Vec<&str> {
    let stations =
        problem.stations.iter().filter(|station| station.site.mask != Mask::new(problem.mask_deg));
    let regions = problem.services.iter().filter(|service| {
        service.region.as_ref().is_some_and(|region| region.mask_deg != problem.mask_deg)
    });
    stations
        .map(|station| station.name.as_str())
        .chain(regions.map(|service| service.name.as_str()))
        .collect()
}

impl Variation {
    /// Returns a variation that applies to the whole problem, and asks for the best design at each
    /// value.
    pub fn new(parameter: Parameter, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            parameter,
            values: values.into_iter().collect(),
            only: Vec::new(),
            visibility: false,
        }
    }

    /// Returns the default time limit of a search, multiplied by the number of values. It is the
    /// command's default for a sweep.
    pub fn usual_time_limit(&self) -> Duration {
        Options::default().time_limit * self.values.len() as u32
    }

    /// Whether the parameter is varied in the table with this name.
    fn applies_to(&self, name: &String) -> bool {
        self.only.is_empty() || self.only.contains(name)
    }

    /// Whether the parameter is the altitude or the inclination.
    pub(crate) fn moves_orbits(&self) -> bool {
        matches!(self.parameter, Parameter::Altitude | Parameter::Inclination)
    }

    /// Returns notes on the parts of the problem that do not follow the parameter.
    pub(crate) fn notes(&self, problem: &Problem) -> Vec<String> {
        let is_launched = self.moves_orbits() && !self.visibility;
        let masked = if self.parameter == Parameter::Elevation {
            with_own_masks(problem)
        } else {
            Vec::new()
        };
        let flying = problem.entries.iter().filter(|entry| {
            is_launched && self.applies_to(&entry.name) && !entry.flying.is_empty()
        });
        let fixed_loads = problem
            .vehicles
            .iter()
            .filter(|vehicle| is_launched && !matches!(vehicle.payload, Payload::Performance(_)));
        let is_candidate = |key: &String| problem.entries.iter().all(|entry| entry.name != *key);
        let by_candidate = fixed_loads.clone().filter(|vehicle| match &vehicle.payload {
            Payload::ByOrbitKg(table) => table.keys().any(is_candidate),
            _ => false,
        });
        let lacks_it = |service: &&Service| {
            self.parameter.is_of_services()
                && self.applies_to(&service.name)
                && self.parameter.of(&mut (*service).clone()).is_none()
        };
        let unvaried = problem.services.iter().filter(lacks_it);
        let notes = [
            (
                "these have no such value, and stay as they are",
                unvaried.map(|service| service.name.as_str()).collect(),
            ),
            ("these keep their own min_elevation", masked),
            (
                "the satellites that fly already keep their orbit",
                flying.map(|entry| entry.name.as_str()).collect(),
            ),
            (
                "without a performance table, the payload of these does not follow the orbit",
                fixed_loads.map(|vehicle| vehicle.name.as_str()).collect(),
            ),
            (
                "a payload that these list for one candidate holds at its own altitude and \
                 inclination only",
                by_candidate.map(|vehicle| vehicle.name.as_str()).collect(),
            ),
        ];
        let apply = notes.into_iter().filter(|(_, names)| !names.is_empty());
        apply.map(|(what, names)| format!("{what}: {}", listed(names, 5))).collect()
    }

    /// The names of the tables that `only` can choose among, in the order of the problem file.
    fn names<'p>(&self, problem: &'p Problem) -> Vec<&'p str> {
        let table = match self.parameter {
            Parameter::Key(key) => key.table(),
            parameter if parameter.is_of_services() => "service",
            _ if self.moves_orbits() => "orbit",
            _ => "",
        };
        match table {
            "service" => problem.services.iter().map(|named| named.name.as_str()).collect(),
            "orbit" => problem.entries.iter().map(|named| named.name.as_str()).collect(),
            "vehicle" => problem.vehicles.iter().map(|named| named.name.as_str()).collect(),
            "plane" => problem.fixed_planes.iter().map(|named| named.name.as_str()).collect(),
            "fleet" => problem.fleets.iter().map(|named| named.name.as_str()).collect(),
            "stations" => problem.stations.iter().map(|named| named.name.as_str()).collect(),
            _ => Vec::new(),
        }
    }

    /// Refuses a variation that has no values, has values out of range, or does not fit the problem
    /// and the options.
    pub(crate) fn check(&self, problem: &Problem, options: &Options) -> Result<(), InputError> {
        if self.values.is_empty() {
            return Err(InputError::new("there are no values to sweep", "give at least one"));
        }
        limits::at_most(
            self.values.len() as f64,
            limits::SWEEP_VALUES as f64,
            "values",
            "give fewer",
        )?;
        self.values
            .iter()
            .try_for_each(|&value| self.parameter.in_range(value, &value.to_string()).map(drop))?;
        let known = self.names(problem);
        if known.is_empty() && !self.only.is_empty() {
            return Err(InputError::new(
                format!(
                    "{} applies to neither elevation nor budget, nor to a key that stands only \
                     once",
                    options.naming.of(Setting::Only)
                ),
                "leave it out",
            ));
        }
        if let Some(unknown) = self.only.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(InputError::new(
                format!(
                    "{only_name}: nothing to vary is named `{unknown}`",
                    only_name = options.naming.of(Setting::Only)
                ),
                suggestion(unknown, known),
            ));
        }
        if self.visibility
            && matches!(
                self.parameter,
                Parameter::Availability | Parameter::Revisit | Parameter::Budget
            )
        {
            return Err(InputError::new(
                "p does not depend on availability, revisit or budget",
                format!(
                    "leave out {}, or vary altitude, inclination or elevation",
                    options.naming.of(Setting::Visibility)
                ),
            ));
        }
        if self.parameter == Parameter::Budget && options.budget.is_some() {
            return Err(InputError::new(
                "the budget is both fixed and varied",
                format!("leave out {}", options.naming.of(Setting::Budget)),
            ));
        }
        Ok(())
    }

    /// Returns the problem with the parameter set to `value`. A budget is no part of the problem,
    /// and leaves it as it is.
    pub(crate) fn applied(&self, problem: &Problem, value: f64) -> Result<Problem, InputError> {
        let mut problem = problem.clone();
        match self.parameter {
            Parameter::Budget => {}
            Parameter::Key(key) => {
                let names = self.names(&problem).into_iter();
                let only =
                    names.positions(|name| self.only.iter().any(|chosen| chosen == name)).collect();
                return problem.with_change(&KeyChange { key, value, only });
            }
            Parameter::Availability
            | Parameter::Revisit
            | Parameter::Swath
            | Parameter::OffNadir => self.change_services(&mut problem, value)?,
            Parameter::Elevation => {
                let usual_deg = problem.mask_deg;
                let sites = problem.stations.iter_mut().map(|station| &mut station.site);
                for site in sites.filter(|site| site.mask == Mask::new(usual_deg)) {
                    site.mask = Mask::new(value);
                }
                let regions =
                    problem.services.iter_mut().filter_map(|service| service.region.as_mut());
                regions
                    .filter(|region| region.mask_deg == usual_deg)
                    .for_each(|region| Arc::make_mut(region).mask_deg = value);
            }
            Parameter::Altitude | Parameter::Inclination => {
                self.move_orbits(&mut problem, value)?
            }
        }
        Ok(problem)
    }

    /// Sets the parameter in each of the chosen services that has it.
    fn change_services(&self, problem: &mut Problem, value: f64) -> Result<(), InputError> {
        let chosen = problem.services.iter_mut().filter(|service| self.applies_to(&service.name));
        let values = chosen.filter_map(|service| self.parameter.of(service)).collect_vec();
        if values.is_empty() {
            let what = self.parameter.heading().to_lowercase();
            return Err(InputError::new(
                format!("no service that is varied has its own {what}"),
                "give one a value to start from",
            ));
        }
        values.into_iter().for_each(|varied| *varied = value);
        problem.fit_window();
        Ok(())
    }

    /// Sets the altitude or the inclination of each of the chosen entries that can take it, and
    /// lists the candidates again. Satellites that fly already stay behind, in an entry of their
    /// own.
    fn move_orbits(&self, problem: &mut Problem, value: f64) -> Result<(), InputError> {
        let mut has_moved = false;
        let mut left_behind = Vec::new();
        for entry in problem.entries.iter_mut().filter(|entry| self.applies_to(&entry.name)) {
            // Satellites that fly already cannot move, unless only the geometry is asked about.
            let stays = !self.visibility && !entry.flying.is_empty();
            let mut unmoved = entry.clone();
            match (&mut entry.family, self.parameter) {
                _ if stays && !unmoved.is_on_offer() => continue,
                (Family::Grid { inclinations, .. }, Parameter::Inclination) => {
                    *inclinations = vec![Inclination::Degrees(value)]
                }
                (Family::Grid { sizes, .. }, _)
                    if sizes.iter().all(|size| size.is_one_altitude()) =>
                {
                    *sizes = vec![OrbitSize::circular(value)]
                }
                _ => continue,
            }
            has_moved = true;
            if stays {
                entry.flying.clear();
                left_behind.extend(unmoved.split_off_flying());
            }
        }
        if !has_moved {
            return Err(InputError::new(
                "no orbit can be varied that way",
                "slots and flying satellites keep their orbit, and elliptical and repeat orbits \
                 their heights",
            ));
        }
        problem.entries.extend(left_behind);
        problem.expand_again()
    }
}
