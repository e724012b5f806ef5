//! Every key of the problem file, with its kind, range, default and description, and the builder
//! method that sets it from Rust.
//!
//! The reader, the builder, the columns of sheets, `sweep` and the JSON Schema all follow these
//! tables.

use ValueKind::{
    Date, Either, Flag, Interval, List, Measured, Named, Pair, Ranged, Several, Table, Text, Word,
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
    AREA_M2, DATA_BYTES, DATA_RATE_BIT_S, FIGURE_OF_MERIT_DB_K, FREQUENCY_HZ, MASS_KG, POWER_DBW,
    RAIN_MM_H, RATIO_DB, SMALL_ANGLE_URAD, SPECIFIC_IMPULSE_S,
};

/// One key of a table in the problem file.
pub struct Key {
    pub name: &'static str,
    pub kind: ValueKind,
    pub absence: Absence,
    /// The description that the JSON Schema and the builder's documentation show.
    pub meaning: &'static str,
}

/// What it means if a key is left out.
#[derive(Clone, Copy)]
pub enum Absence {
    /// The key is optional, and the table gives it no default.
    Allowed,
    /// The key takes this value, which is given as a file would write it.
    Default(&'static str),
    /// It is an error, unless one of these other keys is given.
    Refused(&'static [&'static str]),
}

/// The forms that a key's value may have.
pub enum ValueKind {
    Text,
    /// One of these words, in any letter case.
    Word(&'static [&'static str]),
    Flag,
    Date,
    /// One number.
    Measured(Measure),
    /// A number of the first measure, or a range `{ from, to, step }` whose step has the second.
    Ranged(Measure, Measure),
    /// An interval, written `[from, to]`, `{ from, to }` or `"from-to"`.
    Interval(Measure),
    /// A list of exactly two numbers.
    Pair(Measure, Measure),
    /// A list of items of this kind. A single item counts as a list of one.
    List(&'static ValueKind),
    /// A list of at least this many items.
    Several(usize, &'static ValueKind),
    /// A table with these keys.
    Table(&'static [Key]),
    /// A table whose keys are the user's own names, and whose values are of this kind.
    Named(&'static ValueKind),
    /// A value of any one of these kinds.
    Either(&'static [ValueKind]),
}

/// An optional key of any kind.
const fn key(name: &'static str, kind: ValueKind, meaning: &'static str) -> Key {
    Key { name, kind, absence: Absence::Allowed, meaning }
}

/// An optional key that holds one number.
const fn value(name: &'static str, measure: Measure, meaning: &'static str) -> Key {
    key(name, Measured(measure), meaning)
}

impl Key {
    /// Gives the key a default.
    const fn or(self, default: &'static str) -> Self {
        Self { absence: Absence::Default(default), ..self }
    }

    /// Makes the key required.
    const fn needed(self) -> Self {
        self.needed_unless(&[])
    }

    /// Makes the key required in a table that has none of `others`.
    const fn needed_unless(self, others: &'static [&'static str]) -> Self {
        Self { absence: Absence::Refused(others), ..self }
    }
}

/// Defines a table's keys as a constant, and the methods of its builder type. After `=>`, `set`
/// declares a method that gives the key a value, and `add` one that appends a value to its list.
macro_rules! table {
    (@verb set) => { "Sets" };
    (@verb add) => { "Adds an item to" };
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

/// The measure of the key `name`, or `None` unless it is among `keys` and always holds one number.
pub fn measure_of(keys: &[Key], name: &str) -> Option<Measure> {
    keys.iter().find_map(|key| match key.kind {
        Measured(measure) if key.name == name => Some(measure),
        _ => None,
    })
}

/// The words that ask for a sun-synchronous inclination.
pub const SUN_SYNCHRONOUS: &[&str] = &["sso", "sun-synchronous"];

const NAMES: ValueKind = List(&Text);
const TIMES: ValueKind = List(&Measured(Measure::TimeOfDay));
const ALTITUDES: ValueKind = List(&Ranged(measure::ALTITUDE, measure::ALTITUDE_STEP));
const LONGITUDES: ValueKind = List(&Ranged(Measure::Longitude, measure::AZIMUTH));
const INCLINATION_OR_SSO: ValueKind =
    Either(&[Measured(measure::INCLINATION), Word(SUN_SYNCHRONOUS)]);
const SPACING: ValueKind =
    Either(&[Measured(measure::SPACING_AS_ANGLE), Measured(measure::SPACING_AS_LENGTH)]);
const HOURS: ValueKind = Interval(angle(0.0..=24.0));
const INCIDENCE_RANGE: ValueKind = Interval(measure::INCIDENCE);
const INCLINATION_RANGE: ValueKind = Interval(measure::INCLINATION);

const DOP: Measure = Measure::Number(*limits::DOP.start(), *limits::DOP.end());
/// A number of satellites or planes in one group.
pub const GROUP: Measure = whole(1, limits::GROUP_SATELLITES);
const LAUNCH_LOAD: Measure = whole(1, limits::LAUNCH_SATELLITES);
/// The length of a wait, a latency or a guard time.
const LOOK_AHEAD: Measure = time(0.0..=30.0 * DAY_S);
/// A number of satellites or planes in the limits of a search over patterns.
const SEARCHED: Measure = whole(1, limits::SEARCHED_SATELLITES);
const PIXEL: Measure = Measure::Quantity(&SMALL_ANGLE_URAD, 1e-3, 1e6);
const SATELLITE_MASS: Measure = Measure::Quantity(&MASS_KG, 0.001, 1e7);
const CROSS_SECTION: Measure = Measure::Quantity(&AREA_M2, 1e-4, 1e5);
const SPECIFIC_IMPULSE: Measure = Measure::Quantity(&SPECIFIC_IMPULSE_S, 10.0, 50_000.0);
const DATA_RATE: Measure = Measure::Quantity(&DATA_RATE_BIT_S, 1e-3, 1e17);
const DAILY_VOLUME: Measure = Measure::Quantity(&DATA_BYTES, 1.0, 1e18);
const SIGNAL_RATIO: Measure = Measure::Quantity(&RATIO_DB, -60.0, 100.0);
const SUN_ELEVATION: Measure = angle(-89.0..=89.0);

/// The keys that let a service do without an `availability`.
pub const IN_PLACE_OF_AVAILABILITY: &[&str] = &[
    "max_revisit",
    "max_mean_outage",
    "max_mean_revisit",
    "max_median_revisit",
    "min_daily_volume",
];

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
table! {
    STATION, StationSpec;
    value("lat", Measure::Latitude, "The station's latitude in degrees. North is positive.")
        .needed() => set lat_deg(f64);
    value("lon", Measure::Longitude, "The station's longitude in degrees. East is positive.")
        .needed() => set lon_deg(f64);
    value(
        "height",
        Measure::Height,
        "The station's height above the ellipsoid or sphere, with a unit.",
    )
    .or("0") => set height(Length);
    value(
        "min_elevation",
        measure::MASK,
        "The lowest elevation, in degrees, at which this station can use a satellite. It replaces \
         the min_elevation at the top of the file.",
    ) => set min_elevation_deg(f64);
    key(
        "horizon",
        List(&Pair(measure::AZIMUTH, measure::SKYLINE)),
        "The station's skyline, as [azimuth, elevation] pairs in degrees, joined by straight \
         lines. A satellite must be above both the skyline and min_elevation.",
    ) => set horizon_deg(&[(f64, f64)]);
}
table! {
    IMPORT, ImportSpec;
    key(
        "stations",
        Either(&[Text, Table(SHEET)]),
        "A sheet or a map file of stations: its path, or a table that says how to read it.",
    ) => set stations(SheetSpec);
    key(
        "services",
        Either(&[Text, Table(SHEET)]),
        "A sheet of services: its path, or a table that says how to read it.",
    ) => set services(SheetSpec);
}
table! {
    SHEET, SheetSpec;
    key("file", Text, "The path of the file, relative to the problem file.")
        .needed() => set file(&str);
    key(
        "layer",
        Text,
        "The sheet of a workbook, the file of an archive, or the list in JSON to read.",
    ) => set layer(&str);
    key(
        "where",
        Named(&List(&Text)),
        "Keeps only the features of a map file or JSON whose properties have these values.",
    );
    key(
        "columns",
        Either(&[List(&Text), Named(&Text)]),
        "A table that gives the column title for each key. For a file with no header, a list of \
         its columns' keys in order.",
    ) => set column_order(&[&str]);
}

/// The keys of one row in a region's sheet of points.
pub const WEIGHTED_POINT: &[Key] = &[
    value("lat", Measure::Latitude, "The point's latitude in degrees. North is positive.").needed(),
    value("lon", Measure::Longitude, "The point's longitude in degrees. East is positive.")
        .needed(),
    value("weight", measure::WEIGHT, "How much the point counts in the region's mean.").needed(),
];
/// The keys of a range of values. Their measures depend on the key that the range is given for.
pub const RANGE: &[Key] = &[
    key("from", Text, "The first value of the range.").needed(),
    key("to", Text, "The end of the range, which no value goes past.").needed(),
    key("step", Text, "The difference between one value of the range and the next.").needed(),
];
/// The keys of an interval that is written as a table.
pub const INTERVAL: &[Key] = &[
    key("from", Text, "The start of the interval.").needed(),
    key("to", Text, "The end of the interval.").needed(),
];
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
table! {
    RADIO, RadioSpec;
    value("frequency", Measure::Quantity(&FREQUENCY_HZ, 1e7, 1e12), "The frequency of the carrier.")
        .needed() => set frequency(Frequency);
    value(
        "eirp",
        Measure::Quantity(&POWER_DBW, -60.0, 150.0),
        "The transmitter's effective isotropic radiated power (EIRP).",
    )
    .needed() => set eirp(Power);
    value(
        "g_over_t",
        Measure::Quantity(&FIGURE_OF_MERIT_DB_K, -80.0, 80.0),
        "The receiver's gain over its noise temperature (G/T).",
    )
    .needed() => set g_over_t(FigureOfMerit);
    value(
        "bandwidth",
        Measure::Quantity(&FREQUENCY_HZ, 1.0, 1e11),
        "The bandwidth over which the noise is counted.",
    )
    .needed() => set bandwidth(Frequency);
    value(
        "losses",
        Measure::Quantity(&RATIO_DB, 0.0, 200.0),
        "The sum of all the link's losses, other than the free-space loss and the rain fade.",
    )
    .or("0 dB") => set losses(Decibels);
    key(
        "modem",
        Either(&[Word(&["dvb-s2", "shannon"]), Table(FIXED_MODEM)]),
        "The modem, which gives the data rate: \"dvb-s2\", \"shannon\", or a table for one fixed \
         rate.",
    ) => set modem(AdaptiveModem), set fixed_modem(FixedModemSpec);
    value(
        "roll_off",
        Measure::Share(0.0, 1.0),
        "The roll-off factor: the symbol rate is bandwidth / (1 + roll_off). The default is 0.2 \
         for DVB-S2, and 0 for Shannon's limit.",
    ) => set roll_off(f64);
    key(
        "rain",
        Table(RAIN),
        "The rain that the link must close through. Its fade follows ITU-R P.618.",
    ) => set rain(RainSpec);
}
table! {
    FIXED_MODEM, FixedModemSpec;
    value("rate", DATA_RATE, "The modem's one data rate.").needed() => set rate(DataRate);
    value(
        "eb_n0",
        SIGNAL_RATIO,
        "The energy per bit over the noise density (Eb/N0) that the modem needs.",
    )
    .needed() => set eb_n0(Decibels);
}
table! {
    RAIN, RainSpec;
    value(
        "rate",
        Measure::Quantity(&RAIN_MM_H, 0.0, 300.0),
        "The rain rate that is exceeded for 0.01% of a year.",
    )
    .needed() => set rate(RainRate);
    value("height", length(0.0..=10.0), "The rain height above sea level.")
        .needed() => set height(Length);
    value(
        "exceeded",
        Measure::Share(1e-5, 0.05),
        "The share of a year in which the fade may be deeper than the link allows for.",
    )
    .needed() => set exceeded(f64);
}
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
table! {
    REGION, RegionSpec;
    key(
        "lat",
        Pair(Measure::Latitude, Measure::Latitude),
        "The latitudes of a box's southern and northern edges, in degrees.",
    )
    .needed_unless(&["file"]) => set lat_deg((f64, f64));
    key(
        "lon",
        Pair(Measure::Longitude, Measure::Longitude),
        "The longitudes of a box's western and eastern edges, in degrees. Without them, the \
         region is a band round the Earth.",
    ) => set lon_deg((f64, f64));
    key(
        "file",
        Text,
        "The path of a file with the region's areas, routes or points: a map file, a sheet or a \
         grid of weights.",
    ) => set file(&str);
    key(
        "layer",
        Text,
        "The sheet of a workbook, the file of an archive, or the list in JSON to read.",
    ) => set layer(&str);
    key(
        "where",
        Named(&List(&Text)),
        "Keeps only the features of a map file or JSON whose properties have these values.",
    );
    key(
        "columns",
        Either(&[List(&Text), Named(&Text)]),
        "A table that gives the column title for each key. For a file with no header, a list of \
         its columns' keys in order.",
    ) => set column_order(&[&str]);
    key(
        "weight",
        Text,
        "The column or property that holds each point's or feature's weight in the region's mean.",
    ) => set weight(&str);
    key("spacing", SPACING, "The spacing of the region's grid, in degrees or as a length.")
        => set spacing_deg(f64), set spacing(Length);
    value(
        "min_elevation",
        measure::MASK,
        "The lowest elevation, in degrees, at which the region's points can use a satellite. It \
         replaces the min_elevation at the top of the file.",
    ) => set min_elevation_deg(f64);
}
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
/// The keys of a range under `spares_per_plane`.
pub const SPARES: &[Key] = &[
    value("from", measure::SPARES, "The fewest spares in a plane to try.").or("0"),
    value("to", measure::SPARES, "The most spares in a plane to try.").needed(),
];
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
