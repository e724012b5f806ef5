//! Every key of the problem file, with its kind, range and default. The reader and the JSON Schema
//! both go by these tables.

use ValueKind::{
    Date, Either, Flag, List, Measured, Named, Pair, Ranged, Several, Stretch, Table, Text, Word,
};

use super::measure::{self, Measure, angle, length, time, whole};
use crate::limits;
use crate::time::DAY_S;
use crate::units::MASS_KG;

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
const SUN_ELEVATION: Measure = angle(-89.0..=89.0);

pub const FORMAT: Measure = whole(1, u32::MAX);

pub const TOP: &[Key] = &[
    value("format", whole(1, limits::PROBLEM_FORMAT), "File format version.").or("1"),
    key("title", Text, "Heads the report."),
    key("earth", Word(&["wgs84", "sphere"]), "The Earth's figure.").or("wgs84"),
    value("min_elevation", measure::MASK, "Lowest usable elevation in degrees.").or("10"),
    key("stations", Named(&Table(STATION)), "Places, by name."),
    key("import", Table(IMPORT), "Stations and services from files."),
    key("orbit", List(&Table(ORBIT)), "The orbits on offer.").needed_unless(&["fleet", "plane"]),
    key("service", List(&Table(SERVICE)), "What must be served, and how well.")
        .needed_unless(&["import"]),
    key("limits", Table(LIMITS), "On the design as a whole."),
    key("satellite", Table(SATELLITE), "What all satellites share."),
    key("vehicle", List(&Table(VEHICLE)), "The launch vehicles on offer."),
    key("mission", Table(MISSION), "The span to size or plan for."),
    key("fleet", List(&Table(FLEET)), "Satellites already flying, from element sets."),
    key("plane", List(&Table(PLANE)), "Planes with a given node."),
    key("injection", Table(INJECTION), "Launch errors, for the drift command."),
    key("simulation", Table(SIMULATION), "How designs are checked."),
];
pub const STATION: &[Key] = &[
    value("lat", Measure::Latitude, "Latitude in degrees, north positive.").needed(),
    value("lon", Measure::Longitude, "Longitude in degrees, east positive.").needed(),
    value("height", Measure::Height, "Height above the Earth's figure, with a unit.").or("0"),
    value("min_elevation", measure::MASK, "This station's own mask in degrees."),
    key(
        "horizon",
        List(&Pair(measure::AZIMUTH, measure::SKYLINE)),
        "The skyline, as [azimuth, elevation] pairs.",
    ),
];
pub const IMPORT: &[Key] = &[
    key("stations", Either(&[Text, Table(SHEET)]), "A sheet or a map file of stations."),
    key("services", Either(&[Text, Table(SHEET)]), "A sheet of services."),
];
pub const SHEET: &[Key] = &[key("file", Text, "The file.").needed(), LAYER, WHERE, COLUMNS];

const LAYER: Key = key("layer", Text, "Which sheet of a workbook, or which file of an archive.");
const WHERE: Key = key("where", Named(&List(&Text)), "Keep the features with these properties.");
const COLUMNS: Key = key(
    "columns",
    Either(&[List(&Text), Named(&Text)]),
    "The columns in order, for a file with no header; or the header of each key.",
);

pub const RANGE: &[Key] = &[
    key("from", Text, "The first value.").needed(),
    key("to", Text, "The last value.").needed(),
    key("step", Text, "The step.").needed(),
];
pub const STRETCH: &[Key] =
    &[key("from", Text, "Where it begins.").needed(), key("to", Text, "Where it ends.").needed()];
pub const ORBIT: &[Key] = &[
    key("name", Text, "Its name in reports and in a mix.").needed(),
    key(
        "altitude",
        Either(&[ALTITUDES, Table(ALTITUDE_SPAN)]),
        "Of a circular orbit: a value, a list or a range. With repeat.max_days it has no step.",
    )
    .needed_unless(&["repeat", "perigee", "longitude"]),
    key(
        "inclination",
        List(&Either(&[Ranged(measure::INCLINATION, measure::AZIMUTH), Word(SUN_SYNCHRONOUS)])),
        "Degrees or \"sso\": a value, a list or a range.",
    )
    .needed_unless(&["longitude", "walker"]),
    key(
        "repeat",
        Either(&[NAMES, Table(REPEATS)]),
        "In place of altitude, revolutions/days of a repeating track, such as \"143/10\"; a list; \
         or { max_days = 4 } for all within a range of altitude.",
    ),
    key(
        "eccentricity",
        List(&Ranged(measure::ECCENTRICITY, measure::ECCENTRICITY)),
        "Of a repeat orbit with an arg_of_perigee: a value, a list or a range.",
    ),
    key(
        "spares_per_plane",
        Either(&[Measured(measure::SPARES), Table(SPARES)]),
        "For even planes and shells: a number, or { to = 6 } to choose.",
    ),
    key("perigee", ALTITUDES, "Altitude of an elliptical orbit's lowest point."),
    key("apogee", ALTITUDES, "Altitude of its highest point."),
    value("arg_of_perigee", measure::TURN, "Held at this angle; random if absent."),
    key(
        "ltan",
        TIMES,
        "All share the plane whose ascending node has this mean local time, such as \"10:30\"; or \
         a list.",
    ),
    key("ltdn", TIMES, "The same for the descending node."),
    key(
        "node_longitude",
        LONGITUDES,
        "With optimized phasing, where the track crosses the equator northward: a value, a list \
         or a range.",
    ),
    key("longitude", LONGITUDES, "A geostationary slot."),
    value("cost", measure::COST, "Of one satellite here, in place of satellite.cost."),
    value("count", measure::SATELLITES, "Exactly this many satellites."),
    value("min", measure::SATELLITES, "At least this many satellites.").or("0"),
    value("max", measure::SATELLITES, "At most this many satellites."),
    key(
        "per_plane",
        List(&Either(&[Measured(GROUP), Table(PLANE_SIZES)])),
        "Satellites in each plane of a group: a number, or a list or a range to choose from.",
    )
    .or("1"),
    value("planes_per_group", GROUP, "Evenly spread planes in a group.").or("1"),
    key(
        "phasing",
        Word(&["random", "even", "optimized"]),
        "Within each plane; or let the optimiser place each satellite.",
    )
    .or("random"),
    key("streets", Table(STREETS), "Near-polar planes with a narrower seam: given, or a search."),
    key(
        "walker",
        Either(&[Text, Table(WALKER)]),
        "A pattern such as \"24/3/1\" or \"56:24/3/1\", or a search.",
    ),
    key("flying", List(&Table(FLYING)), "Satellites already in this orbit."),
];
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
pub const WALKER: &[Key] = &[
    key("pattern", Text, "Satellites/planes/phasing.").needed_unless(SEARCH),
    key("star", Flag, "Nodes over 180°; in a search, try stars as well.").or("false"),
    MAX_SATELLITES,
    MAX_PLANES,
    MIN_PER_PLANE,
    MAX_PER_PLANE,
];
pub const STREETS: &[Key] = &[
    value("planes", GROUP, "How many planes.").needed_unless(SEARCH),
    value("per_plane", GROUP, "Evenly spaced satellites in each.").needed_unless(SEARCH),
    value("spacing", angle(0.0..=180.0), "Degrees between neighbouring nodes.")
        .needed_unless(SEARCH),
    MAX_SATELLITES,
    MAX_PLANES,
    MIN_PER_PLANE,
    MAX_PER_PLANE,
];

const SEARCH: &[&str] = &["max_satellites"];
const MAX_SATELLITES: Key =
    value("max_satellites", SEARCHED, "Search every pattern up to this size.");
const MAX_PLANES: Key =
    value("max_planes", SEARCHED, "Search only patterns of at most so many planes.");
const MIN_PER_PLANE: Key =
    value("min_per_plane", SEARCHED, "And with at least so many satellites in each.");
const MAX_PER_PLANE: Key = value("max_per_plane", SEARCHED, "And with at most so many.");

pub const FLYING: &[Key] = &[
    value("satellites", measure::SATELLITES, "How many still work.").needed(),
    value("age", measure::AGE, "Their age at the mission's start.").or("0 d"),
];
pub const SERVICE: &[Key] = &[
    key("name", Text, "Its name in reports; made from its stations if absent."),
    key("stations", NAMES, "All of these must see the same satellite.")
        .needed_unless(&["gateways", "region"]),
    key("gateways", NAMES, "And at least one of these; * matches any text."),
    key("region", Table(REGION), "And each point of this region."),
    key("spacing", SPACING, "The same as region.spacing."),
    value(
        "availability",
        measure::CHANCE,
        "The share of time required; 1 asks for continuous coverage.",
    )
    .needed_unless(&["max_revisit", "max_mean_outage"]),
    value(
        "max_off_nadir",
        angle(limits::OFF_NADIR_DEG),
        "The half angle of the payload's cone about the nadir.",
    ),
    value(
        "swath",
        length(limits::SWATH_KM),
        "The full width on the ground that the payload reaches.",
    ),
    value("max_range", measure::ALTITUDE, "The longest slant range."),
    value(
        "gso_avoidance",
        angle(limits::GSO_AVOIDANCE_DEG),
        "The least angle from the visible geostationary arc.",
    ),
    key(
        "incidence",
        Either(&[BAND, List(&BAND)]),
        "A radar's least and greatest incidence at closest approach.",
    ),
    key("look", Word(&["right", "left", "both"]), "The side of the ground track that it looks to.")
        .or("both"),
    value(
        "min_sun_elevation",
        SUN_ELEVATION,
        "Served only while the Sun is at least this high at the place.",
    ),
    value("max_sun_elevation", SUN_ELEVATION, "Served only while it is at most this high."),
    key(
        "deliver_to",
        NAMES,
        "Within max_wait, a satellite must see the place and then one of these.",
    ),
    value("max_pdop", DOP, "Served while the position dilution of precision is at most this."),
    value("max_gdop", DOP, "The same for the geometric one."),
    value("max_hdop", DOP, "The same for the horizontal one."),
    value(
        "max_revisit",
        time(limits::REVISIT_S),
        "No gap between looks is longer; needs no availability.",
    ),
    value("paths", whole(1, limits::PATHS), "Satellites needed at once; four with a limit on DOP.")
        .or("1"),
    key(
        "path_sharing",
        Word(&["ordered", "equal"]),
        "Hold the last path, or the mean over paths, to the requirement.",
    )
    .or("ordered"),
    value("max_wait", LOOK_AHEAD, "Service need only come within this time."),
    value("max_mean_outage", measure::SPAN, "Limit on the mean outage; needs no availability."),
    value("max_outage", measure::SPAN, "Limit on the longest outage in the simulation's window."),
    value("guard", LOOK_AHEAD, "Time before an outage that counts as out."),
    key(
        "busy_hours",
        Either(&[HOURS, List(&HOURS)]),
        "UTC hours to count apart, such as [13, 17].",
    ),
    value("rank", whole(1, 1_000_000), "Priority under contention; 1 is first.").or("1"),
    key("relays", NAMES, "Stations for two-hop routes."),
    key("from", Date, "When plan must start to meet it."),
    key("until", Date, "When plan may stop meeting it."),
];
pub const REGION: &[Key] = &[
    key("lat", Pair(Measure::Latitude, Measure::Latitude), "South and north edges.")
        .needed_unless(&["file"]),
    key("lon", Pair(Measure::Longitude, Measure::Longitude), "West and east edges."),
    key("file", Text, "Areas, routes or points: GeoJSON, KML, a shapefile or a sheet."),
    LAYER,
    WHERE,
    COLUMNS,
    key("spacing", SPACING, "Of the grid, in degrees or as a length."),
    value("min_elevation", measure::MASK, "The mask at the region's points."),
];
pub const LIMITS: &[Key] = &[
    value("planes", whole(1, limits::SATELLITES), "The most orbital planes."),
    value("shells", whole(1, limits::SATELLITES), "The most shells, streets and even groups."),
    value(
        "min_separation",
        length(0.001..=100_000.0),
        "The least distance between two satellites of one shell.",
    ),
];
pub const SATELLITE: &[Key] = &[
    value("cost", measure::COST, "Of one satellite.").or("1"),
    value("mass", Measure::Quantity(&MASS_KG, 0.001, 1e7), "Of one satellite at launch."),
    value("capacity", whole(1, 1_000_000), "Links carried at once; unlimited if absent."),
    value("mean_life", measure::LIFE, "Mean time to failure."),
    value("design_life", measure::LIFE, "The age at which all retire."),
];
pub const SPARES: &[Key] = &[
    value("from", measure::SPARES, "The fewest to try.").or("0"),
    value("to", measure::SPARES, "The most to try.").needed(),
];
pub const VEHICLE: &[Key] = &[
    key("name", Text, "Its name in the manifest.").needed(),
    value("cost", measure::COST, "Of one launch.").needed_unless(&["cost_per_kg"]),
    value("cost_per_kg", measure::COST, "For each kilogram of satellites, on top of cost."),
    key("dates", List(&Date), "For plan: it flies once on each of these, and on no other."),
    value(
        "parking_altitude",
        measure::ALTITUDE,
        "Satellites wait there until their node has drifted to their plane.",
    ),
    key(
        "payload",
        Either(&[Measured(measure::PAYLOAD), Named(&Measured(measure::PAYLOAD))]),
        "Mass carried: to any orbit, or by orbit name.",
    )
    .needed_unless(&["performance", "max_satellites"]),
    key("performance", List(&Table(PERFORMANCE)), "Payloads to interpolate between."),
    value("max_satellites", LAUNCH_LOAD, "The dispenser's limit."),
    value("planes_per_launch", whole(1, 100), "Planes that one launch can fill.").or("1"),
    value("reliability", measure::CHANCE, "The chance that a launch succeeds.").or("1"),
    value("reflight", measure::REFLIGHT, "For plan: a lost launch is flown again this much later."),
    value("launches_per_year", whole(0, 100_000), "For plan."),
    value("site_latitude", Measure::Latitude, "It reaches no inclination below this."),
    key(
        "inclinations",
        Either(&[REACH, List(&Either(&[REACH, Word(SUN_SYNCHRONOUS)])), Several(3, &TILT)]),
        "The range it may fly to, such as [50, 100], or a list of ranges; \"sso\" is one too.",
    ),
];
pub const PERFORMANCE: &[Key] = &[
    value("altitude", measure::ALTITUDE, "Of a circular orbit.").needed(),
    key("inclination", TILT, "Degrees or \"sso\".").needed(),
    value("payload", measure::PAYLOAD, "Mass carried there.").needed(),
];
pub const MISSION: &[Key] = &[
    key("start", Date, "The first launch date of a plan."),
    value("duration", measure::SPAN, "Designs are sized for its end."),
    value("step", measure::SPAN, "Between a plan's launch dates; a year if absent."),
    value("budget_per_year", measure::COST, "For plan."),
    value("discount_rate", Measure::Share(0.0, 1.0), "A year, for plan.").or("0"),
];
pub const FLEET: &[Key] = &[
    key("name", Text, "Its name in messages; the file's if absent."),
    key("file", Text, "TLE, or OMM as JSON, CSV, XML or KVN.").needed(),
    key("match", Text, "Keep the names that hold this text."),
    value("age", measure::AGE, "At the mission's start; needed with design_life.").or("0 d"),
];
pub const PLANE: &[Key] = &[
    key("name", Text, "Its name in reports."),
    value("altitude", measure::ALTITUDE, "Of its circular orbit.")
        .needed_unless(&["repeat", "perigee"]),
    key("repeat", Text, "Or revolutions/days of a repeating track."),
    value("eccentricity", measure::ECCENTRICITY, "Of a repeat orbit, with an arg_of_perigee."),
    value(
        "perigee",
        measure::ALTITUDE,
        "Or the altitude of an ellipse's lowest point, with an arg_of_perigee.",
    ),
    value("apogee", measure::ALTITUDE, "And that of its highest point."),
    value("arg_of_perigee", measure::TURN, "Held at this angle."),
    key("inclination", TILT, "Degrees or \"sso\".").needed(),
    value("node", measure::TURN, "Right ascension of the ascending node at the mission's start.")
        .needed_unless(&["ltan", "ltdn", "node_longitude"]),
    value(
        "ltan",
        Measure::TimeOfDay,
        "Or the mean local time of the ascending node then, such as \"10:30\".",
    ),
    value("ltdn", Measure::TimeOfDay, "Or that of the descending node."),
    value(
        "node_longitude",
        Measure::Longitude,
        "Or where the first satellite's repeating track crosses the equator northward.",
    ),
    value("satellites", LAUNCH_LOAD, "This many, at random phases.")
        .needed_unless(&["phases", "separation_speeds"]),
    key(
        "phases",
        List(&Measured(measure::TURN)),
        "Or one at each of these angles from the node; on an ellipse, mean anomalies.",
    ),
    key(
        "separation_speeds",
        List(&Measured(measure::PUSH)),
        "Or one for each push along the track at launch.",
    ),
    key("launched", Date, "Its launch date; the mission's start if absent."),
];
pub const INJECTION: &[Key] = &[
    value("inclination_error", angle(0.0..=20.0), "The largest error either way, in degrees.")
        .or("0"),
    value("altitude_error", length(0.0..=1000.0), "The largest error either way.").or("0 km"),
];
pub const SIMULATION: &[Key] = &[
    key("start", Date, "Of the window."),
    value("duration", measure::SPAN, "Of the window.").or("7 d"),
    value(
        "trials",
        whole(1, limits::TRIALS),
        "Deployments to draw; chosen to resolve the requirements if absent.",
    ),
    value("seed", Measure::Whole(0, u64::MAX), "The same seed gives the same result.").or("1"),
    value(
        "deployment_share",
        measure::CHANCE,
        "The share of deployments that must meet every requirement.",
    ),
    value(
        "period_spread",
        Measure::Share(0.0, 0.005),
        "Uncontrolled periods are off by up to this share.",
    )
    .or("0.05%"),
];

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
