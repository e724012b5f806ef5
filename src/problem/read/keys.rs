//! Every key of the problem file. The reader and the JSON Schema both go by these tables.

use ValueKind::{Date, Either, Flag, List, Marked, Named, Number, Quantity, Table, Text, Whole, Word};

pub struct Key {
    pub name: &'static str,
    pub kind: ValueKind,
    pub meaning: &'static str,
}

pub enum ValueKind {
    Text,
    Word(&'static [&'static str]),
    Flag,
    Whole,
    Number,
    /// A number, or a string with a sign of its own: an angle or a probability.
    Marked,
    /// A string with a unit.
    Quantity,
    Date,
    List(&'static ValueKind),
    Table(&'static [Key]),
    /// A table keyed by the user's own names.
    Named(&'static ValueKind),
    Either(&'static [ValueKind]),
}

const fn key(name: &'static str, kind: ValueKind, meaning: &'static str) -> Key {
    Key { name, kind, meaning }
}

const NAMES: ValueKind = Either(&[Text, List(&Text)]);
const TIMES: ValueKind = Either(&[Marked, List(&Marked)]);
const LENGTHS: ValueKind = Either(&[Quantity, List(&Either(&[Quantity, Table(RANGE)])), Table(RANGE)]);
const ANGLES: ValueKind = Either(&[Marked, List(&Either(&[Marked, Table(RANGE)])), Table(RANGE)]);
const STRETCHES: ValueKind = Either(&[Text, Table(STRETCH), List(&Either(&[Marked, List(&Marked), Table(STRETCH)]))]);
const COLUMNS: ValueKind = Either(&[List(&Text), Named(&Text)]);

pub const TOP: &[Key] = &[
    key("format", Whole, "File format version (1)."),
    key("title", Text, "Heads the report."),
    key("earth", Word(&["wgs84", "sphere"]), "The Earth's figure (wgs84)."),
    key("min_elevation", Marked, "Lowest usable elevation in degrees (10)."),
    key("stations", Named(&Table(STATION)), "Places, by name."),
    key("import", Table(IMPORT), "Stations and services from CSV files."),
    key("orbit", List(&Table(ORBIT)), "The orbits on offer."),
    key("service", List(&Table(SERVICE)), "What must be served, and how well."),
    key("satellite", Table(SATELLITE), "What all satellites share."),
    key("vehicle", List(&Table(VEHICLE)), "The launch vehicles on offer."),
    key("mission", Table(MISSION), "The span to size or plan for."),
    key("fleet", List(&Table(FLEET)), "Satellites already flying, from element sets."),
    key("plane", List(&Table(PLANE)), "Planes with a given node."),
    key("injection", Table(INJECTION), "Launch errors, for the drift command."),
    key("simulation", Table(SIMULATION), "How designs are checked."),
];
pub const STATION: &[Key] = &[
    key("lat", Marked, "Latitude in degrees, north positive."),
    key("lon", Marked, "Longitude in degrees, east positive."),
    key("height", Marked, "Height above the Earth's figure, with a unit (0)."),
    key("min_elevation", Marked, "This station's own mask in degrees."),
    key("horizon", List(&List(&Marked)), "The skyline, as [azimuth, elevation] pairs."),
];
pub const IMPORT: &[Key] = &[
    key("stations", Either(&[Text, Table(SHEET)]), "A CSV file of stations."),
    key("services", Either(&[Text, Table(SHEET)]), "A CSV file of services."),
];
pub const SHEET: &[Key] = &[
    key("file", Text, "The CSV file."),
    key("columns", COLUMNS, "The columns in order, for a file with no header; or the header of each key."),
];
pub const RANGE: &[Key] =
    &[key("from", Marked, "The first value."), key("to", Marked, "The last value."), key("step", Marked, "The step.")];
pub const STRETCH: &[Key] = &[key("from", Marked, "Where it begins."), key("to", Marked, "Where it ends.")];
pub const ORBIT: &[Key] = &[
    key("name", Text, "Its name in reports and in a mix."),
    key("altitude", LENGTHS, "Of a circular orbit: a value, a list or a range."),
    key("inclination", ANGLES, "Degrees or \"sso\": a value, a list or a range."),
    key("repeat", NAMES, "In place of altitude, revolutions/days of a repeating track, such as \"143/10\"; or a list."),
    key("eccentricity", ANGLES, "Of a repeat orbit with an arg_of_perigee: a value, a list or a range."),
    key(
        "spares_per_plane",
        Either(&[Whole, Table(SPARES)]),
        "For even planes and shells: a number, or { to = 6 } to choose.",
    ),
    key("perigee", LENGTHS, "Altitude of an elliptical orbit's lowest point."),
    key("apogee", LENGTHS, "Altitude of its highest point."),
    key("arg_of_perigee", Marked, "Held at this angle; random if absent."),
    key(
        "ltan",
        TIMES,
        "All share the plane whose ascending node has this mean local time, such as \"10:30\"; or a list.",
    ),
    key("ltdn", TIMES, "The same for the descending node."),
    key(
        "node_longitude",
        ANGLES,
        "With optimized phasing, where the track crosses the equator northward: a value, a list or a range.",
    ),
    key("longitude", ANGLES, "A geostationary slot."),
    key("cost", Number, "Of one satellite here (satellite.cost)."),
    key("count", Whole, "Exactly this many satellites."),
    key("min", Whole, "At least this many satellites."),
    key("max", Whole, "At most this many satellites."),
    key("per_plane", Whole, "Satellites in each plane of a group (1)."),
    key("planes_per_group", Whole, "Evenly spread planes in a group (1)."),
    key(
        "phasing",
        Word(&["random", "even", "optimized"]),
        "Within each plane (random); or let the optimiser place each satellite.",
    ),
    key("streets", Table(STREETS), "Near-polar planes with a narrower seam: given, or a search."),
    key("walker", Either(&[Text, Table(WALKER)]), "A pattern such as \"24/3/1\", or a search."),
    key("flying", List(&Table(FLYING)), "Satellites already in this orbit."),
];
pub const WALKER: &[Key] = &[
    key("pattern", Text, "Satellites/planes/phasing."),
    key("star", Flag, "Nodes over 180°; in a search, try stars as well."),
    MAX_SATELLITES,
    MAX_PLANES,
    MIN_PER_PLANE,
    MAX_PER_PLANE,
];

pub const STREETS: &[Key] = &[
    key("planes", Whole, "How many planes."),
    key("per_plane", Whole, "Evenly spaced satellites in each."),
    key("spacing", Marked, "Degrees between neighbouring nodes."),
    MAX_SATELLITES,
    MAX_PLANES,
    MIN_PER_PLANE,
    MAX_PER_PLANE,
];

const MAX_SATELLITES: Key = key("max_satellites", Whole, "Search every pattern up to this size.");
const MAX_PLANES: Key = key("max_planes", Whole, "Search only patterns of at most so many planes.");
const MIN_PER_PLANE: Key = key("min_per_plane", Whole, "And with at least so many satellites in each.");
const MAX_PER_PLANE: Key = key("max_per_plane", Whole, "And with at most so many.");
pub const FLYING: &[Key] =
    &[key("satellites", Whole, "How many still work."), key("age", Quantity, "Their age at the mission's start (0).")];
pub const SERVICE: &[Key] = &[
    key("name", Text, "Its name in reports (made from its stations)."),
    key("stations", NAMES, "All of these must see the same satellite."),
    key("gateways", NAMES, "And at least one of these."),
    key("region", Table(REGION), "And each point of this region."),
    key("spacing", Marked, "The same as region.spacing."),
    key("availability", Marked, "The share of time required; 1 asks for continuous coverage."),
    key("max_off_nadir", Marked, "The half angle of the payload's cone about the nadir."),
    key("swath", Quantity, "The full width on the ground that the payload reaches."),
    key("max_range", Quantity, "The longest slant range."),
    key("gso_avoidance", Marked, "The least angle from the visible geostationary arc."),
    key("incidence", STRETCHES, "A radar's least and greatest incidence at closest approach."),
    key("look", Word(&["right", "left", "both"]), "The side of the ground track that it looks to (both)."),
    key("min_sun_elevation", Marked, "Served only while the Sun is at least this high at the place."),
    key("max_sun_elevation", Marked, "Served only while it is at most this high."),
    key("deliver_to", NAMES, "Within max_wait, a satellite must see the place and then one of these."),
    key("max_pdop", Number, "Served while the position dilution of precision is at most this."),
    key("max_gdop", Number, "The same for the geometric one."),
    key("max_hdop", Number, "The same for the horizontal one."),
    key("max_revisit", Quantity, "No gap between looks is longer; needs no availability."),
    key("paths", Whole, "Satellites needed at once (1)."),
    key("path_sharing", Word(&["ordered", "equal"]), "Hold the last path, or the mean over paths, to the requirement."),
    key("max_wait", Quantity, "Service need only come within this time."),
    key("max_mean_outage", Quantity, "Limit on the mean outage."),
    key("max_outage", Quantity, "Limit on the longest outage in the simulation's window."),
    key("guard", Quantity, "Time before an outage that counts as out."),
    key("busy_hours", STRETCHES, "UTC hours to count apart, such as [13, 17]."),
    key("rank", Whole, "Priority under contention; 1 is first (1)."),
    key("relays", NAMES, "Stations for two-hop routes."),
    key("from", Date, "When plan must start to meet it."),
    key("until", Date, "When plan may stop meeting it."),
];
pub const REGION: &[Key] = &[
    key("lat", List(&Marked), "South and north edges."),
    key("lon", List(&Marked), "West and east edges."),
    key("file", Text, "GeoJSON, or a CSV file of points."),
    key("where", Named(&Either(&[Marked, Flag, List(&Marked)])), "Keep the features with these properties."),
    key("columns", COLUMNS, "As for [import], for a CSV file of points."),
    key("spacing", Marked, "Of the grid, in degrees or as a length."),
    key("min_elevation", Marked, "The mask at the region's points."),
];
pub const SATELLITE: &[Key] = &[
    key("cost", Number, "Of one satellite (1)."),
    key("mass", Quantity, "Of one satellite at launch."),
    key("capacity", Whole, "Links carried at once (unlimited)."),
    key("mean_life", Quantity, "Mean time to failure."),
    key("design_life", Quantity, "The age at which all retire."),
];
pub const SPARES: &[Key] = &[key("from", Whole, "The fewest to try (0)."), key("to", Whole, "The most to try.")];
pub const VEHICLE: &[Key] = &[
    key("name", Text, "Its name in the manifest."),
    key("cost", Number, "Of one launch (0 with a cost_per_kg)."),
    key("cost_per_kg", Number, "For each kilogram of satellites, on top of cost."),
    key("dates", Either(&[Date, List(&Date)]), "For plan: it flies once on each of these, and on no other."),
    key("parking_altitude", Quantity, "Satellites wait there until their node has drifted to their plane."),
    key("payload", Either(&[Quantity, Named(&Quantity)]), "Mass carried: to any orbit, or by orbit name."),
    key("performance", List(&Table(PERFORMANCE)), "Payloads to interpolate between."),
    key("max_satellites", Whole, "The dispenser's limit."),
    key("planes_per_launch", Whole, "Planes that one launch can fill (1)."),
    key("reliability", Marked, "The chance that a launch succeeds (1)."),
    key("launches_per_year", Whole, "For plan."),
    key("site_latitude", Marked, "It reaches no inclination below this."),
    key(
        "inclinations",
        STRETCHES,
        "The range it may fly to, such as [50, 100], or a list of ranges; \"sso\" is one too.",
    ),
];
pub const PERFORMANCE: &[Key] = &[
    key("altitude", Quantity, "Of a circular orbit."),
    key("inclination", Marked, "Degrees or \"sso\"."),
    key("payload", Quantity, "Mass carried there."),
];
pub const MISSION: &[Key] = &[
    key("start", Date, "The first launch date of a plan."),
    key("duration", Quantity, "Designs are sized for its end."),
    key("step", Quantity, "Between a plan's launch dates (1 yr)."),
    key("budget_per_year", Number, "For plan."),
    key("discount_rate", Marked, "A year, for plan (0)."),
];
pub const FLEET: &[Key] = &[
    key("name", Text, "Its name in messages (the file's)."),
    key("file", Text, "TLE, or OMM as JSON, CSV, XML or KVN."),
    key("match", Text, "Keep the names that hold this text."),
    key("age", Quantity, "At the mission's start; needed with design_life."),
];
pub const PLANE: &[Key] = &[
    key("name", Text, "Its name in reports."),
    key("altitude", Quantity, "Of its circular orbit."),
    key("repeat", Text, "Or revolutions/days of a repeating track."),
    key("eccentricity", Number, "Of a repeat orbit, with an arg_of_perigee."),
    key("perigee", Quantity, "Or the altitude of an ellipse's lowest point, with an arg_of_perigee."),
    key("apogee", Quantity, "And that of its highest point."),
    key("arg_of_perigee", Marked, "Held at this angle."),
    key("inclination", Marked, "Degrees or \"sso\"."),
    key("node", Marked, "Right ascension of the ascending node at the mission's start."),
    key("ltan", Marked, "Or the mean local time of the ascending node then, such as \"10:30\"."),
    key("ltdn", Marked, "Or that of the descending node."),
    key("node_longitude", Marked, "Or where the first satellite's repeating track crosses the equator northward."),
    key("satellites", Whole, "This many, at random phases."),
    key("phases", List(&Marked), "Or one at each of these angles from the node; on an ellipse, mean anomalies."),
    key("separation_speeds", List(&Quantity), "Or one for each push along the track at launch."),
    key("launched", Date, "Its launch date (the mission's start)."),
];
pub const INJECTION: &[Key] = &[
    key("inclination_error", Marked, "The largest error either way, in degrees."),
    key("altitude_error", Quantity, "The largest error either way."),
];
pub const SIMULATION: &[Key] = &[
    key("start", Date, "Of the window."),
    key("duration", Quantity, "Of the window (7 d)."),
    key("trials", Whole, "Deployments to draw (chosen to resolve the requirements)."),
    key("seed", Whole, "The same seed gives the same result (1)."),
    key("deployment_share", Marked, "The share of deployments that must meet every requirement."),
    key("period_spread", Marked, "Uncontrolled periods are off by up to this share (0.05%)."),
];

/// Where a key that stands in the wrong table belongs.
pub fn home_of(name: &str) -> Option<String> {
    let has = |keys: &[Key]| keys.iter().any(|key| key.name == name);
    let tables = TOP.iter().filter_map(|top| match top.kind {
        Table(keys) if has(keys) => Some(format!("under [{}]", top.name)),
        List(Table(keys)) if has(keys) => Some(format!("under [[{}]]", top.name)),
        _ => None,
    });
    let homes: Vec<String> =
        has(TOP).then(|| "at the top of the file, before any table".to_owned()).into_iter().chain(tables).collect();
    (!homes.is_empty()).then(|| homes.join(" or "))
}
