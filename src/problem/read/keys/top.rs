//! The keys at the top of the file, which name all its tables.

use super::declaration::ValueKind::{List, Named, Table, Text, Word};
use super::declaration::{Key, key, table, value};
use super::known::{FLEET, PLANE};
use super::orbits::ORBIT;
use super::places::{IMPORT, STATION};
use super::satellite::SATELLITE;
use super::services::SERVICE;
use super::settings::{INJECTION, LIMITS, MISSION, SIMULATION};
use super::vehicles::VEHICLE;
use crate::limits;
use crate::problem::read::measure::{self, Measure, whole};
use crate::problem::read::specs::{
    FleetSpec, ImportSpec, InjectionSpec, LimitsSpec, MissionSpec, OrbitSpec, PlaneSpec,
    ProblemSpec, SatelliteSpec, ServiceSpec, SimulationSpec, VehicleSpec,
};
use crate::problem::read::values::EarthModel;

/// Any version of the format, including those that are too new to read.
pub const FORMAT: Measure = whole(1, u32::MAX);

table! {
    TOP, ProblemSpec;
    value("format", whole(1, limits::PROBLEM_FORMAT), "The version of the problem file's format.")
        .or("1");
    key("title", Text, "The title at the top of the report.") => set title(&str);
    key(
        "earth",
        Word(&["wgs84", "sphere"]),
        "The model of the Earth: the WGS 84 ellipsoid, or a sphere with a radius of 6371 km.",
    )
    .or("wgs84") => set earth(EarthModel);
    value(
        "min_elevation",
        measure::MASK,
        "The lowest elevation, in degrees, at which a satellite is usable. A station or a region \
         may set its own.",
    )
    .or("10") => set min_elevation_deg(f64);
    key(
        "stations",
        Named(&Table(STATION)),
        "The places on the ground that services refer to, each under its name.",
    );
    key("import", Table(IMPORT), "The files from which more stations and services are read.")
        => set import(ImportSpec);
    key("orbit", List(&Table(ORBIT)), "The orbits that a design may use.")
        .needed_unless(&["fleet", "plane"]) => add orbit(OrbitSpec);
    key(
        "service",
        List(&Table(SERVICE)),
        "The sites, links and regions that must be served, and how well.",
    )
    .needed_unless(&["import"]) => add service(ServiceSpec);
    key("limits", Table(LIMITS), "The limits on the design as a whole.") => set limits(LimitsSpec);
    key("satellite", Table(SATELLITE), "The properties that all satellites share.")
        => set satellite(SatelliteSpec);
    key("vehicle", List(&Table(VEHICLE)), "The launch vehicles that a design may use.")
        => add vehicle(VehicleSpec);
    key(
        "mission",
        Table(MISSION),
        "The span of time for which a design is sized or a plan is made.",
    ) => set mission(MissionSpec);
    key(
        "fleet",
        List(&Table(FLEET)),
        "Satellites that fly already, read from files of element sets.",
    ) => add fleet(FleetSpec);
    key("plane", List(&Table(PLANE)), "Fixed orbital planes, which are part of every design.")
        => add plane(PlaneSpec);
    key(
        "injection",
        Table(INJECTION),
        "The errors with which a launch reaches its orbit. The drift command uses them.",
    ) => set injection(InjectionSpec);
    key("simulation", Table(SIMULATION), "The settings of the simulation that checks designs.")
        => set simulation(SimulationSpec);
}

/// Says in which top-level tables a key of this name belongs, such as "under `[mission]`", for the
/// error about a key in the wrong table.
pub fn home_of(name: &str) -> Option<String> {
    let has = |keys: &[Key]| keys.iter().any(|key| key.name == name);
    let tables = TOP.iter().filter_map(|top| match top.kind {
        Table(keys) if has(keys) => Some(format!("under [{}]", top.name)),
        List(Table(keys)) if has(keys) => Some(format!("under [[{}]]", top.name)),
        _ => None,
    });
    let mut homes = Vec::new();
    if has(TOP) {
        homes.push("at the top of the file, before any table".to_owned());
    }
    homes.extend(tables);
    (!homes.is_empty()).then(|| homes.join(" or "))
}
