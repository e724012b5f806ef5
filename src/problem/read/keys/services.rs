//! The keys of `[[service]]`.

use super::common::{DATA_RATE, NAMES, SIGNAL_RATIO, SPACING};
use super::declaration::ValueKind::{Date, Either, Interval, List, Table, Text, Word};
use super::declaration::{ValueKind, key, table, value};
use super::places::REGION;
use super::radios::RADIO;
use crate::limits;
use crate::problem::read::measure::{self, Measure, angle, length, time, whole};
use crate::problem::read::specs::{RadioSpec, RegionSpec, ServiceSpec};
use crate::problem::read::values::{
    Across, DataRate, DataVolume, Decibels, Length, PathSharing, RadarLook, TimeSpan,
};
use crate::time::DAY_S;
use crate::units::DATA_BYTES;

const HOURS: ValueKind = Interval(angle(0.0..=24.0));
const INCIDENCE_RANGE: ValueKind = Interval(measure::INCIDENCE);
const DOP: Measure = Measure::Number(*limits::DOP.start(), *limits::DOP.end());
/// The length of a wait, a latency or a guard time.
const LOOK_AHEAD: Measure = time(0.0..=30.0 * DAY_S);
const DAILY_VOLUME: Measure = Measure::Quantity(&DATA_BYTES, 1.0, 1e18);
const SUN_ELEVATION: Measure = angle(-89.0..=89.0);

/// The keys that let a service do without an `availability`.
pub const IN_PLACE_OF_AVAILABILITY: &[&str] = &[
    "max_revisit",
    "max_mean_outage",
    "max_mean_revisit",
    "max_median_revisit",
    "min_daily_volume",
];

table! {
    SERVICE, ServiceSpec;
    key(
        "name",
        Text,
        "The service's name in reports. By default it is made from the names of its stations.",
    ) => set name(&str);
    key(
        "stations",
        NAMES,
        "The stations that must all see the same satellite: one for a site, or two for a link. In \
         a name, * matches any text.",
    )
    .needed_unless(&["gateways", "region"]) => set stations(&[&str]);
    key(
        "gateways",
        NAMES,
        "Stations of which at least one must see the satellite that serves. In a name, * matches \
         any text.",
    ) => set gateways(&[&str]);
    key(
        "region",
        Table(REGION),
        "A region to serve. Each of its points counts as a station of the service, one point at a \
         time.",
    ) => set region(RegionSpec);
    key(
        "spacing",
        SPACING,
        "The spacing of the region's grid, in degrees or as a length. It is another way to write \
         region.spacing.",
    );
    value(
        "availability",
        measure::CHANCE,
        "The share of time in which the service must be served, such as 0.999 or \"99.9%\". A \
         share of 1 asks for continuous coverage.",
    )
    .needed_unless(IN_PLACE_OF_AVAILABILITY) => set availability(f64);
    value(
        "max_off_nadir",
        angle(limits::OFF_NADIR_DEG),
        "The greatest angle from the nadir, in degrees, at which the payload serves a place. It \
         is the half angle of the payload's cone.",
    ) => set max_off_nadir_deg(f64);
    value(
        "swath",
        length(limits::SWATH_KM),
        "The full width of the ground that the payload reaches.",
    ) => set swath(Length);
    value("max_range", measure::ALTITUDE, "The longest slant range at which a satellite is usable.")
        => set max_range(Length);
    value(
        "max_gsd",
        length(1e-6..=1e4),
        "The largest ground sample distance allowed, which is the longer side of a pixel on the \
         ground. It needs satellite.ifov.",
    ) => set max_gsd(Length);
    value("min_duration", time(0.0..=DAY_S), "The shortest pass that counts.")
        => set min_duration(TimeSpan);
    value(
        "gso_avoidance",
        angle(limits::GSO_AVOIDANCE_DEG),
        "The least angle in degrees, as seen from the ground, between a usable satellite and the \
         visible geostationary arc.",
    ) => set gso_avoidance_deg(f64);
    key(
        "incidence",
        Either(&[INCIDENCE_RANGE, List(&INCIDENCE_RANGE)]),
        "A radar's least and greatest angle of incidence at closest approach, in degrees, such as \
         [29, 46].",
    ) => set incidence_deg((f64, f64));
    key(
        "look",
        Word(&["right", "left", "both"]),
        "The side of its ground track that a radar looks to.",
    )
    .or("both") => set look(RadarLook);
    value(
        "min_sun_elevation",
        SUN_ELEVATION,
        "A place is served only while the Sun's elevation there is at least this many degrees.",
    ) => set min_sun_elevation_deg(f64);
    value(
        "max_sun_elevation",
        SUN_ELEVATION,
        "A place is served only while the Sun's elevation there is at most this many degrees.",
    ) => set max_sun_elevation_deg(f64);
    key(
        "deliver_to",
        NAMES,
        "The stations that take the data. A satellite must see the place and then one of these, \
         within max_latency or else max_wait.",
    ) => set deliver_to(&[&str]);
    value(
        "max_latency",
        LOOK_AHEAD,
        "The longest time from a look until the satellite reaches a station of deliver_to. A look \
         that is delivered later does not count.",
    ) => set max_latency(TimeSpan);
    key(
        "radio",
        Table(RADIO),
        "The radio link at the service's stations and at its region's points.",
    ) => set radio(RadioSpec);
    key(
        "gateway_radio",
        Table(RADIO),
        "The radio link at the service's gateways and at the stations of deliver_to.",
    ) => set gateway_radio(RadioSpec);
    value(
        "min_cnr",
        SIGNAL_RATIO,
        "The least carrier-to-noise ratio at which a satellite is usable. It needs a radio.",
    ) => set min_cnr(Decibels);
    value(
        "min_rate",
        DATA_RATE,
        "The least data rate at which a satellite is usable. It needs a radio with a modem.",
    ) => set min_rate(DataRate);
    value(
        "min_daily_volume",
        DAILY_VOLUME,
        "The least data a day, on average, through one antenna. It needs a radio with a modem, \
         and no availability is required.",
    ) => set min_daily_volume(DataVolume);
    value(
        "demand",
        DATA_RATE,
        "A data rate that is wanted at all times. The availability is then the mean share of it \
         that is carried. It needs satellite.throughput.",
    ) => set demand(DataRate);
    value(
        "max_pdop",
        DOP,
        "A place is served only while the position dilution of precision (PDOP) is at most this.",
    ) => set max_pdop(f64);
    value(
        "max_gdop",
        DOP,
        "A place is served only while the geometric dilution of precision (GDOP) is at most this.",
    ) => set max_gdop(f64);
    value(
        "max_hdop",
        DOP,
        "A place is served only while the horizontal dilution of precision (HDOP) is at most \
         this.",
    ) => set max_hdop(f64);
    value(
        "max_revisit",
        time(limits::REVISIT_S),
        "The longest gap allowed between two looks at a place. No availability is required with \
         it.",
    ) => set max_revisit(TimeSpan);
    value(
        "max_mean_revisit",
        measure::SPAN,
        "The limit on the mean gap between looks. No availability is required with it.",
    ) => set max_mean_revisit(TimeSpan);
    value(
        "max_median_revisit",
        measure::SPAN,
        "The limit on the median gap between looks. No availability is required with it.",
    ) => set max_median_revisit(TimeSpan);
    key(
        "across",
        Word(&["worst", "mean"]),
        "Whether the requirements hold at the region's worst point, or for the mean across the \
         region.",
    )
    .or("worst") => set across(Across);
    value(
        "paths",
        whole(1, limits::PATHS),
        "The number of satellites that are needed at once. With a limit on DOP, it is at least 4.",
    )
    .or("1") => set paths(u32);
    key(
        "path_sharing",
        Word(&["ordered", "equal"]),
        "With several paths, \"ordered\" holds the last path to the required availability, and \
         \"equal\" holds the mean over the paths to it.",
    )
    .or("ordered") => set path_sharing(PathSharing);
    value(
        "max_wait",
        LOOK_AHEAD,
        "The time that a user can wait. The availability is then the share of instants from which \
         service comes within this time.",
    ) => set max_wait(TimeSpan);
    value(
        "max_mean_outage",
        measure::SPAN,
        "The limit on the mean length of an outage. No availability is required with it.",
    ) => set max_mean_outage(TimeSpan);
    value(
        "max_outage",
        measure::SPAN,
        "The limit on the longest outage in the simulation's window.",
    ) => set max_outage(TimeSpan);
    value(
        "guard",
        LOOK_AHEAD,
        "The time before each outage in which no call starts. The simulation counts it as out.",
    ) => set guard(TimeSpan);
    key(
        "busy_hours",
        Either(&[HOURS, List(&HOURS)]),
        "The hours of the day in UTC that are also reported separately, such as [13, 17], or a \
         list of such intervals.",
    ) => set busy_hours(&[(f64, f64)]);
    value(
        "rank",
        whole(1, 1_000_000),
        "The service's priority where services compete for satellite.capacity or throughput. Rank \
         1 is served first.",
    )
    .or("1") => set rank(u32);
    key("relays", NAMES, "Stations that can relay a link in two hops while its direct path is out.")
        => set relays(&[&str]);
    key("from", Date, "The date from which a plan must meet the service.") => set from(&str);
    key("until", Date, "The date from which a plan need no longer meet the service.")
        => set until(&str);
}
