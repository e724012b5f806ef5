//! The builder's methods that do more than set one key.

use std::collections::HashMap;

use serde::Serialize;
use toml::Table;

use crate::error::InputError;
use crate::problem::Problem;
use crate::problem::read::specs::{
    OrbitSpec, PerformanceSpec, PlaneSpec, ProblemSpec, RegionSpec, SheetSpec, SpecKeys,
    StationSpec, VehicleSpec,
};
use crate::problem::read::values::{Length, Mass};

impl ProblemSpec {
    /// Creates a specification from any value that serialises to the keys of a problem file, such
    /// as a JSON object.
    ///
    /// It fails if the value cannot be written as a TOML table. The keys themselves are not checked
    /// until [`ProblemSpec::build`].
    pub fn from_keys(keys: &impl Serialize) -> Result<Self, InputError> {
        let unfit = |error| {
            InputError::new(
                format!("these are not the keys of a problem: {error}"),
                "give a table of text, numbers, lists and tables, with no empty value",
            )
        };
        Ok(Self { keys: SpecKeys(Table::try_from(keys).map_err(unfit)?), files: HashMap::new() })
    }

    /// Adds a station, or replaces the station that has this name.
    pub fn station(mut self, name: &str, station: StationSpec) -> Self {
        self.keys.set_under("stations", name, station);
        self
    }

    /// Supplies the content of a file that the problem names, so that the file need not be on disk.
    /// Any other file is read from disk, relative to the working directory.
    pub fn with_file(mut self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(name.into(), content.into());
        self
    }

    /// Validates the specification, and returns the problem.
    ///
    /// The line number in an error refers to the specification written out as TOML, which is the
    /// text that [`Problem::to_toml`] would return.
    pub fn build(&self) -> Result<Problem, InputError> {
        Problem::with_files(&self.keys.0.to_string(), self.files.clone())
    }
}

impl StationSpec {
    /// Creates a station at a latitude and a longitude. North and east are positive.
    pub fn new(lat_deg: f64, lon_deg: f64) -> Self {
        Self::default().lat_deg(lat_deg).lon_deg(lon_deg)
    }
}

impl OrbitSpec {
    /// Creates an `[[orbit]]` entry with this name.
    pub fn new(name: &str) -> Self {
        Self::default().name(name)
    }

    /// Adds the sun-synchronous inclination to the inclinations that are set already.
    pub fn sun_synchronous(mut self) -> Self {
        self.keys.add("inclination", "sso");
        self
    }

    /// Offers every repeating ground track whose cycle lasts at most `max_days`, and whose altitude
    /// is from `lowest` to `highest`.
    pub fn repeats_between(mut self, max_days: u32, lowest: Length, highest: Length) -> Self {
        self.keys.set_under("repeat", "max_days", max_days);
        self.keys.set_under("altitude", "from", lowest);
        self.keys.set_under("altitude", "to", highest);
        self
    }

    /// Sets `spares_per_plane` to the range from `fewest` to `most`, from which the search chooses.
    pub fn spares_per_plane_between(mut self, fewest: u32, most: u32) -> Self {
        self.keys.set_under("spares_per_plane", "from", fewest);
        self.keys.set_under("spares_per_plane", "to", most);
        self
    }
}

impl VehicleSpec {
    /// Creates a launch vehicle with this name.
    pub fn new(name: &str) -> Self {
        Self::default().name(name)
    }

    /// Sets the mass that the vehicle can carry to one orbit. `orbit` is the name of an `[[orbit]]`
    /// entry or of one of its candidates.
    pub fn payload_to(mut self, orbit: &str, payload: Mass) -> Self {
        self.keys.set_under("payload", orbit, payload);
        self
    }

    /// Adds sun-synchronous orbits to the `inclinations` that the vehicle may fly to.
    pub fn sun_synchronous(mut self) -> Self {
        self.keys.add("inclinations", "sso");
        self
    }
}

macro_rules! with_sun_synchronous {
    ($($name:ident),*) => {$(
        impl $name {
            /// Sets `inclination` to the sun-synchronous inclination.
            pub fn sun_synchronous(mut self) -> Self {
                self.keys.set("inclination", "sso");
                self
            }
        }
    )*};
}

with_sun_synchronous!(PlaneSpec, PerformanceSpec);

macro_rules! with_file_choices {
    ($($name:ident),*) => {$(
        impl $name {
            /// Says that `key` is read from the file's column with this `title`. It adds an item to
            /// `columns`.
            pub fn column(mut self, key: &str, title: &str) -> Self {
                self.keys.set_under("columns", key, title);
                self
            }

            /// Keeps only the features whose `property` has one of `values`. It adds an item to
            /// `where`.
            pub fn keeping(mut self, property: &str, values: &[&str]) -> Self {
                self.keys.set_under("where", property, values);
                self
            }
        }
    )*};
}

with_file_choices!(SheetSpec, RegionSpec);
