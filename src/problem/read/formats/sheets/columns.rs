//! The columns that each kind of sheet may have, and how a file's titles are matched to them.

use super::hemispheres::{self, Coordinate, is_hemisphere};
use crate::error::InputError;
use crate::problem::read::keys::{self, Key};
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
    /// In lower case, without spaces or marks; the better spelling first.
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
    column("lat", &["lat", "latitude", "latdeg", "latitudedeg", "latdd"], Content::Small);
const LON: SheetColumn = column(
    "lon",
    &["lon", "longitude", "lng", "long", "londeg", "longitudedeg", "londd"],
    Content::Small,
);

pub const POINTS: Layout = Layout {
    columns: &[LAT, LON],
    required: &["lat", "lon"],
    is_name: &|_| false,
    keys: keys::STATION,
    has_heights_in_metres: false,
};
pub const STATIONS: Layout = Layout {
    columns: &[
        column(
            "name",
            &[
                "name",
                "stationname",
                "sitename",
                "station",
                "site",
                "city",
                "location",
                "place",
                "id",
            ],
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
            &[
                "minelevation",
                "minimumelevation",
                "elevationmask",
                "mask",
                "minel",
                "minelevationdeg",
                "maskdeg",
            ],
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
        column(
            "availability",
            &["availability", "requiredavailability", "required"],
            Content::Small,
        ),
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
    keys: keys::SERVICE,
    ..POINTS
};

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
                free.find_map(|column| {
                    Some((
                        column,
                        1 + column.spellings.iter().position(|spelling| *spelling == word)?,
                    ))
                })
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
            own == key || key == "availability" && ["max_revisit", "max_mean_outage"].contains(&own)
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
