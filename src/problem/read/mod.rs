//! Files in, a validated [`Problem`] out.

mod columns;
mod element_sets;
mod fleets;
mod hemispheres;
pub(crate) mod keys;
mod node;
mod omm;
mod orbits;
mod outlines;
mod regions;
mod services;
mod settings;
mod sheet;
mod source;
mod stations;
mod toml_tree;
mod vehicles;

use std::collections::HashSet;
use std::path::Path;

use node::{Node, Read, Table};
pub(crate) use source::Source;
pub(crate) use toml_tree::syntax_error;

use super::Problem;
use crate::earth::Earth;
use crate::error::InputError;

/// The newest problem file format that this version reads.
const FORMAT: u32 = 1;

pub fn load(path: &Path) -> Read<Problem> {
    let mut notes = Vec::new();
    let source = Source::load(path, &mut notes)?;
    problem(&toml_tree::parse(source)?, notes)
}

pub fn from_text(text: &str) -> Read<Problem> {
    problem(&toml_tree::parse(Source::new(Path::new("problem"), text))?, Vec::new())
}

fn problem(root: &Node, mut notes: Vec<String>) -> Read<Problem> {
    // The version comes first, since a newer file may well have keys that are unknown here.
    if let Some(format) = root.fields()?.iter().find(|field| &*field.key == "format") {
        let version = format.whole(1..=u32::MAX)?;
        if version > FORMAT {
            let cause = format!("this file has format {version}, and this orbitmix reads up to format {FORMAT}");
            return Err(format.error(cause, "use a newer orbitmix"));
        }
    }
    let top = root.table(keys::TOP)?;
    let earth = top.optional("earth", |node| node.choice(&[("wgs84", Earth::Wgs84), ("sphere", Earth::Sphere)]))?;
    let earth = earth.unwrap_or(Earth::Wgs84);
    let mask_deg = top.optional("min_elevation", Node::mask_deg)?.unwrap_or(10.0);
    let import = top.optional("import", |node| node.table(keys::IMPORT))?;

    let stations = stations::read(top, import, earth, mask_deg, &mut notes)?;
    let (satellite, satellite_cost) = settings::satellite(top)?;
    let (entries, candidates) = orbits::read(top, earth, satellite_cost)?;
    let mission = settings::mission(top)?;
    let fleets = fleets::read_fleets(top, &satellite, &mission, &mut notes)?;
    let simulation = settings::simulation(top, &mission, &fleets)?;
    let placed = fleets::read_planes(top, earth, mission.start.unwrap_or(simulation.start))?;
    let mut problem = Problem {
        title: top.optional("title", Node::name)?,
        earth,
        mask_deg,
        stations,
        entries,
        candidates,
        services: Vec::new(),
        satellite,
        vehicles: Vec::new(),
        mission,
        fleets,
        placed,
        injection: settings::injection(top)?,
        simulation,
        notes: Vec::new(),
        files: Vec::new(),
        text: root.source.text.as_str().into(),
    };
    problem.services = services::read(top, import, &problem, mask_deg, &mut notes)?;
    if problem.entries.is_empty() && !problem.has_fixed_satellites() {
        let fix = "add an [[orbit]] with a name, an altitude and an inclination, or a [[fleet]]; `orbitmix init` writes an example";
        return Err(InputError::new(format!("{} has no orbit and no fleet", root.source.name()), fix));
    }
    problem.vehicles = vehicles::read(top, &problem)?;
    vehicles::check_reach(top, &problem, &mut notes)?;
    settings::note_idle_keys(&problem, &mut notes);
    let named = root.source.named.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let files = named.iter().chain([&root.source.path]).filter_map(|path| path.canonicalize().ok()).collect();
    Ok(Problem { notes, files, ..problem })
}

/// Refuses a name that has been used before in the same kind of table.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    fn claim(&mut self, name: &str, table: Table, kind: &str) -> Read<()> {
        if self.0.insert(name.to_owned()) {
            return Ok(());
        }
        let at = table.get("name").unwrap_or(table.node);
        Err(at.error(format!("there is already a {kind} named `{name}`"), "give each its own name"))
    }
}

/// Reads `[a, b]`, `{ from, to }`, `"a-b"` or a list of those.
fn stretches(node: &Node, example: &str, read: impl Fn(&Node) -> Read<f64>) -> Read<Vec<(f64, f64)>> {
    let dashed = |item: &Node| {
        let (from, to) = item.text().ok()?.split_once(['-', '–'])?;
        Some([from, to].map(|end| Node { value: node::Value::Scalar(end.to_owned()), ..item.clone() }))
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
    let is_several =
        node.is_list() && node.items().iter().all(|item| item.is_list() || item.is_table() || dashed(item).is_some());
    if is_several { node.each(one) } else { Ok(vec![one(node)?]) }
}
