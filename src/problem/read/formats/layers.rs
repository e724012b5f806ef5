//! Chooses one layer of a file: a sheet of a workbook, a member of an archive, or a list in JSON.

use std::path::Path;

use itertools::Itertools;

use crate::error::InputError;
use crate::problem::read::node::{Node, Read};
use crate::text::{listed, suggestion};

/// Returns the index among `names` of the layer to read.
///
/// If `layer` is given, it must match a name in any letter case. It may leave out the folder, or
/// the folder and the extension, if only one name then matches. Without `layer`, the one layer that
/// `fits` is chosen, and it is an error if several fit.
pub fn choose(
    file: &Path,
    names: &[&str],
    layer: Option<&Node>,
    fits: impl Fn(usize) -> bool,
    notes: &mut Vec<String>,
) -> Read<usize> {
    if let Some(layer) = layer {
        let wanted = layer.text()?.trim().to_lowercase();
        let matches_in_short = |name: &&str| {
            let path = Path::new(name);
            [path.file_name(), path.file_stem()]
                .iter()
                .flatten()
                .any(|part| part.to_string_lossy().to_lowercase() == wanted)
        };
        let exact = names.iter().position(|name| name.trim().to_lowercase() == wanted);
        return exact
            .or_else(|| names.iter().positions(matches_in_short).exactly_one().ok())
            .ok_or_else(|| {
                layer.error(
                    format!("{} has no one part of this name", file.display()),
                    suggestion(&wanted, names.iter().copied()),
                )
            });
    }
    let fitting = (0..names.len()).filter(|&index| fits(index)).collect_vec();
    if let [first, _, ..] = fitting[..] {
        let all = listed(fitting.iter().map(|&index| format!("`{}`", names[index])), 10);
        return Err(InputError::new(
            format!("{} has several parts that fit: {all}", file.display()),
            format!("choose one beside the file: {{ file = \"…\", layer = {:?} }}", names[first]),
        ));
    }
    // If no layer fits, the first is chosen, so that its reader can say what it lacks.
    let chosen = fitting.first().copied().unwrap_or(0);
    if names.len() > 1 {
        let others =
            names.iter().enumerate().filter(|(index, _)| *index != chosen).map(|(_, name)| name);
        notes.push(format!(
            "{}: read {}, and skipped {}",
            file.display(),
            names[chosen],
            listed(others, 5)
        ));
    }
    Ok(chosen)
}

/// Refuses a `layer` that is given for a file which has no layers.
pub fn refuse(layer: Option<&Node>) -> Read<()> {
    layer.map_or(Ok(()), |node| {
        Err(node.error("this file has no parts to choose among", "remove it"))
    })
}
