//! Works out which key a column's title means when it is not one of the usual spellings, as with
//! `Min_Elevation_Angle_deg`, `ELEV_MASK` or `Uptime target`.
//!
//! A title is split into words, and synonyms are reduced to one concept. The set of concepts and
//! the unit are then looked up in [`MEANINGS`].

use itertools::Itertools;

/// The concepts that a title can mention. Each entry is the concept's name and then its synonyms,
/// separated by spaces.
const CONCEPTS: [&str; 31] = [
    "min minimum minimal lowest lower",
    "max maximum longest worst",
    "mean average avg",
    "median",
    "gsd resolution",
    "elevation elevations elevatio elevati elevat elev elv el",
    "mask masking cutoff",
    "horizon horiz",
    "height altitude alt hgt",
    "lat latitude",
    "lon longitude long lng",
    "name title label",
    "availability availabili avail uptime",
    "revisit",
    "wait waiting",
    "latency delay",
    "outage",
    "gap",
    "paths fold",
    "offnadir",
    "swath",
    "range",
    "pdop",
    "gdop",
    "hdop",
    "gso geostationary",
    "avoidance exclusion",
    "incidence",
    "guard",
    "duration",
    "sun solar",
];
/// Words that add nothing to what a title means.
const FILLER: &str = "station site gateway gw gs ground location position coordinates coords geo \
                      gps angle limit threshold required requirement req target allowed usable \
                      arc pass service link time interval width slant decimal dd geodetic wgs84 \
                      in of the";
/// The words for a vertical datum. Beside one of them, "elevation" means a height and not an angle.
const DATUMS: &str = "msl amsl asl abovesealevel ellipsoid ellipsoidal";
/// The units that a title can state. Each is written as its usual symbol and then its other
/// spellings.
const UNITS: [(&str, UnitKind); 10] = [
    ("deg degs degree degrees", UnitKind::Angle),
    ("m meter meters metre metres masl mamsl", UnitKind::Length),
    ("km", UnitKind::Length),
    ("ft feet", UnitKind::Length),
    ("nmi", UnitKind::Length),
    ("% pct percent", UnitKind::Share),
    ("s sec seconds", UnitKind::Time),
    ("minutes mins", UnitKind::Time),
    ("h hr hrs hours", UnitKind::Time),
    ("d days", UnitKind::Time),
];

#[derive(Clone, Copy, PartialEq)]
enum UnitKind {
    Angle,
    Length,
    Share,
    Time,
}

/// How a title can mean one key. The fields are the key; the kind of its unit; the sets of
/// concepts, each in alphabetical order, that can only mean this key; and the single concepts that
/// may mean it.
type Meaning = (&'static str, Option<UnitKind>, &'static [&'static str], &'static str);

const MEANINGS: [Meaning; 27] = [
    ("name", None, &["name"], ""),
    ("lat", Some(UnitKind::Angle), &["lat"], "lat"),
    ("lon", Some(UnitKind::Angle), &["lon"], "lon"),
    (
        "min_elevation",
        Some(UnitKind::Angle),
        &[
            "mask",
            "elevation mask",
            "horizon mask",
            "mask min",
            "elevation min",
            "horizon min",
            "elevation mask min",
            "elevation horizon min",
        ],
        "mask elevation horizon",
    ),
    ("height", Some(UnitKind::Length), &["height"], "height elevation"),
    ("availability", Some(UnitKind::Share), &["availability", "availability min"], "availability"),
    ("max_revisit", Some(UnitKind::Time), &["revisit", "max revisit"], "revisit gap"),
    ("max_wait", Some(UnitKind::Time), &["max wait", "wait"], "wait latency"),
    ("max_latency", Some(UnitKind::Time), &["latency max"], "latency"),
    ("max_mean_revisit", Some(UnitKind::Time), &["mean revisit", "max mean revisit"], ""),
    ("max_median_revisit", Some(UnitKind::Time), &["median revisit", "max median revisit"], ""),
    ("max_gsd", Some(UnitKind::Length), &["gsd", "gsd max"], "gsd"),
    ("max_outage", Some(UnitKind::Time), &["max outage"], "outage gap"),
    ("max_mean_outage", Some(UnitKind::Time), &["mean outage", "max mean outage"], "outage"),
    ("paths", None, &["paths", "min paths"], "paths"),
    ("max_off_nadir", Some(UnitKind::Angle), &["offnadir", "max offnadir"], "offnadir"),
    ("swath", Some(UnitKind::Length), &["swath"], "swath"),
    ("max_range", Some(UnitKind::Length), &["max range"], "range"),
    ("max_pdop", None, &["pdop", "max pdop"], "pdop"),
    ("max_gdop", None, &["gdop", "gdop max"], "gdop"),
    ("max_hdop", None, &["hdop", "hdop max"], "hdop"),
    (
        "gso_avoidance",
        Some(UnitKind::Angle),
        &["gso", "avoidance gso", "avoidance gso min"],
        "gso avoidance",
    ),
    ("incidence", Some(UnitKind::Angle), &["incidence", "incidence range"], "incidence"),
    ("guard", Some(UnitKind::Time), &["guard"], "guard"),
    ("min_duration", Some(UnitKind::Time), &["duration min"], "duration"),
    ("min_sun_elevation", Some(UnitKind::Angle), &["elevation min sun"], ""),
    ("max_sun_elevation", Some(UnitKind::Angle), &["elevation max sun"], ""),
];

/// What the words of one title say.
#[derive(Default)]
struct TitleWords {
    concepts: Vec<&'static str>,
    unit: Option<(&'static str, UnitKind)>,
    has_datum: bool,
    /// Whether the title has a word that is not known, or two different units.
    has_unknown: bool,
}

impl TitleWords {
    fn of(title: &str) -> Self {
        let mut words = Self::default();
        let typed = title.to_lowercase().replace(['°', 'º'], " deg ").replace('%', " % ");
        // Some of the known words are often written as several, so those are joined first.
        let joined = ["off nadir", "cut off", "above sea level", "wgs 84"].iter().fold(
            typed
                .split(|c: char| !c.is_alphanumeric() && c != '%')
                .filter(|word| !word.is_empty())
                .join(" "),
            |text, parts| text.replace(parts, &parts.replace(' ', "")),
        );
        for word in joined.split(' ') {
            match known_parts(word) {
                Some(parts) => parts.into_iter().for_each(|part| words.add(part)),
                None => {
                    // An unknown word may still contain a known one, which counts if it is long
                    // enough.
                    let inside = CONCEPTS.iter().filter(|concept| {
                        concept
                            .split(' ')
                            .any(|synonym| synonym.len() > 5 && word.contains(synonym))
                    });
                    words.concepts.extend(inside.map(|concept| first(concept)));
                    words.concepts.extend(
                        (word.starts_with("mask") || word.ends_with("mask")).then_some("mask"),
                    );
                    words.has_unknown = true;
                }
            }
        }
        // In a title about a time, a final "min" is the unit and does not mean "minimum".
        let is_time = words
            .concepts
            .iter()
            .any(|concept| has("revisit wait latency outage gap guard", concept));
        if is_time && words.unit.is_none() && words.concepts.pop_if(|last| *last == "min").is_some()
        {
            words.unit = Some(("min", UnitKind::Time));
        }
        if words.has_datum || words.unit.is_some_and(|(_, kind)| kind == UnitKind::Length) {
            words
                .concepts
                .iter_mut()
                .filter(|concept| **concept == "elevation")
                .for_each(|concept| *concept = "height");
        }
        words
    }

    /// Records what one known word says: a concept, a datum or a unit.
    fn add(&mut self, word: &str) {
        self.concepts.extend(
            CONCEPTS.iter().find(|concept| has(concept, word)).map(|concept| first(concept)),
        );
        self.has_datum |= has(DATUMS, word);
        if let Some((unit, kind)) = UNITS.iter().find(|(spellings, _)| has(spellings, word)) {
            self.has_unknown |= self
                .unit
                .replace((first(unit), *kind))
                .is_some_and(|(other, _)| other != first(unit));
        }
    }

    /// Whether the title has no unit, or one of this kind.
    fn allows(&self, kind: Option<UnitKind>) -> bool {
        self.unit.is_none_or(|(_, stated)| Some(stated) == kind)
    }
}

/// Whether `word` is one of the words in `list`, which are separated by spaces.
fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The first word of a list, which is the name of its concept or unit.
fn first(list: &'static str) -> &'static str {
    list.split(' ').next().unwrap_or(list)
}

/// Splits a word such as "minelevation" into known words, taking the longest that fits each time.
/// Returns `None` if that does not use up the word.
fn known_parts(mut word: &str) -> Option<Vec<&'static str>> {
    const MOST_PARTS: usize = 8;
    let lists =
        CONCEPTS.into_iter().chain([FILLER, DATUMS]).chain(UNITS.map(|(spellings, _)| spellings));
    let known = lists.flat_map(|list| list.split(' '));
    let mut parts = Vec::new();
    while !word.is_empty() && parts.len() < MOST_PARTS {
        let part =
            known.clone().filter(|part| word.starts_with(part)).max_by_key(|part| part.len())?;
        parts.push(part);
        word = &word[part.len()..];
    }
    word.is_empty().then_some(parts)
}

/// If a title can mean only one key, returns that key and the unit that the title states. The unit
/// is empty if it states none.
pub fn plain_meaning(title: &str) -> Option<(&'static str, String)> {
    let words = Some(TitleWords::of(title)).filter(|words| !words.has_unknown)?;
    let concepts = words.concepts.iter().sorted().dedup().join(" ");
    let (key, ..) = MEANINGS
        .iter()
        .find(|(_, kind, plain, _)| words.allows(*kind) && plain.contains(&concepts.as_str()))?;
    Some((key, words.unit.map_or("", |(unit, _)| unit).to_owned()))
}

/// The keys that a title may mean.
pub fn possible_keys(title: &str) -> Vec<&'static str> {
    let words = TitleWords::of(title);
    if words.concepts.contains(&"sun") {
        return vec!["min_sun_elevation", "max_sun_elevation"];
    }
    let may_mean = |(key, kind, _, concepts): &&Meaning| {
        // What looks like the wrong unit does not always rule a key out. A letter after a
        // coordinate may stand for its minutes or seconds, and one beside unknown words may be no
        // unit at all, as in "S-band".
        let may_have_unit =
            words.allows(*kind) || words.has_unknown || matches!(*key, "lat" | "lon");
        may_have_unit && words.concepts.iter().any(|concept| has(concepts, concept))
    };
    match plain_meaning(title) {
        Some((key, _)) => vec![key],
        None => MEANINGS.iter().filter(may_mean).map(|(key, ..)| *key).collect(),
    }
}

/// The title as a suggested `columns` should give it. If the key needs a unit and the title has no
/// brackets, a unit is added in brackets: the one among the title's words, or else the usual one
/// for the key.
pub fn with_usual_unit(title: &str, key: &str) -> String {
    let usual =
        match MEANINGS.iter().find(|(known, ..)| *known == key).and_then(|(_, kind, ..)| *kind) {
            _ if title.contains(['(', '[']) => None,
            Some(UnitKind::Length) => {
                Some(if matches!(key, "height" | "max_gsd") { "m" } else { "km" })
            }
            Some(UnitKind::Time) => Some("min"),
            Some(UnitKind::Share) => Some("%"),
            Some(UnitKind::Angle) | None => None,
        };
    let unit = usual.map(|usual| TitleWords::of(title).unit.map_or(usual, |(stated, _)| stated));
    unit.map_or_else(|| title.to_owned(), |unit| format!("{title} ({unit})"))
}

/// Whether a cell states a unit, as in "deg", "[m]" or "degrees_north".
pub fn is_unit(cell: &str) -> bool {
    let words = TitleWords::of(cell);
    (words.unit.is_some() && words.concepts.is_empty() && cell.split_whitespace().count() <= 3)
        || cell.trim_matches(['(', ')', '[', ']']).eq_ignore_ascii_case("min")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_read_only_where_it_can_mean_one_thing() {
        let plain = [
            (
                "Min_Elevation_Angle_deg|minElevationAngle|ELEV_MASK|min_horizon|Cut-off angle \
                 (°)|MIN_ELEVAT|el min",
                "min_elevation",
            ),
            (
                "elevation_m|Elevation (ft)|Site altitude|height above sea level (m)|ALT_MSL",
                "height",
            ),
            ("Uptime target|availability_pct|Required availability", "availability"),
            ("Revisit time (min)|revisit_h", "max_revisit"),
            ("decimalLatitude|site_lat_deg", "lat"),
        ];
        for (titles, key) in plain {
            titles.split('|').for_each(|title| {
                assert_eq!(plain_meaning(title).map(|meaning| meaning.0), Some(key), "{title}")
            });
        }
        for title in [
            "elevation",
            "max elevation",
            "Min elevation S-band",
            "horizon",
            "uplinkmask",
            "El (deg)",
        ] {
            assert!(
                plain_meaning(title).is_none() && possible_keys(title).contains(&"min_elevation"),
                "{title}"
            );
        }
        for title in ["population", "relay", "Model", "country", "channel", "id", "Lat_M"] {
            assert!(
                plain_meaning(title).is_none() && !possible_keys(title).contains(&"min_elevation"),
                "{title}"
            );
        }
    }
}
