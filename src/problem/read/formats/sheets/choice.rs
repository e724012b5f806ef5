//! Chooses which of a sheet's columns are read, and tells the user about those that are skipped.

use itertools::Itertools;

use super::columns::{Content, Heading, Layout, Renaming, UNTITLED, squeezed, with_unit};
use super::rows::SheetRow;
use super::titles;
use crate::error::InputError;
use crate::problem::read::keys;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::{counted, listed};
use crate::units;

/// The inputs from which the columns of one sheet are chosen.
pub struct ColumnChoice<'a> {
    pub source: &'a Source,
    pub layout: &'a Layout<'a>,
    /// The title of each column in the file.
    pub titles: &'a [String],
    /// The entries of the user's `columns`.
    pub renamed: &'a [Renaming],
}

impl ColumnChoice<'_> {
    /// Whether the titles name all the required columns, in the usual spellings or in other words.
    pub fn has_required(&self) -> bool {
        let mut headings = self.layout.headings(self.titles, self.renamed);
        headings.extend(self.in_other_words(&headings));
        self.layout.missing(&headings).is_none()
    }

    /// Returns the columns to read, in the file's order.
    ///
    /// A column whose title is in other words is read only if its numbers are valid for its key, or
    /// if a required column would otherwise be missing. If such a column is optional, its cells
    /// without a digit, such as "n/a", are emptied in `rows`.
    pub fn choose(&self, rows: &mut [SheetRow], notes: &mut Vec<String>) -> Read<Vec<Heading>> {
        let mut chosen = self.best_spelled()?;
        let lacks_required = self.layout.missing(&chosen).is_some();
        for heading in self.in_other_words(&chosen) {
            let is_required = self.layout.required.contains(&heading.column.key)
                || heading.column.key == "max_revisit";
            if (lacks_required && is_required) || self.has_values(&heading, rows) {
                notes.push(self.accept_with_note(&heading, rows, is_required));
                chosen.push(heading);
            }
        }
        chosen.sort_by_key(|heading| heading.index);
        for heading in chosen.iter_mut().filter(|heading| self.is_in_metres_by_custom(heading)) {
            if cells(heading.index, rows)
                .any(|cell| units::number(cell).is_ok_and(|height| height != 0.0))
            {
                notes.push(format!(
                    "{}: `{}` has no unit, and is read in metres",
                    self.source.name(),
                    self.titles[heading.index]
                ));
            }
            heading.unit = "m".into();
        }
        self.refuse_parts_of_values(&chosen)?;
        self.note_skipped(&chosen, rows, notes);
        Ok(chosen)
    }

    /// The columns that the user's `columns` or the usual spellings name. Two titles for one column
    /// are an error, except that the better spelling wins for `name`.
    fn best_spelled(&self) -> Read<Vec<Heading>> {
        let mut chosen: Vec<Heading> = Vec::new();
        for heading in self
            .layout
            .headings(self.titles, self.renamed)
            .into_iter()
            .sorted_by_key(|heading| heading.preference)
        {
            match chosen.iter().find(|other| std::ptr::eq(other.column, heading.column)) {
                None => chosen.push(heading),
                Some(other)
                    if heading.column.key == "name" && other.preference < heading.preference => {}
                Some(other) => {
                    let [first, second] =
                        [other.index, heading.index].map(|index| &self.titles[index]);
                    let cause = format!(
                        "{}: `{first}` and `{second}` both give {}",
                        self.source.name(),
                        heading.column.key
                    );
                    return Err(InputError::new(cause, "remove or rename one of the two columns"));
                }
            }
        }
        Ok(chosen)
    }

    /// The index and the title of each column that has a title and is not among `chosen`.
    fn skipped<'s>(&'s self, chosen: &'s [Heading]) -> impl Iterator<Item = (usize, &'s String)> {
        let all = self.titles.iter().enumerate();
        all.filter(|(index, title)| {
            !title.is_empty() && !chosen.iter().any(|heading| heading.index == *index)
        })
    }

    /// Whether the layout has a column for `key`, and neither a chosen column nor the user's
    /// `columns` has settled where it is.
    fn is_open(&self, key: &str, chosen: &[Heading]) -> bool {
        let settled = chosen
            .iter()
            .map(|heading| heading.column)
            .chain(self.renamed.iter().map(|renaming| renaming.column));
        self.layout.columns.iter().any(|column| column.key == key)
            && settled.into_iter().all(|column| column.key != key)
    }

    /// Finds columns for the keys that `spelled` leaves open. A column is taken if its title can
    /// mean only that key, and no other title means the same.
    fn in_other_words(&self, spelled: &[Heading]) -> Vec<Heading> {
        let heading = |(index, title): (usize, &String)| {
            let (key, unit) =
                titles::plain_meaning(title).filter(|(key, _)| self.is_open(key, spelled))?;
            // A coordinate is not taken if a second title may be about it too. That column may hold
            // its minutes, or the coordinate of another place.
            let is_alone = !matches!(key, "lat" | "lon")
                || self
                    .skipped(spelled)
                    .filter(|(_, other)| titles::possible_keys(other).contains(&key))
                    .count()
                    == 1;
            if !is_alone {
                return None;
            }
            let column = self.layout.columns.iter().find(|column| column.key == key)?;
            Some(Heading { index, column, preference: usize::MAX, unit })
        };
        let mut found = self.skipped(spelled).filter_map(heading).collect_vec();
        let claims = found.iter().counts_by(|heading| heading.column.key);
        found.retain(|heading| claims[heading.column.key] == 1);
        found
    }

    /// Whether this is a height with no unit, in a format whose heights are in metres by custom.
    fn is_in_metres_by_custom(&self, heading: &Heading) -> bool {
        self.layout.has_heights_in_metres
            && heading.column.key == "height"
            && heading.unit.is_empty()
    }

    /// Whether a column has cells with digits, and each of those is a valid value of its key.
    fn has_values(&self, heading: &Heading, rows: &[SheetRow]) -> bool {
        let Some(measure) = keys::measure_of(self.layout.keys, heading.column.key) else {
            // `incidence` is a range and has no single measure. Its cells are checked when they are
            // read.
            return heading.column.key == "incidence" && cells(heading.index, rows).any(has_digit);
        };
        let unit = if self.is_in_metres_by_custom(heading) { "m" } else { &heading.unit };
        let has_decimal_commas = heading.column.content == Content::SmallNumber;
        let is_value = |cell: &str| {
            let cell = if has_decimal_commas { cell.replace(',', ".") } else { cell.to_owned() };
            with_unit(&cell, unit, heading.column).and_then(|text| measure.read(&text)).is_ok()
        };
        let mut numbers = cells(heading.index, rows).filter(|cell| has_digit(cell)).peekable();
        numbers.peek().is_some() && numbers.all(is_value)
    }

    /// Returns the note that a column in other words is read as its key. Unless the column is
    /// required, it also empties the cells that have no digit, and the note lists them.
    fn accept_with_note(
        &self,
        heading: &Heading,
        rows: &mut [SheetRow],
        is_required: bool,
    ) -> String {
        let column_cells = rows.iter_mut().filter_map(|row| row.cells.get_mut(heading.index));
        let emptied = column_cells
            .filter(|cell| !is_required && !cell.is_empty() && !has_digit(cell))
            .map(std::mem::take)
            .collect_vec();
        let about_emptied = match emptied.len() {
            0 => String::new(),
            count => format!(
                ", and {} with no figure as empty: {}",
                counted(count, "cell"),
                listed(emptied.iter().unique(), 3)
            ),
        };
        format!(
            "{}: read the column `{}` as {}{about_emptied}",
            self.source.name(),
            self.titles[heading.index],
            heading.column.key
        )
    }

    /// Refuses a sheet in which a skipped column holds part of a chosen value, such as the minutes
    /// of a latitude.
    fn refuse_parts_of_values(&self, chosen: &[Heading]) -> Read<()> {
        // A title that is merged over several columns is saved only in the first, so an untitled
        // column after it may hold the rest of its value.
        let merged = chosen.iter().filter(|heading| {
            matches!(heading.column.key, "lat" | "lon" | "stations" | "gateways" | "relays")
        });
        let mut beside_merged = merged.filter_map(|heading| {
            self.titles[heading.index + 1..].iter().find(|title| !title.is_empty())
        });
        let part = self
            .skipped(chosen)
            .map(|(_, title)| title)
            .find(|title| is_part_of_a_value(title, chosen));
        let Some(title) = part.or_else(|| beside_merged.find(|title| title.starts_with(UNTITLED)))
        else {
            return Ok(());
        };
        let cause = format!(
            "{}: the column `{title}` holds part of a value, and cannot be skipped",
            self.source.name()
        );
        let fix = "write each coordinate in one cell, such as 33°52'S, and a link's stations in \
                   one, such as A;B;C; or give the column a title that says what else it is";
        Err(InputError::new(cause, fix))
    }

    /// Adds notes on the skipped columns, with a warning for each that may matter, and a warning
    /// for each title in the user's `columns` that was not found.
    fn note_skipped(&self, chosen: &[Heading], rows: &[SheetRow], notes: &mut Vec<String>) {
        let name = self.source.name();
        let mut others = Vec::new();
        for (index, title) in self.skipped(chosen) {
            match self.doubt(title, chosen) {
                Some(doubt) if cells(index, rows).any(has_digit) => notes
                    .push(format!("{name}: warning: the column `{title}` was skipped, {doubt}")),
                _ => others.push(title),
            }
        }
        if !others.is_empty() {
            let ending = if others.len() == 1 { "" } else { "s" };
            notes.push(format!("{name}: skipped the column{ending} {}", listed(others, 20)));
        }
        for Renaming { column, title } in
            self.renamed.iter().filter(|renaming| !renaming.title.trim().is_empty())
        {
            if chosen.iter().all(|heading| heading.column.key != column.key) {
                notes.push(format!(
                    "{name}: warning: no column has the title `{title}`, so {} is not read",
                    column.key
                ));
            }
        }
    }

    /// If skipping the column with this title may change the answer, returns the end of a warning
    /// that says why, and how to settle it.
    fn doubt(&self, title: &str, chosen: &[Heading]) -> Option<String> {
        // A title may also contain a key's own name among other words.
        let keys = self.layout.columns.iter().map(|column| column.key);
        let named = keys.filter(|key| key.len() > 5 && squeezed(title).contains(&squeezed(key)));
        let open = titles::possible_keys(title)
            .into_iter()
            .chain(named)
            .unique()
            .filter(|key| self.is_open(key, chosen))
            .collect_vec();
        let line = |key: &&str| {
            format!("columns = {{ {key} = {:?} }}", titles::with_usual_unit(title, key))
        };
        if !open.is_empty() {
            let as_absent = open.iter().map(|key| format!("{key} = \"\"")).join(", ");
            return Some(format!(
                "but may hold {}. To read it, write {} beside the file; if it holds something \
                 else, columns = {{ {as_absent} }}",
                open.join(" or "),
                open.iter().map(line).join(" or ")
            ));
        }
        let (key, _) = titles::plain_meaning(title)
            .filter(|(key, _)| self.layout.columns.iter().all(|column| column.key != *key))?;
        match key {
            "min_elevation" => {
                Some("since a mask is set for a station, or for a whole region".into())
            }
            "name" | "lat" | "lon" | "height" => None,
            _ => Some(format!("since {key} is set for a service")),
        }
    }
}

/// The cells of one column.
fn cells(index: usize, rows: &[SheetRow]) -> impl Iterator<Item = &str> {
    rows.iter().filter_map(move |row| row.cells.get(index)).map(String::as_str)
}

fn has_digit(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
}

/// Whether skipping the column with this title would change what the chosen columns mean, because
/// it holds a hemisphere, minutes or seconds, or one more station of a link.
fn is_part_of_a_value(title: &str, chosen: &[Heading]) -> bool {
    let word = squeezed(title);
    let has = |key: &str| chosen.iter().any(|heading| heading.column.key == key);
    let after = |stems: &[&str]| stems.iter().find_map(|stem| word.strip_prefix(stem));
    let of_coordinate = after(&["latitude", "longitude", "lat", "long", "lon", "lng"]);
    let is_side = matches!(
        of_coordinate.unwrap_or(&word),
        "ns" | "ew" | "we" | "hem" | "hemi" | "hemisphere"
    );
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
