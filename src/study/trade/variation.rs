//! A problem with one parameter changed.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use crate::error::InputError;
use crate::numeric::Steps;
use crate::problem::read::key_change::{KeyChange, NumericKey};
use crate::problem::{Family, Inclination, OrbitSize, Payload, Problem, Service, Statistic};
use crate::setting::Setting;
use crate::study::options::Options;
use crate::text::{amount, exact_duration, exact_percent, listed, suggestion, trimmed};
use crate::view::Mask;
use crate::{limits, units};

/// What a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// As a share.
    Availability,
    /// In km.
    Altitude,
    /// In degrees.
    Inclination,
    /// The mask, in degrees.
    Elevation,
    /// In the objective's unit.
    Budget,
    /// `max_revisit` or `max_wait`, or else the limit on the mean or median gap, in seconds.
    Revisit,
    /// In km.
    Swath,
    /// In degrees.
    OffNadir,
    /// Any other numeric key of the problem file, in its base unit: km, s, kg, degrees or a share.
    /// Parse one from its name, such as `"max_gsd"` or `"satellite.cost"`.
    Key(NumericKey),
}

/// What is varied, and over which part of the problem.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Variation {
    /// What is varied.
    pub parameter: Parameter,
    /// In its unit.
    pub values: Vec<f64>,
    /// The names of the services, orbits or other tables that have the parameter. If there are none,
    /// it is varied in all of them.
    pub only: Vec<String>,
    /// Whether p is given at each value, in place of the best design.
    pub visibility: bool,
}

impl FromStr for Parameter {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let is_named = |(_, names): &(Self, &[&str])| {
            names.iter().any(|name| name.eq_ignore_ascii_case(text.trim()))
        };
        match Self::NAMES.into_iter().find(is_named) {
            Some((parameter, _)) => Ok(parameter),
            None => NumericKey::named(text, &Self::NAMES.map(|(_, names)| names[0])).map(Self::Key),
        }
    }
}

impl Parameter {
    /// The usual name of each comes first.
    pub(crate) const NAMES: [(Self, &[&str]); 8] = [
        (Self::Availability, &["availability"]),
        (Self::Altitude, &["altitude"]),
        (Self::Inclination, &["inclination"]),
        (Self::Elevation, &["elevation", "min_elevation", "min-elevation", "mask"]),
        (Self::Budget, &["budget"]),
        (Self::Revisit, &["revisit", "max_revisit", "wait", "max_wait"]),
        (Self::Swath, &["swath"]),
        (Self::OffNadir, &["off-nadir", "off_nadir", "max_off_nadir"]),
    ];

    fn read(self, text: &str) -> Result<f64, InputError> {
        match self {
            Self::Availability => units::probability(text),
            Self::Altitude | Self::Swath => units::LENGTH_KM.parse(text),
            Self::Revisit => units::DURATION_S.parse(text),
            Self::Inclination | Self::Elevation | Self::OffNadir => units::angle_deg(text),
            Self::Budget => units::number(text),
            Self::Key(key) => key.measure.parse(text),
        }
    }

    /// Reads values in equal steps, written as in a problem file:
    /// `parse_range("500 km", "800 km", "100 km")`.
    pub fn parse_range(self, from: &str, to: &str, step: &str) -> Result<Vec<f64>, InputError> {
        let size = Some(self.read(step)?).filter(|&size| size > 0.0);
        let size = size.ok_or_else(|| {
            InputError::new(format!("a step of {step} goes nowhere"), "give a step above zero")
        })?;
        let range = Steps::new(self.parse_value(from)?, self.parse_value(to)?, size);
        let range = range.ok_or_else(|| {
            InputError::new(format!("the end, {to}, is below the start"), "swap the two")
        })?;
        limits::at_most(range.count(), limits::SWEEP_VALUES as f64, "values", "use a larger step")?;
        Ok(range.values())
    }

    /// Reads a value as it is written in a problem file, such as `"550 km"` or `"99%"`.
    pub fn parse_value(self, text: &str) -> Result<f64, InputError> {
        self.in_range(self.read(text)?, text)
    }

    fn in_range(self, value: f64, text: &str) -> Result<f64, InputError> {
        let range = match self {
            Self::Availability => limits::LEAST_SHARE..=1.0,
            Self::Altitude => limits::ALTITUDE_KM,
            Self::Inclination => 0.0..=180.0,
            Self::Elevation => limits::MASK_DEG,
            Self::Budget => f64::MIN_POSITIVE..=1e15,
            Self::Revisit => limits::REVISIT_S,
            Self::Swath => limits::SWATH_KM,
            Self::OffNadir => limits::OFF_NADIR_DEG,
            Self::Key(key) => key.measure.range(),
        };
        match value {
            value if range.contains(&value) => Ok(value),
            _ if self == Self::Budget => Err(InputError::new(
                format!("a budget of {text} is out of range"),
                "give one above zero",
            )),
            _ => Err(InputError::new(
                format!("{text} is out of range"),
                format!(
                    "the limits are {} and {}",
                    self.show(*range.start()),
                    self.show(*range.end())
                ),
            )),
        }
    }

    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Availability => exact_percent(value),
            Self::Altitude | Self::Swath => format!("{} km", trimmed(value, 3)),
            Self::Revisit => exact_duration(value),
            Self::Inclination | Self::Elevation | Self::OffNadir => {
                format!("{}°", trimmed(value, 6))
            }
            Self::Budget => amount(value),
            Self::Key(key) => key.measure.shown(value),
        }
    }

    pub(crate) fn key(self) -> String {
        let key = match self {
            Self::Key(key) => return key.full_name() + &key.measure.unit_suffix(),
            Self::Availability => "availability",
            Self::Altitude => "altitude_km",
            Self::Inclination => "inclination_deg",
            Self::Elevation => "min_elevation_deg",
            Self::Budget => "budget",
            Self::Revisit => "max_revisit_s",
            Self::Swath => "swath_km",
            Self::OffNadir => "max_off_nadir_deg",
        };
        key.into()
    }

    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Availability => "Availability",
            Self::Altitude => "Altitude",
            Self::Inclination => "Inclination",
            Self::Elevation => "Mask",
            Self::Budget => "Budget",
            Self::Revisit => "Revisit",
            Self::Swath => "Swath",
            Self::OffNadir => "Off-nadir angle",
            Self::Key(key) => key.name(),
        }
    }

    /// Whether its values are seconds.
    pub(crate) fn is_time(self) -> bool {
        matches!(self, Self::Key(key) if key.measure.unit_suffix() == "_s") || self == Self::Revisit
    }

    fn is_of_services(self) -> bool {
        matches!(self, Self::Availability | Self::Revisit | Self::Swath | Self::OffNadir)
    }

    /// A service's own value of this parameter, if it has one.
    fn of(self, service: &mut Service) -> Option<&mut f64> {
        match self {
            Self::Availability => Some(&mut service.availability).filter(|_| !service.is_revisit),
            Self::Revisit => {
                let limits = service.length_limits.iter_mut();
                let limits = limits.filter(|limit| limit.statistic != Statistic::Transfer);
                service.max_wait_s.as_mut().or(limits.map(|limit| &mut limit.most_s).next_back())
            }
            Self::Swath => service.conditions.swath_km.as_mut(),
            Self::OffNadir => service.conditions.max_off_nadir_deg.as_mut(),
            Self::Altitude | Self::Inclination | Self::Elevation | Self::Budget | Self::Key(_) => {
                None
            }
        }
    }
}

/// The stations and regions whose mask is not the problem's.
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
    /// Over the whole problem, for the best design at each value.
    pub fn new(parameter: Parameter, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            parameter,
            values: values.into_iter().collect(),
            only: Vec::new(),
            visibility: false,
        }
    }

    /// The usual time limit for each of its values.
    pub fn usual_time_limit(&self) -> Duration {
        Options::default().time_limit * self.values.len() as u32
    }

    fn applies_to(&self, name: &String) -> bool {
        self.only.is_empty() || self.only.contains(name)
    }

    pub(crate) fn moves_orbits(&self) -> bool {
        matches!(self.parameter, Parameter::Altitude | Parameter::Inclination)
    }

    /// What does not follow the parameter.
    pub(crate) fn notes(&self, problem: &Problem) -> Vec<String> {
        let is_launched = self.moves_orbits() && !self.visibility;
        let masked =
            with_own_masks(problem).into_iter().filter(|_| self.parameter == Parameter::Elevation);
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
            self.applies_to(&service.name) && self.parameter.of(&mut (*service).clone()).is_none()
        };
        let unvaried =
            problem.services.iter().filter(|_| self.parameter.is_of_services()).filter(lacks_it);
        let notes = [
            (
                "these have no such value, and stay as they are",
                unvaried.map(|service| service.name.as_str()).collect(),
            ),
            ("these keep their own min_elevation", masked.collect_vec()),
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

    /// Of the tables that `only` chooses among, in the file's order.
    fn names<'p>(&self, problem: &'p Problem) -> Vec<&'p str> {
        let table = match self.parameter {
            Parameter::Key(key) => key.table(),
            parameter if parameter.is_of_services() => "service",
            _ if self.moves_orbits() => "orbit",
            _ => "",
        };
        match table {
            "service" => problem.services.iter().map(|own| own.name.as_str()).collect(),
            "orbit" => problem.entries.iter().map(|own| own.name.as_str()).collect(),
            "vehicle" => problem.vehicles.iter().map(|own| own.name.as_str()).collect(),
            "plane" => problem.fixed_planes.iter().map(|own| own.name.as_str()).collect(),
            "fleet" => problem.fleets.iter().map(|own| own.name.as_str()).collect(),
            "stations" => problem.stations.iter().map(|own| own.name.as_str()).collect(),
            _ => Vec::new(),
        }
    }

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
                    "{} applies to neither elevation nor budget, nor to a key that stands only once",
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

    pub(crate) fn applied(&self, problem: &Problem, value: f64) -> Result<Problem, InputError> {
        let mut problem = problem.clone();
        match self.parameter {
            Parameter::Budget => {}
            Parameter::Key(key) => {
                let names = self.names(&problem).into_iter();
                let only =
                    names.positions(|name| self.only.iter().any(|own| own == name)).collect();
                return problem.with_change(&KeyChange { key, value, only });
            }
            Parameter::Availability
            | Parameter::Revisit
            | Parameter::Swath
            | Parameter::OffNadir => self.change_services(&mut problem, value)?,
            Parameter::Elevation => {
                let (usual_deg, sites) = (
                    problem.mask_deg,
                    problem.stations.iter_mut().map(|station| &mut station.site),
                );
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

    fn change_services(&self, problem: &mut Problem, value: f64) -> Result<(), InputError> {
        let chosen = problem.services.iter_mut().filter(|service| self.applies_to(&service.name));
        let own = chosen.filter_map(|service| self.parameter.of(service)).collect_vec();
        if own.is_empty() {
            let what = self.parameter.heading().to_lowercase();
            return Err(InputError::new(
                format!("no service that is varied has its own {what}"),
                "give one a value to start from",
            ));
        }
        own.into_iter().for_each(|own| *own = value);
        problem.fit_window();
        Ok(())
    }

    fn move_orbits(&self, problem: &mut Problem, value: f64) -> Result<(), InputError> {
        let (mut has_moved, mut left_behind) = (false, Vec::new());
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
