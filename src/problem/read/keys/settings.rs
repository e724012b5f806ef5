//! The keys of `[limits]`, `[mission]`, `[injection]` and `[simulation]`.

use super::declaration::ValueKind::Date;
use super::declaration::{key, table, value};
use crate::limits;
use crate::problem::read::measure::{self, Measure, angle, length, whole};
use crate::problem::read::specs::{InjectionSpec, LimitsSpec, MissionSpec, SimulationSpec};
use crate::problem::read::values::{Length, TimeSpan};

table! {
    LIMITS, LimitsSpec;
    value("planes", whole(1, limits::SATELLITES), "The most orbital planes that a design may have.")
        => set planes(u32);
    value(
        "shells",
        whole(1, limits::SATELLITES),
        "The most shells that a design may have. Each group from walker, streets or even phasing \
         is one.",
    ) => set shells(u32);
    value(
        "min_separation",
        length(0.001..=100_000.0),
        "The least distance allowed between two satellites of one shell.",
    ) => set min_separation(Length);
}
table! {
    MISSION, MissionSpec;
    key(
        "start",
        Date,
        "The date on which the mission starts. It is the first launch date of a plan.",
    ) => set start(&str);
    value(
        "duration",
        measure::SPAN,
        "The length of the mission. A design is judged at its end, and a plan at the end of each \
         step.",
    ) => set duration(TimeSpan);
    value(
        "step",
        measure::SPAN,
        "The time between a plan's launch dates. The default is a year, or the whole of a shorter \
         mission.",
    ) => set step(TimeSpan);
    value("budget_per_year", measure::COST, "The most that a plan may spend in a year.")
        => set budget_per_year(f64);
    value(
        "discount_rate",
        Measure::Share(0.0, 1.0),
        "The yearly rate at which a plan's costs are discounted to its start.",
    )
    .or("0") => set discount_rate(f64);
    value(
        "solar_flux",
        Measure::Number(60.0, 300.0),
        "A constant solar flux F10.7 for drag, in solar flux units. By default the flux follows a \
         mean solar cycle.",
    ) => set solar_flux(f64);
}
table! {
    INJECTION, InjectionSpec;
    value(
        "inclination_error",
        angle(0.0..=20.0),
        "The largest error in a plane's inclination, either way, in degrees.",
    )
    .or("0") => set inclination_error_deg(f64);
    value(
        "altitude_error",
        length(0.0..=1000.0),
        "The largest error in a plane's altitude, either way.",
    )
    .or("0 km") => set altitude_error(Length);
}
table! {
    SIMULATION, SimulationSpec;
    key(
        "start",
        Date,
        "The start of the simulation's window. The default is the day of the fleets' newest \
         epoch, or else mission.start, or else 2030-01-01.",
    ) => set start(&str);
    value(
        "duration",
        measure::SPAN,
        "The length of the window that each trial flies. The default is longer where a service \
         needs that, as for a revisit or a limit on the Sun.",
    )
    .or("7 d") => set duration(TimeSpan);
    value(
        "trials",
        whole(1, limits::TRIALS),
        "The number of random deployments to fly. By default trials go on until every verdict is \
         settled, or a fixed amount of work is spent.",
    ) => set trials(u32);
    value(
        "seed",
        Measure::Whole(0, u64::MAX),
        "The seed of the random numbers. The same seed gives the same result.",
    )
    .or("1") => set seed(u32);
    value(
        "deployment_share",
        measure::CHANCE,
        "The share of deployments that must each meet every requirement.",
    ) => set deployment_share(f64);
    value(
        "period_spread",
        Measure::Share(0.0, 0.005),
        "The largest share by which the period of a satellite that does not keep station differs \
         from its orbit's.",
    )
    .or("0.05%") => set period_spread(f64);
}
