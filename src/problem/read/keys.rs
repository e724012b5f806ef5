//! Every key of the problem file, with its kind, range and default, and the method that sets it from
//! Rust. The reader, the builder, the sheets' columns, `sweep` and the JSON Schema all go by these
//! tables.

use ValueKind::{
    Date, Either, Flag, List, Measured, Named, Pair, Ranged, Several, Stretch, Table, Text, Word,
};

use super::measure::{self, Measure, angle, length, time, whole};
use super::specs::{
    AtAltitudeSpec, FixedModemSpec, FleetSpec, FlyingSpec, ImportSpec, InjectionSpec, LimitsSpec,
    MissionSpec, OrbitSpec, PerformanceSpec, PlaneSpec, ProblemSpec, RadioSpec, RainSpec,
    RegionSpec, SatelliteSpec, ServiceSpec, SheetSpec, SimulationSpec, StationSpec, StreetsSpec,
    VehicleSpec, WalkerSpec,
};
use super::values::{
    Across, AdaptiveModem, Angle, Area, DataRate, DataVolume, Decibels, EarthModel, FigureOfMerit,
    Frequency, Length, Mass, PathSharing, PlanePhasing, Power, RadarLook, RainRate, Speed,
    TimeSpan,
};
use crate::limits;
use crate::time::DAY_S;
use crate::units::{
    AREA_M2, DATA_BYTES, DATA_RATE_BIT_S, FREQUENCY_HZ, MASS_KG, POWER_DBW, RAIN_MM_H, RATIO_DB,
    SENSITIVITY_DB_K, SMALL_ANGLE_URAD, SPECIFIC_IMPULSE_S,
};

pub struct Key {
    pub name: &'static str,
    pub kind: ValueKind,
    pub absence: Absence,
    pub meaning: &'static str,
}

/// What it means if a key is left out.
#[derive(Clone, Copy)]
pub enum Absence {
    Allowed,
    /// It has this value, as it would be written.
    Default(&'static str),
    /// An error, unless one of these keys is given.
    Refused(&'static [&'static str]),
}

pub enum ValueKind {
    Text,
    /// In any letter case.
    Word(&'static [&'static str]),
    Flag,
    Date,
    Measured(Measure),
    /// Values, or ranges of them with the second measure as their step.
    Ranged(Measure, Measure),
    /// `[from, to]`, `{ from, to }` or `"from-to"`.
    Stretch(Measure),
    Pair(Measure, Measure),
    /// A single item counts as a list of one.
    List(&'static ValueKind),
    /// A list of at least so many.
    Several(usize, &'static ValueKind),
    Table(&'static [Key]),
    /// A table keyed by the user's own names.
    Named(&'static ValueKind),
    Either(&'static [ValueKind]),
}

const fn key(name: &'static str, kind: ValueKind, meaning: &'static str) -> Key {
    Key { name, kind, absence: Absence::Allowed, meaning }
}

const fn value(name: &'static str, measure: Measure, meaning: &'static str) -> Key {
    key(name, Measured(measure), meaning)
}

impl Key {
    const fn or(self, default: &'static str) -> Self {
        Self { absence: Absence::Default(default), ..self }
    }

    const fn needed(self) -> Self {
        self.needed_unless(&[])
    }

    const fn needed_unless(self, others: &'static [&'static str]) -> Self {
        Self { absence: Absence::Refused(others), ..self }
    }
}

/// A table's keys, and its builder's methods. After `=>`, `set` gives the key a value and `add`
/// appends one to it.
macro_rules! table {
    (@verb set) => { "Sets" };
    (@verb add) => { "Adds one to" };
    (
        $table:ident, $spec:ident;
        $(
            $make:ident($key:literal, $kind:expr, $meaning:literal $(,)?)
            $(.$rule:ident($($argument:expr)?))*
            $(=> $($how:ident $method:ident($type:ty)),+)?;
        )*
    ) => {
        pub const $table: &[Key] = &[$($make($key, $kind, $meaning)$(.$rule($($argument)?))*),*];

        impl $spec {$($($(
            #[doc = concat!(table!(@verb $how), " `", $key, "`. ", $meaning)]
            pub fn $method(mut self, value: $type) -> Self {
                self.keys.$how($key, value);
                self
            }
        )+)?)*}
    };
}

/// The measure of a key that holds one number.
pub fn measure_of(keys: &[Key], name: &str) -> Option<Measure> {
    keys.iter().find_map(|key| match key.kind {
        Measured(measure) if key.name == name => Some(measure),
        _ => None,
    })
}

pub const SUN_SYNCHRONOUS: &[&str] = &["sso", "sun-synchronous"];

const NAMES: ValueKind = List(&Text);
const TIMES: ValueKind = List(&Measured(Measure::TimeOfDay));
const ALTITUDES: ValueKind = List(&Ranged(measure::ALTITUDE, measure::ALTITUDE_STEP));
const LONGITUDES: ValueKind = List(&Ranged(Measure::Longitude, measure::AZIMUTH));
const TILT: ValueKind = Either(&[Measured(measure::INCLINATION), Word(SUN_SYNCHRONOUS)]);
const SPACING: ValueKind =
    Either(&[Measured(measure::SPACING_AS_ANGLE), Measured(measure::SPACING_AS_LENGTH)]);
const HOURS: ValueKind = Stretch(angle(0.0..=24.0));
const BAND: ValueKind = Stretch(measure::INCIDENCE);
const REACH: ValueKind = Stretch(measure::INCLINATION);

const DOP: Measure = Measure::Number(*limits::DOP.start(), *limits::DOP.end());
pub const GROUP: Measure = whole(1, limits::GROUP_SATELLITES);
const LAUNCH_LOAD: Measure = whole(1, limits::LAUNCH_SATELLITES);
const LOOK_AHEAD: Measure = time(0.0..=30.0 * DAY_S);
const SEARCHED: Measure = whole(1, limits::SEARCHED_SATELLITES);
const PIXEL: Measure = Measure::Quantity(&SMALL_ANGLE_URAD, 1e-3, 1e6);
const SATELLITE_MASS: Measure = Measure::Quantity(&MASS_KG, 0.001, 1e7);
const CROSS_SECTION: Measure = Measure::Quantity(&AREA_M2, 1e-4, 1e5);
const SPECIFIC_IMPULSE: Measure = Measure::Quantity(&SPECIFIC_IMPULSE_S, 10.0, 50_000.0);
const DATA_RATE: Measure = Measure::Quantity(&DATA_RATE_BIT_S, 1e-3, 1e17);
const DAILY_VOLUME: Measure = Measure::Quantity(&DATA_BYTES, 1.0, 1e18);
const SIGNAL_RATIO: Measure = Measure::Quantity(&RATIO_DB, -60.0, 100.0);
const SUN_ELEVATION: Measure = angle(-89.0..=89.0);

/// A service with one of these needs no availability.
pub const IN_PLACE_OF_AVAILABILITY: &[&str] = &[
    "max_revisit",
    "max_mean_outage",
    "max_mean_revisit",
    "max_median_revisit",
    "min_daily_volume",
];

pub const FORMAT: Measure = whole(1, u32::MAX);

table! {
    TOP, ProblemSpec;
    value("format", whole(1, limits::PROBLEM_FORMAT), "File format version.").or("1");
    key("title", Text, "Heads the report.") => set title(&str);
    key("earth", Word(&["wgs84", "sphere"]), "The Earth's figure.").or("wgs84")
        => set earth(EarthModel);
    value("min_elevation", measure::MASK, "Lowest usable elevation in degrees.").or("10")
        => set min_elevation_deg(f64);
    key("stations", Named(&Table(STATION)), "Places, by name.");
    key("import", Table(IMPORT), "Stations and services from files.") => set import(ImportSpec);
    key("orbit", List(&Table(ORBIT)), "The orbits on offer.").needed_unless(&["fleet", "plane"])
        => add orbit(OrbitSpec);
    key("service", List(&Table(SERVICE)), "What must be served, and how well.")
        .needed_unless(&["import"]) => add service(ServiceSpec);
    key("limits", Table(LIMITS), "On the design as a whole.") => set limits(LimitsSpec);
    key("satellite", Table(SATELLITE), "What all satellites share.")
        => set satellite(SatelliteSpec);
    key("vehicle", List(&Table(VEHICLE)), "The launch vehicles on offer.")
        => add vehicle(VehicleSpec);
    key("mission", Table(MISSION), "The span to size or plan for.") => set mission(MissionSpec);
    key("fleet", List(&Table(FLEET)), "Satellites already flying, from element sets.")
        => add fleet(FleetSpec);
    key("plane", List(&Table(PLANE)), "Planes with a given node.") => add plane(PlaneSpec);
    key("injection", Table(INJECTION), "Launch errors, for the drift command.")
        => set injection(InjectionSpec);
    key("simulation", Table(SIMULATION), "How designs are checked.")
        => set simulation(SimulationSpec);
}
table! {
    STATION, StationSpec;
    value("lat", Measure::Latitude, "Latitude in degrees, north positive.").needed()
        => set lat_deg(f64);
    value("lon", Measure::Longitude, "Longitude in degrees, east positive.").needed()
        => set lon_deg(f64);
    value("height", Measure::Height, "Height above the Earth's figure, with a unit.").or("0")
        => set height(Length);
    value("min_elevation", measure::MASK, "This station's own mask in degrees.")
        => set min_elevation_deg(f64);
    key(
        "horizon",
        List(&Pair(measure::AZIMUTH, measure::SKYLINE)),
        "The skyline, as [azimuth, elevation] pairs.",
    ) => set horizon_deg(&[(f64, f64)]);
}
table! {
    IMPORT, ImportSpec;
    key("stations", Either(&[Text, Table(SHEET)]), "A sheet or a map file of stations.")
        => set stations(SheetSpec);
    key("services", Either(&[Text, Table(SHEET)]), "A sheet of services.")
        => set services(SheetSpec);
}
table! {
    SHEET, SheetSpec;
    key("file", Text, "The file.").needed() => set file(&str);
    key("layer", Text, "Which sheet of a workbook, or which file of an archive.")
        => set layer(&str);
    key("where", Named(&List(&Text)), "Keep the features with these properties.");
    key(
        "columns",
        Either(&[List(&Text), Named(&Text)]),
        "The columns in order, for a file with no header; or the header of each key.",
    ) => set column_order(&[&str]);
}

/// A row of a region's file.
pub const WEIGHTED_POINT: &[Key] = &[
    value("lat", Measure::Latitude, "Latitude in degrees, north positive.").needed(),
    value("lon", Measure::Longitude, "Longitude in degrees, east positive.").needed(),
    value("weight", measure::WEIGHT, "How much it counts in the region's mean.").needed(),
];
pub const RANGE: &[Key] = &[
    key("from", Text, "The first value.").needed(),
    key("to", Text, "The last value.").needed(),
    key("step", Text, "The step.").needed(),
];
pub const STRETCH: &[Key] =
    &[key("from", Text, "Where it begins.").needed(), key("to", Text, "Where it ends.").needed()];
table! {
    ORBIT, OrbitSpec;
    key("name", Text, "Its name in reports and in a mix.").needed() => set name(&str);
    key(
        "altitude",
        Either(&[ALTITUDES, Table(ALTITUDE_SPAN)]),
        "Of a circular orbit: a value, a list or a range. With repeat.max_days it has no step.",
    )
    .needed_unless(&["repeat", "perigee", "longitude"]) => set altitude(&[Length]);
    key(
        "inclination",
        List(&Either(&[Ranged(measure::INCLINATION, measure::AZIMUTH), Word(SUN_SYNCHRONOUS)])),
        "Degrees or \"sso\": a value, a list or a range.",
    )
    .needed_unless(&["longitude", "walker"]) => set inclination_deg(&[f64]);
    key(
        "repeat",
        Either(&[NAMES, Table(REPEATS)]),
        "In place of altitude, revolutions/days of a repeating track, such as \"143/10\"; a list; \
         or { max_days = 4 } for all within a range of altitude.",
    ) => set repeat(&[&str]);
    key(
        "eccentricity",
        List(&Ranged(measure::ECCENTRICITY, measure::ECCENTRICITY)),
        "Of a repeat orbit with an arg_of_perigee: a value, a list or a range.",
    ) => set eccentricity(&[f64]);
    key(
        "spares_per_plane",
        Either(&[Measured(measure::SPARES), Table(SPARES)]),
        "For even planes and shells: a number, or { to = 6 } to choose.",
    ) => set spares_per_plane(u32);
    key("perigee", ALTITUDES, "Altitude of an elliptical orbit's lowest point.")
        => set perigee(&[Length]);
    key("apogee", ALTITUDES, "Altitude of its highest point.") => set apogee(&[Length]);
    value("arg_of_perigee", measure::TURN, "Held at this angle; random if absent.")
        => set arg_of_perigee_deg(f64);
    key(
        "ltan",
        TIMES,
        "All share the plane whose ascending node has this mean local time, such as \"10:30\"; or \
         a list.",
    ) => set ltan(&[&str]);
    key("ltdn", TIMES, "The same for the descending node.") => set ltdn(&[&str]);
    key(
        "node_longitude",
        LONGITUDES,
        "With optimized phasing, where the track crosses the equator northward: a value, a list \
         or a range.",
    ) => set node_longitude_deg(&[f64]);
    key("longitude", LONGITUDES, "A geostationary slot.") => set longitude_deg(&[f64]);
    value("cost", measure::COST, "Of one satellite here, in place of satellite.cost.")
        => set cost(f64);
    value("mass", SATELLITE_MASS, "Of one satellite here, in place of satellite.mass.")
        => set mass(Mass);
    value("count", measure::SATELLITES, "Exactly this many satellites.") => set count(u32);
    value("min", measure::SATELLITES, "At least this many satellites.").or("0") => set min(u32);
    value("max", measure::SATELLITES, "At most this many satellites.") => set max(u32);
    key(
        "per_plane",
        List(&Either(&[Measured(GROUP), Table(PLANE_SIZES)])),
        "Satellites in each plane of a group: a number, or a list or a range to choose from.",
    )
    .or("1") => set per_plane(u32), set per_plane_among(&[u32]);
    value("planes_per_group", GROUP, "Evenly spread planes in a group.").or("1")
        => set planes_per_group(u32);
    key(
        "phasing",
        Word(&["random", "even", "optimized"]),
        "Within each plane; or let the optimiser place each satellite.",
    )
    .or("random") => set phasing(PlanePhasing);
    key("streets", Table(STREETS), "Near-polar planes with a narrower seam: given, or a search.")
        => set streets(StreetsSpec);
    key(
        "walker",
        Either(&[Text, Table(WALKER)]),
        "A pattern such as \"24/3/1\" or \"56:24/3/1\", or a search.",
    ) => set walker(WalkerSpec);
    key("flying", List(&Table(FLYING)), "Satellites already in this orbit.")
        => add flying(FlyingSpec);
}
pub const ALTITUDE_SPAN: &[Key] = &[
    value("from", measure::ALTITUDE, "The lowest.").needed(),
    value("to", measure::ALTITUDE, "The highest.").needed(),
];
pub const REPEATS: &[Key] = &[value(
    "max_days",
    whole(1, limits::OPTIMIZED_CYCLE_DAYS),
    "Every repeating track of up to so many days.",
)
.needed()];
pub const PLANE_SIZES: &[Key] = &[
    value("from", GROUP, "The fewest to try.").or("1"),
    value("to", GROUP, "The most to try.").needed(),
    value("step", GROUP, "Between the sizes that are tried.").or("1"),
];
table! {
    WALKER, WalkerSpec;
    key("pattern", Text, "Satellites/planes/phasing.").needed_unless(SEARCH) => set pattern(&str);
    key("star", Flag, "Nodes over 180°; in a search, try stars as well.").or("false")
        => set star(bool);
    value("max_satellites", SEARCHED, "Search every pattern up to this size.")
        => set max_satellites(u32);
    value("max_planes", SEARCHED, "Search only patterns of at most so many planes.")
        => set max_planes(u32);
    value("min_per_plane", SEARCHED, "And with at least so many satellites in each.")
        => set min_per_plane(u32);
    value("max_per_plane", SEARCHED, "And with at most so many.") => set max_per_plane(u32);
}
table! {
    STREETS, StreetsSpec;
    value("planes", GROUP, "How many planes.").needed_unless(SEARCH) => set planes(u32);
    value("per_plane", GROUP, "Evenly spaced satellites in each.").needed_unless(SEARCH)
        => set per_plane(u32);
    value("spacing", angle(0.0..=180.0), "Degrees between neighbouring nodes.")
        .needed_unless(SEARCH) => set spacing_deg(f64);
    value("max_satellites", SEARCHED, "Search every pattern up to this size.")
        => set max_satellites(u32);
    value("max_planes", SEARCHED, "Search only patterns of at most so many planes.")
        => set max_planes(u32);
    value("min_per_plane", SEARCHED, "And with at least so many satellites in each.")
        => set min_per_plane(u32);
    value("max_per_plane", SEARCHED, "And with at most so many.") => set max_per_plane(u32);
}

const SEARCH: &[&str] = &["max_satellites"];

table! {
    FLYING, FlyingSpec;
    value("satellites", measure::SATELLITES, "How many still work.").needed()
        => set satellites(u32);
    value("age", measure::AGE, "Their age at the mission's start.").or("0 d") => set age(TimeSpan);
}
table! {
    RADIO, RadioSpec;
    value("frequency", Measure::Quantity(&FREQUENCY_HZ, 1e7, 1e12), "Of the carrier.").needed()
        => set frequency(Frequency);
    value("eirp", Measure::Quantity(&POWER_DBW, -60.0, 150.0), "Of the transmitter.").needed()
        => set eirp(Power);
    value("g_over_t", Measure::Quantity(&SENSITIVITY_DB_K, -80.0, 80.0), "Of the receiver.").needed()
        => set g_over_t(FigureOfMerit);
    value("bandwidth", Measure::Quantity(&FREQUENCY_HZ, 1.0, 1e11), "That the noise is counted in.")
        .needed() => set bandwidth(Frequency);
    value("losses", Measure::Quantity(&RATIO_DB, 0.0, 200.0), "All but free space and rain.")
        .or("0 dB") => set losses(Decibels);
    key("modem", Either(&[Word(&["dvb-s2", "shannon"]), Table(FIXED_MODEM)]), "It gives the rate.")
        => set modem(AdaptiveModem), set fixed_modem(FixedModemSpec);
    value("roll_off", Measure::Share(0.0, 1.0), "Of the pulses: 0.2 for DVB-S2, and 0 for Shannon.")
        => set roll_off(f64);
    key("rain", Table(RAIN), "The fade of ITU-R P.618.") => set rain(RainSpec);
}
table! {
    FIXED_MODEM, FixedModemSpec;
    value("rate", DATA_RATE, "Its one data rate.").needed() => set rate(DataRate);
    value("eb_n0", SIGNAL_RATIO, "The Eb/N0 that it needs.").needed() => set eb_n0(Decibels);
}
table! {
    RAIN, RainSpec;
    value("rate", Measure::Quantity(&RAIN_MM_H, 0.0, 300.0), "Exceeded for 0.01% of a year.").needed()
        => set rate(RainRate);
    value("height", length(0.0..=10.0), "Of the rain, above sea level.").needed()
        => set height(Length);
    value("exceeded", Measure::Share(1e-5, 0.05), "The share of a year with a deeper fade.").needed()
        => set exceeded(f64);
}
table! {
    SERVICE, ServiceSpec;
    key("name", Text, "Its name in reports; made from its stations if absent.") => set name(&str);
    key("stations", NAMES, "All of these must see the same satellite.")
        .needed_unless(&["gateways", "region"]) => set stations(&[&str]);
    key("gateways", NAMES, "And at least one of these; * matches any text.")
        => set gateways(&[&str]);
    key("region", Table(REGION), "And each point of this region.") => set region(RegionSpec);
    key("spacing", SPACING, "The same as region.spacing.");
    value(
        "availability",
        measure::CHANCE,
        "The share of time required; 1 asks for continuous coverage.",
    )
    .needed_unless(IN_PLACE_OF_AVAILABILITY) => set availability(f64);
    value(
        "max_off_nadir",
        angle(limits::OFF_NADIR_DEG),
        "The half angle of the payload's cone about the nadir.",
    ) => set max_off_nadir_deg(f64);
    value(
        "swath",
        length(limits::SWATH_KM),
        "The full width on the ground that the payload reaches.",
    ) => set swath(Length);
    value("max_range", measure::ALTITUDE, "The longest slant range.") => set max_range(Length);
    value(
        "max_gsd",
        length(1e-6..=1e4),
        "The longest side of a pixel on the ground, from satellite.ifov.",
    ) => set max_gsd(Length);
    value("min_duration", time(0.0..=DAY_S), "A shorter pass does not count.")
        => set min_duration(TimeSpan);
    value(
        "gso_avoidance",
        angle(limits::GSO_AVOIDANCE_DEG),
        "The least angle from the visible geostationary arc.",
    ) => set gso_avoidance_deg(f64);
    key(
        "incidence",
        Either(&[BAND, List(&BAND)]),
        "A radar's least and greatest incidence at closest approach.",
    ) => set incidence_deg((f64, f64));
    key("look", Word(&["right", "left", "both"]), "The side of the ground track that it looks to.")
        .or("both") => set look(RadarLook);
    value(
        "min_sun_elevation",
        SUN_ELEVATION,
        "Served only while the Sun is at least this high at the place.",
    ) => set min_sun_elevation_deg(f64);
    value("max_sun_elevation", SUN_ELEVATION, "Served only while it is at most this high.")
        => set max_sun_elevation_deg(f64);
    key(
        "deliver_to",
        NAMES,
        "A satellite must see the place and then one of these, within max_latency or max_wait.",
    ) => set deliver_to(&[&str]);
    value("max_latency", LOOK_AHEAD, "A look counts if deliver_to gets it within this time.")
        => set max_latency(TimeSpan);
    key("radio", Table(RADIO), "The link at its stations and points.") => set radio(RadioSpec);
    key("gateway_radio", Table(RADIO), "The link at its gateways and deliver_to.")
        => set gateway_radio(RadioSpec);
    value("min_cnr", SIGNAL_RATIO, "The least carrier-to-noise ratio of a usable satellite.")
        => set min_cnr(Decibels);
    value("min_rate", DATA_RATE, "The least data rate of a usable satellite.")
        => set min_rate(DataRate);
    value("min_daily_volume", DAILY_VOLUME, "As a mean, through one antenna.")
        => set min_daily_volume(DataVolume);
    value("demand", DATA_RATE, "Wanted at all times; availability is then the share carried.")
        => set demand(DataRate);
    value("max_pdop", DOP, "Served while the position dilution of precision is at most this.")
        => set max_pdop(f64);
    value("max_gdop", DOP, "The same for the geometric one.") => set max_gdop(f64);
    value("max_hdop", DOP, "The same for the horizontal one.") => set max_hdop(f64);
    value(
        "max_revisit",
        time(limits::REVISIT_S),
        "No gap between looks is longer; needs no availability.",
    ) => set max_revisit(TimeSpan);
    value("max_mean_revisit", measure::SPAN, "Limit on the mean gap between looks.")
        => set max_mean_revisit(TimeSpan);
    value("max_median_revisit", measure::SPAN, "Limit on the median gap between looks.")
        => set max_median_revisit(TimeSpan);
    key("across", Word(&["worst", "mean"]), "Judge a region at its worst point, or by its mean.")
        .or("worst") => set across(Across);
    value("paths", whole(1, limits::PATHS), "Satellites needed at once; four with a limit on DOP.")
        .or("1") => set paths(u32);
    key(
        "path_sharing",
        Word(&["ordered", "equal"]),
        "Hold the last path, or the mean over paths, to the requirement.",
    )
    .or("ordered") => set path_sharing(PathSharing);
    value("max_wait", LOOK_AHEAD, "Service need only come within this time.")
        => set max_wait(TimeSpan);
    value("max_mean_outage", measure::SPAN, "Limit on the mean outage; needs no availability.")
        => set max_mean_outage(TimeSpan);
    value("max_outage", measure::SPAN, "Limit on the longest outage in the simulation's window.")
        => set max_outage(TimeSpan);
    value("guard", LOOK_AHEAD, "Time before an outage that counts as out.") => set guard(TimeSpan);
    key(
        "busy_hours",
        Either(&[HOURS, List(&HOURS)]),
        "UTC hours to count apart, such as [13, 17].",
    ) => set busy_hours(&[(f64, f64)]);
    value("rank", whole(1, 1_000_000), "Priority under contention; 1 is first.").or("1")
        => set rank(u32);
    key("relays", NAMES, "Stations for two-hop routes.") => set relays(&[&str]);
    key("from", Date, "When plan must start to meet it.") => set from(&str);
    key("until", Date, "When plan may stop meeting it.") => set until(&str);
}
table! {
    REGION, RegionSpec;
    key("lat", Pair(Measure::Latitude, Measure::Latitude), "South and north edges.")
        .needed_unless(&["file"]) => set lat_deg((f64, f64));
    key("lon", Pair(Measure::Longitude, Measure::Longitude), "West and east edges.")
        => set lon_deg((f64, f64));
    key("file", Text, "Areas, routes or points: a map file, a sheet or a grid of weights.")
        => set file(&str);
    key("layer", Text, "Which sheet of a workbook, or which file of an archive.")
        => set layer(&str);
    key("where", Named(&List(&Text)), "Keep the features with these properties.");
    key(
        "columns",
        Either(&[List(&Text), Named(&Text)]),
        "The columns in order, for a file with no header; or the header of each key.",
    ) => set column_order(&[&str]);
    key("weight", Text, "The column or property that holds each point's or feature's weight.")
        => set weight(&str);
    key("spacing", SPACING, "Of the grid, in degrees or as a length.")
        => set spacing_deg(f64), set spacing(Length);
    value("min_elevation", measure::MASK, "The mask at the region's points.")
        => set min_elevation_deg(f64);
}
table! {
    LIMITS, LimitsSpec;
    value("planes", whole(1, limits::SATELLITES), "The most orbital planes.") => set planes(u32);
    value("shells", whole(1, limits::SATELLITES), "The most shells, streets and even groups.")
        => set shells(u32);
    value(
        "min_separation",
        length(0.001..=100_000.0),
        "The least distance between two satellites of one shell.",
    ) => set min_separation(Length);
}
table! {
    SATELLITE, SatelliteSpec;
    value("cost", measure::COST, "Of one satellite.").or("1") => set cost(f64);
    value("mass", SATELLITE_MASS, "Of one satellite; with an isp, without its propellant.")
        => set mass(Mass);
    key("by_altitude", Several(2, &Table(AT_ALTITUDE)), "Costs and masses to interpolate between.")
        => add by_altitude(AtAltitudeSpec);
    value("area", CROSS_SECTION, "The mean cross-section. It turns drag on.") => set area(Area);
    value("drag_coefficient", Measure::Number(0.1, 10.0), "With an area.").or("2.2")
        => set drag_coefficient(f64);
    value("isp", SPECIFIC_IMPULSE, "Of an engine that holds the altitude; without one it sinks.")
        => set isp(TimeSpan);
    value("dispose_within", measure::DELAY, "It must re-enter this long after its life ends.")
        => set dispose_within(TimeSpan);
    value("ifov", PIXEL, "The angle of one pixel, for max_gsd.") => set ifov(Angle);
    value("capacity", whole(1, 1_000_000), "Links carried at once; unlimited if absent.")
        => set capacity(u32);
    value("throughput", DATA_RATE, "What one satellite carries, for a demand.")
        => set throughput(DataRate);
    value("mean_life", measure::LIFE, "Mean time to failure.") => set mean_life(TimeSpan);
    value("design_life", measure::LIFE, "The age at which all retire.")
        => set design_life(TimeSpan);
}
table! {
    AT_ALTITUDE, AtAltitudeSpec;
    value("altitude", measure::ALTITUDE, "Of a circular orbit, or of an apogee.").needed()
        => set altitude(Length);
    value("cost", measure::COST, "Of one satellite there.").needed_unless(&["mass"])
        => set cost(f64);
    value("mass", SATELLITE_MASS, "Of one satellite there.") => set mass(Mass);
}
pub const SPARES: &[Key] = &[
    value("from", measure::SPARES, "The fewest to try.").or("0"),
    value("to", measure::SPARES, "The most to try.").needed(),
];
table! {
    VEHICLE, VehicleSpec;
    key("name", Text, "Its name in the manifest.").needed() => set name(&str);
    value("cost", measure::COST, "Of one launch.").needed_unless(&["cost_per_kg"]) => set cost(f64);
    value("cost_per_kg", measure::COST, "For each kilogram of satellites, on top of cost.")
        => set cost_per_kg(f64);
    key("dates", List(&Date), "For plan: it flies once on each of these, and on no other.")
        => set dates(&[&str]);
    value(
        "parking_altitude",
        measure::ALTITUDE,
        "Satellites wait there until their node has drifted to their plane.",
    ) => set parking_altitude(Length);
    key(
        "payload",
        Either(&[Measured(measure::PAYLOAD), Named(&Measured(measure::PAYLOAD))]),
        "Mass carried: to any orbit, or by orbit name.",
    )
    .needed_unless(&["performance", "max_satellites"]) => set payload(Mass);
    key("performance", List(&Table(PERFORMANCE)), "Payloads to interpolate between.")
        => add performance(PerformanceSpec);
    value("max_satellites", LAUNCH_LOAD, "The dispenser's limit.") => set max_satellites(u32);
    value("planes_per_launch", whole(1, 100), "Planes that one launch can fill.").or("1")
        => set planes_per_launch(u32);
    value("reliability", measure::CHANCE, "The chance that a launch succeeds.").or("1")
        => set reliability(f64);
    value("reflight", measure::DELAY, "For plan: a lost launch is flown again this much later.")
        => set reflight(TimeSpan);
    value("launches_per_year", whole(0, 100_000), "For plan.") => set launches_per_year(u32);
    value("site_latitude", Measure::Latitude, "It reaches no inclination below this.")
        => set site_latitude_deg(f64);
    key(
        "inclinations",
        Either(&[REACH, List(&Either(&[REACH, Word(SUN_SYNCHRONOUS)])), Several(3, &TILT)]),
        "The range it may fly to, such as [50, 100], or a list of ranges; \"sso\" is one too.",
    ) => add inclinations_deg((f64, f64));
}
table! {
    PERFORMANCE, PerformanceSpec;
    value("altitude", measure::ALTITUDE, "Of a circular orbit.").needed() => set altitude(Length);
    key("inclination", TILT, "Degrees or \"sso\".").needed() => set inclination_deg(f64);
    value("payload", measure::PAYLOAD, "Mass carried there.").needed() => set payload(Mass);
}
table! {
    MISSION, MissionSpec;
    key("start", Date, "The first launch date of a plan.") => set start(&str);
    value("duration", measure::SPAN, "Designs are sized for its end.") => set duration(TimeSpan);
    value("step", measure::SPAN, "Between a plan's launch dates; a year if absent.")
        => set step(TimeSpan);
    value("budget_per_year", measure::COST, "For plan.") => set budget_per_year(f64);
    value("discount_rate", Measure::Share(0.0, 1.0), "A year, for plan.").or("0")
        => set discount_rate(f64);
    value("solar_flux", Measure::Number(60.0, 300.0), "A steady F10.7; a mean cycle if absent.")
        => set solar_flux(f64);
}
table! {
    FLEET, FleetSpec;
    key("name", Text, "Its name in messages; the file's if absent.") => set name(&str);
    key("file", Text, "TLE, or OMM as JSON, CSV, XML or KVN.").needed() => set file(&str);
    key("match", Text, "Keep the names that hold this text.") => set matching(&str);
    value("age", measure::AGE, "At the mission's start; needed with design_life.").or("0 d")
        => set age(TimeSpan);
    key("altitude", Pair(measure::ALTITUDE, measure::ALTITUDE), "Keeps the mean altitudes between these.")
        => set altitude((Length, Length));
}
table! {
    PLANE, PlaneSpec;
    key("name", Text, "Its name in reports.") => set name(&str);
    value("altitude", measure::ALTITUDE, "Of its circular orbit.")
        .needed_unless(&["repeat", "perigee"]) => set altitude(Length);
    key("repeat", Text, "Or revolutions/days of a repeating track.") => set repeat(&str);
    value("eccentricity", measure::ECCENTRICITY, "Of a repeat orbit, with an arg_of_perigee.")
        => set eccentricity(f64);
    value(
        "perigee",
        measure::ALTITUDE,
        "Or the altitude of an ellipse's lowest point, with an arg_of_perigee.",
    ) => set perigee(Length);
    value("apogee", measure::ALTITUDE, "And that of its highest point.") => set apogee(Length);
    value("arg_of_perigee", measure::TURN, "Held at this angle.") => set arg_of_perigee_deg(f64);
    key("inclination", TILT, "Degrees or \"sso\".").needed() => set inclination_deg(f64);
    value("node", measure::TURN, "Right ascension of the ascending node at the mission's start.")
        .needed_unless(&["ltan", "ltdn", "node_longitude"]) => set node_deg(f64);
    value(
        "ltan",
        Measure::TimeOfDay,
        "Or the mean local time of the ascending node then, such as \"10:30\".",
    ) => set ltan(&str);
    value("ltdn", Measure::TimeOfDay, "Or that of the descending node.") => set ltdn(&str);
    value(
        "node_longitude",
        Measure::Longitude,
        "Or where the first satellite's repeating track crosses the equator northward.",
    ) => set node_longitude_deg(f64);
    value("satellites", LAUNCH_LOAD, "This many, at random phases.")
        .needed_unless(&["phases", "separation_speeds"]) => set satellites(u32);
    key(
        "phases",
        List(&Measured(measure::TURN)),
        "Or one at each of these angles from the node; on an ellipse, mean anomalies.",
    ) => set phases_deg(&[f64]);
    key(
        "separation_speeds",
        List(&Measured(measure::PUSH)),
        "Or one for each push along the track at launch.",
    ) => set separation_speeds(&[Speed]);
    key("launched", Date, "Its launch date; the mission's start if absent.") => set launched(&str);
}
table! {
    INJECTION, InjectionSpec;
    value("inclination_error", angle(0.0..=20.0), "The largest error either way, in degrees.")
        .or("0") => set inclination_error_deg(f64);
    value("altitude_error", length(0.0..=1000.0), "The largest error either way.").or("0 km")
        => set altitude_error(Length);
}
table! {
    SIMULATION, SimulationSpec;
    key("start", Date, "Of the window.") => set start(&str);
    value("duration", measure::SPAN, "Of the window.").or("7 d") => set duration(TimeSpan);
    value(
        "trials",
        whole(1, limits::TRIALS),
        "Deployments to draw; chosen to resolve the requirements if absent.",
    ) => set trials(u32);
    value("seed", Measure::Whole(0, u64::MAX), "The same seed gives the same result.").or("1")
        => set seed(u32);
    value(
        "deployment_share",
        measure::CHANCE,
        "The share of deployments that must meet every requirement.",
    ) => set deployment_share(f64);
    value(
        "period_spread",
        Measure::Share(0.0, 0.005),
        "Uncontrolled periods are off by up to this share.",
    )
    .or("0.05%") => set period_spread(f64);
}

/// Where a key that stands in the wrong table belongs.
pub fn home_of(name: &str) -> Option<String> {
    let has = |keys: &[Key]| keys.iter().any(|key| key.name == name);
    let tables = TOP.iter().filter_map(|top| match top.kind {
        Table(keys) if has(keys) => Some(format!("under [{}]", top.name)),
        List(Table(keys)) if has(keys) => Some(format!("under [[{}]]", top.name)),
        _ => None,
    });
    let homes: Vec<String> = has(TOP)
        .then(|| "at the top of the file, before any table".to_owned())
        .into_iter()
        .chain(tables)
        .collect();
    (!homes.is_empty()).then(|| homes.join(" or "))
}
