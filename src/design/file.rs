//! Saves and loads designs, as TOML or as JSON.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Design, NamedGroup, NamedPhasing};
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::problem::read::{Source, syntax_error};

/// The newest design file format that this version reads. Format 2 has streets, optimised
/// satellites and shipments. A design without any of those is written as format 1, which older
/// versions read too.
const FORMAT: u32 = 2;
const FIX: &str = "give a design that orbitmix has saved";

/// The content of a design file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DesignFile {
    format: u32,
    /// Marks a plan that has no launches, and so no date to show that it is a plan.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    plan: bool,
    group: Vec<NamedGroup>,
}

/// The format alone, which is read first so that a newer file gets a clear error.
#[derive(Deserialize)]
struct Version {
    format: u32,
}

/// Parses a design file as JSON if it starts with a brace, and otherwise as TOML.
fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    if source.text.trim_start().starts_with('{') {
        return source.json(FIX);
    }
    toml::de::DeTable::parse(&source.text).map_err(|error| syntax_error(source, &error))?;
    toml::from_str(&source.text).map_err(|error| {
        InputError::new(format!("this is not a design: {}", error.message()), FIX)
            .at(source.place(error.span().unwrap_or(0..0)))
    })
}

impl Design {
    /// Reads a design from a TOML or JSON file that [`Design::save`] has written.
    ///
    /// The names of its orbits and vehicles are not checked until it is used with a problem.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let source = Source::load(path.as_ref(), &mut Vec::new())?;
        let Version { format } = parse(&source)?;
        if !(1..=FORMAT).contains(&format) {
            let cause = format!(
                "{} has format {format}, and this orbitmix reads up to format {FORMAT}",
                source.name()
            );
            return Err(InputError::new(cause, "use a newer orbitmix"));
        }
        let DesignFile { group, plan, .. } = parse(&source)?;
        Ok(Self { groups: group, is_idle_plan: plan })
    }

    /// Writes the design to `path`: as JSON if the path ends in `.json`, and otherwise as TOML. If
    /// the write fails, an existing file at `path` is left unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let formations = || self.groups.iter().flat_map(|group| &group.formations);
        let format = if self.groups.iter().any(|group| !group.shipments.is_empty())
            || formations().any(|formation| {
                matches!(formation.phasing, NamedPhasing::Streets | NamedPhasing::Optimized)
            }) {
            FORMAT
        } else {
            1
        };
        let path = path.as_ref();
        let file = DesignFile { format, plan: self.is_idle_plan, group: self.groups.clone() };
        let text =
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
                serde_json::to_string_pretty(&file)
                    .map(|text| text + "\n")
                    .map_err(std::io::Error::other)
            } else {
                toml::to_string(&file).map_err(std::io::Error::other)
            };
        write_whole(
            path,
            text.map_err(|source| Error::Write { path: path.to_owned(), source })?.as_bytes(),
        )
    }
}
