//! Finds element sets inside other data: at any depth of JSON, or with their two lines as fields of
//! a JSON object or a CSV row.

use itertools::Itertools;
use serde_json::{Map, Value};

use super::listed::{ParsedSet, Unreadable};
use super::{omm, two_line};
use crate::problem::read::formats::sheets::columns::squeezed;
use crate::problem::read::formats::sheets::rows;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

/// The titles that a field with the satellite's name may have, best first, in the form that
/// [`squeezed`] gives.
const NAMES: [&str; 7] =
    ["tle0", "tleline0", "line0", "name", "objectname", "satname", "satellite"];

/// Parses the two-line set among a record's fields, which are pairs of a title and a text. Returns
/// `None` unless both lines are there. `line` is the record's line in its file, for messages.
fn in_record<'a>(
    fields: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    line: Option<usize>,
) -> Option<ParsedSet> {
    let lines = || fields.clone().flat_map(|(_, text)| text.lines()).map(str::trim);
    let [first, second] =
        ['1', '2'].map(|digit| lines().find(|text_line| two_line::is_line(text_line, digit)));
    let name =
        NAMES.iter().find_map(|name| fields.clone().find(|(title, _)| squeezed(title) == *name));
    let name =
        name.map_or("", |(_, name)| name.strip_prefix("0 ").unwrap_or(name)).replace('\n', " ");
    let title = if name.is_empty() { name } else { format!("0 {name}") };
    let set = two_line::sets(&format!("{title}\n{}\n{}", first?, second?)).pop()?;
    Some(set.map_err(|fault| Unreadable { line, ..fault }))
}

/// Parses the two-line set among the text fields of a JSON object, if there is one.
fn in_object(object: &Map<String, Value>) -> Option<ParsedSet> {
    in_record(object.iter().filter_map(|(key, value)| Some((key.as_str(), value.as_str()?))), None)
}

/// Searches `value` to any depth, and collects the objects that are OMMs in `messages` and the
/// two-line sets in `sets`. An object that has both a mean motion and two lines counts as an OMM.
fn find<'a>(
    value: &'a Value,
    messages: &mut Vec<&'a Map<String, Value>>,
    sets: &mut Vec<ParsedSet>,
) {
    match value {
        Value::Object(object) => {
            let has_motion = object.keys().any(|key| squeezed(key) == "meanmotion");
            let two_line_set = if has_motion { None } else { in_object(object) };
            match two_line_set {
                Some(set) => sets.push(set),
                None if omm::is_message(object)
                    && (has_motion
                        || !object.values().any(|inner| inner.is_array() || inner.is_object())) =>
                {
                    messages.push(object)
                }
                None => object.values().for_each(|inner| find(inner, messages, sets)),
            }
        }
        Value::Array(items) => items.iter().for_each(|inner| find(inner, messages, sets)),
        _ => {}
    }
}

/// Reads all the OMMs in a JSON file, and then all its two-line sets.
pub fn json(source: &Source) -> Read<Vec<ParsedSet>> {
    let document: Value = source.json("give a list of OMM objects")?;
    let mut messages = Vec::new();
    let mut sets = Vec::new();
    let empty = Map::new();
    for item in document.as_array().map_or(std::slice::from_ref(&document), Vec::as_slice) {
        let before = messages.len() + sets.len();
        find(item, &mut messages, &mut sets);
        // An item that holds no set is passed on as an OMM, so that it is reported as unreadable.
        if messages.len() + sets.len() == before {
            messages.push(item.as_object().unwrap_or(&empty));
        }
    }
    Ok(omm::of_objects(&messages).into_iter().chain(sets).collect())
}

/// Reads a sheet whose rows hold two-line sets in their cells. Returns `None` if no row does. After
/// the first row that does, each row without a set is reported as unreadable.
pub fn csv(source: &Source) -> Option<Vec<ParsedSet>> {
    let rows = rows::without_header(source, 2);
    let titles = rows.first()?.cells.iter().map(String::as_str).chain(std::iter::repeat(""));
    let set = |row: &rows::SheetRow| {
        in_record(titles.clone().zip(row.cells.iter().map(String::as_str)), Some(row.line))
    };
    let found = rows
        .iter()
        .map(|row| (row.line, set(row)))
        .skip_while(|(_, set)| set.is_none())
        .collect_vec();
    let lacking = |line: usize| Unreadable {
        line: Some(line),
        name: "a row".into(),
        why: "one of its two lines is missing".into(),
    };
    if found.is_empty() {
        return None;
    }
    Some(found.into_iter().map(|(line, set)| set.unwrap_or(Err(lacking(line)))).collect())
}
