//! The types with which a program builds the tables of a problem. The `table!` macro in `keys`
//! gives each of them its methods.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::Serialize;
use toml::{Table, Value};

/// The keys that have been set in one table, as TOML values.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct SpecKeys(pub Table);

impl SpecKeys {
    pub fn set(&mut self, key: &str, value: impl Serialize) {
        self.0.insert(key.into(), as_value(value));
    }

    /// Appends a value to the list under a key. A single value that is there becomes its first
    /// item.
    pub fn add(&mut self, key: &str, value: impl Serialize) {
        let mut items = match self.0.remove(key) {
            Some(Value::Array(items)) => items,
            single => Vec::from_iter(single),
        };
        items.push(as_value(value));
        self.0.insert(key.into(), items.into());
    }

    /// Sets `name` in the table under `key`. Any value there that is not a table is replaced.
    pub fn set_under(&mut self, key: &str, name: &str, value: impl Serialize) {
        let mut named =
            if let Some(Value::Table(named)) = self.0.remove(key) { named } else { Table::new() };
        named.insert(name.into(), as_value(value));
        self.0.insert(key.into(), named.into());
    }
}

fn as_value(value: impl Serialize) -> Value {
    Value::try_from(value).expect("each type that a method takes has a form in TOML")
}

/// A whole problem, before it is checked.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ProblemSpec {
    pub(crate) keys: SpecKeys,
    /// The contents of files that the problem names, where the program has supplied them.
    pub(crate) files: HashMap<PathBuf, Vec<u8>>,
}

/// Defines a builder type for each kind of table.
macro_rules! specs {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Default, Serialize)]
        #[serde(transparent)]
        #[must_use]
        pub struct $name {
            pub(crate) keys: SpecKeys,
        }
    )*};
}

specs! {
    /// A station: a named place on the ground.
    StationSpec,
    /// The files from which stations and services are imported.
    ImportSpec,
    /// A file of stations or services, and how to read it.
    SheetSpec,
    /// An entry of orbits on offer. It makes one candidate for each combination of its values.
    OrbitSpec,
    /// One Walker pattern, or the limits of a search over Walker patterns.
    WalkerSpec,
    /// One layout of streets of coverage, or the limits of a search over such layouts.
    StreetsSpec,
    /// Satellites that are in an orbit already.
    FlyingSpec,
    /// A service: what must be served, and how well. Dates are written in ISO 8601.
    ServiceSpec,
    /// A region: a box of latitude and longitude, or the shapes or points in a file.
    RegionSpec,
    /// The link budget of one radio link.
    RadioSpec,
    /// A modem with a single data rate.
    FixedModemSpec,
    /// The rain that a link must close through.
    RainSpec,
    /// Limits on the design as a whole.
    LimitsSpec,
    /// The properties that all satellites share.
    SatelliteSpec,
    /// A satellite's cost and mass at one altitude.
    AtAltitudeSpec,
    /// A launch vehicle.
    VehicleSpec,
    /// The mass that a launch vehicle carries to one altitude and inclination.
    PerformanceSpec,
    /// The mission: the span of time for which a design is sized or a plan is made.
    MissionSpec,
    /// Satellites that fly already, read from a file of element sets.
    FleetSpec,
    /// A fixed plane, which is part of every design.
    PlaneSpec,
    /// The errors with which a launch reaches its orbit.
    InjectionSpec,
    /// The settings of the simulation that checks designs.
    SimulationSpec,
}
