//! The columns that each kind of sheet may have, and how a file's titles are matched to them.

use std::sync::LazyLock;

use super::hemispheres::{self, Coordinate, is_hemisphere};
use crate::error::InputError;
use crate::problem::read::keys::{self, Key, ValueKind};
use crate::problem::read::measure::Measure;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;
use crate::text::{listed, suggestion};

/// With its number, the title of a column that has none.
pub const UNTITLED: &str = "untitled";

/// The columns that a kind of sheet may have.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// Whether a text is a station's name, which may itself hold a separator.
    pub is_name: &'a dyn Fn(&str) -> bool,
    pub columns: &'static [SheetColumn],
    pub required: &'static [&'static str],
    /// Of the table that each row stands for.
    pub keys: &'static [Key],
    /// Map files and JSON have no place for a unit, and this one by custom.
    pub has_heights_in_metres: bool,
}

pub struct SheetColumn {
    pub key: &'static str,
    /// Besides its key. In lower case, without spaces or marks; the better spelling first.
    pub spellings: &'static [&'static str],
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

const fn column(
    key: &'static str,
    spellings: &'static [&'static str],
    content: Content,
) -> SheetColumn {
    SheetColumn { key, spellings, content }
}

const LAT: SheetColumn =
    column("lat", &["latitude", "latdeg", "latitudedeg", "latdd"], Content::Small);
const LON: SheetColumn =
    column("lon", &["longitude", "lng", "long", "londeg", "longitudedeg", "londd"], Content::Small);

pub const POINTS: Layout = Layout {
    columns: &[LAT, LON],
    required: &["lat", "lon"],
    is_name: &|_| false,
    keys: keys::STATION,
    has_heights_in_metres: false,
};
/// Only the user's `weight` says which column holds that.
pub const WEIGHTED_POINTS: Layout = Layout {
    columns: &[LAT, LON, column("weight", &[], Content::Quantity)],
    required: &["lat", "lon", "weight"],
    keys: keys::WEIGHTED_POINT,
    ..POINTS
};
pub const STATIONS: Layout = Layout {
    columns: &[
        column(
            "name",
            &["stationname", "sitename", "station", "site", "city", "location", "place", "id"],
            Content::Text,
        ),
        LAT,
        LON,
        column(
            "height",
            &["altitude", "alt", "heightm", "altitudem", "altm", "elevationm"],
            Content::Quantity,
        ),
        column(
            "min_elevation",
            &["minimumelevation", "elevationmask", "mask", "minel", "minelevationdeg", "maskdeg"],
            Content::Small,
        ),
    ],
    required: &["name", "lat", "lon"],
    ..POINTS
};

/// The other titles of some keys of a service, after their own names.
const SERVICE_SPELLINGS: [(&str, &[&str]); 6] = [
    ("name", &["servicename", "service", "link"]),
    ("stations", &["sites", "station", "site"]),
    ("gateways", &["gateway"]),
    ("availability", &["requiredavailability", "required"]),
    ("rank", &["priority"]),
    ("relays", &["relay"]),
];
/// A link's ends may each have a column.
const LINK_ENDS: [SheetColumn; 4] = [
    column("stations", &["stationa", "station1", "sitea", "site1"], Content::Text),
    column("stations", &["stationb", "station2", "siteb", "site2"], Content::Text),
    column("stations", &["stationc", "station3", "sitec", "site3"], Content::Text),
    column("stations", &["stationd", "station4", "sited", "site4"], Content::Text),
];
/// A row has no room for a region or a radio, so it has no use for these.
const OF_TABLES: [&str; 8] = [
    "region",
    "spacing",
    "across",
    "radio",
    "gateway_radio",
    "min_cnr",
    "min_rate",
    "min_daily_volume",
];

static SERVICE_COLUMNS: LazyLock<Vec<SheetColumn>> = LazyLock::new(|| {
    let of_key = |key: &Key| {
        let others = SERVICE_SPELLINGS.iter().find(|(own, _)| *own == key.name);
        let content = match key.kind {
            ValueKind::Measured(Measure::Quantity(..)) => Content::Quantity,
            ValueKind::Measured(_) => Content::Small,
            ValueKind::List(ValueKind::Text) => Content::Names,
            _ => Content::Text,
        };
        SheetColumn { key: key.name, spellings: others.map_or(&[], |own| own.1), content }
    };
    let keys = keys::SERVICE.iter().filter(|key| !OF_TABLES.contains(&key.name));
    keys.map(of_key).chain(LINK_ENDS).collect()
});

/// Every key of a service is a column.
pub fn services() -> Layout<'static> {
    Layout {
        columns: &SERVICE_COLUMNS,
        required: &["stations", "availability"],
        keys: keys::SERVICE,
        ..POINTS
    }
}

impl SheetColumn {
    /// How well a squeezed title names it, where 1 is best. Its key goes before other spellings.
    fn preference_for(&self, word: &str) -> Option<usize> {
        if squeezed(self.key) == word {
            return Some(1);
        }
        self.spellings.iter().position(|spelling| *spelling == word).map(|rank| 2 + rank)
    }
}

/// A column of the file, understood.
pub struct Heading {
    pub index: usize,
    pub column: &'static SheetColumn,
    /// Lower is better, where two columns could serve.
    pub preference: usize,
    /// What the header adds to a bare number: "m" from "Height (m)".
    pub unit: String,
}

/// One entry of `columns = { key = "title" }`. An empty title says that no column holds the key.
pub struct Renaming {
    pub column: &'static SheetColumn,
    pub title: String,
}

impl Renaming {
    /// The file's title if this names it, with the unit that this adds.
    fn applied<'a>(&'a self, title: &'a str) -> Option<&'a str> {
        let stem = |title: &str| squeezed(title.split(['(', '[']).next().unwrap_or_default());
        match squeezed(&self.title) {
            own if own.is_empty() => None,
            own if own == stem(title) || own == squeezed(title) => Some(title),
            _ => (stem(&self.title) == squeezed(title)).then_some(&self.title),
        }
    }
}

pub fn squeezed(title: &str) -> String {
    title.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Layout<'_> {
    pub fn renamings(&self, node: &Node) -> Read<Vec<Renaming>> {
        let renaming = |field: &Node| {
            let column =
                self.columns.iter().find(|column| column.key == &*field.key).ok_or_else(|| {
                    field.key_error(
                        format!("unknown column key `{}`", field.key),
                        suggestion(&field.key, self.columns.iter().map(|column| column.key)),
                    )
                })?;
            Ok(Renaming { column, title: field.text()?.to_owned() })
        };
        node.fields()?.iter().map(renaming).collect()
    }

    pub fn headings(&self, titles: &[String], renamed: &[Renaming]) -> Vec<Heading> {
        let heading = |(index, title): (usize, &String)| {
            let by_user = renamed.iter().find_map(|each| Some((each.column, each.applied(title)?)));
            let title = by_user.map_or(title.as_str(), |(_, title)| title);
            let (stem, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
            let (word, whole) = (squeezed(stem), squeezed(title));
            let spelled = |word: &str| {
                let mut free = self
                    .columns
                    .iter()
                    .filter(|column| !renamed.iter().any(|taken| taken.column.key == column.key));
                free.find_map(|column| Some((column, column.preference_for(word)?)))
            };
            let (column, preference) = by_user
                .map(|(column, _)| (column, 0))
                .or_else(|| spelled(&word))
                .or_else(|| spelled(&whole))?;
            let unit = match bracketed.trim_end_matches([')', ']']).trim() {
                "" if stem.trim_end().ends_with('%') => "%",
                "" if column.content == Content::Quantity
                    && column.key == "height"
                    && word.ends_with('m') =>
                {
                    "m"
                }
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
            let own = heading.column.key;
            own == key || key == "availability" && keys::IN_PLACE_OF_AVAILABILITY.contains(&own)
        };
        self.required
            .iter()
            .copied()
            .find(|key| !headings.iter().any(|heading| gives(heading, key)))
    }

    pub fn no_header(&self, source: &Source) -> InputError {
        let keys = listed(self.required, 9);
        let quoted =
            self.required.iter().map(|key| format!("\"{key}\"")).collect::<Vec<_>>().join(", ");
        let fix = format!(
            "add a header row, or name the columns in their order: {{ file = \"…\", columns = \
             [{quoted}] }}; or give the titles that it has: columns = {{ {} = \"…\" }}",
            self.required[0]
        );
        InputError::new(format!("no header names the columns {keys}"), fix).at(source.line(1))
    }
}

/// Gives a cell the unit or the hemisphere that its header states.
pub fn with_unit(cell: &str, unit: &str, column: &SheetColumn) -> Read<String> {
    match column.key {
        "lat" => hemispheres::signed(cell, unit, Coordinate::Latitude),
        "lon" => hemispheres::signed(cell, unit, Coordinate::Longitude),
        // Only the ratios of weights matter.
        "weight" => Ok(cell.to_owned()),
        _ if unit.is_empty() || crate::units::number(cell).is_err() => Ok(cell.to_owned()),
        _ if column.content == Content::Quantity || unit == "%" => Ok(format!("{cell} {unit}")),
        "min_elevation" => hemispheres::check_is_degrees(unit).map(|()| cell.to_owned()),
        _ if ["percent", "in percent", "in %"].contains(&&*unit.to_lowercase()) => {
            Ok(format!("{cell}%"))
        }
        "availability" if unit.to_lowercase().contains("percent") => Err(InputError::new(
            format!("the header's `{unit}` leaves the unit open"),
            "write (%), or a % in each cell",
        )),
        _ => Ok(cell.to_owned()),
    }
}
