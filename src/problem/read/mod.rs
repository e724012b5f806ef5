//! Reads a problem file, and the files that it names, into a validated [`Problem`].

mod formats;
pub(crate) mod key_change;
pub(crate) mod keys;
pub(crate) mod measure;
mod node;
mod source;
pub(crate) mod specs;
mod tables;
pub(crate) mod values;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Problem;
use crate::earth::Earth;
use crate::error::InputError;
use crate::limits::PROBLEM_FORMAT;
use formats::toml_tree;
use key_change::KeyChange;
use node::{Node, Read};
use tables::{fleets, orbits, planes, satellite, services, settings, stations, vehicles};

pub(crate) use formats::toml_tree::syntax_error;
pub(crate) use source::Source;

impl Problem {
    /// Reads a problem file, and the files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let mut notes = Vec::new();
        let source = Source::load(path.as_ref(), &mut notes)?;
        problem(&toml_tree::parse(source)?, None, notes)
    }

    /// Reads a problem from its text. Paths in it are relative to the working directory.
    pub fn from_toml(text: &str) -> Result<Self, InputError> {
        Self::with_files(text, HashMap::new())
    }

    /// Reads a problem from its text. A file that the text names is looked up in `in_memory` first,
    /// and then on disk.
    pub(crate) fn with_files(
        text: &str,
        in_memory: HashMap<PathBuf, Vec<u8>>,
    ) -> Result<Self, InputError> {
        let source = Source { in_memory, ..Source::new(Path::new("problem"), text) };
        problem(&toml_tree::parse(source)?, None, Vec::new())
    }

    /// Reads the problem again from its source, with one key set to another value.
    pub(crate) fn with_change(&self, change: &KeyChange) -> Result<Self, InputError> {
        let mut root = toml_tree::parse_again(self.source.clone())?;
        change.apply(&mut root)?;
        problem(&root, Some(change), Vec::new())
    }
}

/// Refuses a file whose `format` is newer than this version of orbitmix reads.
fn check_format(root: &Node) -> Read<()> {
    if let Some(format) = root.fields()?.iter().find(|field| &*field.key == "format") {
        let version = format.measured(keys::FORMAT)? as u32;
        if version > PROBLEM_FORMAT {
            let cause = format!(
                "this file has format {version}, and this orbitmix reads up to format \
                 {PROBLEM_FORMAT}"
            );
            return Err(format.error(cause, "use a newer orbitmix"));
        }
    }
    Ok(())
}

/// Reads every table under `root`, and checks the tables against each other.
///
/// The caller has already applied `change` to `root`, unless it is to a key of the services. That
/// is applied here, after any services have been imported. `notes` are those made while decoding
/// the file.
fn problem(root: &Node, change: Option<&KeyChange>, mut notes: Vec<String>) -> Read<Problem> {
    // The version is checked first, because a newer file may have keys that this version lacks.
    check_format(root)?;
    let top = root.table(keys::TOP)?;
    let earth = top.defaulted("earth", |node| {
        node.choice(&[("wgs84", Earth::Wgs84), ("sphere", Earth::Sphere)])
    })?;
    let mask_deg = top.value("min_elevation")?;
    let import = top.section("import", keys::IMPORT)?;

    let (stations, directory) = stations::read(top, import, earth, mask_deg, &mut notes)?;
    let satellite = satellite::read(top)?;
    let (entries, candidates) = orbits::read(top, earth)?;
    let mission = settings::mission(top)?;
    let fleets = fleets::read(top, &satellite, &mission, settings::given_start(top)?, &mut notes)?;
    let simulation = settings::simulation(top, &mission, &fleets)?;
    let fixed_planes =
        planes::read(top, earth, mission.start.unwrap_or(simulation.start), &mut notes)?;
    let mut problem = Problem {
        title: top.optional("title", Node::name)?,
        earth,
        mask_deg,
        stations,
        entries,
        candidates,
        services: Vec::new(),
        limits: settings::design_limits(top)?,
        satellite,
        vehicles: Vec::new(),
        mission,
        fleets,
        fixed_planes,
        injection: settings::injection(top)?,
        simulation,
        notes: Vec::new(),
        files: Vec::new(),
        source: root.source.clone(),
    };
    satellite::equip(top, &mut problem, &mut notes)?;
    problem.services = services::read(top, import, &problem, &directory, change, &mut notes)?;
    problem.classify_demands();
    problem.fit_window();
    if problem.entries.is_empty() && !problem.has_fixed_satellites() {
        let fix = "add an [[orbit]] with a name, an altitude and an inclination, or a [[fleet]]; \
                   `orbitmix init` writes an example";
        return Err(InputError::new(
            format!("{} has no orbit and no fleet", root.source.name()),
            fix,
        ));
    }
    problem.vehicles = vehicles::read(top, &problem)?;
    vehicles::check_reach(top, &problem, &mut notes)?;
    settings::note_dotted_clocks(top, &mut notes);
    settings::note_idle_keys(&problem, &mut notes);
    satellite::note_idle_keys(&problem, &mut notes);
    vehicles::note_idle_keys(&problem, &mut notes);
    let named = root.source.named.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let files = named
        .iter()
        .chain([&root.source.path])
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    Ok(Problem { notes, files, ..problem })
}
