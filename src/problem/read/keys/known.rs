//! The keys of satellites whose places are given: `[[fleet]]` and `[[plane]]`.

use super::common::{INCLINATION_OR_SSO, LAUNCH_LOAD};
use super::declaration::ValueKind::{Date, List, Measured, Pair, Text};
use super::declaration::{key, table, value};
use crate::problem::read::measure::{self, Measure};
use crate::problem::read::specs::{FleetSpec, PlaneSpec};
use crate::problem::read::values::{Length, Speed, TimeSpan};

table! {
    FLEET, FleetSpec;
    key("name", Text, "The fleet's name in messages. The default is its file's path.")
        => set name(&str);
    key(
        "file",
        Text,
        "The path of a file of two-line element sets, of OMM as JSON, CSV, XML or KVN, or of a \
         table of mean Keplerian elements.",
    )
    .needed() => set file(&str);
    key(
        "match",
        Text,
        "Keeps only the satellites whose names contain this text, in any letter case.",
    ) => set matching(&str);
    value(
        "age",
        measure::AGE,
        "The satellites' age at the mission's start. It is required if there are both a \
         satellite.design_life and a mission.duration.",
    )
    .or("0 d") => set age(TimeSpan);
    key(
        "altitude",
        Pair(measure::ALTITUDE, measure::ALTITUDE),
        "Keeps only the satellites whose mean altitude lies between these two.",
    ) => set altitude((Length, Length));
}
table! {
    PLANE, PlaneSpec;
    key("name", Text, "The plane's name in reports.") => set name(&str);
    value("altitude", measure::ALTITUDE, "The altitude of the plane's circular orbit.")
        .needed_unless(&["repeat", "perigee"]) => set altitude(Length);
    key(
        "repeat",
        Text,
        "A repeating ground track as revolutions/days, such as \"143/10\", in place of altitude.",
    ) => set repeat(&str);
    value(
        "eccentricity",
        measure::ECCENTRICITY,
        "The eccentricity of an orbit with a repeat. It needs an arg_of_perigee.",
    ) => set eccentricity(f64);
    value(
        "perigee",
        measure::ALTITUDE,
        "The altitude of an elliptical orbit's lowest point, in place of altitude. It needs an \
         apogee and an arg_of_perigee.",
    ) => set perigee(Length);
    value("apogee", measure::ALTITUDE, "The altitude of an elliptical orbit's highest point.")
        => set apogee(Length);
    value(
        "arg_of_perigee",
        measure::TURN,
        "The argument of perigee in degrees, at which the perigee is held.",
    ) => set arg_of_perigee_deg(f64);
    key(
        "inclination",
        INCLINATION_OR_SSO,
        "The inclination in degrees, or \"sso\" for sun-synchronous.",
    )
    .needed() => set inclination_deg(f64);
    value(
        "node",
        measure::TURN,
        "The right ascension of the ascending node (RAAN) in degrees, at mission.start or else at \
         the simulation's start.",
    )
    .needed_unless(&["ltan", "ltdn", "node_longitude"]) => set node_deg(f64);
    value(
        "ltan",
        Measure::TimeOfDay,
        "The mean local time of the ascending node at the start, such as \"10:30\", in place of \
         node.",
    ) => set ltan(&str);
    value(
        "ltdn",
        Measure::TimeOfDay,
        "The mean local time of the descending node at the start, such as \"10:30\", in place of \
         node.",
    ) => set ltdn(&str);
    value(
        "node_longitude",
        Measure::Longitude,
        "The longitude in degrees at which the first satellite's ground track crosses the equator \
         northward, in place of node. It needs repeat and phases.",
    ) => set node_longitude_deg(f64);
    value(
        "satellites",
        LAUNCH_LOAD,
        "The number of satellites in the plane, which then have random phases.",
    )
    .needed_unless(&["phases", "separation_speeds"]) => set satellites(u32);
    key(
        "phases",
        List(&Measured(measure::TURN)),
        "The angle of each satellite from the ascending node in degrees, in place of satellites. \
         On an elliptical orbit, these are mean anomalies.",
    ) => set phases_deg(&[f64]);
    key(
        "separation_speeds",
        List(&Measured(measure::SEPARATION_SPEED)),
        "The speed along the track with which each satellite is released at launch, in place of \
         satellites.",
    ) => set separation_speeds(&[Speed]);
    key(
        "launched",
        Date,
        "The plane's launch date. The default is mission.start, or else the simulation's start.",
    ) => set launched(&str);
}
