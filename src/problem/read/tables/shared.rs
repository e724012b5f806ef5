//! Helpers that the readers of several tables share.

use std::collections::HashSet;

use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read, Value};

/// The names that the tables of one kind have used so far.
#[derive(Default)]
pub struct Names(pub HashSet<String>);

impl Names {
    /// Records the name of `table`, and refuses it if it is used already. `kind` names the kind of
    /// table in the message.
    pub fn claim(&mut self, name: &str, table: KeyTable, kind: &str) -> Read<()> {
        if self.0.insert(name.to_owned()) {
            return Ok(());
        }
        let at = table.get("name").unwrap_or(table.node);
        Err(at.error(format!("there is already a {kind} named `{name}`"), "give each its own name"))
    }
}

/// Reads one interval or a list of them, as pairs of from and to. An interval is written `[a, b]`,
/// `{ from, to }` or `"a-b"`. `read` reads one end, and an error shows `example`.
pub fn stretches(
    node: &Node,
    example: &str,
    read: impl Fn(&Node) -> Read<f64>,
) -> Read<Vec<(f64, f64)>> {
    let ends_in_text = |item: &Node| {
        // A sheet's cell can hold an interval only as text: "a-b" or "[a, b]".
        let text = item.text().ok()?;
        let (from, to) = text
            .strip_prefix('[')
            .and_then(|pair| pair.strip_suffix(']')?.split_once(','))
            .or(text.split_once(['-', '–']))?;
        Some(
            [from, to]
                .map(|end| Node { value: Value::Scalar(end.trim().to_owned()), ..item.clone() }),
        )
    };
    let interval = |item: &Node| {
        let [from, to] = if item.is_table() {
            let table = item.table(keys::INTERVAL)?;
            [read(table.required("from", "…")?)?, read(table.required("to", "…")?)?]
        } else if let Some([from, to]) = ends_in_text(item) {
            [read(&from)?, read(&to)?]
        } else {
            item.pair(example, &read)?
        };
        Ok((from, to))
    };
    let is_several = node.is_list()
        && node
            .items()
            .iter()
            .all(|item| item.is_list() || item.is_table() || ends_in_text(item).is_some());
    if is_several { node.each(interval) } else { Ok(vec![interval(node)?]) }
}
