//! The tables of a problem, with a method for each key.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::Serialize;
use toml::{Table, Value};

use super::values::{
    EarthModel, Length, Mass, PathSharing, PlanePhasing, RadarLook, Speed, TimeSpan,
};
use crate::error::InputError;
use crate::problem::Problem;

#[derive(Debug, Clone, Default, Serialize)]
struct SpecKeys(Table);

impl SpecKeys {
    fn set(&mut self, key: &str, value: impl Serialize) {
        self.0.insert(key.into(), as_value(value));
    }

    fn add(&mut self, key: &str, value: impl Serialize) {
        let mut items = match self.0.remove(key) {
            Some(Value::Array(items)) => items,
            single => Vec::from_iter(single),
        };
        items.push(as_value(value));
        self.0.insert(key.into(), items.into());
    }

    fn set_under(&mut self, key: &str, name: &str, value: impl Serialize) {
        let mut named =
            if let Some(Value::Table(named)) = self.0.remove(key) { named } else { Table::new() };
        named.insert(name.into(), as_value(value));
        self.0.insert(key.into(), named.into());
    }
}

fn as_value(value: impl Serialize) -> Value {
    Value::try_from(value).expect("each type that a method takes has a form in TOML")
}

macro_rules! methods {
    (@doc set $key:literal) => { concat!("Sets `", $key, "`.") };
    (@doc add $key:literal) => { concat!("Adds one to `", $key, "`.") };
    ($name:ident; $($how:ident $method:ident($key:literal, $kind:ty),)*) => {
        impl $name {$(
            #[doc = methods!(@doc $how $key)]
            pub fn $method(mut self, value: $kind) -> Self {
                self.keys.$how($key, value);
                self
            }
        )*}
    };
}

macro_rules! table {
    ($(#[$doc:meta])* $name:ident; $($methods:tt)*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Default, Serialize)]
        #[serde(transparent)]
        #[must_use]
        pub struct $name {
            keys: SpecKeys,
        }

        methods! { $name; $($methods)* }
    };
}

/// A whole problem, before it is checked.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ProblemSpec {
    keys: SpecKeys,
    files: HashMap<PathBuf, Vec<u8>>,
}

impl ProblemSpec {
    /// From anything that serialises to the keys of a problem file, such as JSON.
    pub fn from_keys(keys: &impl Serialize) -> Result<Self, InputError> {
        let unfit = |error| {
            InputError::new(
                format!("these are not the keys of a problem: {error}"),
                "give a table of text, numbers, lists and tables, with no empty value",
            )
        };
        Ok(Self { keys: SpecKeys(Table::try_from(keys).map_err(unfit)?), files: HashMap::new() })
    }

    /// Adds a station, or replaces the one of that name.
    pub fn station(mut self, name: &str, station: StationSpec) -> Self {
        self.keys.set_under("stations", name, station);
        self
    }

    /// Gives the content of a file that the problem names, so that it need not be on disk. Other
    /// paths are relative to the working directory.
    pub fn with_file(mut self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(name.into(), content.into());
        self
    }

    /// Checks the problem. An error's line is one of the text that [`Problem::to_toml`] would give.
    pub fn build(&self) -> Result<Problem, InputError> {
        Problem::with_files(&self.keys.0.to_string(), self.files.clone())
    }
}

methods! {
    ProblemSpec;
    set title("title", &str),
    set earth("earth", EarthModel),
    set min_elevation_deg("min_elevation", f64),
    set import("import", ImportSpec),
    add orbit("orbit", OrbitSpec),
    add service("service", ServiceSpec),
    set limits("limits", LimitsSpec),
    set satellite("satellite", SatelliteSpec),
    add vehicle("vehicle", VehicleSpec),
    set mission("mission", MissionSpec),
    add fleet("fleet", FleetSpec),
    add plane("plane", PlaneSpec),
    set injection("injection", InjectionSpec),
    set simulation("simulation", SimulationSpec),
}
table! {
    /// A place.
    StationSpec;
    set lat_deg("lat", f64),
    set lon_deg("lon", f64),
    set height("height", Length),
    set min_elevation_deg("min_elevation", f64),
    set horizon_deg("horizon", &[(f64, f64)]),
}
table! {
    /// Stations and services from files.
    ImportSpec;
    set stations("stations", SheetSpec),
    set services("services", SheetSpec),
}
table! {
    /// A file of stations or services.
    SheetSpec;
    set file("file", &str),
    set layer("layer", &str),
    set column_order("columns", &[&str]),
}
table! {
    /// Orbits on offer: one candidate for each combination of the values.
    OrbitSpec;
    set name("name", &str),
    set altitude("altitude", &[Length]),
    set inclination_deg("inclination", &[f64]),
    set repeat("repeat", &[&str]),
    set eccentricity("eccentricity", &[f64]),
    set perigee("perigee", &[Length]),
    set apogee("apogee", &[Length]),
    set arg_of_perigee_deg("arg_of_perigee", f64),
    set ltan("ltan", &[&str]),
    set ltdn("ltdn", &[&str]),
    set node_longitude_deg("node_longitude", &[f64]),
    set longitude_deg("longitude", &[f64]),
    set cost("cost", f64),
    set count("count", u32),
    set min("min", u32),
    set max("max", u32),
    set per_plane("per_plane", u32),
    set planes_per_group("planes_per_group", u32),
    set per_plane_among("per_plane", &[u32]),
    set phasing("phasing", PlanePhasing),
    set streets("streets", StreetsSpec),
    set walker("walker", WalkerSpec),
    set spares_per_plane("spares_per_plane", u32),
    add flying("flying", FlyingSpec),
}
table! {
    /// A Walker pattern, or a search of them.
    WalkerSpec;
    set pattern("pattern", &str),
    set star("star", bool),
    set max_satellites("max_satellites", u32),
    set max_planes("max_planes", u32),
    set min_per_plane("min_per_plane", u32),
    set max_per_plane("max_per_plane", u32),
}
table! {
    /// Streets of coverage, or a search of them.
    StreetsSpec;
    set planes("planes", u32),
    set per_plane("per_plane", u32),
    set spacing_deg("spacing", f64),
    set max_satellites("max_satellites", u32),
    set max_planes("max_planes", u32),
    set min_per_plane("min_per_plane", u32),
    set max_per_plane("max_per_plane", u32),
}
table! {
    /// Satellites that are in an orbit already.
    FlyingSpec;
    set satellites("satellites", u32),
    set age("age", TimeSpan),
}
table! {
    /// What must be served, and how well. Dates are in ISO 8601.
    ServiceSpec;
    set name("name", &str),
    set stations("stations", &[&str]),
    set gateways("gateways", &[&str]),
    set region("region", RegionSpec),
    set availability("availability", f64),
    set max_off_nadir_deg("max_off_nadir", f64),
    set swath("swath", Length),
    set max_range("max_range", Length),
    set gso_avoidance_deg("gso_avoidance", f64),
    set incidence_deg("incidence", (f64, f64)),
    set look("look", RadarLook),
    set min_sun_elevation_deg("min_sun_elevation", f64),
    set max_sun_elevation_deg("max_sun_elevation", f64),
    set deliver_to("deliver_to", &[&str]),
    set max_pdop("max_pdop", f64),
    set max_gdop("max_gdop", f64),
    set max_hdop("max_hdop", f64),
    set max_revisit("max_revisit", TimeSpan),
    set paths("paths", u32),
    set path_sharing("path_sharing", PathSharing),
    set max_wait("max_wait", TimeSpan),
    set max_mean_outage("max_mean_outage", TimeSpan),
    set max_outage("max_outage", TimeSpan),
    set guard("guard", TimeSpan),
    set busy_hours("busy_hours", &[(f64, f64)]),
    set rank("rank", u32),
    set relays("relays", &[&str]),
    set from("from", &str),
    set until("until", &str),
}
table! {
    /// A box, south to north and west to east, or the shapes in a file.
    RegionSpec;
    set lat_deg("lat", (f64, f64)),
    set lon_deg("lon", (f64, f64)),
    set file("file", &str),
    set layer("layer", &str),
    set column_order("columns", &[&str]),
    set spacing_deg("spacing", f64),
    set spacing("spacing", Length),
    set min_elevation_deg("min_elevation", f64),
}
table! {
    /// Limits on the design as a whole.
    LimitsSpec;
    set planes("planes", u32),
    set shells("shells", u32),
    set min_separation("min_separation", Length),
}
table! {
    /// What all satellites share.
    SatelliteSpec;
    set cost("cost", f64),
    set mass("mass", Mass),
    set capacity("capacity", u32),
    set mean_life("mean_life", TimeSpan),
    set design_life("design_life", TimeSpan),
}
table! {
    /// A launch vehicle.
    VehicleSpec;
    set name("name", &str),
    set cost("cost", f64),
    set cost_per_kg("cost_per_kg", f64),
    set dates("dates", &[&str]),
    set parking_altitude("parking_altitude", Length),
    set payload("payload", Mass),
    add performance("performance", PerformanceSpec),
    set max_satellites("max_satellites", u32),
    set planes_per_launch("planes_per_launch", u32),
    set reliability("reliability", f64),
    set reflight("reflight", TimeSpan),
    set launches_per_year("launches_per_year", u32),
    set site_latitude_deg("site_latitude", f64),
    add inclinations_deg("inclinations", (f64, f64)),
}
table! {
    /// One point of a vehicle's payloads.
    PerformanceSpec;
    set altitude("altitude", Length),
    set inclination_deg("inclination", f64),
    set payload("payload", Mass),
}
table! {
    /// The span to size or plan for.
    MissionSpec;
    set start("start", &str),
    set duration("duration", TimeSpan),
    set step("step", TimeSpan),
    set budget_per_year("budget_per_year", f64),
    set discount_rate("discount_rate", f64),
}
table! {
    /// Satellites that fly already, from element sets.
    FleetSpec;
    set name("name", &str),
    set file("file", &str),
    set matching("match", &str),
    set age("age", TimeSpan),
}
table! {
    /// A plane with a given node.
    PlaneSpec;
    set name("name", &str),
    set altitude("altitude", Length),
    set repeat("repeat", &str),
    set eccentricity("eccentricity", f64),
    set perigee("perigee", Length),
    set apogee("apogee", Length),
    set arg_of_perigee_deg("arg_of_perigee", f64),
    set inclination_deg("inclination", f64),
    set node_deg("node", f64),
    set ltan("ltan", &str),
    set ltdn("ltdn", &str),
    set node_longitude_deg("node_longitude", f64),
    set satellites("satellites", u32),
    set phases_deg("phases", &[f64]),
    set separation_speeds("separation_speeds", &[Speed]),
    set launched("launched", &str),
}
table! {
    /// Launch errors.
    InjectionSpec;
    set inclination_error_deg("inclination_error", f64),
    set altitude_error("altitude_error", Length),
}
table! {
    /// How designs are checked.
    SimulationSpec;
    set start("start", &str),
    set duration("duration", TimeSpan),
    set trials("trials", u32),
    set seed("seed", u32),
    set deployment_share("deployment_share", f64),
    set period_spread("period_spread", f64),
}

impl StationSpec {
    /// North and east are positive.
    pub fn new(lat_deg: f64, lon_deg: f64) -> Self {
        Self::default().lat_deg(lat_deg).lon_deg(lon_deg)
    }
}

impl OrbitSpec {
    /// With its name.
    pub fn new(name: &str) -> Self {
        Self::default().name(name)
    }

    /// Adds the sun-synchronous inclination to those that are set already.
    pub fn sun_synchronous(mut self) -> Self {
        self.keys.add("inclination", "sso");
        self
    }

    /// Offers every repeating track of up to so many days between two altitudes.
    pub fn repeats_between(mut self, max_days: u32, lowest: Length, highest: Length) -> Self {
        self.keys.set_under("repeat", "max_days", max_days);
        self.keys.set_under("altitude", "from", lowest);
        self.keys.set_under("altitude", "to", highest);
        self
    }

    /// Sets `spares_per_plane` to a range that the search chooses from.
    pub fn spares_per_plane_between(mut self, fewest: u32, most: u32) -> Self {
        self.keys.set_under("spares_per_plane", "from", fewest);
        self.keys.set_under("spares_per_plane", "to", most);
        self
    }
}

impl VehicleSpec {
    /// With its name.
    pub fn new(name: &str) -> Self {
        Self::default().name(name)
    }

    /// Sets the `payload` to one orbit.
    pub fn payload_to(mut self, orbit: &str, payload: Mass) -> Self {
        self.keys.set_under("payload", orbit, payload);
        self
    }

    /// Adds sun-synchronous orbits to its `inclinations`.
    pub fn sun_synchronous(mut self) -> Self {
        self.keys.add("inclinations", "sso");
        self
    }
}

macro_rules! with_sun_synchronous {
    ($($name:ident),*) => {$(
        impl $name {
            /// Sets `inclination` to the sun-synchronous one.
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
            /// Adds to `columns` the title of the column that holds a key.
            pub fn column(mut self, key: &str, title: &str) -> Self {
                self.keys.set_under("columns", key, title);
                self
            }

            /// Adds to `where` the values that a property may have.
            pub fn keeping(mut self, property: &str, values: &[&str]) -> Self {
                self.keys.set_under("where", property, values);
                self
            }
        }
    )*};
}

with_file_choices!(SheetSpec, RegionSpec);

#[cfg(test)]
mod tests {
    use crate::problem::read::keys::{self, Key};

    /// Keys that a program has no need of, or that stand in a method of their own.
    const ELSEWHERE: [&str; 4] = ["format", "stations", "where", "spacing"];

    #[test]
    fn every_key_has_a_method_and_every_method_a_key() {
        let tables: [(&str, &[Key]); 19] = [
            ("ProblemSpec", keys::TOP),
            ("StationSpec", keys::STATION),
            ("ImportSpec", keys::IMPORT),
            ("SheetSpec", keys::SHEET),
            ("OrbitSpec", keys::ORBIT),
            ("WalkerSpec", keys::WALKER),
            ("StreetsSpec", keys::STREETS),
            ("FlyingSpec", keys::FLYING),
            ("ServiceSpec", keys::SERVICE),
            ("RegionSpec", keys::REGION),
            ("LimitsSpec", keys::LIMITS),
            ("SatelliteSpec", keys::SATELLITE),
            ("VehicleSpec", keys::VEHICLE),
            ("PerformanceSpec", keys::PERFORMANCE),
            ("MissionSpec", keys::MISSION),
            ("FleetSpec", keys::FLEET),
            ("PlaneSpec", keys::PLANE),
            ("InjectionSpec", keys::INJECTION),
            ("SimulationSpec", keys::SIMULATION),
        ];
        for (name, keys) in tables {
            let methods = include_str!("tables.rs")
                .split(&format!("    {name};\n"))
                .nth(1)
                .unwrap()
                .split('}')
                .next()
                .unwrap();
            let set: Vec<&str> = methods.split('"').skip(1).step_by(2).collect();
            assert!(set.iter().all(|own| keys.iter().any(|key| key.name == *own)), "{name}");
            assert!(
                keys.iter().all(|key| set.contains(&key.name) || ELSEWHERE.contains(&key.name)),
                "{name}"
            );
        }
    }
}
