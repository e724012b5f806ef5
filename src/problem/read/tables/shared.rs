//! What several tables read alike.

use std::collections::HashSet;

use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read, Value};

/// Refuses a name that has been used before in the same kind of table.
#[derive(Default)]
pub struct Names(pub HashSet<String>);

impl Names {
    pub fn claim(&mut self, name: &str, table: KeyTable, kind: &str) -> Read<()> {
        if self.0.insert(name.to_owned()) {
            return Ok(());
        }
        let at = table.get("name").unwrap_or(table.node);
        Err(at.error(format!("there is already a {kind} named `{name}`"), "give each its own name"))
    }
}

/// Reads `[a, b]`, `{ from, to }`, `"a-b"` or a list of those.
pub fn stretches(
    node: &Node,
    example: &str,
    read: impl Fn(&Node) -> Read<f64>,
) -> Read<Vec<(f64, f64)>> {
    let dashed = |item: &Node| {
        // A sheet's cell holds a pair as text.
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
    let one = |item: &Node| {
        let [from, to] = if item.is_table() {
            let table = item.table(keys::STRETCH)?;
            [read(table.required("from", "…")?)?, read(table.required("to", "…")?)?]
        } else if let Some([from, to]) = dashed(item) {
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
            .all(|item| item.is_list() || item.is_table() || dashed(item).is_some());
    if is_several { node.each(one) } else { Ok(vec![one(node)?]) }
}
