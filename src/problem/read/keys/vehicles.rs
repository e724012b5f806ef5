//! The keys of `[[vehicle]]`.

use super::common::{INCLINATION_OR_SSO, LAUNCH_LOAD, SUN_SYNCHRONOUS};
use super::declaration::ValueKind::{
    Date, Either, Interval, List, Measured, Named, Several, Table, Text, Word,
};
use super::declaration::{ValueKind, key, table, value};
use crate::problem::read::measure::{self, Measure, whole};
use crate::problem::read::specs::{PerformanceSpec, VehicleSpec};
use crate::problem::read::values::{Length, Mass, TimeSpan};

const INCLINATION_RANGE: ValueKind = Interval(measure::INCLINATION);

table! {
    VEHICLE, VehicleSpec;
    key("name", Text, "The vehicle's name in the launch manifest.").needed() => set name(&str);
    value("cost", measure::COST, "The cost of one launch.")
        .needed_unless(&["cost_per_kg"]) => set cost(f64);
    value(
        "cost_per_kg",
        measure::COST,
        "The cost of each kilogram of satellites on a launch. It is added to cost.",
    ) => set cost_per_kg(f64);
    key(
        "dates",
        List(&Date),
        "The only dates on which the vehicle flies in a plan. Each date is one flight.",
    ) => set dates(&[&str]);
    value(
        "parking_altitude",
        measure::ALTITUDE,
        "The altitude of a parking orbit, in which satellites wait until their node has drifted \
         to that of their plane.",
    ) => set parking_altitude(Length);
    key(
        "payload",
        Either(&[Measured(measure::PAYLOAD), Named(&Measured(measure::PAYLOAD))]),
        "The mass that one launch carries: one mass for every orbit, or a table of masses by the \
         orbit's name.",
    )
    .needed_unless(&["performance", "max_satellites"]) => set payload(Mass);
    key(
        "performance",
        List(&Table(PERFORMANCE)),
        "The mass that one launch carries to some altitudes and inclinations, to interpolate \
         between. It takes the place of payload.",
    ) => add performance(PerformanceSpec);
    value("max_satellites", LAUNCH_LOAD, "The most satellites that one launch carries.")
        => set max_satellites(u32);
    value("planes_per_launch", whole(1, 100), "The most planes that one launch can fill.")
        .or("1") => set planes_per_launch(u32);
    value("reliability", measure::CHANCE, "The probability that a launch succeeds.")
        .or("1") => set reliability(f64);
    value(
        "reflight",
        measure::DELAY,
        "In a plan, the time after which a lost launch is flown again.",
    ) => set reflight(TimeSpan);
    value(
        "launches_per_year",
        whole(0, 100_000),
        "In a plan, the most launches of this vehicle in a year.",
    ) => set launches_per_year(u32);
    value(
        "site_latitude",
        Measure::Latitude,
        "The latitude of the launch site in degrees. The vehicle reaches no inclination that is \
         closer to the equator than this.",
    ) => set site_latitude_deg(f64);
    key(
        "inclinations",
        Either(&[
            INCLINATION_RANGE,
            List(&Either(&[INCLINATION_RANGE, Word(SUN_SYNCHRONOUS)])),
            Several(3, &INCLINATION_OR_SSO),
        ]),
        "The inclinations that the vehicle may fly to: a range in degrees such as [50, 100], \
         \"sso\" for sun-synchronous, or a list of those.",
    ) => add inclinations_deg((f64, f64));
}
table! {
    PERFORMANCE, PerformanceSpec;
    value("altitude", measure::ALTITUDE, "The altitude of a circular orbit.")
        .needed() => set altitude(Length);
    key(
        "inclination",
        INCLINATION_OR_SSO,
        "The orbit's inclination in degrees, or \"sso\" for sun-synchronous.",
    )
    .needed() => set inclination_deg(f64);
    value("payload", measure::PAYLOAD, "The mass that one launch carries to this orbit.")
        .needed() => set payload(Mass);
}
