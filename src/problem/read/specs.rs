//! The tables of a problem as a program builds them. `keys` gives each its methods.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::Serialize;
use toml::{Table, Value};

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct SpecKeys(pub Table);

impl SpecKeys {
    pub fn set(&mut self, key: &str, value: impl Serialize) {
        self.0.insert(key.into(), as_value(value));
    }

    pub fn add(&mut self, key: &str, value: impl Serialize) {
        let mut items = match self.0.remove(key) {
            Some(Value::Array(items)) => items,
            single => Vec::from_iter(single),
        };
        items.push(as_value(value));
        self.0.insert(key.into(), items.into());
    }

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
    pub(crate) files: HashMap<PathBuf, Vec<u8>>,
}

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
    /// A place.
    StationSpec,
    /// Stations and services from files.
    ImportSpec,
    /// A file of stations or services.
    SheetSpec,
    /// Orbits on offer: one candidate for each combination of the values.
    OrbitSpec,
    /// A Walker pattern, or a search of them.
    WalkerSpec,
    /// Streets of coverage, or a search of them.
    StreetsSpec,
    /// Satellites that are in an orbit already.
    FlyingSpec,
    /// What must be served, and how well. Dates are in ISO 8601.
    ServiceSpec,
    /// A box, south to north and west to east, or the shapes in a file.
    RegionSpec,
    /// One radio link.
    RadioSpec,
    /// A modem with one rate.
    FixedModemSpec,
    /// The rain that a link must close through.
    RainSpec,
    /// Limits on the design as a whole.
    LimitsSpec,
    /// What all satellites share.
    SatelliteSpec,
    /// A satellite's cost and mass at one altitude.
    AtAltitudeSpec,
    /// A launch vehicle.
    VehicleSpec,
    /// One point of a vehicle's payloads.
    PerformanceSpec,
    /// The span to size or plan for.
    MissionSpec,
    /// Satellites that fly already, from element sets.
    FleetSpec,
    /// A plane with a given node.
    PlaneSpec,
    /// Launch errors.
    InjectionSpec,
    /// How designs are checked.
    SimulationSpec,
}
