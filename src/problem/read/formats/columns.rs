//! The columns that each kind of sheet may have, and how a file's titles are matched to them.

use super::hemispheres::is_hemisphere;
use crate::error::InputError;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;
use crate::text::{listed, suggestion};

/// With its number, the title of a column that has none.
pub const UNTITLED: &str = "untitled";

/// The columns that a kind of sheet may have.
pub struct Layout<'a> {
    /// Whether a text is a station's name, which may itself hold a separator.
    pub is_name: &'a dyn Fn(&str) -> bool,
    pub columns: &'static [SheetColumn],
    pub required: &'static [&'static str],
}

pub struct SheetColumn {
    pub key: &'static str,
    /// In lower case, without spaces or marks; the better spelling first.
    spellings: &'static [&'static str],
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    Names,
    /// Always below a thousand, so a comma in it is a decimal mark.
    Small,
    Quantity,
}

const fn column(key: &'static str, spellings: &'static [&'static str], content: Content) -> SheetColumn {
    SheetColumn { key, spellings, content }
}

const LAT: SheetColumn = column("lat", &["lat", "latitude", "latdeg", "latitudedeg", "latdd"], Content::Small);
const LON: SheetColumn =
    column("lon", &["lon", "longitude", "lng", "long", "londeg", "longitudedeg", "londd"], Content::Small);

pub const POINTS: Layout = Layout { columns: &[LAT, LON], required: &["lat", "lon"], is_name: &|_| false };
pub const STATIONS: Layout = Layout {
    columns: &[
        column(
            "name",
            &["name", "stationname", "sitename", "station", "site", "city", "location", "place", "id"],
            Content::Text,
        ),
        LAT,
        LON,
        column(
            "height",
            &["height", "altitude", "alt", "heightm", "altitudem", "altm", "elevationm"],
            Content::Quantity,
        ),
        column(
            "min_elevation",
            &["minelevation", "minimumelevation", "elevationmask", "mask", "minel", "minelevationdeg", "maskdeg"],
            Content::Small,
        ),
    ],
    required: &["name", "lat", "lon"],
    ..POINTS
};
pub const SERVICES: Layout = Layout {
    columns: &[
        column("name", &["name", "servicename", "service", "link"], Content::Text),
        column("stations", &["stations", "sites", "station", "site"], Content::Names),
        column("stations", &["stationa", "station1", "sitea", "site1"], Content::Text),
        column("stations", &["stationb", "station2", "siteb", "site2"], Content::Text),
        column("stations", &["stationc", "station3", "sitec", "site3"], Content::Text),
        column("stations", &["stationd", "station4", "sited", "site4"], Content::Text),
        column("gateways", &["gateways", "gateway"], Content::Names),
        column("availability", &["availability", "requiredavailability", "required"], Content::Small),
        column("paths", &["paths"], Content::Small),
        column("path_sharing", &["pathsharing"], Content::Text),
        column("max_wait", &["maxwait"], Content::Quantity),
        column("max_revisit", &["maxrevisit"], Content::Quantity),
        column("max_off_nadir", &["maxoffnadir"], Content::Small),
        column("swath", &["swath"], Content::Quantity),
        column("max_range", &["maxrange"], Content::Quantity),
        column("gso_avoidance", &["gsoavoidance"], Content::Small),
        column("incidence", &["incidence"], Content::Text),
        column("look", &["look"], Content::Text),
        column("min_sun_elevation", &["minsunelevation"], Content::Small),
        column("max_sun_elevation", &["maxsunelevation"], Content::Small),
        column("deliver_to", &["deliverto"], Content::Names),
        column("max_pdop", &["maxpdop"], Content::Small),
        column("max_gdop", &["maxgdop"], Content::Small),
        column("max_hdop", &["maxhdop"], Content::Small),
        column("max_mean_outage", &["maxmeanoutage"], Content::Quantity),
        column("max_outage", &["maxoutage"], Content::Quantity),
        column("guard", &["guard"], Content::Quantity),
        column("busy_hours", &["busyhours"], Content::Text),
        column("rank", &["rank", "priority"], Content::Small),
        column("relays", &["relays", "relay"], Content::Names),
        column("from", &["from"], Content::Text),
        column("until", &["until"], Content::Text),
    ],
    required: &["stations", "availability"],
    ..POINTS
};

/// A column of the file, understood.
pub struct Heading {
    pub index: usize,
    pub column: &'static SheetColumn,
    /// Lower is better, where two columns could serve.
    preference: usize,
    /// What the header adds to a bare number: "m" from "Height (m)".
    pub unit: String,
}

fn squeezed(title: &str) -> String {
    title.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Layout<'_> {
    pub fn renamings(&self, node: &Node) -> Read<Vec<(&'static SheetColumn, String)>> {
        let renaming = |field: &Node| {
            let column = self.columns.iter().find(|column| column.key == &*field.key).ok_or_else(|| {
                field.key_error(
                    format!("unknown column key `{}`", field.key),
                    suggestion(&field.key, self.columns.iter().map(|column| column.key)),
                )
            })?;
            Ok((column, squeezed(field.text()?)))
        };
        node.fields()?.iter().map(renaming).collect()
    }

    pub fn headings(&self, titles: &[String], renamed: &[(&'static SheetColumn, String)]) -> Vec<Heading> {
        let heading = |(index, title): (usize, &String)| {
            let (stem, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
            let (word, whole) = (squeezed(stem), squeezed(title));
            let by_user =
                renamed.iter().find(|(_, name)| *name == word || *name == whole).map(|(column, _)| (*column, 0));
            let spelled = |word: &str| {
                let mut free =
                    self.columns.iter().filter(|column| !renamed.iter().any(|(taken, _)| taken.key == column.key));
                free.find_map(|column| {
                    Some((column, 1 + column.spellings.iter().position(|spelling| *spelling == word)?))
                })
            };
            let (column, preference) = by_user.or_else(|| spelled(&word)).or_else(|| spelled(&whole))?;
            let unit = match bracketed.trim_end_matches([')', ']']).trim() {
                "" if stem.trim_end().ends_with('%') => "%",
                "" if column.content == Content::Quantity && column.key == "height" && word.ends_with('m') => "m",
                "" => stem
                    .trim_end()
                    .rsplit([' ', '_', '°'])
                    .next()
                    .filter(|last| is_hemisphere(last))
                    .unwrap_or_default(),
                unit => unit,
            };
            Some(Heading { index, column, preference, unit: unit.to_owned() })
        };
        titles.iter().enumerate().filter_map(heading).collect()
    }

    pub fn missing(&self, headings: &[Heading]) -> Option<&'static str> {
        let gives = |heading: &Heading, key: &str| {
            heading.column.key == key || (heading.column.key, key) == ("max_revisit", "availability")
        };
        self.required.iter().copied().find(|key| !headings.iter().any(|heading| gives(heading, key)))
    }

    pub fn no_header(&self, source: &Source) -> InputError {
        let keys = listed(self.required, 9);
        let quoted = self.required.iter().map(|key| format!("\"{key}\"")).collect::<Vec<_>>().join(", ");
        let fix =
            format!("add a header row, or name the columns in their order: {{ file = \"…\", columns = [{quoted}] }}");
        InputError::new(format!("no header names the columns {keys}"), fix).at(source.line(1))
    }
}

/// Keeps the best heading for each column, and says which columns are skipped.
pub fn choose_columns(
    titles: &[String],
    mut headings: Vec<Heading>,
    source: &Source,
    notes: &mut Vec<String>,
) -> Read<Vec<Heading>> {
    headings.sort_by_key(|heading| heading.preference);
    let mut chosen: Vec<Heading> = Vec::new();
    for heading in headings {
        match chosen.iter().find(|other| other.column.spellings == heading.column.spellings) {
            None => chosen.push(heading),
            Some(other) if heading.column.key == "name" && other.preference < heading.preference => {}
            Some(other) => {
                let cause = format!(
                    "{}: `{}` and `{}` both give {}",
                    source.name(),
                    titles[other.index],
                    titles[heading.index],
                    heading.column.key
                );
                return Err(InputError::new(cause, "remove or rename one of the two columns"));
            }
        }
    }
    chosen.sort_by_key(|heading| heading.index);
    let is_skipped =
        |(index, title): &(usize, &String)| !title.is_empty() && !chosen.iter().any(|heading| heading.index == *index);
    let skipped: Vec<&String> = titles.iter().enumerate().filter(is_skipped).map(|(_, title)| title).collect();
    // A title that was merged over several cells is saved in the first of them.
    let merged = chosen
        .iter()
        .filter(|heading| matches!(heading.column.key, "lat" | "lon" | "stations" | "gateways" | "relays"));
    let mut beside_merged =
        merged.filter_map(|heading| titles[heading.index + 1..].iter().find(|title| !title.is_empty()));
    let part = skipped.iter().copied().find(|title| is_part_of_a_value(title, &chosen));
    if let Some(title) = part.or_else(|| beside_merged.find(|title| title.starts_with(UNTITLED))) {
        let cause = format!("{}: the column `{title}` holds part of a value, and cannot be skipped", source.name());
        let fix = "write each coordinate in one cell, such as 33°52'S, and a link's stations in one, such as A;B;C; or give the column a title that says what else it is";
        return Err(InputError::new(cause, fix));
    }
    if !skipped.is_empty() {
        notes.push(format!(
            "{}: skipped the column{} {}",
            source.name(),
            if skipped.len() == 1 { "" } else { "s" },
            listed(skipped, 20)
        ));
    }
    Ok(chosen)
}

/// Whether leaving this column out would change what the chosen ones mean: a hemisphere, minutes, or one more station.
fn is_part_of_a_value(title: &str, chosen: &[Heading]) -> bool {
    let (word, has) = (squeezed(title), |key: &str| chosen.iter().any(|heading| heading.column.key == key));
    let after = |stems: &[&str]| stems.iter().find_map(|stem| word.strip_prefix(stem));
    let of_coordinate = after(&["latitude", "longitude", "lat", "long", "lon", "lng"]);
    let is_side = matches!(of_coordinate.unwrap_or(&word), "ns" | "ew" | "we" | "hem" | "hemi" | "hemisphere");
    let is_fraction = matches!(
        of_coordinate,
        Some(
            "m" | "min"
                | "mins"
                | "minutes"
                | "s"
                | "sec"
                | "secs"
                | "seconds"
                | "dir"
                | "direction"
                | "ref"
                | "sign"
                | "h"
        )
    );
    let is_station = after(&["station", "site"]).is_some_and(|rest| rest.len() == 1);
    (has("lat") && (is_side || is_fraction)) || (has("stations") && is_station)
}
