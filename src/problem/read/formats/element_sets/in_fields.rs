//! Element sets inside other files: wrapped in JSON, or with their two lines as fields of a record.

use itertools::Itertools;
use serde_json::{Map, Value};

use super::listed::{ParsedSet, Unreadable};
use super::{omm, two_line};
use crate::problem::read::formats::sheets::columns::squeezed;
use crate::problem::read::formats::sheets::rows;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

/// The titles of a field that holds the satellite's name.
const NAMES: [&str; 7] =
    ["tle0", "tleline0", "line0", "name", "objectname", "satname", "satellite"];

/// The set in a record's fields, each given with its title.
fn in_record<'a>(
    fields: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    line: Option<usize>,
) -> Option<ParsedSet> {
    let lines = || fields.clone().flat_map(|(_, text)| text.lines()).map(str::trim);
    let [first, second] = ['1', '2'].map(|digit| lines().find(|own| two_line::is_line(own, digit)));
    let name =
        NAMES.iter().find_map(|name| fields.clone().find(|(title, _)| squeezed(title) == *name));
    let name =
        name.map_or("", |(_, name)| name.strip_prefix("0 ").unwrap_or(name)).replace('\n', " ");
    let title = if name.is_empty() { name } else { format!("0 {name}") };
    let set = two_line::sets(&format!("{title}\n{}\n{}", first?, second?)).pop()?;
    Some(set.map_err(|fault| Unreadable { line, ..fault }))
}

fn in_object(object: &Map<String, Value>) -> Option<ParsedSet> {
    in_record(object.iter().filter_map(|(key, value)| Some((key.as_str(), value.as_str()?))), None)
}

/// Every object that holds a set, at any depth. One with both kinds counts as a message.
fn find<'a>(
    value: &'a Value,
    messages: &mut Vec<&'a Map<String, Value>>,
    sets: &mut Vec<ParsedSet>,
) {
    match value {
        Value::Object(own) => {
            let has_motion = own.keys().any(|key| squeezed(key) == "meanmotion");
            match in_object(own).filter(|_| !has_motion) {
                Some(set) => sets.push(set),
                None if omm::is_message(own)
                    && (has_motion
                        || !own.values().any(|inner| inner.is_array() || inner.is_object())) =>
                {
                    messages.push(own)
                }
                None => own.values().for_each(|inner| find(inner, messages, sets)),
            }
        }
        Value::Array(items) => items.iter().for_each(|inner| find(inner, messages, sets)),
        _ => {}
    }
}

pub fn json(source: &Source) -> Read<Vec<ParsedSet>> {
    let document: Value = source.json("give a list of OMM objects")?;
    let (mut messages, mut sets, empty) = (Vec::new(), Vec::new(), Map::new());
    for item in document.as_array().map_or(std::slice::from_ref(&document), Vec::as_slice) {
        let before = messages.len() + sets.len();
        find(item, &mut messages, &mut sets);
        // An item that holds no set is named as one that cannot be read.
        if messages.len() + sets.len() == before {
            messages.push(item.as_object().unwrap_or(&empty));
        }
    }
    Ok(omm::of_objects(&messages).into_iter().chain(sets).collect())
}

/// `None` unless the rows of a sheet have such fields.
pub fn csv(source: &Source) -> Option<Vec<ParsedSet>> {
    let rows = rows::without_header(source, 2);
    let titles = rows.first()?.cells.iter().map(String::as_str).chain(std::iter::repeat(""));
    let set = |row: &rows::SheetRow| {
        in_record(titles.clone().zip(row.cells.iter().map(String::as_str)), Some(row.line))
    };
    let found =
        rows.iter().map(|row| (row.line, set(row))).skip_while(|own| own.1.is_none()).collect_vec();
    let lacking = |line: usize| Unreadable {
        line: Some(line),
        name: "a row".into(),
        why: "one of its two lines is missing".into(),
    };
    (!found.is_empty())
        .then(|| found.into_iter().map(|(line, set)| set.unwrap_or(Err(lacking(line)))).collect())
}
