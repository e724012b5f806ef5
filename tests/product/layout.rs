//! The rules of ARCHITECTURE.md that the compiler does not hold the code to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use itertools::Itertools;

use crate::support::*;

/// Each file under `src/` by its module's path, without its comments and its unit tests.
fn sources() -> BTreeMap<String, String> {
    fn add(folder: &Path, module: &str, found: &mut BTreeMap<String, String>) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let own = if stem == "mod" { module.to_owned() } else { format!("{module}::{stem}") };
            if path.is_dir() {
                add(&path, &own, found);
            } else if path.extension().is_some_and(|ending| ending == "rs")
                && !["lib", "main", "tests"].contains(&stem)
            {
                let text = std::fs::read_to_string(&path).unwrap();
                let lines = text.lines().take_while(|line| *line != "mod tests {");
                found.insert(
                    own,
                    lines.filter(|line| !line.trim_start().starts_with("//")).join("\n"),
                );
            }
        }
    }
    let mut found = BTreeMap::new();
    add(&in_repository("src"), "crate", &mut found);
    assert!(found.len() > 100);
    found
}

/// The full paths that a file's `use` lines of one kind name. Braces do not nest in them.
fn used(module: &str, text: &str, openings: &[&str]) -> Vec<String> {
    let statements = openings
        .iter()
        .flat_map(|opening| text.split(&format!("\n{opening} ")).skip(1).collect_vec());
    let paths = statements.flat_map(|rest| {
        let statement = rest.split(';').next().unwrap().replace([' ', '\n', '}'], "");
        let (stem, names) = statement.split_once('{').unwrap_or(("", &statement));
        names
            .split_terminator(',')
            .map(|name| format!("{stem}{name}").replace("::self", ""))
            .collect_vec()
    });
    let absolute = |path: String| match path.strip_prefix("super") {
        Some(rest) => format!("{}{rest}", module.rsplit_once("::").unwrap().0),
        None if path.starts_with("crate") => path,
        None => format!("{module}::{path}"),
    };
    paths.map(absolute).collect()
}

/// The file that defines what a path names, following re-exports; `None` for another crate's.
fn home(path: &str, sources: &BTreeMap<String, String>) -> Option<String> {
    if sources.contains_key(path) {
        return Some(path.to_owned());
    }
    let (module, name) = path.rsplit_once("::")?;
    let exports =
        used(module, &format!("\n{}", sources.get(module)?), &["pub use", "pub(crate) use"]);
    let export = exports.iter().find(|export| export.ends_with(&format!("::{name}")));
    export.map_or(Some(module.to_owned()), |export| home(export, sources))
}

fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let sources = sources();
    let of_file = |(module, text): (&String, &String)| {
        let homes = used(module, &format!("\n{text}"), &["use"])
            .into_iter()
            .filter_map(|path| home(&path, &sources));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    sources.iter().map(of_file).collect()
}

fn folder(module: &str) -> &str {
    module.split("::").nth(1).unwrap()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut left = imports();
    // A file that imports nothing that is left, or that nothing imports, is in no circle.
    let is_loose = |module: &String, left: &BTreeMap<String, BTreeSet<String>>| {
        !left[module].iter().any(|other| left.contains_key(other))
            || !left.values().any(|own| own.contains(module))
    };
    while let Some(loose) = left.keys().find(|module| is_loose(module, &left)).cloned() {
        left.remove(&loose);
    }
    assert_eq!(left.keys().collect_vec(), [""; 0]);
}

#[test]
fn data_flows_down_the_table_in_the_architecture() {
    let page = std::fs::read_to_string(in_repository("ARCHITECTURE.md")).unwrap();
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next());
    let order = cells
        .flat_map(|cell| cell.split(", "))
        .map(|name| name.trim_matches(['`', '/']))
        .collect_vec();
    let rank = |module: &str| order.iter().position(|name| *name == folder(module)).expect(module);
    for (module, homes) in imports() {
        for home in homes {
            assert!(rank(&home) <= rank(&module), "{module} imports {home}");
        }
    }
}

#[test]
fn only_the_command_line_knows_its_flags() {
    for (module, text) in sources().iter().filter(|(module, _)| folder(module) != "cli") {
        let has_flag =
            text.split("--").skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
        assert!(!has_flag && !text.contains("clap"), "{module}");
    }
}
