//! The keys of `[[orbit]]`: the orbits on offer, and how satellites are arranged in them.

use super::common::{GROUP, NAMES, SATELLITE_MASS, SUN_SYNCHRONOUS};
use super::declaration::ValueKind::{Either, Flag, List, Measured, Ranged, Table, Text, Word};
use super::declaration::{Key, ValueKind, key, table, value};
use crate::limits;
use crate::problem::read::measure::{self, Measure, angle, whole};
use crate::problem::read::specs::{FlyingSpec, OrbitSpec, StreetsSpec, WalkerSpec};
use crate::problem::read::values::{Length, Mass, PlanePhasing, TimeSpan};

const TIMES: ValueKind = List(&Measured(Measure::TimeOfDay));
const ALTITUDES: ValueKind = List(&Ranged(measure::ALTITUDE, measure::ALTITUDE_STEP));
const LONGITUDES: ValueKind = List(&Ranged(Measure::Longitude, measure::AZIMUTH));
/// A number of satellites or planes in the limits of a search over patterns.
const SEARCHED: Measure = whole(1, limits::SEARCHED_SATELLITES);

table! {
    ORBIT, OrbitSpec;
    key("name", Text, "The orbit's name in reports and in a mix.").needed() => set name(&str);
    key(
        "altitude",
        Either(&[ALTITUDES, Table(ALTITUDE_SPAN)]),
        "The altitude of a circular orbit: a value, a list or a range. With repeat.max_days, it \
         is the range to look in, and has no step.",
    )
    .needed_unless(&["repeat", "perigee", "longitude"]) => set altitude(&[Length]);
    key(
        "inclination",
        List(&Either(&[Ranged(measure::INCLINATION, measure::AZIMUTH), Word(SUN_SYNCHRONOUS)])),
        "The inclination in degrees, or \"sso\" for sun-synchronous: a value, a list or a range.",
    )
    .needed_unless(&["longitude", "walker"]) => set inclination_deg(&[f64]);
    key(
        "repeat",
        Either(&[NAMES, Table(REPEATS)]),
        "A repeating ground track as revolutions/days, such as \"143/10\", or a list of them, in \
         place of altitude. { max_days = 4 } offers every such track within the range of \
         altitude.",
    ) => set repeat(&[&str]);
    key(
        "eccentricity",
        List(&Ranged(measure::ECCENTRICITY, measure::ECCENTRICITY)),
        "The eccentricity of an orbit with a repeat: a value, a list or a range. It needs an \
         arg_of_perigee.",
    ) => set eccentricity(&[f64]);
    key(
        "spares_per_plane",
        Either(&[Measured(measure::SPARES), Table(SPARES)]),
        "The spare satellites in each plane of a Walker shell, of streets or of even phasing: a \
         number, or a range such as { to = 6 } for the search to choose from.",
    ) => set spares_per_plane(u32);
    key(
        "perigee",
        ALTITUDES,
        "The altitude of an elliptical orbit's lowest point: a value, a list or a range.",
    ) => set perigee(&[Length]);
    key(
        "apogee",
        ALTITUDES,
        "The altitude of an elliptical orbit's highest point: a value, a list or a range.",
    ) => set apogee(&[Length]);
    value(
        "arg_of_perigee",
        measure::TURN,
        "The argument of perigee in degrees, at which the perigee is held. Without it, the \
         perigee is at a random angle and drifts.",
    ) => set arg_of_perigee_deg(f64);
    key(
        "ltan",
        TIMES,
        "The mean local time of the ascending node, such as \"10:30\", or a list of times. All \
         the satellites at one time share a plane. With walker, it places the pattern's first \
         plane.",
    ) => set ltan(&[&str]);
    key(
        "ltdn",
        TIMES,
        "The mean local time of the descending node, such as \"10:30\", or a list of times. All \
         the satellites at one time share a plane. With walker, it places the pattern's first \
         plane.",
    ) => set ltdn(&[&str]);
    key(
        "node_longitude",
        LONGITUDES,
        "With optimized phasing, the longitude in degrees at which the ground track crosses the \
         equator northward: a value, a list or a range. Without it, the optimiser chooses.",
    ) => set node_longitude_deg(&[f64]);
    key(
        "longitude",
        LONGITUDES,
        "The longitude of a geostationary slot in degrees: a value, a list or a range.",
    ) => set longitude_deg(&[f64]);
    value(
        "cost",
        measure::COST,
        "The cost of one satellite in this orbit, in place of satellite.cost.",
    ) => set cost(f64);
    value(
        "mass",
        SATELLITE_MASS,
        "The mass of one satellite in this orbit, in place of satellite.mass.",
    ) => set mass(Mass);
    value(
        "count",
        measure::SATELLITES,
        "The exact number of satellites, over all of this entry's candidate orbits.",
    ) => set count(u32);
    value(
        "min",
        measure::SATELLITES,
        "The fewest satellites allowed, over all of this entry's candidate orbits.",
    )
    .or("0") => set min(u32);
    value(
        "max",
        measure::SATELLITES,
        "The most satellites allowed, over all of this entry's candidate orbits.",
    ) => set max(u32);
    key(
        "per_plane",
        List(&Either(&[Measured(GROUP), Table(PLANE_SIZES)])),
        "The number of satellites in each plane of a group, or a list or a range of numbers for \
         the search to choose from.",
    )
    .or("1") => set per_plane(u32), set per_plane_among(&[u32]);
    value(
        "planes_per_group",
        GROUP,
        "The number of planes in a group. Their nodes are spread evenly over 360°.",
    )
    .or("1") => set planes_per_group(u32);
    key(
        "phasing",
        Word(&["random", "even", "optimized"]),
        "How satellites are spaced within a plane: at random, or kept even. With \"optimized\", \
         which needs a repeat, the optimiser chooses each satellite's place.",
    )
    .or("random") => set phasing(PlanePhasing);
    key(
        "streets",
        Table(STREETS),
        "Streets of coverage, in which near-polar planes lie side by side: one layout, or the \
         limits of a search.",
    ) => set streets(StreetsSpec);
    key(
        "walker",
        Either(&[Text, Table(WALKER)]),
        "A Walker pattern such as \"24/3/1\", or \"56:24/3/1\" with its inclination. A table \
         gives a pattern or the limits of a search.",
    ) => set walker(WalkerSpec);
    key(
        "flying",
        List(&Table(FLYING)),
        "Satellites that are in this orbit already. They cost nothing.",
    ) => add flying(FlyingSpec);
}
/// The keys of `altitude` where `repeat` has `max_days`.
pub const ALTITUDE_SPAN: &[Key] = &[
    value("from", measure::ALTITUDE, "The lowest altitude of the repeating tracks to offer.")
        .needed(),
    value("to", measure::ALTITUDE, "The highest altitude of the repeating tracks to offer.")
        .needed(),
];
/// The keys of `repeat` when it is a table.
pub const REPEATS: &[Key] = &[value(
    "max_days",
    whole(1, limits::OPTIMIZED_CYCLE_DAYS),
    "Offers every ground track that repeats within this many days.",
)
.needed()];
/// The keys of a range under `per_plane`.
pub const PLANE_SIZES: &[Key] = &[
    value("from", GROUP, "The fewest satellites in a plane to try.").or("1"),
    value("to", GROUP, "The most satellites in a plane to try.").needed(),
    value("step", GROUP, "The difference between one size of plane that is tried and the next.")
        .or("1"),
];
table! {
    WALKER, WalkerSpec;
    key("pattern", Text, "One Walker pattern as satellites/planes/phasing, such as \"24/3/1\".")
        .needed_unless(SEARCH) => set pattern(&str);
    key(
        "star",
        Flag,
        "Whether the pattern is a Walker star, whose nodes are spread over 180° and not 360°. A \
         search then tries stars as well as deltas.",
    )
    .or("false") => set star(bool);
    value(
        "max_satellites",
        SEARCHED,
        "Searches every Walker pattern of up to this many satellites.",
    ) => set max_satellites(u32);
    value("max_planes", SEARCHED, "The most planes that a pattern of the search may have.")
        => set max_planes(u32);
    value(
        "min_per_plane",
        SEARCHED,
        "The fewest satellites in each plane that a pattern of the search may have.",
    ) => set min_per_plane(u32);
    value(
        "max_per_plane",
        SEARCHED,
        "The most satellites in each plane that a pattern of the search may have.",
    ) => set max_per_plane(u32);
}
table! {
    STREETS, StreetsSpec;
    value("planes", GROUP, "The number of planes in the layout.")
        .needed_unless(SEARCH) => set planes(u32);
    value("per_plane", GROUP, "The number of evenly spaced satellites in each plane.")
        .needed_unless(SEARCH) => set per_plane(u32);
    value(
        "spacing",
        angle(0.0..=180.0),
        "The angle in degrees between the nodes of neighbouring planes that fly the same way.",
    )
    .needed_unless(SEARCH) => set spacing_deg(f64);
    value("max_satellites", SEARCHED, "Searches layouts of up to this many satellites.")
        => set max_satellites(u32);
    value("max_planes", SEARCHED, "The most planes that a layout of the search may have.")
        => set max_planes(u32);
    value(
        "min_per_plane",
        SEARCHED,
        "The fewest satellites in each plane that a layout of the search may have.",
    ) => set min_per_plane(u32);
    value(
        "max_per_plane",
        SEARCHED,
        "The most satellites in each plane that a layout of the search may have.",
    ) => set max_per_plane(u32);
}

/// The key that makes `walker` or `streets` a search.
const SEARCH: &[&str] = &["max_satellites"];

table! {
    FLYING, FlyingSpec;
    value("satellites", measure::SATELLITES, "The number of these satellites that still work.")
        .needed() => set satellites(u32);
    value("age", measure::AGE, "The age of these satellites at the mission's start.")
        .or("0 d") => set age(TimeSpan);
}
/// The keys of a range under `spares_per_plane`.
pub const SPARES: &[Key] = &[
    value("from", measure::SPARES, "The fewest spares in a plane to try.").or("0"),
    value("to", measure::SPARES, "The most spares in a plane to try.").needed(),
];
