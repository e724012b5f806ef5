//! The keys of `[satellite]`.

use super::common::{DATA_RATE, SATELLITE_MASS};
use super::declaration::ValueKind::{Several, Table};
use super::declaration::{key, table, value};
use crate::problem::read::measure::{self, Measure, whole};
use crate::problem::read::specs::{AtAltitudeSpec, SatelliteSpec};
use crate::problem::read::values::{Angle, Area, DataRate, Length, Mass, TimeSpan};
use crate::units::{AREA_M2, SMALL_ANGLE_URAD, SPECIFIC_IMPULSE_S};

const PIXEL: Measure = Measure::Quantity(&SMALL_ANGLE_URAD, 1e-3, 1e6);
const CROSS_SECTION: Measure = Measure::Quantity(&AREA_M2, 1e-4, 1e5);
const SPECIFIC_IMPULSE: Measure = Measure::Quantity(&SPECIFIC_IMPULSE_S, 10.0, 50_000.0);

table! {
    SATELLITE, SatelliteSpec;
    value("cost", measure::COST, "The cost of one satellite.").or("1") => set cost(f64);
    value(
        "mass",
        SATELLITE_MASS,
        "The mass of one satellite. With an isp, it is the dry mass, without propellant.",
    ) => set mass(Mass);
    key(
        "by_altitude",
        Several(2, &Table(AT_ALTITUDE)),
        "A satellite's cost, mass or both at two or more altitudes, to interpolate between.",
    ) => add by_altitude(AtAltitudeSpec);
    value(
        "area",
        CROSS_SECTION,
        "The satellite's mean cross-section. Drag is modelled only if this is given.",
    ) => set area(Area);
    value(
        "drag_coefficient",
        Measure::Number(0.1, 10.0),
        "The satellite's drag coefficient. It needs an area.",
    )
    .or("2.2") => set drag_coefficient(f64);
    value(
        "isp",
        SPECIFIC_IMPULSE,
        "The specific impulse of an engine that holds the satellite's altitude. Without one, a \
         satellite with an area sinks.",
    ) => set isp(TimeSpan);
    value(
        "dispose_within",
        measure::DELAY,
        "The time after the end of its life within which a satellite must re-enter. It needs an \
         area.",
    ) => set dispose_within(TimeSpan);
    value(
        "ifov",
        PIXEL,
        "The angle that one pixel spans (instantaneous field of view). A service's max_gsd needs \
         it.",
    ) => set ifov(Angle);
    value(
        "capacity",
        whole(1, 1_000_000),
        "The number of links that one satellite carries at once. By default there is no limit.",
    ) => set capacity(u32);
    value(
        "throughput",
        DATA_RATE,
        "The data rate that one satellite carries. A service's demand needs it.",
    ) => set throughput(DataRate);
    value(
        "mean_life",
        measure::LIFE,
        "A satellite's mean time to failure. Lifetimes are exponentially distributed.",
    ) => set mean_life(TimeSpan);
    value("design_life", measure::LIFE, "The age at which every satellite retires.")
        => set design_life(TimeSpan);
}
table! {
    AT_ALTITUDE, AtAltitudeSpec;
    value(
        "altitude",
        measure::ALTITUDE,
        "The altitude of a circular orbit, or of an elliptical orbit's apogee.",
    )
    .needed() => set altitude(Length);
    value("cost", measure::COST, "The cost of one satellite at this altitude.")
        .needed_unless(&["mass"]) => set cost(f64);
    value("mass", SATELLITE_MASS, "The mass of one satellite at this altitude.") => set mass(Mass);
}
