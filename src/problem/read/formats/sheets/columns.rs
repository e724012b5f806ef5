//! Lists the columns that each kind of sheet may have, and matches a file's titles to them by their
//! usual spellings.

use std::sync::LazyLock;

use super::hemispheres::{self, Coordinate, is_hemisphere};
use crate::error::InputError;
use crate::problem::read::keys::{self, Key, ValueKind};
use crate::problem::read::measure::Measure;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;
use crate::text::{listed, suggestion};

/// The word that, followed by the column's number, serves as the title of a column without one.
pub const UNTITLED: &str = "untitled";

/// The columns that a kind of sheet may have.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// Tells whether a text is a station's name. A name may contain a character that otherwise
    /// separates names.
    pub is_name: &'a dyn Fn(&str) -> bool,
    pub columns: &'static [SheetColumn],
    /// The keys that must have a column.
    pub required: &'static [&'static str],
    /// The keys of the table that each row stands for.
    pub keys: &'static [Key],
    /// Whether a height with no unit is in metres. That is the custom in map files and JSON.
    pub has_heights_in_metres: bool,
}

/// A column that a sheet may have, and the key that it gives.
pub struct SheetColumn {
    pub key: &'static str,
    /// The titles that name the column besides its key, best first. They are in the form that
    /// [`squeezed`] gives.
    pub spellings: &'static [&'static str],
    pub content: Content,
}

/// What a column's cells hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    /// One or more names of stations.
    Names,
    /// A number that is taken to be below a thousand, so that a comma in it is a decimal mark.
    SmallNumber,
    /// A number that may be large, usually with a unit. A comma in it could separate thousands.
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
    column("lat", &["latitude", "latdeg", "latitudedeg", "latdd"], Content::SmallNumber);
const LON: SheetColumn = column(
    "lon",
    &["longitude", "lng", "long", "londeg", "longitudedeg", "londd"],
    Content::SmallNumber,
);

/// The layout of a region's points.
pub const POINTS: Layout = Layout {
    columns: &[LAT, LON],
    required: &["lat", "lon"],
    is_name: &|_| false,
    keys: keys::STATION,
    has_heights_in_metres: false,
};
/// The layout of a region's points with weights. The column of weights has no usual spellings,
/// because the region's `weight` names it.
pub const WEIGHTED_POINTS: Layout = Layout {
    columns: &[LAT, LON, column("weight", &[], Content::Quantity)],
    required: &["lat", "lon", "weight"],
    keys: keys::WEIGHTED_POINT,
    ..POINTS
};
/// The layout of a sheet of stations.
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
            Content::SmallNumber,
        ),
    ],
    required: &["name", "lat", "lon"],
    ..POINTS
};

/// The titles that some keys of a service may have besides their own names.
const SERVICE_SPELLINGS: [(&str, &[&str]); 6] = [
    ("name", &["servicename", "service", "link"]),
    ("stations", &["sites", "station", "site"]),
    ("gateways", &["gateway"]),
    ("availability", &["requiredavailability", "required"]),
    ("rank", &["priority"]),
    ("relays", &["relay"]),
];
/// The columns for a sheet that gives each station of a link in a column of its own.
const LINK_ENDS: [SheetColumn; 4] = [
    column("stations", &["stationa", "station1", "sitea", "site1"], Content::Text),
    column("stations", &["stationb", "station2", "siteb", "site2"], Content::Text),
    column("stations", &["stationc", "station3", "sitec", "site3"], Content::Text),
    column("stations", &["stationd", "station4", "sited", "site4"], Content::Text),
];
/// The keys of a service that have no column. A row cannot hold a region or a radio, and these keys
/// are or need one of those.
const KEYS_WITHOUT_COLUMNS: [&str; 8] = [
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
    let column_of = |key: &Key| {
        let others = SERVICE_SPELLINGS.iter().find(|(name, _)| *name == key.name);
        let content = match key.kind {
            ValueKind::Measured(Measure::Quantity(..)) => Content::Quantity,
            ValueKind::Measured(_) => Content::SmallNumber,
            ValueKind::List(ValueKind::Text) => Content::Names,
            _ => Content::Text,
        };
        SheetColumn {
            key: key.name,
            spellings: others.map_or(&[], |(_, spellings)| spellings),
            content,
        }
    };
    let keys = keys::SERVICE.iter().filter(|key| !KEYS_WITHOUT_COLUMNS.contains(&key.name));
    keys.map(column_of).chain(LINK_ENDS).collect()
});

/// The layout of a sheet of services. It has a column for every key of a service, except those for
/// regions and radios.
pub fn services() -> Layout<'static> {
    Layout {
        columns: &SERVICE_COLUMNS,
        required: &["stations", "availability"],
        keys: keys::SERVICE,
        ..POINTS
    }
}

impl SheetColumn {
    /// How well a [`squeezed`] title names this column: 1 for its key, and 2 upwards for its other
    /// spellings. Returns `None` if the title does not name it.
    fn preference_for(&self, word: &str) -> Option<usize> {
        if squeezed(self.key) == word {
            return Some(1);
        }
        self.spellings.iter().position(|spelling| *spelling == word).map(|rank| 2 + rank)
    }
}

/// A column of the file that has been matched to a column of the layout.
pub struct Heading {
    /// The column's position in the file, counted from 0.
    pub index: usize,
    pub column: &'static SheetColumn,
    /// How well the title matched, where lower is better. It is 0 if the user's `columns` gave it.
    pub preference: usize,
    /// The unit or the hemisphere that the title states for bare numbers, such as "m" from "Height
    /// (m)". It is empty if there is none.
    pub unit: String,
}

/// One entry of `columns = { key = "title" }`. An empty title says that no column holds the key.
pub struct Renaming {
    pub column: &'static SheetColumn,
    pub title: String,
}

impl Renaming {
    /// If this entry names the file's column `title`, returns the title to take the unit from. That
    /// is the entry's own title if it adds a unit in brackets, and otherwise the file's.
    fn applied<'a>(&'a self, title: &'a str) -> Option<&'a str> {
        let stem = |title: &str| squeezed(title.split(['(', '[']).next().unwrap_or_default());
        match squeezed(&self.title) {
            given if given.is_empty() => None,
            given if given == stem(title) || given == squeezed(title) => Some(title),
            _ => (stem(&self.title) == squeezed(title)).then_some(&self.title),
        }
    }
}

/// A title in lower case with only its letters and digits, which is the form in which titles are
/// compared.
pub fn squeezed(title: &str) -> String {
    title.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Layout<'_> {
    /// Reads `columns = { key = "title", … }`, and refuses a key that the layout has no column for.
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

    /// Matches titles to the layout's columns, by the user's `renamed` or else by the usual
    /// spellings. Titles that match nothing are left out, and several may match one column.
    pub fn headings(&self, titles: &[String], renamed: &[Renaming]) -> Vec<Heading> {
        let heading = |(index, title): (usize, &String)| {
            let by_user = renamed
                .iter()
                .find_map(|renaming| Some((renaming.column, renaming.applied(title)?)));
            let title = by_user.map_or(title.as_str(), |(_, title)| title);
            let (stem, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
            let word = squeezed(stem);
            let whole = squeezed(title);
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

    /// The first required key that none of the headings gives. A key that can stand in for
    /// `availability` counts as that.
    pub fn missing(&self, headings: &[Heading]) -> Option<&'static str> {
        let gives = |heading: &Heading, key: &str| {
            let given = heading.column.key;
            given == key || key == "availability" && keys::IN_PLACE_OF_AVAILABILITY.contains(&given)
        };
        self.required
            .iter()
            .copied()
            .find(|key| !headings.iter().any(|heading| gives(heading, key)))
    }

    /// The error for a sheet in which no header names the required columns.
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
        // Only the ratios of the weights matter, so their unit is ignored.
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
