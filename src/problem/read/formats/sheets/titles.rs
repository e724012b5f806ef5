//! What a column's title means when it is in other words: `Min_Elevation_Angle_deg`, `ELEV_MASK`,
//! `Uptime target`.

use itertools::Itertools;

/// Each idea, and then its other spellings.
const IDEAS: [&str; 31] = [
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
                      arc pass service link time interval width slant decimal dd geodetic wgs84 in of the";
/// They make an elevation a height.
const DATUMS: &str = "msl amsl asl abovesealevel ellipsoid ellipsoidal";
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

/// A key; the kind of its unit; the sets of ideas that plainly mean it; and the ideas that may.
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

#[derive(Default)]
struct TitleWords {
    ideas: Vec<&'static str>,
    unit: Option<(&'static str, UnitKind)>,
    has_datum: bool,
    has_unknown: bool,
}

impl TitleWords {
    fn of(title: &str) -> Self {
        let mut words = Self::default();
        let typed = title.to_lowercase().replace(['°', 'º'], " deg ").replace('%', " % ");
        // Some of the known words are often written in parts.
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
                    let inside = IDEAS.iter().filter(|idea| {
                        idea.split(' ').any(|own| own.len() > 5 && word.contains(own))
                    });
                    words.ideas.extend(inside.map(|idea| first(idea)));
                    words.ideas.extend(
                        (word.starts_with("mask") || word.ends_with("mask")).then_some("mask"),
                    );
                    words.has_unknown = true;
                }
            }
        }
        let is_time =
            words.ideas.iter().any(|idea| has("revisit wait latency outage gap guard", idea));
        if is_time && words.unit.is_none() && words.ideas.pop_if(|last| *last == "min").is_some() {
            words.unit = Some(("min", UnitKind::Time));
        }
        if words.has_datum || words.unit.is_some_and(|(_, kind)| kind == UnitKind::Length) {
            words
                .ideas
                .iter_mut()
                .filter(|idea| **idea == "elevation")
                .for_each(|idea| *idea = "height");
        }
        words
    }

    fn add(&mut self, word: &str) {
        self.ideas.extend(IDEAS.iter().find(|idea| has(idea, word)).map(|idea| first(idea)));
        self.has_datum |= has(DATUMS, word);
        if let Some((unit, kind)) = UNITS.iter().find(|(spellings, _)| has(spellings, word)) {
            self.has_unknown |= self
                .unit
                .replace((first(unit), *kind))
                .is_some_and(|(other, _)| other != first(unit));
        }
    }

    fn allows(&self, kind: Option<UnitKind>) -> bool {
        self.unit.is_none_or(|(_, own)| Some(own) == kind)
    }
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|own| own == word)
}

fn first(list: &'static str) -> &'static str {
    list.split(' ').next().unwrap_or(list)
}

/// A word as known words that were run together, taking the longest each time.
fn known_parts(mut word: &str) -> Option<Vec<&'static str>> {
    const MOST_PARTS: usize = 8;
    let lists =
        IDEAS.into_iter().chain([FILLER, DATUMS]).chain(UNITS.map(|(spellings, _)| spellings));
    let (known, mut parts) = (lists.flat_map(|list| list.split(' ')), Vec::new());
    while !word.is_empty() && parts.len() < MOST_PARTS {
        let part = known.clone().filter(|own| word.starts_with(own)).max_by_key(|own| own.len())?;
        parts.push(part);
        word = &word[part.len()..];
    }
    word.is_empty().then_some(parts)
}

/// The key that a title can only mean, and its unit.
pub fn plain_meaning(title: &str) -> Option<(&'static str, String)> {
    let words = Some(TitleWords::of(title)).filter(|words| !words.has_unknown)?;
    let ideas = words.ideas.iter().sorted().dedup().join(" ");
    let (key, ..) = MEANINGS
        .iter()
        .find(|(_, kind, plain, _)| words.allows(*kind) && plain.contains(&ideas.as_str()))?;
    Some((key, words.unit.map_or("", |(unit, _)| unit).to_owned()))
}

/// The keys that a title may mean.
pub fn possible_keys(title: &str) -> Vec<&'static str> {
    let words = TitleWords::of(title);
    if words.ideas.contains(&"sun") {
        return vec!["min_sun_elevation", "max_sun_elevation"];
    }
    let may_mean = |(key, kind, _, ideas): &&Meaning| {
        // The letters after a coordinate stand for its parts, and one beside unknown words may be
        // no unit, as in "S-band".
        let may_have_unit =
            words.allows(*kind) || words.has_unknown || matches!(*key, "lat" | "lon");
        may_have_unit && words.ideas.iter().any(|idea| has(ideas, idea))
    };
    match plain_meaning(title) {
        Some((key, _)) => vec![key],
        None => MEANINGS.iter().filter(may_mean).map(|(key, ..)| *key).collect(),
    }
}

/// The title as `columns` should give it, if the key needs a unit that the title does not have in
/// brackets.
pub fn with_usual_unit(title: &str, key: &str) -> String {
    let usual = match MEANINGS.iter().find(|(own, ..)| *own == key).and_then(|(_, kind, ..)| *kind)
    {
        _ if title.contains(['(', '[']) => None,
        Some(UnitKind::Length) => {
            Some(if matches!(key, "height" | "max_gsd") { "m" } else { "km" })
        }
        Some(UnitKind::Time) => Some("min"),
        Some(UnitKind::Share) => Some("%"),
        Some(UnitKind::Angle) | None => None,
    };
    let unit = usual.map(|usual| TitleWords::of(title).unit.map_or(usual, |(own, _)| own));
    unit.map_or_else(|| title.to_owned(), |unit| format!("{title} ({unit})"))
}

/// Whether a cell states a unit, as in "deg", "[m]" or "degrees_north".
pub fn is_unit(cell: &str) -> bool {
    let words = TitleWords::of(cell);
    (words.unit.is_some() && words.ideas.is_empty() && cell.split_whitespace().count() <= 3)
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
                assert_eq!(plain_meaning(title).map(|own| own.0), Some(key), "{title}")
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
